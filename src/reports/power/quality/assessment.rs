//! One week of one device, held against the limits.

use super::disturbances::WeekEvents;
use super::index::{Index, Measured};
use super::judging::{Compliance, Statistics};
use super::norms::{Norm, Norms};
use super::series::{Flag, PLT_INTERVALS, Series};
use super::week::Week;
use crate::device::{Capture, Device, logger};
use crate::model::plot::{Axis, Plot, PlotEvent};
use crate::model::{Civil, Level, Notice, Precision, Table, Text, UnitSystem, t, time};

/// What a week is assessed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Records {
    /// The device's own, by its clock.
    Archive(&'static str),
    /// By the computer's clock.
    Logger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoAssessment {
    NoNominal,
    NoRecords,
    Undated,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Assessment {
    pub norms: Norms,
    pub records: Records,
    pub records_title: Text,
    pub start: Civil,
    pub end: Civil,
    /// In seconds, if the records are not ten minutes apart.
    pub other_step: Option<f64>,
    pub recorded: usize,
    pub left_out: usize,
    /// Values that bear a mark of doubt, and are left out.
    pub marked: usize,
    /// The start of each flagged interval.
    pub flagged: Vec<Civil>,
    /// The typical voltage, if it cannot be of the nominal one.
    pub misfit: Option<f64>,
    pub is_secondary: bool,
    /// What the archive warns of.
    pub warnings: Vec<Text>,
    pub events: WeekEvents,
    /// For every index that has a limit, on each phase.
    pub lines: Vec<Line>,
    pub voltage_plot: Option<Plot>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub index: Index,
    /// Empty for an index of the whole supply.
    pub phase: Text,
    pub norm: Norm,
    /// Absent if the records do not have it.
    pub statistics: Option<Statistics>,
    pub minutes_outside: f64,
    pub compliance: Compliance,
}

impl Records {
    pub fn title(self, device: &dyn Device) -> Text {
        match self {
            Self::Archive(id) => {
                device.about().archive(id).map(|archive| archive.title.clone()).unwrap_or_default()
            }
            Self::Logger => logger::TITLE,
        }
    }

    /// How many seconds the device's clock is ahead of the one that stamped these records.
    pub(super) fn clock_lead(self, capture: &Capture) -> f64 {
        let clocks = capture.clocks.filter(|_| self == Self::Logger);
        clocks.map_or(0.0, |[own, computer]| time::seconds(own) - time::seconds(computer))
    }
}

impl NoAssessment {
    pub fn notice(self, records: Records) -> Notice {
        Level::Info.says(match (self, records) {
            (Self::NoNominal, _) => t(
                "Give the nominal or agreed voltage: the limits depend on it.",
                "Укажите номинальное или согласованное напряжение: от него зависят нормы.",
            ),
            (Self::NoRecords, Records::Logger) => t(
                "Not enough data: nothing is logged for this week. Log the pages with voltages, quality and harmonics for seven days, every 10 minutes or more often.",
                "Мало данных: за эту неделю в регистраторе ничего нет. Ведите регистрацию страниц с напряжениями, качеством и гармониками семь суток, с интервалом 10 минут или чаще.",
            ),
            (Self::NoRecords, _) => t(
                "Not enough data: no records are held here. Read the week from the device.",
                "Мало данных: записей здесь нет. Считайте неделю из прибора.",
            ),
            (Self::Undated, _) => t(
                "Not enough data: these records have no times. Set the device to record every 600 s, or use the logger.",
                "Мало данных: у этих записей нет времени. Задайте в приборе запись через 600 с или используйте регистратор.",
            ),
        })
    }
}

impl Assessment {
    /// With no `start`, of the week that ends with the latest record.
    pub fn of(
        device: &dyn Device,
        capture: &Capture,
        records: Records,
        table: &Table,
        start: Option<Civil>,
    ) -> Result<Self, NoAssessment> {
        let norms = Norms::of(device, capture);
        if norms.nominal.is_none_or(|nominal| nominal.is_assumed()) {
            return Err(NoAssessment::NoNominal);
        }
        let none =
            if table.rows.is_empty() { NoAssessment::NoRecords } else { NoAssessment::Undated };
        let week = Week::of(table, start).ok_or(none)?;
        let events = WeekEvents::of(device, capture, records, &week, &norms);
        let mut assessment = Self::of_week(&week, &norms, events, records, records.title(device));
        assessment.warnings.splice(..0, capture.warning());
        Ok(assessment)
    }

    pub(super) fn of_week(
        week: &Week,
        norms: &Norms,
        events: WeekEvents,
        records: Records,
        records_title: Text,
    ) -> Self {
        let series = Series::new(week, norms, &events.all);
        let misfit = series.misfit();
        let is_unjudged = week.has_other_step() || misfit.is_some();
        let line = |index: Index, phase: usize, norm: Norm| {
            let statistics = series.samples(index, phase).map(|all| Statistics::of(&all, &norm));
            let compliance = match statistics.map(|own| own.compliance(&norm)) {
                _ if is_unjudged || norm.is_mistyped => Compliance::NotEnoughData,
                Some(Compliance::Pass) if events.are_lacking() => Compliance::NotEnoughData,
                own => own.unwrap_or(Compliance::NotEnoughData),
            };
            let is_long = index == Index::LongFlicker && !week.has_other_step();
            let intervals = if is_long { PLT_INTERVALS } else { 1 };
            let outside = statistics.map_or(0, |own| own.outside_either) * intervals;
            let minutes_outside = outside as f64 * week.length() / 60.0;
            let phase = series.phase_name(index, phase);
            Line { index, phase, norm, statistics, minutes_outside, compliance }
        };
        let mut lines = Vec::new();
        for (index, norm) in Index::all().filter_map(|index| Some((index, norms.norm(index)?))) {
            let phases = if index.is_by_phase() { norms.phases() } else { 1 };
            lines.extend((0..phases).map(|phase| line(index, phase, norm)));
        }

        let columns = &week.table.columns;
        let is_voltage_secondary = |column: &usize| columns[*column].key.ends_with(".secondary");
        let flagged = week.intervals.iter().zip(&series.flags).filter(|(_, f)| **f != Flag::Clear);
        let warnings = week.table.notices.iter().filter(|notice| notice.level >= Level::Warning);
        Self {
            records,
            records_title,
            start: time::from_seconds(week.start),
            end: time::from_seconds(week.end()),
            other_step: week.step.filter(|_| week.has_other_step()),
            recorded: week.recorded(),
            left_out: week.left_out,
            marked: count_marked(week),
            flagged: flagged.map(|(interval, _)| time::from_seconds(interval.start)).collect(),
            misfit,
            is_secondary: series.voltage_columns().iter().any(is_voltage_secondary),
            warnings: warnings.map(|notice| notice.text.clone()).collect(),
            voltage_plot: voltage_plot(week, &series, &events).map(|plot| norms.on_plot(plot)),
            norms: norms.clone(),
            events,
            lines,
        }
    }

    /// The week passes only if every index does, and its events are all known.
    pub fn compliance(&self) -> Compliance {
        let is_all_there = self.events.are_whole() && self.norms.norm(Index::Voltage).is_some();
        let least = if is_all_there { Compliance::Pass } else { Compliance::NotEnoughData };
        self.lines.iter().map(|line| line.compliance).fold(least, Ord::max)
    }
}

fn count_marked(week: &Week) -> usize {
    let columns = week.table.columns.iter().enumerate();
    let judged = columns.filter(|(_, field)| Measured::of(field).is_some() && !field.detail);
    judged.flat_map(|(column, _)| week.cells(column)).filter(|cell| cell.mark.is_some()).count()
}

fn voltage_plot(week: &Week, series: &Series, events: &WeekEvents) -> Option<Plot> {
    let curve = |column: usize| {
        let values = week.intervals.iter().zip(week.values(column));
        let points = values.map(|(interval, volts)| (interval.start, volts.unwrap_or(f64::NAN)));
        (&*week.table.columns[column], points.collect())
    };
    let curves = series.voltage_columns().into_iter().map(curve);
    let mut plot = Plot::by_scale(Axis::Time(Precision::Minute), UnitSystem::Si, curves).pop()?;
    let marks = events.all.iter().map(|one| PlotEvent { x: one.start, label: Text::default() });
    plot.events = marks.collect();
    Some(plot)
}
