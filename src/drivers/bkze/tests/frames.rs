//! The document's frames, and the parser on any bytes.

use super::*;
use crate::link::LinkError;
use crate::link::elpbus::Master;
use crate::protocol::Cut;
use crate::protocol::elpbus::Frame;
use crate::testing::{VECTORS, seeded};
use proptest::collection::vec;
use proptest::prelude::*;

#[test]
fn every_vector_is_sent_by_the_driver_or_taken_as_a_reply() {
    let bus = paper(elpbus());
    bus.bench.device().count_one_trip();
    let mbr = paper(elpmbr());
    assert_eq!(bus.fulfil(ReadOrder::everything(Bkze.about())), [""; 0]);
    let mut verdicts = ["reset", "account", "clock"].map(|id| bus.act(id)).to_vec();
    for typed in [("jam.limit", "800"), ("speed", "6"), ("speed", "5")] {
        verdicts.extend(bus.set(&[typed]));
    }
    verdicts.extend(mbr.set(&[("overload.limit", "150"), ("overload.delay", "300")]));
    assert_eq!(verdicts, [Confirmed; 8]);

    let settings = elpmbr().exchange_settings(std::time::Duration::ZERO);
    let master = crate::link::modbus::Master::new(
        mbr.bench.link.clone(),
        settings,
        crate::protocol::modbus::Framing::Rtu,
        7,
    );
    let read = mbr
        .bench
        .run(master.read(crate::protocol::modbus::Request::ReadHolding { start: 512, count: 2 }));
    assert_eq!(read, Ok(Ok(vec![0, 170, 0, 150])));
    let absent =
        Session::connect(&Bkze, Connection { address: 280, ..elpbus() }, bus.bench.link.clone());
    assert!(bus.bench.run(absent).is_err());

    use crate::link::traffic::EntryKind;
    let vectors: Vec<_> = VECTORS.iter().filter(|vector| vector.device == "bkze").collect();
    assert_eq!(vectors.len(), 23);
    for vector in vectors {
        let traffic = if vector.protocol == "elpbus" { &bus } else { &mbr }.bench.link.traffic();
        let kind =
            if vector.direction == "request" { EntryKind::Request } else { EntryKind::Reply };
        let seen = traffic
            .entries
            .iter()
            .any(|entry| entry.kind == kind && entry.bytes == unhex(&vector.hex));
        assert!(seen, "{}", vector.name);
    }
}

#[test]
fn the_misprinted_checksum_of_command_8_and_an_overlong_frame_are_no_frames() {
    assert_eq!(Frame::cut(&[170, 6, 0, 54, 8, 0, 0, 235]), Cut::Corrupt);
    assert_eq!(Frame::cut(&[170, 6, 0, 54, 6, 248]), Cut::Foreign);
}

#[test]
fn what_changes_the_relay_cannot_be_sent_as_a_read() {
    let bench = Bench::new(Paper::new());
    let master = Master {
        link: bench.link.clone(),
        settings: elpbus().exchange_settings(Default::default()),
        serial: 54,
    };
    for (command, data) in
        [(0, &[5][..]), (3, &[0; 79]), (4, &[0; 9]), (5, &[]), (8, &[]), (165, &[0; 8]), (9, &[])]
    {
        assert_eq!(bench.run(master.read(command, data)), Err(LinkError::Unguarded), "{command}");
    }
    assert_eq!(bench.writes(), []);
}

#[test]
fn a_noisy_line_changes_no_record() {
    let clean = paper(elpbus()).log().0;
    let late = Fault::Late(std::time::Duration::from_millis(1200));
    let stray = Fault::StrayBefore(unhex("AA 06 00 36 06"));
    for fault in [
        Fault::Echo,
        Fault::Double,
        Fault::Flip(99),
        Fault::Cut(5),
        Fault::Pieces(vec![1]),
        stray,
        late,
    ] {
        let rig = paper(elpbus());
        rig.bench.device().count_one_trip();
        let name = format!("{fault:?}");
        rig.bench.faults(move |n| if n % 3 == 0 { vec![fault.clone()] } else { Vec::new() });
        assert_eq!(rig.log(), (clean.clone(), Vec::new()), "{name}");
    }
}

fn frames() -> impl Strategy<Value = Frame> {
    (any::<u16>(), any::<u8>(), vec(any::<u8>(), 0..=247))
        .prop_map(|(serial, command, data)| Frame { serial, command, data })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_frame_is_partial_until_whole_whatever_follows(frame in frames(), tail in vec(any::<u8>(), 0..9)) {
        let wire = frame.encode();
        prop_assert!((0..wire.len()).all(|end| Frame::cut(&wire[..end]) == Cut::Partial));
        prop_assert_eq!(Frame::cut(&[&wire[..], &tail].concat()), Cut::Whole(wire.len(), frame));
    }

    #[test]
    fn no_frame_survives_a_flipped_bit(frame in frames(), bit in any::<usize>()) {
        let mut wire = frame.encode();
        let length = wire.len();
        let at = bit / 8 % wire.len();
        wire[at] ^= 1 << (bit % 8);
        prop_assert!(!matches!(Frame::cut(&wire), Cut::Whole(found, _) if found == length));
    }

    #[test]
    fn whatever_is_cut_from_any_bytes_encodes_back_to_them(
        head in 0..3usize,
        body in vec(prop_oneof![0..3u8, any::<u8>()], 0..8),
    ) {
        let bytes = paper::summed([&[170, 6][..head], &body].concat());
        match Frame::cut(&bytes) {
            Cut::Whole(length, frame) => prop_assert_eq!(frame.encode(), &bytes[..length]),
            Cut::Partial | Cut::Corrupt => prop_assert_eq!(bytes[0], 170),
            Cut::Foreign => prop_assert!(head < 2 || bytes.len() >= 6),
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, ..seeded() })]

    #[test]
    fn any_replies_make_pages_of_finite_numbers(bytes in vec(any::<u8>(), 241), via in 0..2u8) {
        use super::super::driver::{absorb, absorb_registers};
        let mut capture = crate::device::Capture::default();
        capture.memory.put(0, &[via]);
        for command in [1, 2, 6, 7, 15, 100, 101, 102, 103] {
            absorb(&mut capture, command, &bytes, START);
        }
        for start in [256, 512] {
            absorb_registers(&mut capture.memory, start, &bytes, START);
        }
        for topic in Bkze.about().pages {
            let page = Bkze.page(topic.id, &capture);
            prop_assert!(page.readings().filter_map(|reading| reading.cell.value.number()).all(f64::is_finite));
        }
        prop_assert!(Bkze.table("log", &capture).rows.len() <= 10 && Bkze.actions(&capture).len() == 5);
    }
}
