//! Section 2.3.8: what the records of each file mean.

use super::*;
use crate::device::Capture;
use crate::testing::{seeded, unhex, vector};
use proptest::prelude::*;

fn frame(name: &str) -> Vec<u8> {
    vector("pq720", "modbus-rtu", &format!("0x14 {name}"))
}

/// The record in a reply of the document.
fn example(name: &str) -> Vec<u8> {
    let reply = frame(&format!("{name} reply"));
    reply[5..reply.len() - 2].to_vec()
}

fn read(mut meter: Meter, file: u16, archive: &str, record: Vec<u8>) -> Table {
    meter.add(file, record);
    let rig = meter.connect();
    download(&rig, archive);
    table(&rig, archive)
}

#[test]
fn the_documents_examples_decode_to_their_stated_values_in_all_fourteen_files() {
    let dip = "time=2014-03-05T08:20:01.12|end=2014-03-05 08:20:01.512|duration=0.392 s|U.secondary=456.0 V|U=45600.0 V";
    let volts = "time=2014-03-05T08:20:01|duration=16 s|U1.secondary=456.0 V|U2.secondary=456.1 V|U3=45620.0 V";
    let amperes = "end=2014-03-05 08:21:33|I1.secondary=5.600 A|I1=224.000 A|I3.secondary=4.999 A";
    let watts = "time=2014-03-05T08:21:48|P.secondary=6112 W|Q.secondary=0 var|S.secondary=6112 VA|P=24448.000 kW";
    let soe = "time=2014-03-05T08:20:01.256|inputs.changed=DI2|inputs=DI1, DI2|relays.changed=DO2|relays=none";
    let log = "time=2014-10-23T13:04:09|EP+.secondary=3872 Wh|EQ+.secondary=6696 varh|ES.secondary=7735 VAh|EP+=15488.000 kWh";
    let fault = "fault=overvoltage|max.U3.secondary=456.2 V|min.U1.secondary=435.2 V|max.I1.secondary=5.600 A";
    let manual = "U1.secondary=456.0 V|U31.secondary=435.4 V|I2.secondary=5.000 A";
    let rvc = "time=2014-03-05T08:20:01.12|channel=U1|change.max.secondary=5.0 V|change.steady.secondary=3.2 V";
    let files = [
        (0, "soe", "SOE", 24, soe),
        (1, "swells", "swell", 18, dip),
        (2, "dips", "swell", 18, dip),
        (3, "interruptions", "swell", 18, dip),
        (4, "log", "data log", 76, log),
        (6, "fault-waves", "fault wave header", 9636, fault),
        (7, "manual-waves", "manual wave header", 9636, manual),
        (8, "overvoltage", "overvoltage", 18, volts),
        (9, "undervoltage", "overvoltage", 18, volts),
        (10, "overcurrent", "overcurrent", 18, amperes),
        (11, "undercurrent", "overcurrent", 18, amperes),
        (12, "overpower", "overpower", 18, watts),
        (13, "underpower", "overpower", 18, watts),
        (14, "rvc", "RVC", 22, rvc),
    ];
    assert_eq!(files.len(), Pq720.about().archives.len());
    for (file, archive, name, length, expected) in files {
        let mut record = example(name);
        record.resize(length, 0);
        let table = read(Meter::new(), file, archive, record);
        assert_eq!(table.rows.len(), 1, "{archive}");
        assert_shows(&shown_in(&table, 0), expected);
    }
}

#[test]
fn every_column_of_table_16_is_in_its_place() {
    let values =
        [1, 2, 3, 4, 5, 6, 7, 8, 9, -10i16 as u16, -11i16 as u16, 12, 5001, 14, 15, 16, 17, 18, 19];
    let record = [
        vec![26, 1, 2, 3, 4, 5],
        bytes(&values),
        bytes(&[1, 0, 0, 21, 0, 22, 0, 23, 0, 24, 25, 0, 0, 0, 0, 30]),
    ];
    let expected = "U1=10.0 V|U3=30.0 V|U12=40.0 V|U31=60.0 V|I1=0.280 A|I3=0.360 A|P=-40.000 kW|Q=-44.000 kvar|\
        S=48.000 kVA|F=50.01 Hz|THD.U1=0.14 %|THD.I3=0.19 %|EP+.secondary=65536 Wh|EP-=84.000 kWh|EQ+=88.000 kvarh|\
        EQ-=92.000 kvarh|ES=96.000 kVAh|channel1=25 raw|channel6=30 raw";
    assert_shows(&shown_in(&read(Meter::new(), 4, "log", record.concat()), 0), expected);
}

#[test]
fn without_ratios_values_are_secondary_and_said_to_be() {
    let mut meter = Meter::new();
    meter.set(0x805, &[0]);
    let table = read(meter, 1, "swells", example("swell"));
    assert_shows(&shown_in(&table, 0), "U.secondary=456.0 V");
    assert!(table.column("U").is_none() && table.notices[0].text.en().contains("secondary"));
}

#[test]
fn a_waveform_is_six_channels_of_ten_cycles_of_signed_samples() {
    let samples: Vec<u16> =
        (1..=60).flat_map(|piece| (0..80).map(move |n| -(100i16 * piece + n) as u16)).collect();
    for (file, archive, lead) in [(6, "fault-waves", 400), (7, "manual-waves", 0)] {
        let mut meter = Meter::new();
        meter.put(0x3A, &59.9f32.to_be_bytes());
        let table =
            read(meter, file, archive, [example("fault wave header"), bytes(&samples)].concat());
        let [wave] = &table.waveforms[..] else { panic!("{archive}") };
        assert_eq!((wave.lead, wave.rate()), (lead, 4800.0));
        for ((channel, name), n) in
            wave.channels.iter().zip(["U1", "U2", "U3", "I1", "I2", "I3"]).zip(1..)
        {
            let found =
                (channel.name, channel.samples.len(), [0, 80, 799].map(|at| -channel.samples[at]));
            assert_eq!(found, (name, 800, [100 * n, 100 * (n + 6), 100 * (n + 54) + 79]));
        }
    }
}

#[test]
fn an_rvc_record_with_a_one_byte_channel_gives_its_time_and_no_guessed_values() {
    // One byte further on, the second of these also reads as a date: in 2003.
    for (start, time) in [
        ("0E03050814010078", "2014-03-05T08:20:01.12"),
        ("1A03050814010100", "2026-03-05T08:20:01.256"),
    ] {
        let record = unhex(&format!("00 {start} 0E03050814010200 0032 0020 00"));
        let shown = shown_in(&read(Meter::new(), 14, "rvc", record), 0);
        assert_shows(&shown, &format!("time={time}|change.max=—|channel=—|end=—"));
        assert!(shown["bytes"].ends_with("00 32 00 20 00"));
    }
}

#[test]
fn an_event_read_while_it_lasted_gives_way_to_its_finished_record() {
    let mut meter = Meter::new();
    let finished = example("overvoltage");
    meter.add(8, [&finished[..6], &[0; 6], &finished[12..]].concat());
    let rig = meter.connect();
    download(&rig, "overvoltage");
    assert_shows(&shown_in(&table(&rig, "overvoltage"), 0), "end=—|duration=—");
    rig.bench.device().files.insert(8, [finished].into());
    download(&rig, "overvoltage");
    assert_eq!(table(&rig, "overvoltage").rows.len(), 1);
    assert_shows(&shown_in(&table(&rig, "overvoltage"), 0), "duration=16 s");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_record_makes_a_whole_row_or_none(file in 0..14usize, record in prop::collection::vec(0..13u8, 0..80)) {
        let archive = Pq720.about().archives[file].id;
        let mut capture = Capture::default();
        capture.add(archive, 0, record);
        let table = Pq720.table(archive, &capture);
        prop_assert!(table.rows.iter().all(|row| row.cells.len() == table.columns.len()) && table.waveforms.is_empty());
    }
}
