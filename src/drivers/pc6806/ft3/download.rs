//! Downloads a journal by index, and checks it against its count. The device fixes the indexes when it is asked for
//! the journal's state.

use super::Transducer;
use crate::device::bisect::run_of_held;
use crate::device::coverage::count_at_last_whole_read;
use crate::device::{Downloaded, Error, Job, Result};
use crate::drivers::pc6806::journals::{
    Intake, Journal, Layout, fewer_than_counted, held, wrong_size,
};
use crate::drivers::pc6806::layout::{Via, journal_info};
use crate::model::{t, time};
use crate::protocol::ft3::*;
use std::collections::HashSet;

/// How many times a journal is read whose records move while it is read.
const PASSES: u32 = 3;
/// The rest of a journal is given up after this many requests in a row that bring nothing.
const MOST_IGNORED: u32 = 4;

pub struct Opened {
    layout: Layout,
    pub count: u16,
    /// Of a record as it is sent, which may have spare bytes.
    size: usize,
    /// The counts, which change with every new record.
    state: Option<Vec<u8>>,
}

/// A download that did not come to its end.
pub struct BrokenOff {
    journal: Journal,
    /// The unbroken run of records that it had.
    records: Vec<Vec<u8>>,
    by_silence: bool,
}

fn is_silence(error: &Error) -> bool {
    matches!(error, Error::Link(error) if error.is_unanswered())
}

/// FT3 has no refusal. `None` if the device is silent to this twice, though it answers another request in between.
async fn unless_ignored<T>(
    device: &Transducer,
    read: impl AsyncFn() -> Result<T>,
) -> Result<Option<T>> {
    for _ in 0..2 {
        match read().await {
            Err(error) if is_silence(&error) => {
                device.master.read(Request::new(device.master.address, READ_TYPE, &[])).await?;
            }
            answered => return answered.map(Some),
        }
    }
    Ok(None)
}

pub async fn open(device: &Transducer, journal: Journal) -> Result<Opened> {
    let read_state = async || {
        if journal == Journal::Profile {
            device.read(READ_PROFILE, &[]).await?;
        }
        device.read(READ_JOURNAL_INFO, &[journal as u8]).await
    };
    unless_ignored(device, read_state).await?.ok_or(Error::Refused(t(
        "it does not tell how many records this journal has",
        "он не сообщает, сколько записей в этом журнале",
    )))?;
    let memory = &device.capture.borrow().memory;
    let (count, size) = held(journal, memory).unwrap_or_default();
    let layout = Layout::new(journal, Via::Ft3, memory, device.master.link.clock().civil())?;
    Ok(Opened { layout, count, size, state: memory.get(journal_info(journal as u8), 4) })
}

pub async fn run(device: &Transducer, journal: Journal, job: &Job) -> Result<Downloaded> {
    let earlier = device.broken_off.take().filter(|earlier| earlier.journal == journal);
    let done = job.done.get();
    let mut opened = open(device, journal).await?;
    for _ in 0..PASSES {
        let Opened { layout, count, size, .. } = opened;
        if count > 0 && !(layout.size()..=MOST_DATA).contains(&size) {
            let cause = wrong_size(size, layout.size()).explain();
            let shortfalls = vec![fewer_than_counted(count.into(), 0), cause];
            return Ok(Downloaded { shortfalls, ..Downloaded::default() });
        }
        job.done.set(done);
        let mut pass = Pass::new(device, &opened, earlier.as_ref());
        if let Err(error) = pass.read_all(job).await {
            pass.break_off(is_silence(&error));
            return Err(error);
        }
        // A record that comes twice is two equal ones, unless a new one has moved the rest.
        if pass.has_repeats() {
            let now = open(device, journal).await?;
            if now.state != opened.state {
                opened = now;
                continue;
            }
        }
        return Ok(pass.finish());
    }
    Err(Error::Refused(t(
        "its journal kept changing while it was read, so records may be missing",
        "журнал менялся во время чтения, часть записей может отсутствовать",
    )))
}

/// One walk over a journal's indexes. Its records are as they are stored.
struct Pass<'a> {
    device: &'a Transducer,
    intake: Intake,
    count: u16,
    size: usize,
    /// Of a record without spare bytes.
    meant_size: usize,
    earlier: Option<&'a BrokenOff>,
    /// By time, those that were held when the journal was last read whole. Between two of them none can be missing.
    settled: Vec<Vec<u8>>,
    /// Those that came.
    came: Vec<Vec<u8>>,
    /// Those, and those passed over as held.
    met: Vec<Vec<u8>>,
    missing: usize,
}

impl<'a> Pass<'a> {
    fn new(device: &'a Transducer, opened: &Opened, earlier: Option<&'a BrokenOff>) -> Self {
        let &Opened { layout, count, size, .. } = opened;
        let intake = Intake::new(layout, &device.capture, device.master.link.clock().civil());
        let capture = device.capture.borrow();
        let count_settled = count_at_last_whole_read(&capture, layout.journal.id()).unwrap_or(0);
        let header = layout.wrap(&[]);
        let mut settled: Vec<Vec<u8>> = (capture.records(layout.journal.id()).take(count_settled))
            .map(|record| record.bytes.clone())
            .filter(|bytes| bytes.starts_with(&header) && intake.time_of(bytes).is_some())
            .collect();
        settled.sort_by_cached_key(|bytes| intake.time_of(bytes));
        Self {
            device,
            intake,
            count,
            size,
            meant_size: layout.size(),
            earlier,
            settled,
            came: Vec::new(),
            met: Vec::new(),
            missing: 0,
        }
    }

    async fn request(&self, index: u16, most: u16) -> Result<Vec<Vec<u8>>> {
        let layout = self.intake.layout;
        let master = &self.device.master;
        let parameters =
            [&[layout.journal as u8][..], &index.to_le_bytes(), &most.to_le_bytes()].concat();
        let request = Request::new(master.address, READ_JOURNAL, &parameters);
        let bytes = master.read_records(request, self.size, most.into()).await?;
        // The shortest reply is filled up with anything, which is no record.
        let may_be_filled =
            bytes.len() <= LEAST_DATA && bytes.len() < self.size * usize::from(most);
        let records =
            bytes.chunks(self.size).take_while(|sent| !may_be_filled || layout.checks(sent));
        Ok(records.map(|sent| layout.wrap_sent(self.meant_size, sent)).collect())
    }

    /// A first silence is taken for a loss of contact. If it comes again, it may be the journal's.
    async fn read(&self, index: u16, most: u16) -> Result<Vec<Vec<u8>>> {
        let request = async || self.request(index, most).await;
        match self.earlier.is_some_and(|earlier| earlier.by_silence) {
            true => Ok(unless_ignored(self.device, request).await?.unwrap_or_default()),
            false => request().await,
        }
    }

    async fn read_all(&mut self, job: &Job) -> Result<()> {
        let mut index = 0;
        let mut ignored = 0;
        while index < self.count {
            let left = self.count - index;
            let most = left.min((MOST_DATA / self.size) as u16);
            let batch = self.read(index, most).await?;
            ignored = if batch.is_empty() { ignored + 1 } else { 0 };
            let passed = if batch.is_empty() {
                let lost = if ignored == MOST_IGNORED { left } else { most };
                self.missing += usize::from(lost);
                lost
            } else {
                batch.iter().for_each(|record| self.intake.add_if_dated(record));
                self.came.extend_from_slice(&batch);
                self.met.extend_from_slice(&batch);
                let came = batch.len() as u16;
                came + self.pass_over_held(&batch, index + came).await?
            };
            index += passed;
            (0..passed).try_for_each(|_| job.step())?;
        }
        Ok(())
    }

    /// How many records from `next` on are held already.
    async fn pass_over_held(&mut self, batch: &[Vec<u8>], next: u16) -> Result<u16> {
        let following = self.held_after(batch);
        let read = async |n: u16| Ok(self.read(next + n, 1).await?.pop());
        let held = run_of_held(&following, self.count - next, read).await?;
        self.met.extend_from_slice(&following[..held.into()]);
        Ok(held)
    }

    /// The held records that should come next. The document does not give the order, so each batch shows it.
    fn held_after(&self, batch: &[Vec<u8>]) -> Vec<Vec<u8>> {
        let [first, .., last] = batch else { return Vec::new() };
        let place_in = |records: &[Vec<u8>]| records.iter().position(|one| one == last);
        if let Some(place) = place_in(&self.settled) {
            return match self.intake.time_of(first) < self.intake.time_of(last) {
                true => self.settled[place + 1..].to_vec(),
                false => self.settled[..place].iter().rev().cloned().collect(),
            };
        }
        let run = self.earlier.map_or(&[][..], |earlier| &earlier.records);
        place_in(run).map_or(Vec::new(), |place| run[place + 1..].to_vec())
    }

    fn has_repeats(&self) -> bool {
        self.intake.layout.is_dated && HashSet::<_>::from_iter(&self.came).len() < self.came.len()
    }

    fn break_off(self, by_silence: bool) {
        let Layout { journal, is_dated, .. } = self.intake.layout;
        if !is_dated {
            self.intake.add_all(&self.came, false);
        }
        let earlier = self.earlier.map_or(&[][..], |earlier| &earlier.records);
        let own = if is_dated && self.missing == 0 { &self.met[..] } else { &[] };
        let records = if own.len() < earlier.len() { earlier } else { own }.to_vec();
        self.device.broken_off.replace(Some(BrokenOff { journal, records, by_silence }));
    }

    fn finish(self) -> Downloaded {
        self.intake.add_all(&self.came, self.missing == 0);
        let clocks = self.device.capture.borrow().clocks;
        let now = self.device.master.link.clock().civil();
        let until = clocks.map(|[own, computers]| {
            time::shifted(now, time::seconds(own) - time::seconds(computers))
        });
        if self.missing > 0 {
            let count = usize::from(self.count);
            let shortfalls = vec![fewer_than_counted(count, count - self.missing)];
            return Downloaded { shortfalls, until, oldest: None };
        }
        Downloaded { shortfalls: Vec::new(), until, oldest: self.intake.oldest(&self.met) }
    }
}
