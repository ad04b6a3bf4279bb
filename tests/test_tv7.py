"""The ТВ7 through Chromium's own Web Serial and WebHID."""

import struct

import pytest
from harness import tv7
from harness.peers import Pymodbus, Scripted, SerialLine, Simulator, UsbLine
from playwright.sync_api import expect


@pytest.mark.parametrize("protocol", ["rtu", "ascii", "ppp", "usb"])
def test_live_values_and_archives(app, protocol):
    meter = app.run(Simulator("tv7", protocol, 27))
    line = app.run((UsbLine if protocol == "usb" else SerialLine)(app.rig, meter))
    app.connect(device="tv7", protocol=protocol, address=27, baud=115200)
    app.sees("21004217")
    assert 60 < app.value("tv1.t1") < 110
    app.read_archive("hourly", "2026-02-08", "2026-02-09")
    app.job()
    app.sees("Records: 48")
    app.read_archive("diagnostics")
    app.sees("Mains off")
    hourly = app.exported()["archives"]["hourly"]["records"]
    assert [record["time"] for record in hourly[::47]] == ["2026-02-08T00:00:00", "2026-02-09T23:00:00"]
    if protocol == "usb":
        assert {(report[0], report[1] - report[2]) for report in line.reports} == {(63, 1)}, "fault 18"
    else:
        assert app.rig.baud() == 115200


def undated(export):
    """Less when each value was read, which a tvb file does not hold."""
    pages = {
        page: {key: {**value, "time": None} for key, value in values.items()}
        for page, values in export["pages"].items()
    }
    archives = {name: {**archive, "as_of": None} for name, archive in export["archives"].items()}
    return export | {"pages": pages, "archives": archives}


def test_everything_is_read_and_saved_as_a_tvb_that_opens_to_the_same_data(app, launch):
    app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 1))))
    app.connect(device="tv7", baud=115200)
    app.act("read-all")
    app.job("running")
    expect(app.cell("tv1.t1")).to_have_count(0)
    app.job()
    app.sees("Records: 1435; missing: 5")
    saved = app.download(lambda: app.click("Save .tvb"))
    downloaded = app.exported()
    assert len(downloaded["archives"]["daily"]["records"]) == 180
    other = launch()
    other.pick({"saved.tvb": saved})
    expect(other.page.locator(".heading")).to_contain_text("saved.tvb")
    # A file with the simulator's identity is known for a demo's.
    assert undated(other.exported()) == undated(downloaded) | {"demo": True}


def test_cancel_keeps_what_was_read(app):
    app.demo("tv7")
    app.read_archive("hourly")
    app.page.wait_for_function("() => document.querySelector('progress')?.value > 5")
    app.click("Cancel")
    app.job("cancelled")
    assert 5 < len(app.exported()["archives"]["hourly"]["records"]) < 1435


def test_a_pymodbus_slave_with_a_register_image(app):
    settings = tv7.block(105, 359, [(105, "2B", 23, 25), (114, "f", 95.0), (215, "B", 6)])
    image = tv7.registers(0, tv7.INFO) | tv7.registers(105, settings) | tv7.registers(3540, tv7.current_values())
    app.run(SerialLine(app.rig, app.run(Pymodbus(27, image))))
    app.connect(device="tv7", protocol="rtu", address=27, baud=9600)
    app.sees("ТВ7-04 no. 15024375")
    assert [app.value(key) for key in ("tv1.t1", "tv1.t2", "tv1.P1", "tv1.Gv2")] == [81.25, 47.5, 0.75, 4.0]
    app.sees("pipe 2: V below minimum")
    expect(app.page.locator('[data-key="tv1.t3"], [data-key^="tv2"]')).to_have_count(0)
    app.click("MKS")
    app.sees("kgf/cm²")
    assert app.value("tv1.P1") == pytest.approx(0.75 / 0.0980665)
    app.view("db1")
    assert app.value("db1.tv1.pipe1.t") == 95


def replay(evidence):
    """A meter in Modbus ASCII whose structures are the real replies' data, under the number that was asked."""
    lines = [line.split("\t") for line in (evidence / "tv7-frames.tsv").read_text().splitlines()]
    replies = [(line[1], bytes.fromhex(line[2])) for line in lines if line[0] == "reply"]

    def data(name):
        return [frame[6 if frame[1] == 72 else 3 : -1] for what, frame in replies if what.startswith(name)]

    blocks = {0: data("device info")[0], 105: data("protected")[0], 2676: data("archive dates")[0]}
    records = {(2740, record[:4]): record for record in data("archive 2740")}
    records |= {(2868, record[:4]): record for record in data("totals archive")}

    def answer(wire):
        request = bytes.fromhex(wire[1:].decode())
        start, count = struct.unpack_from(">HH", request, 2)
        found = records.get((start, request[14:18])) or blocks.get(start, b"")
        if request[1] == 3:
            reply = bytes([1, 3, 2 * count]) + found[: 2 * count]
        elif len(found) >= 2 * count:
            reply = struct.pack(">BBH", 1, 72, 2 * count) + request[12:14] + found[: 2 * count]
        else:
            reply = bytes([1, 0xC8, 133 if start in (2740, 2868) else 2, 0]) + request[12:14]
        return b":" + (reply + bytes([-sum(reply) & 0xFF])).hex().upper().encode() + b"\r\n"

    return answer


def test_real_records_replayed(app, evidence):
    app.run(Scripted(app.rig, replay(evidence)))
    app.start_connecting(device="tv7", protocol="ascii", address=0)
    app.read_archive("daily", "2018-01-09", "2018-01-12")
    app.job()
    shown = [app.value(f"tv1.{key}") for key in ("t1", "P1", "V1", "M1", "Q")]
    rounded = [round(value, places) for value, places in zip(shown, (3, 4, 4, 3, 5), strict=True)]
    assert rounded == [96.490, 0.8826, 103.8325, 99.804, 19.92977]
    app.sees("Gap, the device has no record: 2018-01-10 23:00 – 2018-01-11 23:00 (2)")
