//! Reading whether a device has tripped, whatever is on screen.

use super::{POLL_INTERVAL, Session};
use crate::device::Error;
use crate::model::time;
use std::rc::Rc;

/// Flags that a poll has read within this many seconds are not asked for again.
const REFRESH_SECONDS: f64 = 4.0;

impl Session {
    /// Runs until the session is closed. For a device that cannot trip it ends at once.
    pub async fn watch_trips(self: Rc<Self>) {
        let clock = self.link.clock();
        let can_trip = self.device.trip_flags(&self.capture.borrow().memory).is_some();
        // It would keep the line of a call busy for nothing that the user has asked for.
        if !can_trip || self.link.is_call() {
            return;
        }
        let mut rest = POLL_INTERVAL;
        loop {
            clock.sleep(rest).await;
            let _turn = self.turn.lock().await;
            if self.seat.borrow().is_none() {
                return;
            }
            let started = clock.now();
            // Polling gets contact back, and checks which device answers then.
            if !self.is_busy()
                && !self.has_lost_contact()
                && self.are_trip_flags_due()
                && let Err(error @ Error::Link(_)) = self.driver().read_trip_flags().await
            {
                self.report(Some(error));
            }
            rest = POLL_INTERVAL.max((clock.now() - started) * 4);
        }
    }

    fn are_trip_flags_due(&self) -> bool {
        let memory = &self.capture.borrow().memory;
        let read_at = self.device.trip_flags(memory).and_then(|row| memory.read_at([row.span()]));
        let now = time::seconds(self.link.clock().civil());
        read_at.is_none_or(|read_at| (now - time::seconds(read_at)).abs() >= REFRESH_SECONDS)
    }
}
