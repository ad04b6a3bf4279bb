//! What is better seen than read.

use super::plot::{Axis, Curve, Plot};
use super::{Civil, Text, Unit, t};

#[derive(Clone, Debug, PartialEq)]
pub enum Picture {
    Plot(Plot),
    Phasors { arrows: Vec<Phasor>, note: Text },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Phasor {
    pub label: Text,
    /// 0-2, for its colour.
    pub phase: usize,
    pub size: f64,
    pub unit: Unit,
    /// Counter-clockwise: a lag is negative.
    pub degrees: f64,
}

/// Samples around an event.
#[derive(Clone, Debug, PartialEq)]
pub struct Waveform {
    pub title: Text,
    pub trigger: Civil,
    /// How many samples come before the trigger.
    pub lead: usize,
    /// Of the supply, in Hz.
    pub frequency: f64,
    pub samples_per_cycle: u32,
    pub channels: Vec<Channel>,
    /// What is not known about the samples.
    pub caveat: Text,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    /// Names it in exports, so it never changes.
    pub name: &'static str,
    /// What it is called on screen.
    pub label: &'static str,
    pub is_current: bool,
    /// As the device gave them.
    pub samples: Vec<i16>,
}

impl Waveform {
    /// Samples a second.
    pub fn rate(&self) -> f64 {
        self.frequency * f64::from(self.samples_per_cycle)
    }

    /// The voltages, then the currents, against milliseconds from the trigger.
    pub fn plots(&self) -> [Plot; 2] {
        [self.plot(t("Voltage", "Напряжение"), false), self.plot(t("Current", "Ток"), true)]
    }

    fn plot(&self, title: Text, of_currents: bool) -> Plot {
        let channels = self.channels.iter().filter(|channel| channel.is_current == of_currents);
        let curves = channels.map(|channel| self.curve(channel)).collect();
        Plot::new(title, Unit::Raw, 0, Axis::Measure(Unit::Millisecond), curves)
    }

    fn curve(&self, channel: &Channel) -> Curve {
        let milliseconds = |place: usize| (place as f64 - self.lead as f64) * 1000.0 / self.rate();
        let samples = channel.samples.iter().enumerate();
        let points = samples.map(|(place, sample)| (milliseconds(place), f64::from(*sample)));
        Curve::new(Text::same(channel.label), points.collect())
    }
}
