//! What can be changed without erasing the archives: the clock, the active database, cold water and the pulse input.

use super::driver::Meter;
use super::layout::*;
use super::settings::{self, PULSE_USES};
use super::write::broadcast_warning;
use super::{clock, clock_correction, conflicts, input_name};
use crate::device::map::Row;
use crate::device::read_back::{self, Found};
use crate::device::writing::{given, no_such_action};
use crate::device::{Capture, Error, Memory, Outcome, Result, clock_check, conflict};
use crate::link::Permit;
use crate::model::{
    Action, Editor, Field, Inputs, SecretForm, Text, Unit, Value, Verdict, name_of, t, text,
};
use std::ops::Range;

/// The service command for database 1. The next is for database 2.
const ACTIVATE_DATABASE: u16 = 7;
/// The numbers that [`PARAMETER`] takes. Cold water has one for each heat input.
const PULSE_USE: u16 = 1;
const COLD_WATER: u16 = 2;

/// What the actions show and depend on: the rules of switching, the heat inputs of both databases, the pulse input,
/// the address, the active database and the clock.
pub const STATE: [Range<u16>; 6] =
    [110..111, 215..233, 335..360, 2153..2154, SETTINGS_INFO, clock::REGISTERS];

const PASSWORD_FORM: SecretForm = SecretForm::Digits(5);

fn password() -> Field {
    Field::new("password", t("Password for switching databases", "Пароль смены БД"))
        .edited(Editor::Secret(PASSWORD_FORM))
}

fn database(memory: &Memory) -> Option<i64> {
    word(memory, ACTIVE_DATABASE).map(|word| i64::from(word & 0xFF))
}

fn cold_water_key(memory: &Memory, input: usize) -> Option<String> {
    Some(format!("db{}.tv{}.tx", database(memory)? + 1, input + 1))
}

fn shown(memory: &Memory, key: &str) -> Text {
    let show = |row: &Row| row.as_typed(&row.read(memory)).show_exactly(&row.field);
    settings::find(key).map(show).unwrap_or_default()
}

pub fn offered(capture: &Capture) -> Vec<Action> {
    let memory = &capture.memory;
    let mut all = Vec::from(clock_correction::offered(capture));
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
                .deed(text!("Make {} active", "Сделать активной {}", name))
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
        let which = t(
            "The document does not say which database takes it. The active one is read back.",
            "В документе не сказано, в какую БД попадёт значение. Проверяется активная.",
        );
        let present = cold_water_key(memory, input).zip(database(memory)).map(|(key, active)| {
            text!("{} in {}", "{} в {}", shown(memory, &key), name_of(DATABASES, active))
        });
        let degrees =
            Field::new("value", t("Temperature", "Температура")).with_unit(Unit::Celsius, 2);
        all.push(
            Action::new(
                format!("cold-water.{}", input + 1),
                topic,
                t("Set", "Задать"),
                consequence,
            )
            .deed(t("Set the cold water temperature", "Задать температуру холодной воды"))
            .warning(which)
            .grave()
            .asking([
                degrees.edited(Editor::Number { min: 0.0, max: 99.0, step: 0.01 }),
                password(),
            ])
            .now(present.unwrap_or_default()),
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
            .deed(t("Change the input's use", "Изменить назначение ДП"))
            .grave()
            .asking([Field::new("value", t("Use", "Назначение")).edited(Editor::Choice(PULSE_USES))])
            .now(shown(memory, "pulse.use")),
    );
    all.into_iter().map(|action| action.warnings(broadcast_warning(memory))).collect()
}

/// Five digits padded with spaces, and a zero.
fn password_bytes(inputs: &Inputs) -> Result<Vec<u8>> {
    let digits = inputs.text("password").map(str::trim);
    let digits = digits
        .filter(|digits| digits.len() <= 5 && digits.bytes().all(|byte| byte.is_ascii_digit()));
    Ok(format!("{:<5}\0", given(digits, &PASSWORD_FORM.describe())?).into_bytes())
}

pub fn parameter(number: u16, value: f64) -> Vec<u8> {
    [&number.to_le_bytes()[..], &(value as f32).to_le_bytes()].concat()
}

pub async fn act(meter: &Meter, id: &str, inputs: &Inputs, permit: &Permit) -> Result<Outcome> {
    let number = |key| given(inputs.number(key), &t("a number", "число"));
    let before = meter.capture.borrow().memory.clone();
    // `read` gives a value with its words, if the meter has given it.
    let found = async |meant: Value, read: &dyn Fn(&Memory) -> Option<(Value, Text)>| {
        meter.read_state().await?;
        let (value, words) = read(&meter.capture.borrow().memory).ok_or_else(not_given)?;
        Ok(Found::of(value, meant, read(&before).map(|(old, _)| old), words))
    };
    let unlocked = async |register: u16, bytes: &[u8]| -> Result<Result<()>> {
        let given = meter.put_secret(SELECTOR.start, &password_bytes(inputs)?, permit).await;
        let sent = if given.is_ok() { meter.put(register, bytes, permit).await } else { Ok(()) };
        meter.wipe_password().await;
        given.map(|()| sent)
    };
    match id {
        clock_check::ACTION => clock_correction::match_computer(meter, permit).await,
        clock_correction::SHIFT => {
            Ok(clock_correction::shift(meter, number("seconds")?, permit).await)
        }
        "database.1" | "database.2" => {
            let target = u16::from(id == "database.2");
            let sent = unlocked(COMMAND, &(ACTIVATE_DATABASE + target).to_le_bytes()).await?;
            let read = |memory: &Memory| {
                let active = database(memory)?;
                Some((Value::Code(active, DATABASES), name_of(DATABASES, active)))
            };
            Ok(read_back::judge(sent, found(Value::Code(target.into(), DATABASES), &read).await))
        }
        "cold-water.1" | "cold-water.2" => {
            let input = u16::from(id == "cold-water.2");
            let degrees = number("value")?;
            let sent = unlocked(PARAMETER, &parameter(COLD_WATER + input, degrees)).await?;
            let meant = Value::Number((degrees as f32).into());
            let read = |memory: &Memory| setting(memory, &cold_water_key(memory, input.into())?);
            let outcome = read_back::judge(sent, found(meant, &read).await);
            let after = &meter.capture.borrow().memory;
            Ok(change_in_idle_database(&before, after, input).unwrap_or(outcome))
        }
        "pulse" => {
            let code = number("value")?;
            check_pulse_use(&before, code)?;
            let sent = meter.put(PARAMETER, &parameter(PULSE_USE, code), permit).await;
            let read = |memory: &Memory| setting(memory, "pulse.use");
            Ok(read_back::judge(sent, found(Value::Code(code as i64, PULSE_USES), &read).await))
        }
        _ => Err(no_such_action()),
    }
}

/// The document does not say which database takes the cold water temperature.
fn change_in_idle_database(before: &Memory, after: &Memory, input: u16) -> Option<Outcome> {
    let idle = 1 - database(before)?;
    let key = format!("db{}.tv{}.tx", idle + 1, input + 1);
    let (old, _) = setting(before, &key)?;
    let (new, words) = setting(after, &key)?;
    let remark = text!(
        "{}, which is not the active database, now holds {}. Check both.",
        "Значение изменилось в неактивной базе, {}: теперь там {}. Проверьте обе.",
        name_of(DATABASES, idle),
        words
    );
    (new != old).then_some(Outcome(Verdict::Wrong, remark))
}

fn setting(memory: &Memory, key: &str) -> Option<(Value, Text)> {
    let value = settings::value(memory, key);
    (value != Value::Absent).then(|| (value, shown(memory, key)))
}

fn not_given() -> Error {
    Error::Unanswered(t(
        "The meter does not give the value to be read back.",
        "Прибор не выдаёт значение для контрольного чтения.",
    ))
}

fn check_pulse_use(before: &Memory, code: f64) -> Result<()> {
    let row = settings::find("pulse.use").ok_or_else(no_such_action)?;
    let mut after = before.clone();
    row.store(&mut after, code);
    conflict::check(std::slice::from_ref(row), before, &after, conflicts::all)
        .map_err(Error::Barred)
}
