//! Relays, resets and the modules' passwords.

use super::driver::Meter;
use super::network::{SECRETS, WIFI_DOUBT, write_ascii};
use super::outputs::{REMOTE, TIME_STEP, mode, pulse};
use super::resets;
use super::status::{RELAYS, closed_relays};
use crate::device::error::accepted;
use crate::device::map::Row;
use crate::device::writing::{has_switched, no_such_action, output_number, send};
use crate::device::{Error, Memory, Outcome, Result};
use crate::link::Permit;
use crate::model::{
    Action, Editor, Field, Inputs, SecretForm, Text, Value, Verdict, name_of, number, t, text,
};
use crate::protocol::modbus::Request;

/// The document disagrees with itself on the coils past these.
const SWITCHABLE: u16 = 4;
/// The meter's own relays. The rest are those of modules.
const OWN: u16 = 2;

/// What the offered actions show and depend on.
pub fn state() -> Vec<Row> {
    let relays = (0..SWITCHABLE).flat_map(|relay| [mode(relay), pulse(relay)]);
    relays.chain([closed_relays()]).chain(resets::ERASED.iter().cloned()).collect()
}

fn position(relay: u16, memory: &Memory) -> Text {
    match closed_relays().read(memory).code() {
        Some(bits) if bits >> relay & 1 == 1 => t("closed", "замкнуто"),
        Some(_) => t("open", "разомкнуто"),
        None => t("not read", "не прочитано"),
    }
}

/// What is to be said of a relay that is closed only for a time.
fn pulse_warnings(relay: u16, memory: &Memory) -> Vec<Text> {
    let seconds = pulse(relay).read(memory).number().filter(|seconds| *seconds > 0.0);
    let opens = |seconds| {
        let name = name_of(&RELAYS, relay.into());
        let seconds = number::show_exact(seconds);
        text!(
            "{} opens again by itself after {} s.",
            "{} разомкнётся само через {} с.",
            name,
            seconds
        )
    };
    seconds.map_or(Vec::new(), |seconds| vec![opens(seconds), TIME_STEP])
}

pub fn offered(memory: &Memory) -> Vec<Action> {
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
    let which_coil = t(
        "The document gives the meter 2, 4 and 10 coils. The third and fourth are taken as the relays of module X1.",
        "В документе у прибора указано и 2, и 4, и 10 катушек. Третья и четвёртая приняты за реле модуля X1.",
    );
    let mut actions = Vec::new();
    for relay in 0..SWITCHABLE {
        let name = name_of(&RELAYS, relay.into());
        let topic = text!("Relay {}", "Реле {}", name);
        let action = |verb: &str, title| {
            Action::new(format!("{verb}.{relay}"), topic.clone(), title, switches.clone())
        };
        let close = action("close", t("Close", "Замкнуть"))
            .deed(text!("Close {}", "Замкнуть {}", name))
            .warnings(pulse_warnings(relay, memory));
        let open =
            action("open", t("Open", "Разомкнуть")).deed(text!("Open {}", "Разомкнуть {}", name));
        actions.extend([close, open].map(|action| {
            action
                .warnings((relay >= OWN).then(|| which_coil.clone()))
                .grave()
                .now(position(relay, memory))
                .barred(not_remote(relay))
        }));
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
    let positions = [0, 1].map(|relay| position(relay, memory));
    let pulses = (0..OWN).filter_map(|relay| pulse_warnings(relay, memory).into_iter().next());
    actions.push(
        together
            .deed(t("Switch DO1 and DO2", "Переключить DO1 и DO2"))
            .warnings(pulses)
            .grave()
            .asking([both])
            .now(text!("DO1 {}, DO2 {}", "DO1 {}, DO2 {}", positions[0], positions[1]))
            .barred(not_remote(0))
            .barred(not_remote(1)),
    );
    actions.extend(resets::offered(memory));
    for (id, registers, title) in SECRETS {
        let length = 2 * registers.len();
        let lost = t(
            "With a wrong password the module loses its network.",
            "С неверным паролем модуль потеряет сеть.",
        );
        let form = SecretForm::Characters(length);
        let input = Field::new("password", title.clone()).edited(Editor::Secret(form));
        let deed = text!("Set the {}", "Задать: {}", title);
        actions.push(
            Action::new(
                format!("secret.{id}"),
                t("Set a module's password", "Задать пароль модуля"),
                title,
                lost,
            )
            .deed(deed)
            .warnings(matches!(id, "wep" | "wpa").then_some(WIFI_DOUBT))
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
        ("reset", what) => resets::act(meter, what, inputs, permit).await,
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
    let closed = || closed_relays().read(&meter.capture.borrow().memory).code();
    let before = closed();
    let sent = send(&meter.master, request, permit).await;
    let shows = async || {
        meter.read_rows(&[closed_relays()]).await?;
        Ok(closed().is_some_and(|bits| bits & mask == wanted))
    };
    let shown = has_switched(&meter.master.link, shows).await;
    // A relay that gives a pulse may have opened again, so only one that has closed unasked is surely wrong.
    let unasked = before.zip(closed()).map_or(0, |(before, now)| now & !before & !wanted);
    if shown == Ok(false) && unasked != 0 {
        let relays = Text::join(&Value::Flags(unasked as u32, &RELAYS).raised(), ", ");
        let remark = text!("Another relay has closed: {}.", "Замкнулось другое реле: {}.", relays);
        return Outcome(Verdict::Wrong, remark);
    }
    Outcome::judge(sent, shown)
}
