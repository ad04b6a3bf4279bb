//! Learns a station's field sizes, common address and order of words from what it sends.
//!
//! Only group 16 is asked for. An ASDU's type comes before every field of uncertain size, so under any sizes the
//! request is an interrogation. The guesses only make the station speak: the result is read from its answer alone.
//! So a guess need not wait for its answer, which may as well come during the next.

use super::master::MOST_ASDUS;
use super::{MODEL, MODEL_CODE, common_address, is_data, objects_of};
use crate::device::connection::{COMMON, HIGH_WORD_FIRST};
use crate::device::{Connection, Job, Result};
use crate::link::iec101::Station;
use crate::link::{ExchangeSettings, Link, LinkError};
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::frame::{POLL, POLL_URGENT, SEND};
use crate::protocol::iec101::{Asdu, Sizes};
use indexmap::IndexSet;
use std::cmp::Reverse;
use std::time::Duration;

/// How long the last guess waits for an answer, and all of them together. On a slow link both grow with the round trip.
const LEAST_WAIT: Duration = Duration::from_millis(150);
const LEAST_TOTAL: Duration = Duration::from_secs(6);
const MOST_ROUND_TRIPS: u32 = 100;
/// Of a guess that brings nothing but other data, as from a station that never runs out of events.
const MOST_POLLS: usize = 8;

#[derive(Clone, Copy)]
struct Guess {
    sizes: Sizes,
    common: u16,
}

impl Guess {
    fn request(self) -> Asdu {
        Asdu::new(INTERROGATE, ACTIVATION, self.common, 0, &[INTERROGATED + MODEL])
    }

    fn bytes(self) -> Vec<u8> {
        self.request().encode(self.sizes)
    }
}

struct Inquiry {
    station: Station,
    /// Whether the latest poll was of class 1. The classes take turns.
    was_urgent: bool,
    /// The ASDUs that the station has sent, as they came.
    heard: IndexSet<Vec<u8>>,
}

pub async fn run(link: &Link, connection: Connection, job: &Job) -> Result<Connection> {
    let clock = link.clock();
    let settings = connection.exchange_settings(connection.transport.time(3));
    let mut station =
        Station::new(link.clone(), settings, connection.sizes(), connection.address as u16);
    // The first exchange may be held back by what went unanswered before it.
    station.start().await?;
    let began = clock.now();
    station.ask_status().await?;
    let round_trip = clock.now() - began;
    let wait = LEAST_WAIT.max(2 * round_trip);
    let deadline = began + LEAST_TOTAL.max(MOST_ROUND_TRIPS * round_trip);
    station.settings = ExchangeSettings { timeout: wait, attempts: 1, ..settings };

    let mut inquiry = Inquiry { station, was_urgent: false, heard: IndexSet::new() };
    let mut tried = Vec::new();
    while clock.now() < deadline {
        job.check()?;
        let is_new = |guess: &Guess| !tried.contains(&guess.bytes());
        let next = inquiry.hints().chain(blind_guesses(&connection)).find(is_new);
        let Some(guess) = next else { break };
        tried.push(guess.bytes());
        unless_unanswered(inquiry.ask(guess).await)?;
        if inquiry.identity().is_some() {
            break;
        }
    }
    unless_unanswered(inquiry.drain(wait, tried.len()).await)?;
    Ok(match inquiry.identity() {
        Some((sizes, identity)) => as_shown(connection, sizes, &identity),
        None => connection,
    })
}

/// A station may leave a frame that it cannot read unanswered.
fn unless_unanswered(outcome: std::result::Result<(), LinkError>) -> Result<()> {
    match outcome {
        Err(error) if !error.is_unanswered() => Err(error.into()),
        _ => Ok(()),
    }
}

fn sizes_with(link: usize) -> impl Iterator<Item = Sizes> {
    Sizes::all().filter(move |sizes| sizes.link == link)
}

/// The common address to which every station answers under its own.
fn global_address(sizes: Sizes) -> u16 {
    if sizes.common == 1 { 0xFF } else { 0xFFFF }
}

/// For a station that has sent nothing of its own.
fn blind_guesses(connection: &Connection) -> Vec<Guess> {
    let given = connection.sizes();
    let mut all: Vec<Sizes> = [given].into_iter().chain(sizes_with(given.link)).collect();
    let at = |all: &[Sizes], common: u16| -> Vec<Guess> {
        let fitting = all.iter().filter(|sizes| common < global_address(**sizes));
        fitting.map(|&sizes| Guess { sizes, common }).collect()
    };
    let mut guesses = at(&all, common_address(connection));
    let last = [at(&all, connection.address as u16), at(&all, 1)].concat();
    // Otherwise a byte of the global address could be taken for the originator's, and come back as such.
    all.sort_by_key(|sizes| Reverse(sizes.cause));
    guesses.extend(all.iter().map(|&sizes| Guess { sizes, common: global_address(sizes) }));
    guesses.extend(last);
    guesses
}

/// The ASDU under each set of sizes that it fits exactly, with the lowest common address first.
fn readings(bytes: &[u8], link: usize) -> Vec<(Sizes, Asdu)> {
    let read = |sizes| Some((sizes, Asdu::decode(bytes, sizes)?));
    let is_plausible = |(sizes, asdu): &(Sizes, Asdu)| {
        let has_originator = sizes.cause == 2 && bytes[3] != 0;
        !has_originator && is_data(asdu) && (1..global_address(*sizes)).contains(&asdu.common)
    };
    let mut all: Vec<_> = sizes_with(link).filter_map(read).filter(is_plausible).collect();
    all.sort_by_key(|(_, asdu)| asdu.common);
    all
}

fn model_word(asdu: &Asdu) -> Option<&[u8]> {
    let (Content::Bits | Content::Counter, _) = Content::of(asdu.kind)? else { return None };
    let object = asdu.objects.iter().find(|object| object.address == objects_of(MODEL).start)?;
    object.element.get(..4)
}

/// Whether it holds the model's code, and in the first of its two words.
pub fn shows_high_word_first(asdu: &Asdu) -> bool {
    let code = MODEL_CODE.to_le_bytes();
    model_word(asdu).is_some_and(|word| word.starts_with(&code) && !word.ends_with(&code))
}

fn as_shown(connection: Connection, sizes: Sizes, identity: &Asdu) -> Connection {
    let common = match u32::from(identity.common) {
        own if own == u32::from(common_address(&connection)) => connection.extra(COMMON),
        own if own == connection.address => 0,
        own => own,
    };
    connection
        .with_sizes(sizes)
        .with_extra(COMMON, common)
        .with_extra(HIGH_WORD_FIRST, shows_high_word_first(identity).into())
}

impl Inquiry {
    fn readings(&self) -> impl Iterator<Item = (Sizes, Asdu)> {
        self.heard.iter().flat_map(|bytes| readings(bytes, self.station.sizes.link))
    }

    /// From its events, its periodic data and its end of initialisation.
    fn hints(&self) -> impl Iterator<Item = Guess> {
        let is_own = |asdu: &Asdu| asdu.kind == INITIALISED || Content::of(asdu.kind).is_some();
        let own = self.readings().filter(move |(_, asdu)| is_own(asdu));
        own.map(|(sizes, asdu)| Guess { sizes, common: asdu.common })
    }

    fn identity(&self) -> Option<(Sizes, Asdu)> {
        self.readings().find(|(_, asdu)| model_word(asdu).is_some())
    }

    async fn ask(&mut self, guess: Guess) -> std::result::Result<(), LinkError> {
        self.station.sizes = guess.sizes;
        self.exchange(SEND, Some(&guess.request())).await?;
        self.was_urgent = false;
        for _ in 0..MOST_POLLS {
            let Some(bytes) = self.poll().await? else { break };
            let refusal = Asdu::decode(&bytes, guess.sizes).and_then(|asdu| asdu.refusal());
            if refusal.is_some() && !self.station.has_urgent() {
                break;
            }
        }
        Ok(())
    }

    /// Takes the answers that are still to come. A refusal that was left would pass for that of the next request.
    async fn drain(
        &mut self,
        wait: Duration,
        guesses: usize,
    ) -> std::result::Result<(), LinkError> {
        let clock = self.station.link.clock().clone();
        let patient_until = clock.now() + wait;
        for polls in 1..MOST_ASDUS {
            let is_over = self.poll().await?.is_none() || polls >= MOST_POLLS + 2 * guesses;
            if is_over && clock.now() >= patient_until {
                break;
            }
        }
        Ok(())
    }

    /// What a poll brings, or `None` if both classes are empty.
    async fn poll(&mut self) -> std::result::Result<Option<Vec<u8>>, LinkError> {
        self.was_urgent = self.station.has_urgent() && !self.was_urgent;
        let asdu = self.exchange(if self.was_urgent { POLL_URGENT } else { POLL }, None).await?;
        let is_dry = asdu.is_empty() && !self.was_urgent && !self.station.has_urgent();
        Ok((!is_dry).then_some(asdu))
    }

    /// The ASDU that came, which is empty if there was none.
    async fn exchange(
        &mut self,
        function: u8,
        request: Option<&Asdu>,
    ) -> std::result::Result<Vec<u8>, LinkError> {
        let asdu = self.station.exchange(function, request, None).await?.asdu;
        self.heard.insert(asdu.clone());
        Ok(asdu)
    }
}
