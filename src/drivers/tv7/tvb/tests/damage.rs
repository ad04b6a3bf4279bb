//! Files that are cut, damaged or no tvb at all.

use super::*;
use crate::testing::seeded;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

const RECORD: usize = 218;

/// Device information, hours 1-6, then eight events. With the offsets of the two archives' descriptors.
fn sample() -> (Vec<u8>, usize, usize) {
    let file = File::new().info().hourly(1..=6).events(17, 0, &plain_events(0..8));
    let hourly = file.descriptors[2];
    let events = file.descriptors[3];
    (file.end(), hourly, events)
}

fn with_integer(file: &[u8], at: usize, integer: u32) -> Vec<u8> {
    [&file[..at], &integer.to_le_bytes(), &file[at + 4..]].concat()
}

#[test]
fn a_file_that_is_no_tvb_says_so() {
    assert_eq!(refusal(b""), "The file is empty.");
    let unsigned = [&sample().0[..16], b"START TV8 DATA FILE\r\n"].concat();
    for file in [
        &b"PK\x03\x04"[..],
        &[0; 500],
        b"START TV7 DATA FILE\r\n and then some more text",
        &unsigned,
    ] {
        assert!(refusal(file).starts_with("This is not a tvb file"));
    }
}

#[test]
fn a_file_cut_at_any_byte_gives_its_whole_records_and_says_where_it_stopped() {
    let (file, hourly, events) = sample();
    for length in 0..file.len() - 19 {
        if length < hourly {
            assert!(open(&file[..length]).is_err(), "{length}");
            continue;
        }
        let (capture, said) = opened(&file[..length]);
        let whole =
            |start: usize, size: usize, most| (length.saturating_sub(start + 16) / size).min(most);
        assert_eq!(
            [capture.count("hourly"), capture.count("events")],
            [whole(hourly, RECORD, 6), whole(events, 16, 8)],
            "{length}"
        );
        assert!(said.contains(&format!(" of {length}: ")) && said.contains("cut"), "{said}");
    }
    let (capture, said) = opened(&file[..hourly + 16 + 2 * RECORD + 100]);
    assert_eq!(heats(&capture, "hourly"), counting(2));
    assert!(
        said.contains(&format!("at byte {}", hourly + 16 + 2 * RECORD))
            && said.contains("2 of its 6"),
        "{said}"
    );
}

#[test]
fn a_record_that_was_cut_and_filled_up_with_padding_is_not_taken_for_whole() {
    let (file, hourly, _) = sample();
    for (fill, padding) in [(0, 300), (0, 5000), (0xFF, 5000), (0x1A, 300)] {
        for (kept, records) in [(0, 2), (4, 2), (100, 2), (RECORD, 3)] {
            let (capture, said) =
                opened(&[&file[..hourly + 16 + 2 * RECORD + kept], &vec![fill; padding]].concat());
            assert_eq!(heats(&capture, "hourly"), counting(records), "{kept} bytes, then {fill}");
            assert!(said.contains("cut"), "{said}");
        }
    }
}

#[test]
fn declared_lengths_and_counts_are_not_trusted() {
    let (file, hourly, _) = sample();
    for (field, integer, records) in
        [(4, u32::MAX, 0), (4, 0, 0), (4, 100, 0), (8, u32::MAX, 6), (8, 1 << 24, 6), (8, 2, 2)]
    {
        let (capture, said) = opened(&with_integer(&file, hourly + field, integer));
        assert_eq!(heats(&capture, "hourly"), counting(records), "{integer} at {field}");
        assert!(said.contains("Reading stopped at byte"), "{said}");
    }
    assert!(
        opened(&File::new().info().raw([99, u32::MAX, u32::MAX, 0], &[1; 9]).end())
            .1
            .contains("damaged")
    );
}

#[test]
fn a_damaged_length_never_makes_records_out_of_misread_bytes() {
    // Two bytes on, the second record begins with what is a date too.
    let mut second = interval_record([1, 3, 25, 2], 2.0);
    second.float(2742, f32::from_bits(0x42B5_0590));
    let file = File::new().info().segment(
        12,
        0,
        2740..2849,
        &[interval_record([1, 3, 25, 1], 1.0), second],
    );
    let at = file.descriptors[2] + 4;
    let file = file.hourly(3..9).end();
    for length in (206..700).filter(|length| length % RECORD != 0) {
        let (capture, said) = opened(&with_integer(&file, at, length as u32));
        let table = Tv7.table("hourly", &capture);
        let hours: Vec<f64> = table.rows.iter().map(|row| row.time.hour().into()).collect();
        assert_eq!(numbers(&table, "tv1.Q"), hours, "length {length}");
        assert!(
            said.contains("Reading stopped") && !said.contains("another tvb"),
            "length {length}: {said}"
        );
    }
}

#[test]
fn events_past_a_damaged_count_are_not_lost_in_silence() {
    let (file, _, events) = sample();
    let (capture, said) = opened(&with_integer(&file, events + 8, 3));
    assert_eq!(capture.count("events"), 3);
    assert!(said.contains(&format!("at byte {}", events + 16 * 4)), "{said}");
}

#[test]
fn a_record_with_a_damaged_date_is_left_out_and_the_rest_are_read() {
    let (mut file, hourly, _) = sample();
    file[hourly + 16 + RECORD + 1] = 13;
    let (capture, said) = opened(&file);
    assert_eq!(
        (heats(&capture, "hourly"), capture.count("events")),
        (vec![1.0, 3.0, 4.0, 5.0, 6.0], 8)
    );
    assert!(
        said.contains(&format!("damaged: 1. The first is at byte {}", hourly + 16 + RECORD)),
        "{said}"
    );
}

#[test]
fn of_two_files_run_together_only_the_first_is_read() {
    let first = File::new().info().hourly([1]);
    let second = File::new().info().hourly([2]).end();
    for first in [first.bytes.clone(), first.end()] {
        let (capture, said) = opened(&[&first[..], &second].concat());
        assert_eq!(
            (heats(&capture, "hourly"), said.contains("another tvb file")),
            (vec![1.0], true)
        );
    }
}

#[test]
fn without_device_information_dates_tell_the_byte_order_or_the_file_is_refused() {
    for wire_order in [false, true] {
        let file = || File::ordered(wire_order, u32::to_le_bytes);
        let (capture, said) = opened(&file().hourly(1..=3).end());
        assert_eq!((heats(&capture, "hourly"), said.contains("byte order")), (counting(3), true));
        let totals = Image::default().bytes(3412, &[14, 3, 25, 9, 0, 0]).double(3415, 8.5).clone();
        let (capture, _) = opened(&file().segment(11, 0, 3412..3523, &[totals]).end());
        assert_eq!(
            value(&Tv7.page("current-totals", &capture), "tv1.V1").unwrap().number(),
            Some(8.5)
        );
        let either_way = file().segment(13, 0, 2740..2843, &[interval_record([1, 3, 18, 23], 1.0)]);
        for file in [either_way, file().segment(3, 0, 105..360, &[Meter::new().image])] {
            assert!(refusal(&file.end()).contains("cannot be trusted"));
        }
    }
}

/// Whatever opens holds no more than the file did, can be shown, and can be saved.
fn check(file: &[u8]) {
    let Ok(Opened { capture, .. }) = open(file) else { return };
    let records = Tv7.about().archives.iter().flat_map(|archive| capture.records(archive.id));
    assert!(records.map(|record| record.bytes.len()).sum::<usize>() <= file.len());
    for archive in Tv7.about().archives {
        assert!(Tv7.table(archive.id, &capture).rows.len() <= capture.count(archive.id));
    }
    Tv7.about().pages.iter().for_each(|page| drop(Tv7.page(page.id, &capture)));
    assert!(save(&capture).len() <= 20 * file.len());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn flipped_bytes_and_cuts_cause_no_panic(flips in vec((any::<Index>(), 1..=255u8), 1..30), cut: Option<Index>) {
        let (mut file, ..) = sample();
        flips.iter().for_each(|(at, bits)| *at.get_mut(&mut file) ^= bits);
        check(&file[..cut.map_or(file.len(), |cut| cut.index(file.len()))]);
    }

    #[test]
    fn any_descriptors_and_bytes_cause_no_panic(
        wire_order: bool,
        segments in vec((prop_oneof![0..20u32, Just(0x5052_0001)], 0..260u32, 0..3u32, any::<u32>(), vec(0..13u8, 520)), 0..8),
        rest in vec(any::<u8>(), 0..100),
    ) {
        let mut file = File::ordered(wire_order, u32::to_le_bytes).info();
        for (kind, length, count, extra, body) in segments {
            file = file.raw([kind, length, count, extra], &body[..(length * count) as usize]);
        }
        check(&[file.bytes, rest.clone()].concat());
        check(&rest);
    }
}
