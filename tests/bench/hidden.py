"""A download in a tab that is really hidden and throttled."""

import statistics
import subprocess
import time

from harness.app import QUIET
from harness.peers import Simulator

from . import report
from .paced import PacedLine

TIMER = """async () => {
  const start = performance.now();
  for (let n = 0; n < 4; n++) await new Promise((done) => setTimeout(done, 10));
  return (performance.now() - start) / 4;
}"""


def hidden(launch):
    with launch() as app:
        # Playwright's own browser never throttles, and its pages always count as visible.
        app.context.close()
        port = app.rig.profile / "DevToolsActivePort"
        options = ["--headless", "--no-sandbox", "--remote-debugging-port=0", f"--user-data-dir={app.rig.profile}"]
        command = [app.rig.chromium, *options, *QUIET, "about:blank"]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
            try:
                while not (port.exists() and port.read_text()):
                    time.sleep(0.1)
                address = f"http://127.0.0.1:{port.read_text().split()[0]}"
                measure(app, app.playwright.chromium.connect_over_cdp(address, no_defaults=True).contexts[0])
            finally:
                process.terminate()


def measure(app, context):
    app.page = context.pages[0]
    app.page.set_viewport_size({"width": 1366, "height": 768})
    line = app.run(PacedLine(app.rig.serial, app.run(Simulator("tv7", "rtu", 1)), 115200, 0.0078))
    app.connect(device="tv7", address=1, baud=115200)
    app.read_archive("hourly")

    def speed():
        before = len(line.exchanges)
        time.sleep(10)
        return (len(line.exchanges) - before) / 10

    visible = speed()
    browser = context.new_cdp_session(app.page)
    window = browser.send("Browser.getWindowForTarget")["windowId"]
    browser.send("Browser.setWindowBounds", {"windowId": window, "bounds": {"windowState": "minimized"}})
    time.sleep(12)
    state, timer = app.page.evaluate("document.visibilityState"), app.page.evaluate(TIMER)
    report("The tab", f"{state}; its 10 ms timers take {timer:.0f} ms", state == "hidden" and timer > 500)
    if state != "hidden":
        return
    ratio = statistics.mean([speed(), speed()]) / visible
    report("ТВ7 at 115200 in a hidden tab", f"{ratio:.1%} of the visible speed, target 90 %", ratio >= 0.9)
