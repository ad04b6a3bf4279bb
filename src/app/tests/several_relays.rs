//! Relays that are laid out by hand, on one line: connecting them all, and telling which has tripped.

use super::*;
use crate::app::source::TripState;
use crate::device::simulator::Simulator;
use crate::device::{Connection, Protocol};
use crate::drivers::bkze::{Bkze, Paper};
use crate::link::{Format, Line};
use crate::model::Civil;
use crate::search::plan::Plan;

/// The register of the rated current, in tenths of an ampere.
pub const RATED: u16 = 520;
/// Its low byte has the flags of a trip.
const STATE: u16 = 280;

pub struct Relay {
    pub paper: Paper,
    pub is_dead: bool,
    /// It acknowledges a write, and keeps its values.
    pub is_locked: bool,
    pub dies_at_write: bool,
    pub writes: usize,
}

/// They speak ELPMBR at the addresses from 1.
pub struct Relays(pub Vec<Relay>);

fn readdressed(frame: &[u8], address: u8) -> Vec<u8> {
    let mut frame = [&[address], &frame[1..frame.len() - 2]].concat();
    frame.extend(crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(&frame).to_le_bytes());
    frame
}

impl Simulator for Relays {
    fn line(&self) -> Line {
        self.0[0].paper.line()
    }

    fn receive(&mut self, frame: &[u8], now: Civil) -> Vec<u8> {
        let relay = self.0.get_mut(usize::from(frame[0]).wrapping_sub(1));
        let Some(relay) = relay.filter(|relay| !relay.is_dead) else { return Vec::new() };
        let before = relay.paper.registers.clone();
        let reply = relay.paper.receive(&readdressed(frame, 7), now);
        if frame[1] == 16 {
            relay.writes += 1;
            relay.is_dead = relay.dies_at_write;
        }
        if relay.is_locked {
            relay.paper.registers = before;
        }
        if reply.is_empty() { reply } else { readdressed(&reply, frame[0]) }
    }
}

fn connection(address: u32) -> Connection {
    Connection { address, ..Bkze.about().dialects[1].defaults() }
}

/// With these rated currents. None has tripped.
pub fn laptop_with_relays(rated: &[u16]) -> Laptop<Relays> {
    let relay = |rated: &u16| {
        let mut paper = Paper::new();
        paper.registers.extend([(RATED, *rated), (STATE, 0)]);
        Relay { paper, is_dead: false, is_locked: false, dies_at_write: false, writes: 0 }
    };
    Laptop::with_stand_in(&Bkze, connection(1), Relays(rated.iter().map(relay).collect()))
}

pub fn connect_each(laptop: &Laptop<Relays>, tab: &Tab) -> Vec<Rc<Source>> {
    let count = laptop.bench.device().0.len() as u32;
    let connect = |address| tab.app.connect(&Bkze, connection(address), tab.port.clone(), None);
    (1..=count).map(|address| laptop.run(connect(address)).unwrap()).collect()
}

#[test]
fn all_that_a_search_found_are_connected_and_the_one_that_fails_is_named() {
    let laptop = laptop_with_relays(&[1600; 3]);
    let tab = laptop.open_tab();
    let plan = Plan {
        bauds: vec![9600],
        formats: vec![Format::N1],
        protocols: vec![Protocol::Elpmbr],
        addresses: vec![1..=4],
        alone: false,
        ..Plan::quick()
    };
    laptop.run(tab.app.search(tab.port.clone(), plan));
    laptop.bench.device().0[1].is_dead = true;
    let sources = laptop.run(tab.app.connect_all_found(&tab.app.latest_search().unwrap()));
    let labels: Vec<_> = sources.iter().map(|one| tab.app.distinct_label(one)).collect();
    assert_eq!(
        Text::join(&labels, "; ").en(),
        "БКЗЭ-1М · address\u{a0}1; БКЗЭ-1М · address\u{a0}3"
    );
    let [message] = &tab.messages()[..] else { panic!("{:?}", tab.messages()) };
    assert!(message.starts_with("Not connected: БКЗЭ-1М") && message.contains("address 2"));
}

#[test]
fn a_trip_is_seen_off_screen_and_no_state_passes_for_current_without_contact() {
    let laptop = laptop_with_relays(&[1600; 2]);
    let tab = laptop.open_tab();
    let sources = connect_each(&laptop, &tab);
    let states_after = |seconds| {
        laptop.wait(seconds);
        [0, 1].map(|place| sources[place].trip_condition().unwrap().state)
    };
    assert_eq!(states_after(60.0), [TripState::Clear; 2]);
    laptop.bench.device().0[1].paper.registers.insert(STATE, 0x20);
    assert_eq!(states_after(6.0), [TripState::Clear, TripState::Tripped]);
    assert_eq!(sources[1].trip_condition().unwrap().notice.text.en(), "Tripped: overload");

    laptop.bench.device().0.iter_mut().for_each(|relay| relay.is_dead = true);
    assert_eq!(states_after(16.0), [TripState::Unknown, TripState::WasTripped]);
    laptop.bench.device().0.iter_mut().for_each(|relay| relay.is_dead = false);
    assert_eq!(states_after(60.0), [TripState::Clear, TripState::Tripped]);

    sources.iter().for_each(|source| source.disconnect());
    assert_eq!(states_after(1.0), [TripState::Unknown, TripState::WasTripped]);
    let sent = laptop.bench.writes().len();
    laptop.wait(30.0);
    assert_eq!(laptop.bench.writes().len(), sent);
}

#[test]
fn a_relay_over_elpbus_is_watched_too_and_a_meter_has_no_such_state() {
    let laptop = user::laptop_with_relay();
    let tab = laptop.open_tab();
    let relay = laptop.connect(&tab);
    laptop.wait(3.0);
    assert_eq!(relay.trip_condition().unwrap().state, TripState::Tripped);
    assert_eq!(relay.label().en(), "БКЗЭ-1М no. 54");

    let laptop = user::laptop_with_analyser();
    assert_eq!(laptop.connect(&laptop.open_tab()).trip_condition(), None);
}
