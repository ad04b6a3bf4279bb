//! What a device must offer, and what the drivers share. The devices themselves are in `drivers`.
//!
//! A driver only moves raw bytes from the device into a [`Capture`]. Pages and tables are decoded from a capture
//! alone, so a download and a file open the same way.

mod about;
pub mod backup;
pub mod bisect;
mod capture;
pub mod check;
pub mod clock_check;
pub mod conflict;
pub mod connection;
pub mod coverage;
pub mod electrical;
pub mod error;
pub mod events;
pub mod hole;
mod job;
mod likeness;
pub mod map;
mod memory;
pub mod pages;
pub mod parts;
pub mod present;
mod question;
pub mod read_back;
pub mod register_list;
pub mod registers;
pub mod replay;
pub mod settings;
pub mod settle;
pub mod setup;
#[cfg(test)]
pub mod shown;
pub mod simulator;
pub mod three_phase;
mod variants;
pub mod writing;

pub use about::{About, Advice, Archive, PageKind, PageSpec, PageView};
pub use capture::{Capture, Record, SharedCapture};
pub use connection::{Connection, Dialect, Extra, Protocol, TransportSpec};
pub use coverage::{Downloaded, OldestRecord};
pub use error::{Error, Result};
pub use job::{Job, JobState};
pub use likeness::Likeness;
pub use memory::Memory;
pub use question::{ProbeKind, SearchQuestion};
pub use variants::Variants;
pub use writing::{Outcome, Update};

use crate::link::{Link, Permit};
use crate::model::{
    Action, Civil, Event, Group, Inputs, Notice, Page, Period, Table, Text, WriteConditions,
};
use crate::protocol::explain::Vocabulary;
use async_trait::async_trait;
use map::Row;
use simulator::Simulator;
use std::rc::Rc;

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
    /// Such files in a few words, as a sentence names them.
    pub description: Text,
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
    fn driver(&self, link: Link, connection: &Connection, capture: SharedCapture)
    -> Rc<dyn Driver>;
    /// A believable device with a history that ends at `now`, set up to answer on `connection`.
    fn simulator(&self, connection: &Connection, now: Civil) -> Box<dyn Simulator>;
    fn listener(&self, connection: &Connection) -> Box<dyn replay::Listener>;

    fn identity(&self, memory: &Memory) -> Identity;
    /// Views and exports take a page from [`pages::page`], which names its holes.
    fn page(&self, id: &str, capture: &Capture) -> Page;

    /// Where the values of a page lie, under their keys on the page. It tells when each was read, and which a hole
    /// has cost. A value that is worked out from several rows has each of them under its key.
    fn page_rows(&self, id: &str, capture: &Capture) -> Vec<Group<Row>> {
        self.settings(id, &capture.memory)
    }

    fn table(&self, id: &str, capture: &Capture) -> Table;

    /// Without any, it has no timeline.
    fn event_sources(&self) -> events::EventSources {
        events::EventSources::default()
    }

    /// Whether an archive of events may have dropped its oldest records for new ones.
    fn may_be_full(&self, _archive: &str, _: &Capture) -> bool {
        true
    }

    /// Its clock and the computer's at one moment.
    fn clocks(&self, capture: &Capture) -> Option<[Civil; 2]> {
        capture.clocks
    }

    /// The events in all its archives, in no set order. It says nothing of what was not read.
    fn events(&self, _: &Capture) -> Vec<Event> {
        Vec::new()
    }

    /// How many records an archive has for the user. It is fewer than the capture holds where one record was stored in
    /// two forms, as over two protocols.
    fn count_records(&self, archive: &str, capture: &Capture) -> usize {
        capture.count(archive)
    }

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

    /// Those of the notes that give the ratios of its transformers, if the device does not hold them itself.
    fn ratio_notes(&self) -> Vec<crate::model::Field> {
        Vec::new()
    }

    /// The ratios by [`Device::ratio_notes`].
    fn typed_ratios(&self, _: &Capture) -> Option<electrical::Ratios> {
        None
    }

    /// What a newcomer can try on a settings page of the demo.
    fn demo_hint(&self, _page: &str) -> Option<Text> {
        None
    }

    /// Whether two memories with a [`Driver::read_fingerprint`] in each are of one unit. At most `seconds` have passed
    /// between them.
    fn compare_units(&self, _earlier: &Memory, _later: &Memory, _seconds: f64) -> Likeness {
        Likeness::Unknown
    }

    /// The keys of the notes that tell it from others in the library's list.
    fn listed_notes(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether an address means the same in two memories. It may not, if they were read over different protocols.
    fn lays_out_alike(&self, _: &Memory, _: &Memory) -> bool {
        true
    }

    /// The addresses at which the driver notes how far it has read, which a later connection needs.
    fn bookmarks(&self) -> std::ops::Range<u32> {
        0..0
    }

    /// The addresses at which the driver notes a write that may have gone wrong, and how to undo it. A later
    /// connection starts with them.
    fn unresolved_writes(&self) -> std::ops::Range<u32> {
        0..0
    }

    fn file_format(&self) -> Option<&'static FileFormat> {
        None
    }

    /// How a search finds it. A device with no questions is never taken for what has answered.
    fn search_questions(&self) -> Vec<SearchQuestion> {
        Vec::new()
    }

    /// What is tried when it does not answer in this protocol as expected.
    fn variants(&self, _: Protocol) -> Option<&'static dyn Variants> {
        None
    }

    /// Whether it can be connected to a device of unknown make that speaks one of its protocols.
    fn speaks_to_unknown(&self) -> bool {
        false
    }

    /// Its names for the Modbus functions and exceptions that are its own.
    fn vocabulary(&self) -> Vocabulary {
        Vocabulary::default()
    }

    /// For an overheard request that holds its password: how many of the first bytes give nothing away.
    fn public_length(&self, _frame: &[u8]) -> Option<usize> {
        None
    }

    /// What its inputs measure, by its overview, if it is a three-phase meter.
    fn three_phase(&self, _overview: &Page, _: &Capture) -> Option<three_phase::ThreePhase> {
        None
    }

    /// How one unit is checked against the doubts that the documents leave.
    fn checks(&self) -> Option<&'static check::Checks> {
        None
    }

    /// Gives a demo's capture what a user would have typed in first.
    fn prepare_demo(&self, _: &mut Capture) {}

    /// The keys of the notes that go into a recording, because its frames cannot be read without them.
    fn recorded_notes(&self) -> &'static [&'static str] {
        &[]
    }
}

/// Reads a device into its capture. [`Driver::identify`] comes first, and again after any loss of contact.
#[async_trait(?Send)]
pub trait Driver {
    /// Checks that the device is of this kind, and returns the bytes that identify it without storing them.
    async fn identify(&self) -> Result<Memory>;
    /// As [`Driver::identify`], for a search: nobody has said what the device is, so a weak sign is not enough.
    async fn recognise(&self) -> Result<Memory> {
        self.identify().await
    }

    /// What stands for the identity of a device that is connected without one: what the connection itself tells.
    fn assumed_identity(&self) -> Memory {
        Memory::default()
    }

    /// For a device with no serial number: what tells it from another of its kind, without storing it. It is read at
    /// every poll, and before every download and write.
    async fn read_fingerprint(&self) -> Result<Memory> {
        Ok(Memory::default())
    }

    /// If so, no other device can be answering.
    fn is_addressed_by_serial(&self) -> bool {
        false
    }

    async fn read_page(&self, id: &str) -> Result<()>;
    /// Whether the device has this archive at all over the protocol in use. If not, a download passes it over and it
    /// stays unread.
    fn offers(&self, _archive: &str) -> bool {
        true
    }
    /// Reads what a download needs to know, and returns how many steps it will take.
    async fn plan(&self, archive: &str, period: Period) -> Result<u32>;
    /// Reads the records that the capture lacks, with one [`Job::step`] for each planned step. Follows
    /// [`Driver::plan`], and may be run again after a failure to go on from there.
    ///
    /// It checks what came against what the device says that it holds, and gives its account of that.
    async fn download(&self, archive: &str, period: Period, job: &Job) -> Result<Downloaded>;

    /// Sends new settings. The session reads them back.
    async fn write_settings(&self, update: &Update<'_>) -> Result<()>;

    /// Notes in the capture what this action may spoil. That is stored before [`Driver::act`] is called.
    fn note_risk(&self, _id: &str) {}

    /// Carries out an action and reads back its effect. Fails only while nothing has been sent.
    async fn act(&self, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome>;
}
