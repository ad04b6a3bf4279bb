//! "Is the supply within the norm?": limits beside live values, and the assessment of a week.

mod assessment;
mod disturbances;
mod document;
mod event_tables;
mod findings;
mod index;
mod judging;
mod live;
mod norms;
mod remarks;
mod series;
mod standard;
#[cfg(test)]
mod tests;
mod week;

pub use assessment::{Assessment, NoAssessment, Records};
pub use index::Index;
pub use live::{Outside, PageLimits};
pub use norms::{EDITED, Norms, choices};
pub use standard::Part;
pub use week::{INTERVAL, WEEK, days_from};

use crate::device::{Capture, Device};

pub fn applies_to(device: &dyn Device) -> bool {
    device.supply(&Capture::default()).is_some()
}
