//! Stored records as a table, each once and by its own transformer ratios.

use super::stored::{Stored, stored};
use super::{HEADER, Journal, Layout, assumed_coding, sent_frequencies, settle_coding};
use crate::device::Capture;
use crate::device::electrical::Ratios;
use crate::device::map::Row;
use crate::device::settle::mark_assumed;
use crate::drivers::pc6806::layout::Via;
use crate::drivers::pc6806::ratio_history::RatioHistory;
use crate::drivers::pc6806::scales::Frequency;
use crate::model::{
    Cell, Civil, Field, Level, Mark, Notice, Precision, Table, TableRow, Value, t, text, time,
};
use indexmap::IndexMap;
use std::sync::Arc;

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
    let all = stored(journal, capture);
    let batch = shown_batch(journal, capture, &all);
    let is_shown = |one: &&Stored| one.layout.batch == batch && one.first_copy == one.place;
    let shown: Vec<&Stored> = all.iter().filter(is_shown).collect();
    let history = RatioHistory::of(capture);
    let coding = |via| settle_coding(&sent_frequencies(&all, via), &capture.memory).chosen();
    let mut grid = Grid { codings: [Via::Ft3, Via::Iec].map(coding), ..Grid::default() };
    let records = capture.records(journal.id()).map(|record| record.bytes.clone());
    let mut undecoded: Vec<Vec<u8>> = records.filter(|bytes| bytes.len() < HEADER).collect();
    let mut unsound = 0;
    let last_slot = shown.iter().map(|one| one.slot).max().unwrap_or(0);
    for one in &shown {
        let Some(stamp) = stamp_of(one, last_slot) else {
            undecoded.push(one.record.to_vec());
            continue;
        };
        unsound += usize::from(!one.is_sound);
        grid.add(one, stamp, history.of_record(journal.id(), one.setup, one.time));
    }

    let precision = match journal {
        _ if batch != 0 => Precision::Count,
        Journal::Events => Precision::Milli,
        _ => Precision::Second,
    };
    let mut notices = history.notices(&grid.ratios_used());
    if unsound > 0 {
        notices.push(Level::Warning.says(text!(
            "Records whose checksum is wrong, and whose values cannot be trusted: {unsound}.",
            "Записей с неверной контрольной суммой, значениям которых доверять нельзя: {unsound}."
        )));
    }
    if all.iter().any(|one| one.layout.batch != batch) {
        notices.push(Level::Warning.says(t(
            "Records without times cannot be merged with others, so other downloads of the profile are not shown.",
            "Записи без времени нельзя объединить с другими, поэтому другие выгрузки профиля не показаны.",
        )));
    }
    notices.extend(shown.first().filter(|_| batch != 0).map(|one| describe_numbers(one.layout)));
    Table { notices, undecoded, ..grid.into_table(precision) }
}

/// The latest download of undated records, or 0 for dated ones. One that broke off does not hide one that did not.
fn shown_batch(journal: Journal, capture: &Capture, all: &[Stored]) -> u32 {
    let reads = || capture.reads.iter().rev().filter(|read| read.archive == journal.id());
    let is_broken_off = reads().next().is_some_and(|read| read.interruption.is_some());
    let finished = reads().find(|read| read.interruption.is_none() && !read.is_reordered);
    let count = finished.filter(|_| is_broken_off).map(|read| read.held).filter(|held| *held > 0);
    let candidates = all.iter().filter(|one| count.is_none_or(|count| one.place < count));
    let batches: Vec<u32> = candidates.map(|one| one.layout.batch).collect();
    // A batch is numbered by the time of its download, so an older one that was merged in later does not win.
    match batches.last() {
        None | Some(0) => 0,
        Some(_) => batches.into_iter().max().unwrap_or(0),
    }
}

/// Its time, or its number. IEC 101 sends the oldest record last.
fn stamp_of(one: &Stored, last_slot: u32) -> Option<Civil> {
    let is_erased = !one.is_sound && one.record.windows(2).all(|pair| pair[0] == pair[1]);
    let before = one.layout.via.pick(one.slot, last_slot - one.slot);
    match one.layout.is_dated {
        _ if is_erased => None,
        true => one.time,
        false => Some(time::from_seconds(f64::from(before) + 1.0)),
    }
}

fn describe_numbers(layout: Layout) -> Notice {
    let order = match layout.via {
        Via::Iec => t("numbered from the oldest", "по порядку от самой старой"),
        Via::Ft3 => t(
            "numbered as the device sent them: over FT3 it is not known which end is the oldest",
            "в порядке передачи прибором: по FT3 неизвестно, с какого конца самые старые",
        ),
    };
    Level::Info.says(text!(
        "This profile counts measuring periods, so its records have no times. These are the ones read at {}, {}.",
        "Этот профиль считает периоды измерения, поэтому у записей нет времени. Показаны прочитанные {}, {}.",
        time::show(time::from_seconds(layout.batch.into()), Precision::Minute),
        order
    ))
}

/// How the records of one layout and one pair of ratios are read.
struct Form {
    layout: Layout,
    ratios: Option<Ratios>,
    /// Each value with its column, and whether the ratios change it.
    values: Vec<(usize, Row, bool)>,
}

impl Form {
    fn ratios_used(&self) -> Option<Ratios> {
        self.ratios.filter(|_| self.values.iter().any(|(.., is_primary)| *is_primary))
    }
}

#[derive(Default)]
struct Grid {
    /// The frequency's coding over each protocol, where the live one settles it.
    codings: [Option<Frequency>; 2],
    columns: IndexMap<String, Arc<Field>>,
    forms: Vec<Form>,
    /// Each with the place of its form.
    rows: Vec<(TableRow, usize)>,
}

impl Grid {
    fn form_of(&mut self, layout: Layout, ratios: Option<Ratios>) -> usize {
        let is_it = |form: &Form| form.layout == layout && form.ratios == ratios;
        if let Some(place) = self.forms.iter().position(is_it) {
            return place;
        }
        let coding = self.codings[layout.via as usize];
        let coding = coding.unwrap_or(assumed_coding(layout.journal, layout.via));
        let recoded = |row: Row| if row.key() == "F" { coding.row(row.at) } else { row };
        let rows: Vec<Row> = layout.rows().into_iter().map(recoded).collect();
        let place = |row: Row| {
            let is_primary = rows.iter().any(|own| own.key() == row.key() && Ratios::apply_to(own));
            let column = self.columns.insert_full(row.key().to_owned(), row.field.clone()).0;
            (column, row, is_primary)
        };
        let values = Ratios::columns(ratios, rows.clone()).into_iter().map(place).collect();
        self.forms.push(Form { layout, ratios, values });
        self.forms.len() - 1
    }

    fn add(
        &mut self,
        one: &Stored,
        time: Civil,
        (ratios, doubt): (Option<Ratios>, Option<&'static Mark>),
    ) {
        let form = self.form_of(one.layout, ratios);
        let fault = match one.is_sound {
            true => one.layout.has_flagged_time(one.record).then_some(&UNTIMED),
            false => Some(&UNSOUND),
        };
        let mut cells = vec![Cell::default(); self.columns.len()];
        for (column, row, is_primary) in &self.forms[form].values {
            let mark = fault.or(doubt.filter(|_| *is_primary));
            cells[*column] = Cell { value: row.read_in(one.record), mark };
            if row.key() == "F" && self.codings[one.layout.via as usize].is_none() {
                mark_assumed(&mut cells[*column]);
            }
        }
        self.rows.push((TableRow { time, cells }, form));
    }

    fn ratios_used(&self) -> Vec<Ratios> {
        let mut used = Vec::new();
        for ratios in self.forms.iter().filter_map(Form::ratios_used) {
            used.extend((!used.contains(&ratios)).then_some(ratios));
        }
        used
    }

    /// Where the records differ in their ratios, a last column gives those of each.
    fn into_table(self, precision: Precision) -> Table {
        let has_several = self.ratios_used().len() > 1;
        let describe = |form: &Form| form.ratios_used().map(|used| Value::words(used.describe()));
        let described: Vec<Option<Value>> = self.forms.iter().map(describe).collect();
        let mut columns: Vec<_> = self.columns.into_values().collect();
        let finish = |(mut row, form): (TableRow, usize)| {
            row.cells.resize(columns.len(), Cell::default());
            if has_several {
                row.cells.push(described[form].clone().unwrap_or_default().into());
            }
            row
        };
        let rows = self.rows.into_iter().map(finish).collect();
        if has_several {
            columns.push(Field::new("ratios", t("Ratios", "Коэффициенты трансформации")).into());
        }
        Table::new(columns, rows, precision)
    }
}
