//! What the guide and the search say of the ПЦ6806-03М.

use crate::device::Advice;
use crate::model::t;

pub const ADVICE: Advice = Advice {
    guide: &[t(
        "It speaks FT3 or IEC 101; for IEC 101 the parity and field sizes must match, and Search finds them. Fill in Transformer ratios to see primary values, and to type setpoints in them. The scale of a setpoint is assumed, so its code is always shown beside it. Switching an output operates real equipment. Reading over IEC 101 takes the events that wait for the dispatch system.",
        "Протокол — FT3 или МЭК 101; для МЭК 101 должны совпасть чётность и размеры полей, их находит «Поиск». Чтобы видеть первичные значения и задавать в них уставки, заполните раздел «Коэффициенты ТТ и ТН». Масштаб уставки принят по предположению, поэтому рядом всегда показан её код. Телеуправление переключает настоящее оборудование. Чтение по МЭК 101 забирает события, которые ждут диспетчерскую систему.",
    )],
    wiring: None,
    before_search: None,
    when_not_found: None,
};
