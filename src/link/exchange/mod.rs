//! One request and its reply, in turn with everyone else who uses the port.

mod listen;

use super::copies::Copies;
use super::scan::{Scan, mirrors};
use super::traffic::{Entry, Kind, Traffic};
use super::{Clock, Event, Inbox, Line, LinkError, Permit, Port, PortError};
use crate::protocol::Cut;
use std::cell::{Ref, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;
use tokio::sync::Mutex;

/// The longest pause within a frame that is still arriving. USB adapters deliver in bursts.
const BURST_GAP: Duration = Duration::from_millis(60);
/// USB adapters hold received bytes back for up to 16 ms.
const ADAPTER_LATENCY: Duration = Duration::from_millis(20);
/// This many line errors with no sound reply between them mean wrong line settings.
const MANY_LINE_ERRORS: u32 = 3;

/// A request, and the knowledge of what answers it.
pub trait Question {
    type Reply;
    fn request(&self) -> &[u8];
    /// What stands at the start of `bytes`. Only an answer to this very request is [`Cut::Whole`], and only what
    /// may become one is [`Cut::Partial`].
    fn reply(&self, bytes: &[u8]) -> Cut<Self::Reply>;
    /// The most bytes that the reply takes on the wire.
    fn longest_reply(&self) -> usize;
    fn changes_device(&self) -> bool;

    /// Whether this reply has no checksum, so that it counts only when nothing else came with it.
    fn is_bare(&self, _: &Self::Reply) -> bool {
        false
    }

    /// Whether it is a read of one of a run of records, so that its reply should differ from the one before.
    fn is_of_record(&self) -> bool {
        false
    }

    /// If the exchange carries a password: how many bytes from the start of each frame may be logged.
    fn public_length(&self) -> Option<usize> {
        None
    }
}

/// How one device is reached on a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub line: Line,
    /// How long the device may think, from the request's last byte.
    pub timeout: Duration,
    /// The quiet that the device needs before a request.
    pub silence: Duration,
    /// How many times a read is tried.
    pub attempts: u8,
}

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
    pub async fn ask<Q: Question>(&self, route: &Route, question: &Q) -> Result<Q::Reply, LinkError> {
        if question.changes_device() {
            return Err(LinkError::Unguarded);
        }
        self.exchange(route, question, None).await
    }

    /// As [`Link::ask`], but at once, even if the reply to an earlier question may still come. For a search, whose
    /// questions differ and mostly go unanswered.
    pub async fn probe<Q: Question>(&self, route: &Route, question: &Q) -> Result<Q::Reply, LinkError> {
        let mut state = self.0.state.lock().await;
        (state.unsettled_until, state.line_errors) = (Duration::ZERO, 0);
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

    async fn attempts<Q: Question>(
        &self,
        state: &mut State,
        route: &Route,
        question: &Q,
        permit: Option<&Permit>,
    ) -> Result<Q::Reply, LinkError> {
        self.open(state, route.line).await?;
        let (mut heard, is_hasty) =
            (false, question.is_of_record() && route.attempts > 1 && state.copies.allows_haste());
        for attempt in 0..if permit.is_some() { 1 } else { route.attempts } {
            // A late reply to an earlier attempt answers the same question, so a retry need not wait for it.
            let not_before = match attempt {
                0 if is_hasty => state.unsettled_until,
                0 => self.settled(state, route, question),
                _ => Duration::ZERO,
            };
            self.await_quiet(state, route, not_before).await?;
            if permit.is_some_and(|permit| !permit.holds()) {
                return Err(LinkError::Unguarded);
            }
            self.0.traffic.borrow_mut().veil(question.public_length());
            self.log(
                self.0.clock.now(),
                if attempt == 0 { Kind::Request } else { Kind::Retry },
                question.request(),
                None,
            );
            // Set before each wait, so that it holds even if the caller drops this exchange there.
            let patience = self.wire(route, question.request().len() + question.longest_reply()) + route.timeout * 2;
            state.unsettled_until = self.0.clock.now() + patience;
            self.0.port.write(question.request()).await?;
            let sent = self.0.clock.now();
            state.unsettled_until = sent + patience;
            let mut scan = Scan::new(question, state.echoes);
            let found = self.await_reply(state, route, question, &mut scan, sent).await?;
            let is_copy = found.as_ref().is_some_and(|(place, _)| {
                state.copies.note(question.request(), &scan.bytes[place.clone()], question.is_of_record())
            });
            if is_copy && is_hasty && attempt == 0 {
                self.log(state.last_heard, Kind::Skipped, &scan.bytes, None);
                continue;
            }
            self.log_scan(&scan, found.as_ref().map(|(place, _)| place), sent, state.last_heard);
            if let Some((place, reply)) = found {
                if attempt == 0 {
                    state.unsettled_until = Duration::ZERO;
                }
                // A damaged echo looks like none, so only a clean exchange shows that there is none.
                if !mirrors(question) && (scan.echo.is_some() || (state.echoes.is_none() && place.start == 0)) {
                    state.echoes = Some(scan.echo.is_some());
                }
                state.line_errors = 0;

                return Ok(reply);
            }
            heard |= scan.heard();
        }
        Err(match state.line_errors {
            MANY_LINE_ERRORS.. => LinkError::LineSettings,
            _ if heard => LinkError::Garbled,
            _ => LinkError::Silent,
        })
    }

    /// When nothing that belongs to an earlier exchange can still pass for the answer to `question`.
    fn settled(&self, state: &State, route: &Route, question: &impl Question) -> Duration {
        match question.reply(&state.copies.last_reply) {
            // A second copy of that reply may still be inside the adapter.
            Cut::Whole(..) => state.unsettled_until.max(state.last_heard + ADAPTER_LATENCY + self.wire(route, 2)),
            _ => state.unsettled_until,
        }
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
            (state.echoes, state.line_errors) = (None, 0);
        }
    }

    /// Discards what arrives until the line has been quiet for the device's silence. A line that never falls quiet
    /// is waited for no longer than a reply would be.
    async fn await_quiet(&self, state: &mut State, route: &Route, not_before: Duration) -> Result<(), PortError> {
        let limit = not_before.max(self.0.clock.now()) + route.timeout + self.wire(route, 300);
        let mut silence = if self.0.port.is_serial() { route.silence } else { Duration::ZERO };
        let mut stray = Vec::new();
        loop {
            let deadline = not_before.max(state.last_heard + silence).min(limit);
            let Some(bytes) = self.receive(state, deadline).await? else { break };
            stray.extend(bytes);
            silence = silence.max(BURST_GAP);
            if state.last_heard > limit {
                break;
            }
        }
        self.log(state.last_heard, Kind::Skipped, &stray, None);
        Ok(())
    }

    async fn await_reply<Q: Question>(
        &self,
        state: &mut State,
        route: &Route,
        question: &Q,
        scan: &mut Scan<'_, Q>,
        sent: Duration,
    ) -> Result<Option<(Range<usize>, Q::Reply)>, PortError> {
        // The write returns before the request has left, and a buffering adapter may deliver the reply only whole.
        let due = sent + self.wire(route, question.request().len() + question.longest_reply()) + route.timeout;
        let limit = due + (due - sent);
        let mut deadline = due;
        while let Some(bytes) = self.receive(state, deadline).await? {
            scan.bytes.extend(bytes);
            if let Some(found) = scan.find(false) {
                return Ok(Some(found));
            }
            if state.last_heard > limit {
                break;
            }
            let pause = state.last_heard + if scan.bare { ADAPTER_LATENCY } else { BURST_GAP } + self.wire(route, 2);
            deadline = if scan.corrupt || scan.bare { pause } else { pause.max(due) }.min(limit);
        }
        Ok(scan.find(true))
    }

    /// The next piece, or `None` at the deadline. A line error is a piece of no bytes.
    async fn receive(&self, state: &mut State, deadline: Duration) -> Result<Option<Vec<u8>>, PortError> {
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

    fn log_scan<Q>(&self, scan: &Scan<'_, Q>, reply: Option<&Range<usize>>, sent: Duration, heard: Duration) {
        let mut done = 0;
        for (kind, place) in [(Kind::Echo, scan.echo.as_ref()), (Kind::Reply, reply)] {
            let Some(place) = place else { continue };
            self.log(heard, Kind::Skipped, &scan.bytes[done..place.start], None);
            self.log(
                heard,
                kind,
                &scan.bytes[place.clone()],
                (kind == Kind::Reply).then(|| heard.saturating_sub(sent)),
            );
            done = place.end;
        }
        self.log(heard, Kind::Skipped, &scan.bytes[done..], None);
        if reply.is_none() {
            self.log(self.0.clock.now(), Kind::Timeout, &[], None);
        }
    }

    fn log(&self, time: Duration, kind: Kind, bytes: &[u8], latency: Option<Duration>) {
        if kind != Kind::Skipped || !bytes.is_empty() {
            self.0.traffic.borrow_mut().add(Entry { time, kind, bytes: bytes.to_vec(), hidden: 0, latency });
        }
    }
}
