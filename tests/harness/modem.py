"""A Hayes modem on the rig's serial port, with a device at the far end of its calls."""

import os
import time

from .peers import Pump


class Modem(Pump):
    """`results` are its answers to the first diallings. The call drops at the first request that `drops` picks."""

    def __init__(self, rig, device, results=(), lag=0.0, drops=lambda request: False):
        self.commands, self.requests, self.in_call = [], [], False
        self._port, self._device, self._results, self._lag, self._drops = rig.serial, device, list(results), lag, drops
        self._escaped, self._echoes, self._typed, self._last_heard = False, True, b"", 0.0
        super().__init__({rig.serial: self._hear})

    def dialled(self):
        return [command for command in self.commands if command.startswith("ATD")]

    def lose_call(self):
        self.in_call = False
        self._say("NO CARRIER")

    def _hear(self, data):
        quiet, self._last_heard = time.monotonic() - self._last_heard, time.monotonic()
        if not self.in_call or self._escaped:
            self._type(data)
        elif data == b"+++" and quiet >= 1:
            self._escaped = True
            self._say("OK")
        else:
            self._carry(data)

    def _type(self, data):
        if self._echoes:
            os.write(self._port, data)
        *lines, self._typed = (self._typed + data).split(b"\r")
        for line in lines:
            if b"AT" in line:
                self._obey(line[line.index(b"AT") :].decode("latin-1"))

    def _obey(self, command):
        self.commands.append(command)
        self._echoes &= "E0" not in command
        if command.startswith("ATD"):
            result = self._results.pop(0) if self._results else "CONNECT 9600/RLP"
            self.in_call, self._escaped = result.startswith("CONNECT"), False
            self._say(result)
        else:
            self.in_call &= command != "ATH"
            self._say("+CREG: 0,1\r\n\r\nOK" if command == "AT+CREG?" else "OK")

    def _carry(self, request):
        self.requests.append(request)
        reply = self._device.ask(request)
        time.sleep(self._lag)
        os.write(self._port, reply[: len(reply) // 2])
        time.sleep(self._lag / 10)
        if self._drops(request):
            self.in_call, self._drops = False, lambda request: False
            self._say("NO CARRIER")
        else:
            os.write(self._port, reply[len(reply) // 2 :])

    def _say(self, words):
        for piece in (f"\r\n{words[:4]}", f"{words[4:]}\r\n"):
            os.write(self._port, piece.encode())
            time.sleep(0.02)
