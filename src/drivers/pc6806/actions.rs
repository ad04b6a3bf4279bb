//! What the device can be told to do, over either protocol.

use super::journals::Journal;
use super::layout::*;
use super::pages::lacking;
use super::settings::{counter_password, password};
use super::status::clock;
use super::values::{counters, running, states};
use crate::device::Memory;
use crate::model::{Action, Editor, Field, Text, Unit, UnitSystem, names, t, text};

pub fn offered(memory: &Memory) -> Vec<Action> {
    let via = Via::of(memory);
    let only = |wanted: Via| (via != wanted).then(|| lacking(via));
    let shown =
        |row: crate::device::map::Row| cell(&row, memory).value.show(&row.field, UnitSystem::Si);
    let mut actions = outputs(via, memory);
    for channel in (1..=2).filter(|_| via == Via::Iec) {
        let is_double = memory
            .get(point(object::DOUBLE_OUTPUT_COUNT), 1)
            .is_some_and(|count| count[0] >= channel);
        for (verb, title) in
            [("double-on", t("On", "Включить")), ("double-off", t("Off", "Отключить"))]
        {
            let pulse = t(
                "Gives a short pulse on one of the channel's two outputs, which switches whatever is wired to it.",
                "Даёт короткий импульс на один из двух выходов канала и переключит то, что к нему подключено.",
            );
            let action = Action::new(
                format!("{verb}.{}", channel - 1),
                text!("Double output {channel}", "Двухэлементное ТУ {channel}"),
                title,
                pulse,
            );
            actions.push(action.grave().barred((!is_double).then_some(t(
                "This channel is not set up as a double output.",
                "Этот канал не настроен как двухэлементное ТУ.",
            ))));
        }
    }

    let topic = t("Clock", "Часы");
    let present = via.pick(shown(clock()), Text::default());
    let jump = t(
        "Sets the device's clock to this computer's. Records from now on carry the new time.",
        "Ставит часы прибора по этому компьютеру. Новые записи получат новое время.",
    );
    let round = t(
        "Waits for this computer's next whole minute, then makes EVERY device on the line round its clock to the nearest minute.",
        "Ждёт начала минуты по этому компьютеру, затем ВСЕ приборы на линии округляют часы до ближайшей минуты.",
    );
    actions.push(Action::new("clock", topic.clone(), t("Set", "Установить"), jump).now(present));
    actions.push(
        Action::new(
            "synchronise",
            topic,
            t("Synchronise all on the line", "Синхронизировать все на линии"),
            round,
        )
        .grave()
        .barred(only(Via::Ft3)),
    );

    let topic = t("Profile is being recorded", "Идёт запись профиля");
    let present = shown(running(via));
    let start = Action::new(
        "profile.start",
        topic.clone(),
        t("Start", "Запустить"),
        t("Starts the profile.", "Запускает запись профиля."),
    )
    .now(present.clone());
    let keeps = via == Via::Ft3 && memory.get(PROFILE + 4, 2) == Some(vec![1, 0]);
    actions.push(if keeps {
        start
    } else {
        start
            .warning(t(
                "Starting may erase the profile journal.",
                "Запуск может стереть журнал профилей.",
            ))
            .erasing(["profile"])
    });
    actions.push(
        Action::new(
            "profile.stop",
            topic,
            t("Stop", "Остановить"),
            t(
                "Stops the profile. Its records stay.",
                "Останавливает запись профиля. Записи сохраняются.",
            ),
        )
        .now(present),
    );

    let reset = t("Reset counters", "Сброс счётчиков");
    let clear = t("Clear a journal", "Очистка журнала");
    let other = t("Other", "Прочее");
    let counts: Vec<Text> = counters(via)
        .iter()
        .map(|row| {
            text!(
                "{}: {}",
                "{}: {}",
                row.field.name,
                cell(row, memory).value.show_whole(&row.field, UnitSystem::Si)
            )
        })
        .collect();
    let energies = text!("{} (secondary)", "{} (вторичные)", Text::join(&counts[..4], "; "));
    let mut ft3 = vec![
        Action::new(
            "reset.energy",
            reset.clone(),
            t("Energy", "Энергия"),
            t("Erases the four energy counters.", "Стирает четыре счётчика энергии."),
        )
        .now(via.pick(energies, Text::default()))
        .grave()
        .asking([counter_password()]),
        Action::new(
            "reset.pulses",
            reset,
            t("Pulses", "Импульсы"),
            t("Erases both pulse counts.", "Стирает оба счётчика импульсов."),
        )
        .now(via.pick(Text::join(&counts[4..], "; "), Text::default()))
        .grave()
        .asking([counter_password()]),
    ];
    ft3.extend(Journal::ALL.map(|journal| {
        let asked = password(
            "password",
            t(
                "Password (the document does not say which; 0 if none is needed)",
                "Пароль (какой — в документе не сказано; 0, если не нужен)",
            ),
        );
        let is_forbidden =
            memory.get(journal_info(journal as u8) + 14, 1) == Some(vec![0]) && via == Via::Ft3;
        let action = Action::new(
            format!("clear.{}", journal.id()),
            clear.clone(),
            journal.archive().title.clone(),
            t("Erases every record of this journal.", "Стирает все записи этого журнала."),
        );
        action.erasing([journal.id()]).asking([asked]).barred(is_forbidden.then(|| {
            text!(
                "The device forbids clearing “{}”.",
                "Прибор запрещает очистку журнала «{}».",
                journal.archive().title
            )
        }))
    }));
    let kind = Field::new("kind", t("Password for", "Пароль для")).edited(Editor::Choice(
        names![1 "setpoints" "изменения уставок", 2 "counter resets" "сброса счётчиков"],
    ));
    let passwords = [
        kind,
        password("password", t("Old password", "Старый пароль")),
        password("new", t("New password", "Новый пароль")),
        password("again", t("New password again", "Новый пароль ещё раз")),
    ];
    ft3.extend([
        Action::new(
            "freeze",
            other.clone(),
            t("Freeze the values", "Фиксировать данные"),
            t(
                "Replaces the frozen values, which another master may rely on.",
                "Заменяет фиксированные данные, которыми может пользоваться другой ведущий.",
            ),
        ),
        Action::new(
            "unlatch",
            other.clone(),
            t("Clear the output latch", "Очистить защёлку ТУ"),
            t(
                "The device forgets which outputs have operated.",
                "Прибор забудет, какие ТУ срабатывали.",
            ),
        ),
        Action::new(
            "forgive",
            other.clone(),
            t("Clear the errors", "Очистить ошибки"),
            t("The device forgets its error flags.", "Прибор сбросит признаки ошибок."),
        ),
        Action::new(
            "password",
            other,
            t("Change a password", "Сменить пароль"),
            t(
                "The device does not confirm a change, and a lost password cannot be read back.",
                "Прибор не подтверждает смену, а забытый пароль не прочитать.",
            ),
        )
        .grave()
        .asking(passwords),
    ]);
    actions.extend(ft3.into_iter().map(|action| action.barred(only(Via::Ft3))));
    actions
}

fn outputs(via: Via, memory: &Memory) -> Vec<Action> {
    let [state, ..] = states(via);
    let active = cell(&state, memory).value.code();
    let mut actions = Vec::new();
    let seconds = Field::new("seconds", t("Length", "Длительность"))
        .with_unit(Unit::Second, 0)
        .edited(Editor::whole(1.0, 255.0));
    let length = Field::new("length", t("Length", "Длительность"))
        .edited(Editor::Choice(names![1 "short" "короткий", 2 "long" "длинный"]));
    for (output, name) in *OUTPUTS {
        let present = active.map_or(Text::default(), |bits| {
            if bits >> output & 1 == 1 {
                t("on", "включено")
            } else {
                t("off", "отключено")
            }
        });
        for (verb, title) in [
            ("on", t("On", "Включить")),
            ("off", t("Off", "Отключить")),
            ("pulse", t("Pulse", "Импульс")),
        ] {
            let switches = t(
                "The output switches whatever is wired to it.",
                "Выход переключит всё, что к нему подключено.",
            );
            let mut action = Action::new(
                format!("{verb}.{output}"),
                text!("Output {}", "Выход {}", name),
                title,
                switches,
            )
            .grave()
            .now(present.clone());
            if via == Via::Ft3 {
                action = action.warning(t(
                    "One command sets all four outputs. The others are sent as they are, so one in a pulse that this connection did not start would stay on.",
                    "Одна команда задаёт все четыре выхода. Остальные передаются как есть, поэтому выход, на котором идёт импульс, поданный не из этого подключения, останется включённым.",
                ));
            }
            actions.push(
                action.asking((verb == "pulse").then(|| via.pick(&seconds, &length).clone())),
            );
        }
    }
    actions
}
