"""The БКЗЭ-1М over both of its protocols."""

import pytest
from harness.peers import Pymodbus, SerialLine, Simulator
from playwright.sync_api import expect


def connect(app, protocol, **extras):
    line = app.run(SerialLine(app.rig, app.run(Simulator("bkze", protocol, 54, **extras))))
    app.connect(device="bkze", protocol=protocol, address=54)
    return line


@pytest.mark.parametrize("protocol", ["elpbus", "elpmbr"])
def test_a_trip_is_explained_a_limit_is_set_and_the_trip_is_reset(app, protocol):
    connect(app, protocol, elapsed=60)
    app.sees("The motor is stopped. Tripped: overload.")
    app.sees("Last trip: overload, 2026-02-10 12:30:14. " + ("Currents 25" if protocol == "elpbus" else "Its currents"))
    assert app.value("overload.limit") == 160
    app.service()
    app.write("protections", {"overload.limit": "175,5"}, code=54)
    app.carry_out("reset", code=54)
    app.view("overview")
    app.sees("No protection has tripped")
    assert app.value("overload.limit") == 175.5


def test_elpbus_does_not_write_while_the_motor_runs(app):
    line = connect(app, "elpbus", rated=300)
    app.service()
    app.view("protections")
    app.enter("jam.limit", 800)
    app.click("Review and write…")
    app.sees("only while the motor is stopped")
    assert 3 not in [frame[4] for frame in line.heard]


def test_a_shifted_write_is_called_out_and_restored_with_the_other_layout(app):
    connect(app, "elpbus", elapsed=60, short_layout=1)
    app.service()
    app.view("protections")
    app.enter("jam.limit", 800)
    app.click("Review and write…")
    app.enter("confirmation", 54)
    app.act("confirm")
    app.sees("WRONG VALUE")
    app.click("Restore the backup with the other layout…")
    app.confirm(54)
    app.click("Review and write…")
    app.confirm(54)
    app.view("overview")
    assert [app.value("jam.limit"), app.value("undervoltage.limit")] == [800, 190]


def test_a_pymodbus_slave_as_elpmbr(app):
    registers = dict.fromkeys([*range(256, 273), *range(512, 534)], 0) | {512: 170, 513: 150}
    registers |= enumerate([0x0600, 234, 233, 232, 1579, 0, 0, 0, 922, 210, 0x0203, 34], 280)
    app.run(SerialLine(app.rig, app.run(Pymodbus(7, registers))))
    app.connect(device="bkze", protocol="elpmbr", address=7)
    shown = [app.value(key) for key in ("Ua", "Ia", "P", "cos", "asymmetry.I", "undervoltage.delay")]
    assert shown == [234, 157.9, 92.2, 0.82, 3, 15]
    app.sees("the insulation is below its limit")
    app.sees("the voltage is out of limits")


def test_corrupt_limits_are_still_called_out_after_a_restart_and_restored_from_there(app):
    connect(app, "elpbus", elapsed=60, short_layout=1)
    app.service()
    app.view("protections")
    app.enter("jam.limit", 800)
    app.act("review")
    app.enter("confirmation", 54)
    app.act("confirm")
    expect(app.page.locator('[data-verdict="wrong"]').first).to_be_visible()
    app.page.reload()
    app.connect(device="bkze", protocol="elpbus", address=54)
    app.sees("NOBODY MEANT")
    app.sees("Check the write of")
    app.click("Restore the backup with the other layout…")
    expect(app.page.locator('[data-action="confirm"]')).to_be_disabled()
    app.page.locator('dialog [data-action="service"]').check()
    app.confirm(54)
    expect(app.page.get_by_text("Check the write of")).to_have_count(0)
    expect(app.page.get_by_text("NOBODY MEANT")).to_have_count(0)
