//! The words that all devices share. Nothing here knows about bytes.

mod action;
mod coverage;
mod document;
mod editor;
mod event;
mod evidence;
mod field;
mod finding;
pub mod journal;
pub mod number;
mod page;
mod picture;
pub mod plot;
mod table;
mod text;
pub mod time;
mod unit;
mod value;

pub use action::{Action, Inputs, WriteConditions, shared_present};
pub use coverage::Coverage;
pub use document::{Block, Document, DocumentRow, DocumentTable, Overview, RowLabel, Working};
pub use editor::{Editor, SecretForm};
pub use event::{Event, EventKind, EventVoltage};
pub use evidence::{Evidence, Excerpt, Run};
pub use field::{Field, Reading};
pub use finding::Finding;
pub use journal::{Verdict, Written};
pub use page::{Group, Level, Notice, Page};
pub use picture::{Channel, Phasor, Picture, Waveform};
pub use table::{Gap, Table, TableLine, TableRow};
pub use text::{Lang, Names, Text, make_names, name_of, t};
pub(crate) use text::{names, text};
pub use time::{Civil, Period, Precision};
pub use unit::{Unit, UnitSystem};
pub use value::{Cell, Mark, Value};
