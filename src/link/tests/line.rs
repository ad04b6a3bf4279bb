//! What the line does to replies.

use super::*;
use crate::testing::{seeded, unhex};
use futures::future::{join_all, select};
use proptest::prelude::*;
use std::pin::pin;

#[test]
fn fault_01_a_reply_split_at_any_point_is_read_at_once() {
    for framing in FRAMINGS {
        let (bench, master) = bench(framing);
        let splits = (1..=framing.longest(22)).map(|first| vec![first, 999]).chain([vec![1]]);
        for (sizes, start) in splits.zip(0x7D70..) {
            bench.fault_once([Fault::Pieces(sizes)]);
            assert_reads(&bench, &master, start, 10);
        }
        assert_eq!(bench.link.traffic().counts.retries, 0);
    }
}

#[test]
fn fault_01_two_frames_in_one_piece_give_one_reply() {
    for framing in FRAMINGS {
        let (bench, master) = bench(framing);
        bench.fault_once([Fault::Double, Fault::Pieces(vec![999])]);
        assert_reads(&bench, &master, 10, 4);
        assert_reads(&bench, &master, 20, 4);
        assert_eq!(
            logged(&bench.link, EntryKind::Skipped),
            logged(&bench.link, EntryKind::Reply)[..1]
        );
    }
}

#[test]
fn fault_01_a_second_copy_held_back_by_the_adapter_is_not_taken_for_the_next_reply() {
    let (bench, master) = bench(Framing::Rtu);
    bench.faults(|_| vec![Fault::Double]);
    for count in 1..40 {
        assert_reads(&bench, &master, 100, count);
        assert_reads(&bench, &master, 200, count);
    }
}

#[test]
fn fault_02_an_echo_is_stripped_unasked() {
    for framing in FRAMINGS {
        let (bench, master) = bench(framing);
        bench.faults(|_| vec![Fault::Echo]);
        // The request for these registers begins as its own reply does.
        assert_reads(&bench, &master, 0x0E00, 7);
        let write = Request::WriteRegisters { start: 99, data: vec![1, 2] };
        assert_eq!(bench.run(master.read(write)), Ok(Ok(Vec::new())));
        let sent: Vec<_> = bench.writes().into_iter().map(|(_, bytes)| bytes).collect();
        assert_eq!((sent.len(), logged(&bench.link, EntryKind::Echo)), (2, sent));
    }
}

/// A request whose good reply is the same bytes.
struct Mirror;

impl Question for Mirror {
    type Reply = ();

    fn request(&self) -> &[u8] {
        b"same"
    }

    fn reply(&self, bytes: &[u8]) -> Cut<()> {
        match () {
            () if bytes.starts_with(b"same") => Cut::Whole(4, ()),
            () if b"same".starts_with(bytes) => Cut::Partial,
            () => Cut::Foreign,
        }
    }

    fn longest_reply(&self) -> usize {
        4
    }

    fn changes_device(&self) -> bool {
        false
    }
}

#[test]
fn fault_02_a_reply_equal_to_its_request_is_told_from_an_echo_by_earlier_reads() {
    let damaged_echo = Fault::StrayBefore(unhex("04 03 00 01 00 01 FF FF"));
    for (during_read, afterwards, expected) in [
        (vec![], vec![], Ok(())),
        (vec![Fault::Echo], vec![Fault::Echo], Ok(())),
        (vec![Fault::Echo], vec![Fault::Echo, Fault::Drop], Err(LinkError::Silent)),
        (vec![damaged_echo], vec![Fault::Echo, Fault::Drop], Err(LinkError::Silent)),
    ] {
        let script =
            |wire: &[u8]| if wire == b"same" { wire.to_vec() } else { answer(Framing::Rtu, wire) };
        let (bench, master) = scripted(Framing::Rtu, script);
        bench.fault_once(during_read.clone());
        assert_reads(&bench, &master, 1, 1);
        bench.faults(move |_| afterwards.clone());
        assert_eq!(bench.run(bench.link.ask(&SETTINGS, &Mirror)), expected, "{during_read:?}");
    }
}

#[test]
fn fault_03_stray_bytes_are_slid_over_and_shown() {
    let (bench, master) = scripted(Framing::Rtu, |_| unhex("00 04 83 02 D0 F0 00"));
    bench.fault_once([Fault::Pieces(vec![99])]);
    assert_eq!(bench.run(read(&master, 0, 2)), Ok(Err(Exception(2))));
    assert_eq!(logged(&bench.link, EntryKind::Skipped), [[0], [0]]);
}

#[test]
fn fault_03_noise_that_begins_like_the_reply_does_not_hide_it() {
    for (framing, noise) in FRAMINGS.into_iter().zip([&[4, 3, 8][..], b":04", &[0x7E, 0x7D]]) {
        let (bench, master) = bench(framing);
        bench.fault_once([Fault::StrayBefore(noise.to_vec())]);
        assert_reads(&bench, &master, 10, 4);
        assert_eq!(
            (bench.writes().len(), logged(&bench.link, EntryKind::Skipped)),
            (1, vec![noise.to_vec()])
        );
    }
}

#[test]
fn fault_03_a_frame_inside_the_data_is_not_taken_for_the_reply() {
    let data = unhex("04 83 02 D0 F0 00");
    let reply = Framing::Rtu.encode(&Frame { address: 4, pdu: [&[3, 6][..], &data].concat() });
    let (bench, master) = scripted(Framing::Rtu, move |_| reply.clone());
    bench.fault_once([Fault::Pieces(vec![1])]);
    assert_eq!(bench.run(read(&master, 0, 3)), Ok(Ok(data)));
}

#[test]
fn fault_04_a_late_reply_is_not_taken_for_the_next() {
    for (attempts, delay) in [(1, 800), (1, 1350), (3, 800), (3, 2000)] {
        let (bench, mut master) = bench(Framing::Rtu);
        master.settings.attempts = attempts;
        bench.fault_once([Fault::Late(ms(delay))]);
        let expected =
            if attempts == 1 { Err(LinkError::Silent) } else { Ok(Ok(registers(10, 4))) };
        assert_eq!(bench.run(read(&master, 10, 4)), expected);
        assert_reads(&bench, &master, 20, 4);
        assert!(!logged(&bench.link, EntryKind::Skipped).is_empty());
    }
}

#[test]
fn fault_04_the_reply_to_an_abandoned_request_is_not_taken_for_the_next() {
    let (bench, master) = bench(Framing::Rtu);
    bench.fault_once([Fault::Late(ms(300))]);
    bench.run(async { _ = select(pin!(read(&master, 10, 4)), pin!(bench.sleep(0.1))).await });
    assert_reads(&bench, &master, 20, 4);
}

#[test]
fn fault_04_a_reply_with_another_address_function_length_or_request_number_is_passed_over() {
    let numbered = Request::WriteRead {
        read_start: 10,
        read_count: 1,
        write_start: 0,
        data: Vec::new(),
        number: 7,
    };
    let plain = Request::ReadHolding { start: 10, count: 1 };
    for framing in FRAMINGS {
        for (request, address, pdu) in [
            (&plain, 5, "03 02 FFFF"),
            (&plain, 4, "04 02 FFFF"),
            (&plain, 4, "03 04 FFFF FFFF"),
            (&plain, 4, "90 02"),
            (&numbered, 4, "48 0002 0006 FFFF"),
            (&numbered, 4, "C8 85 00 0006"),
        ] {
            let (bench, master) = bench(framing);
            bench.fault_once([Fault::StrayBefore(
                framing.encode(&Frame { address, pdu: unhex(pdu) }),
            )]);
            assert_eq!(
                bench.run(master.read(request.clone())),
                Ok(Ok(registers(10, 1))),
                "{framing:?} {pdu}"
            );
        }
    }
}

#[test]
fn fault_05_exchanges_run_one_at_a_time_in_the_order_asked() {
    let (bench, master) = bench(Framing::Rtu);
    let starts = [300, 100, 200];
    let answers = bench.run(join_all(starts.map(|start| read(&master, start, 50))));
    assert_eq!(answers, starts.map(|start| Ok(Ok(registers(start, 50)))));
    let writes = bench.writes();
    assert_eq!(
        writes.iter().map(|(_, wire)| u16::from_be_bytes([wire[2], wire[3]])).collect::<Vec<_>>(),
        starts
    );
    assert!(writes.windows(2).all(|pair| pair[1].0 - pair[0].0 > LINE.time(8 + 105)));
}

#[test]
fn a_damaged_or_lost_reply_is_asked_for_again_with_the_same_bytes() {
    for framing in FRAMINGS {
        for fault in [Fault::Flip(60), Fault::Cut(6), Fault::Drop] {
            let (bench, master) = bench(framing);
            bench.fault_once([fault]);
            assert_reads(&bench, &master, 10, 4);
            assert!(matches!(&bench.writes()[..], [(_, first), (_, second)] if first == second));
        }
    }
}

#[test]
fn silence_and_damage_are_told_apart_after_three_attempts() {
    for (faults, error) in [
        (vec![Fault::Drop], LinkError::Silent),
        (vec![Fault::Echo, Fault::Drop], LinkError::Silent),
        (vec![Fault::Flip(40)], LinkError::Garbled),
    ] {
        let (bench, master) = bench(Framing::Rtu);
        bench.faults(move |_| faults.clone());
        assert_eq!((bench.run(read(&master, 10, 4)), bench.writes().len()), (Err(error), 3));
    }
}

#[test]
fn a_line_that_never_falls_quiet_ends_in_an_error() {
    let (bench, master) = scripted(Framing::Rtu, |_| vec![0x55; 30_000]);
    bench.faults(|n| if n == 0 { vec![] } else { vec![Fault::Drop] });
    assert_eq!(bench.run(read(&master, 10, 4)), Err(LinkError::Garbled));
    assert!(bench.clock.now() < LINE.time(15_000));
}

#[test]
fn address_0_takes_the_reply_that_comes_from_the_devices_own_address() {
    for framing in FRAMINGS {
        let (bench, master) = bench(framing);
        assert_reads(&bench, &Master { address: 0, ..master.clone() }, 10, 4);
        assert_eq!(
            bench.run(read(&Master { address: 5, ..master }, 10, 4)),
            Err(LinkError::Silent)
        );
    }
}

#[test]
fn a_busy_device_is_asked_again_and_any_other_refusal_is_final() {
    for (code, asked) in [(6, 3), (9, 3), (2, 1), (133, 1)] {
        let refusal = Framing::Rtu.encode(&Frame { address: 4, pdu: vec![0x83, code] });
        let (bench, master) = scripted(Framing::Rtu, move |_| refusal.clone());
        let master = master.with_exceptions(&crate::drivers::tv7::EXCEPTIONS);
        assert_eq!(
            (bench.run(read(&master, 0, 1)), bench.writes().len()),
            (Ok(Err(Exception(code))), asked)
        );
    }
}

#[test]
fn another_devices_code_is_not_taken_for_busy() {
    for (code, asked) in [(6, 3), (9, 1)] {
        let refusal = Framing::Rtu.encode(&Frame { address: 4, pdu: vec![0x83, code] });
        let (bench, master) = scripted(Framing::Rtu, move |_| refusal.clone());
        assert_eq!(bench.run(read(&master, 0, 1)), Ok(Err(Exception(code))));
        assert_eq!(bench.writes().len(), asked);
    }
}

fn any_fault() -> impl Strategy<Value = Fault> {
    let stray = || prop::collection::vec(any::<u8>(), 1..6);
    prop_oneof![
        prop::sample::select(vec![Fault::Echo, Fault::Drop, Fault::Double, Fault::LineErrors(1)]),
        stray().prop_map(Fault::StrayBefore),
        stray().prop_map(Fault::StrayAfter),
        (0..999usize).prop_map(Fault::Flip),
        (0..12usize).prop_map(Fault::Cut),
        (0..1300u64).prop_map(|delay| Fault::Late(ms(delay))),
        prop::collection::vec(1..15usize, 1..4).prop_map(Fault::Pieces),
    ]
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn no_run_of_faults_gives_a_wrong_answer(faults in prop::collection::vec(any_fault(), 12), framing in 0..3usize) {
        let (bench, master) = bench(FRAMINGS[framing]);
        bench.faults(move |n| faults.get(n).cloned().into_iter().collect());
        for start in 0..12 {
            let answer = bench.run(read(&master, start, 4));
            prop_assert!(answer.is_err() || answer == Ok(Ok(registers(start, 4))), "{start}: {answer:?}");
        }
        assert_reads(&bench, &master, 50, 4);
    }
}
