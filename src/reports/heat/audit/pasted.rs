//! A temperature chart and outdoor temperatures, as they are pasted from a spreadsheet.

use super::chart::ChartRow;
use super::episodes::shortened;
use crate::model::{Text, number, t, text};
use jiff::civil::Date;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// In °C.
const OUTDOORS: RangeInclusive<f64> = -70.0..=50.0;
const WATER: RangeInclusive<f64> = 15.0..=200.0;
const MOST_NAMED: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineFault {
    NotChartRow,
    NotDayAndDegrees,
    OutOfRange,
    ReturnNotBelowSupply,
    Repeated,
}

impl LineFault {
    fn words(self) -> Text {
        match self {
            Self::NotChartRow => t(
                "it must have three numbers: outdoor, supply and return",
                "нужны три числа: наружная температура, подача и обратка",
            ),
            Self::NotDayAndDegrees => t(
                "it must have a date, as 18.12.2025, and one temperature",
                "нужны дата, например 18.12.2025, и одна температура",
            ),
            Self::OutOfRange => t("no such temperature is likely", "неправдоподобная температура"),
            Self::ReturnNotBelowSupply => {
                t("the return is not below the supply", "обратка не ниже подачи")
            }
            Self::Repeated => {
                t("its first cell repeats an earlier line's", "первая ячейка уже встречалась")
            }
        }
    }
}

/// The lines that are not used, by their numbers from 1.
pub type BadLines = Vec<(usize, LineFault)>;

pub fn describe(bad_lines: &BadLines) -> Option<Text> {
    let line = |(line, fault): &(usize, LineFault)| {
        text!("line {line}: {}", "строка {line}: {}", fault.words())
    };
    shortened(bad_lines.iter().map(line), MOST_NAMED, "; ")
}

pub fn degrees(cell: &str) -> Option<f64> {
    let bare = cell.trim().trim_end_matches(['C', 'С', 'c', 'с', '°', 'º', ' ']);
    number::parse(&bare.replace(['—', '‑', '‐'], "-"))
}

fn cells(line: &str) -> Vec<&str> {
    let cells: Vec<&str> = if line.contains(['\t', ';']) {
        line.split(['\t', ';']).collect()
    } else if line.trim().contains(' ') {
        line.split_whitespace().collect()
    } else {
        line.split(',').collect()
    };
    let bare = cells.into_iter().map(|cell| cell.trim().trim_matches(['"', '\u{feff}']));
    bare.filter(|cell| !cell.is_empty()).collect()
}

/// Gives `take` the cells of each line after the header, which is the first lines that have words
/// and no number.
fn read(pasted: &str, mut take: impl FnMut(&[&str]) -> Result<(), LineFault>) -> BadLines {
    let is_header = |cells: &[&str]| {
        let has_words = cells.iter().any(|cell| cell.contains(char::is_alphabetic));
        has_words && cells.iter().all(|cell| degrees(cell).is_none() && date(cell).is_none())
    };
    let lines = (1..).zip(pasted.lines().map(cells)).filter(|(_, cells)| !cells.is_empty());
    let body = lines.skip_while(|(_, cells)| is_header(cells));
    body.filter_map(|(line, cells)| Some((line, take(&cells).err()?))).collect()
}

/// A line is outdoor, supply and return. Of two temperatures after the supply, the higher is that
/// after mixing, and is not used.
pub fn chart(pasted: &str) -> (Vec<ChartRow>, BadLines) {
    let mut rows: Vec<ChartRow> = Vec::new();
    let bad_lines = read(pasted, |cells| {
        let numbers: Option<Vec<f64>> = cells.iter().map(|cell| degrees(cell)).collect();
        let row = match numbers.as_deref() {
            Some(&[outdoor, supply, back]) => ChartRow { outdoor, supply, back },
            Some(&[outdoor, supply, one, other]) => {
                ChartRow { outdoor, supply, back: one.min(other) }
            }
            _ => return Err(LineFault::NotChartRow),
        };
        if !(OUTDOORS.contains(&row.outdoor)
            && WATER.contains(&row.supply)
            && WATER.contains(&row.back))
        {
            return Err(LineFault::OutOfRange);
        }
        if row.back >= row.supply {
            return Err(LineFault::ReturnNotBelowSupply);
        }
        if rows.iter().any(|earlier| earlier.outdoor == row.outdoor) {
            return Err(LineFault::Repeated);
        }
        rows.push(row);
        Ok(())
    });
    (rows, bad_lines)
}

/// A line is a date and that day's mean temperature.
pub fn outdoor(pasted: &str) -> (BTreeMap<Date, f64>, BadLines) {
    let mut days = BTreeMap::new();
    let bad_lines = read(pasted, |cells| {
        let [day, mean] = cells else { return Err(LineFault::NotDayAndDegrees) };
        let (day, mean) = date(day).zip(degrees(mean)).ok_or(LineFault::NotDayAndDegrees)?;
        if !OUTDOORS.contains(&mean) {
            return Err(LineFault::OutOfRange);
        }
        if days.contains_key(&day) {
            return Err(LineFault::Repeated);
        }
        days.insert(day, mean);
        Ok(())
    });
    (days, bad_lines)
}

/// As 18.12.2025, 18.12.25 or 2025-12-18.
fn date(cell: &str) -> Option<Date> {
    let parts: Vec<&str> = cell.split('.').collect();
    let [day, month, year] = parts[..] else { return cell.parse().ok() };
    let century = match year.len() {
        2 => 2000,
        4 => 0,
        _ => return None,
    };
    Date::new(century + year.parse::<i16>().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::seeded;
    use proptest::prelude::*;

    #[test]
    fn a_chart_is_read_as_spreadsheets_give_it_and_bad_lines_are_named() {
        let pasted = "График 130/70\r\nТнв, °C\tТ1\tТ2\r\n+8\t70\t44,5\r\n\r\n−10;\"96,5\";56 °C;\r\n\
                      –25 130 95 70\n-5\t80\n-6\t50\t80\n-7\t800\t50\n8\t71\t45\nитого\tх\tу";
        let (rows, bad_lines) = chart(pasted);
        let rows = Vec::from_iter(rows.iter().map(|row| [row.outdoor, row.supply, row.back]));
        assert_eq!(rows, [[8.0, 70.0, 44.5], [-10.0, 96.5, 56.0], [-25.0, 130.0, 70.0]]);
        let expected = [
            (7, LineFault::NotChartRow),
            (8, LineFault::ReturnNotBelowSupply),
            (9, LineFault::OutOfRange),
            (10, LineFault::Repeated),
            (11, LineFault::NotChartRow),
        ];
        assert_eq!(bad_lines, expected);
        assert_eq!(chart("-1O\t90\t55").1, [(1, LineFault::NotChartRow)]);
    }

    #[test]
    fn days_are_read_in_three_spellings() {
        let (days, bad_lines) =
            outdoor("Дата;t\n01.12.2025;−3,5\n2.12.25\t0\n2025-12-03 4\n31.11.2025;1\n1.12.25;2");
        let days = Vec::from_iter(days.iter().map(|(day, mean)| format!("{day} {mean}")));
        assert_eq!(days, ["2025-12-01 -3.5", "2025-12-02 0", "2025-12-03 4"]);
        assert_eq!(bad_lines, [(5, LineFault::NotDayAndDegrees), (6, LineFault::Repeated)]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn each_line_of_figures_is_used_or_named(lines in prop::collection::vec("[0-9][-−0-9,.;\t ]{0,14}", 0..8)) {
            let pasted = lines.join("\n");
            let (rows, bad_lines) = chart(&pasted);
            prop_assert_eq!(rows.len() + bad_lines.len(), lines.len());
            let (days, bad_lines) = outdoor(&pasted);
            prop_assert_eq!(days.len() + bad_lines.len(), lines.len());
        }
    }
}
