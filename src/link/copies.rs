//! Guards against a second copy of a reply passing for the answer to the next request, where replies name no request.
//!
//! Waiting for the copy is always safe, but costs a fifth of a short record's time on the wire. So in a run of records,
//! which all differ, nothing is waited for, and a reply that equals the one before is asked for again instead.

/// Asking again costs far more than waiting, so after it this many exchanges wait.
const WARY: u32 = 64;

#[derive(Default)]
pub(super) struct Copies {
    pub last_reply: Vec<u8>,
    last_request: Vec<u8>,
    wary: u32,
}

impl Copies {
    /// Whether a request for a record may go without the wait.
    pub fn allows_haste(&self) -> bool {
        self.wary == 0
    }

    /// Notes a reply, and says whether it may be a copy of the answer to another request.
    pub fn note(&mut self, request: &[u8], reply: &[u8], is_record: bool) -> bool {
        let is_suspect = reply == self.last_reply && request != self.last_request;
        self.wary = if is_suspect && is_record { WARY } else { self.wary.saturating_sub(1) };
        (self.last_request, self.last_reply) = (request.to_vec(), reply.to_vec());
        is_suspect
    }
}
