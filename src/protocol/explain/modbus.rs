//! Modbus in its three envelopes.

use super::*;
use crate::model::{Names, name_of, names};
use crate::protocol::modbus::{Exception, Reply, Request, unpack_bits};

static FUNCTIONS: Names = names![
    1 "read coils" "чтение катушек",
    2 "read discrete inputs" "чтение дискретных входов",
    3 "read holding registers" "чтение регистров хранения",
    4 "read input registers" "чтение входных регистров",
    5 "write a coil" "запись катушки",
    6 "write a register" "запись регистра",
    15 "write coils" "запись катушек",
    16 "write registers" "запись регистров",
    17 "report the server's id" "чтение идентификатора",
    20 "read a file record" "чтение записи файла",
    22 "write a register by mask" "запись регистра по маске",
    23 "read and write registers" "чтение и запись регистров",
    43 "read the device's identification" "чтение идентификации",
];

const FIRST: Text = t("First address", "Начальный адрес");
const COUNT: Text = t("Quantity", "Количество");
const BYTES: Text = t("Bytes of data", "Байт данных");
const NUMBER: Text = t("Request number", "Номер запроса");
const REFERENCE: Text = t("Reference type", "Тип ссылки");

/// The address, the PDU and the checksum, out of their envelope.
fn unwrap(framing: Framing, wire: &[u8]) -> Option<Fields> {
    let mut contents = Vec::new();
    let (start, end) = match (framing, wire) {
        (Framing::Rtu, _) => return Some(Fields::plain(wire)),
        (Framing::Ascii, [b':', digits @ .., b'\r', b'\n']) if digits.len() % 2 == 0 => {
            for (pair, at) in digits.chunks(2).zip((1..).step_by(2)) {
                let digit = |n: usize| char::from(pair[n]).to_digit(16);
                contents.push(((digit(0)? << 4 | digit(1)?) as u8, at..at + 2));
            }
            (":", ("CR LF", 2))
        }
        (Framing::Ppp, [0x7E, .., 0x7F]) => {
            let mut at = 1;
            while at < wire.len() - 1 {
                let (byte, width) = match wire[at..] {
                    [0x7D, escaped, _, ..] => (escaped ^ 0x20, 2),
                    [0x7D..=0x7F, ..] => return None,
                    _ => (wire[at], 1),
                };
                contents.push((byte, at..at + width));
                at += width;
            }
            ("7E", ("7F", 1))
        }
        _ => return None,
    };
    let mut fields = Fields::of(contents);
    fields.mark(0..1, START, Text::same(start));
    fields.mark(wire.len() - end.1..wire.len(), END, Text::same(end.0));
    Some(fields)
}

/// The fields, and the address and PDU that the checksum covers.
fn open(framing: Framing, wire: &[u8]) -> Option<(Fields, Vec<u8>, Vec<u8>)> {
    let fields = unwrap(framing, wire)?;
    let mut body: Vec<u8> = fields.contents.iter().map(|(byte, _)| *byte).collect();
    let sum = body.split_off(
        body.len()
            .checked_sub(framing.checksum(&[]).len())
            .filter(|length| (2..=300).contains(length))?,
    );
    Some((fields, body, sum))
}

pub fn explain(
    framing: Framing,
    wire: &[u8],
    direction: Option<Direction>,
    vocabulary: &Vocabulary,
) -> Option<Explained> {
    let (mut fields, body, sum) = open(framing, wire)?;
    let (check, verdict) = judge(&sum, &framing.checksum(&body));
    let address = body[0];
    let pdu = &body[1..];
    let request = Request::decode(pdu).filter(|_| direction != Some(Direction::Reply));
    let is_reply = direction != Some(Direction::Request)
        && Reply::lengths(pdu).is_some_and(|all| all.contains(&pdu.len()));
    if framing == Framing::Rtu && check == Check::Failed && request.is_none() && !is_reply {
        return None;
    }
    let functions = function_names(vocabulary, pdu[0] & 0x7F);
    fields.take(1, ADDRESS, big);
    fields.take_as(
        1,
        t("Function", "Функция"),
        match pdu[0] {
            function @ 0x80.. => {
                text!("refusal of {}", "отказ на {}", coded(functions, function - 0x80))
            }
            function => coded(functions, function),
        },
    );
    let (direction, detail) = match request {
        Some(request) => {
            let mirrored = is_reply && matches!(pdu[0], 5 | 6 | 14);
            ((!mirrored).then_some(Direction::Request), of_request(&mut fields, &request))
        }
        None if is_reply => (Some(Direction::Reply), of_reply(&mut fields, pdu, vocabulary)),
        None => (direction, Text::default()),
    };
    fields.take(fields.left() - sum.len(), DATA, raw);
    fields.take_as(
        sum.len(),
        if framing == Framing::Ascii { Text::same("LRC") } else { Text::same("CRC") },
        verdict,
    );
    let function = name_of(functions, (pdu[0] & 0x7F).into());
    let meaning = text!("Address {address}: {}{}", "Адрес {address}: {}{}", function, detail);
    Some(fields.finish(Wire::Modbus(framing), direction, check, meaning))
}

/// The names to look this function up in: a device's own if they have it, or else the standard's.
fn function_names(vocabulary: &Vocabulary, function: u8) -> Names {
    let has_it = |names: &Names| names.iter().any(|(code, _)| *code == i64::from(function));
    vocabulary.functions.iter().copied().find(has_it).unwrap_or(FUNCTIONS)
}

fn words(fields: &mut Fields, names: impl IntoIterator<Item = Text>) {
    names.into_iter().for_each(|name| fields.take(2, name, big));
}

/// `first` is unknown in a reply, whose registers are counted from the first that was asked for.
fn registers(fields: &mut Fields, first: Option<u16>, bytes: usize) {
    let name = |n: usize| match first.map(|first| usize::from(first) + n) {
        Some(register) => text!("Register {register}", "Регистр {register}"),
        None => text!("Register +{n}", "Регистр +{n}"),
    };
    words(fields, (0..bytes / 2).map(name));
}

fn states(fields: &mut Fields, bytes: usize, count: usize) {
    let digits: String = unpack_bits(&fields.peek(bytes), count)
        .into_iter()
        .map(|on| if on { '1' } else { '0' })
        .collect();
    fields.take_as(
        bytes,
        t("States, the first on the left", "Состояния, первое слева"),
        Text::same(digits),
    );
}

fn of_request(fields: &mut Fields, request: &Request) -> Text {
    let run = |start: u16, count: usize| {
        text!(", {count} from {start}", ", {count} шт. с адреса {start}")
    };
    match *request {
        Request::ReadCoils { start, count }
        | Request::ReadInputs { start, count }
        | Request::ReadHolding { start, count }
        | Request::ReadInputRegisters { start, count } => {
            words(fields, [FIRST, COUNT]);
            run(start, count.into())
        }
        Request::WriteCoil { coil: at, .. } | Request::WriteRegister { register: at, .. } => {
            words(fields, [t("Data address", "Адрес данных"), t("Value", "Значение")]);
            let value = match *request {
                Request::WriteRegister { value, .. } => value,
                _ => u16::from(*request == Request::WriteCoil { coil: at, on: true }),
            };
            Text::same(format!(" {at} = {value}"))
        }
        Request::WriteCoils { start, states: ref all } => {
            words(fields, [FIRST, COUNT]);
            fields.take(1, BYTES, big);
            states(fields, all.len().div_ceil(8), all.len());
            run(start, all.len())
        }
        Request::WriteRegisters { start, ref data } => {
            words(fields, [FIRST, COUNT]);
            fields.take(1, BYTES, big);
            registers(fields, Some(start), data.len());
            run(start, data.len() / 2)
        }
        Request::ReadFile { file, record, count } => {
            [BYTES, REFERENCE].into_iter().for_each(|name| fields.take(1, name, big));
            words(fields, [t("File", "Файл"), t("Record", "Запись"), COUNT]);
            text!(
                ", file {file}, record {record}, {count} registers",
                ", файл {file}, запись {record}, регистров: {count}"
            )
        }
        Request::Reset { what, .. } => {
            words(fields, [t("Key", "Ключ"), t("Password", "Пароль")]);
            [t("What to erase", "Что сбросить"), t("Fixed byte", "Постоянный байт")]
                .into_iter()
                .for_each(|name| fields.take(1, name, big));
            text!(", kind {what}", ", вид {what}")
        }
        Request::WriteRead { read_start, read_count, write_start, ref data, number } => {
            let reading = [
                t("First register to read", "Начальный адрес чтения"),
                t("Registers to read", "Регистров для чтения"),
            ];
            let writing = [
                t("First register to write", "Начальный адрес записи"),
                t("Registers to write", "Регистров для записи"),
            ];
            words(fields, reading.into_iter().chain(writing).chain([BYTES, NUMBER]));
            registers(fields, Some(write_start), data.len());
            let written = if data.is_empty() {
                Text::default()
            } else {
                text!("; write{}", "; запись{}", run(write_start, data.len() / 2))
            };
            text!(
                ", no. {number}{}; read{}",
                ", № {number}{}; чтение{}",
                written,
                run(read_start, read_count.into())
            )
        }
    }
}

fn of_reply(fields: &mut Fields, pdu: &[u8], vocabulary: &Vocabulary) -> Text {
    let reason = |code| Exception(code).explain(&vocabulary.exceptions);
    let refused = |code| text!(", refused: {}", ", отказ: {}", reason(code));
    let head = match *pdu {
        [0x80..=0xFF, code] => {
            fields.take_as(1, t("Error", "Ошибка"), reason(code));
            return refused(code);
        }
        [0xC8, read, write, _, _] => {
            fields.take_as(1, t("Error of reading", "Ошибка чтения"), reason(read));
            fields.take_as(1, t("Error of writing", "Ошибка записи"), reason(write));
            words(fields, [NUMBER]);
            return refused(if write == 0 { read } else { write });
        }
        [1 | 2, bytes, ..] => {
            fields.take(1, BYTES, big);
            states(fields, bytes.into(), 8 * usize::from(bytes));
            return text!(", {bytes} bytes of states", ", байт состояний: {bytes}");
        }
        [3 | 4, ..] => vec![(1, BYTES)],
        [20, _, _, _, ..] => {
            vec![(1, BYTES), (1, t("Record's length", "Длина записи")), (1, REFERENCE)]
        }
        [72, ..] => vec![(2, BYTES), (2, NUMBER)],
        _ => {
            match Request::decode(pdu) {
                Some(mirrored) => drop(of_request(fields, &mirrored)),
                None if pdu.len() == 5 => words(fields, [FIRST, COUNT]),
                None => {}
            }
            return t(", done", ", выполнено");
        }
    };
    let bytes = pdu.len() - 1 - head.iter().map(|(length, _)| length).sum::<usize>();
    head.into_iter().for_each(|(length, name)| fields.take(length, name, big));
    registers(fields, None, bytes);
    let count = bytes / 2;
    text!(", {count} registers", ", регистров: {count}")
}

/// For a request that `is_secret`, in any envelope and even damaged: how many bytes its address and function take.
pub fn public_length(wire: &[u8], is_secret: impl Fn(&Request) -> bool) -> Option<usize> {
    [Framing::Ascii, Framing::Ppp, Framing::Rtu].into_iter().find_map(|framing| {
        let (fields, body, _) = open(framing, wire)?;
        let request = Request::decode(&body[1..])?;
        let (_, function) = &fields.contents[1];
        is_secret(&request).then_some(function.end)
    })
}
