//! Listening to a line that has another master.

use super::*;
use crate::link::Line;
use crate::protocol::Direction;
use crate::protocol::explain::Splitter;

/// This many bytes are traffic, whatever they spell at the wrong speed.
const MANY_BYTES: usize = 16;

impl Link {
    /// Listens to an open link before anything is sent, and fails if another master asks meanwhile. Where the line's
    /// speed is not known, any traffic counts.
    pub async fn listen_first(
        &self,
        length: Duration,
        is_speed_known: bool,
    ) -> Result<(), LinkError> {
        let state = &mut *self.0.state.lock().await;
        if self.0.may_share_line.get() || !self.0.port.is_serial() || self.is_call() {
            return Ok(());
        }
        state.company.forget();
        let deadline = self.0.clock.now() + length;
        let mut heard = Vec::new();
        while let Some(bytes) = self.receive(state, deadline).await? {
            heard.extend(bytes);
            if state.last_heard > deadline {
                break;
            }
        }
        let has_traffic = !is_speed_known && heard.len() >= MANY_BYTES;
        match has_traffic || state.company.count_foreign_requests(&heard) > 0 {
            true => Err(LinkError::OtherMaster),
            false => Ok(()),
        }
    }

    /// Logs every frame on the line until `goes_on` says no. It holds the port meanwhile, so nothing is sent.
    /// It opens the port and shuts it again, and leaves the link as open or as closed as it was.
    ///
    /// `public_length` says of a request that holds a password how many of its first bytes may be logged.
    pub async fn listen(
        &self,
        line: Line,
        public_length: fn(&[u8]) -> Option<usize>,
        goes_on: impl Fn() -> bool,
    ) -> Result<(), LinkError> {
        let state = &mut *self.0.state.lock().await;
        let result = self.overhear(state, line, public_length, goes_on).await;
        self.shut_port(state).await;
        Ok(result?)
    }

    async fn overhear(
        &self,
        state: &mut State,
        line: Line,
        public_length: fn(&[u8]) -> Option<usize>,
        goes_on: impl Fn() -> bool,
    ) -> Result<(), PortError> {
        self.open_port(state, Transport::Serial(line)).await?;
        let mut splitter = Splitter::default();
        let mut asked = None;
        while goes_on() {
            let bytes = self
                .receive(state, self.0.clock.now() + self.0.port.longest_gap() + line.time(2))
                .await?;
            for (direction, frame) in
                splitter.push(bytes.as_deref().unwrap_or_default(), bytes.is_none())
            {
                let now = state.last_heard;
                match direction {
                    Some(Direction::Request) => {
                        self.0.traffic.borrow_mut().veil(public_length(&frame), false);
                        self.log(now, EntryKind::Request, &frame, None);
                        asked = Some(now);
                    }
                    Some(Direction::Reply) => self.log(
                        now,
                        EntryKind::Reply,
                        &frame,
                        asked.take().map(|asked| now - asked),
                    ),
                    None => self.log(now, EntryKind::Skipped, &frame, None),
                }
            }
        }
        Ok(())
    }
}
