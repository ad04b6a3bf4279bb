"""The library in IndexedDB."""

import contextlib
import gzip
import json
import time

import playwright.sync_api
import pytest
from harness import ROOT, tv7
from harness.peers import SerialLine, Simulator
from playwright.sync_api import expect

ROWS = """async (rows) => {
  const database = await new Promise((done) => (indexedDB.open("pribor").onsuccess = (e) => done(e.target.result)));
  const store = database.transaction("library", "readwrite").objectStore("library");
  Object.entries(rows ?? {}).forEach(([key, row]) => store.put(row, key));
  return new Promise((done) => (store.getAll().onsuccess = (e) => done(e.target.result)));
}"""


def days(*numbers):
    return tv7.tvb((1, tv7.INFO), (13, *[tv7.record(day) for day in numbers]))


def entry(app, key="tv7-15024375"):
    app.open("library")
    return app.page.locator(f'[data-entry="{key}"]')


def stamps_asked(line):
    """The hours that function 72 selected, as day, month, year and hour."""
    return [bytes(frame[i] for i in (15, 14, 17, 16)) for frame in line.heard if frame[1:4] == b"\x48\x0a\xb4"]


def test_a_tab_killed_mid_download_resumes_with_no_stored_record_lost_doubled_or_read_again(app):
    line = app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 1))))
    app.connect(device="tv7", baud=115200)
    app.read_archive("hourly", "2026-01-26", "2026-02-09")
    while len(stamps_asked(line)) < 150:
        time.sleep(0.02)
    killed, app.page = app.page, app.context.new_page()
    with contextlib.suppress(playwright.sync_api.Error):
        killed.goto("chrome://crash")
    killed.close()
    before = len(stamps_asked(line))
    expect(entry(app, "tv7-21004217")).to_be_visible()
    parts = [json.loads(row)["part"] for row in app.page.evaluate(ROWS)]
    stored = [bytes.fromhex(data[:8]) for part in parts for _, data in part.get("records", {}).get("hourly", [])]
    assert 50 < len(stored) == len(set(stored)) <= before < 360

    entry(app, "tv7-21004217").get_by_role("button", name="Connect").click()
    app.read_archive("hourly", "2026-01-26", "2026-02-09")
    app.job()
    again = stamps_asked(line)[before:]
    assert len(again) == 360 - len(stored) and not set(again) & set(stored)
    assert len({record["time"] for record in app.exported()["archives"]["hourly"]["records"]}) == 360
    app.sees("Records: 360")


def test_two_tabs_merge_files_and_notes_and_the_library_moves_to_another_laptop(app, launch):
    app.pick({"a.tvb": days(1, 2)})
    app.view("notes")
    app.enter("name", "School <5>")
    first, app.page = app.page, app.context.new_page()
    app.pick({"b.tvb": days(2, 3)})
    app.sees("Records: 3")
    app.view("notes")
    app.enter("subscriber", "Lyceum")
    first.locator('[name="note"]').fill("The key is at the gate")
    app.demo("tv7")
    expect(entry(app)).to_contain_text("Lyceum · The key is at the gate")
    app.sees("Demos: kept apart")
    app.page.get_by_label("Find").fill("gate school")
    expect(app.page.locator("[data-entry]")).to_have_count(1)
    saved = app.download(lambda: app.click("Export the library"))
    text = gzip.decompress(saved)
    assert [line["device"] for line in map(json.loads, text.splitlines()) if "device" in line] == ["tv7-15024375"]

    other = launch()
    other.pick({"c.tvb": days(3, 4)})
    other.sees("Records: 2")
    other.pick({"newer.json": text.replace(b'"version":3', b'"version":9'), "bad.json": text.replace(b"C1", b"C2")})
    other.sees("“newer.json” was not opened. It is of version 9")
    other.sees("“bad.json” was not opened. It is damaged")
    expect(entry(other)).to_contain_text("records: 2")
    other.pick({"library.jsonl.gz": saved})
    other.sees("New devices: 0; new records: 2")
    other.page.reload()
    entry(other).get_by_role("button", name="Open").click()
    other.sees("Records: 4")
    other.act("report")
    other.sees("Subscriber: Lyceum")


def test_deleting_asks_first(app):
    app.pick({"a.tvb": days(1)})
    app.sees("Records: 1")
    entry(app).get_by_role("button", name="Delete…").click()
    app.page.reload()
    app.page.once("dialog", lambda dialog: dialog.accept())
    entry(app).get_by_role("button", name="Delete…").click()
    expect(entry(app)).to_have_count(0)
    assert app.page.evaluate(ROWS) == []


def test_a_device_that_another_tab_deleted_is_stored_whole_again_when_it_changes(app):
    app.pick({"a.tvb": days(1, 2)})
    app.view("notes")
    first, app.page = app.page, app.context.new_page()
    app.page.once("dialog", lambda dialog: dialog.accept())
    entry(app).get_by_role("button", name="Delete…").click()
    expect(entry(app)).to_have_count(0)
    first.locator('[name="name"]').fill("School")
    entry(app).get_by_role("button", name="Open").click()
    app.sees("Records: 2")


def test_the_database_of_version_1_opens(app):
    app.open("library")
    app.sees("are kept here")
    app.page.evaluate(ROWS, json.loads((ROOT / "tests/fixtures/database-v1.json").read_text()))
    entry(app, "tv7-21004217").get_by_role("button", name="Open").click()
    app.sees("Школа № 5")
    app.sees("Records: 7")


def test_a_full_disk_is_said_and_what_is_in_memory_can_be_saved(app):
    browser = app.context.new_cdp_session(app.page)
    browser.send("Storage.overrideQuotaForOrigin", {"origin": app.site.origin, "quotaSize": 1})
    app.pick({"a.tvb": days(*range(1, 32))})
    app.sees("The disk is full")
    saved = gzip.decompress(app.download(lambda: app.click("Save what is open to a file")))
    [added] = [line["text"] for line in map(json.loads, saved.splitlines()) if "/added/" in line.get("row", "")]
    assert len(json.loads(added)["part"]["records"]["daily"]) == 31
    browser.send("Storage.overrideQuotaForOrigin", {"origin": app.site.origin})
    expect(app.page.locator("main")).not_to_contain_text("The disk is full")
    expect(entry(app)).to_contain_text("records: 31")


def test_a_backup_that_cannot_be_stored_is_saved_as_a_file_before_the_write(app):
    app.page.add_init_script("indexedDB.open = () => { throw new DOMException('Denied.', 'SecurityError') }")
    app.demo("pq720")
    app.service()
    backup = json.loads(app.download(lambda: app.write("settings", {"ct.primary": 777})))
    assert backup["settings"]["ct.primary"]["value"] == 200


def test_with_storage_forbidden_files_still_open(app):
    app.page.add_init_script("indexedDB.open = () => { throw new DOMException('Denied.', 'SecurityError') }")
    app.pick({"a.tvb": days(1)})
    app.sees("The browser refuses its storage")
    app.sees("Records: 1")


@pytest.mark.parametrize("is_granted", [True, False])
def test_lasting_storage_is_asked_for_and_a_refusal_is_said(app, is_granted):
    app.page.add_init_script(f"navigator.storage.persist = async () => (window.asked = true, {json.dumps(is_granted)})")
    app.pick({"a.tvb": days(1)})
    app.sees("Records: 1")
    app.page.wait_for_function("() => window.asked")
    expect(entry(app)).to_be_visible()
    expect(app.page.get_by_text("has not promised")).to_have_count(0 if is_granted else 1)


def test_a_device_with_a_damaged_row_says_so_when_it_is_opened(app):
    app.pick({"a.tvb": days(1)})
    app.sees("Records: 1")
    expect(entry(app)).to_be_visible()
    app.page.reload()
    app.page.evaluate(ROWS, {"data/tv7-15024375/added/0": '{"version":3,"part":{}}'})
    entry(app).get_by_role("button", name="Open").click()
    app.sees("from a newer Pribor")


def test_data_are_dated_by_their_reading_not_by_the_time_that_a_device_stayed_connected(app):
    app.page.clock.set_system_time("2026-02-10T12:30:10")
    app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 1))))
    app.connect(device="tv7", address=1)
    app.view("daily")
    app.page.wait_for_timeout(1500)
    app.page.clock.set_system_time("2026-02-11T09:00:00")
    app.click("Disconnect")
    expect(entry(app, "tv7-21004217")).to_contain_text("values of 2026-02-10")


def test_a_backup_from_a_file_has_the_file_s_date_and_needs_its_settings(app):
    app.pick({"a.tvb": days(1)})
    app.view("backups")
    app.click("Back up to a file")
    app.sees("nothing to back up")
    app.pick({"sample.tvb": (ROOT / "tests/fixtures/sample.tvb").read_bytes()})
    app.sees("Records: 1435")
    app.view("backups")
    assert json.loads(app.download(lambda: app.click("Back up to a file")))["time"].startswith("2026-02-10")


def test_warming_up_builds_a_table_and_leaves_no_trace(app):
    app.page.add_init_script("""const create = document.createElement.bind(document);
      document.createElement = (tag) => ((window.hasTable ||= tag === "table"), create(tag));""")
    app.open()
    app.page.wait_for_function("() => window.hasTable")
    expect(app.page.locator("[data-value], .source")).to_have_count(0)
    app.page.wait_for_timeout(1000)
    assert app.page.evaluate(ROWS) == []
