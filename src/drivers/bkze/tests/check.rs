//! The check of a relay that is laid out by hand.

use super::*;
use crate::device::check::Answer::{self, CannotTell, Confirmed, Contradicted};

fn answer(key: &str, connection: Connection, prepare: impl FnOnce(&mut Paper)) -> Answer {
    let rig = paper(connection);
    prepare(&mut rig.bench.device());
    let readings = rig.bench.run(rig.session.check(Bkze.checks().unwrap())).unwrap();
    assert!(rig.written().is_empty());
    readings.answer(&Bkze, key).answer
}

#[test]
fn the_phases_show_which_byte_holds_which_asymmetry() {
    // 220 V in each phase, and 40, 40 and 32 A or 40 A in each.
    for (third, register, found) in
        [("0140", "0014", Confirmed), ("0140", "1400", Contradicted), ("0190", "0001", CannotTell)]
    {
        let prepare = |relay: &mut Paper| {
            relay.put(281, &unhex(&format!("00DC 00DC 00DC 0190 0190 {third}")));
            relay.put(290, &unhex(register));
        };
        assert_eq!(answer("asymmetries", elpmbr(), prepare), found, "{register}");
    }
}

#[test]
fn the_current_and_its_limit_show_the_scale_of_their_ratio() {
    // 320 A over a limit of 160 A.
    for (register, found) in [("0014", Confirmed), ("00C8", Contradicted), ("0050", CannotTell)] {
        let prepare = |relay: &mut Paper| {
            relay.put(284, &unhex("0C80 0C80 0C80"));
            relay.put(520, &unhex("0640"));
            relay.put(291, &unhex(register));
        };
        assert_eq!(answer("current-ratio", elpmbr(), prepare), found, "{register}");
    }
}

#[test]
fn enough_dates_show_the_logs_coding() {
    // 31 December as BCD, and as binary.
    for (count, date, found) in
        [(10, "3112", Confirmed), (10, "1F0C", Contradicted), (2, "3112", CannotTell)]
    {
        let record = |minute| {
            let mut record = paper::record(minute, 0, 0x80, 0);
            record[4..6].copy_from_slice(&unhex(date));
            record
        };
        let prepare = |relay: &mut Paper| relay.log = (0..count).rev().map(record).collect();
        assert_eq!(answer("log-time", elpbus(), prepare), found, "{count} {date}");
    }
}
