//! Everything held of a device as JSON, in the device's own units at full precision.

use crate::device::{Capture, Device, PageKind};
use crate::model::{Cell, Field, Page, Precision, Table, Unit, UnitSystem, Value, Waveform, time};
use serde_json::{Map, Value as Json, json};

pub const FORMAT: &str = "pribor-export";
const VERSION: u32 = 1;

/// What every export begins with.
pub fn label(device: &dyn Device, capture: &Capture, demo: bool) -> Json {
    let identity = device.identity(&capture.memory);
    json!({
        "format": FORMAT,
        "version": VERSION,
        "device": device.about().id,
        "model": identity.model.en(),
        "serial": identity.serial,
        "demo": demo,
    })
}

pub fn device(device: &dyn Device, capture: &Capture, demo: bool) -> Json {
    let about = device.about();
    let mut all = label(device, capture, demo);
    let pages = about.pages.iter().filter(|topic| topic.kind != PageKind::Actions);
    all["pages"] = pages.map(|topic| (topic.id, page(&device.page(topic.id, capture)))).collect();
    all["archives"] = about
        .archives
        .iter()
        .map(|archive| (archive.id, table(&device.table(archive.id, capture))))
        .collect();
    if !capture.journal.is_empty() {
        all["archives"]["writes"] = table(&crate::model::Written::table(&capture.journal));
    }
    all
}

pub fn page(page: &Page) -> Json {
    let entries = page.readings().map(|reading| {
        let mut entry = describe(&reading.field);
        entry.insert("value".into(), value(&reading.cell.value, &reading.field));
        entry.extend(reading.cell.mark.map(|mark| ("mark".into(), mark.sign.into())));
        (reading.field.key.clone(), Json::Object(entry))
    });
    Json::Object(entries.collect())
}

pub fn table(table: &Table) -> Json {
    let records = table.rows.iter().map(|row| {
        let cells = || table.columns.iter().zip(&row.cells);
        let mut record = Map::from_iter([match table.precision {
            Precision::Count => ("number".to_owned(), number(time::seconds(row.time))),
            _ => ("time".to_owned(), row.time.to_string().into()),
        }]);
        record.extend(cells().map(|(field, cell)| (field.key.clone(), value(&cell.value, field))));
        let sign = |(field, cell): (&std::sync::Arc<Field>, &Cell)| {
            Some((field.key.clone(), Json::from(cell.mark?.sign)))
        };
        let marks = Map::from_iter(cells().filter_map(sign));
        record.extend((!marks.is_empty()).then(|| ("marks".to_owned(), marks.into())));
        record
    });
    let gaps = table
        .gaps
        .iter()
        .map(|gap| json!({"from": gap.from.to_string(), "to": gap.to.to_string(), "records": gap.records}));
    let mut all = json!({ "columns": Map::from_iter(table.columns.iter().map(|field| (field.key.clone(), describe(field).into()))),
        "records": records.collect::<Vec<_>>(),
        "gaps": gaps.collect::<Vec<_>>(),
    });
    if !table.notices.is_empty() {
        all["notes"] = table.notices.iter().map(|notice| notice.text.en()).collect();
    }
    if !table.waveforms.is_empty() {
        all["waveforms"] = table.waveforms.iter().map(waveform).collect();
    }
    all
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
    entry.extend(
        (field.unit != Unit::None).then(|| ("unit".to_owned(), field.unit.symbol().en().into())),
    );
    entry
}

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
