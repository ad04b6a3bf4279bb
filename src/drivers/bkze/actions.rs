//! What the relay can be told to do.

use super::doubt::{Doubt, is_spoilt};
use super::layout::*;
use super::pages::clocks;
use super::settings::{RUNNING, SPOILT, is_running};
use super::values;
use crate::device::map::NO_YES;
use crate::device::{Capture, Memory, clock_check, present};
use crate::model::{Action, Editor, Field, Page, Text, UnitSystem, t, text};

pub fn offered(capture: &Capture) -> Vec<Action> {
    let memory = &capture.memory;
    let via = Via::of(&capture.memory);
    let account = Page::read(&values::account(via, capture), memory);
    let shown = |key| account.value(key).show(&Field::default(), UnitSystem::Si);
    let bus_only = (via != Via::Bus).then(|| via.lacking());
    let mut actions = Vec::new();
    if Doubt::of(memory).is_some() {
        let topic = t("After a write that went wrong", "После неудачной записи");
        let other = t(
            "Writes the settings as they were before, in the other of the two layouts that the document allows, and reads them all back. If they match, later writes use that layout.",
            "Записывает прежние настройки в другом из двух форматов, которые допускает документ, и читает их обратно. При совпадении этот формат используется и дальше.",
        );
        let mut restore = Action::new(
            "rescue",
            topic.clone(),
            t("Restore the backup with the other layout", "Восстановить копию в другом формате"),
            other,
        );
        if !is_spoilt(memory) {
            restore = restore.warning(t(
                "The relay still holds its old settings: it ignored the frame, or the frame was lost. Try the write itself once more first, since the other layout may shift settings that are sound.",
                "В блоке прежние настройки: он не принял пакет, или пакет потерян. Сначала повторите саму запись: другой формат может сдвинуть исправные настройки.",
            ));
        }
        actions.push(Action {
            is_remedy: true,
            settles_settings: true,
            ..restore.grave().barred(is_running(memory).then_some(RUNNING))
        });
        let keep = t(
            "Sends nothing, and stops the warning. Do this only after checking every setting.",
            "Ничего не отправляет и снимает предупреждение. Делайте это, только проверив все настройки.",
        );
        let title = t("Keep the present settings", "Оставить нынешние настройки");
        let accept = Action::new("accept", topic, title, keep).grave();
        actions.push(Action { settles_settings: true, ..accept });
    }
    actions.push(reset_trip(memory).barred(is_spoilt(memory).then_some(SPOILT)));

    let set = t(
        "Sets the relay's clock to this computer's. Its calibration is kept.",
        "Ставит часы блока по этому компьютеру. Калибровка хода сохраняется.",
    );
    let all = t(
        "Sets the clock of EVERY ELPBUS device on the line to this computer's.",
        "Ставит по этому компьютеру часы ВСЕХ устройств ELPBUS на линии.",
    );
    let automatic =
        Field::new("seasons", t("Change to summer time by itself", "Автоперевод на летнее время"))
            .edited(Editor::Choice(NO_YES));
    let erase = t(
        "Erases the motor hours, the energy and the counts of starts and trips.",
        "Стирает моточасы, энергию и счётчики включений и срабатываний.",
    );
    let reserved = t(
        "The command's reserved byte stands where one relay's command has the clock's calibration. This relay's is sent, and other relays may take it as theirs. Only this relay is read back.",
        "Резервный байт команды стоит там, где в команде одному блоку идёт калибровка хода часов. Отправляется калибровка этого блока, и другие блоки могут принять её как свою. Проверяется только этот блок.",
    );
    let log_too = t(
        "The document does not say whether the log goes with them.",
        "В документе не сказано, сотрётся ли вместе с ними протокол работы.",
    );
    let erased = ["energy", "hours", "starts", "trips", "since"];
    let counts = account.readings().filter(|reading| erased.contains(&&*reading.field.key));
    let counts = present::readings(&counts.cloned().collect::<Vec<_>>());
    let seasons = text!("{}: summer time", "{}: летнее время", clock_check::TOPIC);
    actions.extend([
        clock_check::action(set.clone(), clocks(memory)),
        Action::new(
            "clocks",
            clock_check::TOPIC,
            t("Set all on the line", "Установить всем на линии"),
            all,
        )
        .deed(t("Set every clock on the line", "Установить часы всем на линии"))
        .warning(reserved)
        .grave()
        .barred(bus_only.clone()),
        Action::new("seasons", seasons, t("Change", "Изменить"), set)
            .deed(t("Set summer time and the clock", "Задать автоперевод и установить часы"))
            .asking([automatic])
            .now(shown("seasons"))
            .barred(bus_only.clone()),
        Action::new("account", t("Account", "Учётная запись"), t("Clear", "Обнулить"), erase)
            .deed(t("Clear the counters", "Обнулить счётчики"))
            .warning(log_too)
            .erasing([super::log::ID])
            // A trip that came after the dialog opened would be erased unseen.
            .now_running(counts, shown("trips"))
            .barred(bus_only),
    ]);
    actions
}

/// It shows all that forbids a start. A reset clears only the trips, so only they must stay as shown.
fn reset_trip(memory: &Memory) -> Action {
    let states = values::states(Via::of(memory));
    let tripped = states[1].read(memory).show(&states[1].field, UnitSystem::Si);
    let bans = states.iter().filter(|row| matches!(row.key(), "low_insulation" | "bad_voltage"));
    let bans = bans.filter(|row| row.read(memory).code() == Some(1)).map(|row| &row.field.name);
    let present = Text::join([&tripped].into_iter().chain(bans), ". ");
    let start = t(
        "Clears the trip. The motor may start at once.",
        "Сбрасывает защиту. Двигатель может сразу запуститься.",
    );
    Action::new("reset", t("Trip", "Защита"), t("Reset", "Сбросить"), start)
        .deed(t("Reset the trip", "Сбросить защиту"))
        .grave()
        .now_running(present, tripped)
}
