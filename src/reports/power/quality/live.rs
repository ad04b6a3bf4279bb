//! Limits in the units of a device's own values: beside a page's readings, and on charts.

use super::index::{Index, Measured, ORDERS, POSITIVE, SEQUENCES};
use super::judging::median;
use super::norms::{Band, EDITED, Norm, Norms, fits_nominal};
use super::standard::NOMINAL_FREQUENCY;
use crate::device::supply::Voltages;
use crate::model::plot::{Axis, Curve, Limit, Plot};
use crate::model::{Level, Notice, Page, Picture, Reading, Text, number, t, text};
use std::collections::HashMap;

/// How many of the values that are outside are called by name.
const MOST_NAMES: usize = 6;

/// The limits of one page's values.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PageLimits {
    by_key: HashMap<String, ValueLimit>,
    /// Names the values that are outside. That none is earns no tick: it takes a week.
    pub warning: Option<Notice>,
    /// Where the limits come from. Absent on a page that has no such values.
    pub basis: Option<Text>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct ValueLimit {
    band: Band,
    is_edited: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outside {
    Below,
    Above,
}

impl PageLimits {
    pub fn of(page: &Page, norms: &Norms) -> Self {
        let limit = |reading: &Reading| {
            let norm = norm_of(reading, page, norms)?;
            let band = norm.usual.within(norm.always);
            Some((reading.field.key.clone(), ValueLimit { band, is_edited: norm.is_edited }))
        };
        let by_key = page.readings().filter_map(limit).collect();
        let mut limits = Self { by_key, ..Self::default() };
        let has_indices = page.readings().any(|reading| Measured::of(&reading.field).is_some());
        if has_indices && page.has_values() {
            limits.basis = Some(limits.describe(norms));
            limits.warning = limits.warn(page, norms);
        }
        limits
    }

    pub fn outside(&self, reading: &Reading) -> Option<Outside> {
        let band = self.by_key.get(&reading.field.key)?.band;
        let value = reading.cell.value.number()?;
        let below = band.is_below(value).then_some(Outside::Below);
        below.or(band.is_above(value).then_some(Outside::Above))
    }

    /// The limit that stands beside a line of readings. In a line that has currents too, it says
    /// that it is the voltages'.
    pub fn of_line(&self, readings: &[Option<Reading>]) -> Option<Text> {
        let mut readings = readings.iter().flatten();
        let (field, limit) =
            readings.find_map(|one| Some((&one.field, self.by_key.get(&one.field.key)?)))?;
        let whose = if readings.any(|one| one.field.key.contains('I')) { "U " } else { "" };
        let sign = if limit.is_edited { EDITED } else { "" };
        let band = limit.band.show(|end| number::show(end, field.decimals));
        Some(text!("{whose}{}{sign}", "{whose}{}{sign}", band))
    }

    fn describe(&self, norms: &Norms) -> Text {
        let mut sentences = vec![text!(
            "The limits at the right are by {}, which judges a week and not one reading.",
            "Нормы справа — по {}; он оценивает неделю, а не отдельное показание.",
            norms.standard.name()
        )];
        sentences.push(norms.standard.caveat());
        if self.by_key.values().any(|limit| limit.is_edited) {
            sentences.push(text!("{EDITED} is your own limit.", "{EDITED} — ваша норма."));
        }
        sentences.push(match norms.nominal {
            Some(nominal) => text!("Nominal: {}.", "Номинал: {}.", nominal.describe()),
            None => t(
                "Limits of voltage and harmonics need the nominal voltage.",
                "Для норм напряжения и гармоник нужно номинальное напряжение.",
            ),
        });
        Text::join(&sentences, " ")
    }

    fn warn(&self, page: &Page, norms: &Norms) -> Option<Notice> {
        let outside = page.readings().filter(|reading| self.outside(reading).is_some());
        let mut names: Vec<Text> = outside.map(|reading| reading.field.title()).collect();
        if names.len() > MOST_NAMES {
            names.truncate(MOST_NAMES);
            names.push(Text::same("…"));
        }
        let fit = |reading: &Reading| {
            let measured =
                Measured::of(&reading.field).filter(|one| one.index == Index::Voltage)?;
            let nominal = norms.nominal_volts(measured.is_line_voltage)?;
            Some(fits_nominal(reading.cell.value.number()?, nominal))
        };
        let doubt = match page.readings().filter_map(fit).max() {
            Some(false) => t(
                " No voltage is near the nominal one: check that, and the transformer's ratio.",
                " Все напряжения далеки от номинального: проверьте его и коэффициент ТН.",
            ),
            _ if norms.nominal.is_some_and(|nominal| nominal.is_assumed()) => t(
                " The nominal voltage is assumed.",
                " Номинальное напряжение принято по предположению.",
            ),
            _ => Text::default(),
        };
        let listed = Text::join(&names, ", ");
        let words = text!("Outside the limits: {}.{}", "Вне нормы: {}.{}", listed, doubt);
        (!names.is_empty()).then(|| Level::Warning.says(words))
    }
}

fn norm_of(reading: &Reading, page: &Page, norms: &Norms) -> Option<Norm> {
    let Some((index, _)) = SEQUENCES.iter().find(|(_, key)| *key == reading.field.key) else {
        return in_own_unit(Measured::of(&reading.field)?, norms);
    };
    let positive = page.value(POSITIVE).number().filter(|volts| *volts > 0.0)?;
    Some(converted(norms.norm(*index)?, |percent| percent * positive / 100.0))
}

fn converted(norm: Norm, convert: impl Fn(f64) -> f64) -> Norm {
    Norm { usual: norm.usual.map(&convert), always: norm.always.map(&convert), ..norm }
}

fn in_own_unit(measured: Measured, norms: &Norms) -> Option<Norm> {
    let is_assessed = match norms.voltages {
        Voltages::Phase => true,
        Voltages::Line => measured.index != Index::Voltage || measured.is_line_voltage,
        Voltages::FirstPhase => measured.phase == 0 && !measured.is_line_voltage,
    };
    let is_normed = !matches!(measured.index, Index::Harmonic(order) if !ORDERS.contains(&order));
    let norm = norms.norm(measured.index).filter(|_| is_assessed && is_normed)?;
    Some(match measured.index {
        Index::Frequency => converted(norm, |hertz| NOMINAL_FREQUENCY + hertz),
        Index::Voltage => {
            let nominal = norms.nominal_volts(measured.is_line_voltage)?;
            converted(norm, |percent| nominal * (100.0 + percent) / 100.0)
        }
        _ => norm,
    })
}

impl Norms {
    pub fn on_pictures(&self, mut pictures: Vec<Picture>) -> Vec<Picture> {
        for picture in &mut pictures {
            if let Picture::Plot(plot) = picture {
                plot.limits.extend(self.limits_of(plot));
            }
        }
        pictures
    }

    /// The plot with the limits of what its curves measure.
    pub fn on_plot(&self, mut plot: Plot) -> Plot {
        plot.limits.extend(self.limits_of(&plot));
        plot
    }

    fn limits_of(&self, plot: &Plot) -> Vec<Limit> {
        let measured = plot.curves.iter().map(|curve| Measured::of_key(&curve.key, plot.unit));
        let pairs = plot.curves.iter().zip(measured);
        let curves: Vec<(&Curve, Measured)> =
            pairs.filter_map(|(curve, measured)| Some((curve, measured?))).collect();
        let is_mixed = curves.windows(2).any(|pair| pair[0].1.index != pair[1].1.index);
        let mut limits = Vec::new();
        for (curve, measured) in curves {
            let own = match plot.axis {
                Axis::Order => self.spectrum(),
                // Among dozens of harmonics, nobody could tell whose a level is.
                _ if is_mixed && measured.index.is_harmonic() => Vec::new(),
                _ if self.is_off_scale(measured, curve) => Vec::new(),
                _ => self.levels(measured),
            };
            for limit in own {
                if !limits.contains(&limit) {
                    limits.push(limit);
                }
            }
        }
        limits
    }

    /// Limits of 10 kV would flatten a curve of secondary volts.
    fn is_off_scale(&self, measured: Measured, curve: &Curve) -> bool {
        let values = curve.points.iter().map(|(_, y)| *y).filter(|y| *y > 0.0);
        let nominal = self.nominal_volts(measured.is_line_voltage);
        let pair = median(values.collect()).zip(nominal);
        measured.index == Index::Voltage && !pair.is_some_and(|(volts, of)| fits_nominal(volts, of))
    }

    fn spectrum(&self) -> Vec<Limit> {
        let limit = |order: u8| {
            let norm = self.norm(Index::Harmonic(order))?;
            Some(Limit {
                label: Text::same(if norm.is_edited { EDITED } else { "" }),
                y: norm.usual.within(norm.always).high?,
                span: Some((f64::from(order) - 0.5, f64::from(order) + 0.5)),
            })
        };
        ORDERS.filter_map(limit).collect()
    }

    fn levels(&self, measured: Measured) -> Vec<Limit> {
        let Some(norm) = in_own_unit(measured, self) else { return Vec::new() };
        let whose = match measured.index {
            Index::Distortion => "THD U, ",
            Index::NegativeSequence => "K2U, ",
            _ => "",
        };
        let sign = if norm.is_edited { EDITED } else { "" };
        let is_assumed = self.nominal.is_some_and(|nominal| nominal.is_assumed());
        let doubt = match measured.index {
            Index::Voltage | Index::Distortion | Index::Harmonic(_) if is_assumed => {
                t(" (nominal assumed)", " (номинал принят условно)")
            }
            _ => Text::default(),
        };
        let mut limits: Vec<Limit> = Vec::new();
        for (band, share) in [(norm.always, 100.0), (norm.usual, norm.share)] {
            let when = match share {
                100.0 => Text::default(),
                _ => text!(" for {} % of the time", " для {} % времени", number::show_exact(share)),
            };
            let label = text!("{whose}limit{}{sign}{}", "{whose}предел{}{sign}{}", when, doubt);
            for y in [band.low, band.high].into_iter().flatten() {
                if limits.iter().all(|known| known.y != y) {
                    limits.push(Limit { label: label.clone(), y, span: None });
                }
            }
        }
        limits
    }
}
