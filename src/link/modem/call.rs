//! One call, from opening the port to closing it.

use super::commands::Commands;
use super::{Assignment, CALL_GAP, CallError, GLANCE, Modem, Phase, TRIES};
use crate::link::{Event, Inbox, PortError};
use std::time::Duration;

/// A call that the user has asked nothing of for this long is ended. Polling does not count.
const LONGEST_IDLE: Duration = Duration::from_secs(120);
const PAUSE_WHEN_BUSY: Duration = Duration::from_secs(3);
/// The far modem may report the connection later than ours.
const SETTLING: Duration = Duration::from_secs(1);
const CARRIER_CHECK: Duration = Duration::from_millis(500);
/// Reopening the port would end the call, so this many failed reads in a row are borne.
const MOST_FAILED_READS: u32 = 10;
/// How many of the latest bytes are searched for the modem's last words.
const TAIL: usize = 80;

impl Modem {
    pub(super) async fn call(self, assignment: Assignment) {
        // The link may not have looked since the last call ended, and would take that end for this one's.
        self.0.listener.borrow().iter().for_each(Inbox::clear);
        let inbox = Inbox::new(self.0.clock.clone());
        match self.0.port.open(assignment.transport, inbox.clone()).await {
            Ok(()) => {
                self.use_open_port(&assignment, &inbox).await;
                self.0.port.set_ready(false).await;
                self.0.port.close().await;
            }
            Err(error) => _ = self.0.ending.replace(error),
        }
        self.0.is_engaged.set(false);
        self.enter(Phase::Down, &assignment);
    }

    async fn use_open_port(&self, assignment: &Assignment, inbox: &Inbox) {
        let mut commands = Commands::new(&*self.0.port, &*self.0.clock, inbox, &self.0.stop);
        self.0.port.set_ready(true).await;
        let ending = match self.put_through(assignment, &mut commands).await {
            Ok(()) => {
                self.0.calls.set(self.0.calls.get() + 1);
                self.note_use();
                self.enter(Phase::Up, assignment);
                let ending = self.carry(inbox).await;
                self.0.is_in_doubt.set(false);
                self.pass_on(Event::CallEnded(ending));
                ending.into()
            }
            Err(error) => error,
        };
        self.0.ending.replace(ending);
        self.enter(Phase::HangingUp, assignment);
        commands.hang_up().await;
    }

    async fn put_through(
        &self,
        assignment: &Assignment,
        commands: &mut Commands<'_>,
    ) -> Result<(), PortError> {
        self.enter(Phase::Preparing, assignment);
        commands.prepare(&assignment.dial).await?;
        for attempt in 1..=TRIES {
            self.enter(Phase::Dialling(attempt), assignment);
            if attempt > 1 {
                commands.pause(PAUSE_WHEN_BUSY).await?;
            }
            match commands.dial(&assignment.dial).await {
                Ok(()) => {
                    self.0.clock.sleep(SETTLING).await;
                    return Ok(());
                }
                Err(PortError::Call(CallError::Busy)) => {}
                Err(error) => return Err(error),
            }
        }
        Err(CallError::Busy.into())
    }

    /// Passes the call's data on to the link, and gives why it has ended.
    async fn carry(&self, inbox: &Inbox) -> CallError {
        let clock = &self.0.clock;
        let mut tail = Vec::new();
        let mut last_heard = clock.now();
        let mut failed_reads = 0;
        let mut next_carrier_check = clock.now();
        // Many cables have no wire for it, so only a carrier that was seen can be lost.
        let mut had_carrier = false;
        loop {
            if let Some(reason) = self.0.stop.get() {
                return reason;
            }
            if self.0.holds.get() == 0 && clock.now() > self.0.last_use.get() + LONGEST_IDLE {
                return CallError::Idle;
            }
            if clock.now() >= next_carrier_check {
                next_carrier_check = clock.now() + CARRIER_CHECK;
                match self.0.port.has_carrier().await {
                    Some(true) => had_carrier = true,
                    Some(false) if had_carrier => return CallError::Dropped,
                    _ => {}
                }
            }
            match inbox.next(clock.now() + GLANCE).await {
                Some((time, Event::Bytes(bytes))) => {
                    last_heard = time;
                    failed_reads = 0;
                    tail.extend(&bytes);
                    tail.drain(..tail.len().saturating_sub(TAIL));
                    self.0.is_in_doubt.set(ends_with_no_carrier(&tail));
                    self.pass_on(Event::Bytes(bytes));
                }
                Some((_, Event::LineError)) => self.pass_on(Event::LineError),
                Some((_, Event::Failed(_))) if failed_reads < MOST_FAILED_READS => {
                    failed_reads += 1
                }
                Some(_) => return CallError::Dropped,
                None if self.0.is_in_doubt.get() && clock.now() > last_heard + CALL_GAP => {
                    return CallError::Dropped;
                }
                None => {}
            }
        }
    }

    fn pass_on(&self, event: Event) {
        if let Some(listener) = &*self.0.listener.borrow() {
            listener.push(event);
        }
    }

    fn enter(&self, phase: Phase, assignment: &Assignment) {
        if self.0.phase.replace(phase) != phase {
            assignment.operator.show_phase();
        }
    }
}

/// Whether `NO CARRIER` is followed by the end of its line, and by nothing but more lines of text.
fn ends_with_no_carrier(bytes: &[u8]) -> bool {
    const WORDS: &[u8] = b"NO CARRIER\r";
    let Some(start) = bytes.windows(WORDS.len()).rposition(|window| window == WORDS) else {
        return false;
    };
    let is_text = |byte: &u8| matches!(byte, b' '..=b'~' | b'\r' | b'\n');
    bytes[start..].iter().all(is_text) && matches!(bytes.last(), Some(b'\r' | b'\n'))
}
