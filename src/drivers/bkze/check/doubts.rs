//! The doubts, in the order of the manual.

use super::*;
use crate::device::check::Judge::{By, Unseen, Writing};
use crate::device::check::{Doubt, doubt};
use crate::model::t;

#[rustfmt::skip]
pub const DOUBTS: &[Doubt] = &[
    doubt("motor-hours", By(motor_hours), t("ELPMBR motor hours count seconds or tenths", "Моточасы в ELPMBR идут в секундах или в десятых долях")),
    doubt("watched-phases", Unseen, t("The bits of the phases watched contradict each other", "Биты контролируемых фаз противоречат друг другу")),
    doubt("shared-registers", Unseen, t("Two values share registers 516 and 519", "В регистрах 516 и 519 по два значения")),
    doubt("asymmetries", By(asymmetries), t("Two asymmetries share register 290", "В регистре 290 две асимметрии")),
    doubt("limit-units", Unseen, t("ELPBUS limits have no units", "У уставок ELPBUS нет единиц")),
    doubt("current-ratio", By(current_ratio), t("Register 291 has no scale", "У регистра 291 нет масштаба")),
    doubt("log-time", By(log_time), t("The log's time coding and empty places", "Кодировка времени и пустые места в протоколе работы")),
    doubt("log-order", Unseen, t("The log's order", "Порядок записей в протоколе работы")),
    doubt("log-places", Unseen, t("Version 1 and recordings keep no places", "В версии 1 и в записях обмена нет мест записей")),
    doubt("moving-log", Unseen, t("A new record may move the others during a download", "Новая запись может сдвинуть остальные во время чтения")),
    doubt("leakage-bit", Unseen, t("Bit 7 is missing from the first byte of commands 101 and 102", "В первом байте команд 101 и 102 пропущен бит 7")),
    doubt("parity", Unseen, t("No parity or error reply is given", "Не указаны чётность и ответ с ошибкой")),
    doubt("no-identity", Unseen, t("ELPMBR has no identity", "В ELPMBR нет идентификации")),
    doubt("settings-layout", Writing, t("The layout of command 3", "Формат команды 3")),
    doubt("writing-limits", Writing, t("An asymmetry's limit and delay share a register, and ELPBUS limits have no units", "Уставка и выдержка асимметрии в одном регистре, а у уставок ELPBUS нет единиц")),
    doubt("clearing-account", Writing, t("Whether clearing the account erases the log", "Стирает ли сброс учётной записи протокол работы")),
    doubt("limit-ranges", Writing, t("Most limits have no range", "У большинства уставок нет диапазона")),
    doubt("clock-flags", Writing, t("The weekday's base, and the flags in the clock's bytes", "Начало отсчёта дней недели и флаги в байтах часов")),
    doubt("common-clock", Writing, t("The reserved byte of command 165 stands where command 4 has the calibration", "Резервный байт команды 165 стоит на месте калибровки в команде 4")),
];
