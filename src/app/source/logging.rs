//! Logging a source's live values into the library.

use super::{Source, StoreScope};
use crate::app::long_work::LongWork;
use crate::app::{Change, SourceChange};
use crate::device::logger::Interval;
use crate::model::{Level, Notice, Precision, Text, number, t, text, time};
use crate::session::{LogChoice, Logging};
use crate::store::library::LOGGED;
use crate::store::library::log::{Hour, Log};
use crate::store::library::rows::DeviceRows;
use std::cell::{Cell, RefCell};

/// The lengths of an interval that are offered, in seconds.
pub const LOG_INTERVALS: [u32; 5] = [5, 10, 30, 60, 600];
const USUAL_INTERVAL: u32 = 10;
/// How many rows wait in memory while the library fails. Older ones are let go, and leave a gap.
const MOST_UNSTORED: usize = 1000;
/// With no value for this many seconds, the log is said to have a gap.
const LONGEST_SILENCE: f64 = 30.0;

/// A browser takes the wake lock away from a hidden tab.
pub const KEEP_IN_VIEW: Text = t(
    "The computer is kept awake only while this tab is in view. Otherwise switch its sleep off. Leave the lid open.",
    "Компьютер не уснёт, только пока эта вкладка на экране; иначе отключите спящий режим. Крышку не закрывайте.",
);

#[derive(Default)]
pub(super) struct LogState {
    awake: RefCell<Option<LongWork>>,
    pub unstored: RefCell<Vec<Interval>>,
    /// Absent until the library has been asked.
    size: Cell<Option<LogSize>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LogSize {
    pub rows: usize,
    pub bytes: u64,
}

impl LogSize {
    pub(in crate::app) fn of(hours: &[Hour]) -> Self {
        let rows = hours.iter().map(|hour| hour.rows).sum();
        Self { rows, bytes: hours.iter().map(|hour| hour.bytes).sum() }
    }

    pub fn describe(self) -> Text {
        let rows = self.rows;
        let bytes = self.bytes as f64;
        let size = match bytes < 1e6 {
            true => text!("{} kB", "{} кБ", number::show((bytes / 1e3).ceil(), 0)),
            false => text!("{} MB", "{} МБ", number::show(bytes / 1e6, 1)),
        };
        text!("Rows stored: {rows}, {}.", "Сохранено строк: {rows}, {}.", size)
    }
}

impl Source {
    /// The overview's values, every ten seconds.
    pub fn usual_log_choice(&self) -> LogChoice {
        LogChoice { pages: vec![&self.device.about().pages[0]], seconds: USUAL_INTERVAL }
    }

    /// It goes on until it is stopped or the device is disconnected. An earlier choice is replaced.
    pub fn start_logging(&self, choice: LogChoice) {
        let Some(session) = self.session() else { return };
        if !self.is_in_library() {
            return self.services.tell_once(Level::Warning.says(t(
                "A device that was not identified is not kept in the library, so it cannot be logged.",
                "Неопознанный прибор не хранится в библиотеке, поэтому регистрация невозможна.",
            )));
        }
        session.log(Some(choice));
        self.log.awake.replace(Some(self.services.long_work()));
        self.capture.borrow_mut().notes.insert(LOGGED.into(), "yes".into());
        self.notify(SourceChange::Log);
    }

    pub fn stop_logging(&self) {
        let Some(session) = self.session() else { return };
        session.log(None);
        self.gather_logged();
        if self.log.awake.take().is_some() {
            self.notify(SourceChange::Log);
        }
    }

    pub fn logging(&self) -> Option<Logging> {
        self.session()?.logging()
    }

    pub fn log_size(&self) -> LogSize {
        self.log.size.get().unwrap_or_default()
    }

    /// At any time. Its rows may have been trimmed since.
    pub fn was_logged(&self) -> bool {
        self.capture().notes.contains_key(LOGGED)
    }

    pub fn has_log(&self) -> bool {
        self.log_size().rows > 0 || !self.log.unstored.borrow().is_empty()
    }

    /// How the logging goes, in a sentence or two. `None` while there is none.
    pub fn logging_notice(&self) -> Option<Notice> {
        let Logging { choice, since, last_sample, empty_pages } = self.logging()?;
        let name = self.name();
        let last = last_sample.unwrap_or(since);
        let silence = time::seconds(self.services.now()) - time::seconds(last);
        let is_lost = self.session()?.has_lost_contact();
        Some(if is_lost || silence > LONGEST_SILENCE {
            Level::Warning.says(text!(
                "{}: nothing has been logged since {}, which leaves a gap. Logging goes on when this unit answers.",
                "{}: с {} нет данных, в архиве будет пропуск. Регистрация продолжится, когда этот прибор ответит.",
                name,
                time::show(last, Precision::Second)
            ))
        } else if !empty_pages.is_empty() {
            Level::Warning.says(text!(
                "{}: logging, but these pages give no numbers: {}.",
                "{}: идёт регистрация, но нет чисел на страницах: {}.",
                name,
                Text::join(&empty_pages, ", ")
            ))
        } else {
            Level::Info.says(text!(
                "{}: logging since {}, a row every {}. {}",
                "{}: идёт регистрация с {}, интервал {}. {}",
                name,
                time::show(since, Precision::Minute),
                time::show_round_span(choice.seconds),
                self.log_size().describe()
            ))
        })
    }

    /// What the user must know before leaving it to log.
    pub fn logging_limits(&self) -> Vec<Text> {
        let mut limits = vec![t(
            "Values are read about once a second, or as often as the line allows, so a shorter dip may be missed. Numbers are logged, and off/on states as 0 and 1.",
            "Опрос идёт примерно раз в секунду или реже, если не успевает линия: более короткий провал можно пропустить. Регистрируются числа и состояния откл./вкл. (0 и 1).",
        )];
        limits.push(KEEP_IN_VIEW);
        limits.extend(self.identity_doubt());
        limits.extend(self.call_phase().map(|_| {
            t(
                "The call stays up while logging. A dropped call is not dialled again by itself.",
                "На время регистрации звонок не завершается. После обрыва номер сам не набирается.",
            )
        }));
        limits
    }

    pub(super) fn identity_doubt(&self) -> Option<Text> {
        self.device.speaks_to_unknown().then_some(t(
            "This device tells no identity: another that answers at its address would be logged in its place.",
            "Этот прибор не опознаётся: если по его адресу ответит другой, будут записаны его значения.",
        ))
    }

    pub(super) fn gather_logged(&self) {
        let ended = self.session().map(|session| session.take_logged()).unwrap_or_default();
        let mut unstored = self.log.unstored.borrow_mut();
        unstored.extend(ended);
        let excess = unstored.len().saturating_sub(MOST_UNSTORED);
        unstored.drain(..excess);
    }

    pub(super) fn log_at<'a>(&'a self, key: &'a str) -> Log<'a> {
        Log { storage: self.services.storage(), key }
    }

    /// The intervals that the library has failed to take, for a file.
    pub(in crate::app) fn unstored_log(&self) -> Option<DeviceRows> {
        let key = self.library_place()?.key.clone();
        let rows = self.log_at(&key).encode(&self.log.unstored.borrow());
        (!rows.is_empty()).then_some(DeviceRows { key, rows })
    }

    /// Stores the intervals that have ended. Now and then it also looks at what other tabs have made of the log.
    pub(super) async fn write_log(&self, key: &str, scope: StoreScope) -> Result<(), Text> {
        self.gather_logged();
        let ended = self.log.unstored.borrow().clone();
        if !ended.is_empty() {
            self.log_at(key).append(&ended).await?;
            self.log.unstored.borrow_mut().retain(|interval| !ended.contains(interval));
        }
        let is_due = self.log.size.get().is_none() || scope != StoreScope::Additions;
        if !ended.is_empty() || (self.was_logged() && is_due) {
            self.measure_log(key).await?;
        }
        Ok(())
    }

    pub(in crate::app) async fn measure_log(&self, key: &str) -> Result<(), Text> {
        let size = Some(LogSize::of(&self.log_at(key).hours().await?));
        if self.log.size.replace(size) != size {
            self.notify(SourceChange::Log);
            self.services.notify(Change::Library);
        }
        Ok(())
    }
}
