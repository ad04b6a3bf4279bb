//! Records in time: an archive, a journal or a log.

use super::{Cell, Civil, Coverage, Field, Notice, Period, Precision, Text, Waveform, text, time};
use jiff::civil::Date;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub columns: Vec<Arc<Field>>,
    /// Oldest first. That is by time, unless the device keeps an order of its own and its clock was set back.
    pub rows: Vec<TableRow>,
    /// Where records that should follow one another are missing, oldest first.
    pub gaps: Vec<Gap>,
    pub precision: Precision,
    pub notices: Vec<Notice>,
    /// For records that carry samples, oldest first.
    pub waveforms: Vec<Waveform>,
    /// The bytes of records that are held but cannot be decoded, as one with no valid date.
    pub undecoded: Vec<Vec<u8>>,
    /// Absent for a table that is not an archive of a device.
    pub coverage: Option<Coverage>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TableRow {
    pub time: Civil,
    pub cells: Vec<Cell>,
}

/// A run of missing records, by the stamps that the first and the last would have had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub from: Civil,
    pub to: Civil,
    /// Zero where records come at no set times, so that nobody can count the missing ones.
    pub records: u32,
    /// The device said that it has none of them. Otherwise they may just not have been read.
    pub confirmed: bool,
}

/// A line of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableLine {
    /// By its place among the rows.
    Record(usize),
    Missing(Gap),
}

impl Gap {
    /// A stretch that was not read, of a log whose records come at no set times.
    pub fn uncounted(from: Civil, to: Civil) -> Self {
        Self { from, to, records: 0, confirmed: false }
    }

    pub fn count(&self) -> Option<u32> {
        (self.records > 0).then_some(self.records)
    }

    /// Its part within a period. Months differ in length, so a gap among them stays whole.
    fn within(self, period: Period) -> Option<Self> {
        let begun = Period { to: None, ..period };
        let unended = Period { from: None, ..period };
        if !begun.contains(self.to) || !unended.contains(self.from) {
            return None;
        }
        let length = time::seconds(self.to) - time::seconds(self.from);
        let step = length / f64::from(self.records.max(2) - 1);
        if self.count().is_none() || step <= 0.0 || step > 86_400.0 || step.fract() != 0.0 {
            return Some(self);
        }
        let steps_to =
            |day: Date| ((time::seconds(day.into()) - time::seconds(self.from)) / step).ceil();
        let first = period.from.map_or(0.0, steps_to).max(0.0);
        let day_after = period.to.and_then(|to| to.tomorrow().ok());
        let end = day_after.map_or(f64::MAX, steps_to).min(self.records.into());
        let stamp = |steps: f64| time::shifted(self.from, steps * step);
        (first < end).then(|| Self {
            from: stamp(first),
            to: stamp(end - 1.0),
            records: (end - first) as u32,
            ..self
        })
    }

    pub fn describe(&self, precision: Precision) -> Text {
        let from = time::show(self.from, precision);
        let to = time::show(self.to, precision);
        let records = self.records;
        let span = match records {
            0 => text!("{} – {}", "{} – {}", from, to),
            1 => from,
            _ => text!("{} – {} ({records})", "{} – {} ({records})", from, to),
        };
        match self.confirmed {
            true => text!(
                "Gap, the device has no record: {}",
                "Пропуск, в приборе нет записей: {}",
                span
            ),
            false => text!(
                "Gap, not read or not recorded: {}",
                "Пропуск, не считано или не записано: {}",
                span
            ),
        }
    }
}

impl Table {
    /// It has no tick while some record is not among the rows.
    pub fn coverage_notice(&self) -> Option<Notice> {
        let mut notice = self.coverage.as_ref()?.notice();
        if notice.level == super::Level::Good && !self.undecoded.is_empty() {
            notice.level = super::Level::Info;
        }
        Some(notice)
    }

    /// Sorts the rows by time. Rows with one stamp are all kept, in the order given.
    pub fn new(columns: Vec<Arc<Field>>, mut rows: Vec<TableRow>, precision: Precision) -> Self {
        rows.sort_by_key(|row| row.time);
        Self {
            columns,
            rows,
            gaps: Vec::new(),
            precision,
            notices: Vec::new(),
            waveforms: Vec::new(),
            undecoded: Vec::new(),
            coverage: None,
        }
    }

    /// The records and gaps of a period.
    pub fn within(mut self, period: Period) -> Self {
        self.rows.retain(|row| self.precision == Precision::Count || period.contains(row.time));
        self.waveforms.retain(|waveform| period.contains(waveform.trigger));
        self.gaps = self.gaps.iter().filter_map(|gap| gap.within(period)).collect();
        self
    }

    /// The records and the gaps between them, oldest first.
    pub fn lines(&self) -> Vec<TableLine> {
        if !self.rows.is_sorted_by_key(|row| row.time) {
            return self.lines_in_own_order();
        }
        let mut lines = Vec::with_capacity(self.rows.len());
        let mut gaps = self.gaps.iter().copied().peekable();
        for (place, row) in self.rows.iter().enumerate() {
            while let Some(gap) = gaps.next_if(|gap| gap.from < row.time) {
                lines.push(TableLine::Missing(gap));
            }
            lines.push(TableLine::Record(place));
        }
        lines.extend(gaps.map(TableLine::Missing));
        lines
    }

    /// Where time does not only rise, a gap goes between the two rows whose times are its ends.
    fn lines_in_own_order(&self) -> Vec<TableLine> {
        let place_of = |gap: &Gap| {
            let is_around = |pair: &[TableRow]| {
                let ends = [pair[0].time, pair[1].time];
                ends == [gap.from, gap.to] || ends == [gap.to, gap.from]
            };
            let between = self.rows.windows(2).position(is_around).map(|place| place + 1);
            let first_later = || self.rows.iter().position(|row| gap.from < row.time);
            between.or_else(first_later).unwrap_or(self.rows.len())
        };
        let gaps = self.gaps.iter().map(|gap| (place_of(gap), TableLine::Missing(*gap)));
        let records = (0..self.rows.len()).map(|place| (place, TableLine::Record(place)));
        let mut lines: Vec<_> = gaps.chain(records).collect();
        lines.sort_by_key(|(place, _)| *place);
        lines.into_iter().map(|(_, line)| line).collect()
    }

    pub fn column(&self, key: &str) -> Option<usize> {
        self.columns.iter().position(|field| field.key == key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use jiff::civil::date;

    #[test]
    fn a_period_counts_only_its_own_missing_records() {
        let at = |day, hour| date(2026, 1, day).at(hour, 0, 0, 0);
        let gap = Gap { from: at(1, 22), to: at(4, 1), records: 52, confirmed: true };
        let days = |from, to| {
            gap.within(Period { from: Some(date(2026, 1, from)), to: Some(date(2026, 1, to)) })
        };
        assert_eq!(days(2, 2), Some(Gap { from: at(2, 0), to: at(2, 23), records: 24, ..gap }));
        assert_eq!(days(1, 1), Some(Gap { to: at(1, 23), records: 2, ..gap }));
        assert_eq!(days(4, 9), Some(Gap { from: at(4, 0), records: 2, ..gap }));
        assert_eq!(
            (days(1, 4), days(5, 9), gap.within(Period::default())),
            (Some(gap), None, Some(gap))
        );
    }
}
