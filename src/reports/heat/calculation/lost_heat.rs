//! Heat for the hours without counting, by the mean of the hours of normal work.

use super::Calculator;
use super::lines::{Quantity, figure};
use super::time_balance::Hours;
use crate::model::{t, text, time};
use crate::reports::heat::closings::Closings;
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::span::HOUR;
use crate::reports::heat::{Series, totals};

/// Fifteen days.
const MOST_LOST_HOURS: f64 = 360.0;

const FILLED_HOURS: Quantity = Quantity(
    "T_filled",
    t("Ts", "Tдог"),
    t("Hours that the meter filled in", "Часы, заполненные прибором"),
);
const FILLED_HEAT: Quantity =
    Quantity("Q_filled", t("Qs", "Qдог"), t("Their heat", "Тепло за эти часы"));
const LOST_HEAT: Quantity =
    Quantity("Q_lost", t("Qn", "Qкорр"), t("For the hours without counting", "За время без счёта"));

/// Hours without counting for which the meter has put heat all the same, as from contract values.
#[derive(Default)]
pub struct Filled {
    pub hours: f64,
    /// In GJ.
    heat: f64,
    /// The hours without counting of which it cannot be told.
    unseen_hours: f64,
}

impl Calculator<'_> {
    pub(super) fn add_lost_heat(&mut self, Hours { work, lost }: Hours, measured: f64) {
        if lost > MOST_LOST_HOURS {
            let words = t("Not by the mean: over 15 days", "По среднему нельзя: больше 15 суток");
            self.add(&LOST_HEAT, words, None);
            self.obstacles.push(text!(
                "Heat was not counted for {lost} h, which is over 15 days ({MOST_LOST_HOURS} h). The whole period is then calculated from the contract load and the outdoor temperature, which this sheet does not do.",
                "Время без счёта — {lost} ч, это больше 15 суток ({MOST_LOST_HOURS} ч). Тогда весь период рассчитывают по договорной нагрузке и температуре наружного воздуха; в этом листе такого расчёта нет."
            ));
            return;
        }
        let filled = self.filled(&self.records);
        let filled_hours = filled.hours.min(lost);
        let filled_heat = self.lines.in_shown_unit(filled.heat);
        if filled_hours > 0.0 {
            let which = t(
                "Without counting, but with heat in the record, as by contract values",
                "Без счёта, но с теплом в записи, как при подстановке договорных значений",
            );
            self.lines.hours(&FILLED_HOURS, which, Some(filled_hours));
            self.lines.heat(&FILLED_HEAT, t("Part of Qm", "Входит в Qиз"), Some(filled_heat));
        }
        if lost == filled_hours {
            self.add(&LOST_HEAT, t("No hours to make up", "Восполнять нечего"), Some(0.0));
            return;
        }
        if work == 0.0 {
            self.add(&LOST_HEAT, t("There is no mean", "Среднего нет"), None);
            self.obstacles.push(t(
                "The period has no hour of normal work to take a mean from.",
                "В периоде нет ни часа нормальной работы, среднее взять не из чего.",
            ));
            return;
        }
        let formula = match filled_hours > 0.0 {
            true => text!(
                "(Qm − Qs) / Tw × (Tn − Ts) = ({} − {}) / {work} × ({lost} − {filled_hours})",
                "(Qиз − Qдог) / Tраб × (Tнш − Tдог) = ({} − {}) / {work} × ({lost} − {filled_hours})",
                figure(measured),
                figure(filled_heat)
            ),
            false => text!(
                "Qm / Tw × Tn = {} / {work} × {lost}",
                "Qиз / Tраб × Tнш = {} / {work} × {lost}",
                figure(measured)
            ),
        };
        let heat = (measured - filled_heat) / work * (lost - filled_hours);
        self.add(&LOST_HEAT, formula, Some(heat));
        self.lines.remark(t(
            "Method: the mean hour of normal work in this period, not adjusted for the outdoor temperature.",
            "Способ: по среднечасовому теплу за время нормальной работы в этом периоде, без поправки на температуру наружного воздуха.",
        ));
        let unseen = filled.unseen_hours;
        if unseen > 0.0 {
            self.lines.remark(text!(
                "For {unseen} h without counting there are no hourly records at hand. It is assumed that the meter put no contract values for them.",
                "Для {unseen} ч без счёта нет часовых записей. Принято, что прибор не подставлял за них договорные значения."
            ));
        }
    }

    pub(super) fn filled(&self, days: &[InputRecord]) -> Filled {
        let input = self.report.span.input;
        let closings = Closings::of(self.meter, Series::Daily, input);
        let idle_hours = |record: &InputRecord| record.number("hours_no_count").unwrap_or(0.0);
        let mut filled = Filled::default();
        for day in days.iter().filter(|day| idle_hours(day) > 0.0) {
            let first_hour = time::shifted(closings.before(day.time()), HOUR);
            let mut idle = self.meter.records(Series::Hourly, input, first_hour, day.time());
            idle.retain(|hour| idle_hours(hour) > 0.0);
            if totals::sum(&idle, "hours_no_count") != Some(idle_hours(day)) {
                if day.number("hours_normal") != Some(0.0) {
                    filled.unseen_hours += idle_hours(day);
                    continue;
                }
                idle = vec![*day];
            }
            idle.retain(|record| record.number("Q").is_some_and(|heat| heat > 0.0));
            filled.hours += totals::sum(&idle, "hours_no_count").unwrap_or(0.0);
            filled.heat += totals::sum(&idle, "Q").unwrap_or(0.0);
        }
        filled
    }
}
