//! How the frequency is coded in a journal's records.

use super::stored::Stored;
use super::{Journal, Layout};
use crate::device::Memory;
use crate::device::settle::Settled;
use crate::drivers::pc6806::layout::Via;
use crate::drivers::pc6806::scales::Frequency;
use crate::model::time;
use std::collections::HashMap;

/// The first code of the events that are not a setpoint's.
const FIRST_SWITCHING: u8 = 0x80;
/// In seconds. A dip to 49.2 Hz in one coding is a sound supply in the other, and one dip may make many records. So
/// those of one such stretch count once.
const OCCASION: f64 = 600.0;
const LEAST_OCCASIONS: usize = 5;

pub fn assumed_coding(journal: Journal, via: Via) -> Frequency {
    match (journal, via) {
        (Journal::Profile, Via::Iec) => Frequency::Millihertz,
        _ => Frequency::Period,
    }
}

/// The frequencies as one protocol sent them, one for each occasion, in rising order. A setpoint may have tripped on
/// the frequency itself, so its events are left out. Records with no time may all be of one occasion.
pub fn sent_frequencies(records: &[Stored], via: Via) -> Vec<f64> {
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
    let mut by_occasion = HashMap::new();
    for alike in usual.chunk_by(|a, b| a.layout == b.layout) {
        let Some(row) = row_of(alike[0].layout) else { continue };
        for one in alike {
            let sent = row.read_in(one.record).number().filter(|sent| *sent > 0.0);
            let Some(sent) = sent else { continue };
            let occasion = one.time.map(|at| (time::seconds(at) / OCCASION) as i64);
            by_occasion.entry(occasion).or_insert(sent);
        }
    }
    let mut sent: Vec<f64> = by_occasion.into_values().collect();
    sent.sort_by(f64::total_cmp);
    sent
}

/// The coding that the middle half of [`sent_frequencies`] agrees on.
pub fn settle_coding(sent: &[f64], memory: &Memory) -> Settled<Frequency> {
    if sent.len() < LEAST_OCCASIONS {
        return Settled::Unclear;
    }
    let quarter = sent.len() / 4;
    let lower = Frequency::settle(Some(sent[quarter]), memory);
    let upper = Frequency::settle(Some(sent[sent.len() - 1 - quarter]), memory);
    if lower == upper { lower } else { Settled::Unclear }
}
