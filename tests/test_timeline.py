"""What happened last night: a dip on a meter whose records are laid out from its document."""

import datetime
import os
import re
import struct
from pathlib import Path

import pytest
from harness.peers import Scripted, crc16
from playwright.sync_api import expect

FAST = datetime.timedelta(minutes=5)
MIDNIGHT = datetime.datetime.combine(datetime.date.today(), datetime.time())
# By the meter's own clock.
DIP = MIDNIGHT - datetime.timedelta(hours=1, minutes=25)


def stamp(at, *milliseconds):
    return bytes([at.year - 2000, at.month, at.day, at.hour, at.minute, at.second]) + words(*milliseconds)


def words(*values):
    return struct.pack(f">{len(values)}H", *values)


def analyser(request):
    """On 10000/100 V, with a dip to 40 V for 0.34 s, its waveform, and a log of two records around it."""
    span = stamp(DIP, 120) + stamp(DIP, 460)
    log = [stamp(DIP + datetime.timedelta(minutes=n)) + words(577, 578, 579).ljust(70, b"\0") for n in (5, -5)]
    files = {2: [span + words(400)], 4: log, 6: [span + words(580, 580, 580, 400, 570, 570, 0, 0, 0, 2)]}
    if request[1] == 0x14:
        file, record, count = struct.unpack(">3H", request[4:10])
        place, piece = divmod(record, 256) if file == 6 else (record, 0)
        held = files.get(file, [])[place : place + 1]
        data = (words(*range(count)) if piece else held[0]) if held else b""
        data = data.ljust(2 * count, b"\0")[: 2 * count]
        body = bytes([len(data) + 2, len(data) + 1, 6]) + data
    else:
        memory = bytearray(0x2200)
        for first, data in [
            (0x06, struct.pack(">6f", 5770, 5780, 5790, 10_000, 10_010, 10_020)),
            (0xF0, stamp(datetime.datetime.now() + FAST)),
            (0x700, b"PQ720\0"),
            (0x7FC, b"\1\0"),
            (0x800, words(1, 3)),
            (0x805, struct.pack(">3H3I", 100, 5, 5, 10_000, 200, 200)),
            (0x82C, words(10)),
            (0x88C, words(1)),
        ]:
            memory[2 * first : 2 * first + len(data)] = data
        first, count = struct.unpack(">2H", request[2:6])
        body = bytes([2 * count]) + memory[2 * first : 2 * (first + count)]
    return request[:2] + body + crc16(request[:2] + body)


def print_one_page(app, name):
    pdf = app.page.pdf(prefer_css_page_size=True)
    if folder := os.environ.get("PRIBOR_SHOTS"):
        (Path(folder) / f"{name}.pdf").write_bytes(pdf)
    assert len(re.findall(rb"/Type\s*/Page\b", pdf)) == 1


def test_a_dip_is_found_with_its_depth_and_leads_to_its_waveform_and_log(app):
    app.run(Scripted(app.rig, analyser))
    app.connect(device="pq720")
    expect(app.page.locator('.menu a[href$="/dips"]')).to_be_hidden()
    app.view("timeline")
    answer = app.page.locator("[data-timeline]")
    expect(answer).to_have_attribute("data-coverage", "unread")
    expect(answer).to_contain_text("It is not known what happened")
    app.act("read-events")
    expect(answer).to_have_attribute("data-coverage", "whole", timeout=120_000)
    expect(answer).to_contain_text("Voltage dip, 30.7 %* deep, 0.34 s")
    assert float(app.page.locator("[data-offset]").get_attribute("data-offset")) == pytest.approx(300, abs=3)
    dip = app.page.locator('[data-event="dips"]')
    expect(dip).to_contain_text(re.compile(r"22:(29:5|30:0).*device: 22:35:00\.120"))
    expect(app.page.locator("[data-dips] canvas")).to_be_visible()

    app.click("Site and nominal…")
    app.page.locator('[name="nominal.phase"]').press_sequentially("6000")
    app.enter("site", "<b>Pump house</b>")
    expect(answer).to_contain_text("33.3 % deep")
    expect(app.page.locator(".paper")).to_contain_text("Site: <b>Pump house</b>")
    app.screenshot("timeline-one")
    print_one_page(app, "incident-one")

    app.page.get_by_label("From", exact=True).fill(f"{DIP:%Y-%m-%d}T22:00")
    dip.locator('[data-link="waveform"]').click()
    expect(app.page.get_by_role("button", name="COMTRADE")).to_be_visible()
    expect(app.page.locator('.menu a[href$="/fault-waves"]')).to_be_visible()
    app.page.go_back()
    expect(app.page.get_by_label("From", exact=True)).to_have_value(f"{DIP:%Y-%m-%d}T22:00")
    dip.locator('[data-link="log"]').click()
    app.sees("Records: 2")
    app.screenshot("timeline-log")
    app.page.go_back()
    app.page.get_by_label("From", exact=True).fill(f"{DIP:%Y-%m-%d}T22:33")
    expect(answer).to_contain_text("Nothing happened")
    app.page.get_by_label("From", exact=True).fill("2099-01-01T00:00")
    app.sees("The period ends before it begins.")
    expect(app.page.locator(".paper")).to_have_count(0)


def test_the_demos_share_a_timeline_and_any_stretch_prints_on_one_page(launch):
    app = launch(locale="ru-RU")
    for device in ("bkze", "pc6806", "pq720"):
        app.demo(device)
    app.view("timeline")
    app.screenshot("timeline-unread")
    app.act("read-events")
    answer = app.page.locator("[data-timeline]")
    expect(answer).to_have_attribute("data-coverage", "whole", timeout=120_000)
    expect(answer).to_contain_text(re.compile("ток утечки.*Совпадает по времени"))
    app.screenshot("timeline-demos")
    app.page.locator("[data-dips]").scroll_into_view_if_needed()
    app.screenshot("timeline-demos-below")
    print_one_page(app, "incident-night")
    app.click("Всё")
    expect(app.page.locator(".paper")).to_contain_text("Не поместилось")
    print_one_page(app, "incident-all")
    app.page.locator('[data-member*="bkze"] input').uncheck()
    expect(app.page.locator(".paper")).not_to_contain_text("БКЗЭ")


def test_a_stored_device_of_the_site_joins_and_its_event_opens_it(app):
    for device in ("pq720", "bkze"):
        app.demo(device)
        app.view("timeline")
        app.click("Site and nominal…")
        app.enter("site", "Pump house")
        app.act("read-events")
        expect(app.page.locator("[data-timeline]")).to_have_attribute("data-coverage", "whole", timeout=120_000)
        if device == "pq720":
            app.click("Close")
            expect(app.page.locator(".source")).to_have_count(0)
    expect(app.page.locator('[data-member*="pq720"]')).to_contain_text("Open from the library")
    app.page.locator('[data-event="dips"] [data-link="waveform"]').click()
    expect(app.page.get_by_role("button", name="COMTRADE")).to_be_visible()
