//! Sending a request, and finding its reply among whatever comes.

use super::*;
use crate::link::copies::Guard;
use crate::link::scan::{Scan, mirrors, without_glitches};
use std::ops::Range;

/// USB adapters hold received bytes back for up to 16 ms.
const ADAPTER_LATENCY: Duration = Duration::from_millis(20);
/// This many line errors with no sound reply between them mean wrong line settings.
const MANY_LINE_ERRORS: u32 = 3;

impl Link {
    pub(super) async fn attempts<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        permit: Option<&Permit>,
    ) -> Result<Q::Reply, LinkError> {
        self.open_port(state, settings.transport).await?;
        let attempts = if permit.is_some() { 1 } else { settings.attempts };
        let mut heard = false;
        let guard = state.copies.guard(question, attempts > 1);
        for attempt in 0..attempts {
            // A late reply to an earlier attempt answers the same question, so a retry need not wait for it.
            let not_before = match (attempt, guard) {
                (0, Guard::Wait) => self.after_next_burst(state, settings),
                (0, _) => state.unsettled_until,
                _ => Duration::ZERO,
            };
            self.await_quiet(state, settings, not_before).await?;
            if permit.is_some_and(|permit| !permit.holds()) {
                return Err(LinkError::Unguarded);
            }
            self.0.traffic.borrow_mut().veil(question.public_length());
            self.log(
                self.0.clock.now(),
                if attempt == 0 { EntryKind::Request } else { EntryKind::Retry },
                question.request(),
                None,
            );
            // Set before each wait, so that it holds even if the caller drops this exchange there.
            let patience = self.wire(settings, question.request().len() + question.longest_reply())
                + settings.timeout * 2;
            state.unsettled_until = self.0.clock.now() + patience;
            self.0.port.write(question.request()).await?;
            let sent = self.0.clock.now();
            state.unsettled_until = sent + patience;
            let mut scan = Scan::new(question, state.echoes);
            let found = self.await_reply(state, settings, question, &mut scan, sent).await?;
            let is_same = found
                .as_ref()
                .is_some_and(|(place, _)| state.copies.note(question, &scan.bytes[place.clone()]));
            if is_same && (attempt, guard) == (0, Guard::Compare) {
                self.log(state.last_heard, EntryKind::Skipped, &scan.bytes, None);
                continue;
            }
            self.log_scan(&scan, found.as_ref().map(|(place, _)| place), sent, state.last_heard);
            if let Some((place, reply)) = found {
                if attempt == 0 {
                    state.unsettled_until = Duration::ZERO;
                }
                // What follows a reply may go on in the adapter's next burst. A request would collide with it, and
                // its last byte could pass for a bare reply.
                if !without_glitches(&scan.bytes[place.end..]).is_empty() {
                    state.unsettled_until = self.after_next_burst(state, settings);
                }
                // A damaged echo looks like none, so only a clean exchange shows that there is none.
                if !mirrors(question)
                    && (scan.echo.is_some() || (state.echoes.is_none() && place.start == 0))
                {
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

    fn after_next_burst(&self, state: &State, settings: &ExchangeSettings) -> Duration {
        state.unsettled_until.max(state.last_heard + ADAPTER_LATENCY + self.wire(settings, 2))
    }

    /// Discards what arrives until the line has been quiet for the device's silence. A line that never falls quiet
    /// is waited for no longer than a reply would be.
    async fn await_quiet(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        not_before: Duration,
    ) -> Result<(), PortError> {
        let limit = not_before.max(self.0.clock.now())
            + settings.silence
            + settings.timeout
            + self.wire(settings, 300);
        let mut silence = if self.0.port.is_serial() { settings.silence } else { Duration::ZERO };
        let mut stray = Vec::new();
        loop {
            let deadline = not_before.max(state.last_heard + silence).min(limit);
            let Some(bytes) = self.receive(state, deadline).await? else { break };
            stray.extend(bytes);
            silence = silence.max(self.0.port.longest_gap());
            if state.last_heard > limit {
                break;
            }
        }
        self.log(state.last_heard, EntryKind::Skipped, &stray, None);
        Ok(())
    }

    async fn await_reply<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        scan: &mut Scan<'_, Q>,
        sent: Duration,
    ) -> Result<Option<(Range<usize>, Q::Reply)>, PortError> {
        // The write returns before the request has left, and a buffering adapter may deliver the reply only whole.
        let due = sent
            + self.wire(settings, question.request().len() + question.longest_reply())
            + settings.timeout;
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
            let pause = state.last_heard
                + if scan.bare { ADAPTER_LATENCY } else { self.0.port.longest_gap() }
                + self.wire(settings, 2);
            deadline = if scan.corrupt || scan.bare { pause } else { pause.max(due) }.min(limit);
        }
        Ok(scan.find(true))
    }

    fn log_scan<Q>(
        &self,
        scan: &Scan<'_, Q>,
        reply: Option<&Range<usize>>,
        sent: Duration,
        heard: Duration,
    ) {
        let mut done = 0;
        for (kind, place) in [(EntryKind::Echo, scan.echo.as_ref()), (EntryKind::Reply, reply)] {
            let Some(place) = place else { continue };
            self.log(heard, EntryKind::Skipped, &scan.bytes[done..place.start], None);
            self.log(
                heard,
                kind,
                &scan.bytes[place.clone()],
                (kind == EntryKind::Reply).then(|| heard.saturating_sub(sent)),
            );
            done = place.end;
        }
        self.log(heard, EntryKind::Skipped, &scan.bytes[done..], None);
        if reply.is_none() {
            self.log(self.0.clock.now(), EntryKind::Timeout, &[], None);
        }
    }
}
