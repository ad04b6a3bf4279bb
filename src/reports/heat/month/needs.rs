//! What must be read from a meter for its row of the month's list.

use super::period::days_before;
use crate::reports::heat::handed_in::Days;
use crate::reports::heat::{self, MeterData, Needs, Series};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The daily report, with its running totals and the logs.
    Report,
    /// The daily records of the period before.
    Comparison,
    /// The period's hourly records, for the audit. They take some seven times as long as all the rest.
    Hours,
}

impl Purpose {
    /// What a connected meter has not given yet.
    pub fn lacking(self, meter: &MeterData, days: Days) -> Needs {
        let only = |series: Series, days: Days| {
            let mut needs = heat::lacking(meter, series, days.period());
            needs.archives.retain(|archive| *archive == series.id());
            needs
        };
        match self {
            Self::Report => heat::lacking(meter, Series::Daily, days.period()),
            Self::Comparison => only(Series::Daily, days_before(days)),
            Self::Hours => only(Series::Hourly, days),
        }
    }
}
