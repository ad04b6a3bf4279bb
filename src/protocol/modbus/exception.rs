//! The codes with which a device refuses a request: the standard's, and room for a device's own.

use crate::model::{Names, Text, names, t, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exception(pub u8);

static STANDARD_NAMES: Names = names![
    0 "no error" "нет ошибки",
    1 "the function is not supported" "функция не поддерживается",
    2 "no such address" "недопустимый адрес",
    3 "a value in the request is not allowed" "недопустимое значение в запросе",
    4 "the device failed while carrying out the request" "сбой прибора при выполнении запроса",
    5 "accepted, but not yet carried out" "запрос принят, но ещё не выполнен",
    6 "the device is busy; try again later" "прибор занят, повторите позже",
    7 "the request cannot be carried out" "запрос не может быть выполнен",
    8 "memory parity error" "ошибка чётности памяти",
    10 "the gateway has no path to the device" "у шлюза нет пути к прибору",
    11 "the device behind the gateway does not answer" "прибор за шлюзом не отвечает",
];

impl Exception {
    pub const ILLEGAL_FUNCTION: Self = Self(1);
    pub const ILLEGAL_ADDRESS: Self = Self(2);
    pub const ILLEGAL_VALUE: Self = Self(3);
    pub const ACKNOWLEDGED: Self = Self(5);
    const BUSY: Self = Self(6);
    pub const GATEWAY_HAS_NO_PATH: Self = Self(10);
    pub const GATEWAY_GOT_NO_REPLY: Self = Self(11);

    pub fn is_of_gateway(self) -> bool {
        matches!(self, Self::GATEWAY_HAS_NO_PATH | Self::GATEWAY_GOT_NO_REPLY)
    }

    /// Whether these words, as [`Exceptions::explain`] gave them, begin with the standard's meaning of a gateway's code.
    pub fn speaks_of_gateway(words: &Text) -> bool {
        let codes = [Self::GATEWAY_HAS_NO_PATH, Self::GATEWAY_GOT_NO_REPLY];
        codes.into_iter().any(|code| words.en().starts_with(code.explain(&[]).en()))
    }

    /// The code in words. A name among `own_names` goes before the standard's.
    pub fn explain(self, own_names: &[(i64, Text)]) -> Text {
        let code = self.0;
        let mut known = own_names.iter().chain(STANDARD_NAMES);
        let words = match known.find(|(known, _)| *known == i64::from(code)) {
            Some((_, words)) => words.clone(),
            None => t("undocumented error", "недокументированная ошибка"),
        };
        text!("{} (code {code})", "{} (код {code})", words)
    }
}

/// What one type of device adds to the standard's codes.
pub struct Exceptions {
    pub names: Names,
    /// After these, the same request may succeed in a moment.
    pub passing: &'static [Exception],
    /// These may be of the range asked for, so a part of it may succeed.
    pub of_range: &'static [Exception],
    /// These are said both of a range that the device cannot serve and of a failure that passes.
    pub vague: &'static [Exception],
}

impl Exceptions {
    /// For a device that adds nothing.
    pub const STANDARD: Self = Self { names: &[], passing: &[], of_range: &[], vague: &[] };

    /// The same request may succeed in a moment.
    pub fn is_passing(&self, refusal: Exception) -> bool {
        matches!(refusal, Exception::ACKNOWLEDGED | Exception::BUSY)
            || self.passing.contains(&refusal)
    }

    /// The refusal may be of the range asked for, so a part of it may succeed.
    pub fn may_be_of_range(&self, refusal: Exception) -> bool {
        matches!(refusal, Exception::ILLEGAL_ADDRESS | Exception::ILLEGAL_VALUE)
            || self.of_range.contains(&refusal)
            || self.is_vague(refusal)
    }

    /// The refusal does not say that what was asked for is missing for good.
    pub fn is_vague(&self, refusal: Exception) -> bool {
        self.vague.contains(&refusal)
    }

    /// A gateway's codes keep the standard's meaning first, whatever else the device means by them.
    pub fn explain(&self, refusal: Exception) -> Text {
        let own = refusal.explain(self.names);
        let standard = refusal.explain(&[]);
        match refusal.is_of_gateway() && own != standard {
            true => text!("{}; or, with no gateway, {}", "{}; если шлюза нет — {}", standard, own),
            false => own,
        }
    }
}
