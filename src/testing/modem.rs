//! A Hayes modem as a port, with a device at the far end of its calls.

use crate::device::simulator::Simulator;
use crate::link::{Clock, Event, Inbox, Port, PortError, Transport};
use async_trait::async_trait;
use std::cell::{RefCell, RefMut};
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;
use std::time::Duration;

const GUARD_TIME: Duration = Duration::from_secs(1);
const RINGING: Duration = Duration::from_secs(15);
const LAG: Duration = Duration::from_secs(2);
/// Each reply stops for this long in its middle.
const STALL: Duration = Duration::from_millis(1200);

/// Given a request and the device's reply, it says whether the call drops in place of that reply. It may change it.
type Meddling = dyn FnMut(&[u8], &mut Vec<u8>) -> bool;

#[derive(Clone)]
pub struct ScriptedModem(Rc<RefCell<ModemState>>);

pub struct ModemState {
    /// Commands by their beginnings, each with the words that it gets once in place of the usual ones.
    pub answers: VecDeque<(&'static str, &'static str)>,
    /// The devices at these numbers. Any other number leads to the usual device.
    pub far_ends: HashMap<String, Box<dyn Simulator>>,
    pub is_dead: bool,
    /// With a wire for DCD, a dropped call is told by that alone.
    pub has_carrier_wire: bool,
    pub meddle: Box<Meddling>,
    pub commands: Vec<String>,
    /// What has reached the device.
    pub requests: Vec<Vec<u8>>,
    pub openings: u32,
    pub is_in_call: bool,
    pub inbox: Option<Inbox>,
    number: String,
    is_escaped: bool,
    last_write: Duration,
    device: Box<dyn Simulator>,
    clock: Rc<dyn Clock>,
}

impl ScriptedModem {
    /// It has no wire for DTR, so only `+++` and `ATH` end its call.
    pub fn new(device: Box<dyn Simulator>, clock: Rc<dyn Clock>) -> Self {
        Self(Rc::new(RefCell::new(ModemState {
            answers: VecDeque::new(),
            far_ends: HashMap::new(),
            is_dead: false,
            has_carrier_wire: false,
            meddle: Box::new(|_, _| false),
            commands: Vec::new(),
            requests: Vec::new(),
            openings: 0,
            is_in_call: false,
            inbox: None,
            number: String::new(),
            is_escaped: false,
            last_write: Duration::ZERO,
            device,
            clock,
        })))
    }

    pub fn state(&self) -> RefMut<'_, ModemState> {
        self.0.borrow_mut()
    }

    pub fn count_dials(&self) -> usize {
        self.state().commands.iter().filter(|command| command.starts_with("ATD")).count()
    }
}

impl ModemState {
    fn say(&self, delay: Duration, bytes: &[u8]) {
        if let Some(inbox) = self.inbox.as_ref().filter(|_| !bytes.is_empty()) {
            inbox.push_at(self.clock.now() + delay, Event::Bytes(bytes.to_vec()));
        }
    }

    fn say_in_halves(&self, delay: Duration, bytes: &[u8]) {
        let (first, second) = bytes.split_at(bytes.len() / 2);
        self.say(delay, first);
        self.say(delay + STALL, second);
    }

    fn carry(&mut self, request: &[u8]) {
        self.requests.push(request.to_vec());
        let device = self.far_ends.get_mut(&self.number).unwrap_or(&mut self.device);
        let mut reply = device.receive(request, self.clock.civil());
        if !(self.meddle)(request, &mut reply) {
            return self.say_in_halves(LAG, &reply);
        }
        self.is_in_call = false;
        if !self.has_carrier_wire {
            self.say_in_halves(LAG, b"\r\nNO CARRIER\r\n");
        }
    }

    fn obey(&mut self, command: &str) {
        self.commands.push(command.to_owned());
        let is_dialling = command.starts_with("ATD");
        let scripted = self.answers.pop_front_if(|(start, _)| command.starts_with(*start));
        let words = match scripted {
            Some((_, words)) => words,
            None if is_dialling => "CONNECT 9600/RLP",
            None if command == "AT+CREG?" => "+CREG: 0,1\r\n\r\nOK",
            None if command.starts_with("AT") => "OK",
            None => return,
        };
        if let Some(number) = command.strip_prefix("ATD") {
            self.number = number.to_owned();
        }
        if is_dialling || command == "ATH" {
            self.is_in_call = words.starts_with("CONNECT");
            self.is_escaped = false;
        }
        let delay = if is_dialling { RINGING } else { Duration::from_millis(20) };
        self.say(delay, format!("\r\n{words}\r\n").as_bytes());
    }
}

#[async_trait(?Send)]
impl Port for ScriptedModem {
    async fn open(&self, _: Transport, inbox: Inbox) -> Result<(), PortError> {
        let mut state = self.state();
        state.openings += 1;
        assert!(state.inbox.replace(inbox).is_none(), "the port is opened twice");
        Ok(())
    }

    async fn write(&self, bytes: &[u8]) -> Result<(), PortError> {
        let mut state = self.state();
        let now = state.clock.now();
        let is_guarded = now - std::mem::replace(&mut state.last_write, now) >= GUARD_TIME;
        if state.is_dead {
            return Ok(());
        }
        if !state.is_in_call || (state.is_escaped && is_guarded) {
            state.obey(String::from_utf8_lossy(bytes).trim_end());
        } else if bytes == b"+++" && is_guarded {
            state.is_escaped = true;
        } else {
            state.carry(bytes);
        }
        Ok(())
    }

    async fn close(&self) {
        self.state().inbox = None;
    }

    fn is_serial(&self) -> bool {
        true
    }

    async fn has_carrier(&self) -> Option<bool> {
        let state = self.state();
        Some(state.has_carrier_wire && state.is_in_call)
    }
}
