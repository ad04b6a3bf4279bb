//! What the user has open and asks for: connecting, opening files, keeping the library current, and reading what a
//! report needs. It stands on the traits of [`platform`], so the browser runs it and native tests drive it alike.

pub mod backups;
pub mod calls;
mod connecting;
pub mod connection_form;
pub mod feed;
pub mod file_kind;
pub mod files;
pub mod heat_report;
pub mod joint_write;
pub mod library;
mod listening;
mod long_work;
pub mod month;
mod notes;
mod opening;
pub mod platform;
pub mod ports;
mod reaching;
pub mod searching;
mod services;
pub mod settings_card;
pub mod sites;
pub mod source;
#[cfg(test)]
mod tests;
pub mod timeline;
mod work;

pub use source::{Source, SourceId};

use crate::model::Notice;
use crate::store::packing::UnpackLimit;
use backups::OpenedBackup;
use heat_report::SummaryState;
use library::folder::FolderState;
use listening::Listening;
use month::MonthState;
use platform::Platform;
use ports::GrantedPort;
use reaching::Reaching;
use searching::PortSearch;
use services::Services;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use work::WorkQueue;

/// One tab of Pribor.
pub struct App {
    services: Rc<Services>,
    sources: RefCell<Vec<Rc<Source>>>,
    last_source_id: Cell<u32>,
    opened_backups: RefCell<Vec<OpenedBackup>>,
    joint_write: RefCell<Option<Rc<joint_write::JointWrite>>>,
    listening: RefCell<Listening>,
    search: RefCell<Option<Rc<PortSearch>>>,
    /// Those on which a number has been dialled.
    dialled_ports: RefCell<Vec<Rc<GrantedPort>>>,
    reaching: Reaching,
    work_queue: WorkQueue,
    folder_state: FolderState,
    summary_state: SummaryState,
    month: MonthState,
    timeline: timeline::TimelineState,
    sites: RefCell<Option<sites::SitesPreview>>,
    unpack_limit: Cell<UnpackLimit>,
}

/// What the app's observer is told, so that it can show that part anew.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    /// A source was added or removed.
    Sources,
    Source(SourceId, SourceChange),
    /// This tab has written to the library.
    Library,
    /// Storing began to fail, or works again.
    StorageFailure,
    Messages,
    OpenedBackups,
    /// A write to several devices was proposed, has gone on, or was dismissed.
    JointWrite,
    /// Listening began or ended, or other frames are on view.
    Listening,
    /// A call is being dialled, is up or has ended.
    Calls,
    /// A search began or ended.
    Search,
    /// Opening files, an import or an export is to be shown, or has ended.
    ShownWork,
    /// The folder on disk was chosen or given up, or copying to it has ended or failed.
    Folder,
    /// Other stored meters belong in the summary, or they have changed.
    SummaryMeters,
    /// More of their rows are worked out.
    SummaryRows,
    /// Other devices belong on a timeline.
    Timeline,
    /// The preview of a spreadsheet of sites.
    Sites,
    /// The notes that hold for all devices.
    SharedNotes,
    /// The month's list: its rows, how they are arranged, or the work on them.
    Month,
    /// Reading the unread meters began or ended, or its account was loaded or seen.
    Round,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SourceChange {
    /// Values were read, or contact, service mode or the job changed.
    Values,
    /// Records, backups, the journal or the user's notes.
    Records,
    /// Logging began or ended, or the log has other rows.
    Log,
    /// What is typed into the settings forms.
    Edits,
    /// A write was proposed, sent, ended or dismissed.
    Write,
}

/// What the user should be shown once something has opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// A page or an archive of a source, by its id.
    Source(SourceId, &'static str),
    HeatReports,
    Backups,
    Library,
    Line,
    /// The preview of a spreadsheet of sites, above the month's list.
    Sites,
}

impl App {
    pub fn new(platform: Platform, observer: impl Fn(Change) + 'static) -> Rc<Self> {
        Rc::new(Self {
            services: Rc::new(Services::new(platform, Box::new(observer))),
            sources: RefCell::default(),
            last_source_id: Cell::new(0),
            opened_backups: RefCell::default(),
            joint_write: RefCell::default(),
            listening: RefCell::default(),
            search: RefCell::default(),
            dialled_ports: RefCell::default(),
            reaching: Reaching::default(),
            work_queue: WorkQueue::default(),
            folder_state: FolderState::default(),
            summary_state: SummaryState::default(),
            month: MonthState::default(),
            timeline: Default::default(),
            sites: RefCell::default(),
            unpack_limit: Cell::default(),
        })
    }

    pub fn platform(&self) -> &Platform {
        &self.services.platform
    }

    /// Connected devices, demos and files, in the order in which they were opened.
    pub fn sources(&self) -> Vec<Rc<Source>> {
        self.sources.borrow().clone()
    }

    pub fn source(&self, id: SourceId) -> Option<Rc<Source>> {
        self.sources.borrow().iter().find(|source| source.id == id).cloned()
    }

    /// What is shown above every view until it is dismissed.
    pub fn messages(&self) -> Vec<Notice> {
        self.services.messages()
    }

    pub fn tell(&self, notice: Notice) {
        self.services.tell(notice);
    }

    pub fn clear_messages(&self) {
        self.services.clear_messages();
    }

    /// Whether leaving the page now would cut work or a call short, or lose data.
    pub fn has_work_to_lose(&self) -> bool {
        self.is_busy() || self.has_call() || self.storage_failure().is_some()
    }

    /// Whether a restart, as for an update, would interrupt long work.
    pub fn is_busy(&self) -> bool {
        self.services.has_long_work()
    }

    /// To be called often, by a timer of its own: a poll that hangs or sleeps cannot say so itself.
    pub fn check_ages(&self) {
        self.sources().iter().for_each(|source| source.check_age());
    }

    fn add_source(&self, contents: source::NewSource) -> Rc<Source> {
        let id = self.last_source_id.get() + 1;
        self.last_source_id.set(id);
        let source = Source::new(SourceId(id), contents, self.services.clone());
        self.sources.borrow_mut().push(source.clone());
        self.services.notify(Change::Sources);
        source
    }

    /// Lets go of a source, whether or not all of it is stored.
    pub fn remove_source(&self, source: &Source) {
        source.disconnect();
        source.stop_storing();
        self.sources.borrow_mut().retain(|other| other.id != source.id);
        self.services.notify(Change::Sources);
        self.services.notify(Change::StorageFailure);
    }
}
