"""Give a real Chromium one serial port and one ТВ7 USB HID device, both backed by ptys.

Chromium lists only what udev reports, so it is started in a private mount namespace whose
/sys describes these two devices and nothing else; no real port of the computer is visible.
The page then uses the browser's own Web Serial and WebHID, with no JavaScript stand-in.

    with Rig("http://localhost:8080") as rig:
        context = playwright.chromium.launch_persistent_context(
            rig.profile, executable_path=rig.chromium)
        os.read(rig.serial, 4096)    # what the page sent; os.write answers it
        os.read(rig.hid, 64)         # whole reports: id 63, then 63 bytes

Both devices are already granted to the origin, so they appear in getPorts() and getDevices();
the chooser dialogs cannot be driven. A pty has no baud timing (pace the replies yourself;
`rig.baud()` tells what the page asked for), no line errors, and no modem lines, so setSignals()
fails with NetworkError. Needs Linux, `unshare`, and root or unprivileged user namespaces.
"""

import fcntl
import json
import os
import pty
import shlex
import shutil
import struct
import tempfile
import tty
from pathlib import Path

# Vendor page 0xFF00; report 63 carries 63 bytes in each direction.
REPORT_DESCRIPTOR = bytes.fromhex("0600ff0901a101853f953f7508150026ff0009018102853f953f750809019102c0")
TCGETS2 = 0x802C542A


class Rig:
    def __init__(self, origin: str) -> None:
        self._root = Path(tempfile.mkdtemp(prefix="rig-"))
        self._open: list[int] = []
        self.serial = self._pty("serial")
        self.hid = self._pty("hid")
        self._describe(str(self._root / "serial"), os.readlink(self._root / "hid"))
        self.profile = self._grant(origin)
        self.chromium = self._launcher()

    def baud(self) -> int:
        """The speed at which the page last opened the serial port."""
        return struct.unpack_from("I", fcntl.ioctl(self.serial, TCGETS2, bytes(44)), 40)[0]

    def unplug(self) -> None:
        """Take the serial adapter away: the page's pending read fails with NetworkError."""
        (self._root / "serial").unlink()
        self._open.remove(self.serial)
        os.close(self.serial)

    def replug(self) -> None:
        """Put the adapter back. `serial` is then a new descriptor."""
        self.serial = self._pty("serial")

    def __enter__(self) -> "Rig":
        return self

    def __exit__(self, *_: object) -> None:
        for fd in self._open:
            os.close(fd)
        shutil.rmtree(self._root, ignore_errors=True)

    def _pty(self, name: str) -> int:
        """Chromium reaches a pty through a link of ours, so it never opens a number that was given to another."""
        ours, theirs = pty.openpty()
        tty.setraw(theirs)
        self._open += [ours, theirs]
        (self._root / name).symlink_to(os.ttyname(theirs))
        return ours

    def _describe(self, serial_path: str, hid_path: str) -> None:
        for folder in ("sys/bus", "sys/devices/system", "tty"):
            (self._root / folder).mkdir(parents=True)
        (self._root / "tty/drivers").write_text("usbserial /dev/ttyUSB 188 0-511 serial\n")
        self._node(
            "ttyUSB0",
            "tty",
            MAJOR=188,
            MINOR=0,
            DEVNAME=serial_path,
            ID_VENDOR_ID="1a86",
            ID_MODEL_ID="7523",
            ID_MODEL_ENC="RS-485",
            ID_SERIAL_SHORT="A1",
        )
        usb = self._node("tv7", "hid", HID_ID="0003:00002047:00000301", HID_NAME="TV7", HID_UNIQ="S1")
        (usb / "report_descriptor").write_bytes(REPORT_DESCRIPTOR)
        self._node("tv7/hidraw0", "hidraw", MAJOR=240, MINOR=0, DEVNAME=hid_path)

    def _node(self, path: str, subsystem: str, **properties: object) -> Path:
        node = self._root / "sys/devices/rig" / path
        listing = self._root / "sys/class" / subsystem
        node.mkdir(parents=True)
        listing.mkdir(parents=True)
        (node / "uevent").write_text("".join(f"{k}={v}\n" for k, v in properties.items()))
        (node / "subsystem").symlink_to(os.path.relpath(listing, node))
        (listing / node.name).symlink_to(os.path.relpath(node, listing))
        return node

    def _grant(self, origin: str) -> Path:
        granted = {
            "serial_chooser_data": {"name": "RS-485", "vendor_id": 0x1A86, "product_id": 0x7523, "serial_number": "A1"},
            "hid_chooser_data": {"name": "TV7", "vendor-id": 0x2047, "product-id": 0x0301, "serial-number": "S1"},
        }
        exceptions = {k: {f"{origin},*": {"setting": {"chosen-objects": [v]}}} for k, v in granted.items()}
        preferences = self._root / "profile/Default/Preferences"
        preferences.parent.mkdir(parents=True)
        preferences.write_text(json.dumps({"profile": {"content_settings": {"exceptions": exceptions}}}))
        return self._root / "profile"

    def _launcher(self) -> Path:
        root = shlex.quote(str(self._root))
        inside = (
            f"mount --rbind /sys/devices/system {root}/sys/devices/system; "
            f"mount --rbind {root}/sys /sys; mount --bind {root}/tty /proc/tty; "
            'SYSTEMD_DEVICE_VERIFY_SYSFS=0 exec "${CHROMIUM:-chromium}" "$@"'
        )
        as_root = "" if os.geteuid() == 0 else "--map-root-user"
        launcher = self._root / "chromium"
        launcher.write_text(f'#!/bin/sh\nexec unshare --mount {as_root} sh -ec {shlex.quote(inside)} sh "$@"\n')
        launcher.chmod(0o755)
        return launcher
