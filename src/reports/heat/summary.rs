//! The reports of many meters, with a line for each.

use super::{MeterData, Report, Request, audit};
use crate::drivers::tv7::input_name;
use crate::model::{Cell, Field, Precision, Text, Unit, Value, t, text};

pub struct Summary {
    /// Names the meter.
    pub meter: Text,
    /// For each heat input in use: its name and its report.
    pub reports: Vec<(Text, Report)>,
    /// Under [`columns`], or why the meter has no report.
    pub cells: Result<Vec<Cell>, Text>,
}

pub fn columns() -> Vec<Field> {
    let count = |key, name| Field::new(key, name);
    let mut all = vec![
        count("subscriber", t("Subscriber", "Абонент")),
        count("from", t("From", "С")),
        count("to", t("To", "По")),
    ];
    for input in 0..2 {
        let own = |key: &str, name: Text, unit, decimals| Field {
            part: input_name(input),
            ..Field::new(format!("tv{}.{key}", input + 1), name).with_unit(unit, decimals)
        };
        all.extend([
            own("Q", t("Q", "Qтв"), Unit::Gigajoule, 3),
            own("M1", t("M1", "M1"), Unit::Tonne, 3),
            own("hours_no_count", t("No count", "ВОС"), Unit::Hour, 0),
        ]);
    }
    all.extend([
        count("missing", t("Records missing", "Нет записей")),
        count("findings", t("Findings", "Замечаний")),
    ]);
    all
}

impl Summary {
    /// The heat input of the request is passed over: every one in use is reported.
    pub fn of(data: &MeterData, request: Request) -> Self {
        let title = data.identity.title();
        let meter = if data.is_demo { text!("DEMO {}", "ДЕМО {}", title) } else { title };
        let inputs = Some(data.inputs()).filter(|inputs| !inputs.is_empty()).unwrap_or(vec![0]);
        let report =
            |input| Ok((input_name(input), Report::of(data, Request { input, ..request })?));
        match inputs.into_iter().map(report).collect::<Result<Vec<_>, Text>>() {
            Ok(reports) => Self { meter, cells: Ok(cells(data, &reports)), reports },
            Err(reason) => Self { meter, reports: Vec::new(), cells: Err(reason) },
        }
    }
}

fn cells(data: &MeterData, reports: &[(Text, Report)]) -> Vec<Cell> {
    let first = &reports[0].1;
    let cell = |field: &Field| match &*field.key {
        "subscriber" => Value::plain(&first.details[0].1).into(),
        "from" => Value::Time(first.span.first, Precision::Day).into(),
        "to" => Value::Time(first.span.last, Precision::Day).into(),
        "missing" => Value::Number(first.missing.into()).into(),
        "findings" => Value::Number(
            reports
                .iter()
                .map(|(_, report)| audit::audit(data, report).findings.len() as f64)
                .sum(),
        )
        .into(),
        _ => {
            let total = |(_, report): &(Text, Report)| {
                Some(
                    report
                        .records
                        .total(super::meter_data::own_key(field, report.span.input)?)?
                        .1
                        .clone(),
                )
            };
            reports.iter().find_map(total).unwrap_or_default()
        }
    };
    columns().iter().map(cell).collect()
}
