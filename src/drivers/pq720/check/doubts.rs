//! The doubts, in the order of the manual.

use super::*;
use crate::device::check::Judge::{By, Unseen, Writing};
use crate::device::check::{Doubt, doubt};
use crate::model::t;

#[rustfmt::skip]
pub const DOUBTS: &[Doubt] = &[
    doubt("primary-floats", By(primary_floats), t("Floats are called neither primary nor secondary", "Не сказано, первичные или вторичные значения в числах с плавающей точкой")),
    doubt("no-serial", Unseen, t("No serial number", "Нет серийного номера")),
    doubt("end-of-file", By(records::ending), t("The answer past a file's last record", "Ответ за последней записью файла")),
    doubt("clock-excursion", Unseen, t("A clock that jumped away and back by the same amount", "Часы, ушедшие и вернувшиеся на одну и ту же величину")),
    doubt("record-ratios", Unseen, t("Records do not hold their ratios", "В записях нет коэффициентов трансформации")),
    doubt("wiring-order", By(wiring_order), t("0804 holds the wiring and the frequency in no stated order", "В 0804 схема и частота в неуказанном порядке")),
    doubt("three-wire-voltages", By(records::three_wire_voltages), t("Which voltages a 3P3W meter means by U1, U2 and U3", "Какие напряжения при схеме 3P3W означают U1, U2 и U3")),
    doubt("full-log", Unseen, t("A full log drops its oldest record for each new one", "Заполненный журнал теряет старую запись с каждой новой")),
    doubt("sample-scale", By(records::sample_scale), t("Scale of waveform and oscillogram samples", "Масштаб отсчётов осциллограмм")),
    doubt("unbalance-scale", By(unbalance), t("Scale of unbalance", "Масштаб небаланса")),
    doubt("raw-scales", Unseen, t("Scale of the weekday and the log's six custom channels", "Масштаб дня недели и шести каналов записи данных")),
    doubt("rvc-channel", By(records::rvc_channel), t("An RVC record's channel takes one byte or two", "Канал в записи RVC занимает один байт или два")),
    doubt("angle-direction", By(angle_direction), t("Which way angles count", "Направление отсчёта углов")),
    doubt("angle-reference", By(angles), t("What the angles count from", "От чего отсчитываются углы")),
    doubt("harmonic-registers", Unseen, t("0524-052F, 0575-0577", "0524-052F, 0575-0577")),
    doubt("further-slots", Unseen, t("Slots 19-60 are not listed", "Ячейки 19-60 не перечислены")),
    doubt("misprints", By(misprints), t("Misprinted addresses, units and labels", "Опечатки в адресах, единицах и названиях")),
    doubt("writing-wiring", Writing, t("0804 holds the wiring and the frequency in no stated places", "В 0804 не указаны места схемы и частоты")),
    doubt("bacnet", Writing, t("0925 (BACnet) holds two settings in no stated places", "В 0925 (BACnet) не указаны места двух настроек")),
    doubt("unexplained-registers", Writing, t("0812-0815, 0842-0845, 086E-086F are unexplained", "0812-0815, 0842-0845, 086E-086F не описаны")),
    doubt("undocumented-actions", Writing, t("Tariff schedule, setting the clock, starting a manual waveform", "Тарифное расписание, установка часов, запуск ручной осциллограммы")),
    doubt("fastest-speed", Writing, t("38400 bit/s has no code", "Для 38400 бит/с нет кода")),
    doubt("new-link", Writing, t("When new link settings take effect", "Когда вступают в силу новые настройки связи")),
    doubt("limit-step", Writing, t("THD and unbalance limits step by 0.1 % or 0.01 %", "Шаг порогов THD и небаланса 0,1 % или 0,01 %")),
    doubt("relay-times", Writing, t("Relay times have no step", "У времён реле не указан шаг")),
    doubt("alarm-items", Writing, t("Alarm items 14 and 15 repeat U1", "Параметры сигнализации 14 и 15 повторяют U1")),
    doubt("analogue-items", Writing, t("Analogue items 5 and 6 are printed as U21 and U32", "Параметры аналогового выхода 5 и 6 напечатаны как U21 и U32")),
    doubt("voltage-change", Writing, t("0882-0883, \"voltage change\"", "0882-0883, «изменение напряжения»")),
    doubt("wifi-rows", Writing, t("The Wi-Fi descriptions sit one row too high", "Описания Wi-Fi сдвинуты на строку вверх")),
    doubt("coils", Writing, t("2, 4 or 10 coils", "Реле 2, 4 или 10")),
    doubt("resets", Writing, t("What resets 4, 6 and 7 erase", "Что стирают сбросы 4, 6 и 7")),
];
