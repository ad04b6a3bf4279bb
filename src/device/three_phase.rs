//! What a three-phase meter measures at its inputs, from which its wiring can be judged.

use crate::model::{Field, Page};
use std::sync::Arc;

/// One measuring element: a voltage input and its current input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Element {
    pub voltage: f64,
    /// Against the next element's.
    pub line_voltage: Option<f64>,
    pub current: f64,
    pub active: f64,
    /// Positive where the current lags.
    pub reactive: f64,
    /// Between its voltage and its current, in degrees, where the device gives that too. Its sign
    /// is not known.
    pub angle: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    FourWire,
    ThreeWire,
    SinglePhase,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ThreePhase {
    /// What follows `U` and `I` in the names of its inputs.
    pub names: [&'static str; 3],
    /// Absent if any of their values is unread, or is flagged by the device.
    pub elements: Option<[Element; 3]>,
    /// That of an element's active power.
    pub power: Option<Arc<Field>>,
    /// In the units of the elements.
    pub rated_current: Option<f64>,
    /// As the device is set, if it has such a setting.
    pub scheme: Option<Scheme>,
    /// The device's own verdict, if it gives one.
    pub is_sequence_reversed: Option<bool>,
}

impl ThreePhase {
    /// From a page that has the usual keys of [`super::electrical`], with these phases and pairs.
    pub fn on_page(page: &Page, names: [&'static str; 3], pairs: [&str; 3]) -> Self {
        let reading = |key: String| page.readings().find(|reading| reading.field.key == key);
        let sound = |key: String| {
            let cell = &reading(key)?.cell;
            cell.value.number().filter(|_| cell.mark.is_none())
        };
        let element = |place: usize| {
            let own = |letter: &str| sound(format!("{letter}{}", names[place]));
            Some(Element {
                voltage: own("U")?,
                line_voltage: sound(format!("U{}", pairs[place])),
                current: own("I")?,
                active: own("P")?,
                reactive: own("Q")?,
                angle: None,
            })
        };
        let all = || Some([element(0)?, element(1)?, element(2)?]);
        Self {
            names,
            elements: all(),
            power: reading(format!("P{}", names[0])).map(|reading| reading.field.clone()),
            rated_current: None,
            scheme: None,
            is_sequence_reversed: None,
        }
    }
}
