//! The pause that one device needs between requests, learnt from the requests that it misses.
//!
//! Such a device never answers a request that comes too soon. So a miss counts only if it came sooner than any request
//! that was answered. On a line that merely loses replies, that stops being so after a few exchanges.

use std::time::Duration;

const STEPS_MS: [u64; 6] = [0, 60, 125, 275, 550, 1100];
/// The first step for a device that stays deaf for a while after it was hurried, as each miss then costs seconds.
const STEP_AFTER_DEAFNESS: usize = 4;
/// Times that differ by less are the same.
const JITTER: Duration = Duration::from_millis(4);
/// The miss may have been chance, so after this many answers one request goes with no pause. Each such trial comes
/// four times later than the one before.
const FIRST_TRIAL: u32 = 6;

/// How soon a request came. Devices differ in what they count from.
#[derive(Clone, Copy)]
pub(super) struct Rest {
    pub since_line_was_busy: Duration,
    pub since_request: Duration,
}

pub(super) struct Pause {
    step: usize,
    shortest_answered: Rest,
    until_trial: u32,
    between_trials: u32,
}

impl Default for Pause {
    fn default() -> Self {
        let longest = Duration::from_millis(STEPS_MS[STEPS_MS.len() - 1]);
        Self {
            step: 0,
            shortest_answered: Rest { since_line_was_busy: longest, since_request: longest },
            until_trial: FIRST_TRIAL,
            between_trials: FIRST_TRIAL,
        }
    }
}

impl Pause {
    pub fn length(&self) -> Duration {
        Duration::from_millis(STEPS_MS[self.step])
    }

    /// Whether the next request is to go with no pause.
    pub fn begin_trial(&mut self) -> bool {
        let is_due = self.step > 0 && self.until_trial == 0;
        if is_due {
            self.between_trials = self.between_trials.saturating_mul(4);
            self.until_trial = self.between_trials;
        }
        is_due
    }

    pub fn may_be_too_short(&self, rest: Rest) -> bool {
        rest.since_line_was_busy + JITTER < self.shortest_answered.since_line_was_busy
            || rest.since_request + JITTER < self.shortest_answered.since_request
    }

    /// A request was answered the first time.
    pub fn note_answer(&mut self, rest: Rest, was_trial: bool) {
        let shortest = &mut self.shortest_answered;
        shortest.since_line_was_busy = shortest.since_line_was_busy.min(rest.since_line_was_busy);
        shortest.since_request = shortest.since_request.min(rest.since_request);
        if was_trial {
            self.step = 0;
        } else if self.step > 0 {
            self.until_trial = self.until_trial.saturating_sub(1);
        }
    }

    /// A request that may have come too soon was answered only after this many silences.
    pub fn note_misses(&mut self, count: u32) {
        let least = if count > 1 { STEP_AFTER_DEAFNESS } else { 0 };
        self.step = (self.step + 1).max(least).min(STEPS_MS.len() - 1);
    }
}
