//! A file's records as a table and waveforms, each by the set-up under which it was read.

use super::files::{
    CYCLES, FAULT_WAVES, File, LOG, OVERVOLTAGE, PIECES, SAMPLES, SOE, UNDERVOLTAGE, is_blank,
};
use super::layout::{CHANNELS, LINE_CHANNELS};
use super::settings::LOGGED;
use super::setup::{Measuring, RATING_BYTES, WIRING_BYTES, WIRINGS, item_bytes};
use crate::device::electrical::Ratios;
use crate::device::map::Row;
use crate::device::setup::{Setup, SetupHistory};
use crate::device::{Capture, Record};
use crate::model::{
    Cell, Channel, Civil, Field, Level, Mark, Notice, Precision, Table, TableRow, Text, Value,
    Waveform, t, text, time,
};
use indexmap::IndexMap;
use std::sync::Arc;

static OTHER_ITEM: Mark = Mark {
    sign: "?",
    meaning: t(
        "the channel was given another item at about this time, and the record may hold the earlier one",
        "примерно в это время каналу назначили другую величину; в записи может быть прежняя",
    ),
};

#[derive(Clone, Copy)]
pub struct Dated<'a> {
    at: Civil,
    pub record: &'a Record,
    pub setup: Option<&'a Setup>,
}

/// The dated records, oldest first. An event that was read while it lasted gives way to its later record.
pub fn current_records(file: File, capture: &Capture) -> Vec<Dated<'_>> {
    let all = capture.records_with_setups(file.id);
    let all = all
        .filter_map(|(record, setup)| Some(Dated { at: file.time(&record.bytes)?, record, setup }));
    let (mut records, unfinished): (Vec<_>, Vec<_>) =
        all.partition(|dated| file.has_ended(&dated.record.bytes));
    for dated in unfinished.into_iter().rev() {
        let beginning = file.beginning(&dated.record.bytes);
        if !records.iter().any(|other| file.beginning(&other.record.bytes) == beginning) {
            records.push(dated);
        }
    }
    records.sort_by_key(|dated| dated.at);
    records
}

/// An event counts once, though it was read both while it lasted and after it ended.
pub fn count_records(file: File, capture: &Capture) -> usize {
    if capture.records(file.id).all(|record| file.has_ended(&record.bytes)) {
        return capture.count(file.id);
    }
    let undated = capture.records(file.id).filter(|record| file.time(&record.bytes).is_none());
    current_records(file, capture).len() + undated.count()
}

/// Where a cell comes from.
#[derive(Clone)]
enum Source {
    Record(Row),
    Setup(Value),
}

/// The columns of the records that share a set-up, by key.
struct Layout {
    measuring: Measuring,
    columns: IndexMap<String, (Arc<Field>, Source)>,
}

impl Layout {
    /// What differs among `all` the table's set-ups gets a column of its own.
    fn new(file: File, measuring: Measuring, all: &[Measuring]) -> Self {
        let values = Ratios::columns(measuring.ratios, file.rows(&measuring));
        let rows = file.end().into_iter().chain(file.duration()).chain(values);
        let mut columns: Vec<_> =
            rows.map(|row| (row.field.clone(), Source::Record(row))).collect();
        let mut add = |key: String, name: Text, value: Option<Value>| {
            let source = Source::Setup(value.unwrap_or(Value::Absent));
            columns.push((Arc::new(Field::new(key, name)), source));
        };
        if file.depends_on_wiring() && all.iter().any(|other| other.wiring != measuring.wiring) {
            let wiring = measuring.wiring.map(|wiring| Value::Code(wiring as i64, WIRINGS));
            add("wiring".into(), t("Wiring", "Схема"), wiring);
        }
        for (channel, item) in measuring.items.into_iter().enumerate() {
            if file.number == LOG && all.iter().any(|other| other.items[channel] != item) {
                let number = channel + 1;
                add(
                    format!("channel{number}.item"),
                    text!("Item of channel {number}", "Величина канала {number}"),
                    item.map(|item| Value::Code(item, &LOGGED)),
                );
            }
        }
        let keyed = columns.into_iter().map(|column| (column.0.key.clone(), column));
        Self { measuring, columns: keyed.collect() }
    }
}

pub fn table(file: File, capture: &Capture) -> Table {
    let records = current_records(file, capture);
    let present = Measuring::present(&capture.memory);
    let (measurings, chosen) = distinct_setups(&records, present);
    let layouts: Vec<Layout> =
        measurings.iter().map(|measuring| Layout::new(file, *measuring, &measurings)).collect();
    let columns = shared_columns(&layouts);
    let sources = |layout: &Layout| -> Vec<Source> {
        let own = |field: &Arc<Field>| Some(layout.columns.get(&field.key)?.1.clone());
        columns.iter().map(|field| own(field).unwrap_or(Source::Setup(Value::Absent))).collect()
    };
    let sources: Vec<Vec<Source>> = layouts.iter().map(sources).collect();
    let reliances: Vec<Reliance> = columns.iter().map(|field| Reliance::of(file, field)).collect();
    let history = SetupHistory::of(capture);

    let mut table = Table::new(columns, Vec::new(), file.precision());
    for (dated, layout) in records.iter().zip(chosen) {
        let doubts = Doubts::of(file, dated, &history);
        let cell = |(source, reliance): (&Source, &Reliance)| {
            let value = value(file, source, &dated.record.bytes);
            let mark = doubts.mark(*reliance).filter(|_| value != Value::Absent);
            Cell { value, mark }
        };
        let cells = sources[layout].iter().zip(&reliances).map(cell).collect();
        table.rows.push(TableRow { time: dated.at, cells });
        table.waveforms.extend(waveform(file, dated, &layouts[layout].measuring));
    }
    let undated = capture.records(file.id).filter(|record| file.time(&record.bytes).is_none());
    table.undecoded =
        undated.map(|record| record.bytes.clone()).filter(|bytes| !is_blank(bytes)).collect();
    if !records.is_empty() {
        table.notices = notices(file, &measurings);
    }
    table
}

/// The set-ups that occur, and each record's place among them. With no records, the present one names the columns.
fn distinct_setups(records: &[Dated], present: Measuring) -> (Vec<Measuring>, Vec<usize>) {
    let mut distinct = Vec::new();
    let mut chosen = Vec::new();
    for run in records.chunk_by(|one, next| one.setup == next.setup) {
        let measuring = run[0].setup.map_or(present, Measuring::stored);
        let place = distinct.iter().position(|known| *known == measuring).unwrap_or(distinct.len());
        if place == distinct.len() {
            distinct.push(measuring);
        }
        chosen.extend(run.iter().map(|_| place));
    }
    if distinct.is_empty() {
        distinct.push(present);
    }
    (distinct, chosen)
}

/// A column that set-ups name differently bears all its names.
fn shared_columns(layouts: &[Layout]) -> Vec<Arc<Field>> {
    let fullest = layouts.iter().max_by_key(|layout| layout.columns.len());
    let shared = |(key, (field, _)): (&String, &(Arc<Field>, Source))| {
        let namesakes = layouts.iter().filter_map(|layout| Some(&*layout.columns.get(key)?.0));
        let name = all_of(namesakes.clone().map(|field| &field.name));
        let symbol = all_of(namesakes.map(|field| &field.symbol));
        Arc::new(Field { name, symbol, ..Field::clone(field) })
    };
    fullest.iter().flat_map(|layout| &layout.columns).map(shared).collect()
}

fn all_of<'a>(names: impl Iterator<Item = &'a Text>) -> Text {
    let mut distinct = Vec::new();
    for name in names {
        if !distinct.contains(&name) {
            distinct.push(name);
        }
    }
    Text::join(distinct, " / ")
}

fn value(file: File, source: &Source, record: &[u8]) -> Value {
    match source {
        Source::Setup(value) => value.clone(),
        Source::Record(row) => match row.read_in(record) {
            bytes @ Value::Plain(_) => bytes,
            // The other layout: nothing but the time and the bytes can be placed.
            _ if file.has_short_channel(record) => Value::Absent,
            value => value,
        },
    }
}

/// The part of the set-up that a column's numbers or name rest on.
#[derive(Clone, Copy)]
enum Reliance {
    Nothing,
    Transformers,
    Item(usize),
}

impl Reliance {
    fn of(file: File, field: &Field) -> Self {
        let channel = (0..6).find(|channel| field.key == format!("channel{}", channel + 1));
        match channel {
            Some(channel) if file.number == LOG => Self::Item(channel),
            _ if Ratios::gave(field) => Self::Transformers,
            _ => Self::Nothing,
        }
    }
}

/// The marks of one record.
struct Doubts {
    transformers: Option<&'static Mark>,
    items: [Option<&'static Mark>; 6],
}

impl Doubts {
    fn of(file: File, dated: &Dated, history: &SetupHistory) -> Self {
        let doubt = |part| history.doubt_about(part, file.id, dated.setup, dated.at);
        let item = |channel| {
            let mark = doubt(item_bytes(channel))?;
            Some(if dated.setup.is_some() { &OTHER_ITEM } else { mark })
        };
        Self {
            transformers: doubt(WIRING_BYTES.start..RATING_BYTES.end),
            items: std::array::from_fn(item),
        }
    }

    fn mark(&self, reliance: Reliance) -> Option<&'static Mark> {
        match reliance {
            Reliance::Nothing => None,
            Reliance::Transformers => self.transformers,
            Reliance::Item(channel) => self.items[channel],
        }
    }
}

fn notices(file: File, measurings: &[Measuring]) -> Vec<Notice> {
    let mut notices = Vec::new();
    if file.number == SOE {
        return notices;
    }
    let known: Vec<Text> =
        measurings.iter().filter_map(|measuring| Some(measuring.ratios?.describe())).collect();
    if !known.is_empty() {
        notices.push(Level::Info.says(text!(
            "Primary values are by the ratios that the meter had when each record was read: {}. The meter does not tell whether older records were made under others.",
            "Первичные значения — по коэффициентам, которые были в приборе при чтении каждой записи: {}. Были ли у более старых записей другие, прибор не сообщает.",
            all_of(known.iter())
        )));
    }
    if known.len() < measurings.len() {
        notices.push(Level::Warning.says(t(
            "Where the transformer ratios are not known, the values are secondary.",
            "Где коэффициенты трансформации неизвестны, значения вторичные.",
        )));
    }
    if file.depends_on_wiring() && measurings.iter().any(|measuring| measuring.wiring.is_none()) {
        notices.push(Level::Warning.says(t(
            "The wiring is not known. If it is 3P3W, these are line voltages.",
            "Схема подключения неизвестна. При схеме 3P3W это линейные напряжения.",
        )));
    }
    if measurings.iter().any(Measuring::has_line_voltages) {
        notices.extend(three_wire_notice(file).map(|words| Level::Info.says(words)));
    }
    notices
}

fn three_wire_notice(file: File) -> Option<Text> {
    if matches!(file.number, OVERVOLTAGE | UNDERVOLTAGE | FAULT_WAVES) {
        Some(t(
            "Wired 3P3W, the meter records line voltages here. Their order is taken to be U12, U23, U31.",
            "При схеме 3P3W прибор записывает здесь линейные напряжения. Их порядок принят таким: U12, U23, U31.",
        ))
    } else if file.number == LOG || file.has_samples() {
        Some(t(
            "Wired 3P3W, the meter has no neutral, and the document does not say what U1, U2 and U3 then hold. Go by the line voltages.",
            "При схеме 3P3W у прибора нет нейтрали, и в документе не сказано, что тогда содержат U1, U2 и U3. Ориентируйтесь на линейные напряжения.",
        ))
    } else {
        None
    }
}

/// The record's slot is the supply's nominal frequency.
fn waveform(file: File, dated: &Dated, measuring: &Measuring) -> Option<Waveform> {
    let piece = 2 * usize::from(SAMPLES);
    let samples = dated.record.bytes.get(2 * usize::from(file.registers)..)?;
    if !file.has_samples() || samples.len() != usize::from(PIECES) * piece {
        return None;
    }
    let labels = if measuring.has_line_voltages() { LINE_CHANNELS } else { CHANNELS };
    let channel = |(place, name): (usize, &'static str)| {
        let bytes = samples.chunks(piece).skip(place).step_by(6).flat_map(|cycle| cycle.chunks(2));
        Channel {
            name,
            label: labels[place],
            is_current: place >= 3,
            samples: bytes.map(|pair| i16::from_be_bytes([pair[0], pair[1]])).collect(),
        }
    };
    let frequency = if dated.record.slot == 60 { 60.0 } else { 50.0 };
    let scale = text!(
        "The samples' scale is undocumented, so they are raw counts, not volts or amperes. Times assume {frequency} Hz.",
        "Масштаб отсчётов не документирован, поэтому это коды, а не вольты и амперы. Время рассчитано для {frequency} Гц."
    );
    let wiring = measuring.has_line_voltages().then_some(t(
        "The wiring is 3P3W, so channels U1, U2 and U3 are taken to be the line voltages U12, U23 and U31.",
        "Схема 3P3W, поэтому каналы U1, U2 и U3 считаются линейными напряжениями U12, U23 и U31.",
    ));
    Some(Waveform {
        title: time::show(dated.at, Precision::Milli),
        trigger: dated.at,
        lead: if file.number == FAULT_WAVES { usize::from(CYCLES / 2 * SAMPLES) } else { 0 },
        frequency,
        samples_per_cycle: SAMPLES.into(),
        channels: CHANNELS.into_iter().enumerate().map(channel).collect(),
        caveat: Text::join([&scale].into_iter().chain(&wiring), " "),
    })
}
