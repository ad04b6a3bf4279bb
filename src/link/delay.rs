//! How long one device takes to answer, learnt from its replies.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

/// How many of the latest replies count.
const REMEMBERED: usize = 16;
/// A line counts as bad for this many exchanges after a fault, and as prone to stalls for as many after one.
const WARINESS: u32 = 256;
/// For the computer's own timers.
const MARGIN: Duration = Duration::from_millis(12);
/// A reply after a retry may be the first request's, but is not believed to have taken longer than this.
const LONGEST_GUESS: Duration = Duration::from_secs(15);

/// Questions of one kind take about the same time: the function, and the length of the reply.
pub(super) type Kind = (Option<u8>, usize);

/// The times of a reply to a request that was sent once, less those on the wire.
#[derive(Clone, Copy, Default)]
pub(super) struct Timing {
    pub to_first_byte: Duration,
    pub to_last_byte: Duration,
    pub longest_gap: Duration,
}

/// When to give a reply up on a bad line.
#[derive(Clone, Copy)]
pub(super) struct Haste {
    pub first_byte: Duration,
    pub gap: Duration,
}

#[derive(Default)]
pub(super) struct Delay {
    latest: VecDeque<Timing>,
    by_kind: HashMap<Kind, VecDeque<Timing>>,
    /// The most that the latest reply can have taken, if it came after a retry.
    guess: Option<Duration>,
    guessed_kind: Kind,
    /// The longest that replies are known to have been held up lately.
    stall: Duration,
    stall_counts_for: u32,
    is_bad_for: u32,
}

fn remember(window: &mut VecDeque<Timing>, timing: Timing) {
    if window.len() == REMEMBERED {
        window.pop_front();
    }
    window.push_back(timing);
}

fn with_room(time: Duration) -> Duration {
    time * 3 / 2
}

impl Delay {
    pub fn has_answered(&self) -> bool {
        !self.latest.is_empty() || self.guess.is_some()
    }

    /// The longest of the latest.
    pub fn known(&self) -> Option<Duration> {
        self.latest.iter().map(|timing| timing.to_last_byte).max()
    }

    /// How long a reply is waited for. It is never less than the user has set.
    pub fn patience(&self, timeout: Duration) -> Duration {
        timeout.max(with_room(self.known().max(self.guess).unwrap_or_default()))
    }

    /// How long an exchange lasts at least before it fails.
    pub fn stall(&self) -> Duration {
        if self.stall_counts_for > 0 { with_room(self.stall) } else { Duration::ZERO }
    }

    /// A good line is never hurried: a request that is repeated too soon may collide with its reply.
    pub fn haste(&self, kind: Kind) -> Option<Haste> {
        // A kind of question that is new is taken to be like the latest.
        let like = self.by_kind.get(&kind).unwrap_or(&self.latest);
        let first_byte = like.iter().map(|timing| timing.to_first_byte).max()?;
        let gap = like.iter().chain(&self.latest).map(|timing| timing.longest_gap).max()?;
        let haste =
            Haste { first_byte: with_room(first_byte) + MARGIN, gap: with_room(gap) + MARGIN };
        (self.is_bad_for > 0).then_some(haste)
    }

    /// Questions of this kind were given up too soon, so the next gets the full wait.
    pub fn relearn(&mut self, kind: Kind) {
        self.by_kind.entry(kind).or_default().clear();
    }

    pub fn note_reply(&mut self, kind: Kind, timing: Timing) {
        remember(&mut self.latest, timing);
        remember(self.by_kind.entry(kind).or_default(), timing);
        self.guess = None;
        self.is_bad_for = self.is_bad_for.saturating_sub(1);
        self.stall_counts_for = self.stall_counts_for.saturating_sub(1);
    }

    pub fn note_reply_after_retry(&mut self, kind: Kind, since_first_request: Duration) {
        self.guessed_kind = kind;
        self.guess = Some(since_first_request.min(LONGEST_GUESS));
        self.is_bad_for = WARINESS;
    }

    /// More replies have followed one that came after a retry, so it was late and not lost.
    pub fn note_spare_replies(&mut self) {
        if let Some(guess) = self.guess {
            let earlier = if self.stall_counts_for > 0 { self.stall } else { Duration::ZERO };
            self.stall = earlier.max(guess);
            self.stall_counts_for = WARINESS;
            self.relearn(self.guessed_kind);
        }
    }
}
