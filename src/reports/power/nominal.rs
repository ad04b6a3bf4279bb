//! The nominal voltage, which the user gives and every percentage of voltage is taken of.

use crate::device::{Capture, Device, PageKind};
use crate::model::{Editor, EventVoltage, Field, Page, Text, Unit, number, t, text};
use std::ops::RangeInclusive;

/// The keys of the two notes. Either is enough.
pub const PHASE: &str = "nominal.phase";
pub const LINE: &str = "nominal.line";

/// Low voltages whose phase and line values are both rounded, so that they are not quite √3 apart.
const PAIRS: [(f64, f64); 6] = [
    (127.0, 220.0),
    (220.0, 380.0),
    (230.0, 400.0),
    (240.0, 415.0),
    (380.0, 660.0),
    (400.0, 690.0),
];
/// The standard line voltages.
const LEVELS: [f64; 12] =
    [100.0, 220.0, 380.0, 400.0, 660.0, 3e3, 6e3, 10e3, 20e3, 35e3, 110e3, 220e3];
/// Those that a measurement alone never suggests, or a sagging 400 V would pass for them.
const OLD_LEVELS: [f64; 2] = [220.0, 380.0];
/// Where a supply in trouble may be, in per cent of its nominal.
const TROUBLED: RangeInclusive<f64> = 55.0..=125.0;
/// How far a sound supply may be from its nominal, as a share.
const NEAR: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Typed,
    /// Assumed from the primary rating of the voltage transformer or input.
    Rating,
    /// Assumed as the standard voltage that is nearest to the measured one.
    Measured,
}

/// In primary volts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nominal {
    /// From a phase to the neutral.
    pub phase: f64,
    /// Between two phases.
    pub line: f64,
    pub basis: Basis,
}

/// The notes to type it in, for `NoteFields`.
pub fn fields() -> Vec<Field> {
    let names = [
        (PHASE, t("Nominal phase voltage", "Номинальное фазное напряжение")),
        (LINE, t("Nominal line voltage", "Номинальное линейное напряжение")),
    ];
    let editor = Editor::Number { min: 20.0, max: 1e6, step: 0.0 };
    let field = |(key, name)| Field::new(key, name).with_unit(Unit::Volt, 0).edited(editor.clone());
    names.map(field).into()
}

impl Nominal {
    /// As typed, or else a suggestion. `None` if nothing is typed and nothing suggests one.
    pub fn of(device: &dyn Device, capture: &Capture) -> Option<Self> {
        Self::typed(capture).or_else(|| Self::suggested(device, capture))
    }

    pub fn typed(capture: &Capture) -> Option<Self> {
        let note = |key| {
            let field = fields().into_iter().find(|field| field.key == key)?;
            field.editor?.parse(capture.notes.get(key)?).ok()?.number()
        };
        match (note(PHASE), note(LINE)) {
            (Some(phase), Some(line)) => Some(Self { phase, line, basis: Basis::Typed }),
            (Some(phase), None) => Some(Self::from_phase(phase, Basis::Typed)),
            (None, line) => Some(Self::from_line(line?, Basis::Typed)),
        }
    }

    pub fn from_phase(phase: f64, basis: Basis) -> Self {
        let pair = PAIRS.iter().find(|pair| pair.0 == phase);
        Self { phase, line: pair.map_or(phase * 3f64.sqrt(), |pair| pair.1), basis }
    }

    pub fn from_line(line: f64, basis: Basis) -> Self {
        let pair = PAIRS.iter().find(|pair| pair.1 == line);
        Self { phase: pair.map_or(line / 3f64.sqrt(), |pair| pair.0), line, basis }
    }

    fn suggested(device: &dyn Device, capture: &Capture) -> Option<Self> {
        let rating = rating(device, capture);
        let Some(measured) = measured(device, capture) else {
            let standard = rating.filter(|rating| LEVELS.contains(rating));
            return Some(Self::from_line(standard?, Basis::Rating));
        };
        let misfit = |nominal: &Self| (nominal.percent(measured) / 100.0 - 1.0).abs();
        let rated = rating.into_iter().flat_map(|volts| {
            [Self::from_line(volts, Basis::Rating), Self::from_phase(volts, Basis::Rating)]
        });
        let levels = LEVELS.into_iter().filter(|line| !OLD_LEVELS.contains(line));
        let levels = levels.map(|line| Self::from_line(line, Basis::Measured));
        let may_fit = |nominal: &Self| TROUBLED.contains(&nominal.percent(measured));
        let nearest = levels.filter(may_fit).min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        let sound = rated.chain(nearest).find(|nominal| misfit(nominal) <= NEAR);
        let as_rated = rating.map(|volts| Self::from_line(volts, Basis::Rating)).filter(may_fit);
        sound.or(as_rated).or(nearest)
    }

    pub fn is_assumed(self) -> bool {
        self.basis != Basis::Typed
    }

    pub fn volts(self, is_line: bool) -> f64 {
        if is_line { self.line } else { self.phase }
    }

    /// A voltage in per cent of the nominal of its own kind.
    pub fn percent(self, voltage: EventVoltage) -> f64 {
        100.0 * voltage.volts / self.volts(voltage.is_line)
    }

    /// Both voltages, and where they come from unless they were typed.
    pub fn describe(self) -> Text {
        let show = |volts: f64| number::show_exact((volts * 10.0).round() / 10.0);
        let basis = match self.basis {
            Basis::Typed => Text::default(),
            Basis::Rating => t(" (assumed from the rating)", " (принято по номиналу входа)"),
            Basis::Measured => t(" (assumed from the measured)", " (принято по измеренному)"),
        };
        text!(
            "{} V phase, {} V line{}",
            "{} В фазное, {} В линейное{}",
            show(self.phase),
            show(self.line),
            basis
        )
    }

    /// Why what was typed may be a slip.
    pub fn doubt(self, device: &dyn Device, capture: &Capture) -> Option<Text> {
        if (self.line / self.phase / 3f64.sqrt() - 1.0).abs() > 0.02 {
            return Some(t(
                "The nominal line voltage is not √3 times the phase voltage. One of them is enough.",
                "Номинальное линейное напряжение не равно фазному, умноженному на √3. Достаточно указать одно из них.",
            ));
        }
        let percent = self.percent(measured(device, capture)?);
        ((percent / 100.0 - 1.0).abs() > 2.0 * NEAR).then(|| {
            text!(
                "The voltage last measured is {} % of the nominal. Check that the nominal is in volts, and that phase and line are not mixed up.",
                "Последнее измеренное напряжение — {} % номинального. Проверьте, что номинал указан в вольтах и что фазное не перепутано с линейным.",
                number::show(percent, 0)
            )
        })
    }
}

/// The overview's highest voltage, which a lost phase does not lower. Line voltages go first, as a
/// device with no neutral has no others.
fn measured(device: &dyn Device, capture: &Capture) -> Option<EventVoltage> {
    let overview = device.page(device.about().pages.first()?.id, capture);
    let highest = |keys: [&str; 6], is_line| {
        let volts = keys.iter().filter_map(|key| overview.value(key).number()).reduce(f64::max)?;
        (volts > 20.0).then_some(EventVoltage { volts, is_line })
    };
    let phase = highest(["U1", "U2", "U3", "Ua", "Ub", "Uc"], false);
    let line = highest(["U12", "U23", "U31", "Uab", "Ubc", "Uca"], true);
    // On a single phase, a "line" voltage is only that phase against an idle input.
    let is_between_phases = |line: &EventVoltage| {
        phase.is_none_or(|phase| (line.volts / phase.volts - 1.0).abs() > 0.2)
    };
    line.filter(is_between_phases).or(phase)
}

/// The voltage transformer's primary rating, from the notes or the settings.
fn rating(device: &dyn Device, capture: &Capture) -> Option<f64> {
    const KEY: &str = "pt.primary";
    let noted = capture.notes.get(KEY).and_then(|typed| number::parse(typed));
    let set = |id| Page::read(&device.settings(id, &capture.memory), &capture.memory).value(KEY);
    let mut pages = device.about().pages_of(PageKind::Settings);
    noted.or_else(|| pages.find_map(|page| set(page.id).number())).filter(|volts| *volts > 0.0)
}
