//! Interrogations, counters and single reads.

use super::*;
use crate::device::shown;

/// U, I, P, Q and S of each phase, the line voltages, 3U0, 3I0, the means and the totals.
const SUPPLY: &str = "410200 420200 430200 881300 409C00 8A1300 C40900 3CF600 C60900 640000 9CFF00 660000 280A00 E88000 2A0A00 \
                      E80300 E90300 EA0300 030000 2A0000 440200 8B1300 EE0200 E2FF00 0C0300";
const SHOWN: &str = "Ua=57.7 V|Ub=57.8 V|Uc=57.9 V|Ia=5.000 A|Ib=40.000 A|Ic=5.002 A|Pa=250.0 W|Pb=-250.0 W|Pc=250.2 W|\
                     Qa=10.0 var|Qb=-10.0 var|Qc=10.2 var|Sa=260.0 VA|Sb=3300.0 VA|Sc=260.2 VA|Uab=100.0 V|Ubc=100.1 V|\
                     Uca=100.2 V|3U0=0.3 V|3I0=0.042 A [*]|U=58.0 V|I=5.003 A|P=750 W [*]|Q=-30 var [*]|S=780 VA [*]";

#[test]
fn groups_1_and_2_have_the_documents_order_and_scales() {
    let rig = rig(|station| {
        station.group(21, &format!("0B 99 15 01 0002 {SUPPLY}"));
        station.group(22, &format!("0B 99 16 01 4002 {SUPPLY}"));
    });
    rig.assert_reads("overview", SHOWN);
    rig.assert_reads("integrated", &format!("integrated.{}", SHOWN.replace('|', "|integrated.")));
}

#[test]
fn group_3_has_an_unsigned_frequency_and_a_signed_temperature() {
    let group = "0B 8C 17 01 8002 50C300 83FF00 0E0100 F2FE00 100100 B00400 B10400 AF0400 7B0300 85FC00 7D0300 E80300";
    rig(|station| station.group(23, group)).assert_reads(
        "overview",
        "F=50.000 Hz|T=-12.5 °C|angle.a=27.0 °|angle.b=-27.0 °|angle.c=27.2 °|angle.Uab=120.0 °|angle.Ubc=120.1 °|\
         angle.Uca=119.9 °|PFa=0.891|PFb=-0.891|PFc=0.893|PF=1.000",
    );
}

#[test]
fn groups_4_and_5_come_in_several_asdus() {
    let rig = rig(|station| {
        station.outputs = [0, 1, 0, 1];
        station.group(
            24,
            "01 88 18 01 B002 01 00 00 00 00 00 00 01|01 90 18 01 D002 0001 0000 0000 0000 0000 0000 0000 0001",
        );
        station.group(25, "03 82 19 01 F002 01 02|03 84 19 01 F402 00 01 02 03");
    });
    rig.assert_reads(
        "overview",
        "inputs=DI1, DI8|outputs=DO2, DO4|setpoints=2, 16|double.output1=off|double.output2=on|\
         double.input1=in between|double.input2=off|double.input3=on|double.input4=faulty",
    );
}

#[test]
fn a_pair_sent_as_a_single_point_is_never_shown_reversed_when_its_second_bit_is_set() {
    rig(|station| station.group(25, "02 83 19 01 F402 00 000000 01 000000 02 000000"))
        .assert_reads(
            "overview",
            "double.input1=off [*]|double.input2=on [*]|double.input3=— [IV]",
        );
}

#[test]
fn group_16_is_the_identity() {
    let rig = rig(|_| ());
    assert_eq!(rig.session.confirmation(), "123456");
    rig.assert_reads(
        "device",
        "checksum=0x5A17C0DE|checksum.metrological=0x0BADF00D|profile.running=yes",
    );
}

#[test]
fn counters_are_unsigned_and_asked_for_without_a_freeze() {
    let rig = rig(|station| {
        station.group(1, "0F 84 26 01 3A02 00286BEE 05 02000000 00 03000000 20 04000000 80");
        station.group(2, "0F 82 27 01 3E02 05000000 40 06000000 00");
    });
    rig.assert_reads(
        "overview",
        "EP+=4000000000 Wh [FR]|EP-=2 Wh [FR]|EQ+=3 varh [OV]|EQ-=— [IV]|pulses1=5 [CA]|pulses2=6 [FR]",
    );
    rig.assert_heard(&[101], "65 01 06 01 0000 01|65 01 06 01 0000 02");
}

#[test]
fn quality_is_marked_and_an_invalid_value_is_not_shown() {
    rig(|station| station.group(21, "0B 85 15 01 0002 410280 410201 410240 881320 881310"))
        .assert_reads(
            "overview",
            "Ua=— [IV]|Ub=57.7 V [OV]|Uc=57.7 V [NT]|Ia=5.000 A [SB]|Ib=5.000 A [BL]",
        );
}

#[test]
fn no_value_is_kept_from_before_or_taken_from_what_is_not_an_answer() {
    // Left out; sent for a test; of another station; of a type with another scale; an old event.
    for answer in [
        "0B 01 15 01 0102 010000",
        "0B 01 95 01 0002 010000",
        "0B 01 15 02 0002 010000",
        "09 01 15 01 0002 010000",
        "0F 01 15 01 0002 0100000000",
        "0B 01 03 01 0002 010000",
    ] {
        let rig = rig(|_| ());
        rig.assert_reads("overview", "Ua=57.7 V");
        rig.bench.device().group(21, answer);
        rig.assert_reads("overview", "Ua=—");
    }
}

#[test]
fn a_refused_group_is_taken_from_the_general_interrogation() {
    let rig = rig(|station| {
        station.refuses = Some((unhex("64 01 06 01 0000 15"), 0x47));
        station.group(20, "0B 01 14 01 0002 E80300");
    });
    rig.assert_reads("overview", "Ua=100.0 V");
}

#[test]
fn a_single_read_rides_on_a_poll_as_printed() {
    let rig = rig(|station| _ = station.objects.insert(0x801, (11, unhex("0700 00"))));
    rig.assert_reads("settings", "iec.address=1|iec.speed=7 raw");
    let reads = rig.bench.writes().into_iter().filter(|(_, frame)| frame.get(6) == Some(&102));
    assert_eq!(reads.map(|(_, frame)| frame[4] & 0x0F).collect::<Vec<_>>(), [11; 3]);
    rig.assert_heard(&[102], "66 01 05 01 0008|66 01 05 01 0108|66 01 05 01 0208");
}

#[test]
fn a_station_that_ignores_that_is_read_as_the_standard_says() {
    let rig = rig(|station| station.deaf_to = Some(11));
    rig.assert_reads("settings", "iec.address=1|iec.speed=1 raw|iec.protocol=1 raw");
    let reads = rig.bench.writes().into_iter().filter(|(_, frame)| frame.get(6) == Some(&102));
    assert_eq!(reads.map(|(_, frame)| frame[4] & 0x0F).collect::<Vec<_>>(), [11, 3, 3, 3]);
}

#[test]
fn one_late_answer_does_not_fix_the_wrong_way_of_reading() {
    let rig = rig(|station| (station.deaf_to, station.reads_late) = (Some(3), true));
    rig.assert_reads("settings", "iec.address=1");
    rig.bench.device().reads_late = false;
    rig.read("settings");
    rig.assert_reads("settings", "iec.address=1|iec.speed=1 raw|iec.protocol=1 raw");
}

#[test]
fn a_refused_or_invalid_setting_has_no_value() {
    let rig = rig(|station| {
        station.objects.remove(&0x801);
        station.objects.insert(0x802, (11, unhex("0100 80")));
    });
    assert!(rig.read("settings").contains("refused objects 0x0801"));
    let page = Pc6806.page("settings", &rig.capture());
    shown::assert_shows(&shown::shown_on(&page), "iec.address=1|iec.speed=—|iec.protocol=—");
}

#[test]
fn negative_causes_reach_the_user_in_words() {
    for (cause, words) in [
        (44, "type of ASDU"),
        (45, "cause of transmission"),
        (46, "common address"),
        (47, "object address"),
    ] {
        let remark = rig(|station| station.refuses = Some((vec![102], cause))).read("settings");
        assert!(remark.contains(words) && remark.contains(&format!("(cause {cause})")), "{remark}");
    }
    assert!(
        rig(|station| station.refuses = Some((vec![102], 0)))
            .read("settings")
            .contains("silent when asked for objects 0x0800")
    );
}
