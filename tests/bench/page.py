"""What the page does by itself: opening files, scrolling, its size and its memory."""

import datetime
import gzip
import json
import statistics
import struct
import tempfile
import time
import zlib
from pathlib import Path

from harness import ROOT, tv7
from harness.peers import SerialLine, Simulator

from . import report

# Gives the milliseconds from a drop to the end of the frame that paints the table's first lines.
TIMED = """addEventListener("drop", ({ timeStamp }) => {
  const stroke = CanvasRenderingContext2D.prototype.stroke;
  CanvasRenderingContext2D.prototype.stroke = function () {
    stroke.call(this);
    window.charted = performance.now() - timeStamp;
  };
  window.took = new Promise((done) => new MutationObserver(() => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => done(performance.now() - timeStamp);
    if (document.querySelector(".line")) requestAnimationFrame(() => port2.postMessage(0));
  }).observe(document.body, { childList: true, subtree: true }));
}, true);"""
MEMORY = """const instantiate = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = async (...given) => {
  const made = await instantiate(...given);
  window.wasmBytes = () => made.instance.exports.memory.buffer.byteLength;
  window.wasmAtStart = wasmBytes();
  return made;
};"""


def season(times):
    def records(count, step, source):
        stamps = [datetime.datetime(2026, 2, 9, 23) - n * step for n in reversed(range(count * times))]
        return [bytes([at.day, at.month, at.year - 2000, at.hour]) + source[4:] for at in stamps]

    whole = bytearray(tv7.record(1))
    struct.pack_into("<24f", whole, 4, *[80.5, 0.625, 4.25, 4.125] * 6)
    hour, day = datetime.timedelta(hours=1), datetime.timedelta(days=1)
    whole[202:206] = whole[198:202]
    return tv7.tvb((1, tv7.INFO), (12, *records(1440, hour, whole)), (13, *records(180, day, whole)))


def by_struct(file):
    """Milliseconds for plain Python to unpack the same records. It shows nothing."""
    start, at, rows = time.perf_counter(), 0, []
    while at < len(file):
        kind, length, count, _ = struct.unpack_from("<4I", file, at)
        body, at = file[at + 16 : at + 16 + length * count], at + 16 + length * count
        if kind in (12, 13):
            for day, month, year, hour, *values in struct.iter_unpack("<4B24f8f2H8f2Hf6B2H2B5H8B", body):
                rows.append((datetime.datetime(2000 + year, month, day, hour), [v if v == v else None for v in values]))
    return (time.perf_counter() - start) * 1000


def memory_of(app):
    """Bytes of WebAssembly memory and of the JavaScript heap, and the count of DOM nodes."""
    browser = app.context.new_cdp_session(app.page)
    browser.send("HeapProfiler.collectGarbage")
    heap, nodes = browser.send("Runtime.getHeapUsage")["usedSize"], browser.send("Memory.getDOMCounters")["nodes"]
    return app.page.evaluate("wasmBytes()"), heap, nodes


def files(launch):
    def once(file, wait):
        with launch() as app, tempfile.TemporaryDirectory() as folder:
            app.page.add_init_script(TIMED + MEMORY)
            app.open()
            time.sleep(wait)
            # What the app reserves for a file while it waits counts as the file's.
            before = app.page.evaluate("wasmAtStart") + (memory_of(app)[1] if wait else 0)
            app.drop(Path(folder), {"season.tvb": file})
            took = app.page.evaluate("window.took")
            time.sleep(1.5)
            return took, app.page.evaluate("window.charted"), sum(memory_of(app)[:2]) - before

    (small, charted, small_bytes), (large, _, large_bytes), (hasty, _, _) = [
        [statistics.median(column) for column in zip(*[once(season(times), wait) for _ in range(7)], strict=True)]
        for times, wait in [(1, 3), (10, 3), (1, 0)]
    ]
    report("A full tvb file, from drop to table, first in the tab", f"{small:.0f} ms, target about 100", small <= 120)
    report("  until its chart is drawn too", f"{charted:.0f} ms")
    report("  dropped the moment that the app has started", f"{hasty:.0f} ms")
    report("  Python's struct, decoding alone", f"{min(by_struct(season(1)) for _ in range(5)):.0f} ms")
    report("  ten times the size: time", f"{large:.0f} ms, {large / small:.1f} x, target 12", large <= 12 * small)
    figure = f"{small_bytes / 1e6:.1f} MB to {large_bytes / 1e6:.1f} MB, {large_bytes / small_bytes:.1f} x, target 12"
    report("  ten times the size: memory", figure, large_bytes <= 12 * small_bytes)


def long_log():
    """A library's file with a PQ720 whose data log is full."""

    def record(n):
        at = datetime.datetime(2025, 1, 1) + datetime.timedelta(minutes=15 * n)
        words = [2200 + (n * (7 + column)) % 200 for column in range(35)]
        return (bytes([at.year - 2000, at.month, at.day, at.hour, at.minute, 0]) + struct.pack(">35H", *words)).hex()

    card = {"device": "pq720", "model": {"en": "PQ720", "ru": "PQ720"}, "seen": "2026-01-01T00:00:00", "demo": False}
    entry = {
        "key": "pq720-at-1",
        "card": card | {"records": 32000},
        "records": {"log": [[0, record(n)] for n in range(32000)]},
    }
    devices = json.dumps([entry], separators=(",", ":"))
    return (
        f'{{"format":"pribor-library","version":1,"crc32":{zlib.crc32(devices.encode())},"devices":{devices}}}'.encode()
    )


def scrolling(launch):
    with launch() as app:
        app.pick({"library.json": long_log()})
        app.click("Open")
        app.sees("Records: 32000")
        time.sleep(2)
        app.page.evaluate("""() => {
          window.tasks = [];
          new PerformanceObserver((list) => tasks.push(...list.getEntries().map((task) => task.duration)))
            .observe({ type: "longtask" });
        }""")

        def longest(what, move):
            for step in range(60):
                move(step)
                time.sleep(0.03)
            time.sleep(0.5)
            tasks = app.page.evaluate("tasks.splice(0)")
            report(
                what,
                f"{len(tasks)} tasks over 50 ms in 60 moves" + (f", the longest {max(tasks):.0f} ms" if tasks else ""),
                not tasks,
            )

        app.page.locator(".records").hover()
        longest("32,000 records: the wheel", lambda _: app.page.mouse.wheel(0, 300))
        longest(
            "32,000 records: jumps",
            lambda step: app.page.locator(".records").evaluate(f"e => e.scrollTo(0, {step * 13337})"),
        )
        buttons = app.page.locator(".chart .tools button")
        longest("32,000 records: zooming in and out", lambda step: buttons.nth(step // 6 % 2).click(force=True))


def size(_):
    total = sum(len(gzip.compress(path.read_bytes(), 6)) for path in (ROOT / "dist").iterdir())
    report("The first visit, with all that is cached, gzipped", f"{total / 1e6:.2f} MB, target 2", total <= 2_000_000)


# Lets the page's clock run ahead whenever it waits for the next poll, so that polls follow one another at once.
HURRIED = """{
  let ahead = 0;
  const now = performance.now.bind(performance), post = Worker.prototype.postMessage;
  performance.now = () => now() + ahead;
  Worker.prototype.postMessage = function ([id, milliseconds]) {
    const isRest = milliseconds > (window.leastRest ?? 850) && milliseconds <= 1000;
    if (isRest) ahead += milliseconds;
    post.call(this, [id, isRest ? 0 : milliseconds]);
  };
}"""


def memory(launch, polls=100_000):
    with launch() as app:
        app.page.add_init_script(MEMORY + HURRIED)
        line = app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 1))))
        app.connect(device="tv7", address=1, baud=115200, timeout=5000)
        samples = []
        for count in (polls * 2 // 5, polls * 7 // 10, polls):
            while len(line.heard) < count:
                time.sleep(1)
            samples.append(memory_of(app))
            wasm, heap, nodes = samples[-1]
            report(f"After {count} polls", f"wasm {wasm / 1e6:.1f} MB, heap {heap / 1e6:.1f} MB, {nodes} nodes")
    growth = sum(samples[-1][:2]) - sum(samples[0][:2])
    report("Growth once the traffic log is full", f"{growth / 1e6:.2f} MB, target under 1", growth < 1e6)
