//! The scales that the document leaves open, settled by what the meter says twice.

use super::layout::ratios;
use crate::device::Memory;
use crate::device::settle::{Settled, misfit, settle};
use crate::model::{Field, Level, Notice, Page, Unit, Value, t};
use std::sync::Arc;

/// The unbalance of `U` or `I` as it was sent, and in per cent by the sequences beside it.
pub fn unbalance(page: &Page, letter: &str) -> Option<(f64, f64)> {
    let value = |name| page.value(&format!("{letter}.{name}")).number();
    let positive = value("positive").filter(|positive| *positive > 0.0)?;
    Some((value("unbalance")?, 100.0 * value("negative")? / positive))
}

/// How many per cent a unit of the unbalance is.
pub fn unbalance_scale((sent, percent): (f64, f64)) -> Settled<f64> {
    settle(&[1.0, 100.0], |scale| Some(misfit(sent * scale, percent, 0.1 * percent)))
}

/// Gives each unbalance in per cent where its sequences settle that. Any other stays raw.
pub fn settle_unbalance(page: &mut Page) {
    for letter in ["U", "I"] {
        let Some(pair @ (sent, _)) = unbalance(page, letter) else { continue };
        let Settled::As(scale) = unbalance_scale(pair) else { continue };
        let key = format!("{letter}.unbalance");
        for reading in page.readings_mut().filter(|reading| reading.field.key == key) {
            reading.field = Arc::new(Field::clone(&reading.field).with_unit(Unit::Percent, 2));
            reading.cell.value = Value::Number(sent * scale);
        }
    }
}

/// Whether the overview's voltage is near the transformer's primary rating, and not its secondary.
pub fn is_primary(overview: &Page, memory: &Memory) -> Settled<bool> {
    settle(&[true, false], |is_primary| {
        let (primary, secondary) = ratios(memory)?.voltage;
        let rating = if is_primary { primary } else { secondary };
        // The rating may be of the line voltage or of the phase's.
        let off = |key| Some(misfit(overview.value(key).number()?, rating, 0.15 * rating));
        Some(off("U12")?.min(off("U1")?))
    })
}

pub fn secondary_warning(overview: &Page, memory: &Memory) -> Option<Notice> {
    (is_primary(overview, memory) == Settled::As(false)).then(|| {
        Level::Warning.says(t(
            "The voltage is near the transformer's secondary rating, so these values may be secondary. Compare them with the meter's display.",
            "Напряжение близко к вторичному номиналу трансформатора, поэтому значения могут быть вторичными. Сверьте их с дисплеем прибора.",
        ))
    })
}
