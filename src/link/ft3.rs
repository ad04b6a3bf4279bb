//! An FT3 master for one address on a link.

use super::question::other_address;
use super::{ExchangeSettings, Link, LinkError, Peer, Permit, Question, Shape};
use crate::model::{Text, text};
use crate::protocol::Cut;
use crate::protocol::ft3::{
    self, BROADCAST, CONTROL, CrcOrder, Frame, LEAST_DATA, PREPARE, READ_ADDRESS, Reply, Request,
    SYNCHRONISE, UNLOCK,
};
use std::time::Duration;

/// How long an answer is waited for to a command that stores nothing. The document promises 2 ms.
const BRIEF: Duration = Duration::from_millis(60);
/// Commands that every device serves, with their first parameter. The replies have 10, 16, 24 and 32 bytes.
const MARKERS: [(u8, u8); 4] = [
    (READ_ADDRESS, 0),
    (ft3::READ_DATA, 0b11),
    (ft3::READ_DATA, 0b111),
    (ft3::READ_DATA, 0b100_0001),
];

#[derive(Clone)]
pub struct Master {
    pub link: Link,
    pub settings: ExchangeSettings,
    pub address: u16,
    pub crc_order: CrcOrder,
}

impl Master {
    pub async fn read(&self, request: Request) -> Result<Reply, LinkError> {
        self.link.ask(&self.settings, &self.asked(request, request.reply_length(), 1)).await
    }

    /// Up to `count` records of `size` bytes. The device may send fewer.
    pub async fn read_records(
        &self,
        request: Request,
        size: usize,
        count: usize,
    ) -> Result<Vec<u8>, LinkError> {
        let mut data = self.link.ask(&self.settings, &self.asked(request, size, count)).await?.data;
        data.truncate(size * count.min(data.len() / size));
        Ok(data)
    }

    /// Sends each command once. The protocol has no acknowledgement, so silence is no failure, and success is shown
    /// only by reading back.
    ///
    /// [`CONTROL`] returns soon enough to see a short pulse, so its answer may still be on the way.
    pub async fn write(
        &self,
        commands: &[(u8, Vec<u8>)],
        permit: &Permit,
    ) -> Result<(), LinkError> {
        for (command, parameters) in commands {
            let address = if *command == SYNCHRONISE { BROADCAST } else { self.address };
            let request = Request::new(address, *command, parameters);
            let prepares = [PREPARE, UNLOCK].contains(command);
            let timeout = if prepares || matches!(*command, SYNCHRONISE | CONTROL) {
                BRIEF
            } else {
                self.settings.timeout
            };
            let asked = self.asked(request, request.reply_length(), 1);
            match self
                .link
                .command(&ExchangeSettings { timeout, ..self.settings }, &asked, permit)
                .await
            {
                Ok(_) => {}
                Err(error) if error.is_unanswered() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn asked(&self, request: Request, size: usize, count: usize) -> Asked {
        let crc_order = self.crc_order;
        Asked { request, crc_order, wire: request.encode_as(crc_order), size, count }
    }
}

struct Asked {
    request: Request,
    crc_order: CrcOrder,
    wire: Vec<u8>,
    /// The reply holds from one to `count` parts of this size.
    size: usize,
    count: usize,
}

impl Question for Asked {
    type Reply = Reply;

    fn request(&self) -> &[u8] {
        &self.wire
    }

    fn reply(&self, bytes: &[u8]) -> Cut<Reply> {
        let fits = |length: &u8| {
            (1..=self.count)
                .any(|count| (self.size * count).max(LEAST_DATA) + 4 == usize::from(*length))
        };
        if !bytes.get(2).is_none_or(fits) {
            return Cut::Foreign;
        }
        let is_ours = |reply: &Reply| {
            reply.address == self.request.address
                || (self.request.address, self.request.command) == (BROADCAST, READ_ADDRESS)
        };
        ft3::cut_as(bytes, self.crc_order).and_then(|frame| {
            if let Frame::Reply(reply) = frame { Some(reply).filter(is_ours) } else { None }
        })
    }

    fn longest_reply(&self) -> usize {
        ft3::wire_length(self.size * self.count)
    }

    fn changes_device(&self) -> bool {
        self.request.changes_device()
    }

    /// A reply tells nothing but its length.
    fn shape(&self) -> Shape {
        let form = |count: usize| vec![(self.size * count).max(LEAST_DATA) as u8];
        Shape { peer: Peer::Ft3(self.request.address), forms: (1..=self.count).map(form).collect() }
    }

    fn form_of(&self, reply: &Reply) -> Vec<u8> {
        vec![reply.data.len() as u8]
    }

    fn markers(&self) -> Vec<Self> {
        let ask = |(command, parameter): (u8, u8)| {
            let request = Request::new(self.request.address, command, &[parameter]);
            let wire = request.encode_as(self.crc_order);
            Self { request, wire, size: request.reply_length(), count: 1, ..*self }
        };
        MARKERS.map(ask).into()
    }

    fn relies_on_reply(&self) -> bool {
        !self.request.changes_device()
    }

    fn describe_misfit(&self, frame: &[u8]) -> Option<Text> {
        let Cut::Whole(_, Frame::Reply(reply)) = ft3::cut(frame) else { return None };
        let asked = self.request.address;
        let from = reply.address;
        if from != asked {
            return Some(other_address(asked, from));
        }
        let wanted = (self.size * self.count).max(LEAST_DATA);
        let given = reply.data.len();
        (given != wanted).then(|| {
            text!(
                "{wanted} bytes of data were asked for, and {given} came",
                "запрошено байт данных: {wanted}, а пришло: {given}"
            )
        })
    }

    fn expects_news(&self) -> bool {
        self.request.command == ft3::READ_JOURNAL
    }

    fn public_length(&self) -> Option<usize> {
        self.request.has_password().then_some(ft3::PUBLIC_LENGTH)
    }
}
