//! A serial port that may have a Hayes modem on it. Until it is given a number it is the port itself.
//!
//! With a number, the port beneath is open for exactly as long as a call lasts, whatever the link opens and closes.
//! Only [`Modem::dial`] makes a call. An exchange never does, so neither does a poll or the rest of a write.

mod call;
mod commands;
mod dial;
mod error;

pub use dial::Dial;
pub use error::CallError;

use super::port::BURST_GAP;
use super::{Clock, Inbox, Port, PortError, Transport};
use async_trait::async_trait;
use futures::future::LocalBoxFuture;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Duration;

/// The least wait for a reply over a call.
pub const CALL_TIMEOUT: Duration = Duration::from_secs(5);
/// The longest pause within a frame over a call.
const CALL_GAP: Duration = Duration::from_millis(1500);
/// How often whoever waits on a call looks at it.
const GLANCE: Duration = Duration::from_millis(100);
/// How many times a busy number is dialled.
pub const TRIES: u8 = 3;
/// How many calls one piece of work may make after its first.
const MOST_REDIALS: u32 = 10;

/// Runs calls in the background, and shows them.
pub trait Operator {
    fn run_call(&self, call: LocalBoxFuture<'static, ()>);
    fn show_phase(&self);
}

/// Whom a modem calls, and how it is spoken to.
#[derive(Clone)]
pub struct Assignment {
    pub dial: Dial,
    pub transport: Transport,
    pub operator: Rc<dyn Operator>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Down,
    Preparing,
    /// Counts the tries, from 1.
    Dialling(u8),
    Up,
    HangingUp,
}

#[derive(Clone)]
pub struct Modem(Rc<Shared>);

struct Shared {
    port: Box<dyn Port>,
    clock: Rc<dyn Clock>,
    assignment: RefCell<Option<Assignment>>,
    /// Whether the link has the port beneath open for itself.
    is_direct: Cell<bool>,
    /// Where the link takes a call's data from.
    listener: RefCell<Option<Inbox>>,
    phase: Cell<Phase>,
    /// Whether a call's task runs. It does before the first phase, while the port opens.
    is_engaged: Cell<bool>,
    /// Why the present call is to end, once that is asked for.
    stop: Cell<Option<CallError>>,
    /// Why there is no call.
    ending: RefCell<PortError>,
    /// The latest bytes read as the modem's word that the call is over, but may be part of a reply.
    is_in_doubt: Cell<bool>,
    holds: Cell<u32>,
    writes: Cell<u32>,
    last_use: Cell<Duration>,
    /// Calls put through since the latest piece of work began.
    calls: Cell<u32>,
}

/// Held through a piece of the user's work, during which the call is not idle.
pub struct CallHold {
    modem: Modem,
    is_for_write: bool,
}

impl Modem {
    pub fn new(port: Box<dyn Port>, clock: Rc<dyn Clock>) -> Self {
        Self(Rc::new(Shared {
            port,
            clock,
            assignment: RefCell::default(),
            is_direct: Cell::new(false),
            listener: RefCell::default(),
            phase: Cell::new(Phase::Down),
            is_engaged: Cell::new(false),
            stop: Cell::new(None),
            ending: RefCell::new(PortError::Closed),
            is_in_doubt: Cell::new(false),
            holds: Cell::new(0),
            writes: Cell::new(0),
            last_use: Cell::default(),
            calls: Cell::new(0),
        }))
    }

    /// Ends any call, and dials nothing. The link must be closed.
    pub fn assign(&self, assignment: Option<Assignment>) {
        self.hang_up();
        self.0.calls.set(0);
        self.0.assignment.replace(assignment);
    }

    pub fn assigned(&self) -> Option<Dial> {
        self.0.assignment.borrow().as_ref().map(|assignment| assignment.dial.clone())
    }

    pub fn phase(&self) -> Phase {
        self.0.phase.get()
    }

    /// Makes the call, unless it is up or there is no number.
    pub async fn dial(&self) -> Result<(), PortError> {
        while self.0.is_engaged.get() && self.is_ending() {
            self.0.clock.sleep(GLANCE).await;
        }
        let Some(assignment) = self.0.assignment.borrow().clone() else { return Ok(()) };
        if !self.0.is_engaged.get() {
            self.begin_call(assignment)?;
        }
        while self.0.is_engaged.get() && !matches!(self.phase(), Phase::Up | Phase::HangingUp) {
            self.0.clock.sleep(GLANCE).await;
        }
        self.check_call()
    }

    fn begin_call(&self, assignment: Assignment) -> Result<(), PortError> {
        // The rest of a write that was cut short must not go out in a new call.
        if self.0.writes.get() > 0 {
            return self.check_call();
        }
        if self.0.calls.get() > MOST_REDIALS {
            return Err(CallError::KeepsDropping.into());
        }
        self.0.stop.set(None);
        self.0.is_engaged.set(true);
        let operator = assignment.operator.clone();
        operator.run_call(Box::pin(self.clone().call(assignment)));
        Ok(())
    }

    fn is_ending(&self) -> bool {
        self.0.stop.get().is_some() || self.phase() == Phase::HangingUp
    }

    fn check_call(&self) -> Result<(), PortError> {
        if self.phase() == Phase::Up { Ok(()) } else { Err(self.0.ending.borrow().clone()) }
    }

    /// Gives up dialling. A call that is up stays.
    pub fn cancel(&self) {
        if self.phase() != Phase::Up {
            self.hang_up();
        }
    }

    pub fn hang_up(&self) {
        let reason =
            if self.phase() == Phase::Up { CallError::HungUp } else { CallError::Cancelled };
        self.0.stop.set(Some(reason));
    }

    /// For when there is no time for the escape sequence.
    pub async fn hang_up_at_once(&self) {
        if self.0.is_engaged.get() {
            self.hang_up();
            self.0.port.set_ready(false).await;
        }
    }

    /// The user has shown that the call is still wanted.
    pub fn note_use(&self) {
        self.0.last_use.set(self.0.clock.now());
    }

    pub fn hold(&self) -> CallHold {
        self.0.calls.set(u32::from(self.phase() == Phase::Up));
        self.0.holds.set(self.0.holds.get() + 1);
        CallHold { modem: self.clone(), is_for_write: false }
    }

    /// While it is held, nobody can dial.
    pub fn hold_for_write(&self) -> CallHold {
        let mut hold = self.hold();
        hold.is_for_write = true;
        self.0.writes.set(self.0.writes.get() + 1);
        hold
    }
}

impl Drop for CallHold {
    fn drop(&mut self) {
        let shared = &self.modem.0;
        shared.holds.set(shared.holds.get() - 1);
        shared.writes.set(shared.writes.get() - u32::from(self.is_for_write));
        self.modem.note_use();
    }
}

#[async_trait(?Send)]
impl Port for Modem {
    async fn open(&self, transport: Transport, inbox: Inbox) -> Result<(), PortError> {
        if self.is_call() {
            self.check_call()?;
            self.0.listener.replace(Some(inbox));
            return Ok(());
        }
        while self.0.is_engaged.get() {
            self.0.clock.sleep(GLANCE).await;
        }
        self.0.port.open(transport, inbox).await?;
        self.0.is_direct.set(true);
        Ok(())
    }

    async fn write(&self, bytes: &[u8]) -> Result<(), PortError> {
        if !self.0.is_direct.get() {
            // A modem that has lost its call would read the frame as a command.
            while self.0.is_in_doubt.get() {
                self.0.clock.sleep(GLANCE).await;
            }
            self.check_call()?;
        }
        self.0.port.write(bytes).await
    }

    async fn close(&self) {
        self.0.listener.take();
        if self.0.is_direct.take() {
            self.0.port.close().await;
        }
    }

    fn is_serial(&self) -> bool {
        true
    }

    fn longest_gap(&self) -> Duration {
        if self.is_call() { CALL_GAP } else { BURST_GAP }
    }

    fn is_call(&self) -> bool {
        self.0.assignment.borrow().is_some()
    }

    fn modem(&self) -> Option<&Modem> {
        Some(self)
    }
}
