"""With no network, and from each kind of package."""

import json
import shutil
import zipfile

import pytest
import release
from harness import ROOT, tv7
from harness.app import Site
from harness.peers import SerialLine, Simulator
from playwright.sync_api import expect

FILE = {"a.tvb": tv7.tvb((1, tv7.INFO), (13, tv7.record(9), tv7.record(10)))}


def shows_report(app):
    app.pick(FILE)
    app.act("report")
    expect(app.page.locator(".paper .total").first).to_contain_text("9.434")


def ready(app):
    app.open()
    expect(app.page.locator('[data-offline="ready"]')).to_be_visible()


def test_faults_20_and_21_visited_once_it_restarts_with_the_server_stopped(launch):
    site = Site()
    app = launch(site)
    ready(app)
    manifest = app.context.new_cdp_session(app.page).send("Page.getAppManifest")
    assert manifest["errors"] == [] and json.loads(manifest["data"])["file_handlers"][0]["accept"]
    assert app.context.new_cdp_session(app.page).send("Page.getInstallabilityErrors")["installabilityErrors"] == []
    site.stop()
    app.restart()
    ready(app)
    app.run(SerialLine(app.rig, app.run(Simulator("pq720", "rtu", 1))))
    app.connect(device="pq720")
    shows_report(app)
    app.open("guide")
    app.sees("dialout")
    app.problems[:] = [problem for problem in app.problems if "fetching the script" not in problem]


def test_fault_20_an_update_installs_whole_and_waits_for_the_user(launch, tmp_path):
    dist = shutil.copytree(ROOT / "dist", tmp_path / "dist")
    site = Site(dist)
    app = launch(site)
    ready(app)
    build = app.page.locator("[data-offline]")
    old = build.get_attribute("title")
    (dist / "added.txt").write_text("new")
    release.finish(dist)
    (dist / "added.txt").write_text("half uploaded")
    app.page.reload()
    app.page.wait_for_timeout(2500)
    expect(app.page.get_by_role("button", name="Update now")).to_have_count(0)
    app.problems.clear()

    (dist / "added.txt").write_text("new")
    app.page.reload()
    app.sees("A new version is downloaded")
    app.restart()
    app.demo("tv7")
    expect(app.page.locator("[data-offline]")).to_have_attribute("title", old)
    app.act("read-all")
    expect(app.page.get_by_role("button", name="Update now")).to_be_disabled()
    app.job()
    app.click("Update now")
    expect(app.page.locator("[data-offline]")).not_to_have_attribute("title", old)
    expect(app.page.get_by_role("button", name="Update now")).to_have_count(0)
    site.stop()


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    release.package(ROOT / "dist", folder)
    return folder


def test_the_zip_works_unpacked_elsewhere(launch, packages, tmp_path):
    [archive] = packages.glob("*.zip")
    zipfile.ZipFile(archive).extractall(tmp_path)
    site = Site(tmp_path)
    app = launch(site)
    ready(app)
    shows_report(app)
    site.stop()


def test_the_single_page_works_from_a_file_and_keeps_its_library(app, packages):
    app.url = (packages / "pribor.html").as_uri()
    ready(app)
    shows_report(app)
    app.open("library")
    app.page.locator("[data-entry]").wait_for()
    app.restart()
    app.open("library")
    app.sees("15024375")
    app.demo("pq720")


def test_a_file_from_the_file_manager_opens(app):
    app.page.add_init_script("LaunchQueue.prototype.setConsumer = (consumer) => (window.launch = consumer)")
    app.open()
    launch = "(bytes) => launch({ files: [{ getFile: async () => new File([new Uint8Array(bytes)], 'a.tvb') }] })"
    app.page.evaluate(launch, list(FILE["a.tvb"]))
    app.sees("Records: 2")


def test_the_policy_stops_injected_script_and_requests_to_another_origin(app):
    other = Site()
    app.open()
    inject = "document.head.append(Object.assign(document.createElement('script'), { text: 'window.ran = 1' }))"
    app.page.evaluate(inject)
    assert app.page.evaluate("window.ran") is None
    assert app.page.evaluate("(url) => fetch(url, { mode: 'no-cors' }).then(() => 1, () => 0)", other.url) == 0
    assert any("Content Security Policy" in problem for problem in app.problems)
    app.problems.clear()
    other.stop()
