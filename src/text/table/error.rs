//! Why a file gives no table.

use super::{LARGEST, LARGEST_UNPACKED, MOST_CELLS, MOST_COLUMNS, MOST_ROWS, column_name};
use crate::model::{Text, t, text};

#[derive(Clone, Debug, PartialEq)]
pub enum TableError {
    /// It is neither text nor a spreadsheet.
    NotATable,
    /// An .xls, or an .xlsx with a password: both are kept in one kind of container.
    OldOrLocked,
    /// A spreadsheet of the format with this name.
    OtherFormat(&'static str),
    Empty,
    TooLarge,
    UnpacksTooLarge,
    TooManyCells,
    /// The column is counted from 0.
    TooFar {
        row: usize,
        column: usize,
    },
    UnclosedQuote {
        row: usize,
    },
    /// The workbook's part of this name is missing or damaged.
    DamagedPart(String),
    /// Its bytes cannot be unpacked or decoded.
    Unreadable(Text),
}

impl TableError {
    pub fn explain(&self) -> Text {
        match self {
            Self::NotATable => {
                t("It is not a table in XLSX or CSV.", "Это не таблица в формате XLSX или CSV.")
            }
            Self::OldOrLocked => t(
                "It is an old Office file, such as .xls, or has a password. Save it as XLSX with no password, or copy its cells and paste them.",
                "Это файл Office старого формата, например .xls, или он защищён паролем. Сохраните его как XLSX без пароля или скопируйте и вставьте ячейки.",
            ),
            Self::OtherFormat(name) => text!(
                "It is in the format {name}, which is not read. Save it as XLSX or CSV, or copy its cells and paste them.",
                "Формат {name} не читается. Сохраните таблицу как XLSX или CSV либо скопируйте и вставьте ячейки."
            ),
            Self::Empty => t("The table is empty.", "Таблица пуста."),
            Self::TooLarge => {
                let megabytes = LARGEST >> 20;
                text!(
                    "The table is over the limit of {megabytes} MB.",
                    "Таблица больше предела в {megabytes} МБ."
                )
            }
            Self::UnpacksTooLarge => {
                let megabytes = LARGEST_UNPACKED >> 20;
                text!(
                    "Its sheets unpack past the limit of {megabytes} MB. Copy the rows that you need into a new workbook.",
                    "После распаковки листы больше предела в {megabytes} МБ. Скопируйте нужные строки в новую книгу."
                )
            }
            Self::TooManyCells => text!(
                "It has more than the limit of {MOST_CELLS} cells.",
                "Ячеек больше предела в {MOST_CELLS}."
            ),
            Self::TooFar { row, column } => {
                let column = column_name(*column);
                text!(
                    "Cell {column}{row} has a value, and the limit is {MOST_ROWS} rows and {MOST_COLUMNS} columns.",
                    "Заполнена ячейка {column}{row}, а предел — {MOST_ROWS} строк и {MOST_COLUMNS} столбцов."
                )
            }
            Self::UnclosedQuote { row } => text!(
                "A quotation mark in row {row} is not closed, so the rows after it cannot be told apart.",
                "В строке {row} не закрыта кавычка, поэтому следующие строки не разделить."
            ),
            Self::DamagedPart(name) => text!(
                "The workbook is damaged: its part “{name}” cannot be read.",
                "Книга повреждена: её часть «{name}» не читается."
            ),
            Self::Unreadable(reason) => reason.clone(),
        }
    }
}
