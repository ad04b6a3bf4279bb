//! A dozen demo meters with two whole months of records, to try the month's list on.

use super::choices::last_whole_month;
use crate::app::work::{Stop, Work};
use crate::app::{App, Change};
use crate::drivers::tv7::{FleetMeter, Trouble, Tv7};
use crate::model::{Civil, Level, t, text};
use crate::reports::heat::month::MonthPeriod;
use crate::store::library::{self, Fleet, StoredDevice};
use jiff::ToSpan;
use jiff::civil::Date;

const SUPPLIER: &str = "МУП «Демоградские теплосети»";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Story {
    Healthy,
    /// Healthy, with hot water on a second heat input.
    TwoInputs,
    Leak,
    Stoppage,
    /// Last read a month ago.
    Unread,
}

/// The address, the subscriber and the building's size. The town and all in it are invented.
const SITES: [(&str, &str, f64, Story); 12] = [
    ("ул. Примерная, 1", "ТСЖ «Примерная, 1»", 1.0, Story::TwoInputs),
    ("ул. Примерная, 3", "ТСЖ «Примерная, 3»", 0.8, Story::Healthy),
    ("ул. Примерная, 7", "ЖСК «Демоградец»", 1.4, Story::Leak),
    ("ул. Примерная, 12", "УК «Демоград-Сервис»", 2.1, Story::Healthy),
    ("ул. Учебная, 2", "Демоградская школа № 1", 1.7, Story::Healthy),
    ("ул. Учебная, 4", "Демоградский детский сад № 3", 0.45, Story::Stoppage),
    ("ул. Учебная, 9", "Демоградская библиотека", 0.3, Story::Unread),
    ("пр. Образцовый, 10", "Демоградская поликлиника", 1.2, Story::TwoInputs),
    ("пр. Образцовый, 15", "УК «Демоград-Сервис»", 2.8, Story::Healthy),
    ("пр. Образцовый, 21", "Демоградский дом культуры", 0.9, Story::Healthy),
    ("пер. Пробный, 5", "Демоградская пекарня", 0.25, Story::Unread),
    ("пер. Пробный, 8", "Демоградская спортшкола", 0.65, Story::Healthy),
];

impl App {
    /// Makes the fleet anew, without what was typed or handed in for it, and gives its last whole month. Says why if
    /// it cannot.
    pub async fn make_demo_fleet(&self) -> Option<MonthPeriod> {
        let work = self.begin_shown_work().await;
        let period = last_whole_month(self.services.now().date().saturating_sub(1.day()));
        self.clear_messages();
        let stored = self.store_demo_fleet(&work, period.days.from).await;
        self.forget_summaries();
        self.services.notify(Change::Library);
        if let Err(Stop::Failed(reason)) = &stored {
            self.tell(Level::Fault.says(text!(
                "The demo meters were not all stored. {}",
                "Демо-приборы сохранены не все. {}",
                reason
            )));
        }
        stored.ok().map(|()| period)
    }

    /// `month` is the first day of the last whole month.
    async fn store_demo_fleet(&self, work: &Work, month: Date) -> Result<(), Stop> {
        work.begin_stage(t("Making the demo meters", "Создание демо-приборов"), SITES.len());
        self.set_shared_notes(Fleet::Demo, [("supplier".into(), SUPPLIER.into())].into());
        let storage = self.services.storage();
        for (number, (site, subscriber, size, story)) in (0..).zip(SITES) {
            work.pause().await?;
            let meter = meter(number, size, story, month);
            let mut capture = meter.capture();
            let contract = format!("Д-{}", 101 + number);
            let notes = [("site", site), ("subscriber", subscriber), ("contract", &contract)];
            capture.notes.extend(notes.map(|(key, note)| (key.to_owned(), note.to_owned())));
            let seen = capture.visit.unwrap_or(meter.read);
            let device = StoredDevice::new(&Tv7, capture, None, seen, true, "");
            work.pause().await?;
            self.forget_demo_data(&device.key).await;
            storage.write(&library::prefixes(&device.key), &[]).await?;
            library::merge(storage, vec![device], &self.services.unique_name()).await?;
            work.step();
        }
        Ok(())
    }
}

fn meter(number: u32, size: f64, story: Story, month: Date) -> FleetMeter {
    let on = |day: i32, hour: i8| month.saturating_add((day - 1).days()).at(hour, 0, 0, 0);
    let trouble = match story {
        Story::Leak => Some(Trouble::Leak { from: on(15, 11) }),
        Story::Stoppage => Some(Trouble::Stoppage { from: on(18, 14), hours: 30 }),
        _ => None,
    };
    let read = if story == Story::Unread { month } else { month.saturating_add(1.month()) };
    FleetMeter {
        number,
        size,
        has_hot_water: story == Story::TwoInputs,
        trouble,
        // Early enough for the report month that ends in the first of the two.
        commissioned: Civil::from(month.saturating_sub(1.month()).saturating_sub(10.days())),
        read: read.at(0, 10, 0, 0),
    }
}
