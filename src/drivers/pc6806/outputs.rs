//! The actions that switch outputs, over either protocol.

use super::layout::*;
use super::values::states;
use crate::device::Memory;
use crate::model::{Action, Editor, Field, Text, Unit, UnitSystem, Value, name_of, names, t, text};

/// The output whose state FT3 gives only in another model.
pub const UNREPORTED: u8 = 3;

/// A bit for each output that reads as on.
fn active(memory: &Memory) -> Option<u32> {
    let [outputs, ..] = states(Via::of(memory));
    cell(&outputs, memory).value.code().map(|bits| bits as u32)
}

fn state_of(output: u8, memory: &Memory) -> Text {
    match active(memory) {
        None => t("not read", "не прочитано"),
        Some(bits) if bits >> output & 1 == 1 => t("on", "включено"),
        Some(_) if output == UNREPORTED && Via::of(memory) == Via::Ft3 => {
            t("off, or not reported", "отключено или не передаётся")
        }
        Some(_) => t("off", "отключено"),
    }
}

/// Over FT3 the other outputs go back in the same command, so they are shown too.
fn present(output: u8, memory: &Memory) -> Text {
    let own = state_of(output, memory);
    match active(memory).map(|bits| bits & !(1 << output)) {
        Some(others @ 1..) if Via::of(memory) == Via::Ft3 => {
            let others = Value::Flags(others, &OUTPUTS).show(&Field::default(), UnitSystem::Si);
            text!("{}; others on: {}", "{}; из остальных включены: {}", own, others)
        }
        _ => own,
    }
}

fn ft3_doubts(output: u8, memory: &Memory) -> Vec<Text> {
    let mut doubts = vec![t(
        "One command sets all four outputs. The others are sent as they read, so one in a pulse that this connection did not start would stay on.",
        "Одна команда задаёт все четыре выхода. Остальные передаются так, как прочитаны, поэтому выход, на котором идёт импульс, поданный не из этого подключения, останется включённым.",
    )];
    if active(memory).is_none_or(|bits| bits >> UNREPORTED & 1 == 0) {
        doubts.push(match output {
            UNREPORTED => t(
                "This model may not report DO4. Then the result cannot be read back, and switching any other output will switch DO4 off.",
                "Эта модель может не передавать состояние ТУ4. Тогда результат не проверить, а переключение любого другого выхода отключит ТУ4.",
            ),
            _ => t(
                "If DO4 is on, it will drop: this model may not report DO4, so it reads as off and is sent as off.",
                "Если ТУ4 включено, оно отключится: эта модель может не передавать его состояние, поэтому оно читается и отправляется как отключённое.",
            ),
        });
    }
    doubts
}

pub fn single(memory: &Memory) -> Vec<Action> {
    let via = Via::of(memory);
    let seconds = Field::new("seconds", t("Length", "Длительность"))
        .with_unit(Unit::Second, 0)
        .edited(Editor::whole(1.0, 255.0));
    let length = Field::new("length", t("Length", "Длительность"))
        .edited(Editor::Choice(names![1 "short" "короткий", 2 "long" "длинный"]));
    let switches = t(
        "The output switches whatever is wired to it.",
        "Выход переключит всё, что к нему подключено.",
    );
    let how_long = t(
        "The document does not say how long a short or a long pulse lasts.",
        "В документе не сказано, сколько длятся короткий и длинный импульсы.",
    );
    let mut actions = Vec::new();
    for output in 0..4 {
        let name = name_of(&OUTPUTS, output.into());
        let action = |verb: &str, title, deed| {
            let topic = text!("Output {}", "Выход {}", name);
            Action::new(format!("{verb}.{output}"), topic, title, switches.clone())
                .deed(deed)
                .warnings(via.pick(ft3_doubts(output, memory), Vec::new()))
                .grave()
                .now(present(output, memory))
        };
        actions.extend([
            action("on", t("On", "Включить"), text!("Switch {} on", "Включить {}", name)),
            action("off", t("Off", "Отключить"), text!("Switch {} off", "Отключить {}", name)),
            action("pulse", t("Pulse", "Импульс"), text!("Pulse {}", "Подать импульс на {}", name))
                .warnings(via.pick(None, Some(how_long.clone())))
                .asking([via.pick(&seconds, &length).clone()]),
        ]);
    }
    actions
}

/// IEC 101 alone has these.
pub fn double(memory: &Memory) -> Vec<Action> {
    let pulse = t(
        "Gives a short pulse on one of the channel's two outputs, which switches whatever is wired to it.",
        "Даёт короткий импульс на один из двух выходов канала и переключит то, что к нему подключено.",
    );
    let codes = t(
        "The document prints 0 for off and 1 for on, where the standard has 1 and 2. The standard's are sent, so a device that follows the print may SWITCH ON when told Off. The outputs are read back; try it first with the load disconnected.",
        "В документе напечатано: 0 — отключить, 1 — включить, а по стандарту это 1 и 2. Отправляются коды стандарта, поэтому прибор, сделанный по документу, может ВКЛЮЧИТЬ по команде «Отключить». Выходы проверяются чтением; сначала опробуйте без нагрузки.",
    );
    let not_double = t(
        "This channel is not set up as a double output.",
        "Этот канал не настроен как двухэлементное ТУ.",
    );
    let count = memory.get(point(object::DOUBLE_OUTPUT_COUNT), 1).map_or(0, |count| count[0]);
    let mut actions = Vec::new();
    for channel in 0..2 {
        let number = channel + 1;
        let pair = [2 * channel, 2 * channel + 1];
        let [off, on] = pair.map(|output| name_of(&OUTPUTS, output.into()));
        let [first, second] = pair.map(|output| state_of(output, memory));
        let present = text!("{} {}, {} {}", "{} {}, {} {}", off, first, on, second);
        let roles = text!(
            "As the standard orders a pair, {} is taken as the output for off, and {} for on.",
            "По порядку пары в стандарте принято, что {} отключает, а {} включает.",
            off,
            on
        );
        let action = |verb: &str, title, deed| {
            let topic = text!("Double output {number}", "Двухэлементное ТУ {number}");
            Action::new(format!("{verb}.{channel}"), topic, title, pulse.clone())
                .deed(deed)
                .warnings([codes.clone(), roles.clone()])
                .grave()
                .now(present.clone())
                .barred((count < number).then(|| not_double.clone()))
        };
        actions.extend([
            action(
                "double-on",
                t("On", "Включить"),
                text!("Switch channel {number} on", "Включить канал {number}"),
            ),
            action(
                "double-off",
                t("Off", "Отключить"),
                text!("Switch channel {number} off", "Отключить канал {number}"),
            ),
        ]);
    }
    actions
}
