//! The wiring check of a three-phase meter.

use super::Source;
use crate::model::{Field, Page, Text};
use crate::reports::power::wiring::load::{self, Load};
use crate::reports::power::wiring::{self, WiringCheck};
use std::rc::Rc;

impl Source {
    /// `None` for another kind of device, and before anything is read.
    pub fn check_wiring(&self, overview: &Page) -> Option<WiringCheck> {
        let inputs = self.device.three_phase(overview, &self.capture())?;
        overview.has_values().then(|| wiring::check(&inputs, self.assumed_load()))
    }

    pub fn assumed_load(&self) -> Load {
        Load::named(&self.note(load::NOTE))
    }

    pub fn assume_load(self: &Rc<Self>, load: Load) {
        self.set_note(&Field::new(load::NOTE, Text::default()), load.id().into());
    }
}
