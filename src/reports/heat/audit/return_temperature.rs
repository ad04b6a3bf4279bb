//! Each day's return temperature against the temperature chart.

use super::chart::TemperatureChart;
use super::days::{Day, LEAST_MASS, OutdoorSource};
use super::episodes::{Episode, joined};
use super::settings::{ChartSettings, Purpose, Tolerance};
use super::when::{DAY, seconds_between};
use super::{Auditor, Kind};
use crate::model::plot::{Axis, Curve, Plot};
use crate::model::{Civil, Finding, Precision, Text, Unit, number, t, text, time};
use crate::reports::heat::Series;

/// A supply that is hotter than the chart by a greater share is the supplier's doing.
const SUPPLY_TOLERANCE: f64 = 0.03;

/// What the chart was entered by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Basis {
    Outdoor(OutdoorSource),
    Supply,
    HotSupply,
}

static BASES: [(Basis, Text); 4] = [
    (
        Basis::Outdoor(OutdoorSource::Meter),
        t("by the meter's outdoor temperature", "по наружной температуре из прибора"),
    ),
    (
        Basis::Outdoor(OutdoorSource::Pasted),
        t("by the pasted outdoor temperature", "по введённой наружной температуре"),
    ),
    (
        Basis::Supply,
        t(
            "by the actual supply temperature, as the outdoor one is unknown",
            "по фактической температуре подачи, так как наружная неизвестна",
        ),
    ),
    (
        Basis::HotSupply,
        t(
            "by the actual supply temperature, as it was over 3 % above the chart",
            "по фактической температуре подачи, так как она выше графика более чем на 3 %",
        ),
    ),
];

/// One day's return, in °C.
#[derive(Clone, Copy)]
struct Judged {
    at: Civil,
    actual: f64,
    due: f64,
    most: f64,
    basis: Basis,
}

impl Judged {
    fn of(day: &Day, chart: &TemperatureChart, tolerance: Tolerance) -> Option<Self> {
        let actual = day.back.filter(|_| day.mass().is_some_and(|mass| mass >= LEAST_MASS))?;
        let is_hot = |supply, outdoor| supply > chart.supply_at(outdoor) * (1.0 + SUPPLY_TOLERANCE);
        let (due, basis) = match (day.outdoor, day.supply) {
            (Some((outdoor, _)), Some(supply)) if is_hot(supply, outdoor) => {
                (chart.return_for_supply(supply).max(chart.return_at(outdoor)), Basis::HotSupply)
            }
            (Some((outdoor, source)), _) => (chart.return_at(outdoor), Basis::Outdoor(source)),
            (None, supply) => (chart.return_for_supply(supply?), Basis::Supply),
        };
        Some(Self { at: day.at, actual, due, most: tolerance.above(due), basis })
    }

    fn excess(&self) -> f64 {
        self.actual - self.due
    }
}

impl Auditor<'_> {
    pub(super) fn check_return(&mut self, days: &[Day], settings: &ChartSettings) {
        let days = self.of_period(days);
        self.audit.checked.extend(settings.faults.iter().cloned());
        let judged: Vec<Judged> = match (&settings.chart, self.purpose) {
            (_, Purpose::HotWater) => {
                return self.skip_return(&t("this input is hot water", "это ввод ГВС"));
            }
            (None, _) => return self.skip_return(&t("no chart is chosen", "график не выбран")),
            (Some(chart), _) => {
                days.iter().filter_map(|day| Judged::of(day, chart, settings.tolerance)).collect()
            }
        };
        let Some(chart) = settings.chart.as_ref().filter(|_| !judged.is_empty()) else {
            return self.skip_return(&t(
                "no daily record has both a flow and a sound return temperature",
                "нет суточных записей с расходом и достоверной температурой обратки",
            ));
        };
        let count = judged.len();
        let all = days.len();
        self.audit.checked.push(text!(
            "The return was compared with the chart on {count} of {all} days, with a tolerance of \
             {}: {}. {}",
            "Обратка сверена с графиком для {count} из {all} суток с допуском {}: {}. {}",
            settings.tolerance.words(),
            bases(&judged),
            chart.origin
        ));
        self.audit.plot = Some(plot(&judged));
        let hot: Vec<Judged> = judged.into_iter().filter(|day| day.actual > day.most).collect();
        self.raise_hot_return(&hot, settings.tolerance);
    }

    fn skip_return(&mut self, reason: &Text) {
        self.audit.checked.push(text!(
            "The return was not compared with a temperature chart: {}.",
            "Обратка не сверена с температурным графиком: {}.",
            reason
        ));
    }

    fn raise_hot_return(&mut self, hot: &[Judged], tolerance: Tolerance) {
        let by_excess = |one: &&Judged, other: &&Judged| one.excess().total_cmp(&other.excess());
        let Some(worst) = hot.iter().max_by(by_excess) else { return };
        let count = hot.len();
        let day = self.date(worst.at);
        let seen = text!(
            "Return above the chart by up to {} °C (days: {count}): {} against {} °C on {day}.",
            "Обратка выше графика на величину до {} °C (суток: {count}): {day} было {} при норме {} °C.",
            number::show(worst.excess(), 1),
            number::show(worst.actual, 1),
            number::show(worst.due, 1)
        );
        let cause = text!(
            "The tolerance is {}. Those days were judged {}.",
            "Допуск — {}. Эти сутки оценены {}.",
            tolerance.words(),
            bases(hot)
        );
        let advice = t(
            "The supplier may bill by the chart's temperature drop. Check whether the flow is too \
             great. If this input is hot water, say so in the audit's settings.",
            "ТСО может начислить по перепаду температур из графика. Проверьте, не завышен ли \
             расход. Если это ввод ГВС, укажите это в настройках проверки.",
        );
        let episodes = joined(hot.iter().map(|day| Episode::at(Series::Daily.id(), day.at, None)));
        let finding = Finding {
            cause: Some(cause),
            advice: Some(advice),
            evidence: self.evidence_of(Kind::HotReturn, &episodes),
            ..Kind::HotReturn.finding(seen)
        };
        self.audit.findings.push(finding);
    }
}

fn bases(days: &[Judged]) -> Text {
    let counted = |(basis, words): &(Basis, Text)| {
        let count = days.iter().filter(|day| day.basis == *basis).count();
        (count > 0).then(|| text!("{} (days: {count})", "{} (суток: {count})", words))
    };
    Text::join(&Vec::from_iter(BASES.iter().filter_map(counted)), "; ")
}

fn plot(days: &[Judged]) -> Plot {
    let curve = |label: Text, degrees: fn(&Judged) -> f64| {
        let mut points: Vec<(f64, f64)> = Vec::new();
        for run in days.chunk_by(|day, next| seconds_between(day.at, next.at) < 2.0 * DAY) {
            points.extend(points.last().map(|(x, _)| (x + DAY, f64::NAN)));
            points
                .extend(run.iter().map(|day| (time::seconds(day.at.start_of_day()), degrees(day))));
        }
        Curve::new(label, points)
    };
    let curves = vec![
        curve(t("Return", "Обратка"), |day| day.actual),
        curve(t("By the chart", "По графику"), |day| day.due),
        curve(t("With the tolerance", "С допуском"), |day| day.most),
    ];
    let title = t("Return against the chart", "Обратка и график");
    Plot::new(title, Unit::Celsius, 1, Axis::Time(Precision::Day), curves)
}
