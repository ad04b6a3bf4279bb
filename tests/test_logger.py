"""Logging overnight: a dip and a lost link, with nobody looking."""

import csv
import datetime
import gzip
import io
import json
import struct
import time
import zlib

import openpyxl
from harness.peers import Scripted, crc16
from playwright.sync_api import expect
from test_pq720 import image


class Slave:
    """Answers reads of holding registers, unless it is dead."""

    def __init__(self, registers):
        self.registers, self.is_dead = registers, False

    def answer(self, request):
        function, first, count = struct.unpack(">BHH", request[1:6])
        wanted = range(first, first + count)
        if function == 3 and all(at in self.registers for at in wanted):
            reply = struct.pack(f">3B{count}H", request[0], 3, 2 * count, *[self.registers[at] for at in wanted])
        else:
            reply = bytes([request[0], function | 0x80, 2])
        return b"" if self.is_dead else reply + crc16(reply)

    def set_voltage(self, volts):
        self.registers |= enumerate(struct.unpack(">2H", struct.pack(">f", volts)), 6)


def wait_for_rows(app, count):
    expect(app.page.locator('.menu a[href$="/logger"] small')).to_have_text(str(count), timeout=30_000)


def test_a_dip_and_a_gap_are_logged_and_outlive_the_tab(launch):
    app = launch(locale="ru-RU")
    meter = Slave(image())
    app.run(Scripted(app.rig, meter.answer))
    app.connect(device="pq720", timeout=200)
    app.screenshot("logger-overview")
    app.act("log")
    app.view("notes")
    wait_for_rows(app, 1)
    meter.set_voltage(150)
    time.sleep(4)
    meter.set_voltage(220.5)
    time.sleep(3)
    meter.is_dead = True
    expect(app.page.locator("[data-logging]")).to_have_attribute("data-logging", "gap")
    app.screenshot("logger-lost")
    time.sleep(15)
    meter.is_dead = False
    wait_for_rows(app, 3)
    assert app.page.evaluate("!dispatchEvent(new Event('beforeunload', {cancelable: true}))")

    app.act("show-log")
    expect(app.page.locator(".line.gap")).to_have_count(1)
    app.page.get_by_label("Все столбцы").check()
    expect(app.page.locator('[data-key="U1.min"][data-value="150"]')).to_have_count(1)
    app.page.get_by_label("Кривые").select_option(index=1)
    app.screenshot("logger-rows")
    log = app.exported()["archives"]["logger"]
    assert [row["U1.min"] for row in log["records"][:3]] == [220.5, 150, 220.5]
    assert 150 < log["records"][1]["U1"] < log["records"][1]["U1.max"] == 220.5
    assert (len(log["gaps"]), log["coverage"], log["columns"]["U1"]["unit"]) == (1, "partial", "V")
    app.click("Экспорт…")
    sheet = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.click("XLSX")))).active
    assert 150 in [cell.value for cell in sheet[3]]
    app.page.locator(".log-setup summary").click()
    app.screenshot("logger-setup")

    killed, app.page = app.page, app.context.new_page()
    killed.close()
    app.open("library")
    app.sees("Сохранено строк")
    app.screenshot("logger-library")
    saved = gzip.decompress(app.download(lambda: app.click("Экспорт")))
    assert saved.count(b"/rows/") >= 3
    app.click("Открыть")
    assert app.exported()["archives"]["logger"]["records"][:3] == log["records"][:3]
    app.page.locator(".log-setup summary").click()
    app.page.once("dialog", lambda question: question.accept())
    app.act("trim-all")
    app.sees("Записей регистратора нет.")


def test_the_console_s_rows_outlive_a_change_of_its_list(app):
    app.run(Scripted(app.rig, Slave({5: 1234}).answer))
    app.start_connecting(device="modbus", address=1)
    app.page.get_by_label("Name", exact=True).fill("<i>Level")
    app.page.get_by_label("Wire address").fill("5")
    app.click("Add")
    expect(app.page.locator("[data-value]")).to_have_text("1234")
    app.act("log")
    wait_for_rows(app, 1)
    app.click("Remove")
    app.act("show-log")
    app.sees("tells no identity")
    assert app.value("holding.5.u16.abcd") == 1234
    app.screenshot("logger-console")
    rows = list(csv.reader(io.StringIO(app.export("CSV for English Excel").decode("utf-8-sig"))))
    assert (rows[0][3], rows[1][3:6]) == ("<i>Level 5 (0x0005)", ["1234"] * 3)


def test_live_events_are_trimmed_after_a_question(app):
    app.demo("pc6806", 1)
    app.view("spontaneous")
    expect(app.page.locator(".line").first).to_be_visible(timeout=60_000)
    app.screenshot("logger-events")
    app.page.once("dialog", lambda question: question.accept())
    app.act("trim-all")
    app.sees("were deleted by the user")


def long_log(hours):
    """A library's file with a console's 200 values, every 10 s."""

    def crc(text):
        return zlib.crc32(text.encode())

    def ended(kind, rows):
        ending = {kind: "modbus-at-1", "crc32": crc("".join(key + text for key, text in rows))}
        return [{"row": key, "text": text} for key, text in rows] + [ending]

    name = {"en": "v", "ru": "v"}
    columns = [{"key": f"v{n}", "name": name, "unit": "Volt", "decimals": 1} for n in range(200)]
    layout = json.dumps({"version": 1, "ratings": {"en": "", "ru": ""}, "columns": columns})
    rows = [(f"log/modbus-at-1/layouts/{crc(layout):08x}", layout)]
    for n in range(360 * hours):
        at = datetime.datetime(2026, 2, 10) + datetime.timedelta(seconds=10 * n)
        row = {"version": 1, "start": at.isoformat(), "seconds": 10, "samples": 10, "layout": f"{crc(layout):08x}"}
        text = json.dumps(row | {"values": [[n]] + [[]] * 199})
        rows.append((f"log/modbus-at-1/rows/{at:%Y-%m-%dT%H/%M%S}-{crc(text):08x}-{len(text)}", text))
    note = json.dumps({"version": 2, "part": {"key": "modbus-at-1", "notes": {"logger/used": "yes"}}})
    label = {"format": "pribor-library", "version": 5, "count": 1, "crc32": 0}
    lines = [label, *ended("log", rows), *ended("device", [("index/modbus-at-1/note/logger/used", note)])]
    return "\n".join(map(json.dumps, lines)).encode()


def test_a_long_period_says_so_and_comes_in_parts_or_merged(app):
    app.pick({"library.jsonl": long_log(hours=7)})
    app.click("Open")
    app.sees("too long to show or export at once: this is only 2026-02-10 01:00 – 2026-02-10 06:59")
    app.screenshot("logger-long")
    app.act("log-earlier")
    app.sees("Records: 360")
    app.page.get_by_label("Rows").select_option(label="10 min")
    app.sees("Records: 42")
    expect(app.page.locator("main [data-coverage]")).to_have_attribute("data-coverage", "whole")
    assert (app.value("v0"), app.value("samples")) == (sum(range(2460, 2520)) / 60, 600)
