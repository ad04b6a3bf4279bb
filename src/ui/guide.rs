//! The guide for engineers. Each device adds its own paragraphs.

use super::prelude::*;
use crate::device::About;
use crate::drivers;
use crate::link::UsbId;

static BEFORE_LEAVING: [Text; 2] = [
    t(
        "Open Pribor in Chrome, Edge or another Chromium, and wait for “ready offline” at the top. Install it with the browser's button in the address bar: it then starts from the desktop and opens .tvb files from the file manager.",
        "Откройте «Прибор» в Chrome, Edge или другом Chromium и дождитесь надписи «работает без сети» вверху. Установите его кнопкой браузера в адресной строке: он будет запускаться с рабочего стола и открывать файлы .tvb из проводника.",
    ),
    t(
        "Every device has a demo on the start screen. Pribor follows the vendors' documents and has not been tried on real devices: compare its values with the device's display the first time.",
        "У каждого прибора на начальном экране есть демо. Программа написана по документам изготовителей и на настоящих приборах не проверялась: в первый раз сверьте значения с дисплеем прибора.",
    ),
];

static RS_485: [Text; 1] = [t(
    "RS-485: use a USB adapter that switches direction by itself, and an isolated one in a substation. Join A to A and B to B; makers mark them differently, so swap them if nothing answers. On a long line put 120 Ω at both ends.",
    "RS-485: нужен USB-адаптер с автоматическим переключением направления, на подстанции — с гальванической развязкой. Соедините A с A и B с B; изготовители обозначают их по-разному, поэтому при молчании поменяйте их. На длинной линии поставьте 120 Ом на обоих концах.",
)];

static SHARING_A_LINE: [Text; 3] = [
    t(
        "To dial a device, choose your modem's port and type the number under “Through a modem”. Prefer Modbus ASCII or PPP where the device has them: they bear a call's pauses. Pribor hangs up after two idle minutes. No real modem has been tried.",
        "Чтобы дозвониться до прибора, выберите порт своего модема и введите номер в разделе «Через модем». Если прибор умеет, выбирайте Modbus ASCII или PPP: они терпят паузы в канале. После двух минут простоя «Прибор» кладёт трубку. С настоящим модемом дозвон не проверялся.",
    ),
    t(
        "A line has one master. If a modem or a dispatch system polls it, disconnect that, or use Line → Listen only. Close any other program that holds the port.",
        "На линии может быть один ведущий. Если её опрашивает модем или диспетчерская система, отключите их или выберите «Линия» → «Только слушать». Закройте программы, занимающие порт.",
    ),
    t(
        "Protocol, speed or address unknown? Use Search. To add another device on the same port or another, connect again.",
        "Протокол, скорость или адрес неизвестны — откройте «Поиск». Чтобы добавить ещё один прибор на том же или другом порту, подключитесь ещё раз.",
    ),
];

static WRITING: [Text; 1] = [t(
    "Nothing is written until you switch on service mode and confirm. Settings are backed up first. A write is sent once and read back; the result is confirmed, refused, unknown or WRONG VALUE. After “unknown”, look at the device before you repeat anything. After WRONG VALUE, compare it with the backup and restore.",
    "Пока вы не включите сервисный режим и не подтвердите запись, в прибор ничего не пишется. Сначала делается копия настроек. Запись отправляется один раз и проверяется чтением; результат — «подтверждено», «отказано», «неизвестно» или «НЕВЕРНОЕ ЗНАЧЕНИЕ». После «неизвестно» проверьте прибор, прежде чем повторять. После неверного значения сравните настройки с копией и восстановите их.",
)];

static MONTH: [Text; 2] = [
    t(
        "Drop the meters' files and a spreadsheet of your sites on the page, and open Month. Choose the period once. Each row says whether the meter is read and what the supplier may object to; its link leads to the report and the hours in question.",
        "Перетащите на страницу файлы приборов и таблицу объектов и откройте «Месяц». Период выбирается один раз. В каждой строке видно, считан ли прибор и какие замечания возможны у ТСО; по ссылке открываются отчёт и спорные часы.",
    ),
    t(
        "Print all reports in one job, and mark them as handed in. With the period “From the last handed in”, next month's reports then begin where these end.",
        "Напечатайте все отчёты одним заданием и отметьте их сданными. С периодом «От последнего сданного» отчёты следующего месяца начнутся там, где кончились эти.",
    ),
];

static WIRING_CHECK: [Text; 1] = [t(
    "The overview of a three-phase meter says whether it is wired rightly, and how to mend it. Check under load, and choose the kind of load first: an idle motor or a generator can pass for a miswiring.",
    "В «Обзоре» трёхфазного прибора сказано, верно ли он подключён и как это исправить. Проверяйте под нагрузкой и сначала выберите её характер: двигатель на холостом ходу или генератор можно принять за ошибку подключения.",
)];

static INCIDENT: [Text; 1] = [t(
    "Connect the site's devices, open “Timeline of events” and press “Read what is missing”. Type the nominal voltage to get exact depths. An event leads to its waveform and to the log around it, and the stretch on screen prints as a report. Print it before you set a clock: the offset is what puts the events in order.",
    "Подключите приборы объекта, откройте «Хронологию событий» и нажмите «Прочитать недостающее». Укажите номинальное напряжение, чтобы глубина провалов была точной. От события можно перейти к осциллограмме и к архиву до и после него, а выбранный период печатается отчётом. Напечатайте отчёт до установки часов: события выстраиваются по их расхождению.",
)];

static LIBRARY: [Text; 1] = [t(
    "Everything read is stored in this browser as it arrives, and a second visit reads only what is new. Clearing the browser's site data erases it: export the library regularly. Drop that file on another laptop to merge it in.",
    "Всё прочитанное сразу сохраняется в этом браузере, а при следующем визите читается только новое. Очистка данных сайтов в браузере стирает библиотеку: регулярно делайте экспорт. Перетащите этот файл на другой ноутбук, чтобы объединить библиотеки.",
)];

static WRONG_VALUES: [Text; 2] = [
    t(
        "A value marked * rests on a guess that the device has not confirmed. On a first visit, open “Check this device”: it only reads, compares Pribor's guesses with the device and its display, and saves one file to send to the developers.",
        "Значение со знаком * основано на допущении, которое прибор не подтвердил. При первом выезде откройте «Проверку прибора»: она только читает, сверяет допущения с прибором и его дисплеем и сохраняет один файл для разработчиков.",
    ),
    t(
        "Open Traffic, save the recording, and send it to the developers with a photo of the device's display. It holds the device's data and serial number, but no password that you typed and no site details.",
        "Откройте «Обмен», сохраните запись и отправьте её разработчикам с фотографией дисплея прибора. В ней есть данные и серийный номер прибора, но нет введённых вами паролей и реквизитов объекта.",
    ),
];

#[component]
pub fn GuideView() -> impl IntoView {
    let devices: Vec<&About> = drivers::all().iter().map(|device| device.about()).collect();
    let own_wiring = devices.iter().filter_map(|about| about.advice.wiring.as_ref());
    let wiring = RS_485.iter().chain(own_wiring).chain(&SHARING_A_LINE).cloned().collect();
    let described = devices.iter().filter(|about| !about.advice.guide.is_empty());
    let device_sections = described
        .map(|about| view! { <Section title=about.name.clone() paragraphs=about.advice.guide.to_vec() /> });
    view! {
        <article class="card guide">
            <h1>{say("Guide", "Справка")}</h1>
            <Section title=t("Before you leave the office", "До выезда") paragraphs=BEFORE_LEAVING.to_vec() />
            <Section title=t("Wiring and adapters", "Подключение и адаптеры") paragraphs=wiring />
            <LinuxPermissions />
            <Section title=t("Writing to a device", "Запись в прибор") paragraphs=WRITING.to_vec() />
            {device_sections.collect_view()}
            <Section title=t("Closing the month", "Закрытие месяца") paragraphs=MONTH.to_vec() />
            <Section title=t("Checking a meter's wiring", "Проверка подключения") paragraphs=WIRING_CHECK.to_vec() />
            <Section title=t("What happened last night", "Что случилось ночью") paragraphs=INCIDENT.to_vec() />
            <Section title=t("The library", "Библиотека") paragraphs=LIBRARY.to_vec() />
            <Section
                title=t("If a value looks wrong", "Если значение выглядит неверным")
                paragraphs=WRONG_VALUES.to_vec()
            />
        </article>
    }
}

#[component]
fn Section(title: Text, paragraphs: Vec<Text>) -> impl IntoView {
    view! {
        <h2>{tr(&title)}</h2>
        {paragraphs.iter().map(|words| view! { <p>{tr(words)}</p> }).collect_view()}
    }
}

#[component]
fn LinuxPermissions() -> impl IntoView {
    let for_serial = say(
        "For serial ports, run this, then log out and in:",
        "Для последовательных портов выполните команду и войдите в систему заново:",
    );
    let mut for_usb = Vec::new();
    for about in drivers::all().iter().map(|device| device.about()) {
        let ids = about.dialects.iter().filter_map(|dialect| dialect.usb_id());
        for_usb.extend(ids.map(|id| view! { <UdevRule about id /> }));
    }
    view! {
        <h2>{say("Permissions on Linux", "Права в Linux")}</h2>
        <p>{for_serial}</p>
        <pre><code>"sudo usermod -aG dialout \"$USER\""</code></pre>
        {for_usb}
    }
}

#[component]
fn UdevRule(about: &'static About, id: UsbId) -> impl IntoView {
    let UsbId { vendor, product } = id;
    let advice = text!(
        "For a {} on USB, run these, then plug it in again:",
        "Для {} по USB выполните команды и подключите его заново:",
        about.name
    );
    let device =
        format!(r#"ATTRS{{idVendor}}=="{vendor:04x}", ATTRS{{idProduct}}=="{product:04x}""#);
    let rule = format!(r#"KERNEL=="hidraw*", {device}, TAG+="uaccess""#);
    let command = format!("echo '{rule}' | sudo tee /etc/udev/rules.d/70-{}.rules", about.id);
    view! {
        <p>{tr(&advice)}</p>
        <pre><code>{command}</code></pre>
        <pre><code>"sudo udevadm control --reload"</code></pre>
    }
}
