//! The heat report of a ТВ7 and its audit. Both work on decoded tables, and know nothing of bytes
//! or ports.

pub mod audit;
pub mod calculation;
mod closings;
mod completeness;
mod event_logs;
mod formulas;
mod gaps;
pub mod handed_in;
mod header;
mod meter_data;
pub mod month;
mod presets;
mod record;
mod report;
mod request;
mod setup;
pub mod sites;
mod span;
pub mod summary;
mod tables;
#[cfg(test)]
mod tests;
mod totals;
pub mod verification;

pub use crate::drivers::tv7::{Series, input_name};
pub use meter_data::MeterData;
pub use presets::last_months;
pub use report::Report;
pub use request::{KINDS, Needs, Request, lacking, needs};

use crate::device::Device;
use crate::drivers::tv7::Tv7;

/// Whether a heat report can be made of this device's captures.
pub fn applies_to(device: &dyn Device) -> bool {
    device.about().id == Tv7.about().id
}
