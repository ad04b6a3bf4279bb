//! The enthalpy of water, and the check of the meter's units against it.

use super::values::{CURRENT_VALUES, Scope};
use crate::model::Cell;

/// Where a pipe has no pressure. Over the meter's range it moves the enthalpy by less than [`SLACK`].
const USUAL_PRESSURE: f64 = 0.6;
/// How far the meter's enthalpy may be from ours: a share of it, and GJ/t. Any other unit is off four times or more.
const TOLERANCE: f64 = 0.05;
const SLACK: f64 = 0.003;

/// GJ/t of liquid water at `t` °C and `p` MPa. A pressure at which it would boil is a sensor's
/// fault, not steam.
pub fn enthalpy(t: f64, p: f64) -> Option<f64> {
    (0.0..=300.0).contains(&t).then(|| {
        let boiling = seuif97::tx(t.max(0.01), 0.0, seuif97::OP);
        seuif97::pt(p.clamp(boiling * 1.001, 100.0), t, seuif97::OH) / 1000.0
    })
}

/// Whether the current values show some pipe's enthalpy not to be in GJ/t.
pub fn contradicts_units(cells: &[Cell]) -> bool {
    (0..6).any(|pipe| is_contradicted(cells, pipe) == Some(true))
}

/// `None` where the pipe cannot tell: during a fault the meter may count by a contract temperature.
fn is_contradicted(cells: &[Cell], pipe: usize) -> Option<bool> {
    let (sent, expected) = sent_and_expected(cells, pipe)?;
    Some((sent - expected).abs() > TOLERANCE * expected + SLACK)
}

/// A pipe's enthalpy as the meter sent it, and in GJ/t by its temperature.
pub fn sent_and_expected(cells: &[Cell], pipe: usize) -> Option<(f64, f64)> {
    let sound = |quantity: &str| {
        let key = format!(".{quantity}{}", pipe % 3 + 1);
        let mut points = CURRENT_VALUES.points.iter().zip(cells);
        let (_, cell) = points.find(|(point, _)| {
            point.scope == Scope::Pipe(pipe) && point.row.key().ends_with(&key)
        })?;
        cell.value.number().filter(|number| *number != 0.0 && cell.mark.is_none())
    };
    let expected = enthalpy(sound("t")?, sound("P").unwrap_or(USUAL_PRESSURE))?;
    Some((sound("h")?, expected))
}
