//! The words that all devices share. Nothing here knows about bytes.

mod field;
pub mod number;
mod page;
pub mod plot;
mod table;
mod text;
pub mod time;
mod unit;
mod value;

pub use field::{Editor, Field, Reading};
pub use page::{Group, Level, Notice, Page};
pub use table::{Gap, Table, TableRow};
pub use text::{Lang, Names, Text, name_of, t};
pub(crate) use text::{names, text};
pub use time::{Civil, Period, Precision};
pub use unit::{Unit, UnitSystem};
pub use value::{Cell, Mark, Value};
