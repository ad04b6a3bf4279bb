//! Fills a capture from a tvb file.

use super::claims::Claim;
use super::segments::{Segment, walk};
use super::*;
use crate::device::registers::byte_of;
use crate::device::setup::Setup;
use crate::device::{Capture, Memory, Opened, Record};
use crate::drivers::tv7::extent::{epoch, last_reset};
use crate::drivers::tv7::{pulse, stamps, swapped};
use crate::model::{Civil, Level, Notice, Text, t, text};
use std::sync::Arc;

/// No archive spans this many years, so in a doubtful segment a longer step between stamps shows misread bytes.
const LONGEST_STEP_YEARS: i16 = 12;

pub fn open(file: &[u8]) -> Result<Opened, Text> {
    let walk = walk(file)?;
    let mut reader = Reader {
        capture: Capture::default(),
        wire_order: false,
        undated: Vec::new(),
        withheld: Vec::new(),
        notices: Vec::new(),
    };
    reader.wire_order = reader.find_order(&walk.segments)?;
    let mut stop = walk.stop;
    let mut segments = &walk.segments[..];
    if let Some((place, found)) =
        segments.iter().enumerate().find_map(|(n, segment)| Some((n, reader.check(segment)?)))
    {
        (segments, stop) = (&segments[..place], Some((segments[place].offset, found)));
    }
    // Structures first: records are filed under the date of the last reset, wherever in the file that stands.
    segments.iter().for_each(|segment| reader.structure(segment));
    if let Some(damage) = segments.iter().find_map(|segment| reader.records(segment).err()) {
        stop = Some(damage);
    }
    if let Some(first) = reader.undated.first() {
        let count = reader.undated.len();
        reader.notices.push(Level::Warning.says(text!(
            "Records kept only as bytes, because their date is damaged: {count}. The first is at byte {first}.",
            "Записей с повреждённой датой, сохранённых только как байты: {count}. Первая — на байте {first}."
        )));
    }
    if let Some((offset, reason)) = stop {
        let size = file.len();
        let place = text!(
            "Reading stopped at byte {offset} of {size}: {}.",
            "Чтение остановлено на байте {offset} из {size}: {}.",
            reason
        );
        if reader.capture == Capture::default() {
            return Err(text!(
                "The file holds no whole record. {}",
                "В файле нет ни одной целой записи. {}",
                place
            ));
        }
        reader.notices.push(Level::Warning.says(text!(
            "{} The whole records before that are shown.",
            "{} Показаны целые записи до этого места.",
            place
        )));
    }
    claims::record(&mut reader.capture, &reader.withheld);
    Ok(Opened { capture: reader.capture, notices: reader.notices })
}

struct Reader {
    capture: Capture,
    /// Whether elements are in the order of the wire, with the high byte of each register first.
    wire_order: bool,
    undated: Vec<usize>,
    withheld: Vec<Claim>,
    notices: Vec<Notice>,
}

impl Reader {
    /// The device type tells the order. Without it, the order in which more stamps are dates is taken.
    fn find_order(&mut self, segments: &[Segment]) -> Result<bool, Text> {
        match segments.iter().find(|segment| segment.kind == 1).map(|segment| segment.body) {
            Some([0x02, 0x17, ..]) => return Ok(false),
            Some([0x17, 0x02, ..]) => return Ok(true),
            _ => {}
        }
        let is_stamped = |kind| {
            archive(kind).is_some()
                || block(kind)
                    .is_some_and(|block| [DATES, CURRENT, CURRENT_TOTALS].contains(&block))
        };
        let records = segments.iter().filter(|segment| is_stamped(segment.kind));
        let stamps = records
            .flat_map(|segment| segment.body.chunks(segment.length))
            .filter_map(|record| record.get(..4));
        let (plain, wire) = stamps.fold((0, 0), |(plain, wire), stamp| {
            (
                plain + usize::from(civil(stamp).is_some()),
                wire + usize::from(civil(&swapped(stamp)).is_some()),
            )
        });
        if plain == wire
            && segments
                .iter()
                .any(|segment| is_stamped(segment.kind) || block(segment.kind).is_some())
        {
            return Err(t(
                "The file's device information is missing or damaged, and no dates tell its byte order, so its numbers cannot be trusted.",
                "В файле нет информации о приборе или она повреждена, а по датам порядок байт не определить, поэтому числам нельзя доверять.",
            ));
        }
        self.notices.push(Level::Warning.says(t(
            "The file's device information is missing or damaged. The byte order was told from the records' dates.",
            "В файле нет информации о приборе или она повреждена. Порядок байт определён по датам записей.",
        )));
        Ok(wire > plain)
    }

    fn ordered(&self, element: &[u8]) -> Vec<u8> {
        if self.wire_order { swapped(element) } else { element.to_vec() }
    }

    /// Why nothing from this segment on can be trusted, if that is so.
    fn check(&self, segment: &Segment) -> Option<Text> {
        let kind = segment.kind;
        let length = segment.length;
        let (_, documented, _) = archive(kind).filter(|(_, documented, _)| length < *documented)?;
        Some(text!(
            "records of type {kind} are {length} bytes long, but need {documented}",
            "длина записей типа {kind} — {length} байт, а нужно не меньше {documented}"
        ))
    }

    fn structure(&mut self, segment: &Segment) {
        if let Some(registers) = block(segment.kind) {
            let element = self.ordered(&segment.body[..segment.length.min(2 * registers.len())]);
            self.capture.memory.put(byte_of(registers.start), &element);
        } else if segment.kind == WITHHELD_CLAIMS {
            self.withheld.extend(segment.body.chunks(segment.length).filter_map(Claim::from_bytes));
        } else if segment.kind == LOOSE_REGISTERS {
            for pair in segment.body.chunks_exact(4) {
                self.capture
                    .memory
                    .put(byte_of(u16::from_le_bytes([pair[0], pair[1]])), &pair[2..]);
            }
        }
    }

    /// The file's settings tell nothing of a record from before the archives' last reset.
    fn pulse_setup(&self, stamp: Civil) -> Arc<Setup> {
        let made = stamps::closing(stamp);
        match last_reset(&self.capture.memory).is_some_and(|reset| made < reset) {
            true => pulse::setup(&Memory::default(), made),
            false => pulse::setup(&self.capture.memory, made),
        }
    }

    fn records(&mut self, segment: &Segment) -> Result<(), (usize, Text)> {
        let Some((id, _, series)) = archive(segment.kind) else { return Ok(()) };
        let capacity = EventLog::named(id)
            .and_then(|log| word(&self.capture.memory, log.ring()))
            .filter(|&n| n > 0);
        let epoch = epoch(&self.capture.memory);
        let mut last_year = None;
        for (n, element) in segment
            .body
            .chunks(segment.length)
            .enumerate()
            .filter(|(_, element)| !is_blank(element))
        {
            let record = self.ordered(element);
            let offset = segment.offset + DESCRIPTOR + n * segment.length;
            let index = segment.extra.wrapping_add(n as u32);
            let (stamp, slot) = match series {
                Some(series) => (stamps::stamp_in(series, &record), epoch),
                None => {
                    (civil(&record), capacity.map_or(index, |capacity| index % u32::from(capacity)))
                }
            };
            let dated = stamp.is_some_and(|at| {
                let step =
                    last_year.replace(at.year()).map_or(0, |last: i16| (at.year() - last).abs());
                segment.sound || series.is_none() || step <= LONGEST_STEP_YEARS
            });
            match dated {
                true => {
                    let counts = series.is_some_and(|series| pulse::has_count(series, &record));
                    let setup = stamp.filter(|_| counts).map(|stamp| self.pulse_setup(stamp));
                    self.capture.add_under(id, Record { slot, bytes: record }, setup);
                }
                false if segment.sound => {
                    self.undated.push(offset);
                    self.capture.add(id, slot, record);
                }
                // With a damaged length or count, what follows is not records, however much it looks like them.
                false => {
                    return Err((
                        offset,
                        t(
                            "what should be a record has no valid date",
                            "на месте записи нет допустимой даты",
                        ),
                    ));
                }
            }
        }
        Ok(())
    }
}
