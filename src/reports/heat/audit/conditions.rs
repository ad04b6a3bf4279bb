//! What was abnormal while heat was being counted.

use super::{Auditor, Kind};
use crate::model::{Finding, Text, number, t, text};
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::{Series, totals};
use indexmap::IndexSet;

/// In percent: the most that the meter can be set to, for when its settings are unknown or give
/// no limit.
const USUAL_IMBALANCE_LIMIT: f64 = 4.0;

impl Auditor<'_> {
    pub(super) fn check_conditions(&mut self) {
        if self.records.iter().copied().any(has_unknown_limits) {
            self.audit.checked.push(t(
                "The meter's settings are unknown, so the limits are assumed: 4 % of imbalance, \
                 and 3 °C of difference.",
                "Настройки прибора неизвестны, поэтому пределы приняты условно: небаланс 4 %, \
                 разность температур 3 °C.",
            ));
        }
        self.check_records(stopped_counting, no_count_finding);
        if self.span.series == Series::Daily {
            self.check_unaccounted_hours();
        }
        self.check_records(is_imbalanced, imbalance_finding);
        self.check_records(has_small_difference, small_difference_finding);
        self.check_records(|record| record.has_faults(), faults_finding);
    }

    fn check_unaccounted_hours(&mut self) {
        let unaccounted = |day: &InputRecord| {
            let hours = self.hours_in(*day) - day.accounted_hours()?;
            (hours > 0.0).then_some((day.time(), hours))
        };
        let (stamps, hours): (Vec<_>, Vec<_>) = self.records.iter().filter_map(unaccounted).unzip();
        self.raise(unaccounted_hours_finding(&hours), Series::Daily.id(), stamps);
    }

    /// Raises one finding for all the report's records that are abnormal, if any is.
    fn check_records(
        &mut self,
        is_abnormal: fn(InputRecord) -> bool,
        finding_for: fn(&[InputRecord]) -> Finding,
    ) {
        let mut abnormal = self.records.clone();
        abnormal.retain(|record| is_abnormal(*record));
        if !abnormal.is_empty() {
            let stamps = abnormal.iter().map(|record| record.time());
            self.raise(finding_for(&abnormal), self.span.series.id(), stamps);
        }
    }
}

/// The limits matter only where there is a return pipe.
fn has_unknown_limits(record: InputRecord) -> bool {
    record.number("M2").is_some() && record.setting("dt_min").code().is_none()
}

fn stopped_counting(record: InputRecord) -> bool {
    record.number("hours_no_count").is_some_and(|hours| hours > 0.0)
}

fn no_count_finding(records: &[InputRecord]) -> Finding {
    let hours = totals::sum(records, "hours_no_count").unwrap_or_default();
    Kind::NoCount.finding(text!(
        "Heat was not counted for {hours} h. The supplier may bill that time by estimate.",
        "Тепло не считалось {hours} ч. Поставщик может начислить за это время расчётным способом."
    ))
}

/// `days` has the hours of each day.
fn unaccounted_hours_finding(days: &[f64]) -> Finding {
    let hours: f64 = days.iter().sum();
    let count = days.len();
    Kind::NoCount.finding(text!(
        "{hours} h are accounted neither as normal work nor as time without counting \
         (days: {count}).",
        "{hours} ч не учтены ни как нормальная работа, ни как отсутствие счёта (суток: {count})."
    ))
}

/// In percent of the greater mass.
fn imbalance(record: InputRecord) -> Option<f64> {
    let supplied = record.number("M1")?;
    let returned = record.number("M2")?;
    let greater = supplied.abs().max(returned.abs());
    (greater > 0.0).then(|| (supplied - returned).abs() / greater * 100.0)
}

fn imbalance_limit(record: InputRecord) -> f64 {
    let limit = record.setting("dM_max").number();
    limit.filter(|limit| *limit > 0.0).unwrap_or(USUAL_IMBALANCE_LIMIT)
}

fn is_imbalanced(record: InputRecord) -> bool {
    record.is_marked("dM")
        || imbalance(record).is_some_and(|percent| percent > imbalance_limit(record))
}

fn imbalance_finding(records: &[InputRecord]) -> Finding {
    let worst = records.iter().copied().filter_map(imbalance).fold(0.0, f64::max);
    let count = records.len();
    let seen = text!(
        "Supply and return masses differ by over {} %, or the meter flagged that they did for a \
         time (records: {count}; at most {} % over a whole record).",
        "Массы подачи и обратки расходятся более чем на {} %, либо прибор отметил такой небаланс \
         (записей: {count}; за целую запись — до {} %).",
        number::show_exact(imbalance_limit(records[0])),
        number::show(worst, 1)
    );
    let cause = t(
        "Unless water is drawn off, it is a leak or a flow meter's fault.",
        "Если водоразбора нет, это утечка или неисправность расходомера.",
    );
    Finding { cause: Some(cause), ..Kind::Imbalance.finding(seen) }
}

/// In °C. The setting is a choice of two, and the stricter is taken when it is unknown.
fn least_difference(record: InputRecord) -> f64 {
    if record.setting("dt_min").code() == Some(0) { 2.0 } else { 3.0 }
}

fn has_small_difference(record: InputRecord) -> bool {
    let water_flowed = totals::weight(record, "dt").is_some_and(|mass| mass > 0.0);
    let is_small = record.number("dt").is_some_and(|dt| dt < least_difference(record));
    record.is_marked("dt") || (water_flowed && is_small)
}

fn small_difference_finding(records: &[InputRecord]) -> Finding {
    let least = least_difference(records[0]);
    let count = records.len();
    Kind::SmallDifference.finding(text!(
        "The temperature difference was under {least} °C, the least at which heat is taken as \
         measured rightly (records: {count}).",
        "Разность температур была меньше {least} °C — предела, ниже которого тепло считается \
         измеренным неточно (записей: {count})."
    ))
}

fn faults_finding(records: &[InputRecord]) -> Finding {
    let faults: IndexSet<Text> = records.iter().flat_map(|record| record.faults()).collect();
    let count = records.len();
    Kind::Faults.finding(text!(
        "The meter flagged faults (records: {count}): {}.",
        "Прибор отметил НС (записей: {count}): {}.",
        Text::join(&faults, "; ")
    ))
}
