//! What the device sends unasked over IEC 101, as a list of events.

use super::layout::*;
use super::pages::{lacking, ratios};
use super::values;
use crate::device::Capture;
use crate::device::map::{OFF_ON, Row, U8};
use crate::model::{
    Civil, Field, Group, Level, Precision, Table, TableRow, Text, Unit, Value, t, text,
};
use crate::protocol::iec101::asdu::{CAUSES, CLOCK, Content, INITIALISED, INVALID};
use crate::protocol::iec101::{Asdu, Object, number, time as cp56};
use std::collections::BTreeMap;
use std::sync::LazyLock;

pub const ID: &str = "spontaneous";
/// The list keeps about this many of the latest.
const MOST: usize = 2000;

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

/// A record is the computer's time, the type, the cause, the object's address in three bytes, and its element.
pub fn add_event(
    capture: &mut Capture,
    asdu: &Asdu,
    Object { address, element }: &Object,
    now: Civil,
) {
    let slot = capture.records(ID).next_back().map_or(0, |last| last.slot.wrapping_add(1));
    capture.add(
        ID,
        slot,
        [&cp56::encode(now)[..], &[asdu.kind, asdu.cause], &address.to_le_bytes()[..3], element]
            .concat(),
    );
    capture.trim(ID, MOST);
}

fn tag(bytes: &[u8]) -> Value {
    let words = match *bytes {
        [] => return Value::Absent,
        [low, high, minute] => Text::same(format!("··{}", cp56::show_short([low, high, minute]))),
        _ if !cp56::is_flagged(bytes) => return Value::time(cp56::decode(bytes), Precision::Milli),
        _ => cp56::decode(bytes)
            .map_or(Text::default(), |at| crate::model::time::show(at, Precision::Milli)),
    };
    Value::words(if cp56::is_flagged(bytes) {
        text!("{} (invalid)", "{} (недействительно)", words)
    } else {
        words
    })
}

pub fn table(capture: &Capture) -> Table {
    let ratios = ratios(capture);
    let decode = |bytes: &[u8]| {
        let (&[.., kind, cause], rest) = bytes.split_first_chunk::<9>()?;
        let (address, element) =
            rest.split_at_checked(3).map(|(address, element)| (number(address), element))?;
        let unknown = || text!("Object 0x{address:04X}", "Объект 0x{address:04X}");
        let (name, value, tagged) = match Content::of(kind) {
            Some((content, _)) => {
                let meant = value_of(kind, &Object { address, element: element.to_vec() });
                let (raw, quality) = meant.or(content.split(element))?;
                let row = OBJECTS
                    .get(&address)
                    .map(|row| ratios.map_or(row.clone(), |ratios| ratios.primary(row.clone())));
                let value = match row.as_ref().filter(|_| meant.is_some()) {
                    Some(row) => match row.decode(&raw.to_le_bytes()[..row.length()]) {
                        Value::Number(number) => Value::Measure(number, row.field.unit),
                        other => other,
                    },
                    None => Value::Measure(raw.into(), Unit::Raw),
                };
                let name = row.map_or_else(unknown, |row| row.field.title());
                (name, qualified(value, quality), &element[content.length()..])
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
        Some(TableRow {
            time: cp56::decode(bytes)?,
            cells: [Value::words(name).into(), value]
                .into_iter()
                .chain(rest.map(Into::into))
                .collect(),
        })
    };
    let columns = [
        ("object", t("Object", "Объект")),
        (
            "value",
            if ratios.is_some() {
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
    let rows = capture.records(ID).filter_map(|record| decode(&record.bytes)).collect();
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
    table
}
