//! Whether the meter's archives agree with one another.

use super::episodes::{Episode, joined};
use super::{Auditor, Kind, differ};
use crate::model::{Civil, Text, Unit, t, text, time};
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::span::HOUR;
use crate::reports::heat::{Series, totals};

/// The quantities that are compared: their keys, names and units.
static QUANTITIES: [(&str, Text, Unit); 7] = [
    ("Q", t("Q", "Qтв"), Unit::Gigajoule),
    ("M1", t("M1", "M1"), Unit::Tonne),
    ("M2", t("M2", "M2"), Unit::Tonne),
    ("M3", t("M3", "M3"), Unit::Tonne),
    ("V1", t("V1", "V1"), Unit::CubicMetre),
    ("V2", t("V2", "V2"), Unit::CubicMetre),
    ("V3", t("V3", "V3"), Unit::CubicMetre),
];

/// A daily record that was compared with another archive.
struct ComparedDay {
    at: Civil,
    /// The first quantity that differs, in words.
    mismatch: Option<Text>,
}

impl Auditor<'_> {
    pub(super) fn check_hours_against_days(&mut self) {
        let days = self.span.daily_records(self.meter);
        let compared: Vec<_> = days.iter().filter_map(|day| self.against_hours(*day)).collect();
        let lead = t(
            "Hourly records do not add up to their day",
            "Сумма часовых записей не равна суточной",
        );
        self.raise_mismatches(Kind::HoursAgainstDay, &lead, &compared);

        let checked = compared.len();
        let all = days.len();
        self.audit.checked.push(text!(
            "Hours were added up for {checked} of {all} days: those whose hourly records are all \
             held.",
            "Часовой архив сверен с суточным за {checked} из {all} суток — те, за которые есть все \
             часовые записи."
        ));
    }

    pub(super) fn check_days_against_totals(&mut self) {
        let days = self.span.daily_records(self.meter);
        let compared: Vec<_> = days.iter().filter_map(|day| self.against_totals(*day)).collect();
        let lead = t(
            "The running totals did not grow by the daily record",
            "Прирост итогов не равен суточной записи",
        );
        self.raise_mismatches(Kind::DaysAgainstTotals, &lead, &compared);

        let checked = compared.len();
        let all = days.len();
        self.audit.checked.push(text!(
            "The running totals were compared for {checked} of {all} days: those with totals \
             records on both sides.",
            "Итоги сверены для {checked} из {all} суток — тех, у которых есть итоговые записи с \
             обеих сторон."
        ));
    }

    /// It is 24, unless the report hour was moved.
    pub(super) fn hours_in(&self, day: InputRecord) -> f64 {
        (time::seconds(day.time()) - time::seconds(self.days.before(day.time()))) / HOUR
    }

    /// `None` unless each of the day's hours is held.
    fn against_hours(&self, day: InputRecord) -> Option<ComparedDay> {
        let first_hour = time::shifted(self.days.before(day.time()), HOUR);
        let hours = self.meter.records(Series::Hourly, self.span.input, first_hour, day.time());
        let distinct_hours = hours.chunk_by(|one, next| one.time() == next.time()).count();
        let is_whole = distinct_hours as f64 == self.hours_in(day);
        is_whole.then(|| self.compare(day, |key| totals::sum(&hours, key)))
    }

    /// `None` unless the day has a totals record on both sides.
    fn against_totals(&self, day: InputRecord) -> Option<ComparedDay> {
        let day_before = self.days.before(day.time());
        let start = self.span.totals_at(self.meter, day_before)?;
        let end = self.span.totals_at(self.meter, day.time())?;
        Some(self.compare(day, |key| totals::growth(start, end, key)))
    }

    /// `in_other_archive` gives the day's amount of a quantity by its key.
    fn compare(
        &self,
        day: InputRecord,
        in_other_archive: impl Fn(&str) -> Option<f64>,
    ) -> ComparedDay {
        let mismatch = QUANTITIES.iter().find_map(|(key, name, unit)| {
            let own = day.number(key)?;
            let other = in_other_archive(key)?;
            differ(own, other, totals::FLOAT_TOLERANCE).then(|| {
                text!(
                    "{} is {} against the day's {}",
                    "{} — {}, а за сутки {}",
                    name,
                    self.show(other, *unit),
                    self.show(own, *unit)
                )
            })
        });
        ComparedDay { at: day.time(), mismatch }
    }

    fn raise_mismatches(&mut self, kind: Kind, lead: &Text, compared: &[ComparedDay]) {
        let differing = compared.iter().filter(|day| day.mismatch.is_some());
        let episode =
            |day: &ComparedDay| Episode::at(Series::Daily.id(), day.at, day.mismatch.clone());
        let episodes = joined(differing.map(episode));
        self.audit.findings.extend(self.told(kind, lead, &episodes));
    }
}
