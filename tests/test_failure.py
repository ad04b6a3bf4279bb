"""When the app itself fails: a crash, values that stand still, a start that fails, and sleep during long work."""

import os
import re
import shutil

import pytest
import release
import serve
from harness import ROOT
from harness.app import QUIET, Site
from harness.peers import SerialLine, Simulator
from playwright.sync_api import expect

# The polling task asks for the time. Each of these breaks it there in another way.
CRASHES = {
    "panic": ("performance.now = () => -1", "panicked at"),
    "exception": ("performance.now = () => { throw new TypeError('no clock') }", "TypeError: no clock"),
    "stack overflow": ("performance.now = function again() { return again() + 1 }", "Maximum call stack size"),
}
PANIC = CRASHES["panic"][0]
WAKE_LOCK = """
window.locks = [];
WakeLock.prototype.request = async () => {
  const lock = { released: false, release: async () => void (lock.released = true) };
  locks.push(lock);
  return lock;
};
"""


def run(app, statements):
    app.page.evaluate(f"() => {{ {statements} }}")


def connect_motor(app):
    line = app.run(SerialLine(app.rig, app.run(Simulator("bkze", "elpbus", 54))))
    app.connect(device="bkze", protocol="elpbus", address=54)
    app.sees("The motor is running")
    return line


def failure(app, kind, shot=None):
    """The page that has taken the app's place. The errors that led to it are expected on the console."""
    page = app.page.locator(f'[data-failure="{kind}"]')
    expect(page).to_be_visible()
    if shot:
        app.screenshot(shot)
    assert not [problem for problem in app.problems if "Content Security Policy" in problem]
    app.problems.clear()
    return page


@pytest.mark.parametrize("crash", CRASHES)
def test_a_crash_while_polling_takes_the_values_away_and_offers_a_restart(app, crash):
    statement, detail = CRASHES[crash]
    app.context.grant_permissions(["clipboard-read", "clipboard-write"])
    line = connect_motor(app)
    run(app, statement)
    page = failure(app, "stopped")
    for words in ("Pribor has stopped", "Сбой программы", "are not live"):
        expect(page).to_contain_text(words)
    assert not re.search("Connected|motor is running|A write", app.page.locator("body").text_content())
    expect(app.page.locator("[data-value]")).to_have_count(0)
    app.page.emulate_media(media="print")
    expect(app.page.get_by_text("Pribor has stopped")).to_be_visible()
    app.page.emulate_media(media="screen")

    app.page.get_by_role("button", name="Copy the details").click()
    app.sees("Copied.")
    assert detail in app.page.evaluate("navigator.clipboard.readText()")

    run(app, "delete performance.now")
    heard = len(line.heard)
    app.page.wait_for_timeout(1500)
    assert len(line.heard) == heard
    app.page.get_by_role("button", name="Restart").click()
    expect(app.page.locator("main")).to_be_visible()
    app.connect(device="bkze", protocol="elpbus", address=54)


def test_running_out_of_memory_is_a_crash(launch):
    app = launch(args=[*QUIET, "--js-flags=--wasm-max-mem-pages=1024"])
    app.open("connect?device=tv7")
    run(app, "Object.defineProperty(HTMLInputElement.prototype, 'value', { get: () => 'x'.repeat(1e8) })")
    app.page.locator("main input").first.dispatch_event("input")
    expect(failure(app, "stopped")).to_contain_text("RuntimeError")


def test_a_crash_during_a_write_says_so_and_leaves_no_dialog_or_wake_lock(app):
    app.page.add_init_script(WAKE_LOCK)
    app.run(SerialLine(app.rig, app.run(Simulator("pq720", "rtu", 1))))
    app.connect(device="pq720")
    app.service()
    app.view("settings")
    app.enter("ct.primary", 777)
    app.click("Review and write…")
    on_write = f"""
      const send = WritableStreamDefaultWriter.prototype.write;
      WritableStreamDefaultWriter.prototype.write = function (bytes) {{
        if (bytes[1] === 6 || bytes[1] === 16) {PANIC};
        return send.call(this, bytes);
      }};"""
    run(app, on_write)
    app.page.locator("dialog button.primary").click()
    expect(failure(app, "stopped", "stopped")).to_contain_text("A write to a device was under way")
    expect(app.page.locator("dialog")).to_have_count(0)
    assert app.page.evaluate("locks.length > 0 && locks.every((lock) => lock.released)")


def test_errors_of_other_scripts_stop_nothing(app):
    foreign = """
      setTimeout(() => { throw new WebAssembly.RuntimeError("unreachable") });
      Promise.reject(new Error("an extension"));
      dispatchEvent(new ErrorEvent("error", { message: "ResizeObserver loop limit exceeded" }));"""
    app.page.add_init_script(foreign)
    line = connect_motor(app)
    run(app, foreign)
    heard = len(line.heard)
    app.page.wait_for_timeout(2500)
    assert len(line.heard) > heard
    expect(app.page.locator("h1 .badge")).to_have_text("Connected")
    assert set(app.problems) == {"unreachable", "an extension"}
    app.problems.clear()


HANG = """
  const send = WritableStreamDefaultWriter.prototype.write;
  const resumed = new Promise((resume) => (window.resume = resume));
  WritableStreamDefaultWriter.prototype.write = function (bytes) {
    window.hangs = true;
    return resumed.then(() => send.call(this, bytes));
  };"""


@pytest.mark.parametrize("slept", [False, True])
def test_values_that_stand_still_are_not_shown_as_live(app, slept):
    connect_motor(app)
    run(app, HANG)
    app.page.wait_for_function("() => window.hangs")
    badge = app.page.locator("h1 .badge")
    if slept:
        # The calendar has moved on and the steady clock has not. The page is told as it comes back from the cache.
        wake = """async () => {
          const read = Date.prototype.getTime;
          Date.prototype.getTime = function () { return read.call(this) + 3600e3 };
          dispatchEvent(new PageTransitionEvent("pageshow", { persisted: true }));
          await new Promise(requestAnimationFrame);
          return document.querySelector("h1 .badge").textContent;
        }"""
        assert app.page.evaluate(wake) == "Not live"
    expect(badge).to_have_text("Not live")
    app.sees("The values are not live: the last poll ended on")
    expect(app.page.locator(".page.stale")).to_be_visible()
    app.screenshot("not-live")
    run(app, "resume()")
    expect(badge).to_have_text("Connected")


@pytest.fixture(scope="module")
def single_page(tmp_path_factory):
    path = tmp_path_factory.mktemp("single") / "pribor.html"
    path.write_text(release.single_page(ROOT / "dist"), "utf-8")
    return path.as_uri()


def test_neither_page_is_translated_and_both_tell_of_a_crash(app, single_page):
    for url in (app.url, single_page):
        app.url = url
        app.demo("bkze")
        assert app.page.locator("[data-value]").first.evaluate("value => value.translate") is False
        expect(app.page.locator("meta[name=google]")).to_have_attribute("content", "notranslate")
        run(app, PANIC)
        failure(app, "stopped")


def test_the_index_opened_from_a_folder_points_to_the_single_page(app):
    app.page.goto((ROOT / "dist/index.html").as_uri())
    expect(app.page.locator("[data-failure]")).to_be_visible()
    # The policy rightly refuses the folder's other files.
    app.problems.clear()
    page = failure(app, "not-started", "folder")
    expect(page).to_contain_text("opened from a folder")
    expect(page).to_contain_text("Откройте вместо него pribor.html")


def cut_short(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


@pytest.mark.parametrize("pattern", ["*.wasm", "pribor-*.js", "data-*.css"])
@pytest.mark.parametrize(("damage", "cause"), [(os.remove, "{} (HTTP 404)"), (cut_short, "{} is cut short")])
def test_a_missing_or_damaged_file_is_named(launch, tmp_path, pattern, damage, cause):
    dist = shutil.copytree(ROOT / "dist", tmp_path / "dist")
    [file] = dist.glob(pattern)
    damage(file)
    site = Site(dist)
    app = launch(site)
    app.page.goto(app.url)
    page = failure(app, "not-started")
    expect(page).to_contain_text(cause.format(file.name))
    expect(page).to_contain_text("pribor.html")
    site.stop()


def test_a_wrong_mime_type_is_named_for_the_script_and_harmless_for_the_wasm(app, monkeypatch):
    monkeypatch.setitem(serve.Handler.extensions_map, ".wasm", "application/octet-stream")
    with monkeypatch.context() as changed:
        changed.setitem(serve.Handler.extensions_map, ".js", "text/plain")
        app.page.goto(app.url)
        expect(failure(app, "not-started")).to_contain_text(".js (text/plain) under a wrong MIME type")
    app.context.new_cdp_session(app.page).send("Network.clearBrowserCache")
    app.page.get_by_role("button", name="Restart").click()
    expect(app.page.locator("main")).to_be_visible()


def test_a_browser_without_webassembly_is_told_so(app, single_page):
    app.page.add_init_script("delete window.WebAssembly")
    for url in (app.url, single_page):
        app.page.goto(url)
        expect(failure(app, "not-started")).to_contain_text("WebAssembly is missing or switched off")


def test_a_browser_without_scripts_is_told_so(launch):
    app = launch(java_script_enabled=False)
    app.page.goto(app.url)
    shown = app.page.locator("body").inner_text()
    assert "JavaScript is switched off" in shown and "отключён JavaScript" in shown and "pribor.html" in shown
    assert "is starting" not in shown


def test_a_start_that_never_ends_gets_advice_with_no_script(app):
    app.page.route("**/*.wasm", lambda route: None)
    app.page.goto(app.url, wait_until="commit")
    app.sees("Pribor is starting")
    advice = app.page.get_by_text("If this does not end")
    expect(advice).to_be_hidden()
    run(app, "document.getAnimations().forEach((animation) => animation.finish())")
    expect(advice).to_be_visible()


def warns_of_leaving(app):
    """Chrome 109 asks only if returnValue is set."""
    leave = """() => {
      const event = document.createEvent("BeforeUnloadEvent");
      event.initEvent("beforeunload", false, true);
      dispatchEvent(event);
      return event.returnValue;
    }"""
    return bool(app.page.evaluate(leave))


def test_long_work_holds_a_wake_lock_and_warns_of_leaving(app):
    def holds(count):
        app.page.wait_for_function("(count) => locks.filter((lock) => !lock.released).length === count", arg=count)

    app.page.add_init_script(WAKE_LOCK)
    connect_motor(app)
    assert app.page.evaluate("locks.length") == 0 and not warns_of_leaving(app)
    run(app, HANG)
    app.act("read-all")
    holds(1)
    assert warns_of_leaving(app)
    run(app, "locks[0].released = true; document.dispatchEvent(new Event('visibilitychange'))")
    holds(1)
    run(app, "resume()")
    app.job()
    holds(0)
    assert app.page.evaluate("locks.length") == 2 and not warns_of_leaving(app)


@pytest.mark.parametrize(
    "browser_has",
    [
        "delete Navigator.prototype.wakeLock",
        "WakeLock.prototype.request = () => Promise.reject(new DOMException('no', 'NotAllowedError'))",
    ],
)
def test_long_work_needs_no_wake_lock(app, browser_has):
    app.page.add_init_script(browser_has)
    connect_motor(app)
    app.read_all()
