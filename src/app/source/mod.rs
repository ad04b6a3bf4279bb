//! One thing that the user has open: a connected device, a demo or a file, with everything read from it.

mod age;
mod checking;
mod contact;
mod editing;
mod exporting;
mod reading;
mod storing;
mod unresolved;
mod wiring;
mod writing;

pub use checking::{Typed, display_fault};
pub use editing::{CodeRemark, SettingsDraft};
pub use exporting::ExportFormat;
pub use reading::PageState;
pub use storing::StoreScope;
pub use writing::{PendingWrite, WriteStage};

use super::feed::Feed;
use super::heat_report::{ReportChoices, ReportReading};
use super::ports::GrantedPort;
use super::services::Services;
use super::{Change, Destination, SourceChange};
use crate::device::register_list::{self, Item};
use crate::device::{Capture, Connection, Device, Identity, SharedCapture};
use crate::link::modem::Phase;
use crate::model::{Editor, Field, Notice, Precision, Text, t, text, time};
use crate::store::library;
use contact::Contact;
use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;
use storing::LibraryPlace;

/// Names a source for as long as the tab lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceId(pub u32);

pub enum Origin {
    Port(Rc<GrantedPort>),
    Demo,
    /// Files, by their names.
    Files(Text),
    Recording(Text),
    Library,
}

/// What a new source starts with.
pub(super) struct NewSource {
    pub device: &'static dyn Device,
    pub origin: Origin,
    pub is_demo: bool,
    pub capture: SharedCapture,
    pub notices: Vec<Notice>,
}

pub struct Source {
    pub id: SourceId,
    pub device: &'static dyn Device,
    pub origin: Origin,
    /// Whether its data are made up, wherever they come from now.
    pub is_demo: bool,
    /// What was wrong with its files, or with the connection's choice.
    pub notices: Vec<Notice>,
    pub(super) capture: SharedCapture,
    pub(super) services: Rc<Services>,
    /// The frames that it was read by, where there are any.
    pub(super) feed: RefCell<Option<Feed>>,
    /// The user has not yet said whether the library knows this device.
    pub(super) may_be_known: Cell<bool>,
    pub(super) report_choices: RefCell<ReportChoices>,
    pub(super) report_reading: RefCell<ReportReading>,
    contact: RefCell<Option<Contact>>,
    age: age::AgeWatch,
    check: RefCell<Option<Rc<checking::DeviceCheck>>>,
    /// How it was last connected through a port.
    last_connection: RefCell<Option<Connection>>,
    /// Absent for what is not kept in the library.
    library_place: RefCell<Option<Rc<LibraryPlace>>>,
    /// What the user has typed into the settings forms.
    edits: RefCell<editing::Edits>,
    write: RefCell<Option<PendingWrite>>,
    writes_proposed: Cell<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Demo,
    Recording,
    Stored,
    File,
    Connected,
    NoContact,
    Dialling,
    /// Behind a modem, with no call.
    HungUp,
    /// Connected, but the live values on view have stopped coming.
    Overdue,
    Disconnected,
}

impl Source {
    pub(super) fn new(id: SourceId, contents: NewSource, services: Rc<Services>) -> Rc<Self> {
        let NewSource { device, origin, is_demo, capture, notices } = contents;
        Rc::new(Self {
            id,
            device,
            origin,
            is_demo,
            notices,
            capture,
            services,
            feed: RefCell::default(),
            may_be_known: Cell::new(true),
            report_choices: RefCell::default(),
            report_reading: RefCell::default(),
            contact: RefCell::default(),
            age: age::AgeWatch::default(),
            check: RefCell::default(),
            last_connection: RefCell::default(),
            library_place: RefCell::default(),
            edits: RefCell::default(),
            write: RefCell::default(),
            writes_proposed: Cell::new(0),
        })
    }

    pub(super) fn notify(&self, change: SourceChange) {
        self.services.notify(Change::Source(self.id, change));
    }

    pub fn capture(&self) -> Ref<'_, Capture> {
        self.capture.borrow()
    }

    pub fn feed(&self) -> Option<Feed> {
        self.feed.borrow().clone()
    }

    pub fn identity(&self) -> Identity {
        let mut identity = self.device.identity(&self.capture().memory);
        // A meter that came from a list of sites is known only by its card.
        if identity.serial.is_none() && self.capture().memory.is_blank() {
            identity.serial = self.library_place().and_then(|place| place.serial());
        }
        identity
    }

    /// The device's title, after the user's own name for it.
    pub fn name(&self) -> Text {
        library::named(&self.capture(), &self.identity().title())
    }

    /// Where the data come from.
    pub fn provenance(&self) -> Text {
        match &self.origin {
            Origin::Port(port) => {
                let connection = self.connection().map(|connection| connection.describe());
                Text::join([&port.name].into_iter().chain(&connection), " · ")
            }
            Origin::Demo => t("Demo: a simulated device", "Демо: имитация прибора"),
            Origin::Files(name) | Origin::Recording(name) => name.clone(),
            Origin::Library => t("From the library", "Из библиотеки"),
        }
    }

    /// Whether it is, or was, a device that we spoke to.
    pub fn was_connected(&self) -> bool {
        matches!(self.origin, Origin::Port(_) | Origin::Demo)
    }

    pub fn status(&self) -> Status {
        let call = self.call_phase();
        match (&self.origin, self.session()) {
            _ if matches!(call, Some(Phase::Preparing | Phase::Dialling(_))) => Status::Dialling,
            _ if matches!(call, Some(Phase::HangingUp | Phase::Down)) => Status::HungUp,
            _ if self.is_demo => Status::Demo,
            (Origin::Recording(_), _) => Status::Recording,
            (Origin::Library, _) => Status::Stored,
            (Origin::Files(_), _) => Status::File,
            (_, Some(session)) if session.has_lost_contact() && !self.is_trouble_outdated() => {
                Status::NoContact
            }
            _ if self.trouble().is_some_and(|error| error.is_from_gateway()) => Status::NoContact,
            (_, Some(_)) if self.overdue().is_some() => Status::Overdue,
            (_, Some(_)) => Status::Connected,
            (_, None) => Status::Disconnected,
        }
    }

    /// Live values if there is a device, else the records.
    pub fn home(&self) -> Destination {
        if self.is_connected() {
            Destination::Source(self.id, self.device.about().pages[0].id)
        } else {
            self.first_with_data()
        }
    }

    /// The first archive that has records, else the first page that has values.
    pub fn first_with_data(&self) -> Destination {
        let about = self.device.about();
        let capture = self.capture();
        let mut archives = about.archives.iter().map(|archive| archive.id);
        let mut pages = about.pages.iter().map(|page| page.id);
        let view = archives
            .find(|id| capture.count(id) > 0)
            .or_else(|| pages.find(|id| self.device.page(id, &capture).has_values()));
        Destination::Source(self.id, view.unwrap_or(about.pages[0].id))
    }

    /// When values were last read over another protocol than those on show, if any were.
    pub fn other_layout(&self) -> Option<Text> {
        let capture = self.capture();
        let runs = capture.other_layouts.first()?.dated_runs();
        Some(match runs.iter().map(|(.., time)| *time).max() {
            Some(latest) => text!(
                "Values and settings that were read over another protocol, last on {}, are kept too.",
                "Сохранены также значения и настройки, прочитанные по другому протоколу (последние — {}).",
                time::show(latest, Precision::Minute)
            ),
            None => t(
                "Values and settings that were read over another protocol are kept too.",
                "Сохранены также значения и настройки, прочитанные по другому протоколу.",
            ),
        })
    }

    pub fn show_other_layout(&self) {
        {
            let Capture { memory, other_layouts, .. } = &mut *self.capture.borrow_mut();
            let Some(other) = other_layouts.first_mut() else { return };
            std::mem::swap(memory, other);
            other_layouts.rotate_left(1);
        }
        self.notify(SourceChange::Values);
        self.notify(SourceChange::Records);
    }

    pub fn note(&self, key: &str) -> String {
        self.capture().notes.get(key).cloned().unwrap_or_default()
    }

    /// Takes something that the user knows of the device. It is stored, and never written to the device.
    pub fn set_note(self: &Rc<Self>, field: &Field, typed: String) {
        let is_scale = matches!(field.editor, Some(Editor::Number { .. }));
        if is_scale && let Some(session) = self.session() {
            // Values before and after it do not belong on one curve.
            session.trends.take();
        }
        self.capture.borrow_mut().notes.insert(field.key.clone(), typed);
        self.notify(SourceChange::Records);
        let source = self.clone();
        self.services.spawn(async move { _ = source.store(StoreScope::Additions).await });
    }

    /// Changes the user's list of registers, unless the list that is held cannot be read.
    pub fn edit_register_list(&self, edit: impl FnOnce(&mut Vec<Item>)) {
        let Ok(mut items) = register_list::list(&self.capture()) else { return };
        edit(&mut items);
        register_list::set_list(&mut self.capture.borrow_mut(), items);
        self.notify(SourceChange::Records);
    }
}
