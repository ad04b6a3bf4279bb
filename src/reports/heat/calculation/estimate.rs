//! The estimate for the days up to the month's end, and the reversal of the one that was handed in before.

use super::Calculator;
use super::lines::{Quantity, figure};
use super::sent::Outstanding;
use crate::model::{t, text};
use crate::reports::heat::handed_in::{Days, History};
use crate::reports::heat::presets::NOON;
use crate::reports::heat::totals;
use jiff::ToSpan;

const ESTIMATE: Quantity = Quantity(
    "Q_estimate",
    t("Qe", "Qдосч"),
    t("Estimate to the month's end", "Досчёт до конца месяца"),
);
const REVERSAL: Quantity = Quantity(
    "Q_reversed",
    t("Qr", "Qсторно"),
    t("The last estimate, reversed", "Сторно прошлого досчёта"),
);

impl Calculator<'_> {
    pub(super) fn estimate_to_month_end(&mut self) -> Option<f64> {
        let count = self.terms.estimate.days()?;
        self.lines.heading(t("To the month's end", "До конца месяца"));
        let last = self.report.span.last;
        let from = last.date().saturating_add(i32::from(last.hour() >= NOON).days());
        let to = self.terms.month.last_day();
        if from > to {
            let words = t("The period reaches the month's end", "Период доходит до конца месяца");
            self.add(&ESTIMATE, words, Some(0.0));
            return None;
        }
        let left = Days { from, to };
        let days = (left.to - left.from).get_days() + 1;

        let basis = &self.records[self.records.len().saturating_sub(count)..];
        let heat = self.lines.in_shown_unit(totals::sum(basis, "Q").unwrap_or(0.0));
        let hours = totals::sum(basis, "hours_normal").unwrap_or(0.0) + self.filled(basis).hours;
        if hours == 0.0 {
            self.add(&ESTIMATE, t("There is no mean", "Среднего нет"), None);
            self.obstacles.push(t(
                "The days chosen for the estimate have no hour of counting to take a mean from.",
                "В сутках, выбранных для досчёта, нет ни часа счёта, среднее взять не из чего.",
            ));
            return None;
        }
        let formula = text!(
            "Heat / its hours × 24 × days left = {} / {hours} × 24 × {days}",
            "Тепло / часы счёта × 24 × остаток суток = {} / {hours} × 24 × {days}",
            figure(heat)
        );
        let estimate = self.add(&ESTIMATE, formula, Some(heat / hours * 24.0 * f64::from(days)));
        self.lines.remark(text!(
            "{}, for {}. The next report has these days as measured, and reverses the estimate.",
            "{}, на {}. В следующий отчёт эти сутки войдут по показаниям, а досчёт сторнируется.",
            self.terms.estimate.name(),
            left.describe()
        ));
        estimate
    }

    pub(super) fn reverse_estimate(&mut self) {
        let history = History::of(&self.meter.notes);
        if !history.unreadable.is_empty() {
            self.warnings.push(t(
                "The record of a report that was handed in cannot be read. If it had an estimate, that is not reversed here.",
                "Запись о сданном отчёте не читается. Если в нём был досчёт, здесь он не сторнирован.",
            ));
        }
        let Some(outstanding) = Outstanding::before(&history, self.report) else { return };
        if !outstanding.is_due {
            self.warnings.push(outstanding.why_not_due());
            return;
        }
        self.lines.heading(t("The report before", "Прошлый отчёт"));
        let heat = self.lines.in_shown_unit(outstanding.gigajoules());
        self.add(&REVERSAL, outstanding.describe(), Some(-heat));
    }
}
