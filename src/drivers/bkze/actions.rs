//! What the relay can be told to do.

use super::doubt::{Doubt, is_spoilt};
use super::layout::*;
use super::pages::drift_of;
use super::settings::{RUNNING, SPOILT, is_running};
use super::values;
use crate::device::Capture;
use crate::device::map::NO_YES;
use crate::model::{Action, Editor, Field, Page, Text, UnitSystem, t, text, time};

/// Begins the journal's line for each action that sets the clock.
pub const CLOCK_TOPIC: Text = t("Clock", "Часы");

pub fn offered(capture: &Capture) -> Vec<Action> {
    let memory = &capture.memory;
    let via = Via::of(&capture.memory);
    let account = Page::read(&values::account(via, capture), memory);
    let shown = |key| account.value(key).show(&Field::default(), UnitSystem::Si);
    let bus_only = (via != Via::Bus).then(|| via.lacking());
    let tripped = &values::states(via)[1];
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
    let start = t(
        "Clears the trip. The motor may start at once.",
        "Сбрасывает защиту. Двигатель может сразу запуститься.",
    );
    let present = tripped.read(memory).show(&tripped.field, UnitSystem::Si);
    let reset = Action::new("reset", t("Trip", "Защита"), t("Reset", "Сбросить"), start);
    actions.push(reset.grave().now(present).barred(is_spoilt(memory).then_some(SPOILT)));

    let topic = CLOCK_TOPIC;
    let present = drift_of(memory).map_or(Text::default(), |drift| match drift {
        -1.0..=1.0 => t("right", "идут верно"),
        ..0.0 => text!("{} behind", "отстают на {}", time::show_span(drift)),
        _ => text!("{} ahead", "спешат на {}", time::show_span(drift)),
    });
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
    actions.extend([
        Action::new("clock", topic.clone(), t("Set", "Установить"), set.clone()).now(present),
        Action::new("seasons", topic.clone(), t("Summer time", "Летнее время"), set)
            .asking([automatic])
            .now(shown("seasons"))
            .barred(bus_only.clone()),
        Action::new("clocks", topic, t("Set all on the line", "Установить всем на линии"), all)
            .grave()
            .barred(bus_only.clone()),
        Action::new("account", t("Account", "Учётная запись"), t("Clear", "Обнулить"), erase)
            .erasing([super::log::ID])
            .now(text!(
                "starts: {}, trips: {}",
                "включений: {}, срабатываний: {}",
                shown("starts"),
                shown("trips")
            ))
            .barred(bus_only),
    ]);
    actions
}
