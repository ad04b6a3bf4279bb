//! Views that only some devices have. Each says for itself which those are, so no other view needs to know.

use super::heat_report;
use super::prelude::*;
use crate::device::Device;

pub struct DeviceView {
    /// Names the view in addresses.
    pub id: &'static str,
    pub applies_to: fn(&dyn Device) -> bool,
    pub entry: Entry,
    pub content: fn(Query) -> AnyView,
}

/// What leads to a view.
pub enum Entry {
    /// In the heading of the source.
    Button(fn() -> AnyView),
    /// A link with this title, in the menu's section of analysis.
    Menu(Text),
}

static REGISTERED: &[DeviceView] = &[
    heat_report::VIEW,
    super::timeline::VIEW,
    super::quality::VIEW,
    super::settings_card::VIEW,
    super::joint_write::VIEW,
];

pub fn of(device: &'static dyn Device) -> impl Iterator<Item = &'static DeviceView> {
    REGISTERED.iter().filter(move |view| (view.applies_to)(device))
}

pub fn buttons(device: &'static dyn Device) -> Vec<AnyView> {
    let button = |view: &DeviceView| match view.entry {
        Entry::Button(button) => Some(button()),
        Entry::Menu(_) => None,
    };
    of(device).filter_map(button).collect()
}

/// The ids and titles of those in the menu.
pub fn in_menu(device: &'static dyn Device) -> impl Iterator<Item = (&'static str, &'static Text)> {
    of(device).filter_map(|view| match &view.entry {
        Entry::Menu(title) => Some((view.id, title)),
        Entry::Button(_) => None,
    })
}
