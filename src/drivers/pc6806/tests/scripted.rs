//! A transducer on FT3, scripted from the document. It shares no code and no table with the driver.

use crate::device::simulator::Simulator;
use crate::link::{Format, Line};
use crate::model::{Civil, time};
use crate::testing::unhex;
use std::collections::BTreeMap;

/// The structures of command 0x07, by their bits in the mask.
const DATA: [&str; 19] = [
    "E803 4102 2602 AF00",
    "D007 4202 4C04 9CFE",
    "B80B 4302 8EF9 1F02",
    "E903 4B02 2702 B000",
    "D107 4C02 4D04 9BFE",
    "409C 4D02 8DF9 2002",
    "01000080 02010000 03000100 04000000 05000000 06010000",
    "00C0 01 05 0280 09 B0FF 09",
    "78563412 0100 0200 0300 FCFF 0500 0600 0700 0800 0900 0A00 0B00 0C00 0D000000 0E000000 0F000000 10000000",
    "81 42",
    "40DA1D31 80",
    "01 89",
    "04 40",
    "6079FE 393000",
    "00C8 0A 90",
    "E803 E903 EA03 2A00 0300",
    "EB03 EC03 ED03 2B00 0400",
    "D007 4202",
    "D107 4C02",
];

/// Those of 0x2F.
const PRECISE: [&str; 4] = [
    "112700 8B1600 7D1500 29F9FF 224E00 961600 06D5FF 010000 000080 A11600 A08601 FFFFFF",
    "112700 122700 132700",
    "A50100 1F0000",
    "8A1600 282D00 000080",
];

/// For setpoints, then for counters.
pub const PASSWORDS: [&str; 2] = ["3735928559", "3405691582"];

#[derive(Clone, Default)]
pub struct Journal {
    /// By index.
    pub records: Vec<Vec<u8>>,
    /// One of these goes to index 0 before each 0x1E.
    pub coming: Vec<Vec<u8>>,
    /// Once it has overflowed: the count, which has started again.
    pub restarted: Option<u16>,
    pub forbids_clearing: bool,
    /// It is silent to a read that begins at one of these indexes.
    pub ignored: std::ops::Range<usize>,
    cleared_at_minute: u8,
    fixed: Vec<Vec<u8>>,
}

#[derive(Default)]
pub struct Scripted {
    pub address: u16,
    pub baud: u32,
    pub identity: Vec<u8>,
    pub data: Vec<Vec<u8>>,
    pub setpoints: Vec<Vec<u8>>,
    pub logic: Vec<Vec<u8>>,
    pub config: Vec<u8>,
    pub profile: Vec<u8>,
    pub seasons: Vec<u8>,
    pub journals: BTreeMap<u8, Journal>,
    /// How many seconds its clock is ahead.
    pub drift: f64,
    /// "Returned data: none" may mean silence or an empty block.
    pub is_mute: bool,
    /// The outputs as last commanded, and a bit for each whose state it does not give.
    pub contacts: u8,
    pub unreported: u8,
    /// Each command with its nine parameters.
    pub heard: Vec<Vec<u8>>,
    passwords: Vec<Vec<u8>>,
    prepared: bool,
    unlocked: Option<u8>,
}

fn crc(block: &[u8]) -> [u8; 2] {
    let step = |crc: u16, _| if crc & 0x8000 == 0 { crc << 1 } else { crc << 1 ^ 0x9EB3 };
    block.iter().fold(0, |crc, byte| (0..8).fold(crc ^ u16::from(*byte) << 8, step)).to_be_bytes()
}

/// A journal's record with its checksum.
pub fn sealed(body: &[u8]) -> Vec<u8> {
    [body, &[255 - (body.iter().map(|byte| u32::from(*byte)).sum::<u32>() % 256) as u8]].concat()
}

fn is_read(request: &[u8]) -> bool {
    matches!(
        request,
        [0x03 | 0x08 | 0x18 | 0x1A | 0x1C | 0x1E | 0x1F | 0x2C | 0x2F | 0x31, ..] | [0x07, .., 0]
    )
}

impl Scripted {
    pub fn new() -> Self {
        Self {
            address: 1,
            baud: 9600,
            identity: unhex("6806 05 31 70 14 00 01 40E2"),
            data: DATA.map(unhex).into(),
            setpoints: (0..16)
                .map(|n| vec![n + 1, n & 1, n, 0x10, 0x80, 0x01, 0xCD, 0xAB])
                .collect(),
            logic: (0..4).map(|n| vec![1 << n, 0, 0x06, 0, 0, 0x80, 0x2C + n, 0x01]).collect(),
            config: unhex("EE 0180 A1 A2 A3 12 06 A4"),
            profile: unhex("03000200 0100 8403 0400 0A00"),
            seasons: unhex("03 05 02 0A 04 03"),
            journals: [0x04, 0x0E, 0x10].map(|code| (code, Journal::default())).into(),
            passwords: vec![unhex("EFBEADDE"), unhex("BEBAFECA")],
            ..Self::default()
        }
    }

    pub fn journal(&mut self, code: u8) -> &mut Journal {
        self.journals.get_mut(&code).unwrap()
    }

    pub fn written(&self) -> Vec<Vec<u8>> {
        self.heard.iter().filter(|request| !is_read(request)).cloned().collect()
    }

    /// `p[0]` is the command, and `p[1]` is P1.
    fn read(&mut self, p: &[u8], now: Civil) -> Option<Vec<u8>> {
        let word = |at: usize| usize::from(p[at]) + 256 * usize::from(p[at + 1]);
        let masked = |all: &[Vec<u8>], mask: usize| {
            (0..all.len())
                .filter(|bit| mask >> bit & 1 == 1)
                .flat_map(|bit| all[bit].clone())
                .collect()
        };
        Some(match p[..3] {
            [0x03, ..] => Vec::new(),
            [0x07, ..] => masked(&self.data, word(1) + 65_536 * usize::from(p[3])),
            [0x08, ..] => self.identity.clone(),
            [0x18, 0, _] => [&time::parts(time::shifted(now, self.drift))[..], &[0, 2, 1]].concat(),
            [0x18, 1, _] => unhex("19 0C 1F 17 3B 3A 00 03 00"),
            [0x18, 2, _] => unhex("19 0B 1E 08 07 06 00 07 00"),
            [0x1A, ..] => self.seasons.clone(),
            [0x1C, n, 0] => self.setpoints[usize::from(n)].clone(),
            [0x1C, n, 1] => self.logic[usize::from(n)].clone(),
            [0x1E, code, _] => {
                let journal = self.journal(code);
                journal.records.splice(..0, journal.coming.pop());
                journal.fixed = journal.records.clone();
                let held = journal.records.len() as u16;
                let size = journal.records.first().map_or(0, Vec::len);
                let counts = journal.restarted.map_or([held, 1000], |count| [count, held | 0x8000]);
                let rest = [size as u8, 25, 1, 2, 3, journal.cleared_at_minute, 5, 0, 4, 0];
                [
                    &counts.map(u16::to_le_bytes).concat()[..],
                    &rest,
                    &[u8::from(!journal.forbids_clearing)],
                ]
                .concat()
            }
            [0x1F, code, _] if self.journals[&code].ignored.contains(&word(2)) => return None,
            [0x1F, code, _] => {
                let records = self.journal(code).fixed.get(word(2)..)?;
                records[..word(4).min(records.len()).min(251 / records.first()?.len())].concat()
            }
            [0x2C, ..] => self.config.clone(),
            [0x2F, mask, _] => masked(&PRECISE.map(unhex), mask.into()),
            [0x31, ..] => self.profile.clone(),
            _ => return None,
        })
    }

    fn write(&mut self, p: &[u8], now: Civil) {
        let prepared = std::mem::take(&mut self.prepared);
        let unlocked = self.unlocked.take();
        let n = usize::from(p[1]);
        let allowed = |kind| prepared && unlocked == Some(kind);
        let now = time::seconds(now);
        match p[0] {
            0x01 => self.prepared = p[1] == 0xA5,
            0x02 if prepared && p[1..3] == self.address.to_le_bytes() => {
                self.address = u16::from_le_bytes([p[3], p[4]])
            }
            0x04 if prepared && p[2..6] == self.passwords[n - 1] => {
                self.passwords[n - 1] = p[6..].into()
            }
            0x05 if p[6..8] == [0x9C, 0x39] => {
                self.contacts = p[1];
                self.data[7][2] = p[1] & !self.unreported;
            }
            0x06 if p[1..5] == self.passwords[usize::from(p[5])] => {
                (self.prepared, self.unlocked) = (prepared, Some(p[5]))
            }
            0x07 => self.data[7][if p[9] == 1 { 6 } else { 9 }] = 0,
            0x12 if allowed(0) => self.setpoints[n] = p[2..].into(),
            0x13 if p[1..5] == self.passwords[1] => self.data[6][..16].fill(0),
            0x14 if p[1..5] == self.passwords[1] => self.data[6][16..].fill(0),
            0x15 if prepared && n < 6 => self.baud = 38_400 >> n,
            0x15 if prepared => self.baud = [38_400, 57_600, 115_200][n - 0x11],
            0x16 => self.data[8][..4].copy_from_slice(&p[1..5]),
            0x17 => {
                self.drift =
                    time::seconds(time::from_parts(p[1..7].try_into().unwrap()).unwrap()) - now
            }
            0x19 => self.seasons = p[1..7].into(),
            0x1B => self.drift = ((now + self.drift) / 60.0).round() * 60.0 - now,
            0x1D if prepared && p[2..6] == self.passwords[1] => {
                *self.journal(p[1]) = Journal {
                    cleared_at_minute: self.journal(p[1]).cleared_at_minute + 1,
                    ..Journal::default()
                }
            }
            0x2B if prepared => {
                let fields = [(0x01, 1), (0x01, 2), (0x01, 6), (0x10, 7)];
                fields
                    .iter()
                    .filter(|(bit, _)| p[1] & bit != 0)
                    .for_each(|(_, at)| self.config[*at] = p[at + 1]);
            }
            0x2E if allowed(0) => self.logic[n] = p[2..].into(),
            0x30 if allowed(1) && n == 1 => self.profile[..8].copy_from_slice(&p[2..]),
            0x30 if allowed(1) && n == 2 => self.profile[8..].copy_from_slice(&p[2..6]),
            0x32 => self.data[11][1] |= 0x80,
            0x33 => self.data[11][1] &= 0x7F,
            _ => {}
        }
    }
}

impl Simulator for Scripted {
    fn line(&self) -> Line {
        Line { baud: self.baud, format: Format::N1 }
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        assert_eq!((&bytes[..4], &bytes[16..]), (&[0x05, 0x64, 0, 0][..], &crc(&bytes[2..16])[..]));
        let request = &bytes[6..16];
        let address = self.address.to_le_bytes();
        let is_broadcast = bytes[4..6] == [0xFF, 0];
        assert!(request[0] == 0x03 || is_broadcast == (request[0] == 0x1B));
        if bytes[4..6] != address && !is_broadcast {
            return Vec::new();
        }
        self.heard.push(request.into());
        let mut data = self.read(request, now);
        if !is_read(request) {
            self.write(request, now);
            data = data.or((!self.is_mute && !is_broadcast).then(Vec::new));
        }
        let Some(mut data) = data else { return Vec::new() };
        // Unused bytes may hold anything.
        data.resize(data.len().max(10), 0x5A);
        let body = [&[data.len() as u8 + 4, 0][..], &address, &data].concat();
        [0x05, 0x64]
            .into_iter()
            .chain(body.chunks(14).flat_map(|block| [block, &crc(block)].concat()))
            .collect()
    }
}
