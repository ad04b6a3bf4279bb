//! What the device can be told to do, over either protocol.

use super::journals::{Journal, held};
use super::layout::*;
use super::pages::lacking;
use super::settings::{counter_password, password};
use super::status::errors;
use super::values::{counters, latched, running};
use super::{clock, outputs};
use crate::device::map::Row;
use crate::device::{Capture, Memory, clock_check, present};
use crate::model::{Action, Editor, Field, Reading, Text, UnitSystem, names, t, text};

pub fn offered(capture: &Capture) -> Vec<Action> {
    let memory = &capture.memory;
    let via = Via::of(memory);
    // Over IEC 101 the rows of FT3 have nothing to show.
    let only_ft3 = |action: Action| match via {
        Via::Ft3 => action,
        Via::Iec => action.now(Text::default()).barred(Some(lacking(via))),
    };
    let mut actions = outputs::single(memory);
    if via == Via::Iec {
        actions.extend(outputs::double(memory));
    }
    actions.extend([set_clock(capture), only_ft3(synchronise())]);
    actions.extend(profile(memory));
    actions.extend(resets(memory).map(only_ft3));
    actions.extend(Journal::ALL.map(|journal| only_ft3(clear(journal, memory))));
    actions.extend(others(memory).map(only_ft3));
    actions
}

fn shown(row: &Row, memory: &Memory) -> Text {
    cell(row, memory).value.show(&row.field, UnitSystem::Si)
}

fn set_clock(capture: &Capture) -> Action {
    let jump = t(
        "Sets the device's clock to this computer's. Records from now on carry the new time.",
        "Ставит часы прибора по этому компьютеру. Новые записи получат новое время.",
    );
    let unreadable = t(
        "IEC 101 cannot read the clock back, so the result will be “unknown”.",
        "По МЭК 101 часы не прочитать, поэтому результат будет «неизвестно».",
    );
    clock_check::action(jump, clock::compared(capture))
        .warnings(Via::of(&capture.memory).pick(None, Some(unreadable)))
}

fn synchronise() -> Action {
    let round = t(
        "Waits for this computer's next whole minute, then makes EVERY device on the line round its clock to the nearest minute.",
        "Ждёт начала минуты по этому компьютеру, затем ВСЕ приборы на линии округляют часы до ближайшей минуты.",
    );
    let title = t("Synchronise all on the line", "Синхронизировать все на линии");
    Action::new("synchronise", clock_check::TOPIC, title, round)
        .deed(t("Synchronise every clock on the line", "Синхронизировать часы всех приборов"))
        .grave()
}

fn profile(memory: &Memory) -> [Action; 2] {
    let via = Via::of(memory);
    let action = |id, title, consequence| {
        Action::new(id, t("Profile is being recorded", "Идёт запись профиля"), title, consequence)
            .now(shown(&running(via), memory))
    };
    let starts = t("Starts the profile.", "Запускает запись профиля.");
    let mut start = action("profile.start", t("Start", "Запустить"), starts)
        .deed(t("Start the profile", "Запустить профиль"));
    let counts_seconds = via == Via::Ft3 && memory.get(PROFILE + 4, 2) == Some(vec![1, 0]);
    if !counts_seconds {
        let erases =
            t("Starting may erase the profile journal.", "Запуск может стереть журнал профилей.");
        start = start.warning(erases).erasing(["profile"]);
    }
    let stops = t(
        "Stops the profile. Its records stay.",
        "Останавливает запись профиля. Записи сохраняются.",
    );
    let stop = action("profile.stop", t("Stop", "Остановить"), stops)
        .deed(t("Stop the profile", "Остановить профиль"));
    [start, stop]
}

const NO_REFUSAL: Text = t(
    "The device does not say that a password is wrong. It then simply erases nothing.",
    "Прибор не сообщает о неверном пароле: он просто ничего не сотрёт.",
);

fn resets(memory: &Memory) -> [Action; 2] {
    let reading = |row: &Row| Reading { field: row.field.clone(), cell: cell(row, memory) };
    let counts: Vec<Reading> = counters(Via::Ft3).iter().map(reading).collect();
    let energies = text!("{} (secondary)", "{} (вторичные)", present::readings(&counts[..4]));
    let action = |id, title, consequence, present| {
        Action::new(id, t("Reset counters", "Сброс счётчиков"), title, consequence)
            .warning(NO_REFUSAL)
            .now_running(present, Text::default())
            .grave()
            .asking([counter_password()])
    };
    let erases_energies = t("Erases the four energy counters.", "Стирает четыре счётчика энергии.");
    let erases_pulses = t("Erases both pulse counts.", "Стирает оба счётчика импульсов.");
    [
        action("reset.energy", t("Energy", "Энергия"), erases_energies, energies)
            .deed(t("Reset the energy", "Сбросить энергию")),
        action(
            "reset.pulses",
            t("Pulses", "Импульсы"),
            erases_pulses,
            present::readings(&counts[4..]),
        )
        .deed(t("Reset the pulse counts", "Сбросить счётчики импульсов")),
    ]
}

fn clear(journal: Journal, memory: &Memory) -> Action {
    let title = &journal.archive().title;
    let asked = password(
        "password",
        t(
            "Password (the document does not say which; 0 if none is needed)",
            "Пароль (какой — в документе не сказано; 0, если не нужен)",
        ),
    );
    let is_forbidden = Via::of(memory) == Via::Ft3
        && memory.get(journal_info(journal as u8) + 14, 1) == Some(vec![0]);
    let forbidden =
        text!("The device forbids clearing “{}”.", "Прибор запрещает очистку журнала «{}».", title);
    let present = held(journal, memory)
        .map_or(Text::default(), |(count, _)| text!("records: {count}", "записей: {count}"));
    // An event that came after the dialog opened would be erased unseen. The profile grows by itself.
    let premise = if journal == Journal::Profile { Text::default() } else { present.clone() };
    Action::new(
        format!("clear.{}", journal.id()),
        t("Clear a journal", "Очистка журнала"),
        title.clone(),
        t("Erases every record of this journal.", "Стирает все записи этого журнала."),
    )
    .deed(text!("Erase the journal “{}”", "Стереть журнал «{}»", title))
    .warning(NO_REFUSAL)
    .now_running(present, premise)
    .erasing([journal.id()])
    .asking([asked])
    .barred(is_forbidden.then_some(forbidden))
}

fn others(memory: &Memory) -> [Action; 4] {
    let action = |id, title, consequence| Action::new(id, t("Other", "Прочее"), title, consequence);
    let named = |row: Row| present::readings(&[row.reading(memory)]);
    let kind = Field::new("kind", t("Password for", "Пароль для")).edited(Editor::Choice(
        names![1 "setpoints" "изменения уставок", 2 "counter resets" "сброса счётчиков"],
    ));
    let passwords = [
        kind,
        password("password", t("Old password", "Старый пароль")),
        password("new", t("New password", "Новый пароль")),
        password("again", t("New password again", "Новый пароль ещё раз")),
    ];
    [
        action(
            "freeze",
            t("Freeze the values", "Фиксировать данные"),
            t(
                "Replaces the frozen values, which another master may rely on.",
                "Заменяет фиксированные данные, которыми может пользоваться другой ведущий.",
            ),
        ),
        action(
            "unlatch",
            t("Clear the output latch", "Очистить защёлку ТУ"),
            t(
                "The device forgets which outputs have operated.",
                "Прибор забудет, какие ТУ срабатывали.",
            ),
        )
        .now(named(latched())),
        action(
            "forgive",
            t("Clear the errors", "Очистить ошибки"),
            t("The device forgets its error flags.", "Прибор сбросит признаки ошибок."),
        )
        .now(named(errors())),
        action(
            "password",
            t("Change a password", "Сменить пароль"),
            t(
                "The device does not confirm a change, and a lost password cannot be read back.",
                "Прибор не подтверждает смену, а забытый пароль не прочитать.",
            ),
        )
        .deed(t("Change the password", "Сменить пароль"))
        .grave()
        .asking(passwords),
    ]
}
