//! Dates as spreadsheets count them, and as people type them.

use crate::model::{Text, t};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use std::ops::RangeInclusive;

/// A date outside these is a slip, or a number that was no date.
const YEARS: RangeInclusive<i16> = 1990..=2099;
/// The last day that a spreadsheet can show, 9999-12-31.
const MOST_DAYS: f64 = 2_958_465.0;
const MONTHS: [[&str; 2]; 12] = [
    ["jan", "янв"],
    ["feb", "фев"],
    ["mar", "мар"],
    ["apr", "апр"],
    ["may", "ма"],
    ["jun", "июн"],
    ["jul", "июл"],
    ["aug", "авг"],
    ["sep", "сен"],
    ["oct", "окт"],
    ["nov", "ноя"],
    ["dec", "дек"],
];
/// Words that may stand beside a date.
const FILLERS: [&str; 7] = ["г", "год", "года", "до", "по", "until", "t"];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Epoch {
    #[default]
    From1900,
    /// That of old workbooks from a Mac.
    From1904,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateError {
    NotADate,
    /// As 03/04/2027, which is in March or in April.
    Ambiguous,
}

impl Epoch {
    pub(super) fn date(self, days: f64) -> Option<Date> {
        let zero = match self {
            // Excel has a 29 February 1900.
            Self::From1900 if days < 61.0 => date(1899, 12, 31),
            Self::From1900 => date(1899, 12, 30),
            Self::From1904 => date(1904, 1, 1),
        };
        let days = (1.0..=MOST_DAYS).contains(&days).then_some(days as i32)?;
        zero.checked_add(days.days()).ok()
    }
}

impl DateError {
    pub fn explain(self) -> Text {
        match self {
            Self::NotADate => {
                t("it is not a date such as 2027-03-15", "это не дата вида 15.03.2027")
            }
            Self::Ambiguous => t(
                "the day cannot be told from the month; write it as 2027-03-15",
                "непонятно, где день, а где месяц; запишите дату в виде 15.03.2027",
            ),
        }
    }
}

pub(super) fn plausible(date: Date) -> Result<Date, DateError> {
    YEARS.contains(&date.year()).then_some(date).ok_or(DateError::NotADate)
}

/// Reads `2027-03-15`, `15.03.27`, `15 марта 2027 г.`, `March 15, 2027` and the like. A time after it is dropped.
pub fn parse_date(typed: &str) -> Result<Date, DateError> {
    let typed = typed.to_lowercase();
    let before_time = match typed.split_once(':') {
        Some((with_hour, _)) => with_hour.trim_end_matches(|letter: char| letter.is_ascii_digit()),
        None => &typed,
    };
    let letters: Vec<char> = before_time.chars().collect();
    let kind = |letter: &char| (letter.is_alphabetic(), letter.is_ascii_digit());
    let words: Vec<String> = letters
        .chunk_by(|one, next| kind(one) == kind(next))
        .filter(|run| run[0].is_alphanumeric())
        .map(String::from_iter)
        .filter(|word| !FILLERS.contains(&word.as_str()))
        .collect();
    let [first, second, third] = &words[..] else { return Err(DateError::NotADate) };
    let year_month_day = of_words(first, second, third);
    let day_month_year = of_words(third, second, first);
    let month_day_year = of_words(third, first, second);
    let found = match (day_month_year, month_day_year) {
        _ if first.len() == 4 && year_month_day.is_some() => year_month_day,
        _ if named_month(first).is_some() => month_day_year,
        _ if !typed.contains('/') => day_month_year,
        (Some(one), Some(other)) if one != other => return Err(DateError::Ambiguous),
        (one, other) => one.or(other),
    };
    found.ok_or(DateError::NotADate).and_then(plausible)
}

fn of_words(year: &str, month: &str, day: &str) -> Option<Date> {
    let century = match year.len() {
        2 => 2000,
        4 => 0,
        _ => return None,
    };
    let month = month.parse().ok().or_else(|| named_month(month))?;
    Date::new(century + year.parse::<i16>().ok()?, month, day.parse().ok()?).ok()
}

fn named_month(word: &str) -> Option<i8> {
    let place = MONTHS.iter().position(|stems| stems.iter().any(|stem| word.starts_with(stem)))?;
    Some(place as i8 + 1)
}
