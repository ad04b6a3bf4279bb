//! What the meter's inputs measure, for the wiring check.

use super::layout::{PAIRS, PHASES, ratios};
use super::setup::Wiring;
use crate::device::Memory;
use crate::device::three_phase::{Scheme, ThreePhase};
use crate::model::Page;

pub fn of(overview: &Page, memory: &Memory) -> ThreePhase {
    let mut inputs = ThreePhase::on_page(overview, PHASES, PAIRS);
    inputs.rated_current = ratios(memory).map(|ratios| ratios.current.0);
    inputs.is_sequence_reversed = overview.value("alarms").code().map(|bits| bits & 1 == 1);
    inputs.scheme = Wiring::of(memory).map(|wiring| match wiring {
        Wiring::FourWire => Scheme::FourWire,
        Wiring::ThreeWire => Scheme::ThreeWire,
        Wiring::SinglePhase => Scheme::SinglePhase,
    });
    let angle = |letter, phase| overview.value(&format!("angle.{letter}{phase}")).number();
    // A meter that works out no angles leaves them all alike.
    if angle("U", PHASES[0]) != angle("U", PHASES[1]) {
        for (element, phase) in inputs.elements.iter_mut().flatten().zip(PHASES) {
            let both = angle("I", phase).zip(angle("U", phase));
            element.angle = both.map(|(of_current, of_voltage)| of_current - of_voltage);
        }
    }
    inputs
}
