//! What can be changed without erasing the archives: the clock, the active database, cold water and the pulse input.

use super::driver::Meter;
use super::layout::*;
use super::settings::{self, PULSE_USES};
use super::{clock, input_name};
use crate::device::writing::{given, no_such_action};
use crate::device::{Capture, Error, Memory, Outcome, Result};
use crate::link::Permit;
use crate::model::{
    Action, Editor, Field, Inputs, Precision, SecretForm, Text, Unit, Value, Verdict, Written,
    name_of, t, text, time,
};
use std::ops::Range;

/// The service command for database 1. The next is for database 2.
const ACTIVATE_DATABASE: u16 = 7;
/// The numbers that [`PARAMETER`] takes. Cold water has one for each heat input.
const CLOCK_CORRECTION: u16 = 0;
const PULSE_USE: u16 = 1;
const COLD_WATER: u16 = 2;

/// What the actions show and depend on: the rules of switching, the heat inputs of both databases, the pulse input,
/// the address, the active database and the clock.
pub const STATE: [Range<u16>; 6] =
    [110..111, 215..233, 335..356, 2153..2154, SETTINGS_INFO, clock::REGISTERS];

const PASSWORD_FORM: SecretForm = SecretForm::Digits(5);

fn password() -> Field {
    Field::new("password", t("Password for switching databases", "Пароль смены БД"))
        .edited(Editor::Secret(PASSWORD_FORM))
}

fn database(memory: &Memory) -> Option<i64> {
    word(memory, ACTIVE_DATABASE).map(|word| i64::from(word & 0xFF))
}

fn cold_water_key(memory: &Memory, input: usize) -> String {
    format!("db{}.tv{}.tx", database(memory).unwrap_or(0) + 1, input + 1)
}

fn shown(memory: &Memory, key: &str) -> Text {
    settings::find(key).map(|row| row.read(memory).show_exactly(&row.field)).unwrap_or_default()
}

pub fn offered(capture: &Capture) -> Vec<Action> {
    let memory = &capture.memory;
    let seconds = Field::new(
        "seconds",
        t("Correction (positive moves the clock forward)", "Поправка (плюс — вперёд)"),
    );
    let delay = t(
        "The meter applies it at once between hh:20 and hh:40 by its own clock, otherwise at the next hh:20. It is \
         relative: sent twice, it may move the clock twice.",
        "Прибор выполнит её сразу, если на его часах от чч:20 до чч:40, иначе — в ближайшие чч:20. Поправка \
         относительная: отправленная дважды, она может дважды сдвинуть часы.",
    );
    let mut all = vec![
        Action::new("clock", t("Clock", "Часы"), t("Correct", "Скорректировать"), delay)
            .asking([seconds.with_unit(Unit::Second, 0).edited(Editor::whole(-900.0, 900.0))])
            .now(clock::Reading::of(capture).map(clock::Reading::describe).unwrap_or_default()),
    ];
    let is_waiting = |line: &&Written| {
        let age =
            capture.clocks.map_or(0.0, |[_, now]| time::seconds(now) - time::seconds(line.time));
        line.what.en().starts_with("Clock") && line.verdict == Verdict::Unknown && age < 3600.0
    };
    if let Some(line) = capture.journal.iter().rfind(is_waiting) {
        let at = time::show_clock(line.time, Precision::Minute);
        all[0].conditions.consequences.insert(
            0,
            text!(
                "A correction was already sent at {at}, and may still be waiting. {}.",
                "В {at} поправка уже отправлена и, возможно, ещё ждёт выполнения. {}.",
                line.new
            ),
        );
    }
    let is_off = |key| settings::value(memory, key).code() == Some(0);
    for target in 0..2 {
        let name = name_of(DATABASES, target);
        let consequence = text!(
            "Heat is counted by the scheme and formula of {} from now on. The meter logs it.",
            "Далее тепло считается по схеме и формуле {}. Прибор запишет это в архив событий.",
            name
        );
        let id = format!("database.{}", target + 1);
        let title = text!("Switch to {}", "Перейти на {}", name);
        all.push(
            Action::new(id, t("Active database", "Активная БД"), title, consequence)
                .grave()
                .asking([password()])
                .now(database(memory).map(|active| name_of(DATABASES, active)).unwrap_or_default())
                .barred(
                    (database(memory) == Some(target))
                        .then_some(t("It is active already.", "Эта БД уже активна.")),
                )
                .barred((target == 1 && is_off("use_db2")).then_some(t(
                    "The settings say that database 2 is not used.",
                    "По настройкам БД2 не используется.",
                )))
                .barred(is_off("switch_by_network").then_some(t(
                    "The settings forbid switching over the network.",
                    "Настройки запрещают переключение по сети.",
                ))),
        );
    }
    for input in 0..2 {
        let topic =
            text!("{}: contract cold water temperature", "{}: договорная tх", input_name(input));
        let consequence = t(
            "It changes the heat that is counted from now on. The archives are kept.",
            "Изменится тепло, которое считается далее. Архивы сохраняются.",
        );
        let degrees =
            Field::new("value", t("Temperature", "Температура")).with_unit(Unit::Celsius, 2);
        all.push(
            Action::new(
                format!("cold-water.{}", input + 1),
                topic,
                t("Set", "Задать"),
                consequence,
            )
            .grave()
            .asking([
                degrees.edited(Editor::Number { min: 0.0, max: 99.0, step: 0.01 }),
                password(),
            ])
            .now(shown(memory, &cold_water_key(memory, input))),
        );
    }
    let consequence = t(
        "Flow meters whose power is watched through this input are watched only while it monitors the mains.",
        "Питание расходомеров контролируется через этот вход, только пока он назначен на контроль сети.",
    );
    all.push(
        Action::new("pulse", t("Use of the pulse input", "Назначение ДП"), t("Change", "Изменить"), consequence)
            .warning(text!("The setting that is the pulse weight when counting, and the confirmation time of an alarm, stays at {}.",
"Параметр, который при счёте служит весом импульса, а при сигнализации — временем подтверждения, останется равным {}.", shown(memory, "pulse.weight")))
.grave()
.asking([Field::new("value", t("Use", "Назначение")).edited(Editor::Choice(PULSE_USES))])
            .now(shown(memory, "pulse.use")),
    );
    all
}

/// Five digits padded with spaces, and a zero.
fn password_bytes(inputs: &Inputs) -> Result<Vec<u8>> {
    let digits = inputs.text("password").map(str::trim);
    let digits = digits
        .filter(|digits| digits.len() <= 5 && digits.bytes().all(|byte| byte.is_ascii_digit()));
    Ok(format!("{:<5}\0", given(digits, &PASSWORD_FORM.describe())?).into_bytes())
}

fn parameter(number: u16, value: f64) -> Vec<u8> {
    [&number.to_le_bytes()[..], &(value as f32).to_le_bytes()].concat()
}

pub async fn act(meter: &Meter, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
    let number = |key| given(inputs.number(key), &t("a number", "число"));
    let shows = async |test: &dyn Fn(&Memory) -> bool| {
        meter.read_state().await?;
        Ok(test(&meter.capture.borrow().memory))
    };
    let unlocked = async |register: u16, bytes: &[u8]| -> Result<Result<()>> {
        let given = meter.put_secret(SELECTOR.start, &password_bytes(inputs)?, permit).await;
        let sent = if given.is_ok() { meter.put(register, bytes, permit).await } else { Ok(()) };
        meter.wipe_password().await;
        given.map(|()| sent)
    };
    match id {
        "clock" => correct_clock(meter, number("seconds")?, permit).await,
        "database.1" | "database.2" => {
            let target = u16::from(id == "database.2");
            let sent = unlocked(COMMAND, &(ACTIVATE_DATABASE + target).to_le_bytes()).await?;
            Ok(Outcome::judge(sent, shows(&|memory| database(memory) == Some(target.into())).await))
        }
        "cold-water.1" | "cold-water.2" => {
            let input = u16::from(id == "cold-water.2");
            let degrees = number("value")?;
            let sent = unlocked(PARAMETER, &parameter(COLD_WATER + input, degrees)).await?;
            let meant = Value::Number((degrees as f32).into());
            let holds = |memory: &Memory| {
                settings::value(memory, &cold_water_key(memory, input.into())) == meant
            };
            Ok(Outcome::judge(sent, shows(&holds).await))
        }
        "pulse" => {
            let code = number("value")?;
            if code == settings::ALARM as f64 {
                super::write::check_alarm_time(&meter.capture.borrow().memory)
                    .map_err(Error::Barred)?;
            }
            let sent = meter.put(PARAMETER, &parameter(PULSE_USE, code), permit).await;
            let holds =
                |memory: &Memory| settings::value(memory, "pulse.use").code() == Some(code as i64);
            Ok(Outcome::judge(sent, shows(&holds).await))
        }
        _ => Err(no_such_action()),
    }
}

async fn correct_clock(meter: &Meter, seconds: f64, permit: &Permit) -> Result<Outcome> {
    let reading = || clock::Reading::of(&meter.capture.borrow());
    let before = reading();
    let sent = meter.put(PARAMETER, &parameter(CLOCK_CORRECTION, seconds), permit).await;
    let shown = meter.read_state().await.map(|()| {
        // Both readings are in whole seconds, so a very small correction cannot be told from none.
        let moved = before.zip(reading()).map(|(before, after)| after.drift() - before.drift());
        moved.is_some_and(|moved| (moved - seconds).abs() <= 1.5 && moved.abs() > 1.5)
    });
    let deferred = before.is_some_and(|before| !(20..40).contains(&before.meter.minute()));
    let excuse = t(
        "The meter took it, and applies it at the next hh:20 by its clock. Check then; do not send it again.",
        "Прибор принял поправку и выполнит её в ближайшие чч:20 по своим часам. Проверьте тогда; не повторяйте.",
    );
    Ok(Outcome::judge_excused(sent, shown, deferred.then_some(excuse)))
}
