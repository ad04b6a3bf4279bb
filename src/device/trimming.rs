//! Live events that the user has deleted. A note remembers each trim, so that neither a tab nor a file that still
//! holds them brings them back.

use super::{Capture, Device, Record};
use crate::model::{Civil, Level, Notice, Precision, text, time};

/// Begins the key of such a note. The archive, the time and the slot follow.
pub const NOTE: &str = "trimmed/";

/// Covers the records that are neither later nor in a higher slot. The slot spares new ones if the clock is set back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trim {
    pub until: Civil,
    pub slot: u32,
}

impl Trim {
    pub fn note(self, archive: &str) -> (String, String) {
        (format!("{NOTE}{archive}/{}/{}", self.until, self.slot), "yes".into())
    }

    pub fn covers(self, device: &dyn Device, archive: &str, record: &Record) -> bool {
        record.slot <= self.slot
            && device.received_at(archive, record).is_some_and(|at| at <= self.until)
    }
}

pub fn trims(capture: &Capture, archive: &str) -> impl Iterator<Item = Trim> {
    capture.notes.keys().filter_map(move |key| {
        let rest = key.strip_prefix(NOTE)?.strip_prefix(archive)?.strip_prefix('/')?;
        let (until, slot) = rest.split_once('/')?;
        Some(Trim { until: until.parse().ok()?, slot: slot.parse().ok()? })
    })
}

/// Lets go of the records that the capture's notes say are deleted.
pub fn apply(device: &dyn Device, capture: &mut Capture) {
    for archive in device.about().archives {
        for trim in trims(capture, archive.id).collect::<Vec<_>>() {
            capture.delete(archive.id, |record| trim.covers(device, archive.id, record));
        }
    }
}

pub fn notice(capture: &Capture, archive: &str) -> Option<Notice> {
    let until = trims(capture, archive).map(|trim| trim.until).max()?;
    Some(Level::Info.says(text!(
        "The records up to {} were deleted by the user.",
        "Записи по {} удалены пользователем.",
        time::show(until, Precision::Second)
    )))
}
