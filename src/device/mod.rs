//! What a device must offer, and what the drivers share. The devices themselves are in `drivers`.
//!
//! A driver only moves raw bytes from the device into a [`Capture`]. Pages and tables are decoded from a capture
//! alone, so a download and a file open the same way.

pub mod backup;
pub mod bisect;
mod capture;
pub mod connection;
pub mod electrical;
pub mod error;
mod job;
pub mod map;
pub mod registers;
pub mod replay;
pub mod settings;
#[cfg(test)]
pub mod shown;
pub mod simulator;
pub mod writing;

pub use capture::{Capture, Memory, Record, SharedCapture};
pub use connection::{Connection, Dialect, Extra, Protocol};
pub use error::{Error, Result};
pub use job::{Job, JobState};
pub use writing::{Outcome, Update};

use crate::link::{Link, Permit};
use crate::model::{
    Action, Civil, Group, Inputs, Notice, Page, Period, Table, Text, WriteConditions,
};
use async_trait::async_trait;
use map::Row;
use simulator::Simulator;
use std::rc::Rc;

pub struct About {
    /// Names the device in URLs and stored files.
    pub id: &'static str,
    pub name: Text,
    pub purpose: Text,
    /// The first is the default.
    pub dialects: &'static [Dialect],
    /// The first is the overview.
    pub pages: &'static [PageSpec],
    /// One that shares its id with a page fills while that page is polled.
    pub archives: &'static [Archive],
}

/// A page of values.
pub struct PageSpec {
    pub id: &'static str,
    pub title: Text,
    pub kind: PageKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PageKind {
    /// Polled while on screen.
    Live,
    /// Read when opened.
    Still,
    Settings,
    /// What the device can be told to do. Polled, as that depends on its state.
    Actions,
}

impl PageSpec {
    pub const fn new(id: &'static str, kind: PageKind, en: &'static str, ru: &'static str) -> Self {
        Self { id, title: crate::model::t(en, ru), kind }
    }
}

pub struct Archive {
    pub id: &'static str,
    pub title: Text,
    /// Whether a download can be limited to a period.
    pub by_period: bool,
}

impl About {
    pub fn page(&self, id: &str) -> Option<&'static PageSpec> {
        self.pages.iter().find(|page| page.id == id)
    }

    pub fn pages_of(&self, kind: PageKind) -> impl Iterator<Item = &'static PageSpec> + use<> {
        self.pages.iter().filter(move |page| page.kind == kind)
    }

    /// Whether a connection from a file is one that the device can have.
    pub fn speaks(&self, connection: &Connection) -> bool {
        let fits = |dialect: &Dialect| {
            dialect.protocol == connection.protocol
                && dialect.addresses.contains(&connection.address)
        };
        self.dialects.iter().any(fits) && connection.line.baud > 0
    }

    pub fn archive(&self, id: &str) -> Option<&'static Archive> {
        self.archives.iter().find(|archive| archive.id == id)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub model: Text,
    /// Absent where the device does not report one.
    pub serial: Option<String>,
}

impl Identity {
    pub fn title(&self) -> Text {
        match &self.serial {
            Some(serial) => crate::model::text!("{} no. {serial}", "{} № {serial}", self.model),
            None => self.model.clone(),
        }
    }
}

/// What a vendor's file gave, and what was wrong with it.
#[derive(Debug)]
pub struct Opened {
    pub capture: Capture,
    pub notices: Vec<Notice>,
}

/// A vendor's own file format.
pub struct FileFormat {
    pub extension: &'static str,
    pub open: fn(&[u8]) -> std::result::Result<Opened, Text>,
    pub save: fn(&Capture) -> Vec<u8>,
    /// The latest time that a file's data speak of, which tells the newer of two.
    pub dated: fn(&Capture) -> Option<Civil>,
    /// A small file, with records of the first archive, on which the app warms up.
    pub specimen: fn() -> Vec<u8>,
    /// Whether it was saved from our demo.
    pub is_demo: fn(&Capture) -> bool,
}

pub trait Device: Sync {
    fn about(&self) -> &'static About;
    fn driver(&self, link: Link, connection: &Connection, store: SharedCapture) -> Rc<dyn Driver>;
    /// A believable device with a history that ends at `now`, set up to answer on `connection`.
    fn simulator(&self, connection: &Connection, now: Civil) -> Box<dyn Simulator>;
    fn listener(&self, connection: &Connection) -> Box<dyn replay::Listener>;

    fn identity(&self, memory: &Memory) -> Identity;
    fn page(&self, id: &str, capture: &Capture) -> Page;
    fn table(&self, id: &str, capture: &Capture) -> Table;

    /// The rows of a settings page. With an empty memory: every row that any protocol reaches.
    fn settings(&self, page: &str, memory: &Memory) -> Vec<Group<Row>>;

    /// What the user must know before `rows` go from `before` to `after`, or why they may not.
    fn conditions(
        &self,
        rows: &[Row],
        before: &Memory,
        after: &Memory,
    ) -> std::result::Result<WriteConditions, Text>;

    fn actions(&self, capture: &Capture) -> Vec<Action>;

    /// What the user may tell us that the device does not know, kept in [`Capture::notes`].
    fn notes(&self) -> Vec<crate::model::Field> {
        Vec::new()
    }

    /// Whether an address means the same in two memories. It may not, if they were read over different protocols.
    fn lays_out_alike(&self, _: &Memory, _: &Memory) -> bool {
        true
    }

    /// The addresses at which the driver notes how far it has read, which a later connection needs.
    fn bookmarks(&self) -> std::ops::Range<u32> {
        0..0
    }

    fn file_format(&self) -> Option<&'static FileFormat> {
        None
    }
}

/// Reads a device into its store. [`Driver::identify`] comes first, and again after any loss of contact.
#[async_trait(?Send)]
pub trait Driver {
    /// Checks that the device is of this kind, and returns the bytes that identify it without storing them.
    async fn identify(&self) -> Result<Memory>;
    /// As [`Driver::identify`], for a search: nobody has said what the device is, so a weak sign is not enough.
    async fn recognise(&self) -> Result<Memory> {
        self.identify().await
    }

    /// If so, no other device can be answering.
    fn is_addressed_by_serial(&self) -> bool {
        false
    }

    async fn read_page(&self, id: &str) -> Result<()>;
    /// Reads what a download needs to know, and returns how many steps it will take.
    async fn plan(&self, archive: &str, period: Period) -> Result<u32>;
    /// Reads the records that the store lacks, with one [`Job::step`] for each planned step. Follows
    /// [`Driver::plan`], and may be run again after a failure to go on from there.
    async fn download(&self, archive: &str, period: Period, job: &Job) -> Result<()>;

    /// Sends new settings. The session reads them back.
    async fn write_settings(&self, update: &Update<'_>) -> Result<()>;

    /// Carries out an action and reads back its effect. Fails only while nothing has been sent.
    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome>;
}
