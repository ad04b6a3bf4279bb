//! The doubts, in the order of the manual.

use super::*;
use crate::device::check::Judge::{By, Unseen, Writing};
use crate::device::check::{Doubt, doubt};
use crate::model::t;

#[rustfmt::skip]
pub const DOUBTS: &[Doubt] = &[
    doubt("ft3-packing", By(packing), t("FT3: the packing of structures", "FT3: упаковка структур")),
    doubt("stored-frequency", By(stored_frequency), t("The frequency in events, frozen values and the FT3 profile", "Частота в событиях, фиксированных значениях и профиле FT3")),
    doubt("profile-frequency", By(iec_profile_frequency), t("The frequency in the IEC 101 profile", "Частота в профиле МЭК 101")),
    doubt("total-powers", By(total_powers), t("IEC 101: the scale of the total powers, and the unit of 3I0", "МЭК 101: масштаб суммарных мощностей и единица 3I0")),
    doubt("reactive-energies", Unseen, t("The reactive energies are inductive and capacitive in FT3, imported and exported in IEC 101", "Реактивные энергии в FT3 индуктивная и ёмкостная, а в МЭК 101 потреблённая и возвращённая")),
    doubt("fourth-output", By(fourth_output), t("FT3 gives the state of DO4 \"only in model 6806-17\", and no latch for it", "FT3 даёт состояние ТУ4 «только в модели 6806-17» и без защёлки")),
    doubt("event-value", Unseen, t("The unit of an event's value", "Единица величины в событии")),
    doubt("record-order", Unseen, t("FT3: the order of records", "FT3: порядок записей")),
    doubt("record-size", By(record_size), t("FT3: a record is longer than its structure", "FT3: запись длиннее своей структуры")),
    doubt("record-checksum", By(record_checksums), t("The profile's checksum, and whether a reserved byte counts in the others", "Контрольная сумма профиля и учёт резервного байта в остальных")),
    doubt("undated-profile", Unseen, t("A profile that counts measuring periods has no times", "У профиля по периодам измерения нет времени")),
    doubt("angle-sign", By(angle_sign), t("The sign of angles", "Знак углов")),
    doubt("acknowledgement", Writing, t("FT3 defines no acknowledgement and no refusal", "В FT3 нет ни подтверждения, ни отказа")),
    doubt("new-password", Writing, t("A new password cannot be read back", "Новый пароль нельзя прочитать")),
    doubt("write-permission", Writing, t("How long commands 0x01 and 0x06 hold", "Как долго действуют команды 0x01 и 0x06")),
    doubt("journal-password", Writing, t("Which password clears a journal", "Какой пароль очищает журнал")),
    doubt("all-outputs", Writing, t("One FT3 command sets all four outputs", "Одна команда FT3 задаёт все четыре ТУ")),
    doubt("switching-fourth-output", Writing, t("FT3 may not report DO4", "FT3 может не сообщать состояние ТУ4")),
    doubt("setpoint-value", Writing, t("A setpoint's value has no unit or sign, and the output masks have no formula", "У значения уставки нет единицы и знака, а у масок ТУ — формулы")),
    doubt("setpoint-power", Writing, t("Whether a setpoint of power watches a phase or the total", "Следит ли уставка по мощности за фазой или за суммой")),
    doubt("setpoint-temperature", Writing, t("A temperature counts 1/32 °C in FT3 and 0.1 °C in IEC 101", "Температура в FT3 идёт в 1/32 °C, а в МЭК 101 — в 0,1 °C")),
    doubt("setpoint-return", Writing, t("A setpoint's return value is called reserved", "Значение возврата уставки названо резервом")),
    doubt("output-numbers", Writing, t("FT3: how outputs are numbered", "FT3: нумерация ТУ")),
    doubt("calendar", Writing, t("The weekday, the season and the \"Sunday of the month\"", "День недели, сезон и «воскресенье месяца»")),
    doubt("debounce", Writing, t("The debounce of 6 is called 20 ms", "Антидребезг 6 назван равным 20 мс")),
    doubt("new-link", Writing, t("FT3: when a new address or speed takes effect", "FT3: когда вступают в силу новые адрес и скорость")),
    doubt("profile-erasure", Writing, t("What erases the profile", "Что стирает профиль")),
    doubt("double-points", By(double_points), t("Group 5 is printed as type 2, which has one bit for a pair", "Группа 5 указана с типом 2, где на пару один бит")),
    doubt("frozen-counters", By(counters::are_live), t("The counters are read in \"mode C\", with no freeze printed", "Счётчики читаются в «режиме С», а фиксация не описана")),
    doubt("double-command", Writing, t("The document prints 0 = off and 1 = on for type 46 too", "В документе и для типа 46 указано: 0 — отключить, 1 — включить")),
    doubt("pair-order", Writing, t("Which output of a pair is for off", "Какое ТУ пары отключает")),
    doubt("pulse-length", Writing, t("How long a short and a long pulse last", "Длительность короткого и длинного импульса")),
    doubt("word-order", By(counters::word_order), t("The order of the two words in an object of group 16", "Порядок двух слов в объекте группы 16")),
    doubt("structure-type", By(structure_type), t("The type in which a structure is read", "Тип, в котором читается структура")),
    doubt("parameter-qualifier", Writing, t("The qualifier of 111, and whether it sets periodic flags", "Описатель типа 111 и задаёт ли он признаки периодической передачи")),
    doubt("profile-selection", Writing, t("Whether 0x0844 needs a selection", "Нужен ли выбор для 0x0844")),
    doubt("file-deactivation", Unseen, t("Deactivating a file is not documented", "Деактивация файла не описана")),
    doubt("common-address", Writing, t("Whether the common address follows a new link address", "Следует ли общий адрес за новым канальным")),
];
