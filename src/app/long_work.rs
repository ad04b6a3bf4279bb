//! Work that sleep, a crash or leaving the page would cut short. The host is told for as long as any is under way.

use super::platform::Host;
use std::cell::Cell;
use std::rc::Rc;

/// What is under way in one tab.
pub struct Workload {
    host: Rc<dyn Host>,
    jobs: Cell<usize>,
    /// Those of the jobs that change a device.
    writes: Cell<usize>,
}

/// Stands for one job, until it is dropped.
#[must_use]
pub struct LongWork {
    workload: Rc<Workload>,
    is_write: bool,
}

impl Workload {
    pub fn new(host: Rc<dyn Host>) -> Rc<Self> {
        Rc::new(Self { host, jobs: Cell::new(0), writes: Cell::new(0) })
    }

    pub fn is_idle(&self) -> bool {
        self.jobs.get() == 0
    }

    pub fn begin(self: &Rc<Self>, is_write: bool) -> LongWork {
        self.set(self.jobs.get() + 1, self.writes.get() + usize::from(is_write));
        LongWork { workload: self.clone(), is_write }
    }

    fn set(&self, jobs: usize, writes: usize) {
        self.jobs.set(jobs);
        self.writes.set(writes);
        self.host.keep_awake(jobs > 0);
        self.host.set_writing(writes > 0);
    }
}

impl Drop for LongWork {
    fn drop(&mut self) {
        let Workload { jobs, writes, .. } = &*self.workload;
        self.workload.set(jobs.get() - 1, writes.get() - usize::from(self.is_write));
    }
}
