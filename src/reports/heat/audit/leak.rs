//! A leak that begins: water stops coming back in a circuit that was tight.

use super::days::{Day, LEAST_MASS, median};
use super::episodes::shortened;
use super::settings::Purpose;
use super::when::DAY;
use super::{Auditor, Kind, paragraph, tonnes};
use crate::model::{Civil, Finding, Text, number, t, text, time};
use crate::reports::heat::Series;
use crate::reports::heat::record::InputRecord;

/// In percent of the supply: what two sound flow meters may differ by.
pub const TIGHT: f64 = 4.0;
/// By how many percent of the supply a leak exceeds the usual difference.
const LEAST_RISE: f64 = 2.5;
/// A whole week, so that a quiet weekend does not pass for a tight circuit.
const LEAST_DAYS_BEFORE: usize = 7;
const MOST_DAYS_BEFORE: usize = 21;
const MOST_LISTED: usize = 3;

/// A day's water, in tonnes.
#[derive(Clone, Copy)]
pub struct Balance {
    at: Civil,
    supplied: f64,
    lost: f64,
}

impl Balance {
    pub fn of(day: &Day) -> Option<Self> {
        let supplied = day.supplied.filter(|mass| *mass >= LEAST_MASS)?;
        Some(Self { at: day.at, supplied, lost: day.lost()? })
    }

    pub fn percent(&self) -> f64 {
        self.lost / self.supplied * 100.0
    }

    /// A steady draw is a greater share of a smaller flow, so the tonnes must grow too.
    fn stands_out_from(&self, before: &[Self]) -> bool {
        self.percent() > TIGHT
            && self.percent() > usual_percent(before) + LEAST_RISE
            && median(before.iter().map(|day| day.lost)).is_some_and(|lost| self.lost > 2.0 * lost)
    }
}

fn usual_percent(days: &[Balance]) -> f64 {
    median(days.iter().map(Balance::percent)).unwrap_or_default()
}

fn were_tight(days: &[Balance]) -> bool {
    days.len() >= LEAST_DAYS_BEFORE && days.iter().filter(|day| day.percent() > TIGHT).count() <= 1
}

struct Leak {
    /// There is at least one.
    days: Vec<Balance>,
    percent_before: f64,
    has_ended: bool,
}

/// The leaks, and the stamps of the days that could be judged.
fn search(days: impl Iterator<Item = Balance>) -> (Vec<Leak>, Vec<Civil>) {
    let mut sound: Vec<Balance> = Vec::new();
    let mut leaks: Vec<Leak> = Vec::new();
    let mut judged = Vec::new();
    for day in days {
        let before = &sound[sound.len().saturating_sub(MOST_DAYS_BEFORE)..];
        let can_be_judged = were_tight(before);
        judged.extend(can_be_judged.then_some(day.at));
        let is_leaking = can_be_judged && day.stands_out_from(before);
        match (is_leaking, leaks.last_mut().filter(|leak| !leak.has_ended)) {
            (true, Some(leak)) => leak.days.push(day),
            (true, None) => {
                let percent_before = usual_percent(before);
                leaks.push(Leak { days: vec![day], percent_before, has_ended: false });
            }
            (false, going_on) => {
                going_on.into_iter().for_each(|leak| leak.has_ended = true);
                sound.push(day);
            }
        }
    }
    // One day's loss, as when a system is refilled, is left to the check of the mass balance.
    leaks.retain(|leak| leak.days.len() > 1 || !leak.has_ended);
    (leaks, judged)
}

impl Auditor<'_> {
    /// Gives whether it found one.
    pub(super) fn check_leak(&mut self, days: &[Day]) -> bool {
        let (mut leaks, judged) = search(days.iter().filter_map(Balance::of));
        let judged = judged.into_iter().filter(|at| self.is_in_period(*at)).count();
        self.audit.checked.push(self.reach_of_leak_check(self.of_period(days), judged));
        leaks.retain(|leak| leak.days.iter().any(|day| self.is_in_period(day.at)));
        if leaks.is_empty() || self.purpose != Purpose::ClosedHeating {
            return false;
        }
        leaks.sort_by(|one, other| self.lost_in_period(other).total_cmp(&self.lost_in_period(one)));

        let before = text!(
            "Before it, M1 − M2 was {} % of the supply.",
            "До этого M1 − M2 составляла {} % подачи.",
            number::show(leaks[0].percent_before, 1)
        );
        let others = leaks[1..].iter().map(|leak| self.describe_leak(leak));
        let others =
            shortened(others, MOST_LISTED, "; ").map(|all| text!("Also {}.", "Также {}.", all));
        let advice = t(
            "Look for the leak, and check both flow meters: a failing one, or water drawn off, \
             looks the same.",
            "Ищите утечку и проверьте оба расходомера: их неисправность или водоразбор выглядят \
             так же.",
        );
        let daily = Series::Daily.id();
        let run = |leak: &Leak| self.run(daily, leak.days[0].at, leak.days[leak.days.len() - 1].at);
        let seen = text!("Leak {}.", "Утечка {}.", self.describe_leak(&leaks[0]));
        let finding = Finding {
            cause: paragraph([Some(before), others]),
            advice: Some(advice),
            evidence: self.evidence(Kind::Leak, daily, leaks.iter().map(run).collect()),
            ..Kind::Leak.finding(seen)
        };
        self.audit.findings.push(finding);
        true
    }

    fn lost_in_period(&self, leak: &Leak) -> f64 {
        leak.days.iter().filter(|day| self.is_in_period(day.at)).map(|day| day.lost).sum()
    }

    fn describe_leak(&self, leak: &Leak) -> Text {
        let first = leak.days[0].at;
        let start = match self.first_hour_of_leak(first) {
            Some(hour) => self.moment(hour),
            None => Text::same(self.date(first)),
        };
        let end = self.date(leak.days[leak.days.len() - 1].at);
        let when = match leak.has_ended {
            true => text!("from {} to {end}", "с {} по {end}", start),
            false => text!("since {}", "с {}", start),
        };
        text!(
            "{}: {} % of the supply, {} in the period",
            "{}: {} % подачи, {} за период",
            when,
            number::show(usual_percent(&leak.days), 1),
            tonnes(self.lost_in_period(leak))
        )
    }

    /// The hour after the last tight one, if both are held. It may lie in the day before the first.
    fn first_hour_of_leak(&self, first_day: Civil) -> Option<Civil> {
        let from = time::shifted(first_day, -2.0 * DAY);
        let hours = self.meter.records(Series::Hourly, self.span.input, from, first_day);
        let is_leaking = |hour: &InputRecord| {
            let masses = hour.number("M1").zip(hour.number("M2"));
            masses
                .is_some_and(|(supplied, returned)| supplied - returned > supplied * TIGHT / 100.0)
        };
        let last_tight = hours.iter().rposition(|hour| !is_leaking(hour))?;
        let first = hours.get(last_tight + 1)?.time();
        (first == time::shifted(hours[last_tight].time(), DAY / 24.0)).then_some(first)
    }

    fn reach_of_leak_check(&self, days: &[Day], judged: usize) -> Text {
        let all = days.len();
        if self.purpose != Purpose::ClosedHeating {
            t(
                "Water is drawn off here, so a leak shows only as a step in the draw.",
                "Здесь есть водоразбор, поэтому утечка видна только как скачок водоразбора.",
            )
        } else if days.iter().all(|day| day.lost().is_none()) {
            t(
                "No leak was looked for: that takes daily records of both the supply and the return.",
                "Утечка не проверена: нужны суточные записи с массами и подачи, и обратки.",
            )
        } else {
            text!(
                "The beginning of a leak was looked for on {judged} of {all} days: those with a \
                 flow, after at least a week in which M1 − M2 kept within 4 %.",
                "Начало утечки проверено для {judged} из {all} суток — тех, где был расход, а до \
                 них не меньше недели M1 − M2 не превышала 4 %."
            )
        }
    }
}
