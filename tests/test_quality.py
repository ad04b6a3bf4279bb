"""Is the supply within the norm? A generated week, assessed by the app and again here."""

import datetime as dt
import io
import json
import math
import os
import random
import struct
import subprocess
import zlib
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from harness.peers import Scripted, crc16
from playwright.sync_api import expect

STEP = dt.timedelta(minutes=10)
SWELLS, DIPS, INTERRUPTIONS, LOG = 1, 2, 3, 4
# The file, the interval, seconds into it, the duration and the volts.
EVENTS = [
    (DIPS, 100, 30, 0.12, 200),
    (DIPS, 300, 599, 2.5, 120),
    (SWELLS, 500, 5, 0.6, 280),
    (INTERRUPTIONS, 700, 400, 240, 2),
]
# The usual band, its share of the week, and the band for all of it.
ANY = (-math.inf, math.inf)
GOST = {
    "F": ((Fraction(-1, 5), Fraction(1, 5)), 95, (Fraction(-2, 5), Fraction(2, 5))),
    "U": (ANY, 95, (-10, 10)),
    "THD": ((0, 8), 95, (0, 12)),
}
EN = {"F": ((-0.5, 0.5), 99.5, (-3, 2)), "U": ((-10, 10), 95, (-15, 10)), "THD": ((0, 8), 95, ANY)}


def stamp(at, fine=False):
    whole = bytes([at.year - 2000, at.month, at.day, at.hour, at.minute, at.second])
    return whole + struct.pack(">H", at.microsecond // 1000) * fine


class Week:
    """230/400 V, with phase B sagging on three evenings and phase C distorted by day. Values are the meter's codes."""

    def __init__(self):
        now = dt.datetime.now()
        self.start = now.replace(minute=now.minute // 10 * 10, second=0, microsecond=0) - 1008 * STEP
        chance = random.Random(18)
        self.rows = []
        for n in range(1008):
            volts = [round(chance.gauss(2310, 35)) for _ in "ABC"]
            thd = [round(chance.uniform(200, 600)) for _ in "ABC"]
            if n < 432 and 110 <= n % 144 < 118:
                volts[1] = round(chance.uniform(1990, 2080))
            if 60 <= n % 144 < 70:
                thd[2] = round(chance.uniform(790, 1100))
            self.rows.append({"U": volts, "THD": thd, "F": [round(chance.gauss(5000, 8))]})
        self.rows[100]["THD"][0] = 2500
        self.rows[700]["U"] = [1500, 1500, 1500]

    def touched(self, files):
        spans = [(600 * n + at, 600 * n + at + length) for file, n, at, length, _ in EVENTS if file in files]
        return {n for n in range(1008) for begin, end in spans if begin < 600 * n + 600 and end > 600 * n}

    def series(self, index, phase, standard):
        only_interruptions = index == "U" and standard is GOST
        flagged = self.touched([INTERRUPTIONS] if only_interruptions else [SWELLS, DIPS, INTERRUPTIONS])
        codes = [row[index][phase] for n, row in enumerate(self.rows) if n not in flagged]
        offset, per = {"U": (2300, 23), "F": (5000, 100), "THD": (0, 100)}[index]
        return [Fraction(code - offset, per) for code in codes]


def judged(values, usual, share, always, minutes=10):
    beyond = [{n for n, value in enumerate(values) if not low <= value <= high} for low, high in (usual, always)]
    sizes = sorted(abs(value) for value in values)
    figures = {
        "valid": len(values),
        "at95": next(size for n, size in enumerate(sizes, 1) if 100 * n >= 95 * len(sizes)),
        "least": min(values),
        "greatest": max(values),
        "outside": minutes * len(beyond[0] | beyond[1]),
    }
    for key, band, outside in zip(("T1", "T2"), (usual, always), beyond, strict=True):
        if band != ANY:
            figures[key] = 100 * len(outside) / len(values)
    fails = beyond[1] or 100 * len(beyond[0]) > (100 - share) * len(values)
    return {key: float(figure) for key, figure in figures.items()}, "FAIL" if fails else "pass"


class Meter:
    """A PQ720 on the mains with no transformer, laid out from its document."""

    def __init__(self, week):
        self.memory, self.files = bytearray(2 * 0x1100), {}
        for n, row in enumerate(week.rows):
            values = struct.pack(">16H", *row["U"], *[4000] * 3, *[0] * 6, *row["F"], *row["THD"])
            self.add(LOG, (stamp(week.start + (n + 1) * STEP) + values).ljust(76, b"\0"))
        for file, n, at, length, volts in EVENTS:
            begin = week.start + n * STEP + dt.timedelta(seconds=at)
            end = begin + dt.timedelta(seconds=length)
            self.add(file, stamp(begin, True) + stamp(end, True) + struct.pack(">H", 10 * volts))
            self.put(0x7FA + file, "B", len(self.files[file]))
        self.put(0x06, "6f", 231, 204.5, 229, 400, 398, 401)
        self.put(0x3A, "f", 50.01)
        self.put(0x582, "3H", 310, 420, 930)
        self.put(0x588 + 6 * 3, "6H", 280, 390, 850, 2000, 2000, 2000)
        self.put(0x700, "6s", b"PQ720")
        self.put(0x800, "2H", 1, 3)
        self.put(0x805, "3H3I", 400, 5, 5, 400, 200, 200)
        self.put(0x82C, "H", 10)
        self.put(0x880, "6H", 2070, 20, 2530, 20, 115, 20)
        self.put(0x88C, "H", 1)

    def add(self, file, record):
        self.files.setdefault(file, []).insert(0, record)

    def put(self, register, form, *values):
        struct.pack_into(">" + form, self.memory, 2 * register, *values)

    def __call__(self, request):
        self.put(0xF0, "6s", stamp(dt.datetime.now()))
        if request[1] == 0x14:
            file, place, length = struct.unpack_from(">3H", request, 4)
            held = self.files.get(file, [])[place : place + 1]
            reply = bytes([2 * length + 2, 2 * length + 1, 6]) + (held[0] if held else bytes(76))[: 2 * length]
        else:
            assert request[1] == 3, "the assessment only reads"
            first, count = struct.unpack_from(">2H", request, 2)
            reply = bytes([2 * count]) + self.memory[2 * first : 2 * (first + count)]
        return request[:2] + reply + crc16(request[:2] + reply)


def shown(app, table):
    """By each row's label: its numbers, and its result."""
    rows = app.page.locator(f'[data-table="{table}"] tbody tr').evaluate_all(
        """rows => rows.map(row => [
            row.cells[0].textContent,
            Object.fromEntries([...row.querySelectorAll('[data-value]')].map(s => [s.dataset.key, +s.dataset.value])),
            row.querySelector('[data-key=result]')?.textContent])"""
    )
    return {label: (figures, result) for label, figures, result in rows}


def assert_agrees(row, expected):
    figures, result = row
    assert (figures | {"at95": abs(figures["at95"])}, result) == (pytest.approx(expected[0]), expected[1])


def assert_week_agrees(app, week, standard):
    rows = shown(app, "indices")
    assert_agrees(rows["Frequency deviation, Hz"], judged(week.series("F", 0, standard), *standard["F"]))
    for index, name in [("U", "Voltage deviation"), ("THD", "Voltage THD")]:
        for phase, letter in enumerate("ABC"):
            assert_agrees(rows[f"{name}, % · {letter}"], judged(week.series(index, phase, standard), *standard[index]))
    return {label: result for label, (_, result) in rows.items()}


def counted(app):
    tables = [(table, shown(app, table)) for table in ("dips", "swells", "interruptions")]
    return {(name, row, key): n for name, rows in tables for row in rows for key, n in rows[row][0].items() if n}


def printed(app, name):
    pdf = app.page.pdf(prefer_css_page_size=True)
    if "PRIBOR_SHOTS" in os.environ:
        (Path(os.environ["PRIBOR_SHOTS"]) / f"{name}.pdf").write_bytes(pdf)
    return " ".join(subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True).stdout.decode().split())


def has_answer(app, answer):
    expect(app.page.locator("[data-assessment]")).to_have_attribute("data-assessment", answer)


def assess(app, meter):
    """Three clicks from the overview."""
    app.run(Scripted(app.rig, meter))
    app.connect(device="pq720")
    app.view("norm")
    app.act("accept-nominal")
    app.act("read-week")
    app.job()


def test_a_week_agrees_with_python_by_both_standards_and_with_an_edited_limit(app):
    week = Week()
    assess(app, Meter(week))
    has_answer(app, "fail")
    results = assert_week_agrees(app, week, GOST)
    failed = [label for label, result in results.items() if result == "FAIL"]
    assert failed == ["Voltage deviation, % · B", "Voltage THD, % · C"]
    assert {results[name] for name in ("Unbalance K2U, %", "Flicker Plt", "Harmonics")} == {"not enough data"}
    assert counted(app) == {
        ("dips", "90–85 %", "up-to-0.2"): 1,
        ("dips", "70–40 %", "up-to-5"): 1,
        ("swells", "120–140 %", "up-to-1"): 1,
        ("interruptions", "< 5 %", "longer"): 1,
    }
    paper = printed(app, "quality")
    for words in ["not a certified test protocol", "not checked against its text or its 2024 amendment", "flagged: 6"]:
        assert words in paper
    assert "Read what the week lacks" not in paper
    book = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.click("XLSX"))))
    assert [cell.value for row in book.active.rows for cell in row].count("FAIL") == 2

    app.enter("norm.standard", "EN 50160:2010")
    app.sees("limits of EN 50160")
    assert assert_week_agrees(app, week, EN)["Voltage deviation, % · B"] == "pass"
    assert ("dips", "90–80 %", "up-to-0.2") in counted(app)

    app.act("limits")
    app.enter("limit.en.low.THD.usual.above", "11,5")
    app.page.keyboard.press("Tab")
    has_answer(app, "not-enough-data")
    assert_week_agrees(app, week, EN | {"THD": ((0, 11.5), 95, ANY)})
    paper = printed(app, "quality-edited")
    assert "11.5 (95 %)†" in paper
    assert "Edited by the user" in paper
    app.act("restore-limits")
    has_answer(app, "fail")


def test_a_week_with_a_hole_passes_nothing(app):
    meter = Meter(Week())
    del meter.files[LOG][200]
    assess(app, meter)
    expect(app.page.locator('[data-finding="norm-holes"]')).to_contain_text("Only 1007 of")
    assert {result for _, result in shown(app, "indices").values()} == {"FAIL", "not enough data"}


def test_limits_stand_beside_live_values(app):
    app.run(Scripted(app.rig, Meter(Week())))
    app.connect(device="pq720")
    outside = app.page.locator("td:has([data-outside]) [data-key]")
    expect(outside).to_have_text(["204.5", "9.30"])
    expect(app.page.locator('tr:has([data-key="F"]) .limit')).to_have_text("49.80…50.20")
    app.sees("The nominal voltage is assumed.")
    app.view("norm")
    app.enter("nominal.phase", 220)
    app.view("overview")
    expect(app.page.locator('tr:has([data-key="U1"]) .limit')).to_have_text("198.0…242.0")
    expect(outside).to_have_text(["9.30"])
    app.view("harmonics")
    expect(app.page.locator('tr:has([data-key="h5.U1"]) .limit')).to_have_text("U ≤ 6.00")
    expect(outside).to_have_text(["9.30", "8.50"])


def store_log(app, start, rows):
    """Writes rows of the logger into the library, as docs/formats.md gives them. A row maps keys to units and means."""
    columns = [
        {"key": key, "name": {"en": key, "ru": key}, "unit": unit, "decimals": 2} for key, (unit, _) in rows[0].items()
    ]

    def checksum(row):
        return f"{zlib.crc32(json.dumps(row).encode()):08x}"

    layout = {"version": 1, "ratings": {"en": "", "ru": ""}, "columns": columns}
    stored = {f"layouts/{checksum(layout)}": layout}
    for n, row in enumerate(rows):
        at = start + n * STEP
        head = {"version": 1, "start": at.isoformat(), "seconds": 600, "samples": 300, "layout": checksum(layout)}
        interval = head | {"values": [[mean] for _, mean in row.values()]}
        stored[f"rows/{at:%Y-%m-%dT%H/%M%S}-{checksum(interval)}-{len(json.dumps(interval))}"] = interval
        stored[f"hours/{at:%Y-%m-%dT%H}"] = [6, 6000]
    app.page.evaluate(
        """async rows => {
            const result = request => new Promise(done => request.onsuccess = () => done(request.result));
            const database = await result(indexedDB.open('pribor'));
            const store = database.transaction('library', 'readwrite').objectStore('library');
            const card = (await result(store.getAllKeys())).find(key => key.endsWith('/card'));
            for (const [name, text] of rows) store.put(text, `log/${card.split('/')[1]}/${name}`);
            await new Promise(done => store.transaction.oncomplete = done);
            database.close();
        }""",
        [(name, json.dumps(row)) for name, row in stored.items()],
    )


def test_a_logged_week_has_flicker_unbalance_and_harmonics(app):
    week, chance, rows = Week(), random.Random(3), []
    for own in week.rows:
        row = {"F": ("Hertz", own["F"][0] / 100), "U.positive": ("Volt", 230)}
        row |= {key: ("Volt", chance.uniform(0, 4.7)) for key in ("U.negative", "U.zero")}
        for n in (1, 2, 3):
            row |= {f"U{n}": ("Volt", own["U"][n - 1] / 10), f"THD.U{n}": ("Percent", own["THD"][n - 1] / 100)}
            row |= {f"Pst{n}": ("None", chance.uniform(0.2, 1.3))}
            row |= {f"h{order}.U{n}": ("Percent", chance.uniform(0, 0.2)) for order in range(2, 41)}
        rows.append(row | {"h5.U3": ("Percent", chance.uniform(3, 7))})
    app.run(Scripted(app.rig, Meter(week)))
    app.connect(device="pq720")
    app.view("norm")
    app.act("accept-nominal")
    app.sees("no records are held here")
    store_log(app, week.start, rows)
    app.click("Logger")
    app.sees("Events were not read")
    assert "pass" not in {result for _, result in shown(app, "indices").values()}
    app.act("read-week")
    app.job()
    app.sees("The device recorded: dips 2, swells 1, interruptions 1.")
    assert_week_agrees(app, week, GOST)

    flagged = week.touched([SWELLS, DIPS, INTERRUPTIONS])

    def clear(key):
        return [row[key][1] for n, row in enumerate(rows) if n not in flagged]

    figures = shown(app, "indices") | shown(app, "harmonics")
    assert_agrees(figures["Unbalance K2U, %"], judged([v / 2.3 for v in clear("U.negative")], (0, 2), 95, (0, 4)))
    assert_agrees(figures["Flicker Pst · B"], judged(clear("Pst2"), ANY, 95, (0, 1.38)))
    assert_agrees(figures["Harmonic 5, % · C"], judged(clear("h5.U3"), (0, 6), 95, (0, 9)))
    blocks = [range(n, n + 12) for n in range(0, 1008, 12) if not flagged & set(range(n, n + 12))]
    plt = [(sum(rows[n]["Pst1"][1] ** 3 for n in block) / 12) ** (1 / 3) for block in blocks]
    assert_agrees(figures["Flicker Plt · A"], judged(plt, ANY, 95, (0, 1), minutes=120))
    assert "Harmonics that fail: 5." in printed(app, "quality-logged")


@pytest.mark.parametrize("device", ["pc6806", "bkze"])
def test_the_other_devices_have_limits_and_no_unearned_pass(app, device):
    app.demo(device)
    expect(app.page.locator(".limit", has_text="…").first).to_be_visible()
    app.view("norm")
    app.act("accept-nominal")
    app.sees("Not enough data")
