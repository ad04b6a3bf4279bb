//! What a link needs from the world: a port and a clock.

use super::modem::{CallError, Modem};
use super::{PortError, Transport};
use crate::model::{Civil, time};
use async_trait::async_trait;
use futures::future::{LocalBoxFuture, select};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;
use tokio::sync::Notify;

/// The longest pause within a frame that is still arriving. USB adapters deliver in bursts.
pub(super) const BURST_GAP: Duration = Duration::from_millis(60);

pub trait Clock {
    /// Time since some fixed moment. It never goes back.
    fn now(&self) -> Duration;
    /// The computer's calendar time.
    fn civil(&self) -> Civil;
    fn sleep_until(&self, deadline: Duration) -> LocalBoxFuture<'static, ()>;

    /// The calendar time at which [`Clock::now`] was zero.
    fn origin(&self) -> Civil {
        time::shifted(self.civil(), -self.now().as_secs_f64())
    }

    fn sleep(&self, length: Duration) -> LocalBoxFuture<'static, ()> {
        self.sleep_until(self.now() + length)
    }
}

#[async_trait(?Send)]
pub trait Port {
    /// From now until it is closed, everything that the port receives goes to `inbox`.
    async fn open(&self, transport: Transport, inbox: Inbox) -> Result<(), PortError>;
    /// May return before the bytes have left.
    async fn write(&self, bytes: &[u8]) -> Result<(), PortError>;
    async fn close(&self);
    /// Whether frames take time and need silences between them, which over USB they do not.
    fn is_serial(&self) -> bool;

    /// The longest pause within a frame that is still arriving.
    fn longest_gap(&self) -> Duration {
        BURST_GAP
    }

    /// Whether frames go through a modem's call, up or not.
    fn is_call(&self) -> bool {
        false
    }

    /// What dials on this port, if anything can.
    fn modem(&self) -> Option<&Modem> {
        None
    }

    /// The DCD signal, where it can be read.
    async fn has_carrier(&self) -> Option<bool> {
        None
    }

    /// Sets the DTR signal, where there is one.
    async fn set_ready(&self, _is_ready: bool) {}
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Bytes(Vec<u8>),
    /// A break, framing, parity or overrun error. The port goes on.
    LineError,
    /// Reads fail for a reason that is not the line's. The port has to be opened anew.
    Failed(String),
    CallEnded(CallError),
    Lost,
}

/// The queue between a port's one permanent reader and the link. Deadlines apply to the queue, never to a read,
/// so no piece is swallowed by a read that was given up.
#[derive(Clone)]
pub struct Inbox(Rc<Queue>);

struct Queue {
    events: RefCell<VecDeque<(Duration, Event)>>,
    arrived: Notify,
    clock: Rc<dyn Clock>,
}

/// Bounds what a busy line can pile up while nobody is asking.
const MOST_EVENTS: usize = 4096;

impl Inbox {
    pub fn new(clock: Rc<dyn Clock>) -> Self {
        Self(Rc::new(Queue { events: RefCell::default(), arrived: Notify::new(), clock }))
    }

    pub fn push(&self, event: Event) {
        self.push_at(self.0.clock.now(), event);
    }

    pub fn clear(&self) {
        self.0.events.borrow_mut().clear();
    }

    /// Queues an event that happens at `time`, which a simulated port may put in the future.
    pub fn push_at(&self, time: Duration, event: Event) {
        let mut events = self.0.events.borrow_mut();
        if events.len() == MOST_EVENTS {
            events.pop_front();
        }
        let place = events.partition_point(|(other, _)| *other <= time);
        events.insert(place, (time, event));
        self.0.arrived.notify_one();
    }

    /// The next event and its time. What has arrived is looked at before the deadline, however late the timer is.
    pub async fn next(&self, deadline: Duration) -> Option<(Duration, Event)> {
        loop {
            let now = self.0.clock.now();
            let first = self.0.events.borrow().front().map(|(time, _)| *time);
            if first.is_some_and(|time| time <= now) {
                return self.0.events.borrow_mut().pop_front();
            }
            if now >= deadline {
                return None;
            }
            let wake = first.map_or(deadline, |time| time.min(deadline));
            select(pin!(self.0.arrived.notified()), self.0.clock.sleep_until(wake)).await;
        }
    }
}
