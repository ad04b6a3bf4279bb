"""The wiring check, against independent stand-ins whose currents are miswired."""

import cmath
import math
import struct

import pytest
from harness.iec101 import HatSlave, bits, scaled
from harness.peers import Pymodbus, SerialLine
from playwright.sync_api import expect
from test_pq720 import image


def phasors(wiring, volts, amperes, lag):
    """The voltage and the current at each input."""
    voltages = [cmath.rect(volts, math.radians(-120 * phase)) for phase in range(3)]
    turn = cmath.rect(amperes / volts, math.radians(-lag))
    currents = [voltages["ABC".index(one[-1])] * turn * (-1 if "-" in one else 1) for one in wiring.split(",")]
    return voltages, currents, [u * i.conjugate() for u, i in zip(voltages, currents, strict=True)]


def analyser(app, wiring, lag):
    voltages, currents, powers = phasors(wiring, 230, 100, lag)
    registers = image()
    for first, form, values in [
        (0x06, "9f", [230] * 3 + [398.4] * 3 + [100] * 3),
        (0x1A, "4f", [power.real / 1000 for power in [*powers, sum(powers)]]),
        (0x22, "4f", [power.imag / 1000 for power in [*powers, sum(powers)]]),
        (0x56C, "6h", [round(-math.degrees(cmath.phase(one)) % 360 * 10) for one in voltages + currents]),
    ]:
        data = struct.pack(">" + form, *values)
        registers |= enumerate(struct.unpack(f">{len(data) // 2}H", data), first)
    app.run(SerialLine(app.rig, app.run(Pymodbus(7, registers))))
    app.connect(device="pq720", address=7)
    return app.page.locator("[data-wiring]")


def test_a_reversed_current_transformer_gets_its_cure_and_no_green_tick(launch):
    app = launch(locale="ru-RU")
    check = analyser(app, "A,-B,C", 30)
    expect(check).to_have_attribute("data-wiring", "A,-B,C")
    expect(check).to_contain_text("поменяйте местами провода I2. Активная мощность станет 59,756 кВт вместо 19,919 кВт")
    expect(app.page.locator("main .notice.good")).to_have_count(0)
    app.screenshot("wiring-reversed")


def test_a_heater_is_left_open_until_the_user_says_what_the_load_is(app):
    check = analyser(app, "A,B,C", 1)
    expect(check).to_have_attribute("data-wiring", "unknown")
    app.page.get_by_label("Assumed load").select_option(label="consuming, nearly resistive (cos φ over 0.87)")
    expect(check).to_have_attribute("data-wiring", "A,B,C")
    expect(check.locator(".notice.good")).to_contain_text("in the right sequence")


@pytest.mark.parametrize(("amperes", "expected"), [(4, "-C,B,A"), (0.05, "unknown")])
def test_a_transducer_is_judged_by_its_powers(app, amperes, expected):
    powers = phasors("-C,B,A", 57.7, amperes, 25)[2]
    values = [577] * 3 + [amperes * 1000] * 3 + [10 * one.real for one in powers] + [10 * one.imag for one in powers]
    groups = {
        36: {0x2000: [bits(word) for word in (0x0668_0000, 0x1431_0005, 777, 0, 0)]},
        21: {0x200: [scaled(round(value)) for value in values], 0x20F: [scaled(1000)] * 3},
    }
    app.run(SerialLine(app.rig, app.run(HatSlave(groups, {}, 1, 1, 1, 1, 1, 2))))
    app.connect(device="pc6806", protocol="iec101")
    check = app.page.locator("[data-wiring]")
    expect(check).to_have_attribute("data-wiring", expected)
    expect(check).to_contain_text("too little current" if expected == "unknown" else "circuits of Ia and Ic")
    app.screenshot(f"wiring-transducer-{amperes}")
