//! A station at address 1 with the default field sizes, laid out from the document. It shares no code with the driver.

use crate::device::simulator::Simulator;
use crate::drivers::pc6806::ABOUT;
use crate::link::Line;
use crate::model::Civil;
use crate::testing::unhex;
use std::collections::{BTreeMap, VecDeque};

/// How a station ends a file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Ending {
    #[default]
    AsPrinted,
    /// It has nothing to say once the last section is acknowledged.
    Silence,
    SectionNotReady,
    /// The last section's last segment ends the file, and has the file's sum.
    WithLastSection,
    /// It sends only this many of the file's segments, and not the end of their section.
    SilenceAfter(usize),
    /// It ends the file in due form after this many sections.
    EndAfterSection(usize),
}

#[derive(Default)]
pub struct Scripted {
    /// The ASDUs that answer an interrogation, by its type and qualifier.
    pub groups: BTreeMap<(u8, u8), Vec<Vec<u8>>>,
    /// What a single read gives: the type and the element.
    pub objects: BTreeMap<u16, (u8, Vec<u8>)>,
    pub events: VecDeque<Vec<u8>>,
    pub answers: VecDeque<Vec<u8>>,
    /// Every ASDU taken.
    pub heard: Vec<Vec<u8>>,
    /// An ASDU that begins so is mirrored with this cause, or with 0 acknowledged and ignored.
    pub refuses: Option<(Vec<u8>, u8)>,
    /// Whether it sends E5 where it may.
    pub is_terse: bool,
    /// The function under which it ignores a read.
    pub deaf_to: Option<u8>,
    /// Whether a read that rides on a poll is answered only in the next.
    pub reads_late: bool,
    /// So many more replies carry DFC.
    pub full_for: u32,
    pub outputs: [u8; 4],
    /// The code of a double command that it takes for "on". It pulses until the next look at its outputs.
    /// With `None`, no pulse is ever seen.
    pub double_on: Option<u8>,
    /// Group 5 as it is once a double command has been executed.
    pub position_after: Option<&'static str>,
    pulsing: Option<usize>,
    /// By name, each file's sections, which are lists of segments.
    pub files: BTreeMap<u8, Vec<Vec<Vec<u8>>>>,
    /// So many more sections end with a wrong sum.
    pub bad_sections: u32,
    pub has_bad_file_sum: bool,
    pub ending: Ending,
    segments: VecDeque<Vec<u8>>,
    is_sending: bool,
    last: Option<(u8, Vec<u8>)>,
}

pub fn total(bytes: &[u8]) -> u8 {
    (bytes.iter().map(|byte| u32::from(*byte)).sum::<u32>() % 256) as u8
}

fn with_cause(asdu: &[u8], cause: u8) -> Vec<u8> {
    [&asdu[..2], &[cause], &asdu[3..]].concat()
}

fn length(bytes: &[u8]) -> Vec<u8> {
    bytes.len().to_le_bytes()[..3].to_vec()
}

impl Scripted {
    pub fn new() -> Self {
        let mut station = Self::default();
        station.group(
            36,
            "07 85 24 01 0020 00006806 00 05023114 00 40E20100 00 DEC0175A 00 0DF0AD0B 00",
        );
        station.group(21, "0B 81 15 01 0002 410200");
        for (objects, kind, element) in [
            (0x800..0x805, 11, "0100 00"),
            (0x810..0x816, 11, "0100 00"),
            (0x816..0x81A, 11, "0000 00"),
            (0x840..0x844, 7, "01000100 00"),
            (0x844..0x845, 1, "01"),
            (0x860..0x880, 7, "00000000 00"),
            (0x890..0x898, 7, "00000000 00"),
            (0x1200..0x128C, 11, "0200 00"),
            (0x2200..0x228C, 11, "0000 00"),
        ] {
            station.objects.extend(objects.map(|object| (object, (kind, unhex(element)))));
        }
        station
    }

    /// `asdus` has `|` between them.
    pub fn group(&mut self, qualifier: u8, asdus: &str) {
        self.groups.insert(
            (if qualifier < 20 { 101 } else { 100 }, qualifier),
            asdus.split('|').map(unhex).collect(),
        );
    }

    /// Gives the cause for refusing it, if any.
    fn take(&mut self, asdu: &[u8]) -> Option<u8> {
        self.heard.push(asdu.to_vec());
        self.is_sending = false;
        if let Some((_, cause)) = self.refuses.as_ref().filter(|(start, _)| asdu.starts_with(start))
        {
            return Some(*cause).filter(|cause| *cause != 0);
        }
        let kind = asdu[0];
        let object = u16::from_le_bytes([asdu[4], asdu[5]]);
        let element = &asdu[6..];
        match (kind, element) {
            (100 | 101, &[qualifier]) => {
                let outputs = (qualifier == 24)
                    .then(|| [unhex("01 84 18 01 C002"), self.outputs.into()].concat());
                if let Some(output) = self.pulsing.take_if(|_| qualifier == 24) {
                    self.outputs[output] = 0;
                }
                let data = self.groups.get(&(kind, qualifier)).cloned().unwrap_or_default();
                self.answers.extend(
                    [with_cause(asdu, 7)]
                        .into_iter()
                        .chain(data)
                        .chain(outputs)
                        .chain([with_cause(asdu, 10)]),
                );
                return None;
            }
            (102, _) => {
                let Some((kind, element)) = self.objects.get(&object) else { return Some(47) };
                self.answers.push_back([&[*kind, 1, 5, 1], &asdu[4..6], element].concat());
                return None;
            }
            (122 | 124, &[name, 0, section, qualifier]) => {
                return self.transfer(asdu, name, section, qualifier);
            }
            (103, _) => {
                self.answers.push_back(unhex("67 01 07 01 0000 D5DD 22 0B 4A 02 1A"));
                return None;
            }
            (45, &[command @ ..0x80]) if object == 0x844 => {
                _ = self.objects.insert(object, (1, vec![command & 1]))
            }
            (45, &[command @ ..0x80]) => self.outputs[usize::from(object - 0x12C0)] = command & 1,
            (46, &[command @ ..0x80]) => {
                let first = 2 * usize::from(object - 0x12F0);
                self.pulsing = self.double_on.map(|on| first + usize::from(command & 3 == on));
                if let Some(output) = self.pulsing {
                    self.outputs[output] = 1;
                }
                if let Some(position) = self.position_after {
                    self.group(25, position);
                }
            }
            (49, &[low, high, 0]) | (111, &[low, high, _]) => {
                _ = self.objects.insert(object, (11, vec![low, high, 0]))
            }
            (51, _) => _ = self.objects.insert(object, (7, [element, &[0]].concat())),
            _ => {}
        }
        self.answers.push_back(with_cause(asdu, 7));
        None
    }

    fn transfer(&mut self, asdu: &[u8], name: u8, section: u8, qualifier: u8) -> Option<u8> {
        if name == 0 {
            for (place, (name, file)) in (1..).zip(&self.files) {
                let status = if place == self.files.len() { 0x20 } else { 0 };
                let entry = [
                    vec![0x7E, 1, 5, 1, *name, 0x30, *name, 0],
                    length(&file.concat().concat()),
                    vec![status],
                ];
                self.answers.push_back([entry.concat(), unhex("0000 00 00 01 01 1A")].concat());
            }
            return self.files.is_empty().then_some(47);
        }
        let Some(file) = self.files.get(&name).cloned() else { return Some(47) };
        let about = |kind, rest: &[u8]| [&[kind, 1, 13, 1, name, 0x30, name, 0], rest].concat();
        let next = match (asdu[0], qualifier) {
            (122, 1) => {
                self.answers
                    .push_back(about(120, &[length(&file.concat().concat()), vec![0]].concat()));
                return None;
            }
            (122, 2) => 1,
            (124, 3) => section + 1,
            (124, 4) => section,
            (122, _) => {
                self.is_sending = qualifier == 6;
                return None;
            }
            _ => {
                self.answers.push_back(asdu.to_vec());
                return None;
            }
        };
        let file = match self.ending {
            Ending::EndAfterSection(count) => &file[..count.min(file.len())],
            _ => &file,
        };
        let Some(records) = file.get(usize::from(next) - 1) else {
            let sum = total(&file.concat().concat()) ^ u8::from(self.has_bad_file_sum);
            self.answers.extend(match self.ending {
                Ending::Silence | Ending::WithLastSection => None,
                Ending::SectionNotReady => Some(about(121, &[next, 0, 0, 0, 0x80])),
                _ => Some(about(123, &[section, 1, sum])),
            });
            return None;
        };
        let sum = total(&records.concat()) ^ u8::from(self.bad_sections > 0);
        self.bad_sections = self.bad_sections.saturating_sub(1);
        let segments = records
            .iter()
            .map(|record| about(125, &[&[next, record.len() as u8], &record[..]].concat()));
        let end = match self.ending {
            Ending::WithLastSection if usize::from(next) == file.len() => {
                [next, 1, total(&file.concat().concat())]
            }
            _ => [next, 3, sum],
        };
        self.segments = segments.chain([about(123, &end)]).collect();
        if let Ending::SilenceAfter(count) = self.ending {
            self.segments
                .truncate(count.saturating_sub(file[..usize::from(next) - 1].concat().len()));
        }
        self.answers
            .push_back(about(121, &[vec![next], length(&records.concat()), vec![0]].concat()));
        None
    }

    fn answer(&mut self, function: u8, asdu: &[u8]) -> (u8, Vec<u8>) {
        let is_ignored = asdu.is_empty() || (asdu[0] == 102 && self.deaf_to == Some(function));
        if !is_ignored && let Some(cause) = self.take(asdu) {
            return (if function == 3 { 1 } else { 9 }, with_cause(asdu, cause));
        }
        let data = match function {
            0 | 3 => return (0, Vec::new()),
            9 => return (11, Vec::new()),
            10 => self.events.pop_front(),
            _ if self.reads_late && !asdu.is_empty() => None,
            _ => self
                .answers
                .pop_front()
                .or_else(|| self.is_sending.then(|| self.segments.pop_front())?)
                .or_else(|| self.events.pop_front()),
        };
        data.map_or((9, Vec::new()), |data| (8, data))
    }
}

impl Simulator for Scripted {
    fn line(&self) -> Line {
        ABOUT.dialects[1].defaults().transport.line().unwrap()
    }

    fn receive(&mut self, frame: &[u8], _: Civil) -> Vec<u8> {
        let body = &frame[if frame[0] == 0x10 { 1 } else { 4 }..frame.len() - 2];
        assert_eq!(frame[frame.len() - 2..], [total(body), 0x16]);
        let [control, 1, ref asdu @ ..] = *body else { return Vec::new() };
        let is_counted = control & 0x10 != 0;
        if let Some((_, reply)) =
            self.last.as_ref().filter(|(bit, _)| is_counted && *bit == control & 0x20)
        {
            return reply.clone();
        }
        assert!(asdu.is_empty() || self.full_for == 0, "an ASDU was sent to a full station");
        let (function, data) = self.answer(control & 0x0F, asdu);
        self.full_for = self.full_for.saturating_sub(1);
        let flags = if self.events.is_empty() { 0 } else { 0x20 }
            | if self.full_for > 0 { 0x10 } else { 0 };
        let body = [vec![function | flags, 1], data].concat();
        let reply = match body[..] {
            [0 | 9, _] if self.is_terse => vec![0xE5],
            [control, _] => vec![0x10, control, 1, total(&body), 0x16],
            _ => [
                &[0x68, body.len() as u8, body.len() as u8, 0x68],
                &body[..],
                &[total(&body), 0x16],
            ]
            .concat(),
        };
        if is_counted || control == 0x40 {
            self.last = Some((control & 0x20, reply.clone()));
        }
        reply
    }
}
