//! A relay laid out by hand from the document. It shares no table and no codec with the driver, and its clock stands.

use crate::device::simulator::Simulator;
use crate::link::{Format, Line};
use crate::model::Civil;
use crate::testing::unhex;
use std::collections::BTreeMap;

/// Ua, Ub, Uc; Ia, Ib, Ic; leakage.
const MEASURED: &str = "00EA 00E7 0105  062B 0620 0611  0007";
/// Power; energy; motor hours.
const TOTALS: &str = "039A  0102030405  01020304";
const FACTORS: &str = "03E9 03EA 03EB 03EC 03ED 03EE 03EF";

type Hook = Box<dyn FnMut(&mut Paper, u8, &[u8]) -> bool>;

pub struct Paper {
    /// The data of the replies to commands 1, 2 and 7: the document's byte `n` is at `n - 7`.
    pub current: Vec<u8>,
    pub config: Vec<u8>,
    pub account: Vec<u8>,
    pub log: Vec<Vec<u8>>,
    pub registers: BTreeMap<u16, u16>,
    /// The only length of command 3 that it takes. With `None` it takes any, as if it were 79.
    pub takes: Option<usize>,
    hook: Option<Hook>,
}

/// A record of the log at this minute and second of 09:00 on 31 December 2025, both in BCD.
pub fn record(minute: u8, second: u8, state: u8, tripped: u8) -> Vec<u8> {
    [vec![7, second, minute, 0x09, 0x31, 0x12, 0x25, state, tripped], unhex(MEASURED), vec![210]]
        .concat()
}

pub fn summed(mut frame: Vec<u8>) -> Vec<u8> {
    frame.extend(frame.iter().map(|byte| u16::from(*byte)).sum::<u16>().to_be_bytes());
    frame
}

pub fn sealed(mut frame: Vec<u8>) -> Vec<u8> {
    frame.extend(crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(&frame).to_le_bytes());
    frame
}

impl Paper {
    /// Stopped by the overload protection, with flags set in the spare bits of its clock.
    pub fn new() -> Self {
        let timers = "91 02 03 016A 05 0207 08 09";
        let current = format!(
            "00  D8 D9 D1 02 10 02 26  A5 81 00  81 04 20  {MEASURED} 57  02 03 22  {timers} {TOTALS}"
        );
        let limits = "00AA 96  0104 1E  0F 33  0190 012C  14 34  0640 0258  2328 05  0015 03";
        // "Насос", a zero and leftovers; "Цех №2" and spaces.
        let names = "CDE0F1EEF1 00 FF98 0102030405060708  D6E5F5 20 B932 20202020202020202020";
        let mut relay = Self {
            current: unhex(&current),
            config: unhex(&format!("05  {limits}  36 B5 0C  {FACTORS}  {names}  FE 07 09 05")),
            account: unhex("01020304 0105 0011 0102030405  30 15 08 29 02 24"),
            log: vec![record(0x20, 0x15, 0x80, 0x20), record(0x10, 0x00, 0x81, 0)],
            registers: BTreeMap::new(),
            takes: Some(79),
            hook: None,
        };
        relay.put(
            256,
            &unhex("D8D9 D102 1002 26A5  0102 0304 0105 0011 0012 D687  3015 0829 0224  1520 0931 1225 FF20"),
        );
        relay.put(280, &unhex(&format!("0220 {MEASURED} 039A FF57 0203 0022")));
        let limits = "00AA 0096 0104 001E 0F33 0190 012C 1434 0640 0258 2328 0005 0015 0003";
        relay.put(512, &unhex(&format!("{limits} 36B5 {FACTORS}")));
        relay
    }

    /// Makes its account agree with its log.
    pub fn count_one_trip(&mut self) {
        self.account[14 - 7] = 1;
    }

    pub fn put(&mut self, first: u16, bytes: &[u8]) {
        self.registers.extend(
            (first..).zip(bytes.chunks(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]]))),
        );
    }

    /// Runs `hook` with each ELPBUS command and its data. Unless it gives `true`, the request is lost.
    pub fn before(&mut self, hook: impl FnMut(&mut Paper, u8, &[u8]) -> bool + 'static) {
        self.hook = Some(Box::new(hook));
    }

    fn elpbus(&mut self, command: u8, data: &[u8]) -> Option<Vec<u8>> {
        Some(match (command, data) {
            (0, []) => vec![self.config[0]],
            (0, [speed]) => {
                // The reply comes at a speed at which nobody listens yet.
                self.config[0] = *speed;
                return None;
            }
            (1, [0]) => self.current.clone(),
            (2, []) => self.config.clone(),
            (3, [0, ..]) if self.takes.is_none_or(|length| length == data.len()) => {
                self.config[1..74].copy_from_slice(&data[self.takes.unwrap_or(79) - 77..][..73]);
                vec![0]
            }
            (4, [special, clock @ .., seasons]) => {
                self.current[1..10].copy_from_slice(&[clock, &[*special, *seasons]].concat());
                Vec::new()
            }
            (5, []) => {
                self.current[13] = 0;
                Vec::new()
            }
            (6, [block]) => {
                let mut all = self.log.concat();
                all.resize(1200.max(all.len()), 0);
                all.resize(2400, 0xFF);
                [data, &all[240 * usize::from(*block)..][..240]].concat()
            }
            (7, []) => self.account.clone(),
            (8, []) => {
                self.account = [vec![0; 13], unhex("00 00 12 10 02 26")].concat();
                self.account.clone()
            }
            (15, []) => b"BKZE-1M.0211    ".into(),
            (100, []) => unhex("05"),
            (101, []) => unhex("80 01 02"),
            (102, []) => unhex(&format!("04 04 08 {MEASURED} D2")),
            (103, []) => unhex(&format!("10 00 40 {MEASURED} 57 {TOTALS}")),
            (165, [_, clock @ ..]) => {
                self.current[1..8].copy_from_slice(clock);
                return None;
            }
            _ => return None,
        })
    }

    fn elpmbr(&mut self, pdu: &[u8]) -> Option<Vec<u8>> {
        let [start, count] = [1, 3].map(|at| u16::from_be_bytes([pdu[at], pdu[at + 1]]));
        let held =
            (start..start + count).map(|at| self.registers.get(&at).map(|word| word.to_be_bytes()));
        let held = held.collect::<Option<Vec<_>>>()?.concat();
        match (pdu[0], start, count) {
            (3, ..) => return Some([vec![3, held.len() as u8], held].concat()),
            (16, 256, 4) | (16, 512.., _) => self.put(start, &pdu[6..]),
            (16, 280, 1) if pdu[6..] == [0, 0] => self.put(280, &[held[0], 0]),
            _ => return None,
        }
        Some(pdu[..5].into())
    }
}

impl Simulator for Paper {
    fn line(&self) -> Line {
        let bauds = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115_200];
        Line { baud: bauds[usize::from(self.config[0])], format: Format::N1 }
    }

    fn receive(&mut self, frame: &[u8], _: Civil) -> Vec<u8> {
        let body = &frame[..frame.len() - 2];
        let reply = match *body {
            [170, 6, 0, 54, command, length, ref data @ ..]
            | [170, 0, 0, 0, command @ 165, length, ref data @ ..] => {
                assert_eq!((&summed(body.into())[..], usize::from(length)), (frame, data.len()));
                let mut hook = self.hook.take();
                let is_heard = hook.as_mut().is_none_or(|hook| hook(self, command, data));
                self.hook = hook;
                let reply = if is_heard { self.elpbus(command, data) } else { None };
                reply.map(|data| summed([&body[..5], &[data.len() as u8], &data].concat()))
            }
            [7, ref pdu @ ..] => {
                assert_eq!(sealed(body.into()), frame);
                self.elpmbr(pdu).map(|pdu| sealed([vec![7], pdu].concat()))
            }
            _ => None,
        };
        reply.unwrap_or_default()
    }
}
