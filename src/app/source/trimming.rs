//! Deleting old rows of what grows for as long as Pribor watches: the log, and live events.

use super::{Source, StoreScope};
use crate::app::SourceChange;
use crate::device::{Archive, logger};
use crate::model::{Level, Precision, Text, text, time};
use crate::store::library::trimming;
use jiff::civil::Date;

impl Source {
    pub fn can_trim(&self, archive: &Archive) -> bool {
        let is_datable = |record| self.device.received_at(archive.id, record).is_some();
        self.is_in_library() && self.capture().records(archive.id).take(1).any(is_datable)
    }

    /// What the user must agree to before [`Source::trim`].
    pub fn trim_question(&self, title: &Text, before: Option<Date>) -> Text {
        let which = match before.map(|day| time::show(day.into(), Precision::Day)) {
            Some(day) => text!("the records before {}", "записи ранее {}", day),
            None => text!("all records", "все записи"),
        };
        text!(
            "Delete {} of “{}” ({})? The device does not hold them, so this cannot be undone.",
            "Удалить {} архива «{}» ({})? В приборе их нет, отменить это нельзя.",
            which,
            title,
            self.name()
        )
    }

    /// Deletes the records of the days before this one, or all. A failure is told to the user.
    pub async fn trim(&self, archive: &str, before: Option<Date>) {
        let trimmed = match archive {
            logger::ID => self.trim_log(before).await,
            _ => self.trim_events(archive, before).await,
        };
        if let Err(reason) = trimmed {
            let words = text!("The trim has failed. {}", "Удалить записи не удалось. {}", reason);
            self.services.tell(Level::Fault.says(words));
        }
    }

    /// It needs no room, so it works on a full disk.
    async fn trim_log(&self, before: Option<Date>) -> Result<(), Text> {
        let Some(place) = self.library_place() else { return Ok(()) };
        let _no_storing = place.hold().await;
        self.log_at(&place.key).trim(before).await?;
        let is_kept = |day: Date| before.is_some_and(|before| day >= before);
        self.log.unstored.borrow_mut().retain(|interval| is_kept(interval.start.date()));
        self.notify(SourceChange::Log);
        self.measure_log(&place.key).await
    }

    async fn trim_events(&self, archive: &str, before: Option<Date>) -> Result<(), Text> {
        let Some(place) = self.library_place() else { return Ok(()) };
        self.store(StoreScope::Restoring).await?;
        let no_storing = place.hold().await;
        let writer = self.services.unique_name();
        trimming::trim(self.services.storage(), &place.key, archive, before, &writer).await?;
        drop(no_storing);
        // This tab learns of the trim as any other does.
        self.store(StoreScope::Everything).await
    }
}
