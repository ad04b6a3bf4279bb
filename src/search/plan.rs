//! What a search tries, likeliest first.

use super::probe::Kind;
use crate::device::{Dialect, Protocol};
use crate::drivers::DEVICES;
use crate::link::{Format, Line};
use crate::model::{Text, number, text};
use crate::protocol::ft3;
use crate::protocol::modbus::Framing;
use std::ops::RangeInclusive;
use std::time::Duration;

/// Likeliest first.
pub const BAUDS: [u32; 13] =
    [9600, 19_200, 115_200, 38_400, 57_600, 4800, 2400, 1200, 14_400, 28_800, 600, 300, 230_400];
pub const PROTOCOLS: [Protocol; 7] = [
    Protocol::Rtu,
    Protocol::Ascii,
    Protocol::Ppp,
    Protocol::Ft3,
    Protocol::Iec101,
    Protocol::Elpbus,
    Protocol::Elpmbr,
];

pub type Ranges = Vec<RangeInclusive<u16>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub bauds: Vec<u32>,
    /// With none, each protocol is tried in its default format.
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
    pub kind: Kind,
    pub addresses: RangeInclusive<u16>,
    /// Whether it is to the address that every device answers.
    pub is_shortcut: bool,
}

/// Each question, the device that it is meant for, and the address that all such devices answer.
const QUESTIONS: [(Kind, &str, Protocol, Option<u16>); 9] = [
    (Kind::Modbus(Framing::Rtu, 0), "tv7", Protocol::Rtu, Some(0)),
    (Kind::Ft3, "pc6806", Protocol::Ft3, Some(ft3::BROADCAST)),
    (Kind::Modbus(Framing::Ascii, 0), "tv7", Protocol::Ascii, Some(0)),
    (Kind::Modbus(Framing::Ppp, 0), "tv7", Protocol::Ppp, Some(0)),
    (Kind::Modbus(Framing::Rtu, 6), "pq720", Protocol::Rtu, None),
    (Kind::Modbus(Framing::Rtu, 256), "bkze", Protocol::Elpmbr, None),
    (Kind::Elpbus, "bkze", Protocol::Elpbus, None),
    (Kind::Iec101(1), "pc6806", Protocol::Iec101, None),
    (Kind::Iec101(2), "pc6806", Protocol::Iec101, None),
];

fn dialect(device: &str, protocol: Protocol) -> Option<&'static Dialect> {
    crate::drivers::find(device)?
        .about()
        .dialects
        .iter()
        .find(|dialect| dialect.protocol == protocol)
}

/// The speeds that some device has.
pub fn bauds() -> Vec<u32> {
    let dialects = || DEVICES.iter().flat_map(|device| device.about().dialects);
    let mut all: Vec<u32> = dialects().flat_map(|dialect| dialect.bauds).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Reads numbers and ranges, such as `1-10, 27, 0x40`.
pub fn ranges(typed: &str) -> Result<Ranges, Text> {
    let joined = typed
        .replace(['–', '—', '…'], "-")
        .replace("..", "-")
        .split('-')
        .map(str::trim)
        .collect::<Vec<_>>()
        .join("-");
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let end = |end| u16::try_from(number::parse_whole(end)?).ok();
        end(first)
            .zip(end(last))
            .filter(|(first, last)| first <= last)
            .map(|(first, last)| first..=last)
            .ok_or(text!(
                "“{part}” is not a number or a rising range within 0-65535, such as 1-10.",
                "«{part}» — не число и не возрастающий диапазон в пределах 0-65535, например 1-10."
            ))
    };
    joined.split([',', ';', ' ']).filter(|part| !part.is_empty()).map(range).collect()
}

impl Plan {
    pub fn quick() -> Self {
        Self {
            bauds: vec![9600, 19_200],
            formats: Vec::new(),
            protocols: PROTOCOLS.into(),
            addresses: vec![1..=10],
            serials: vec![1..=10],
            alone: true,
            timeout: Duration::from_millis(110),
        }
    }

    pub fn sweeps(&self) -> Vec<Sweep> {
        let mut ranked = Vec::new();
        for (kind, device, protocol, everyone) in QUESTIONS {
            let Some(dialect) =
                dialect(device, protocol).filter(|_| self.protocols.contains(&protocol))
            else {
                continue;
            };
            // The PQ720's question also finds devices of other makes, which may have any speed.
            let bauds =
                self.bauds.iter().filter(|baud| device == "pq720" || dialect.bauds.contains(baud));
            let formats = dialect.formats.iter().filter(|format| match self.formats.is_empty() {
                true => **format == dialect.formats[0],
                false => self.formats.contains(format),
            });
            for line in
                bauds.flat_map(|&baud| formats.clone().map(move |&format| Line { baud, format }))
            {
                let speed = BAUDS.iter().position(|baud| *baud == line.baud).unwrap_or(BAUDS.len());
                let is_rare = line.format != dialect.formats[0];
                let shortcut = everyone.filter(|_| self.alone);
                let mut add = |tier: u8, addresses, is_shortcut| {
                    ranked.push((
                        (tier, is_rare, speed, line.format as u8),
                        Sweep { line, kind, addresses, is_shortcut },
                    ));
                };
                shortcut.into_iter().for_each(|address| add(0, address..=address, true));
                let most =
                    if kind == Kind::Iec101(1) { 254 } else { *dialect.addresses.end() as u16 };
                // Address 0 is everyone's in Modbus, and 255 in FT3.
                let least = u16::from(!matches!(kind, Kind::Ft3 | Kind::Iec101(_)));
                for asked in if kind == Kind::Elpbus { &self.serials } else { &self.addresses } {
                    for (tier, part) in [
                        (1, 1..=1),
                        (2, 2..=10),
                        (3, 0..=0),
                        (3, 11..=254),
                        (3, 255..=255),
                        (4, 256..=u16::MAX),
                    ] {
                        let addresses = *asked.start().max(part.start()).max(&least)
                            ..=*asked.end().min(part.end()).min(&most);
                        if !(addresses.is_empty() || (kind == Kind::Ft3 && part == (255..=255))) {
                            // A device that ignored its shortcut is the least likely.
                            add(if shortcut.is_some() { tier + 4 } else { tier }, addresses, false);
                        }
                    }
                }
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        ranked.into_iter().map(|(_, sweep)| sweep).collect()
    }
}
