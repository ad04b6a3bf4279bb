//! Frames of real meters. They are read from outside the repository, and these tests report a skip without them.

use super::*;
use crate::drivers::tv7::frames::OUTSIDE_ARCHIVE;
use crate::drivers::tv7::swapped;
use crate::protocol::modbus::{Framing, Reply, Request};
use crate::protocol::{Cut, Direction};
use crate::testing::evidence;

/// The description and the PDU of each frame in this direction.
fn frames(direction: Direction) -> Option<Vec<(String, Vec<u8>)>> {
    let text = evidence("tv7-frames.tsv")?;
    let wanted = format!("{direction:?}\t").to_lowercase();
    let frame = |line: &str| {
        let (what, hex) = line.split_once('\t').unwrap();
        let wire = format!(":{hex}\r\n").into_bytes();
        let Cut::Whole(_, frame) = Framing::Ascii.cut(&wire, direction) else { panic!("{what}") };
        assert_eq!(Framing::Ascii.encode(&frame), wire);
        (what.to_owned(), frame.pdu)
    };
    Some(text.lines().filter_map(|line| line.strip_prefix(&wanted)).map(frame).collect())
}

/// The first register and their count, from a description such as "archive 2740 x109".
fn range_in(what: &str) -> Option<(u16, u16)> {
    let words: Vec<&str> = what.split([' ', ',']).collect();
    words
        .windows(2)
        .find_map(|pair| Some((pair[0].parse().ok()?, pair[1].strip_prefix('x')?.parse().ok()?)))
}

/// Everything that the real replies hold.
pub fn capture() -> Option<Capture> {
    let mut capture = Capture::default();
    for (what, pdu) in frames(Direction::Reply)? {
        let (start, count) = range_in(&what).unwrap_or_default();
        let number = u16::from_be_bytes([pdu[3], pdu[4]]);
        let request = match pdu[0] {
            3 => Request::ReadHolding { start, count },
            _ => Request::WriteRead {
                read_start: start,
                read_count: count,
                write_start: 0,
                data: Vec::new(),
                number,
            },
        };
        match (
            Reply::decode(&request, &pdu).unwrap_or_else(|| panic!("{what}")).into_result(),
            start,
        ) {
            (Err(code), _) => assert_eq!(code, OUTSIDE_ARCHIVE),
            (Ok(data), 2740) => capture.add("daily", 0, swapped(&data)),
            (Ok(data), 2868) => capture.add("totals", 0, swapped(&data)),
            (Ok(data), _) => capture.memory.put(2 * u32::from(start), &swapped(&data)),
        }
    }
    Some(capture)
}

#[test]
fn every_real_request_decodes() {
    let Some(frames) = frames(Direction::Request) else { return };
    assert!(!frames.is_empty());
    for (what, pdu) in frames {
        let Some(Request::WriteRead { read_start, read_count, .. }) = Request::decode(&pdu) else {
            panic!("{what}")
        };
        assert_eq!(Some((read_start, read_count)), range_in(&what));
    }
}

#[test]
fn the_real_record_of_12_january_2018_gives_the_known_figures() {
    let Some(capture) = capture() else { return };
    let table = Tv7.table("daily", &capture);
    let row = table.rows.iter().position(|row| row.time == at("2018-01-12T23:00")).unwrap();
    for (key, figure) in [
        ("t1", "96.490"),
        ("P1", "0.8826"),
        ("V1", "103.8325"),
        ("M1", "99.804"),
        ("Q", "19.92977"),
    ] {
        let decimals = figure.len() - figure.find('.').unwrap() - 1;
        assert_eq!(format!("{:.decimals$}", numbers(&table, &format!("tv1.{key}"))[row]), figure);
    }
    assert!(
        table
            .columns
            .iter()
            .all(|field| !field.key.starts_with("tv2") && !field.key.ends_with(".t3"))
    );
}

#[test]
fn real_records_agree_with_themselves_and_with_the_real_settings() {
    let Some(capture) = capture() else { return };
    let database = Tv7.page("db1", &capture);
    let device = Tv7.page("device", &capture);
    for (id, rows) in [("daily", 2), ("totals", 4)] {
        let table = Tv7.table(id, &capture);
        let [supply, back, difference] =
            ["tv1.M1", "tv1.M2", "tv1.dM"].map(|key| numbers(&table, key));
        assert_eq!(table.rows.len(), rows);
        assert!(
            (0..rows)
                .all(|row| (supply[row] - back[row] - difference[row]).abs() < 1e-3 * supply[row])
        );
        // One totals record was read without its end.
        let stamped = column(&table, "ksn")
            .into_iter()
            .filter(|ksn| Some(ksn) == value(&device, "ksn").as_ref());
        assert_eq!(stamped.count(), rows.min(3));
        for key in ["tv1.scheme", "tv1.pipe3", "tv1.formula"] {
            assert_eq!(
                column(&table, key)[0].code(),
                value(&database, &format!("db1.{key}")).unwrap().code()
            );
        }
    }
    let daily = Tv7.table("daily", &capture);
    let hours =
        numbers(&daily, "tv1.hours_normal").into_iter().zip(numbers(&daily, "tv1.hours_no_count"));
    assert_eq!(hours.map(|(normal, idle)| normal + idle).collect::<Vec<_>>(), [24.0; 2]);
    let report_hour = value(&Tv7.page("settings", &capture), "report_hour").unwrap().code();
    assert_eq!(report_hour, Some(daily.rows[0].time.hour().into()));
    assert_shows(&shown(&capture, "device"), "type=0x1702|monthly.first=empty");
    assert!(matches!(value(&device, "hourly.last"), Some(Value::Time(..))));
}

#[test]
fn real_settings_lie_within_the_documented_limits() {
    let Some(capture) = capture() else { return };
    let mut checked = 0;
    for reading in Tv7.page("db1", &capture).readings() {
        if let Some(crate::model::Editor::Number { min, max, .. }) = reading.field.editor {
            assert!(
                (min..=max).contains(&reading.cell.value.number().unwrap()),
                "{}",
                reading.field.key
            );
            checked += 1;
        }
    }
    assert_eq!(checked, 6 * 8 + 2 * 4);
}
