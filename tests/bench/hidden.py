"""A download, and then logging, in a tab that is really hidden and throttled."""

import contextlib
import os
import subprocess
import time
import urllib.request

from harness.app import QUIET
from harness.peers import Simulator

from . import report
from .paced import PacedLine

# Notes the tab's state at each firing of a 10 ms timer.
WATCH = """() => {
  window.ticks = [];
  const tick = () => (ticks.push([Date.now() / 1000, document.visibilityState]), setTimeout(tick, 10));
  document.addEventListener("visibilitychange", tick, { once: true });
}"""


@contextlib.contextmanager
def running(command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def hidden(launch):
    """A headless browser never hides a tab, and Playwright's own never throttles one, so this one has a window."""
    with launch() as app, running(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE) as screen:
        app.context.close()
        port, display = app.rig.profile / "DevToolsActivePort", f":{int(screen.stdout.readline())}"
        options = ["--no-first-run", "--remote-debugging-port=0", f"--user-data-dir={app.rig.profile}", "--lang=en-GB"]
        command = [app.rig.chromium, *options, "--no-sandbox", "--window-size=1280,1000", *QUIET, "about:blank"]
        with running(command, env=os.environ | {"DISPLAY": display}):
            while not (port.exists() and port.read_text()):
                time.sleep(0.1)
            measure(app, f"http://127.0.0.1:{port.read_text().split()[0]}")


def measure(app, address):
    def attach():
        browser = app.playwright.chromium.connect_over_cdp(address)
        pages = browser.contexts[0].pages
        app.page = next((page for page in pages if page.url.startswith(app.url)), pages[0])
        return browser

    def speed(seconds):
        before = len(line.exchanges)
        time.sleep(seconds)
        return (len(line.exchanges) - before) / seconds

    browser = attach()
    line = app.run(PacedLine(app.rig.serial, app.run(Simulator("tv7", "rtu", 1)), 115200, 0.0078))
    app.connect(device="tv7", address=1, baud=115200)
    app.read_archive("hourly")
    app.page.evaluate(WATCH)
    # A page counts as visible while Playwright is attached to it.
    browser.close()
    visible = speed(10)
    urllib.request.urlopen(urllib.request.Request(f"{address}/json/new?about:blank", method="PUT")).close()
    # Throttling begins 10 s after hiding.
    time.sleep(12)
    start, ratio, end = time.time(), speed(20) / visible, time.time()
    browser = attach()
    states = [state for at, state in app.page.evaluate("ticks") if start < at < end]
    is_throttled = set(states) == {"hidden"} and len(states) < 30
    report("The tab", f"{' and '.join(set(states))}; its 10 ms timer fired {len(states)} times in 20 s", is_throttled)
    report("ТВ7 at 115200 in it", f"{ratio:.1%} of the visible speed, target 90 %", is_throttled and ratio >= 0.9)

    app.click("Cancel")
    app.view("overview")
    app.act("log")
    browser.close()
    urllib.request.urlopen(urllib.request.Request(f"{address}/json/new?about:blank", method="PUT")).close()
    time.sleep(65)
    attach()
    is_hidden = app.page.evaluate("ticks.slice(-50, -5).every(([, state]) => state === 'hidden')")
    rows = int(app.page.locator('.menu a[href$="/logger"] small').inner_text())
    report("Logging in it for 65 s", f"{rows} rows of 10 s, target 6", is_hidden and rows >= 6)
