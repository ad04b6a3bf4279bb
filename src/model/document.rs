//! What is printed and handed in. The screen, A4 and XLSX each lay out the same document.

use super::plot::Plot;
use super::{Cell, Civil, Field, Text, UnitSystem};

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub title: Text,
    /// The line under the title.
    pub period: Text,
    /// The units in which its tables are shown.
    pub system: UnitSystem,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Block {
    /// Names and values. An empty value is a blank to be filled in by hand.
    Details(Vec<(Text, String)>),
    Lines(Vec<Text>),
    Workings(Vec<Working>),
    Table(DocumentTable),
    /// A workbook leaves it out.
    Plot(Plot),
    /// What the signs in the table above mean.
    Legend(Vec<Text>),
    Heading(Text),
    Remarks(Vec<Text>),
    /// Who signs. Each gets a line to sign on.
    Signatures(Vec<Text>),
    /// Blocks that are kept on one page.
    Together(Vec<Block>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct DocumentTable {
    /// Names the table in the page hook `data-table`, so it never changes.
    pub key: &'static str,
    /// The heading above the rows' labels.
    pub stamp_heading: Text,
    pub columns: Vec<Field>,
    pub rows: Vec<DocumentRow>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DocumentRow {
    pub label: RowLabel,
    /// A cell for each column, or the words that stand in their place.
    pub cells: Result<Vec<Cell>, Text>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RowLabel {
    Stamp(Civil),
    Name(Text),
    Total(Text),
}

/// A figure, and how it was come by.
#[derive(Clone, Debug, PartialEq)]
pub struct Working {
    pub field: Field,
    /// With its numbers. For an absent figure, the reason.
    pub formula: Text,
    pub cell: Cell,
}

/// A table with a row for each of several things, such as the meters whose reports go into one
/// workbook.
#[derive(Clone, Debug, PartialEq)]
pub struct Overview {
    pub title: Text,
    /// The heading above the rows' names.
    pub row_heading: Text,
    pub system: UnitSystem,
    pub columns: Vec<Field>,
    /// A name, then a cell for each column or the words that stand in their place.
    pub rows: Vec<(Text, Result<Vec<Cell>, Text>)>,
}

impl Document {
    /// Every table in order, those within [`Block::Together`] included.
    pub fn tables(&self) -> Vec<&DocumentTable> {
        self.blocks.iter().flat_map(Block::tables).collect()
    }
}

impl Block {
    fn tables(&self) -> Vec<&DocumentTable> {
        match self {
            Self::Table(table) => vec![table],
            Self::Together(blocks) => blocks.iter().flat_map(Self::tables).collect(),
            _ => Vec::new(),
        }
    }
}

impl DocumentTable {
    /// The column with this key, and its cell in the last row.
    pub fn total(&self, key: &str) -> Option<(&Field, &Cell)> {
        let cells = self.rows.last()?.cells.as_ref().ok()?;
        self.columns.iter().zip(cells).find(|(field, _)| field.key == key)
    }
}
