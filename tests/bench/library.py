"""The library at the size of a service company: dropping, listing, exporting and importing."""

import datetime
import random
import struct
import tempfile
import time
from pathlib import Path

from harness import tv7
from playwright.sync_api import expect

from . import report
from .page import MEMORY

TASKS = """window.tasks = [];
new PerformanceObserver((list) => tasks.push(...list.getEntries().map((task) => task.duration)))
  .observe({ type: "longtask" });"""
PATIENCE = 900_000
LAST_HOUR = datetime.datetime(2026, 2, 9, 23)


def meter(serial, hours=1440, days=180):
    """A tvb file. Its two pipes' values are random in every record, so that it packs no better than a real one."""
    chance = random.Random(serial)
    blank = tv7.record(1)

    def record(at):
        whole = bytearray(blank)
        whole[:4] = bytes([at.day, at.month, at.year - 2000, at.hour])
        values = [usual * chance.uniform(0.95, 1.05) for usual in (80, 0.6, 4.2, 4.1, 50, 0.5, 4.1, 4.1, 0.5)]
        struct.pack_into("<8f", whole, 4, *values[:8])
        struct.pack_into("<f", whole, 120, values[8])
        whole[202:206] = whole[198:202]
        return bytes(whole)

    def records(count, step):
        return [record(LAST_HOUR - n * step) for n in reversed(range(count))]

    info = tv7.INFO[:10] + serial.to_bytes(4, "little")
    hourly, daily = records(hours, datetime.timedelta(hours=1)), records(days, datetime.timedelta(days=1))
    return tv7.tvb((1, info), (12, *hourly), (13, *daily))


def start(app, route=""):
    app.page.add_init_script(MEMORY + TASKS)
    app.open(route)
    time.sleep(2)


def measure(app, action):
    """Seconds, megabytes of wasm memory, which never shrinks, and the longest task in milliseconds."""
    app.page.evaluate("tasks.length = 0")
    began = time.perf_counter()
    action()
    took = time.perf_counter() - began
    time.sleep(0.3)
    return took, app.page.evaluate("wasmBytes()") / 1e6, app.page.evaluate("Math.max(0, ...tasks)")


def until(app, selector, text):
    expect(app.page.locator(selector).first).to_contain_text(text, timeout=PATIENCE)


def export(app, path):
    with app.page.expect_download(timeout=PATIENCE) as download:
        app.click("Export the library")
    download.value.save_as(path)


def merge(app, path, count):
    app.page.locator("input[type=file]").set_input_files(path)
    until(app, "main > [role=alert] .notice", f"New devices: {count};")


def restart(app):
    app.restart()
    start(app)


def round_trip(launch, folder, files):
    """Each step but the summary has a newly started browser, so that its memory is its own."""
    figures = {}
    exported = folder / "library.jsonl.gz"
    with launch() as app:

        def drop():
            app.drop_paths(files)
            if len(files) > 1:
                until(app, "main > [role=alert] .notice", f"devices: {len(files)}.")
            else:
                until(app, "main", "Records: ")

        def sum_up():
            expect(app.page.locator("button.primary")).to_be_enabled(timeout=PATIENCE)

        def show_list():
            app.open("library")
            expect(app.page.locator("[data-entry]")).to_have_count(min(len(files), 50))

        def show_month():
            app.open("month")
            expect(app.page.locator("[data-meter]").first).to_be_visible()

        def check_month():
            expect(app.page.locator('[data-action="print-all"]')).to_be_enabled(timeout=PATIENCE)

        def open_first():
            app.page.locator("[data-entry]").first.get_by_role("button", name="Open").click()
            until(app, "main", "Records: ")

        start(app)
        figures["drop"] = measure(app, drop)
        if len(files) > 1:
            figures["summary"] = measure(app, sum_up)
        time.sleep(3)
        restart(app)
        figures["list"] = measure(app, show_list)
        figures["export"] = measure(app, lambda: export(app, exported))
        figures["open one"] = measure(app, open_first)
        restart(app)
        figures["the month's first rows"] = measure(app, show_month)
        figures["the rest of its rows"] = measure(app, check_month)
    with launch() as app:
        start(app, "library")
        figures["import"] = measure(app, lambda: merge(app, exported, len(files)))
    sizes = (
        f"{sum(file.stat().st_size for file in files) / 1e6:.1f} MB, exported as {exported.stat().st_size / 1e6:.1f} MB"
    )
    return figures, sizes


def describe(seconds, megabytes, longest):
    return f"{seconds:.2f} s, {megabytes:.0f} MB, longest task " + (f"{longest:.0f} ms" if longest else "under 50 ms")


def library(launch):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = [folder / f"{serial}.tvb" for serial in range(1001, 1401)]
        for file in files:
            file.write_bytes(meter(int(file.stem)))
        by_count = {}
        for count in (40, 400):
            by_count[count], sizes = round_trip(launch, folder, files[:count])
            report(f"{count} full tvb files", sizes)
            for step, (seconds, megabytes, longest) in by_count[count].items():
                report(f"  {step}", describe(seconds, megabytes, longest), megabytes < 300 and longest <= 200)
        for step in ("drop", "list", "export", "import"):
            few, many = by_count[40][step], by_count[400][step]
            slower, larger = many[0] / few[0], many[1] / few[1]
            figure = f"time {slower:.1f} x, target 12; memory {larger:.2f} x, target 1.5"
            report(f"Ten times the meters: {step}", figure, slower <= 12 and larger <= 1.5)

        files[0].write_bytes(meter(1001, hours=3 * 8760, days=3 * 365))
        figures, sizes = round_trip(launch, folder, files[:1])
        report("One meter with three years of hourly records", sizes)
        for step, figure in figures.items():
            report(f"  {step}", describe(*figure))
