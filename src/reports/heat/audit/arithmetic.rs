//! Whether the meter's figures agree with physics and with one another.

use super::*;
use crate::drivers::tv7::Series;
use crate::model::t;
use crate::reports::heat::{formulas, totals};

/// The meter's enthalpies are approximations, within 0.12 % of IAPWS-IF97 on real records.
const HEAT_TOLERANCE: f64 = 0.005;
/// Records hold 24-bit floats, and reports show three decimals.
const SUM_TOLERANCE: f64 = 0.0001;
const LEAST_DIFFERENCE: f64 = 0.002;

static SUMMED: [(&str, Text, Unit); 7] = [
    ("Q", t("Q", "Qтв"), Unit::Gigajoule),
    ("M1", t("M1", "M1"), Unit::Tonne),
    ("M2", t("M2", "M2"), Unit::Tonne),
    ("M3", t("M3", "M3"), Unit::Tonne),
    ("V1", t("V1", "V1"), Unit::CubicMetre),
    ("V2", t("V2", "V2"), Unit::CubicMetre),
    ("V3", t("V3", "V3"), Unit::CubicMetre),
];

fn differ(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() > LEAST_DIFFERENCE + tolerance * a.abs().max(b.abs())
}

impl Auditor<'_> {
    pub(super) fn heat(&mut self) {
        // During a fault the meter substitutes values or stops counting, so such a record proves nothing.
        let sound = self
            .records
            .iter()
            .filter(|one| !one.has_faults() && one.number("hours_no_count") == Some(0.0));
        let pairs: Vec<(Civil, f64, f64)> = sound
            .filter_map(|&one| {
                Some((one.time(), formulas::metered(one)?, formulas::recomputed(one)?))
            })
            .collect();
        let sums = |pairs: &[(Civil, f64, f64)]| {
            let (metered, ours) =
                pairs.iter().fold((0.0, 0.0), |(a, b), pair| (a + pair.1, b + pair.2));
            let metered = self.amount(metered, Unit::Gigajoule);
            let ours = self.amount(ours, Unit::Gigajoule);
            text!(
                "the meter has {}, IAPWS-IF97 gives {}",
                "в приборе {}, по IAPWS-IF97 — {}",
                metered,
                ours
            )
        };
        let off: Vec<_> =
            pairs.iter().copied().filter(|pair| differ(pair.1, pair.2, HEAT_TOLERANCE)).collect();
        let checked = pairs.len();
        let all = self.records.len();
        let count = off.len();
        let finding = text!(
            "Heat differs by over 0.5 % from what the masses, temperatures and pressures give (records: {count}): {}.",
            "Тепло более чем на 0,5 % отличается от расчёта по массам, температурам и давлениям (записей: {count}): {}.",
            sums(&off)
        );
        let coverage = match checked {
            0 => t(
                "Heat was not recomputed: every record has a fault, or lacks what its formula needs.",
                "Тепло не пересчитано: в каждой записи есть НС или не хватает данных для её формулы.",
            ),
            _ => text!(
                "Heat was recomputed for {checked} of {all} records, leaving out those with faults: {}.",
                "Тепло пересчитано для {checked} из {all} записей, кроме записей с НС: {}.",
                sums(&pairs)
            ),
        };
        self.audit.coverage.push(coverage);
        self.raise(Kind::Heat, self.span.series.id(), off.iter().map(|pair| pair.0), finding);
    }

    /// The first quantity for which `other` is not what the day's record has, in words.
    fn mismatch(&self, day: Record, other: impl Fn(&str) -> Option<f64>) -> Option<(Civil, Text)> {
        SUMMED.iter().find_map(|(key, name, unit)| {
            let own = day.number(key)?;
            let other = other(key)?;
            let words = || {
                let at = when(day.time());
                let other = self.amount(other, *unit);
                let own = self.amount(own, *unit);
                text!(
                    "{}, {}: {} against the day's {}",
                    "{}, {}: {}, а за сутки {}",
                    at,
                    name,
                    other,
                    own
                )
            };
            differ(own, other, SUM_TOLERANCE).then(|| (day.time(), words()))
        })
    }

    /// Compares each day for which `compare` has the records, and gives how many those were of how many.
    fn compare_days(
        &mut self,
        kind: Kind,
        lead: Text,
        compare: impl Fn(&Self, Record) -> Option<Option<(Civil, Text)>>,
    ) -> (usize, usize) {
        let days = self.span.within(self.data, Series::Daily);
        let compared: Vec<_> = days.iter().filter_map(|day| compare(self, *day)).collect();
        if let Some((_, first)) = compared.iter().flatten().next() {
            let stamps = compared.iter().flatten().map(|(at, _)| *at);
            let count = compared.iter().flatten().count();
            self.raise(
                kind,
                "daily",
                stamps,
                text!(
                    "{} (days: {count}). First: {}.",
                    "{} (суток: {count}). Впервые: {}.",
                    lead,
                    first
                ),
            );
        }
        (compared.len(), days.len())
    }

    pub(super) fn hours_against_days(&mut self) {
        let lead = t(
            "Hourly records do not add up to their day",
            "Сумма часовых записей не равна суточной",
        );
        let (checked, all) = self.compare_days(Kind::HoursAgainstDay, lead, |this, day| {
            let first = time::shifted(day.time(), -23.0 * 3600.0);
            let hours = this.data.records(Series::Hourly, this.span.input, first, day.time());
            let stamps = hours.chunk_by(|a, b| a.time() == b.time()).count();
            (stamps == 24).then(|| this.mismatch(day, |key| totals::sum(&hours, key)))
        });
        self.audit.coverage.push(text!(
            "Hours were added up for {checked} of {all} days: those whose 24 hourly records are held.",
            "Часы сложены для {checked} из {all} суток — тех, за которые есть все 24 часовые записи."
        ));
    }

    pub(super) fn days_against_totals(&mut self) {
        let lead = t(
            "The running totals did not grow by the daily record",
            "Прирост итогов не равен суточной записи",
        );
        let (checked, all) = self.compare_days(Kind::DaysAgainstTotals, lead, |this, day| {
            let start = this.span.totals_on(this.data, time::shifted(day.time(), -86_400.0))?;
            let end = this.span.totals_on(this.data, day.time())?;
            Some(this.mismatch(day, |key| totals::growth(start, end, key)))
        });
        self.audit.coverage.push(text!(
            "The running totals were compared for {checked} of {all} days: those with totals records on both sides.",
            "Итоги сверены для {checked} из {all} суток — тех, у которых есть итоговые записи с обеих сторон."
        ));
    }
}
