//! The lines above a report's table, and the remarks below it.

use super::MeterData;
use super::meter_data::Record;
use super::span::Span;
use crate::device::Device;
use crate::drivers::tv7::{Series, Tv7, input_name};
use crate::model::{Civil, Field, Precision, Text, Unit, UnitSystem, Value, number, t, text, time};

/// What every record says of the settings under which it was made.
static SETUP: [(&str, Text); 5] = [
    ("database", t("DB", "БД")),
    ("scheme", t("Scheme", "СИ")),
    ("pipe3", t("Pipe 3", "КТ3")),
    ("formula", t("Formula", "ФРТ")),
    ("ksn", t("Checksum", "КСН")),
];

fn plain(value: &Value) -> Option<String> {
    match value {
        Value::Absent => None,
        Value::Code(database, _) => Some((database + 1).to_string()),
        other => Some(other.show(&Field::default(), UnitSystem::Si).en().to_owned())
            .filter(|text| !text.is_empty()),
    }
}

/// Each value that a part of the set-up had, with the first record that shows it. Hourly records may lack the
/// checksum, which their days then give.
fn history(data: &MeterData, span: &Span, key: &str) -> Vec<(Civil, String)> {
    let of = |records: Vec<Record>| {
        let mut all: Vec<_> = records
            .iter()
            .filter_map(|one| Some((one.time(), plain(&one.cell(key)?.value)?)))
            .collect();
        all.dedup_by(|later, earlier| later.1 == earlier.1);
        all
    };
    let own = of(span.records(data));
    let days = of(span.within(data, Series::Daily));
    if own.len() >= days.len() { own } else { days }
}

/// Every change of the set-up that the records show: the first record after it, and the change in words.
pub fn changes(data: &MeterData, span: &Span) -> Vec<(Civil, Text)> {
    let mut all = Vec::new();
    for (key, name) in &SETUP {
        for pair in history(data, span, key).windows(2) {
            let old = &pair[0].1;
            let new = &pair[1].1;
            all.push((pair[1].0, text!("{} {old} → {new}", "{} {old} → {new}", name)));
        }
    }
    all.sort_by_key(|(at, _)| *at);
    all
}

pub fn change_remarks(data: &MeterData, span: &Span) -> Vec<Text> {
    let remark = |run: &[(Civil, Text)]| {
        text!(
            "The settings changed by the record of {}: {}.",
            "К записи {} изменились настройки: {}.",
            time::show(run[0].0, Precision::Minute),
            Text::join(run.iter().map(|(_, words)| words), ", ")
        )
    };
    changes(data, span).chunk_by(|a, b| a.0 == b.0).map(remark).collect()
}

/// The subscriber's details, as names and values. One that was not typed is empty, to be filled in by hand.
pub fn details(data: &MeterData) -> Vec<(Text, String)> {
    let detail = |field: Field| {
        let typed = data
            .notes
            .get(&field.key)
            .map(|typed| typed.trim().to_owned())
            .filter(|typed| !typed.is_empty());
        let own =
            || plain(data.setting(&field.key)).filter(|held| held.contains(|digit| digit != '0'));
        (field.name, typed.or_else(own).unwrap_or_default())
    };
    Tv7.notes().into_iter().map(detail).collect()
}

/// The meter and its set-up.
pub fn meter(data: &MeterData, span: &Span) -> Vec<Text> {
    let serial = data.identity.serial.as_deref().unwrap_or("—");
    let mut first = vec![text!(
        "Heat calculator {}, serial number {serial}",
        "Тепловычислитель {}, серийный номер {serial}",
        data.identity.model
    )];
    first.extend(
        plain(data.setting("address")).map(|n| text!("network address {n}", "сетевой адрес {n}")),
    );

    let mut second = vec![input_name(span.input)];
    for (key, name) in &SETUP {
        let values = history(data, span, key)
            .into_iter()
            .map(|(_, value)| value)
            .collect::<Vec<_>>()
            .join(" → ");
        second.push(match plain(data.setting(key)).filter(|_| values.is_empty()) {
            Some(now) => text!("{}={now} (when read)", "{}={now} (при чтении)", name),
            None if values.is_empty() => text!("{}=—", "{}=—", name),
            None => text!("{}={values}", "{}={values}", name),
        });
    }

    let mut limits = Vec::new();
    if let Some(&record) = span.records(data).last() {
        for pipe in (1..=3).filter(|pipe| record.number(&format!("V{pipe}")).is_some()) {
            let [least, most] =
                ["V_min", "V_max"].map(|key| record.setting(&format!("pipe{pipe}.{key}")).number());
            limits.extend(least.zip(most).map(|(least, most)| {
                let least = number::show_exact(least);
                let most = number::show_exact(most);
                let unit = Unit::CubicMetrePerHour;
                text!("G{pipe} {} … {} {}", "G{pipe} {} … {} {}", least, most, unit.symbol())
            }));
        }
        let cold = record.setting("tx").number().filter(|cold| {
            record.setting("tx_use").code() == Some(1)
                && record.number("tx").is_some_and(|own| (own - cold).abs() < 0.005)
        });
        limits.extend(
            cold.map(|cold| text!("contract tcw {} °C", "tхд = {} °C", number::show(cold, 2))),
        );
    }
    let limits = (!limits.is_empty()).then(|| {
        text!("Settings when read: {}", "Настройки при чтении: {}", Text::join(&limits, "; "))
    });
    [Text::join(&first, ", "), Text::join(&second, ", ")].into_iter().chain(limits).collect()
}
