//! What was abnormal while heat was being counted.

use super::causes::Suspects;
use super::episodes::{Episode, episodes_of, joined};
use super::settings::Purpose;
use super::{Auditor, Kind, paragraph, tonnes};
use crate::model::{Civil, Text, number, t, text, time};
use crate::reports::heat::record::InputRecord;
use crate::reports::heat::span::HOUR;
use crate::reports::heat::{Series, totals};

/// In percent: the most that the meter can be set to, for when its settings are unknown or give
/// no limit.
const USUAL_IMBALANCE_LIMIT: f64 = 4.0;

impl Auditor<'_> {
    pub(super) fn check_conditions(&mut self) {
        if self.records.iter().copied().any(has_unknown_limits) {
            self.audit.checked.push(t(
                "The meter's settings are unknown, so the limits are assumed: 4 % of imbalance, \
                 and 3 °C of difference.",
                "Настройки прибора неизвестны, поэтому пределы приняты условно: небаланс 4 %, \
                 разность температур 3 °C.",
            ));
        }
        self.check_counting();
        if self.span.series == Series::Daily {
            self.check_unaccounted_hours();
        }
        self.check_balance();
        self.check_difference();
        let faults = episodes_of(&self.sightings(&|record| record.has_faults()), Suspects::ALL);
        self.raise_episodes(Kind::Faults, &t("Faults", "НС"), &faults, None);
    }

    fn check_counting(&mut self) {
        let episodes = episodes_of(&self.sightings(&stopped_counting), Suspects::OF_COUNTING);
        let hours = totals::sum(&self.records, "hours_no_count").unwrap_or_default();
        let lead = text!("No count for {hours} h", "Нет счёта {hours} ч");
        let remark = match episodes.iter().all(|episode| episode.why.is_none()) {
            true => t(
                "The records flag no cause. The supplier may bill that time by estimate.",
                "Причина в записях не отмечена. ТСО может начислить за это время расчётным способом.",
            ),
            false => t(
                "The supplier may bill that time by estimate.",
                "ТСО может начислить за это время расчётным способом.",
            ),
        };
        self.raise_episodes(Kind::NoCount, &lead, &episodes, Some(remark));
    }

    fn check_unaccounted_hours(&mut self) {
        let mut hours = 0.0;
        let mut episodes = Vec::new();
        for day in &self.records {
            let Some(accounted) = day.accounted_hours() else { continue };
            let unaccounted = self.hours_in(*day) - accounted;
            if unaccounted > 0.0 {
                hours += unaccounted;
                episodes.extend(self.unaccounted_in(*day, unaccounted));
            }
        }
        let lead = text!("{hours} h are not accounted for", "Не учтено {hours} ч");
        let remark = t(
            "They are neither normal work nor time without counting.",
            "Они не вошли ни во время нормальной работы, ни во время отсутствия счёта.",
        );
        self.raise_episodes(Kind::NoCount, &lead, &joined(episodes), Some(remark));
    }

    /// The day's hours that have no record, if they are just as many. Else the day.
    fn unaccounted_in(&self, day: InputRecord, unaccounted: f64) -> Vec<Episode> {
        let hours_back = (0..self.hours_in(day) as u32).rev();
        let stamps = hours_back.map(|back| time::shifted(day.time(), -f64::from(back) * HOUR));
        let is_missing =
            |at: &Civil| self.meter.records(Series::Hourly, self.span.input, *at, *at).is_empty();
        let missing: Vec<Civil> = stamps.filter(is_missing).collect();
        if missing.len() as f64 != unaccounted {
            return vec![Episode::at(Series::Daily.id(), day.time(), None)];
        }
        let hour =
            |at| Episode { within: [day.time(); 2], ..Episode::at(Series::Hourly.id(), at, None) };
        missing.into_iter().map(hour).collect()
    }

    fn check_balance(&mut self) {
        let purpose = self.purpose;
        let sightings = self.sightings(&|record| is_imbalanced(record, purpose));
        let records: Vec<_> = sightings.iter().map(|sighting| sighting.record).collect();
        let Some(first) = records.first() else { return };
        let percents = records.iter().copied().filter_map(imbalance);
        let worst = percents.map(f64::abs).fold(0.0, f64::max);
        let difference = |record: &InputRecord| Some(record.number("M1")? - record.number("M2")?);
        let lost: f64 = records.iter().filter_map(difference).sum();
        let lead = text!(
            "Mass imbalance of up to {} % (M1 − M2 = {})",
            "Небаланс масс до {} % (M1 − M2 = {})",
            number::show(worst, 1),
            tonnes(lost)
        );
        let limit = text!(
            "The masses differ by over {} %, or the meter flagged that they did for a time.",
            "Массы расходятся более чем на {} %, либо прибор отметил такой небаланс.",
            number::show_exact(imbalance_limit(*first))
        );
        let remark = paragraph([Some(limit), meaning_of_imbalance(lost, purpose)]);
        let episodes = episodes_of(&sightings, Suspects::OF_FLOW);
        self.raise_episodes(Kind::Imbalance, &lead, &episodes, remark);
    }

    fn check_difference(&mut self) {
        let sightings = self.sightings(&has_small_difference);
        let Some(first) = sightings.first() else { return };
        let least = least_difference(first.record);
        let lead = text!(
            "Temperature difference under {least} °C",
            "Разность температур меньше {least} °C"
        );
        let remark = t(
            "Below that, heat is not taken as measured rightly.",
            "Ниже этого предела тепло считается измеренным неточно.",
        );
        let episodes = episodes_of(&sightings, Suspects::OF_TEMPERATURE);
        self.raise_episodes(Kind::SmallDifference, &lead, &episodes, Some(remark));
    }
}

/// The limits matter only where there is a return pipe.
fn has_unknown_limits(record: InputRecord) -> bool {
    record.number("M2").is_some() && record.setting("dt_min").code().is_none()
}

fn stopped_counting(record: InputRecord) -> bool {
    record.number("hours_no_count").is_some_and(|hours| hours > 0.0)
}

/// In percent of the greater mass. It is negative where more came back.
fn imbalance(record: InputRecord) -> Option<f64> {
    let supplied = record.number("M1")?;
    let returned = record.number("M2")?;
    let greater = supplied.abs().max(returned.abs());
    (greater > 0.0).then(|| (supplied - returned) / greater * 100.0)
}

fn imbalance_limit(record: InputRecord) -> f64 {
    let limit = record.setting("dM_max").number();
    limit.filter(|limit| *limit > 0.0).unwrap_or(USUAL_IMBALANCE_LIMIT)
}

fn is_imbalanced(record: InputRecord, purpose: Purpose) -> bool {
    let is_draw = |percent: f64| percent > 0.0 && purpose != Purpose::ClosedHeating;
    let is_over = |percent: f64| percent.abs() > imbalance_limit(record) && !is_draw(percent);
    record.is_marked("dM") || imbalance(record).is_some_and(is_over)
}

fn meaning_of_imbalance(lost: f64, purpose: Purpose) -> Option<Text> {
    if lost < 0.0 {
        return Some(t(
            "More in the return is ingress or a flow meter's fault.",
            "Избыток в обратке — это подмес или неисправность расходомера.",
        ));
    }
    (lost > 0.0 && purpose == Purpose::ClosedHeating).then_some(t(
        "Unless water is drawn off, it is a leak or a flow meter's fault. If it is drawn off, say \
         so in the audit's settings.",
        "Если водоразбора нет, это утечка или неисправность расходомера. Если он есть, укажите \
         это в настройках проверки.",
    ))
}

/// In °C. The setting is a choice of two, and the stricter is taken when it is unknown.
fn least_difference(record: InputRecord) -> f64 {
    if record.setting("dt_min").code() == Some(0) { 2.0 } else { 3.0 }
}

fn has_small_difference(record: InputRecord) -> bool {
    let water_flowed = totals::weight(record, "dt").is_some_and(|mass| mass > 0.0);
    let is_small = record.number("dt").is_some_and(|dt| dt < least_difference(record));
    record.is_marked("dt") || (water_flowed && is_small)
}
