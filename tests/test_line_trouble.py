"""What the page says of a line in trouble, and the buttons that it offers."""

import os
import threading

from harness.peers import Pymodbus, SerialLine, Simulator, crc16
from playwright.sync_api import expect


def shot(app, name):
    if folder := os.environ.get("PRIBOR_SHOTS"):
        app.page.screenshot(path=f"{folder}/{name}.png")


def finding(app, key):
    return app.page.locator(f'[data-finding="{key}"]')


class OtherMaster:
    """Polls address 9 three times a second, and is answered."""

    def __init__(self, port):
        frames = [bytes.fromhex("09 03 0000 0001"), bytes.fromhex("09 03 02 0007")]
        self._exchange, self._port = b"".join(frame + crc16(frame) for frame in frames), port
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._poll, daemon=True)
        self._thread.start()

    def _poll(self):
        while not self._stopped.wait(0.3):
            os.write(self._port, self._exchange)

    def stop(self):
        self._stopped.set()
        self._thread.join()


def test_nothing_is_sent_over_another_master_and_listening_is_offered(app):
    line = app.run(SerialLine(app.rig, app.run(Pymodbus(1, {0: 5}))))
    app.run(OtherMaster(app.rig.serial))
    app.start_connecting(device="pq720", address=1)
    expect(finding(app, "other-master")).to_contain_text("Another master is polling")
    shot(app, "other-master")
    app.click("Listen to the line")
    app.sees("09 03 00 00 00 01")
    assert not any(data.startswith(b"\x01") for data in line.heard)


def test_silence_offers_a_search_and_a_broken_download_goes_on_by_a_click(app):
    is_cut = [True]
    meter = app.run(Simulator("pq720", "rtu", 1))
    app.run(SerialLine(app.rig, meter, say=lambda data: b"" if is_cut[0] else data))
    app.start_connecting(device="pq720", address=1, timeout=200)
    expect(finding(app, "silence")).not_to_contain_text("ТВ7")
    expect(app.page.get_by_role("button", name="Search for it…")).to_be_visible()
    is_cut[0] = False
    app.act("connect")
    app.view("dips")
    is_cut[0] = True
    app.act("read")
    app.job("failed")
    expect(app.page.get_by_text("does not answer")).to_have_count(1)
    shot(app, "contact-lost")
    is_cut[0] = False
    expect(finding(app, "silence")).to_have_count(0)
    app.click("Continue reading")
    app.job()


def test_connecting_from_the_library_asks_before_it_sends_over_another_master(app):
    line = app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 27))))
    app.connect(device="tv7", address=27)
    app.act("disconnect")
    app.open("library")
    connect = app.page.locator("[data-entry]").get_by_role("button", name="Connect")
    expect(connect).to_be_visible()
    app.run(OtherMaster(app.rig.serial))
    sent_before = len(line.heard)
    connect.click()
    expect(finding(app, "other-master")).to_contain_text("Another master is polling")
    app.screenshot("library-other-master")
    assert len(line.heard) == sent_before
    app.click("Send all the same")
    expect(app.page.locator("h1 .badge")).to_have_text("Connected")
