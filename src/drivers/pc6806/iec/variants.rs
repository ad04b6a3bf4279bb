//! What the IEC 101 document leaves open: the line format, the field sizes, the common address and the order of words.

use super::inquiry;
use crate::device::{Connection, Job, ProbeKind, Result, Variants};
use crate::drivers::pc6806::IEC_FORMATS;
use crate::link::Link;
use crate::protocol::iec101::Sizes;
use async_trait::async_trait;

pub struct IecVariants;

#[async_trait(?Send)]
impl Variants for IecVariants {
    fn framings(&self, asked: &Connection) -> Vec<Connection> {
        // In one byte, 255 means every station.
        let link_sizes = if asked.address < 255 { 1..=2 } else { 2..=2 };
        let mut framings = Vec::new();
        for &format in IEC_FORMATS {
            for link in link_sizes.clone() {
                let mut framing = asked.clone().with_sizes(Sizes { link, ..asked.sizes() });
                framing.set_format(format);
                framings.push(framing);
            }
        }
        framings
    }

    fn probe(&self, connection: &Connection) -> ProbeKind {
        ProbeKind::Iec101(connection.sizes().link)
    }

    async fn learn(&self, link: &Link, connection: Connection, job: &Job) -> Result<Connection> {
        inquiry::run(link, connection, job).await
    }
}
