//! Which records are missing, and which are there twice.

use super::episodes::{Episode, joined};
use super::{Auditor, Kind};
use crate::model::{Civil, Finding, Gap, t, text};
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
        self.check_repeats();
    }

    fn check_repeats(&mut self) {
        let episode = |at: &Civil| Episode::at(self.span.series.id(), *at, None);
        let episodes = joined(self.report.repeated.iter().map(episode));
        let lead = t(
            "Several records share a stamp, and all are summed",
            "Несколько записей с одной меткой времени, и все они сложены",
        );
        let advice = t(
            "Unless the clock was set back, that time is counted twice. Compare the sum with the running totals.",
            "Если часы не переводили назад, это время учтено дважды. Сверьте сумму с приростом итогов.",
        );
        let finding = self.told(Kind::Repeated, &lead, &episodes);
        self.audit.findings.extend(finding.map(|told| Finding { advice: Some(advice), ..told }));
    }

    fn check_totals_at_ends(&mut self) {
        let mut ends = vec![self.span.before, self.span.last];
        ends.retain(|at| self.span.totals_at(self.meter, *at).is_none());
        if ends.is_empty() {
            return;
        }
        let days = Vec::from_iter(ends.iter().map(|at| self.date(*at))).join(", ");
        let is_held =
            |at: &Civil| self.meter.table(Series::Totals).rows.iter().any(|row| row.time == *at);
        let lack = match ends.iter().all(is_held) {
            true => t("Differing totals records", "Разные итоговые записи"),
            false => t("No totals record", "Нет итоговой записи"),
        };
        let seen = text!(
            "{} for {days}, so the report cannot show the growth of the running totals.",
            "{} на {days}, поэтому в отчёте нет прироста итоговых значений.",
            lack
        );
        let archive = Series::Totals.id();
        let runs = ends.iter().map(|at| self.run(archive, *at, *at)).collect();
        let evidence = self.evidence(Kind::Gap, archive, runs);
        self.audit.findings.push(Finding { evidence, ..Kind::Gap.finding(seen) });
    }

    /// Hours that were merely not read are no fault of a daily or a monthly report.
    fn hours_that_the_meter_lacks(&self) -> Vec<Gap> {
        let covers = self.span.covers();
        let confirmed = self.meter.hourly.gaps.iter().copied().filter(|gap| gap.confirmed);
        confirmed.filter(|gap| gap.to >= covers.start && gap.from < covers.end).collect()
    }

    fn raise_gaps(&mut self, series: Series, gaps: &[Gap]) {
        let count: u32 = gaps.iter().map(|gap| gap.records).sum();
        let lead = text!(
            "Records missing from the archive “{}” ({count})",
            "В архиве «{}» не хватает записей ({count})",
            series.title()
        );
        let episode = |gap: &Gap| {
            let why = match gap.confirmed {
                true => t("the meter has none", "в приборе их нет"),
                false => t("not read or not recorded", "не считаны или не записаны"),
            };
            Episode { last: gap.to, ..Episode::at(series.id(), gap.from, Some(why)) }
        };
        let episodes: Vec<Episode> = gaps.iter().map(episode).collect();
        self.audit.findings.extend(self.told(Kind::Gap, &lead, &episodes));
    }
}
