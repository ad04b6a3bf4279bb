"""What goes wrong with ports in a browser. The numbers are those of docs/architecture.md."""

import json
import os
import random
import subprocess
import time

import pytest
from harness import ROOT
from harness.peers import NATIVE, SerialLine, Simulator
from playwright.sync_api import expect


@pytest.fixture
def meter(app):
    return app.run(Simulator("tv7", "rtu", 27))


@pytest.fixture
def stand_in(app, meter):
    def device(request, _cable):
        return list(meter.ask(bytes(request)))

    app.page.expose_function("device", device)
    app.page.add_init_script(path=ROOT / "tests/harness/stand_in.js")
    app.open()
    return lambda script: app.page.evaluate(f"() => {{ const s = window.standIn; return ({script}); }}")


def test_a_link_fills_the_form_and_sends_nothing(app, meter):
    line = app.run(SerialLine(app.rig, meter))
    app.open("connect?device=tv7&protocol=ppp&address=0x1B&baud=3")
    expect(app.page.get_by_label("Port")).to_contain_text("CH34x")
    app.sees("“baud=3” is passed over")
    app.page.get_by_label("Address").fill("256")
    app.act("connect")
    app.sees("from 0 to 255")
    assert line.heard == []


def test_faults_1_to_3_echo_noise_and_pieces(app, meter):
    def echo(request):
        os.write(app.rig.serial, request + b"\x00\xff")
        return request

    def in_pieces(reply):
        for at in range(0, len(reply), 62):
            os.write(app.rig.serial, reply[at : at + 62])
            time.sleep(0.016)
        return b""

    app.run(SerialLine(app.rig, meter, hear=echo, say=in_pieces))
    app.connect(device="tv7", address=27)
    app.view("traffic")
    expect(app.page.locator("tr", has_text="skipped").first).to_contain_text("00 FF")
    app.sees("retries: 0")


def test_fault_9_a_timeout_swallows_nothing_of_the_next_reply(app, meter):
    lost = [b""]
    app.run(SerialLine(app.rig, meter, say=lambda reply: lost.pop() if lost else reply))
    app.connect(device="tv7", address=27, timeout=300)
    app.view("traffic")
    app.sees("retries: 1 · timeouts: 1 · skipped bytes: 0")


def test_faults_10_and_16_a_port_without_modem_lines_closes_and_reopens_at_every_speed(app, meter):
    app.run(SerialLine(app.rig, meter))
    for baud in (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200):
        app.connect(device="tv7", address=27, baud=baud)
        assert app.rig.baud() == baud
        app.click("Disconnect")
        app.sees("Not live")
    app.page.wait_for_function("async () => (await navigator.serial.getPorts())[0].readable === null")


def test_faults_11_and_16_the_buffer_holds_any_frame_and_rts_is_raised(app, stand_in):
    app.connect(device="tv7", address=27)
    (_, options), signals = stand_in("s.granted[0].calls")
    assert options["bufferSize"] > 610
    assert signals == ["setSignals", {"requestToSend": True}]


def test_fault_12_line_errors_are_survived_and_many_are_explained(app, stand_in):
    stand_in("s.errors = ['BreakError', 'BufferOverrunError']")
    app.connect(device="tv7", address=27, timeout=100)
    stand_in("s.errors = Array(999).fill('FramingError')")
    app.sees("the speed or the line format differs")
    app.sees("Not live")
    stand_in("s.errors = []")
    app.sees("Connected")
    assert stand_in("s.granted[0].calls.length") == 2


def test_a_port_whose_reads_fail_is_reopened_without_spinning(app, stand_in):
    def openings():
        return stand_in("s.granted[0].calls.filter(([call]) => call === 'open').length")

    app.connect(device="tv7", address=27)
    stand_in("s.errors = Array(999).fill('UnknownError')")
    app.sees("UnknownError")
    before = openings()
    app.page.wait_for_timeout(3000)
    assert 1 <= openings() - before <= 5
    stand_in("s.errors = []")
    expect(app.page.locator("h1 .badge")).to_have_text("Connected")
    app.read_archive("daily")
    app.page.wait_for_function("() => document.querySelector('progress')?.value > 10")
    stand_in("s.errors = ['UnknownError']")
    app.job()
    app.sees("Records: 180")


def test_the_port_is_opened_at_any_speed_and_with_seven_bits(app, stand_in):
    app.open("connect?device=modbus&protocol=rtu&baud=28800&format=7E1")
    expect(app.page.get_by_label("Other speed")).to_have_value("28800")
    app.act("connect")
    app.sees("needs 8 data bits")
    app.page.get_by_text("More", exact=True).click()
    app.screenshot("connect-any-speed")
    app.open("line")
    app.page.get_by_label("Speed, bit/s").select_option(label="Other…")
    app.page.get_by_label("Line format").select_option(label="7O1")
    app.page.get_by_label("Other speed").fill("fast")
    app.click("Listen")
    app.sees("The speed must be a whole number")
    app.page.get_by_label("Other speed").fill("921600")
    app.click("Listen")
    app.page.wait_for_function("() => standIn.granted[0].calls.length > 0")
    app.screenshot("listen-any-speed")
    options = stand_in("s.granted[0].calls[0][1]")
    assert (options["baudRate"], options["dataBits"], options["parity"]) == (921600, 7, "odd")


def test_fault_13_a_download_resumes_unasked_after_replugging(app, meter):
    line = SerialLine(app.rig, meter)
    app.connect(device="tv7", address=27, baud=115200)
    app.read_archive("hourly", "2026-01-25")
    app.page.wait_for_function("() => document.querySelector('progress')?.value > 10")
    line.stop()
    app.rig.unplug()
    app.sees("The adapter is unplugged")
    app.job("running")
    app.rig.replug()
    app.run(SerialLine(app.rig, meter))
    app.job()
    stamps = [record["time"] for record in app.exported()["archives"]["hourly"]["records"]]
    assert len(stamps) == len(set(stamps)) == 16 * 24 + 12


def test_an_archive_comes_whole_through_a_bad_line_and_an_unplugging(app, meter):
    chance = random.Random(9)

    def spoil(reply):
        at = chance.randrange(len(reply))
        flipped = reply[:at] + bytes([reply[at] ^ 4]) + reply[at + 1 :]
        faults = [
            b"".join(line.heard[-1:]) + reply,
            chance.randbytes(3) + reply,
            flipped,
            reply[:at],
            b"",
            reply * 2,
            None,
        ]
        fault = chance.choice(faults) if chance.random() < 0.2 else reply
        return time.sleep(0.2) or reply if fault is None else fault

    line = SerialLine(app.rig, meter, say=spoil)
    app.connect(device="tv7", baud=115200, timeout=150)
    app.read_archive("daily")
    while len(line.heard) < 80:
        time.sleep(0.02)
    line.stop()
    app.rig.unplug()
    app.sees("The adapter is unplugged")
    app.rig.replug()
    line = app.run(SerialLine(app.rig, meter, say=spoil))
    app.job()
    sample = subprocess.run([NATIVE, "decode", ROOT / "tests/fixtures/sample.tvb"], capture_output=True).stdout
    expected = json.loads(sample)["archives"]["daily"]["records"]
    read = app.exported()["archives"]["daily"]["records"]
    assert [record | {"ksn": 0} for record in read] == [record | {"ksn": 0} for record in expected]


def test_fault_13_a_lost_grant_is_restored_in_one_click(app, stand_in):
    app.connect(device="tv7", address=27)
    stand_in("s.granted.pop().fail('NetworkError')")
    app.click("Choose it again…")
    app.sees("Connected")
    assert stand_in("s.granted[0].calls[0][0]") == "open"


@pytest.fixture
def twins(app):
    """Two like adapters, each with an analyser at address 1. Gives the requests heard on each."""
    devices, heard = [app.run(Simulator("pq720", "rtu", 1)) for _ in range(2)], [[], []]

    def device(request, cable):
        heard[cable].append(request)
        return list(devices[cable].ask(bytes(request)))

    app.page.expose_function("device", device)
    app.page.add_init_script(path=ROOT / "tests/harness/stand_in.js")
    app.open()
    app.page.evaluate("standIn.plug(1)")
    for port in ("Port 1 (FTDI)", "Port 2 (FTDI)"):
        app.open("connect?device=pq720")
        app.page.locator(".ports select").select_option(label=port)
        app.act("connect")
        expect(app.page.locator(".heading")).to_contain_text(port)
    app.page.get_by_role("link", name="All connected").click()
    expect(app.page.locator("[data-summary]:has([data-value])")).to_have_count(2)
    return heard


def test_two_serial_ports_are_polled_at_once(app, twins):
    for heard in twins:
        heard.clear()
    app.page.wait_for_timeout(2500)
    assert all(twins)


@pytest.mark.parametrize("connected", [2, 1])
def test_of_two_like_adapters_neither_is_taken_for_the_other(app, twins, connected):
    if connected == 1:
        app.page.locator("[data-summary] a").last.click()
        app.click("Disconnect")
        app.page.locator(".side .name").first.click()
    app.page.evaluate("standIn.granted.splice(0).forEach((port) => port.unplug())")
    unplugged = app.page.locator(".notice", has_text="unplugged")
    expect(unplugged).to_have_count(connected)
    twins[1].clear()
    app.page.evaluate("standIn.plug(1)")
    app.page.wait_for_timeout(2500)
    expect(unplugged).to_have_count(connected)
    assert twins[1] == []


def test_of_two_like_adapters_the_one_that_the_user_chooses_is_taken(app, twins):
    app.page.evaluate("standIn.granted.splice(0).forEach((port) => port.unplug())")
    expect(app.page.locator(".notice", has_text="unplugged")).to_have_count(2)
    app.page.evaluate("standIn.plug(1), standIn.plug(0)")

    def choose(source, cable):
        app.page.locator(".side .name").nth(source).click()
        expect(app.page.locator(".heading")).to_contain_text(f"Port {source + 1}")
        app.page.evaluate(f"standIn.choice = standIn.granted.find((port) => port.cable === {cable}), null")
        app.click("Choose it again…")

    for heard in twins:
        heard.clear()
    choose(0, cable=0)
    expect(app.page.locator("h1 .badge")).to_have_text("Connected")
    assert twins[0] and not twins[1]
    choose(1, cable=0)
    app.sees("Another connected device uses that adapter")
    choose(1, cable=1)
    expect(app.page.locator("h1 .badge")).to_have_text("Connected")
    assert twins[1]


def test_fault_14_a_busy_port_names_the_likely_causes(app, stand_in):
    stand_in("s.busy = true")
    app.start_connecting(device="tv7")
    for cause in ("other program or tab", "dialout", "driver"):
        app.sees(cause)


def test_fault_14_a_forbidden_usb_device_names_the_udev_rule(app):
    app.page.add_init_script("HIDDevice.prototype.open = () => Promise.reject(new DOMException('', 'NotAllowedError'))")
    app.start_connecting(device="tv7", protocol="usb")
    app.sees("udev")


def test_fault_17_a_download_needs_none_of_the_page_s_own_timers(app, meter):
    line = app.run(SerialLine(app.rig, meter))
    app.connect(device="tv7", baud=115200)
    app.view("daily")
    app.page.evaluate("() => { window.setTimeout = window.setInterval = () => 0; }")
    app.click("Read the archive")
    app.sees("Records: 180")
    assert len(line.heard) > 180


def test_fault_19_a_cancelled_chooser_is_no_error(app, stand_in):
    stand_in("s.granted = [], s.cancels = true, navigator.hid.requestDevice = async () => []")
    for protocol in ("usb", "rtu"):
        app.open(f"connect?device=tv7&protocol={protocol}")
        app.click("Add a port…")
    app.act("connect")
    expect(app.page.locator('[data-action="connect"]')).to_be_enabled()
    expect(app.page.locator(".notice")).to_have_count(0)


@pytest.mark.parametrize("missing", [["serial"], ["hid"], ["serial", "hid"]])
def test_fault_19_each_api_is_detected_alone_and_files_open_without_them(app, missing):
    app.page.add_init_script(";".join(f"delete Navigator.prototype.{api}" for api in missing))
    for protocol, api in (("rtu", "serial"), ("usb", "hid")):
        app.open(f"connect?device=tv7&protocol={protocol}")
        app.sees("This browser has no" if api in missing else "Add a port")
    app.open()
    app.click("Open the sample file")
    app.sees("Records: 1435")
