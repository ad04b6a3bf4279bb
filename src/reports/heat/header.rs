//! The lines above a report's table.

use super::record::InputRecord;
use super::span::Span;
use super::{MeterData, Series, input_name, setup};
use crate::drivers::tv7::notes::{self, CONTRACT_FLOWS, INPUT_CONTRACT_FLOWS};
use crate::model::{Field, Precision, Text, Unit, number, t, text, time};

/// The code of the setting `tx_use` under which cold water has its contract temperature.
const CONTRACT_COLD_WATER: i64 = 1;
/// Temperatures that differ by less are printed alike, in °C.
const SAME_TEMPERATURE: f64 = 0.005;

pub fn title(meter: &MeterData, span: &Span) -> Text {
    let demo = if meter.is_demo { t("DEMO. ", "ДЕМО. ") } else { Text::default() };
    let kind = match span.series {
        Series::Hourly => t("hourly", "часовых"),
        Series::Daily | Series::Totals => t("daily", "суточных"),
        Series::Monthly => t("monthly", "месячных"),
    };
    text!("{}Report of {} heat supply", "{}Отчёт о {} параметрах теплоснабжения", demo, kind)
}

pub fn period(span: &Span) -> Text {
    let start = time::show(span.covers().start, Precision::Minute);
    let end = time::show(span.covers().end, Precision::Minute);
    text!("from {} to {}", "за период с {} по {}", start, end)
}

/// The subscriber's details, as names and values. One that was not typed and that the meter does
/// not hold is empty, to be filled in by hand.
pub fn details(meter: &MeterData, input: usize) -> Vec<(Text, String)> {
    let note =
        |key: &str| Some(meter.notes.get(key)?.trim().to_owned()).filter(|note| !note.is_empty());
    let detail = |field: Field| {
        let own_key = INPUT_CONTRACT_FLOWS.get(input).filter(|_| field.key == CONTRACT_FLOWS);
        let typed = own_key.and_then(|key| note(key)).or_else(|| note(&field.key));
        let held = setup::printed(meter.setting(&field.key));
        let held = held.filter(|held| held.contains(|digit| digit != '0'));
        (field.name, typed.or(held).unwrap_or_default())
    };
    notes::printed().into_iter().map(detail).collect()
}

/// The meter, its set-up, and the settings that bear on the figures.
pub fn meter_lines(meter: &MeterData, span: &Span) -> Vec<Text> {
    let mut lines = Vec::from_iter(meter.capture.warning());
    lines.extend([identity_line(meter), setup_line(meter, span)]);
    lines.extend(span.records(meter).last().copied().and_then(settings_line));
    lines.extend(third_input(meter));
    lines.extend(doubt_about_last_pipe(meter, span));
    lines
}

pub fn third_input(meter: &MeterData) -> Option<Text> {
    meter.may_have_third_input().then_some(t(
        "This model may have a third heat input. It cannot be read, and is not covered here.",
        "У этой модели может быть третий тепловой ввод (ТВ3). Он не считывается и в отчёт не входит.",
    ))
}

/// The last pipe of the map may be the first of the third input.
fn doubt_about_last_pipe(meter: &MeterData, span: &Span) -> Option<Text> {
    let has_pipe =
        |record: &InputRecord| ["t3", "V3"].iter().any(|key| record.number(key).is_some());
    let is_shown = span.input == 1 && span.records(meter).iter().any(has_pipe);
    (meter.may_have_third_input() && is_shown).then_some(t(
        "What is shown as pipe 3 may be a pipe of that input.",
        "Значения трубы 3 могут относиться к этому вводу.",
    ))
}

fn identity_line(meter: &MeterData) -> Text {
    let serial = meter.identity.serial.as_deref().unwrap_or("—");
    let mut parts = vec![text!(
        "Heat calculator {}, serial number {serial}",
        "Тепловычислитель {}, серийный номер {serial}",
        meter.identity.model
    )];
    if let Some(address) = setup::printed(meter.setting("address")) {
        parts.push(text!("network address {address}", "сетевой адрес {address}"));
    }
    Text::join(&parts, ", ")
}

fn setup_line(meter: &MeterData, span: &Span) -> Text {
    let mut parts = vec![input_name(span.input)];
    for (key, name) in &setup::PARTS {
        let history = setup::history(meter, span, key);
        let values: Vec<String> = history.into_iter().map(|(_, value)| value).collect();
        let values = values.join(" → ");
        parts.push(if !values.is_empty() {
            text!("{}={values}", "{}={values}", name)
        } else if let Some(now) = setup::printed(meter.setting(key)) {
            text!("{}={now} (when read)", "{}={now} (при чтении)", name)
        } else {
            text!("{}=—", "{}=—", name)
        });
    }
    Text::join(&parts, ", ")
}

/// The settings of the database under which this record was made.
fn settings_line(record: InputRecord) -> Option<Text> {
    let mut parts: Vec<Text> = (1..=3).filter_map(|pipe| flow_limits(record, pipe)).collect();
    parts.extend(contract_cold_water(record));
    let listed = Text::join(&parts, "; ");
    (!parts.is_empty()).then(|| text!("Settings when read: {}", "Настройки при чтении: {}", listed))
}

/// `None` for a pipe that is not in use.
fn flow_limits(record: InputRecord, pipe: u8) -> Option<Text> {
    record.number(&format!("V{pipe}"))?;
    let limit = |key| record.setting(&format!("pipe{pipe}.{key}")).number();
    let least = number::show_exact(limit("V_min")?);
    let most = number::show_exact(limit("V_max")?);
    let unit = Unit::CubicMetrePerHour.symbol();
    Some(text!("G{pipe} {} … {} {}", "G{pipe} {} … {} {}", least, most, unit))
}

/// `None` unless the record was made with the temperature that is set now.
fn contract_cold_water(record: InputRecord) -> Option<Text> {
    let contract = record.setting("tx").number()?;
    let recorded = record.number("tx")?;
    let is_chosen = record.setting("tx_use").code() == Some(CONTRACT_COLD_WATER);
    let was_used = is_chosen && (recorded - contract).abs() < SAME_TEMPERATURE;
    was_used.then(|| text!("contract tcw {} °C", "tхд = {} °C", number::show(contract, 2)))
}
