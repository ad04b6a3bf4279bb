//! Keeps a late reply from answering another request, where replies do not name theirs.

use super::*;
use crate::link::Shape;
use std::cmp::Reverse;

/// With no marker to ask, earlier replies are waited out for this many times the wait for one.
const WAITS_WITHOUT_MARKER: u32 = 10;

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
        state.peer(shape.peer).ledger.forget_old(self.0.clock.now());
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
        // Each answer to a marker takes at least one of the debts that were there before it.
        while state.peer(shape.peer).ledger.last_look_alike(shape, question.request()).is_some() {
            let PeerState { ledger, silent_marker, .. } = state.peer(shape.peer);
            let mut markers = question.markers();
            markers.retain(|marker| !marker.shape().overlaps(shape));
            markers.sort_by_key(|marker| {
                (marker.request() == *silent_marker, Reverse(ledger.reach_of(&marker.shape())))
            });
            let Some(marker) = markers.first() else {
                return Ok(self.wait_out(state, settings, shape.peer).await?);
            };
            if let Err(error) = self.attempts(state, settings, marker, None, true).await {
                state.peer(shape.peer).silent_marker = marker.request().to_vec();
                return Err(error);
            }
        }
        Ok(())
    }

    async fn wait_out(
        &self,
        state: &mut State,
        settings: &ExchangeSettings,
        peer: Peer,
    ) -> Result<(), PortError> {
        let patience = state.peer(peer).delay.patience(settings.timeout);
        let until = state.last_sent_whole + patience * WAITS_WITHOUT_MARKER;
        self.await_quiet(state, settings, until, None).await?;
        state.peer(peer).ledger.clear();
        Ok(())
    }
}
