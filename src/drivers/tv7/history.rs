//! The demo meter's archives and current values, as the bytes that it would hold.

use super::demo_model::{Building, COLD_WATER, Mishap, Moment, PIPES, Sum};
use super::layout::{CURRENT, CURRENT_TOTALS, RECORD_TAIL, Series, civil_bytes};
use super::stamps::{ordinal, stamp_of};
use super::tables::structure;
use super::values::{CURRENT_VALUES, RUNNING_TOTALS, Role, Structure};
use crate::model::Civil;
use std::collections::BTreeMap;

pub const DEPTH: [usize; 4] = [1440, 180, 60, 180];
pub const REPORT_HOUR: u8 = 23;

pub struct History {
    pub archives: [BTreeMap<Civil, Vec<u8>>; 4],
    pub totals: Sum,
    pub building: Building,
    report_day: u8,
    pub checksum: u16,
    /// The next hour to be recorded, and the day and month gathered so far.
    next_hour: i64,
    day: Sum,
    month: Sum,
}

/// A structure's bytes, with everything absent until it is set.
struct Draft(&'static Structure, Vec<u8>, Building);

impl Draft {
    fn new(
        structure: &'static Structure,
        registers: usize,
        stamp: &[u8],
        building: Building,
    ) -> Self {
        let mut bytes = vec![0; 2 * registers];
        bytes[..stamp.len()].copy_from_slice(stamp);
        structure
            .points
            .iter()
            .filter(|point| point.role == Role::Measured)
            .for_each(|point| point.row.put(&mut bytes, f64::NAN));
        let mut draft = Self(structure, bytes, building);
        draft.set_all(&[
            ("tv1.scheme", 6.0),
            ("tv1.formula", 1.0),
            ("tv2.scheme", 9.0),
            ("tv2.formula", 4.0),
        ]);
        draft
    }

    /// Sets those of the keys that the structure and the building have.
    fn set_all(&mut self, values: &[(&str, f64)]) {
        let has_hot_water = self.2.has_hot_water;
        for (key, number) in
            values.iter().filter(|(key, _)| has_hot_water || !key.starts_with("tv2."))
        {
            self.0.point(key).into_iter().for_each(|point| point.row.put(&mut self.1, *number));
        }
    }

    fn set_pipes(&mut self, quantity: &str, values: [f64; 3]) {
        for (pipe, number) in PIPES.into_iter().zip(values) {
            self.set_all(&[(&format!("tv{}.{quantity}{}", pipe / 3 + 1, pipe % 3 + 1), number)]);
        }
    }

    fn set_conditions(&mut self, moment: &Moment) {
        self.set_pipes("t", moment.water.map(|water| water.t));
        self.set_pipes("P", moment.water.map(|water| water.p));
        self.set_all(&[
            ("tv1.dt", moment.water[0].t - moment.water[1].t),
            ("tv1.t_out", moment.outdoor),
        ]);
        self.set_all(&[
            ("tv1.tx", COLD_WATER.t),
            ("tv1.Px", COLD_WATER.p),
            ("tv2.tx", COLD_WATER.t),
            ("tv2.Px", COLD_WATER.p),
        ]);
    }

    fn set_sum(&mut self, sum: &Sum) {
        self.set_pipes("V", sum.volume);
        self.set_pipes("M", sum.mass);
        self.set_all(&[
            ("tv1.dM", sum.mass[0] - sum.mass[1]),
            ("minutes_no_mains", 60.0 * sum.idle_hours),
        ]);
        for (input, heat) in ["tv1", "tv2"].into_iter().zip(sum.heat) {
            let hours =
                [("hours_normal", sum.hours - sum.idle_hours), ("hours_no_count", sum.idle_hours)];
            for (key, number) in
                [("Q", heat), hours[0], hours[1], ("hours_no_power", sum.idle_hours)]
            {
                self.set_all(&[(&format!("{input}.{key}"), number)]);
            }
        }
        let bit =
            |mishap: Mishap, bit: u8| f64::from(u8::from(sum.mishaps[mishap as usize]) << bit);
        let unpowered = bit(Mishap::PowerCut, 7);
        self.set_pipes("faults", [unpowered, unpowered + bit(Mishap::BrokenSensor, 2), unpowered]);
        self.set_all(&[("tv1.faults", bit(Mishap::Leak, 1)), ("events", bit(Mishap::PowerCut, 1))]);
    }
}

impl History {
    pub fn new(since: Civil, report_day: u8, checksum: u16) -> Self {
        let archives = Default::default();
        let sum = Sum::default();
        Self {
            archives,
            totals: sum,
            building: Building::USUAL,
            report_day,
            checksum,
            next_hour: ordinal(Series::Hourly, since),
            day: sum,
            month: sum,
        }
    }

    /// Records every hour that has ended by `now`.
    pub fn advance(&mut self, now: Civil, mishap: impl Fn(i64) -> Option<Mishap>) {
        let present = ordinal(Series::Hourly, now);
        for hour in self.next_hour..present {
            let at = stamp_of(Series::Hourly, hour, 0, 0);
            let mishap = mishap(hour);
            if mishap != Some(Mishap::Off) {
                let sum = Sum::hour(&Moment::at(at, self.building, mishap), mishap);
                [&mut self.day, &mut self.month, &mut self.totals]
                    .into_iter()
                    .for_each(|total| total.add(&sum));
                if present - hour <= DEPTH[0] as i64 {
                    self.record(Series::Hourly, at, sum);
                }
            }
            if at.hour() as u8 == REPORT_HOUR {
                let day = std::mem::take(&mut self.day);
                self.record(Series::Daily, at, day);
                self.record(Series::Totals, at, self.totals);
                if at.day() as u8 == self.report_day.min(at.days_in_month() as u8) {
                    let month = std::mem::take(&mut self.month);
                    self.record(Series::Monthly, at, month);
                }
            }
        }
        self.next_hour = self.next_hour.max(present);
    }

    fn record(&mut self, series: Series, at: Civil, sum: Sum) {
        let registers = series.registers().len() + usize::from(RECORD_TAIL);
        let mut draft =
            Draft::new(structure(series), registers, &civil_bytes(at)[..4], self.building);
        draft.set_conditions(&sum.mean());
        draft.set_sum(&sum);
        draft.set_all(&[("ksn", self.checksum.into())]);
        let archive = &mut self.archives[series as usize];
        archive.insert(at, draft.1);
        if archive.len() > DEPTH[series as usize] {
            archive.pop_first();
        }
    }

    pub fn current_totals(&self, now: Civil) -> Vec<u8> {
        let mut draft =
            Draft::new(&RUNNING_TOTALS, CURRENT_TOTALS.len(), &civil_bytes(now), self.building);
        draft.set_sum(&self.totals);
        draft.1
    }
}

pub fn current_values(now: Civil) -> Vec<u8> {
    let moment = Moment::at(now, Building::USUAL, None);
    let hour = Sum::hour(&moment, None);
    let enthalpy = moment.water.map(|water| water.enthalpy());
    let mut draft = Draft::new(&CURRENT_VALUES, CURRENT.len(), &civil_bytes(now), Building::USUAL);
    draft.set_conditions(&moment);
    draft.set_pipes("Gv", hour.volume);
    draft.set_pipes("Gm", hour.mass);
    draft.set_pipes("h", enthalpy);
    draft.set_pipes("F", [0, 1, 2].map(|pipe| hour.mass[pipe] * enthalpy[pipe]));
    let cold = COLD_WATER.enthalpy();
    draft.set_all(&[
        ("tv1.F", hour.heat[0]),
        ("tv2.F", hour.heat[1]),
        ("tv1.hx", cold),
        ("tv2.hx", cold),
        ("events", 512.0),
    ]);
    draft.1
}
