//! Listening to a line that has another master.

use super::*;
use crate::protocol::Direction;
use crate::protocol::explain::{Splitter, public_length};

impl Link {
    /// Logs every frame on the line until `goes_on` says no. It holds the port meanwhile, so nothing is sent.
    pub async fn listen(&self, line: Line, goes_on: impl Fn() -> bool) -> Result<(), LinkError> {
        let state = &mut *self.0.state.lock().await;
        let result = self.overhear(state, line, goes_on).await;
        self.shut(state).await;
        Ok(result?)
    }

    async fn overhear(
        &self,
        state: &mut State,
        line: Line,
        goes_on: impl Fn() -> bool,
    ) -> Result<(), PortError> {
        self.open(state, line).await?;
        let mut splitter = Splitter::default();
        let mut asked = None;
        while goes_on() {
            let bytes = self.receive(state, self.0.clock.now() + BURST_GAP + line.time(2)).await?;
            for (direction, frame) in
                splitter.push(bytes.as_deref().unwrap_or_default(), bytes.is_none())
            {
                let now = state.last_heard;
                match direction {
                    Some(Direction::Request) => {
                        self.0.traffic.borrow_mut().veil(public_length(&frame));
                        self.log(now, Kind::Request, &frame, None);
                        asked = Some(now);
                    }
                    Some(Direction::Reply) => {
                        self.log(now, Kind::Reply, &frame, asked.take().map(|asked| now - asked))
                    }
                    None => self.log(now, Kind::Skipped, &frame, None),
                }
            }
        }
        Ok(())
    }
}
