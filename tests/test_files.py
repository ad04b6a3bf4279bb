"""tvb files, dropped and picked."""

from harness import ROOT, tv7
from playwright.sync_api import expect

FILE = tv7.tvb((1, tv7.INFO), (77, b"unknown!"), (13, tv7.record(9, t1=81.5), tv7.record(12)))


def test_a_file_laid_out_without_our_writer_opens_by_drop_on_any_view(app, tmp_path):
    app.open("connect")
    app.drop(tmp_path, {"ДОМ 5.TVB": FILE})
    app.sees("ТВ7-04 no. 15024375")
    assert [app.value(f"tv1.{key}") for key in ("t1", "P1", "V1", "M1", "Q")] == [96.5, 0.875, 103.75, 99.5, 19.75]
    app.sees("Records: 2; missing: 2")
    app.click("MKS")
    app.sees("Gcal")
    assert app.value("tv1.Q") == 19.75 / 4.1868
    daily = app.exported()["archives"]["daily"]
    assert (daily["columns"]["tv1.Q"]["unit"], daily["records"][1]["tv1.Q"]) == ("GJ", 19.75)


def test_several_files_open_and_each_bad_one_says_why(app):
    app.pick({"a.tvb": FILE[:-100], "b.tvb": FILE[:-300], "<img src=x>.tvb": b"Dear colleague, " * 9, "empty.tvb": b""})
    expect(app.page.locator(".source")).to_contain_text("a.tvb, b.tvb")
    app.sees("“<img src=x>.tvb” was not opened. This is not a tvb file")
    app.sees("“empty.tvb” was not opened. The file is empty.")
    app.sees("holds 1 of its 2 elements")
    assert app.value("tv1.t1") == 81.5


def test_a_file_over_64_mb_is_refused_unread(app, tmp_path):
    with open(tmp_path / "huge.tvb", "wb") as huge:
        huge.truncate(8 << 30)
    app.open()
    app.page.locator("input[type=file]").set_input_files(tmp_path / "huge.tvb")
    app.sees("too large: 8192 MB, and the limit is 64 MB")


def test_the_sample_opens_and_scrolls_to_its_oldest_record(app):
    app.open()
    app.click("Open the sample file")
    app.sees("Records: 1435")
    assert app.page.locator(".line").count() < 60
    app.page.locator(".records").evaluate("frame => frame.scrollTo(0, 1e6)")
    expect(app.page.locator(".line").last).to_contain_text("2025-12-12 12:00")


def test_fault_23_daylight_saving_loses_no_record(launch):
    app = launch(timezone_id="Europe/Berlin", locale="ru-RU")
    stamps = [(25, 3, hour) for hour in (1, 2, 3)] + [(28, 10, hour) for hour in (1, 2, 3)]
    records = [bytes([day, month, 18, hour]) + tv7.record(1)[4:] for day, month, hour in stamps]
    app.pick({"dst.tvb": tv7.tvb((1, tv7.INFO), (12, *records))})
    shown = [f"{day}.{month:02}.2018 {hour:02}:00" for day, month, hour in reversed(stamps)]
    expect(app.page.locator(".line .time")).to_have_text(shown)
    app.sees("96,50")


def test_the_address_of_a_source_that_is_gone_hides_nothing_that_is_opened_next(app):
    app.open("d/1/overview")
    app.page.locator("input[type=file]").set_input_files(ROOT / "tests/fixtures/settings-v1.json")
    app.sees("Open two backups to compare them")
    app.open("d/1/overview")
    app.page.locator('[data-device="pq720"] button').click()
    expect(app.page.locator("[data-value]").first).to_be_visible()
