//! Guards against a second copy of a reply passing for the answer to the next request, where replies name no request.

use super::Question;
use crate::protocol::Cut;

/// Asking again costs far more than waiting, so after it this many exchanges wait.
const WARY: u32 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guard {
    /// The last reply cannot pass for this one.
    None,
    /// Let a copy come out of the adapter first. Always safe, but it costs a fifth of a short record's time.
    Wait,
    /// Ask at once, and ask again if the reply equals the last.
    Compare,
}

#[derive(Default)]
pub(super) struct Copies {
    last_request: Vec<u8>,
    last_reply: Vec<u8>,
    wary: u32,
}

impl Copies {
    pub fn guard(&self, question: &impl Question, may_repeat: bool) -> Guard {
        match question.reply(&self.last_reply) {
            Cut::Whole(..) if may_repeat && self.wary == 0 && self.should_differ(question) => {
                Guard::Compare
            }
            Cut::Whole(..) => Guard::Wait,
            _ => Guard::None,
        }
    }

    /// Notes a reply, and says whether it equals the last although it should differ.
    pub fn note(&mut self, question: &impl Question, reply: &[u8]) -> bool {
        let is_suspect = reply == self.last_reply && self.should_differ(question);
        self.wary = if is_suspect { WARY } else { self.wary.saturating_sub(1) };
        self.last_request = question.request().to_vec();
        self.last_reply = reply.to_vec();
        is_suspect
    }

    fn should_differ(&self, question: &impl Question) -> bool {
        question.expects_news() && question.request() != self.last_request
    }
}
