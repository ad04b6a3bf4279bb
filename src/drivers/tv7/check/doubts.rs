//! The doubts, in the order of the manual.

use super::*;
use crate::device::check::Judge::{By, Unseen, Writing};
use crate::device::check::{Doubt, doubt};
use crate::model::t;

#[rustfmt::skip]
pub const DOUBTS: &[Doubt] = &[
    doubt("heat-units", By(heat_units), t("The document gives heat flow and enthalpy no unit", "В документе нет единиц теплового потока и энтальпии")),
    doubt("scheme-pipes", Unseen, t("Which pipes a scheme (СИ) uses", "Какие трубы использует схема (СИ)")),
    doubt("ring-indexes", By(archives::ring_indexes), t("No real meter's ring indexes have been seen", "Индексы архивов настоящего прибора не встречались")),
    doubt("reserved-bytes", Unseen, t("Reserved bytes of a record may change between reads", "Резервные байты записи могут меняться между чтениями")),
    doubt("pulse-unit", Unseen, t("No record carries the pulse input's unit", "В записях нет единицы импульсного входа")),
    doubt("firmware-number", By(firmware_number), t("How firmware 2.20 is numbered", "Как нумеруется версия ПО 2.20")),
    doubt("event-flags", Unseen, t("What event flags 11-15 mean", "Что означают признаки событий 11-15")),
    doubt("clock-difference", By(clock_difference), t("The clock differs from the computer's by whole hours, or by a day or more", "Часы расходятся с компьютером на целые часы либо на сутки и больше")),
    doubt("late-report-day", By(archives::late_report_day), t("Report days 29-31 in a shorter month", "Отчётные числа 29-31 в коротком месяце")),
    doubt("model-names", By(model_name), t("Model names", "Названия моделей")),
    doubt("settings-checksum", By(settings_checksum), t("The checksum's algorithm", "Алгоритм контрольной суммы")),
    doubt("scheme-rules", Writing, t("Which ФРТ, КТ3 and pipes each scheme allows", "Какие ФРТ, КТ3 и трубы допускает каждая схема")),
    doubt("correction-sign", Writing, t("The sign of a clock correction", "Знак коррекции часов")),
    doubt("cold-water-database", Writing, t("Which database takes the cold water temperature", "В какую БД попадает температура холодной воды")),
    doubt("address-zero", Writing, t("A meter whose own address is 0", "Прибор с собственным адресом 0")),
];
