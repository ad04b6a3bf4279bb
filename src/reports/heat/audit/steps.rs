//! Steps in the flow, the heat and the water drawn off, against the weeks before.

use super::chart::INDOORS;
use super::days::{Day, LEAST_MASS, median};
use super::episodes::shortened;
use super::leak::{Balance, TIGHT};
use super::settings::Purpose;
use super::step_search::{
    DAYS_OF_LASTING_FALL, Direction, Habit, OLDEST_DAY, Point, Search, Step, search,
};
use super::when::{DAY, seconds_between};
use super::{Auditor, Kind, paragraph, tonnes};
use crate::model::{Finding, Run, Text, Unit, number, t, text};
use crate::reports::heat::Series;
use std::ops::RangeInclusive;

/// In GJ a day: about what [`LEAST_MASS`] carries.
const LEAST_HEAT: f64 = 0.2;
/// A flow that changes by more times has begun or stopped.
const ON_OR_OFF: f64 = 5.0;
const MONTHS_OF_SEASON_START: RangeInclusive<i8> = 9..=11;
const MONTHS_OF_SEASON_END: RangeInclusive<i8> = 4..=6;
/// In tonnes a day: what a report shows as zero.
const NO_MASS: f64 = 0.001;
/// In °C. No basement is as warm.
const HOT_PIPE: f64 = 45.0;
const MOST_LISTED: usize = 3;
const MAY_BE_WEATHER: Text = t(
    "A regulator does the same in a sharp change of weather. To allow for that, paste the outdoor temperatures in the audit's settings.",
    "Так же ведёт себя регулятор при резкой смене погоды. Чтобы это учесть, вставьте температуры наружного воздуха в настройках проверки.",
);

impl Auditor<'_> {
    pub(super) fn check_steps(&mut self, days: &[Day], has_leak: bool) {
        let reach = (OLDEST_DAY + DAYS_OF_LASTING_FALL as f64) * DAY;
        let days =
            &days[days.partition_point(|day| seconds_between(day.at, self.span.before) > reach)..];
        let is_circuit = days.iter().any(|day| day.returned.is_some() || day.back.is_some());
        let is_heating = is_circuit && self.purpose != Purpose::HotWater;

        let habit = if is_circuit { Habit::Steady } else { Habit::FollowsPeople };
        let flow = search(&points(days, Day::mass), habit, LEAST_MASS);
        let habit = if is_heating { Habit::FollowsWeather } else { Habit::FollowsPeople };
        let mut heat = search(&points(days, |day| day.heat), habit, LEAST_HEAT);
        let goes_with_flow = |step: &Step| {
            let is_near =
                |other: &Step| seconds_between(step.first, other.first).abs() <= 2.0 * DAY;
            flow.steps.iter().any(|other| other.direction == step.direction && is_near(other))
        };
        heat.steps.retain(|step| !goes_with_flow(step));

        self.audit.checked.push(self.reach_of_step_check(self.of_period(days).len(), &flow));
        let lacks_weather = self.of_period(days).iter().any(|day| day.outdoor.is_none());
        let doubt = (is_heating && lacks_weather).then_some(MAY_BE_WEATHER);
        self.raise_steps(Kind::FlowStep, flow.steps, is_heating, doubt.clone());
        self.raise_steps(Kind::HeatStep, heat.steps, false, doubt);
        if is_circuit {
            self.check_standstill(self.of_period(days));
        }
        if !has_leak && self.has_draw(days) {
            let mut draw = search(&points(days, Day::lost), Habit::FollowsPeople, LEAST_MASS);
            draw.steps.retain(|step| step.direction == Direction::Up);
            self.raise_steps(Kind::DrawStep, draw.steps, false, None);
        }
    }

    /// A flow that stopped before the period makes no step in it.
    fn check_standstill(&mut self, days: &[Day]) {
        let (Some(first), Some(last)) = (days.first(), days.last()) else { return };
        let stands = |day: &Day| day.mass().is_some_and(|mass| mass.abs() < NO_MASS);
        let supply = median(days.iter().filter_map(|day| day.supply));
        let Some(supply) = supply.filter(|supply| *supply > HOT_PIPE && days.iter().all(stands))
        else {
            return;
        };
        let seen = text!(
            "No flow in the whole period, though the supply is at {} °C.",
            "За весь период нет расхода, хотя в подаче {} °C.",
            number::show(supply, 0)
        );
        let advice = t(
            "Standing water would have cooled. Check the flow meter and its cable.",
            "Стоячая вода остыла бы. Проверьте расходомер и его кабель.",
        );
        let daily = Series::Daily.id();
        let evidence = self.evidence(Kind::NoFlow, daily, vec![self.run(daily, first.at, last.at)]);
        self.audit.findings.push(Finding {
            advice: Some(advice),
            evidence,
            ..Kind::NoFlow.finding(seen)
        });
    }

    fn has_draw(&self, days: &[Day]) -> bool {
        let percents = days.iter().filter_map(Balance::of).map(|day| day.percent());
        self.purpose != Purpose::ClosedHeating
            || median(percents).is_some_and(|usual| usual > TIGHT)
    }

    fn reach_of_step_check(&self, all: usize, flow: &Search) -> Text {
        let judged = flow.judged.iter().filter(|at| self.is_in_period(**at)).count();
        let reach = text!(
            "Steps in flow and heat were looked for on {judged} of {all} days.",
            "Скачки расхода и тепла проверены для {judged} из {all} суток."
        );
        if judged == all && all > 0 {
            return reach;
        }
        text!(
            "{} A day must be counted whole, and needs at least a week of daily records before it.",
            "{} Нужны сутки с полным счётом и не меньше недели суточных записей до них.",
            reach
        )
    }

    fn raise_steps(
        &mut self,
        kind: Kind,
        mut steps: Vec<Step>,
        has_seasons: bool,
        doubt: Option<Text>,
    ) {
        steps.retain(|step| self.is_in_period(step.known));
        steps.sort_by(|one, other| other.times().total_cmp(&one.times()));
        let Some((greatest, others)) = steps.split_first() else { return };
        let name = match kind {
            Kind::FlowStep => t("Flow", "Расход"),
            Kind::HeatStep => t("Heat", "Расход тепла"),
            _ => t("The draw (M1 − M2)", "Водоразбор (M1 − M2)"),
        };
        let seen = text!("{} {}.", "{} {}.", name, self.describe_step(kind, greatest, has_seasons));
        let days = greatest.days;
        let lasted = text!(
            "Days in a row at the new level: {days}.",
            "Суток подряд на новом уровне: {days}."
        );
        let others = others.iter().map(|step| self.describe_step(kind, step, has_seasons));
        let others = shortened(others, MOST_LISTED, "; ")
            .map(|all| text!("It also {}.", "Он также {}.", all));
        let is_explained = has_seasons && season(greatest).is_some();

        let daily = Series::Daily.id();
        let mut runs: Vec<Run> =
            steps.iter().map(|step| self.run(daily, step.first, step.last)).collect();
        let words = t("with the weeks before", "с предыдущими неделями");
        runs.push(Run { first: greatest.compared_from, last: greatest.last, words });
        let finding = Finding {
            cause: paragraph([Some(lasted), others]),
            advice: paragraph([Some(advice(kind)), doubt]).filter(|_| !is_explained),
            evidence: self.evidence(kind, daily, runs),
            ..kind.finding(seen)
        };
        self.audit.findings.push(finding);
    }

    fn describe_step(&self, kind: Kind, step: &Step, has_seasons: bool) -> Text {
        let amount = |amount: f64| match kind {
            Kind::HeatStep => self.show(amount, Unit::Gigajoule),
            _ => tonnes(amount),
        };
        let day = self.date(step.first);
        let (verb, sign) = match step.direction {
            Direction::Up => (t("rose", "вырос"), '+'),
            Direction::Down => (t("fell", "упал"), '−'),
        };
        let change = text!(
            "{} on {day} from {} to {} a day",
            "{} {day} с {} до {} в сутки",
            verb,
            amount(step.before),
            amount(step.after)
        );
        match season(step).filter(|_| has_seasons) {
            Some(season) => text!("{}: {}", "{}: {}", change, season),
            None if step.times() > ON_OR_OFF => change,
            None => {
                let percent = number::show((step.after / step.before - 1.0).abs() * 100.0, 0);
                text!("{} ({sign}{} %)", "{} ({sign}{} %)", change, percent)
            }
        }
    }
}

fn points(days: &[Day], amount_of: impl Fn(&Day) -> Option<f64>) -> Vec<Point> {
    // Near the temperature of a room, a ratio of differences would mean nothing.
    const LEAST_DEGREES: f64 = 2.0;
    let point = |day: &Day| {
        Some(Point {
            at: day.at,
            amount: amount_of(day)? / day.length,
            is_short: day.is_short,
            cooling: day.supply.zip(day.back).map(|(supply, back)| supply - back),
            heat: day.heat.map(|heat| heat / day.length),
            cold: day.outdoor.map(|(outdoor, _)| (INDOORS - outdoor).max(LEAST_DEGREES)),
            supply: day.supply.map(|supply| (supply - INDOORS).max(LEAST_DEGREES)),
        })
    };
    days.iter().filter_map(point).collect()
}

/// The likely cause of a flow that begins in autumn or stops in spring.
fn season(step: &Step) -> Option<Text> {
    let (months, words) = match step.direction {
        Direction::Up => (
            MONTHS_OF_SEASON_START,
            t("likely the start of the heating season", "вероятно, начался отопительный сезон"),
        ),
        Direction::Down => (
            MONTHS_OF_SEASON_END,
            t("likely the end of the heating season", "вероятно, закончился отопительный сезон"),
        ),
    };
    (step.times() > ON_OR_OFF && months.contains(&step.first.month())).then_some(words)
}

fn advice(kind: Kind) -> Text {
    match kind {
        Kind::FlowStep => t(
            "Find out what was done that day to the valves, the pump or the flow meter.",
            "Выясните, что в эти сутки делали с арматурой, насосом или расходомером.",
        ),
        Kind::HeatStep => t(
            "The flow made no such step. Check the thermometers and the regulator.",
            "У расхода воды такого скачка нет. Проверьте термометры и регулятор.",
        ),
        _ => t(
            "Unless more water is being used, it is a leak or a flow meter's fault.",
            "Если потребление воды не выросло, это утечка или неисправность расходомера.",
        ),
    }
}
