//! What the meter adds to Modbus: its refusals, its function, and where its password travels.

use super::layout::SELECTOR;
use crate::model::{Names, names};
use crate::protocol::modbus::{Exception, Exceptions, Request};

const NOT_READY: Exception = Exception(9);
pub const READ_TOO_LONG: Exception = Exception(10);
const BAD_FIRST_ADDRESS: Exception = Exception(12);
const BAD_LAST_ADDRESS: Exception = Exception(13);
pub const READ_ONLY: Exception = Exception(14);
pub const ACCESS_DENIED: Exception = Exception(15);
const UNSPECIFIED: Exception = Exception(16);
pub const OUTSIDE_ARCHIVE: Exception = Exception(132);
pub const NO_RECORD: Exception = Exception(133);

pub static EXCEPTIONS: Exceptions = Exceptions {
    names: names![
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
    ],
    passing: &[NOT_READY],
    of_range: &[READ_TOO_LONG, BAD_FIRST_ADDRESS, BAD_LAST_ADDRESS],
    vague: &[UNSPECIFIED],
};

pub static FUNCTIONS: Names =
    names![72 "write and read registers (ТВ7)" "запись и чтение регистров (ТВ7)"];

/// The password goes through the selector, as dates do. No date looks like one: a month is never a digit or a space.
pub fn has_password(request: &Request) -> bool {
    let (Request::WriteRegisters { start, data }
    | Request::WriteRead { write_start: start, data, .. }) = request
    else {
        return false;
    };
    let is_typed = |byte: &u8| byte.is_ascii_digit() || *byte == b' ';
    *start == SELECTOR.start && data.len() >= 6 && data[..2].iter().all(is_typed)
}
