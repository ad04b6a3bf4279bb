"""A pty that takes as long as a wire."""

import itertools
import os
import time

from harness.peers import Pump

# Seconds between the pieces of a reply.
PIECE = 0.008


def until(moment):
    time.sleep(max(0, moment - time.perf_counter() - 0.0003))
    while time.perf_counter() < moment:
        pass


class PacedLine(Pump):
    """The device has the request once it has crossed the wire, keeps its silence, and sends at the line's speed."""

    def __init__(self, port, device, baud, silence, bits=10, echoes=False):
        self.byte, self.silence, self.exchanges = bits / baud, silence, []
        self._port, self._device, self._echoes = port, device, echoes
        super().__init__({port: self._answer})

    def _answer(self, request):
        asked = time.perf_counter()
        if self._echoes:
            os.write(self._port, request)
        reply, start = self._device.ask(request), asked + len(request) * self.byte + self.silence
        if not reply:
            return
        step = max(1, int(PIECE / self.byte))
        for at in range(0, len(reply), step):
            until(start + min(at + step, len(reply)) * self.byte)
            ended = time.perf_counter()
            os.write(self._port, reply[at : at + step])
        self.exchanges.append((asked, ended, request, reply))

    def limit(self, exchanges, quiet=None):
        """Seconds for these exchanges: their bytes, the device's silence, and the quiet that it needs after each."""
        quiet = self.silence if quiet is None else quiet
        return sum(len(request + reply) * self.byte + self.silence + quiet for _, _, request, reply in exchanges)

    def quiets(self):
        """Seconds from each reply's end to the next request."""
        return [after[0] - before[1] for before, after in itertools.pairwise(self.exchanges)]
