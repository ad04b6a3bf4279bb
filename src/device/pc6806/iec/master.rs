//! Requests and their answers. A station answers only when polled, and anything else may come in between.

use super::{absorb, common_address, sizes};
use crate::device::{Connection, Error, Result, Store};
use crate::link::iec101::Station;
use crate::link::{Link, Permit};
use crate::model::{Text, t};
use crate::protocol::iec101::Asdu;
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::frame::{NACK, POLL, POLL_URGENT, SEND};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::time::Duration;
use tokio::sync::{Mutex, MutexGuard};

/// Between polls that find nothing.
const PAUSE: Duration = Duration::from_millis(20);
/// After this many class 1 polls in a row comes one of class 2, so that a flood of events starves nothing.
const MOST_URGENT: u32 = 16;
/// The most ASDUs taken for one request, or in one turn of draining.
const MOST_ASDUS: usize = 256;

pub const NO_ANSWER: Text = t(
    "it took the request but gave no answer; check the common address and the field sizes",
    "запрос принят, но ответа нет; проверьте общий адрес и размеры полей",
);

pub struct Master {
    pub station: Station,
    address: u32,
    pub common: u16,
    store: Store,
    /// Held for a whole request, so that answers are not taken by another.
    turn: Mutex<()>,
    /// ASDUs of a file transfer, which may come during any request.
    pub files: RefCell<VecDeque<Asdu>>,
    /// Whether another request has been made since the file transfer last cleared this.
    pub interrupted: Cell<bool>,
    /// Whether a read rides on a poll, as the vendor prints it, rather than being sent as the standard says.
    reads_by_poll: Cell<Option<bool>>,
    urgent: Cell<u32>,
}

/// What an ASDU is to the request that is waiting.
pub enum Heard {
    Other,
    Part,
    Last,
}

impl Master {
    pub fn new(link: Link, connection: &Connection, store: Store) -> Self {
        // The standard asks for 33 bits of quiet.
        let station =
            Station::new(link, connection.route(connection.line.time(3)), sizes(connection), connection.address as u16);
        Self {
            station,
            address: connection.address,
            common: common_address(connection),
            store,
            turn: Mutex::new(()),
            files: RefCell::default(),
            interrupted: Cell::new(false),
            reads_by_poll: Cell::new(None),
            urgent: Cell::new(0),
        }
    }

    /// The highest value of an address field means every station.
    pub fn fits(&self, address: u32) -> bool {
        address + 1 < 1 << (8 * self.station.sizes.link)
    }

    pub fn check_addresses(&self) -> Result<()> {
        match self.fits(self.address) && u32::from(self.common) + 1 < 1 << (8 * self.station.sizes.common) {
            true => Ok(()),
            false => Err(Error::WrongDevice(t(
                "An address over 254 needs a field of two bytes.",
                "Для адреса больше 254 нужно поле из двух байт.",
            ))),
        }
    }

    pub fn asdu(&self, kind: u8, cause: u8, address: u32, element: &[u8]) -> Asdu {
        Asdu::new(kind, cause, self.common, address, element)
    }

    pub async fn turn(&self) -> MutexGuard<'_, ()> {
        self.turn.lock().await
    }

    /// One exchange. What it brings is kept, whoever it is for.
    async fn exchange(&self, function: u8, asdu: Option<&Asdu>, permit: Option<&Permit>) -> Result<Option<Asdu>> {
        let answer = self.station.exchange(function, asdu, permit).await?;
        if answer.asdu.is_empty() {
            return match answer.function {
                NACK => {
                    Err(Error::Refused(t("it is busy and did not take the request", "прибор занят и не принял запрос")))
                }
                14 | 15 => Err(Error::Refused(t(
                    "its link service does not work or is not provided",
                    "канальная услуга не работает или не предусмотрена",
                ))),
                _ => Ok(None),
            };
        }
        let unreadable =
            t("its answer does not fit the field sizes chosen", "ответ не подходит под выбранные размеры полей");
        let asdu = Asdu::decode(&answer.asdu, self.station.sizes).ok_or(Error::Refused(unreadable))?;
        if asdu.common != self.common && asdu.refusal().is_none() {
            return Ok(None);
        }
        // The identity is kept only once it has been checked.
        if !asdu.objects.iter().any(|object| super::objects_of(16).contains(&object.address)) {
            absorb(&mut self.store.borrow_mut(), &asdu, self.station.link.clock().civil());
        }
        if (FILE_READY..=SEGMENT).contains(&asdu.kind) {
            let mut files = self.files.borrow_mut();
            files.truncate(MOST_ASDUS);
            files.push_back(asdu.clone());
        }
        Ok(Some(asdu))
    }

    pub async fn poll(&self) -> Result<Option<Asdu>> {
        let is_urgent = self.station.has_urgent() && self.urgent.get() < MOST_URGENT;
        self.urgent.set(if is_urgent { self.urgent.get() + 1 } else { 0 });
        self.exchange(if is_urgent { POLL_URGENT } else { POLL }, None, None).await
    }

    /// Sends once the station has room.
    pub async fn send(&self, asdu: &Asdu, permit: Option<&Permit>) -> Result<Option<Asdu>> {
        let (clock, deadline) = (self.station.link.clock(), self.deadline());
        while self.station.is_full() {
            if clock.now() > deadline {
                return Err(Error::Refused(t("its buffer stays full", "буфер прибора остаётся заполненным")));
            }
            clock.sleep(PAUSE).await;
            self.poll().await?;
            self.station.ask_status().await?;
        }
        self.exchange(SEND, Some(asdu), permit).await
    }

    pub fn deadline(&self) -> Duration {
        self.station.link.clock().now() + 2 * self.station.route.timeout + self.station.route.line.time(261 * 4)
    }

    /// Polls unless the deadline has passed, and says whether it did.
    pub async fn wait(&self, deadline: Duration) -> Result<Option<Option<Asdu>>> {
        let clock = self.station.link.clock();
        if clock.now() > deadline {
            return Ok(None);
        }
        let asdu = self.poll().await?;
        if asdu.is_none() && !self.station.has_urgent() {
            clock.sleep(PAUSE).await;
        }
        Ok(Some(asdu))
    }

    /// Polls for the answer to `request`, of which `first` may be a part. It may end short if the station falls silent.
    async fn collect(
        &self,
        request: &Asdu,
        mut first: Option<Asdu>,
        sort: impl Fn(&Asdu) -> Heard,
    ) -> Result<Vec<Asdu>> {
        let (mut parts, mut deadline) = (Vec::new(), self.deadline());
        while parts.len() < MOST_ASDUS {
            let Some(heard) = (if first.is_some() { Some(first.take()) } else { self.wait(deadline).await? }) else {
                break;
            };
            let Some(asdu) = heard else { continue };
            let is_mirror = asdu.kind == request.kind
                && asdu.objects.first().map(|one| one.address) == request.objects.first().map(|one| one.address);
            if let Some(reason) = asdu.refusal().filter(|_| is_mirror) {
                return Err(Error::Refused(reason));
            }
            match sort(&asdu) {
                Heard::Other => continue,
                Heard::Part => parts.push(asdu),
                Heard::Last => return Ok(parts.into_iter().chain([asdu]).collect()),
            }
            deadline = self.deadline();
        }
        Ok(parts)
    }

    /// A whole request. It gives nothing if the station never answers.
    pub async fn request(
        &self,
        request: &Asdu,
        permit: Option<&Permit>,
        sort: impl Fn(&Asdu) -> Heard,
    ) -> Result<Vec<Asdu>> {
        let _turn = self.turn().await;
        self.interrupted.set(true);
        let first = self.send(request, permit).await?;
        self.collect(request, first, sort).await
    }

    async fn survey(&self, kind: u8, qualifier: u8) -> Result<Vec<Asdu>> {
        let request = self.asdu(kind, ACTIVATION, 0, &[qualifier]);
        let sort = |asdu: &Asdu| match asdu.cause {
            TERMINATION if asdu.kind == kind && asdu.element() == [qualifier] => Heard::Last,
            CONFIRMATION if asdu.kind == kind => Heard::Part,
            20..=41 => Heard::Part,
            _ => Heard::Other,
        };
        Some(self.request(&request, None, sort).await?)
            .filter(|parts| !parts.is_empty())
            .ok_or(Error::Refused(NO_ANSWER))
    }

    /// Group 0 is the general interrogation.
    pub async fn interrogate(&self, group: u8) -> Result<Vec<Asdu>> {
        self.survey(INTERROGATE, 20 + group).await
    }

    /// Neither freezes nor resets.
    pub async fn interrogate_counters(&self, group: u8) -> Result<Vec<Asdu>> {
        self.survey(INTERROGATE_COUNTERS, group).await
    }

    pub async fn read(&self, object: u32) -> Result<Asdu> {
        let request = self.asdu(READ, REQUESTED, object, &[]);
        let sort = |asdu: &Asdu| match asdu.objects.first() {
            Some(first) if first.address == object && asdu.cause == REQUESTED && Content::of(asdu.kind).is_some() => {
                Heard::Last
            }
            _ => Heard::Other,
        };
        if self.reads_by_poll.get() != Some(false) {
            let _turn = self.turn().await;
            self.interrupted.set(true);
            let answer =
                async { self.collect(&request, self.exchange(POLL, Some(&request), None).await?, sort).await }.await;
            match (answer.map(|mut parts| parts.pop()), self.reads_by_poll.get()) {
                (Ok(Some(asdu)), _) => {
                    self.reads_by_poll.set(Some(true));
                    return Ok(asdu);
                }
                (Err(error), Some(_)) => return Err(error),
                (Ok(None), Some(_)) => return Err(Error::Refused(NO_ANSWER)),
                (_, None) => {}
            }
        }
        let answer = self.request(&request, None, sort).await.map(|mut parts| parts.pop());
        if matches!(answer, Ok(Some(_))) {
            self.reads_by_poll.set(Some(false));
        }
        answer?.ok_or(Error::Refused(NO_ANSWER))
    }

    /// Takes what the station has waiting.
    pub async fn drain(&self) -> Result<()> {
        let _turn = self.turn().await;
        for _ in 0..MOST_ASDUS {
            let is_segment = |asdu: &Asdu| asdu.kind == SEGMENT;
            if self.poll().await?.is_none_or(|asdu| is_segment(&asdu)) && !self.station.has_urgent() {
                break;
            }
        }
        Ok(())
    }
}
