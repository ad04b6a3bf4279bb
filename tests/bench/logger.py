"""A week of 200 values in the logger, on a fast clock. PRIBOR_LOG_DAYS shortens it."""

import os
import random
import time

from harness.peers import Scripted, crc16
from playwright.sync_api import expect

from . import report
from .page import HURRIED, MEMORY, memory_of

# The calendar gains five times what the hurried clock does, so that an interval of 10 s has two polls.
CALENDAR = """{
  window.leastRest = 250;
  // The copying to a folder waits a second at a time too, and would run the clock on in the middle of a poll.
  delete window.showDirectoryPicker;
  const Real = Date, gained = () => performance.now() - Performance.prototype.now.call(performance);
  window.Date = class extends Real {
    constructor(...given) { super(...(given.length ? given : [Real.now() + 5 * gained()])); }
  };
}"""


def noise(request):
    reply = request[:2] + bytes([2 * request[5]]) + random.randbytes(2 * request[5])
    return reply + crc16(reply)


def logger(launch):
    rows = int(float(os.environ.get("PRIBOR_LOG_DAYS", 7)) * 8640)
    with launch() as app:

        def stored():
            return int(app.page.locator('.menu a[href$="/logger"] small').inner_text() or 0)

        def measure(what):
            wasm, heap, nodes = memory_of(app)
            report(what, f"wasm {wasm / 1e6:.1f} MB, heap {heap / 1e6:.1f} MB, {nodes} nodes")
            return wasm + heap

        app.page.add_init_script(MEMORY + HURRIED + CALENDAR)
        app.run(Scripted(app.rig, noise))
        app.start_connecting(device="modbus", address=1, baud=2_000_000, timeout=5000)
        for first in (0, 100):
            app.page.get_by_label("Wire address").fill(str(first))
            app.page.get_by_label("Count").fill("100")
            app.click("Add")
        app.act("log")
        app.view("notes")
        samples = []
        for count in (rows * 2 // 5, rows * 7 // 10, rows):
            while stored() < count:
                time.sleep(1)
            samples.append(measure(f"After {count} rows of 200 values"))
        growth = samples[-1] - samples[0]
        report("Growth once the traffic log is full", f"{growth / 1e6:.2f} MB, target under 1", growth < 1e6)

        app.act("disconnect")
        app.click("Close")
        app.open("library")
        app.page.reload()
        start = time.monotonic()
        app.click("Open")
        expect(app.page.locator(".line").first).to_be_visible(timeout=120_000)
        size = int(app.page.locator("[data-log-bytes]").get_attribute("data-log-bytes"))
        report("The stored rows", f"{size / 1e6:.0f} MB")
        measure(f"Opened, with the latest rows shown, in {time.monotonic() - start:.1f} s")
