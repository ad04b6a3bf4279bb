//! Frames as people paste them: from logs, manuals, terminals and source code.

use super::explain::{Check, Explained, Splitter, Vocabulary, Wire, explain};
use super::modbus::Framing;
use crate::model::{Text, t, text};

/// Characters.
const LONGEST: usize = 20_000;

/// Some bytes, and what they are if they are a frame.
pub type Pasted = (Vec<u8>, Option<Explained>);

/// The frames in a text. Digits alone may be hex or decimal; the reading that gives sound frames wins.
pub fn frames(typed: &str, vocabulary: &Vocabulary) -> Result<Vec<Pasted>, Text> {
    if typed.len() > 2 * LONGEST || typed.chars().count() > LONGEST {
        return Err(text!(
            "The text is too long: the limit is {LONGEST} characters.",
            "Текст слишком длинный: предел — {LONGEST} символов."
        ));
    }
    let text = latin(&unlabelled(typed));
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    // A line may be a frame, or a dump may wrap one frame over several.
    let by_line = lines
        .iter()
        .map(|line| best(line, vocabulary))
        .collect::<Result<Vec<_>, _>>()
        .map(|all| all.concat());
    match (by_line, best(&text, vocabulary)) {
        (Ok(by_line), Ok(whole)) if sound_bytes(&whole) > sound_bytes(&by_line) => Ok(whole),
        (by_line, _) => by_line,
    }
}

fn sound_bytes(frames: &[Pasted]) -> usize {
    frames
        .iter()
        .filter(|(_, found)| found.as_ref().is_some_and(|found| found.check != Check::Failed))
        .map(|(bytes, _)| bytes.len())
        .sum()
}

fn best(text: &str, vocabulary: &Vocabulary) -> Result<Vec<Pasted>, Text> {
    let tokens = tokens(text);
    let in_hex = hex(&tokens);
    let in_decimal = tokens
        .iter()
        .map(|token| token.parse().ok())
        .collect::<Option<Vec<u8>>>()
        .filter(|bytes| !bytes.is_empty());
    let as_ascii = in_hex
        .as_ref()
        .ok()
        .map(|bytes| format!(":{}\r\n", super::hex(bytes).replace(' ', "")).into_bytes());
    let has_colon =
        text.trim_start_matches(|c: char| c.is_whitespace() || "\"'b".contains(c)).starts_with(':');
    // Without its colon, only a right LRC and a known shape make it Modbus ASCII.
    let as_ascii = as_ascii.filter(|wire| {
        has_colon
            || explain(wire, Some(Wire::Modbus(Framing::Ascii)), None, vocabulary)
                .is_some_and(|found| found.check == Check::Sound && found.direction.is_some())
    });
    let split = |bytes| split(bytes, vocabulary);
    let mut readings: Vec<Vec<Pasted>> = match has_colon {
        true => as_ascii.into_iter().map(split).collect(),
        false => {
            in_hex.clone().ok().into_iter().chain(in_decimal).chain(as_ascii).map(split).collect()
        }
    };
    let place = readings
        .iter()
        .position(|frames| frames.iter().all(|one| sound_bytes(std::slice::from_ref(one)) > 0));
    let place = place.or_else(|| {
        readings.iter().position(|frames| frames.iter().any(|(_, found)| found.is_some()))
    });
    match in_hex {
        Err(reason) if readings.is_empty() => Err(reason),
        _ => Ok(readings.swap_remove(place.unwrap_or(0))),
    }
}

fn split(bytes: Vec<u8>, vocabulary: &Vocabulary) -> Vec<Pasted> {
    let whole = explain(&bytes, None, None, vocabulary);
    let pieces = Splitter::default().push(&bytes, true);
    if whole.as_ref().is_some_and(|found| found.check != Check::Failed) || (pieces.len() == 1) {
        return vec![(bytes, whole)];
    }
    let open = |(direction, bytes): (_, Vec<u8>)| {
        let found = explain(&bytes, None, direction, vocabulary);
        (bytes, found)
    };
    pieces.into_iter().map(open).collect()
}

/// Without the directions and times that logs put before a frame.
fn unlabelled(typed: &str) -> String {
    let is_label = |word: &&str| {
        let word = word.trim_matches(|c: char| "[]():>-".contains(c)).to_lowercase();
        let shape: String =
            word.chars().map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
        ["tx", "rx", "send", "sent", "recv", "request", "response", "reply", "запрос", "ответ"]
            .contains(&&*word)
            || shape.starts_with("00:00:00.0")
            || shape.starts_with("00:00:00,00")
    };
    typed
        .split(['\r', '\n'])
        .map(|line| line.split_whitespace().skip_while(is_label).collect::<Vec<_>>().join(" "))
        .collect::<Vec<_>>()
        .join("\n")
}

/// In lower case, with look-alike Cyrillic letters made Latin and spelt-out line ends taken away.
fn latin(typed: &str) -> String {
    let letter = |c: char| {
        "авсехо\u{feff}\u{200b}"
            .chars()
            .position(|like| like == c)
            .map_or(c, |place| char::from(b"abcex0  "[place]))
    };
    let text: String = typed.to_lowercase().chars().map(letter).collect();
    ["<cr>", "<lf>", "\\r", "\\n", "b'", "b\""].into_iter().fold(text, |text, spelt| match spelt {
        // The mark of a Python literal, but not the last digit before a closing quote.
        "b'" | "b\"" => text.trim_start().strip_prefix(spelt).map_or(text.clone(), str::to_owned),
        _ => text.replace(spelt, " "),
    })
}

fn tokens(text: &str) -> Vec<String> {
    let spaced = ["0x", "\\x", "&h", "$", "#", "%"]
        .into_iter()
        .fold(text.to_owned(), |text, mark| text.replace(mark, " x"));
    let parts = spaced.split(|c: char| c.is_whitespace() || ",;:.-–—_|[]{}()<>\"'«»".contains(c));
    parts.filter(|part| !part.is_empty()).map(str::to_owned).collect()
}

fn hex(tokens: &[String]) -> Result<Vec<u8>, Text> {
    let mut bytes = Vec::new();
    for token in tokens {
        let bare = token.strip_prefix('x').or(token.strip_suffix('h')).unwrap_or(token);
        let shown: String = bare.chars().take(24).collect();
        let digits: Option<Vec<u8>> =
            bare.chars().map(|c| c.to_digit(16).map(|digit| digit as u8)).collect();
        match digits.filter(|digits| !digits.is_empty()).as_deref() {
            None => {
                return Err(text!(
                    "“{shown}” is neither a hex nor a decimal byte.",
                    "«{shown}» — не шестнадцатеричный и не десятичный байт."
                ));
            }
            Some([digit]) => bytes.push(*digit),
            Some([0, high, low]) if token.ends_with('h') => bytes.push(high << 4 | low),
            Some(digits) if digits.len() % 2 == 1 => {
                return Err(text!(
                    "“{shown}” has an odd number of hex digits.",
                    "В «{shown}» нечётное число шестнадцатеричных цифр."
                ));
            }
            Some(digits) => bytes.extend(digits.chunks(2).map(|pair| pair[0] << 4 | pair[1])),
        }
    }
    if bytes.is_empty() {
        Err(t("There are no bytes in it.", "В тексте нет байтов."))
    } else {
        Ok(bytes)
    }
}
