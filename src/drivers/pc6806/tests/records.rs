//! The journals' records, as each protocol lays them out.

use super::*;
use crate::drivers::pc6806::journals::{Journal, Layout};
use crate::drivers::pc6806::layout::{PROFILE, Via};
use crate::testing::seeded;
use proptest::collection::vec;
use proptest::prelude::*;

/// 2026-02-10 12:34:56.500, a Tuesday, as CP56.
const TIME: &str = "B4DC 22 0C 4A 02 1A";

/// Every parameter of the profile. The frequency is a period of 50 Hz, or else 49.152 Hz.
const PARAMETERS: &str = "E803 4102 2602 AF00 D007 4202 4C04 9CFE B80B 4302 8EF9 1F02 E803 E903 EA03 2A00 0300 00C0 \
    6079FEFF 39300000 0A 90";

fn record(hex: &str) -> Vec<u8> {
    sealed(&unhex(hex))
}

fn with_reserved(hex: &str, reserved: u8) -> Vec<u8> {
    [record(hex), vec![reserved]].concat()
}

/// Over FT3 the records are downloaded. Over IEC 101 they are stored as its file transfer stores them.
fn table(via: Via, journal: Journal, setup: &str, records: &[Vec<u8>]) -> Table {
    let setup = [unhex(setup), vec![0; 12]].concat()[..12].to_vec();
    if via == Via::Ft3 {
        let rig = rig();
        rig.bench.device().profile = setup;
        rig.bench.device().journal(journal as u8).records = records.into();
        return rig.download(journal.id());
    }
    let mut capture = Capture::default();
    capture.memory.put(PROFILE, &setup);
    let layout = Layout::new(journal, via, &capture.memory, START).unwrap();
    for (slot, record) in (0..).zip(records) {
        assert_eq!(record.len(), layout.size());
        capture.add(journal.id(), slot, layout.wrap(record));
    }
    Pc6806.table(journal.id(), &capture)
}

fn marks(table: &Table) -> Vec<&str> {
    table.rows.iter().map(|row| row.cells[0].mark.map_or("", |mark| mark.sign)).collect()
}

#[test]
fn events_and_outages_read_the_same_from_both_layouts() {
    let event = "time=2026-02-10T12:34:56.5|event=Setpoint 16 tripped|outputs=DO2, DO4|inputs=DI1, DI8|value=4712 raw|\
        F=48.000 Hz|period=51200 raw";
    let outage = "time=2026-02-10T12:00:00|outage=2096 s";
    for (via, journal, record, expected) in [
        (Via::Ft3, Journal::Events, record("10 70E21D31 80 0A 81 6812 00C8"), event),
        (Via::Iec, Journal::Events, with_reserved(&format!("10 {TIME} 0A 81 6812 00C8"), 0), event),
        (Via::Ft3, Journal::Power, record("40DA1D31 70E21D31"), outage),
        (
            Via::Iec,
            Journal::Power,
            with_reserved("0000 00 0C 4A 02 1A C0DA 22 0C 4A 02 1A", 0),
            outage,
        ),
    ] {
        let table = table(via, journal, "", &[record]);
        assert_shows(&shown_in(&table, 0), expected);
        assert_eq!(marks(&table), [""]);
    }
}

#[test]
fn each_event_has_its_words_and_an_unknown_one_its_number() {
    let records = ["01", "80", "81", "82", "83", "7B"]
        .map(|code| record(&format!("{code} 70E21D31 80 00 00 0000 0000")));
    let table = table(Via::Ft3, Journal::Events, "", &records);
    let words = [
        "Setpoint 1 ",
        "An input changed",
        "An output changed",
        "An output and an input",
        "profile stopped",
        "123",
    ];
    for (row, words) in words.into_iter().enumerate() {
        assert!(shown_in(&table, row)["event"].contains(words), "{words}");
    }
}

#[test]
fn a_profile_is_read_by_its_mask_in_both_formats_and_both_protocols() {
    let all = "Ia=1.000 A|Ua=57.7 V|Pa=55.0 W|Qa=17.5 var|Ib=2.000 A|Ub=57.8 V|Pb=110.0 W|Qb=-35.6 var|Ic=3.000 A|\
        Uc=57.9 V|Pc=-165.0 W|Qc=54.3 var|Uab=100.0 V|Ubc=100.1 V|Uca=100.2 V|3I0=0.042 A|3U0=0.3 V|F.raw=49152 raw|\
        P=-1000.00 W|Q=123.45 var|outputs=DO2, DO4|inputs=DI5, DI8";
    for (via, frequency) in [(Via::Ft3, "F=50.000 Hz"), (Via::Iec, "F=49.152 Hz")] {
        for (unit, head, time) in
            [("0100", format!("{TIME} EE"), "2026-02-10T12:34:56.5"), ("0000", String::new(), "")]
        {
            for (mask, values, expected) in [
                ("FFFF1F00", PARAMETERS, &*format!("{all}|{frequency}")),
                ("20800800", "4202 2A00 C7CFFFFF", "Ub=57.8 V|3I0=0.042 A|Q=-123.45 var"),
                ("01000000", "E803", "Ia=1.000 A"),
            ] {
                let table = table(
                    via,
                    Journal::Profile,
                    &format!("{mask} {unit}"),
                    &[record(&format!("{head} {values} 85"))],
                );
                let shown = shown_in(&table, 0);
                assert_shows(
                    &shown,
                    &format!("{expected}|remarks=incomplete, first after power on, stop condition"),
                );
                assert_eq!(
                    (marks(&table), table.columns.len()),
                    (vec![""], expected.split('|').count() + 1)
                );
                assert_eq!(table.precision == crate::model::Precision::Count, time.is_empty());
                assert!(time.is_empty() || shown["time"] == time);
            }
        }
    }
}

#[test]
fn a_bad_checksum_is_marked_in_every_journal() {
    for (via, journal, mut record) in [
        (Via::Ft3, Journal::Events, record("10 70E21D31 80 0A 81 6812 00C8")),
        (Via::Iec, Journal::Events, with_reserved(&format!("10 {TIME} 0A 81 6812 00C8"), 0)),
        (Via::Ft3, Journal::Power, record("40DA1D31 70E21D31")),
        (Via::Iec, Journal::Power, with_reserved(&format!("{TIME} {TIME}"), 0)),
        (Via::Ft3, Journal::Profile, record(&format!("{TIME} 00 E803 00"))),
        (Via::Iec, Journal::Profile, record(&format!("{TIME} 00 E803 00"))),
    ] {
        record[7] ^= 1;
        assert_eq!(
            marks(&table(via, journal, "01000000 0100", &[record])),
            ["?"],
            "{via:?} {journal:?}"
        );
    }
}

#[test]
fn the_reserved_byte_may_count_in_the_checksum_or_not() {
    let records = [0, 7, 3].map(|less| {
        let mut record = with_reserved(&format!("{TIME} {TIME}"), 7);
        record[14] = record[14].wrapping_sub(less);
        record
    });
    assert_eq!(marks(&table(Via::Iec, Journal::Power, "", &records)), ["", "", "?"]);
}

#[test]
fn a_time_that_is_flagged_is_marked_and_an_impossible_one_is_counted() {
    let flagged = "B4DC A2 0C 4A 02 1A";
    let impossible = "B4DC 22 0C 4A 0D 1A";
    let records = [[flagged, TIME], [TIME, flagged], [impossible, TIME]]
        .map(|times| with_reserved(&times.concat(), 0));
    let table = table(Via::Iec, Journal::Power, "", &records);
    assert_eq!(marks(&table), ["t", "t"]);
    assert_eq!(table.undecoded, [records[2].clone()]);
}

#[test]
fn records_keep_the_mask_that_they_were_read_with_and_take_the_ratios() {
    let rig = rig();
    for (mask, values) in
        [(1, "0000 00 0C 4A 02 1A 00 E803 00"), (2, "0000 01 0C 4A 02 1A 00 4102 00")]
    {
        rig.bench.device().profile[..4].copy_from_slice(&[mask, 0, 0, 0]);
        rig.bench.device().journal(0x10).records = vec![record(values)];
        rig.download("profile");
    }
    let mut capture = rig.capture();
    capture
        .notes
        .extend([("ct.primary".into(), "600".into()), ("ct.secondary".into(), "5".into())]);
    let table = Pc6806.table("profile", &capture);
    assert_shows(&shown_in(&table, 0), "Ia=120.000 A|Ua=—");
    assert_shows(&shown_in(&table, 1), "Ia=—|Ua=57.7 V");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_bytes_make_one_row_or_are_kept_undecoded(
        journal in prop::sample::select(&Journal::ALL[..]),
        (via, is_dated, mask) in (0..2u8, 0..2u8, any::<[u8; 4]>()),
        record in vec(any::<u8>(), 0..70),
    ) {
        let mut capture = Capture::default();
        capture.add(journal.id(), 0, [&[via, is_dated][..], &mask, &[0; 4], &record].concat());
        let table = Pc6806.table(journal.id(), &capture);
        prop_assert_eq!(table.rows.len() + table.undecoded.len(), 1);
    }
}
