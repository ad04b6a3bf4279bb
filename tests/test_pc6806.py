"""The ПЦ6806-03М over both of its protocols."""

import datetime

import pytest
from harness.iec101 import HatSlave, bits, counter, hat, scaled, single
from harness.peers import SerialLine, Simulator

SERIAL = 123456
SIZES = ("link_size", "common_size", "cause_size", "object_size")


@pytest.mark.parametrize("protocol", ["ft3", "iec101"])
def test_the_simulator_is_read_switched_and_set(app, protocol):
    app.run(SerialLine(app.rig, app.run(Simulator("pc6806", protocol, 1))))
    app.connect(device="pc6806", protocol=protocol, timeout=200)
    app.sees(f"no. {SERIAL}")
    assert [app.value(key) for key in ("F", "T", "3I0")] == [50, 31.5, 0.042]
    assert app.value("Ua") == pytest.approx(57.7, abs=0.1)
    app.read_archive("events")
    app.job()
    app.sees("Records: 40")
    assert app.value("F") == 50
    app.service()
    app.carry_out("on.1", code=SERIAL)
    app.write("recording", {"debounce": 12})
    app.view("overview")
    app.sees("DO2")
    assert app.exported()["pages"]["recording"]["debounce"]["value"] == 12


def event(minute):
    """MAGAZINECRASH: setpoint 2 trips at 50 Hz, so many minutes after noon."""
    record = bytes([2, 0, 0, minute, 12, 10, 2, 26, 0b0101, 0b1, minute, 0, 0x00, 0xC0])
    return record + bytes([~sum(record) & 0xFF, 0])


@pytest.mark.parametrize(("address", "common", "sizes"), [(1, 1, (1, 1, 1, 2)), (300, 700, (2, 2, 2, 3))])
def test_a_hat_drivers_slave(app, address, common, sizes):
    groups = {
        36: {0x2000: [bits(word) for word in (0x0668_0000, 0x1431_0005, 777, 0, 0)]},
        21: {0x200: [scaled(577), scaled(578, invalid=True), *map(scaled, (579, 5000, 5001, 5002, -2500))]},
        23: {0x280: [scaled(50_012), scaled(-125)]},
        38: {0x23A: [counter(value) for value in (123_456_789, 2, 3, 4)]},
        39: {0x23E: [counter(5), counter(6)]},
    }
    files = {4: [[event(6), event(5), event(4)], [event(3) + event(2), event(1)]], 0x0E: []}
    sizes = dict(zip(SIZES, sizes, strict=True))
    slave = app.run(HatSlave(groups, files, address, common, **sizes))
    app.run(SerialLine(app.rig, slave))
    options = {name.replace("_", "-"): size for name, size in sizes.items()}
    app.connect(device="pc6806", protocol="iec101", address=address, common=common, **options)
    shown = [app.value(key) for key in ("Ua", "Ia", "Pa", "F", "T", "EP+", "pulses2")]
    assert shown == [57.7, 5, -250, 50.012, -12.5, 123_456_789, 6]
    app.sees("the device calls the value invalid")

    app.view("spontaneous")
    slave.report(0x2B2, single(1, "M_SP_TB"), timed=True)
    slave.report(0x203, scaled(4321, "M_ME_TB"), timed=True)
    slave.report(0x23A, counter(123_456_791))
    for words in ("Records: 3", "DI3", "2026-02-10 12:30:00.000", "4.321 A", "··:30:00.000", "123456791 Wh"):
        app.sees(words)

    app.read_archive("events")
    app.job()
    records = app.exported()["archives"]["events"]["records"]
    wanted = [(f"2026-02-10T12:0{minute}:00", minute, 50) for minute in range(1, 7)]
    assert [(record["time"], record["value"], record["F"]) for record in records] == wanted
    assert [element[1:] for _, element in slave.elements("F_AF_NA")] == [(1, 3), (2, 3), (2, 1)]

    assert slave.elements("C_SC_NA") == slave.elements("C_CS_NA") == []
    app.service()
    app.carry_out("on.2", code=777)
    assert slave.outputs == [0, 0, 1, 0]
    app.carry_out("off.2", code=777)
    commands = [(at, one.value.name, one.select, one.qualifier) for at, one in slave.elements("C_SC_NA")]
    assert commands == [(0x12C2, state, select, 3) for state in ("ON", "OFF") for select in (True, False)]

    before = datetime.datetime.now(datetime.UTC)
    app.carry_out("clock", verdict="unknown")
    [(_, sent)] = slave.elements("C_CS_NA")
    assert (
        before < hat.time_to_datetime(sent.time) < datetime.datetime.now(datetime.UTC) + datetime.timedelta(seconds=1)
    )


def test_a_hat_drivers_slave_of_another_model_is_read_anyway(app):
    groups = {
        36: {0x2000: [bits(word) for word in (0x0669_0000, 0x1431_0005, 777, 0, 0)]},
        21: {0x200: [scaled(577)]},
    }
    app.run(SerialLine(app.rig, app.run(HatSlave(groups, {}, 1, 1, 1, 1, 1, 2))))
    app.start_connecting(device="pc6806", protocol="iec101")
    app.sees("is not a ПЦ6806-03М")
    app.sees("Connect anyway")
    app.screenshot("connect-anyway")
    app.act("connect-anyway")
    assert app.value("Ua") == 57.7
    app.sees("for reading only")
    assert app.page.locator("[data-action=service]").is_disabled()
    app.screenshot("read-only")


def test_other_field_sizes_are_found_while_connecting(app):
    app.run(SerialLine(app.rig, app.run(Simulator("pc6806", "iec101", 1))))
    app.start_connecting(device="pc6806", protocol="iec101", address=2)
    app.sees("Trying other settings")
    app.screenshot("trying-variants")
    app.click("Cancel")
    app.sees("Cancelled.")
    app.connect(device="pc6806", protocol="iec101", **{"object-size": 3, "link-size": 2})
    app.sees("The device answers with other settings")
    app.screenshot("variant-found")
    assert app.value("F") == 50
