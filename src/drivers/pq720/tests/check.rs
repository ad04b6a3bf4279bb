//! The check of a meter that is laid out by hand.

use super::*;
use crate::device::check::Answer::{self, CannotTell, Confirmed, Contradicted};
use crate::device::check::Checked;
use crate::testing::bench::START;

fn checked(key: &str, prepare: impl FnOnce(&mut Meter)) -> Checked {
    let mut meter = Meter::new();
    prepare(&mut meter);
    let rig = meter.connect();
    let readings = rig.bench.run(rig.session.check(Pq720.checks().unwrap())).unwrap();
    assert!(rig.bench.device().written().is_empty());
    readings.answer(&Pq720, key)
}

fn answer(key: &str, prepare: impl FnOnce(&mut Meter)) -> Answer {
    checked(key, prepare).answer
}

fn floats(meter: &mut Meter, first: u16, values: &[f32]) {
    let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_be_bytes()).collect();
    meter.put(first, &bytes);
}

#[test]
fn the_place_past_the_last_event_shows_how_a_file_ends() {
    for (past_end, found, words) in [
        (PastEnd::Filled(0xFF), Confirmed, "came: a blank record."),
        (PastEnd::Exception(2), Confirmed, "came: a refusal."),
        (PastEnd::Silence, Confirmed, "came: silence."),
        (PastEnd::Filled(0x77), Contradicted, "bytes with no date."),
    ] {
        let checked = checked("end-of-file", |meter| {
            meter.record_event(1, voltage_event(START, 1150));
            meter.past_end = past_end;
        });
        assert_eq!(checked.answer, found, "{past_end:?}");
        assert!(checked.finding.seen.en().ends_with(words), "{}", checked.finding.seen.en());
    }
}

#[test]
fn a_swell_shows_whether_events_hold_line_voltages() {
    for (wiring, swell, found) in [
        (0x0100, 1150, Confirmed),
        (0x0100, 664, Contradicted),
        (0x0100, 900, CannotTell),
        (0x0000, 664, CannotTell),
    ] {
        let prepare = |meter: &mut Meter| {
            meter.set(0x804, &[wiring]).record_event(1, voltage_event(START, swell));
            floats(meter, 0x0C, &[10_000.0]);
            floats(meter, 0x3A, &[50.0]);
        };
        assert_eq!(answer("three-wire-voltages", prepare), found, "{swell}");
    }
}

#[test]
fn the_place_of_its_date_shows_the_size_of_an_rvc_records_channel() {
    for (channel, found) in [(vec![0, 1], Confirmed), (vec![1], Contradicted)] {
        let mut record = [channel, voltage_event(START, 40)].concat();
        record.resize(22, 0);
        assert_eq!(answer("rvc-channel", |meter| meter.record_event(14, record)), found);
    }
    assert_eq!(answer("rvc-channel", |_| ()), CannotTell);
}

#[test]
fn the_manual_waveform_gives_counts_beside_volts() {
    let mut record = voltage_event(START, 577);
    record.resize(36, 0);
    record.extend(bytes(&[3000, (-3000i16) as u16]).repeat(60 * 40));
    let checked = checked("sample-scale", |meter| meter.add(7, record));
    assert_eq!(checked.answer, CannotTell);
    assert!(checked.finding.seen.en().contains("3000 counts, and its header gives 57.7 V"));
}

#[test]
fn the_frequency_shows_which_byte_holds_the_wiring() {
    for (code, hertz, found) in [
        (0x0100, 50.0, Confirmed),
        (0x0001, 60.0, Confirmed),
        (0x0001, 50.0, Contradicted),
        (0x0100, 60.0, Contradicted),
        (0x0000, 50.0, CannotTell),
    ] {
        let prepare = |meter: &mut Meter| floats(meter.set(0x804, &[code]), 0x3A, &[hertz]);
        assert_eq!(answer("wiring-order", prepare), found, "{code:04X} {hertz}");
    }
}

#[test]
fn the_powers_show_the_direction_and_the_reference_of_angles() {
    // Each current lags by 30°. The angles are of U1-U3 and I1-I3, in tenths of a degree.
    for (angles, key, found) in [
        ([0, 1200, 2400, 300, 1500, 2700], "angle-direction", Confirmed),
        ([0, 2400, 1200, 3300, 2100, 900], "angle-direction", Confirmed),
        ([0, 1200, 2400, 3300, 900, 2100], "angle-direction", Contradicted),
        ([0, 1200, 2400, 300, 1500, 2700], "angle-reference", Confirmed),
        ([0, 1200, 2400, 300, 300, 300], "angle-reference", Contradicted),
    ] {
        let prepare = |meter: &mut Meter| {
            meter.set(0x56C, &angles);
            floats(meter, 0x1A, &[86.6; 3]);
            floats(meter, 0x22, &[50.0; 3]);
            floats(meter, 0x32, &[0.866; 3]);
        };
        assert_eq!(answer(key, prepare), found, "{key} {angles:?}");
    }
}

#[test]
fn a_power_in_another_unit_is_a_misprint_and_agreement_confirms_nothing() {
    for (apparent, found, words) in [(1.15, CannotTell, "agree"), (1150.0, Contradicted, "differ")]
    {
        let checked = checked("misprints", |meter| {
            floats(meter, 0x06, &[230.0; 3]);
            floats(meter, 0x12, &[5.0; 3]);
            floats(meter, 0x2A, &[apparent; 3]);
        });
        assert_eq!(checked.answer, found);
        assert!(checked.finding.seen.en().contains(words));
    }
}
