//! The codes with which a device refuses a request. Those from 9 up are the ТВ7's.

use crate::model::{Text, names, t, text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exception(pub u8);

impl Exception {
    pub const ILLEGAL_FUNCTION: Self = Self(1);
    pub const ILLEGAL_ADDRESS: Self = Self(2);
    pub const ILLEGAL_VALUE: Self = Self(3);
    pub const READ_TOO_LONG: Self = Self(10);
    pub const READ_ONLY: Self = Self(14);
    /// Said both of a range that the device cannot serve and of a failure that passes.
    pub const UNSPECIFIED: Self = Self(16);
    pub const OUTSIDE_ARCHIVE: Self = Self(132);
    pub const NO_RECORD: Self = Self(133);

    /// The same request may succeed in a moment.
    pub fn is_passing(self) -> bool {
        matches!(self.0, 5 | 6 | 9)
    }

    /// The refusal may be of the range asked for, so a part of it may succeed.
    pub fn may_be_of_range(self) -> bool {
        matches!(self.0, 2 | 3 | 10 | 12 | 13 | 16)
    }

    pub fn explain(self) -> Text {
        let known = names![
            0 "no error" "нет ошибки",
            1 "the function is not supported" "функция не поддерживается",
            2 "no such address" "недопустимый адрес",
            3 "a value in the request is not allowed" "недопустимое значение в запросе",
            4 "the device failed while carrying out the request" "сбой прибора при выполнении запроса",
            5 "accepted, but not yet carried out" "запрос принят, но ещё не выполнен",
            6 "the device is busy; try again later" "прибор занят, повторите позже",
            7 "the request cannot be carried out" "запрос не может быть выполнен",
            8 "memory parity error" "ошибка чётности памяти",
            9 "the device is not ready" "прибор не готов",
            10 "too many registers to read" "слишком много регистров для чтения",
            11 "too many registers to write" "слишком много регистров для записи",
            12 "the first address is not allowed" "недопустимый начальный адрес",
            13 "the last address is not allowed" "недопустимый конечный адрес",
            14 "the address is read-only" "адрес только для чтения",
            15 "access is denied; press the Access button or check the password" "доступ запрещён: нажмите кнопку «Доступ» или проверьте пароль",
            16 "the request could not be processed" "ошибка обработки запроса",
            130 "the command failed" "ошибка выполнения",
            132 "the date is outside the archive" "дата вне архива",
            133 "there is no record for that date" "за эту дату нет записи",
        ];
        let code = self.0;
        let words = known.iter().find(|(known, _)| *known == i64::from(code));
        let words = words.map_or(
            t("undocumented error", "недокументированная ошибка"),
            |(_, words)| words.clone(),
        );
        text!("{} (code {code})", "{} (код {code})", words)
    }
}
