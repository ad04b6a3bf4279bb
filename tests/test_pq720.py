"""The PQ720, and the write mechanism and exports that it shares with every device."""

import csv
import datetime
import io
import json
import struct
import zipfile

import comtrade
import openpyxl
import pytest
from harness.peers import Pymodbus, SerialLine, Simulator
from playwright.sync_api import expect


def image():
    """Registers laid out from the document."""
    registers = dict.fromkeys([*range(6, 0xFC), *range(0x56C, 0x588), *range(0x700, 0x720), *range(0x800, 0xA4C)], 0)
    for first, form, *values in [
        (0x06, "3f", 220.5, 224.25, 222.75),
        (0x12, "f", 101.5),
        (0x3A, "f", 50.0),
        (0x582, "H", 560),
        (0x700, "6s", b"PQ720"),
        (0x800, "2H", 7, 3),
        (0x805, "3H3I", 100, 5, 5, 10_000, 200, 200),
        (0x870, "H", 1100),
    ]:
        data = struct.pack(">" + form, *values)
        registers |= enumerate(struct.unpack(f">{len(data) // 2}H", data), first)
    return registers


def writes(line):
    return [frame for frame in line.heard if frame[1] in (5, 6, 14, 15, 16)]


@pytest.fixture
def line(app):
    line = app.run(SerialLine(app.rig, app.run(Simulator("pq720", "rtu", 1))))
    app.connect(device="pq720", timeout=200)
    return line


def test_a_pymodbus_slave_is_read_and_written(app):
    slave = app.run(Pymodbus(7, image()))
    line = app.run(SerialLine(app.rig, slave))
    app.connect(device="pq720", address=7)
    assert [app.value(key) for key in ("U1", "U2", "I1", "F", "THD.U1")] == [220.5, 224.25, 101.5, 50, 5.6]
    app.view("limits")
    assert [app.value("overvoltage.limit"), app.value("overvoltage.limit.primary")] == [110, 11_000]
    expect(app.page.locator("main input[name]")).to_have_count(0)
    app.service()
    app.enter("overvoltage.limit", "115,55")
    app.sees("must be a multiple of 0.1")
    app.enter("overvoltage.limit", "115,5")
    app.view("settings")
    app.enter("ct.primary", "100 000")
    app.click("Review and write…")
    expect(app.page.locator("dialog tr", has_text="Primary current")).to_contain_text("200 A100000 A")
    assert writes(line) == []
    app.confirm()
    assert (slave.read(0x870), slave.read(0x80A, 2)) == ([1155], [1, 0x86A0])
    assert [frame[1] for frame in writes(line)] == [6, 16]
    app.view("journal")
    app.sees("Records: 2")


def test_the_connection_follows_a_new_address_and_speed(app, line):
    app.service()
    app.write("settings", {"address": "0x21", "speed": "19200"})
    app.sees("address 33 · 19200")
    app.view("overview")
    expect(app.page.locator(".stale")).to_have_count(0)
    assert (app.rig.baud(), line.heard[-1][0]) == (19200, 33)


def test_switching_needs_service_mode_and_the_typed_address(app, line):
    app.view("actions")
    expect(app.page.locator('[name="close.0"]')).to_be_disabled()
    app.service()
    app.page.locator('[name="close.0"]').click()
    app.act("confirm")
    app.sees("To confirm, type 1.")
    assert writes(line) == []
    app.confirm(1)
    assert writes(line) == [bytes.fromhex("01 05 0000 FF00 8C3A")]


def test_an_erase_offers_the_download_and_hides_the_password(app, line):
    app.service()
    app.view("actions")
    app.page.locator('[name="reset.events"]').click()
    saved = json.loads(app.download(lambda: app.click("Download and save them first")))
    assert len(saved["archives"]["dips"]["records"]) == 2
    app.enter("password", 1)
    app.confirm(1)
    app.view("traffic")
    app.sees("01 0E •• ••")
    assert "AA CC" not in app.page.inner_text("main")


def test_a_backup_edited_in_notepad_is_compared_and_restored(app, line):
    app.view("backups")
    app.job()
    backup = json.loads(app.download(lambda: app.click("Back up to a file")))

    def open_edited(**values):
        for key, value in values.items():
            backup["settings"][key]["value"] = value
        data = json.dumps(backup, indent=2).replace("\n", "\r\n").encode("utf-16")
        app.page.locator("input[type=file]").set_input_files({"name": "b.json", "mimeType": "", "buffer": data})

    open_edited(address=248)
    app.sees("Setting address, “Address”: it must be within 1 … 247")
    open_edited(**{"address": 9, "ct.primary": 600, "log.interval": 5})
    app.sees("different: 3")
    app.service()
    app.click("Choose all")
    app.sees("Left unticked: link settings (Address")
    expect(app.page.get_by_label("Primary current", exact=True)).to_be_checked()
    expect(app.page.get_by_label("Address", exact=True)).not_to_be_checked()
    app.page.get_by_label("Address", exact=True).check()
    app.page.get_by_label("Log interval", exact=True).uncheck()
    app.click("Restore the chosen…")
    expect(app.page.locator("dialog")).to_contain_text("may be of another unit")
    app.confirm()
    assert [frame[2:4].hex() for frame in writes(line)] == ["080a", "0800"]
    app.sees("different: 1")


def test_events_and_a_waveform_are_read_and_python_reads_the_comtrade_back(app, line, tmp_path):
    app.read_archive("dips")
    app.job()
    assert [app.value("U"), app.value("duration")] == [142, 0.08]
    app.read_archive("fault-waves")
    app.sees("undervoltage, overcurrent")
    assert app.value("max.I1") == 376
    zipfile.ZipFile(io.BytesIO(app.download(lambda: app.click("COMTRADE")))).extractall(tmp_path)
    record = comtrade.load(str(next(tmp_path.glob("*.cfg"))))
    wave = app.exported()["archives"]["fault-waves"]["waveforms"][0]
    assert dict(zip(record.analog_channel_ids, map(list, record.analog), strict=True)) == wave["channels"]
    assert (record.total_samples, record.frequency, record.trigger_time) == (800, 50, pytest.approx(0.1))
    assert record.trigger_timestamp == datetime.datetime.fromisoformat(wave["trigger"])
    assert "undocumented" in record.hdr
    picture = app.download(lambda: app.page.get_by_label("Save as PNG").first.click())
    assert (picture[1:4], struct.unpack_from(">2I", picture, 16)) == (b"PNG", (2400, 1000))


def test_the_demo_log_exports_the_same_values_in_every_format(app):
    app.demo("pq720")
    yesterday = str(datetime.date.today() - datetime.timedelta(1))
    app.read_archive("log", yesterday, yesterday)
    app.job()
    records = json.loads(app.export("JSON"))["archives"]["log"]["records"]
    wanted = [(datetime.datetime.fromisoformat(record["time"]), record["I1"]) for record in records]
    assert len(wanted) == 96
    head, *rows = openpyxl.load_workbook(io.BytesIO(app.export("XLSX"))).active.values
    column = head.index("Primary · I1, A")
    assert [(row[0], row[column]) for row in rows] == wanted
    for name, delimiter, point, stamp in [("Russian", ";", ",", "%d.%m.%Y"), ("English", ",", ".", "%Y-%m-%d")]:
        data = app.export(f"CSV for {name} Excel")
        assert data.startswith(b"\xef\xbb\xbfTime") and data.count(b"\r\n") == 97
        rows = list(csv.reader(data.decode().splitlines(), delimiter=delimiter))[1:]
        shown = [(at.strftime(f"{stamp} %H:%M:%S"), str(value).replace(".", point)) for at, value in wanted]
        assert [(row[0], row[column]) for row in rows] == shown
