//! The period and the units of the month's list. They are shared notes, so they outlive the tab.

use crate::app::App;
use crate::model::UnitSystem;
use crate::reports::heat::handed_in::Days;
use crate::reports::heat::month::{Basis, MonthPeriod};
use crate::store::library::{Fleet, Notes, StoredDevice};
use jiff::ToSpan;
use jiff::civil::Date;

const LEAST_DAYS_TO_REPORT: i32 = 15;

const BASIS: &str = "month/basis";
const FROM: &str = "month/from";
const TO: &str = "month/to";
const UNITS: &str = "month/units";

impl App {
    pub fn choose_month_period(&self, fleet: Fleet, period: MonthPeriod) {
        let notes = [
            (BASIS.into(), period.basis.id().into()),
            (FROM.into(), period.days.from.to_string()),
            (TO.into(), period.days.to.to_string()),
        ];
        self.set_shared_notes(fleet, notes.into());
    }

    pub fn choose_month_units(&self, fleet: Fleet, system: UnitSystem) {
        let units = if system == UnitSystem::Si { "si" } else { "mks" };
        self.set_shared_notes(fleet, [(UNITS.into(), units.into())].into());
    }
}

pub(super) fn chosen_period(shared: &Notes) -> Option<MonthPeriod> {
    MonthPeriod::typed(shared.get(BASIS)?, shared.get(FROM)?, shared.get(TO)?).ok()
}

pub(super) fn chosen_units(shared: &Notes) -> UnitSystem {
    let is_si = shared.get(UNITS).is_some_and(|units| units == "si");
    if is_si { UnitSystem::Si } else { UnitSystem::Mks }
}

/// The last day that any meter's records may reach. One whose clock is far ahead is passed over.
pub(super) fn newest_day(meters: &[StoredDevice], today: Date) -> Option<Date> {
    let with_records = meters.iter().filter(|meter| meter.card.records > 0);
    let days = with_records.map(|meter| meter.card.seen.date());
    days.filter(|day| *day <= today.saturating_add(1.day())).max()
}

/// The period after this one. Readings are taken before a month's end, so most of it will do.
pub(super) fn newer_period(
    period: MonthPeriod,
    meters: &[StoredDevice],
    today: Date,
) -> Option<MonthPeriod> {
    let next = period.next();
    let newest = newest_day(meters, today)?;
    if next.days.to <= newest {
        return Some(next);
    }
    let is_closed = |meter: &StoredDevice| meter.card.seen >= newest.at(23, 0, 0, 0);
    let to = if meters.iter().any(is_closed) { newest } else { newest.saturating_sub(1.day()) };
    let days = Days { to, ..next.days };
    ((to - days.from).get_days() + 1 >= LEAST_DAYS_TO_REPORT)
        .then_some(MonthPeriod { days, ..next })
}

/// The latest calendar month that has ended by the end of this day.
pub(super) fn last_whole_month(day: Date) -> MonthPeriod {
    let month_after = day.saturating_add(1.day()).first_of_month();
    MonthPeriod::month_of(month_after.saturating_sub(1.day()), Basis::Calendar)
}
