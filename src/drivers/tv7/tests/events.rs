//! The three archives of events.

use super::*;

fn lines(table: &Table, keys: &[&str], system: UnitSystem) -> Vec<String> {
    let line = |shown: Shown| keys.iter().map(|key| &*shown[*key]).collect::<Vec<_>>().join("|");
    (0..table.rows.len()).map(|row| line(shown_in(table, row, system))).collect()
}

fn table_of(
    log: u16,
    id: &str,
    records: impl IntoIterator<Item = (u16, [u8; 4], [u8; 4])>,
) -> Table {
    let events = records
        .into_iter()
        .zip(0..)
        .map(|((what, old, new), minute)| event(minute, what, old, new));
    Tv7.table(id, &Meter::new().with_events(log, 100, events).read_whole())
}

#[test]
fn every_code_of_the_change_archive_names_its_setting_and_decodes_both_values() {
    let bytes = |old, new| ([old, 0xEE, 0xEE, 0xEE], [new, 0xEE, 0xEE, 0xEE]);
    let flag = bytes(0, 1);
    let floats = (0.5f32.to_le_bytes(), 1.25f32.to_le_bytes());
    let general = [
        (0, flag, "Database 2 is used|no|yes"),
        (1, flag, "Switching|by hand|by date"),
        (2, bytes(1, 2), "Switching from the keypad|with the password|with the Access button"),
        (3, flag, "Switching over the network|forbidden|with the password"),
        (
            4,
            ([1, 10, 24, 0], [15, 9, 24, 6]),
            "Database 1 from (day.month)|01.10 00:00|15.09 06:00",
        ),
        (5, ([0; 4], [2, 5, 24, 7]), "Database 2 from (day.month)||02.05 07:00"),
        (6, ([1, 2, 3, 4], [0; 4]), "code 6|01 02 03 04|00 00 00 00"),
        (16, bytes(0, 23), "Report hour|0|23"),
        (17, bytes(25, 31), "Report day|25|31"),
        (18, bytes(1, 255), "Network address|1|255"),
        (19, flag, "Organisation code|—|—"),
        (20, flag, "Contract number|—|—"),
        (21, flag, "Units on the display|SI|MKS"),
        (22, bytes(0, 3), "Temperature sensors|100П (α 0.00391)|Pt500 (α 0.00385)"),
        (23, flag, "Daylight saving|off|on"),
        (24, ([9, 5, 7, 0], [23, 59, 1, 0]), "Time|09:05:07|23:59:01"),
        (25, flag, "Password|—|—"),
        (26, ([2, 3, 24, 9], [31, 12, 25, 9]), "Date|2024-03-02|2025-12-31"),
        (82, bytes(0, 2), "Use of the pulse input|not used|pulse counting"),
        (83, flag, "Alarm contact|normally open|normally closed"),
        (84, flag, "Unit of the pulse input|m³|kWh"),
        (85, floats, "Pulse weight of the pulse input|0.5|1.25"),
        (86, floats, "Lowest hourly value|0.5|1.25"),
        (87, floats, "Highest hourly value|0.5|1.25"),
        (88, floats, "Alarm confirmation time|0.5 s|1.25 s"),
        (300, ([0; 4], [0; 4]), "code 300|00 00 00 00|00 00 00 00"),
    ];
    let of_pipe = [
        (37, bytes(0, 4), "On a V fault|no check|stop counting"),
        (38, bytes(1, 2), "Flow meter monitoring|mains (common)|individual"),
        (39, flag, "Pressure sensor|no|yes"),
        (40, flag, "Flow meter|mechanical|electronic"),
        (41, floats, "Contract pressure|0.5 MPa|1.25 MPa"),
        (42, floats, "Contract temperature|0.5 °C|1.25 °C"),
        (43, floats, "Water column correction|0.5 m|1.25 m"),
        (44, floats, "Sensor's upper limit|0.5 MPa|1.25 MPa"),
        (45, floats, "Pulse weight|0.5 l|1.25 l"),
        (46, floats, "Lowest hourly volume|0.5 m³|1.25 m³"),
        (47, floats, "Highest hourly volume|0.5 m³|1.25 m³"),
        (48, floats, "Contract hourly volume|0.5 m³|1.25 m³"),
    ];
    let of_input = [
        (59, bytes(0, 6), "Measuring scheme (0: not used)|0|6"),
        (60, floats, "Mass imbalance limit|0.5 %|1.25 %"),
        (61, floats, "Contract cold water temperature|0.5 °C|1.25 °C"),
        (62, floats, "Contract cold water pressure|0.5 MPa|1.25 MPa"),
        (63, flag, "Use of pipe 3|not used|volume"),
        (64, bytes(0, 2), "Heat formula|0: M1(h1−h2)|2: M2(h1−h2)"),
        (65, flag, "On a t fault|substitute|stop counting"),
        (66, bytes(0, 4), "On a dM fault|no check|substitute 2"),
        (67, bytes(0, 3), "On a Q fault|no check|stop counting"),
        (68, flag, "On a dt fault|no substitution|substitute"),
        (69, flag, "Least temperature difference|2 °C|3 °C"),
        (70, flag, "Cold water temperature|not counted|contract value"),
        (71, flag, "Outdoor temperature (code 71)|not measured|measured"),
    ];
    for (changes, place, words) in [
        (&general[..], 0xFE00, ""),
        (&of_pipe, 2 << 9, "DB1, Input 1, pipe 3"),
        (&of_pipe, 3 << 9 | 0xF000, "DB2, Input 2, pipe 1"),
        (&of_input, 1 << 9 | 0x7000, "DB1, Input 2"),
        (&of_input, 0x8000, "DB2, Input 1"),
    ] {
        let table = table_of(
            0,
            "changes",
            changes.iter().map(|(code, (old, new), _)| (code | place, *old, *new)),
        );
        let expected: Vec<_> = changes.iter().map(|(.., line)| format!("{line}|{words}")).collect();
        assert_eq!(lines(&table, &["setting", "old", "new", "place"], UnitSystem::Si), expected);
        assert_eq!(table.rows[1].time, at("2025-03-01T00:01:07"));
    }
}

#[test]
fn a_changed_pressure_follows_the_unit_switch() {
    let table = table_of(0, "changes", [(41, 0f32.to_le_bytes(), 0.980_665f32.to_le_bytes())]);
    assert_eq!(lines(&table, &["old", "new"], UnitSystem::Mks), ["0 kgf/cm²|10 kgf/cm²"]);
}

#[test]
fn events_have_words_and_six_of_them_carry_a_key() {
    let table = table_of(1, "events", (0..=31).map(|code| (code, 70_000u32.to_le_bytes(), [0; 4])));
    let lines = lines(&table, &["event", "detail"], UnitSystem::Si);
    let codes =
        |test: fn(&str) -> bool| (0..=31).filter(|code| test(&lines[*code])).collect::<Vec<_>>();
    assert_eq!(codes(|line| line.ends_with("|key 70000")), [0, 5, 6, 26, 27, 29]);
    assert_eq!(codes(|line| line.starts_with("code")), [4, 31]);
    assert_eq!(
        [&lines[3], &lines[16], &lines[30]],
        ["Archives reset|", "Access opened|", "Battery replaced|"]
    );
}

#[test]
fn a_restart_tells_its_cause() {
    let table = table_of(2, "diagnostics", (0..=5).map(|code| (code, [2, 1, 0, 0], [0; 4])));
    let expected =
        ["Restart|cause 258", "Initialisation|", "Mains on|", "Mains off|", "LB|", "BR|"];
    assert_eq!(lines(&table, &["event", "detail"], UnitSystem::Si), expected);
}

#[test]
fn a_ring_is_read_oldest_first_across_its_wrap() {
    for function_72 in [Function72::Served, Function72::Refused] {
        for written in [0, 1, 16, 39, 40, 41, 57, 80] {
            // All in one second, so that only the ring tells their order.
            let events = (0..written).map(|code| event(0, code, [0; 4], [0; 4]));
            let capture =
                Meter { function_72, ..Meter::new().with_events(1, 40, events) }.read_whole();
            let expected: Vec<f64> = (written.saturating_sub(40)..written).map(f64::from).collect();
            assert_eq!(numbers(&Tv7.table("events", &capture), "code"), expected);
        }
    }
}

#[test]
fn equal_events_are_all_kept_and_a_second_download_adds_only_the_new() {
    let same = |count| Meter::new().with_events(2, 40, vec![event(0, 3, [0; 4], [0; 4]); count]);
    let (bench, session) = same(3).connect();
    download(&bench, &session, order(&["diagnostics"]));
    *bench.device() = same(5);
    download(&bench, &session, order(&["diagnostics"]));
    assert_eq!(
        numbers(&Tv7.table("diagnostics", &session.capture.borrow()), "index"),
        [0.0, 1.0, 2.0, 3.0, 4.0]
    );
}

#[test]
fn a_meter_that_gives_fewer_events_at_a_time_is_still_read_whole() {
    let mut meter =
        Meter::new().with_events(1, 40, (0..30).map(|n| event(n, n + 1, [0; 4], [0; 4])));
    meter.refuse =
        Box::new(|registers| (registers.start == 3156 && registers.len() > 40).then_some(10));
    assert_eq!(numbers(&Tv7.table("events", &meter.read_whole()), "code"), counting(30));
}

#[test]
fn impossible_indexes_are_reported_and_undated_events_are_kept_as_bytes() {
    let mut meter = Meter::new().with_events(1, 40, [event(0, 1, [0; 4], [0; 4]), vec![77; 16]]);
    meter.image.words(2996, &[40, 41]);
    let (bench, session) = meter.connect();
    let remarks = download(&bench, &session, order(&["changes", "events"]));
    assert!(matches!(&remarks[..], [one] if one.contains("no valid indexes")));
    let table = Tv7.table("events", &session.capture.borrow());
    assert_eq!((table.rows.len(), table.undecoded), (1, vec![vec![77; 16]]));
}
