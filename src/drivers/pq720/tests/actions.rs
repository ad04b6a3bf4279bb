//! Relays, resets, passwords, and the limits on settings.

use super::*;
use crate::model::Verdict::{Confirmed, Refused, Unknown, Wrong};
use crate::testing::bench::Fault;
use crate::testing::{unhex, vector};
use std::time::Duration;

fn with_remote_relays() -> Rig {
    let mut meter = Meter::new();
    meter.set(0x816, &[2]).set(0x81C, &[2]).set(0x8C8, &[2, 150]);
    meter.connect()
}

#[test]
fn relays_are_switched_by_the_documents_frames() {
    let rig = with_remote_relays();
    let printed = |name| {
        let frame = vector("pq720", "modbus-rtu", name);
        frame[1..frame.len() - 2].to_vec()
    };
    for (id, input, pdu, closed) in [
        ("close.0", "", printed("0x05 write coil request"), 0b0001),
        ("close.3", "", unhex("05 0003 FF00"), 0b1001),
        ("switch", "3", printed("0x0F write coils request"), 0b1011),
        ("open.0", "", unhex("05 0000 0000"), 0b1010),
        ("switch", "1", unhex("0F 0000 0002 01 01"), 0b1001),
    ] {
        rig.bench.device().requests.clear();
        assert_eq!(rig.write(rig.action(id), &[input])[0].verdict, Confirmed, "{id}");
        let meter = rig.bench.device();
        assert_eq!((meter.written(), meter.registers[&0xF5]), (vec![pdu], closed), "{id}");
    }
    assert!(rig.action("close.3").unwrap().conditions.consequences[1].en().contains("after 1.5 s"));
}

#[test]
fn a_relay_that_is_not_under_remote_control_is_left_alone() {
    let rig = with_remote_relays();
    assert!(rig.action("close.2").unwrap_err().en().contains("X1-DO1 is not set to remote"));
    let proposal = rig.action("close.0");
    rig.bench.device().set(0x816, &[1]);
    assert_eq!(
        (rig.write(proposal, &[])[0].verdict, rig.bench.device().written().len()),
        (Refused, 0)
    );
}

#[test]
fn each_reset_sends_its_code_once_and_is_confirmed_only_by_its_effect() {
    for (code, id) in
        (1..).zip(["energy", "demand", "extremes", "events", "pulses", "counter", "records"])
    {
        for (writes, verdict) in [(Writes::Obeyed, Confirmed), (Writes::Ignored, Unknown)] {
            let mut meter = Meter::new();
            [0x3C, 0x418, 0x100, 0x7FC, 0x348, 0x550]
                .into_iter()
                .for_each(|at| _ = meter.set(at, &[0x4300]));
            meter.add(4, vec![1; 76]);
            meter.writes = writes;
            let rig = meter.connect();
            let proposal = rig.action(&format!("reset.{id}")).unwrap();
            assert!(
                proposal.conditions.grave
                    && proposal.conditions.erases.contains(&"log") == (code == 7)
            );
            assert_eq!(rig.write(Ok(proposal), &["48879"])[0].verdict, verdict, "{id}");
            assert_eq!(rig.bench.device().written(), [[0x0E, 0xAA, 0xCC, 0xBE, 0xEF, code, 0xFF]]);
        }
    }
}

#[test]
fn a_wrong_password_is_refused_and_an_impossible_one_is_not_sent() {
    let rig = Meter::new().connect();
    for password in ["65536", "", "abc", "1,000", "1.000"] {
        assert!(rig.input_fault(rig.action("reset.energy"), &[password]).contains("password"));
    }
    let verdict = rig.write(rig.action("reset.energy"), &["1"])[0].verdict;
    assert_eq!((verdict, rig.bench.device().written().len()), (Refused, 1));
}

#[test]
fn passwords_reach_the_meter_and_no_log_journal_backup_or_export() {
    let late = Fault::Late(Duration::from_millis(1000));
    for faults in [vec![], vec![Fault::Echo], vec![Fault::Double], vec![late]] {
        let rig = Meter::new().connect();
        let actions = ["reset.energy", "secret.wep", "secret.wpa", "secret.apn", "secret.gprs"]
            .map(|id| rig.action(id));
        rig.bench.faults(move |_| faults.clone());
        for (action, password) in actions.into_iter().zip(["48879", "hush", "hush", "hush", "hush"])
        {
            rig.write(action, &[password]);
        }
        rig.bench.faults(|_| vec![]);
        assert_eq!(
            [0x96A, 0x972, 0x9FA, 0xA06].map(|at| rig.bench.device().registers[&at]),
            [0x6875; 4]
        );
        rig.write(rig.edit(&[("wifi.name", "Lab")]), &[]);

        let capture = rig.session.capture.borrow();
        let traffic =
            rig.bench.link.traffic().entries.iter().flat_map(|entry| entry.bytes.clone()).collect();
        let memory = capture.memory.within(0..u32::MAX).map(|(_, byte)| byte).collect();
        let texts = [
            format!("{:?}", capture.journal),
            capture.backups[0].save(),
            crate::export::json::device(&Pq720, &capture, false).to_string(),
        ];
        for kept in texts.map(String::into_bytes).into_iter().chain([traffic, memory]) {
            for secret in [&b"hush"[..], b"48879", &[0xCC, 0xBE, 0xEF]] {
                assert!(!kept.windows(secret.len()).any(|window| window == secret));
            }
        }
    }
}

#[test]
fn a_value_that_the_document_does_not_allow_is_refused_by_name() {
    let mut meter = Meter::new();
    meter.set(0x819, &[1100]).set(0x896, &[14, 0, -500i16 as u16, 500]);
    let rig = meter.connect();
    for (key, typed, cause) in [
        ("address", "248", "“Address”: it must be within 1 … 247"),
        ("speed", "5", "code 5 is not in the list"),
        ("ct.primary", "1000000", "“Primary current”: it must be within"),
        ("dip.limit", "90,05", "multiple of 0.1"),
        ("register.0844", "1", "read-only"),
        ("relay.DO1.pulse", "0.05", "at least 0.1 s"),
        ("relay.DO1.limit", "200", "twice the rated value"),
        ("relay.DO1.item", "88", "“DO1 · Input”: code 1100 is not in the list"),
        ("relay.DO1.item", "38", "“DO1 · Limit, secondary”: it must be within -1 … 1"),
        ("ethernet.ip", "1.2.3", "must be an address"),
        ("wifi.name", "Цех", "Latin"),
    ] {
        let refusal = rig.edit(&[(key, typed)]).unwrap_err();
        assert!(refusal.en().contains(cause), "{}", refusal.en());
    }
    assert!(rig.edit(&[("output.X1-AO1.item", "0")]).is_ok());
}

#[test]
fn the_wiring_takes_six_codes_in_the_order_that_the_meter_shows() {
    let wiring_high = [0x0000, 0x0001, 0x0100, 0x0101, 0x0200, 0x0201];
    let wiring_low = [0x0000, 0x0001, 0x0002, 0x0100, 0x0101, 0x0102];
    for (held, allowed) in
        [(0x0000, wiring_high), (0x0100, wiring_high), (0x0001, wiring_low), (0x0002, wiring_low)]
    {
        let mut meter = Meter::new();
        meter.set(0x804, &[held]).put(0x3A, &50f32.to_be_bytes());
        let rig = meter.connect();
        rig.read(&["overview", "settings"]);
        let rows = crate::device::settings::rows(&Pq720, &rig.capture().memory);
        let (_, row) = rows.iter().find(|(_, row)| row.key() == "wiring").unwrap();
        let taken = (0..0x300).filter(|code| row.parse(&code.to_string()).is_ok());
        assert_eq!(taken.collect::<Vec<_>>(), allowed);
        assert!(
            rig.edit(&[("wiring", "50")]).unwrap_err().en().contains("code 50 is not in the list")
        );
        assert_eq!(rig.write(rig.edit(&[("wiring", "257")]), &[])[0].verdict, Confirmed);
        assert_eq!(rig.bench.device().written(), [unhex("06 0804 0101")]);
    }
}

#[test]
fn a_backup_that_has_the_wiring_as_a_raw_number_opens() {
    for code in [0, 1, 2, 0x0102, 0x0200] {
        let file = format!(
            r#"{{"format": "pribor-settings", "version": 1, "device": "pq720", "time": "2026-02-10T12:00:00",
                "settings": {{"wiring": {{"value": {code}, "unit": "raw"}}}}}}"#
        );
        let readings = crate::store::backup::Backup::open(&file).unwrap().readings(&Pq720).unwrap();
        assert_eq!(readings[0].cell.value.code(), Some(code));
    }
}

#[test]
fn settings_are_checked_as_a_whole_and_a_held_fault_bars_nothing_else() {
    let mut meter = Meter::new();
    // 253 and 207 V; an undercurrent above the overcurrent; DO1 on I1 > 4 A; DO2, which is off, on U1 > 500 V.
    meter.set(0x870, &[2530, 0, 2070, 0, 1000, 0, 2000]).set(0x816, &[1, 0, 20, 4000]);
    meter.set(0x81C, &[0, 0, 0, 5000]).set(0x880, &[900, 0, 1100]);
    let rig = meter.connect();
    for (key, typed, cause) in [
        (
            "undervoltage.limit",
            "260",
            "“Undervoltage · Limit”: 260 V must be below “Overvoltage · Limit”, 253 V",
        ),
        ("overvoltage.limit", "200", "207 V must be below"),
        ("undercurrent.limit", "1.5", "1.5 A must be below"),
        ("interruption.limit", "95", "must be below “Dip · Limit”"),
        (
            "ct.secondary",
            "1",
            "“DO1 · Limit, secondary”: it must be under twice the rated value, 2",
        ),
        ("relay.DO2.mode", "1", "“DO2 · Limit, secondary”: it must be under twice"),
        ("output.X1-AO1.item", "1", "must be below “X1-AO1 · Full scale"),
        ("bacnet.station", "200", "within 0 … 127"),
    ] {
        let refusal = rig.edit(&[(key, typed)]).unwrap_err();
        assert!(refusal.en().contains(cause), "{}", refusal.en());
    }
    assert!(rig.edit(&[("undervoltage.limit", "260"), ("overvoltage.limit", "280")]).is_ok());
    assert!(rig.edit(&[("ct.primary", "600"), ("pt.secondary", "110")]).is_ok());
}

#[test]
fn a_reset_journals_the_readings_that_it_erases() {
    let float = 1234.5f32.to_be_bytes();
    let count = 77u32.to_be_bytes();
    for (id, register, bytes, words) in [
        ("energy", 0x3C, &float[..], "Active, imported: 1234.50 kWh"),
        ("energy", 0x42, &float, "Reactive, exported: 1234.50 kvarh"),
        ("energy", 0x72, &float, "T2: 1234.50 kWh"),
        ("demand", 0x418, &float, "I1: 1234.5"),
        ("extremes", 0x100, &float, "Maximum, All time — Voltage U1: 1234.5"),
        ("extremes", 0x11E, &float, "Minimum, All time — Voltage U1: 1234.5"),
        ("events", 0x7FC, &[5, 0], "Dips: 5"),
        ("pulses", 0x34A, &count, "Pulses on DI2: 77"),
        ("pulses", 0x330, &count, "X2 — Pulses on DI1: 77"),
        ("counter", 0x552, &count, "Time under load: 77 s"),
    ] {
        let mut meter = Meter::new();
        meter.put(register, bytes);
        let rig = meter.connect();
        let line = rig.write(rig.action(&format!("reset.{id}")), &["48879"]).remove(0);
        assert!(line.old.en().contains(words), "{}", line.old.en());
    }
}

#[test]
fn a_reset_with_nothing_to_erase_is_not_confirmed_by_its_acknowledgement() {
    let rig = Meter::new().connect();
    let line = rig.write(rig.action("reset.energy"), &["48879"]).remove(0);
    assert!(line.verdict == Unknown && line.remark.en().contains("nothing to erase"), "{line:?}");
}

#[test]
fn another_relay_that_closes_in_place_of_the_one_meant_is_named() {
    let mut meter = Meter::new();
    meter.set(0x8C2, &[2]).writes = Writes::Ignored;
    meter.before(|meter, pdu| _ = (pdu[0] == 5).then(|| meter.set(0xF5, &[0b1000])));
    let rig = meter.connect();
    let line = rig.write(rig.action("close.2"), &[]).remove(0);
    assert_eq!((line.verdict, line.remark.en()), (Wrong, "Another relay has closed: X1-DO2."));
}
