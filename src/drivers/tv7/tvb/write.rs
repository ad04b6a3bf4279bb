//! Saves a capture as a tvb file: little-endian descriptors, elements in memory order.

use super::claims::Claim;
use super::*;
use crate::device::registers::byte_of;
use crate::device::{Capture, Record};
use crate::drivers::tv7::stamps;
use crate::model::Civil;

pub fn save(capture: &Capture) -> Vec<u8> {
    let mut file = Vec::new();
    segment(&mut file, START, 0, &[START_TEXT]);
    let mut loose = Vec::new();
    for (kind, registers) in BLOCKS {
        match capture.memory.get(byte_of(registers.start), 2 * registers.len()) {
            Some(element) => segment(&mut file, kind, 0, &[&element]),
            None => loose.extend(registers.filter_map(|n| {
                Some([n.to_le_bytes(), word(&capture.memory, n)?.to_le_bytes()].concat())
            })),
        }
        // Ahead of all that a claim could rest on, so that no cut leaves the claim standing.
        if kind == BLOCKS[0].0 {
            let withheld: Vec<_> =
                claims::unearned(capture).into_iter().map(Claim::to_bytes).collect();
            segment(
                &mut file,
                WITHHELD_CLAIMS,
                0,
                &withheld.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            );
        }
    }
    segment(&mut file, LOOSE_REGISTERS, 0, &loose.iter().map(Vec::as_slice).collect::<Vec<_>>());
    for series in Series::ALL {
        let mut records: Vec<&Record> = capture.records(series.id()).collect();
        records.sort_by_key(|record| stamps::stamp(&record.bytes).unwrap_or(Civil::MAX));
        for run in records.chunk_by(|a, b| a.bytes.len() == b.bytes.len()) {
            segment(&mut file, FIRST_SERIES + series as u32, 0, &elements(run));
        }
    }
    for log in EventLog::ALL {
        let records: Vec<&Record> = capture.records(log.id()).collect();
        for run in records
            .chunk_by(|a, b| a.bytes.len() == b.bytes.len() && a.slot.wrapping_add(1) == b.slot)
        {
            segment(&mut file, FIRST_EVENT_LOG + u32::from(log.0), run[0].slot, &elements(run));
        }
    }
    segment(&mut file, END, 0, &[END_TEXT]);
    file
}

fn elements<'a>(records: &[&'a Record]) -> Vec<&'a [u8]> {
    records.iter().map(|record| &record.bytes[..]).collect()
}

fn segment(file: &mut Vec<u8>, kind: u32, extra: u32, elements: &[&[u8]]) {
    if let Some(first) = elements.first() {
        file.extend(
            [kind, first.len() as u32, elements.len() as u32, extra]
                .into_iter()
                .flat_map(u32::to_le_bytes),
        );
        file.extend(elements.concat());
    }
}
