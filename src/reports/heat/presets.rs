//! The periods that are offered with one click.

use super::closings::Closings;
use super::meter_data::LAST_DAY;
use super::{MeterData, Series};
use crate::model::{Period, Text, t};
use jiff::ToSpan;
use jiff::civil::Date;

/// A record stamped before this hour covers more of the day before than of its own.
pub(super) const NOON: i8 = 12;

/// The latest whole month of daily records: up to the meter's report day, and by the calendar.
pub fn last_months(meter: &MeterData) -> Vec<(Text, Period)> {
    let Some([_, newest]) = meter.ends(Series::Daily) else { return Vec::new() };
    let calendar_month = last_calendar_month(meter, newest.date());
    let report_day = meter.setting("report_day").code();
    let report_day = report_day.filter(|day| (1..=i64::from(LAST_DAY)).contains(day));
    let report_month = report_day.and_then(|day| last_whole_month(newest.date(), day as u8));
    let report_month = report_month.filter(|month| Some(*month) != calendar_month);
    let months = [
        (t("Report month", "Отчётный месяц"), report_month),
        (t("Calendar month", "Календарный месяц"), calendar_month),
    ];
    months.into_iter().filter_map(|(name, period)| Some((name, period?))).collect()
}

fn last_calendar_month(meter: &MeterData, newest: Date) -> Option<Period> {
    let closings = Closings::of(meter, Series::Daily, 0);
    let mut month = last_whole_month(newest, LAST_DAY)?;
    if closing_day(&closings, month.to?) > newest {
        month = last_whole_month(newest.yesterday().ok()?, LAST_DAY)?;
    }
    let from = closing_day(&closings, month.from?.yesterday().ok()?).tomorrow().ok();
    Some(Period { from, to: Some(closing_day(&closings, month.to?)) })
}

/// The day of the daily record that closes nearest to the midnight at the end of this day.
pub(super) fn closing_day(closings: &Closings, day: Date) -> Date {
    let closes_early = closings.last_until(day).hour() < NOON;
    day.saturating_add(i32::from(closes_early).days())
}

/// The latest month that ends on `closing_day` and no later than `newest`.
fn last_whole_month(newest: Date, closing_day: u8) -> Option<Period> {
    let closing_in = |month: Date| {
        let day = month.days_in_month().min(closing_day as i8);
        month.with().day(day).build().ok()
    };
    let closing_of_month_before = |day: Date| closing_in(day.first_of_month().yesterday().ok()?);
    let closed_this_month = closing_in(newest).filter(|closing| *closing <= newest);
    let to = closed_this_month.or_else(|| closing_of_month_before(newest))?;
    let from = closing_of_month_before(to)?.tomorrow().ok();
    Some(Period { from, to: Some(to) })
}
