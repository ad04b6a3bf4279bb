//! Long work: its progress, its remarks and its Cancel.

use super::{Error, Result};
use crate::link::Clock;
use crate::model::{Level, Notice, Text};
use futures::future::{Either, select};
use std::cell::{Cell, RefCell};
use std::pin::pin;
use std::rc::Rc;
use std::time::Duration;

const CANCEL_CHECK: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum JobState {
    Running,
    Done,
    Failed(Text),
    Cancelled,
}

pub struct Job {
    pub state: RefCell<JobState>,
    /// What is being done now.
    pub stage: RefCell<Text>,
    pub done: Cell<u32>,
    /// Zero while it is not yet known.
    pub total: Cell<u32>,
    notices: RefCell<Vec<Notice>>,
    has_shortfall: Cell<bool>,
    cancelled: Cell<bool>,
    /// Seconds a step, averaged over the latest steps, and when the last one ended.
    pace: Cell<(Option<f64>, Duration)>,
    clock: Rc<dyn Clock>,
}

impl Job {
    pub fn new(clock: Rc<dyn Clock>) -> Self {
        Self {
            state: RefCell::new(JobState::Running),
            stage: RefCell::default(),
            done: Cell::new(0),
            total: Cell::new(0),
            notices: RefCell::default(),
            has_shortfall: Cell::new(false),
            cancelled: Cell::new(false),
            pace: Cell::new((None, clock.now())),
            clock,
        }
    }

    pub fn is_running(&self) -> bool {
        *self.state.borrow() == JobState::Running
    }

    pub fn cancel(&self) {
        self.cancelled.set(true);
    }

    /// Fails once the job is cancelled.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.get() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Awaits work that does not look at the job itself, and drops it once the job is cancelled.
    pub async fn unless_cancelled<T>(&self, work: impl Future<Output = T>) -> Result<T> {
        self.check()?;
        let cancelled = async {
            while !self.cancelled.get() {
                self.clock.sleep(CANCEL_CHECK).await;
            }
        };
        match select(pin!(work), pin!(cancelled)).await {
            Either::Left((outcome, _)) => Ok(outcome),
            Either::Right(_) => Err(Error::Cancelled),
        }
    }

    /// Counts a step, and fails once the job is cancelled.
    pub fn step(&self) -> Result<()> {
        let (pace, before) = self.pace.get();
        let now = self.clock.now();
        let took = (now - before).as_secs_f64();
        // A step that was skipped says nothing about those to come.
        let pace = if took < 0.0005 {
            pace
        } else {
            Some(pace.map_or(took, |pace| pace + (took - pace) / 16.0))
        };
        self.pace.set((pace, now));
        self.done.set(self.done.get() + 1);
        self.check()
    }

    pub fn seconds_left(&self) -> Option<f64> {
        let left = self.total.get().checked_sub(self.done.get())?;
        Some(self.pace.get().0? * f64::from(left))
    }

    pub fn note(&self, notice: Notice) {
        let mut notices = self.notices.borrow_mut();
        if !notices.contains(&notice) {
            notices.push(notice);
        }
    }

    /// Something that was ordered did not come.
    pub fn note_shortfall(&self, words: Text) {
        self.has_shortfall.set(true);
        self.note(Level::Warning.says(words));
    }

    /// Whether it ran to its end and got everything.
    pub fn is_whole(&self) -> bool {
        *self.state.borrow() == JobState::Done && !self.has_shortfall.get()
    }

    pub fn notices(&self) -> Vec<Notice> {
        self.notices.borrow().clone()
    }

    pub fn fail(&self, reason: Text) {
        self.state.replace(JobState::Failed(reason));
    }

    pub fn finish(&self, result: Result<()>) {
        self.state.replace(match result {
            Ok(()) => JobState::Done,
            Err(Error::Cancelled) => JobState::Cancelled,
            Err(error) => JobState::Failed(error.explain()),
        });
    }
}
