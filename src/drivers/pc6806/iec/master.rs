//! Sending and polling. A station answers only when polled, and anything else may come in between.

use super::{common_address, note, reordered};
use crate::device::{Connection, Error, Result, SharedCapture};
use crate::link::iec101::Station;
use crate::link::{Link, Permit};
use crate::model::{Text, t};
use crate::protocol::iec101::asdu::*;
use crate::protocol::iec101::frame::{BROKEN, NACK, NOT_PROVIDED, POLL, POLL_URGENT, SEND};
use crate::protocol::iec101::{Asdu, time as cp56};
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::time::Duration;
use tokio::sync::{Mutex, MutexGuard};

/// Between polls that find nothing.
const PAUSE: Duration = Duration::from_millis(20);
/// The longest turn of draining. With the factory's apertures a device may never run out of events.
const LONGEST_DRAIN: Duration = Duration::from_secs(1);
/// An event may wait in the device for hours. It has not, if there were none waiting this long ago.
const FRESH: Duration = Duration::from_secs(10);
/// The most ASDUs taken for one request, and the most that its answer is expected to queue behind.
pub const MOST_ASDUS: usize = 256;

pub const NO_ANSWER: Text = t(
    "it took the request but gave no answer; check the common address and the field sizes",
    "запрос принят, но ответа нет; проверьте общий адрес и размеры полей",
);

pub struct Master {
    pub station: Station,
    pub connection: Connection,
    common: u16,
    capture: SharedCapture,
    /// Held for a whole request, so that answers are not taken by another.
    turn: Mutex<()>,
    /// ASDUs of a file transfer, which may come during any request.
    pub files: RefCell<VecDeque<Asdu>>,
    /// Whether another request has been made since the file transfer last cleared this.
    pub interrupted: Cell<bool>,
    /// The answer to the latest request has not come to its end, so the station may still hold some of it.
    pub is_answer_owed: Cell<bool>,
    /// Whether a read rides on a poll, as the vendor prints it, rather than being sent as the standard says.
    pub reads_by_poll: Cell<Option<bool>>,
    /// How many polls in a row were of class 1.
    urgent: Cell<u32>,
    /// What came since the latest request that may explain why it has no answer.
    oddity: Cell<Option<Text>>,
    /// When the station last had no events waiting, by the link's clock.
    ran_dry: Cell<Option<Duration>>,
}

/// The wait for an answer. It starts anew with each ASDU, as the answer may be queued behind them.
pub struct Patience {
    deadline: Duration,
    renewals: usize,
}

impl Master {
    pub fn new(link: Link, connection: &Connection, capture: SharedCapture) -> Self {
        // The standard asks for 33 bits of quiet.
        let station = Station::new(
            link,
            connection.exchange_settings(connection.transport.time(3)),
            connection.sizes(),
            connection.address as u16,
        );
        Self {
            station,
            connection: connection.clone(),
            common: common_address(connection),
            capture,
            turn: Mutex::new(()),
            files: RefCell::default(),
            interrupted: Cell::new(false),
            is_answer_owed: Cell::new(false),
            reads_by_poll: Cell::new(None),
            urgent: Cell::new(0),
            oddity: Cell::new(None),
            ran_dry: Cell::new(None),
        }
    }

    /// The highest value of an address field means every station.
    pub fn check_addresses(&self) -> Result<()> {
        let fits = |address: u32, bytes: usize| address < (1 << (8 * bytes)) - 1;
        match fits(self.connection.address, self.station.sizes.link)
            && fits(self.common.into(), self.station.sizes.common)
        {
            true => Ok(()),
            false => Err(Error::Barred(t(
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

    pub fn no_answer(&self) -> Error {
        Error::Refused(self.oddity.take().unwrap_or(NO_ANSWER))
    }

    /// One exchange. Events and files that it brings are kept. It is refused only if it carried a request that the
    /// station did not take: trouble with a poll says nothing of a command sent before it.
    async fn exchange(
        &self,
        function: u8,
        request: Option<&Asdu>,
        permit: Option<&Permit>,
    ) -> Result<Option<Asdu>> {
        let request = request.map(|asdu| reordered(asdu.clone(), &self.connection));
        let answer = self.station.exchange(function, request.as_ref(), permit).await?;
        let now = self.station.link.clock().now();
        let is_fresh = self.ran_dry.get().is_some_and(|then| now - then < FRESH);
        if !self.station.has_urgent() {
            self.ran_dry.set(Some(now));
        }
        let Some(asdu) = Asdu::decode(&answer.asdu, self.station.sizes) else {
            let declined = match answer.function {
                _ if !answer.asdu.is_empty() => {
                    self.oddity.set(Some(t(
                        "its answer does not fit the field sizes chosen",
                        "ответ не подходит под выбранные размеры полей",
                    )));
                    return Ok(None);
                }
                NACK => {
                    t("it is busy and did not take the request", "прибор занят и не принял запрос")
                }
                BROKEN | NOT_PROVIDED => t(
                    "its link service does not work or is not provided",
                    "канальная услуга не работает или не предусмотрена",
                ),
                _ => return Ok(None),
            };
            self.oddity.set(Some(declined));
            return if request.is_some() { Err(self.no_answer()) } else { Ok(None) };
        };
        let mut asdu = reordered(asdu, &self.connection);
        asdu.negative |= answer.function == NACK;
        if asdu.common != self.common && asdu.refusal().is_none() {
            return Ok(None);
        }
        note(&mut self.capture.borrow_mut(), &asdu, self.station.link.clock().civil());
        if is_fresh {
            self.note_clock(&asdu);
        }
        if (FILE_READY..=SEGMENT).contains(&asdu.kind) {
            let mut files = self.files.borrow_mut();
            files.truncate(MOST_ASDUS);
            files.push_back(asdu.clone());
        }
        Ok(Some(asdu))
    }

    /// Keeps the time that the device has sent unasked beside the computer's.
    fn note_clock(&self, asdu: &Asdu) {
        let is_time = asdu.kind == CLOCK && asdu.is_unasked() && !asdu.test;
        if is_time
            && !cp56::is_flagged(asdu.element())
            && let Some(own) = cp56::decode(asdu.element())
        {
            self.capture.borrow_mut().clocks = Some([own, self.station.link.clock().civil()]);
        }
    }

    /// Polls class 1 while the station has such data, but class 2 after `most_urgent` of those in a row.
    async fn poll(&self, most_urgent: u32) -> Result<Option<Asdu>> {
        let is_urgent = self.station.has_urgent() && self.urgent.get() < most_urgent;
        self.urgent.set(if is_urgent { self.urgent.get() + 1 } else { 0 });
        self.exchange(if is_urgent { POLL_URGENT } else { POLL }, None, None).await
    }

    /// Whether the latest poll was of class 1.
    pub fn was_urgent(&self) -> bool {
        self.urgent.get() > 0
    }

    pub async fn poll_class_2(&self) -> Result<Option<Asdu>> {
        self.poll(0).await
    }

    pub async fn send(&self, asdu: &Asdu, permit: Option<&Permit>) -> Result<Option<Asdu>> {
        self.send_as(SEND, asdu, permit).await
    }

    /// Sends once the station has room, and gives what came in the very reply.
    pub async fn send_as(
        &self,
        function: u8,
        asdu: &Asdu,
        permit: Option<&Permit>,
    ) -> Result<Option<Asdu>> {
        self.await_room().await?;
        self.oddity.set(None);
        self.exchange(function, Some(asdu), permit).await
    }

    /// Returns when the next frame can leave at once: no late reply is to be waited for, and the device has had its pause.
    pub async fn await_clear_line(&self) -> Result<()> {
        let _turn = self.turn().await;
        self.pass_over_owed_answer().await?;
        let link = &self.station.link;
        let settings = &self.station.settings;
        let clock = link.clock();
        for _ in 0..settings.attempts {
            self.await_room().await?;
            let asked = clock.now();
            self.station.ask_status().await?;
            let was_prompt =
                clock.now() - asked < link.patience(settings) + settings.transport.time(12);
            if was_prompt && !self.station.is_full() {
                let pause = link.learnt().map(|learnt| learnt.pause).unwrap_or_default();
                clock.sleep(pause.max(settings.silence)).await;
                return Ok(());
            }
        }
        Err(Error::Barred(t(
            "The line is too unsteady to carry the time.",
            "Линия слишком неустойчива для передачи времени.",
        )))
    }

    async fn await_room(&self) -> Result<()> {
        self.station.start().await?;
        let clock = self.station.link.clock();
        let deadline = self.patience().deadline;
        while self.station.is_full() {
            if clock.now() > deadline {
                return Err(Error::Refused(t(
                    "its buffer stays full",
                    "буфер прибора остаётся заполненным",
                )));
            }
            clock.sleep(PAUSE).await;
            self.poll(1).await?;
            // A single E5 has no place for the flag.
            self.station.ask_status().await?;
        }
        Ok(())
    }

    pub fn patience(&self) -> Patience {
        let settings = &self.station.settings;
        let deadline = self.station.link.clock().now()
            + 2 * self.station.link.patience(settings)
            + settings.transport.time(261 * 4);
        Patience { deadline, renewals: MOST_ASDUS }
    }

    /// Polls for an answer, or gives `None` once patience has run out. The classes take turns: the ПЦ6806 answers in
    /// class 2 however many events it has, and a standard station may answer in class 1.
    pub async fn wait(&self, patience: &mut Patience) -> Result<Option<Option<Asdu>>> {
        let clock = self.station.link.clock();
        if clock.now() > patience.deadline {
            return Ok(None);
        }
        let asdu = self.poll(1).await?;
        if asdu.is_some() && patience.renewals > 0 {
            *patience = Patience { renewals: patience.renewals - 1, ..self.patience() };
        } else if asdu.is_none() && !self.station.has_urgent() {
            clock.sleep(PAUSE).await;
        }
        Ok(Some(asdu))
    }

    /// Takes what the station has waiting.
    pub async fn drain(&self) -> Result<()> {
        self.drain_to_end().await.map(drop)
    }

    /// As [`Master::drain`], and tells whether the station ran out before the turn did.
    pub async fn drain_to_end(&self) -> Result<bool> {
        let _turn = self.turn().await;
        let clock = self.station.link.clock();
        let deadline = clock.now() + LONGEST_DRAIN;
        loop {
            let has_run_out = self.take_one_waiting().await?;
            if has_run_out || clock.now() > deadline {
                return Ok(has_run_out);
            }
        }
    }

    /// What is left of an earlier answer would pass for the next one. The caller holds the turn.
    pub async fn pass_over_owed_answer(&self) -> Result<()> {
        if self.is_answer_owed.get() {
            for _ in 0..MOST_ASDUS {
                if self.take_one_waiting().await? {
                    break;
                }
            }
            self.is_answer_owed.set(false);
        }
        Ok(())
    }

    /// Tells whether the station has run out.
    async fn take_one_waiting(&self) -> Result<bool> {
        let is_empty = self.poll(16).await?.is_none_or(|asdu| asdu.kind == SEGMENT);
        // That class 1 is empty says nothing of class 2.
        Ok(is_empty && self.urgent.get() == 0 && !self.station.has_urgent())
    }
}
