//! What the simulated transducer reports, asked and unasked.

use super::Simulated;
use crate::device::map::Row;
use crate::drivers::pc6806::demo_model::SERIAL;
use crate::drivers::pc6806::iec::place;
use crate::drivers::pc6806::layout::RUNNING;
use crate::drivers::pc6806::settings::{APERTURE, PERIODIC_FLAG};
use crate::drivers::pc6806::spontaneous::OBJECTS;
use crate::model::time;
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::{number, time as cp56};
use std::collections::BTreeMap;
use std::ops::Range;

const MOST_EVENTS: usize = 100;

impl Simulated {
    /// Every monitored object as its integer.
    fn objects(&self, now: f64) -> BTreeMap<u32, u32> {
        let values = self.demo_model.values(now);
        let pair = |key: &str, channel: u32| values[key] as u32 >> (2 * channel) & 3;
        let integer = |object: u32, row: &Row| {
            let mut bytes = vec![0; row.length()];
            row.encode(
                &mut bytes,
                values.get(row.key().trim_start_matches("integrated.")).copied().unwrap_or(0.0),
            );
            match object {
                0x2B0..0x2B8 => Some(values["inputs"] as u32 >> (object - 0x2B0) & 1),
                0x2C0..0x2C4 => Some(values["outputs"] as u32 >> (object - 0x2C0) & 1),
                0x2D0..0x2E0 => Some(values["setpoints"] as u32 >> (object - 0x2D0) & 1),
                0x2F0..0x2F4 => (object - 0x2F0 < self.settings[&0x816])
                    .then(|| pair("outputs", object - 0x2F0)),
                0x2F4.. => {
                    (object - 0x2F4 < self.settings[&0x817]).then(|| pair("inputs", object - 0x2F4))
                }
                _ => Some(number(&bytes)),
            }
        };
        let identity = (0x2000..).zip([0x0668_0000, 0x1431_0005, SERIAL, 0x5A17_C0DE, 0x0BAD_F00D]);
        OBJECTS
            .iter()
            .filter_map(|(object, row)| Some((*object, integer(*object, row)?)))
            .chain(identity)
            .collect()
    }

    /// In the type that the settings choose for such an object and cause.
    fn report(&self, object: u32, value: u32, cause: u8, now: f64) -> Asdu {
        let chosen = |offset: u32| {
            self.settings[&(offset + if cause == SPONTANEOUS { 0x810 } else { 0x813 })] as u8
        };
        let kind = match object {
            0x23A..0x240 => chosen(2),
            0x200..0x2B0 => chosen(1),
            0x2B0..0x2F0 => chosen(0),
            0x2F0..0x2F8 => 3,
            RUNNING => 1,
            0x840..0x898 | 0x2000..0x2005 => 7,
            _ => 11,
        };
        let (content, tag) = Content::of(kind).unwrap_or((Content::Scaled, 0));
        let element = [
            &u64::from(value).to_le_bytes()[..content.length()],
            &cp56::encode(time::from_seconds(now))[..tag],
        ]
        .concat();
        self.asdu(kind, cause, object, &element)
    }

    pub(super) fn queue_events(&mut self, now: f64) {
        let second = now.floor();
        let period = f64::from(self.settings[&0x803]);
        let before = std::mem::replace(&mut self.looked, second);
        if before == second {
            return;
        }
        for (object, value) in self.objects(now).into_iter().filter(|(object, _)| *object < 0x2000)
        {
            let step = self
                .settings
                .get(&(object + APERTURE))
                .copied()
                .unwrap_or(u32::from(object >= 0x2B0));
            if step > 0 && self.reported.entry(object).or_insert(value).abs_diff(value) >= step {
                self.reported.insert(object, value);
                self.events.push_back(self.report(object, value, SPONTANEOUS, now));
            }
            if period > 0.0
                && (second / period).floor() > (before / period).floor()
                && self.settings.get(&(object + PERIODIC_FLAG)) == Some(&1)
            {
                self.events.push_back(self.report(object, value, PERIODIC, now));
            }
        }
        // At power on, and then every so many minutes from the start of the hour.
        let slot = |at: f64| {
            (
                (at / 3600.0).floor(),
                (at % 3600.0 / 60.0 / f64::from(self.settings[&0x804].max(1))).floor(),
            )
        };
        if slot(before) != slot(second) {
            self.events.push_back(self.asdu(
                CLOCK,
                SPONTANEOUS,
                0,
                &cp56::encode(time::from_seconds(now)),
            ));
            for (object, value) in self.objects(now).range(0x23A..0x23E) {
                self.events.push_back(self.report(*object, *value, SPONTANEOUS, now));
            }
        }
        self.events.drain(..self.events.len().saturating_sub(MOST_EVENTS));
    }

    pub(super) fn survey(&mut self, request: &Asdu, objects: Range<u32>, cause: u8, now: f64) {
        let mut parts: Vec<Asdu> = Vec::new();
        let is_counters = request.kind == INTERROGATE_COUNTERS;
        for (object, value) in self
            .objects(now)
            .range(objects)
            .filter(|(object, _)| (0x23A..0x240).contains(*object) == is_counters)
        {
            let one = self.report(*object, *value, cause, now);
            match parts.last_mut().filter(|part| {
                part.kind == one.kind
                    && part.objects.len() < if part.sequence { 25 } else { 12 }
                    && part.objects.last().is_some_and(|last| last.address + 1 == *object)
            }) {
                Some(part) => part.objects.extend(one.objects),
                // A type with a time tag has no such form.
                None => parts
                    .push(Asdu { sequence: matches!(Content::of(one.kind), Some((_, 0))), ..one }),
            }
        }
        let mirror = |cause| Asdu { cause, ..request.clone() };
        self.answers
            .extend([mirror(CONFIRMATION)].into_iter().chain(parts).chain([mirror(TERMINATION)]));
    }

    pub(super) fn read(&self, object: u32, now: f64) -> Option<Asdu> {
        let value = match object {
            RUNNING => self.demo_model.profile_stopped.is_none().into(),
            0x840..0x844 | 0x860..0x880 | 0x890..0x898 => {
                number(&self.demo_model.memory.get(place(object).start, 4)?)
            }
            _ => self
                .settings
                .get(&object)
                .copied()
                .or_else(|| self.objects(now).get(&object).copied())?,
        };
        Some(self.report(object, value, REQUESTED, now))
    }
}
