"""Set these relays alike, and leave a record: pymodbus slaves as ELPMBR relays on one line."""

import io
import os
import subprocess
from pathlib import Path

import openpyxl
from harness.peers import Pump, Pymodbus, crc16
from playwright.sync_api import expect

RATED, FACTOR = 520, 527


def relay(address, rated, tripped=0):
    settings = [170, 150, 260, 30, 0x0F33, 400, 300, 0x1434, rated, 600, 9000, 5, 21, 3, 0x36B5]
    registers = dict.fromkeys(range(256, 273), 0) | dict(enumerate(settings + [1000 + address] * 7, 512))
    registers |= enumerate([tripped, 234, 233, 232, 0, 0, 0, 0, 0, 0, 0x0203, 0], 280)
    return Pymodbus(address, registers)


def states(app, hook, within):
    return [one.get_attribute(hook) for one in app.page.locator(f"{within} [{hook}]").all()]


def printed(app, folder):
    path = Path(os.environ.get("PRIBOR_SHOTS", folder)) / "cards.pdf"
    app.page.pdf(path=path, prefer_css_page_size=True)
    return subprocess.check_output(["pdftotext", "-layout", path, "-"], text=True).split("\f")[:-1]


def test_relays_are_set_alike_until_one_refuses_and_their_cards_say_so(launch, tmp_path):
    app = launch(locale="ru-RU")
    relays = [app.run(one) for one in (relay(1, 1755), relay(2, 1600, 0x20), relay(3, 1500), relay(4, 1400))]
    locked = {3}

    def hear(frame):
        """A locked relay takes a write of its old value in place of the new one."""
        if frame[0] not in locked or frame[1] != 16:
            return frame
        old = frame[:7] + (1500).to_bytes(2, "big")
        return old + crc16(old)

    heard = []

    def to_relay(frame):
        """A pymodbus slave refuses what is for another address, where a relay is silent."""
        heard.append(frame)
        os.write(relays[frame[0] - 1].input, hear(frame))

    routes = {one.output: lambda reply: os.write(app.rig.serial, reply) for one in relays}
    app.run(Pump(routes | {app.rig.serial: to_relay}))
    app.open("search")
    app.click("Полный")
    for box in app.page.locator("fieldset label").all():
        box.locator("input").set_checked(box.inner_text() in ("ELPMBR", "9600", "8N1"))
    app.page.get_by_label("Адреса", exact=True).fill("1-4")
    app.act("search")
    app.job()
    app.act("connect-all")
    expect(app.page.locator("[data-summary]")).to_have_count(4)
    app.page.locator(".side .name").first.click()
    expect(app.page.locator('.side [data-trip="clear"]')).to_have_count(3)
    expect(app.page.locator('.side .name:has([data-trip="tripped"])')).to_contain_text("адрес 2")
    expect(app.page.locator(".side .alerts a")).to_be_in_viewport()

    app.view("alike")
    app.act("choose-all")
    expect(app.page.locator("[data-setting]")).to_have_count(1)
    app.screenshot("alike")
    app.act("review")
    for place, address in enumerate("234"):
        app.page.locator('[name="confirmation"]').nth(place).fill(address)
    expect(app.page.locator('[data-action="confirm"]')).to_be_disabled()
    app.page.locator('dialog [data-action="service"]').check()
    app.screenshot("alike-review")
    app.act("confirm")
    expect(app.page.locator("dialog [data-verdict]")).to_have_count(3)
    assert states(app, "data-verdict", "dialog") == ["confirmed", "refused", "refused"]
    assert states(app, "data-step", "dialog") == ["written", "written", "not-sent"]
    assert [one.read(RATED)[0] for one in relays] == [1755, 1755, 1500, 1400]
    assert [one.read(FACTOR)[0] for one in relays] == [1001, 1002, 1003, 1004]
    assert [frame[0] for frame in heard if frame[1] == 16] == [2, 3]
    app.screenshot("alike-verdicts")

    app.act("cards")
    expect(app.page.locator(".paper")).to_have_count(4)
    app.page.get_by_label("Объект").fill("Насосная <№2>")
    app.page.get_by_label("Исполнитель").fill("Петров А. В.")
    app.screenshot("cards")
    pages = printed(app, tmp_path)
    assert len(pages) == 4 and all("Насосная <№2>" in page and "Проверил" in page for page in pages)
    book = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.act("save-workbook"))))
    rated = [next(row[1:] for row in sheet.values if "Номинальный ток" in (row[0] or "")) for sheet in book]
    assert rated[1:3] == [("160 А", "175,5 А", "● изменено"), ("150 А", "150 А", "! запись не выполнена")]
    assert book.sheetnames == [f"Адрес {address}" for address in (1, 2, 3, 4)]

    app.page.wait_for_timeout(1000)
    app.page.reload()
    app.open("library")
    app.screenshot("card-library")
    app.page.locator(".entries .row", has_text="адрес 2").get_by_role("button", name="Открыть").click()
    app.view("card")
    expect(app.page.locator('[data-table="changes"]')).to_contain_text("175,5 А")
    expect(app.page.locator(".paper")).to_contain_text("Петров А. В.")
