//! The transducer's data out of IEC 101 traffic.

use super::inquiry::shows_high_word_first;
use super::{common_address, mark_origin, note, put_values, reordered};
use crate::device::connection::HIGH_WORD_FIRST;
use crate::device::replay::{Exchange, Listener};
use crate::device::{Capture, Connection};
use crate::drivers::pc6806::journals::{Journal, Layout};
use crate::drivers::pc6806::layout::Via;
use crate::model::Civil;
use crate::protocol::Cut;
use crate::protocol::iec101::asdu::{FILE_READY, LAST, SECTION_READY, SEGMENT};
use crate::protocol::iec101::frame::{FROM_MASTER, Frame, NACK};
use crate::protocol::iec101::{Asdu, number, sum};

pub struct Replayer {
    connection: Connection,
    /// The latest exchange. A station that is asked again with the same frame count bit repeats its reply.
    latest: Vec<u8>,
    transfer: Option<Transfer>,
}

struct Transfer {
    layout: Layout,
    /// The sections that passed their checks. After one that was missed, the records' places are unknown.
    file: Vec<u8>,
    section: Vec<u8>,
    /// Of the section being sent, until it has passed.
    length: Option<usize>,
}

impl Replayer {
    pub fn new(connection: &Connection) -> Self {
        Self { connection: connection.clone(), latest: Vec::new(), transfer: None }
    }

    fn file(&mut self, capture: &mut Capture, asdu: &Asdu, now: Civil) -> Option<()> {
        let journal = Journal::ALL
            .into_iter()
            .find(|journal| asdu.element().starts_with(&[*journal as u8, 0]))?;
        if asdu.kind == FILE_READY {
            let layout = Layout::new(journal, Via::Iec, &capture.memory, now).ok();
            self.transfer = layout.map(|layout| Transfer {
                layout,
                file: Vec::new(),
                section: Vec::new(),
                length: None,
            });
        }
        let transfer =
            self.transfer.as_mut().filter(|transfer| transfer.layout.journal == journal)?;
        let layout = transfer.layout;
        let size = transfer.layout.size();
        match (asdu.kind, asdu.element()) {
            (SECTION_READY, _) if transfer.length.is_some() && !layout.is_dated => {
                self.transfer = None
            }
            (SECTION_READY, [_, _, _, length @ .., _]) => {
                transfer.length = Some(number(length) as usize)
            }
            (SEGMENT, [_, _, _, _, segment @ ..]) => {
                transfer.section.extend(segment);
                if layout.is_dated && segment.len() == size && layout.checks(segment) {
                    layout.add_record(capture, 0, segment);
                }
            }
            (LAST, [.., checksum]) => {
                // A section that was begun again is at the end of what came.
                let came = std::mem::take(&mut transfer.section);
                let section = came
                    .get(came.len().checked_sub(transfer.length?)?..)
                    .filter(|section| sum(section) == *checksum)?;
                let kept = transfer.file.len() / size;
                transfer.file.extend(section);
                transfer.length = None;
                for (index, record) in (0..).zip(transfer.file.chunks_exact(size)).skip(kept) {
                    layout.add_record(capture, index, record);
                }
            }
            _ => {}
        }
        Some(())
    }
}

impl Listener for Replayer {
    fn hear(&mut self, capture: &mut Capture, exchange: &Exchange) {
        let sizes = self.connection.sizes();
        let Cut::Whole(_, Frame::Addressed { control, address, asdu }) =
            Frame::cut(exchange.reply, sizes.link)
        else {
            if !exchange.reply.is_empty() {
                self.latest.clear();
            }
            return;
        };
        if u32::from(address) != self.connection.address || control & FROM_MASTER != 0 {
            return;
        }
        let whole = [exchange.request, exchange.reply].concat();
        let is_new =
            std::mem::replace(&mut self.latest, whole) != self.latest && control & 0x0F != NACK;
        Via::Iec.mark(&mut capture.memory);
        if let Some(asdu) = Asdu::decode(&asdu, sizes)
            .filter(|asdu| is_new && asdu.common == common_address(&self.connection))
        {
            // The traffic may be another master's, with nobody to say the order of words.
            if shows_high_word_first(&asdu) {
                self.connection = self.connection.clone().with_extra(HIGH_WORD_FIRST, 1);
            }
            mark_origin(&mut capture.memory, &self.connection);
            let asdu = reordered(asdu, &self.connection);
            note(capture, &asdu, exchange.time);
            if !asdu.is_unasked() {
                put_values(&mut capture.memory, &asdu);
            }
            if (FILE_READY..=SEGMENT).contains(&asdu.kind) && asdu.refusal().is_none() {
                self.file(capture, &asdu, exchange.time);
            }
        }
    }
}
