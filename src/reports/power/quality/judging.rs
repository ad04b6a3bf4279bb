//! The arithmetic of one index on one phase, and the rule that gives its result.

use super::norms::{Band, Norm};
use crate::model::plot::bounds;
use crate::model::{Level, Text, t};

/// With more of the week flagged than this, in per cent, what is left does not stand for it.
const MOST_FLAGGED: usize = 5;

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Compliance {
    Pass,
    NotEnoughData,
    Fail,
}

/// What one interval gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sample {
    Valid(f64),
    Flagged,
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Statistics {
    pub valid: usize,
    pub flagged: usize,
    pub missing: usize,
    /// 95 % of the valid values are no further from zero than this one.
    pub at_95: Option<f64>,
    /// The least and the greatest.
    pub extremes: Option<(f64, f64)>,
    pub outside_usual: usize,
    pub outside_always: usize,
    pub outside_either: usize,
}

impl Compliance {
    /// Names it in page hooks.
    pub fn id(self) -> &'static str {
        ["pass", "not-enough-data", "fail"][self as usize]
    }

    pub fn name(self) -> Text {
        match self {
            Self::Pass => t("pass", "в норме"),
            Self::NotEnoughData => t("not enough data", "мало данных"),
            Self::Fail => t("FAIL", "ВНЕ НОРМЫ"),
        }
    }

    pub fn level(self) -> Level {
        [Level::Good, Level::Warning, Level::Fault][self as usize]
    }
}

impl Sample {
    pub fn value(self) -> Option<f64> {
        if let Self::Valid(value) = self { Some(value) } else { None }
    }
}

impl Statistics {
    pub fn of(samples: &[Sample], norm: &Norm) -> Self {
        let mut values: Vec<f64> = samples.iter().filter_map(|sample| sample.value()).collect();
        values.sort_by(|a, b| a.abs().total_cmp(&b.abs()).then(a.total_cmp(b)));
        let count = |kind: Sample| samples.iter().filter(|sample| **sample == kind).count();
        let outside = |band: Band| values.iter().filter(|value| band.excludes(**value)).count();
        let rank = (95 * values.len()).div_ceil(100);
        Self {
            valid: values.len(),
            flagged: count(Sample::Flagged),
            missing: count(Sample::Missing),
            at_95: rank.checked_sub(1).map(|place| values[place]),
            extremes: bounds(values.iter().copied()),
            outside_usual: outside(norm.usual),
            outside_always: outside(norm.always),
            outside_either: outside(norm.usual.within(norm.always)),
        }
    }

    /// A week with holes fails only if it would whatever they held, and never passes.
    pub fn compliance(&self, norm: &Norm) -> Compliance {
        let allowed = (100.0 - norm.share) * (self.valid + self.missing) as f64 / 100.0;
        if self.outside_always > 0 || self.outside_usual as f64 > allowed + 1e-9 {
            Compliance::Fail
        } else if self.missing > 0 || self.valid == 0 || self.is_overflagged() {
            Compliance::NotEnoughData
        } else {
            Compliance::Pass
        }
    }

    pub fn total(&self) -> usize {
        self.valid + self.flagged + self.missing
    }

    pub fn is_overflagged(&self) -> bool {
        100 * self.flagged > MOST_FLAGGED * self.total()
    }

    /// In per cent of the valid intervals.
    pub fn share_of(&self, count: usize) -> Option<f64> {
        (self.valid > 0).then(|| 100.0 * count as f64 / self.valid as f64)
    }
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
