//! Speaking to a modem in its command mode.

use super::{CallError, Dial, GLANCE};
use crate::link::{Clock, Event, Inbox, Port, PortError};
use std::cell::Cell;
use std::collections::VecDeque;
use std::time::Duration;

const COMMAND_WAIT: Duration = Duration::from_secs(3);
const NETWORK_WAIT: Duration = Duration::from_secs(10);
const CONNECT_WAIT: Duration = Duration::from_secs(90);
/// The silence on either side of `+++`.
const GUARD_TIME: Duration = Duration::from_millis(1200);
/// A modem may miss a command that follows its answer at once.
const BETWEEN_COMMANDS: Duration = Duration::from_millis(100);

pub(super) struct Commands<'a> {
    port: &'a dyn Port,
    clock: &'a dyn Clock,
    inbox: &'a Inbox,
    stop: &'a Cell<Option<CallError>>,
    unread: VecDeque<u8>,
    line: Line,
}

/// What the modem may be doing on the telephone line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    Free,
    Ringing,
    Connected,
}

/// What a modem said to a command.
#[derive(Default)]
struct Answer {
    lines: Vec<String>,
    /// `OK` or an error. It is empty if neither came.
    result: String,
}

impl Answer {
    fn is_ok(&self) -> bool {
        self.result == "OK"
    }

    /// Whether it is a GSM modem's word that it is in no network. Other modems do not know the question.
    fn denies_registration(&self) -> bool {
        let report = self.lines.iter().rev().find_map(|line| line.strip_prefix("+CREG:"));
        let state = report.and_then(|report| report.split(',').nth(1));
        let has_no_card = self.result.starts_with("+CME ERROR");
        has_no_card || state.is_some_and(|state| matches!(state.trim(), "0" | "2" | "3" | "4"))
    }
}

impl<'a> Commands<'a> {
    pub fn new(
        port: &'a dyn Port,
        clock: &'a dyn Clock,
        inbox: &'a Inbox,
        stop: &'a Cell<Option<CallError>>,
    ) -> Self {
        Self { port, clock, inbox, stop, unread: VecDeque::new(), line: Line::Free }
    }

    pub async fn prepare(&mut self, dial: &Dial) -> Result<(), PortError> {
        // No echo, and results in words.
        const PLAIN: &str = "ATE0V1Q0";
        if !self.ask("AT", COMMAND_WAIT).await?.is_ok() {
            // It may be set to answer otherwise, or be in a call that a closed page has left.
            self.escape_and_hang_up().await;
        }
        if self.ask(PLAIN, COMMAND_WAIT).await?.result.is_empty() {
            return Err(CallError::NoModem.into());
        }
        // Tell a busy number and a missing dial tone. A modem that cannot may refuse.
        self.ask("ATX4", COMMAND_WAIT).await?;
        if !dial.setup().is_empty() {
            if !self.ask(dial.setup(), NETWORK_WAIT).await?.is_ok() {
                return Err(CallError::SetupRefused.into());
            }
            self.ask(PLAIN, COMMAND_WAIT).await?;
        }
        // DCD follows the carrier, and dropping DTR hangs up.
        self.ask("AT&C1&D2", COMMAND_WAIT).await?;
        if self.ask("AT+CREG?", NETWORK_WAIT).await?.denies_registration() {
            return Err(CallError::NotRegistered.into());
        }
        Ok(())
    }

    pub async fn dial(&mut self, dial: &Dial) -> Result<(), PortError> {
        self.send(&format!("ATD{}", dial.number())).await?;
        self.line = Line::Ringing;
        let deadline = self.clock.now() + CONNECT_WAIT;
        while let Some(words) = self.next_line(deadline).await? {
            let failure = match words.as_str() {
                _ if words.starts_with("CONNECT") => {
                    self.line = Line::Connected;
                    return Ok(());
                }
                "BUSY" => CallError::Busy,
                "NO ANSWER" => CallError::NoAnswer,
                "NO CARRIER" => CallError::NoCarrier,
                "NO DIALTONE" | "NO DIAL TONE" => CallError::NoDialTone,
                _ if is_refusal(&words) => CallError::DialRefused,
                _ => continue,
            };
            self.line = Line::Free;
            return Err(failure.into());
        }
        Err(CallError::NoAnswer.into())
    }

    /// Leaves the telephone line free, whatever the modem was doing. It cannot be cancelled.
    pub async fn hang_up(&mut self) {
        if self.line == Line::Ringing {
            // Any character stops the dialling, unless the call has just gone through.
            _ = self.port.write(b"\r").await;
        }
        if self.line != Line::Free {
            self.escape_and_hang_up().await;
        }
    }

    async fn escape_and_hang_up(&self) {
        // A modem that was in command mode already skips what stands before `AT`.
        for words in ["+++", "ATH\r"] {
            self.clock.sleep(GUARD_TIME).await;
            _ = self.port.write(words.as_bytes()).await;
        }
        self.clock.sleep(GUARD_TIME / 2).await;
    }

    /// Discards what the modem says meanwhile.
    pub async fn pause(&mut self, length: Duration) -> Result<(), PortError> {
        let deadline = self.clock.now() + length;
        while self.next_line(deadline).await?.is_some() {}
        self.unread.clear();
        Ok(())
    }

    async fn send(&mut self, command: &str) -> Result<(), PortError> {
        self.pause(BETWEEN_COMMANDS).await?;
        self.port.write(format!("{command}\r").as_bytes()).await
    }

    async fn ask(&mut self, command: &str, wait: Duration) -> Result<Answer, PortError> {
        self.send(command).await?;
        let deadline = self.clock.now() + wait;
        let mut answer = Answer::default();
        while let Some(words) = self.next_line(deadline).await? {
            if words == "OK" || is_refusal(&words) {
                answer.result = words;
                break;
            }
            answer.lines.push(words);
        }
        Ok(answer)
    }

    /// `None` at the deadline.
    async fn next_line(&mut self, deadline: Duration) -> Result<Option<String>, PortError> {
        loop {
            if let Some(reason) = self.stop.get() {
                return Err(reason.into());
            }
            if let Some(end) = self.unread.iter().position(|byte| matches!(byte, b'\r' | b'\n')) {
                let line: Vec<u8> = self.unread.drain(..=end).collect();
                return Ok(Some(String::from_utf8_lossy(&line).trim().to_owned()));
            }
            match self.inbox.next(deadline.min(self.clock.now() + GLANCE)).await {
                Some((time, _)) if time > deadline => return Ok(None),
                Some((_, Event::Bytes(bytes))) => self.unread.extend(bytes),
                Some((_, Event::Lost)) => return Err(PortError::Lost),
                None if self.clock.now() >= deadline => return Ok(None),
                _ => {}
            }
        }
    }
}

fn is_refusal(words: &str) -> bool {
    ["ERROR", "+CME ERROR", "DELAYED", "BLACKLISTED"].iter().any(|word| words.starts_with(word))
}
