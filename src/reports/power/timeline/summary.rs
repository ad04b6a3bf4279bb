//! The answer in words.

use super::{Entry, Timeline};
use crate::model::{
    EventKind, Field, Level, Notice, Precision, Text, UnitSystem, number, t, text, time,
};

/// How many trips are told one by one.
const MOST_TRIPS: usize = 3;
/// In seconds: how far outside a dip a trip is still told along with it.
const COINCIDENCE: f64 = 3.0;

static KINDS: [(EventKind, Text); 7] = [
    (EventKind::Interruption, t("interruptions", "прерываний")),
    (EventKind::Dip, t("dips", "провалов")),
    (EventKind::Swell, t("swells", "перенапряжений")),
    (EventKind::Trip, t("trips", "срабатываний защит и уставок")),
    (EventKind::PowerOff, t("losses of a device's supply", "пропаданий питания прибора")),
    (EventKind::Limit, t("limits passed", "выходов за пороги")),
    (EventKind::Other, t("others", "прочих")),
];

impl Timeline {
    /// The count of events, the worst dip and swell, and the first trips.
    pub fn summary(&self) -> Vec<Notice> {
        let percent = |entry: &&Entry| self.percent(entry);
        let by_percent = |a: &&Entry, b: &&Entry| percent(a).partial_cmp(&percent(b));
        let order = |a: &&Entry, b: &&Entry| by_percent(a, b).unwrap_or(std::cmp::Ordering::Equal);
        let of_kind = |kind| self.entries.iter().filter(move |entry| entry.event.kind == kind);
        let deepest = self.dips().filter(|entry| percent(entry).is_some()).min_by(order);
        let highest = of_kind(EventKind::Swell).filter(|entry| percent(entry).is_some());

        let mut sentences = Vec::new();
        sentences.extend(deepest.map(|entry| {
            text!("The deepest: {}.", "Самое глубокое снижение. {}.", self.describe(entry))
        }));
        sentences.extend(highest.max_by(order).map(|entry| {
            text!("The highest: {}.", "Самое большое повышение. {}.", self.describe(entry))
        }));
        sentences
            .extend(of_kind(EventKind::Trip).take(MOST_TRIPS).map(|trip| self.tell_trip(trip)));
        let details = sentences.into_iter().map(|sentence| Level::Info.says(sentence));
        [self.verdict()].into_iter().chain(details).collect()
    }

    /// What may be missing, with its device's name.
    pub fn missing(&self) -> Vec<Text> {
        let lanes = self.lanes.iter().map(|lane| (lane, lane.missing()));
        let lacking = lanes.filter(|(_, missing)| !missing.is_empty());
        let sentence = |(lane, missing): (&super::Lane, Vec<Text>)| {
            text!("{}. {}", "{}. {}", lane.name, Text::join(&missing, " "))
        };
        lacking.map(sentence).collect()
    }

    fn verdict(&self) -> Notice {
        if self.lanes.is_empty() {
            return Level::Info.says(t("No device is chosen.", "Не выбран ни один прибор."));
        }
        if self.entries.is_empty() {
            return self.verdict_on_none();
        }
        let count = |(kind, name): &(EventKind, Text)| {
            let count = self.entries.iter().filter(|entry| entry.event.kind == *kind).count();
            (count > 0).then(|| text!("{}: {count}", "{}: {count}", name))
        };
        let counts = Text::join(&KINDS.iter().filter_map(count).collect::<Vec<_>>(), ", ");
        let all = self.entries.len();
        let words = match self.is_whole() {
            true => text!("Events: {all} ({}).", "Событий: {all} ({}).", counts),
            false => text!(
                "Events in what was read: {all} ({}). There may be more.",
                "Событий в считанных данных: {all} ({}). Их может быть больше.",
                counts
            ),
        };
        let doubt = self.may_be_misdated().then_some(t(
            "A wrong clock may have dated others outside this period.",
            "При неверных часах другие события могли получить дату вне этого периода.",
        ));
        let words = Text::join([&words].into_iter().chain(&doubt), " ");
        let has_trouble = self.entries.iter().any(Entry::is_trouble);
        if has_trouble { Level::Warning.says(words) } else { Level::Info.says(words) }
    }

    fn verdict_on_none(&self) -> Notice {
        if !self.is_whole() {
            return Level::Warning.says(t(
                "It is not known what happened: the archives are not whole for this period.",
                "Что произошло, неизвестно: архивы за этот период не считаны или неполны.",
            ));
        }
        let names = Text::join(self.lanes.iter().map(|lane| &lane.name), ", ");
        if self.may_be_misdated() {
            return Level::Info.says(text!(
                "No event is dated in this period, and the archives were read whole: {}. A wrong clock may have dated some outside it.",
                "Событий с датой в этом периоде нет, архивы считаны полностью: {}. При неверных часах события могли получить другую дату.",
                names
            ));
        }
        Level::Good.says(text!(
            "Nothing happened that these devices record, and their archives of events were read whole: {}.",
            "Событий не зарегистрировано, архивы событий считаны полностью: {}.",
            names
        ))
    }

    /// Whether a wrong clock may have put events of the stretch outside it.
    fn may_be_misdated(&self) -> bool {
        let stretch = self.request.stretch;
        let is_untimed = |lane: &super::Lane| match &lane.clock {
            Some(clock) if self.request.is_corrected => {
                clock.is_wild() || stretch.from.is_some_and(|from| clock.was_set_since(from))
            }
            Some(clock) => clock.ahead.abs() > 60.0,
            None => true,
        };
        stretch != Default::default() && self.lanes.iter().any(is_untimed)
    }

    /// What, how deep, how long, when and where.
    fn describe(&self, entry: &Entry) -> Text {
        let assumed = if self.is_nominal_assumed(entry) { "*" } else { "" };
        let size = match (self.depth(entry), self.percent(entry)) {
            (Some(depth), _) => {
                Some(text!("{} %{assumed} deep", "глубина {} %{assumed}", number::show(depth, 1)))
            }
            (None, percent) => percent.map(|percent| {
                let percent = number::show(percent, 1);
                text!("{} %{assumed} of nominal", "{} %{assumed} номинала", percent)
            }),
        };
        let duration = entry.duration().show(&Field::default(), UnitSystem::default());
        let duration = entry.event.duration.map(|_| duration);
        let when = time::show(entry.at, Precision::Second);
        let parts = [Some(entry.event.words.clone()), size, duration, Some(when)];
        let parts = Text::join(parts.iter().flatten(), ", ");
        text!("{} ({})", "{} ({})", parts, self.lanes[entry.lane].name)
    }

    fn tell_trip(&self, trip: &Entry) -> Text {
        let coincides = |dip: &&Entry| {
            let is_comparable = dip.lane == trip.lane || (dip.is_corrected && trip.is_corrected);
            let after = time::seconds(trip.at) - time::seconds(dip.at);
            let lasted = dip.event.duration.unwrap_or(0.0);
            is_comparable && (-COINCIDENCE..=lasted + COINCIDENCE).contains(&after)
        };
        match self.dips().find(coincides) {
            Some(dip) => text!(
                "{}. It coincides with: {} ({}).",
                "{}. Совпадает по времени с событием «{}» ({}).",
                self.describe(trip),
                dip.event.words,
                self.lanes[dip.lane].name
            ),
            None => text!("{}.", "{}.", self.describe(trip)),
        }
    }
}
