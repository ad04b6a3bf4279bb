//! Everything held of a device as JSON, in the device's own units at full precision.

use crate::device::pages::{self, ReadTimes};
use crate::device::{Capture, Device, PageKind, coverage};
use crate::model::{
    Coverage, Field, Gap, Page, Period, Precision, Table, TableRow, Unit, UnitSystem, Value,
    Waveform, Written, time,
};
use serde_json::{Map, Value as Json, json};

pub const FORMAT: &str = "pribor-export";
const VERSION: u32 = 1;

/// What every export begins with.
pub fn label(device: &dyn Device, capture: &Capture, demo: bool) -> Json {
    let identity = device.identity(&capture.memory);
    let mut label = json!({
        "format": FORMAT,
        "version": VERSION,
        "device": device.about().id,
        "model": identity.model.en(),
        "serial": identity.serial,
        "demo": demo,
    });
    if let Some(warning) = capture.warning() {
        label["unidentified"] = true.into();
        label["warning"] = warning.en().into();
    }
    label
}

pub fn device(device: &dyn Device, capture: &Capture, demo: bool) -> Json {
    let about = device.about();
    let mut all = label(device, capture, demo);
    for spec in about.pages.iter().filter(|spec| spec.kind != PageKind::Actions) {
        let page = pages::page(device, capture, spec.id);
        add_page(&mut all, spec.id, &page, &ReadTimes::of(device, capture, spec.id, &page));
    }
    let whole_table = |archive| coverage::table(device, capture, archive, Period::default());
    let archives = about.archives.iter().map(|archive| (archive.id, table(&whole_table(archive))));
    all["archives"] = archives.collect();
    if !capture.journal.is_empty() {
        all["archives"]["writes"] = table(&Written::table(&capture.journal));
    }
    all
}

/// Its holes are named beside the pages, as every key within a page is a value's.
pub fn add_page(export: &mut Json, id: &str, page: &Page, times: &ReadTimes) {
    let entries = page.readings().map(|reading| {
        let mut entry = describe(&reading.field);
        entry.insert("value".into(), value(&reading.cell.value, &reading.field));
        let time = times.get(&reading.field.key).map(|time| time.to_string());
        entry.insert("time".into(), time.into());
        if let Some(mark) = reading.cell.mark {
            entry.insert("mark".into(), mark.sign.into());
        }
        (reading.field.key.clone(), Json::Object(entry))
    });
    export["pages"][id] = Json::Object(entries.collect());
    if !page.holes.is_empty() {
        export["missing"][id] = page.holes.iter().map(|hole| hole.en()).collect();
    }
}

pub fn table(table: &Table) -> Json {
    let columns = table.columns.iter().map(|field| (field.key.clone(), describe(field).into()));
    let mut all = json!({
        "columns": Map::from_iter(columns),
        "records": Json::from_iter(table.rows.iter().map(|row| record(table, row))),
        "gaps": Json::from_iter(table.gaps.iter().map(gap)),
    });
    if let Some(coverage) = &table.coverage {
        all["coverage"] = coverage.id().into();
        match coverage {
            Coverage::Unread => {}
            Coverage::Partial(missing) => {
                all["missing"] = missing.iter().map(|one| one.en()).collect()
            }
            Coverage::Whole(at) => all["as_of"] = at.to_string().into(),
        }
    }
    if !table.undecoded.is_empty() {
        all["undecoded"] = table.undecoded.iter().map(hex::encode_upper).collect();
    }
    if !table.notices.is_empty() {
        all["notes"] = table.notices.iter().map(|notice| notice.text.en()).collect();
    }
    if !table.waveforms.is_empty() {
        all["waveforms"] = table.waveforms.iter().map(waveform).collect();
    }
    all
}

fn record(table: &Table, row: &TableRow) -> Json {
    let mut record = Map::new();
    match table.precision {
        Precision::Count => record.insert("number".into(), number(time::seconds(row.time))),
        _ => record.insert("time".into(), row.time.to_string().into()),
    };
    let mut marks = Map::new();
    for (field, cell) in table.columns.iter().zip(&row.cells) {
        record.insert(field.key.clone(), value(&cell.value, field));
        if let Some(mark) = cell.mark {
            marks.insert(field.key.clone(), mark.sign.into());
        }
    }
    if !marks.is_empty() {
        record.insert("marks".into(), marks.into());
    }
    record.into()
}

fn gap(gap: &Gap) -> Json {
    json!({"from": gap.from.to_string(), "to": gap.to.to_string(), "records": gap.count()})
}

fn waveform(waveform: &Waveform) -> Json {
    let channels =
        waveform.channels.iter().map(|channel| (channel.name.to_owned(), json!(channel.samples)));
    json!({
        "trigger": waveform.trigger.to_string(),
        "samples_before_trigger": waveform.lead,
        "samples_per_second": waveform.rate(),
        "note": waveform.caveat.en(),
        "channels": Map::from_iter(channels),
    })
}

fn describe(field: &Field) -> Map<String, Json> {
    let mut entry = Map::from_iter([("name".to_owned(), field.title().en().into())]);
    if field.unit != Unit::None {
        entry.insert("unit".into(), field.unit.symbol().en().into());
    }
    entry
}

/// A whole number is written without a decimal point.
fn number(number: f64) -> Json {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        (number as i64).into()
    } else {
        number.into()
    }
}

fn value(value: &Value, field: &Field) -> Json {
    let words = || value.show(field, UnitSystem::Si).en().to_owned();
    match value {
        Value::Absent => Json::Null,
        Value::Number(n) | Value::Measure(n, Unit::None) => number(*n),
        Value::Measure(n, unit) => json!({"value": number(*n), "unit": unit.symbol().en()}),
        Value::Time(at, _) => at.to_string().into(),
        Value::Plain(_) | Value::Words(_) => words().into(),
        Value::Code(code, _) => json!({"code": code, "text": words()}),
        Value::Flags(bits, _) => json!({"bits": bits, "text": words()}),
    }
}
