//! The limits that hold for one device: the standard's, with the user's choices and edits.

use super::index::Index;
use super::standard::{Class, Figures, Part, Standard};
use crate::device::supply::Voltages;
use crate::device::{Capture, Device};
use crate::model::{Editor, Field, Text, names, number, t, text};
use crate::reports::power::nominal::Nominal;
use crate::store::library::Notes;

const STANDARD: &str = "norm.standard";
const GRID: &str = "norm.grid";
const VOLTAGES: &str = "norm.voltages";

/// A value this near a limit is on it: 253 V of 230 V is not quite 10 % in floats.
const ROUNDING: f64 = 1e-5;

/// Marks a limit that the user has changed.
pub const EDITED: &str = "†";

#[derive(Clone, Debug, PartialEq)]
pub struct Norms {
    pub standard: Standard,
    pub is_isolated: bool,
    pub voltages: Voltages,
    pub nominal: Option<Nominal>,
    edits: Notes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Norm {
    /// It holds for `share` per cent of the week.
    pub usual: Band,
    pub share: f64,
    pub always: Band,
    pub is_edited: bool,
    /// An edit is no valid number, so the standard's figure stands in its place.
    pub is_mistyped: bool,
}

/// An absent end is open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub low: Option<f64>,
    pub high: Option<f64>,
}

/// One figure, as the user sees and edits it.
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub field: Field,
    pub standard: Option<f64>,
    pub typed: String,
    /// What was typed, or why it is not taken.
    pub edit: Result<Option<f64>, Text>,
}

/// The user's choices besides the nominal voltage. A note that is not set is choice 0.
pub fn choices() -> Vec<Field> {
    let standards =
        names![0 "ГОСТ 32144-2013" "ГОСТ 32144-2013", 1 "EN 50160:2010" "EN 50160:2010"];
    let grids = names![0 "synchronised" "синхронизированная", 1 "isolated" "изолированная"];
    let voltages = names![
        0 "by wiring and class" "по схеме и классу",
        1 "phase" "фазные",
        2 "line (three wires)" "линейные (три провода)",
        3 "one phase" "одна фаза",
    ];
    vec![
        Field::new(STANDARD, t("Standard", "Стандарт")).edited(Editor::Choice(standards)),
        Field::new(GRID, t("Power system", "Энергосистема")).edited(Editor::Choice(grids)),
        Field::new(VOLTAGES, t("Voltages", "Напряжения")).edited(Editor::Choice(voltages)),
    ]
}

impl Norms {
    /// The nominal voltage may be an assumed one.
    pub fn of(device: &dyn Device, capture: &Capture) -> Self {
        let supply = device.supply(capture);
        let nominal = supply.and_then(|_| Nominal::of(device, capture));
        Self::new(&capture.notes, nominal, supply.and_then(|supply| supply.voltages))
    }

    pub(super) fn new(notes: &Notes, nominal: Option<Nominal>, wired: Option<Voltages>) -> Self {
        let choice = |key| notes.get(key).and_then(|typed| number::parse_whole(typed));
        let is_above_low = nominal.is_some_and(|one| Class::of(one.line) != Class::Low);
        let voltages = match choice(VOLTAGES) {
            Some(1) => Voltages::Phase,
            Some(2) => Voltages::Line,
            Some(3) => Voltages::FirstPhase,
            _ => wired.unwrap_or(if is_above_low { Voltages::Line } else { Voltages::Phase }),
        };
        let edits = notes.iter().filter(|(key, _)| key.starts_with("limit."));
        Self {
            standard: if choice(STANDARD) == Some(1) { Standard::En } else { Standard::Gost },
            is_isolated: choice(GRID) == Some(1),
            voltages,
            nominal,
            edits: edits.map(|(key, typed)| (key.clone(), typed.clone())).collect(),
        }
    }

    pub fn class(&self) -> Option<Class> {
        self.nominal.map(|nominal| Class::of(nominal.line))
    }

    /// The standard, and the class of voltage if it is known.
    pub fn describe(&self) -> Text {
        let class = self.class().map(|class| class.name(self.standard));
        Text::join([&self.standard.name()].into_iter().chain(&class), ", ")
    }

    pub fn nominal_volts(&self, is_line_voltage: bool) -> Option<f64> {
        self.nominal.map(|nominal| nominal.volts(is_line_voltage))
    }

    /// How many phases are assessed.
    pub fn phases(&self) -> usize {
        if self.voltages == Voltages::FirstPhase { 1 } else { 3 }
    }

    /// `None` where there is no limit, or it depends on a nominal voltage that is not given.
    pub fn norm(&self, index: Index) -> Option<Norm> {
        if self.phases() == 1 && matches!(index, Index::NegativeSequence | Index::ZeroSequence) {
            return None;
        }
        let standard = self.standard_figures(index)?;
        let edits = Part::ALL.map(|part| parse(part, self.typed(&self.key(index, part))));
        let figures = Part::ALL.map(|part| match edits[part as usize] {
            Ok(Some(edited)) => Some(edited),
            _ => standard[part as usize],
        });
        let [usual_below, usual_above, share, always_below, always_above] = figures;
        let band = |below: Option<f64>, high| Band { low: below.map(|below| -below), high };
        let norm = Norm {
            usual: band(usual_below, usual_above),
            share: share?,
            always: band(always_below, always_above),
            is_edited: figures != standard,
            is_mistyped: edits.iter().any(Result::is_err),
        };
        (norm.usual.is_set() || norm.always.is_set()).then_some(norm)
    }

    /// `None` for the lower end of an index that has only an upper one.
    pub fn figure(&self, index: Index, part: Part) -> Option<Figure> {
        if matches!(part, Part::UsualBelow | Part::AlwaysBelow) && !index.is_two_sided() {
            return None;
        }
        let key = self.key(index, part);
        let typed = self.typed(&key);
        Some(Figure {
            standard: self.standard_figures(index)?[part as usize],
            typed: typed.to_owned(),
            edit: parse(part, typed),
            field: Field::new(key, text!("{}: {}", "{}: {}", index.name(), part.name())),
        })
    }

    /// Those of this standard and class that have something typed in.
    pub fn edited_figures(&self) -> Vec<Figure> {
        let all = Index::all().flat_map(|index| Part::ALL.map(|part| self.figure(index, part)));
        all.flatten().filter(|figure| !figure.typed.is_empty()).collect()
    }

    fn standard_figures(&self, index: Index) -> Option<Figures> {
        let class = if depends_on_class(index) { self.class()? } else { Class::Low };
        Some(self.standard.figures(index, class, self.is_isolated))
    }

    /// An edit belongs to the table that it was made in, and does not follow the user to another.
    fn key(&self, index: Index, part: Part) -> String {
        let mut words = vec!["limit", self.standard.id()];
        words.extend(self.class().filter(|_| depends_on_class(index)).map(Class::id));
        words.extend((self.is_isolated && index.is_two_sided()).then_some("isolated"));
        format!("{}.{}.{}", words.join("."), index.id(), part.id())
    }

    fn typed(&self, key: &str) -> &str {
        self.edits.get(key).map_or("", |typed| typed.trim())
    }
}

fn depends_on_class(index: Index) -> bool {
    matches!(index, Index::Voltage | Index::Distortion | Index::Harmonic(_))
}

fn parse(part: Part, typed: &str) -> Result<Option<f64>, Text> {
    if typed.is_empty() {
        return Ok(None);
    }
    let min = if part == Part::Share { 50.0 } else { 0.0 };
    Ok(Editor::Number { min, max: 100.0, step: 0.0 }.parse(typed)?.number())
}

impl Figure {
    pub fn is_edited(&self) -> bool {
        matches!(self.edit, Ok(Some(edited)) if Some(edited) != self.standard)
    }

    pub fn show_standard(&self) -> Text {
        self.standard.map_or(Text::same("—"), number::show_exact)
    }
}

impl Band {
    pub fn is_set(self) -> bool {
        self.low.is_some() || self.high.is_some()
    }

    pub fn is_below(self, value: f64) -> bool {
        self.low.is_some_and(|low| value < low - ROUNDING)
    }

    pub fn is_above(self, value: f64) -> bool {
        self.high.is_some_and(|high| value > high + ROUNDING)
    }

    pub fn excludes(self, value: f64) -> bool {
        self.is_below(value) || self.is_above(value)
    }

    pub fn map(self, convert: impl Fn(f64) -> f64) -> Self {
        Self { low: self.low.map(&convert), high: self.high.map(&convert) }
    }

    /// Where both hold.
    pub fn within(self, other: Self) -> Self {
        Self {
            low: self.low.into_iter().chain(other.low).reduce(f64::max),
            high: self.high.into_iter().chain(other.high).reduce(f64::min),
        }
    }

    pub fn show(self, figure: impl Fn(f64) -> Text) -> Text {
        match (self.low, self.high) {
            (Some(low), Some(high)) if low == -high => text!("±{}", "±{}", figure(high)),
            (Some(low), Some(high)) => text!("{}…{}", "{}…{}", figure(low), figure(high)),
            (Some(low), None) => text!("≥ {}", "≥ {}", figure(low)),
            (None, Some(high)) => text!("≤ {}", "≤ {}", figure(high)),
            (None, None) => Text::same("—"),
        }
    }
}

/// Whether a typical voltage can be of this nominal one. A secondary value is not, nor is a line
/// voltage that is held against a phase's.
pub fn fits_nominal(volts: f64, nominal: f64) -> bool {
    (0.65..=1.4).contains(&(volts / nominal))
}
