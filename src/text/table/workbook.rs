//! An XLSX workbook from its unpacked parts: its sheets, and the strings and formats that they share.

use super::worksheet::{self, Shared};
use super::xml::{Node, RichText, walk};
use super::{Budget, Epoch, Sheet, TableError};
use std::collections::{BTreeMap, BTreeSet};

/// The files of a workbook's zip, by their paths in lower case.
pub type Parts = BTreeMap<String, Vec<u8>>;

const WORKBOOK: &str = "xl/workbook.xml";
const RELATIONS: &str = "xl/_rels/workbook.xml.rels";

/// Pictures and the like need not be unpacked.
pub fn is_needed_part(path: &str) -> bool {
    let is_of_cells = |name: &str| !name.contains('/') || name.starts_with("worksheets/");
    let in_workbook = path.strip_prefix("xl/").filter(|name| name.ends_with(".xml"));
    path == RELATIONS || in_workbook.is_some_and(is_of_cells)
}

/// The sheets that are visible and not empty.
pub fn read_workbook(parts: &Parts) -> Result<Vec<Sheet>, TableError> {
    let (listed, epoch) = listed_sheets(parts)?;
    let relations = relations(parts)?;
    let of_kind = |kind: &str| relations.values().find(|relation| relation.kind.ends_with(kind));
    let mut shared = Shared { epoch, ..Shared::default() };
    if let Some(strings) = of_kind("/sharedStrings") {
        shared.strings = shared_strings(parts, &strings.path)?;
    }
    if let Some(styles) = of_kind("/styles") {
        shared.is_date_style = date_styles(parts, &styles.path)?;
    }
    let mut paths_read = BTreeSet::new();
    let mut budget = Budget::default();
    let mut sheets = Vec::new();
    for (name, id) in listed {
        let relation = relations.get(&id).ok_or(TableError::DamagedPart(RELATIONS.into()))?;
        if !relation.kind.ends_with("/worksheet") {
            continue;
        }
        if !paths_read.insert(&relation.path) {
            return Err(TableError::DamagedPart(RELATIONS.into()));
        }
        let rows = worksheet::rows(parts, &relation.path, &shared, &mut budget)?;
        if !rows.is_empty() {
            sheets.push(Sheet { name, rows, epoch, cells_may_shift: false });
        }
    }
    if sheets.is_empty() { Err(TableError::Empty) } else { Ok(sheets) }
}

/// Each sheet's name, and the id of its relation.
fn listed_sheets(parts: &Parts) -> Result<(Vec<(String, String)>, Epoch), TableError> {
    let mut sheets = Vec::new();
    let mut epoch = Epoch::From1900;
    walk(parts, WORKBOOK, &mut |node| {
        match node {
            Node::Open("workbookPr", tag) if matches!(&*tag.get("date1904"), "1" | "true") => {
                epoch = Epoch::From1904;
            }
            Node::Open("sheet", tag) if matches!(&*tag.get("state"), "" | "visible") => {
                sheets.push((tag.get("name"), tag.get("id")));
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok((sheets, epoch))
}

struct Relation {
    kind: String,
    path: String,
}

fn relations(parts: &Parts) -> Result<BTreeMap<String, Relation>, TableError> {
    let mut by_id = BTreeMap::new();
    walk(parts, RELATIONS, &mut |node| {
        if let Node::Open("Relationship", tag) = node {
            let target = tag.get("Target").to_lowercase();
            let path = target.strip_prefix('/').map_or(format!("xl/{target}"), str::to_owned);
            by_id.insert(tag.get("Id"), Relation { kind: tag.get("Type"), path });
        }
        Ok(())
    })?;
    Ok(by_id)
}

/// A workbook with no such strings may name their part and lack it.
fn shared_strings(parts: &Parts, path: &str) -> Result<Vec<String>, TableError> {
    let mut strings = Vec::new();
    let mut string = RichText::default();
    if parts.contains_key(path) {
        walk(parts, path, &mut |node| {
            match node {
                Node::Close("si") => strings.push(string.take()),
                other => string.add(&other),
            }
            Ok(())
        })?;
    }
    Ok(strings)
}

/// For each style of a cell, whether it shows a number as a date.
fn date_styles(parts: &Parts, path: &str) -> Result<Vec<bool>, TableError> {
    let mut own_formats = BTreeMap::new();
    let mut styles = Vec::new();
    let mut is_in_cell_styles = false;
    walk(parts, path, &mut |node| {
        match node {
            Node::Open("numFmt", tag) => {
                own_formats.insert(tag.get("numFmtId"), shows_date(&tag.get("formatCode")));
            }
            Node::Open("cellXfs", _) => is_in_cell_styles = true,
            Node::Close("cellXfs") => is_in_cell_styles = false,
            Node::Open("xf", tag) if is_in_cell_styles => {
                let id = tag.get("numFmtId");
                let is_built_in_date = matches!(id.parse(), Ok(14..=17 | 22u8));
                styles.push(own_formats.get(&id).copied().unwrap_or(is_built_in_date));
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

/// Whether a format has a day or a year outside its quotes and brackets.
fn shows_date(format: &str) -> bool {
    let mut letters = format.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '"' => _ = letters.find(|end| *end == '"'),
            '[' => _ = letters.find(|end| *end == ']'),
            '\\' | '_' | '*' => _ = letters.next(),
            'd' | 'D' | 'y' | 'Y' => return true,
            _ => {}
        }
    }
    false
}
