//! What the guide and the search say of the ТВ7.

use crate::device::Advice;
use crate::model::t;

pub const ADVICE: Advice = Advice {
    guide: &[
        t(
            "The monthly report: connect or drop a .tvb file, press Heat report, choose the dates, type the subscriber's details once, read the findings, and print. Drop many files together for a summary and one workbook.",
            "Отчёт за месяц: подключитесь или перетащите файл .tvb, нажмите «Отчёт», выберите даты, один раз введите реквизиты абонента, прочтите замечания и печатайте. Для сводки и общей книги перетащите сразу несколько файлов.",
        ),
        t(
            "Commissioning has the clock, the active database and cold water; none erases the archives. The demo's password is 123. Protected settings need the «Доступ» button and do erase them: read everything first.",
            "В «Наладке» — часы, активная БД и холодная вода; архивы при этом не стираются. Пароль в демо — 123. Для защищённых настроек нужна кнопка «Доступ», и архивы стираются: сначала прочитайте всё.",
        ),
        t(
            "Address 0 is answered by every ТВ7: use it only with one meter on the line.",
            "На адрес 0 отвечает любой ТВ7: используйте его, только если прибор на линии один.",
        ),
    ],
    wiring: Some(t(
        "RS-232: the ТВ7's adapter is powered from RTS, so the cable must carry it. USB: a ТВ7 needs no driver.",
        "RS-232: адаптер ТВ7 питается от RTS, поэтому эта линия должна быть в кабеле. USB: для ТВ7 драйвер не нужен.",
    )),
    before_search: None,
    when_not_found: Some(t(
        "A ТВ7 on its battery falls back to 9600 bit/s, whatever is set.",
        "ТВ7 при питании от батареи переходит на 9600 бит/с независимо от настройки.",
    )),
};
