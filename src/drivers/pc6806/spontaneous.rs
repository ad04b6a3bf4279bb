//! What the device sends unasked over IEC 101, as a list of events.

use super::journals::{EVENT_TIME_STEP, Journal, stored};
use super::layout::*;
use super::pages::{lacking, ratios};
use super::ratio_history::{RatioHistory, present_setup};
use super::scales::{COUNTERS, DOUBLE_POINTS, Pair, Scales, mark_unless_zero};
use super::values;
use crate::device::electrical::Ratios;
use crate::device::map::{OFF_ON, Row, U8};
use crate::device::{Capture, Record, trimming};
use crate::model::{
    Cell, Civil, Field, Group, Level, Mark, Precision, Table, TableRow, Text, Unit, Value, t, text,
    time,
};
use crate::protocol::iec101::asdu::{CAUSES, CLOCK, Content, INITIALISED, INVALID};
use crate::protocol::iec101::{Asdu, Object, number, time as cp56};
use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, LazyLock};

pub const ID: &str = "spontaneous";
/// The list keeps about this many of the latest.
const MOST: usize = 2000;

pub static IN_JOURNAL: Mark = Mark {
    sign: "=",
    meaning: t(
        "the journal of events has this same event",
        "это же событие есть в журнале событий",
    ),
};

/// Every monitored object, by its address.
pub static OBJECTS: LazyLock<BTreeMap<u32, Row>> = LazyLock::new(|| {
    let groups = [values::overview(Via::Iec), values::integrated(Via::Iec)].concat();
    let rows = groups.iter().flat_map(Group::items).filter(|row| row.length() <= 4).cloned();
    let single = |first: u32, key: &'static str, names: Vec<Text>| {
        (0..).zip(names).map(move |(n, name)| {
            Row::new(format!("{key}{}", n + 1), point(first + n), U8, name).codes(OFF_ON)
        })
    };
    let [inputs, outputs] =
        [*INPUTS, *OUTPUTS].map(|names| names.iter().map(|(_, name)| name.clone()).collect());
    let setpoints = (1..=16).map(|n| text!("Setpoint {n}", "Уставка {n}")).collect();
    let all = rows
        .chain(single(object::INPUTS, "input", inputs))
        .chain(single(object::OUTPUTS, "output", outputs))
        .chain(single(object::SETPOINTS, "setpoint", setpoints));
    all.map(|row| ((row.at - point(0)) / POINT, row)).collect()
});

/// The objects that have an aperture and a periodic flag.
pub static MEASURED: LazyLock<Vec<(u32, Row)>> = LazyLock::new(|| {
    OBJECTS
        .iter()
        .filter(|(_, row)| row.length() == 2)
        .map(|(at, row)| (*at, row.clone()))
        .collect()
});

/// An object's integer and quality, in the coding of its row. `None` if the type does not suit the address: it would
/// be read by the wrong scale.
pub fn value_of(kind: u8, Object { address, element }: &Object) -> Option<(u32, u8)> {
    let (content, _) = Content::of(kind)?;
    let (value, quality) = content.split(element)?;
    let wanted = match (*address, OBJECTS.get(address).map(Row::length)) {
        (object::DOUBLE_OUTPUTS.., Some(1)) => Content::Double,
        (RUNNING, _) | (_, Some(1)) => Content::Single,
        (_, Some(2)) => Content::Scaled,
        (_, Some(_)) => Content::Counter,
        // The document does not name the type in which a structure is read.
        _ if STRUCTURES.contains(address) => {
            return (content.length() == 5).then_some((value, quality));
        }
        _ => content,
    };
    match (content, wanted) {
        // A single point has no second bit. With one, this is a pair under the wrong type, and "on" would read "off".
        (Content::Single, Content::Double) if element[0] & 2 != 0 => Some((0, quality | INVALID)),
        (Content::Single, Content::Double) => Some((value + 1, quality)),
        (Content::Double, Content::Single) if matches!(value, 1 | 2) => Some((value - 1, quality)),
        (Content::Double, Content::Single) => Some((0, quality | INVALID)),
        _ => (content == wanted).then_some((value, quality)),
    }
}

/// The two low bits and the quality of a double point that came under a single point's type.
pub fn pair_in_single(kind: u8, Object { address, element }: &Object) -> Option<(u8, u8)> {
    let (content, _) = Content::of(kind)?;
    let (_, quality) = content.split(element)?;
    let is_pair = DOUBLE_POINTS.contains(address) && OBJECTS.contains_key(address);
    (is_pair && content == Content::Single).then(|| (element[0] & 3, quality))
}

/// A record is the computer's time, the type, the cause, the object's address in three bytes, and its element.
pub fn add_event(
    capture: &mut Capture,
    asdu: &Asdu,
    Object { address, element }: &Object,
    now: Civil,
) {
    let deleted = trimming::trims(capture, ID).map(|trim| trim.slot);
    let last = deleted.chain(capture.records(ID).next_back().map(|last| last.slot)).max();
    let slot = last.map_or(0, |last| last.wrapping_add(1));
    let head = [asdu.kind, asdu.cause];
    let bytes = [&cp56::encode(now)[..], &head, &address.to_le_bytes()[..3], element].concat();
    // Events share one set-up for as long as the ratios stay.
    let present = present_setup(capture, now);
    let latest = capture.records_with_setups(ID).last().and_then(|(_, setup)| setup);
    let setup = latest.filter(|latest| latest.bytes == present.bytes).cloned().unwrap_or(present);
    capture.add_under(ID, Record { slot, bytes }, Some(Arc::new(setup)));
    capture.trim(ID, MOST);
}

pub fn received_at(record: &Record) -> Option<Civil> {
    Event::of(&record.bytes).map(|event| event.received)
}

fn tag(bytes: &[u8]) -> Value {
    let words = match *bytes {
        [] => return Value::Absent,
        [low, high, minute] => Text::same(format!("··{}", cp56::show_short([low, high, minute]))),
        _ if !cp56::is_flagged(bytes) => return Value::time(cp56::decode(bytes), Precision::Milli),
        _ => cp56::decode(bytes).map_or(Text::default(), |at| time::show(at, Precision::Milli)),
    };
    Value::words(if cp56::is_flagged(bytes) {
        text!("{} (invalid)", "{} (недействительно)", words)
    } else {
        words
    })
}

/// A record, taken apart.
struct Event<'a> {
    received: Civil,
    kind: u8,
    cause: u8,
    address: u32,
    element: &'a [u8],
}

impl<'a> Event<'a> {
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let (&[.., kind, cause], rest) = bytes.split_first_chunk::<9>()?;
        let (address, element) = rest.split_at_checked(3)?;
        Some(Self {
            received: cp56::decode(bytes)?,
            kind,
            cause,
            address: number(address),
            element,
        })
    }

    /// Its time by the device's clock, if it has a full one.
    fn stamp(&self) -> Option<Civil> {
        let (content, _) = Content::of(self.kind)?;
        let tag = self.element.get(content.length()..).filter(|tag| !cp56::is_flagged(tag))?;
        cp56::decode(tag)
    }

    /// Whether a record of the journal with this code and time tells of it.
    fn is_told_by(&self, (code, at): (u8, Civil)) -> bool {
        let is_among = |first: u32, count: u32| (first..first + count).contains(&self.address);
        let is_input = is_among(object::INPUTS, 8) || is_among(object::DOUBLE_OUTPUTS + 4, 4);
        let is_output = is_among(object::OUTPUTS, 4) || is_among(object::DOUBLE_OUTPUTS, 2);
        let is_its_kind = match code {
            1..=16 => self.address == object::SETPOINTS + u32::from(code) - 1,
            0x80 => is_input,
            0x81 => is_output,
            0x82 => is_input || is_output,
            _ => false,
        };
        let apart = |own: Civil| (time::seconds(own) - time::seconds(at)).abs();
        is_its_kind && self.stamp().is_some_and(|own| apart(own) < EVENT_TIME_STEP)
    }

    fn is_scaled_by_ratios(&self) -> bool {
        OBJECTS.get(&self.address).is_some_and(Ratios::apply_to)
    }

    fn row(&self, ratios: Option<Ratios>, scales: &Scales) -> Option<TableRow> {
        let &Self { received, kind, cause, address, element } = self;
        let unknown = || text!("Object 0x{address:04X}", "Объект 0x{address:04X}");
        let (name, value, tagged): (_, Cell, _) = match Content::of(kind) {
            Some((content, _)) => {
                let object = Object { address, element: element.to_vec() };
                let meant = value_of(kind, &object);
                let (raw, quality) = meant.or(content.split(element))?;
                let (row, is_assumed) = OBJECTS.get(&address).map(|row| scales.apply(row)).unzip();
                let row =
                    row.map(|row| ratios.map_or(row.clone(), |ratios| ratios.primary(row.clone())));
                let value = match row.as_ref().filter(|_| meant.is_some()) {
                    Some(row) => match row.decode(&raw.to_le_bytes()[..row.length()]) {
                        Value::Number(number) => Value::Measure(number, row.field.unit),
                        other => other,
                    },
                    None => Value::Measure(raw.into(), Unit::Raw),
                };
                let mut cell = match (&row, pair_in_single(kind, &object)) {
                    (Some(row), Some((sent, quality))) => {
                        Pair::cell(scales.pairs, row, sent, quality)
                    }
                    _ => qualified(value, quality),
                };
                if meant.is_some() && is_assumed == Some(true) {
                    mark_unless_zero(&mut cell);
                }
                if meant.is_some() && COUNTERS.contains(&address) {
                    scales.mark_counter(&mut cell);
                }
                let name = row.map_or_else(unknown, |row| row.field.title());
                (name, cell, &element[content.length()..])
            }
            None if kind == CLOCK => {
                (t("Device's clock", "Часы прибора"), Value::Absent.into(), element)
            }
            None if kind == INITIALISED => {
                (t("The device has started", "Прибор запущен"), Value::Absent.into(), &[][..])
            }
            None => (unknown(), Value::plain(crate::protocol::hex(element)).into(), &[][..]),
        };
        let rest = [
            tag(tagged),
            Value::Code(cause.into(), CAUSES),
            Value::Number(kind.into()),
            Value::Number(address.into()),
        ];
        let first = [Value::words(name).into(), value];
        let cells = first.into_iter().chain(rest.map(Into::into)).collect();
        Some(TableRow { time: received, cells })
    }
}

/// The code and the time of each record of the journal of events, by time.
fn journalled(capture: &Capture) -> Vec<(u8, Civil)> {
    let records = stored(Journal::Events, capture);
    let events = records.iter().filter_map(|one| Some((*one.record.first()?, one.time?)));
    let mut events: Vec<_> = events.collect();
    events.sort_by_key(|(_, at)| *at);
    events
}

fn is_journalled(event: &Event, journalled: &[(u8, Civil)]) -> bool {
    let Some(stamp) = event.stamp() else { return false };
    let [from, to] = [-1.0, 1.0].map(|seconds| time::shifted(stamp, seconds));
    let near = &journalled[journalled.partition_point(|(_, at)| *at < from)..];
    near.iter().take_while(|(_, at)| *at <= to).any(|told| event.is_told_by(*told))
}

pub fn table(capture: &Capture) -> Table {
    let history = RatioHistory::of(capture);
    let journalled = journalled(capture);
    let scales = Scales::of(&capture.memory);
    let mut rows = Vec::new();
    let mut undecoded = Vec::new();
    let mut stamped = HashSet::new();
    let mut used = Vec::new();
    for (record, setup) in capture.records_with_setups(ID) {
        let decoded = Event::of(&record.bytes).and_then(|event| {
            let (ratios, doubt) = history.of_record(ID, setup, Some(event.received));
            Some((event.row(ratios, &scales)?, event, ratios, doubt))
        });
        let Some((mut row, event, ratios, doubt)) = decoded else {
            undecoded.push(record.bytes.clone());
            continue;
        };
        // A station whose link is reset may send its last event again.
        if event.stamp().is_some() && !stamped.insert((event.kind, event.address, event.element)) {
            continue;
        }
        row.cells[0].mark = is_journalled(&event, &journalled).then_some(&IN_JOURNAL);
        if let Some(ratios) = ratios.filter(|_| event.is_scaled_by_ratios()) {
            used.extend((!used.contains(&ratios)).then_some(ratios));
            // It was made just before it was received, so it straddles no change.
            row.cells[1].mark = row.cells[1].mark.or(doubt.filter(|_| setup.is_none()));
        }
        rows.push(row);
    }
    let columns = [
        ("object", t("Object", "Объект")),
        (
            "value",
            if !used.is_empty() || ratios(capture).is_some() {
                t("Value, primary", "Значение, первичное")
            } else {
                t("Value, secondary", "Значение, вторичное")
            },
        ),
        ("tag", t("Device's time tag", "Метка времени прибора")),
        ("cause", t("Cause", "Причина")),
        ("type", t("ASDU", "ASDU")),
        ("address", t("Address", "Адрес")),
    ];

    let mut table = Table::new(
        columns.map(|(key, name)| Field::new(key, name).into()).into(),
        rows,
        Precision::Milli,
    );
    table.notices.push(Level::Info.says(match Via::of(&capture.memory) {
        Via::Ft3 => lacking(Via::Ft3),
        Via::Iec => text!(
            "The latest {MOST} or so, by the time of receipt. Events that we take from the device do not reach the telemetry system on this channel.",
            "Примерно {MOST} последних, по времени приёма. События, которые мы забрали у прибора, по этому каналу в телемеханику уже не попадут."
        ),
    }));
    table.notices.extend(history.notices(&used));
    Table { undecoded, ..table }
}
