"""Many files, zips and folders; the library's export; its copy in a folder on disk."""

import gzip
import io
import json
import zipfile
import zlib

import openpyxl
from harness import tv7
from playwright.sync_api import expect

# The browser's own chooser cannot be driven, so a directory of the origin's private file system stands in.
PICKER = """window.folder = async () =>
  (await navigator.storage.getDirectory()).getDirectoryHandle("Meters", { create: true });
window.showDirectoryPicker = folder;
FileSystemHandle.prototype.queryPermission = async () => sessionStorage.permission ?? "granted";
FileSystemHandle.prototype.requestPermission = async () => (sessionStorage.permission = "granted");"""
NAMES = "async () => (await Array.fromAsync((await folder()).keys())).sort()"


def meter(serial, *days):
    info = tv7.INFO[:10] + serial.to_bytes(4, "little")
    return tv7.tvb((1, info), (13, *[tv7.record(day) for day in days]))


def entries(app):
    return app.page.locator("[data-entry]")


def test_a_zip_from_a_russian_windows_opens_and_its_junk_takes_one_line(app):
    name = "Март/Школа 5.tvb".encode("cp866")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("N" * len(name), meter(7, 1, 2))
        archive.writestr("__MACOSX/._a.tvb", b"junk")
        archive.writestr("Thumbs.db", b"junk")
    app.pick({"march.zip": packed.getvalue().replace(b"N" * len(name), name)})
    app.sees("Records: 2")
    expect(app.page.locator(".source")).to_contain_text("Март/Школа 5.tvb")
    app.sees("(2): Thumbs.db, __MACOSX/._a.tvb.")


def test_a_folder_opens_by_drop_and_by_picking(app, tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "a.tvb").write_bytes(meter(7, 1))
    (tmp_path / "inner/b.tvb").write_bytes(meter(7, 2))
    (tmp_path / "notes.txt").write_text("Dear colleague")
    app.open()
    app.drop_paths([tmp_path])
    app.sees("Records: 2")
    app.sees("notes.txt.")
    (tmp_path / "inner/c.tvb").write_bytes(meter(7, 3))
    app.open()
    with app.page.expect_file_chooser() as chooser:
        app.click("Open a folder…")
    chooser.value.set_files(tmp_path)
    app.sees("Records: 3")


def test_many_meters_are_stored_summed_up_paged_exported_and_opened_again(app, launch):
    app.pick({f"{serial}.tvb": meter(serial, 1, 2) for serial in range(1, 54)})
    app.sees("Files: 53; devices: 53.")
    app.sees("1–50 of 53")
    expect(app.page.locator(".source")).to_have_count(0)
    book = openpyxl.load_workbook(io.BytesIO(app.download(lambda: app.click("All in one workbook"))))
    assert len(book.sheetnames) == 54
    app.click("Next")
    expect(app.page.locator(".summary tbody tr")).to_have_count(3)
    app.page.locator(".summary a").last.click()
    expect(app.page.locator(".paper")).to_contain_text("53")

    app.open("library")
    expect(entries(app)).to_have_count(50)
    app.sees("never been exported")
    saved = app.download(lambda: app.click("Export the library"))
    app.sees("last exported on")
    label, *lines = [json.loads(line) for line in gzip.decompress(saved).splitlines()]
    assert label == {"format": "pribor-library", "version": 3, "count": 53}
    end = next(place for place, line in enumerate(lines) if "device" in line)
    assert lines[end]["crc32"] == zlib.crc32("".join(line["row"] + line["text"] for line in lines[:end]).encode())

    other = launch()
    other.pick({"cut.gz": saved[:-9]})
    other.sees("Nothing was merged")
    other.pick({"library.gz": saved})
    other.sees("New devices: 53; new records: 106.")


def test_the_library_is_copied_to_a_folder_and_restored_from_it(app):
    app.page.add_init_script(PICKER)
    app.pick({"a.tvb": meter(7, 1, 2), "b.tvb": meter(8, 1)})
    app.sees("Reports of all meters")
    app.open("library")
    app.click("Copy to a folder, or restore…")
    app.sees("The library is copied to the folder “Meters”")
    assert app.page.evaluate(NAMES) == ["tv7-7.pribor.jsonl.gz", "tv7-8.pribor.jsonl.gz"]

    app.page.evaluate("sessionStorage.permission = 'prompt'")
    app.page.reload()
    app.sees("needs your permission again")
    app.page.once("dialog", lambda dialog: dialog.accept())
    app.page.locator('[data-entry="tv7-8"]').get_by_role("button", name="Delete…").click()
    expect(entries(app)).to_have_count(1)
    app.click("Allow…")
    app.sees("The library is copied to the folder “Meters”")
    assert app.page.evaluate(NAMES)[1].startswith("tv7-8.pribor.jsonl.gz.deleted-")

    eviction = {"origin": app.site.origin, "storageTypes": "indexeddb"}
    app.context.new_cdp_session(app.page).send("Storage.clearDataForOrigin", eviction)
    app.page.reload()
    app.sees("are kept here")
    app.click("Copy to a folder, or restore…")
    app.sees("New devices: 1; new records: 2.")
    expect(entries(app)).to_have_count(1)
