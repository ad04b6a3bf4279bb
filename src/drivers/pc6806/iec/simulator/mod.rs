//! A simulated transducer on IEC 101, with the departures from the standard that its document describes.

mod files;
mod reports;

use super::{common_address, objects_of, place};
use crate::device::Connection;
use crate::device::simulator::{Receiver, Simulator, own_line};
use crate::drivers::pc6806::demo_model::DemoModel;
use crate::drivers::pc6806::journals::Journal;
use crate::drivers::pc6806::layout::*;
use crate::drivers::pc6806::settings::{APERTURE, PERIODIC_FLAG};
use crate::drivers::pc6806::spontaneous::MEASURED;
use crate::link::Line;
use crate::model::{Civil, time};
use crate::protocol::iec101::asdu::{self, *};
use crate::protocol::iec101::frame::*;
use crate::protocol::iec101::{Sizes, number, time as cp56};
use std::collections::{BTreeMap, VecDeque};

pub struct Simulated {
    demo_model: DemoModel,
    line: Line,
    sizes: Sizes,
    /// `None` where it is the link address.
    common: Option<u16>,
    receiver: Receiver,
    /// The 16-bit settings, by object.
    settings: BTreeMap<u32, u32>,
    /// The count bit of the last counted frame, and what answered it.
    last: Option<(u8, Vec<u8>)>,
    events: VecDeque<Asdu>,
    answers: VecDeque<Asdu>,
    selected: Option<Asdu>,
    /// What each object was when it was last reported, and the second of the last look.
    reported: BTreeMap<u32, u32>,
    looked: f64,
    file: Vec<Vec<u8>>,
    /// What remains of the section.
    segments: VecDeque<Asdu>,
    is_sending: bool,
}

impl Simulated {
    pub fn new(connection: &Connection, now: Civil) -> Self {
        let mut settings: BTreeMap<u32, u32> = MEASURED
            .iter()
            .flat_map(|(at, _)| [(at + APERTURE, 0), (at + PERIODIC_FLAG, 0)])
            .collect();
        settings.extend(
            (0x800..)
                .zip([connection.address, 2, 1, 10, 30])
                .chain((0x810..).zip([30, 35, 37, 1, 11, 15, 0, 0, 0, 0])),
        );
        settings.extend([(0x203 + APERTURE, 25), (0x280 + PERIODIC_FLAG, 1)]);
        Self {
            demo_model: DemoModel::new(now),
            line: own_line(connection),
            sizes: connection.sizes(),
            common: Some(common_address(connection))
                .filter(|common| u32::from(*common) != connection.address),
            receiver: Receiver::default(),
            settings,
            last: None,
            events: VecDeque::new(),
            answers: VecDeque::new(),
            selected: None,
            reported: BTreeMap::new(),
            looked: 0.0,
            file: Vec::new(),
            segments: VecDeque::new(),
            is_sending: false,
        }
    }

    fn asdu(&self, kind: u8, cause: u8, object: u32, element: &[u8]) -> Asdu {
        Asdu::new(
            kind,
            cause,
            self.common.unwrap_or(self.settings[&object::ADDRESS] as u16),
            object,
            element,
        )
    }

    /// `None` refuses it as an unknown object.
    fn command(&mut self, request: &Asdu, now: f64) -> Option<()> {
        let Object { address, element } = request.objects.first()?;
        let mut confirmation = Asdu { cause: CONFIRMATION, ..request.clone() };
        let qualifier = *element.last()?;
        let needs_selection = matches!(request.kind, SINGLE_COMMAND | DOUBLE_COMMAND | SET_VALUE);
        if needs_selection && qualifier & 0x80 != 0 {
            let is_known = match request.kind {
                SINGLE_COMMAND => matches!(*address, RUNNING | 0x12C0..0x12C4),
                DOUBLE_COMMAND => {
                    (0x12F0..0x12F0 + self.settings[&object::DOUBLE_OUTPUT_COUNT]).contains(address)
                }
                _ => *address < APERTURE && self.settings.contains_key(address),
            };
            is_known.then_some(())?;
            let mut expected = request.clone();
            expected.objects[0].element[element.len() - 1] &= 0x7F;
            self.selected = Some(expected);
        } else {
            (!needs_selection || self.selected.take().as_ref() == Some(request)).then_some(())?;
            match (request.kind, *address) {
                (SINGLE_COMMAND, RUNNING) => self.demo_model.run_profile(qualifier & 1 == 1, now),
                (SINGLE_COMMAND, 0x12C0..0x12C4) => {
                    let steady = if qualifier & 1 == 1 { f64::INFINITY } else { 0.0 };
                    self.demo_model.switch(
                        *address as usize - 0x12C0,
                        *[1.0, 1.0, 5.0, steady].get(usize::from(qualifier >> 2))?,
                        now,
                    );
                }
                (DOUBLE_COMMAND, 0x12F0..0x12F2) => self.demo_model.switch(
                    2 * (*address as usize - 0x12F0) + usize::from(qualifier & 3 == 2),
                    1.0,
                    now,
                ),
                (SET_VALUE, ..APERTURE) | (PARAMETER, APERTURE..) => {
                    *self.settings.get_mut(address)? = number(&element[..2])
                }
                (SET_BITS, 0x840..0x844 | 0x860..0x880 | 0x890..0x898) => {
                    self.demo_model.memory.put(place(*address).start, element);
                    object::PROFILE
                        .contains(address)
                        .then(|| self.demo_model.clear(Journal::Profile, now));
                }
                (asdu::CLOCK, _) => {
                    self.demo_model.drift += time::seconds(cp56::decode(element)?) - now;
                    confirmation.objects[0].element = cp56::encode(time::from_seconds(now)).into();
                }
                _ => return None,
            }
        }
        self.answers.push_back(confirmation);
        Some(())
    }

    /// Takes a request, or gives the cause for refusing it.
    fn take(&mut self, request: &Asdu, now: f64) -> Result<(), u8> {
        self.is_sending = false;
        match (request.kind, request.element()) {
            _ if request.common != self.asdu(0, 0, 0, &[]).common => return Err(UNKNOWN_COMMON),
            (INTERROGATE, [INTERROGATED]) => self.survey(request, 0..0x2000, INTERROGATED, now),
            (INTERROGATE, &[qualifier @ (21..=25 | 36)]) => {
                self.survey(request, objects_of(qualifier - INTERROGATED), qualifier, now)
            }
            (INTERROGATE_COUNTERS, &[group @ 1..=2]) => self.survey(
                request,
                if group == 1 { object::ENERGIES } else { object::PULSES },
                37 + group,
                now,
            ),
            (READ, _) => self.answers.push_front(
                request
                    .objects
                    .first()
                    .and_then(|object| self.read(object.address, now))
                    .ok_or(UNKNOWN_OBJECT)?,
            ),
            (CALL | ACKNOWLEDGE, _) => self.transfer(request, now).ok_or(UNKNOWN_OBJECT)?,
            (
                SINGLE_COMMAND | DOUBLE_COMMAND | SET_VALUE | SET_BITS | asdu::CLOCK | PARAMETER,
                _,
            ) => self.command(request, now).ok_or(UNKNOWN_OBJECT)?,
            (INTERROGATE | INTERROGATE_COUNTERS, _) => return Err(UNKNOWN_OBJECT),
            _ => return Err(UNKNOWN_TYPE),
        }
        Ok(())
    }

    fn answer(&mut self, function: u8, request: Option<Asdu>, now: f64) -> (u8, Option<Asdu>) {
        if let Some(request) = request
            && let Err(cause) = self.take(&request, now)
        {
            return (
                if function == SEND { NACK } else { NO_DATA },
                Some(Asdu { cause, negative: true, ..request }),
            );
        }
        let data = match function {
            RESET_LINK => {
                self.last = None;
                self.answers = VecDeque::new();
                self.is_sending = false;
                return (ACK, None);
            }
            SEND => return (ACK, None),
            ASK_STATUS => return (STATUS, None),
            POLL_URGENT => self.events.pop_front(),
            POLL => self
                .answers
                .pop_front()
                .or_else(|| self.is_sending.then(|| self.segments.pop_front())?)
                .or_else(|| self.events.pop_front()),
            _ => return (NOT_PROVIDED, None),
        };
        (if data.is_some() { DATA } else { NO_DATA }, data)
    }
}

impl Simulator for Simulated {
    fn line(&self) -> Line {
        self.line
    }

    fn receive(&mut self, bytes: &[u8], now: Civil) -> Vec<u8> {
        let sizes = self.sizes;
        let now = time::seconds(now) + self.demo_model.drift;
        let addressed = |bytes: &[u8]| {
            Frame::cut(bytes, sizes.link)
                .and_then(|frame| (frame != Frame::Single).then_some(frame))
        };
        let Some(Frame::Addressed { control, address, asdu }) =
            self.receiver.take(bytes, addressed)
        else {
            return Vec::new();
        };
        if control & FROM_MASTER == 0 || u32::from(address) != self.settings[&object::ADDRESS] {
            return Vec::new();
        }
        if let Some((_, reply)) =
            self.last.as_ref().filter(|(count, _)| control & FCV != 0 && *count == control & FCB)
        {
            return reply.clone();
        }
        self.demo_model.advance(now);
        self.queue_events(now);
        let (function, asdu) = self.answer(control & 0x0F, Asdu::decode(&asdu, sizes), now);
        let urgent = if self.events.is_empty() { 0 } else { ACD };
        let asdu = asdu.map_or(Vec::new(), |asdu| asdu.encode(sizes));
        let reply =
            Frame::Addressed { control: function | urgent, address, asdu }.encode(sizes.link);
        if control & FCV != 0 {
            self.last = Some((control & FCB, reply.clone()));
        }
        reply
    }
}
