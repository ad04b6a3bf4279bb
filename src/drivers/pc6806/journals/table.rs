//! Stored records as a table, with the user's transformer ratios applied.

use super::{Journal, Layout};
use crate::device::Capture;
use crate::device::electrical::Ratios;
use crate::drivers::pc6806::pages::ratios;
use crate::model::{Cell, Level, Mark, Precision, Table, TableRow, t, text, time};
use indexmap::IndexMap;

static UNSOUND: Mark = Mark {
    sign: "?",
    meaning: t("the record's checksum is wrong", "контрольная сумма записи неверна"),
};
static UNTIMED: Mark = Mark {
    sign: "t",
    meaning: t(
        "the device calls the record's time invalid",
        "прибор считает время записи недействительным",
    ),
};

pub fn table(journal: Journal, capture: &Capture) -> Table {
    let stored = || {
        capture
            .records(journal.id())
            .filter_map(|record| Some((record.slot, Layout::unwrap(journal, &record.bytes)?)))
    };
    let shown = stored().next_back().map_or(0, |(_, (latest, _))| latest.batch);
    // Each layout met, with where its checksum is, and its rows by column.
    let mut layouts: Vec<(Layout, usize, Vec<_>)> = Vec::new();
    let mut columns = IndexMap::new();
    let mut rows = Vec::new();
    let mut undated = 0;
    for (slot, (layout, record)) in stored().filter(|(_, (layout, _))| layout.batch == shown) {
        let Some(time) = (if layout.is_dated {
            layout.time(record)
        } else {
            Some(time::from_seconds(f64::from(slot) + 1.0))
        }) else {
            undated += 1;
            continue;
        };
        let place = layouts.iter().position(|(known, ..)| *known == layout).unwrap_or_else(|| {
            let placed = Ratios::columns(ratios(capture), layout.rows())
                .into_iter()
                .map(|row| (columns.insert_full(row.key().to_owned(), row.field.clone()).0, row));
            layouts.push((layout, layout.sum_at(), placed.collect()));
            layouts.len() - 1
        });
        let (_, sum_at, placed) = &layouts[place];
        let mark = if Layout::is_sound(*sum_at, record) {
            layout.has_flagged_time(record).then_some(&UNTIMED)
        } else {
            Some(&UNSOUND)
        };
        let mut cells = vec![Cell::default(); columns.len()];
        placed
            .iter()
            .for_each(|(column, row)| cells[*column] = Cell { value: row.read_in(record), mark });
        rows.push(TableRow { time, cells });
    }
    rows.iter_mut().for_each(|row| row.cells.resize(columns.len(), Cell::default()));
    let precision = match journal {
        _ if shown != 0 => Precision::Count,
        Journal::Events => Precision::Milli,
        _ => Precision::Second,
    };
    let mut table = Table::new(columns.into_values().collect(), rows, precision);
    if undated > 0 {
        table.notices.push(Level::Warning.says(text!(
            "Records left out for want of a valid time: {undated}.",
            "Записей без допустимого времени, которые не показаны: {undated}."
        )));
    }
    if stored().any(|(_, (layout, _))| layout.batch != shown) {
        table.notices.push(Level::Warning.says(t(
            "Records without times cannot be merged with others, so earlier downloads of the profile are not shown.",
            "Записи без времени нельзя объединить с другими, поэтому прежние выгрузки профиля не показаны.",
        )));
    }
    if shown != 0 {
        let read = time::show(time::from_seconds(shown.into()), Precision::Minute);
        table.notices.push(Level::Info.says(text!(
            "This profile counts measuring periods, so its records have no times. These are the ones read at {}, numbered as the device sent them.",
            "Этот профиль считает периоды измерения, поэтому у записей нет времени. Показаны прочитанные {}, в порядке передачи прибором.",
            read
        )));
    }
    table
}
