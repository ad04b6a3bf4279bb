//! Steps and leaks in generated seasons. The buildings here share nothing with the demo meter.

use super::*;
use crate::model::Finding;
use crate::reports::heat::audit::{audit, settings};
use crate::testing::seeded;
use jiff::ToSpan;
use jiff::civil::{Date, date};
use proptest::prelude::*;

const DAYS: usize = 60;
/// The place of 1 January 2026, on which the period begins.
const FIRST: usize = 29;
const START: Date = date(2025, 12, 3);
pub const NEW_KEYS: [&str; 5] =
    ["leak", "flow-step", "heat-step", "draw-step", "return-above-chart"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Building {
    /// A constant flow, under a supply that follows the weather.
    Elevator,
    /// A valve holds the rooms at 18 °C, under a supply that is never below 70 °C.
    Regulated,
    /// As the first, and an office draws its hot water from it.
    Open,
    TapsOfFlats,
    TapsOfOffice,
}

#[derive(Clone, Debug)]
struct Season {
    building: Building,
    has_outdoor_sensor: bool,
    /// In tonnes a day.
    size: f64,
    outdoor: Vec<f64>,
    /// From -1 to 1.
    noise: Vec<[f64; 3]>,
    /// By how much the return's flow meter reads low.
    offset: f64,
}

/// It wanders, and at some time changes by 15 °C in two days, either way, for a while.
fn weather() -> impl Strategy<Value = Vec<f64>> {
    let drift = prop::collection::vec(-2.5..2.5f64, DAYS);
    (-9.0..-7.0f64, drift, 20..DAYS, 2..20usize, -1..=1, any::<bool>()).prop_map(
        |(cold, drift, begins, lasts, sign, is_mild)| {
            let mean = if is_mild && sign < 0 { cold + 12.0 } else { cold };
            let mut wander = 0.0;
            let day = |(place, drift): (usize, f64)| {
                wander = 0.7 * wander + drift;
                let ramp = |from: usize| place.saturating_sub(from).min(2) as f64 / 2.0;
                let spell = ramp(begins) - ramp(begins + lasts);
                (mean + wander + 15.0 * f64::from(sign) * spell).min(9.0)
            };
            drift.into_iter().enumerate().map(day).collect()
        },
    )
}

fn season(buildings: &'static [Building]) -> impl Strategy<Value = Season> {
    let noise = prop::collection::vec(prop::array::uniform3(-1.0..1.0f64), DAYS);
    let building = prop::sample::select(buildings);
    (building, any::<bool>(), 20.0..400.0f64, weather(), noise, -0.02..0.02f64).prop_map(
        |(building, has_outdoor_sensor, size, outdoor, noise, offset)| Season {
            building,
            has_outdoor_sensor,
            size,
            outdoor,
            noise,
            offset,
        },
    )
}

fn stamp(place: usize) -> Civil {
    (START + (place as i64).days()).at(23, 0, 0, 0)
}

/// A day's M1, M2, t1, t2 and Q.
type Figures = [f64; 5];

impl Season {
    fn figures(&self, place: usize) -> Figures {
        let [one, two, three] = self.noise[place];
        let day = stamp(place).date();
        let is_holiday = day.month() == 1 && day.day() <= 11;
        let is_idle = is_holiday || day.weekday().to_monday_one_offset() > 5;
        let office = (1.0 + 0.15 * three) * if is_idle { 0.08 * (1.0 + one) } else { 1.0 };
        let load = (18.0 - self.outdoor[place]) / 46.0;
        let by_chart = 18.0 + 112.0 * load.powf(0.9) + one;
        let steady = self.size * (1.0 + 0.04 * two);
        let (mass, supply, drop) = match self.building {
            Building::Elevator | Building::Open => (steady, by_chart, 60.0 * load),
            Building::Regulated => {
                let drop = by_chart.max(70.0) - (by_chart - 60.0 * load);
                (steady * 60.0 * load / drop, by_chart.max(70.0), drop)
            }
            Building::TapsOfFlats => {
                (steady * (1.0 + 0.1 * three) * if is_idle { 1.15 } else { 1.0 }, 60.0 + one, 55.0)
            }
            Building::TapsOfOffice => (self.size * office, 60.0 + one, 55.0),
        };
        let drawn = if self.building == Building::Open { 0.12 * self.size * office } else { 0.0 };
        let returned = mass * (1.0 - self.offset + 0.004 * three);
        let heat = 0.00419 * (mass * drop + drawn * (supply - 5.0));
        [mass + drawn, returned, supply, supply - drop, heat]
    }

    /// `change` is made to each day from the place `from` on.
    fn meter(&self, from: usize, change: impl Fn(&mut Figures)) -> MeterData {
        let keys = ["M1", "M2", "t1", "t2", "Q", "t_out"];
        let is_taps = matches!(self.building, Building::TapsOfFlats | Building::TapsOfOffice);
        let mut measured = if is_taps { vec![0, 2, 4] } else { vec![0, 1, 2, 3, 4] };
        measured.extend(self.has_outdoor_sensor.then_some(5));
        let row = |place| {
            let mut figures = self.figures(place);
            if place >= from {
                change(&mut figures);
            }
            let all = [&figures[..], &[self.outdoor[place]]].concat();
            (stamp(place), measured.iter().map(|column| all[*column]).collect())
        };
        let keys: Vec<&str> = measured.iter().map(|column| keys[*column]).collect();
        real::of_rows(&keys, (0..DAYS).map(row).collect())
    }
}

fn new_findings(meter: &MeterData, request: Request) -> Vec<Finding> {
    let mut findings = audit(meter, &Report::of(meter, request).unwrap()).findings;
    findings.retain(|finding| NEW_KEYS.contains(&finding.key));
    findings
}

fn in_january(meter: &MeterData) -> Vec<String> {
    let findings = new_findings(meter, days(1, 31));
    findings.iter().map(|finding| format!("{}: {}", finding.key, finding.seen.en())).collect()
}

fn scale_flow(factor: f64) -> impl Fn(&mut Figures) {
    move |[supplied, returned, ..]| {
        *supplied *= factor;
        *returned *= factor;
    }
}

fn day_of_period() -> impl Strategy<Value = usize> {
    prop_oneof![Just(FIRST), Just(DAYS - 1), FIRST..DAYS]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn weather_weekends_holidays_and_noise_raise_nothing(season in season(&[
        Building::Elevator, Building::Open, Building::TapsOfFlats, Building::TapsOfOffice,
    ])) {
        prop_assert_eq!(in_january(&season.meter(DAYS, |_| {})), [""; 0]);
    }

    #[test]
    fn a_valve_that_follows_a_known_weather_raises_nothing(season in season(&[Building::Regulated])) {
        let season = Season { has_outdoor_sensor: true, ..season };
        prop_assert_eq!(in_january(&season.meter(DAYS, |_| {})), [""; 0]);
    }

    #[test]
    fn twice_or_half_the_flow_overnight_is_caught_in_any_weather(
        season in season(&[Building::Elevator]),
        place in day_of_period(),
        (factor, verb) in prop::sample::select(&[(2.0, "rose"), (0.5, "fell")][..]),
    ) {
        let found = in_january(&season.meter(place, scale_flow(factor)));
        let expected = format!("flow-step: Flow {verb} on {:02}.01 from", stamp(place).day());
        prop_assert!(matches!(&found[..], [only] if only.starts_with(&expected)), "{:?}", found);
    }

    #[test]
    fn a_leak_is_told_with_its_day_and_size(season in season(&[Building::Elevator, Building::Regulated]), place in day_of_period()) {
        let meter = season.meter(place, |[supplied, returned, ..]| *returned = 0.85 * *supplied);
        let lost: f64 = (place..DAYS).map(|place| 0.15 * season.figures(place)[0]).sum();
        let day = stamp(place).day();
        let expected = format!("leak: Leak since {day:02}.01: 15.0 % of the supply, {lost:.1} t in the period.");
        prop_assert_eq!(&in_january(&meter)[0], &expected);
    }
}

fn calm(building: Building) -> Season {
    Season {
        building,
        has_outdoor_sensor: false,
        size: 100.0,
        outdoor: vec![-5.0; DAYS],
        noise: vec![[0.0; 3]; DAYS],
        offset: 0.0,
    }
}

#[test]
fn a_leak_that_began_before_the_period_still_reads_as_one_and_comes_first() {
    let meter = calm(Building::Elevator).meter(12, |[_, returned, ..]| *returned = 85.0);
    let findings = audit(&meter, &Report::of(&meter, days(1, 31)).unwrap()).findings;
    assert_eq!(findings[0].seen.ru(), "Утечка с 15.12: 15,0 % подачи, 465,0 т за период.");
    assert_eq!(
        findings[1].seen.en(),
        "Mass imbalance of up to 15.0 % (M1 − M2 = 465.0 t), 01.01–31.01."
    );
}

#[test]
fn a_draw_is_no_imbalance_once_the_user_says_so_and_its_step_is_told() {
    let mut meter = calm(Building::Open).meter(DAYS, |_| {});
    let has_imbalance = |meter: &MeterData| {
        let findings = audit(meter, &Report::of(meter, days(1, 31)).unwrap()).findings;
        findings.iter().any(|finding| finding.key == "mass-imbalance")
    };
    assert!(has_imbalance(&meter));
    meter.notes.insert(settings::PURPOSES[0].into(), "open".into());
    assert!(!has_imbalance(&meter));

    let leaking = calm(Building::Open).meter(FIRST + 19, |[supplied, ..]| *supplied += 15.0);
    let expected =
        "draw-step: The draw (M1 − M2) rose on 20.01 from 12.0 t to 27.0 t a day (+125 %).";
    assert_eq!(in_january(&leaking), [expected]);
}

#[test]
fn a_step_that_an_unknown_weather_may_explain_says_so() {
    let mut season = calm(Building::Regulated);
    season.outdoor = [vec![8.0; FIRST + 9], vec![-10.0; DAYS - FIRST - 9]].concat();
    let findings = new_findings(&season.meter(DAYS, |_| {}), days(1, 31));
    assert_eq!(findings[0].key, "flow-step");
    assert!(findings[0].text().en().contains("A regulator does the same in a sharp change"));
}

#[test]
fn twice_the_flow_is_caught_as_it_turns_colder_under_a_supply_that_stays() {
    for heat_after in [16.0, 32.0] {
        let row = |place| {
            let (mass, heat, outdoor) =
                if place < FIRST + 9 { (100.0, 16.0, 8.0) } else { (200.0, heat_after, 4.0) };
            (stamp(place), vec![mass, mass, 70.0, heat, outdoor])
        };
        let meter = real::of_rows(&["M1", "M2", "t1", "Q", "t_out"], (0..DAYS).map(row).collect());
        let expected = "flow-step: Flow rose on 10.01 from 100.0 t to 200.0 t a day (+100 %).";
        assert_eq!(in_january(&meter), [expected]);
    }
}

#[test]
fn a_regulator_that_closes_in_a_thaw_raises_nothing_with_no_outdoor_sensor_either() {
    let mut season = calm(Building::Regulated);
    let outdoor = |place: usize| if place < FIRST + 9 { (place % 5) as f64 - 1.0 } else { 9.0 };
    season.outdoor = (0..DAYS).map(outdoor).collect();
    assert!(season.figures(FIRST)[0] > 2.0 * season.figures(DAYS - 1)[0]);
    assert_eq!(in_january(&season.meter(DAYS, |_| {})), [""; 0]);
}

#[test]
fn a_flow_that_stopped_before_the_period_is_told_while_the_supply_is_hot() {
    let no_flow = |supply: f64| {
        let meter = calm(Building::Elevator).meter(5, |day| *day = [0.0, 0.0, supply, 20.0, 0.0]);
        let findings = audit(&meter, &Report::of(&meter, days(1, 31)).unwrap()).findings;
        findings.iter().any(|finding| finding.key == "no-flow")
    };
    assert!(no_flow(90.0) && !no_flow(21.0));
}

#[test]
fn heat_that_steps_with_neither_the_flow_nor_the_weather() {
    let meter = calm(Building::Elevator).meter(FIRST + 9, |[.., heat]| *heat *= 2.0);
    let expected = "heat-step: Heat rose on 10.01 from 3.002 Gcal to 6.005 Gcal a day (+100 %).";
    assert_eq!(in_january(&meter), [expected]);
}

#[test]
fn hot_water_that_doubles_or_stops_for_longer_than_holidays() {
    let doubled = calm(Building::TapsOfOffice).meter(FIRST + 19, scale_flow(2.0));
    assert_eq!(
        in_january(&doubled),
        ["flow-step: Flow rose on 20.01 from 100.0 t to 200.0 t a day (+100 %)."]
    );
    let stopped = calm(Building::TapsOfOffice).meter(FIRST + 19, scale_flow(0.0));
    assert_eq!(
        in_january(&stopped),
        ["flow-step: Flow fell on 20.01 from 100.0 t to 0.000 t a day."]
    );
}

#[test]
fn the_heating_season_is_the_likely_cause_only_in_its_months() {
    let said = |first: Date, before: f64, after: f64| {
        let row = |place: i64| {
            let mass = if place < 20 { before } else { after };
            ((first + place.days()).at(23, 0, 0, 0), vec![mass, mass, mass / 6.0])
        };
        let meter = real::of_rows(&["M1", "M2", "Q"], (0..30).map(row).collect());
        let findings = new_findings(&meter, Request::default());
        Vec::from_iter(findings.iter().map(|finding| finding.seen.en().to_owned()))
    };
    assert_eq!(
        said(date(2025, 9, 11), 0.0, 80.0),
        [
            "Flow rose on 01.10 from 0.000 t to 80.0 t a day: likely the start of the heating season."
        ]
    );
    assert!(
        said(date(2026, 4, 11), 80.0, 0.0)[0].ends_with("likely the end of the heating season.")
    );
    assert_eq!(
        said(date(2026, 1, 1), 80.0, 0.0),
        ["Flow fell on 21.01 from 80.0 t to 0.000 t a day."]
    );
}

#[test]
fn too_little_history_is_said() {
    let mut meter = calm(Building::Elevator).meter(DAYS, |_| {});
    meter.daily.rows.drain(..FIRST);
    let checked = audit(&meter, &Report::of(&meter, days(1, 31)).unwrap()).checked;
    let says = |words: &str| checked.iter().any(|line| line.en().contains(words));
    assert!(says("Steps in flow and heat were looked for on 24 of 31 days. A day must"));
    assert!(says("The beginning of a leak was looked for on 24 of 31 days"));
    assert!(says("temperature chart: no chart is chosen"));
}
