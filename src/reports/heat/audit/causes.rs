//! What the meter itself says of a time: the flags of its records, and the entries of its logs.

use super::episodes::{Episode, shortened};
use super::{Auditor, Kind};
use crate::model::{Civil, Names, Text, Value, name_of, text, time};
use crate::reports::heat::Series;
use crate::reports::heat::event_logs::entry_words;
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::span::HOUR;

const PIPE_FAULTS: [&str; 3] = ["faults1", "faults2", "faults3"];
/// Among a pipe's faults.
const TEMPERATURE: u32 = 0b0000_0111;
const FLOW: u32 = 0b1110_0000;
const FLOW_METER_BIT: u32 = 7;
/// Among a heat input's faults: dt, Q, the cold water's temperature, Q12 and Qг.
const OF_HEAT: u32 = 0b0110_0011_1101;
/// Among a record's event flags.
const NO_MAINS: i64 = 1 << 1;
const MOST_ENTRIES: usize = 3;

/// The fault flags that may bear on a finding. A pressure out of range stops no count, so it is
/// not given as the cause of one.
#[derive(Clone, Copy)]
pub struct Suspects {
    of_pipes: u32,
    of_input: u32,
}

impl Suspects {
    pub const NONE: Self = Self { of_pipes: 0, of_input: 0 };
    pub const ALL: Self = Self { of_pipes: u32::MAX, of_input: u32::MAX };
    pub const OF_COUNTING: Self = Self { of_pipes: TEMPERATURE | FLOW, of_input: OF_HEAT };
    pub const OF_FLOW: Self = Self { of_pipes: FLOW, of_input: 0 };
    pub const OF_TEMPERATURE: Self = Self { of_pipes: TEMPERATURE, of_input: 0 };

    /// Those that a record has. A day's flags may be of any of its hours, and the words say so.
    pub fn flagged_in(self, series: Series, record: InputRecord) -> Option<Text> {
        let is_hour = series == Series::Hourly;
        let had_no_mains = record.code("events").is_some_and(|flags| flags & NO_MAINS != 0);
        let pipes = PIPE_FAULTS.map(|key| flags(record, key));
        let mut faults = Vec::new();
        for bit in bits(self.of_pipes & pipes.iter().fold(0, |all, (own, _)| all | own)) {
            let raised = || (1..).zip(pipes).filter(|(_, (own, _))| own >> bit & 1 == 1);
            let numbers: Vec<String> = raised().map(|(pipe, _)| format!("{pipe}")).collect();
            let (_, (_, names)) = raised().next()?;
            faults.push(match bit == FLOW_METER_BIT && is_hour && had_no_mains {
                true => unpowered(&numbers),
                false => in_pipes(&name_of(names, bit.into()), &numbers),
            });
        }
        let (own, names) = flags(record, "faults");
        faults.extend(bits(self.of_input & own).map(|bit| name_of(names, bit.into())));
        let all = Text::join(&faults, ", ");
        match (faults.is_empty(), is_hour) {
            (true, _) => None,
            (false, true) => Some(all),
            (false, false) => {
                Some(text!("flagged within that time: {}", "за это время отмечено — {}", all))
            }
        }
    }
}

fn flags(record: InputRecord, key: &str) -> (u32, Names) {
    match record.cell(key).map(|cell| &cell.value) {
        Some(Value::Flags(bits, names)) => (*bits, names),
        _ => (0, &[]),
    }
}

fn bits(flags: u32) -> impl Iterator<Item = u32> {
    (0..u32::BITS).filter(move |bit| flags >> bit & 1 == 1)
}

fn unpowered(pipes: &[String]) -> Text {
    let list = pipes.join(", ");
    match pipes.len() {
        1 => text!("flow meter {list} had no power", "не было питания расходомера {list}"),
        _ => text!("flow meters {list} had no power", "не было питания расходомеров {list}"),
    }
}

fn in_pipes(fault: &Text, pipes: &[String]) -> Text {
    let list = pipes.join(", ");
    match pipes.len() {
        1 => text!("{} (pipe {list})", "{} (труба {list})", fault),
        _ => text!("{} (pipes {list})", "{} (трубы {list})", fault),
    }
}

/// Whether the flow meter of the supply or the return failed or had no power.
pub fn has_failed_flow_meter(record: InputRecord) -> bool {
    PIPE_FAULTS[..2].iter().any(|key| flags(record, key).0 >> FLOW_METER_BIT & 1 == 1)
}

impl Auditor<'_> {
    /// What the logs have from an hour before lost time to an hour after it.
    pub(super) fn logged_around(&self, kind: Kind, episode: &Episode) -> Option<Text> {
        if !matches!(kind, Kind::NoCount | Kind::Gap) {
            return None;
        }
        let covers = self.covers(episode.archive, episode.first, episode.last);
        let around = time::shifted(covers.start, -HOUR)..time::shifted(covers.end, HOUR);
        let mut entries: Vec<(Civil, Text)> = Vec::new();
        for log in [&self.meter.diagnostics, &self.meter.events, &self.meter.changes] {
            let rows = log.rows.iter().filter(|row| around.contains(&row.time));
            entries.extend(rows.map(|row| (row.time, entry_words(log, row))));
        }
        entries.sort_by_key(|(at, _)| *at);
        let entry =
            |(at, what): &(Civil, Text)| text!("“{}” at {}", "«{}» {}", what, self.moment(*at));
        let list = shortened(entries.iter().map(entry), MOST_ENTRIES, ", ")?;
        Some(text!("the meter logged {}", "в журналах прибора есть {}", list))
    }
}
