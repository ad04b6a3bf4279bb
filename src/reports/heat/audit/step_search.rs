//! Finds the days on which an amount left the range of the weeks before by more than the weather
//! explains.

use super::days::median;
use super::when::{DAY, seconds_between};
use crate::model::Civil;

/// The range is that of so many whole days, none of them older than [`OLDEST_DAY`].
const MOST_DAYS_BEFORE: usize = 21;
pub const OLDEST_DAY: f64 = 28.0;
const WEEK: usize = 7;
/// Three days in a row include a working day, so they are enough to see a circuit's flow rise.
const LEAST_DAYS_FOR_RISE: usize = 3;
/// Longer than the New Year holidays.
pub const DAYS_OF_LASTING_FALL: usize = 12;

/// By how many times an amount must change.
const FLOW_FACTOR: f64 = 1.5;
/// For a flow that may be following the weather. It is under 2, so a doubling always shows.
const LOOSE_FLOW_FACTOR: f64 = 1.8;
/// For a regulated flow or heat that falls in unknown weather, as its water cools by [`LEAST_COOLING`] °C more.
const THAW_FACTOR: f64 = 5.0;
const LEAST_COOLING: f64 = 2.0;
const AMOUNT_FACTOR: f64 = 1.7;
/// A day within so many times of a level is still at that level.
const SAME_LEVEL: f64 = 1.3;
/// By how many times a circuit's amount must pass the range of the weeks before.
const MARGIN: f64 = 1.15;
/// A valve's flow grows faster than the load, because the return warms up too.
const VALVE_POWER: f64 = 2.0;

/// What an amount ordinarily does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    /// The flow of a circuit.
    Steady,
    /// The heat of a circuit.
    FollowsWeather,
    /// Whatever comes out of taps.
    FollowsPeople,
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub at: Civil,
    /// For a day.
    pub amount: f64,
    /// The amount may be too small, as some hours were not counted.
    pub is_short: bool,
    /// By how many degrees it was colder outdoors than in a room.
    pub cold: Option<f64>,
    /// By how many degrees the supply was hotter than a room.
    pub supply: Option<f64>,
    /// By how many degrees the return was colder than the supply.
    pub cooling: Option<f64>,
    /// For a day, whatever the amount is.
    pub heat: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

impl Direction {
    /// By how many times something went this way.
    fn times(self, before: f64, now: f64) -> f64 {
        let ratio = now.max(1e-9) / before.max(1e-9);
        if self == Self::Up { ratio } else { 1.0 / ratio }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub direction: Direction,
    pub first: Civil,
    /// The last of the days in a row that kept away from the old level.
    pub last: Civil,
    pub days: usize,
    /// The day on which it became known as a step.
    pub known: Civil,
    pub before: f64,
    pub after: f64,
    /// The first of the days that it was judged against.
    pub compared_from: Civil,
}

impl Step {
    pub fn times(&self) -> f64 {
        self.direction.times(self.before, self.after)
    }
}

/// An amount, and the weather in which it was used.
#[derive(Clone, Copy)]
struct Baseline {
    amount: f64,
    cold: Option<f64>,
    supply: Option<f64>,
    cooling: Option<f64>,
    heat: Option<f64>,
}

/// The weeks before a day.
struct Usual {
    days: usize,
    since: Civil,
    /// The medians of the last week.
    week: Baseline,
    day_before: Baseline,
    lowest: f64,
    highest: f64,
}

impl Usual {
    fn before(earlier: &[Point], at: Civil) -> Option<Self> {
        let is_recent = |point: &&Point| seconds_between(point.at, at) <= OLDEST_DAY * DAY;
        let whole = earlier.iter().rev().take_while(is_recent).filter(|point| !point.is_short);
        let newest_first: Vec<&Point> = whole.take(MOST_DAYS_BEFORE).collect();
        let week = || newest_first.iter().take(WEEK);
        let mut amounts: Vec<f64> = newest_first.iter().map(|point| point.amount).collect();
        amounts.sort_by(f64::total_cmp);
        // What comes each week comes twice in a fortnight, so one odd day can then be left out.
        let odd_days = usize::from(amounts.len() >= 2 * WEEK);
        let Point { amount, cold, supply, cooling, heat, .. } = **newest_first.first()?;
        Some(Self {
            days: amounts.len(),
            since: newest_first.last()?.at,
            week: Baseline {
                amount: median(week().map(|point| point.amount))?,
                cold: median(week().filter_map(|point| point.cold)),
                supply: median(week().filter_map(|point| point.supply)),
                cooling: median(week().filter_map(|point| point.cooling)),
                heat: median(week().filter_map(|point| point.heat)),
            },
            day_before: Baseline { amount, cold, supply, cooling, heat },
            lowest: amounts[odd_days],
            highest: amounts[amounts.len() - 1 - odd_days],
        })
    }

    fn can_judge(&self, habit: Habit, direction: Direction) -> bool {
        let is_plain = habit == Habit::Steady && direction == Direction::Up;
        self.days >= if is_plain { LEAST_DAYS_FOR_RISE } else { WEEK }
    }

    fn is_left_by(&self, point: &Point, habit: Habit, direction: Direction) -> bool {
        let edge = if direction == Direction::Up { self.highest } else { self.lowest };
        let margin = if habit == Habit::FollowsPeople { SAME_LEVEL } else { MARGIN };
        let differs_from = |baseline: Baseline| {
            let change = direction.times(baseline.amount, point.amount);
            change > self.factor(baseline, point, habit, direction)
        };
        let is_sudden = habit == Habit::Steady && differs_from(self.day_before);
        direction.times(edge, point.amount) > margin && (is_sudden || differs_from(self.week))
    }

    fn factor(&self, baseline: Baseline, point: &Point, habit: Habit, direction: Direction) -> f64 {
        let times = |before: Option<f64>, now: Option<f64>| Some(direction.times(before?, now?));
        let cold = times(baseline.cold, point.cold).unwrap_or(1.0);
        let supply = times(baseline.supply, point.supply).unwrap_or(1.0);
        let weather = cold.max(supply).max(1.0);
        let is_regulated = self.highest > SAME_LEVEL * self.lowest;
        // A valve makes up for whatever part of the weather the supply does not follow.
        // Where one is at work, the heat follows the weather.
        let heat = times(baseline.heat, point.heat).unwrap_or(1.0);
        let follows_weather = (1.0 / MARGIN..MARGIN).contains(&(heat / cold));
        let may_be_valve = follows_weather && baseline.cold.and(point.cold).is_some();
        let left_to_valve = if may_be_valve { cold / supply } else { 1.0 };
        let by_valve = MARGIN * left_to_valve.powf(VALVE_POWER);
        // A valve that closes in a thaw leaves the water longer to cool. A failing flow meter does not.
        let cools_more = baseline
            .cooling
            .zip(point.cooling)
            .is_some_and(|(before, now)| now > before + LEAST_COOLING);
        let may_be_thaw = direction == Direction::Down && point.cold.is_none() && cools_more;
        match habit {
            Habit::Steady if is_regulated && may_be_thaw => THAW_FACTOR,
            Habit::FollowsWeather if may_be_thaw => THAW_FACTOR,
            Habit::FollowsPeople => AMOUNT_FACTOR,
            Habit::FollowsWeather => AMOUNT_FACTOR * weather,
            Habit::Steady if is_regulated => LOOSE_FLOW_FACTOR.max(by_valve),
            Habit::Steady => LOOSE_FLOW_FACTOR.min(FLOW_FACTOR * weather.sqrt()).max(by_valve),
        }
    }

    /// A building that is idle at weekends is idle on holidays too.
    fn days_needed(&self, habit: Habit, direction: Direction) -> usize {
        let has_idle_days = habit == Habit::FollowsPeople && self.lowest < self.highest / 2.0;
        if has_idle_days && direction == Direction::Down { DAYS_OF_LASTING_FALL } else { 1 }
    }

    /// The step that begins with the first of these days, if one does.
    fn step(&self, from_day: &[Point], habit: Habit, direction: Direction) -> Option<Step> {
        let counts = |point: &&Point| direction == Direction::Up || !point.is_short;
        let first = from_day.first().filter(counts)?;
        if !self.can_judge(habit, direction) || !self.is_left_by(first, habit, direction) {
            return None;
        }
        let keeps_away =
            |point: &&Point| direction.times(self.week.amount, point.amount) > SAME_LEVEL;
        let later = from_day[1..].iter().filter(counts).take_while(keeps_away);
        let days: Vec<&Point> = [first].into_iter().chain(later).collect();
        Some(Step {
            direction,
            first: first.at,
            last: days.last()?.at,
            days: days.len(),
            known: days.get(self.days_needed(habit, direction) - 1)?.at,
            before: self.week.amount,
            after: median(days.iter().take(WEEK).map(|point| point.amount))?,
            compared_from: self.since,
        })
    }
}

#[derive(Default)]
pub struct Search {
    pub steps: Vec<Step>,
    /// The stamps of the days that had enough before them to be judged both ways.
    pub judged: Vec<Civil>,
}

/// A step between amounts that are both under `least` is none.
pub fn search(points: &[Point], habit: Habit, least: f64) -> Search {
    let mut found = Search::default();
    for (place, point) in points.iter().enumerate() {
        let Some(usual) = Usual::before(&points[..place], point.at) else { continue };
        found.judged.extend((usual.days >= WEEK && !point.is_short).then_some(point.at));
        for direction in [Direction::Up, Direction::Down] {
            let is_still_settling = found.steps.last().is_some_and(|step| {
                let is_recent = seconds_between(step.first, point.at) < WEEK as f64 * DAY;
                step.direction == direction && is_recent
            });
            if !is_still_settling && usual.week.amount.max(point.amount) >= least {
                found.steps.extend(usual.step(&points[place..], habit, direction));
            }
        }
    }
    found
}
