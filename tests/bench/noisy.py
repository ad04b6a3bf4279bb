"""Downloads through an adapter that echoes, with a fifth of the replies spoilt, against the same on a clean line."""

import random

from harness.peers import Simulator

from . import report
from .paced import PacedLine
from .wire import WATCH, by_pymodbus, download, once_each

TV7_SILENCE = 0.0078
# The device, its protocol and speed, the silence that it keeps, its archives, and their period.
DOWNLOADS = [
    ("tv7", "rtu", 115200, TV7_SILENCE, ["hourly"], ("2026-01-21", "")),
    ("pq720", "rtu", 19200, 3.5 * 10 / 19200, ["log"], ("2026-02-08", "")),
    ("pc6806", "ft3", 9600, 0.002, ["events", "profile"], ("", "")),
    ("pc6806", "iec101", 9600, 33 / 9600, ["events", "profile"], ("", "")),
    ("bkze", "elpbus", 9600, 3.5 * 10 / 9600, ["log"], ("", "")),
]


class Spoiling:
    """A device of whose replies a fifth are dropped, cut, flipped or padded, once `is_on` is set."""

    def __init__(self, device, is_on=False):
        self.is_on, self._device, self._dice = is_on, device, random.Random(16)

    def ask(self, request):
        reply = self._device.ask(request)
        if not (self.is_on and reply) or self._dice.random() >= 0.2:
            return reply
        at = self._dice.randrange(len(reply))
        flipped = reply[:at] + bytes([reply[at] ^ 0x10]) + reply[at + 1 :]
        return self._dice.choice([b"", reply[:at], flipped, reply + b"\x55\xaa\x33"])

    def stop(self):
        self._device.stop()


def timed(launch, is_noisy, device, protocol, baud, silence, archives, period):
    with launch() as app:
        app.page.add_init_script(WATCH)
        peer = app.run(Spoiling(Simulator(device, protocol, 1)))
        bits = 11 if protocol == "iec101" else 10
        line = app.run(PacedLine(app.rig.serial, peer, baud, silence, bits, echoes=True))
        app.connect(device=device, protocol=protocol, address=1, baud=baud)
        peer.is_on = is_noisy
        return download(app, line, archives, period)


def beside_pymodbus(device, baud, silence, exchanges):
    """It gets the same requests for records, no echo, and the same wait of 0.7 s before a retry."""
    records = [one for one in once_each(exchanges) if one[2][1] in (72, 0x14) and len(one[3]) > 80][:150]
    clean, _ = by_pymodbus(device, baud, silence, records, silence)
    noisy, _ = by_pymodbus(device, baud, silence, records, silence, lambda peer: Spoiling(peer, is_on=True))
    report("  pymodbus with retries", f"{noisy / clean:.2f} x ({noisy:.1f} s against {clean:.1f} s)")


def noisy(launch):
    for case in DOWNLOADS:
        device, protocol, baud, silence, *_ = case
        clean, exchanges = timed(launch, False, *case)
        spoilt, _ = timed(launch, True, *case)
        figure = f"{spoilt / clean:.2f} x ({spoilt:.1f} s against {clean:.1f} s), target 2"
        report(f"{device} over {protocol} at {baud}", figure, spoilt <= 2 * clean)
        if protocol == "rtu":
            beside_pymodbus(device, baud, silence, exchanges)
