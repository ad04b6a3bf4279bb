//! Relays, resets and the modules' passwords.

use super::driver::Meter;
use super::network::{SECRETS, write_ascii};
use super::outputs::{REMOTE, mode, pulse};
use super::pages::ROWS;
use super::status::{COUNTED, RELAYS, closed_relays};
use super::{ABOUT, download};
use crate::device::error::accepted;
use crate::device::map::Row;
use crate::device::writing::{
    PAUSE, given, has_switched, no_such_action, numeric_password, output_number, send,
};
use crate::device::{Error, Memory, Outcome, Result};
use crate::link::Permit;
use crate::model::{Action, Editor, Field, Inputs, SecretForm, Text, name_of, number, t, text};
use crate::protocol::modbus::Request;

/// The document disagrees with itself on the coils past these.
const SWITCHABLE: u16 = 4;
const PASSWORD_FORM: SecretForm = SecretForm::Number(u16::MAX as u32);

/// By their codes from 1.
const RESETS: [(&str, Text, Text); 7] = [
    (
        "energy",
        t("Energy", "Энергия"),
        t(
            "Erases the energy counters. Billing by them starts from zero.",
            "Стирает счётчики энергии. Учёт начнётся с нуля.",
        ),
    ),
    (
        "demand",
        t("Demand", "Спрос"),
        t("Erases the demand and its maxima.", "Стирает спрос и его максимумы."),
    ),
    (
        "extremes",
        t("Maxima and minima", "Максимумы и минимумы"),
        t("Erases the maxima and minima.", "Стирает максимумы и минимумы."),
    ),
    (
        "events",
        t("Events", "События"),
        t(
            "Erases events. The document does not say which: expect every event log and waveform to go.",
            "Стирает события. В документе не сказано какие: считайте, что пропадут все журналы и осциллограммы.",
        ),
    ),
    (
        "pulses",
        t("Pulse counts", "Импульсы"),
        t("Erases the inputs' pulse counts.", "Стирает счётчики импульсов на входах."),
    ),
    (
        "counter",
        t("Counter", "Счётчик"),
        t(
            "Erases “the counter”. The document does not say which; probably the running times.",
            "Стирает «счётчик». В документе не сказано какой; вероятно, время работы.",
        ),
    ),
    (
        "records",
        t("Records", "Записи"),
        t(
            "Erases “the record”. The document does not say which: expect the data log and the waveforms to go.",
            "Стирает «запись». В документе не сказано какую: считайте, что пропадут запись данных и осциллограммы.",
        ),
    ),
];

/// What the offered actions depend on.
pub fn state() -> Vec<Row> {
    (0..SWITCHABLE).flat_map(|relay| [mode(relay), pulse(relay)]).chain([closed_relays()]).collect()
}

pub fn offered(memory: &Memory) -> Vec<Action> {
    let closed = closed_relays().read(memory);
    let not_remote = |relay: u16| {
        let name = name_of(&RELAYS, relay.into());
        (mode(relay).read(memory).code() != Some(REMOTE)).then(|| {
            text!(
                "{} is not set to remote control.",
                "{} не в режиме дистанционного управления.",
                name
            )
        })
    };
    let switches = t(
        "The relay switches whatever is wired to it.",
        "Реле переключит всё, что к нему подключено.",
    );
    let mut actions = Vec::new();
    for relay in 0..SWITCHABLE {
        let name = text!("Relay {}", "Реле {}", name_of(&RELAYS, relay.into()));
        let present = closed.code().map_or(Text::default(), |bits| {
            if bits >> relay & 1 == 1 {
                t("closed", "замкнуто")
            } else {
                t("open", "разомкнуто")
            }
        });
        for (verb, title) in [("close", t("Close", "Замкнуть")), ("open", t("Open", "Разомкнуть"))]
        {
            let mut action =
                Action::new(format!("{verb}.{relay}"), name.clone(), title, switches.clone())
                    .grave();
            let pulse = pulse(relay)
                .read(memory)
                .number()
                .filter(|seconds| *seconds > 0.0 && verb == "close");
            action.conditions.consequences.extend(pulse.map(|seconds| {
                text!(
                    "It opens again by itself after {} s.",
                    "Через {} с оно разомкнётся само.",
                    number::show_exact(seconds)
                )
            }));
            actions.push(action.now(present.clone()).barred(not_remote(relay)));
        }
    }
    let both = Field::new(
        "closed",
        t("Close these, and open the other", "Замкнуть отмеченные, остальные разомкнуть"),
    )
    .edited(Editor::Flags(&RELAYS[..2]));
    let together = Action::new(
        "switch",
        t("Relays DO1 and DO2", "Реле DO1 и DO2"),
        t("Switch together", "Переключить вместе"),
        switches,
    );
    actions.push(together.grave().asking([both]).barred(not_remote(0)).barred(not_remote(1)));
    let secret = |name: Text, form| Field::new("password", name).edited(Editor::Secret(form));
    for (id, title, consequence) in RESETS {
        let erased = ABOUT.archives.iter().map(|archive| archive.id).filter(|archive| match id {
            "events" => *archive != "log",
            "records" => !COUNTED.contains(archive),
            _ => false,
        });
        let action = Action::new(format!("reset.{id}"), t("Reset", "Сброс"), title, consequence)
            .erasing(erased);
        actions.push(
            action.asking([secret(t("The meter's password", "Пароль прибора"), PASSWORD_FORM)]),
        );
    }
    for (id, registers, title) in SECRETS {
        let length = 2 * registers.len();
        let lost = t(
            "With a wrong password the module loses its network.",
            "С неверным паролем модуль потеряет сеть.",
        );
        let input = secret(title.clone(), SecretForm::Characters(length));
        actions.push(
            Action::new(
                format!("secret.{id}"),
                t("Set a module's password", "Задать пароль модуля"),
                title,
                lost,
            )
            .asking([input]),
        );
    }
    actions
}

pub async fn act(meter: &Meter, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
    match id.split_once('.').unwrap_or((id, "")) {
        (verb @ ("close" | "open"), relay) => {
            let coil = output_number(relay, SWITCHABLE as u8)?.into();
            let on = verb == "close";
            Ok(switch(
                meter,
                Request::WriteCoil { coil, on },
                1 << coil,
                i64::from(on) << coil,
                permit,
            )
            .await)
        }
        ("switch", _) => {
            let bits = inputs.number("closed").ok_or_else(no_such_action)? as i64;
            let request =
                Request::WriteCoils { start: 0, states: vec![bits & 1 != 0, bits & 2 != 0] };
            Ok(switch(meter, request, 0b11, bits, permit).await)
        }
        ("reset", what) => {
            let code = RESETS.iter().position(|(id, ..)| *id == what).ok_or_else(no_such_action)?
                as u8
                + 1;
            let password =
                numeric_password(inputs, "password").and_then(|number| u16::try_from(number).ok());
            let request = Request::Reset {
                password: given(password, &PASSWORD_FORM.describe())?,
                what: code,
            };
            let before = amount(meter, what).await?;
            let sent = send(&meter.master.veiled(), request, permit).await;
            meter.master.link.clock().sleep(PAUSE).await;
            let is_less = |after: Option<f64>| {
                after
                    .zip(before)
                    .is_some_and(|(after, before)| after < before || (after == 0.0 && sent.is_ok()))
            };
            let shown = amount(meter, what).await.map(is_less);
            Ok(Outcome::judge(sent, shown))
        }
        ("secret", which) => {
            let (_, registers, _) =
                SECRETS.into_iter().find(|(id, ..)| *id == which).ok_or_else(no_such_action)?;
            let master = meter.master.veiled();
            let start = registers.start;
            let mut data = vec![0; 2 * registers.len()];
            write_ascii(inputs.text("password").unwrap_or_default(), &mut data).map_err(
                |reason| Error::Barred(text!("The password: {}.", "Пароль: {}.", reason)),
            )?;
            let sent =
                send(&master, Request::WriteRegisters { start, data: data.clone() }, permit).await;
            let shown = async {
                let request = Request::ReadHolding { start, count: registers.len() as u16 };
                Ok(accepted(master.exceptions, master.read(request).await?)? == data)
            }
            .await;
            Ok(Outcome::judge(sent, shown))
        }
        _ => Err(no_such_action()),
    }
}

async fn switch(
    meter: &Meter,
    request: Request,
    mask: i64,
    wanted: i64,
    permit: &Permit,
) -> Outcome {
    let sent = send(&meter.master, request, permit).await;
    let shows = async || {
        meter.read_rows(&[closed_relays()]).await?;
        Ok(closed_relays()
            .read(&meter.capture.borrow().memory)
            .code()
            .is_some_and(|bits| bits & mask == wanted))
    };
    Outcome::judge(sent, has_switched(&meter.master.link, shows).await)
}

/// Something that a reset makes smaller, if the meter gives it.
async fn amount(meter: &Meter, what: &str) -> Result<Option<f64>> {
    let is_counted = |key: &str| match what {
        "energy" => matches!(key, "EP+" | "EP-"),
        "demand" => key.starts_with("demand.max.all.I"),
        "extremes" => key.starts_with("max.all.U") || key.starts_with("min.all.U"),
        "events" => key.strip_suffix(".count").is_some_and(|file| COUNTED.contains(&file)),
        "pulses" => key.ends_with(".pulses"),
        _ => key == "running",
    };
    let rows: Vec<Row> = ROWS.iter().filter(|row| is_counted(row.key())).cloned().collect();
    let measure = async {
        if what == "records" {
            return Ok(download::log_length(meter).await?.into());
        }
        meter.read_rows(&rows).await?;
        let signed = |row: &Row| {
            Some(
                row.read(&meter.capture.borrow().memory).number()?
                    * if row.key().starts_with("min.") { -1.0 } else { 1.0 },
            )
        };
        Ok(rows.iter().filter_map(signed).sum())
    };
    match measure.await {
        Err(Error::Refused(_)) => Ok(None),
        other => other.map(Some),
    }
}
