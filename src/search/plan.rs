//! What a search tries, likeliest first.

use super::probe::ProbeKind;
use crate::device::{Dialect, Protocol, SearchQuestion};
use crate::drivers;
use crate::link::{Format, Line};
use crate::model::{Text, number, text};
use crate::protocol::ft3;
use indexmap::IndexSet;
use std::ops::RangeInclusive;
use std::time::Duration;

/// Likeliest first.
pub const BAUDS: [u32; 13] =
    [9600, 19_200, 115_200, 38_400, 57_600, 4800, 2400, 1200, 14_400, 28_800, 600, 300, 230_400];

/// Runs of addresses, each with its tier: the lower, the likelier. Tier 0 is for the shortcuts.
const TIERS: [(u8, RangeInclusive<u16>); 6] =
    [(1, 1..=1), (2, 2..=10), (3, 0..=0), (3, 11..=254), (3, 255..=255), (4, 256..=u16::MAX)];
const LAST_TIER: u8 = 4;

pub type Ranges = Vec<RangeInclusive<u16>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub bauds: Vec<u32>,
    /// With none, each protocol is tried in its likely formats.
    pub formats: Vec<Format>,
    pub protocols: Vec<Protocol>,
    pub addresses: Ranges,
    /// For ELPBUS.
    pub serials: Ranges,
    /// The user says that one device is on the line, so the addresses that everyone answers may be used.
    pub alone: bool,
    pub timeout: Duration,
}

/// One question to a run of addresses.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    pub line: Line,
    pub kind: ProbeKind,
    pub addresses: RangeInclusive<u16>,
    /// Whether it is to the address that every device answers.
    pub is_shortcut: bool,
}

/// Every driver's questions in the registry's order, each with the dialect in which it is asked.
fn questions() -> Vec<(SearchQuestion, &'static Dialect)> {
    let mut all = Vec::new();
    for device in drivers::all() {
        for question in device.search_questions() {
            let mut dialects = device.about().serial_dialects();
            if let Some(dialect) = dialects.find(|dialect| dialect.protocol == question.protocol) {
                all.push((question, dialect));
            }
        }
    }
    all
}

/// The protocols in which some device can be found.
pub fn protocols() -> Vec<Protocol> {
    let once_each: IndexSet<Protocol> =
        questions().iter().map(|(question, _)| question.protocol).collect();
    Vec::from_iter(once_each)
}

/// The speeds that some device has.
pub fn bauds() -> Vec<u32> {
    let dialects = drivers::all().into_iter().flat_map(|device| device.about().dialects);
    let mut all: Vec<u32> = dialects.flat_map(Dialect::bauds).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Reads numbers and ranges, such as `1-10, 27, 0x40`.
pub fn ranges(typed: &str) -> Result<Ranges, Text> {
    let hyphenated = typed.replace(['–', '—', '…'], "-").replace("..", "-");
    let between_hyphens: Vec<&str> = hyphenated.split('-').map(str::trim).collect();
    let joined = between_hyphens.join("-");
    joined.split([',', ';', ' ']).filter(|part| !part.is_empty()).map(range).collect()
}

fn range(part: &str) -> Result<RangeInclusive<u16>, Text> {
    let (first, last) = part.split_once('-').unwrap_or((part, part));
    let parse = |end| u16::try_from(number::parse_whole(end)?).ok();
    match (parse(first), parse(last)) {
        (Some(first), Some(last)) if first <= last => Ok(first..=last),
        _ => Err(text!(
            "“{part}” is not a number or a rising range within 0-65535, such as 1-10.",
            "«{part}» — не число и не возрастающий диапазон в пределах 0-65535, например 1-10."
        )),
    }
}

impl Plan {
    pub fn quick() -> Self {
        Self {
            bauds: vec![9600, 19_200],
            formats: Vec::new(),
            protocols: protocols(),
            addresses: vec![1..=10],
            serials: vec![1..=10],
            alone: true,
            timeout: Duration::from_millis(110),
        }
    }

    pub fn sweeps(&self) -> Vec<Sweep> {
        let mut questions = questions();
        questions.retain(|(question, _)| self.protocols.contains(&question.protocol));
        let mut ranked = Vec::new();
        for (question, dialect) in questions {
            for line in self.lines(&question, dialect) {
                let speed = BAUDS.iter().position(|baud| *baud == line.baud).unwrap_or(BAUDS.len());
                let is_rare = line.format != dialect.formats()[0];
                for (tier, addresses) in self.tiers(&question, dialect) {
                    let rank = (tier, is_rare, speed, line.format as u8, question.rank);
                    let sweep =
                        Sweep { line, kind: question.kind, addresses, is_shortcut: tier == 0 };
                    ranked.push((rank, sweep));
                }
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, sweep)| sweep).collect()
    }

    /// The line settings at which a question is asked.
    fn lines(&self, question: &SearchQuestion, dialect: &Dialect) -> Vec<Line> {
        let mut bauds = self.bauds.clone();
        bauds.retain(|baud| question.finds_other_makes || dialect.bauds().contains(baud));
        let likely = &dialect.formats()[..question.likely_formats];
        let wanted = if self.formats.is_empty() { likely } else { &self.formats };
        let mut formats = dialect.formats().to_vec();
        formats.retain(|format| wanted.contains(format));
        let at_speed = |baud| formats.iter().map(move |&format| Line { baud, format });
        bauds.into_iter().flat_map(at_speed).collect()
    }

    /// The runs of addresses to which a question is put, each with its tier.
    fn tiers(
        &self,
        question: &SearchQuestion,
        dialect: &Dialect,
    ) -> Vec<(u8, RangeInclusive<u16>)> {
        let kind = question.kind;
        let shortcut = question.everyone.filter(|_| self.alone);
        // A device that ignored its shortcut is the least likely.
        let demotion = if shortcut.is_some() { LAST_TIER } else { 0 };
        // Address 0 is everyone's in Modbus, and 255 in FT3.
        let least = u16::from(!matches!(kind, ProbeKind::Ft3(_) | ProbeKind::Iec101(_)));
        let most = if kind == ProbeKind::Iec101(1) { 254 } else { *dialect.addresses.end() as u16 };
        let wanted = if kind == ProbeKind::Elpbus { &self.serials } else { &self.addresses };

        let mut tiers = Vec::from_iter(shortcut.map(|address| (0, address..=address)));
        for asked in wanted {
            for (tier, part) in TIERS {
                let first = least.max(*asked.start()).max(*part.start());
                let last = most.min(*asked.end()).min(*part.end());
                let is_broadcast =
                    matches!(kind, ProbeKind::Ft3(_)) && part.contains(&ft3::BROADCAST);
                if first <= last && !is_broadcast {
                    tiers.push((tier + demotion, first..=last));
                }
            }
        }
        tiers
    }
}
