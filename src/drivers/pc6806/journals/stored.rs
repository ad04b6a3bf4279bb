//! The records that a capture holds of a journal. One that was read over both protocols is held in both layouts.

use super::{Journal, Layout};
use crate::device::Capture;
use crate::device::setup::Setup;
use crate::drivers::pc6806::layout::Via;
use crate::model::{Civil, time};
use std::collections::HashMap;

/// The bit of the frequency in the profile's mask. Each value before it takes two bytes.
const FREQUENCY_BIT: u32 = 17;
/// In seconds. FT3 gives an event's time in 256ths of a second, and IEC 101 in thousandths.
pub const EVENT_TIME_STEP: f64 = 0.005;

pub struct Stored<'a> {
    pub slot: u32,
    pub layout: Layout,
    pub record: &'a [u8],
    pub setup: Option<&'a Setup>,
    pub time: Option<Civil>,
    pub is_sound: bool,
    /// Its place in the capture.
    pub place: usize,
    /// The place of the first copy of it that was read.
    pub first_copy: usize,
}

impl Stored<'_> {
    /// What both protocols give alike, but for the time. They may code the frequency differently.
    fn gist(&self) -> Option<Vec<u8>> {
        let Layout { journal, via, mask, .. } = self.layout;
        match journal {
            Journal::Events => {
                Some([self.record.get(..1)?, self.record.get(via.pick(6..10, 8..12))?].concat())
            }
            Journal::Power => Some(Vec::new()),
            Journal::Profile => {
                let values = self.record.get(8..self.record.len() - 1)?;
                let at = 2 * (mask % (1 << FREQUENCY_BIT)).count_ones() as usize;
                let after = at + 2 * (mask >> FREQUENCY_BIT & 1) as usize;
                Some([&mask.to_le_bytes(), values.get(..at)?, values.get(after..)?].concat())
            }
        }
    }
}

/// In the order in which they were added.
pub fn stored(journal: Journal, capture: &Capture) -> Vec<Stored<'_>> {
    let mut sums: Vec<(Layout, usize)> = Vec::new();
    let mut firsts = HashMap::new();
    let mut all = Vec::new();
    for (place, (whole, setup)) in capture.records_with_setups(journal.id()).enumerate() {
        let Some((layout, record)) = Layout::unwrap(journal, &whole.bytes) else { continue };
        let known = sums.iter().find(|(known, _)| *known == layout).map(|(_, sum_at)| *sum_at);
        let sum_at = known.unwrap_or_else(|| layout.sum_at());
        sums.extend(known.is_none().then_some((layout, sum_at)));
        let is_sound = Layout::is_sound(sum_at, record);
        // Spare bytes may differ between two readings.
        let spare = if is_sound { record.len() - sum_at } else { 0 };
        let meant = (whole.slot, &whole.bytes[..whole.bytes.len() - spare]);
        let first_copy = *firsts.entry(meant).or_insert(place);
        let time = layout.time(record);
        all.push(Stored {
            slot: whole.slot,
            layout,
            record,
            setup,
            time,
            is_sound,
            place,
            first_copy,
        });
    }
    if all.windows(2).any(|pair| pair[0].layout.via != pair[1].layout.via) {
        pair_protocols(journal, &mut all);
    }
    all
}

/// Each record is paired once at most, so equal events that follow closely stay as many as they are.
fn pair_protocols(journal: Journal, all: &mut [Stored]) {
    // FT3 gives an outage in whole seconds.
    let step = if journal == Journal::Power { 1.0 } else { EVENT_TIME_STEP };
    let mut alike: HashMap<Vec<u8>, [Vec<(f64, usize)>; 2]> = HashMap::new();
    for (index, one) in all.iter().enumerate() {
        let is_candidate = one.is_sound && one.first_copy == one.place;
        if let (true, Some(at), Some(gist)) = (is_candidate, one.time, one.gist()) {
            let side = usize::from(one.layout.via == Via::Iec);
            alike.entry(gist).or_default()[side].push((time::seconds(at), index));
        }
    }
    for mut sides in alike.into_values() {
        sides.iter_mut().for_each(|side| side.sort_by(|(a, _), (b, _)| a.total_cmp(b)));
        let [ft3, iec] = sides;
        let mut iec = iec.into_iter().peekable();
        for (at, index) in ft3 {
            while iec.next_if(|(other, _)| *other <= at - step).is_some() {}
            if let Some((_, twin)) = iec.next_if(|(other, _)| *other < at + step) {
                all[index.max(twin)].first_copy = all[index.min(twin)].place;
            }
        }
    }
}
