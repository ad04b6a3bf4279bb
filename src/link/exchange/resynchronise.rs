//! Keeps a late reply from answering another request, where replies do not name theirs.

use super::*;
use crate::link::Shape;
use crate::link::company::frames;
use crate::link::ledger::MOST_DEBTS;
use crate::protocol::Direction;
use std::cmp::Reverse;

/// With no marker to ask, earlier replies are waited out for this many times the wait for one.
const WAITS_WITHOUT_MARKER: u32 = 10;
/// How many unanswered markers are remembered, so that the others get their turn.
const MOST_SILENT_MARKERS: usize = 8;

impl State {
    /// A device may answer the address of everyone under its own, so what is owed to either is owed to both.
    fn gather_debts(&mut self, peer: Peer) {
        let Some(everyone) = peer.everyone() else { return };
        let mut adopted = Vec::new();
        for (other, PeerState { ledger, .. }) in &mut self.peers {
            let is_same_device = match peer == everyone {
                true => other.everyone() == Some(everyone) && !ledger.has_only_probes(),
                false => *other == everyone,
            };
            if is_same_device && *other != peer {
                adopted.push(std::mem::take(ledger));
            }
        }
        for ledger in adopted {
            self.peer(peer).ledger.adopt(ledger);
        }
    }
}

impl Link {
    /// Asks once no earlier reply that is still owed could pass for the answer.
    pub(super) async fn in_step<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        permit: Option<&Permit>,
    ) -> Result<Q::Reply, LinkError> {
        self.open_port(state, settings.transport).await?;
        let shape = question.shape();
        let takes_any = !question.relies_on_reply();
        if !takes_any {
            let in_step = self.resynchronise(state, settings, question, &shape).await;
            in_step.map_err(|error| error.before_sending(permit))?;
        }
        // A refusal may be that of an earlier request of any length. Each such takes one debt off the ledger.
        loop {
            if let Some(reply) = self.attempts(state, settings, question, permit, takes_any).await?
            {
                return Ok(reply);
            }
        }
    }

    async fn resynchronise<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        shape: &Shape,
    ) -> Result<(), LinkError> {
        state.gather_debts(shape.peer);
        let ledger = &mut state.peer(shape.peer).ledger;
        if ledger.has_lost_count() {
            return self.start_afresh(state, settings, question, shape.peer).await;
        }
        // The reply to the same bytes from an earlier time would tell of that time.
        if ledger.ends_with_unanswered(question.request()) {
            match question.changes_device() {
                true => ledger.mark_answered(),
                // While the device is silent, it is asked only what it is sure to know.
                false => _ = self.attempts(state, settings, question, None, true).await?,
            }
        }
        // Each answer to a marker takes at least one of the debts that were there before it.
        while state.peer(shape.peer).ledger.last_look_alike(shape, question.request()).is_some() {
            let PeerState { ledger, silent_markers, .. } = state.peer(shape.peer);
            let mut markers = question.markers();
            markers.retain(|marker| !marker.shape().overlaps(shape));
            markers.sort_by_key(|marker| {
                let last_silence = silent_markers.iter().rposition(|one| one == marker.request());
                (last_silence, Reverse(ledger.reach_of(&marker.shape())))
            });
            let Some(marker) = markers.first() else {
                return Ok(self.wait_out(state, settings, shape.peer).await?);
            };
            let answer = self.attempts(state, settings, marker, None, true).await;
            let PeerState { ledger, silent_markers, .. } = state.peer(shape.peer);
            silent_markers.retain(|one| one != marker.request());
            if let Err(error) = answer {
                if silent_markers.len() == MOST_SILENT_MARKERS {
                    silent_markers.remove(0);
                }
                silent_markers.push(marker.request().to_vec());
                // A device that knows no marker must not be shut out by a search that it never answered.
                ledger.forget_probes();
                let is_clear = ledger.last_look_alike(shape, question.request()).is_none();
                if !(is_clear && error == LinkError::Silent) {
                    return Err(error);
                }
            }
        }
        Ok(())
    }

    /// After a long silence, the first sign of life is not believed: it may be the head of a queue.
    /// A read serves as its own marker here, as the device may know no other.
    async fn start_afresh<Q: Question>(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        question: &Q,
        peer: Peer,
    ) -> Result<(), LinkError> {
        let markers = question.markers();
        let harmless = if question.changes_device() { markers.first() } else { Some(question) };
        if let Some(harmless) = harmless {
            self.attempts(state, settings, harmless, None, true).await?;
        }
        Ok(self.wait_out(state, settings, peer).await?)
    }

    async fn wait_out(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        peer: Peer,
    ) -> Result<(), PortError> {
        // A reply that followed a silence says nothing of the delay, so only a measured one counts.
        let delay = state.peer(peer).delay.known().unwrap_or_default();
        let quiet = settings.timeout.max(delay) * WAITS_WITHOUT_MARKER;
        let mut until = state.last_sent_whole + quiet;
        // A queue may empty slowly, so each late reply starts the wait again. Noise does not, and nor do
        // the replies to another master.
        for _ in 0..MOST_DEBTS {
            let stray = self.await_quiet(state, settings, until, None).await?;
            let has_reply = frames(&stray, Direction::Reply).next().is_some();
            if !has_reply || state.company.is_present(self.0.clock.now()) {
                break;
            }
            until = state.last_heard + quiet;
        }
        state.peer(peer).ledger.clear();
        Ok(())
    }
}
