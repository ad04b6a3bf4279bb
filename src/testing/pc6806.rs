//! Transducers that read their documents otherwise than we do. They share no code and no table with the driver.

use super::unhex;
use crate::device::simulator::Simulator;
use crate::link::{Format, Line};
use crate::model::Civil;
use std::collections::VecDeque;

/// On FT3 at address 1, with the serial number 123456. Phase A has 57.7 V.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ft3Unit {
    pub is_crc_low_first: bool,
    pub has_short_mask: bool,
    /// With a short mask: it is silent when the third byte is not zero.
    pub is_strict: bool,
}

impl Ft3Unit {
    fn crc(&self, block: &[u8]) -> [u8; 2] {
        let step = |crc: u16, _| if crc & 0x8000 == 0 { crc << 1 } else { crc << 1 ^ 0x9EB3 };
        let crc = block.iter().fold(0, |crc, byte| (0..8).fold(crc ^ u16::from(*byte) << 8, step));
        if self.is_crc_low_first { crc.to_le_bytes() } else { crc.to_be_bytes() }
    }

    fn structures(&self, mask: &[u8]) -> Vec<u8> {
        let lengths = [8, 8, 8, 8, 8, 8, 24, 10, 44, 2, 5, 2, 2, 6, 4, 10, 10, 4, 4];
        let bits = 0..if self.has_short_mask { 16 } else { 19 };
        let asked = bits.filter(|bit| mask[bit / 8] >> (bit % 8) & 1 == 1);
        let structure = |bit: usize| match bit {
            0 => unhex("E803 4102 2602 AF00"),
            _ => vec![1; lengths[bit]],
        };
        asked.flat_map(structure).collect()
    }
}

impl Simulator for Ft3Unit {
    fn line(&self) -> Line {
        Line { baud: 9600, format: Format::N1 }
    }

    fn receive(&mut self, bytes: &[u8], _: Civil) -> Vec<u8> {
        let [0x05, 0x64, 0, 0, 1 | 255, 0, ref request @ ..] = *bytes else { return Vec::new() };
        if request[10..] != self.crc(&bytes[2..16]) {
            return Vec::new();
        }
        let mut data = match request[0] {
            0x03 | 0x18 | 0x2F => Vec::new(),
            0x07 if self.is_strict && request[3] != 0 => return Vec::new(),
            0x07 if request[9] == 0 => self.structures(&request[1..4]),
            0x08 => unhex("6806 05 31 70 14 00 01 40E2"),
            other => panic!("command {other:02X} was not expected"),
        };
        data.resize(data.len().max(10), 0);
        let body = [&[data.len() as u8 + 4, 0, 1, 0][..], &data].concat();
        let blocks = body.chunks(14).flat_map(|block| [block, &self.crc(block)].concat());
        [0x05, 0x64].into_iter().chain(blocks).collect()
    }
}

/// What a station does with an ASDU that it cannot read, or that has another common address.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Misread {
    Refuses,
    Ignores,
}

/// On IEC 101 at link address 1, with the serial number 123456. Phases A to C have 57.7 to 57.9 V, each in its own
/// ASDU, and the active energy is 123456789 Wh.
#[derive(Clone, Debug)]
pub struct IecStation {
    pub format: Format,
    /// Of the link address, the cause, the common address and the object address.
    pub sizes: [usize; 4],
    pub common: u16,
    pub answers_global_address: bool,
    pub misread: Misread,
    pub is_high_word_first: bool,
    /// Confirmations and terminations go in class 1. Data always go in class 2.
    pub confirms_in_class_1: bool,
    /// Whether its acknowledgement of a request already says that class 1 has something.
    pub is_prompt: bool,
    pub model: u32,
    /// The four bytes of each command of type 51, as they came.
    pub written: Vec<Vec<u8>>,
    pub classes: [VecDeque<Vec<u8>>; 2],
}

fn little(number: u32, size: usize) -> Vec<u8> {
    number.to_le_bytes()[..size].to_vec()
}

impl IecStation {
    pub fn new() -> Self {
        Self {
            format: Format::E1,
            sizes: [1, 1, 1, 2],
            common: 1,
            answers_global_address: true,
            misread: Misread::Refuses,
            is_high_word_first: false,
            confirms_in_class_1: false,
            is_prompt: true,
            model: 0x0668,
            written: Vec::new(),
            classes: Default::default(),
        }
    }

    pub fn asdu(&self, kind: u8, cause: u8, object: u32, element: &[u8]) -> Vec<u8> {
        let [_, cause_size, common_size, object_size] = self.sizes;
        let cause = little(cause.into(), cause_size);
        let common = little(self.common.into(), common_size);
        [&[kind, 1][..], &cause, &common, &little(object, object_size), element].concat()
    }

    /// With its byte of quality.
    fn wide(&self, value: u32) -> Vec<u8> {
        let [a, b, c, d] = value.to_le_bytes();
        if self.is_high_word_first { vec![c, d, a, b, 0] } else { vec![a, b, c, d, 0] }
    }

    fn data(&self, kind: u8, qualifier: u8) -> Vec<Vec<u8>> {
        let identity = |(object, value)| self.asdu(7, 36, object, &self.wide(value));
        let voltage =
            |phase: u8| self.asdu(11, 21, 0x200 + u32::from(phase), &[0x41 + phase, 2, 0]);
        match (kind, qualifier) {
            (100, 36) => {
                (0x2000..).zip([self.model << 16, 0x1431_0205, 123_456]).map(identity).collect()
            }
            (100, 21) => (0..3).map(voltage).collect(),
            (101, 1) => vec![self.asdu(15, 38, 0x23A, &self.wide(123_456_789))],
            _ => Vec::new(),
        }
    }

    fn take(&mut self, asdu: &[u8]) {
        let [_, cause_size, common_size, object_size] = self.sizes;
        let kind = asdu[0];
        let class = usize::from(!self.confirms_in_class_1);
        let head = 2 + cause_size + common_size + object_size;
        let element_length = match kind {
            100 | 101 => 1,
            102 => 0,
            51 => 4,
            other => panic!("type {other} was not expected"),
        };
        let is_ours = |common: &[u8]| {
            common == little(self.common.into(), common_size)
                || (self.answers_global_address && common.iter().all(|byte| *byte == 0xFF))
        };
        if asdu.len() != head + element_length || !is_ours(&asdu[2 + cause_size..][..common_size]) {
            if self.misread == Misread::Refuses {
                self.classes[class].push_back([&asdu[..2], &[0x40 | 46], &asdu[3..]].concat());
            }
            return;
        }
        let object =
            u32::from(u16::from_le_bytes([asdu[head - object_size], asdu[head - object_size + 1]]));
        let element = &asdu[head..];
        let [confirmation, termination] =
            [7, 10].map(|cause| self.asdu(kind, cause, object, element));
        match kind {
            102 => self.classes[1].push_back(self.asdu(7, 5, object, &self.wide(0x0601_8001))),
            51 => {
                self.written.push(element.to_vec());
                self.classes[class].push_back(confirmation);
            }
            _ => {
                let data = self.data(kind, element[0]);
                self.classes[class].push_back(confirmation);
                self.classes[1].extend(data);
                self.classes[class].push_back(termination);
            }
        }
    }
}

impl Simulator for IecStation {
    fn line(&self) -> Line {
        Line { baud: 9600, format: self.format }
    }

    fn receive(&mut self, frame: &[u8], _: Civil) -> Vec<u8> {
        let total = |bytes: &[u8]| bytes.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte));
        let address = little(1, self.sizes[0]);
        let body = match frame {
            [0x10, body @ .., _, 0x16] if body.len() == 1 + address.len() => body,
            [0x68, _, _, 0x68, body @ .., _, 0x16] => body,
            _ => return Vec::new(),
        };
        let Some(asdu) = body[1..].strip_prefix(&address[..]) else { return Vec::new() };
        if !asdu.is_empty() {
            self.take(asdu);
        }
        let asked = body[0] & 0x0F;
        let (function, data) = match asked {
            0 | 3 => (0, Vec::new()),
            9 => (11, Vec::new()),
            _ => self.classes[usize::from(asked - 10)]
                .pop_front()
                .map_or((9, Vec::new()), |data| (8, data)),
        };
        let has_urgent = !self.classes[0].is_empty() && (self.is_prompt || asked != 3);
        let body = [&[function | u8::from(has_urgent) << 5][..], &address, &data].concat();
        let length = body.len() as u8;
        let head = if data.is_empty() { vec![0x10] } else { vec![0x68, length, length, 0x68] };
        [&head[..], &body, &[total(&body), 0x16]].concat()
    }
}
