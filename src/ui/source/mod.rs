//! One entry of the side bar: a connected device, a demo or a file, with everything read from it.

mod connecting;

pub use connecting::release;

use super::keeping::Kept;
use super::prelude::*;
use super::traffic::Feed;
use crate::browser::{self, sockets::Socket};
use crate::device::{Connection, Device, FileFormat, Identity, JobState, SharedCapture};
use crate::model::time;
use crate::session::{Order, Proposal, Session};
use crate::store::library;
use send_wrapper::SendWrapper;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};

/// A handle that views copy freely. Closing a source drops what it holds, and leaves only this small shell.
#[derive(Clone, Copy)]
pub struct Source(&'static SendWrapper<Held>);

pub struct Held {
    pub id: u32,
    pub device: &'static dyn Device,
    pub origin: Origin,
    demo: bool,
    pub store: SharedCapture,
    /// What was wrong with the file.
    pub notices: Vec<Notice>,
    /// The frames that it was read by, where there are any.
    pub feed: RefCell<Option<Feed>>,
    /// The user has not yet said whether the library knows it.
    pub is_new: std::cell::Cell<bool>,
    /// Absent for what is not kept in the library.
    pub kept: RefCell<Option<Rc<Kept>>>,
    session: RefCell<Option<Rc<Session>>>,
    /// Values were read, or contact or the job changed.
    pub values: ArcTrigger,
    pub records: ArcTrigger,
    /// What the user has typed into the settings forms, by key.
    pub typed: ArcRwSignal<BTreeMap<String, String>>,
    /// The choices of its heat report, as the query of a link.
    pub report: RefCell<String>,
    /// The write that waits for confirmation.
    pub proposal: ArcRwSignal<Option<Proposal>>,
}

pub enum Origin {
    Port(Rc<Socket>, RefCell<Connection>),
    Demo,
    /// Files, by their names.
    File(String),
    Recording(String),
    Library,
}

impl std::ops::Deref for Source {
    type Target = Held;

    fn deref(&self) -> &Held {
        self.0
    }
}

impl Source {
    pub fn add(
        device: &'static dyn Device,
        origin: Origin,
        demo: bool,
        store: SharedCapture,
        notices: Vec<Notice>,
    ) -> Self {
        static LAST_ID: AtomicU32 = AtomicU32::new(0);
        let source = Self::new(
            LAST_ID.fetch_add(1, Ordering::Relaxed) + 1,
            device,
            origin,
            demo,
            store,
            notices,
        );
        app().sources.write().push(source);
        source
    }

    /// One that is not in the side bar.
    pub fn unlisted(device: &'static dyn Device, store: SharedCapture) -> Self {
        Self::new(0, device, Origin::File(String::new()), false, store, Vec::new())
    }

    fn new(
        id: u32,
        device: &'static dyn Device,
        origin: Origin,
        demo: bool,
        store: SharedCapture,
        notices: Vec<Notice>,
    ) -> Self {
        let (values, records) = (ArcTrigger::new(), ArcTrigger::new());
        let held = Held {
            id,
            device,
            origin,
            store,
            notices,
            is_new: true.into(),
            report: RefCell::default(),
            demo,
            feed: RefCell::default(),
            kept: RefCell::default(),
            session: RefCell::default(),
            values,
            records,
            typed: Default::default(),
            proposal: Default::default(),
        };
        Self(Box::leak(Box::new(SendWrapper::new(held))))
    }

    pub fn find(id: &str) -> Option<Self> {
        app().sources.read_untracked().iter().copied().find(|source| source.id.to_string() == id)
    }

    pub fn session(self) -> Option<Rc<Session>> {
        self.session.borrow().clone()
    }

    /// Asks the session something, again whenever values or contact change.
    pub fn watch<T>(self, ask: impl FnOnce(&Session) -> T) -> Option<T> {
        self.values.track();
        self.session().map(|session| ask(&session))
    }

    pub fn is_connected(self) -> bool {
        self.watch(|_| ()).is_some()
    }

    pub fn is_busy(self) -> bool {
        self.watch(Session::is_busy) == Some(true)
    }

    pub fn in_service(self) -> bool {
        self.watch(|session| session.service.is_on()) == Some(true)
    }

    /// Asks the user to confirm a write, or says why it cannot be made.
    pub fn propose(self, proposal: Result<Proposal, Text>, trouble: RwSignal<Option<Text>>) {
        trouble.set(proposal.as_ref().err().cloned());
        self.proposal.set(proposal.ok());
    }

    /// In the vendor's format, if the device has one.
    pub fn save_own_file(self) -> bool {
        let save = |format: &FileFormat| {
            browser::files::save(
                &self.file_name(&format!(".{}", format.extension)),
                &(format.save)(&self.store.borrow()),
            )
        };
        self.device.file_format().map(save).is_some()
    }

    pub fn save_json(self) {
        let json = crate::export::json::device(self.device, &self.store.borrow(), self.is_demo());
        browser::files::save(&self.file_name(".json"), format!("{json:#}\n").as_bytes());
    }

    /// Starts a download. When it ends, `then` is told whether it is whole.
    pub fn download(self, order: Order, then: impl FnOnce(bool) + 'static) {
        let Some(session) = self.session() else { return };
        let work = session.download(order);
        self.values.notify();
        spawn_local(async move {
            work.await;
            let is_whole = session.job().is_some_and(|job| *job.state.borrow() == JobState::Done);
            then(is_whole);
        });
    }

    pub fn href(self, view: &str) -> String {
        format!("#/d/{}/{view}", self.id)
    }

    /// Live values if there is a device, else the records.
    pub fn home(self) -> String {
        if self.session().is_some() {
            self.href(self.device.about().pages[0].id)
        } else {
            self.stored()
        }
    }

    /// The first archive that has records, else the first page that has values.
    pub fn stored(self) -> String {
        let (about, store) = (self.device.about(), self.store.borrow());
        let archive =
            about.archives.iter().map(|archive| archive.id).find(|id| store.count(id) > 0);
        let has_values = |id: &&str| self.device.page(id, &store).has_values();
        self.href(
            archive
                .or_else(|| about.pages.iter().map(|page| page.id).find(has_values))
                .unwrap_or(about.pages[0].id),
        )
    }

    pub fn show(self) {
        go(&self.home());
    }

    pub fn identity(self) -> Identity {
        self.device.identity(&self.store.borrow().memory)
    }

    pub fn title(self) -> String {
        tr(&self.identity().title())
    }

    /// The title, after the user's own name for the device.
    pub fn name(self) -> String {
        self.records.track();
        library::named(&self.store.borrow(), self.title())
    }

    pub fn connection(self) -> Option<Connection> {
        match &self.origin {
            Origin::Port(_, connection) => Some(connection.borrow().clone()),
            _ => self.session().map(|session| session.connection()),
        }
    }

    pub fn uses(self, socket: &Rc<Socket>) -> bool {
        self.session().is_some()
            && matches!(&self.origin, Origin::Port(at, _) if Rc::ptr_eq(at, socket))
    }

    pub fn is_demo(self) -> bool {
        self.demo
    }

    /// Where the data come from.
    pub fn provenance(self) -> String {
        match &self.origin {
            Origin::Port(socket, connection) => {
                tr(&text!("{} · {}", "{} · {}", socket.name(), connection.borrow().describe()))
            }
            Origin::Demo => say("Demo: a simulated device", "Демо: имитация прибора").into(),
            Origin::File(name) | Origin::Recording(name) => name.clone(),
            Origin::Library => say("From the library", "Из библиотеки").into(),
        }
    }

    /// A name for a saved file, such as `tv7-21004217-2026-02-10-daily.csv`.
    pub fn file_name(self, ending: &str) -> String {
        let (demo, today) = (
            if self.is_demo() { "demo-" } else { "" },
            time::show(browser::clock().civil(), time::Precision::Day),
        );
        let serial = self.identity().serial.map_or(String::new(), |serial| format!("{serial}-"));
        format!("{demo}{}-{serial}{}{ending}", self.device.about().id, today.en())
    }
}
