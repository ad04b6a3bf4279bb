//! The stretch of time that is asked about.

use crate::model::{Civil, Period, Precision, Text, t, text, time};
use jiff::civil::Date;

const DAY: f64 = 86_400.0;
/// The hours at which a night begins and ends: those when nobody is on site.
const EVENING: i8 = 18;
const MORNING: i8 = 8;

/// Both ends are included. An absent end is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stretch {
    pub from: Option<Civil>,
    pub to: Option<Civil>,
}

impl Stretch {
    /// From yesterday evening to this morning, or to now if that is earlier.
    pub fn last_night(now: Civil) -> Self {
        let from = time::shifted(now.date().at(EVENING, 0, 0, 0), -DAY);
        let to = now.date().at(MORNING, 0, 0, 0).min(whole_minute(now));
        Self { from: Some(from), to: Some(to) }
    }

    pub fn presets(now: Civil) -> [(Text, Self); 4] {
        let to = whole_minute(now);
        let last = |days: f64| Self { from: Some(time::shifted(to, -days * DAY)), to: Some(to) };
        [
            (t("Last night", "Прошлая ночь"), Self::last_night(now)),
            (t("24 hours", "Сутки"), last(1.0)),
            (t("7 days", "Неделя"), last(7.0)),
            (t("All", "Всё"), Self::default()),
        ]
    }

    /// From two fields, each empty or with a time. A date alone is taken whole.
    pub fn typed(from: &str, to: &str) -> Result<Self, Text> {
        let parse = |typed: &str, is_end: bool| match typed.trim() {
            "" => Ok(None),
            day if is_end && !day.contains([':', 'T']) => {
                day.parse::<Date>().map(|day| Some(day.at(23, 59, 59, 999_000_000)))
            }
            moment => moment.parse().map(Some),
        };
        let (Ok(from), Ok(to)) = (parse(from, false), parse(to, true)) else {
            return Err(t("Give a date and a time.", "Укажите дату и время."));
        };
        match from.zip(to).is_some_and(|(from, to)| from > to) {
            true => Err(t("The period ends before it begins.", "Конец периода раньше его начала.")),
            false => Ok(Self { from, to }),
        }
    }

    /// Its ends as the fields hold them.
    pub fn as_typed(self) -> [String; 2] {
        let typed = |at: Civil| match at.second() {
            0 => at.strftime("%Y-%m-%dT%H:%M").to_string(),
            _ => at.strftime("%Y-%m-%dT%H:%M:%S").to_string(),
        };
        [self.from, self.to].map(|end| end.map(typed).unwrap_or_default())
    }

    pub fn meets(self, start: Civil, end: Civil) -> bool {
        self.from.is_none_or(|from| from <= end) && self.to.is_none_or(|to| start <= to)
    }

    pub fn shifted(self, seconds: f64) -> Self {
        let shift = |end: Option<Civil>| end.map(|at| time::shifted(at, seconds));
        Self { from: shift(self.from), to: shift(self.to) }
    }

    pub fn days(self) -> Period {
        Period { from: self.from.map(|at| at.date()), to: self.to.map(|at| at.date()) }
    }

    pub fn describe(self) -> Text {
        let show = |at: Civil| {
            time::show(at, if at.second() == 0 { Precision::Minute } else { Precision::Second })
        };
        match (self.from.map(show), self.to.map(show)) {
            (Some(from), Some(to)) => text!("from {} to {}", "с {} по {}", from, to),
            (Some(from), None) => text!("from {}", "с {}", from),
            (None, Some(to)) => text!("up to {}", "по {}", to),
            (None, None) => t("all that the archives hold", "за всё время, что есть в архивах"),
        }
    }
}

fn whole_minute(at: Civil) -> Civil {
    at.date().at(at.hour(), at.minute(), 0, 0)
}
