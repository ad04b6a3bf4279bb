"""Dial-up, through a scripted modem."""

import itertools

import pytest
from harness.modem import Modem
from harness.peers import Simulator
from playwright.sync_api import expect

PHONE = "%2B79001234567"


@pytest.fixture
def meter(app):
    return app.run(Simulator("tv7", "rtu", 27))


def await_hang_up(app, modem):
    for _ in range(100):
        if not modem.in_call:
            return
        app.page.wait_for_timeout(100)
    pytest.fail(f"the call is still up after {modem.commands}")


def test_a_months_report_comes_through_a_busy_slow_and_dropped_call(app, meter):
    records = itertools.count(1)

    def is_midway(request):
        return request[1] == 72 and next(records) == 15

    modem = app.run(Modem(app.rig, meter, results=["BUSY"], lag=2, drops=is_midway))
    app.start_connecting(device="tv7", address=27, phone=PHONE)
    app.sees("try 2 of 3")
    app.screenshot("modem-dialling")
    app.page.locator('[data-action="report"]').click(timeout=60_000)
    expect(app.page.locator(".report")).to_have_attribute("data-coverage", "whole", timeout=600_000)
    app.sees("from 2026-01-10 00:00 to 2026-02-10 00:00")
    totals = app.page.locator('[data-table="records"], [data-table="running"]').locator('.total [data-key="Q"]')
    summed, counted = (float(total.get_attribute("data-value")) for total in totals.all())
    assert summed == pytest.approx(counted, abs=0.001)
    assert modem.dialled() == ["ATD+79001234567"] * 3
    app.act("disconnect")
    await_hang_up(app, modem)


def test_dialling_is_cancelled_and_made_again_only_when_asked(app, meter):
    dropping = []
    modem = app.run(Modem(app.rig, meter, results=[""], drops=lambda _: bool(dropping)))
    app.open(f"connect?device=tv7&address=27&phone={PHONE}")
    app.page.get_by_label("Set-up string").fill("at+cbst=71,0,1")
    assert modem.commands == []
    app.act("connect")
    app.sees("Dialling +79001234567")
    app.act("cancel-dialling")
    app.sees("Dialling was cancelled")
    app.act("connect")
    expect(app.page.locator("[data-value]").first).to_be_visible()

    dropping.append(True)
    app.sees("Call ended")
    app.sees("Not live")
    app.page.wait_for_timeout(5000)
    app.screenshot("modem-dropped")
    assert len(modem.dialled()) == 2
    app.act("dial")
    expect(app.page.locator("h1 .badge")).to_have_text("Connected")
    app.read_archive("daily", "2026-02-01")
    app.job()
    app.act("disconnect")
    await_hang_up(app, modem)

    # Without the mark of its having been typed here, the set-up string is as one from an imported library.
    app.page.evaluate("localStorage.clear()")
    app.open("library")
    app.page.reload()
    questions = []
    app.page.on("dialog", lambda dialog: (questions.append(dialog.message), dialog.accept()))
    app.page.locator("[data-entry]").get_by_role("button", name="Connect").click()
    expect(app.page.locator("h1 .badge")).to_have_text("Connected")
    assert "AT+CBST=71,0,1" in questions[0]
    assert modem.commands.count("AT+CBST=71,0,1") == len(modem.dialled()) == 4


def test_a_write_that_must_redial_shows_it_and_can_be_cancelled(app):
    analyser = app.run(Simulator("pq720", "rtu", 1))
    modem = app.run(Modem(app.rig, analyser, results=["CONNECT", ""]))
    app.connect(device="pq720", address=1, phone=PHONE)
    app.service()
    app.view("settings")
    app.enter("ct.primary", 777)
    app.act("review")
    dialog = app.page.locator("dialog")
    expect(dialog).to_be_visible()
    modem.lose_call()
    app.sees("Call ended")
    requests_before = len(modem.requests)
    app.act("confirm")
    expect(dialog).to_contain_text("Dialling +79001234567")
    app.screenshot("modem-write-dialling")
    dialog.locator('[data-action="cancel-dialling"]').click()
    expect(dialog.locator('[data-verdict="refused"]')).to_contain_text("refused. Not sent. Dialling was cancelled.")
    assert len(modem.requests) == requests_before
