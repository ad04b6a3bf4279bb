//! Replies that are queued, and come long after their requests were given up.

use super::*;
use crate::testing::{seeded, unhex};
use proptest::prelude::*;

#[test]
fn a_converter_that_queues_two_replies_shifts_none_of_the_later_ones() {
    for framing in FRAMINGS {
        let (bench, master) = bench(framing);
        bench.faults(|n| if n == 3 || n == 4 { vec![Fault::Late(ms(1300))] } else { vec![] });
        for start in 0..20 {
            assert_reads(&bench, &master, 100 * start, 40);
        }
    }
}

#[test]
fn a_late_refusal_is_not_taken_for_that_of_a_read_of_another_length() {
    let script = |wire: &[u8]| match wire[3] {
        1 => unhex("04 83 02 D0 F0"),
        _ => answer(Framing::Rtu, wire),
    };
    let (bench, master) = scripted(Framing::Rtu, script);
    (2..6).for_each(|count| assert_reads(&bench, &master, 9, 10 * count - 18));
    bench.run(bench.sleep(2.0));
    bench.fault_once([Fault::Late(ms(2900))]);
    assert_eq!(bench.run(read(&master, 1, 4)), Err(LinkError::Silent));
    bench.run(bench.sleep(0.4));
    assert_reads(&bench, &master, 20, 5);
}

#[test]
fn a_read_after_a_write_never_gets_the_reply_to_the_same_read_from_before_it() {
    let mut selected = 0;
    let script = move |wire: &[u8]| match wire[1] {
        0x10 => {
            selected = wire[8];
            answer(Framing::Rtu, wire)
        }
        _ if wire[5] != 1 => answer(Framing::Rtu, wire),
        _ => Framing::Rtu.encode(&Frame { address: 4, pdu: vec![3, 2, 0, selected] }),
    };
    let (bench, master) = scripted(Framing::Rtu, script);
    bench.faults(|n| if n % 5 == 1 { vec![Fault::Late(ms(1500))] } else { vec![] });
    for record in 1..20 {
        let select = Request::WriteRegisters { start: 99, data: vec![0, record] };
        assert_eq!(bench.run(master.read(select)), Ok(Ok(Vec::new())));
        assert_eq!(bench.run(read(&master, 500, 1)), Ok(Ok(vec![0, record])));
    }
}

#[test]
fn a_reply_that_is_held_up_for_minutes_or_an_hour_answers_no_later_request() {
    for stall in [150, 600, 3600] {
        let (bench, master) = bench(Framing::Rtu);
        assert_reads(&bench, &master, 0, 2);
        bench.fault_once([Fault::Late(ms(1000 * stall))]);
        let mut answered = 0;
        for start in 1.. {
            let Ok(answer) = bench.run(read(&master, start, 40)) else { continue };
            assert_eq!(answer, Ok(registers(start, 40)), "after {stall} s");
            answered += 1;
            if answered == 5 {
                break;
            }
        }
    }
}

#[test]
fn a_reply_is_still_looked_out_for_after_an_idle_hour() {
    let (bench, master) = bench(Framing::Rtu);
    assert_reads(&bench, &master, 0, 2);
    bench.fault_once([Fault::Late(ms(3_603_000))]);
    assert_eq!(bench.run(read(&master, 100, 40)), Err(LinkError::Silent));
    bench.run(bench.sleep(3600.0));
    assert_reads(&bench, &master, 200, 40);
}

#[test]
fn a_device_that_answers_no_marker_is_read_again_in_the_end() {
    let script = |wire: &[u8]| if wire[5] == 40 { answer(Framing::Rtu, wire) } else { Vec::new() };
    let (bench, master) = scripted(Framing::Rtu, script);
    bench.fault_once([Fault::Drop]);
    assert_reads(&bench, &master, 0, 40);
    let answer = (0..60).find_map(|_| bench.run(read(&master, 100, 40)).ok());
    assert_eq!(answer, Some(Ok(registers(100, 40))));
}

#[test]
fn a_held_reply_to_the_same_read_does_not_pass_for_the_present_value() {
    let value = std::rc::Rc::new(std::cell::Cell::new(0));
    let held = value.clone();
    let script = move |wire: &[u8]| match wire[5] {
        1 => Framing::Rtu.encode(&Frame { address: 4, pdu: vec![3, 2, 0, held.get()] }),
        _ => answer(Framing::Rtu, wire),
    };
    let (bench, master) = scripted(Framing::Rtu, script);
    assert_reads(&bench, &master, 0, 2);
    bench.fault_once([Fault::Late(ms(66_000))]);
    assert_eq!(bench.run(read(&master, 500, 1)), Err(LinkError::Silent));
    value.set(7);
    bench.run(bench.sleep(60.0));
    let answer = (0..5).find_map(|_| bench.run(read(&master, 500, 1)).ok());
    assert_eq!(answer, Some(Ok(vec![0, 7])));
}

#[test]
fn a_device_that_was_off_for_minutes_is_read_within_seconds_of_its_return() {
    let (bench, master) = bench(Framing::Rtu);
    assert_reads(&bench, &master, 0, 2);
    bench.faults(|_| vec![Fault::Drop]);
    for _ in 0..100 {
        assert_eq!(bench.run(read(&master, 100, 40)), Err(LinkError::Silent));
    }
    bench.faults(|_| Vec::new());
    let returned = bench.link.clock().now();
    assert_reads(&bench, &master, 100, 40);
    assert!(bench.link.clock().now() - returned < ms(8000));
}

#[test]
fn a_late_reply_to_the_address_of_everyone_answers_nothing_at_the_devices_own() {
    for addresses in [[0, 4], [4, 0]] {
        let (bench, master) = bench(Framing::Rtu);
        let [first, second] = addresses.map(|address| Master { address, ..master.clone() });
        bench.fault_once([Fault::Late(ms(7500))]);
        assert_eq!(bench.run(read(&first, 100, 40)), Err(LinkError::Silent));
        assert_reads(&bench, &second, 200, 40);
    }
}

#[test]
fn a_lost_reply_costs_about_one_exchange_once_the_delay_is_learnt() {
    let (bench, master) = bench(Framing::Rtu);
    let time_of = |start: u16| {
        let began = bench.link.clock().now();
        assert_reads(&bench, &master, start, 100);
        assert_reads(&bench, &master, start + 1, 100);
        bench.link.clock().now() - began
    };
    let clean = time_of(0);
    bench.fault_once([Fault::Drop]);
    (1..20).for_each(|start| _ = time_of(2 * start));
    bench.fault_once([Fault::Drop]);
    assert!(time_of(500) - clean < clean * 3 / 4);
}

#[test]
fn a_wait_that_the_user_has_set_is_kept_from_the_first_request() {
    let (bench, master) = bench(Framing::Rtu);
    let master = Master { settings: ExchangeSettings { timeout: ms(9000), ..SETTINGS }, ..master };
    bench.faults(|_| vec![Fault::Late(ms(8000))]);
    assert_reads(&bench, &master, 0, 40);
    assert_eq!(bench.writes().len(), 1);
}

proptest! {
    #![proptest_config(seeded())]
    #[test]
    fn no_mix_of_lost_and_late_replies_gives_a_wrong_answer(
        delays in prop::collection::vec(prop::option::weighted(0.8, prop_oneof![Just(0), 0..30_000u64]), 30),
        counts in prop::collection::vec(1..4u16, 25),
    ) {
        let (bench, master) = bench(Framing::Rtu);
        bench.faults(move |n| match delays.get(n) {
            Some(Some(delay)) => vec![Fault::Late(ms(*delay))],
            Some(None) => vec![Fault::Drop],
            None => vec![],
        });
        for (start, count) in (0..).zip(counts) {
            let answer = bench.run(read(&master, start, count));
            prop_assert!(answer.is_err() || answer == Ok(Ok(registers(start, count))), "{start}: {answer:?}");
        }
        bench.faults(|_| Vec::new());
        bench.run(bench.sleep(40.0));
        assert_reads(&bench, &master, 50, 2);
    }
}
