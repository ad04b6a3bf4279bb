//! The unit of the pulse input's counts. It is a setting, and no record carries it, so it is stored with each record
//! that has a count.

use super::events::{EventRecord, PULSE_UNIT};
use super::extent::epoch;
use super::layout::{EventLog, Series, civil, word};
use super::settings::{PULSE_UNITS, PULSE_USE, present_pulse_unit, pulse_unit};
use super::values::{INTERVAL, Structure, TOTALS};
use crate::device::map::Row;
use crate::device::setup::Setup;
use crate::device::{Capture, Memory, Record};
use crate::model::{Civil, Unit};
use crate::text::Hex;
use std::sync::{Arc, LazyLock};

pub const KEY: &str = "pulse";

/// Zero is the same in any unit, and is no count.
pub fn has_count(series: Series, record: &[u8]) -> bool {
    static ROWS: LazyLock<[Option<&Row>; 2]> = LazyLock::new(|| {
        let structures: [&'static Structure; 2] = [&INTERVAL, &TOTALS];
        structures.map(|structure| structure.point(KEY).map(|point| &point.row))
    });
    let row = ROWS[usize::from(series == Series::Totals)];
    row.and_then(|row| row.read_in(record).number()).is_some_and(|count| count != 0.0)
}

/// The pulse input's register of settings, or no bytes where that is not known.
pub fn setup(memory: &Memory, read_at: Civil) -> Arc<Setup> {
    let setting = word(memory, PULSE_USE).into_iter().flat_map(u16::to_le_bytes);
    Arc::new(Setup { bytes: Hex(setting.collect()), read_at })
}

/// Tells the unit of each record's count.
pub struct Units {
    epoch: u32,
    present: Option<Unit>,
    /// When the unit was changed, and from which, oldest first.
    changes: Vec<(Civil, Option<Unit>)>,
}

impl Units {
    pub fn of(capture: &Capture) -> Self {
        let change = |record: &Record| {
            let entry =
                EventRecord::read(&record.bytes).filter(|entry| entry.code == PULSE_UNIT)?;
            Some((civil(&record.bytes)?, PULSE_UNITS.get(usize::from(entry.old[0])).copied()))
        };
        let mut changes: Vec<_> =
            capture.records(EventLog::CHANGES.id()).filter_map(change).collect();
        changes.sort_by_key(|(at, _)| *at);
        let present = present_pulse_unit(&capture.memory);
        Self { epoch: epoch(&capture.memory), present, changes }
    }

    /// `None` where it is not known. Present settings tell nothing of a record from before the archives' last reset.
    pub fn of_record(&self, record: &Record, setup: Option<&Setup>, made: Civil) -> Option<Unit> {
        if let Some((_, until_then)) = self.changes.iter().find(|(at, _)| *at >= made) {
            return *until_then;
        }
        match setup {
            Some(setup) => pulse_unit(u16::from_le_bytes(*setup.bytes.0.first_chunk()?)),
            None => self.present.filter(|_| record.slot == self.epoch),
        }
    }
}
