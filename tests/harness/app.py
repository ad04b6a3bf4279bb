"""The release build in real Chromium, served under a sub-path."""

import contextlib
import json
import os
import tempfile
import threading
from pathlib import Path

import serve
from playwright.sync_api import expect

from . import ROOT
from .rig import Rig

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
expect.set_options(timeout=20_000)


class Site:
    """A static host with `folder` at /tools/pribor/."""

    def __init__(self, folder=ROOT / "dist"):
        self._root = tempfile.TemporaryDirectory()
        (Path(self._root.name) / "tools").mkdir()
        (Path(self._root.name) / "tools/pribor").symlink_to(folder)
        self._server = serve.server(self._root.name, 0)
        self.origin = f"http://localhost:{self._server.server_port}"
        self.url = f"{self.origin}/tools/pribor/"
        threading.Thread(target=self._server.serve_forever, args=[0.05], daemon=True).start()

    def stop(self):
        self._server.shutdown()
        self._server.server_close()
        self._root.cleanup()


class App:
    """A page with the rig's ports. Whatever is given to `run` is stopped with it."""

    def __init__(self, playwright, site, **options):
        self.site, self.problems, self._stack = site, [], contextlib.ExitStack()
        self.rig = self._stack.enter_context(Rig(site.origin))
        self._options = {"viewport": {"width": 1366, "height": 768}, "locale": "en-GB", "args": QUIET} | options
        self.playwright, self.url = playwright, site.url
        self._start()

    def _start(self):
        self.context = self.playwright.chromium.launch_persistent_context(
            self.rig.profile, executable_path=self.rig.chromium, **self._options
        )
        self.context.on("weberror", lambda error: self.problems.append(str(error.error)))
        self.context.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        self.context.on("request", self._check_origin)
        self.page = self.context.pages[0]

    def restart(self):
        """Quits the browser, and starts it with the same profile."""
        self.context.close()
        self._start()

    def _check_origin(self, request):
        if not request.url.startswith((self.site.origin, "blob:", "data:", "file:", "chrome:")):
            self.problems.append(f"request to {request.url}")

    def run(self, peer):
        self._stack.callback(peer.stop)
        return peer

    def close(self):
        self.context.close()
        self._stack.close()

    def open(self, route=""):
        self.page.goto(f"{self.url}#/{route}")
        expect(self.page.locator("main")).to_be_visible()

    def act(self, action):
        self.page.locator(f'[data-action="{action}"]').click()

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def start_connecting(self, **options):
        self.open("connect?" + "&".join(f"{name}={value}" for name, value in options.items()))
        self.act("connect")

    def connect(self, **options):
        self.start_connecting(**options)
        expect(self.page.locator("[data-value]").first).to_be_visible()

    def demo(self, device, place=0):
        self.open()
        self.page.locator(f'[data-device="{device}"] button').nth(place).click()
        expect(self.page.locator("[data-value]").first).to_be_visible()

    def view(self, name):
        link = f'a[href$="/{name}"]'
        self.page.locator(f".menu {link}").wait_for(state="attached")
        for fold in self.page.locator(f".menu .fold:not([open]):has({link}) > summary").all():
            fold.click()
        self.page.locator(f".menu {link}").click()

    def cell(self, key):
        return self.page.locator(f'[data-key="{key}"]').first

    def value(self, key):
        return float(self.page.locator(f'[data-key="{key}"][data-value]').first.get_attribute("data-value"))

    def sees(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def screenshot(self, name):
        if "PRIBOR_SHOTS" in os.environ:
            self.page.screenshot(path=Path(os.environ["PRIBOR_SHOTS"]) / f"{name}.png")

    def job(self, state="done", seconds=120):
        expect(self.page.locator("[data-job]")).to_have_attribute("data-job", state, timeout=seconds * 1000)

    def read_all(self):
        self.act("read-all")
        self.job()

    def read_archive(self, name, first="", last=""):
        self.view(name)
        self.page.get_by_label("From", exact=True).fill(first)
        self.page.get_by_label("to", exact=True).fill(last)
        self.page.get_by_role("button", name="Read the").click()

    def service(self):
        self.page.get_by_label("Service mode").check()

    def enter(self, key, value):
        """Types or chooses the value of a setting, or of an action's input."""
        control = self.page.locator(f'[name="{key}"]')
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(str(value))

    def confirm(self, code=None, verdict="confirmed"):
        if code is not None:
            self.enter("confirmation", code)
        self.act("confirm")
        results = self.page.locator("dialog [role=status] .notice")
        expect(results.first).to_contain_text(f": {verdict}.")
        said = results.all_inner_texts()
        assert all(f": {verdict}." in line for line in said) or verdict != "confirmed", said
        expect(self.page.locator("dialog [data-verdict]")).to_have_count(len(said))
        self.act("dismiss")

    def write(self, page, values, code=None):
        self.view(page)
        for key, value in values.items():
            self.enter(key, value)
        self.act("review")
        self.confirm(code)

    def carry_out(self, action, inputs=None, code=None, verdict="confirmed"):
        self.view("actions")
        self.page.locator(f'button[name="{action}"]').click()
        for key, value in (inputs or {}).items():
            self.enter(key, value)
        self.confirm(code, verdict)

    def export(self, kind):
        self.click("Export…")
        return self.download(lambda: self.click(kind))

    def download(self, start):
        with self.page.expect_download() as download:
            start()
        return Path(download.value.path()).read_bytes()

    def exported(self):
        return json.loads(self.download(lambda: self.act("export-json")))

    def pick(self, files):
        self.open()
        chosen = [
            {"name": name, "mimeType": "application/octet-stream", "buffer": data} for name, data in files.items()
        ]
        self.page.locator("input[type=file]").set_input_files(chosen)

    def drop(self, folder, files):
        """A drop as the browser itself delivers it."""
        for name, data in files.items():
            (folder / name).write_bytes(data)
        self.drop_paths([folder / name for name in files])

    def drop_paths(self, paths):
        data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
        browser = self.context.new_cdp_session(self.page)
        for step in ("dragEnter", "dragOver", "drop"):
            browser.send("Input.dispatchDragEvent", {"type": step, "x": 700, "y": 20, "data": data})
