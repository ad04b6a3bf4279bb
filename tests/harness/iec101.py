"""An independent IEC 60870-5-101 station: the link layer and every ASDU's coding are those of hat-drivers."""

import asyncio
import datetime
import os
import pty
import threading
import tty

from hat.drivers.iec60870 import link
from hat.drivers.iec60870.encodings import iec101 as hat

from .peers import NOW

Cause = hat.CauseType
CLOCK = hat.time_from_datetime(datetime.datetime.fromisoformat(NOW))
FILES = 0x3000


def single(on, kind="M_SP_NA"):
    return getattr(hat, f"IoElement_{kind}")(hat.SingleValue(on), hat.IndicationQuality(*[False] * 4))


def scaled(value, kind="M_ME_NB", invalid=False):
    quality = hat.MeasurementQuality(invalid, *[False] * 4)
    return getattr(hat, f"IoElement_{kind}")(hat.ScaledValue((value + 0x8000) % 0x10000 - 0x8000), quality)


def bits(value):
    return hat.IoElement_M_BO_NA(hat.BitstringValue(value.to_bytes(4, "little")), hat.MeasurementQuality(*[False] * 5))


def counter(value, kind="M_IT_NA"):
    return getattr(hat, f"IoElement_{kind}")(hat.BinaryCounterValue(value), hat.CounterQuality(False, False, False, 3))


class HatSlave:
    """`groups` maps the cause of an interrogation's answer to lists of elements, each by its first address.
    `files` maps names to sections, which are lists of segments. Whatever it is sent is kept in `heard`."""

    def __init__(self, groups, files, address, common, link_size, common_size, cause_size, object_size):
        self.heard, self.outputs, self._groups, self._files, self._common = [], [0] * 4, groups, files, common
        self._coder = hat.Encoder(
            hat.CauseSize(cause_size), hat.AsduAddressSize(common_size), hat.IoAddressSize(object_size)
        )
        self.input, self._theirs = pty.openpty()
        self.output, self._loop = self.input, asyncio.new_event_loop()
        tty.setraw(self._theirs)
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        opening = link.create_slave_link(os.ttyname(self._theirs), link.AddressSize(link_size), silent_interval=0)
        self._link = self._start(opening).result(10)
        self._serving = self._start(self._serve(address))

    def report(self, address, element, timed=False):
        self._start(self._send(Cause.SPONTANEOUS, address, [element], CLOCK if timed else None)).result(10)

    def elements(self, kind):
        """The objects heard of one type, as addresses and elements."""
        return [(asdu.ios[0].address, asdu.ios[0].elements[0]) for asdu in self.heard if asdu.type.name == kind]

    def stop(self):
        failure = self._serving.done() and self._serving.exception()
        self._serving.cancel()
        self._start(self._link.async_close()).result(10)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
        os.close(self.input)
        os.close(self._theirs)
        if failure:
            raise failure

    def _start(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    async def _send(self, cause, address, elements, time=None, negative=False):
        kind = hat.AsduType[type(elements[0]).__name__.removeprefix("IoElement_")]
        asdu = hat.ASDU(kind, hat.Cause(cause, negative, False, 0), self._common, [hat.IO(address, elements, time)])
        await self._connection.send(self._coder.encode_asdu(asdu))

    async def _serve(self, address):
        self._connection = await self._link.open_connection(address, keep_alive_timeout=600)
        while True:
            asdu, rest = self._coder.decode_asdu(await self._connection.receive())
            assert (asdu.address, bytes(rest)) == (self._common, b"")
            self.heard.append(asdu)
            await self._answer(asdu.type.name, asdu.ios[0].address, asdu.ios[0].elements[0])

    async def _answer(self, kind, address, element):
        match kind:
            case "C_IC_NA" | "C_CI_NA":
                cause = element.qualifier if kind == "C_IC_NA" else 37 + element.request
                outputs = {0x2C0: [single(on) for on in self.outputs]} if cause == 24 else {}
                await self._send(Cause.ACTIVATION_CONFIRMATION, 0, [element])
                for first, elements in (self._groups.get(cause, {}) | outputs).items():
                    await self._send(Cause(cause), first, elements)
                await self._send(Cause.ACTIVATION_TERMINATION, 0, [element])
            case "C_SC_NA":
                await self._send(Cause.ACTIVATION_CONFIRMATION, address, [element])
                if not element.select:
                    self.outputs[address - 0x12C0] = element.value.value
                    await self._send(Cause.ACTIVATION_TERMINATION, address, [element])
            case "C_CS_NA":
                await self._send(Cause.ACTIVATION_CONFIRMATION, 0, [hat.IoElement_C_CS_NA(CLOCK)])
            case "F_SC_NA" if element.file_name == 0:
                # The library's `more_follows` is the standard's "last file" bit.
                for place, (name, file) in enumerate(self._files.items(), 1):
                    length = sum(len(segment) for section in file for segment in section)
                    entry = hat.IoElement_F_DR_TA(name, length, place == len(self._files), False, False, CLOCK)
                    await self._send(Cause.REQUEST, FILES, [entry])
            case "F_SC_NA" | "F_AF_NA" if address == FILES:
                for step in self._transfer(kind, *element):
                    await self._send(Cause.FILE_TRANSFER, FILES, [step])
            case _:
                await self._send(Cause.UNKNOWN_IO_ADDRESS, address, [element], negative=True)

    def _transfer(self, kind, name, section, qualifier):
        """The library's `ready` is the bit that the standard sets for "not ready"."""
        sections = [b"".join(segments) for segments in self._files[name]]
        match kind, qualifier:
            case "F_SC_NA", 1:
                yield hat.IoElement_F_FR_NA(name, len(b"".join(sections)), False)
            case "F_SC_NA", 2:
                yield hat.IoElement_F_SR_NA(name, 1, len(sections[0]), False)
            case "F_SC_NA", 6:
                yield from (hat.IoElement_F_SG_NA(name, section, part) for part in self._files[name][section - 1])
                yield hat.IoElement_F_LS_NA(name, section, 3, sum(sections[section - 1]) % 256)
            case "F_AF_NA", 3 if section < len(sections):
                yield hat.IoElement_F_SR_NA(name, section + 1, len(sections[section]), False)
            case "F_AF_NA", 3:
                yield hat.IoElement_F_LS_NA(name, section, 1, sum(b"".join(sections)) % 256)
