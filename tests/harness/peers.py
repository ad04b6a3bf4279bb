"""Devices at the far end of a pty."""

import asyncio
import os
import pty
import select
import subprocess
import threading
import time
import tty
from pathlib import Path

from . import ROOT

NOW = "2026-02-10T12:30"
NATIVE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug/pribor"


def crc16(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc.to_bytes(2, "little")


class Pump:
    """Hands whatever arrives on each descriptor to its function, in a thread."""

    def __init__(self, routes):
        self._routes, self._running, self._failure = routes, True, None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self):
        try:
            while self._running:
                for fd in select.select(list(self._routes), [], [], 0.02)[0]:
                    self._routes[fd](os.read(fd, 4096))
        except Exception as failure:
            self._failure = failure

    def stop(self):
        self._running = False
        self._thread.join()
        if self._failure:
            raise self._failure


class Simulator:
    """The app's own simulator, built natively."""

    def __init__(self, device, protocol, address, now=NOW, **extras):
        command = [NATIVE, "simulate", device, protocol, str(address), now]
        command += [f"{name.replace('_', '-')}={value}" for name, value in extras.items()]
        self._process = subprocess.Popen(command, stdin=-1, stdout=-1, stderr=-1, bufsize=0)
        assert self._process.stderr.readline() == b"ready\n"
        self.output, self.input = self._process.stdout.fileno(), self._process.stdin.fileno()

    def ask(self, request):
        os.write(self.input, request)
        return os.read(self.output, 4096) if select.select([self.output], [], [], 2)[0] else b""

    def stop(self):
        self._process.kill()
        self._process.communicate()


class Pymodbus:
    """An independent Modbus slave. `registers` maps holding registers to values; all others are refused."""

    def __init__(self, address, registers, framer="rtu", coils=10):
        from pymodbus import FramerType
        from pymodbus.server import ModbusSerialServer
        from pymodbus.simulator import DataType, SimData, SimDevice

        self.input, self._theirs = pty.openpty()
        self.output, self._address = self.input, address
        tty.setraw(self._theirs)

        def words():
            return [SimData(at, values=value, datatype=DataType.REGISTERS) for at, value in sorted(registers.items())]

        def bits():
            return [SimData(0, values=[False] * coils, datatype=DataType.BITS)]

        async def start():
            device = SimDevice(address, simdata=(bits(), bits(), words(), words()))
            self._server = ModbusSerialServer(device, framer=FramerType(framer), port=os.ttyname(self._theirs))
            await self._server.serve_forever(background=True)

        self._loop = asyncio.new_event_loop()
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        self._call(start())

    def _call(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(10)

    def read(self, start, count=1, function=3):
        return list(self._call(self._server.async_getValues(self._address, function, start, count)))

    def stop(self):
        self._call(self._server.shutdown())
        self._loop.call_soon_threadsafe(self._loop.stop)
        os.close(self.input)
        os.close(self._theirs)


class SerialLine(Pump):
    """Joins the rig's serial port to devices. `hear` and `say` may change what passes each way."""

    def __init__(self, rig, *devices, hear=lambda data: data, say=lambda data: data):
        self.heard, self.port = [], rig.serial

        def to_devices(data):
            self.heard.append(data)
            passed = hear(data)
            for device in devices:
                os.write(device.input, passed)

        routes = {device.output: lambda data: os.write(self.port, say(data)) for device in devices}
        super().__init__(routes | {self.port: to_devices})


class UsbLine(Pump):
    """Joins the rig's HID device to a device, with the report layout of the ТВ7's document."""

    def __init__(self, rig, device):
        self.reports, pending = [], bytearray()

        def to_device(data):
            pending.extend(data)
            while len(pending) >= 64:
                report, pending[:64] = bytes(pending[:64]), b""
                self.reports.append(report)
                os.write(device.input, report[3 : 3 + report[2]])

        def to_page(data):
            for at in range(0, len(data) + 1, 61):
                chunk = data[at : at + 61]
                os.write(rig.hid, bytes([63, 62, len(chunk)]) + chunk.ljust(61, b"\xee"))
                time.sleep(0.001)

        super().__init__({rig.hid: to_device, device.output: to_page})


class Scripted(Pump):
    """Answers each request on the rig's serial port with a function of it."""

    def __init__(self, rig, answer):
        super().__init__({rig.serial: lambda request: os.write(rig.serial, answer(request))})
