//! A setting that the device holds as a 16-bit code, and that people read and type in a unit.
//!
//! Its value stays the code in backups, comparisons and writes, so none of those depends on a scale or on ratios.

use super::{Editor, Text, Unit, number, t, text};

const CODES: f64 = 65_536.0;

/// A side of the measuring transformers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Winding {
    #[default]
    Primary,
    Secondary,
}

impl Winding {
    fn suffix(self) -> Text {
        match self {
            Self::Primary => t("primary", "перв."),
            Self::Secondary => t("secondary", "втор."),
        }
    }
}

/// What one count of a code is worth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CodeScale {
    pub step: f64,
    pub unit: Unit,
    /// The upper half of the codes are negative, in two's complement.
    pub is_signed: bool,
    /// `None` for a quantity that passes through no transformer.
    pub winding: Option<Winding>,
}

impl CodeScale {
    pub fn value(self, code: f64) -> f64 {
        let is_negative = self.is_signed && code >= CODES / 2.0;
        self.step * if is_negative { code - CODES } else { code }
    }

    /// To a hundredth of a step or finer, so that typing it back gives the same code.
    pub fn shown(self, code: f64) -> f64 {
        let decimals = (2.0 - self.step.log10().floor()).max(0.0) as usize;
        let value = self.value(code);
        format!("{value:.decimals$}").parse().unwrap_or(value)
    }

    /// What may be typed.
    pub fn editor(self) -> Editor {
        let least = if self.is_signed { CODES / 2.0 } else { 0.0 };
        let most = (least + CODES - 1.0) % CODES;
        Editor::Number { min: self.shown(least), max: self.shown(most), step: 0.0 }
    }

    /// The nearest code. A number outside the range is refused.
    pub fn code(self, typed: &str) -> Result<f64, Text> {
        let value = self.editor().parse(typed)?.number().unwrap_or_default();
        let counts = (value / self.step).round() as i64;
        Ok(f64::from(counts as u16))
    }

    /// The code that is taken for a typed number, if it does not hold that very number.
    pub fn rounded(self, typed: &str) -> Option<f64> {
        let code = self.code(typed).ok()?;
        let wanted = number::parse(typed)?;
        let is_wanted = |held: f64| (held - wanted).abs() < 1e-6 * self.step;
        (!is_wanted(self.value(code)) && !is_wanted(self.shown(code))).then_some(code)
    }

    /// The unit, with the winding if there is one.
    pub fn symbol(self) -> Text {
        match self.winding {
            Some(winding) => text!("{} {}", "{} {}", self.unit.symbol(), winding.suffix()),
            None => self.unit.symbol(),
        }
    }

    pub fn describe(self, code: f64) -> Text {
        text!("{} {}", "{} {}", number::show_exact(self.shown(code)), self.symbol())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Conversion {
    /// What the setting is called where only its code is given.
    pub code_name: Text,
    /// The device's own scale.
    pub own: CodeScale,
    /// Only where the user's ratios have been applied.
    pub primary: Option<CodeScale>,
    /// The documents do not give the scale.
    pub is_assumed: bool,
}

impl Conversion {
    /// All that a code stands for, and the code.
    pub fn describe(&self, code: f64) -> Text {
        let scales = self.primary.into_iter().chain([self.own]);
        let values: Vec<Text> = scales.map(|scale| scale.describe(code)).collect();
        let values = Text::join(&values, " = ");
        match self.is_assumed {
            true => text!(
                "{} (code {code}, scale assumed)",
                "{} (код {code}, масштаб предполагаемый)",
                values
            ),
            false => text!("{} (code {code})", "{} (код {code})", values),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale(step: f64, is_signed: bool) -> CodeScale {
        CodeScale { step, unit: Unit::Second, is_signed, winding: None }
    }

    #[test]
    fn every_code_as_it_is_shown_is_typed_back_as_itself() {
        for scale in [scale(1.0 / 256.0, false), scale(100.0 / 11.0, false), scale(0.1, true)] {
            for code in (0..=u16::MAX).map(f64::from) {
                let shown = number::show_exact(scale.shown(code));
                assert_eq!(scale.code(shown.ru()), Ok(code));
            }
        }
    }

    #[test]
    fn a_number_between_codes_is_said_to_be_rounded_and_one_beyond_them_is_refused() {
        let delay = scale(1.0 / 256.0, false);
        let typed = ["1.5", "0.1015625", "0.10156", "0.1", "0.001"];
        let rounded = typed.map(|typed| delay.rounded(typed));
        assert_eq!(rounded, [None, None, None, Some(26.0), Some(0.0)]);
        let power = scale(0.1, true);
        assert_eq!(power.code("-0.1"), Ok(65_535.0));
        for (scale, typed) in [(delay, "256"), (delay, "-0.001"), (delay, ""), (power, "3276.8")] {
            assert!(scale.code(typed).is_err(), "{typed}");
        }
    }
}
