//! One place of a file, and what it means when it gives no record.
//!
//! The document does not say how the meter answers past a file's last record. A blank, a refusal and silence may each
//! be the end, and the last two may as well be a fault.

use crate::device::{Driver, Result};
use crate::drivers::pq720::driver::Meter;
use crate::drivers::pq720::files::{File, LOG, is_blank};
use crate::drivers::pq720::fingerprint;
use crate::link::modbus::Master;
use crate::model::{Text, t, text};
use crate::protocol::modbus::{Exception, Request};

pub type Place = std::result::Result<Vec<u8>, NoRecord>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoRecord {
    Blank,
    Refused(Exception),
    /// No sound reply came, though the meter answers other requests.
    Silent,
}

impl NoRecord {
    pub fn describe(self, meter: &Meter) -> Text {
        match self {
            Self::Blank => t("the meter gives a blank record", "прибор выдаёт пустую запись"),
            Self::Refused(refusal) => text!(
                "the meter refuses: {}",
                "прибор отвечает отказом «{}»",
                meter.master.exceptions.explain(refusal)
            ),
            Self::Silent => t("the meter gives no sound reply", "от прибора нет верного ответа"),
        }
    }

    /// Whether this can be the meter's way to say that a file has ended.
    pub fn may_be_end(self, meter: &Meter) -> bool {
        match self {
            Self::Blank => true,
            _ if meter.downloads.gives_blanks.get() => false,
            Self::Refused(refusal) => {
                refusal != Exception::ILLEGAL_FUNCTION
                    && !meter.master.exceptions.is_passing(refusal)
            }
            Self::Silent => true,
        }
    }

    /// The shortfall of a file that gave `read` records and then this, which may not be its end.
    pub fn doubt(self, meter: &Meter, read: usize) -> Text {
        text!(
            "Records found: {read}. It is not known whether there are more, as {}.",
            "Найдено записей: {read}. Есть ли ещё, неизвестно: {}.",
            self.describe(meter)
        )
    }
}

/// Gives up on a run of places that give nothing: soon if each costs a time-out.
#[derive(Default)]
pub struct Patience {
    spent: u32,
}

impl Patience {
    const ALL: u32 = 48;
    const SILENCE: u32 = 16;

    pub fn outlasts(&mut self, miss: NoRecord) -> bool {
        self.spent += if miss == NoRecord::Silent { Self::SILENCE } else { 1 };
        self.spent < Self::ALL
    }
}

/// A whole record, or a waveform's header.
pub async fn read(meter: &Meter, file: File, index: u16) -> Result<Place> {
    read_start(meter, file, index, file.registers).await
}

/// The first `count` registers of a record.
pub async fn read_start(meter: &Meter, file: File, index: u16, count: u16) -> Result<Place> {
    let record = if file.has_samples() { index << 8 } else { index };
    let place = ask(meter, file, record, count).await?;
    if place.as_deref().is_ok_and(is_blank) {
        meter.downloads.gives_blanks.set(true);
        return Ok(Err(NoRecord::Blank));
    }
    Ok(place)
}

pub async fn ask(meter: &Meter, file: File, record: u16, count: u16) -> Result<Place> {
    let is_in_a_run = file.number == LOG && count == file.registers;
    let master = Master { records: is_in_a_run, ..meter.master.clone() };
    for _ in 0..2 {
        match master.read(Request::ReadFile { file: file.number, record, count }).await {
            Ok(Ok(bytes)) => {
                fingerprint::check_after_silence(meter).await?;
                return Ok(Ok(bytes));
            }
            Ok(Err(refusal)) => return Ok(Err(NoRecord::Refused(refusal))),
            Err(error) if error.is_unanswered() => drop(meter.identify().await?),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(Err(NoRecord::Silent))
}

/// Whether the meter serves its files at all. Its data log is next to never empty.
pub async fn serves_files(meter: &Meter) -> Result<bool> {
    let newest = read(meter, File::named("log"), 0).await?;
    Ok(matches!(newest, Ok(_) | Err(NoRecord::Blank)))
}

/// For a file with no counter: the shortfall, unless `miss` after `read` records is surely its end.
pub async fn doubt_of_end(meter: &Meter, miss: NoRecord, read: usize) -> Result<Option<Text>> {
    let is_served = read > 0 || miss == NoRecord::Blank || serves_files(meter).await?;
    let is_end = is_served && miss.may_be_end(meter);
    Ok((!is_end).then(|| miss.doubt(meter, read)))
}
