//! The values that a setting or an action's input takes, and how typed text becomes one.

use super::{Field, Names, Text, Unit, Value, number, t, text};

#[derive(Clone, Debug, PartialEq)]
pub enum Editor {
    /// `step` is the least change that the device keeps; zero for a float.
    Number {
        min: f64,
        max: f64,
        step: f64,
    },
    Choice(Names),
    /// Any of these bits.
    Flags(Names),
    /// Text in the form that this describes. The map's row checks it.
    Text(Text),
    /// A day, as in 2027-03-15.
    Date,
    /// A password: never shown, stored or logged.
    Secret(SecretForm),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SecretForm {
    /// A whole number, up to this one.
    Number(u32),
    /// Up to this many digits, or none.
    Digits(usize),
    /// Up to this many characters of ASCII, or none.
    Characters(usize),
}

impl SecretForm {
    pub fn describe(self) -> Text {
        match self {
            Self::Number(most) => text!("a number from 0 to {most}", "число от 0 до {most}"),
            Self::Digits(most) => text!("up to {most} digits", "до {most} цифр"),
            Self::Characters(most) => {
                text!("up to {most} Latin characters", "до {most} латинских символов")
            }
        }
    }

    fn allows(self, typed: &str) -> bool {
        match self {
            // "1,000" would be read as 1.
            Self::Number(_) if typed.contains([',', '.']) => false,
            Self::Number(most) => number::parse_whole(typed).is_some_and(|number| number <= most),
            Self::Digits(most) => {
                let typed = typed.trim();
                typed.len() <= most && typed.bytes().all(|byte| byte.is_ascii_digit())
            }
            Self::Characters(most) => typed.len() <= most && typed.is_ascii(),
        }
    }
}

impl Editor {
    pub const fn whole(min: f64, max: f64) -> Self {
        Self::Number { min, max, step: 1.0 }
    }

    /// What may be typed.
    pub fn hint(&self) -> Text {
        match self {
            Self::Number { min, max, .. } => {
                text!("{} … {}", "{} … {}", number::show_exact(*min), number::show_exact(*max))
            }
            Self::Text(form) => form.clone(),
            Self::Secret(form) => form.describe(),
            Self::Choice(_) | Self::Flags(_) | Self::Date => Text::default(),
        }
    }

    /// A choice is typed as its code, and flags as the number that they make.
    pub fn parse(&self, typed: &str) -> Result<Value, Text> {
        let whole = || {
            number::parse_whole(typed)
                .ok_or(t("it must be one of the list", "нужно значение из списка"))
        };
        let value = match self {
            Self::Number { .. } => {
                Value::Number(number::parse(typed).ok_or(t("it must be a number", "нужно число"))?)
            }
            Self::Choice(names) => Value::Code(whole()?.into(), names),
            Self::Flags(names) => Value::Flags(whole()?, names),
            Self::Text(_) | Self::Date | Self::Secret(_) => Value::plain(typed),
        };
        self.check(&value).map(|()| value)
    }

    pub fn check(&self, value: &Value) -> Result<(), Text> {
        let listed = |names: Names, code: i64| names.iter().any(|(known, _)| *known == code);
        match (self, value) {
            (Self::Number { min, max, .. }, Value::Number(number))
                if !(min..=max).contains(&number) =>
            {
                Err(text!("it must be within {}", "допустимо {}", self.hint()))
            }
            (Self::Number { step, .. }, Value::Number(number))
                if *step > 0.0 && (number / step - (number / step).round()).abs() > 1e-6 =>
            {
                Err(text!(
                    "it must be a multiple of {}",
                    "нужно значение, кратное {}",
                    number::show_exact(*step)
                ))
            }
            (Self::Choice(names), Value::Code(code, _)) if !listed(names, *code) => {
                Err(text!("code {code} is not in the list", "кода {code} нет в списке"))
            }
            (Self::Flags(names), Value::Flags(bits, _))
                if (0..32).any(|bit| bits >> bit & 1 == 1 && !listed(names, bit)) =>
            {
                Err(t("it has a bit that is not in the list", "задан бит, которого нет в списке"))
            }
            (Self::Secret(form), Value::Plain(typed)) if !form.allows(typed) => {
                Err(text!("it must be {}", "нужно ввести {}", form.describe()))
            }
            (Self::Date, Value::Plain(typed)) if typed.parse::<jiff::civil::Date>().is_err() => {
                Err(t("it must be a date", "нужна дата"))
            }
            (Self::Number { .. }, Value::Number(_))
            | (Self::Choice(_), Value::Code(..))
            | (Self::Flags(_), Value::Flags(..))
            | (Self::Text(_) | Self::Date | Self::Secret(_), Value::Plain(_)) => Ok(()),
            _ => Err(t("it is a value of another kind", "значение другого вида")),
        }
    }
}

impl Value {
    /// What would be typed to enter this value, in the field's own unit.
    pub fn typed(&self) -> Text {
        match self {
            Self::Number(number) => number::show_exact(*number),
            Self::Code(code, _) => Text::same(code.to_string()),
            Self::Flags(bits, _) => Text::same(bits.to_string()),
            Self::Plain(plain) => Text::same(plain.to_string()),
            _ => Text::default(),
        }
    }

    /// The value in words with its unit, unrounded, as a write must show it.
    pub fn show_exactly(&self, field: &Field) -> Text {
        if let (Self::Number(code), Some(conversion)) = (self, &field.conversion) {
            return conversion.describe(*code);
        }
        match self {
            Self::Number(_) if field.unit == Unit::None => self.typed(),
            Self::Number(_) => text!("{} {}", "{} {}", self.typed(), field.unit.symbol()),
            Self::Plain(plain) if plain.is_empty() => t("(empty)", "(пусто)"),
            _ => self.show(field, super::UnitSystem::Si),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::names;

    #[test]
    fn nothing_is_rounded_or_clamped_into_range() {
        let tenths = Editor::Number { min: 0.1, max: 25.5, step: 0.1 };
        assert_eq!(tenths.parse(" 25,5"), Ok(Value::Number(25.5)));
        assert_eq!(tenths.parse("0.3"), Ok(Value::Number(0.3)));
        for (typed, cause) in [
            ("25.6", "within 0.1 … 25.5"),
            ("0", "within"),
            ("1.25", "multiple of 0.1"),
            ("", "a number"),
        ] {
            assert!(tenths.parse(typed).unwrap_err().en().contains(cause), "{typed}");
        }
        let listed = names![0 "a" "а", 2 "b" "б"];
        assert!(
            Editor::Choice(listed).parse("2").is_ok() && Editor::Choice(listed).parse("1").is_err()
        );
        assert!(
            Editor::Flags(listed).parse("5").is_ok() && Editor::Flags(listed).parse("2").is_err()
        );
    }
}
