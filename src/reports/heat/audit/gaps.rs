//! Which records are missing.

use super::{Auditor, Kind};
use crate::model::{Gap, Precision, t, text};
use crate::reports::heat::Series;
use crate::reports::heat::completeness::is_to_come;

impl Auditor<'_> {
    pub(super) fn check_gaps(&mut self) {
        self.check_totals_at_ends();
        let mut gaps = self.report.gaps.clone();
        gaps.retain(|gap| !is_to_come(self.meter, gap));
        self.raise_gaps(self.span.series, &gaps);
        if self.span.series != Series::Hourly {
            self.raise_gaps(Series::Hourly, &self.hours_that_the_meter_lacks());
        }
    }

    fn check_totals_at_ends(&mut self) {
        let mut ends = vec![self.span.before, self.span.last];
        ends.retain(|at| self.span.totals_at(self.meter, *at).is_none());
        let seen = t(
            "A totals record at an end of the period is missing, so the report cannot show the \
             growth of the running totals.",
            "Нет итоговой записи на начало или конец периода, поэтому в отчёте нет прироста \
             итоговых значений.",
        );
        self.raise(Kind::Gap.finding(seen), Series::Totals.id(), ends);
    }

    /// Hours that were merely not read are no fault of a daily or a monthly report.
    fn hours_that_the_meter_lacks(&self) -> Vec<Gap> {
        let covers = self.span.covers();
        let confirmed = self.meter.hourly.gaps.iter().copied().filter(|gap| gap.confirmed);
        confirmed.filter(|gap| gap.to >= covers.start && gap.from < covers.end).collect()
    }

    fn raise_gaps(&mut self, series: Series, gaps: &[Gap]) {
        let Some(first) = gaps.first() else { return };
        let count: u32 = gaps.iter().map(|gap| gap.records).sum();
        let seen = text!(
            "The archive “{}” lacks records: {count}. {}.",
            "В архиве «{}» не хватает записей: {count}. {}.",
            series.title(),
            first.describe(Precision::Minute)
        );
        self.raise(Kind::Gap.finding(seen), series.id(), gaps.iter().map(|gap| gap.from));
    }
}
