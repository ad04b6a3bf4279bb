//! Which rows of the month's list are shown and chosen, in what order, and what they come to.

use super::MonthRow;
use crate::app::{App, Change};
use crate::reports::heat::month::{Amounts, MeterMonth, State, growth};
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Column {
    #[default]
    Site,
    Subscriber,
    Heat,
    HeatGrowth,
    Mass,
    MassGrowth,
    LostHours,
    State,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Arrangement {
    pub column: Column,
    pub is_descending: bool,
    /// Only rows in this state are shown.
    pub state: Option<State>,
    pub search: String,
    /// The keys of the meters whose tick the user has taken off.
    pub unticked: BTreeSet<String>,
}

/// Of the rows that are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub meters: usize,
    /// Part, if any meter's are or if any has none.
    pub amounts: Amounts,
    /// Of those meters that have whole figures for both periods.
    pub heat_growth: Option<f64>,
    pub mass_growth: Option<f64>,
}

impl Column {
    /// `None` for a column of words, and for a row that lacks the figure.
    pub fn number(self, month: &MeterMonth) -> Option<f64> {
        let MeterMonth { amounts, previous, .. } = month;
        match self {
            Self::Heat => amounts.heat,
            Self::HeatGrowth => growth(amounts.heat, previous.heat),
            Self::Mass => amounts.mass,
            Self::MassGrowth => growth(amounts.mass, previous.mass),
            Self::LostHours => amounts.lost_hours,
            Self::Site | Self::Subscriber | Self::State => None,
        }
    }

    pub fn is_of_figures(self) -> bool {
        !matches!(self, Self::Site | Self::Subscriber | Self::State)
    }
}

impl Arrangement {
    /// The same column again turns the order round. Figures begin with the greatest.
    pub fn sort_by(&mut self, column: Column) {
        let is_same = column == self.column;
        self.is_descending = if is_same { !self.is_descending } else { column.is_of_figures() };
        self.column = column;
    }

    pub fn set_ticked(&mut self, row: &MonthRow, is_ticked: bool) {
        match is_ticked {
            true => self.unticked.remove(&row.listed.key),
            false => self.unticked.insert(row.listed.key.clone()),
        };
    }

    pub fn is_ticked(&self, row: &MonthRow) -> bool {
        !self.unticked.contains(&row.listed.key)
    }

    /// The search is taken as a phrase, such as "Mill Lane 2", and word by word if no row has that.
    fn filter(&self, rows: &mut Vec<Arc<MonthRow>>) {
        rows.retain(|row| self.state.is_none_or(|state| row.state() == Some(state)));
        let phrase = folded(self.search.trim());
        if phrase.is_empty() {
            return;
        }
        let has_phrase = |row: &Arc<MonthRow>| {
            let words =
                row.month.iter().flat_map(|month| [month.words.text.en(), month.words.text.ru()]);
            let mut shown = [row.site(), row.subscriber(), row.serial()].into_iter().chain(words);
            shown.any(|text| folded(text).contains(&phrase))
        };
        match rows.iter().any(has_phrase) {
            true => rows.retain(has_phrase),
            false => rows.retain(|row| row.listed.matches(&self.search)),
        }
    }

    /// `rows` are by site. A row that lacks the figure comes last either way.
    fn sort(&self, rows: &mut [Arc<MonthRow>]) {
        match self.column {
            Column::Site => {}
            Column::Subscriber => rows.sort_by_cached_key(|row| natural(row.subscriber())),
            Column::State => rows.sort_by_key(|row| row.state()),
            figures => {
                let number = |row: &MonthRow| figures.number(row.month.as_ref()?);
                return rows.sort_by(|one, other| self.compare(number(one), number(other)));
            }
        }
        if self.is_descending {
            rows.reverse();
        }
    }

    fn compare(&self, one: Option<f64>, other: Option<f64>) -> Ordering {
        match (one, other) {
            (Some(one), Some(other)) if self.is_descending => other.total_cmp(&one),
            (Some(one), Some(other)) => one.total_cmp(&other),
            _ => one.is_none().cmp(&other.is_none()),
        }
    }
}

/// Those with no site come last.
pub(super) fn sort_by_site(rows: &mut [Arc<MonthRow>]) {
    rows.sort_by_cached_key(|row| {
        (row.site().is_empty(), natural(row.site()), natural(row.serial()))
    });
}

fn folded(words: &str) -> String {
    words.to_lowercase().replace('ё', "е")
}

/// A key by which house 2 comes before house 10.
fn natural(words: &str) -> String {
    let letters: Vec<char> = folded(words).chars().collect();
    let runs = letters.chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit());
    let padded = |run: &[char]| match run[0].is_ascii_digit() {
        true => format!("{:0>12}", String::from_iter(run)),
        false => String::from_iter(run),
    };
    runs.map(padded).collect()
}

impl Totals {
    pub fn of(rows: &[Arc<MonthRow>]) -> Self {
        let months = || rows.iter().filter_map(|row| row.month.as_ref());
        let mut amounts =
            months().map(|month| month.amounts).fold(Amounts::default(), Amounts::plus);
        amounts.is_part |=
            months().filter(|month| month.amounts.heat.is_some()).count() < rows.len();
        let growth_of = |amount: fn(&Amounts) -> Option<f64>| {
            let pairs =
                months().filter_map(|month| amount(&month.amounts).zip(amount(&month.previous)));
            let (now, before): (Vec<f64>, Vec<f64>) = pairs.unzip();
            growth(Some(now.iter().sum()), Some(before.iter().sum()))
        };
        Self {
            meters: rows.len(),
            amounts,
            heat_growth: growth_of(|amounts| amounts.heat),
            mass_growth: growth_of(|amounts| amounts.mass),
        }
    }
}

impl App {
    pub fn month_arrangement(&self) -> Arrangement {
        self.month.arrangement.borrow().clone()
    }

    pub fn arrange_month(&self, change: impl FnOnce(&mut Arrangement)) {
        change(&mut self.month.arrangement.borrow_mut());
        self.services.notify(Change::Month);
    }

    /// The rows that pass the filter and the search, in their order.
    pub fn shown_month_rows(&self) -> Vec<Arc<MonthRow>> {
        let arrangement = self.month.arrangement.borrow();
        let mut rows = self.month_list().map(|list| list.rows.clone()).unwrap_or_default();
        arrangement.filter(&mut rows);
        arrangement.sort(&mut rows);
        rows
    }

    /// Those that are shown, are ticked and have a report. There are none until every row is worked out and up to date.
    pub fn chosen_month_rows(&self) -> Vec<Arc<MonthRow>> {
        if !self.month_list().is_some_and(|list| list.is_whole()) {
            return Vec::new();
        }
        let arrangement = self.month.arrangement.borrow();
        let mut rows = self.shown_month_rows();
        rows.retain(|row| row.has_report() && arrangement.is_ticked(row));
        rows
    }
}
