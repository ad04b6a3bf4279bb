//! Identity, the four structures of measured values, and what of them is shown.

use super::*;
use crate::model::Level;

const PIPES: [(&str, u8); 6] =
    [("tv1", 1), ("tv1", 2), ("tv1", 3), ("tv2", 1), ("tv2", 2), ("tv2", 3)];
const STAMP: Stamp = [21, 4, 24, 23];

fn faults(sheet: &mut Sheet, first: u16) {
    sheet
        .image
        .bytes(first, &[1, 2, 4, 8, 0x30, 0xC0])
        .words(first + 3, &[0x0003, 0x1100, 0xEE02, 0x0401, 0xEEEE]);
    for (key, words) in [
        ("tv1.faults1", "t below minimum"),
        ("tv1.faults2", "t above maximum"),
        ("tv1.faults3", "t sensor failed"),
        ("tv2.faults1", "P below minimum"),
        ("tv2.faults2", "P above maximum, V below minimum"),
        ("tv2.faults3", "V above maximum, flow meter failed or unpowered"),
        ("tv1.faults", "temperature difference dt, mass imbalance dM"),
        ("tv2.faults", "outdoor t sensor failed, cold water P above maximum"),
        ("pulse_faults", "above maximum"),
        ("events", "Access button pressed, alarm"),
    ] {
        sheet.expect(key, words);
    }
}

fn schemes(sheet: &mut Sheet, first: u16) {
    sheet.image.bytes(first, &[1, 6, 3, 7, 0, 9, 2, 10]);
    for (input, values) in [("tv1", ["DB2", "6", "3", "7"]), ("tv2", ["DB1", "9", "2", "10"])] {
        for (key, words) in ["database", "scheme", "pipe3", "formula"].into_iter().zip(values) {
            sheet.expect(format!("{input}.{key}"), words);
        }
    }
}

fn totals(
    pipes: [u16; 6],
    inputs: [u16; 2],
    [pulse, network, display, mains, setup]: [u16; 5],
) -> Sheet {
    let mut sheet = Sheet::default();
    for ((input, n), base) in PIPES.into_iter().zip(pipes) {
        sheet.double(format!("{input}.V{n}"), base, 3, "m³");
        sheet.double(format!("{input}.M{n}"), base + 4, 3, "t");
    }
    for (input, base) in ["tv1", "tv2"].into_iter().zip(inputs) {
        sheet.double(format!("{input}.dM"), base, 3, "t");
        for (key, offset) in [("Q", 4), ("Q12", 8), ("Qg", 12)] {
            sheet.double(format!("{input}.{key}"), base + offset, 4, "GJ");
        }
        for (key, offset) in
            ["normal", "no_count", "V_low", "V_high", "dt", "no_power", "t_failed"].iter().zip(16..)
        {
            sheet.word(format!("{input}.hours_{key}"), base + offset, "h");
        }
    }
    sheet.double("pulse", pulse, 3, "raw");
    for (key, register) in [("network", network), ("display", display), ("no_mains", mains)] {
        sheet.long(format!("minutes_{key}"), register, "min");
    }
    schemes(&mut sheet, setup);
    sheet
}

fn current() -> Sheet {
    let mut sheet = Sheet::default();
    sheet.image.bytes(3540, &[21, 4, 24, 13, 45, 59]).words(3649, &[0xFF01]);
    sheet.expect("clock", "2024-04-21 13:45:59");
    sheet.expect("database", "DB2");
    let of_pipes = [
        ("t", 3543, 2, "°C"),
        ("P", 3555, 4, "MPa"),
        ("Gv", 3567, 3, "m³/h"),
        ("Gm", 3579, 3, "t/h"),
        ("F", 3591, 4, "GJ/h"),
        ("h", 3603, 4, "GJ/t"),
    ];
    for (key, first, decimals, unit) in of_pipes {
        for ((input, n), register) in PIPES.into_iter().zip((first..).step_by(2)) {
            sheet.float(format!("{input}.{key}{n}"), register, decimals, unit);
        }
    }
    let of_inputs = [
        ("F", 3615, 4, "GJ/h"),
        ("hx", 3619, 4, "GJ/t"),
        ("tx", 3633, 2, "°C"),
        ("Px", 3637, 4, "MPa"),
        ("dt", 3641, 2, "°C"),
        ("t_out", 3645, 2, "°C"),
    ];
    for (key, first, decimals, unit) in of_inputs {
        sheet.float(format!("tv1.{key}"), first, decimals, unit);
        sheet.float(format!("tv2.{key}"), first + 2, decimals, unit);
    }
    sheet.float("pulse", 3623, 3, "raw");
    sheet
}

fn table_of(archive: u16, id: &str, record: Image) -> Table {
    let mut meter = Meter::new().with_archive(archive, [STAMP]);
    meter.records.insert((archive, STAMP), record);
    Tv7.table(id, &meter.read_whole())
}

#[test]
fn identity_dates_and_indexes_are_where_the_document_puts_them() {
    let mut sheet = Sheet::default();
    sheet.image.words(2669, &[0xEEEE, 0xEE01, 0xEEEE, 0x1234, 0x0056]);
    sheet.image.bytes(2700, &[2, 9, 17, 8, 30, 15]).bytes(2708, &[3, 10, 18, 9, 31, 16]);
    for (key, words) in [
        ("model", "ТВ7-04"),
        ("serial", "12345678"),
        ("type", "0x1702"),
        ("firmware", "2.20"),
        ("hardware", "3.05"),
        ("firmware_checksum", "0xABCD"),
        ("ksn", "0x1234"),
        ("database", "DB2"),
        ("unprotected_checksum", "0x0056"),
        ("reset", "2017-09-02 08:30:15"),
        ("indexes_reset", "2018-10-03 09:31:16"),
    ] {
        sheet.expect(key, words);
    }
    let ends = [
        ("hourly", 2676, 2688),
        ("daily", 2679, 2691),
        ("monthly", 2682, 2694),
        ("totals", 2685, 2697),
    ];
    for ((id, first, last), day) in ends.into_iter().zip(11..) {
        sheet.image.bytes(first, &[day, 1, 24, 5, 0, 0]).bytes(last, &[day, 2, 25, 6, 0, 0]);
        sheet.expect(format!("{id}.first"), format!("2024-01-{day} 05:00"));
        sheet.expect(format!("{id}.last"), format!("2025-02-{day} 06:00"));
    }
    sheet.image.bytes(2682, &[255; 6]);
    sheet.expect("monthly.first", "empty");
    let rings = [
        ("hourly", 2711),
        ("daily", 2715),
        ("monthly", 2719),
        ("totals", 2723),
        ("changes", 2996),
        ("events", 3000),
        ("diagnostics", 3004),
    ];
    for ((id, base), wrapped) in rings.into_iter().zip([1, 0, 0, 1, 0, 1, 0]) {
        sheet.word(format!("{id}.capacity"), base, "");
        sheet.word(format!("{id}.index"), base + 1, "");
        sheet.word(format!("{id}.record_size"), base + 2, "bytes");
        sheet.image.words(base + 3, &[0xFFFE | wrapped]);
        sheet.expect(format!("{id}.wrapped"), ["no", "yes"][usize::from(wrapped)]);
    }
    let (bench, session) = sheet.meter(2669..3008).connect();
    download(&bench, &session, page_order("device"));
    assert_eq!(shown(&session.capture.borrow(), "device"), sheet.expected);
    assert_eq!(Tv7.identity(&session.capture.borrow().memory).serial.unwrap(), "12345678");
}

#[test]
fn current_values_are_where_the_document_puts_them() {
    let mut sheet = current();
    faults(&mut sheet, 3625);
    assert_eq!(shown(&sheet.meter(3540..3650).read_whole(), "overview"), sheet.expected);
}

#[test]
fn current_totals_are_where_the_document_puts_them() {
    let mut sheet =
        totals([3415, 3423, 3431, 3439, 3447, 3455], [3463, 3486], [3509, 3513, 3515, 3517, 3519]);
    sheet.image.bytes(3412, &[21, 4, 24, 13, 45, 59]);
    sheet.expect("clock", "2024-04-21 13:45:59");
    assert_eq!(shown(&sheet.meter(3412..3523).read_whole(), "current-totals"), sheet.expected);
}

#[test]
fn a_totals_record_is_where_the_document_puts_it() {
    let mut sheet =
        totals([2870, 2878, 2886, 2894, 2902, 2910], [2918, 2941], [2964, 2968, 2970, 2972, 2974]);
    sheet.image.bytes(2868, &STAMP).words(2979, &[0x1234]);
    sheet.expect("ksn", "0x1234");
    let table = table_of(TOTALS, "totals", sheet.image);
    assert_eq!(
        (table.rows[0].time, shown_in(&table, 0, UnitSystem::Si)),
        (at("2024-04-21T23:00"), sheet.expected)
    );
}

#[test]
fn an_interval_record_is_where_the_document_puts_it() {
    let mut sheet = Sheet::default();
    sheet.image.bytes(2740, &STAMP).words(2844, &[0x1234]);
    for ((input, n), base) in PIPES.into_iter().zip([2742, 2750, 2758, 2766, 2774, 2782]) {
        for (key, offset, decimals, unit) in
            [("t", 0, 2, "°C"), ("P", 2, 4, "MPa"), ("V", 4, 3, "m³"), ("M", 6, 3, "t")]
        {
            sheet.float(format!("{input}.{key}{n}"), base + offset, decimals, unit);
        }
    }
    for (input, base) in [("tv1", 2790), ("tv2", 2808)] {
        let conditions =
            [("t_out", 0, 2, "°C"), ("tx", 2, 2, "°C"), ("Px", 4, 4, "MPa"), ("dt", 6, 2, "°C")];
        let amounts =
            [("dM", 8, 3, "t"), ("Q", 10, 4, "GJ"), ("Q12", 12, 4, "GJ"), ("Qg", 14, 4, "GJ")];
        for (key, offset, decimals, unit) in conditions.into_iter().chain(amounts) {
            sheet.float(format!("{input}.{key}"), base + offset, decimals, unit);
        }
        sheet.word(format!("{input}.hours_normal"), base + 16, "h");
        sheet.word(format!("{input}.hours_no_count"), base + 17, "h");
    }
    sheet.float("pulse", 2826, 3, "raw");
    for (key, register) in [("network", 2836), ("display", 2837), ("no_mains", 2838)] {
        sheet.word(format!("minutes_{key}"), register, "min");
    }
    faults(&mut sheet, 2828);
    schemes(&mut sheet, 2839);
    for (archive, id) in [(HOURLY, "hourly"), (DAILY, "daily"), (MONTHLY, "monthly")] {
        let table = table_of(archive, id, sheet.image.clone());
        let mut shown = shown_in(&table, 0, UnitSystem::Si);
        assert!(
            shown
                .remove("faults")
                .unwrap()
                .starts_with("Input 1, pipe 1: t below minimum; Input 1, pipe 2")
        );
        assert_eq!(shown.remove("ksn").as_deref(), (archive != HOURLY).then_some("0x1234"));
        assert_eq!((table.rows[0].time, &shown), (at("2024-04-21T23:00"), &sheet.expected));
    }
}

#[test]
fn each_fault_bit_marks_the_values_that_it_concerns() {
    let of_pipe = ["t2<", "t2>", "t2X", "P2<", "P2>", "Gv2< Gm2<", "Gv2> Gm2>", "Gv2! Gm2!"];
    let of_input =
        ["dt<", "", "F*", "tx<", "tx>", "txX", "t_out<", "t_out>", "t_outX", "", "", "Px<", "Px>"];
    let cases = of_pipe.into_iter().zip(0..).map(|(marks, bit)| (3627, bit, marks));
    for (register, bit, marks) in
        cases.chain(of_input.into_iter().zip(0..).map(|(marks, bit)| (3629, bit, marks)))
    {
        let mut meter = current().meter(3540..3650);
        meter.image.words(register, &[1 << bit]);
        let page = Tv7.page("overview", &meter.read_whole());
        let marked = page
            .readings()
            .filter_map(|r| Some(r.field.key.replace("tv2.", "") + r.cell.mark?.sign));
        assert_eq!(marked.collect::<Vec<_>>().join(" "), marks, "bit {bit} of {register}");
        assert!(
            matches!(&page.notices[..], [one] if one.level == Level::Fault && one.text.en().starts_with("Input 2"))
        );
    }
}

#[test]
fn the_overview_says_no_faults_only_when_it_has_read_them() {
    let levels = |meter: Meter| {
        Tv7.page("overview", &meter.read_whole())
            .notices
            .iter()
            .map(|n| n.level)
            .collect::<Vec<_>>()
    };
    let mut meter = current().meter(3540..3650);
    meter.image.words(3631, &[1 << 2]);
    assert_eq!(levels(meter), [Level::Good, Level::Warning]);
    let refuse =
        Box::new(|registers: &std::ops::Range<u16>| registers.contains(&3628).then_some(2));
    assert_eq!(levels(Meter { refuse, ..current().meter(3540..3650) }), []);
}

fn main_columns(table: &Table) -> String {
    table
        .columns
        .iter()
        .filter(|field| !field.detail)
        .map(|field| &*field.key)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn only_the_pipes_and_inputs_in_use_have_columns() {
    let daily = table_of(DAILY, "daily", interval_record(STAMP, 0.0));
    let expected = "t1 t2 dt P1 P2 V1 V2 M1 M2 dM Q hours_normal hours_no_count faults";
    assert_eq!(main_columns(&daily).replace("tv1.", ""), expected);
    let totals = table_of(TOTALS, "totals", totals_record(STAMP, 5.0));
    assert_eq!(
        main_columns(&totals).replace("tv1.", ""),
        "V1 V2 M1 M2 dM Q hours_normal hours_no_count"
    );
}

#[test]
fn the_overview_follows_the_schemes_of_the_active_database() {
    for (database, input) in [(0, "tv1"), (1, "tv2")] {
        let mut meter = current().meter(3540..3650);
        meter.image.words(215, &[6]).words(344, &[9]).words(3649, &[database]);
        let shown = shown(&meter.read_whole(), "overview");
        assert_eq!(
            shown.keys().filter(|key| key.ends_with(".t1")).collect::<Vec<_>>(),
            [&format!("{input}.t1")]
        );
    }
}

#[test]
fn a_third_pipe_that_is_set_up_is_shown_while_nothing_flows() {
    let mut record = interval_record(STAMP, 1.0);
    record.float(2762, 0.0).bytes(2840, &[1, 1]);
    assert_eq!(numbers(&table_of(DAILY, "daily", record), "tv1.V3"), [0.0]);
    for (third_pipe, flow) in [(1, Some(Value::Number(0.0))), (0, None), (4, None)] {
        let mut meter = Meter::new();
        meter.image.words(215, &[6]).words(222, &[third_pipe]).float(3543, 90.0);
        assert_eq!(value(&Tv7.page("overview", &meter.read_whole()), "tv1.Gv3"), flow);
    }
}

#[test]
fn a_value_whose_sensor_failed_is_a_marked_dash_and_never_zero() {
    let mut record = interval_record(STAMP, 1.0);
    record.float(2750, ABSENT).bytes(2828, &[0, 4]);
    let table = table_of(DAILY, "daily", record);
    let cell = &table.rows[0].cells[table.column("tv1.t2").unwrap()];
    assert_eq!((&cell.value, cell.mark.unwrap().sign), (&Value::Absent, "X"));
}

#[test]
fn mks_converts_heat_and_pressure_and_nothing_else() {
    let mut record = interval_record(STAMP, 41.868);
    record.float(2744, 0.980_665).float(2798, -0.25);
    let shown = shown_in(&table_of(DAILY, "daily", record), 0, UnitSystem::Mks);
    assert_shows(&shown, "tv1.Q=10.0000 Gcal|tv1.P1=10.0000 kgf/cm²|tv1.t1=90.50 °C");
    assert_shows(&shown, "tv1.V1=10.250 m³|tv1.dM=-0.250 t");
}

#[test]
fn the_pulse_input_takes_its_unit_from_the_settings() {
    for (setting, words) in
        [(0x02, "7.000 m³"), (0x12, "7.000 kWh"), (0x22, "7.000 raw"), (0x11, "7.000 raw")]
    {
        let mut meter = Meter::new();
        meter.image.words(353, &[setting]).double(3509, 7.0);
        assert_shows(&shown(&meter.read_whole(), "current-totals"), &format!("pulse={words}"));
    }
}
