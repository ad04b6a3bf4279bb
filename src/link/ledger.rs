//! The requests to one device that may still be answered.
//!
//! Replies keep the order of their requests, but any may be lost. So a reply is put down to the earliest request that
//! it fits, and shows that none before that one will be answered any more.

use super::{Question, Shape};
use std::collections::VecDeque;
use std::time::Duration;

/// No request is given up for its age. Past this many, which takes minutes of silence, the ledger loses count.
pub(super) const MOST_DEBTS: usize = 150;

struct Debt {
    shape: Shape,
    request: Vec<u8>,
    sent: Duration,
    /// Its question has had an answer, so this reply is not wanted.
    is_spare: bool,
    is_secret: bool,
    /// A search's question, which mostly goes to nobody.
    is_probe: bool,
}

#[derive(Default)]
pub(super) struct Ledger {
    debts: VecDeque<Debt>,
    has_lost_count: bool,
}

pub(super) enum Payment {
    /// It answers the present question, which was asked then. Only a single request tells the device's delay.
    Own { sent: Duration, was_only: bool },
    /// It may answer an earlier one.
    Stale,
}

impl Ledger {
    pub fn add(&mut self, question: &impl Question, sent: Duration) {
        if self.debts.len() == MOST_DEBTS {
            self.debts.pop_front();
            self.has_lost_count = true;
        }
        self.debts.push_back(Debt {
            shape: question.shape(),
            request: question.request().to_vec(),
            sent,
            is_probe: question.is_probe(),
            is_spare: false,
            is_secret: question.public_length().is_some(),
        });
    }

    /// Whether a reply that holds a password may still come.
    pub fn has_secret(&self) -> bool {
        self.debts.iter().any(|debt| debt.is_secret)
    }

    /// Whether a reply of any shape may still come.
    pub fn has_lost_count(&self) -> bool {
        self.has_lost_count
    }

    pub fn is_clear(&self) -> bool {
        self.debts.is_empty() && !self.has_lost_count
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    pub fn has_only_probes(&self) -> bool {
        self.debts.iter().all(|debt| debt.is_probe)
    }

    pub fn forget_probes(&mut self) {
        self.debts.retain(|debt| !debt.is_probe);
    }

    /// Takes over what the same device may owe under another address.
    pub fn adopt(&mut self, other: Self) {
        self.debts.extend(other.debts);
        self.debts.make_contiguous().sort_by_key(|debt| debt.sent);
        let excess = self.debts.len().saturating_sub(MOST_DEBTS);
        self.debts.drain(..excess);
        self.has_lost_count |= other.has_lost_count || excess > 0;
    }

    /// Whether the latest request was this one, and has had no answer.
    pub fn ends_with_unanswered(&self, request: &[u8]) -> bool {
        self.start_of_own(request) < self.debts.len()
    }

    /// Where the latest requests begin that are this one and have had no answer. Any reply to them is as good.
    fn start_of_own(&self, request: &[u8]) -> usize {
        let is_other = |debt: &Debt| debt.is_spare || debt.request != request;
        self.debts.iter().rposition(is_other).map_or(0, |place| place + 1)
    }

    /// The place of the last request whose reply could pass for the answer to this one.
    pub fn last_look_alike(&self, shape: &Shape, request: &[u8]) -> Option<usize> {
        let mut others = self.debts.range(..self.start_of_own(request));
        others.rposition(|debt| debt.shape.overlaps(shape))
    }

    /// How far one reply of this shape clears the ledger.
    pub fn reach_of(&self, shape: &Shape) -> usize {
        self.debts.iter().position(|debt| debt.shape.overlaps(shape)).unwrap_or(self.debts.len())
    }

    /// Takes a reply that fits `request`, the latest to be sent.
    pub fn pay(&mut self, request: &[u8], reply_form: &[u8]) -> Payment {
        let start_of_own = self.start_of_own(request);
        let earliest = self.debts.iter().position(|debt| debt.shape.admits(reply_form));
        let place = earliest.unwrap_or(start_of_own).min(start_of_own);
        let sent = self.debts.get(place).map(|debt| debt.sent).unwrap_or_default();
        self.debts.drain(..self.debts.len().min(place + 1));
        match place == start_of_own {
            true => Payment::Own { sent, was_only: self.debts.is_empty() },
            false => Payment::Stale,
        }
    }

    pub fn mark_answered(&mut self) {
        self.debts.iter_mut().for_each(|debt| debt.is_spare = true);
    }
}
