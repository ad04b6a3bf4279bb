//! Noticing that another master asks on the line.

use crate::protocol::Direction;
use crate::protocol::explain::{Splitter, Vocabulary, explain};
use std::collections::VecDeque;
use std::time::Duration;

/// How many of our own requests are told from another's, as an adapter may echo them late.
const OWN_REMEMBERED: usize = 32;
/// Noise may spell one request by chance, so it takes two within this time. Nothing is sent for as long after them.
const WINDOW: Duration = Duration::from_secs(15);

#[derive(Default)]
pub(super) struct Company {
    own_requests: VecDeque<Vec<u8>>,
    last_foreign_request: Option<Duration>,
    is_present_until: Duration,
}

/// The sound frames among these bytes that go in one direction.
pub(super) fn frames(bytes: &[u8], direction: Direction) -> impl Iterator<Item = Vec<u8>> + use<> {
    let pieces = Splitter::default().push(bytes, true).into_iter();
    pieces.filter(move |(own, _)| *own == Some(direction)).map(|(_, frame)| frame)
}

impl Company {
    pub fn note_own(&mut self, request: &[u8]) {
        if self.own_requests.len() == OWN_REMEMBERED {
            self.own_requests.pop_front();
        }
        self.own_requests.push_back(request.to_vec());
    }

    /// Some replies look just like requests, so only frames that can be nothing else count.
    pub fn count_foreign_requests(&self, bytes: &[u8]) -> usize {
        let is_foreign = |frame: &Vec<u8>| {
            let explained = explain(frame, None, None, &Vocabulary::default());
            let direction = explained.and_then(|explained| explained.direction);
            direction == Some(Direction::Request) && !self.own_requests.contains(frame)
        };
        frames(bytes, Direction::Request).filter(is_foreign).count()
    }

    /// Takes bytes that answered none of our requests, and tells whether another's was among them.
    pub fn overhear(&mut self, bytes: &[u8], now: Duration) -> bool {
        let count = self.count_foreign_requests(bytes);
        for _ in 0..count {
            let earlier = self.last_foreign_request.replace(now);
            if earlier.is_some_and(|earlier| now < earlier + WINDOW) {
                self.is_present_until = now + WINDOW;
            }
        }
        count > 0
    }

    pub fn is_present(&self, now: Duration) -> bool {
        now < self.is_present_until
    }

    /// The line has been listened to anew.
    pub fn forget(&mut self) {
        self.last_foreign_request = None;
        self.is_present_until = Duration::ZERO;
    }
}
