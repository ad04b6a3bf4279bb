//! A Modbus master for one address on a link.

use super::{ExchangeSettings, Link, LinkError, Permit, Question};
use crate::protocol::modbus::{Exception, Exceptions, Frame, Framing, Reply, Request};
use crate::protocol::{Cut, Direction};
use std::cell::Cell;
use std::ops::Range;
use std::time::Duration;

/// How long a device that says it is busy is left alone.
const BUSY_PAUSE: Duration = Duration::from_millis(300);

/// What a device made of a request that reached it.
pub type Answer = Result<Vec<u8>, Exception>;

#[derive(Clone)]
pub struct Master {
    pub link: Link,
    pub settings: ExchangeSettings,
    pub framing: Framing,
    /// With 0, a reply from any address is taken: a device may answer it with its own.
    pub address: u8,
    /// Registers whose writing only selects what to read next.
    pub scratch: Range<u16>,
    /// Whether its exchanges carry a password.
    pub secret: bool,
    /// Whether it reads a run of records.
    pub records: bool,
    /// What the device means by its refusals.
    pub exceptions: &'static Exceptions,
}

impl Master {
    pub fn new(link: Link, settings: ExchangeSettings, framing: Framing, address: u8) -> Self {
        Self {
            link,
            settings,
            framing,
            address,
            scratch: 0..0,
            secret: false,
            records: false,
            exceptions: &Exceptions::STANDARD,
        }
    }

    pub fn with_scratch(self, scratch: Range<u16>) -> Self {
        Self { scratch, ..self }
    }

    pub fn with_exceptions(self, exceptions: &'static Exceptions) -> Self {
        Self { exceptions, ..self }
    }

    /// The same master, for exchanges that carry a password.
    pub fn veiled(&self) -> Self {
        Self { secret: true, ..self.clone() }
    }

    pub async fn write(&self, request: Request, permit: &Permit) -> Result<Answer, LinkError> {
        let question = self.question(request);
        match self.link.command(&self.settings, &question, permit).await {
            Err(LinkError::Garbled) if question.has_other_echo.get() => Err(LinkError::OtherEcho),
            reply => Ok(reply?.into_result()),
        }
    }

    pub async fn read(&self, request: Request) -> Result<Answer, LinkError> {
        let question = self.question(request);
        for _ in 1..self.settings.attempts {
            match self.link.ask(&self.settings, &question).await?.into_result() {
                Err(refusal) if self.exceptions.is_passing(refusal) => {
                    self.link.clock().sleep(BUSY_PAUSE).await
                }
                answer => return Ok(answer),
            }
        }
        Ok(self.link.ask(&self.settings, &question).await?.into_result())
    }

    fn question(&self, request: Request) -> Asked<'_> {
        let wire = self.framing.encode(&Frame { address: self.address, pdu: request.encode() });
        Asked { master: self, request, wire, has_other_echo: Cell::new(false) }
    }
}

struct Asked<'a> {
    master: &'a Master,
    request: Request,
    wire: Vec<u8>,
    /// Such a frame may be left over from an earlier write, so the true reply is still waited for.
    has_other_echo: Cell<bool>,
}

impl Asked<'_> {
    /// Whether a PDU that begins so is of this write's function, whatever it repeats.
    fn may_be_echo(&self, beginning: &[u8]) -> bool {
        let (head, _) = self.request.expected();
        self.changes_device() && beginning.first() == head.first()
    }
}

impl Question for Asked<'_> {
    type Reply = Reply;

    fn request(&self) -> &[u8] {
        &self.wire
    }

    fn reply(&self, bytes: &[u8]) -> Cut<Reply> {
        let Master { framing, address, .. } = *self.master;
        let ours = |from: u8| address == 0 || from == address;
        if let (Framing::Rtu, [from, pdu @ ..]) = (framing, bytes)
            && !(ours(*from) && (Reply::may_answer(&self.request, pdu) || self.may_be_echo(pdu)))
        {
            return Cut::Foreign;
        }
        let frame = framing.cut(bytes, Direction::Reply);
        frame.and_then(|frame| {
            let reply = Reply::decode(&self.request, &frame.pdu);
            let is_other_echo = reply.is_none()
                && self.may_be_echo(&frame.pdu)
                && frame.pdu.len() == self.request.expected().0.len();
            if is_other_echo && ours(frame.address) {
                self.has_other_echo.set(true);
            }
            reply.filter(|_| ours(frame.address))
        })
    }

    fn longest_reply(&self) -> usize {
        let (head, data) = self.request.expected();
        self.master.framing.longest(head.len() + data)
    }

    fn changes_device(&self) -> bool {
        self.request.changes_device(&self.master.scratch)
    }

    fn expects_news(&self) -> bool {
        self.master.records
    }

    fn public_length(&self) -> Option<usize> {
        self.master.secret.then_some(if self.master.framing == Framing::Ascii { 5 } else { 2 })
    }
}
