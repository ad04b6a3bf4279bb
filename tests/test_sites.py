"""A spreadsheet of sites, as openpyxl and Python's csv write it: in, onto the reports, and back out."""

import csv
import datetime
import io

import openpyxl
from harness import fleet
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from playwright.sync_api import expect

DECEMBER = datetime.date(2025, 12, 2)
SOON = datetime.date.today() + datetime.timedelta(20)
PASTE = """(text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def workbook():
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    book.active.append(["Сведения на 2026 год"])
    sheet = book.create_sheet("Узлы учёта")
    school = CellRichText("Школа ", TextBlock(InlineFont(b=True), "№ 5"))
    for row in [
        ["Перечень объектов"],
        [],
        ["№ п/п", "Зав. номер", "Адрес", "Потребитель", "ТСО", "Телефон", "Дата поверки", "Поверка до"],
        [1, 21000001, "ул. Лесная, 1", school, "Теплосеть", 79001234567, "01.02.2022", datetime.date(2025, 11, 14)],
        [2, "0021000002", "ул. Лесная, 2\nкорп. 1", None, "Теплосеть"],
        [3, 21000003.0, "ул. Мира, 3", "=1+1", "Теплосеть", None, None, SOON],
        [4, None, "ул. Мира, 4"],
        [5, 21000005, "ул. Мира, 5", None, None, None, None, "31.02.2027"],
    ]:
        sheet.append(row)
    sheet.merge_cells("D4:D5")
    return saved(book)


def row_of(app, serial):
    return app.page.locator(f'[data-meter="{serial}"]')


def test_a_workbook_among_files_is_previewed_kept_printed_and_exported(launch, tmp_path):
    app = launch(locale="ru-RU")
    app.open()
    files = {f"{serial}.tvb": fleet.meter(serial, DECEMBER) for serial in (21000001, 21000002)}
    app.drop(tmp_path, {"объекты.xlsx": workbook()} | files)
    expect(app.page.locator("[data-bad-row]")).to_contain_text(["Строка 7: нет заводского номера", "«31.02.2027»"])
    app.sees("Столбец «Дата поверки» не используется")
    app.screenshot("sites-preview")
    app.act("apply-sites")
    expect(row_of(app, 21000003)).to_have_attribute("data-state", "unread")
    expect(row_of(app, 21000003)).to_contain_text(f"Поверка вычислителя — до {SOON:%d.%m.%Y}")
    expect(row_of(app, 21000002)).to_contain_text("Школа № 5")
    expect(row_of(app, 21000001).locator('[data-finding="verification-expired"]')).to_contain_text("14.11.2025")
    app.screenshot("sites-month")

    exported = app.download(lambda: app.act("export-sites"))
    headings, *rows = openpyxl.load_workbook(io.BytesIO(exported)).active.iter_rows()
    first = {heading.value: cell.value for heading, cell in zip(headings, rows[0], strict=True)}
    assert (first["Заводской №"], first["Телефон модема"]) == ("21000001", "+79001234567")
    assert first["Поверка вычислителя до"] == datetime.datetime(2025, 11, 14)
    assert [(cell.value, cell.data_type) for cell in rows[2][1:3]] == [("=1+1", "s"), ("ул. Мира, 3", "s")]
    app.drop(tmp_path, {"back.xlsx": exported})
    app.sees("изменится: 0, без изменений: 3")
    app.act("dismiss-sites")

    row_of(app, 21000001).get_by_role("link").click()
    expect(app.page.locator(".paper")).to_contain_text("Снабжающая организация: Теплосеть")
    app.sees("Поверка вычислителя просрочена")
    app.page.get_by_text("Реквизиты абонента").click()
    app.enter("supplier", "ТГК-1")
    app.enter("tv1.contract_flows", "4,5 т/ч")
    expect(app.page.locator(".paper")).to_contain_text("Договорные расходы: 4,5 т/ч")
    app.screenshot("sites-report")
    app.open("month")
    expect(app.page.locator('[name="supplier"]')).to_have_value("ТГК-1")
    row_of(app, 21000003).get_by_role("link").click()
    expect(app.page.locator("h1")).to_contain_text("21000003")
    expect(app.page.locator(".report")).to_have_attribute("data-coverage", "unread")
    app.screenshot("sites-unread")


def test_a_csv_and_pasted_rows_show_what_they_overwrite(app):
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows([["Meter", "Site", "Subscriber"], [7, 'Дом "А";\r\nвход 2', "<b>ТСЖ"]])
    app.pick({"sites.csv": text.getvalue().encode("cp1251")})
    app.act("apply-sites")
    expect(row_of(app, 7)).to_contain_text('Дом "А"; вход 2')

    app.page.evaluate(PASTE, "007\tMill Lane\r\n8\tHigh Street\r\n")
    expect(app.page.locator('[data-action="apply-sites"]')).to_be_disabled()
    app.enter("column-A", "Serial number")
    app.enter("column-B", "Address")
    expect(app.page.locator('[data-site="7"] del')).to_have_text('Дом "А"; вход 2')
    app.screenshot("sites-pasted")
    app.act("apply-sites")
    expect(app.page.locator("[data-meter]")).to_contain_text(["High Street", "Mill Lane"])
    expect(row_of(app, 7)).to_contain_text("<b>ТСЖ")


def test_a_workbook_past_the_limits_is_refused(app):
    book = openpyxl.Workbook()
    book.active["XFD1048576"] = 1
    app.pick({"far.xlsx": saved(book)})
    app.sees("Cell XFD1048576 has a value, and the limit is 20000 rows and 256 columns.")
