//! Sending a request until it is answered, and learning from how that went.

use super::receiving::{Found, Wait};
use super::*;
use crate::link::Shape;
use crate::link::company::frames;
use crate::link::copies::Guard;
use crate::link::delay::Kind;
use crate::link::ledger::Payment;
use crate::link::pause::Rest;
use crate::link::scan::{Scan, mirrors, without_glitches};
use crate::model::t;
use crate::protocol::Direction;

/// This many line errors with no sound reply between them mean wrong line settings.
const MANY_LINE_ERRORS: u32 = 3;
/// On a bad line a read is tried this often with a short wait, before the attempts with the full one.
const HASTY_ATTEMPTS: u32 = 3;
/// How long the first reply of a device is waited for, as the link may be a slow one.
const FIRST_REPLY: Duration = Duration::from_millis(6200);
/// A user who sets a shorter wait than this knows that the link is quick.
const USUAL_TIMEOUT: Duration = Duration::from_millis(700);
/// How long a device that was asked too soon may stay deaf.
const LONGEST_DEAFNESS: Duration = Duration::from_millis(4500);
/// Fewer bytes are noise, and no reply.
const SHORTEST_REPLY: usize = 5;

/// One question on its way to an answer.
struct Course {
    shape: Shape,
    kind: Kind,
    /// It is sent once, whatever comes of it.
    is_single: bool,
    /// The link may wait for longer than the settings say.
    may_adapt: bool,
    /// It goes without the device's pause, to see whether that is needed.
    is_trial: bool,
    began: Duration,
    /// How soon the first request came after an answer.
    first_rest: Option<Rest>,
    hasty_attempts: u32,
    full_attempts: u32,
    /// What came instead of a reply, in each attempt in which anything did.
    heard: Vec<Vec<u8>>,
}

impl Course {
    fn attempts(&self) -> u32 {
        self.hasty_attempts + self.full_attempts
    }
}

impl Link {
    /// Gives `None` if what came may have been the reply to an earlier request, unless it `takes_any`.
    pub(super) async fn attempts<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        permit: Option<&Permit>,
        takes_any: bool,
    ) -> Result<Option<Q::Reply>, LinkError> {
        let mut course = self.begin(state, settings, question, permit);
        let peer = course.shape.peer;
        let guard = state.copies.guard(question, !course.is_single);
        while let Some(wait) = self.next_wait(state, settings, &course) {
            let is_first = course.attempts() == 0;
            let not_before = match guard {
                Guard::Wait if is_first => self.after_next_burst(state, settings),
                _ => state.unsettled_until,
            };
            let turn = self.await_turn(state, settings, &course, not_before, wait).await;
            turn.map_err(|error| error.before_sending(permit))?;
            if permit.is_some_and(|permit| !permit.holds()) {
                return Err(LinkError::Unguarded);
            }
            self.send(state, settings, question, &mut course, wait).await?;
            let mut scan = Scan::new(question, state.echoes);
            let found = self.await_reply(state, settings, question, &mut scan, wait).await?;
            state.unsettled_until = Duration::ZERO;
            let before_reply = found.as_ref().map_or(scan.bytes.len(), |found| found.place.start);
            // What follows another master's request may be the reply to that.
            let is_anothers = state.company.overhear(&scan.bytes[..before_reply], state.last_heard)
                && !self.0.may_share_line.get();
            let Some(found) = found.filter(|_| !is_anothers) else {
                self.log_scan(&scan, None, state.last_sent, state.last_heard);
                if scan.heard() {
                    course.heard.push(scan.after_echo().to_vec());
                }
                continue;
            };
            let is_copy = state.copies.note(question, &scan.bytes[found.place.clone()]);
            if is_copy && is_first && guard == Guard::Compare {
                self.log(state.last_heard, EntryKind::Skipped, &scan.bytes, None);
                continue;
            }
            let form = question.form_of(&found.reply);
            let payment = state.peer(peer).ledger.pay(question.request(), &form);
            if matches!(payment, Payment::Stale) && !takes_any {
                self.log(state.last_heard, EntryKind::Skipped, &scan.bytes, None);
                state.unsettled_until = self.after_next_burst(state, settings);
                return if permit.is_some() { Err(LinkError::Garbled) } else { Ok(None) };
            }
            self.log_scan(&scan, Some(&found.place), state.last_sent, state.last_heard);
            self.learn_of_adapter(state, settings, question, &scan, &found);
            self.learn_of_device(state, &course, &scan, &found, payment);
            return Ok(Some(found.reply));
        }
        Err(self.failure(state, question, &course))
    }

    fn begin<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        permit: Option<&Permit>,
    ) -> Course {
        let shape = question.shape();
        let function = shape.forms.first().and_then(|form| form.first()).copied();
        let is_single = permit.is_some() || settings.attempts == 1;
        Course {
            kind: (function, question.longest_reply()),
            is_single,
            may_adapt: !is_single || (permit.is_some() && question.relies_on_reply()),
            is_trial: !is_single
                && state.was_answered
                && state.peer(shape.peer).pause.begin_trial(),
            shape,
            began: self.0.clock.now(),
            first_rest: None,
            hasty_attempts: 0,
            full_attempts: 0,
            heard: Vec::new(),
        }
    }

    /// How long the next attempt waits, if there is to be one.
    fn next_wait(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        course: &Course,
    ) -> Option<Wait> {
        let PeerState { delay, pause, .. } = state.peer(course.shape.peer);
        let patience =
            if course.may_adapt { delay.patience(settings.timeout) } else { settings.timeout };
        if course.is_single {
            return (course.attempts() == 0).then_some(Wait::Full(patience));
        }
        let is_silent = course.heard.is_empty();
        let may_be_deaf =
            is_silent && course.first_rest.is_some_and(|rest| pause.may_be_too_short(rest));
        let may_hurry = course.full_attempts == 0
            && course.hasty_attempts < HASTY_ATTEMPTS
            && pause.length().is_zero();
        let haste = delay.haste(course.kind).filter(|haste| haste.first_byte < patience);
        if let Some(haste) = haste.filter(|_| may_hurry && !may_be_deaf) {
            return Some(Wait::Hasty(haste));
        }
        let spent = self.0.clock.now().saturating_sub(course.began);
        let attempts = u32::from(settings.attempts);
        if course.full_attempts + 1 < attempts {
            return Some(Wait::Full(patience));
        }
        if course.full_attempts + 1 == attempts {
            // Asking more often would only lengthen the queue of a slow link, so the last attempt waits for the rest.
            let may_be_slow =
                is_silent && !delay.has_answered() && settings.timeout >= USUAL_TIMEOUT;
            let whole = if may_be_slow { FIRST_REPLY } else { delay.stall() };
            return Some(Wait::Full(patience.max(whole.saturating_sub(spent))));
        }
        (may_be_deaf && spent < LONGEST_DEAFNESS).then_some(Wait::Full(patience))
    }

    /// Waits until the line is quiet and the device has had its pause. Fails if another master has the line.
    async fn await_turn(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        course: &Course,
        not_before: Duration,
        wait: Wait,
    ) -> Result<(), LinkError> {
        let peer = course.shape.peer;
        let skips_pause = course.is_trial && course.attempts() == 0;
        let pause = if skips_pause { Duration::ZERO } else { state.peer(peer).pause.length() };
        let last_busy = state.last_heard.max(state.last_sent_whole);
        let rested = last_busy + pause.max(settings.silence);
        let not_before = if self.0.port.is_serial() { not_before.max(rested) } else { not_before };
        let stray = self.await_quiet(state, settings, not_before, wait.haste()).await?;
        if stray.len() >= SHORTEST_REPLY {
            state.peer(peer).delay.note_spare_replies();
        }
        match self.has_company(state) {
            true => Err(LinkError::OtherMaster),
            false => Ok(()),
        }
    }

    fn has_company(&self, state: &State) -> bool {
        state.company.is_present(self.0.clock.now()) && !self.0.may_share_line.get()
    }

    async fn send<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        course: &mut Course,
        wait: Wait,
    ) -> Result<(), PortError> {
        let now = self.0.clock.now();
        let request = question.request();
        let is_first = course.attempts() == 0;
        if is_first {
            course.began = now;
            course.first_rest = state.was_answered.then(|| Rest {
                since_line_was_busy: now.saturating_sub(state.last_heard),
                since_request: now.saturating_sub(state.last_sent),
            });
        }
        match wait {
            Wait::Full(_) => course.full_attempts += 1,
            Wait::Hasty(_) => course.hasty_attempts += 1,
        }
        let is_secret_owed = state.peers.values().any(|peer| peer.ledger.has_secret());
        self.0.traffic.borrow_mut().veil(question.public_length(), is_secret_owed);
        self.log(now, if is_first { EntryKind::Request } else { EntryKind::Retry }, request, None);
        // These are set before any wait, so that they hold even if the caller drops this exchange there.
        state.was_answered = false;
        state.company.note_own(request);
        state.peer(course.shape.peer).ledger.add(question, now);
        let on_wire = self.wire(settings, request.len() + question.longest_reply());
        state.unsettled_until = now + on_wire + settings.timeout;
        self.0.port.write(request).await?;
        state.last_sent = self.0.clock.now();
        state.last_sent_whole = state.last_sent + self.wire(settings, request.len());
        Ok(())
    }

    fn learn_of_adapter<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        scan: &Scan<'_, Q>,
        found: &Found<Q::Reply>,
    ) {
        // What follows a reply may go on in the adapter's next burst. A request would collide with it, and its last
        // byte could pass for a bare reply.
        if !without_glitches(&scan.bytes[found.place.end..]).is_empty() {
            state.unsettled_until = self.after_next_burst(state, settings);
        }
        // A damaged echo looks like none, so only a clean exchange shows that there is none.
        let is_clean = state.echoes.is_none() && found.place.start == 0;
        if !mirrors(question) && (scan.echo.is_some() || is_clean) {
            state.echoes = Some(scan.echo.is_some());
        }
        state.line_errors = 0;
        // A reply shows that the request has left, however soon it has come.
        state.last_sent_whole = state.last_sent_whole.min(state.last_heard);
    }

    fn learn_of_device<Q: Question>(
        &self,
        state: &mut State,
        course: &Course,
        scan: &Scan<'_, Q>,
        found: &Found<Q::Reply>,
        payment: Payment,
    ) {
        state.was_answered = true;
        let heard_at = state.last_heard;
        let PeerState { ledger, delay, pause, .. } = state.peer(course.shape.peer);
        ledger.mark_answered();
        let has_other_replies = scan.after_echo().len() >= found.place.len() + SHORTEST_REPLY;
        if has_other_replies {
            delay.note_spare_replies();
        }
        match payment {
            Payment::Own { was_only: true, .. } => delay.note_reply(course.kind, found.timing),
            Payment::Own { sent, .. } => {
                delay.note_reply_after_retry(course.kind, heard_at.saturating_sub(sent));
                if course.hasty_attempts > 0 && course.full_attempts > 0 {
                    delay.relearn(course.kind);
                }
            }
            Payment::Stale => {}
        }
        match course.first_rest {
            Some(rest) if course.attempts() == 1 || !course.heard.is_empty() => {
                pause.note_answer(rest, course.is_trial)
            }
            Some(rest) if !course.is_trial && pause.may_be_too_short(rest) => {
                pause.note_misses(course.attempts() - 1)
            }
            _ => {}
        }
        self.0.learnt.set(delay.known().map(|delay| Learnt { delay, pause: pause.length() }));
    }

    /// What it was that came instead of a reply.
    fn failure<Q: Question>(&self, state: &mut State, question: &Q, course: &Course) -> LinkError {
        let sound_frames: Vec<Vec<u8>> = course
            .heard
            .iter()
            .filter_map(|bytes| frames(bytes, Direction::Reply).last())
            .collect();
        // Late replies to earlier requests come all at once, and not after each attempt.
        let is_misfit = sound_frames.len() as u32 >= course.attempts().min(2);
        match sound_frames.last() {
            _ if self.has_company(state) && !course.is_single => LinkError::OtherMaster,
            _ if state.line_errors >= MANY_LINE_ERRORS => LinkError::LineSettings,
            Some(frame) if is_misfit && !question.changes_device() => {
                let vague = t(
                    "it is of another address, kind or length",
                    "у него другой адрес, вид или длина",
                );
                LinkError::Misfit(question.describe_misfit(frame).unwrap_or(vague))
            }
            _ if course.heard.is_empty() => LinkError::Silent,
            _ => LinkError::Garbled,
        }
    }
}
