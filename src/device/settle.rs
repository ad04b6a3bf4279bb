//! Choosing among the scales or codings that a document leaves open, by what the device says twice.

use crate::model::{Cell, Mark, Value, t};

/// A candidate is ruled out only when it is this many tolerances from the evidence.
const CLEAR_MISS: f64 = 2.0;

pub static ASSUMED: Mark = Mark {
    sign: "*",
    meaning: t(
        "the scale or coding is assumed: the device's other values do not confirm it",
        "масштаб или кодировка приняты по предположению: другие значения прибора их не подтверждают",
    ),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Settled<C> {
    /// This one fits, and every other is clearly out.
    As(C),
    /// There is no evidence, or it does not tell the candidates apart.
    Unclear,
    NoneFits,
}

impl<C> Settled<C> {
    pub fn chosen(self) -> Option<C> {
        match self {
            Self::As(candidate) => Some(candidate),
            _ => None,
        }
    }
}

/// How many tolerances lie between two numbers.
pub fn misfit(found: f64, expected: f64, tolerance: f64) -> f64 {
    if found == expected { 0.0 } else { (found - expected).abs() / tolerance }
}

/// `misfit_of` gives a candidate's worst [`misfit`] with the evidence, or `None` if there is no evidence.
pub fn settle<C: Copy>(candidates: &[C], misfit_of: impl Fn(C) -> Option<f64>) -> Settled<C> {
    let mut standing = Vec::new();
    for &candidate in candidates {
        match misfit_of(candidate).filter(|misfit| !misfit.is_nan()) {
            None => return Settled::Unclear,
            Some(misfit) if misfit <= CLEAR_MISS => standing.push((candidate, misfit)),
            Some(_) => {}
        }
    }
    match standing[..] {
        [] => Settled::NoneFits,
        [(only, misfit)] if misfit <= 1.0 => Settled::As(only),
        _ => Settled::Unclear,
    }
}

/// Marks a value as assumed, unless the device has a remark of its own on it.
pub fn mark_assumed(cell: &mut Cell) {
    if cell.value != Value::Absent {
        cell.mark = cell.mark.or(Some(&ASSUMED));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_decides_only_when_one_fits_and_the_others_are_clearly_out() {
        let among = |candidates: &[i32]| {
            settle(candidates, |candidate| Some(misfit(candidate.into(), 100.0, 10.0)))
        };
        assert_eq!(among(&[10, 105, 1000]), Settled::As(105));
        assert_eq!(among(&[95, 105]), Settled::Unclear);
        assert_eq!(among(&[100, 115]), Settled::Unclear);
        assert_eq!(among(&[10, 115]), Settled::Unclear);
        assert_eq!(among(&[10, 1000]), Settled::NoneFits);
        assert_eq!(settle(&[1], |_| None), Settled::Unclear);
        assert_eq!(settle(&[1], |_| Some(f64::NAN)), Settled::Unclear);
    }
}
