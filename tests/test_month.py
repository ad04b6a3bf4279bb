"""The month's round: from files and a spreadsheet to printed reports, and the month after."""

import datetime
import io
import os
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
from harness import fleet
from playwright.sync_api import expect

SERIALS = range(21000001, 21000041)
DECEMBER = datetime.date(2025, 12, 2)
COUNTING = """window.clicks = 0; window.prints = 0;
addEventListener("click", (event) => window.clicks += event.isTrusted, true);
window.print = () => window.prints++;"""


def sites():
    book = openpyxl.Workbook()
    book.active.append(["Заводской №", "Адрес", "Абонент", "Снабжающая организация"])
    for house, serial in enumerate(SERIALS, 1):
        book.active.append([serial, f"ул. Лесная, {house}", f"ТСЖ <b>{house}</b>", "Теплосеть"])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def files(last_day):
    return {f"{serial}.tvb": fleet.meter(serial, last_day, tonnes=serial % 100) for serial in SERIALS}


def has_states(app, **counts):
    for state, count in counts.items():
        expect(app.page.locator(f'[data-state="{state.replace("_", "-")}"]')).to_have_count(count, timeout=120_000)


def print_all(app, name):
    before = app.page.evaluate("prints")
    app.act("print-all")
    app.page.wait_for_function(f"() => prints === {before + 1}", timeout=120_000)
    pdf = app.page.pdf(prefer_css_page_size=True)
    if folder := os.environ.get("PRIBOR_SHOTS"):
        (Path(folder) / f"{name}.pdf").write_bytes(pdf)
    text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    return text.split("\f")[:-1]


def test_forty_reports_take_a_few_clicks_and_next_month_nothing_is_retyped(launch, tmp_path):
    app = launch(locale="ru-RU")
    app.context.add_init_script(COUNTING)
    app.open()
    app.drop(tmp_path, files(DECEMBER) | {"объекты.xlsx": sites()})
    app.act("apply-sites")
    expect(app.page.locator("[data-meter]").last).to_contain_text("ул. Лесная, 40", timeout=120_000)
    has_states(app, ready=40)
    app.screenshot("month-forty")
    pages = print_all(app, "month-forty")
    assert app.page.evaluate("clicks") <= 10
    assert len(pages) == 40
    for house, (page, serial) in enumerate(zip(pages, SERIALS, strict=True), 1):
        heat = f"{30 * house * fleet.GJ_IN_TONNE / 4.1868:.3f}".replace(".", ",")
        expected = [str(serial), f"ул. Лесная, {house}", f"ТСЖ <b>{house}</b>", "Теплосеть", heat, "01.12.2025 00:00"]
        assert [words for words in expected if words not in page] == []
    app.act("hand-in")
    has_states(app, handed_in=40)

    app.restart()
    app.context.add_init_script(COUNTING)
    app.open("month")
    has_states(app, handed_in=40)
    app.drop(tmp_path, files(datetime.date(2026, 1, 2)))
    has_states(app, ready=40)
    pages = print_all(app, "month-next")
    assert len(pages) == 40
    assert all(words in pages[39] for words in ["ул. Лесная, 40", "Теплосеть", "с 01.12.2025 00:00 по 01.01.2026"])


def test_the_list_names_what_is_wrong_keeps_its_period_and_saves_by_site(app):
    app.pick(
        {
            "1.tvb": fleet.meter(1, DECEMBER),
            "2.tvb": fleet.meter(2, DECEMBER, leak_from=datetime.date(2025, 11, 12)),
            "3.tvb": fleet.meter(3, datetime.date(2025, 11, 20)),
            "4.tvb": fleet.meter(4, datetime.date(2025, 10, 31)),
        }
    )
    app.act("month")
    app.open("month?from=2025-10-01&to=2025-10-31")
    has_states(app, ready=4)
    app.page.get_by_role("button", name="The month after").click()
    has_states(app, ready=1, findings=1, partial=1, unread=1)
    expect(app.page.locator('[data-meter="2"]')).to_contain_text("15")
    heat = app.page.locator('[data-meter="1"] [data-key="Q"]').get_attribute("data-value")
    assert float(heat) == pytest.approx(3000 * fleet.GJ_IN_TONNE / 4.1868)
    app.screenshot("month-states")

    app.page.locator('[data-meter="1"] a').click()
    app.sees("from 2025-11-01 00:00 to 2025-12-01 00:00")
    app.page.get_by_text("Subscriber's details").click()
    app.enter("site", "=Mill Lane 1/2")
    app.page.get_by_role("link", name="Month", exact=True).click()
    expect(app.page.locator('[data-meter="1"]')).to_contain_text("=Mill Lane 1/2")
    app.page.reload()
    expect(app.page.get_by_label("From", exact=True)).to_have_value("2025-11-01")
    has_states(app, ready=1, findings=1, partial=1, unread=1)

    book = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.act("save-workbook"))))
    assert book.sheetnames == ["Summary", "=Mill Lane 1 2 Input 1", "2 Input 1", "3 Input 1"]
    assert all(cell.data_type != "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    rows = [dict(zip(next(book["Summary"].values), row, strict=True)) for row in list(book["Summary"].values)[1:]]
    assert [row["State"] for row in rows] == ["Ready", "Findings", "Partial", "Unread"]
    app.sees("These meters are unread, and have no report (1): № 4.")

    app.page.get_by_role("checkbox", name="№ 3", exact=True).uncheck()
    saved = zipfile.ZipFile(io.BytesIO(app.download(lambda: app.act("save-zip"))))
    assert saved.namelist() == ["=Mill Lane 1 2 №1 2025-11-01_2025-11-30.xlsx", "№2 2025-11-01_2025-11-30.xlsx"]

    app.page.get_by_label("to", exact=True).fill("2025-10-05")
    app.sees("The period ends before it begins. The list is still of 2025-11-01 – 2025-11-30.")
