//! Frames, ASDUs and times laid out by hand from the standard.

use super::asdu::Content;
use super::frame::Frame;
use super::{Asdu, Object, Sizes, time};
use crate::protocol::Cut;
use crate::testing::{seeded, unhex};
use jiff::civil::date;
use proptest::collection::vec;
use proptest::prelude::*;

const SMALL: Sizes = Sizes { link: 1, common: 1, cause: 1, object: 2 };
const LARGE: Sizes = Sizes { link: 2, common: 2, cause: 2, object: 3 };

fn addressed(control: u8, address: u16, asdu: &str) -> Frame {
    Frame::Addressed { control, address, asdu: unhex(asdu) }
}

fn decoded(hex: &str) -> Asdu {
    Asdu::decode(&unhex(hex), SMALL).unwrap()
}

fn objects(listed: &[(u32, &str)]) -> Vec<Object> {
    listed.iter().map(|(address, hex)| Object { address: *address, element: unhex(hex) }).collect()
}

#[test]
fn frames_go_both_ways_and_are_partial_until_their_last_byte() {
    for (size, hex, frame) in [
        (1, "E5", Frame::Single),
        (1, "10 49 01 4A 16", addressed(0x49, 1, "")),
        (2, "10 7B 34 12 C1 16", addressed(0x7B, 0x1234, "")),
        (
            1,
            "68 09 09 68 73 01 64 01 06 01 00 00 14 F4 16",
            addressed(0x73, 1, "64 01 06 01 0000 14"),
        ),
        (2, "68 06 06 68 08 02 01 E5 16 68 6E 16", addressed(0x08, 0x0102, "E5 16 68")),
    ] {
        let bytes = unhex(hex);
        assert_eq!(frame.encode(size), bytes);
        assert_eq!(Frame::cut(&bytes.repeat(2), size), Cut::Whole(bytes.len(), frame));
        (0..bytes.len()).for_each(|end| {
            assert_eq!(Frame::cut(&bytes[..end], size), Cut::Partial, "{hex} to {end}")
        });
    }
}

#[test]
fn damaged_frames_are_not_taken() {
    for hex in ["10 49 01 4B 16", "10 49 01 4A 17", "68 03 03 68 08 01 64 6E 16"] {
        assert_eq!(Frame::cut(&unhex(hex), 1), Cut::Corrupt, "{hex}");
    }
    for hex in ["00", "A2", "68 03 04", "68 03 03 69", "68 01 01 68 08 08 16"] {
        assert_eq!(Frame::cut(&unhex(hex), 1), Cut::Foreign, "{hex}");
    }
}

#[test]
fn every_field_takes_its_chosen_size() {
    let command = |common| Asdu::new(45, 6, common, 0x12C1, &[0x8D]);
    for (sizes, hex, asdu) in [
        (SMALL, "2D 01 06 07 C112 8D", command(7)),
        (LARGE, "2D 01 0600 0703 C11200 8D", command(0x307)),
    ] {
        assert_eq!(asdu.encode(sizes), unhex(hex));
        assert_eq!(Asdu::decode(&unhex(hex), sizes), Some(asdu));
        assert_eq!(Asdu::decode(&unhex(hex), if sizes == SMALL { LARGE } else { SMALL }), None);
    }
}

#[test]
fn objects_come_listed_or_in_sequence() {
    assert_eq!(
        decoded("0B 82 15 01 0002 410200 420280").objects,
        objects(&[(0x200, "410200"), (0x201, "420280")])
    );
    assert_eq!(
        decoded("01 02 03 01 B002 01 C302 00").objects,
        objects(&[(0x2B0, "01"), (0x2C3, "00")])
    );
    assert_eq!(
        decoded("7D 01 0D 01 0030 0400 01 02 AABB").objects,
        objects(&[(0x3000, "0400 01 02 AABB")])
    );
    for hex in ["0B 82 15 01 0002 410200", "0B 81 15 01 0002 410200 00", "0B 01 15"] {
        assert_eq!(Asdu::decode(&unhex(hex), SMALL), None, "{hex}");
    }
}

#[test]
fn a_timed_sequence_has_a_tag_for_each_object_or_one_for_all() {
    assert_eq!(
        decoded("02 82 18 01 B002 01 E80305 00 D00706").objects,
        objects(&[(0x2B0, "01 E80305"), (0x2B1, "00 D00706")])
    );
    assert_eq!(
        decoded("02 82 18 01 B002 01 00 E80305").objects,
        objects(&[(0x2B0, "01 E80305"), (0x2B1, "00 E80305")])
    );
}

#[test]
fn values_are_parted_from_their_quality() {
    for (content, hex, wanted) in [
        (Content::Single, "91", (1, 0x90)),
        (Content::Double, "42", (2, 0x40)),
        (Content::Scaled, "50C3 01", (50_000, 0x01)),
        (Content::Bits, "78563412 20", (0x1234_5678, 0x20)),
        // The sequence number is no quality.
        (Content::Counter, "FFFFFFFF 1F", (u32::MAX, 0)),
        (Content::Counter, "01000000 E0", (1, 0x83)),
    ] {
        assert_eq!(content.split(&unhex(hex)), Some(wanted), "{hex}");
    }
}

#[test]
fn every_refusal_has_words() {
    for (hex, words) in [
        ("66 01 6C 01 0008", "the type of ASDU is unknown to it (cause 44)"),
        ("66 01 2D 01 0008", "the cause of transmission is unknown to it (cause 45)"),
        ("66 01 6E 01 0008", "the common address is unknown to it (cause 46)"),
        (
            "66 01 2F 01 0008",
            "the object address is unknown to it, or the command does not match its selection (cause 47)",
        ),
        ("2D 01 47 01 C012 8D", "negative confirmation (cause 7)"),
        ("78 01 0D 01 0030 0400 000000 80", "the file is not ready (cause 13)"),
        ("79 01 0D 01 0030 0400 01 000000 80", "the section is not ready (cause 13)"),
        ("7A 01 0D 01 0030 0400 01 41", "file transfer fault: no such file (cause 13)"),
    ] {
        assert_eq!(decoded(hex).refusal().unwrap().en(), words);
    }
    assert_eq!(decoded("2D 01 07 01 C012 8D").refusal(), None);
}

#[test]
fn only_reading_needs_no_permit() {
    for hex in [
        "64 01 06 01 0000 14",
        "65 01 06 01 0000 01",
        "66 01 05 01 0008",
        "7A 01 0D 01 0030 0400 01 06",
        "7C 01 0D 01 0030 0400 01 03",
    ] {
        assert!(!decoded(hex).changes_device(), "{hex}");
    }
    // A selection, a freeze, a reset of counters, the deletion of a file, an aperture and a reset of the process.
    for hex in [
        "2D 01 06 01 C012 8D",
        "65 01 06 01 0000 41",
        "65 01 06 01 0000 C1",
        "7A 01 0D 01 0030 0400 01 04",
        "6F 01 06 01 0012 020001",
        "69 01 06 01 0000 01",
    ] {
        assert!(decoded(hex).changes_device(), "{hex}");
    }
}

#[test]
fn times_carry_milliseconds_and_the_weekday() {
    let tuesday = date(2026, 2, 10).at(12, 34, 56, 789_000_000);
    assert_eq!(time::encode(tuesday)[..], unhex("D5DD 22 0C 4A 02 1A"));
    // Flagged invalid, in summer time, with reserved bits set and no weekday.
    let flagged = unhex("D5DD A2 8C 0A F2 9A");
    assert_eq!((time::decode(&flagged), time::is_flagged(&flagged)), (Some(tuesday), true));
    for hex in [
        "60EA 22 0C 4A 02 1A",
        "0000 3C 0C 4A 02 1A",
        "0000 00 00 1E 02 1A",
        "0000 00 00 01 01 64",
        "0000 00 00 00 00 00",
        "0000 00",
    ] {
        assert_eq!(time::decode(&unhex(hex)), None, "{hex}");
    }
}

fn any_sizes() -> impl Strategy<Value = Sizes> {
    (1..=2usize, 1..=2usize, 1..=2usize, 2..=3usize)
        .prop_map(|(link, common, cause, object)| Sizes { link, common, cause, object })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_frame_comes_back_whole_and_never_with_a_bit_flipped(
        control: u8, address: u8, asdu in vec(any::<u8>(), 0..250), size in 1..=2usize, bit: usize,
    ) {
        let frame = Frame::Addressed { control, address: address.into(), asdu };
        let mut bytes = frame.encode(size);
        prop_assert_eq!(Frame::cut(&bytes, size), Cut::Whole(bytes.len(), frame));
        let at = bit / 8 % bytes.len();
        bytes[at] ^= 1 << (bit % 8);
        prop_assert!(!matches!(Frame::cut(&bytes, size), Cut::Whole(..)));
    }

    #[test]
    fn no_frame_is_longer_than_the_bytes_given(
        bytes in vec(prop::sample::select(&[0x10u8, 0x68, 0x16, 0xE5, 0, 2, 3][..]), 0..12), size in 1..=2usize,
    ) {
        prop_assert!(!matches!(Frame::cut(&bytes, size), Cut::Whole(length, _) if length > bytes.len()));
    }

    #[test]
    fn whatever_decodes_as_an_asdu_survives_encoding(
        kind in 0..128u8, count in 0..4u8, sequence: bool, rest in vec(any::<u8>(), 64), sizes in any_sizes(),
    ) {
        let bytes = [vec![kind, count | u8::from(sequence) << 7], rest].concat();
        for asdu in (0..bytes.len()).filter_map(|end| Asdu::decode(&bytes[..end], sizes)) {
            prop_assert!(asdu.refusal().is_some() || !asdu.negative);
            prop_assert_eq!(Asdu::decode(&asdu.encode(sizes), sizes), Some(asdu));
        }
    }

    #[test]
    fn whatever_decodes_as_a_time_survives_encoding(bytes: [u8; 7]) {
        let at = time::decode(&bytes);
        prop_assert_eq!(at.and_then(|at| time::decode(&time::encode(at))), at);
    }
}
