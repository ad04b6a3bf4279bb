//! The records that show a finding, and the part of an archive that a link to them opens.

use super::{Civil, Field, Table, Text, UnitSystem};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// Where the user can see for themselves.
#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    /// The id of an archive, or of a page.
    pub archive: &'static str,
    /// A page has none.
    pub runs: Vec<Run>,
    /// The keys of the columns that matter. With none, the usual ones are shown.
    pub columns: Vec<String>,
    /// That of the finding's numbers.
    pub system: UnitSystem,
}

/// Records that follow one another, by the stamps of the first and the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub first: Civil,
    pub last: Civil,
    /// The time that they cover.
    pub words: Text,
}

impl Evidence {
    /// The options of a link to some of its runs, which [`Excerpt::from_link`] reads.
    pub fn link_options(&self, runs: &[Run]) -> Vec<(&'static str, String)> {
        let day = |at: Option<Civil>| at.map(|at| at.date().to_string()).unwrap_or_default();
        let stamps: Vec<_> = runs.iter().map(|run| format!("{}_{}", run.first, run.last)).collect();
        let units = if self.system == UnitSystem::Si { "si" } else { "mks" };
        vec![
            ("from", day(runs.iter().map(|run| run.first).min())),
            ("to", day(runs.iter().map(|run| run.last).max())),
            ("only", stamps.join(",")),
            ("columns", self.columns.join(",")),
            ("units", units.into()),
        ]
    }
}

/// Some records and columns of an archive.
#[derive(Clone, Debug, PartialEq)]
pub struct Excerpt {
    runs: Vec<RangeInclusive<Civil>>,
    columns: Vec<String>,
    pub system: UnitSystem,
}

impl Excerpt {
    /// `None` if the link asks for none, or is damaged.
    pub fn from_link(option: &dyn Fn(&str) -> Option<String>) -> Option<Self> {
        let run = |stamps: &str| {
            let (first, last) = stamps.split_once('_')?;
            Some(first.parse::<Civil>().ok()?..=last.parse().ok()?)
        };
        let runs = option("only")?.split(',').map(run).collect::<Option<_>>()?;
        let columns = option("columns").unwrap_or_default().split(',').map(String::from).collect();
        let is_si = option("units").as_deref() == Some("si");
        Some(Self { runs, columns, system: if is_si { UnitSystem::Si } else { UnitSystem::Mks } })
    }

    /// Whether a curve through its records would leave out none between them.
    pub fn is_unbroken(&self) -> bool {
        self.runs.len() == 1
    }

    /// Its records and gaps. The columns that do not matter become details.
    pub fn of(&self, mut table: Table) -> Table {
        let meets = |from: Civil, to: Civil| {
            self.runs.iter().any(|run| *run.start() <= to && from <= *run.end())
        };
        table.rows.retain(|row| meets(row.time, row.time));
        table.waveforms.retain(|waveform| meets(waveform.trigger, waveform.trigger));
        table.gaps.retain(|gap| meets(gap.from, gap.to));
        let matters = |field: &Field| self.columns.contains(&field.key);
        if table.columns.iter().any(|field| matters(field)) {
            for field in &mut table.columns {
                *field = Arc::new(Field { detail: !matters(field), ..Field::clone(field) });
            }
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Cell, Precision, TableRow};
    use jiff::civil::date;

    #[test]
    fn a_link_opens_its_runs_alone_with_the_columns_that_matter() {
        let at = |hour| date(2025, 12, 18).at(hour, 0, 0, 0);
        let run = |first, last| Run { first: at(first), last: at(last), words: Text::default() };
        let evidence = Evidence {
            archive: "hourly",
            runs: vec![run(3, 3), run(14, 16)],
            columns: vec!["flags".into()],
            system: UnitSystem::Si,
        };
        let options = evidence.link_options(&evidence.runs);
        let option = |name: &str| options.iter().find(|one| one.0 == name).map(|one| one.1.clone());
        let excerpt = Excerpt::from_link(&option).unwrap();

        let usual = Field::new("usual", Text::default());
        let flags = Field { detail: true, ..Field::new("flags", Text::default()) };
        let rows = (0..24).map(|hour| TableRow { time: at(hour), cells: vec![Cell::default(); 2] });
        let whole = Table::new(vec![usual.into(), flags.into()], rows.collect(), Precision::Minute);
        let shown = excerpt.of(whole);
        assert_eq!(Vec::from_iter(shown.rows.iter().map(|row| row.time.hour())), [3, 14, 15, 16]);
        assert_eq!(Vec::from_iter(shown.columns.iter().map(|field| field.detail)), [true, false]);
        assert_eq!(excerpt.system, UnitSystem::Si);
        assert_eq!(Excerpt::from_link(&|_| Some("2025-12-18_soon".into())), None);
    }
}
