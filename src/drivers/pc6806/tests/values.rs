//! Every structure of commands 0x07 and 0x2F, the identity and the clocks.

use super::*;
use crate::drivers::pc6806::layout::{Via, point};
use crate::model::{Level, Picture};

/// The same entries under the keys that this page gives them.
fn of_page(page: &str, entries: &str) -> String {
    format!("{page}.{}", entries.replace('|', &format!("|{page}.")))
}

/// The capture, with the primary and secondary ratings of the voltage and the current transformer typed in.
fn rated(rig: &Rig, ratings: [&str; 4]) -> Capture {
    let mut capture = rig.capture();
    let keys = ["pt.primary", "pt.secondary", "ct.primary", "ct.secondary"];
    capture.notes = keys.map(String::from).into_iter().zip(ratings.map(String::from)).collect();
    capture
}

#[test]
fn the_overview_shows_the_instantaneous_structures() {
    let rig = rig();
    let expected = "Ia=1.000 A|Ua=57.7 V|Pa=55.0 W|Qa=17.5 var|Ib=2.000 A|Ub=57.8 V|Pb=110.0 W|Qb=-35.6 var|\
        Ic=3.000 A|Uc=57.9 V|Pc=-165.0 W|Qc=54.3 var|P=-1000.00 W|Q=123.45 var|Sa=57.70 VA|Sb=115.60 VA|\
        EP+=2147483649 Wh|EP-=258 Wh|EQ+=65539 varh|EQ-=4 varh|pulses1=5|pulses2=262|\
        F=50.000 Hz|outputs=DO1|inputs=DI1, DI3|setpoints=2, 16|latched=DO1|T=-2.5 °C|\
        Uab=100.0 V|Ubc=100.1 V|Uca=100.2 V|3I0=0.042 A|3U0=0.3 V|I=2.000 A|U=57.8 V";
    assert_shows(&rig.read("overview"), expected);
    let page = Pc6806.page("overview", &rig.capture());
    assert_eq!(
        page.notices.iter().map(|notice| notice.text.en()).collect::<Vec<_>>(),
        ["Tripped setpoints: 2, 16.", "The device reports: bad checksum of the calibration."]
    );
    let [Picture::Phasors { arrows, .. }] = &page.pictures[..] else { panic!("no phasors") };
    assert_eq!(
        arrows.iter().map(|arrow| arrow.degrees.round()).collect::<Vec<_>>(),
        [0.0, -18.0, -120.0, -102.0, 120.0, -42.0]
    );
}

#[test]
fn no_period_is_no_frequency_and_a_lost_phase_has_no_phasors() {
    let rig = rig();
    rig.bench.device().data[7][..2].fill(0);
    rig.bench.device().data[1].fill(0);
    assert_shows(&rig.read("overview"), "F=—|Ub=0.0 V");
    assert_eq!(Pc6806.page("overview", &rig.capture()).pictures, []);
}

#[test]
fn firmware_older_than_the_document_is_warned_of() {
    let mut device = Scripted::new();
    device.identity[5] = 19;
    let rig = Rig::connect(device, ABOUT.dialects[0].defaults());
    assert!(Pc6806.page("overview", &rig.capture()).notices[0].text.en().contains("is version 19"));
}

#[test]
fn the_integrated_precise_and_frozen_structures_show_every_field() {
    for (page, expected) in [
        (
            "integrated",
            "Ia=1.001 A|Ua=58.7 V|Pa=55.1 W|Qa=17.6 var|Ib=2.001 A|Ub=58.8 V|Pb=110.1 W|Qb=-35.7 var|\
            Ic=40.000 A|Uc=58.9 V|Pc=-165.1 W|Qc=54.4 var|Uab=100.3 V|Ubc=100.4 V|Uca=100.5 V|3I0=0.043 A|3U0=0.4 V|\
            I=2.001 A|U=58.8 V",
        ),
        (
            "precise",
            "Ia=1.0001 A|Ua=57.71 V|Pa=55.01 W|Qa=-17.51 var|Ib=2.0002 A|Ub=57.82 V|Pb=-110.02 W|Qb=0.01 var|\
            Ic=838.8608 A|Uc=57.93 V|Pc=1000.00 W|Qc=-0.01 var|Uab=100.01 V|Ubc=100.02 V|Uca=100.03 V|\
            3I0=0.0421 A|3U0=0.31 V|Sa=57.70 VA|Sb=115.60 VA|Sc=83886.08 VA",
        ),
        (
            "frozen",
            "label=305419896|Ia=0.001 A|Ua=0.2 V|Pa=0.3 W|Qa=-0.4 var|Ib=0.005 A|Ub=0.6 V|Pb=0.7 W|Qb=0.8 var|\
            Ic=0.009 A|Uc=1.0 V|Pc=1.1 W|Qc=1.2 var|EP+=13 Wh|EP-=14 Wh|EQ+=15 varh|EQ-=16 varh|\
            F=48.000 Hz|F.raw=51200 raw|outputs=DO2, DO4|inputs=DI5, DI8",
        ),
    ] {
        let shown = rig().read(page);
        assert_shows(&shown, &of_page(page, expected));
        assert_eq!(shown.len(), expected.split('|').count(), "{page}");
    }
}

#[test]
fn the_device_page_shows_the_identity_the_clocks_and_the_journals() {
    let rig = rig();
    let mut device = rig.bench.device();
    device.journal(0x04).records = vec![vec![0; 13]; 300];
    device.journal(0x04).restarted = Some(7);
    device.journal(0x0E).forbids_clearing = true;
    drop(device);
    let expected = "serial=123456|modification=0x05|variant=7|firmware=20 raw|rating=3 phases, 60 V, 5 A|\
        supply=~80…260 V or =100…300 V|clock=2026-02-10 12:00:00|season=summer|power_on=2025-12-31 23:59:58|\
        power_off=2025-11-30 08:07:06|measured=2026-02-10 12:00:00.500|profile.running=yes|tripped=3, 15|\
        state=restarted at power on, restarted by the watchdog, clock fault|inputs.previous=DI1, DI8|\
        inputs.earlier=DI2, DI7|events.count=7|events.capacity=300|events.full=yes|events.record_size=13 bytes|\
        events.cleared=2025-01-02 03:00:05|events.clearing=with the password|power.capacity=1000|power.full=no|\
        power.clearing=forbidden";
    assert_shows(&rig.read("device"), expected);
}

#[test]
fn reading_everything_writes_nothing() {
    let rig = rig();
    assert_eq!(rig.fulfil(ReadOrder::everything(&ABOUT)), [""; 0]);
    assert_sent(&rig, "");
    let commands: std::collections::BTreeSet<u8> =
        rig.bench.device().heard.iter().map(|request| request[0]).collect();
    assert_eq!(Vec::from_iter(commands), unhex("03 07 08 18 1A 1C 1E 2C 2F 31"));
}

#[test]
fn the_broadcast_address_and_another_model_are_refused_in_words() {
    for (address, model, cause) in
        [(255, 0x05, "has address 4660"), (0x1234, 0x11, "its model is 68 06 11")]
    {
        let bench = Bench::new(Scripted::new());
        bench.device().address = 0x1234;
        bench.device().identity[2] = model;
        let connection = Connection { address, ..ABOUT.dialects[0].defaults() };
        let refusal = bench
            .run(Session::connect(&Pc6806, connection, bench.link.clone()))
            .err()
            .unwrap()
            .explain();
        assert!(refusal.en().contains(cause), "{}", refusal.en());
    }
}

#[test]
fn ratios_scale_only_what_passes_through_a_transformer_that_is_given_whole() {
    let rig = rig();
    rig.read("overview");
    for (ratings, side, expected) in [
        (
            ["10 000", "100", "600", "5"],
            "primary",
            "Ua=5770.0 V|Uab=10000.0 V|3U0=30.0 V|Ia=120.000 A|Pa=660.000 kW|\
            Qb=-427.200 kvar|Sa=692.400 kVA|P=-12000.000 kW|EP-=3096.000 kWh|F=50.000 Hz|T=-2.5 °C|pulses1=5",
        ),
        (["", "", "600", "5"], "primary", "Ua=57.7 V|Ia=120.000 A|Pa=6.600 kW"),
        (["10000", "", "600", "5"], "secondary", "Ua=57.7 V|Ia=1.000 A|Pa=55.0 W"),
        (["10000", "0", "", ""], "secondary", "Ua=57.7 V"),
    ] {
        let capture = rated(&rig, ratings);
        assert_shows(&shown("overview", &capture), expected);
        assert!(Pc6806.page("overview", &capture).groups[0].title.en().ends_with(side));
    }
}

#[test]
fn a_transformer_that_is_left_out_or_steps_up_is_warned_of_wherever_it_scales_values() {
    let rig = rig();
    rig.read("overview");
    let cases: [(_, &[&str]); 7] = [
        (["10000", "100", "600", "5"], &[]),
        (["100", "100", "5", "5"], &[]),
        (["", "", "", ""], &[]),
        (
            ["10", "100", "600", "5"],
            &["The voltage transformer's primary rating is below its secondary."],
        ),
        (
            ["10000", "100", "1", "5"],
            &["The current transformer's primary rating is below its secondary."],
        ),
        (["", "", "600", "5"], &["No voltage transformer is given"]),
        (
            ["10", "100", "", ""],
            &["The voltage transformer's primary", "No current transformer is given"],
        ),
    ];
    for (ratings, expected) in cases {
        let capture = rated(&rig, ratings);
        for (page, expected) in [("overview", expected), ("integrated", expected), ("device", &[])]
        {
            let mut notices = Pc6806.page(page, &capture).notices;
            notices.retain(|notice| notice.text.en().contains("transformer"));
            assert_eq!(notices.len(), expected.len(), "{page} {ratings:?}");
            for (notice, words) in notices.iter().zip(expected) {
                assert!(
                    notice.level == Level::Warning && notice.text.en().starts_with(words),
                    "{notice:?}"
                );
            }
        }
    }
}

#[test]
fn iec_101_objects_have_their_own_places_and_scales() {
    let mut capture = Capture::default();
    Via::Iec.mark(&mut capture.memory);
    // Each object holds the low byte of its address, but for those that test a sign or a state.
    let plain = (0x200..0x28C).map(|object| (object, object as i32 & 0xFF));
    let states = (0x2B0..0x2E0)
        .map(|object| (object, [0x2B7, 0x2C1, 0x2D0, 0x2DF].contains(&object).into()));
    let others = [
        (0x280, 50_000),
        (0x281, -25),
        (0x207, -7),
        (0x217, -23),
        (0x20E, 40_000),
        (0x2F1, 2),
        (0x2F4, 1),
    ];
    for (object, value) in plain.chain(states).chain(others) {
        capture.memory.put(point(object), &[value.to_le_bytes(), [0; 4]].concat());
    }
    let expected = "Ua=0.0 V|Uc=0.2 V|Ia=0.003 A|Pa=0.6 W|Pb=-0.7 W|Qa=0.9 var|Sa=1.2 VA|Sc=4000.0 VA|Uab=1.5 V|Uca=1.7 V|\
        3U0=1.8 V|3I0=0.019 A|U=2.0 V|I=0.021 A|P=22 W|Q=-23 var|S=24 VA|EP+=58 Wh|EP-=59 Wh|EQ+=60 varh|EQ-=61 varh|\
        pulses1=62|pulses2=63|F=50.000 Hz|T=-2.5 °C|angle.a=13.0 °|angle.Uab=13.3 °|PFa=0.136|PF=0.139|\
        inputs=DI8|outputs=DO2|setpoints=1, 16|double.output2=on|double.input1=off";
    assert_shows(&shown("overview", &capture), expected);
    let expected =
        "Ua=6.4 V|Ic=0.069 A|Qc=7.5 var|Ubc=8.0 V|3U0=8.2 V|3I0=0.083 A|I=0.085 A|S=88 VA";
    assert_shows(&shown("integrated", &capture), &of_page("integrated", expected));
}
