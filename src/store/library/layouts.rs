//! A device's values, once for each way in which its protocols lay them out. One protocol never erases what another read.

use crate::device::{Capture, Device, Memory, settings};

/// Whether it holds nearly all of them: a device may refuse a few.
pub fn has_settings(device: &dyn Device, memory: &Memory) -> bool {
    10 * settings::unread(device, memory).len() < settings::rows(device, memory).len()
}

/// The one that was read last comes first. None is blank.
#[derive(Clone, Default)]
pub struct Layouts(Vec<Memory>);

impl Layouts {
    pub fn of(capture: &Capture) -> Self {
        Self(held_by(capture).cloned().collect())
    }

    pub fn all(&self) -> &[Memory] {
        &self.0
    }

    pub fn like(&self, device: &dyn Device, memory: &Memory) -> Option<&Memory> {
        self.0.iter().find(|held| device.lays_out_alike(held, memory))
    }

    /// Takes in the values of a later account. Where it has nothing, or has what was read earlier, those held stay.
    pub fn overlay(&mut self, device: &dyn Device, newer: &Memory) {
        match self.like(device, newer).map(|held| newer.without_superseded(held)) {
            Some(part) => self.overlay_like(device, newer, &part),
            None => self.0.insert(0, newer.clone()),
        }
    }

    /// Takes in a `part` of `whole`, which may not itself tell its layout.
    pub fn overlay_like(&mut self, device: &dyn Device, whole: &Memory, part: &Memory) {
        let place = self.0.iter().position(|held| device.lays_out_alike(held, whole));
        let mut memory = place.map(|place| self.0.remove(place)).unwrap_or_default();
        memory.merge(part);
        self.0.insert(0, memory);
    }

    /// The capture shows the latest that has the settings, as those matter more than the values of a glance.
    pub fn put_into(mut self, device: &dyn Device, capture: &mut Capture) {
        let shown = match self.0.len() {
            0 | 1 => 0,
            _ => self.0.iter().position(|memory| has_settings(device, memory)).unwrap_or(0),
        };
        capture.memory = if self.0.is_empty() { Memory::default() } else { self.0.remove(shown) };
        capture.other_layouts = self.0;
    }
}

/// Those of a capture that are not blank, the one that it shows first.
pub fn held_by(capture: &Capture) -> impl DoubleEndedIterator<Item = &Memory> {
    let all = [&capture.memory].into_iter().chain(&capture.other_layouts);
    all.filter(|memory| !memory.is_blank())
}
