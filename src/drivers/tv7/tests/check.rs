//! The check of a meter that is laid out by hand.

use super::*;
use crate::device::check::Answer::{CannotTell, Confirmed, Contradicted};
use crate::device::check::Checked;
use crate::device::replay::Exchange;
use crate::protocol::modbus::{Frame, Framing, Reply, Request};

fn checked(key: &str, meter: Meter) -> Checked {
    let (bench, session) = meter.connect();
    bench.run(session.check(Tv7.checks().unwrap())).unwrap().answer(&Tv7, key)
}

#[test]
fn the_monthly_records_are_held_against_their_rings_count() {
    for (months, counted, found) in [
        (&[1, 2, 3][..], 3, Confirmed),
        (&[1, 3], 2, Confirmed),
        (&[1, 2, 3], 2, Contradicted),
        (&[1, 3], 3, CannotTell),
    ] {
        let stamps = months.iter().map(|month| [25, *month, 25, 23]);
        let meter = Meter::new().with_archive(MONTHLY, stamps).with_ring(MONTHLY, 60, counted);
        assert_eq!(checked("ring-indexes", meter).answer, found, "{months:?} {counted}");
    }
}

#[test]
fn february_shows_what_becomes_of_a_late_report_day() {
    for (day, february, found) in [
        (31, [28, 2], Confirmed),
        (31, [31, 2], Confirmed),
        (31, [3, 3], Contradicted),
        (25, [25, 2], CannotTell),
    ] {
        let stamps = [[day, 1], february, [day, 3]].map(|[day, month]| [day, month, 25, 23]);
        let mut meter = Meter::new().with_archive(MONTHLY, stamps);
        meter.image.bytes(105, &[23, day]);
        assert_eq!(checked("late-report-day", meter).answer, found, "{february:?}");
    }
}

#[test]
fn what_only_the_user_can_compare_is_told_and_not_confirmed() {
    for (key, words) in [
        ("firmware-number", "sent as 0x0214"),
        ("model-names", "Model 3 is taken to be ТВ7-04"),
        ("clock-difference", "2025-03-01 12:30:15"),
    ] {
        let mut meter = Meter::new();
        meter.image.bytes(3540, &[1, 3, 25, 12, 30, 15]);
        let checked = checked(key, meter);
        assert_eq!(checked.answer, CannotTell);
        assert!(checked.finding.seen.en().contains(words), "{}", checked.finding.seen.en());
    }
}

#[test]
fn of_what_goes_through_the_selector_only_a_months_stamp_is_saved() {
    let connection = Meter::new().connection;
    let month = vec![3, 25, 23, 25, 0, 0, 0, 2];
    for (data, is_public) in [(month, true), (b"12345678".to_vec(), false), (vec![1; 4], false)] {
        let write = Request::WriteRegisters { start: 99, data };
        let wire = |pdu| Framing::Rtu.encode(&Frame { address: 27, pdu });
        let request = wire(write.encode());
        let reply = wire(Reply::Data(Vec::new()).encode(&write));
        let exchange = Exchange { time: Civil::default(), request: &request, reply: &reply };
        assert_eq!((Tv7.checks().unwrap().is_public)(&exchange, &connection), is_public);
    }
}
