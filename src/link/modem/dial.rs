//! A telephone number and a set-up string, checked so that neither can carry another command.

use crate::model::{Text, t, text};

const LONGEST_NUMBER: usize = 32;
const LONGEST_SETUP: usize = 80;

/// The extended commands that only choose how a data call is carried.
const EXTENDED: [&str; 15] = [
    "CBST", "CRLP", "CR", "CRC", "CSNS", "CMEE", "FCLASS", "GCI", "MS", "ES", "ER", "DS", "DR",
    "IFC", "ILRR",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dial {
    number: String,
    setup: String,
}

impl Dial {
    /// Takes both as people type them. The set-up string may be empty.
    pub fn new(number: &str, setup: &str) -> Result<Self, Text> {
        Ok(Self { number: checked_number(number)?, setup: checked_setup(setup)? })
    }

    pub fn number(&self) -> &str {
        &self.number
    }

    /// A whole command line, or nothing.
    pub fn setup(&self) -> &str {
        &self.setup
    }
}

fn checked_number(typed: &str) -> Result<String, Text> {
    let number = typed.replace([' ', '\u{a0}', '-', '‑', '–', '(', ')'], "");
    let digits = number.strip_prefix('+').unwrap_or(&number);
    let is_sound = digits.starts_with(|first: char| first.is_ascii_digit())
        && digits.chars().all(|one| one.is_ascii_digit() || one == ',')
        && digits.len() <= LONGEST_NUMBER;
    is_sound.then_some(number).ok_or(text!(
        "A phone number has up to {LONGEST_NUMBER} digits, with + before them or a comma for a pause, and nothing else.",
        "В номере телефона допустимы только цифры (до {LONGEST_NUMBER}), «+» в начале и запятая для паузы."
    ))
}

fn checked_setup(typed: &str) -> Result<String, Text> {
    let line = typed.replace(' ', "").to_ascii_uppercase();
    let commands = line.strip_prefix("AT").unwrap_or(&line);
    if commands.len() > LONGEST_SETUP {
        return Err(t(
            "The modem's set-up string is too long.",
            "Строка настройки модема слишком длинная.",
        ));
    }
    let mut rest = commands;
    while !rest.is_empty() {
        rest = after_setting(rest).ok_or(text!(
            "The modem's set-up string may hold only settings, such as AT+CBST=71,0,1 or ATX3S7=60. This is not taken: “{rest}”.",
            "В строке настройки модема допустимы только параметры, например AT+CBST=71,0,1 или ATX3S7=60. Не принято: «{rest}»."
        ))?;
    }
    Ok(if commands.is_empty() { String::new() } else { format!("AT{commands}") })
}

/// What follows the first command, if that is a setting. Those that dial, answer or store a number are not.
fn after_setting(commands: &str) -> Option<&str> {
    let mut characters = commands.chars();
    let first = characters.next()?;
    let letters = match first {
        '+' => return after_extended(characters.as_str()),
        'S' => return after_register(characters.as_str()),
        'B' | 'E' | 'L' | 'M' | 'N' | 'W' | 'X' | 'Z' => {
            return Some(after_digits(characters.as_str()));
        }
        'V' => return characters.as_str().strip_prefix('1'),
        'Q' => return characters.as_str().strip_prefix('0'),
        '&' => "BCDFHIKNRSU",
        '\\' | '%' => "CENQ",
        _ => return None,
    };
    letters.contains(characters.next()?).then(|| after_digits(characters.as_str()))
}

fn after_extended(commands: &str) -> Option<&str> {
    let (command, rest) = commands.split_once(';').unwrap_or((commands, ""));
    let (name, values) = command.split_once('=')?;
    // The letters are those of modulations and of country codes.
    let is_value = |one: char| one.is_ascii_digit() || ",VBC".contains(one);
    (EXTENDED.contains(&name) && values.chars().all(is_value)).then_some(rest)
}

fn after_register(commands: &str) -> Option<&str> {
    let (register, value) = commands.split_once('=')?;
    let register: u8 = register.parse().ok().filter(|_| after_digits(register).is_empty())?;
    // These are the escape character, the characters that end and edit a line, and the guard time.
    (!matches!(register, 2..=5 | 12)).then(|| after_digits(value))
}

fn after_digits(text: &str) -> &str {
    text.trim_start_matches(|one: char| one.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_taken_as_people_write_it_and_carries_no_command() {
        assert_eq!(Dial::new(" +7 (900) 123-45-67", "").unwrap().number(), "+79001234567");
        assert_eq!(Dial::new("9,84951234567", "").unwrap().number(), "9,84951234567");
        for bad in ["", "+", "123;", "123;H", "123\rATZ", "123\n", "L", "1+++", "*100#", "١٢٣"] {
            assert!(Dial::new(bad, "").is_err(), "{bad:?}");
        }
        assert!(Dial::new(&"1".repeat(33), "").is_err());
    }

    #[test]
    fn a_setup_string_holds_only_settings() {
        let setup = |typed| Dial::new("1", typed).map(|dial| dial.setup().to_owned());
        assert_eq!(setup("+cbst=71,0,1").unwrap(), "AT+CBST=71,0,1");
        assert_eq!(setup("AT&F V1 &D2 X4 S7=120").unwrap(), "AT&FV1&D2X4S7=120");
        assert_eq!(setup("AT+MS=V32B;\\N3").unwrap(), "AT+MS=V32B;\\N3");
        assert_eq!(setup(" at ").unwrap(), "");
        let dialling = ["ATD1", "X3d1", "&D2D1", "S7=1D1", "+CBST=7;D1", "+CBST=7D1", "X3\rATD1"];
        let others = ["ATA", "A/", "&Z0=1", "+CMGS=1", "+CUSD=1", "S3=68", "S003=68", "Ж", "&"];
        for bad in dialling.into_iter().chain(others) {
            assert!(setup(bad).is_err(), "{bad:?}");
        }
    }
}
