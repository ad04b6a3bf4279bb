//! The directory, and journals by file transfer.

use super::scripted::total;
use super::*;
use futures::future::{join, select};
use std::pin::pin;

const FILES: &[u8] = &[122, 124];

fn sealed(hex: &str, reserved: &str) -> Vec<u8> {
    [unhex(hex), vec![!total(&unhex(hex))], unhex(reserved)].concat()
}

/// Setpoint 2 trips so many minutes after noon, which is its value too.
fn event(minute: u8) -> Vec<u8> {
    sealed(&format!("02 F401 {minute:02X} 0C 4A 02 1A 05 81 {minute:02X}00 00C0"), "00")
}

/// So many events, newest first, in sections of so many.
fn events(count: u8, section: usize) -> Vec<Vec<Vec<u8>>> {
    (0..count).rev().map(event).collect::<Vec<_>>().chunks(section).map(<[_]>::to_vec).collect()
}

fn with_events(count: u8, section: usize) -> Rig {
    rig(|station| _ = station.files.insert(4, events(count, section)))
}

#[track_caller]
fn assert_holds(rig: &Rig, count: u8) {
    let wanted =
        (0..count).map(|n| format!("Setpoint 2 tripped|DO1, DO3|DI1, DI8|{n} raw|50.000 Hz [*]"));
    assert_eq!(lines(&rig.table("events"), 5), wanted.collect::<Vec<_>>());
}

/// The type, the section and the qualifier of each step.
fn steps(rig: &Rig) -> String {
    let heard = std::mem::take(&mut rig.bench.device().heard);
    let steps = heard.iter().filter(|asdu| FILES.contains(&asdu[0]) && asdu[6] != 0);
    steps.map(|asdu| format!("{}.{}.{}", asdu[0], asdu[8], asdu[9])).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_file_of_two_sections_is_read_in_the_documents_steps_at_the_directorys_address() {
    let rig = with_events(5, 3);
    assert_eq!(rig.download("events"), "");
    assert_holds(&rig, 5);
    assert_eq!(rig.table("events").rows[4].time.to_string(), "2026-02-10T12:04:00.5");
    rig.assert_heard(
        FILES,
        "7A 01 05 01 0000 0000 00 00|7A 01 0D 01 0430 0400 01 01|7A 01 0D 01 0430 0400 01 02|7A 01 0D 01 0430 0400 01 06|\
         7C 01 0D 01 0430 0400 01 03|7A 01 0D 01 0430 0400 02 06|7C 01 0D 01 0430 0400 02 03|7C 01 0D 01 0430 0400 02 01",
    );
    rig.assert_reads("device", "events.length=80 bytes|power.length=—");
}

#[test]
fn power_and_both_kinds_of_profile_have_their_own_layouts() {
    let rig = rig(|station| {
        station
            .files
            .insert(0x0E, vec![vec![sealed("0000 00 0C 4A 02 1A 3075 01 0C 4A 02 1A", "00")]]);
        station.objects.insert(0x841, (7, unhex("01000600 00")));
        station
            .files
            .insert(0x10, vec![vec![sealed("0000 0F 0C 4A 02 1A 00 8813 50C3 F824FFFF 02", "")]]);
    });
    assert_eq!([rig.download("power"), rig.download("profile")], ["", ""]);
    assert_eq!(lines(&rig.table("power"), 2), ["2026-02-10 12:01:30.000|90 s"]);
    assert_eq!(
        lines(&rig.table("profile"), 5),
        ["5.000 A|50.000 Hz [*]|50000 raw|-560.72 W|the clock was set"]
    );

    // Records without times may be equal, and none is lost for it.
    rig.bench
        .device()
        .objects
        .extend([(0x841, (7, unhex("02000000 00"))), (0x842, (7, unhex("00000100 00")))]);
    rig.bench
        .device()
        .files
        .insert(0x10, vec![vec![sealed("4102 00", ""); 2], vec![sealed("4202 00", "")]]);
    assert_eq!(rig.download("profile"), "");
    assert_eq!(lines(&rig.table("profile"), 1), ["57.8 V", "57.7 V", "57.7 V"]);
}

#[test]
fn a_section_with_a_wrong_sum_is_declined_and_asked_for_again() {
    let rig = with_events(4, 2);
    rig.bench.device().bad_sections = 1;
    assert_eq!(rig.download("events"), "");
    assert_holds(&rig, 4);
    assert_eq!(
        steps(&rig),
        "122.1.1 122.1.2 122.1.6 124.1.4 122.1.6 124.1.3 122.2.6 124.2.3 124.2.1"
    );
}

#[test]
fn sums_that_stay_wrong_are_reported_and_the_file_is_released() {
    let rig = with_events(4, 2);
    rig.bench.device().bad_sections = 3;
    assert!(rig.download("events").contains("section 1 keeps failing"));
    assert!(steps(&rig).ends_with("122.1.6 122.1.3"));
    rig.bench.device().has_bad_file_sum = true;
    assert!(rig.download("events").contains("the file's checksum is wrong"));
    assert!(steps(&rig).ends_with("124.2.2 122.1.3"));
}

#[test]
fn a_record_with_a_wrong_sum_is_marked() {
    let rig = with_events(2, 2);
    rig.bench.device().files.get_mut(&4).unwrap()[0][0][14] ^= 1;
    assert_eq!(rig.download("events"), "");
    assert_eq!(lines(&rig.table("events"), 1), ["Setpoint 2 tripped", "Setpoint 2 tripped [?]"]);
}

#[test]
fn records_of_another_size_and_a_missing_file_are_refused_in_words() {
    let rig = rig(|station| _ = station.files.insert(4, vec![vec![vec![0; 13]]]));
    assert!(rig.download("events").contains("13 bytes, where 16"));
    assert!(rig.download("power").contains("(cause 47)"));
    assert_eq!(rig.capture().total(), 0);
}

/// The same events as a run of bytes, in sections of so many bytes and segments of 236.
fn streamed(count: u8, section: usize) -> Vec<Vec<Vec<u8>>> {
    let file = events(count, 1).concat().concat();
    file.chunks(section).map(|section| section.chunks(236).map(<[_]>::to_vec).collect()).collect()
}

#[test]
fn records_that_are_split_between_segments_and_sections_are_read() {
    for (section, bad_sections) in [(64_000, 0), (500, 0), (500, 2)] {
        let rig = rig(|station| station.bad_sections = bad_sections);
        for count in [50, 53] {
            rig.bench.device().files.insert(4, streamed(count, section));
            assert_eq!(rig.download("events"), "");
            assert_holds(&rig, count);
        }
    }
}

#[test]
fn a_file_that_breaks_off_within_a_record_keeps_the_whole_ones() {
    let rig = rig(|station| {
        station.files.insert(4, streamed(50, 64_000));
        station.ending = scripted::Ending::SilenceAfter(2);
    });
    assert!(rig.download("events").contains("breaks section 1 off"));
    assert_eq!(rig.capture().count("events"), 2 * 236 / 16);
}

#[test]
fn an_empty_file_is_not_selected() {
    let rig = with_events(0, 1);
    assert_eq!([rig.download("events"), steps(&rig)], ["", ""]);
}

#[test]
fn a_repeated_download_stops_at_what_is_held() {
    let rig = with_events(20, 8);
    rig.download("events");
    steps(&rig);
    rig.bench.device().files.insert(4, events(23, 8));
    assert_eq!([rig.download("events"), steps(&rig)], ["", "122.1.1 122.1.2 122.1.6 122.1.3"]);
    assert_holds(&rig, 23);
}

#[test]
fn a_file_that_comes_oldest_first_is_read_whole_each_time() {
    let rig = rig(|_| ());
    for count in [3, 5] {
        rig.bench.device().files.insert(4, vec![(0..count).map(event).collect()]);
        assert_eq!(rig.download("events"), "");
        assert_holds(&rig, count);
    }
}

#[test]
fn a_cancelled_download_keeps_its_records_and_the_next_gets_the_rest() {
    let rig = with_events(50, 50);
    rig.bench.run(join(rig.session.download(order("events")), async {
        rig.bench.sleep(2.5).await;
        rig.session.job().unwrap().cancel();
    }));
    assert!((1..50).contains(&rig.capture().count("events")));
    assert!(steps(&rig).ends_with("122.1.3"));
    assert_eq!(rig.download("events"), "");
    assert_holds(&rig, 50);
}

#[test]
fn a_download_outlives_a_loss_of_contact_at_any_step() {
    for first in 0..26 {
        let rig = with_events(5, 3);
        rig.bench.faults(
            move |n| if (first..first + 3).contains(&n) { vec![Fault::Drop] } else { vec![] },
        );
        assert_eq!(rig.download("events"), "", "from {first}");
        assert_holds(&rig, 5);
    }
}

#[test]
fn polling_breaks_into_a_section_which_then_goes_on() {
    let rig = with_events(60, 60);
    rig.session.watch(ABOUT.page("integrated"));
    rig.bench
        .run(select(pin!(rig.session.download(order("events"))), pin!(rig.session.clone().run())));
    assert_holds(&rig, 60);
    let steps = steps(&rig);
    assert!(
        steps.contains("122.1.6 122.1.6")
            && !steps.contains("124.1.4")
            && steps.ends_with("124.1.1"),
        "{steps}"
    );
}
