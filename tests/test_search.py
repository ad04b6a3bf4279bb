"""Search, on a pty whose device hears only at its own speed."""

import pytest
from harness.peers import Pymodbus, SerialLine, Simulator
from playwright.sync_api import expect


def at_speed(app, baud, *devices):
    return app.run(SerialLine(app.rig, *devices, hear=lambda data: data if app.rig.baud() == baud else b""))


@pytest.mark.parametrize(
    ("device", "protocol", "address", "baud", "serial"),
    [
        ("tv7", "rtu", 27, 9600, "21004217"),
        ("tv7", "ascii", 3, 19200, "21004217"),
        ("tv7", "ppp", 3, 19200, "21004217"),
        ("pq720", "rtu", 2, 9600, ""),
        ("pc6806", "ft3", 700, 19200, "no. "),
        ("pc6806", "iec101", 10, 19200, "no. "),
        ("bkze", "elpbus", 1, 19200, "no. 1 "),
        ("bkze", "elpmbr", 3, 9600, ""),
    ],
)
def test_quick_search_finds_it_and_one_click_connects(app, device, protocol, address, baud, serial):
    at_speed(app, baud, app.run(Simulator(device, protocol, address, baud=baud)))
    app.open("search")
    app.act("search")
    app.job()
    found = app.page.locator("[data-found]")
    expect(found).to_have_attribute("data-found", device)
    assert serial in found.inner_text() and f"address {address} · {baud}" in found.inner_text()
    found.get_by_role("button").click()
    expect(app.page.locator("[data-value]").first).to_be_visible()


def narrow(app, addresses):
    app.open("search")
    app.click("Full")
    for box in app.page.locator("fieldset label").all():
        box.locator("input").set_checked(box.inner_text() in ("Modbus RTU", "38400", "8N1"))
    app.page.get_by_label("Addresses", exact=True).fill(addresses)
    app.act("search")


def test_full_search_lists_an_unknown_device_which_opens_in_the_console(app):
    at_speed(app, 38400, app.run(Pymodbus(5, dict.fromkeys(range(10), 7))), app.run(Simulator("pq720", "rtu", 6)))
    narrow(app, "5")
    app.job()
    expect(app.page.locator("[data-found]")).to_contain_text("An unknown Modbus device")
    app.page.locator("[data-found] button").click()
    app.click("Add")
    expect(app.cell("holding.0.u16.abcd")).to_have_text("7")


def test_a_search_can_be_stopped_and_silence_ends_in_a_checklist(app):
    at_speed(app, 0)
    narrow(app, "1-200")
    app.sees("left")
    app.click("Cancel")
    app.job("cancelled")
    app.page.get_by_label("Addresses", exact=True).fill("1")
    app.act("search")
    app.sees("A and B may be swapped")
