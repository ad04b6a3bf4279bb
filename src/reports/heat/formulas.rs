//! Heat recomputed from a record's masses, temperatures and pressures, by IAPWS-IF97.

use super::record::InputRecord;
pub use crate::drivers::tv7::enthalpy;

/// In MPa, where neither the record nor the settings give a pressure. 1 MPa changes an enthalpy by
/// under 1 kJ/kg.
pub const USUAL_PRESSURE: f64 = 0.5;

/// GJ under the record's own formula (ФРТ). `None` if it is unknown, or needs a value that the
/// record lacks.
pub fn recomputed(record: InputRecord) -> Option<f64> {
    // Named as in the formulas: each pipe's mass and enthalpy, the enthalpy of cold water, and the
    // mass drawn off.
    let m = |pipe: u8| record.number(&format!("M{pipe}"));
    let h = |pipe: u8| {
        let contract = || record.setting(&format!("pipe{pipe}.P")).number();
        let pressure =
            record.number(&format!("P{pipe}")).or_else(contract).unwrap_or(USUAL_PRESSURE);
        enthalpy(record.number(&format!("t{pipe}"))?, pressure)
    };
    let hx = || match record.number("tx").filter(|_| record.setting("tx_use").code() != Some(0)) {
        Some(cold) => enthalpy(cold, record.number("Px").unwrap_or(USUAL_PRESSURE)),
        None => Some(0.0),
    };
    let dm = || record.number("dM").or_else(|| Some(m(1)? - m(2)?));
    Some(match record.code("formula")? {
        0 => m(1)? * (h(1)? - h(2)?),
        1 => m(1)? * (h(1)? - h(2)?) + dm()? * (h(2)? - hx()?),
        2 => m(2)? * (h(1)? - h(2)?),
        3 => m(2)? * (h(1)? - h(2)?) + dm()? * (h(1)? - hx()?),
        4 => m(1)? * (h(1)? - hx()?),
        5 => m(2)? * (h(2)? - hx()?),
        6 => m(1)? * (h(1)? - hx()?) + m(2)? * (h(2)? - hx()?),
        7 => m(1)? * h(1)? - m(2)? * h(2)? - m(3)? * hx()?,
        8 => m(1)? * h(1)? - m(2)? * h(2)? - m(3)? * h(3)?,
        9 => m(1)? * (h(1)? - h(2)?) + dm()? * (h(2)? - h(3)?),
        10 => m(2)? * (h(1)? - h(2)?) + dm()? * (h(1)? - h(3)?),
        _ => return None,
    })
}

/// The meter's figure for the same. Hot water heat that it keeps apart is outside the formula.
pub fn metered(record: InputRecord) -> Option<f64> {
    record.number("Q12").or_else(|| Some(record.number("Q")? - record.number("Qg").unwrap_or(0.0)))
}
