//! Reading back a double command: which way the channel's outputs, and the inputs that tell its position, have gone.

use super::{DOUBLE_POINTS, STATES, Transducer};
use crate::device::error::if_served;
use crate::device::writing::PAUSE;
use crate::device::{Memory, Outcome, Result};
use crate::drivers::pc6806::layout::{object, point};
use crate::drivers::pc6806::scales;
use crate::model::{Verdict, t, text};

/// The values of a double point.
const OFF: u8 = 1;
const ON: u8 = 2;
/// The first look catches the pulse. The later ones are for switchgear, which takes time to move.
const LOOKS: u32 = 3;

/// Two outputs or two inputs, as their single points show them and as their double point does.
#[derive(Clone, Copy)]
struct Pair {
    singles: Option<u8>,
    double: Option<u8>,
}

/// With any flag of quality, a state may not be the contact's.
fn state(memory: &Memory, object: u32) -> Option<u8> {
    memory.get(point(object), 5).filter(|bytes| bytes[4] == 0).map(|bytes| bytes[0])
}

/// One that came as a single point counts only in the coding that its contacts settle.
fn double_state(memory: &Memory, object: u32) -> Option<u8> {
    let held = state(memory, object)?;
    match scales::Pair::sent_as_single(memory, object) {
        Some(sent) => scales::Pair::settle(memory, object..object + 1).chosen()?.state(sent),
        None => Some(held),
    }
}

impl Pair {
    fn of(memory: &Memory, first_single: u32, double: u32) -> Self {
        let both = state(memory, first_single).zip(state(memory, first_single + 1));
        Self { singles: both.map(|(off, on)| off | on << 1), double: double_state(memory, double) }
    }

    /// [`OFF`] or [`ON`], if it has gone there. The single points come first, as their coding is in no doubt.
    fn way_since(self, before: Self) -> Option<u8> {
        let way = |now: Option<u8>, before: Option<u8>| {
            now.filter(|now| matches!(*now, OFF | ON) && before != Some(*now))
        };
        way(self.singles, before.singles).or(way(self.double, before.double))
    }
}

pub struct Channel {
    number: u32,
    outputs: Pair,
    inputs: Pair,
}

impl Channel {
    /// `number` counts from 0.
    pub async fn read(device: &Transducer, number: u32) -> Result<Self> {
        if_served(device.interrogate(&[STATES, DOUBLE_POINTS]).await)?;
        let memory = &device.capture.borrow().memory;
        let outputs =
            Pair::of(memory, object::OUTPUTS + 2 * number, object::DOUBLE_OUTPUTS + number);
        let inputs = Pair::of(memory, object::INPUTS + 2 * number, object::DOUBLE_INPUTS + number);
        Ok(Self { number, outputs, inputs })
    }

    /// Inputs that are not set up as a double point may be wired to anything, and tell nothing.
    fn ways_since(&self, before: &Self) -> impl Iterator<Item = u8> + use<> {
        let position =
            self.inputs.way_since(before.inputs).filter(|_| before.inputs.double.is_some());
        self.outputs.way_since(before.outputs).into_iter().chain(position)
    }

    /// Judges a command that was sent since the channel was read.
    pub async fn judge(&self, device: &Transducer, on: bool, sent: Result<()>) -> Outcome {
        let meant = if on { ON } else { OFF };
        let mut shown = Ok(false);
        for look in 0..LOOKS {
            if look > 0 {
                device.master.station.link.clock().sleep(PAUSE).await;
            }
            match Self::read(device, self.number).await {
                Ok(now) if now.ways_since(self).any(|way| way != meant) => return other_way(on),
                Ok(now) if now.ways_since(self).next().is_some() => shown = Ok(true),
                Ok(_) => {}
                Err(error) => {
                    shown = if shown == Ok(true) { shown } else { Err(error) };
                    break;
                }
            }
        }
        let excuse = t(
            "The device acknowledged it, but no pulse or change of position was seen. Check which way it has switched.",
            "Прибор принял команду, но ни импульса, ни смены положения не видно. Проверьте, в какую сторону он переключил.",
        );
        Outcome::judge_excused(sent, shown, Some(excuse))
    }
}

fn other_way(on: bool) -> Outcome {
    let what = match on {
        true => t("it was told On, and switched OFF", "по команде «Включить» он ОТКЛЮЧИЛ"),
        false => t("it was told Off, and switched ON", "по команде «Отключить» он ВКЛЮЧИЛ"),
    };
    let remark = text!(
        "The device switched the other way: {}. Check the switchgear, and do not use double commands with this device.",
        "Прибор переключил в обратную сторону: {}. Проверьте коммутационный аппарат и не подавайте этому прибору двухэлементные команды.",
        what
    );
    Outcome(Verdict::Wrong, remark)
}
