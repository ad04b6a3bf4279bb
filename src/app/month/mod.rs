//! The month's list: every heat meter of the library for one period. Its rows come from the library's index at once,
//! and their figures follow one meter at a time.

mod arrangement;
mod choices;
mod demo_fleet;
mod doubts;
mod handing_in;
mod papers;
pub mod round;

pub use arrangement::{Arrangement, Column, Totals};

use super::source::StoreScope;
use super::work::{Stop, Work};
use super::{App, Change, Destination};
use crate::device::Job;
use crate::model::{Finding, Level, Notice, Text, UnitSystem, t};
use crate::reports::heat;
use crate::reports::heat::calculation::terms::Month;
use crate::reports::heat::month::{MeterMonth, MonthPeriod, State};
use crate::store::library::{Fleet, NAME, Notes, StoredDevice, rows};
use std::cell::{Cell, Ref, RefCell};
use std::collections::BTreeSet;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

/// How often the rows so far are shown.
const SHOWN_EVERY: Duration = Duration::from_millis(300);
/// A download changes the library five times a second, and the list need not follow each.
const LISTED_EVERY: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct MonthState {
    list: RefCell<Option<MonthList>>,
    job: RefCell<Option<Rc<Job>>>,
    arrangement: RefCell<Arrangement>,
    next_listing: Cell<Duration>,
    rows_made: Cell<u64>,
    round: round::RoundState,
}

pub struct MonthList {
    pub fleet: Fleet,
    pub period: MonthPeriod,
    pub system: UnitSystem,
    /// The following period, or as much of it as has records, if that is enough to report.
    pub newer: Option<MonthPeriod>,
    /// Stored devices of which not even the type can be told. They may be meters.
    pub damaged: Vec<(String, Text)>,
    /// By site.
    pub rows: Vec<Arc<MonthRow>>,
    /// Those that the rows were worked out under.
    shared: Notes,
}

#[derive(Debug)]
pub struct MonthRow {
    /// A row never changes. Another takes its place, with another number.
    pub number: u64,
    /// With its notes, but none of its data.
    pub listed: StoredDevice,
    /// Absent until it is worked out.
    pub month: Option<MeterMonth>,
}

impl MonthRow {
    /// The address, or else the user's name for the meter. It may be empty.
    pub fn site(&self) -> &str {
        let address = self.listed.note("site");
        if address.is_empty() { self.listed.note(NAME) } else { address }
    }

    pub fn subscriber(&self) -> &str {
        self.listed.note("subscriber")
    }

    /// The serial number, or the library's key for a meter that has told none.
    pub fn serial(&self) -> &str {
        self.listed.card.serial.as_deref().unwrap_or(&self.listed.key)
    }

    pub fn state(&self) -> Option<State> {
        self.month.as_ref().map(|month| month.state)
    }

    pub fn has_report(&self) -> bool {
        self.month.as_ref().is_some_and(MeterMonth::has_report)
    }

    /// The site if there is one, and the serial number.
    pub fn name(&self) -> String {
        match self.site() {
            "" => format!("№ {}", self.serial()),
            site => format!("{site} (№ {})", self.serial()),
        }
    }
}

impl MonthList {
    /// The months whose terms its reports take. A meter's own days may belong to another than the list's.
    pub fn billed_months(&self) -> Vec<Month> {
        let own_days = self.rows.iter().filter_map(|row| row.month.as_ref()?.days);
        let mut months: BTreeSet<Month> = own_days.map(Month::of).collect();
        if months.is_empty() {
            months.insert(Month::of(self.period.days));
        }
        months.into_iter().collect()
    }

    /// Whether every row has its figures.
    pub fn is_whole(&self) -> bool {
        self.rows.iter().all(|row| row.month.is_some())
    }

    pub fn count(&self, state: State) -> usize {
        self.rows.iter().filter(|row| row.state() == Some(state)).count()
    }
}

impl App {
    /// Absent until the library has been listed for the present choices.
    pub fn month_list(&self) -> Option<Ref<'_, MonthList>> {
        Ref::filter_map(self.month.list.borrow(), Option::as_ref).ok()
    }

    /// That of the latest [`App::refresh_month`].
    pub fn month_job(&self) -> Option<Rc<Job>> {
        self.month.job.borrow().clone()
    }

    /// Lists the library anew, and works out the rows that have changed.
    pub fn refresh_month(self: &Rc<Self>, fleet: Fleet) {
        self.leave_month();
        let shared = self.notes_under_rows(fleet);
        self.month.list.borrow_mut().take_if(|list| list.fleet != fleet || list.shared != shared);
        let work = Work::new(&self.services);
        work.begin_stage(t("Checking the meters", "Проверка приборов"), 0);
        self.month.job.replace(Some(work.job.clone()));
        self.services.notify(Change::Month);
        let app = self.clone();
        self.services.spawn(async move {
            work.finish(app.fill_month(&work, fleet).await);
            app.services.notify(Change::Month);
        });
    }

    /// Ends the work on the list. The rows so far are kept for the next time.
    pub fn leave_month(&self) {
        if let Some(job) = self.month.job.take() {
            job.cancel();
        }
    }

    /// Stored meters have changed in ways that their entries may not show.
    pub(super) fn forget_month(&self) {
        self.month.list.take();
    }

    /// Whether what was opened has only added meters to this list, and has nothing of its own to say.
    pub fn is_shown_in_month(&self, destination: Destination, fleet: Fleet) -> bool {
        match destination {
            Destination::HeatReports | Destination::Sites => fleet == Fleet::Own,
            Destination::Source(id, _) => self.source(id).is_some_and(|source| {
                heat::applies_to(source.device)
                    && source.is_in_library()
                    && Fleet::of(source.is_demo) == fleet
                    && source.notices.iter().all(|notice| notice.level < Level::Warning)
            }),
            _ => false,
        }
    }

    async fn fill_month(&self, work: &Work, fleet: Fleet) -> Result<(), Stop> {
        let clock = &self.services.platform.clock;
        if self.month_list().is_some() {
            clock.sleep_until(self.month.next_listing.get()).await;
            work.pause().await?;
        }
        self.month.next_listing.set(clock.now() + LISTED_EVERY);
        let list = self.list_month(fleet).await?;
        work.pause().await?;
        let MonthList { period, system, .. } = list;
        let mut waiting: Vec<_> = list.rows.iter().cloned().enumerate().collect();
        waiting.retain(|(_, row)| row.month.is_none());
        work.job.total.set(waiting.len() as u32);
        self.month.list.replace(Some(list));
        self.services.notify(Change::Month);

        let mut next_shown = clock.now();
        for (place, row) in waiting {
            let month = match self.load_meter(work, &row.listed.key).await {
                Ok((meter, damage)) => {
                    let damage = damage.into_iter().map(damage_finding).collect();
                    MeterMonth::of(&meter, period, system, damage)
                }
                Err(Stop::Failed(reason)) => MeterMonth::unread(reason),
                Err(Stop::Cancelled) => return Err(Stop::Cancelled),
            };
            work.pause().await?;
            let row = self.month_row(row.listed.clone(), Some(month));
            self.month.list.borrow_mut().as_mut().ok_or(Stop::Cancelled)?.rows[place] = row;
            work.step();
            if clock.now() >= next_shown {
                next_shown = clock.now() + SHOWN_EVERY;
                self.services.notify(Change::Month);
            }
        }
        Ok(())
    }

    /// A row is taken over from the present list if nothing that it rests on has changed.
    async fn list_month(&self, fleet: Fleet) -> Result<MonthList, Text> {
        // What cannot be stored is told above every view.
        _ = self.store_all(StoreScope::Additions).await;
        self.load_shared_notes(fleet).await?;
        let listing = self.list_library().await?;
        let mut meters = listing.entries;
        meters.retain(|meter| {
            Fleet::of(meter.card.demo) == fleet && heat::applies_to(meter.card.device())
        });
        let mut damaged = listing.damaged;
        damaged.retain(|(key, _)| Fleet::of(rows::is_demo(key)) == fleet);

        let shared = self.notes_under_rows(fleet);
        let today = self.services.now().date();
        let newest = choices::newest_day(&meters, today);
        let usual = || choices::last_whole_month(newest.unwrap_or(today));
        let period = choices::chosen_period(&shared).unwrap_or_else(usual);
        let newer = choices::newer_period(period, &meters, today);

        let present = self.month_list();
        let is_alike = |list: &&MonthList| {
            list.fleet == fleet && list.period == period && list.shared == shared
        };
        let known = present.as_deref().filter(is_alike).into_iter().flat_map(|list| &list.rows);
        let known: HashMap<&String, &Arc<MonthRow>> =
            known.map(|row| (&row.listed.key, row)).collect();
        let row = |listed: StoredDevice| match known.get(&listed.key) {
            Some(row) if row.listed == listed => Arc::clone(row),
            _ => self.month_row(listed, None),
        };
        let mut rows: Vec<_> = meters.into_iter().map(row).collect();
        arrangement::sort_by_site(&mut rows);
        let system = choices::chosen_units(&shared);
        Ok(MonthList { fleet, period, system, newer, damaged, rows, shared })
    }

    /// No row depends on the supplier's name, so typing it works none out again.
    fn notes_under_rows(&self, fleet: Fleet) -> Notes {
        let mut shared = self.shared_notes(fleet);
        shared.remove(heat::sites::SUPPLIER);
        shared
    }

    fn month_row(&self, listed: StoredDevice, month: Option<MeterMonth>) -> Arc<MonthRow> {
        self.month.rows_made.update(|count| count + 1);
        Arc::new(MonthRow { number: self.month.rows_made.get(), listed, month })
    }
}

fn damage_finding(notice: Notice) -> Finding {
    Finding {
        key: "library-damaged",
        severity: notice.level,
        seen: notice.text,
        cause: None,
        advice: None,
        evidence: None,
    }
}
