//! Guards against a second copy of a reply passing for the answer to the next request, where replies name no request.
//!
//! Waiting for the copy is always safe, but costs more than a short record takes on the wire. So while a run of long
//! replies all differ, nothing is waited for, and a reply that equals the one before is asked for again instead.

/// Shorter replies are often equal by right.
const LONG: usize = 16;
/// How many replies in a row must differ before the waiting stops.
const PROOF: u32 = 3;

#[derive(Default)]
pub(super) struct Copies {
    pub last_reply: Vec<u8>,
    last_request: Vec<u8>,
    different: u32,
    /// Each repeat makes the next proof longer, as asking again costs far more than waiting.
    repeats: u32,
}

impl Copies {
    /// Whether the next request may go without the wait.
    pub fn is_trusted(&self) -> bool {
        self.last_reply.len() >= LONG && self.different >= PROOF << self.repeats
    }

    /// Notes a reply, and says whether it may be a copy of the answer to another request.
    pub fn note(&mut self, request: &[u8], reply: &[u8]) -> bool {
        let is_suspect = reply == self.last_reply && request != self.last_request;
        if is_suspect && reply.len() >= LONG {
            self.repeats = (self.repeats + u32::from(self.is_trusted())).min(4);
            self.different = 0;
        } else if reply != self.last_reply {
            self.different = self.different.saturating_add(1);
        }
        (self.last_request, self.last_reply) = (request.to_vec(), reply.to_vec());
        is_suspect
    }
}
