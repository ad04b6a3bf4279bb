//! The order in which one reading found the records. Their times cannot give it, as the clock may have been changed.
//!
//! A reading's snapshot is stored as the set-up of the records that it was the first to bring. That of the latest
//! reading is in the memory too, as it may have brought none.

use super::{ID, TripCounter};
use crate::device::setup::Setup;
use crate::device::{Capture, Memory, Record};
use crate::drivers::bkze::layout::SNAPSHOT;
use crate::model::{Civil, time};
use crate::text::Hex;

/// Stands for a record.
pub type Fingerprint = u64;

pub fn fingerprint(record: &Record) -> Fingerprint {
    static CRC: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_ECMA_182);
    CRC.checksum(&record.bytes) ^ u64::from(record.slot)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub read_at: Civil,
    /// Every block came, and the log held still meanwhile.
    pub is_whole: bool,
    pub counter: TripCounter,
    /// Oldest first.
    pub order: Vec<Fingerprint>,
}

impl Snapshot {
    /// Every one that a capture holds, oldest first.
    pub fn all(capture: &Capture) -> Vec<Self> {
        let mut setups: Vec<&Setup> =
            capture.records_with_setups(ID).filter_map(|(_, setup)| setup).collect();
        setups.dedup();
        let stored = setups.iter().filter_map(|setup| Self::decode(setup.read_at, &setup.bytes.0));
        let mut all: Vec<Self> = stored.chain(Self::latest(&capture.memory)).collect();
        all.sort_by_key(|snapshot| snapshot.read_at);
        all
    }

    pub fn latest(memory: &Memory) -> Option<Self> {
        let seconds = f64::from_le_bytes(memory.get(SNAPSHOT.start, 8)?.try_into().ok()?);
        let length = u16::from_le_bytes(memory.get(SNAPSHOT.start + 8, 2)?.try_into().ok()?);
        Self::decode(time::from_seconds(seconds), &memory.get(SNAPSHOT.start + 10, length.into())?)
    }

    pub fn store_as_latest(&self, memory: &mut Memory) {
        let bytes = self.encode();
        let seconds = time::seconds(self.read_at).to_le_bytes();
        let length = (bytes.len() as u16).to_le_bytes();
        memory.put(SNAPSHOT.start, &[&seconds[..], &length, &bytes].concat());
    }

    pub fn as_setup(&self) -> Setup {
        Setup { bytes: Hex(self.encode()), read_at: self.read_at }
    }

    fn encode(&self) -> Vec<u8> {
        let order = self.order.iter().flat_map(|fingerprint| fingerprint.to_le_bytes());
        [self.is_whole.into()].into_iter().chain(self.counter.0).chain(order).collect()
    }

    fn decode(read_at: Civil, bytes: &[u8]) -> Option<Self> {
        let (is_whole, rest) = bytes.split_first()?;
        let (counter, order) = rest.split_first_chunk()?;
        let order = order.chunks_exact(8).filter_map(|bytes| bytes.try_into().ok());
        Some(Self {
            read_at,
            is_whole: *is_whole == 1,
            counter: TripCounter(*counter),
            order: order.map(Fingerprint::from_le_bytes).collect(),
        })
    }
}
