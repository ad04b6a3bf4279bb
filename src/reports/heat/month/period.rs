//! One period for all meters, and the days that it means for each.

use crate::model::{Text, t};
use crate::reports::heat::closings::Closings;
use crate::reports::heat::handed_in::{Days, History};
use crate::reports::heat::presets::closing_day;
use crate::reports::heat::{MeterData, Request, Series};
use jiff::ToSpan;
use jiff::civil::Date;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// The same days for every meter.
    Calendar,
    /// The month that each meter closes, by its report day, in the month of the period's end.
    ReportMonth,
    /// From the end of each meter's last handed-in report. One that has none starts with the period.
    Onward,
}

impl Basis {
    pub const ALL: [Self; 3] = [Self::Calendar, Self::ReportMonth, Self::Onward];

    /// Names it in links and in the library, so it never changes.
    pub fn id(self) -> &'static str {
        match self {
            Self::Calendar => "calendar",
            Self::ReportMonth => "report-month",
            Self::Onward => "onward",
        }
    }

    pub fn name(self) -> Text {
        match self {
            Self::Calendar => t("Calendar", "По календарю"),
            Self::ReportMonth => t("Each meter's report month", "Отчётный месяц прибора"),
            Self::Onward => t("From the last handed in", "От последнего сданного"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MonthPeriod {
    pub basis: Basis,
    pub days: Days,
}

impl MonthPeriod {
    /// The calendar month that has this day.
    pub fn month_of(day: Date, basis: Basis) -> Self {
        Self { basis, days: Days { from: day.first_of_month(), to: day.last_of_month() } }
    }

    /// From the texts of a link or of date fields. An unknown basis is the calendar.
    pub fn typed(basis: &str, from: &str, to: &str) -> Result<Self, Text> {
        let basis = Basis::ALL.into_iter().find(|known| known.id() == basis);
        let period = crate::model::Period::typed(from, to)?;
        Request { period, ..Request::default() }.check()?;
        let days = period.from.zip(period.to).map(|(from, to)| Days { from, to });
        let days =
            days.ok_or(t("The period needs both its dates.", "Укажите обе даты периода."))?;
        Ok(Self { basis: basis.unwrap_or(Basis::Calendar), days })
    }

    /// The period that follows this one with no day between.
    pub fn next(self) -> Self {
        let from = self.days.to.saturating_add(1.day());
        let to = from.saturating_add(1.month()).saturating_sub(1.day());
        Self { days: Days { from, to }, ..self }
    }

    pub fn previous(self) -> Self {
        let to = self.days.from.saturating_sub(1.day());
        Self { days: Days { from: self.days.from.saturating_sub(1.month()), to }, ..self }
    }

    /// The days of one meter's first and last daily record.
    pub fn days_of(self, meter: &MeterData) -> Result<Days, Text> {
        let by_calendar = || between_midnights(meter, self.days);
        match self.basis {
            Basis::Calendar => Ok(by_calendar()),
            Basis::ReportMonth => report_month(meter, self.days.to),
            Basis::Onward => Ok(onward(&History::of(&meter.notes), by_calendar())),
        }
    }
}

fn between_midnights(meter: &MeterData, days: Days) -> Days {
    let closings = Closings::of(meter, Series::Daily, 0);
    let before = closing_day(&closings, days.from.saturating_sub(1.day()));
    Days { from: before.saturating_add(1.day()), to: closing_day(&closings, days.to) }
}

fn report_month(meter: &MeterData, day: Date) -> Result<Days, Text> {
    if meter.setting("report_day").code().is_none() && meter.monthly.rows.is_empty() {
        return Err(t(
            "The meter's report day is not known: neither its settings nor its monthly archive were read.",
            "Отчётный день прибора неизвестен: не считаны ни настройки, ни месячный архив.",
        ));
    }
    let closings = Closings::of(meter, Series::Monthly, 0);
    let last_of_month_before = day.first_of_month().saturating_sub(1.day());
    let from = closings.last_until(last_of_month_before).date().saturating_add(1.day());
    Ok(Days { from, to: closings.last_until(day.last_of_month()).date() })
}

fn onward(history: &History, days: Days) -> Days {
    let has_last_day = |sent: &Days| (sent.from..=sent.to).contains(&days.to);
    if let Some(sent) = history.reports.iter().map(|report| report.days).find(has_last_day) {
        return sent;
    }
    match history.last_before(days.to) {
        Some(last) => Days { from: last.days.to.saturating_add(1.day()), ..days },
        None => days,
    }
}

/// The days to compare with: the month before a month, or else as many days before.
pub fn days_before(days: Days) -> Days {
    let to = days.from.saturating_sub(1.day());
    let is_month = days.from.saturating_add(1.month()) == days.to.saturating_add(1.day());
    let from = match is_month {
        true => days.from.saturating_sub(1.month()),
        false => to.saturating_sub(days.to - days.from),
    };
    Days { from, to }
}
