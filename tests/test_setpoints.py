"""The ПЦ6806's setpoints in engineering units, and the output that one drives."""

import pytest
from harness.peers import SerialLine, Simulator
from playwright.sync_api import expect

SERIAL = 123456
RATIOS = {"pt.primary": 10000, "pt.secondary": 100, "ct.primary": 600, "ct.secondary": 5}


def give_ratios(app):
    app.act("ratios")
    for key, rating in RATIOS.items():
        app.enter(key, rating)


@pytest.mark.parametrize("protocol", ["ft3", "iec101"])
def test_a_threshold_typed_in_primary_amperes_switches_the_output(app, protocol):
    app.run(SerialLine(app.rig, app.run(Simulator("pc6806", protocol, 1))))
    app.connect(device="pc6806", protocol=protocol, timeout=200)
    expect(app.cell("outputs")).to_have_text("none")
    give_ratios(app)
    app.view("setpoints")
    keys = ["value.primary", "value.secondary", "value", "delay.seconds"]
    assert [app.value(f"setpoint1.{key}") for key in keys] == [540, 4.5, 4500, 1]

    app.service()
    value = app.page.locator('[name="setpoint1.value"]')
    expect(value).to_have_value("540")
    value.fill("")
    value.press_sequentially("100.5")
    app.sees("100.5 is rounded to 100.56 A primary")
    app.click("Secondary")
    expect(value).to_have_value("0.838")
    app.enter("setpoint1.type", "highest voltage")
    app.sees("type the value again")
    expect(app.page.locator('[data-action="review"]')).to_be_disabled()
    app.enter("setpoint1.type", "highest current")
    app.enter("setpoint1.delay", 0.5)
    app.act("review")
    app.sees("100.56 A primary = 0.838 A secondary (code 838, scale assumed)")
    app.sees("0.5 s (code 128)")
    if protocol == "ft3":
        app.enter("password", 0)
    app.confirm(SERIAL)

    app.view("overview")
    expect(app.cell("outputs")).to_have_text("DO1")
    app.sees("Tripped setpoints: 1.")
    expect(app.page.locator('[data-action="ratios"]')).to_have_count(0)
    app.read_archive("events")
    app.job()
    app.sees("Records: 42")
    assert app.exported()["pages"]["setpoints"]["setpoint1.value"]["value"] == 838


def test_the_demo_says_what_to_try_and_takes_a_decimal_comma(launch):
    app = launch(locale="ru-RU")
    app.demo("pc6806")
    app.screenshot("overview")
    give_ratios(app)
    app.screenshot("ratios")
    app.view("setpoints")
    app.sees("Попробуйте в демо")
    assert app.value("setpoint2.value.primary") == 5000
    app.screenshot("setpoints")
    app.page.locator(".service input").check()
    app.enter("setpoint1.value", 100)
    app.enter("setpoint1.delay", "0,1")
    app.enter("setpoint2.type", "мин. ток")
    app.sees("0,1 округлено до 0,10156 с")
    app.screenshot("form")
    app.act("review")
    app.sees("тип меняется, а код значения остаётся прежним")
    app.screenshot("review")
