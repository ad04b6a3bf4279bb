//! When the instruments of a site are due for verification. A verification is valid through its due date.

use super::{MeterData, Report};
use crate::drivers::tv7::notes::VERIFICATIONS;
use crate::model::{Finding, Level, Notice, Precision, Text, t, text, time};
use crate::store::library::Notes;
use crate::text::table::parse_date;
use jiff::civil::Date;
use std::collections::BTreeMap;

/// The reminder begins so many days before.
const DAYS_AHEAD: i32 = 60;
const HALF_A_DAY: f64 = 12.0 * 3600.0;

/// The instruments by their due date, the earliest first. `None` stands for a note that is no date.
fn by_date(notes: &Notes) -> Vec<(Option<Date>, Text)> {
    let mut dates = BTreeMap::<Option<Date>, Vec<&Text>>::new();
    for (key, whose) in &VERIFICATIONS {
        if let Some(typed) = notes.get(*key).filter(|typed| !typed.trim().is_empty()) {
            dates.entry(parse_date(typed).ok()).or_default().push(whose);
        }
    }
    dates.into_iter().map(|(due, whose)| (due, Text::join(whose, ", "))).collect()
}

fn show(day: Date) -> Text {
    time::show(day.into(), Precision::Day)
}

/// Of those that are overdue, or soon due.
pub fn reminders(notes: &Notes, today: Date) -> Vec<Notice> {
    let reminder = |(due, whose): (Option<Date>, Text)| {
        let Some(due) = due else {
            return Some(Level::Warning.says(text!(
                "The due date for the verification of {} cannot be read.",
                "Срок поверки {} указан неверно.",
                whose
            )));
        };
        match (due - today).get_days() {
            ..0 => Some(Level::Warning.says(text!(
                "Verification of {} is overdue: it was valid until {}.",
                "Поверка {} просрочена: действовала до {}.",
                whose,
                show(due)
            ))),
            days @ 0..=DAYS_AHEAD => Some(Level::Info.says(text!(
                "Verification of {} is due by {} (days left: {days}).",
                "Поверка {} — до {} (осталось дней: {days}).",
                whose,
                show(due)
            ))),
            _ => None,
        }
    };
    by_date(notes).into_iter().filter_map(reminder).collect()
}

/// Of those that had expired by the report's last day.
pub fn findings(meter: &MeterData, report: &Report) -> Vec<Finding> {
    // A day that closes at 01:00 is the day before.
    let last_day = time::shifted(report.span.covers().end, -HALF_A_DAY).date();
    let finding = |(due, whose): (Option<Date>, Text)| {
        let due = due.filter(|due| *due < last_day)?;
        Some(Finding {
            key: "verification-expired",
            severity: Level::Warning,
            seen: text!(
                "Verification of {} expired on {}, before the period ended.",
                "Срок поверки {} истёк {}, до конца периода.",
                whose,
                show(due)
            ),
            cause: None,
            advice: Some(t(
                "The supplier may refuse the readings after that day. If it was verified since, enter the new due date.",
                "ТСО может не принять показания после этой даты. Если поверка уже выполнена, укажите новый срок.",
            )),
            evidence: None,
        })
    };
    by_date(&meter.notes).into_iter().filter_map(finding).collect()
}
