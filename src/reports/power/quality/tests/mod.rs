//! Weeks that are laid out by hand.

mod limits;
mod meter;
mod weeks;

use super::Norms;
use crate::reports::power::nominal::{Basis, Nominal};

fn norms(line_voltage: f64, notes: &[(&str, &str)]) -> Norms {
    let notes = notes.iter().map(|(key, typed)| (key.to_string(), typed.to_string())).collect();
    Norms::new(&notes, Some(Nominal::from_line(line_voltage, Basis::Typed)), None)
}

const EN: (&str, &str) = ("norm.standard", "1");
