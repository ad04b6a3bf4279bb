//! The seven resets: what each erases, and how the read-back shows it.

use super::driver::Meter;
use super::status::{self, COUNTED};
use super::{ABOUT, download, values};
use crate::device::error::if_served;
use crate::device::map::Row;
use crate::device::writing::{PAUSE, given, no_such_action, numeric_password, send};
use crate::device::{Error, Memory, Outcome, Result, present, read_back};
use crate::link::Permit;
use crate::model::{Action, Editor, Field, Group, Inputs, Reading, SecretForm, Text, Value, t};
use crate::protocol::modbus::Request;
use std::sync::LazyLock;

const PASSWORD_FORM: SecretForm = SecretForm::Number(u16::MAX as u32);

/// By their codes from 1: the id, the title, the deed and the consequence.
const RESETS: [(&str, Text, Text, Text); 7] = [
    (
        "energy",
        t("Energy", "Энергия"),
        t("Reset the energy", "Сбросить энергию"),
        t(
            "Erases the energy counters. Billing by them starts from zero.",
            "Стирает счётчики энергии. Учёт начнётся с нуля.",
        ),
    ),
    (
        "demand",
        t("Demand", "Спрос"),
        t("Reset the demand", "Сбросить максимумы нагрузки"),
        t("Erases the demand and its maxima.", "Стирает спрос и его максимумы."),
    ),
    (
        "extremes",
        t("Maxima and minima", "Максимумы и минимумы"),
        t("Reset the maxima and minima", "Сбросить максимумы и минимумы"),
        t("Erases the maxima and minima.", "Стирает максимумы и минимумы."),
    ),
    (
        "events",
        t("Events", "События"),
        t("Erase the events", "Стереть события"),
        t(
            "Erases events. The document does not say which: expect every event log and waveform to go.",
            "Стирает события. В документе не сказано какие: считайте, что пропадут все журналы и осциллограммы.",
        ),
    ),
    (
        "pulses",
        t("Pulse counts", "Импульсы"),
        t("Reset the pulse counts", "Сбросить счётчики импульсов"),
        t("Erases the inputs' pulse counts.", "Стирает счётчики импульсов на входах."),
    ),
    (
        "counter",
        t("Counter", "Счётчик"),
        t("Reset the counter", "Сбросить счётчик"),
        t(
            "Erases “the counter”. The document does not say which; probably the running times, but it may be the energy or the pulse counts.",
            "Стирает «счётчик». В документе не сказано какой; вероятно, время работы, но возможно, энергия или счётчики импульсов.",
        ),
    ),
    (
        "records",
        t("Records", "Записи"),
        t("Erase the records", "Стереть записи"),
        t(
            "Erases “the record”. The document does not say which: expect the data log and the waveforms to go.",
            "Стирает «запись». В документе не сказано какую: считайте, что пропадут запись данных и осциллограммы.",
        ),
    ),
];

/// The values that any reset erases, and that the journal therefore keeps.
pub static ERASED: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let groups = [values::energy(), values::extremes(), status::io(), status::device()].concat();
    let is_erased = |row: &&Row| RESETS.iter().any(|(id, ..)| erases(id, row.key()));
    let mut rows: Vec<Row> =
        groups.iter().flat_map(Group::items).filter(is_erased).cloned().collect();
    rows.sort_by_key(|row| row.at);
    rows
});

fn erases(reset: &str, key: &str) -> bool {
    match reset {
        "energy" => key.starts_with('E') || key.starts_with("tariff.all."),
        "demand" => key.starts_with("demand.max.all."),
        "extremes" => key.starts_with("max.all.") || key.starts_with("min.all."),
        "events" => key.strip_suffix(".count").is_some_and(|file| COUNTED.contains(&file)),
        "pulses" => key.ends_with(".pulses"),
        "counter" => {
            matches!(key, "running" | "loaded" | "EP+" | "EP-" | "DI1.pulses" | "DI2.pulses")
        }
        _ => false,
    }
}

/// Those of the erased values that surely fall at a reset, and never otherwise. Minima rise instead.
fn is_witness(reset: &str, key: &str) -> bool {
    match reset {
        "energy" => matches!(key, "EP+" | "EP-"),
        "demand" => key.starts_with("demand.max.all.I"),
        "extremes" => key.starts_with("max.all.U") || key.starts_with("min.all.U"),
        "counter" => key == "running",
        _ => erases(reset, key),
    }
}

fn old_readings(reset: &str, memory: &Memory) -> Text {
    let rows = ERASED.iter().filter(|row| erases(reset, row.key()));
    let readings = rows.map(|row| row.reading(memory));
    // The meter gives the counts of modules that it does not have as zeros.
    let is_idle_module = |Reading { field, cell }: &Reading| {
        field.key.starts_with('X') && matches!(cell.value, Value::Absent | Value::Number(0.0))
    };
    present::readings(&readings.filter(|one| !is_idle_module(one)).collect::<Vec<_>>())
}

pub fn offered(memory: &Memory) -> impl Iterator<Item = Action> {
    RESETS.into_iter().map(|(id, title, deed, consequence)| {
        let archives = ABOUT.archives.iter().map(|archive| archive.id).filter(|archive| match id {
            "events" => *archive != "log",
            "records" => !COUNTED.contains(archive),
            _ => false,
        });
        let present = old_readings(id, memory);
        // An event that came after the dialog opened would be erased unseen.
        let premise = if id == "events" { present.clone() } else { Text::default() };
        let password = Field::new("password", t("The meter's password", "Пароль прибора"))
            .edited(Editor::Secret(PASSWORD_FORM));
        Action::new(format!("reset.{id}"), t("Reset", "Сброс"), title, consequence)
            .deed(deed)
            .erasing(archives)
            .asking([password])
            .now_running(present, premise)
    })
}

pub async fn act(meter: &Meter, reset: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
    let place = RESETS.iter().position(|(id, ..)| *id == reset).ok_or_else(no_such_action)?;
    let password =
        numeric_password(inputs, "password").and_then(|number| u16::try_from(number).ok());
    let request = Request::Reset {
        password: given(password, &PASSWORD_FORM.describe())?,
        what: place as u8 + 1,
    };
    let before = amounts(meter, reset).await?;
    let sent = send(&meter.master.veiled(), request, permit).await;
    meter.master.link.clock().sleep(PAUSE).await;
    let has_fallen = |after: Vec<Option<f64>>| {
        let pairs = before.iter().zip(after).filter_map(|(before, after)| before.zip(after));
        pairs.map(|(before, after)| after - before).sum::<f64>() < 0.0
    };
    let shown = amounts(meter, reset).await.map(has_fallen);
    let was_empty = before.iter().all(|amount| *amount == Some(0.0));
    Ok(read_back::judge_erasure(sent, was_empty, shown))
}

/// What a reset makes smaller. Each is `None` if the meter does not give it.
async fn amounts(meter: &Meter, reset: &str) -> Result<Vec<Option<f64>>> {
    if reset == "records" {
        return match download::log_length(meter).await {
            Err(Error::Refused(_)) => Ok(vec![None]),
            length => Ok(vec![Some(length?.into())]),
        };
    }
    let rows: Vec<Row> =
        ERASED.iter().filter(|row| is_witness(reset, row.key())).cloned().collect();
    if_served(meter.read_rows(&rows).await)?;
    let amount = |row: &Row| {
        let number = row.read(&meter.capture.borrow().memory).number()?;
        Some(if row.key().starts_with("min.") { -number } else { number })
    };
    Ok(rows.iter().map(amount).collect())
}
