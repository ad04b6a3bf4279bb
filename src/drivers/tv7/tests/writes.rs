//! What is refused before a write, and what the read-back makes of one, on a meter laid out from the document.

use super::*;
use crate::device::simulator::Simulator;
use crate::link::Line;
use crate::model::Verdict::{self, Confirmed, Refused, Unknown, Wrong};
use crate::model::time;
use crate::testing::rig::{Rig, verdicts};
use crate::testing::unhex;

const MODBUS: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);

/// Takes each write into its registers, and then lets `obey` act on it and give a code of exception.
struct Written {
    meter: Meter,
    /// The seconds by which its clock is ahead.
    drift: f64,
    obey: fn(&mut Self, u16) -> Option<u8>,
    writes: Vec<Vec<u8>>,
}

impl Simulator for Written {
    fn line(&self) -> Line {
        self.meter.line()
    }

    fn receive(&mut self, frame: &[u8], now: Civil) -> Vec<u8> {
        let [year, month, day, hour, minute, second] = time::parts(time::shifted(now, self.drift));
        self.meter.image.bytes(3540, &[day, month, year, hour, minute, second]);
        if frame[1] != 16 {
            return self.meter.receive(frame, now);
        }
        let word = |pair: &[u8]| u16::from_be_bytes([pair[0], pair[1]]);
        let words: Vec<u16> = frame[7..frame.len() - 2].chunks(2).map(word).collect();
        self.meter.image.words(word(&frame[2..]), &words);
        self.writes.push(frame[2..frame.len() - 2].to_vec());
        let mut reply = match (self.obey)(self, word(&frame[2..])) {
            Some(code) => vec![frame[0], 0x90, code],
            None => frame[..6].to_vec(),
        };
        reply.extend(MODBUS.checksum(&reply).to_le_bytes());
        reply
    }
}

/// Firmware 1.00, with input 1 of database 1 in use. The other inputs are as real meters leave an unused one.
fn rig(prepare: impl FnOnce(&mut Image)) -> Rig<Written> {
    let mut meter = Meter::new();
    let image = &mut meter.image;
    image.words(1, &[0x0100]).words(110, &[1 << 6]).words(2153, &[27, 0x3737]);
    image.words(215, &[6]).long(222, 1 << 3);
    for input in [224, 335, 344] {
        image.long(input + 7, 4 | 11 << 3);
    }
    for pipe in [113, 130] {
        image.float(pipe + 9, 2.5).float(pipe + 11, 0.1).float(pipe + 13, 36.0);
    }
    prepare(image);
    for (block, at) in [(105..360, 2669), (2153..2164, 2673)] {
        let sum = MODBUS.checksum(&image.in_memory_order(block));
        image.words(at, &[sum]);
    }
    let connection = meter.connection.clone();
    Rig::connect(
        &Tv7,
        connection,
        Written { meter, drift: 0.0, obey: |_, _| None, writes: Vec::new() },
    )
}

#[track_caller]
fn refusal(rig: &Rig<Written>, typed: &[(&str, &str)]) -> String {
    rig.edit(typed).unwrap_err().en().to_owned()
}

#[test]
fn an_unused_input_is_not_brought_into_use_with_the_codes_that_it_holds() {
    let rig = rig(|_| ());
    let said = refusal(&rig, &[("db1.tv2.scheme", "6")]);
    for words in [
        "“DB1, Input 2 · Use of pipe 3”: code 4 is not in the list",
        "“DB1, Input 2 · Heat formula”: code 11 is not in the list",
        "“DB1, Input 2, pipe 1 · Pulse weight”: it must be above 0",
        "“DB1, Input 2, pipe 2 · Pulse weight”: it must be above 0",
    ] {
        assert!(said.contains(words), "{said}");
    }
    assert!(refusal(&rig, &[("db2.tv1.scheme", "6")]).contains("DB2, Input 1 · Heat formula"));
    let hot_water = [
        ("db1.tv2.scheme", "9"),
        ("db1.tv2.pipe3", "0"),
        ("db1.tv2.formula", "4"),
        ("db1.tv2.pipe1.pulse_weight", "10"),
    ];
    assert!(rig.edit(&hot_water).is_ok());
    assert!(rig.edit(&[("db1.tv2.scheme", "12"), hot_water[1], hot_water[3]]).is_ok());
}

#[test]
fn values_that_make_no_sense_together_are_refused_by_name() {
    let rig = rig(|_| ());
    for (typed, words) in [
        (
            &[("db1.tv1.pipe1.V_min", "40")][..],
            "“DB1, Input 1, pipe 1 · Lowest hourly volume”: 40 m³ must be below “DB1, Input 1, pipe 1 · Highest hourly volume”, 36 m³.",
        ),
        (&[("db1.tv1.pipe2.V_max", "0.05")], "0.1 m³ must be below"),
        (&[("db1.tv1.pipe2.pulse_weight", "0")], "pipe 2 · Pulse weight”: it must be above 0"),
        (&[("db1.tv1.pipe3", "1")], "pipe 3 · Pulse weight”: it must be above 0"),
        (&[("db1.tv1.pipe1.P_sensor", "1")], "Sensor's upper limit”: it must be above 0"),
        (&[("db1.tv1.tx_use", "3")], "the other input does not measure it"),
        (&[("pulse.use", "2")], "the input counts pulses"),
        (&[("pulse.use", "3"), ("pulse.weight", "10")], "from 0.1 to 9.9 s"),
        (&[("pulse.min", "5")], "“Lowest hourly value”: 5 must be below"),
        (&[("use_db2", "1"), ("switching", "1")], "two different dates"),
    ] {
        let said = refusal(&rig, typed);
        assert!(said.contains(words), "{said}");
    }
    assert!(rig.edit(&[("db1.tv1.pipe1.V_min", "40"), ("db1.tv1.pipe1.V_max", "50")]).is_ok());
    assert!(rig.write(rig.action("pulse"), &["2"])[0].remark.en().contains("counts pulses"));
    assert!(rig.bench.device().writes.is_empty());
}

#[test]
fn a_fault_that_the_meter_holds_bars_only_a_write_that_touches_it_or_brings_it_into_use() {
    // Vчн is above Vчв in pipe 1, and database 2 has a scheme with the codes of none.
    let rig = rig(|image| _ = image.float(124, 40.0).words(335, &[6]));
    assert!(rig.edit(&[("report_day", "20")]).is_ok() && rig.edit(&[("contract", "5")]).is_ok());
    assert!(refusal(&rig, &[("db1.tv1.pipe1.V_min", "39")]).contains("must be below"));
    let said = refusal(&rig, &[("use_db2", "1")]);
    assert!(said.contains("DB2, Input 1 · Heat formula") && !said.contains("DB1"), "{said}");
}

#[test]
fn from_firmware_2_20_only_the_unprotected_settings_are_written() {
    for (firmware, is_barred) in [(0x0213, false), (0x0214, true), (0x0300, true)] {
        let rig = rig(|image| _ = image.words(1, &[firmware]));
        let refusal = rig.edit(&[("report_day", "20")]).err();
        assert_eq!(refusal.is_some_and(|said| said.en().contains("firmware 2.20")), is_barred);
        assert!(rig.edit(&[("contract", "5")]).is_ok());
    }
}

#[test]
fn an_exception_to_the_closing_command_is_judged_by_the_reset_of_the_archives() {
    let rig = rig(|_| ());
    rig.bench.device().obey = |device, register| {
        let is_closing = register == 2665 && device.meter.image.word(2665) == 2;
        is_closing.then(|| device.meter.image.bytes(2700, &[10, 2, 26, 12, 0, 0])).map(|_| 4)
    };
    assert_eq!(verdicts(&rig.write(rig.edit(&[("report_day", "20")]), &[])), [Confirmed]);
}

#[test]
fn a_value_that_the_meter_takes_in_its_own_way_is_named() {
    let rig = rig(|image| _ = image.float(218, 5.0));
    let line = rig.write(rig.action("cold-water.1"), &["15", "1"]).remove(0);
    assert_eq!((line.verdict, line.remark.en()), (Refused, "The device holds 5 °C, as before."));
    rig.bench.device().obey = |device, register| {
        (register == 3796).then(|| device.meter.image.float(218, 10.0)).and(None)
    };
    let line = rig.write(rig.action("cold-water.1"), &["15", "1"]).remove(0);
    assert_eq!((line.verdict, line.remark.en()), (Wrong, "The device holds 10 °C."));
}

fn correction(device: &Written) -> f64 {
    let bytes = device.meter.image.in_memory_order(3797..3799);
    f32::from_le_bytes(bytes.try_into().unwrap()).into()
}

/// Sets the clock at 12:30, when a correction is applied at once.
fn set_clock(rig: &Rig<Written>, drift: f64) -> Verdict {
    rig.bench.device().drift = drift;
    rig.bench.run(rig.bench.sleep(1800.0 - drift));
    rig.write(rig.action("clock"), &[])[0].verdict
}

#[test]
fn the_clock_is_brought_to_the_computers_by_at_most_15_minutes() {
    for (drift, left) in [(200.0, 0.0), (-90.0, 0.0), (1500.0, 600.0)] {
        let rig = rig(|_| ());
        rig.bench.device().obey = |device, _| {
            device.drift += correction(device);
            None
        };
        assert_eq!(set_clock(&rig, drift), Confirmed);
        let device = rig.bench.device();
        assert!(
            device.writes[0].starts_with(&unhex("0ED4 0003 06 0000")) && device.writes.len() == 1
        );
        assert!((device.drift - left).abs() <= 1.0, "{}", device.drift);
    }
}

#[test]
fn a_clock_that_moves_the_other_way_is_wrong() {
    let rig = rig(|_| ());
    rig.bench.device().obey = |device, _| {
        device.drift -= correction(device);
        None
    };
    assert_eq!(set_clock(&rig, 200.0), Wrong);
}

#[test]
fn no_correction_is_worked_out_while_one_waits_or_for_whole_hours() {
    let rig = rig(|_| ());
    rig.bench.device().drift = 200.0;
    assert_eq!(verdicts(&rig.write(rig.action("clock"), &[])), [Unknown]);
    assert!(rig.action("clock").unwrap_err().en().contains("already sent"));

    let rig = self::rig(|_| ());
    rig.bench.device().drift = 7200.0;
    assert!(rig.action("clock").unwrap_err().en().contains("time zone"));
    rig.read(&["overview"]);
    assert!(Tv7.page("overview", &rig.capture()).notices.iter().all(|one| one.action.is_none()));
}

#[test]
fn a_meter_at_address_0_is_written_to_with_a_warning() {
    let rig = rig(|image| _ = image.words(2153, &[0]));
    for proposal in [rig.edit(&[("report_day", "20")]), rig.action("pulse")] {
        let said = proposal.unwrap().conditions.consequences;
        assert!(said.iter().any(|words| words.en().contains("EVERY other Modbus device")));
    }
}
