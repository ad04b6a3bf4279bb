"""Traffic, pasted frames, listening, recordings, the console, and several devices at once."""

import json
import os
import select
import time

from harness import ROOT
from harness.peers import Pymodbus, SerialLine, Simulator, UsbLine
from playwright.sync_api import expect

VECTORS = json.loads((ROOT / "tests/fixtures/vectors.json").read_text())


def test_every_pasted_vector_is_explained(app):
    app.open("line")
    names = {"modbus-ascii": "Modbus ASCII", "ppp": "PPP", "ft3": "FT3", "elpbus": "ELPBUS"}
    for vector in VECTORS:
        app.enter("frame", vector["hex"].replace("B", "В"))
        expect(app.page.locator(".bytes")).to_have_text(vector["hex"])
        expect(app.page.locator(".explained h3")).to_contain_text(names.get(vector["protocol"], "Modbus RTU"))
        app.sees("checksum good")


def test_traffic_opens_filters_and_replays_with_no_device(app):
    app.demo("bkze")
    app.read_all()
    app.view("traffic")
    app.page.get_by_label("Filter").fill("read the log")
    expect(app.page.locator("[data-frame]").first).to_contain_text("Relay 1: read the log")
    app.page.locator("[data-frame] button").first.click()
    app.sees("Block of the log")
    read, frames = app.exported(), app.page.locator("[data-frame]").all_inner_texts()
    app.pick({"visit.json": app.download(lambda: app.click("Save the recording"))})
    expect(app.page.locator(".heading")).to_contain_text("visit.json")
    replayed = app.exported()
    assert replayed["archives"]["log"]["records"] == read["archives"]["log"]["records"] and replayed["demo"]
    assert replayed["archives"]["log"]["coverage"] == "partial"
    app.view("traffic")
    app.page.get_by_label("Filter").fill("read the log")
    expect(app.page.locator("[data-frame]")).to_have_text(frames, use_inner_text=True)


def test_listening_sends_nothing_hides_a_password_and_shows_the_values(app):
    app.open("line")
    app.click("Listen")
    app.sees("Requests: 0")
    time.sleep(0.5)
    wanted = ["0x14 swell request", "0x14 swell reply", "0x0E reset request"]
    os.write(app.rig.serial, b"".join(bytes.fromhex(vector["hex"]) for vector in VECTORS if vector["name"] in wanted))
    expect(app.page.locator("[data-frame]")).to_have_count(3)
    app.sees("Hidden: it may hold a password")
    assert b"AACC" not in app.download(lambda: app.click("Save the recording"))
    app.page.get_by_label("Read its values as").select_option(label="PQ720 · Modbus RTU")
    app.click("Show")
    app.view("swells")
    app.sees("2014-03-05 08:20:01.120")
    assert select.select([app.rig.serial], [], [], 0)[0] == []


def test_the_console_reads_and_writes_a_pymodbus_slave_and_keeps_its_list(app):
    slave = app.run(Pymodbus(9, {100: 0xE979, 101: 0x42F6}))
    app.run(SerialLine(app.rig, slave))
    app.start_connecting(device="modbus", address=9)
    for label, typed in [("Name", "<i>Flow"), ("Wire address", "0x64")]:
        app.page.get_by_label(label, exact=True).fill(typed)
    app.page.get_by_label("Type").select_option(label="float32")
    app.page.get_by_label("Byte order").select_option(label="CDAB")
    app.click("Add")
    expect(app.cell("holding.100.f32.cdab")).to_have_text("123.456")
    expect(app.page.get_by_role("button", name="Write…")).to_have_count(0)
    app.service()
    app.click("Write…")
    app.enter("value", "1,000")
    app.sees("As a number this is 1: a comma is a decimal mark")
    app.enter("value", "-2,5")
    app.confirm(9)
    assert slave.read(100, 2) == [0, 0xC020]
    app.view("journal")
    expect(app.cell("what")).to_contain_text("<i>Flow 100")
    app.click("Disconnect")
    app.click("Close")
    app.page.reload()
    app.start_connecting(device="modbus", address=9)
    app.page.get_by_role("button", name="It is Modbus device").click()
    app.sees("<i>Flow")
    expect(app.cell("holding.100.f32.cdab")).to_have_text("-2.5")


def test_several_devices_on_two_ports_have_a_live_row_each_while_one_dies(app):
    devices = [app.run(Simulator("pq720", "rtu", 1)), app.run(Simulator("bkze", "elpmbr", 2))]
    dead = set()
    app.run(SerialLine(app.rig, *devices, hear=lambda data: b"" if data[0] in dead else data))
    app.run(UsbLine(app.rig, app.run(Simulator("tv7", "usb", 1))))
    app.connect(device="pq720")
    app.connect(device="bkze", protocol="elpmbr", address=2)
    app.connect(device="tv7", protocol="usb")
    app.page.get_by_role("link", name="All connected").click()
    for device in ("pq720", "bkze", "tv7"):
        expect(app.page.locator(f'[data-summary="{device}"] [data-value]').first).to_be_visible()
    dead.add(2)
    expect(app.page.locator('[data-summary="bkze"]')).to_contain_text("does not answer")
    voltage = app.page.locator('[data-summary="pq720"] [data-value]').first
    expect(voltage).not_to_have_attribute("data-value", voltage.get_attribute("data-value"))
