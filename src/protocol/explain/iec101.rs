//! FT1.2 frames and the ASDUs in them.

use super::*;
use crate::model::{Names, Precision, name_of, names, time};
use crate::protocol::iec101::asdu::{self, CAUSES, Content};
use crate::protocol::iec101::frame::{FROM_MASTER, SINGLE};
use crate::protocol::iec101::{self, Asdu, number};

static OF_MASTER: Names = names![
    0 "reset the link" "сброс канала",
    1 "reset the process" "сброс процесса",
    3 "data, to be confirmed" "данные с подтверждением",
    4 "data, with no reply" "данные без ответа",
    9 "ask for the link's status" "запрос состояния канала",
    10 "poll class 1" "запрос данных класса 1",
    11 "poll class 2" "запрос данных класса 2",
];
static OF_DEVICE: Names = names![
    0 "acknowledged" "подтверждение",
    1 "busy, not taken" "занят, не принято",
    8 "data" "данные",
    9 "no data" "данных нет",
    11 "the link's status" "состояние канала",
    14 "the link does not work" "канал не работает",
    15 "not provided" "не предусмотрено",
];
static TYPES: Names = names![
    1 "single points" "одноэлементная информация",
    2 "single points with time" "одноэлементная информация с меткой времени",
    3 "double points" "двухэлементная информация",
    4 "double points with time" "двухэлементная информация с меткой времени",
    7 "bit strings" "строки битов",
    8 "bit strings with time" "строки битов с меткой времени",
    9 "normalised values" "нормализованные значения",
    11 "scaled values" "масштабированные значения",
    12 "scaled values with time" "масштабированные значения с меткой времени",
    13 "floating-point values" "значения с плавающей запятой",
    15 "counters" "интегральные суммы",
    16 "counters with time" "интегральные суммы с меткой времени",
    30 "single points with date" "одноэлементная информация с датой",
    31 "double points with date" "двухэлементная информация с датой",
    33 "bit strings with date" "строки битов с датой",
    35 "scaled values with date" "масштабированные значения с датой",
    37 "counters with date" "интегральные суммы с датой",
    45 "single command" "однопозиционная команда",
    46 "double command" "двухпозиционная команда",
    49 "set a scaled value" "команда уставки",
    51 "set a bit string" "запись строки битов",
    70 "end of initialisation" "конец инициализации",
    100 "interrogation" "опрос",
    101 "interrogation of counters" "опрос счётчиков",
    102 "read" "чтение",
    103 "clock synchronisation" "синхронизация часов",
    111 "parameter of a scaled value" "параметр измеряемой величины",
    120 "file ready" "файл готов",
    121 "section ready" "секция готова",
    122 "call a directory, file or section" "вызов директории, файла или секции",
    123 "last section or segment" "последняя секция или сегмент",
    124 "acknowledge a file or section" "подтверждение файла или секции",
    125 "segment" "сегмент",
    126 "directory" "директория",
];

/// A frame whose ASDU fits these sizes.
pub fn explain(sizes: Sizes, wire: &[u8]) -> Option<Explained> {
    open(sizes, wire, true)
}

/// A frame whose ASDU fits no sizes.
pub fn explain_link(wire: &[u8]) -> Option<Explained> {
    open(Sizes::all().next()?, wire, false)
}

fn open(sizes: Sizes, wire: &[u8], must_fit: bool) -> Option<Explained> {
    let mut fields = Fields::plain(wire);
    let name = Wire::Iec101(sizes);
    let (body, sum) = match wire {
        [SINGLE] => {
            let meaning = t("Acknowledged, or no data", "Подтверждение или «данных нет»");
            fields.take_as(1, t("Single character", "Одиночный символ"), meaning.clone());
            return Some(fields.finish(name, Some(Direction::Reply), Check::None, meaning));
        }
        [0x10, body @ .., sum, 0x16] if body.len() == 1 + sizes.link => (body, sum),
        [0x68, length, again, 0x68, body @ .., sum, 0x16]
            if length == again && body.len() == usize::from(*length) && body.len() > sizes.link =>
        {
            fields.take(1, START, raw);
            fields.take(2, t("Length, twice", "Длина, дважды"), |both| big(&both[..1]));
            (body, sum)
        }
        _ => return None,
    };
    let control = body[0];
    let address = number(&body[1..=sizes.link]);
    let bytes = &body[1 + sizes.link..];
    let asdu = Asdu::decode(bytes, sizes).filter(|asdu| {
        asdu.cause != 0 && TYPES.iter().any(|(known, _)| *known == i64::from(asdu.kind))
    });
    if must_fit && asdu.is_none() && !bytes.is_empty() {
        return None;
    }
    let (direction, functions, flags) = match control & FROM_MASTER {
        0 => (Direction::Reply, OF_DEVICE, ["ACD", "DFC"]),
        _ => (Direction::Request, OF_MASTER, ["FCB", "FCV"]),
    };
    let flags =
        Text::same(format!("{}={}, {}={}", flags[0], control >> 5 & 1, flags[1], control >> 4 & 1));
    fields.take(1, START, raw);
    fields.take_as(1, t("Control", "Поле управления"), {
        text!("{}; {}", "{}; {}", coded(functions, control & 15), flags)
    });
    fields.take(sizes.link, t("Link address", "Адрес канала"), little);
    let what = asdu.map_or(name_of(functions, (control & 15).into()), |asdu| {
        of_asdu(&mut fields, &asdu, sizes)
    });
    fields.take(fields.left() - 2, Text::same("ASDU"), raw);
    let (check, verdict) = judge(&[*sum], &[iec101::sum(body)]);
    fields.take_as(1, CHECKSUM, verdict);
    fields.take(1, END, raw);
    Some(fields.finish(
        name,
        Some(direction),
        check,
        text!("Station {address}: {}", "Станция {address}: {}", what),
    ))
}

fn of_asdu(fields: &mut Fields, asdu: &Asdu, sizes: Sizes) -> Text {
    let when = |flag: bool, words: Text| if flag { words } else { Text::default() };
    let count = asdu.objects.len();
    let negative = when(asdu.negative, t(", negative", ", отрицательно"));
    fields.take_as(1, t("Type", "Тип"), coded(TYPES, asdu.kind));
    fields.take_as(
        1,
        t("Objects", "Объектов"),
        text!("{count}{}", "{count}{}", when(asdu.sequence, t(", in sequence", ", подряд"))),
    );
    let test = when(asdu.test, t(", a test", ", тест"));
    fields.take_as(
        1,
        t("Cause", "Причина"),
        text!("{}{}{}", "{}{}{}", coded(CAUSES, asdu.cause), negative, test),
    );
    fields.take(sizes.cause - 1, t("Originator", "Инициатор"), little);
    fields.take(sizes.common, t("Common address", "Общий адрес"), little);
    // With one time tag for a whole sequence, the objects are shorter on the wire than they are decoded.
    let addresses = sizes.object * if asdu.sequence { 1 } else { count };
    let own = addresses + asdu.objects.iter().map(|object| object.element.len()).sum::<usize>()
        <= fields.left() - 2;
    for (place, object) in asdu.objects.iter().enumerate() {
        let address = object.address;
        fields.take(
            if place == 0 || !asdu.sequence { sizes.object } else { 0 },
            t("Object address", "Адрес объекта"),
            little,
        );
        let length = Content::of(asdu.kind)
            .filter(|_| !own)
            .map_or(object.element.len(), |(content, _)| content.length());
        fields.take_as(
            length,
            text!("Object {address}", "Объект {address}"),
            element(asdu.kind, &object.element),
        );
    }
    let kind = name_of(TYPES, asdu.kind.into());
    let cause = name_of(CAUSES, asdu.cause.into());
    text!("{} ({count}), {}{}", "{} ({count}), {}{}", kind, cause, negative)
}

fn element(kind: u8, bytes: &[u8]) -> Text {
    let date = |bytes| iec101::time::decode(bytes).map(|at| time::show(at, Precision::Milli));
    let monitored = Content::of(kind).and_then(|(content, _)| {
        let (value, quality) = content.split(bytes)?;
        let tag = &bytes[content.length()..];
        let value = if content == Content::Scaled {
            Text::same((value as i16).to_string())
        } else {
            figure(value, 4)
        };
        let flags = [(7, "IV"), (6, "NT"), (5, "SB"), (4, "BL"), (1, "CA"), (0, "OV")]
            .into_iter()
            .filter(|(bit, _)| quality >> bit & 1 == 1);
        let tag = match *tag {
            [low, high, minute] => Some(Text::same(iec101::time::show_short([low, high, minute]))),
            _ => date(tag),
        };
        Some(Text::join(
            &[value]
                .into_iter()
                .chain(flags.map(|(_, flag)| Text::same(flag)))
                .chain(tag)
                .collect::<Vec<_>>(),
            ", ",
        ))
    });
    let other = || match (kind, bytes) {
        (asdu::SINGLE_COMMAND | asdu::DOUBLE_COMMAND, [order]) => {
            let stage = if order & 0x80 != 0 {
                t("select", "выбор")
            } else {
                t("execute", "исполнение")
            };
            let state = order & 3;
            let qualifier = order >> 2 & 31;
            Some(text!(
                "{}, state {state}, QU {qualifier}",
                "{}, состояние {state}, QU {qualifier}",
                stage
            ))
        }
        (asdu::INTERROGATE, [group]) => Some(coded(CAUSES, *group)),
        (asdu::CLOCK, _) => date(bytes),
        _ => None,
    };
    monitored.or_else(other).unwrap_or_else(|| raw(bytes))
}
