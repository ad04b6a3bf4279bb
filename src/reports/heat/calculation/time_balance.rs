//! The period's hours: those of normal work, those without counting, and what the meter's counters say of these.

use super::Calculator;
use super::lines::Quantity;
use crate::model::{Gap, Text, t, text, time};
use crate::reports::heat::span::HOUR;
use crate::reports::heat::tables::Growth;
use crate::reports::heat::totals;

const PERIOD: Quantity = Quantity("T_period", t("Tp", "Tоп"), t("The period", "Отчётный период"));
const WORK: Quantity = Quantity("T_work", t("Tw", "Tраб"), t("Normal work", "Нормальная работа"));
const LOST: Quantity = Quantity("T_lost", t("Tn", "Tнш"), t("Without counting", "Без счёта"));
const REST: Quantity = Quantity("T_rest", t("Tr", "Tпр"), t("Remainder", "Остаток"));

/// Each with its key in the totals records.
const COUNTERS: [(&str, Quantity); 5] = [
    (
        "hours_V_low",
        Quantity("T_min", t("Tmin", "Tmin"), t("Flow under the minimum", "Расход ниже минимума")),
    ),
    (
        "hours_V_high",
        Quantity("T_max", t("Tmax", "Tmax"), t("Flow over the maximum", "Расход выше максимума")),
    ),
    (
        "hours_dt",
        Quantity("T_dt", t("TΔt", "TΔt"), t("t1 − t2 under the minimum", "t1 − t2 ниже минимума")),
    ),
    ("hours_no_power", Quantity("T_power", t("Te", "Tэп"), t("No power", "Нет электропитания"))),
    (
        "hours_t_failed",
        Quantity("T_failed", t("Tf", "Tф"), t("t1 or t2 failed", "Отказ t1 или t2")),
    ),
];

#[derive(Clone, Copy)]
pub struct Hours {
    pub work: f64,
    pub lost: f64,
}

impl Calculator<'_> {
    /// `None` if the hours without counting are not known.
    pub(super) fn balance_time(&mut self) -> Option<Hours> {
        let covered = self.report.span.covers();
        let period = (time::seconds(covered.end) - time::seconds(covered.start)) / HOUR;
        let work = totals::sum(&self.records, "hours_normal").unwrap_or(0.0);
        let growth = Growth::over(self.meter, &self.report.span);
        self.lines.heading(t("Balance of time", "Баланс времени"));
        self.lines.hours(&PERIOD, t("By the meter's clock", "По часам прибора"), Some(period));
        let source = t("The sum of the report's records", "Сумма ВНР по записям отчёта");
        self.lines.hours(&WORK, source, Some(work));

        let doubt = self.doubt_about_missing_days(growth, work);
        let lost = doubt.is_none().then_some((period - work).max(0.0));
        let formula = match lost {
            None => t("Unknown", "Неизвестно"),
            Some(_) if work > period => t(
                "None: Tw is more than Tp, as after the clock was set back",
                "Нет: Tраб больше Tоп, как после перевода часов назад",
            ),
            Some(_) => text!("Tp − Tw = {period} − {work}", "Tоп − Tраб = {period} − {work}"),
        };
        self.lines.hours(&LOST, formula, lost);
        self.obstacles.extend(doubt);
        self.break_down(growth, period, lost);
        lost.map(|lost| Hours { work, lost })
    }

    /// Why the days that have no record cannot be taken for days without counting.
    fn doubt_about_missing_days(&self, growth: Growth, work: f64) -> Option<Text> {
        if !self.report.coverage.is_whole() {
            return Some(t(
                "The report is incomplete, and days that were not read are not days without counting.",
                "Отчёт неполный, а несчитанные сутки нельзя считать временем без счёта.",
            ));
        }
        let rows = &self.meter.daily.rows;
        let lies_between_records = |gap: &Gap| {
            rows.first().is_some_and(|first| first.time < gap.from)
                && rows.last().is_some_and(|last| last.time > gap.to)
        };
        let counted_nothing_else = match growth {
            Growth::Between(start, end) => totals::growth(start, end, "hours_normal") == Some(work),
            Growth::EndMissing => self.report.gaps.iter().all(lies_between_records),
            Growth::Reset | Growth::Fell => false,
        };
        (self.report.missing > 0 && !counted_nothing_else).then_some(t(
            "The meter has no record of some days, but may have counted on them.",
            "За часть суток в приборе нет записей, но счёт в эти сутки мог идти.",
        ))
    }

    fn break_down(&mut self, growth: Growth, period: f64, lost: Option<f64>) {
        let mut counted = Vec::new();
        for (key, quantity) in &COUNTERS {
            let (formula, hours) = match counter(growth, key, period) {
                Ok((formula, hours)) => (formula, Some(hours)),
                Err(reason) => (text!("Unknown: {}", "Неизвестно: {}", reason), None),
            };
            self.lines.hours(quantity, formula, hours);
            counted.push(hours);
        }
        let counted: Option<Vec<f64>> = counted.into_iter().collect();
        let Some((lost, counted)) = lost.zip(counted) else {
            self.lines.hours(&REST, t("Unknown", "Неизвестно"), None);
            return;
        };
        let rest = lost - counted.iter().sum::<f64>();
        let numbers = counted.iter().map(f64::to_string).collect::<Vec<_>>().join(" + ");
        let formula = text!(
            "Tn − (Tmin + Tmax + TΔt + Te + Tf) = {lost} − ({numbers})",
            "Tнш − (Tmin + Tmax + TΔt + Tэп + Tф) = {lost} − ({numbers})"
        );
        self.lines.hours(&REST, formula, Some(rest));
        if rest < 0.0 {
            self.lines.remark(t(
                "The remainder is negative: the meter's counters ran at the same time, or while it went on counting heat.",
                "Остаток отрицательный: счётчики прибора шли одновременно или при продолжавшемся счёте тепла.",
            ));
        }
    }
}

/// The subtraction in words and the hours by which a counter grew, or why they are unknown.
fn counter(growth: Growth, key: &str, period: f64) -> Result<(Text, f64), Text> {
    let (start, end) = match growth {
        Growth::Between(start, end) => (start, end),
        Growth::Reset | Growth::Fell => {
            return Err(t("the totals were reset or fell", "итоги сброшены или уменьшились"));
        }
        Growth::EndMissing => {
            return Err(t(
                "no totals record at an end of the period",
                "нет итоговой записи на начало или конец периода",
            ));
        }
    };
    let absent = t("the totals lack this counter", "в итогах нет этого счётчика");
    let hours = totals::growth(start, end, key).ok_or(absent.clone())?;
    let (first, last) = start.number(key).zip(end.number(key)).ok_or(absent)?;
    if hours > period + totals::HOURS_SLACK {
        return Err(text!(
            "the counter went from {first} to {last}, which the period cannot hold",
            "счётчик изменился с {first} на {last}, что за период невозможно"
        ));
    }
    let wrap = totals::HOURS_WRAP;
    let formula = match last < first {
        true => text!(
            "Counter, past its overflow: {last} + {wrap} − {first}",
            "Счётчик, с переполнением: {last} + {wrap} − {first}"
        ),
        false => text!("Counter: {last} − {first}", "Счётчик: {last} − {first}"),
    };
    Ok((formula, hours))
}
