//! The ratios by which a record is shown. The device does not know them: the user types them, and a record keeps
//! those that stood when it was first read.
//!
//! A transformer that had not been typed by then takes the first ratio that is known afterwards. A mistyped ratio
//! looks just like a replaced transformer, so the user settles that with the day from which the ratios hold.

use super::pages::ratios;
use crate::device::Capture;
use crate::device::electrical::Ratios;
use crate::device::setup::{MAY_STRADDLE, Setup, SetupHistory};
use crate::model::{Civil, Editor, Field, Level, Mark, Notice, Text, t, text, time};
use crate::text::Hex;
use jiff::civil::Date;

const SINCE: &str = "ratios.since";

static STORED_WITHOUT: Mark = Mark {
    sign: "≈",
    meaning: t(
        "stored without its ratios, so it is shown by the first that are known after it",
        "сохранена без своих коэффициентов трансформации и показана по первым известным после неё",
    ),
};

pub fn since_field() -> Field {
    let name = t(
        "These ratios hold from (for records read earlier too)",
        "Коэффициенты действуют с (и для уже считанных записей)",
    );
    Field::new(SINCE, name).edited(Editor::Text(t("YYYY-MM-DD", "ДД.ММ.ГГГГ")))
}

fn typed<'a>(capture: &'a Capture, key: &str) -> Option<&'a str> {
    capture.notes.get(key).map(|note| note.trim()).filter(|note| !note.is_empty())
}

/// A year of fewer than four digits is still being typed.
fn parse_day(typed: &str) -> Option<Civil> {
    let day = typed.parse().or_else(|_| Date::strptime("%d.%m.%Y", typed)).ok();
    day.filter(|day: &Date| day.year() >= 2000).map(Civil::from)
}

/// What the notes said at one time.
#[derive(Clone, Copy, Default, PartialEq)]
struct Given {
    voltage: Option<(f64, f64)>,
    current: Option<(f64, f64)>,
    since: Option<Civil>,
}

impl Given {
    fn now(capture: &Capture) -> Self {
        let Some(ratios) = ratios(capture) else { return Self::default() };
        Self {
            voltage: typed(capture, "pt.primary").map(|_| ratios.voltage),
            current: typed(capture, "ct.primary").map(|_| ratios.current),
            since: typed(capture, SINCE).and_then(parse_day),
        }
    }

    /// Five numbers, with zero for what is not given.
    fn encode(self) -> Hex {
        let voltage = self.voltage.unwrap_or_default();
        let current = self.current.unwrap_or_default();
        let since = self.since.map_or(0.0, time::seconds);
        let numbers = [voltage.0, voltage.1, current.0, current.1, since];
        Hex(numbers.into_iter().flat_map(f64::to_le_bytes).collect())
    }

    fn decode(setup: &Setup) -> Self {
        let number = |place: usize| {
            let bytes = setup.bytes.0.get(8 * place..)?.first_chunk()?;
            Some(f64::from_le_bytes(*bytes)).filter(|number| number.is_normal() && *number > 0.0)
        };
        Self {
            voltage: number(0).zip(number(1)),
            current: number(2).zip(number(3)),
            since: number(4).map(time::from_seconds),
        }
    }

    fn or(self, later: Self) -> Self {
        Self {
            voltage: self.voltage.or(later.voltage),
            current: self.current.or(later.current),
            ..self
        }
    }

    /// A transformer that is never given is 1/1.
    fn ratios(self) -> Option<Ratios> {
        self.voltage.or(self.current)?;
        let none = (1.0, 1.0);
        Some(Ratios {
            voltage: self.voltage.unwrap_or(none),
            current: self.current.unwrap_or(none),
        })
    }
}

/// For the records that are read now.
pub fn present_setup(capture: &Capture, now: Civil) -> Setup {
    Setup { bytes: Given::now(capture).encode(), read_at: now }
}

pub struct RatioHistory<'a> {
    /// What stood at each download, by its time, with what was not given filled in. The last is what stands now.
    stages: Vec<(Civil, Given)>,
    setups: SetupHistory<'a>,
    capture: &'a Capture,
}

impl<'a> RatioHistory<'a> {
    pub fn of(capture: &'a Capture) -> Self {
        let records = capture.archives().flat_map(|(id, _)| capture.records_with_setups(id));
        let mut setups: Vec<&Setup> = records.filter_map(|(_, setup)| setup).collect();
        setups.dedup();
        setups.sort_by_key(|setup| setup.read_at);
        let mut stages: Vec<_> =
            setups.iter().map(|setup| (setup.read_at, Given::decode(setup))).collect();
        stages.push((Civil::MAX, Given::now(capture)));
        for place in (1..stages.len()).rev() {
            stages[place - 1].1 = stages[place - 1].1.or(stages[place].1);
        }
        Self { stages, setups: SetupHistory::of(capture), capture }
    }

    /// The ratios of a record, and any doubt about them. `stamp` is absent for a record without a time.
    pub fn of_record(
        &self,
        archive: &str,
        setup: Option<&Setup>,
        stamp: Option<Civil>,
    ) -> (Option<Ratios>, Option<&'static Mark>) {
        let read_at = setup.map_or(Civil::MIN, |setup| setup.read_at);
        let (earlier, later) =
            self.stages.split_at(self.stages.partition_point(|(at, _)| *at < read_at));
        let later = || later.iter().map(|(_, given)| *given);
        let made_by = stamp.unwrap_or(read_at);
        let stated = later().rfind(|given| given.since.is_some_and(|since| since <= made_by));
        let own = later().fold(setup.map(Given::decode).unwrap_or_default(), Given::or);
        let ratios = stated.unwrap_or(own).ratios();
        if ratios.is_none() || (stated.is_some() && stamp.is_some()) {
            return (ratios, None);
        }
        let mut others = earlier.iter().rev().map(|(_, given)| given.ratios());
        let previous = others.find(|other| *other != ratios).flatten();
        let is_older_than_they = stated.is_none()
            && later().any(|given| given.since.is_some() && given.ratios() == ratios);
        match (is_older_than_they, previous) {
            (true, Some(previous)) => (Some(previous), None),
            (true, None) => (ratios, Some(&MAY_STRADDLE)),
            _ if setup.is_none() => (ratios, Some(&STORED_WITHOUT)),
            (false, Some(_)) => {
                (ratios, self.setups.doubt(archive, setup, stamp.unwrap_or(Civil::MIN)))
            }
            (false, None) => (ratios, None),
        }
    }

    /// Says which ratios a table uses, and how to correct those that are not the present ones.
    pub fn notices(&self, used: &[Ratios]) -> Vec<Notice> {
        let mut notices = Vec::new();
        if used.is_empty() {
            return notices;
        }
        let described: Vec<Text> = used.iter().map(|ratios| ratios.describe()).collect();
        notices.push(Level::Info.says(text!(
            "Primary values are by these ratios: {}.",
            "Первичные значения рассчитаны по коэффициентам: {}.",
            Text::join(&described, "; ")
        )));
        if used.iter().any(|one| Some(*one) != ratios(self.capture)) {
            notices.push(Level::Warning.says(t(
                "Records keep the ratios that stood when they were read, and these are not all the present ones. If they were mistyped, give the day from which the present ones hold under “Transformer ratios”.",
                "Записи сохраняют коэффициенты, заданные при их чтении, и не все они совпадают с нынешними. Если прежние были введены с ошибкой, укажите в разделе «Коэффициенты ТТ и ТН» дату, с которой действуют нынешние.",
            )));
        }
        notices.extend(typed(self.capture, SINCE).map(|day| match parse_day(day) {
            Some(_) => Level::Info.says(text!(
                "The present ratios are applied to every record from {day} on.",
                "Нынешние коэффициенты применены ко всем записям начиная с {day}."
            )),
            None => Level::Warning.says(text!(
                "“{day}” is not a date, so it is not known from when the present ratios hold.",
                "«{day}» — не дата, поэтому неизвестно, с какого дня действуют нынешние коэффициенты."
            )),
        }));
        notices
    }
}
