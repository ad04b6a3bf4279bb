//! The two tables of a report: its records, and the running totals at its ends.

use super::record::{InputRecord, key_within_input};
use super::span::Span;
use super::{MeterData, Series, event_logs, totals};
use crate::model::{
    Cell, Civil, Coverage, DocumentRow, DocumentTable, Field, Gap, Mark, Period, Precision,
    RowLabel, Text, Unit, UnitSystem, Value, t, text,
};

const STAMP_HEADING: Text = t("Date, hour", "Дата, час");
/// The key of the last column of the records, and what it shows for a record that has faults.
const FAULTS: &str = "faults";
const FAULT_SIGN: &str = "*";

/// The columns of the input that these records have values for, or all of them if there are no
/// records. Their keys go without the heat input.
pub fn columns(
    meter: &MeterData,
    span: &Span,
    records: &[InputRecord],
    system: UnitSystem,
) -> Vec<Field> {
    let column = |field: &Field| {
        let key = key_within_input(field, span.input)?;
        let has_value =
            |record: &InputRecord| record.number(key).is_some() || record.is_marked(key);
        let is_shown = !field.detail && (records.is_empty() || records.iter().any(has_value));
        let in_kgf = field.unit == Unit::Megapascal && system == UnitSystem::Mks;
        let decimals = if in_kgf { 2 } else { field.decimals.min(3) };
        is_shown.then(|| Field { key: key.into(), decimals, ..field.clone() })
    };
    meter.table(span.series).columns.iter().filter_map(|field| column(field)).collect()
}

/// The records and the gaps among them, oldest first, then their total.
pub fn records(
    records: &[InputRecord],
    gaps: &[Gap],
    columns: &[Field],
    is_part: bool,
) -> DocumentTable {
    let mut total: Vec<Cell> =
        columns.iter().map(|field| totals::total(records, &field.key)).collect();
    let mut columns = columns.to_vec();
    columns.push(Field::new(FAULTS, t("Faults", "НС")));
    total.push(Value::plain("").into());

    let held = records.iter().map(|record| (record.time(), Ok(cells_of(*record, &columns))));
    let missing = gaps.iter().map(|gap| (gap.from, Err(gap.describe(Precision::Minute))));
    let mut stamped: Vec<_> = held.chain(missing).collect();
    stamped.sort_by_key(|(at, _)| *at);

    let mut rows: Vec<_> = stamped.into_iter().map(|(at, cells)| stamped_row(at, cells)).collect();
    let label = RowLabel::Total(match is_part {
        true => t("Total, mean (part)", "Итого/Средн. (часть)"),
        false => t("Total, mean", "Итого/Средн."),
    });
    rows.push(DocumentRow { label, cells: Ok(total) });
    DocumentTable { key: "records", stamp_heading: STAMP_HEADING, columns, rows }
}

/// The signs that a table of records uses, and their meanings.
pub fn legend(table: &DocumentTable) -> Vec<Text> {
    let cells = || table.rows.iter().filter_map(|row| row.cells.as_ref().ok()).flatten();
    let explain = |mark: &Mark| text!("({}) {}", "({}) {}", Text::same(mark.sign), mark.meaning);
    let mut legend: Vec<Text> = Mark::among(cells()).into_iter().map(explain).collect();
    if cells().any(|cell| cell.value == Value::plain(FAULT_SIGN)) {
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

/// What is known of the running totals from one end of a span to the other.
#[derive(Clone, Copy)]
pub enum Growth<'a> {
    Between(InputRecord<'a>, InputRecord<'a>),
    /// The meter has logged a reset, so they cannot be subtracted.
    Reset,
    /// They fell, and nothing that is held says why.
    Fell,
    /// An end has no single totals record.
    EndMissing,
}

impl<'a> Growth<'a> {
    pub fn over(meter: &'a MeterData, span: &Span) -> Self {
        let start = span.totals_at(meter, span.before);
        let end = span.totals_at(meter, span.last);
        let Some((start, end)) = start.zip(end) else { return Self::EndMissing };
        if !event_logs::resets(meter, span).is_empty() {
            Self::Reset
        } else if totals::fell_unexplained(start, end, &span.records(meter)) {
            Self::Fell
        } else {
            Self::Between(start, end)
        }
    }

    fn cells(self, columns: &[Field]) -> Result<Vec<Cell>, Text> {
        match self {
            Self::Between(start, end) => {
                let growths = columns.iter().map(|field| totals::growth(start, end, &field.key));
                let values = growths.map(|growth| growth.map_or(Value::Absent, Value::finite));
                Ok(values.map(Cell::from).collect())
            }
            Self::Reset => {
                Err(t("Unknown: the totals began anew", "Неизвестно: счёт начат заново"))
            }
            Self::Fell => {
                Err(t("Unknown: the totals fell", "Неизвестно: итоговые значения уменьшились"))
            }
            Self::EndMissing => {
                Err(t("Unknown without both records", "Неизвестно: нужны обе записи"))
            }
        }
    }
}

/// The running totals at both ends, then their difference.
pub fn running(meter: &MeterData, span: &Span, growth: Growth, columns: &[Field]) -> DocumentTable {
    let summed = columns.iter().filter(|field| totals::is_summed(&field.key));
    let columns: Vec<Field> = summed.cloned().collect();
    let end_row = |at| match span.totals_at(meter, at) {
        Some(record) => stamped_row(record.time(), Ok(cells_of(record, &columns))),
        None => stamped_row(at, Err(why_no_totals(meter, at))),
    };
    let label = RowLabel::Total(t("Difference", "Итого"));
    let difference = DocumentRow { label, cells: growth.cells(&columns) };
    let rows = vec![end_row(span.before), end_row(span.last), difference];
    DocumentTable { key: "running", stamp_heading: STAMP_HEADING, columns, rows }
}

fn why_no_totals(meter: &MeterData, at: Civil) -> Text {
    let none = t("No single totals record for this day", "Нет показаний на эту дату");
    let day = Period { from: Some(at.date()), to: Some(at.date()) };
    let is_held = !meter.records(Series::Totals, 0, at, at).is_empty();
    let is_absent = meter.absent(Series::Totals).any(|absent| absent.date() == at.date());
    let was_read = matches!(meter.coverage(Series::Totals.id(), day), Coverage::Whole(_));
    if is_held || is_absent || was_read {
        return none;
    }
    text!("{}: not read", "{}: не считана", none)
}

fn stamped_row(at: Civil, cells: Result<Vec<Cell>, Text>) -> DocumentRow {
    DocumentRow { label: RowLabel::Stamp(at), cells }
}

fn cells_of(record: InputRecord, columns: &[Field]) -> Vec<Cell> {
    let cell = |field: &Field| match &*field.key {
        FAULTS => Value::plain(if record.has_faults() { FAULT_SIGN } else { "" }).into(),
        key => record.cell(key).cloned().unwrap_or_default(),
    };
    columns.iter().map(cell).collect()
}
