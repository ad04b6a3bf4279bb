//! Files that are whole, in all the shapes that the document allows.

use super::*;
use crate::app::file_kind;
use crate::model::Value;

/// A meter with something in every structure and archive.
fn meter() -> Meter {
    let mut meter = Meter::new()
        .with_archive(HOURLY, hours(1..=3))
        .with_archive(DAILY, [[13, 3, 25, 23], [14, 3, 25, 23]])
        .with_archive(MONTHLY, [[25, 2, 25, 23]])
        .with_archive(TOTALS, [[13, 3, 25, 23], [14, 3, 25, 23]])
        .with_events(0, 8, plain_events(16..19))
        .with_events(1, 4, plain_events(0..6))
        .with_events(2, 8, plain_events(0..2));
    meter
        .image
        .float(114, 95.5)
        .float(358, 12.5)
        .bytes(2153, b"\x1B\x00770100")
        .words(2669, &[0x1234, 1, 0, 0, 0x5678]);
    meter
        .image
        .words(2711, &[1440, 3])
        .bytes(3412, &[14, 3, 25, 9, 0, 0])
        .double(3415, 8.5)
        .double(3467, 1234.5);
    meter.image.bytes(3540, &[14, 3, 25, 9, 0, 0]).float(3543, 88.25);
    meter
}

/// Every segment type, with structures and records `extra` registers longer than the driver reads.
fn whole(mut file: File, extra: u16) -> Vec<u8> {
    let meter = meter();
    let blocks =
        [(1, 0..7), (2, 2669..2673), (3, 105..360), (4, 2673..2674), (5, 2153..2164), (6, 0..5)];
    let more =
        [(7, 2676..2703), (8, 2708..2727), (9, 2996..3008), (10, 3540..3650), (11, 3412..3523)];
    for (kind, registers) in blocks.into_iter().chain(more) {
        let mut element = meter.image.clone();
        element.words(registers.end, &vec![0xEEEE; extra.into()]);
        file = file.segment(kind, 0, registers.start..registers.end + extra, &[element]);
    }
    for (archive, registers) in
        (0..).zip([2740..2843, 2740..2845 + extra, 2740..2845 + extra, 2868..2980 + extra])
    {
        let records: Vec<_> = meter
            .records
            .iter()
            .filter(|((of, _), _)| *of == archive)
            .map(|(_, r)| r.clone())
            .collect();
        file = file.segment(12 + u32::from(archive), 0, registers, &records);
    }
    file.events(16, 0, &plain_events(16..19))
        .events(17, 2, &plain_events(2..6))
        .events(18, 0, &plain_events(0..2))
        .end()
}

#[test]
fn every_segment_type_gives_what_the_meter_gives_in_either_byte_order_and_with_longer_elements() {
    let expected = meter().read_whole();
    for wire_order in [false, true] {
        for integer in [u32::to_le_bytes, u32::to_be_bytes] {
            for extra in [0, 12] {
                let capture = sound(&whole(File::ordered(wire_order, integer), extra));
                assert_eq!(capture.memory, expected.memory);
                assert_same_on_screen(&capture, &expected);
                assert_eq!(
                    value(&Tv7.page("overview", &capture), "tv1.t1"),
                    Some(Value::Number(88.25))
                );
                assert_eq!(numbers(&Tv7.table("events", &capture), "index"), [2.0, 3.0, 0.0, 1.0]);
            }
        }
    }
}

#[test]
fn unknown_and_empty_segments_are_passed_over() {
    let file = File::new()
        .info()
        .raw([19, 3, 5, 0], &[1; 15])
        .hourly([1])
        .raw([0xABCD_0123, 70_000, 1, 0], &vec![2; 70_000]);
    let file = file
        .raw([13, 218, 0, 0], &[])
        .raw([14, 0, 0, 0], &[])
        .raw([500, 0, 0, 0], &[])
        .hourly([2])
        .end();
    assert_eq!(heats(&sound(&file), "hourly"), counting(2));
}

#[test]
fn an_archive_split_in_any_order_or_overlapping_is_joined() {
    let file = File::new()
        .hourly([5, 6])
        .info()
        .hourly([3, 2, 1])
        .events(17, 0, &plain_events(0..1))
        .hourly([3, 4]);
    let shorter = file.segment(12, 0, 2740..2843, &[interval_record([1, 3, 25, 6], 6.0)]).end();
    assert_eq!(heats(&sound(&shorter), "hourly"), counting(6));
}

#[test]
fn padding_after_the_end_and_blank_records_are_no_damage() {
    for fill in [0, 0xFF, 0x1A, b' '] {
        let file = File::new().info().hourly(1..=2).raw([12, 218, 2, 0], &[0xFF; 436]).end();
        assert_eq!(heats(&sound(&[file, vec![fill; 700]].concat()), "hourly"), counting(2));
    }
}

#[test]
fn fault_23_a_repeated_hour_keeps_both_records_and_a_skipped_one_is_a_gap() {
    let records = [(1, 1.0), (2, 2.0), (2, 3.0), (4, 4.0)]
        .map(|(hour, heat)| interval_record([26, 10, 25, hour], heat));
    let table =
        Tv7.table("hourly", &sound(&File::new().info().segment(12, 0, 2740..2843, &records).end()));
    assert_eq!((numbers(&table, "tv1.Q"), table.notices.len()), (counting(4), 1));
    assert_eq!(
        table.gaps.iter().map(|gap| (gap.from.hour(), gap.records)).collect::<Vec<_>>(),
        [(3, 1)]
    );
}

#[test]
fn a_saved_download_opens_to_the_same_data() {
    let mut with_holes = meter();
    with_holes.refuse =
        Box::new(|registers| (registers.contains(&200) || registers.contains(&3600)).then_some(2));
    for capture in [
        meter().read_whole(),
        with_holes.read_whole(),
        sound(&whole(File::ordered(true, u32::to_be_bytes), 5)),
    ] {
        let file = save(&capture);
        let Ok(file_kind::Contents::Data(device, Opened { capture: again, notices })) =
            file_kind::open(&file)
        else {
            panic!("not opened")
        };
        assert_eq!((device.about().id, notices), ("tv7", vec![]));
        assert_eq!(again.clone().without_visits(), capture.clone().without_visits());
        assert_same_on_screen(&again, &capture);
    }
}

#[test]
fn a_saved_gap_is_still_a_gap() {
    let capture = Meter::new().with_archive(HOURLY, hours([1, 2, 5])).read_whole();
    let gaps = |capture| {
        Tv7.table("hourly", capture).gaps.iter().map(|gap| (gap.from, gap.to)).collect::<Vec<_>>()
    };
    let again = sound(&save(&capture));
    assert_eq!((gaps(&again).len(), gaps(&again)), (1, gaps(&capture)));
}

#[test]
fn the_writer_lays_a_file_out_as_the_document_does() {
    let record = interval_record([1, 3, 25, 1], 1.0);
    let file = File::new().segment(1, 0, 0..7, &[Meter::new().image]).segment(
        13,
        0,
        2740..2843,
        &[record],
    );
    let mut file = file.events(18, 5, &plain_events(0..2)).end();
    // The counts of the two marks mean nothing, and the writer puts 1.
    for count in [8, file.len() - 27] {
        file[count..count + 2].copy_from_slice(&[1, 0]);
    }
    assert_eq!(save(&sound(&file)), file);
}

#[test]
fn a_file_over_64_mb_is_refused_by_its_size_alone() {
    assert_eq!(file_kind::check_size(64 << 20, file_kind::LARGEST), Ok(()));
    assert!(
        file_kind::check_size((64 << 20) + 1, file_kind::LARGEST)
            .unwrap_err()
            .en()
            .contains("64 MB")
    );
    assert!(file_kind::open(&vec![0; (64 << 20) + 1]).err().unwrap().en().contains("too large"));
}
