//! The clock of every link. A hidden tab's own timers fire once a second or less, so a worker's are used as well.

use super::{files, window};
use crate::link::Clock;
use crate::model::{Civil, time};
use futures::FutureExt;
use futures::channel::oneshot;
use futures::future::{LocalBoxFuture, select};
use gloo_timers::future::TimeoutFuture;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Performance, Url, Worker};

thread_local! {
    static CLOCK: Rc<dyn Clock> = Rc::new(BrowserClock(Timers::new()));
}

pub fn clock() -> Rc<dyn Clock> {
    CLOCK.with(Rc::clone)
}

struct BrowserClock(Rc<Timers>);

struct Timers {
    performance: Performance,
    worker: Option<Worker>,
    waiting: RefCell<HashMap<u32, oneshot::Sender<()>>>,
    last_id: Cell<u32>,
}

impl Timers {
    fn new() -> Rc<Self> {
        // From a blob, because a page opened from a file may not load a worker from another.
        let script = files::blob(include_bytes!("timers.js"), "text/javascript");
        let worker =
            script.and_then(|script| Worker::new(&Url::create_object_url_with_blob(&script)?)).ok();
        let performance = window().performance().expect("browsers have a performance clock");
        let timers = Rc::new(Self {
            performance,
            worker,
            waiting: RefCell::default(),
            last_id: Cell::new(0),
        });
        if let Some(worker) = &timers.worker {
            let timers = timers.clone();
            let ring = Closure::<dyn Fn(MessageEvent)>::new(move |event: MessageEvent| {
                let id = event.data().as_f64().unwrap_or_default() as u32;
                _ = timers.waiting.borrow_mut().remove(&id).map(|waiter| waiter.send(()));
            });
            worker.set_onmessage(Some(ring.into_js_value().unchecked_ref()));
        }
        timers
    }

    fn now(&self) -> Duration {
        Duration::from_secs_f64(self.performance.now() / 1000.0)
    }

    /// Ends by whichever timer comes first. Timers count whole milliseconds, and one too many on every silence is 3 % of
    /// a fast download. So this may end early, and the rest is passed in waits of no length.
    async fn wait(&self, length: Duration) {
        let milliseconds = length.as_millis().min(i32::MAX as u128) as u32;
        let own = TimeoutFuture::new(milliseconds);
        let Some(worker) = &self.worker else { return own.await };
        let id = self.last_id.get().wrapping_add(1);
        let (ring, rung) = oneshot::channel();
        self.last_id.set(id);
        self.waiting.borrow_mut().insert(id, ring);
        _ = worker.post_message(&js_sys::Array::of2(&id.into(), &milliseconds.into()));
        select(rung, own).await;
        self.waiting.borrow_mut().remove(&id);
    }
}

impl Clock for BrowserClock {
    fn now(&self) -> Duration {
        self.0.now()
    }

    fn civil(&self) -> Civil {
        let date = js_sys::Date::new_0();
        time::from_seconds(date.get_time() / 1000.0 - date.get_timezone_offset() * 60.0)
    }

    fn sleep_until(&self, deadline: Duration) -> LocalBoxFuture<'static, ()> {
        let timers = self.0.clone();
        let sleep = async move {
            while let Some(left) = deadline.checked_sub(timers.now()).filter(|left| !left.is_zero())
            {
                timers.wait(left).await;
            }
        };
        sleep.boxed_local()
    }
}
