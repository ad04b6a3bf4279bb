//! Reads the log's ten blocks, and checks them against the trip counter.

use super::order::{Present, arrange, is_mostly_falling, is_plain};
use super::snapshot::{Fingerprint, Snapshot, fingerprint};
use super::{BLOCKS, CAPACITY, ID, TripCounter, records_in, time_of, tripped_in};
use crate::device::{Downloaded, Error, OldestRecord, Record, Result};
use crate::drivers::bkze::driver::{Master, Relay};
use crate::drivers::bkze::layout::LOGGED;
use crate::drivers::bkze::pages::drift_of;
use crate::link::{LinkError, elpbus};
use crate::model::{Text, t, text, time};
use crate::protocol::elpbus::{ACCOUNT, CURRENT, LOG};
use std::sync::Arc;

const PASSES: u32 = 3;
/// Stands among the records for a block that did not come, so that those around it do not pass for neighbours.
const HOLE: Record = Record { slot: u32::MAX, bytes: Vec::new() };

/// The blocks that have been asked for, in order. One that the relay did not give is `None`.
#[derive(Default)]
struct Pass(Vec<Option<Vec<u8>>>);

impl Pass {
    fn silent_blocks(&self) -> usize {
        self.0.iter().filter(|block| block.is_none()).count()
    }

    /// In the order of their places. Equal ones are told apart by their slots, if the log `is_still`.
    fn records(&self, is_still: bool) -> Vec<Record> {
        let mut records: Vec<Record> = Vec::new();
        for block in &self.0 {
            let Some(block) = block else {
                records.push(HOLE);
                continue;
            };
            for bytes in records_in(block) {
                let equals = records.iter().filter(|record| record.bytes == bytes).count();
                if is_still || equals == 0 {
                    records.push(Record { slot: equals as u32, bytes: bytes.to_vec() });
                }
            }
        }
        records
    }

    /// Records that move away from the first place are met twice. Those that move towards it are skipped unseen, but
    /// only in a full log that has the oldest first.
    fn may_have_moved(&self) -> bool {
        let records = self.records(true);
        let is_doubled = records.iter().any(|record| record.slot > 0 && *record != HOLE);
        let is_plainly_newest_first = is_mostly_falling(&records);
        is_doubled || (records.len() == CAPACITY && !is_plainly_newest_first)
    }
}

/// What a read does about a block that gets no answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtSilence {
    /// The other blocks are still read.
    PassOver,
    /// For a poll, which must not wait out every block of a silent log.
    GiveUp,
}

struct Reader<'a> {
    relay: &'a Relay,
    master: &'a elpbus::Master,
    /// Those of earlier readings of the whole log, oldest first.
    earlier: Vec<Snapshot>,
    at_silence: AtSilence,
}

/// A new record may move the rest between two blocks. Where that may have happened, the log is read again until its
/// first block and the trip counter hold still. `step` follows each block of the first pass, and `check` any other.
pub async fn read(
    relay: &Relay,
    at_silence: AtSilence,
    step: impl Fn() -> Result<()>,
    check: impl Fn() -> Result<()>,
) -> Result<Downloaded> {
    let Master::Bus(master) = &relay.master else {
        let shortfalls = vec![t(
            "The relay gives its log only over ELPBUS.",
            "Протокол работы блок передаёт только по ELPBUS.",
        )];
        return Ok(Downloaded { shortfalls, ..Downloaded::default() });
    };
    let mut earlier = Snapshot::all(&relay.capture.borrow());
    earlier.retain(|snapshot| snapshot.is_whole);
    let reader = Reader { relay, master, earlier, at_silence };
    let mut counter = reader.read_counter().await?;
    for number in 0..PASSES {
        let mut pass = Pass::default();
        let reading = async {
            for block in 0..BLOCKS {
                pass.0.push(reader.read_block(block).await?);
                if number == 0 { step() } else { check() }?;
            }
            let needs_check = number > 0 || pass.may_have_moved();
            let has_moved = needs_check && reader.read_block(0).await? != pass.0[0];
            let before = std::mem::replace(&mut counter, reader.read_counter().await?);
            if has_moved || before != counter {
                return Ok(None);
            }
            reader.finish(&pass, counter).await.map(Some)
        };
        let outcome: Result<Option<Downloaded>> = reading.await;
        if let Ok(Some(downloaded)) = outcome {
            return Ok(downloaded);
        }
        let records = pass.records(false);
        reader.store(&records, &arrange(&records, &[], Present::default()), counter, false);
        outcome?;
    }
    Err(Error::Refused(t(
        "its log kept changing while it was read, so records may be missing",
        "протокол работы менялся во время чтения, часть записей может отсутствовать",
    )))
}

impl Reader<'_> {
    async fn read_counter(&self) -> Result<TripCounter> {
        self.relay.read(&[ACCOUNT], &[]).await?;
        Ok(TripCounter::of(&self.relay.capture.borrow().memory).unwrap_or_default())
    }

    /// `None` if the relay is silent to it twice, though it answers another command in between.
    async fn read_block(&self, block: u8) -> Result<Option<Vec<u8>>> {
        for _ in 0..2 {
            match self.master.read(LOG, &[block]).await {
                Ok(data) => return Ok(Some(data[1..].to_vec())),
                Err(LinkError::Silent) if self.at_silence == AtSilence::PassOver => {
                    self.read_counter().await?;
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(None)
    }

    /// Stores a pass during which the log held still.
    async fn finish(&self, pass: &Pass, counter: TripCounter) -> Result<Downloaded> {
        let records = pass.records(true);
        let ordered = self.put_in_order(&records).await?;
        let silent_blocks = pass.silent_blocks();
        let snapshot = self.store(&records, &ordered, counter, silent_blocks == 0);
        let memory = &mut self.relay.capture.borrow_mut().memory;
        snapshot.store_as_latest(memory);
        memory.put(LOGGED, &counter.0);
        let until = drift_of(memory).map(|drift| time::shifted(snapshot.read_at, drift));
        if silent_blocks > 0 {
            let shortfalls = vec![text!(
                "The relay did not give {silent_blocks} of the log's {BLOCKS} blocks, each of ten records.",
                "Блок не передал частей протокола работы: {silent_blocks} из {BLOCKS}, по десять записей в каждой."
            )];
            return Ok(Downloaded { shortfalls, until, oldest: None });
        }
        let oldest = ordered.iter().find_map(|record| {
            Some(OldestRecord { time: time_of(&record.bytes)?, record: record.clone() })
        });
        let shortfalls = Vec::from_iter(self.unlogged_trips(&ordered, &snapshot));
        Ok(Downloaded { shortfalls, until, oldest })
    }

    async fn put_in_order(&self, records: &[Record]) -> Result<Vec<Record>> {
        let known: &[Fingerprint] = self.earlier.last().map_or(&[], |snapshot| &snapshot.order);
        let find = |wanted: &Fingerprint| records.iter().find(|one| fingerprint(one) == *wanted);
        let as_before: Vec<Record> = known.iter().filter_map(find).cloned().collect();
        if as_before.len() == records.len() {
            return Ok(as_before);
        }
        if is_plain(records) {
            return Ok(arrange(records, known, Present::default()));
        }
        self.relay.read(&[CURRENT], &[]).await?;
        Ok(arrange(records, known, Present::of(&self.relay.capture.borrow().memory)))
    }

    fn store(
        &self,
        records: &[Record],
        ordered: &[Record],
        counter: TripCounter,
        is_whole: bool,
    ) -> Snapshot {
        let read_at = self.relay.link.clock().civil();
        let order = ordered.iter().map(fingerprint).collect();
        let snapshot = Snapshot { read_at, is_whole, counter, order };
        let setup = Arc::new(snapshot.as_setup());
        let mut capture = self.relay.capture.borrow_mut();
        for record in records.iter().filter(|record| **record != HOLE) {
            capture.add_under(ID, record.clone(), Some(setup.clone()));
        }
        snapshot
    }

    /// The counter may count more trips than the log holds only if the log has let records go.
    fn unlogged_trips(&self, records: &[Record], now: &Snapshot) -> Option<Text> {
        let trips = || records.iter().filter(|record| tripped_in(&record.bytes) != 0);
        let counted = now.counter.count();
        let logged = trips().count();
        if records.len() < CAPACITY && logged < counted {
            return Some(text!(
                "The relay's count of trips is {counted}, and its log, which is not full, gave {logged}.",
                "По счётчику блока срабатываний {counted}, а в протоколе работы, который не заполнен, — {logged}."
            ));
        }
        let differs =
            |before: &&Snapshot| before.order != now.order || before.counter != now.counter;
        let before = self.earlier.iter().rfind(differs)?;
        let overlaps = now.order.iter().any(|one| before.order.contains(one));
        let counted = now.counter.rise_from(before.counter);
        let logged = trips().filter(|trip| !before.order.contains(&fingerprint(trip))).count();
        (overlaps && logged < counted).then(|| {
            text!(
                "Since an earlier reading the relay's count of trips has risen by {counted}, and its log gave {logged} more.",
                "С прежнего чтения счётчик срабатываний вырос на {counted}, а новых срабатываний в протоколе работы — {logged}."
            )
        })
    }
}
