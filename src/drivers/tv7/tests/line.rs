//! The meter on its line: framings, speeds, silences and refused ranges.

use super::*;
use crate::device::{Connection, Error, Protocol};
use crate::link::traffic::EntryKind;
use crate::link::{Line, LinkError, Transport};
use crate::testing::bench::Fault;
use std::time::Duration;

#[test]
fn every_framing_at_every_speed_gives_the_same_with_the_meters_silence_kept() {
    let meter = || {
        Meter::new().with_archive(DAILY, [[1, 3, 25, 23]]).with_events(
            0,
            20,
            vec![event(0, 16, [0; 4], [1; 4]); 20],
        )
    };
    let expected = meter().read_whole();
    let silences = [62_500, 31_200, 15_600, 7800, 7800, 7800, 7800, 7800];
    for dialect in Tv7.about().serial_dialects() {
        assert_eq!(dialect.bauds(), [1200, 2400, 4800, 9600, 19_200, 38_400, 57_600, 115_200]);
        for (&baud, silence) in dialect.bauds().iter().zip(silences) {
            let mut connection = dialect.defaults();
            connection.set_baud(baud);
            let (bench, session) = Meter { connection, ..meter() }.connect();
            download(&bench, &session, ReadOrder::everything(Tv7.about()));
            assert_eq!(held(&session), expected, "{:?} at {baud}", dialect.protocol);
            let entries: Vec<_> = bench.link.traffic().entries.iter().cloned().collect();
            for pair in entries[1..].chunks_exact(2) {
                assert_eq!((pair[0].kind, pair[1].kind), (EntryKind::Reply, EntryKind::Request));
                assert!(pair[1].time - pair[0].time >= Duration::from_micros(silence));
            }
        }
    }
    let usb = Tv7.about().dialects.iter().find(|dialect| dialect.id() == "usb").unwrap();
    assert_eq!(usb.usb_id().map(|id| (id.vendor, id.product)), Some((0x2047, 0x0301)));
    let (bench, session) = Meter { connection: usb.defaults(), ..meter() }.connect();
    download(&bench, &session, ReadOrder::everything(Tv7.about()));
    assert_eq!(held(&session), expected, "over USB");
}

#[test]
fn a_wrong_speed_framing_or_address_is_silence() {
    let right = Meter::new().connection;
    for wrong in [
        Connection {
            transport: Transport::Serial(Line { baud: 19_200, ..Line::USUAL }),
            ..right.clone()
        },
        Connection { protocol: Protocol::Ascii, ..right.clone() },
        Connection { address: 28, ..right },
    ] {
        let bench = Bench::new(Meter::new());
        let error = bench.run(Session::connect(&Tv7, wrong, bench.link.clone())).err();
        assert_eq!(error, Some(Error::Link(LinkError::Silent)));
    }
}

#[test]
fn a_device_of_another_type_is_refused() {
    let bench = Bench::new(Meter::new());
    bench.device().image.words(0, &[0x0217]);
    let error =
        bench.run(Session::connect(&Tv7, Meter::new().connection, bench.link.clone())).err();
    assert!(matches!(error, Some(Error::WrongDevice(why)) if why.en().contains("0x0217")));
}

#[test]
fn a_bad_line_changes_nothing_in_what_is_read() {
    for function_72 in [Function72::Served, Function72::Refused] {
        let meter = || {
            let events = (0..50).map(|n| event(n, n, [0; 4], [0; 4]));
            let mut meter =
                Meter::new().with_archive(HOURLY, hours((0..24).filter(|hour| hour % 7 != 3)));
            meter.image.float(114, 90.0).float(234, 70.0);
            Meter { function_72, ..meter.with_events(1, 45, events) }
        };
        let expected = meter().read_whole();
        let late = Fault::Late(Duration::from_millis(1200));
        for fault in [
            Fault::Double,
            Fault::Drop,
            Fault::Flip(77),
            Fault::Cut(4),
            Fault::StrayAfter(vec![0]),
            late,
        ] {
            let (bench, session) = meter().connect();
            let applied = fault.clone();
            bench.faults(move |n| {
                [Fault::Echo].into_iter().chain((n % 3 == 0).then(|| applied.clone())).collect()
            });
            assert_eq!(download(&bench, &session, ReadOrder::everything(Tv7.about())), [""; 0]);
            assert_eq!(held(&session), expected, "{fault:?}, {function_72:?}");
        }
    }
}

#[test]
fn fault_06_no_read_bridges_a_gap_in_the_map() {
    let documented = [
        0..7,
        105..360,
        2153..2164,
        2669..2674,
        2676..2703,
        2708..2727,
        2996..3008,
        3412..3523,
        3540..3650,
    ];
    let (bench, session) = Meter::new().connect();
    bench.device().refuse = Box::new(move |read| {
        assert!(
            documented.iter().any(|block| block.start <= read.start && read.end <= block.end),
            "{read:?}"
        );
        None
    });
    download(&bench, &session, ReadOrder::everything(Tv7.about()));
    assert_eq!(
        session.capture.borrow().memory.within(0..u32::MAX).count(),
        2 * (7 + 255 + 11 + 5 + 27 + 19 + 12 + 111 + 110)
    );
}

/// Whether a read succeeded, and how many exchanges it took.
type Outcome = (bool, usize);

/// A meter with heat in its current totals, and the driver that has read them once.
fn read_once() -> (Bench<Meter>, Rc<Session>, impl Fn(&Bench<Meter>) -> Outcome) {
    let mut meter = Meter::new();
    meter.image.double(3415, 1.5).double(3419, 2.5).double(3467, 3.5);
    let (bench, session) = meter.connect();
    let driver = Tv7.driver(bench.link.clone(), &session.connection(), session.capture.clone());
    let read = move |bench: &Bench<Meter>| {
        let before = bench.writes().len();
        (bench.run(driver.read_page("current-totals")).is_ok(), bench.writes().len() - before)
    };
    assert!(read(&bench).0);
    (bench, session, read)
}

#[test]
fn fault_06_a_refused_read_is_split_loses_only_what_is_missing_and_is_remembered() {
    let (bench, session, read) = read_once();
    bench.device().refuse = Box::new(|registers| {
        assert!(
            ![3416, 3417, 3418, 3468, 3469, 3470].contains(&registers.start),
            "a value is read in halves"
        );
        registers.contains(&3420).then_some(2)
    });
    let first = read(&bench);
    let second = read(&bench);
    assert!(first.0 && second.0 && second.1 * 2 < first.1, "{first:?} {second:?}");
    let shown = shown(&session.capture.borrow(), "current-totals");
    assert_shows(&shown, "tv1.V1=1.500 m³|tv1.Q=3.5000 GJ");
    assert_eq!(shown.get("tv1.M1"), None);
}

#[test]
fn fault_06_a_meter_that_refuses_long_reads_is_read_in_parts() {
    let (bench, session, read) = read_once();
    let whole = session.capture.borrow().clone();
    bench.device().refuse = Box::new(|registers| (registers.len() > 60).then_some(16));
    assert_eq!([read(&bench), read(&bench)], [(true, 3), (true, 2)]);
    assert_eq!(*session.capture.borrow(), whole);
}

#[test]
fn a_passing_failure_leaves_no_stale_value_and_is_not_remembered() {
    for code in [4, 6, 16] {
        let (bench, session, read) = read_once();
        let heat = || value(&Tv7.page("current-totals", &session.capture.borrow()), "tv1.Q");
        bench.device().refuse = Box::new(move |_| Some(code));
        assert_eq!((read(&bench).0, heat()), (false, None));
        bench.device().refuse = Box::new(|_| None);
        assert_eq!((read(&bench), heat()), ((true, 1), Some(Value::Number(3.5))));
    }
}
