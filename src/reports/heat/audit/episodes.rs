//! Finds the hours in which something was so, joins them into runs, and tells of them.

use super::causes::Suspects;
use super::when::seconds_between;
use super::{Auditor, Kind, paragraph};
use crate::drivers::tv7::ordinal;
use crate::model::{Civil, Evidence, Finding, Text, t, text};
use crate::reports::heat::Series;
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::span::HOUR;

/// Besides the one that the first sentence names.
const MOST_LISTED: usize = 4;

/// Records of one archive that follow one another, and of which the same is to be said.
#[derive(Clone, Debug)]
pub struct Episode {
    pub archive: &'static str,
    pub first: Civil,
    pub last: Civil,
    /// What the meter says of it. It is never a guess.
    pub why: Option<Text>,
    /// The stamps of the report's own records that it lies in.
    pub within: [Civil; 2],
}

impl Episode {
    pub fn at(archive: &'static str, at: Civil, why: Option<Text>) -> Self {
        Self { archive, first: at, last: at, why, within: [at; 2] }
    }

    fn is_continued_by(&self, next: &Self) -> bool {
        let Some(series) = Series::named(self.archive) else { return false };
        let follows = ordinal(series, next.first) - ordinal(series, self.last) <= 1;
        self.archive == next.archive && follows && self.why == next.why
    }
}

/// They come oldest first.
pub fn joined(episodes: impl IntoIterator<Item = Episode>) -> Vec<Episode> {
    let mut joined: Vec<Episode> = Vec::new();
    for episode in episodes {
        match joined.last_mut() {
            Some(run) if run.is_continued_by(&episode) => {
                run.last = episode.last;
                run.within[1] = episode.within[1];
            }
            _ => joined.push(episode),
        }
    }
    joined
}

/// The shortest record that is known to show something.
#[derive(Clone, Copy)]
pub struct Sighting<'a> {
    pub series: Series,
    pub record: InputRecord<'a>,
    /// The stamp of the report's own record that it lies in.
    within: Civil,
}

pub fn episodes_of(sightings: &[Sighting], suspects: Suspects) -> Vec<Episode> {
    joined(sightings.iter().map(|&Sighting { series, record, within }| Episode {
        within: [within; 2],
        ..Episode::at(series.id(), record.time(), suspects.flagged_in(series, record))
    }))
}

impl<'a> Auditor<'a> {
    /// The report's abnormal records, each replaced by its abnormal days or hours where all of
    /// those are held.
    pub(super) fn sightings(&self, is_abnormal: &dyn Fn(InputRecord) -> bool) -> Vec<Sighting<'a>> {
        let series = self.span.series;
        let abnormal = self.records.iter().copied().filter(|record| is_abnormal(*record));
        let own = abnormal.map(|record| Sighting { series, record, within: record.time() });
        let mut found: Vec<_> = own.flat_map(|one| self.narrowed(one, is_abnormal)).collect();
        // Records that share a stamp have the same hours.
        found.sort_by_key(|one| (one.within, one.record.time()));
        found.dedup_by(|one, other| one.record.is_same_as(other.record));
        found
    }

    fn narrowed(
        &self,
        whole: Sighting<'a>,
        is_abnormal: &dyn Fn(InputRecord) -> bool,
    ) -> Vec<Sighting<'a>> {
        let series = match whole.series {
            Series::Monthly => Series::Daily,
            Series::Daily => Series::Hourly,
            Series::Hourly | Series::Totals => return vec![whole],
        };
        let at = whole.record.time();
        let covers = self.covers(whole.series.id(), at, at);
        let mut parts = self.meter.records(series, self.span.input, covers.start, at);
        let hours_held: f64 = match series {
            Series::Hourly => parts.len() as f64,
            _ => parts.iter().filter_map(|day| day.accounted_hours()).sum(),
        };
        let length = seconds_between(covers.start, covers.end) / HOUR;
        parts.retain(|part| is_abnormal(*part));
        if parts.is_empty() || hours_held < whole.record.accounted_hours().unwrap_or(length) {
            return vec![whole];
        }
        let parts = parts.into_iter().map(|record| Sighting { series, record, ..whole });
        parts.flat_map(|part| self.narrowed(part, is_abnormal)).collect()
    }

    /// Raises what [`Self::told`] gives, with a remark, and says if hourly records would tell more.
    pub(super) fn raise_episodes(
        &mut self,
        kind: Kind,
        lead: &Text,
        episodes: &[Episode],
        remark: Option<Text>,
    ) {
        let Some(finding) = self.told(kind, lead, episodes) else { return };
        let advice = episodes.iter().any(|episode| self.lacks_hours(episode)).then_some(t(
            "The hourly archive of those days would tell more, if the meter still holds it.",
            "Подробнее покажет часовой архив за эти сутки, если он ещё хранится в приборе.",
        ));
        let cause = paragraph([finding.cause.clone(), remark]);
        self.audit.findings.push(Finding { cause, advice, ..finding });
    }

    fn lacks_hours(&self, episode: &Episode) -> bool {
        if !matches!(Series::named(episode.archive), Some(Series::Daily | Series::Monthly)) {
            return false;
        }
        let start = self.covers(episode.archive, episode.first, episode.last).start;
        let held = self.meter.records(Series::Hourly, self.span.input, start, episode.last);
        (held.len() as f64) < self.length(episode) / HOUR
    }

    /// In seconds.
    fn length(&self, episode: &Episode) -> f64 {
        let covers = self.covers(episode.archive, episode.first, episode.last);
        seconds_between(covers.start, covers.end)
    }

    /// A finding whose first sentence names the longest episode. `None` if there is none.
    pub(super) fn told(&self, kind: Kind, lead: &Text, episodes: &[Episode]) -> Option<Finding> {
        let by_length = |place: &usize| self.length(&episodes[*place]) as i64;
        let longest_place = (0..episodes.len()).rev().max_by_key(by_length)?;
        let longest = &episodes[longest_place];
        let logged = self.logged_around(kind, longest);
        let main = self.describe(longest, longest.why.as_ref().or(logged.as_ref()));
        let seen = match episodes.len() - 1 {
            0 => text!("{}, {}.", "{}, {}.", lead, main),
            more => {
                text!("{}, {}; other cases: {more}.", "{}, {}; других случаев: {more}.", lead, main)
            }
        };
        let logged = logged.filter(|_| longest.why.is_some());
        let logged = logged.map(|logged| text!("Besides, {}.", "Кроме того, {}.", logged));
        let mut others: Vec<&Episode> = episodes.iter().collect();
        others.remove(longest_place);
        Some(Finding {
            cause: paragraph([logged, self.listed(kind, &others)]),
            evidence: self.evidence_of(kind, episodes),
            ..kind.finding(seen)
        })
    }

    fn describe(&self, episode: &Episode, why: Option<&Text>) -> Text {
        let when = self.when(episode.archive, episode.first, episode.last);
        match why {
            Some(why) => text!("{}: {}", "{}: {}", when, why),
            None => when,
        }
    }

    fn listed(&self, kind: Kind, episodes: &[&Episode]) -> Option<Text> {
        let describe = |episode: &&Episode| {
            let why = episode.why.clone().or_else(|| self.logged_around(kind, episode));
            self.describe(episode, why.as_ref())
        };
        let list = shortened(episodes.iter().map(describe), MOST_LISTED, "; ")?;
        Some(text!("Also {}.", "Также {}.", list))
    }

    /// A link opens one archive. Where the episodes are of several, it is the report's own.
    pub(super) fn evidence_of(&self, kind: Kind, episodes: &[Episode]) -> Option<Evidence> {
        let first = episodes.first()?;
        let is_mixed = episodes.iter().any(|episode| episode.archive != first.archive);
        let archive = if is_mixed { self.span.series.id() } else { first.archive };
        let bare = episodes.iter().map(|episode| {
            let [first, last] =
                if is_mixed { episode.within } else { [episode.first, episode.last] };
            Episode { last, ..Episode::at(archive, first, None) }
        });
        let mut runs = joined(bare);
        runs.dedup_by_key(|run| (run.first, run.last));
        let runs = runs.iter().map(|run| self.run(archive, run.first, run.last));
        self.evidence(kind, archive, runs.collect())
    }
}

/// The first few, and how many more there are. `None` if there is none.
pub fn shortened(
    all: impl ExactSizeIterator<Item = Text>,
    most: usize,
    separator: &str,
) -> Option<Text> {
    let more = all.len().saturating_sub(most);
    let mut shown: Vec<Text> = all.take(most).collect();
    if more > 0 {
        shown.push(text!("and {more} more", "и ещё {more}"));
    }
    (!shown.is_empty()).then(|| Text::join(&shown, separator))
}
