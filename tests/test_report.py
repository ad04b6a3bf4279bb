"""The heat report, its workbook and its print, and commissioning."""

import io
import subprocess

import openpyxl
import pytest
from harness import ROOT, tv7
from harness.peers import SerialLine, Simulator
from playwright.sync_api import expect


def total(app, key, table="records"):
    return float(app.page.locator(f'[data-table="{table}"] .total [data-key="{key}"]').get_attribute("data-value"))


def has_coverage(app, coverage):
    expect(app.page.locator(".report")).to_have_attribute("data-coverage", coverage, timeout=120_000)


def choose(app, first, last):
    app.page.get_by_label("From", exact=True).fill(first)
    app.page.get_by_label("to", exact=True).fill(last)


def meter_file(serial, *days):
    info = tv7.INFO[:10] + serial.to_bytes(4, "little")
    return tv7.tvb((1, info), (13, *[tv7.record(day, t1=80 + day) for day in days]))


def test_one_click_gives_a_month_that_prints_on_one_page_and_exports_the_same(launch):
    app = launch(locale="ru-RU")
    app.pick({"sample.tvb": (ROOT / "tests/fixtures/sample.tvb").read_bytes()})
    app.act("report")
    expect(app.page.locator('[data-table="records"] tbody tr')).to_have_count(32)
    app.page.get_by_text("Реквизиты абонента").click()
    app.enter("subscriber", '=1+1 <b>ТСЖ "Север"</b>')
    expect(app.page.locator(".paper")).to_contain_text('Абонент: =1+1 <b>ТСЖ "Север"</b>')
    heat = total(app, "Q")
    assert heat == pytest.approx(total(app, "Q", "running"), abs=0.001)

    pdf = app.page.pdf(prefer_css_page_size=True)
    pages = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    assert pages.count("\f") == 1
    assert all(words in pages for words in ["Гкал", "Итого/Средн", "ВОС", "Представитель снабжающей организации"])
    assert "замечани" not in pages

    sheet = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.click("XLSX")))).active
    rows = {row[0].value: row for row in sheet.iter_rows()}
    column = [cell.value for cell in next(row for row in sheet.iter_rows() if row[1].value == "t1")].index("Qтв")
    assert rows["Итого/Средн."][column].value == pytest.approx(heat)
    assert all(cell.data_type != "f" for row in sheet.iter_rows() for cell in row)
    assert any(cell.data_type == "n" and '"!"' in cell.number_format for row in sheet.iter_rows() for cell in row)

    app.page.locator(".finding", has_text="Нет счёта 3 ч").get_by_role("link").first.click()
    app.sees("Записей: 3")
    app.act("report")
    app.click("Отчётный месяц")
    app.view("daily")
    app.act("report")
    app.sees("за период с 26.12.2025 00:00 по 26.01.2026 00:00")


def test_many_files_give_a_row_for_each_meter_and_one_workbook(app):
    app.pick({"a.tvb": meter_file(7, 1, 2), "b.tvb": meter_file(8, 1, 4), "a2.tvb": meter_file(7, 2, 3)})
    expect(app.page.locator(".summary tbody tr")).to_have_count(2)
    book = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.click("All in one workbook"))))
    assert book.sheetnames == ["Summary", "7 Input 1", "8 Input 1"]
    rows = [dict(zip(next(book["Summary"].values), row, strict=True)) for row in list(book["Summary"].values)[1:]]
    assert [row["Records missing"] for row in rows] == [0, 2]
    assert [row["Input 1 · Q, Gcal"] for row in rows] == pytest.approx([3 * 19.75 / 4.1868, 2 * 19.75 / 4.1868])
    app.page.locator(".summary a").last.click()
    app.sees("Gap, not read or not recorded: 2018-01-02 23:00 – 2018-01-03 23:00 (2)")
    app.sees("No single totals record")
    app.sees("Incomplete report. Days not read (2): 2018-01-02 – 2018-01-03.")
    has_coverage(app, "partial")


def test_a_connected_meter_is_read_for_its_report_and_commissioned(app):
    app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 27))))
    app.connect(device="tv7", address=27, baud=115200)
    app.act("report")
    app.job()
    assert total(app, "Q") == pytest.approx(total(app, "Q", "running"), abs=0.001)
    app.sees("either the device's clock or this computer's")
    expect(app.page.locator('[data-finding="clock-drift"]')).to_have_count(0)
    app.service()
    app.carry_out("clock.shift", {"seconds": "-60"})
    app.carry_out("database.2", {"password": "123"}, code=21004217)
    app.view("settings")
    app.enter("report_day", 20)
    app.click("Review and write…")
    app.sees("erases its hourly, daily")
    assert b"START TV7" in app.download(lambda: app.click("Download and save them first"))
    app.confirm(21004217)


def test_after_a_backup_the_report_reads_the_meters_latest_days(app):
    app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 27))))
    app.connect(device="tv7", address=27, baud=115200)
    app.read_archive("daily", "2025-12-01", "2025-12-31")
    app.job()
    app.page.reload()
    app.connect(device="tv7", address=27, baud=115200)
    app.view("backups")
    app.job()
    app.download(lambda: app.click("Back up to a file"))
    app.act("report")
    has_coverage(app, "whole")
    app.sees("from 2026-01-10 00:00 to 2026-02-10 00:00")
    assert total(app, "Q") == pytest.approx(total(app, "Q", "running"), abs=0.001)


def test_another_month_is_read_first_and_offline_the_paper_names_the_unread_days(app):
    app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 27))))
    app.connect(device="tv7", address=27, baud=9600)
    app.act("report")
    has_coverage(app, "whole")
    choose(app, "2025-12-15", "2026-01-14")
    expect(app.page.get_by_role("button", name="Print or PDF…")).to_be_disabled()
    expect(app.page.locator(".paper")).to_have_count(0)
    has_coverage(app, "whole")
    app.sees("from 2025-12-15 00:00 to 2026-01-15 00:00")
    assert total(app, "Q") == pytest.approx(total(app, "Q", "running"), abs=0.001)

    app.open("library")
    app.page.reload()
    app.page.locator('[data-entry="tv7-21004217"]').get_by_role("button", name="Open").click()
    app.act("report")
    choose(app, "2025-12-12", "2026-01-11")
    has_coverage(app, "partial")
    words = "Incomplete report. Days not read (2): 2025-12-12 – 2025-12-13."
    pdf = app.page.pdf(prefer_css_page_size=True)
    pages = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    assert pages.count("\f") == 1 and words in pages
    sheet = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.click("XLSX")))).active
    assert sheet["A3"].value.startswith(words)
