//! The report of one heat input and period. Its figures are the meter's own.

use super::gaps::gaps;
use super::handed_in::History;
use super::record::InputRecord;
use super::span::Span;
use super::tables::{self, Growth};
use super::{MeterData, Request, Series, completeness, header, setup};
use crate::model::{
    Block, Civil, Coverage, Document, DocumentTable, Gap, Precision, Text, UnitSystem, t, text,
    time,
};

const RUNNING_TITLE: Text = t(
    "Running totals at the start and end of the period",
    "Итоговое потребление на начало и конец периода",
);
pub(super) const SIGNATURES: [Text; 2] = [
    t("For the subscriber", "Представитель абонента"),
    t("For the heat supplier", "Представитель снабжающей организации"),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub title: Text,
    pub period: Text,
    pub span: Span,
    pub system: UnitSystem,
    /// Of its own records. One that the meter lacks does not make it partial.
    pub coverage: Coverage,
    /// What is missing, to be said before anything else.
    pub warnings: Vec<Text>,
    /// The subscriber's details: names and values.
    pub details: Vec<(Text, String)>,
    /// The lines that describe the meter and its set-up.
    pub meter: Vec<Text>,
    /// The records, then their total.
    pub records: DocumentTable,
    /// The running totals at both ends, then their difference.
    pub running: DocumentTable,
    pub remarks: Vec<Text>,
    pub gaps: Vec<Gap>,
    /// How many records the gaps stand for.
    pub missing: u32,
    /// The stamps that several of its records have.
    pub repeated: Vec<Civil>,
    /// Said at its top if these days were handed in with other figures.
    pub correction: Option<Text>,
}

impl Report {
    pub fn of(meter: &MeterData, request: Request) -> Result<Self, Text> {
        let span = Span::of(meter, request)?;
        if !meter.inputs().contains(&request.input) {
            return Err(t("This heat input is not in use.", "Этот тепловой ввод не используется."));
        }
        let records = span.records(meter);
        let columns = tables::columns(meter, &span, &records, request.system);
        let growth = Growth::over(meter, &span);
        let gaps = gaps(meter, &span);
        let missing = gaps.iter().map(|gap| gap.records).sum();
        let coverage = completeness::coverage(meter, request, &span, &gaps);
        let warnings = completeness::warnings(meter, &span, &coverage, &gaps);

        let mut remarks = remarks_on_setup(meter, &span);
        if missing > 0 {
            remarks.push(text!(
                "Records missing: {missing}. The total row covers only the records listed.",
                "Нет записей: {missing}. Итоговая строка охватывает только приведённые записи."
            ));
        }
        let by_stamp = records.chunk_by(|one, next| one.time() == next.time());
        let repeated: Vec<Civil> = by_stamp.filter_map(|same| Some(same.get(1)?.time())).collect();
        if !repeated.is_empty() {
            remarks.push(t(
                "Some records share a stamp, as after a clock change or an archive reset. All are \
                 listed and summed.",
                "У части записей одна метка времени, как после перевода часов или сброса архива. \
                 Все приведены и сложены.",
            ));
        }
        remarks.extend(remark_on_report_hour(&span, &records));
        remarks.extend(remark_on_undecoded(meter, &span));
        remarks.extend(remark_on_growth(growth));

        let report = Self {
            title: header::title(meter, &span),
            period: header::period(&span),
            span,
            system: request.system,
            details: header::details(meter, span.input),
            meter: header::meter_lines(meter, &span),
            records: tables::records(&records, &gaps, &columns, !warnings.is_empty()),
            running: tables::running(meter, &span, growth, &columns),
            coverage,
            warnings,
            remarks,
            gaps,
            missing,
            repeated,
            correction: None,
        };
        Ok(Self { correction: History::of(&meter.notes).correction(&report), ..report })
    }

    /// The signs that the report uses, and their meanings.
    pub fn legend(&self) -> Vec<Text> {
        tables::legend(&self.records)
    }

    /// The report as it is shown, printed and exported.
    pub fn document(&self) -> Document {
        let closing = vec![
            Block::Heading(RUNNING_TITLE),
            Block::Table(self.running.clone()),
            Block::Remarks(self.remarks.clone()),
            Block::Signatures(SIGNATURES.into()),
        ];
        let headings = self.warnings.iter().chain(&self.correction);
        let mut blocks: Vec<Block> = headings.cloned().map(Block::Heading).collect();
        blocks.extend([
            Block::Details(self.details.clone()),
            Block::Lines(self.meter.clone()),
            Block::Table(self.records.clone()),
            Block::Legend(self.legend()),
            Block::Together(closing),
        ]);
        Document {
            title: self.title.clone(),
            period: self.period.clone(),
            system: self.system,
            blocks,
        }
    }
}

fn remark_on_report_hour(span: &Span, records: &[InputRecord]) -> Option<Text> {
    let mut stamps = records.iter().map(|record| record.time());
    let moved =
        stamps.find(|at| span.series != Series::Hourly && at.hour() != span.before.hour())?;
    Some(text!(
        "The report hour changed by the record of {}, so the records differ in length.",
        "К записи {} изменился отчётный час, поэтому длительность записей разная.",
        time::show(moved, Precision::Minute)
    ))
}

fn remark_on_undecoded(meter: &MeterData, span: &Span) -> Option<Text> {
    let count = meter.table(span.series).undecoded.len();
    (count > 0).then(|| {
        text!(
            "Records of this archive that cannot be decoded, and are in no report: {count}.",
            "Записей этого архива, которые не удалось разобрать и которых нет в отчётах: {count}."
        )
    })
}

fn remark_on_growth(growth: Growth) -> Option<Text> {
    match growth {
        Growth::Reset => Some(t(
            "The meter's archives were reset in this period, so its running totals cannot be \
             subtracted.",
            "В этом периоде архивы прибора сброшены, поэтому вычитать итоговые значения нельзя.",
        )),
        Growth::Fell => Some(t(
            "A running total fell in this period and the records show no reverse flow, so no \
             difference is given.",
            "За период итоговое значение уменьшилось, а обратного потока в записях нет, поэтому \
             разность не приводится.",
        )),
        Growth::Between(..) | Growth::EndMissing => None,
    }
}

/// A remark for each record by which the set-up had changed.
fn remarks_on_setup(meter: &MeterData, span: &Span) -> Vec<Text> {
    let remark = |changes: &[(Civil, Text)]| {
        let (at, _) = changes[0];
        text!(
            "The settings changed by the record of {}: {}.",
            "К записи {} изменились настройки: {}.",
            time::show(at, Precision::Minute),
            Text::join(changes.iter().map(|(_, words)| words), ", ")
        )
    };
    let changes = setup::changes(meter, span);
    changes.chunk_by(|(one, _), (next, _)| one == next).map(remark).collect()
}
