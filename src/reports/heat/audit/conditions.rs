//! What was missing or abnormal while heat was being counted.

use super::*;
use crate::drivers::tv7::Series;
use crate::model::t;
use crate::reports::heat::totals;

/// The most that the meter can be set to, for when its settings are unknown or give no limit.
const USUAL_IMBALANCE: f64 = 4.0;

fn imbalance_limit(record: Record) -> f64 {
    record.setting("dM_max").number().filter(|limit| *limit > 0.0).unwrap_or(USUAL_IMBALANCE)
}

/// Percent of the greater mass.
fn imbalance(record: Record) -> Option<f64> {
    let supply = record.number("M1")?;
    let back = record.number("M2")?;
    (supply.max(back) > 0.0).then(|| (supply - back).abs() / supply.max(back) * 100.0)
}

fn least_difference(record: Record) -> f64 {
    if record.setting("dt_min").code() == Some(0) { 2.0 } else { 3.0 }
}

impl<'a> Auditor<'a> {
    pub(super) fn gaps(&mut self) {
        let ends = [self.span.before, self.span.last]
            .into_iter()
            .filter(|at| self.span.totals_on(self.data, *at).is_none());
        self.raise(Kind::Gap, "totals", ends.collect::<Vec<_>>(), t(
 "A totals record at an end of the period is missing, so the report cannot show the growth of the running totals.",
 "Нет итоговой записи на начало или конец периода, поэтому в отчёте нет прироста итоговых значений."));
        let series = self.span.series;
        let covers = self.span.covers();
        let hourly = self.data.table(Series::Hourly).gaps.iter().copied();
        let hourly = hourly.filter(|gap| {
            series != Series::Hourly
                && gap.confirmed
                && gap.to >= covers.start
                && gap.from < covers.end
        });
        for (series, gaps) in
            [(series, self.span.gaps(self.data)), (Series::Hourly, hourly.collect())]
        {
            let count: u32 = gaps.iter().map(|gap| gap.records).sum();
            let Some(first) = gaps.first() else { continue };
            let words = text!(
                "The archive “{}” lacks records: {count}. {}.",
                "В архиве «{}» не хватает записей: {count}. {}.",
                series.title(),
                first.describe(Precision::Minute)
            );
            self.raise(Kind::Gap, series.id(), gaps.iter().map(|gap| gap.from), words);
        }
    }

    /// Raises a finding for the records that pass `test`, worded by `describe` from them.
    fn flag(
        &mut self,
        kind: Kind,
        test: impl Fn(Record) -> bool,
        describe: impl Fn(&[Record], usize) -> Text,
    ) {
        let found: Vec<Record<'a>> =
            self.records.iter().copied().filter(|record| test(*record)).collect();
        if !found.is_empty() {
            self.raise(
                kind,
                self.span.series.id(),
                found.iter().map(|one| one.time()),
                describe(&found, found.len()),
            );
        }
    }

    pub(super) fn conditions(&mut self) {
        if self
            .records
            .iter()
            .any(|one| one.number("M2").is_some() && one.setting("dt_min").code().is_none())
        {
            self.audit.coverage.push(t(
  "The meter's settings are unknown, so the limits are assumed: 4 % of imbalance, and 3 °C of difference.",
  "Настройки прибора неизвестны, поэтому пределы приняты условно: небаланс 4 %, разность температур 3 °C."));
        }
        let stopped = |one: Record| one.number("hours_no_count").is_some_and(|hours| hours > 0.0);
        self.flag(Kind::NoCount, stopped, |found, _| {
            let hours = totals::sum(found, "hours_no_count").unwrap_or_default();
            text!(
                "Heat was not counted for {hours} h. The supplier may bill that time by estimate.",
                "Тепло не считалось {hours} ч. Поставщик может начислить за это время расчётным способом."
            )
        });
        let is_daily = self.span.series == Series::Daily;
        let lost =
            |one: Record| Some(24.0 - one.number("hours_normal")? - one.number("hours_no_count")?);
        self.flag(
            Kind::NoCount,
            |one| is_daily && lost(one).is_some_and(|hours| hours > 0.0),
            |found, count| {
                let hours: f64 = found.iter().filter_map(|one| lost(*one)).sum();
                text!(
                    "{hours} h are accounted neither as normal work nor as time without counting (days: {count}).",
                    "{hours} ч не учтены ни как нормальная работа, ни как отсутствие счёта (суток: {count})."
                )
            },
        );

        let uneven = |one: Record| {
            one.is_marked("dM") || imbalance(one).is_some_and(|part| part > imbalance_limit(one))
        };
        self.flag(Kind::Imbalance, uneven, |found, count| {
            let worst = found.iter().filter_map(|one| imbalance(*one)).fold(0.0, f64::max);
            text!(
                "Supply and return masses differ by over {} %, or the meter flagged that they did for a time (records: \
                 {count}; at most {} % over a whole record). Unless water is drawn off, it is a leak or a flow meter's fault.",
                "Массы подачи и обратки расходятся более чем на {} %, либо прибор отметил такой небаланс (записей: {count}; \
                 за целую запись — до {} %). Если водоразбора нет, это утечка или неисправность расходомера.",
                number::show_exact(imbalance_limit(found[0])),
                number::show(worst, 1)
            )
        });

        let flowing = |one: Record| one.number("M1").is_some_and(|mass| mass > 0.0);
        let small = |one: Record| one.number("dt").is_some_and(|dt| dt < least_difference(one));
        self.flag(Kind::SmallDifference, |one| one.is_marked("dt") || flowing(one) && small(one), |found, count| {
            let least = least_difference(found[0]);
            text!(
                "The temperature difference was under {least} °C, the least at which heat is taken as measured rightly (records: {count}).",
                "Разность температур была меньше {least} °C — предела, ниже которого тепло считается измеренным неточно (записей: {count})."
            )
        });

        self.flag(
            Kind::Faults,
            |one| one.has_faults(),
            |found, count| {
                let faults: indexmap::IndexSet<Text> =
                    found.iter().flat_map(|one| one.faults()).collect();
                text!(
                    "The meter flagged faults (records: {count}): {}.",
                    "Прибор отметил НС (записей: {count}): {}.",
                    Text::join(&faults, "; ")
                )
            },
        );
    }
}
