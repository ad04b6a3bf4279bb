"""Downloads against the wire limit: from the first request of the job until its last record is stored."""

import itertools
import os
import pty
import subprocess
import sys
import time
import tty

from harness.peers import Simulator

from . import report
from .paced import PacedLine

# Notes when each write to the library has been committed.
WATCH = """const begin = IDBDatabase.prototype.transaction;
IDBDatabase.prototype.transaction = function (...options) {
  const transaction = begin.apply(this, options);
  const put = IDBObjectStore.prototype.put;
  const store = transaction.objectStore("library");
  store.put = (row, key) => {
    if (key.includes("/added/")) transaction.addEventListener("complete", () => (window.stored = Date.now()));
    return put.call(store, row, key);
  };
  return transaction;
};"""


def download(app, line, archives, period=("", "")):
    """The seconds that the archives took, and their exchanges."""
    seconds, exchanges = 0, []
    for archive in archives:
        app.view(archive)
        time.sleep(3)
        line.exchanges.clear()
        app.read_archive(archive, *period)
        # Watching the page would load it, so the line is watched.
        while not line.exchanges or time.perf_counter() - line.exchanges[-1][1] < 2:
            time.sleep(0.5)
        app.job()
        stored = app.page.evaluate("window.stored") / 1000 - time.time() + time.perf_counter()
        seconds += max(stored, line.exchanges[-1][1]) - line.exchanges[0][0]
        exchanges += line.exchanges
    return seconds, exchanges


def connected(app, device, protocol, baud, silence, bits=10):
    app.page.add_init_script(WATCH)
    line = app.run(PacedLine(app.rig.serial, app.run(Simulator(device, protocol, 1)), baud, silence, bits))
    app.connect(device=device, protocol=protocol, address=1, baud=baud)
    return line


def by_pymodbus(device, baud, silence, exchanges, pause, wrap=lambda peer: peer):
    """Its seconds for the same records, with nothing to identify, plan or store, and the least quiet that it left."""
    (ours, theirs), simulator = pty.openpty(), Simulator(device, "rtu", 1)
    tty.setraw(theirs)
    line, requests = PacedLine(ours, wrap(simulator), baud, silence), "\n".join(one[2].hex() for one in exchanges)
    command = [sys.executable, "-m", "bench.rival", os.ttyname(theirs), str(baud), str(pause)]
    subprocess.run(command, input=requests.encode(), check=True)
    line.stop()
    simulator.stop()
    os.close(ours)
    os.close(theirs)
    return line.exchanges[-1][1] - line.exchanges[0][0], min(line.quiets())


def judge(what, line, seconds, exchanges, needed, target, quiet=None):
    ratio, least = seconds / line.limit(needed, quiet), min(line.quiets())
    figure = f"{ratio:.3f} x the limit ({len(needed)} exchanges, {seconds:.1f} s), target {target}"
    report(what, figure, ratio <= target)
    others = len(exchanges) - len(needed)
    report(f"  with its {others} other exchanges in the limit", f"{seconds / line.limit(exchanges, quiet):.3f} x")
    required = line.silence if quiet is None else quiet
    report(
        "  least quiet before a request", f"{least * 1000:.2f} ms of {required * 1000:.2f} required", least >= required
    )


def against_pymodbus(device, baud, line, seconds, needed):
    """If it cuts the device's silence, it is told to pause after each reply."""

    def run(pause):
        theirs, quiet = by_pymodbus(device, baud, line.silence, needed, pause)
        return theirs, quiet, f"{theirs / line.limit(needed):.3f} x the limit, leaving {quiet * 1000:.2f} ms of quiet"

    theirs, quiet, figure = run(0)
    if quiet < line.silence:
        report("  pymodbus as it comes, cutting the silence", figure)
        report("  pymodbus with a pause trimmed by watching the line", run(line.silence - quiet)[2])
        theirs, quiet, figure = run(line.silence)
    report("  pymodbus keeping the silence", figure, seconds < theirs)


def once_each(exchanges):
    return list({one[2]: one for one in exchanges}.values())


def tv7(launch):
    for baud, period, target in [(9600, ("2026-02-04", "2026-02-09"), 1.03), (115200, ("2026-01-21", ""), 1.10)]:
        with launch() as app:
            line = connected(app, "tv7", "rtu", baud, 0.0078)
            seconds, exchanges = download(app, line, ["hourly"], period)
        needed = [one for one in exchanges if len(one[2] + one[3]) == 238]
        judge(f"ТВ7 hourly archive at {baud}", line, seconds, exchanges, needed, target)
        against_pymodbus("tv7", baud, line, seconds, needed)


def pq720(launch):
    with launch() as app:
        line = connected(app, "pq720", "rtu", 9600, 3.5 * 10 / 9600)
        seconds, exchanges = download(app, line, ["log"], ("2026-02-07", ""))
    needed = once_each(one for one in exchanges if one[2][1] == 0x14 and len(one[3]) == 83 and any(one[3][5:11]))
    judge("PQ720 data log at 9600", line, seconds, exchanges, needed, 1.05)
    against_pymodbus("pq720", 9600, line, seconds, needed)


def pc6806(launch):
    journals = ["events", "power", "profile"]
    with launch() as app:
        line = connected(app, "pc6806", "ft3", 9600, 0.002)
        seconds, exchanges = download(app, line, journals)
    # A journal's state, then its records.
    needed = once_each(one for one in exchanges if one[2][6] in (0x1E, 0x1F, 0x31))
    judge("ПЦ6806 journals over FT3 at 9600", line, seconds, exchanges, needed, 1.05, quiet=3.5 * 10 / 9600)
    with launch() as app:
        line = connected(app, "pc6806", "iec101", 9600, 33 / 9600, bits=11)
        seconds, exchanges = download(app, line, journals)
    # A repeated frame is waste.
    exchanges = [next(same) for _, same in itertools.groupby(exchanges, lambda one: one[2])]
    files = [one for one in exchanges if any(len(frame) > 9 and 120 <= frame[6] <= 125 for frame in one[2:])]
    # The station raises events meanwhile, and the standard obliges a master to fetch them.
    events = [one for one in exchanges if len(one[3]) > 9 and one[3][8] == 3 and one[3][6] < 120]
    judge("ПЦ6806 journals over IEC 101 at 9600", line, seconds, exchanges, files + events, 1.05)
    report(f"  with its {len(events)} events counted as waste", f"{seconds / line.limit(files):.3f} x the limit")


def bkze(launch):
    with launch() as app:
        line = connected(app, "bkze", "elpbus", 9600, 3.5 * 10 / 9600)
        seconds, exchanges = download(app, line, ["log"])
    needed = once_each(one for one in exchanges if one[2][4] == 6)
    judge("БКЗЭ log at 9600", line, seconds, exchanges, needed, 1.05)
