//! The cells of one sheet of a workbook.

use super::xml::{Node, RichText, Tag, walk};
use super::{Budget, Cell, Epoch, Parts, Row, TableError};
use std::collections::BTreeMap;
use std::mem::take;

/// What the sheets of a workbook have in common.
#[derive(Default)]
pub(super) struct Shared {
    pub strings: Vec<String>,
    pub is_date_style: Vec<bool>,
    pub epoch: Epoch,
}

#[derive(Clone, Copy, Default)]
struct Place {
    /// From 1.
    row: usize,
    /// From 0.
    column: usize,
}

impl Place {
    /// From a name such as `B7`.
    fn named(name: &str) -> Option<Self> {
        let (letters, row) = name.split_at(name.find(|letter: char| letter.is_ascii_digit())?);
        if !(1..=3).contains(&letters.len())
            || !letters.bytes().all(|byte| byte.is_ascii_uppercase())
        {
            return None;
        }
        let column =
            letters.bytes().fold(0, |sum, letter| sum * 26 + usize::from(letter - b'A') + 1);
        Some(Self { row: row.parse().ok()?, column: column - 1 })
    }
}

/// A cell as the file spells it.
#[derive(Default)]
struct RawCell {
    kind: String,
    style: Option<usize>,
    value: String,
    formula: String,
    inline: RichText,
    inside: Inside,
}

#[derive(Clone, Copy, Default)]
enum Inside {
    #[default]
    Other,
    Value,
    Formula,
}

impl RawCell {
    fn new(tag: &Tag) -> Self {
        Self { kind: tag.get("t"), style: tag.get("s").parse().ok(), ..Self::default() }
    }

    fn add(&mut self, node: &Node) {
        match (node, self.inside) {
            (Node::Open("v", _), _) => self.inside = Inside::Value,
            (Node::Open("f", _), _) => self.inside = Inside::Formula,
            (Node::Close("v" | "f"), _) => self.inside = Inside::Other,
            (Node::Text(text), Inside::Value) => self.value.push_str(text),
            (Node::Text(text), Inside::Formula) => self.formula.push_str(text),
            _ => self.inline.add(node),
        }
    }

    /// `None` if it is damaged.
    fn finish(mut self, shared: &Shared) -> Option<Cell> {
        let value = self.value.trim();
        Some(match self.kind.as_str() {
            "inlineStr" => Cell::of_text(&self.inline.take()),
            "str" => Cell::of_text(value),
            _ if value.is_empty() && self.formula.is_empty() => Cell::Empty,
            _ if value.is_empty() => Cell::Text(format!("={}", self.formula)),
            "s" => Cell::of_text(shared.strings.get(value.parse::<usize>().ok()?)?),
            "b" => Cell::of_text(if value == "0" { "FALSE" } else { "TRUE" }),
            "e" => Cell::Error(value.to_owned()),
            "d" => value.parse().map_or_else(|_| Cell::of_text(value), Cell::Date),
            _ => {
                let number = value.parse().ok().filter(|number: &f64| number.is_finite())?;
                let is_date = shared.is_date_style.get(self.style.unwrap_or(0)) == Some(&true);
                let date = shared.epoch.date(number).filter(|_| is_date);
                date.map_or(Cell::Number(number), Cell::Date)
            }
        })
    }
}

pub(super) fn rows(
    parts: &Parts,
    path: &str,
    shared: &Shared,
    budget: &mut Budget,
) -> Result<Vec<Row>, TableError> {
    let damaged = || TableError::DamagedPart(path.to_owned());
    let mut rows = BTreeMap::new();
    // Rows and cells need not say where they are.
    let mut place = Place::default();
    let mut raw = RawCell::default();
    walk(parts, path, &mut |node| {
        match node {
            Node::Open("row", tag) => {
                let row = tag.get("r").parse().unwrap_or(place.row.saturating_add(1));
                place = Place { row, column: 0 };
            }
            Node::Open("c", tag) => {
                place = Place::named(&tag.get("r")).unwrap_or(place);
                raw = RawCell::new(tag);
            }
            Node::Close("c") => {
                let cell = take(&mut raw).finish(shared).ok_or_else(damaged)?;
                if cell != Cell::Empty {
                    let blank = Row { number: place.row, cells: Vec::new() };
                    budget.put(rows.entry(place.row).or_insert(blank), place.column, cell)?;
                }
                place.column += 1;
            }
            Node::Open("mergeCell", tag) => fill_down(&mut rows, &tag.get("ref"), budget)?,
            other => raw.add(&other),
        }
        Ok(())
    })?;
    Ok(rows.into_values().collect())
}

/// A cell that is merged over several rows, such as `B2:B4`, holds for each of them.
fn fill_down(
    rows: &mut BTreeMap<usize, Row>,
    range: &str,
    budget: &mut Budget,
) -> Result<(), TableError> {
    let ends =
        range.split_once(':').and_then(|(one, other)| Place::named(one).zip(Place::named(other)));
    let Some((first, last)) = ends.filter(|(first, last)| first.row < last.row) else {
        return Ok(());
    };
    let Some(cell) = rows.get(&first.row).map(|row| row.cell(first.column).clone()) else {
        return Ok(());
    };
    budget.spend(0, cell.bytes())?;
    for (_, row) in rows.range_mut(first.row + 1..=last.row) {
        budget.spend(1, 0)?;
        budget.put(row, first.column, cell.clone())?;
    }
    Ok(())
}
