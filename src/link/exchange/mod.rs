//! The owner of a port: opening it, and taking turns on it.

mod attempt;
mod listen;

use super::copies::Copies;
use super::traffic::{Kind, LogEntry, Traffic};
use super::{Clock, Event, Inbox, Line, LinkError, Permit, Port, PortError, Question, Route};
use std::cell::{Ref, RefCell};
use std::rc::Rc;
use std::time::Duration;
use tokio::sync::Mutex;

/// The longest pause within a frame that is still arriving. USB adapters deliver in bursts.
const BURST_GAP: Duration = Duration::from_millis(60);

/// The owner of a port. Clones share it, and their exchanges run one at a time, in the order asked.
///
/// The first exchange opens the port. It is opened anew when a route has other line settings, and after it was lost.
#[derive(Clone)]
pub struct Link(Rc<Shared>);

struct Shared {
    port: Box<dyn Port>,
    clock: Rc<dyn Clock>,
    state: Mutex<State>,
    traffic: RefCell<Traffic>,
    seats: Rc<()>,
}

struct State {
    open: Option<Line>,
    inbox: Inbox,
    /// Whether the adapter returns what is sent; unknown until a read has succeeded.
    echoes: Option<bool>,
    last_heard: Duration,
    copies: Copies,
    /// Until then a reply to a request that was given up may still come, so nothing new is asked.
    unsettled_until: Duration,
    line_errors: u32,
}

impl Link {
    pub fn new(port: Box<dyn Port>, clock: Rc<dyn Clock>) -> Self {
        let state = State {
            open: None,
            inbox: Inbox::new(clock.clone()),
            echoes: None,
            last_heard: Duration::ZERO,
            copies: Copies::default(),
            unsettled_until: Duration::ZERO,
            line_errors: 0,
        };
        Self(Rc::new(Shared {
            port,
            clock,
            state: Mutex::new(state),
            traffic: RefCell::default(),
            seats: Rc::default(),
        }))
    }

    pub fn clock(&self) -> &Rc<dyn Clock> {
        &self.0.clock
    }

    pub fn traffic(&self) -> Ref<'_, Traffic> {
        self.0.traffic.borrow()
    }

    /// Asks something that changes nothing, and repeats the same bytes until it is answered or the attempts run out.
    pub async fn ask<Q: Question>(
        &self,
        route: &Route,
        question: &Q,
    ) -> Result<Q::Reply, LinkError> {
        if question.changes_device() {
            return Err(LinkError::Unguarded);
        }
        self.exchange(route, question, None).await
    }

    /// As [`Link::ask`], but at once, even if the reply to an earlier question may still come. For a search, whose
    /// questions differ and mostly go unanswered.
    pub async fn probe<Q: Question>(
        &self,
        route: &Route,
        question: &Q,
    ) -> Result<Q::Reply, LinkError> {
        let mut state = self.0.state.lock().await;
        state.unsettled_until = Duration::ZERO;
        state.line_errors = 0;
        drop(state);
        self.ask(route, question).await
    }

    /// Held by each device that is connected through this link.
    pub fn seat(&self) -> Rc<()> {
        self.0.seats.clone()
    }

    pub fn is_shared(&self) -> bool {
        Rc::strong_count(&self.0.seats) > 2
    }

    /// Sends something that changes the device, once, whatever comes of it.
    pub async fn command<Q: Question>(
        &self,
        route: &Route,
        question: &Q,
        permit: &Permit,
    ) -> Result<Q::Reply, LinkError> {
        self.exchange(route, question, Some(permit)).await
    }

    /// Releases the port once the exchanges already queued have ended.
    pub async fn close(&self) {
        self.shut(&mut *self.0.state.lock().await).await;
    }

    async fn exchange<Q: Question>(
        &self,
        route: &Route,
        question: &Q,
        permit: Option<&Permit>,
    ) -> Result<Q::Reply, LinkError> {
        let state = &mut *self.0.state.lock().await;
        let result = self.attempts(state, route, question, permit).await;
        if matches!(result, Err(LinkError::Port(_))) {
            self.shut(state).await;
        }
        result
    }

    async fn open(&self, state: &mut State, line: Line) -> Result<(), PortError> {
        if state.open.is_some_and(|open| open == line || !self.0.port.is_serial()) {
            return Ok(());
        }
        self.shut(state).await;
        state.inbox = Inbox::new(self.0.clock.clone());
        self.0.port.open(line, state.inbox.clone()).await?;
        state.open = Some(line);
        Ok(())
    }

    async fn shut(&self, state: &mut State) {
        if state.open.take().is_some() {
            self.0.port.close().await;
            state.echoes = None;
            state.line_errors = 0;
        }
    }

    /// The next piece, or `None` at the deadline. A line error is a piece of no bytes.
    async fn receive(
        &self,
        state: &mut State,
        deadline: Duration,
    ) -> Result<Option<Vec<u8>>, PortError> {
        let Some((time, event)) = state.inbox.next(deadline).await else { return Ok(None) };
        state.last_heard = time;
        match event {
            Event::Bytes(bytes) => Ok(Some(bytes)),
            Event::LineError => {
                state.line_errors = state.line_errors.saturating_add(1);
                self.log(time, Kind::LineError, &[], None);
                Ok(Some(Vec::new()))
            }
            Event::Lost => Err(PortError::Lost),
        }
    }

    fn wire(&self, route: &Route, bytes: usize) -> Duration {
        if self.0.port.is_serial() { route.line.time(bytes) } else { Duration::ZERO }
    }

    fn log(&self, time: Duration, kind: Kind, bytes: &[u8], latency: Option<Duration>) {
        if kind != Kind::Skipped || !bytes.is_empty() {
            self.0.traffic.borrow_mut().add(LogEntry {
                time,
                kind,
                bytes: bytes.to_vec(),
                hidden: 0,
                latency,
            });
        }
    }
}
