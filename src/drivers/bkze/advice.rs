//! What the guide and the search say of the БКЗЭ-1М.

use crate::device::Advice;
use crate::model::t;

pub const ADVICE: Advice = Advice {
    guide: &[
        t(
            "The overview says which protection tripped; over ELPBUS the log adds when, and at what currents. Find the cause, correct the limit if it was wrong, then reset: the motor may start at once.",
            "В обзоре видно, какая защита сработала; по ELPBUS протокол работы покажет, когда и при каких токах. Найдите причину, при необходимости исправьте уставку и сбросьте защиту: двигатель может сразу запуститься.",
        ),
        t(
            "Over ELPBUS the address is the serial number. Write settings over ELPMBR where you can.",
            "По ELPBUS адрес — это заводской номер. Настройки по возможности записывайте по ELPMBR.",
        ),
    ],
    wiring: None,
    before_search: Some(t(
        "Over ELPBUS a БКЗЭ-1М answers only to its serial number: give it, or a range, in a full search.",
        "По ELPBUS блок БКЗЭ-1М отвечает только на свой заводской номер: укажите его или диапазон в полном поиске.",
    )),
    when_not_found: None,
};
