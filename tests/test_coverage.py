"""What the page says of how much has been read."""

from harness import ROOT
from harness.peers import SerialLine, Simulator
from playwright.sync_api import expect


def coverage(app):
    return app.page.locator("main [data-coverage]")


def in_menu(app, archive):
    return app.page.locator(f'.menu a[href$="/{archive}"] [data-coverage]')


def test_an_unread_archive_is_not_called_empty_and_gets_no_tick_from_another(app):
    app.demo("pq720")
    app.read_archive("swells")
    app.job()
    app.sees("✓ Finished")
    expect(coverage(app)).to_have_attribute("data-coverage", "whole")

    app.view("dips")
    expect(coverage(app)).to_have_attribute("data-coverage", "unread")
    expect(app.page.locator("main")).not_to_contain_text("Finished")
    expect(in_menu(app, "dips")).to_have_text("not read")
    expect(in_menu(app, "swells")).to_have_attribute("data-coverage", "whole")
    archives = app.exported()["archives"]
    assert [archives[name]["coverage"] for name in ("dips", "swells")] == ["unread", "whole"]


def test_a_period_is_whole_and_its_archive_is_not_after_a_restart_too(app):
    app.run(SerialLine(app.rig, app.run(Simulator("tv7", "rtu", 1))))
    app.connect(device="tv7", baud=115200)
    app.read_archive("daily", "2026-01-10", "2026-01-19")
    app.job()
    expect(coverage(app)).to_have_attribute("data-coverage", "whole")
    expect(in_menu(app, "daily")).to_have_text("10, in part")

    app.restart()
    app.open("library")
    app.sees("the archives read are whole from 2026-01-10 to 2026-01-19")
    app.click("Open")
    app.sees("Not whole. Not read: up to 2026-01-09; from 2026-01-20 on.")


def test_saving_straight_after_connecting_reads_the_archives_first(app):
    app.demo("tv7")
    with app.page.expect_download(timeout=120_000) as download:
        app.click("Save .tvb")
    app.job()
    assert download.value.path().stat().st_size > 1440 * 200


def test_widening_the_period_of_a_table_shows_the_new_rows_in_order(app):
    app.pick({"sample.tvb": (ROOT / "tests/fixtures/sample.tvb").read_bytes()})
    app.view("daily")
    app.page.get_by_label("From", exact=True).fill("2026-01-01")
    for last, count in (("2026-01-03", 3), ("2026-01-30", 30)):
        app.page.get_by_label("to", exact=True).fill(last)
        app.sees(f"Records: {count}")
        expect(app.page.locator("tr.line th").first).to_contain_text(last)
