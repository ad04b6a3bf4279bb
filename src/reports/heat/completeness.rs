//! Whether a report has all of its period, and the words with which its paper says that it has not.

use super::span::{HOUR, Span};
use super::{MeterData, Request, Series};
use crate::model::{Coverage, Gap, Precision, Text, t, text, time};

/// A month of days has no more runs of missing records than this.
const MOST_RUNS_NAMED: usize = 16;

/// A period that has a record for each of its intervals is whole however they were come by, unless
/// a read has found that the meter holds more.
pub fn coverage(meter: &MeterData, request: Request, span: &Span, gaps: &[Gap]) -> Coverage {
    let unread: Vec<Gap> = gaps.iter().copied().filter(|gap| !gap.confirmed).collect();
    if unread.len() == gaps.len() && span.records(meter).is_empty() {
        return Coverage::Unread;
    }
    let mut missing = Vec::new();
    if !unread.is_empty() {
        let runs = name_runs(span.series, &unread);
        missing.push(text!("{} not read {}.", "{} не считаны {}.", intervals(span.series), runs));
    }
    let to_come: Vec<Gap> = gaps.iter().copied().filter(|gap| is_to_come(meter, gap)).collect();
    if !to_come.is_empty() {
        missing.push(text!(
            "The period has not ended by the meter's clock. {} still to come {}.",
            "По часам прибора период ещё не закончился. {} впереди {}.",
            intervals(span.series),
            name_runs(span.series, &to_come)
        ));
    }
    missing.extend(meter.shortfalls(span.series.id(), span.days_in(span.series.id())));
    if request.period.to.is_none() && meter.may_have_later_records(span.series) {
        missing.push(t(
            "These are the latest records that were read before. The meter may hold later ones.",
            "Это последние из ранее считанных записей. В приборе могут быть более поздние.",
        ));
    }
    if missing.is_empty() { Coverage::Whole(span.covers().end) } else { Coverage::Partial(missing) }
}

/// Whether the meter lacks these records only because their time has not come.
pub fn is_to_come(meter: &MeterData, gap: &Gap) -> bool {
    let is_ahead = meter.clock.is_some_and(|clock| time::shifted(gap.from, HOUR) > clock.meter);
    gap.confirmed && meter.is_connected() && is_ahead
}

/// What stands out at the top of the paper. There is nothing for a period that has every record.
pub fn warnings(meter: &MeterData, span: &Span, coverage: &Coverage, gaps: &[Gap]) -> Vec<Text> {
    let mut warnings = Vec::new();
    match coverage {
        Coverage::Whole(_) => {}
        Coverage::Unread => warnings.push(text!(
            "Incomplete report. {} not read {}. That is the whole period.",
            "Отчёт неполный. {} не считаны {}. Это весь период.",
            intervals(span.series),
            name_runs(span.series, gaps)
        )),
        Coverage::Partial(missing) => warnings.push(text!(
            "Incomplete report. {} The total covers only the records listed.",
            "Отчёт неполный. {} Итог — только по приведённым записям.",
            Text::join(missing, " ")
        )),
    }
    let is_lacking = |gap: &Gap| gap.confirmed && !is_to_come(meter, gap);
    let lacking: Vec<Gap> = gaps.iter().copied().filter(is_lacking).collect();
    if !lacking.is_empty() {
        warnings.push(text!(
            "{} for which the meter has no record {}.",
            "{}, за которые в приборе нет записей {}.",
            intervals(span.series),
            name_runs(span.series, &lacking)
        ));
    }
    warnings
}

fn intervals(series: Series) -> Text {
    match series {
        Series::Hourly => t("Hours", "Часы"),
        Series::Daily | Series::Totals => t("Days", "Сутки"),
        Series::Monthly => t("Months", "Месяцы"),
    }
}

/// How many records, then their stamps: `(3): 2026-01-01 – 2026-01-02, 2026-01-04`.
fn name_runs(series: Series, gaps: &[Gap]) -> Text {
    let precision = if series == Series::Hourly { Precision::Minute } else { Precision::Day };
    let name = |gap: &Gap| {
        let from = time::show(gap.from, precision);
        let to = time::show(gap.to, precision);
        if from == to { from } else { text!("{} – {}", "{} – {}", from, to) }
    };
    let mut runs: Vec<Text> = gaps.iter().take(MOST_RUNS_NAMED).map(name).collect();
    if gaps.len() > MOST_RUNS_NAMED {
        runs.push(t("and others that the table shows", "и другие, отмеченные в таблице"));
    }
    let count: u32 = gaps.iter().map(|gap| gap.records).sum();
    text!("({count}): {}", "({count}): {}", Text::join(&runs, ", "))
}
