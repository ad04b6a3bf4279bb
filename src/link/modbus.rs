//! A Modbus master for one address on a link.

use super::question::other_address;
use super::{ExchangeSettings, Link, LinkError, Peer, Permit, Question, Shape};
use crate::model::{Text, text};
use crate::protocol::modbus::{Exception, Exceptions, Frame, Framing, Reply, Request};
use crate::protocol::{Cut, Direction};
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

/// How long a device that says it is busy is left alone.
const BUSY_PAUSE: Duration = Duration::from_millis(300);
/// How many of the reads that a device has answered are kept as markers.
const MOST_MARKERS: usize = 3;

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
    /// The shortest plain reads that the device has given data for, each of another length.
    pub answered: Rc<RefCell<Vec<Request>>>,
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
            answered: Rc::default(),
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
                answer => {
                    if answer.is_ok() {
                        self.keep_as_marker(&question.request);
                    }
                    return Ok(answer);
                }
            }
        }
        Ok(self.link.ask(&self.settings, &question).await?.into_result())
    }

    fn keep_as_marker(&self, request: &Request) {
        let is_plain =
            matches!(request, Request::ReadHolding { .. } | Request::ReadInputRegisters { .. })
                && !self.secret;
        let answered = &mut *self.answered.borrow_mut();
        if is_plain && answered.iter().all(|kept| kept.expected() != request.expected()) {
            answered.push(request.clone());
            answered.sort_by_key(|kept| kept.expected().1);
            answered.truncate(MOST_MARKERS);
        }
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

    fn shape(&self) -> Shape {
        Shape::new(Peer::Modbus(self.master.address), self.request.expected().0)
    }

    /// A refusal names only the function, but for that of function 72, which has the request's number.
    fn form_of(&self, reply: &Reply) -> Vec<u8> {
        let (mut head, _) = self.request.expected();
        let is_numbered = matches!(self.request, Request::WriteRead { .. });
        if matches!(reply, Reply::Refused(_)) && !is_numbered {
            head.truncate(1);
        }
        head
    }

    /// Reads that the device is known to answer, and else this one with other counts.
    fn markers(&self) -> Vec<Self> {
        let mut requests = self.master.answered.borrow().clone();
        if !self.master.secret {
            requests.extend((1..=4).filter_map(|count| self.request.with_count(count)));
        }
        requests.into_iter().map(|request| self.master.question(request)).collect()
    }

    fn describe_misfit(&self, frame: &[u8]) -> Option<Text> {
        let Cut::Whole(_, frame) = self.master.framing.cut(frame, Direction::Reply) else {
            return None;
        };
        let asked = self.master.address;
        let from = frame.address;
        if asked != 0 && from != asked {
            return Some(other_address(asked.into(), from.into()));
        }
        let (head, _) = self.request.expected();
        Some(match (&head[..], &frame.pdu[..]) {
            ([3 | 4, wanted], [function, given, ..]) if *function == head[0] => {
                let wanted = wanted / 2;
                let given = f32::from(*given) / 2.0;
                text!(
                    "{wanted} registers were asked for, and {given} came",
                    "запрошено регистров: {wanted}, а пришло: {given}"
                )
            }
            ([wanted, ..], [function, ..]) if function & 0x7F != *wanted => {
                let function = function & 0x7F;
                text!(
                    "function {wanted} was asked, and function {function} answered",
                    "запрошена функция {wanted}, а ответ пришёл на функцию {function}"
                )
            }
            _ => return None,
        })
    }

    fn expects_news(&self) -> bool {
        self.master.records
    }

    fn public_length(&self) -> Option<usize> {
        self.master.secret.then_some(if self.master.framing == Framing::Ascii { 5 } else { 2 })
    }
}
