//! The owner of a port: opening it, and taking turns on it.

mod attempt;
mod listen;
mod receiving;
mod resynchronise;

use super::company::Company;
use super::copies::Copies;
use super::delay::Delay;
use super::ledger::Ledger;
use super::modem::Modem;
use super::pause::Pause;
use super::traffic::{EntryKind, LogEntry, Traffic};
use super::{
    Clock, Event, ExchangeSettings, Inbox, LinkError, Peer, Permit, Port, PortError, Question,
    Transport,
};
use std::cell::{Cell, Ref, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;
use tokio::sync::Mutex;

/// The owner of a port. Clones share it, and their exchanges run one at a time, in the order asked.
///
/// Exchanges run only between [`Link::open`] and [`Link::close`]. In that time the link opens its port anew by itself:
/// after the adapter was lost, and for an exchange with other line settings.
#[derive(Clone)]
pub struct Link(Rc<Shared>);

struct Shared {
    port: Box<dyn Port>,
    clock: Rc<dyn Clock>,
    state: Mutex<State>,
    traffic: RefCell<Traffic>,
    seats: Rc<()>,
    /// The user has allowed sending beside another master, until the link is closed.
    may_share_line: Cell<bool>,
    learnt: Cell<Option<Learnt>>,
}

/// What the link has learnt of the device that answered last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Learnt {
    /// The longest that its latest replies took, beyond their time on the wire.
    pub delay: Duration,
    /// What it is left between requests, beyond the protocol's own silence.
    pub pause: Duration,
}

/// What is known of one device on the line.
#[derive(Default)]
struct PeerState {
    ledger: Ledger,
    delay: Delay,
    pause: Pause,
    /// The latest markers that got no answer, oldest first. The device may not know them.
    silent_markers: Vec<Vec<u8>>,
}

struct State {
    /// Whether exchanges may run. The port itself may be shut meanwhile, as while its adapter is unplugged.
    is_open: bool,
    /// What the port is open for at this moment.
    port_transport: Option<Transport>,
    inbox: Inbox,
    /// Whether the adapter returns what is sent; unknown until a read has succeeded.
    echoes: Option<bool>,
    last_heard: Duration,
    copies: Copies,
    /// When the latest request was sent, and when its last byte had left.
    last_sent: Duration,
    last_sent_whole: Duration,
    /// Whether that request was answered.
    was_answered: bool,
    peers: HashMap<Peer, PeerState>,
    company: Company,
    /// Until then bytes may still come that a request would collide with.
    unsettled_until: Duration,
    line_errors: u32,
}

impl State {
    fn peer(&mut self, peer: Peer) -> &mut PeerState {
        self.peers.entry(peer).or_default()
    }
}

impl Link {
    pub fn new(port: Box<dyn Port>, clock: Rc<dyn Clock>) -> Self {
        let state = State {
            is_open: false,
            port_transport: None,
            inbox: Inbox::new(clock.clone()),
            echoes: None,
            last_heard: Duration::ZERO,
            copies: Copies::default(),
            last_sent: Duration::ZERO,
            last_sent_whole: Duration::ZERO,
            was_answered: false,
            peers: HashMap::new(),
            company: Company::default(),
            unsettled_until: Duration::ZERO,
            line_errors: 0,
        };
        Self(Rc::new(Shared {
            port,
            clock,
            state: Mutex::new(state),
            traffic: RefCell::default(),
            seats: Rc::default(),
            may_share_line: Cell::new(false),
            learnt: Cell::new(None),
        }))
    }

    pub fn clock(&self) -> &Rc<dyn Clock> {
        &self.0.clock
    }

    /// Whether frames go through a modem's call, up or not.
    pub fn is_call(&self) -> bool {
        self.0.port.is_call()
    }

    pub fn modem(&self) -> Option<&Modem> {
        self.0.port.modem()
    }

    pub fn traffic(&self) -> Ref<'_, Traffic> {
        self.0.traffic.borrow()
    }

    pub fn learnt(&self) -> Option<Learnt> {
        self.0.learnt.get()
    }

    /// How long a reply is worth waiting for: as the settings say, or longer on a link that has shown itself slow.
    pub fn patience(&self, settings: &ExchangeSettings) -> Duration {
        settings
            .timeout
            .max(self.learnt().map_or(Duration::ZERO, |learnt| 2 * (learnt.delay + learnt.pause)))
    }

    /// The user allows sending although another master is on the line.
    pub fn share_line(&self) {
        self.0.may_share_line.set(true);
    }

    pub fn may_share_line(&self) -> bool {
        self.0.may_share_line.get()
    }

    /// Asks something that changes nothing, and repeats the same bytes until it is answered or the attempts run out.
    pub async fn ask<Q: Question>(
        &self,
        settings: &ExchangeSettings,
        question: &Q,
    ) -> Result<Q::Reply, LinkError> {
        if question.changes_device() {
            return Err(LinkError::Unguarded);
        }
        self.exchange(settings, question, None).await
    }

    /// As [`Link::ask`], but at once, even if the reply to an earlier question may still come. For a search, whose
    /// questions differ and mostly go unanswered.
    pub async fn probe<Q: Question>(
        &self,
        settings: &ExchangeSettings,
        question: &Q,
    ) -> Result<Q::Reply, LinkError> {
        let mut state = self.0.state.lock().await;
        state.unsettled_until = Duration::ZERO;
        state.line_errors = 0;
        drop(state);
        self.ask(settings, question).await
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
        settings: &ExchangeSettings,
        question: &Q,
        permit: &Permit,
    ) -> Result<Q::Reply, LinkError> {
        self.exchange(settings, question, Some(permit)).await
    }

    /// Takes the port, after whatever is already queued. A link that is open stays as it is, and one whose port will
    /// not open stays closed.
    pub async fn open(&self, transport: Transport) -> Result<(), PortError> {
        let state = &mut *self.0.state.lock().await;
        if !state.is_open {
            self.open_port(state, transport).await?;
            state.is_open = true;
        }
        Ok(())
    }

    /// Releases the port once the exchanges already queued have ended. Later ones fail with [`PortError::Closed`].
    pub async fn close(&self) {
        let state = &mut *self.0.state.lock().await;
        state.is_open = false;
        self.0.may_share_line.set(false);
        self.0.learnt.set(None);
        // The next device at an address may be another, but what is owed may still come.
        state.peers.retain(|_, peer| !peer.ledger.is_clear());
        for peer in state.peers.values_mut() {
            peer.ledger.mark_answered();
            peer.delay = Delay::default();
            peer.pause = Pause::default();
        }
        self.shut_port(state).await;
    }

    async fn exchange<Q: Question>(
        &self,
        settings: &ExchangeSettings,
        question: &Q,
        permit: Option<&Permit>,
    ) -> Result<Q::Reply, LinkError> {
        let state = &mut *self.0.state.lock().await;
        // Disconnecting both withdraws a permit and closes the link. The first says more: the write was called off.
        if permit.is_some_and(|permit| !permit.holds()) {
            return Err(LinkError::Unguarded);
        }
        if !state.is_open {
            return Err(PortError::Closed.into());
        }
        // Boxed, as the futures of the drivers would otherwise nest too deeply for the compiler.
        let result = Box::pin(self.in_step(state, settings, question, permit)).await;
        if matches!(result, Err(LinkError::Port(_))) {
            self.shut_port(state).await;
        }
        result
    }

    async fn open_port(&self, state: &mut State, transport: Transport) -> Result<(), PortError> {
        let suits = |present: Transport| present == transport || !self.0.port.is_serial();
        if state.port_transport.is_some_and(suits) {
            return Ok(());
        }
        self.shut_port(state).await;
        state.inbox = Inbox::new(self.0.clock.clone());
        self.0.port.open(transport, state.inbox.clone()).await?;
        state.port_transport = Some(transport);
        Ok(())
    }

    async fn shut_port(&self, state: &mut State) {
        if state.port_transport.take().is_some() {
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
                self.log(time, EntryKind::LineError, &[], None);
                Ok(Some(Vec::new()))
            }
            Event::Failed(detail) => Err(PortError::Failed(detail)),
            Event::CallEnded(reason) => Err(reason.into()),
            Event::Lost => Err(PortError::Lost),
        }
    }

    fn wire(&self, settings: &ExchangeSettings, bytes: usize) -> Duration {
        if self.0.port.is_serial() { settings.transport.time(bytes) } else { Duration::ZERO }
    }

    fn log(&self, time: Duration, kind: EntryKind, bytes: &[u8], latency: Option<Duration>) {
        if kind != EntryKind::Skipped || !bytes.is_empty() {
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
