//! A clock that jumps to the next deadline whenever everything is waiting, so that hours of line time take none.

use super::Clock;
use crate::model::{Civil, time};
use futures::FutureExt;
use futures::future::{LocalBoxFuture, poll_fn};
use futures::task::{ArcWake, waker};
use std::cell::Cell;
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

#[derive(Clone)]
pub struct VirtualClock(Rc<Hands>);

struct Hands {
    start: Civil,
    now: Cell<Duration>,
    /// The earliest deadline that anything waited for in the latest poll.
    next: Cell<Option<Duration>>,
}

struct Woken(AtomicBool);

impl ArcWake for Woken {
    fn wake_by_ref(this: &Arc<Self>) {
        this.0.store(true, Ordering::Relaxed);
    }
}

impl VirtualClock {
    pub fn starting(start: Civil) -> Self {
        Self(Rc::new(Hands { start, now: Cell::default(), next: Cell::default() }))
    }

    pub fn shared(&self) -> Rc<dyn Clock> {
        Rc::new(self.clone())
    }

    /// Runs `work` to its end. Everything in it is polled at each turn, so join its parts with `join!` or `select`.
    ///
    /// # Panics
    /// If it waits for something other than this clock: that is a hang.
    pub fn run<T>(&self, work: impl Future<Output = T>) -> T {
        let woken = Arc::new(Woken(AtomicBool::new(false)));
        let waker = waker(woken.clone());
        let mut work = pin!(work);
        loop {
            self.0.next.set(None);
            if let Poll::Ready(result) = work.as_mut().poll(&mut Context::from_waker(&waker)) {
                return result;
            }
            if !woken.0.swap(false, Ordering::Relaxed) {
                self.0.now.set(self.0.next.get().expect("waiting for nothing"));
            }
        }
    }
}

impl Clock for VirtualClock {
    fn now(&self) -> Duration {
        self.0.now.get()
    }

    fn civil(&self) -> Civil {
        time::shifted(self.0.start, self.now().as_secs_f64())
    }

    fn sleep_until(&self, deadline: Duration) -> LocalBoxFuture<'static, ()> {
        let hands = self.0.clone();
        let wait = poll_fn(move |_| {
            if hands.now.get() >= deadline {
                return Poll::Ready(());
            }
            hands.next.set(Some(hands.next.get().map_or(deadline, |next| next.min(deadline))));
            Poll::Pending
        });
        wait.boxed_local()
    }
}
