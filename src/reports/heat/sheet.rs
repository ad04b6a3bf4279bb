//! A report as it is laid out, on paper and in a workbook alike. Its figures are the meter's own.

use super::meter_data::{Record, own_key};
use super::span::Span;
use super::{MeterData, Request, audit, header, totals};
use crate::drivers::tv7::Series;
use crate::model::{
    Cell, Civil, Field, Mark, Precision, Text, Unit, UnitSystem, Value, t, text, time,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub title: Text,
    pub period: Text,
    pub span: Span,
    pub system: UnitSystem,
    /// The subscriber's details: names and values.
    pub details: Vec<(Text, String)>,
    pub meter: Vec<Text>,
    /// The records, then their total.
    pub records: Grid,
    /// The running totals at both ends, then their difference.
    pub running: Grid,
    pub remarks: Vec<Text>,
    /// How many intervals have no record.
    pub missing: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    /// Keys go without their heat input.
    pub columns: Vec<Field>,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub label: Label,
    /// The values, or the words that stand in their place.
    pub cells: Result<Vec<Cell>, Text>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Label {
    Stamp(Civil),
    Total(Text),
}

impl Grid {
    /// A value of the last line.
    pub fn total(&self, key: &str) -> Option<(&Field, &Cell)> {
        self.columns
            .iter()
            .zip(self.lines.last()?.cells.as_ref().ok()?)
            .find(|(field, _)| field.key == key)
    }

    fn line(&self, record: Record) -> Line {
        let cell = |field: &Field| match &*field.key {
            "faults" => Value::plain(if record.has_faults() { "*" } else { "" }).into(),
            key => record.cell(key).cloned().unwrap_or_default(),
        };
        Line {
            label: Label::Stamp(record.time()),
            cells: Ok(self.columns.iter().map(cell).collect()),
        }
    }
}

impl Report {
    pub const RUNNING_TITLE: Text = t(
        "Running totals at the start and end of the period",
        "Итоговое потребление на начало и конец периода",
    );
    pub const STAMP_HEADING: Text = t("Date, hour", "Дата, час");
    pub const SIGNATURES: [Text; 2] = [
        t("For the subscriber", "Представитель абонента"),
        t("For the heat supplier", "Представитель снабжающей организации"),
    ];

    pub fn of(data: &MeterData, request: Request) -> Result<Self, Text> {
        let span = Span::of(data, request)?;
        if !data.inputs().contains(&request.input) {
            return Err(t("This heat input is not in use.", "Этот тепловой ввод не используется."));
        }
        let kind = match span.series {
            Series::Hourly => t("hourly", "часовых"),
            Series::Monthly => t("monthly", "месячных"),
            _ => t("daily", "суточных"),
        };
        let demo = if data.is_demo { t("DEMO. ", "ДЕМО. ") } else { Text::default() };
        let records = span.records(data);
        let covers = span.covers();
        let missing = span.gaps(data).iter().map(|gap| gap.records).sum();
        let mut remarks = header::change_remarks(data, &span);
        if missing > 0 {
            remarks.push(text!(
                "Records missing: {missing}. The total row covers only the records listed.",
                "Нет записей: {missing}. Итоговая строка охватывает только приведённые записи."
            ));
        }
        if records.windows(2).any(|pair| pair[0].time() == pair[1].time()) {
            remarks.push(t(
                "Some records share a stamp, as after a clock change or an archive reset. All are listed and summed.",
                "У части записей одна метка времени, как после перевода часов или сброса архива. Все приведены и сложены.",
            ));
        }
        let running = running(data, &span, &records, request.system, &mut remarks);
        Ok(Self {
            title: text!(
                "{}Report of {} heat supply",
                "{}Отчёт о {} параметрах теплоснабжения",
                demo,
                kind
            ),
            period: text!(
                "from {} to {}",
                "за период с {} по {}",
                time::show(covers.start, Precision::Minute),
                time::show(covers.end, Precision::Minute)
            ),
            system: request.system,
            details: header::details(data),
            meter: header::meter(data, &span),
            records: listed(data, &span, &records, request.system),
            running,
            remarks,
            missing,
            span,
        })
    }

    /// The signs that the report uses, and their meanings.
    pub fn legend(&self) -> Vec<Text> {
        let cells =
            || self.records.lines.iter().filter_map(|line| line.cells.as_ref().ok()).flatten();
        let explain =
            |mark: &&Mark| text!("({}) {}", "({}) {}", Text::same(mark.sign), mark.meaning);
        let mut legend: Vec<Text> = Mark::among(cells()).iter().map(explain).collect();
        if cells().any(|cell| cell.value == Value::plain("*")) {
            legend.push(t(
                "* under Faults: the record has faults",
                "* в столбце НС: в записи есть нештатные ситуации",
            ));
        }
        if cells().any(|cell| cell.value == Value::Absent) {
            legend.push(t("— no value", "— нет значения"));
        }
        legend
    }
}

/// The columns of the input that these records have values for, or all of them if there are no records.
fn columns(data: &MeterData, span: &Span, records: &[Record], system: UnitSystem) -> Vec<Field> {
    let column = |field: &Field| {
        let key = own_key(field, span.input).filter(|_| !field.detail)?;
        let has = |record: &Record| record.number(key).is_some() || record.is_marked(key);
        let decimals = if field.unit == Unit::Megapascal && system == UnitSystem::Mks {
            2
        } else {
            field.decimals.min(3)
        };
        (records.is_empty() || records.iter().any(has)).then(|| Field {
            key: key.into(),
            decimals,
            ..field.clone()
        })
    };
    data.table(span.series).columns.iter().filter_map(|field| column(field)).collect()
}

fn listed(data: &MeterData, span: &Span, records: &[Record], system: UnitSystem) -> Grid {
    let mut grid = Grid { columns: columns(data, span, records, system), lines: Vec::new() };
    let total = grid
        .columns
        .iter()
        .map(|field| totals::total(records, &field.key))
        .chain([Value::plain("").into()]);
    let total = Line {
        label: Label::Total(t("Total, mean", "Итого/Средн.")),
        cells: Ok(total.collect()),
    };
    grid.columns.push(Field::new("faults", t("Faults", "НС")));
    let gap = |gap: crate::model::Gap| Line {
        label: Label::Stamp(gap.from),
        cells: Err(gap.describe(Precision::Minute)),
    };
    let mut lines: Vec<Line> = records.iter().map(|record| grid.line(*record)).collect();
    lines.extend(span.gaps(data).into_iter().map(gap));
    lines.sort_by_key(|line| if let Label::Stamp(at) = line.label { at } else { Civil::MAX });
    lines.push(total);
    Grid { lines, ..grid }
}

fn running(
    data: &MeterData,
    span: &Span,
    records: &[Record],
    system: UnitSystem,
    remarks: &mut Vec<Text>,
) -> Grid {
    let mut grid = Grid { columns: columns(data, span, records, system), lines: Vec::new() };
    grid.columns.retain(|field| totals::is_summed(&field.key));
    let ends = [span.before, span.last].map(|at| (at, span.totals_on(data, at)));
    let absent =
        t("No single totals record for this day", "Нет однозначной итоговой записи за эти сутки");
    let end = |(at, record): (Civil, Option<Record>)| {
        record.map_or(Line { label: Label::Stamp(at), cells: Err(absent.clone()) }, |record| {
            grid.line(record)
        })
    };
    let mut lines = Vec::from(ends.map(end));
    let cells = match ends {
        [(_, Some(start)), (_, Some(end))]
            if totals::restarted(start, end) || audit::was_reset(data, span) =>
        {
            remarks.push(t(
                "The meter's archives were reset in this period, so its running totals cannot be subtracted.",
                "В этом периоде архивы прибора сброшены, поэтому вычитать итоговые значения нельзя.",
            ));
            Err(t("Unknown: the totals began anew", "Неизвестно: счёт начат заново"))
        }
        [(_, Some(start)), (_, Some(end))] => {
            let growth = |field: &Field| {
                totals::growth(start, end, &field.key).map_or(Value::Absent, Value::finite)
            };
            Ok(grid.columns.iter().map(|field| growth(field).into()).collect())
        }
        _ => Err(t("Unknown without both records", "Неизвестно: нужны обе записи")),
    };
    lines.push(Line { label: Label::Total(t("Difference", "Итого")), cells });
    Grid { lines, ..grid }
}
