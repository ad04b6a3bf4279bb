//! Views that only some devices have. Each says for itself which those are, so no other view needs to know.

use super::heat_report;
use super::prelude::*;
use crate::device::Device;

pub struct DeviceView {
    /// Names the view in addresses.
    pub id: &'static str,
    pub applies_to: fn(&dyn Device) -> bool,
    /// What leads to it from the heading of the source.
    pub button: fn() -> AnyView,
    pub content: fn(Query) -> AnyView,
}

static REGISTERED: &[DeviceView] = &[heat_report::VIEW];

pub fn of(device: &'static dyn Device) -> impl Iterator<Item = &'static DeviceView> {
    REGISTERED.iter().filter(move |view| (view.applies_to)(device))
}
