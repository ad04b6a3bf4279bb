//! FT3 frames.

use super::*;
use crate::drivers::pc6806::ft3::absorb;
use crate::protocol::Cut;
use crate::protocol::ft3::{COMMANDS, Frame, Reply, Request, cut};
use crate::testing::{VECTORS, seeded, vector};
use proptest::collection::vec;
use proptest::prelude::*;

#[test]
fn the_vectors_are_sent_and_read_as_they_are_meant() {
    assert_eq!(VECTORS.iter().filter(|vector| vector.protocol == "ft3").count(), 3);
    let request = Request::new(1, 0x07, &[0x87]);
    assert_eq!(request.encode(), vector("pc6806", "ft3", "0x07 get data request"));
    let mut capture = Capture::default();
    for (request, name) in [
        (request, "0x07 get data reply, three blocks"),
        (Request::new(1, 0x08, &[]), "0x08 identification reply, one block"),
    ] {
        let wire = vector("pc6806", "ft3", name);
        let Cut::Whole(length, Frame::Reply(reply)) = cut(&wire) else { panic!("{name}") };
        assert_eq!((length, reply.address, reply.encode()), (wire.len(), 1, wire));
        absorb(&mut capture.memory, &request, &reply.data);
    }
    let values = "Ia=1.000 A|Ub=57.8 V|Qb=-35.6 var|Pc=-165.0 W|F=50.000 Hz|T=25.5 °C|outputs=DO1|inputs=DI1, DI3|\
        setpoints=2|latched=DO1|P=—|EP+=—";
    assert_shows(&shown("overview", &capture), values);
    assert_shows(
        &shown("device", &capture),
        "serial=123456|firmware=20 raw|rating=3 phases, 60 V, 5 A",
    );
}

#[test]
fn of_the_30_commands_only_the_reads_may_go_unconfirmed() {
    let reads = COMMANDS
        .iter()
        .map(|(code, _)| *code as u8)
        .filter(|code| !Request::new(1, *code, &[1]).changes_device());
    assert_eq!((COMMANDS.len(), reads.collect()), (30, unhex("03 07 08 18 1A 1C 1E 1F 2C 2F 31")));
    assert!(Request::new(1, 0x07, &unhex("800000 0000000000 01")).changes_device());
}

fn frames() -> impl Strategy<Value = (Frame, Vec<u8>)> {
    let requests = any::<(u16, u8, [u8; 9])>().prop_map(|(address, command, parameters)| {
        let request = Request { address, command, parameters };
        (Frame::Request(request), request.encode())
    });
    let replies = (any::<u16>(), vec(any::<u8>(), 10..=251)).prop_map(|(address, data)| {
        let reply = Reply { address, data };
        (Frame::Reply(reply.clone()), reply.encode())
    });
    prop_oneof![requests, replies]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_frame_is_partial_at_every_split_and_then_whole((frame, wire) in frames(), after in vec(any::<u8>(), 0..20)) {
        for split in 0..wire.len() {
            prop_assert_eq!(cut(&wire[..split]), Cut::Partial);
        }
        prop_assert_eq!(cut(&[&wire[..], &after].concat()), Cut::Whole(wire.len(), frame));
    }

    #[test]
    fn a_frame_with_a_flipped_bit_is_never_whole((_, mut wire) in frames(), bit: prop::sample::Index) {
        let bit = bit.index(8 * wire.len());
        wire[bit / 8] ^= 1 << (bit % 8);
        prop_assert!(!matches!(cut(&wire), Cut::Whole(..)));
    }

    #[test]
    fn noise_is_no_frame_even_after_the_start_mark(noise in vec(any::<u8>(), 0..320)) {
        for bytes in [[&[0x05, 0x64][..], &noise].concat(), noise] {
            prop_assert!(!matches!(cut(&bytes), Cut::Whole(..)));
        }
    }
}

#[test]
fn a_frame_with_the_low_byte_of_its_crc_first_is_explained_as_such() {
    use crate::protocol::explain::{Check, Vocabulary, explain};
    let wire = unhex("0564 0000 0100 07 87 0000000000000000 6C34");
    let explained = explain(&wire, None, None, &Vocabulary::default()).unwrap();
    assert_eq!((explained.check, explained.meaning.en()), (Check::Sound, "Address 1: read data"));
    assert_eq!(explained.parts.last().unwrap().value.en(), "good (low byte first)");
}
