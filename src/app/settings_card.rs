//! Settings cards: reading a device for one, and saving those of several devices together.

use super::source::{NOT_CONNECTED, StoreScope};
use super::{App, Source, SourceChange};
use crate::device::{Device, JobState, PageKind};
use crate::export::document;
use crate::model::{Document, Lang, Text, t, text};
use crate::reports::power::settings_card::{SettingsCard, TITLE};
use crate::session::ReadOrder;
use crate::store::settings_visits::{self, Visit};
use std::rc::Rc;
use std::time::Duration;

/// How often a busy device is looked at, until it is free.
const BUSY_CHECK: Duration = Duration::from_millis(100);

pub fn has_settings(device: &dyn Device) -> bool {
    device.about().pages_of(PageKind::Settings).next().is_some()
}

impl Source {
    /// Reads all settings as a job, once any other has ended, and keeps them for the card.
    pub async fn read_for_card(&self) -> Result<(), Text> {
        while self.is_busy() {
            self.services.platform.clock.sleep(BUSY_CHECK).await;
        }
        let session = self.session().ok_or(NOT_CONNECTED)?;
        let pages = self.device.about().pages_of(PageKind::Settings).collect();
        let download = session.download(ReadOrder { pages, ..ReadOrder::default() });
        let job = session.job();
        self.notify(SourceChange::Values);
        let _long_work = self.services.long_work();
        download.await;
        if !job.is_some_and(|job| *job.state.borrow() == JobState::Done) {
            let unread = t("Its settings could not be read.", "Настройки считать не удалось.");
            let cause = session.trouble().map(|trouble| trouble.explain());
            return Err(Text::join([&unread].into_iter().chain(&cause), " "));
        }
        session.note_settings_read();
        self.notify(SourceChange::Records);
        // A failure is shown through `storage_failure`.
        _ = self.store(StoreScope::Additions).await;
        Ok(())
    }

    /// Those that have a card, oldest first.
    pub fn settings_visits(&self) -> Vec<Visit> {
        let undated = self.settings_seen();
        settings_visits::visits(self.device, &self.capture(), undated)
    }

    /// Its visit nearest in time to one of `lead`'s, which is counted back from the latest.
    pub fn settings_visit_beside(&self, lead: &Source, visits_back: usize) -> Option<Visit> {
        let wanted = lead.settings_visits().into_iter().nth_back(visits_back)?.last().time;
        let distance = |visit: &Visit| visit.last().time.duration_since(wanted).abs();
        self.settings_visits().into_iter().min_by_key(distance)
    }

    pub fn settings_card(&self, visit: Option<&Visit>) -> Result<Document, Text> {
        let visit = visit.ok_or(t(
            "Its settings have not been read, so there is no card.",
            "Его настройки не считаны, поэтому карты нет.",
        ))?;
        let name = self.label();
        let capture = &self.capture();
        SettingsCard { device: self.device, capture, visit, name, is_demo: self.is_demo }.document()
    }
}

impl App {
    /// The sources of this one's type, itself included. Demos and real devices do not mix.
    pub fn sources_like(&self, source: &Source) -> Vec<Rc<Source>> {
        let mut sources = self.sources();
        sources.retain(|other| {
            other.device.about().id == source.device.about().id && other.is_demo == source.is_demo
        });
        sources
    }

    /// One workbook with a sheet for each card.
    pub fn save_settings_cards(&self, cards: &[(Rc<Source>, Document)], lang: Lang) {
        let Some((first, _)) = cards.first() else { return };
        let sheet = |(source, card): &(Rc<Source>, Document)| (sheet_name(source), card.clone());
        let sheets: Vec<(Text, Document)> = cards.iter().map(sheet).collect();
        let ending = if cards.len() == 1 { "-settings-card.xlsx" } else { "-settings-cards.xlsx" };
        let workbook = document::workbook_of_several(TITLE.get(lang), &sheets, lang);
        self.services.save_or_tell(&first.file_name(ending), workbook);
    }
}

/// A sheet's name is cut short, so what tells the device apart comes first.
fn sheet_name(source: &Source) -> Text {
    match (source.identity().serial, source.connection()) {
        (Some(serial), _) => text!("No. {serial}", "№ {serial}"),
        (None, Some(connection)) => {
            let address = connection.address;
            text!("Address {address}", "Адрес {address}")
        }
        (None, None) => source.label(),
    }
}
