//! The heat report of a ТВ7 and its audit. Both work on decoded tables, and know nothing of bytes or ports.

pub mod audit;
mod formulas;
mod header;
mod meter_data;
mod sheet;
mod span;
pub mod summary;
#[cfg(test)]
mod tests;
mod totals;
pub mod xlsx;

pub use meter_data::MeterData;
pub use sheet::{Grid, Label, Line, Report};
pub use span::Request;
