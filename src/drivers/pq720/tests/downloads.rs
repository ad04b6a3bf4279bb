//! Downloads from files that move, end in any way, and lie behind a bad line.

use super::*;
use crate::device::JobState;
use crate::model::time;
use crate::testing::bench::Fault;
use futures::join;
use std::time::Duration;

/// Record `n` is `n` quarters of an hour into 2025, and holds `n` as U1.
fn record(n: u16) -> Vec<u8> {
    let at = time::shifted("2025-01-01T00:00".parse().unwrap(), 900.0 * f64::from(n));
    [&time::parts(at)[..], &n.to_be_bytes(), &[0; 68]].concat()
}

fn logging(count: u16) -> Meter {
    let mut meter = Meter::new();
    (0..count).for_each(|n| meter.add(4, record(n)));
    meter
}

fn log_next(meter: &mut Meter) {
    meter.add(4, record(meter.files[&4].len() as u16));
}

#[track_caller]
fn assert_holds(rig: &Rig, expected: std::ops::Range<u16>) {
    let mut held: Vec<u16> =
        rig.session.capture.borrow().records("log").map(|record| word(&record.bytes, 6)).collect();
    held.sort_unstable();
    assert_eq!(held, Vec::from_iter(expected));
}

/// How many records were asked for since this was last called.
fn asked(rig: &Rig) -> usize {
    rig.bench.device().requests.drain(..).filter(|pdu| pdu[0] == 0x14).count()
}

fn days(from: &str, to: &str) -> Period {
    Period { from: from.parse().ok(), to: to.parse().ok() }
}

#[test]
fn a_full_log_is_read_whole_and_nothing_past_its_capacity_is_asked() {
    let rig = logging(32_000).connect();
    download(&rig, "log");
    assert_holds(&rig, 0..32_000);
    assert!(rig.bench.device().requests.iter().all(|pdu| pdu[0] != 0x14 || word(pdu, 5) <= 0x7CFF));
    assert!(asked(&rig) < 32_020);
}

#[test]
fn a_period_of_a_full_log_costs_its_own_records_and_a_search() {
    let rig = logging(32_000).connect();
    for (period, expected) in [
        (days("2025-01-11", "2025-01-12"), 960..1152),
        (days("", "2025-01-01"), 0..96),
        (days("2025-11-30", ""), 31_968..32_000),
        (days("2026-01-01", ""), 0..0),
        (days("", "2024-01-01"), 0..0),
    ] {
        rig.session.capture.take();
        assert_eq!(rig.fulfil(order("log", period)), [""; 0]);
        assert_holds(&rig, expected.clone());
        assert!(asked(&rig) <= expected.len() + 36);
    }
}

#[test]
fn a_second_download_reads_only_what_is_new_or_was_left_out() {
    let rig = logging(500).connect();
    rig.fulfil(order("log", days("2025-01-02", "2025-01-03")));
    asked(&rig);
    download(&rig, "log");
    assert_holds(&rig, 0..500);
    assert!(asked(&rig) <= 500 - 192 + 22);
    (0..7).for_each(|_| log_next(&mut rig.bench.device()));
    download(&rig, "log");
    assert_holds(&rig, 0..507);
    assert!(asked(&rig) <= 7 + 22);
}

#[test]
fn records_added_at_any_two_moments_of_a_download_leave_no_hole() {
    for (first, second) in (0..34).flat_map(|first| (first..34).map(move |second| (first, second)))
    {
        let mut meter = logging(6);
        let mut count = 0..;
        meter.before(move |meter, _| {
            let now = count.next().unwrap();
            (0..2 * u8::from(now == first) + u8::from(now == second)).for_each(|_| log_next(meter));
        });
        let rig = meter.connect();
        download(&rig, "log");
        let held = rig.session.capture.borrow().count("log") as u16;
        assert!(held >= 6);
        assert_holds(&rig, 0..held);
    }
}

#[test]
fn a_faulty_line_and_a_growing_log_lose_and_double_nothing() {
    let mut meter = logging(300);
    meter.running = Some(1_000_000);
    meter.before(|meter, _| {
        if meter.requests.len() % 23 == 0 && meter.files[&4].len() < 310 {
            log_next(meter);
        }
    });
    let rig = meter.connect();
    rig.bench.faults(|n| match n % 37 {
        3 => vec![Fault::Drop],
        7 => vec![Fault::Flip(n)],
        11 => vec![Fault::Double],
        15 => vec![Fault::Late(Duration::from_millis(1100))],
        20 => vec![Fault::Cut(9)],
        23 => vec![Fault::StrayBefore(vec![1, 0x14])],
        27..=33 => vec![Fault::Drop],
        _ => vec![],
    });
    download(&rig, "log");
    assert_holds(&rig, 0..310);
}

#[test]
fn an_interrupted_download_goes_on_from_where_it_stopped() {
    for cancelled in [true, false] {
        let rig = logging(300).connect();
        let interrupt = async {
            while rig.session.capture.borrow().count("log") < 150 {
                rig.bench.sleep(0.1).await;
            }
            if cancelled {
                rig.session.job().unwrap().cancel()
            } else {
                rig.bench.unplug()
            }
            rig.bench.sleep(30.0).await;
            log_next(&mut rig.bench.device());
            rig.bench.replug();
        };
        rig.bench
            .run(async { join!(rig.session.download(order("log", Period::default())), interrupt) });
        let state = rig.session.job().unwrap().state.borrow().clone();
        assert_eq!(state, if cancelled { JobState::Cancelled } else { JobState::Done });
        if cancelled {
            download(&rig, "log");
        }
        assert_holds(&rig, 0..301);
        assert!(asked(&rig) <= 301 + 45);
    }
}

#[test]
fn the_end_of_a_file_is_found_however_the_meter_answers_past_it() {
    use PastEnd::*;
    for past_end in [Filled(0), Filled(0xFF), Exception(2), Exception(3), Silence] {
        let mut meter = logging(5);
        meter.past_end = past_end;
        meter.add(6, wave(1));
        let rig = meter.connect();
        assert_eq!(
            rig.fulfil(ReadOrder { pages: Vec::new(), ..ReadOrder::everything(Pq720.about()) }),
            [""; 0]
        );
        assert_holds(&rig, 0..5);
        let counts = Pq720
            .about()
            .archives
            .iter()
            .map(|archive| rig.session.capture.borrow().count(archive.id));
        assert_eq!(counts.sum::<usize>(), 6, "{past_end:?}");
    }
}

#[test]
fn a_log_that_ends_early_and_a_record_without_a_date_are_reported() {
    let mut meter = logging(40);
    meter.files.get_mut(&4).unwrap()[3][1] = 13;
    meter.before(|meter, pdu| {
        if pdu[0] == 0x14 && word(pdu, 7) == 38 && word(pdu, 5) == 1 {
            meter.files.get_mut(&4).unwrap().truncate(20);
        }
    });
    let rig = meter.connect();
    let remarks = rig.fulfil(order("log", Period::default()));
    assert!(remarks[0].contains("may be missing: 20"), "{remarks:?}");
    let table = table(&rig, "log");
    assert_eq!((table.rows.len(), table.undecoded.len()), (19, 1));
}

/// A waveform of minute `n`, whose every sample is `n`.
fn wave(n: u8) -> Vec<u8> {
    [[26, 1, 1, 0, n, 0, 0, 0].repeat(2), vec![0; 20], [0, n].repeat(4800)].concat()
}

#[test]
fn a_waveform_that_moves_while_it_is_read_is_not_mixed_with_another() {
    for moment in [(0, 1), (0, 60), (1, 30)] {
        let mut meter = Meter::new();
        (1..=2).for_each(|n| meter.add(6, wave(n)));
        meter.before(move |meter, pdu| {
            if pdu[0] == 0x14 && (pdu[5], pdu[6]) == moment && meter.files[&6].len() == 2 {
                meter.add(6, wave(3));
            }
        });
        let rig = meter.connect();
        download(&rig, "fault-waves");
        let mut held: Vec<_> = rig
            .session
            .capture
            .borrow()
            .records("fault-waves")
            .map(|one| one.bytes.clone())
            .collect();
        held.sort();
        assert!(held == [1, 2, 3].map(wave), "{moment:?}");
        asked(&rig);
        download(&rig, "fault-waves");
        assert!(asked(&rig) < 12);
    }
}

#[test]
fn waveforms_that_never_hold_still_are_given_up_with_a_remark() {
    let mut meter = Meter::new();
    meter.add(6, wave(0));
    meter.before(|meter, pdu| {
        if pdu[0] == 0x14 && pdu[6] == 30 {
            meter.add(6, wave(meter.files[&6].len() as u8));
        }
    });
    let rig = meter.connect();
    assert!(rig.fulfil(order("fault-waves", Period::default()))[0].contains("faster than"));
    assert_eq!(rig.session.capture.borrow().count("fault-waves"), 0);
}
