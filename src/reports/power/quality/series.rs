//! A week's values as samples of each index, with the disturbed intervals flagged.

use super::disturbances::{DIP, Disturbance, INTERRUPTION, SWELL};
use super::index::{Index, Measured, POSITIVE, SEQUENCES};
use super::judging::{Sample, median};
use super::norms::{Norms, fits_nominal};
use super::standard::{NOMINAL_FREQUENCY, Standard};
use super::week::Week;
use crate::device::supply::Voltages;
use crate::model::{EventKind, Text};

/// Plt is of this many Pst.
pub const PLT_INTERVALS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flag {
    Clear,
    DipOrSwell,
    Interruption,
}

pub struct Series<'a> {
    week: &'a Week<'a>,
    norms: &'a Norms,
    /// One for each interval.
    pub flags: Vec<Flag>,
}

impl<'a> Series<'a> {
    pub fn new(week: &'a Week<'a>, norms: &'a Norms, events: &[Disturbance]) -> Self {
        let flag = |start: f64| {
            let own = events.iter().filter(|one| one.touches(start, start + week.length()));
            let flags = own.filter(|one| one.flags()).map(|one| match one.kind {
                EventKind::Interruption => Flag::Interruption,
                _ => Flag::DipOrSwell,
            });
            flags.max().unwrap_or(Flag::Clear)
        };
        let flags = week.intervals.iter().map(|interval| flag(interval.start)).collect();
        let mut series = Self { week, norms, flags };
        if series.misfit().is_none() {
            series.flag_by_voltages();
        }
        series
    }

    fn measured(&self, index: Index, phase: usize) -> Measured {
        let is_line_voltage = index == Index::Voltage && self.norms.voltages == Voltages::Line;
        Measured { index, phase, is_line_voltage }
    }

    pub fn column(&self, index: Index, phase: usize) -> Option<usize> {
        self.week.column(self.measured(index, phase))
    }

    pub fn voltage_columns(&self) -> Vec<usize> {
        (0..self.norms.phases()).filter_map(|phase| self.column(Index::Voltage, phase)).collect()
    }

    fn nominal(&self) -> f64 {
        self.norms.nominal_volts(self.norms.voltages == Voltages::Line).unwrap_or(f64::NAN)
    }

    /// The week's typical voltage, if it cannot be of the nominal one on any phase.
    pub fn misfit(&self) -> Option<f64> {
        let typical = |column| {
            let volts = self.week.values(column).into_iter().flatten();
            median(volts.filter(|volts| *volts > 0.0).collect())
        };
        let typical: Vec<f64> = self.voltage_columns().into_iter().filter_map(typical).collect();
        let fits = typical.iter().any(|volts| fits_nominal(*volts, self.nominal()));
        typical.into_iter().reduce(f64::max).filter(|_| !fits)
    }

    /// The records themselves show an interruption, and the logger's extremes a dip or a swell.
    /// A voltage that is out for the whole interval is neither of those two.
    fn flag_by_voltages(&mut self) {
        let table = self.week.table;
        let nominal = self.nominal();
        let of_phase = |mean: usize| {
            let key = &table.columns[mean].key;
            let extreme = |ending| table.column(&format!("{key}.{ending}")).unwrap_or(mean);
            [extreme("min"), mean, extreme("max")].map(|column| self.week.values(column))
        };
        let phases: Vec<_> = self.voltage_columns().into_iter().map(of_phase).collect();
        for (place, flag) in self.flags.iter_mut().enumerate() {
            let percents = |columns: &[Vec<Option<f64>>; 3]| {
                columns.each_ref().map(|own| own[place].map_or(f64::NAN, |v| 100.0 * v / nominal))
            };
            let mut all = phases.iter().map(percents);
            let is_whole = phases.len() == self.norms.phases();
            if is_whole && all.clone().all(|[least, ..]| least < INTERRUPTION) {
                *flag = Flag::Interruption;
            } else if all.any(|[least, mean, greatest]| {
                (DIP..=SWELL).contains(&mean) && (least < DIP || greatest > SWELL)
            }) {
                *flag = Flag::DipOrSwell.max(*flag);
            }
        }
    }

    /// What the phase or the pair is called.
    pub fn phase_name(&self, index: Index, phase: usize) -> Text {
        Text::same(match self.measured(index, phase).is_line_voltage {
            _ if !index.is_by_phase() => "",
            true => ["AB", "BC", "CA"][phase],
            false => ["A", "B", "C"][phase],
        })
    }

    /// `None` if the records do not have it.
    pub fn samples(&self, index: Index, phase: usize) -> Option<Vec<Sample>> {
        if index == Index::LongFlicker {
            return self.long_flicker(phase);
        }
        let nominal = self.nominal();
        let deviation = |value: f64| match index {
            Index::Frequency => value - NOMINAL_FREQUENCY,
            Index::Voltage => 100.0 * (value - nominal) / nominal,
            _ => value,
        };
        let values = self.of_sequences(index).or_else(|| self.values(index, phase))?;
        Some(self.flagging(index, values.into_iter().map(|value| value.map(deviation))))
    }

    fn values(&self, index: Index, phase: usize) -> Option<Vec<Option<f64>>> {
        Some(self.week.values(self.column(index, phase)?))
    }

    fn of_sequences(&self, index: Index) -> Option<Vec<Option<f64>>> {
        let (_, key) = SEQUENCES.iter().find(|(own, _)| *own == index)?;
        let volts = |key| Some(self.week.values(self.week.table.column(key)?));
        let percent = |(part, positive): (Option<f64>, Option<f64>)| {
            Some(100.0 * part? / positive.filter(|volts| *volts > 0.0)?)
        };
        let values: Vec<_> = volts(key)?.into_iter().zip(volts(POSITIVE)?).map(percent).collect();
        values.iter().any(Option::is_some).then_some(values)
    }

    /// The ГОСТ judges the voltage through dips and swells. A flag does not make up for a record.
    fn flagging(&self, index: Index, values: impl Iterator<Item = Option<f64>>) -> Vec<Sample> {
        let least = match (self.norms.standard, index) {
            (Standard::Gost, Index::Voltage) => Flag::Interruption,
            _ => Flag::DipOrSwell,
        };
        let sample = |(value, flag): (Option<f64>, &Flag)| match value {
            None => Sample::Missing,
            Some(_) if *flag >= least => Sample::Flagged,
            Some(value) => Sample::Valid(value),
        };
        values.zip(&self.flags).map(sample).collect()
    }

    /// Of each two hours: from their twelve Pst, or else the greatest Plt that the device showed.
    fn long_flicker(&self, phase: usize) -> Option<Vec<Sample>> {
        let short = self.values(Index::ShortFlicker, phase).filter(|_| !self.week.has_other_step());
        let is_of_short = short.is_some();
        let values = short.or_else(|| self.values(Index::LongFlicker, phase))?;
        let samples = self.flagging(Index::LongFlicker, values.into_iter());
        if self.week.has_other_step() {
            return Some(samples);
        }
        let long = |twelve: &[Sample]| {
            let values = twelve.iter().filter_map(|sample| sample.value());
            if twelve.contains(&Sample::Missing) {
                Sample::Missing
            } else if twelve.contains(&Sample::Flagged) {
                Sample::Flagged
            } else if is_of_short {
                let cubes: f64 = values.map(|value| value.powi(3)).sum();
                Sample::Valid((cubes / PLT_INTERVALS as f64).cbrt())
            } else {
                Sample::Valid(values.fold(0.0, f64::max))
            }
        };
        Some(samples.chunks(PLT_INTERVALS).map(long).collect())
    }
}
