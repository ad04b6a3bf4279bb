//! What the FT3 document leaves open: the order of a CRC's bytes, and the size of the mask of command 0x07.

use super::master;
use crate::device::connection::MASK_SIZE;
use crate::device::{Connection, ProbeKind, Result, Variants};
use crate::drivers::pc6806::layout::bit::{LINES, MEANS, PHASES, TOTAL_POWERS};
use crate::link::{Link, LinkError};
use crate::protocol::ft3::{CrcOrder, READ_DATA, Request};
use async_trait::async_trait;

/// Its first two bytes ask for [`HALF`] bytes of data, and its third for as many again.
const TELLING_MASK: u32 = 1 << PHASES | 1 << TOTAL_POWERS | 1 << (LINES + 1) | 1 << MEANS;
const HALF: usize = 14;

pub struct Ft3Variants;

#[async_trait(?Send)]
impl Variants for Ft3Variants {
    fn framings(&self, asked: &Connection) -> Vec<Connection> {
        CrcOrder::ALL.map(|order| asked.clone().with_crc_order(order)).into()
    }

    fn probe(&self, connection: &Connection) -> ProbeKind {
        ProbeKind::Ft3(connection.crc_order())
    }

    async fn refine(&self, link: &Link, connection: Connection) -> Result<Connection> {
        let master = master(link.clone(), &connection);
        let request = Request::new(master.address, READ_DATA, &TELLING_MASK.to_le_bytes()[..3]);
        let mut came = master.read_records(request, HALF, 2).await;
        if came == Err(LinkError::Silent) {
            // It may pass over a request whose third byte it does not know.
            came = master.read_records(request.with_short_mask(), HALF, 1).await;
        }
        match came {
            Ok(data) if data.len() == HALF => Ok(connection.with_extra(MASK_SIZE, 2)),
            Ok(_) => Ok(connection.with_extra(MASK_SIZE, 3)),
            Err(error) if error.is_unanswered() => Ok(connection),
            Err(error) => Err(error.into()),
        }
    }
}
