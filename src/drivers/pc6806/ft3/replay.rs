//! The transducer's data out of FT3 traffic.

use super::{absorb, note_link};
use crate::device::replay::{Exchange, Listener};
use crate::device::{Capture, Connection};
use crate::drivers::pc6806::journals::{Journal, Layout, held};
use crate::drivers::pc6806::layout::Via;
use crate::protocol::Cut;
use crate::protocol::ft3::{self, Frame, LEAST_DATA, READ_JOURNAL, READ_JOURNAL_INFO, Request};

pub struct Replayer {
    connection: Connection,
    /// Of each journal, as it was when its indexes were last fixed.
    layouts: [Option<Layout>; 3],
}

impl Replayer {
    pub fn new(connection: &Connection) -> Self {
        Self { connection: connection.clone(), layouts: [None; 3] }
    }
}

impl Listener for Replayer {
    fn hear(&mut self, capture: &mut Capture, exchange: &Exchange) {
        let (Cut::Whole(_, Frame::Request(asked)), Cut::Whole(_, Frame::Reply(said))) =
            (ft3::cut(exchange.request), ft3::cut(exchange.reply))
        else {
            return;
        };
        let fits = |asked: &Request| {
            asked.command == READ_JOURNAL || said.data.len() == asked.reply_length().max(LEAST_DATA)
        };
        let Some(asked) = [asked, asked.with_short_mask()].into_iter().find(fits) else { return };
        if [asked.address, said.address].map(u32::from) != [self.connection.address; 2] {
            return;
        }
        note_link(&mut capture.memory, said.address, self.connection.transport.baud());
        absorb(&mut capture.memory, &asked, &said.data);
        let [code, low, high, most_low, most_high, ..] = asked.parameters;
        let Some(place) = Journal::ALL.iter().position(|journal| *journal as u8 == code) else {
            return;
        };
        let journal = Journal::ALL[place];
        match (asked.command, self.layouts[place]) {
            (READ_JOURNAL_INFO, _) => {
                let layout = Layout::new(journal, Via::Ft3, &capture.memory, exchange.time).ok();
                self.layouts[place] = layout.filter(|layout| {
                    held(journal, &capture.memory).is_some_and(|(_, size)| size >= layout.size())
                });
            }
            (READ_JOURNAL, Some(layout)) => {
                let size = held(journal, &capture.memory).map_or(layout.size(), |(_, size)| size);
                let records = said
                    .data
                    .chunks_exact(size)
                    .take(u16::from_le_bytes([most_low, most_high]).into());
                for (index, record) in (u32::from(u16::from_le_bytes([low, high]))..).zip(records) {
                    layout.add_record(capture, index, record);
                }
            }
            _ => {}
        }
    }
}
