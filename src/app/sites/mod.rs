//! A spreadsheet of sites: its preview, storing its good rows, and the way back out.

mod export;

pub use export::SitesFormat;

use super::files::{PickedFile, read_table};
use super::source::StoreScope;
use super::work::{Stop, Work};
use super::{App, Change};
use crate::model::{Field, Level, Notice, Text, t, text};
use crate::reports::heat::sites::{MeterChanges, Plan, SUPPLIER, SiteList};
use crate::reports::heat::{self, verification};
use crate::store::library::{self, Fleet, Notes, StoredDevice};
use crate::text::table::{self, TableError};
use std::cell::Ref;
use std::sync::Arc;

/// So many bad rows are named once the preview has closed.
const MOST_NAMED: usize = 20;

/// A sheet that the user gave.
pub struct GivenList {
    /// Of its file and of itself.
    pub name: Text,
    pub list: SiteList,
}

pub struct SitesPreview {
    pub lists: Vec<GivenList>,
    /// The place of the one on show.
    pub chosen: usize,
    pub plan: Arc<Plan>,
    stored: Vec<StoredDevice>,
}

impl SitesPreview {
    pub fn list(&self) -> &SiteList {
        &self.lists[self.chosen].list
    }

    /// How many lists of sites wait for their turn.
    pub fn others(&self) -> usize {
        let is_other =
            |(place, given): &(usize, &GivenList)| *place != self.chosen && given.list.is_evident();
        self.lists.iter().enumerate().filter(is_other).count()
    }
}

/// The lists in a file that is of no other kind. `refusal` is what is said if it was not meant as a table either.
pub(super) async fn lists_in(
    file: &PickedFile,
    bytes: Vec<u8>,
    refusal: Text,
) -> Result<Vec<GivenList>, Text> {
    let is_meant = ["xlsx", "csv", "tsv"].iter().any(|extension| file.has_extension(extension));
    let sheets = read_table(bytes).await.map_err(|error| match error {
        TableError::NotATable | TableError::Empty if !is_meant => refusal.clone(),
        _ if file.has_known_extension() => refusal.clone(),
        error => error.explain(),
    })?;
    let given = |sheet| {
        let list = SiteList::understand(sheet);
        let name = match list.sheet_name() {
            "" => file.name.clone(),
            sheet => text!("{} · {sheet}", "{} · {sheet}", file.name),
        };
        GivenList { name, list }
    };
    let mut lists: Vec<GivenList> = sheets.into_iter().map(given).collect();
    match file.is_found || file.has_known_extension() {
        true => lists.retain(|given| given.list.is_evident()),
        false => lists.retain(|given| given.list.may_be_list()),
    }
    match lists.is_empty() {
        true if is_meant => Err(NO_LIST),
        true => Err(refusal),
        false => Ok(lists),
    }
}

const NO_LIST: Text = t(
    "It is not a list of sites: that has a row for each meter, and a column headed “Serial number”.",
    "Это не таблица объектов: в ней должна быть строка на каждый прибор и столбец «Заводской №».",
);

impl App {
    pub fn sites_preview(&self) -> Option<Ref<'_, SitesPreview>> {
        Ref::filter_map(self.sites.borrow(), Option::as_ref).ok()
    }

    pub async fn paste_sites(&self, pasted: &str) {
        self.clear_messages();
        let list =
            table::read_text(pasted).map(SiteList::understand).map_err(|error| error.explain());
        let has_columns = |list: &SiteList| list.has_serials() || list.columns.len() > 1;
        match list.and_then(|list| Some(list).filter(has_columns).ok_or(NO_LIST)) {
            Ok(list) => {
                let name = t("Pasted rows", "Вставленные строки");
                self.preview_sites(vec![GivenList { name, list }]).await;
            }
            Err(reason) => self.tell(Level::Fault.says(text!(
                "What was pasted is not used. {}",
                "Вставленный текст не принят. {}",
                reason
            ))),
        }
    }

    /// Shows these lists in place of any others. With none, it brings the preview that is on show up to date.
    pub(super) async fn preview_sites(&self, lists: Vec<GivenList>) {
        if lists.is_empty() && self.sites_preview().is_none() {
            return;
        }
        let stored = match self.own_heat_meters().await {
            Ok(stored) => stored,
            Err(reason) => return self.tell(Level::Fault.says(reason)),
        };
        if !lists.is_empty() {
            let chosen = lists.iter().position(|given| given.list.is_evident()).unwrap_or(0);
            let preview = SitesPreview { lists, chosen, plan: Arc::default(), stored: Vec::new() };
            self.sites.replace(Some(preview));
        }
        self.change_preview(|preview| preview.stored = stored);
    }

    pub fn choose_sites_sheet(&self, place: usize) {
        self.change_preview(|preview| preview.chosen = place.min(preview.lists.len() - 1));
    }

    pub fn choose_sites_column(&self, place: usize, field: Option<&'static Field>) {
        self.change_preview(|preview| preview.lists[preview.chosen].list.set_field(place, field));
    }

    pub fn dismiss_sites(&self) {
        self.sites.take();
        self.services.notify(Change::Sites);
    }

    fn change_preview(&self, change: impl FnOnce(&mut SitesPreview)) {
        if let Some(preview) = self.sites.borrow_mut().as_mut() {
            change(preview);
            let supplier = self.supplier(Fleet::Own);
            preview.plan = Arc::new(Plan::of(preview.list(), &preview.stored, &supplier));
        }
        self.services.notify(Change::Sites);
    }

    /// As they are now, with what this tab has yet to store and what others have stored.
    async fn own_heat_meters(&self) -> Result<Vec<StoredDevice>, Text> {
        // What cannot be stored is told above every view.
        _ = self.store_all(StoreScope::Additions).await;
        self.load_shared_notes(Fleet::Own).await?;
        let mut meters = self.list_library().await?.entries;
        meters.retain(|meter| !meter.card.demo && heat::applies_to(meter.card.device()));
        Ok(meters)
    }

    /// Stores the good rows of the list on show. It overwrites only what the preview has shown.
    pub async fn apply_sites(&self) {
        let plan_on_show = || self.sites_preview().map(|preview| preview.plan.clone());
        let Some(shown) = plan_on_show() else { return };
        let work = self.begin_shown_work().await;
        // A second click has waited for the first, and must not store the next sheet unseen.
        if !plan_on_show().is_some_and(|plan| Arc::ptr_eq(&plan, &shown)) {
            return;
        }
        self.clear_messages();
        self.preview_sites(Vec::new()).await;
        let Some(plan) = plan_on_show().filter(|plan| !Arc::ptr_eq(plan, &shown)) else { return };
        if plan.overwritten() != shown.overwritten() {
            return self.tell(Level::Warning.says(t(
                "Some details have changed since the preview was made, so nothing was stored. Look at it again.",
                "После открытия таблицы часть данных изменилась, поэтому ничего не сохранено. Просмотрите её ещё раз.",
            )));
        }
        let mut stored = 0;
        match self.store_plan(&work, &plan, &mut stored).await {
            Ok(()) => {
                outcome(&plan).into_iter().for_each(|notice| self.tell(notice));
                self.drop_chosen_list();
            }
            Err(stop) => self.tell(cut_short(stop, stored, plan.meters.len())),
        }
        self.services.notify(Change::Library);
        self.preview_sites(Vec::new()).await;
    }

    async fn store_plan(&self, work: &Work, plan: &Plan, stored: &mut usize) -> Result<(), Stop> {
        work.begin_stage(t("Storing the sites", "Сохранение объектов"), plan.meters.len());
        for meter in &plan.meters {
            work.pause().await?;
            self.store_site(meter).await?;
            *stored += 1;
            work.step();
        }
        if let Some(supplier) = &plan.supplier {
            self.set_supplier(Fleet::Own, supplier.new.clone());
        }
        Ok(())
    }

    async fn store_site(&self, meter: &MeterChanges) -> Result<(), Text> {
        if let Some(key) = &meter.key {
            return self.set_notes(key, meter.new_notes()).await;
        }
        let writer = self.services.unique_name();
        library::merge(self.services.storage(), vec![meter.as_new_device()], &writer)
            .await
            .map(drop)
    }

    /// The next list of sites takes its place, if there is one.
    fn drop_chosen_list(&self) {
        let Some(mut preview) = self.sites.take() else { return };
        preview.lists.remove(preview.chosen);
        if let Some(chosen) = preview.lists.iter().position(|given| given.list.is_evident()) {
            self.sites.replace(Some(SitesPreview { chosen, ..preview }));
        }
        self.change_preview(|_| {});
    }

    /// It holds for each meter that has none of its own.
    pub fn supplier(&self, fleet: Fleet) -> String {
        self.shared_note(fleet, SUPPLIER)
    }

    pub fn set_supplier(&self, fleet: Fleet, typed: String) {
        self.set_shared_notes(fleet, [(SUPPLIER.to_owned(), typed)].into());
    }

    pub fn verification_reminders(&self, notes: &Notes) -> Vec<Notice> {
        verification::reminders(notes, self.services.now().date())
    }
}

fn outcome(plan: &Plan) -> Vec<Notice> {
    let good = plan.good_rows();
    let new = plan.new_meters();
    let bad = plan.bad_rows.len();
    let level = if bad == 0 { Level::Good } else { Level::Info };
    let mut notices = vec![level.says(text!(
        "Rows stored: {good}. Meters new to the library: {new}.",
        "Принято строк: {good}. Новых приборов в библиотеке: {new}."
    ))];
    if bad > 0 {
        let named = plan.bad_rows.iter().take(MOST_NAMED).map(|row| row.number.to_string());
        let named = Vec::from_iter(named).join(", ");
        let end = if bad > MOST_NAMED { ", …" } else { "." };
        notices.push(Level::Warning.says(text!(
            "Rows left out ({bad}): {named}{end}",
            "Пропущены строки ({bad}): {named}{end}"
        )));
    }
    notices
}

fn cut_short(stop: Stop, stored: usize, all: usize) -> Notice {
    let reason = match stop {
        Stop::Cancelled => t("Cancelled.", "Отменено."),
        Stop::Failed(reason) => reason,
    };
    Level::Fault.says(text!(
        "{} Only {stored} of {all} meters were stored. The preview shows the rest.",
        "{} Сохранено приборов: только {stored} из {all}. Остальные показаны в таблице.",
        reason
    ))
}
