//! Real reports and real frames. They are read from outside the repository; without them these
//! tests report a skip.

use super::*;
use crate::model::{Field, Precision, TableRow, Text};
use crate::reports::heat::audit::audit;
use crate::testing::evidence;

/// A meter with nothing but these daily records of its first input.
pub fn of_rows(keys: &[&str], rows: Vec<(Civil, Vec<f64>)>) -> MeterData {
    let columns =
        keys.iter().map(|key| Field::new(format!("tv1.{key}"), Text::default()).into()).collect();
    let row = |(time, numbers): (Civil, Vec<f64>)| TableRow {
        time,
        cells: numbers.into_iter().map(|n| Value::Number(n).into()).collect(),
    };
    let mut meter = MeterData::of(&Capture::default(), false);
    meter.daily = Table::new(columns, rows.into_iter().map(row).collect(), Precision::Minute);
    meter
}

#[test]
fn the_rows_of_real_reports_give_their_printed_totals_and_no_step_or_leak() {
    let mut reports = 0;
    for name in ["hot-water", "power-loss", "supply-and-return"] {
        let Some(text) = evidence(&format!("tv7-reports/{name}.txt")) else { return };
        let numbers = |line: &str| {
            line.split('|')
                .skip(1)
                .filter_map(|cell| cell.trim().parse().ok())
                .collect::<Vec<f64>>()
        };
        for (table, rest) in
            text.split("Дата/время").filter_map(|part| part.split_once("Итого/Средн"))
        {
            let key = |heading| match heading {
                "Qтв" => "Q",
                "ВНР" => "hours_normal",
                "ВОС" => "hours_no_count",
                other => other,
            };
            let keys: Vec<&str> = table
                .lines()
                .next()
                .unwrap()
                .split('|')
                .skip(1)
                .map(str::trim)
                .filter(|name| *name != "НС")
                .map(key)
                .collect();
            let row = |line: &str| {
                Some((
                    Civil::strptime("%d.%m.%y %H", line.split('|').next()?.trim()).ok()?,
                    numbers(line),
                ))
            };
            let rows: Vec<_> = table.lines().filter_map(row).collect();
            let count = rows.len() as f64;
            let printed = numbers(rest.lines().next().unwrap());
            let meter = of_rows(&keys, rows);
            let report = Report::of(&meter, Request::default()).unwrap();
            let mut findings = audit(&meter, &report).findings;
            findings.retain(|finding| seasons::NEW_KEYS.contains(&finding.key));
            assert_eq!(findings, []);
            assert_eq!((keys.len(), report.missing), (printed.len(), 0));
            for (key, printed) in keys.iter().zip(printed) {
                // Half a last digit for each row summed; for a mean, that of a row and that of the
                // total.
                let rounding = if totals::is_summed(key) {
                    0.0005 * (count + 1.0)
                } else if *key == "dt" {
                    0.015
                } else {
                    0.01
                };
                assert_near(total(&report.records, key), printed, rounding);
            }
            if name == "hot-water" {
                assert_eq!(format!("{:.2}", total(&report.records, "t1")), "52.97");
            }
            reports += 1;
        }
    }
    assert_eq!(reports, 4);
}

#[test]
fn heat_recomputed_from_real_frames_is_within_a_fifth_of_a_percent() {
    let Some(capture) = crate::drivers::tv7::real_capture() else { return };
    let meter = MeterData::of(&capture, false);
    let records: Vec<_> = meter
        .inputs()
        .into_iter()
        .flat_map(|input| meter.records(Series::Daily, input, Civil::MIN, Civil::MAX))
        .collect();
    assert!(records.len() >= 2);
    for record in records {
        let metered = formulas::metered(record).unwrap();
        let ours = formulas::recomputed(record).unwrap();
        println!("{}: {metered} against {ours}", record.time());
        assert_near(ours, metered, 0.002 * metered.abs());
    }
}

#[test]
fn the_calculation_sheet_of_the_real_power_loss_adds_0_154_gcal() {
    use super::calculation::{figure, says};
    let Some(text) = evidence("tv7-reports/power-loss.txt") else { return };
    let (table, _) = text.split_once("Итого/Средн").unwrap();
    let row = |line: &str| {
        let mut cells = line.split('|').map(str::trim);
        let stamp = Civil::strptime("%d.%m.%y %H", cells.next()?).ok()?;
        let numbers: Vec<f64> = cells.filter_map(|cell| cell.parse().ok()).collect();
        let [.., supplied, returned, _, _, _, gcal, work, idle] = numbers[..] else { return None };
        Some((stamp, vec![supplied, returned, gcal * 4.1868, work, idle]))
    };
    let keys = ["M1", "M2", "Q", "hours_normal", "hours_no_count"];
    let meter = of_rows(&keys, table.lines().filter_map(row).collect());
    let report = Report::of(&meter, Request::default()).unwrap();
    let sheet = crate::reports::heat::calculation::Sheet::of(&meter, &report).unwrap();
    let figures = ["T_work", "T_lost", "Q_lost"].map(|key| figure(&sheet, key));
    assert_eq!(figures, [597.0, 3.0, 0.154].map(Some));
    // The rows are rounded, so their sum is not quite the printed 30.709.
    assert_near(figure(&sheet, "Q_billed").unwrap(), 30.863, 0.003);
    assert!(says(&sheet, "M1 equals M2 to the last digit on 25 of 25 days"));
}
