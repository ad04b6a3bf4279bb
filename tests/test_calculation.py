"""The calculation sheet, and the demo fleet."""

import datetime
import io
import zipfile

import openpyxl
import pytest
from harness import fleet
from playwright.sync_api import expect
from test_month import COUNTING, has_states, print_all

DAILY_GCAL = 100 * fleet.GJ_IN_TONNE / 4.1868


def test_the_demo_fleet_is_printed_with_its_sheets_on_pages_of_their_own(launch):
    app = launch(locale="ru-RU")
    app.context.add_init_script(COUNTING)
    app.open()
    app.screenshot("start-with-fleet")
    app.act("demo-fleet")
    has_states(app, ready=8, findings=2, unread=2)
    app.act("calculation")
    cold_water = app.page.locator('[name^="calculation/cold-water/"]')
    cold_water.press_sequentially("8,5", delay=100)
    expect(cold_water).to_have_value("8,5")
    has_states(app, ready=8, findings=2, unread=2)
    app.screenshot("demo-fleet")
    pages = print_all(app, "demo-fleet")
    assert ["Расчётный лист" in page for page in pages] == [False, True] * 12
    assert all("h(8,50 °C)" in page and "Представитель абонента" in page for page in pages[1::2])

    app.page.locator('[data-meter="99000006"] a').first.click()
    expect(app.page.locator(".paper")).to_have_count(2)
    assert [app.value(key) for key in ["T_lost", "T_power", "T_rest"]] == [30, 30, 0]
    app.screenshot("sheet-terms")
    for_all = app.value("Q_cold")
    app.page.locator('[data-terms="meter"] [name^="calculation/cold-water/"]').fill("5")
    expect(app.cell("Q_cold")).to_have_text("0,000")
    assert for_all < 0
    app.act("calculation")
    expect(app.page.locator(".paper")).to_have_count(1)

    app.open("month")
    expect(app.page.locator('[data-action="demo-fleet"]')).to_be_visible()
    expect(app.page.locator("[data-meter]")).to_have_count(0)


def test_an_estimate_is_saved_with_the_report_and_reversed_next_month(app):
    app.pick({"1.tvb": fleet.meter(1, datetime.date(2025, 12, 31))})
    expect(app.page.locator('[data-action="report"]')).to_be_visible()
    app.open("month?from=2025-11-01&to=2025-11-22&basis=onward")
    has_states(app, ready=1)
    app.act("calculation")
    app.page.get_by_label("Estimate to the month's end").select_option(label="By the mean of the period")
    has_states(app, ready=1)
    saved = zipfile.ZipFile(io.BytesIO(app.download(lambda: app.act("save-zip"))))
    assert openpyxl.load_workbook(saved.open(saved.namelist()[0])).sheetnames == ["Input 1", "Calc. 1"]
    app.act("hand-in")
    has_states(app, handed_in=1)

    app.restart()
    app.open("month?from=2025-12-01&to=2025-12-31&basis=onward")
    has_states(app, ready=1)
    app.page.locator('[data-meter="1"] a').first.click()
    assert app.value("Q_reversed") == pytest.approx(-8 * DAILY_GCAL, abs=0.002)
    assert app.value("Q_billed") == pytest.approx(31 * DAILY_GCAL, abs=0.002)
    book = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.click("XLSX"))))
    assert book.sheetnames == ["Report", "Calculation"]
    total = next(row for row in book["Calculation"].values if row[0] == "Heat to be billed, Q")
    assert total[-2:] == (app.value("Q_billed"), "Gcal")

    app.act("calculation")
    expect(app.page.locator('[data-finding="handed-in-estimate"]')).to_contain_text("billed twice")
