//! One cell, and the ways to read it.

use super::date::{DateError, Epoch, parse_date};
use jiff::civil::Date;

/// Excel keeps 15 digits of a number, and makes zeros of the rest.
const LEAST_ROUNDED: f64 = 1e15;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    /// Trimmed. Whatever a text file holds is text, and so is a formula that has no stored value.
    Text(String),
    Number(f64),
    /// A number in a workbook that is shown as a date.
    Date(Date),
    /// What a formula gave that failed, such as `#N/A`.
    Error(String),
}

impl Cell {
    pub fn of_text(text: &str) -> Self {
        let is_blank = |letter: char| {
            letter.is_whitespace() || matches!(letter, '\u{200b}'..='\u{200f}' | '\u{feff}')
        };
        match text.trim_matches(is_blank) {
            "" => Self::Empty,
            text => Self::Text(text.to_owned()),
        }
    }

    /// A number has no exponent and no needless decimals, and a date is as in 2027-03-15.
    pub fn text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Error(text) => text.clone(),
            Self::Number(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
            Self::Date(date) => date.to_string(),
        }
    }

    /// Whether it is a long number whose last digits a spreadsheet has dropped, as in `7,9E+10`.
    pub fn is_rounded(&self) -> bool {
        match self {
            Self::Number(number) => number.abs() >= LEAST_ROUNDED,
            Self::Text(text) => {
                scientific(text).is_some_and(|(digits, whole)| digits.len() < whole)
            }
            _ => false,
        }
    }

    /// The digits of a whole number that is not negative, from `0021`, `21 004 217`, `21004217.0` or `2.1004217E7`.
    pub fn digits(&self) -> Option<String> {
        if self.is_rounded() {
            return None;
        }
        let text: String = self.text().split_whitespace().collect();
        if let Some((digits, whole)) = scientific(&text) {
            let (whole, fraction) = digits.split_at_checked(whole)?;
            return fraction.bytes().all(|digit| digit == b'0').then(|| whole.to_owned());
        }
        let groups: Vec<&str> = text.split(['.', ',']).collect();
        let digits = match groups[..] {
            [whole] | [whole, "0" | "00"] => whole.to_owned(),
            // With one group, 21,004 may be a fraction.
            [_, ref rest @ ..] if rest.len() > 1 && rest.iter().all(|group| group.len() == 3) => {
                groups.concat()
            }
            _ => return None,
        };
        are_digits(&digits).then_some(digits)
    }

    /// A bare number counts days, as it does once a cell has lost its format.
    pub fn date(&self, epoch: Epoch) -> Result<Date, DateError> {
        let text = self.text();
        match text.replace(',', ".").parse::<f64>() {
            Ok(days) => {
                epoch.date(days).ok_or(DateError::NotADate).and_then(super::date::plausible)
            }
            Err(_) => parse_date(&text),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Text(text) | Self::Error(text) => text.len(),
            _ => 0,
        }
    }
}

fn are_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a number such as `2,1E+07`, and how many its whole part has. `1E5` may be a name, and is none.
fn scientific(text: &str) -> Option<(String, usize)> {
    let (mantissa, exponent) = text.split_once(['E', 'e'])?;
    let (first, rest) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let digits = format!("{first}{rest}");
    let is_marked = !rest.is_empty() || exponent.starts_with('+');
    let exponent: u8 = exponent.parse().ok()?;
    (first.len() == 1 && is_marked && are_digits(&digits))
        .then(|| (digits, usize::from(exponent) + 1))
}
