//! The guide for engineers.

use super::prelude::*;

/// Titles and paragraphs. A paragraph that is the same in both languages is a command.
static SECTIONS: &[(Text, &[Text])] = &[
    (
        t("Before you leave the office", "До выезда"),
        &[
            t(
                "Open Pribor in Chrome, Edge or another Chromium, and wait for “ready offline” at the top. Install it with the browser's button in the address bar: it then starts from the desktop and opens .tvb files from the file manager.",
                "Откройте «Прибор» в Chrome, Edge или другом Chromium и дождитесь надписи «работает без сети» вверху. Установите его кнопкой браузера в адресной строке: он будет запускаться с рабочего стола и открывать файлы .tvb из проводника.",
            ),
            t(
                "Every device has a demo on the start screen. Pribor follows the vendors' documents and has not been tried on real devices: compare its values with the device's display the first time.",
                "У каждого прибора на начальном экране есть демо. Программа написана по документам изготовителей и на настоящих приборах не проверялась: в первый раз сверьте значения с дисплеем прибора.",
            ),
        ],
    ),
    (
        t("Wiring and adapters", "Подключение и адаптеры"),
        &[
            t(
                "RS-485: use a USB adapter that switches direction by itself, and an isolated one in a substation. Join A to A and B to B; makers mark them differently, so swap them if nothing answers. On a long line put 120 Ω at both ends.",
                "RS-485: нужен USB-адаптер с автоматическим переключением направления, на подстанции — с гальванической развязкой. Соедините A с A и B с B; изготовители обозначают их по-разному, поэтому при молчании поменяйте их. На длинной линии поставьте 120 Ом на обоих концах.",
            ),
            t(
                "RS-232: the ТВ7's adapter is powered from RTS, so the cable must carry it. USB: a ТВ7 needs no driver.",
                "RS-232: адаптер ТВ7 питается от RTS, поэтому эта линия должна быть в кабеле. USB: для ТВ7 драйвер не нужен.",
            ),
            t(
                "A line has one master. If a modem or a dispatch system polls it, disconnect that, or use Line → Listen only. Close any other program that holds the port.",
                "На линии может быть один ведущий. Если её опрашивает модем или диспетчерская система, отключите их или выберите «Линия» → «Только слушать». Закройте программы, занимающие порт.",
            ),
            t(
                "Protocol, speed or address unknown? Use Search. To add another device on the same port or another, connect again.",
                "Протокол, скорость или адрес неизвестны — откройте «Поиск». Чтобы добавить ещё один прибор на том же или другом порту, подключитесь ещё раз.",
            ),
        ],
    ),
    (
        t("Permissions on Linux", "Права в Linux"),
        &[
            t(
                "For serial ports, run this, then log out and in:",
                "Для последовательных портов выполните команду и войдите в систему заново:",
            ),
            command("sudo usermod -aG dialout \"$USER\""),
            t(
                "For a ТВ7 on USB, run these, then plug it in again:",
                "Для ТВ7 по USB выполните команды и подключите его заново:",
            ),
            command(
                "echo 'KERNEL==\"hidraw*\", ATTRS{idVendor}==\"2047\", ATTRS{idProduct}==\"0301\", TAG+=\"uaccess\"' | sudo tee /etc/udev/rules.d/70-tv7.rules",
            ),
            command("sudo udevadm control --reload"),
        ],
    ),
    (
        t("Writing to a device", "Запись в прибор"),
        &[t(
            "Nothing is written until you switch on service mode and confirm. Settings are backed up first. A write is sent once and read back; the result is confirmed, refused, unknown or WRONG VALUE. After “unknown”, look at the device before you repeat anything. After WRONG VALUE, compare it with the backup and restore.",
            "Пока вы не включите сервисный режим и не подтвердите запись, в прибор ничего не пишется. Сначала делается копия настроек. Запись отправляется один раз и проверяется чтением; результат — «подтверждено», «отказано», «неизвестно» или «НЕВЕРНОЕ ЗНАЧЕНИЕ». После «неизвестно» проверьте прибор, прежде чем повторять. После неверного значения сравните настройки с копией и восстановите их.",
        )],
    ),
    (
        t("ТВ7", "ТВ7"),
        &[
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
    ),
    (
        t("PQ720", "PQ720"),
        &[
            t(
                "Check the wiring on the overview's phasor diagram, and the transformer ratios in the settings. After a disturbance read the dips, swells and fault waveforms; a waveform exports as COMTRADE. The data log is long, so choose a period.",
                "Проверьте подключение по векторной диаграмме в обзоре, а коэффициенты трансформации — в настройках. После сбоя питания прочитайте провалы, скачки и аварийные осциллограммы; осциллограмма экспортируется в COMTRADE. Запись данных длинная, поэтому выбирайте период.",
            ),
            t(
                "It tells no serial number. Give it a name, and next time connect from the library, so that its history goes on.",
                "Серийный номер он не сообщает. Дайте ему название и в следующий раз подключайтесь из библиотеки — история продолжится.",
            ),
        ],
    ),
    (
        t("ПЦ6806-03М", "ПЦ6806-03М"),
        &[t(
            "It speaks FT3 or IEC 101; for IEC 101 the parity and field sizes must match, and Search finds them. Type the transformer ratios under Name and notes to see primary values. Switching an output operates real equipment. Reading over IEC 101 takes the events that wait for the dispatch system.",
            "Протокол — FT3 или МЭК 101; для МЭК 101 должны совпасть чётность и размеры полей, их находит «Поиск». Чтобы видеть первичные значения, введите коэффициенты трансформации в разделе «Название и заметки». Телеуправление переключает настоящее оборудование. Чтение по МЭК 101 забирает события, которые ждут диспетчерскую систему.",
        )],
    ),
    (
        t("БКЗЭ-1М", "БКЗЭ-1М"),
        &[
            t(
                "The overview says which protection tripped; over ELPBUS the log adds when, and at what currents. Find the cause, correct the limit if it was wrong, then reset: the motor may start at once.",
                "В обзоре видно, какая защита сработала; по ELPBUS протокол работы покажет, когда и при каких токах. Найдите причину, при необходимости исправьте уставку и сбросьте защиту: двигатель может сразу запуститься.",
            ),
            t(
                "Over ELPBUS the address is the serial number. Write settings over ELPMBR where you can.",
                "По ELPBUS адрес — это заводской номер. Настройки по возможности записывайте по ELPMBR.",
            ),
        ],
    ),
    (
        t("The library", "Библиотека"),
        &[t(
            "Everything read is stored in this browser as it arrives, and a second visit reads only what is new. Clearing the browser's site data erases it: export the library regularly. Drop that file on another laptop to merge it in.",
            "Всё прочитанное сразу сохраняется в этом браузере, а при следующем визите читается только новое. Очистка данных сайтов в браузере стирает библиотеку: регулярно делайте экспорт. Перетащите этот файл на другой ноутбук, чтобы объединить библиотеки.",
        )],
    ),
    (
        t("If a value looks wrong", "Если значение выглядит неверным"),
        &[t(
            "Open Traffic, save the recording, and send it to the developers with a photo of the device's display. It holds the device's data and serial number, but no password that you typed and no site details.",
            "Откройте «Обмен», сохраните запись и отправьте её разработчикам с фотографией дисплея прибора. В ней есть данные и серийный номер прибора, но нет введённых вами паролей и реквизитов объекта.",
        )],
    ),
];

const fn command(line: &'static str) -> Text {
    t(line, line)
}

pub fn guide() -> AnyView {
    let paragraph = |words: &Text| match words.en() == words.ru() {
        true => view! { <pre><code>{tr(words)}</code></pre> }.into_any(),
        false => view! { <p>{tr(words)}</p> }.into_any(),
    };
    let section = |(title, paragraphs): &(Text, &[Text])| view! { <h2>{tr(title)}</h2>{paragraphs.iter().map(paragraph).collect_view()} };
    view! { <article class="card guide"><h1>{say("Guide", "Справка")}</h1>{SECTIONS.iter().map(section).collect_view()}</article> }.into_any()
}
