//! Waiting on the line: for it to fall quiet, and for a reply among whatever comes.

use super::*;
use crate::link::delay::{Haste, Timing};
use crate::link::scan::Scan;
use std::ops::Range;

/// USB adapters hold received bytes back for up to 16 ms.
const ADAPTER_LATENCY: Duration = Duration::from_millis(20);

/// How long one attempt waits.
#[derive(Clone, Copy)]
pub(super) enum Wait {
    /// For the whole reply, beyond its time on the wire.
    Full(Duration),
    /// Only for as long as such replies have lately taken.
    Hasty(Haste),
}

impl Wait {
    pub fn haste(self) -> Option<Haste> {
        match self {
            Self::Full(_) => None,
            Self::Hasty(haste) => Some(haste),
        }
    }
}

pub(super) struct Found<R> {
    /// Where it lies in the scan.
    pub place: Range<usize>,
    pub reply: R,
    pub timing: Timing,
}

impl Link {
    pub(super) fn after_next_burst(&self, state: &State, settings: &ExchangeSettings) -> Duration {
        state.unsettled_until.max(state.last_heard + ADAPTER_LATENCY + self.wire(settings, 2))
    }

    fn gap(&self, haste: Option<Haste>) -> Duration {
        haste.map_or(self.0.port.longest_gap(), |haste| haste.gap.max(ADAPTER_LATENCY))
    }

    /// Discards what arrives until the line has been quiet for the device's silence, and gives it. A line that never
    /// falls quiet is waited for no longer than a reply would be.
    pub(super) async fn await_quiet(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        not_before: Duration,
        haste: Option<Haste>,
    ) -> Result<Vec<u8>, PortError> {
        let limit =
            not_before.max(self.0.clock.now()) + settings.timeout + self.wire(settings, 300);
        let limit = limit + settings.silence;
        let mut silence = if self.0.port.is_serial() { settings.silence } else { Duration::ZERO };
        let mut stray = Vec::new();
        loop {
            let deadline = not_before.max(state.last_heard + silence).min(limit);
            let Some(bytes) = self.receive(state, deadline).await? else { break };
            stray.extend(bytes);
            silence = silence.max(self.gap(haste));
            if state.last_heard > limit {
                break;
            }
        }
        self.log(state.last_heard, EntryKind::Skipped, &stray, None);
        _ = state.company.overhear(&stray, state.last_heard);
        Ok(stray)
    }

    pub(super) async fn await_reply<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        scan: &mut Scan<'_, Q>,
        wait: Wait,
    ) -> Result<Option<Found<Q::Reply>>, PortError> {
        // The write returns before the request has left, and a buffering adapter may deliver the reply only whole.
        let left = state.last_sent_whole;
        let reply_time = self.wire(settings, question.longest_reply());
        let due = match wait {
            Wait::Full(patience) => left + reply_time + patience,
            Wait::Hasty(haste) => left + haste.first_byte,
        };
        let limit = due + (due - state.last_sent) + reply_time + settings.timeout;
        let mut deadline = due;
        let mut timing = Timing::default();
        let mut previous_piece = None;
        let mut found = None;
        while let Some(bytes) = self.receive(state, deadline).await? {
            let heard = state.last_heard;
            scan.bytes.extend(bytes);
            found = scan.find(false);
            if scan.is_past_echo() {
                match previous_piece.replace(heard) {
                    None => timing.to_first_byte = heard.saturating_sub(left),
                    Some(previous) => timing.longest_gap = timing.longest_gap.max(heard - previous),
                }
            }
            if found.is_some() || heard > limit {
                break;
            }
            let gap = if scan.bare { ADAPTER_LATENCY } else { self.gap(wait.haste()) };
            let pause = heard + gap + self.wire(settings, 2);
            deadline = if scan.corrupt || scan.bare { pause } else { pause.max(due) }.min(limit);
        }
        let Some((place, reply)) = found.or_else(|| scan.find(true)) else { return Ok(None) };
        timing.to_last_byte =
            state.last_heard.saturating_sub(left + self.wire(settings, place.len()));
        if scan.after_echo().len() > scan.bytes.len() - place.start {
            // Other bytes came first, so only the end of the reply is known.
            timing.to_first_byte = timing.to_last_byte;
            timing.longest_gap = Duration::ZERO;
        }
        Ok(Some(Found { place, reply, timing }))
    }

    pub(super) fn log_scan<Q>(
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
