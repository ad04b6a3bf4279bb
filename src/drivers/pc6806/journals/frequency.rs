//! How the frequency is coded in a journal's records.

use super::stored::Stored;
use super::{Journal, Layout};
use crate::drivers::pc6806::layout::Via;
use crate::drivers::pc6806::scales::Frequency;

/// The first code of the events that are not a setpoint's.
const FIRST_SWITCHING: u8 = 0x80;

pub fn assumed_coding(journal: Journal, via: Via) -> Frequency {
    match (journal, via) {
        (Journal::Profile, Via::Iec) => Frequency::Millihertz,
        _ => Frequency::Period,
    }
}

/// The median of the frequencies as one protocol sent them. A setpoint may have tripped on the frequency itself, so
/// its events are left out.
pub fn usual_frequency(records: &[Stored], via: Via) -> Option<f64> {
    let is_usual = |one: &&Stored| {
        let is_setpoint = one.record.first().is_some_and(|code| *code < FIRST_SWITCHING);
        one.is_sound
            && one.layout.via == via
            && !(one.layout.journal == Journal::Events && is_setpoint)
    };
    let usual: Vec<&Stored> = records.iter().filter(is_usual).collect();
    let row_of = |layout: Layout| {
        layout.rows().into_iter().find(|row| matches!(row.key(), "F.raw" | "period"))
    };
    let mut sent = Vec::new();
    for alike in usual.chunk_by(|a, b| a.layout == b.layout) {
        let Some(row) = row_of(alike[0].layout) else { continue };
        sent.extend(alike.iter().filter_map(|one| row.read_in(one.record).number()));
    }
    sent.retain(|sent| *sent > 0.0);
    sent.sort_by(f64::total_cmp);
    sent.get(sent.len() / 2).copied()
}
