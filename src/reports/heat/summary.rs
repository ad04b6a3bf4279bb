//! The reports of many meters, with a row for each.

use super::audit::audit;
use super::record::{INPUT_PREFIXES, key_within_input};
use super::{MeterData, Report, Request, header, input_name};
use crate::model::{
    Cell, Coverage, Document, Field, Overview, Precision, Text, Unit, UnitSystem, Value, t, text,
};

/// The reports of one meter, and its row of the overview.
#[derive(Clone)]
pub struct Summary {
    /// The meter's model, then its serial number.
    name: Text,
    /// One for each heat input in use.
    reports: Vec<Report>,
    /// Under [`columns`], or why the meter has no report.
    cells: Result<Vec<Cell>, Text>,
    pub coverage: Coverage,
}

impl Summary {
    /// The heat input of the request is passed over: every one in use is reported.
    pub fn of(meter: &MeterData, request: Request) -> Self {
        let mut inputs = meter.inputs();
        if inputs.is_empty() {
            // Asking for any report gives the reason why there is none.
            inputs.push(0);
        }
        let report = |input| Report::of(meter, Request { input, ..request });
        let reports: Result<Vec<Report>, Text> = inputs.into_iter().map(report).collect();
        match reports {
            Ok(reports) => Self {
                name: name(meter),
                cells: Ok(cells(meter, &reports)),
                coverage: reports[0].coverage.clone(),
                reports,
            },
            Err(reason) => {
                let coverage = meter.coverage(request.series.id(), request.period);
                Self::without_report(meter, coverage, reason)
            }
        }
    }

    /// A row with words in place of figures.
    pub fn without_report(meter: &MeterData, coverage: Coverage, reason: Text) -> Self {
        Self { name: name(meter), reports: Vec::new(), cells: Err(reason), coverage }
    }

    /// The row of a meter whose data could not be loaded.
    pub fn unread(name: Text, reason: Text) -> Self {
        Self { name, reports: Vec::new(), cells: Err(reason), coverage: Coverage::Unread }
    }

    /// Only its row, which takes little memory.
    pub fn figures(self) -> Self {
        Self { reports: Vec::new(), ..self }
    }

    pub fn has_figures(&self) -> bool {
        self.cells.is_ok()
    }
}

fn name(meter: &MeterData) -> Text {
    let title = meter.identity.title();
    if meter.capture.is_unidentified {
        return text!("NOT IDENTIFIED {}", "НЕ ОПОЗНАН {}", title);
    }
    if meter.is_demo { text!("DEMO {}", "ДЕМО {}", title) } else { title }
}

/// A row for each meter, in the order given.
pub fn overview(summaries: &[Summary], system: UnitSystem) -> Overview {
    let row = |summary: &Summary| (summary.name.clone(), summary.cells.clone());
    Overview {
        title: t("Summary", "Сводка"),
        row_heading: t("Meter", "Прибор"),
        system,
        columns: columns(),
        rows: summaries.iter().map(row).collect(),
    }
}

/// Every report of every meter, under a short name: the serial number and the heat input.
pub fn documents(summaries: &[Summary]) -> Vec<(Text, Document)> {
    let mut documents = Vec::new();
    for summary in summaries {
        let serial = summary.name.en().rsplit(' ').next().unwrap_or_default();
        for report in &summary.reports {
            let name = text!("{serial} {}", "{serial} {}", input_name(report.span.input));
            documents.push((name, report.document()));
        }
    }
    documents
}

fn columns() -> Vec<Field> {
    let mut columns = vec![
        Field::new("subscriber", t("Subscriber", "Абонент")),
        Field::new("from", t("From", "С")),
        Field::new("to", t("To", "По")),
        Field::new("coverage", t("Completeness", "Полнота")),
    ];
    for (input, prefix) in INPUT_PREFIXES.into_iter().enumerate() {
        let of_input = |key: &str, name: Text| Field {
            part: input_name(input),
            ..Field::new(format!("{prefix}{key}"), name)
        };
        columns.extend([
            of_input("Q", t("Q", "Qтв")).with_unit(Unit::Gigajoule, 3),
            of_input("M1", t("M1", "M1")).with_unit(Unit::Tonne, 3),
            of_input("hours_no_count", t("No count", "ВОС")).with_unit(Unit::Hour, 0),
        ]);
    }
    columns.extend([
        Field::new("missing", t("Records missing", "Нет записей")),
        Field::new("findings", t("Findings", "Замечаний")),
    ]);
    columns
}

/// There is at least one report. The heat inputs share the subscriber, the span and the gaps.
fn cells(meter: &MeterData, reports: &[Report]) -> Vec<Cell> {
    let first = &reports[0];
    let (_, subscriber) = &first.details[0];
    let findings: usize = reports.iter().map(|report| audit(meter, report).findings.len()).sum();
    let cell = |field: &Field| match &*field.key {
        "subscriber" => Value::plain(subscriber).into(),
        "from" => Value::Time(first.span.first, Precision::Day).into(),
        "to" => Value::Time(first.span.last, Precision::Day).into(),
        "coverage" => Value::words(completeness(meter, first)).into(),
        "missing" => Value::Number(first.missing.into()).into(),
        "findings" => Value::Number(findings as f64).into(),
        _ => reports.iter().find_map(|report| total(report, field)).unwrap_or_default(),
    };
    columns().iter().map(cell).collect()
}

fn completeness(meter: &MeterData, report: &Report) -> Text {
    let mut sentences = report.warnings.clone();
    sentences.extend(header::third_input(meter));
    if sentences.is_empty() { report.coverage.name() } else { Text::join(&sentences, " ") }
}

/// The report's total for a column of the overview, if that column is of its heat input.
fn total(report: &Report, column: &Field) -> Option<Cell> {
    let key = key_within_input(column, report.span.input)?;
    let (_, cell) = report.records.total(key)?;
    Some(cell.clone())
}
