//! Files are laid out here from the document, without the writer.

mod coverage;
mod damage;
mod sound;

use super::{open, save};
use crate::device::{Capture, Device, Opened};
use crate::drivers::tv7::Tv7;
use crate::testing::tv7::*;
use std::ops::Range;

/// A file under construction.
#[derive(Clone)]
struct File {
    bytes: Vec<u8>,
    wire_order: bool,
    integer: fn(u32) -> [u8; 4],
    /// Where each segment starts.
    descriptors: Vec<usize>,
}

impl File {
    fn new() -> Self {
        Self::ordered(false, u32::to_le_bytes)
    }

    fn ordered(wire_order: bool, integer: fn(u32) -> [u8; 4]) -> Self {
        let empty = Self { bytes: Vec::new(), wire_order, integer, descriptors: Vec::new() };
        empty.raw([0, 21, 777, 0], b"START TV7 DATA FILE\r\n")
    }

    fn raw(mut self, descriptor: [u32; 4], body: &[u8]) -> Self {
        self.descriptors.push(self.bytes.len());
        self.bytes.extend(descriptor.into_iter().flat_map(self.integer));
        self.bytes.extend(body);
        self
    }

    fn segment(self, kind: u32, extra: u32, registers: Range<u16>, elements: &[Image]) -> Self {
        let order = if self.wire_order { Image::in_wire_order } else { Image::in_memory_order };
        let body: Vec<u8> =
            elements.iter().flat_map(|element| order(element, registers.clone())).collect();
        self.raw([kind, 2 * registers.len() as u32, elements.len() as u32, extra], &body)
    }

    fn info(self) -> Self {
        self.segment(1, 0, 0..19, &[Meter::new().image])
    }

    /// Records as long as real ones. The heat of each is its hour.
    fn hourly(self, hours: impl IntoIterator<Item = u8>) -> Self {
        let records: Vec<_> =
            hours.into_iter().map(|hour| interval_record([1, 3, 25, hour], hour.into())).collect();
        self.segment(12, 0, 2740..2849, &records)
    }

    fn events(self, kind: u32, first_index: u32, records: &[Vec<u8>]) -> Self {
        let images: Vec<_> =
            records.iter().map(|record| Image::default().bytes(0, record).clone()).collect();
        self.segment(kind, first_index, 0..8, &images)
    }

    fn end(self) -> Vec<u8> {
        self.raw([65_535, 19, 777, 0], b"END TV7 DATA FILE\r\n").bytes
    }
}

/// What a file gives, and what is said of it.
#[track_caller]
fn opened(file: &[u8]) -> (Capture, String) {
    let Opened { capture, notices } = open(file).unwrap();
    (capture, notices.iter().map(|notice| notice.text.en()).collect::<Vec<_>>().join(" "))
}

#[track_caller]
fn sound(file: &[u8]) -> Capture {
    let (capture, said) = opened(file);
    assert_eq!(said, "");
    capture
}

#[track_caller]
fn refusal(file: &[u8]) -> String {
    open(file).unwrap_err().en().to_owned()
}

fn plain_events(codes: Range<u16>) -> Vec<Vec<u8>> {
    codes.map(|code| event(code, code, [0; 4], [0; 4])).collect()
}

#[track_caller]
fn assert_same_on_screen(found: &Capture, expected: &Capture) {
    for page in Tv7.about().pages {
        assert_eq!(Tv7.page(page.id, found), Tv7.page(page.id, expected), "{}", page.id);
    }
    for archive in Tv7.about().archives {
        assert_eq!(Tv7.table(archive.id, found), Tv7.table(archive.id, expected), "{}", archive.id);
    }
}
