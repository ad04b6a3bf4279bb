//! The link layer of an unbalanced IEC 60870-5-101 master, for one station.

use super::{ExchangeSettings, Link, LinkError, Peer, Permit, Question, Shape};
use crate::protocol::Cut;
use crate::protocol::iec101::frame::*;
use crate::protocol::iec101::{Asdu, Sizes};
use std::cell::Cell;

/// Periodic and background data may well repeat.
const CYCLIC_CAUSES: [u8; 2] = [1, 2];

pub struct Station {
    pub link: Link,
    pub settings: ExchangeSettings,
    pub sizes: Sizes,
    address: u16,
    /// The frame count bit of the next exchange; `None` until the link has been reset, and after any failure.
    count: Cell<Option<bool>>,
    /// The control byte of the latest reply.
    latest: Cell<u8>,
    /// Whether that reply held an ASDU that is unlikely to come twice running.
    held_data: Cell<bool>,
}

pub struct Answer {
    pub function: u8,
    /// Empty if there is none. A station may put one even under functions that the standard gives none.
    pub asdu: Vec<u8>,
}

impl Station {
    pub fn new(link: Link, settings: ExchangeSettings, sizes: Sizes, address: u16) -> Self {
        Self {
            link,
            settings,
            sizes,
            address,
            count: Cell::new(None),
            latest: Cell::new(0),
            held_data: Cell::new(false),
        }
    }

    /// Whether the station has class 1 data waiting.
    pub fn has_urgent(&self) -> bool {
        self.latest.get() & ACD != 0
    }

    /// Whether the station asks not to be sent more for now.
    pub fn is_full(&self) -> bool {
        self.latest.get() & DFC != 0
    }

    /// Resets the link unless it is in step, and says whether it is now: a busy station may decline.
    pub async fn start(&self) -> Result<bool, LinkError> {
        if self.count.get().is_none() {
            self.ask_status().await?;
            self.count
                .set((self.frame(RESET_LINK, None, None).await?.function == ACK).then_some(true));
        }
        Ok(self.count.get().is_some())
    }

    /// One counted exchange. A read is repeated byte for byte, so that the station can tell a repeat; what is
    /// sent under a `permit` is not repeated at all.
    pub async fn exchange(
        &self,
        function: u8,
        asdu: Option<&Asdu>,
        permit: Option<&Permit>,
    ) -> Result<Answer, LinkError> {
        self.start().await?;
        let Some(count) = self.count.take() else {
            return Ok(Answer { function: NACK, asdu: Vec::new() });
        };
        let answer = self.frame(function | FCV | if count { FCB } else { 0 }, asdu, permit).await?;
        self.count.set(Some(!count));
        Ok(answer)
    }

    pub async fn ask_status(&self) -> Result<Answer, LinkError> {
        self.frame(ASK_STATUS, None, None).await
    }

    fn question(&self, control: u8, asdu: Option<&Asdu>) -> Asked<'_> {
        let changes = asdu.is_some_and(Asdu::changes_device);
        let asdu = asdu.map_or(Vec::new(), |asdu| asdu.encode(self.sizes));
        let wire = Frame::Addressed { control: control | FROM_MASTER, address: self.address, asdu }
            .encode(self.sizes.link);
        Asked { station: self, function: control & 0x0F, wire, changes }
    }

    async fn frame(
        &self,
        control: u8,
        asdu: Option<&Asdu>,
        permit: Option<&Permit>,
    ) -> Result<Answer, LinkError> {
        let question = self.question(control, asdu);
        let frame = match permit {
            Some(permit) => self.link.command(&self.settings, &question, permit).await?,
            None => self.link.ask(&self.settings, &question).await?,
        };
        let (control, asdu) = match frame {
            Frame::Addressed { control, asdu, .. } => (control, asdu),
            Frame::Single => (
                if matches!(question.function, POLL | POLL_URGENT) { NO_DATA } else { ACK },
                Vec::new(),
            ),
        };
        self.latest.set(control);
        self.held_data
            .set(asdu.get(2).is_some_and(|cause| !CYCLIC_CAUSES.contains(&(cause & 0x3F))));
        Ok(Answer { function: control & 0x0F, asdu })
    }
}

struct Asked<'a> {
    station: &'a Station,
    function: u8,
    wire: Vec<u8>,
    changes: bool,
}

impl Question for Asked<'_> {
    type Reply = Frame;

    fn request(&self) -> &[u8] {
        &self.wire
    }

    fn reply(&self, bytes: &[u8]) -> Cut<Frame> {
        let answers = |frame: &Frame| match frame {
            Frame::Single => self.function != ASK_STATUS,
            Frame::Addressed { control, address, asdu } => {
                let fits = match (self.function, control & 0x0F) {
                    (ASK_STATUS, function) => function == STATUS,
                    (_, NACK | BROKEN | NOT_PROVIDED) => true,
                    (POLL | POLL_URGENT, function) => {
                        matches!(function, DATA | NO_DATA) || !asdu.is_empty()
                    }
                    (_, function) => function == ACK || (self.function == SEND && !asdu.is_empty()),
                };
                fits && control & FROM_MASTER == 0 && *address == self.station.address
            }
        };
        Frame::cut(bytes, self.station.sizes.link).and_then(|frame| Some(frame).filter(answers))
    }

    fn longest_reply(&self) -> usize {
        if matches!(self.function, ASK_STATUS | RESET_LINK) { 6 } else { 261 }
    }

    fn changes_device(&self) -> bool {
        self.changes
    }

    /// Only the link's status can be told from every other reply.
    fn shape(&self) -> Shape {
        Shape::new(Peer::Iec101(self.station.address), vec![(self.function == ASK_STATUS).into()])
    }

    fn markers(&self) -> Vec<Self> {
        vec![self.station.question(ASK_STATUS, None)]
    }

    fn relies_on_reply(&self) -> bool {
        self.function != ASK_STATUS
    }

    fn expects_news(&self) -> bool {
        self.station.held_data.get()
    }

    fn is_bare(&self, frame: &Frame) -> bool {
        *frame == Frame::Single
    }
}
