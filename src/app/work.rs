//! Long work on files and the library, done in short steps so that the page goes on answering.

use super::long_work::LongWork;
use super::services::Services;
use super::{App, Change};
use crate::device::{Job, JobState};
use crate::link::Clock;
use crate::model::Text;
use crate::store::library::StorageError;
use crate::store::library::file::ReadError;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;
use std::time::Duration;
use tokio::sync::{Mutex, MutexGuard};

/// After this long the page gets its turn.
const LONGEST_STRETCH: Duration = Duration::from_millis(25);
const PAUSE: Duration = Duration::from_millis(1);
/// Work that ends sooner shows no progress.
const SHOWN_AFTER: Duration = Duration::from_millis(300);

/// Why work ended early.
#[derive(Debug)]
pub enum Stop {
    Cancelled,
    Failed(Text),
}

impl From<Text> for Stop {
    fn from(reason: Text) -> Self {
        Self::Failed(reason)
    }
}

impl From<StorageError> for Stop {
    fn from(error: StorageError) -> Self {
        Self::Failed(error.into())
    }
}

impl From<ReadError> for Stop {
    fn from(error: ReadError) -> Self {
        Self::Failed(error.into())
    }
}

pub struct Work {
    pub job: Rc<Job>,
    clock: Rc<dyn Clock>,
    last_pause: Cell<Duration>,
}

impl Work {
    pub fn new(services: &Services) -> Self {
        let clock = services.platform.clock.clone();
        Self { job: Rc::new(Job::new(clock.clone())), last_pause: Cell::new(clock.now()), clock }
    }

    /// Counts from zero again. A total of zero is one that is not known.
    pub fn begin_stage(&self, stage: Text, total: usize) {
        self.job.stage.replace(stage);
        self.job.done.set(0);
        self.job.total.set(total as u32);
    }

    /// Lets the page answer, if it is time to. Fails once the work is cancelled.
    pub async fn pause(&self) -> Result<(), Stop> {
        if self.clock.now() >= self.last_pause.get() + LONGEST_STRETCH {
            self.clock.sleep(PAUSE).await;
            self.last_pause.set(self.clock.now());
        }
        self.job.check().map_err(|_| Stop::Cancelled)
    }

    pub fn finish(&self, result: Result<(), Stop>) {
        self.job.state.replace(match result {
            Ok(()) => JobState::Done,
            Err(Stop::Cancelled) => JobState::Cancelled,
            Err(Stop::Failed(reason)) => JobState::Failed(reason),
        });
    }

    /// Counts a step as done.
    pub fn step(&self) {
        // The next pause stops work that is cancelled.
        _ = self.job.step();
    }
}

/// Opening files, importing, exporting and copying to the folder take turns.
#[derive(Default)]
pub struct WorkQueue {
    pub turn: Mutex<()>,
    job: RefCell<Option<Rc<Job>>>,
    shown_from: Cell<Duration>,
}

impl WorkQueue {
    /// That of the user's work which is under way.
    pub fn job(&self) -> Option<Rc<Job>> {
        self.job.borrow().clone()
    }
}

/// Work that the user asked for, and that is shown above every view until this is dropped.
pub struct ShownWork<'a> {
    work: Work,
    app: &'a App,
    _turn: MutexGuard<'a, ()>,
    _awake: LongWork,
}

impl Deref for ShownWork<'_> {
    type Target = Work;

    fn deref(&self) -> &Work {
        &self.work
    }
}

impl Drop for ShownWork<'_> {
    fn drop(&mut self) {
        self.work.job.finish(Ok(()));
        self.app.work_queue.job.take();
        self.app.services.notify(Change::ShownWork);
    }
}

impl App {
    /// Waits for its turn.
    pub(super) async fn begin_shown_work(&self) -> ShownWork<'_> {
        let queue = &self.work_queue;
        let turn = queue.turn.lock().await;
        let work = Work::new(&self.services);
        let shown_from = work.clock.now() + SHOWN_AFTER;
        queue.job.replace(Some(work.job.clone()));
        queue.shown_from.set(shown_from);
        let services = self.services.clone();
        self.services.spawn(async move {
            services.platform.clock.sleep_until(shown_from).await;
            services.notify(Change::ShownWork);
        });
        ShownWork { work, app: self, _turn: turn, _awake: self.services.long_work() }
    }

    /// The opening, import or export that is under way, once it has lasted long enough to be shown.
    pub fn shown_job(&self) -> Option<Rc<Job>> {
        let is_due = self.services.platform.clock.now() >= self.work_queue.shown_from.get();
        self.work_queue.job().filter(|_| is_due)
    }
}
