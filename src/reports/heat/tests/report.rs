use super::*;
use crate::model::{Block, Text};

fn keys(table: &DocumentTable) -> String {
    table.columns.iter().map(|field| &*field.key).collect::<Vec<_>>().join(" ")
}

fn says(texts: &[Text], words: &str) -> bool {
    texts.iter().any(|text| text.en().contains(words))
}

#[test]
fn by_default_it_is_the_latest_31_days_of_the_first_input_and_columns_follow_the_pipes() {
    let meter = clean();
    let report = Report::of(&meter, Request::default()).unwrap();
    assert_eq!(report.period.en(), "from 2026-01-10 00:00 to 2026-02-10 00:00");
    assert_eq!((report.records.rows.len(), report.missing, &report.remarks[..]), (32, 0, &[][..]));
    assert_eq!(
        keys(&report.records),
        "t1 t2 dt P1 P2 V1 V2 M1 M2 dM tx Px t_out Q hours_normal hours_no_count faults"
    );
    assert_eq!(keys(&report.running), "V1 V2 M1 M2 dM Q hours_normal hours_no_count");
    assert!(report.meter[1].ru().starts_with("ТВ1, БД=1, СИ=6, КТ3=0, ФРТ=1, КСН=0x"));
    assert_eq!(report.details[2].1, "20418");
    let hot_water = Report::of(&meter, Request { input: 1, ..Request::default() }).unwrap();
    assert_eq!(keys(&hot_water.records), "t1 P1 V1 M1 tx Px Q hours_normal hours_no_count faults");
}

#[test]
fn the_latest_whole_months_are_offered() {
    let ends =
        |(_, period): (Text, Period)| [period.from, period.to].map(|day| day.unwrap().to_string());
    assert_eq!(
        Vec::from_iter(last_months(&clean()).into_iter().map(ends)),
        [["2025-12-26", "2026-01-25"], ["2026-01-01", "2026-01-31"]]
    );
}

#[test]
fn hours_days_and_months_agree_with_the_running_totals() {
    let meter = clean();
    for (series, request, lines) in [
        (Series::Hourly, days(3, 4), 48),
        (Series::Daily, days(1, 31), 31),
        (Series::Monthly, days(1, 31), 1),
    ] {
        let report = Report::of(&meter, Request { series, ..request }).unwrap();
        assert_eq!(report.records.rows.len(), lines + 1);
        for key in ["Q", "M1", "V2", "hours_normal"] {
            assert_near(total(&report.records, key), total(&report.running, key), 0.002);
        }
    }
    let month = Report::of(&meter, Request { series: Series::Monthly, ..days(1, 31) }).unwrap();
    assert_eq!(month.period.en(), "from 2025-12-26 00:00 to 2026-01-26 00:00");
    assert!(Report::of(&meter, Request { series: Series::Monthly, ..days(1, 20) }).is_err());
}

#[test]
fn an_hourly_report_runs_from_one_report_hour_to_the_next() {
    let mut meter = clean();
    meter.daily.rows.iter_mut().for_each(|row| row.time = row.time.date().at(9, 0, 0, 0));
    let report = Report::of(&meter, Request { series: Series::Hourly, ..days(5, 5) }).unwrap();
    assert_eq!(
        (report.period.en(), report.records.rows.len()),
        ("from 2026-01-04 10:00 to 2026-01-05 10:00", 25)
    );
}

#[test]
fn a_monthly_report_follows_a_change_of_the_report_day() {
    let mut meter = clean();
    meter.monthly.rows.last_mut().unwrap().time = day(1);
    let report =
        Report::of(&meter, Request { series: Series::Monthly, ..Request::default() }).unwrap();
    assert_eq!((report.span.last, report.missing), (day(1), 0));
}

#[test]
fn temperatures_are_weighted_by_their_own_pipes_mass() {
    let mut meter = clean();
    for (at, values) in [(day(1), [90.0, 50.0, 30.0, 10.0]), (day(2), [70.0, 40.0, 10.0, 30.0])] {
        ["t1", "t2", "M1", "M2"]
            .into_iter()
            .zip(values)
            .for_each(|(key, n)| meter.change(Series::Daily, at, &format!("tv1.{key}"), |_| n));
    }
    let table = Report::of(&meter, days(1, 2)).unwrap().records;
    assert_eq!(["t1", "t2", "dt", "M1"].map(|key| total(&table, key)), [85.0, 42.5, 42.5, 40.0]);
    assert_eq!(table.total("dt").unwrap().1.mark.unwrap().sign, "^");
}

#[test]
fn with_no_mass_the_mean_is_plain_and_says_so() {
    let mut meter = clean();
    for (at, t) in [(day(1), 20.0), (day(2), 30.0)] {
        meter.change(Series::Daily, at, "tv1.M1", |_| 0.0);
        meter.change(Series::Daily, at, "tv1.t1", |_| t);
    }
    let report = Report::of(&meter, days(1, 2)).unwrap();
    assert_eq!(total(&report.records, "t1"), 25.0);
    assert!(says(&report.legend(), "(~) plain mean"));
}

#[test]
fn missing_days_and_values_are_visible_and_never_zero() {
    let mut meter = clean();
    let whole = Report::of(&clean(), days(3, 3)).unwrap();
    [1, 2, 4].into_iter().for_each(|n| meter.lose(Series::Daily, day(n)));
    let report = Report::of(&meter, days(1, 4)).unwrap();
    let lines: Vec<_> =
        report.records.rows.iter().map(|line| line.cells.as_ref().err().map(Text::en)).collect();
    assert!(
        lines[0].unwrap().ends_with("2026-01-01 23:00 – 2026-01-02 23:00 (2)")
            && lines[2].is_some()
    );
    assert!(report.missing == 3 && says(&report.remarks, "Records missing: 3"));
    ["t1", "P1", "Q"]
        .into_iter()
        .for_each(|key| assert_near(total(&report.records, key), total(&whole.records, key), 1e-9));

    assert_eq!(
        Report::of(&meter, days(1, 2)).unwrap().records.total("Q").unwrap().1.value,
        Value::Absent
    );
    meter.change(Series::Daily, day(5), "tv1.Q", |_| f64::NAN);
    assert_eq!(
        Report::of(&meter, days(5, 6)).unwrap().records.total("Q").unwrap().1.mark.unwrap().sign,
        "?"
    );
}

#[test]
fn a_change_of_database_is_in_the_header_and_the_remarks() {
    let mut meter = clean();
    for n in 20..=31 {
        meter.cell(Series::Daily, day(n), "tv1.database").value = Value::Code(1, &[]);
        meter.change(Series::Daily, day(n), "tv1.formula", |_| 4.0);
    }
    let report = Report::of(&meter, days(1, 31)).unwrap();
    assert!(report.meter[1].ru().contains("БД=1 → 2, СИ=6, КТ3=0, ФРТ=1 → 4"));
    assert!(says(&report.remarks, "by the record of 2026-01-20 23:00: DB 1 → 2, Formula 1 → 4."));
}

#[test]
fn running_totals_are_not_subtracted_across_a_missing_record_or_a_reset_but_are_across_the_hours_wrap()
 {
    let mut meter = clean();
    meter.lose(Series::Totals, day(4));
    let lines = Report::of(&meter, days(5, 9)).unwrap().running.rows;
    assert_eq!(
        lines.iter().map(|line| line.cells.is_ok()).collect::<Vec<_>>(),
        [false, true, false]
    );

    meter.change(Series::Totals, day(10), "tv1.hours_normal", |_| 65_530.0);
    meter.change(Series::Totals, day(11), "tv1.hours_normal", |_| 18.0);
    assert_eq!(total(&Report::of(&meter, days(11, 11)).unwrap().running, "hours_normal"), 24.0);

    meter.change(Series::Totals, day(11), "tv1.V1", |_| 3.0);
    let report = Report::of(&meter, days(11, 11)).unwrap();
    assert!(report.running.total("Q").is_none() && says(&report.remarks, "total fell"));
    assert!(!says(&report.remarks, "reset"));

    meter.settings.insert("reset".into(), Value::Time(day(11), crate::model::Precision::Second));
    let report = Report::of(&meter, days(11, 11)).unwrap();
    assert!(report.running.total("Q").is_none() && says(&report.remarks, "reset"));
}

#[test]
fn faults_put_their_signs_beside_values_and_in_the_legend() {
    let report = Report::of(&MeterData::of(&demo_capture(true), true), Request::default()).unwrap();
    ["(!) flow meter", "(#) mass imbalance", "(X) sensor", "* under Faults"]
        .into_iter()
        .for_each(|sign| assert!(says(&report.legend(), sign)));
    assert!(report.title.en().starts_with("DEMO"));
}

#[test]
fn the_document_keeps_the_running_totals_with_the_signatures() {
    let report = Report::of(&clean(), days(1, 31)).unwrap();
    let document = report.document();
    let [
        Block::Details(_),
        Block::Lines(_),
        Block::Table(_),
        Block::Legend(_),
        Block::Together(closing),
    ] = &document.blocks[..]
    else {
        panic!("{document:?}")
    };
    assert!(matches!(
        closing[..],
        [Block::Heading(_), Block::Table(_), Block::Remarks(_), Block::Signatures(_)]
    ));
    assert_eq!(document.tables(), [&report.records, &report.running]);
    assert_eq!([report.records.key, report.running.key], ["records", "running"]);
}
