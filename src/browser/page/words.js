// What the page says without wasm, in English and Russian. The scripts of this folder are put into index.html itself,
// so that they work when no other file loads.

/** @typedef {{en: string, ru: string}} Words */

/** Why the app did not start or install. `subject` is a file's name, or the browser's own words.
 * @typedef {{cause: keyof typeof priborWords.causes, subject?: string}} Problem */

globalThis.priborWords = {
  stopped: { en: "Pribor has stopped", ru: "Сбой программы «Прибор»" },
  notLive: {
    en: "An error stopped the program. Devices are no longer polled: the values that it showed are not live, and have been taken off the screen. Do not judge the state of the equipment by them.",
    ru: "Программа остановилась из-за ошибки. Опрос приборов прекращён: показанные значения больше не обновляются и убраны с экрана. Не судите по ним о состоянии оборудования.",
  },
  wasWriting: {
    en: "A write to a device was under way. It may have been carried out wholly, in part or not at all. After the restart, connect and check the device's settings and state before you repeat it.",
    ru: "Шла запись в прибор. Она могла выполниться полностью, частично или не выполниться. После перезапуска подключитесь и проверьте настройки и состояние прибора, прежде чем повторять её.",
  },
  libraryIsKept: {
    en: "What was already stored in the library is kept. Restart, and connect again. If this happens again, send the details to the developers.",
    ru: "Всё, что уже сохранено в библиотеке, осталось. Перезапустите программу и подключитесь заново. Если сбой повторится, отправьте подробности разработчикам.",
  },
  notStarted: { en: "Pribor could not start", ru: "Программа «Прибор» не запустилась" },
  singlePage: {
    en: "The file pribor.html, from Pribor's zip, is the whole app in one page. It opens with a double click and needs no server. Opened so, it has a library of its own.",
    ru: "Файл pribor.html из zip-архива «Прибора» — вся программа в одной странице. Он открывается двойным щелчком, сервер не нужен. Библиотека у него при этом своя.",
  },
  restart: { en: "Restart", ru: "Перезапустить" },
  update: { en: "Update the app", ru: "Обновить программу" },
  updating: { en: "Looking for a new version…", ru: "Поиск новой версии…" },
  noUpdate: {
    en: "The server has no newer version, and the installed files are intact.",
    ru: "Новой версии на сервере нет, установленные файлы целы.",
  },
  copy: { en: "Copy the details", ru: "Скопировать подробности" },
  copied: { en: "Copied.", ru: "Скопировано." },
  copyByHand: { en: "Press Ctrl+C to copy.", ru: "Нажмите Ctrl+C, чтобы скопировать." },

  causes: {
    folder: {
      en: "index.html was opened from a folder, and works only from a web server. Open pribor.html instead.",
      ru: "Файл index.html открыт из папки, а работает он только с веб-сервера. Откройте вместо него pribor.html.",
    },
    noWasm: {
      en: "WebAssembly is missing or switched off in this browser, as by a security mode or a policy. Allow it for this page, or use Chrome or Edge 109 or newer.",
      ru: "В этом браузере нет WebAssembly или он отключён, например режимом защиты или политикой. Разрешите его для этой страницы или возьмите Chrome или Edge версии 109 и новее.",
    },
    notCompiled: {
      en: "The browser refused the app's code. It is too old, or forbids WebAssembly. Use Chrome or Edge 109 or newer.",
      ru: "Браузер не принял код программы: он устарел или запрещает WebAssembly. Нужен Chrome или Edge версии 109 и новее.",
    },
    missing: {
      en: "The server does not give the file {}. Copy all of Pribor's files to the server again.",
      ru: "Сервер не отдаёт файл {}. Скопируйте на сервер все файлы «Прибора» заново.",
    },
    wrongType: {
      en: "The server gives the file {} under a wrong MIME type. Its administrator must set text/javascript for .js and text/css for .css.",
      ru: "Сервер отдаёт файл {} с неверным MIME-типом. Администратор должен задать text/javascript для .js и text/css для .css.",
    },
    changed: {
      en: "The file {} is cut short or altered. Copy Pribor's files to the server again, or exempt this site from the ad filter, antivirus or proxy.",
      ru: "Файл {} обрезан или изменён. Скопируйте файлы «Прибора» на сервер заново или добавьте сайт в исключения блокировщика рекламы, антивируса или прокси.",
    },
    network: {
      en: "The file {} could not be downloaded. Check the network and the ad filter, and try again.",
      ru: "Не удалось загрузить файл {}. Проверьте сеть и блокировщик рекламы и повторите.",
    },
    storage: {
      en: "The browser could not store the app's files ({}). Free some disk space, and try again.",
      ru: "Браузер не смог сохранить файлы программы ({}). Освободите место на диске и повторите.",
    },
    noWorker: {
      en: "The browser keeps an app only from https or localhost, and only if the site may store data. Open Pribor there, or use the file pribor.html.",
      ru: "Браузер сохраняет программу только с https или localhost и только если сайту разрешено хранить данные. Откройте «Прибор» по такому адресу или возьмите файл pribor.html.",
    },
    refused: {
      en: "The browser did not install worker.js. Check that the server gives it and that the site may store data, or use the file pribor.html. ({})",
      ru: "Браузер не установил worker.js. Проверьте, что сервер отдаёт этот файл и что сайту разрешено хранить данные, или возьмите файл pribor.html. ({})",
    },
    unknown: {
      en: "An error stopped the program as it was starting. Restart it. If this happens again, send the details to the developers.",
      ru: "При запуске произошёл сбой. Перезапустите программу. Если сбой повторится, отправьте подробности разработчикам.",
    },
  },
};

/** @param {Problem} problem
 * @returns {Words} */
globalThis.priborExplain = ({ cause, subject = "" }) => {
  const { en, ru } = priborWords.causes[cause];
  return { en: en.replace("{}", () => subject), ru: ru.replace("{}", () => subject) };
};
