"""Reading the month's unread meters, through a scripted modem."""

import datetime
import re
import struct

from harness import fleet
from harness.modem import Modem
from harness.peers import Simulator
from playwright.sync_api import expect

JANUARY = "month?from=2026-01-01&to=2026-01-31"
SERIAL = "21004217"


def test_an_unread_meter_is_dialled_on_request_and_again_after_a_busy_number(launch):
    app = launch(locale="ru-RU")
    page = app.page
    meter = app.run(Simulator("tv7", "rtu", 27))
    modem = app.run(Modem(app.rig, meter, results=["CONNECT", "BUSY", "BUSY", "BUSY"]))
    app.pick({"old.tvb": fleet.meter(21000001, datetime.date(2025, 12, 2), tonnes=1)})
    expect(page.locator("main")).to_contain_text("21000001")
    app.connect(device="tv7", address=27, phone="%2B79001234567")
    app.act("disconnect")
    page.wait_for_timeout(5000)
    app.open(JANUARY)
    expect(page.locator('[data-state="unread"]')).to_have_count(2)

    app.act("read-unread")
    expect(page.locator('[data-way="call"]')).to_contain_text("+79001234567 · Modbus RTU · адрес 27")
    expect(page.locator('[data-way="unreachable"]')).to_contain_text("21000001")
    app.screenshot("round-plan")
    assert len(modem.dialled()) == 1
    app.act("start-reading")
    expect(page.locator('[data-outcome="failed"]')).to_contain_text("Номер занят", timeout=60_000)
    expect(page.locator('[data-outcome="not-tried"]')).to_contain_text("Нет номера телефона")
    app.screenshot("round-account")

    page.reload()
    app.act("read-again")
    app.act("start-reading")
    expect(page.locator("[data-job]").first).to_contain_text("Суточный", timeout=60_000)
    app.screenshot("round-progress")
    app.open("guide")
    expect(page.locator("main")).to_contain_text("период считан полностью у 1 из 2", timeout=300_000)
    assert not modem.in_call
    app.screenshot("round-ended")
    page.get_by_role("link", name="К закрытию месяца").click()
    expect(page.locator(f'[data-meter="{SERIAL}"]')).to_have_attribute("data-state", re.compile("ready|findings"))
    expect(page.locator('[data-round="account"]')).to_contain_text("у 1 из 2")
    expect(page.get_by_role("link", name="К закрытию месяца")).to_have_count(0)
    assert modem.dialled() == ["ATD+79001234567"] * 5
    assert [request for request in modem.requests if not only_reads(request)] == []


def only_reads(request):
    """Function 72 may write the selector of records, which is registers 99 to 104."""
    if request[1] != 72:
        return request[1] == 3
    start, count = struct.unpack(">2H", request[6:10])
    return count == 0 or 99 <= start <= start + count <= 105
