//! An FT3 master for one address on a link.

use super::{Link, LinkError, Permit, Question, Route};
use crate::protocol::Cut;
use crate::protocol::ft3::{
    self, BROADCAST, Frame, LEAST_DATA, PREPARE, READ_ADDRESS, Reply, Request, SYNCHRONISE, UNLOCK,
};
use std::time::Duration;

/// How long an answer is waited for to a command that stores nothing. The document promises 2 ms.
const BRIEF: Duration = Duration::from_millis(60);

#[derive(Clone)]
pub struct Master {
    pub link: Link,
    pub route: Route,
    pub address: u16,
}

impl Master {
    pub async fn read(&self, request: Request) -> Result<Reply, LinkError> {
        self.link.ask(&self.route, &Asked::new(request, request.reply_length(), 1)).await
    }

    /// Up to `count` records of `size` bytes. The device may send fewer.
    pub async fn read_records(&self, request: Request, size: usize, count: usize) -> Result<Vec<u8>, LinkError> {
        let mut data = self.link.ask(&self.route, &Asked::new(request, size, count)).await?.data;
        data.truncate(size * count.min(data.len() / size));
        Ok(data)
    }

    /// The protocol has no acknowledgement, so silence is no failure, and success is shown only by reading back.
    pub async fn write(&self, command: u8, parameters: &[u8], permit: &Permit) -> Result<(), LinkError> {
        let request = Request::new(if command == SYNCHRONISE { BROADCAST } else { self.address }, command, parameters);
        let timeout =
            if matches!(command, PREPARE | UNLOCK | SYNCHRONISE | ft3::CONTROL) { BRIEF } else { self.route.timeout };
        match self
            .link
            .command(&Route { timeout, ..self.route }, &Asked::new(request, request.reply_length(), 1), permit)
            .await
        {
            Ok(_) | Err(LinkError::Silent | LinkError::Garbled) => Ok(()),
            Err(error) => Err(error),
        }
    }
}

struct Asked {
    request: Request,
    wire: Vec<u8>,
    /// The reply holds from one to `count` parts of this size.
    size: usize,
    count: usize,
}

impl Asked {
    fn new(request: Request, size: usize, count: usize) -> Self {
        Self { request, wire: request.encode(), size, count }
    }
}

impl Question for Asked {
    type Reply = Reply;

    fn request(&self) -> &[u8] {
        &self.wire
    }

    fn reply(&self, bytes: &[u8]) -> Cut<Reply> {
        let fits =
            |length: &u8| (1..=self.count).any(|count| (self.size * count).max(LEAST_DATA) + 4 == usize::from(*length));
        if !bytes.get(2).is_none_or(fits) {
            return Cut::Foreign;
        }
        let is_ours = |reply: &Reply| {
            reply.address == self.request.address
                || (self.request.address, self.request.command) == (BROADCAST, READ_ADDRESS)
        };
        ft3::cut(bytes)
            .and_then(|frame| if let Frame::Reply(reply) = frame { Some(reply).filter(is_ours) } else { None })
    }

    fn longest_reply(&self) -> usize {
        ft3::wire_length(self.size * self.count)
    }

    fn changes_device(&self) -> bool {
        self.request.changes_device()
    }

    fn public_length(&self) -> Option<usize> {
        self.request.has_password().then_some(7)
    }
}
