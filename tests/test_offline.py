"""With no network, and from each kind of package."""

import json
import re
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
    expect(app.page.get_by_role("button", name="Try again")).to_have_count(0)
    app.problems[:] = [problem for problem in app.problems if "fetching the script" not in problem]


def test_fault_20_an_update_installs_whole_and_waits_for_the_user(launch, dist):
    site = Site(dist)
    app = launch(site)
    ready(app)
    build = app.page.locator("[data-offline]")
    old = build.get_attribute("title")
    (dist / "added.txt").write_text("new")
    release.finish(dist)
    (dist / "added.txt").write_text("half uploaded")
    app.page.reload()
    app.sees("An update could not be installed, and this version goes on working. The file added.txt is cut short")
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


@pytest.fixture
def dist(tmp_path):
    return shutil.copytree(ROOT / "dist", tmp_path / "dist")


@pytest.fixture
def own_site(dist):
    site = Site(dist)
    yield site
    site.stop()


def test_a_page_that_a_filter_has_added_tags_to_becomes_ready_offline(launch, dist):
    index = dist / "index.html"
    tags = '<script src="filter.js"></script><link rel="stylesheet" href="filter.css"><script>filter()</script>'
    index.write_text(index.read_text("utf-8").replace("<head>", "<head>" + tags), "utf-8")
    site = Site(dist)
    app = launch(site)
    ready(app)
    site.stop()
    app.restart()
    ready(app)
    app.problems[:] = [problem for problem in app.problems if not re.search("404|filter|fetching the script", problem)]


@pytest.mark.parametrize(
    ("file", "content", "reason"),
    [
        ("icon-512.png", None, "The server does not give the file icon-512.png (HTTP 404)"),
        ("icon-512.png", b"squeezed by a proxy", "The file icon-512.png is cut short or altered"),
        ("worker.js", None, "The browser did not install worker.js"),
    ],
)
def test_a_failed_install_gives_its_reason_and_can_be_tried_again(launch, dist, own_site, file, content, reason):
    (dist / file).unlink()
    if content:
        (dist / file).write_bytes(content)
    app = launch(own_site)
    app.open()
    app.sees(f"Pribor will not start without the network. {reason}")
    expect(app.page.locator("[data-offline]")).to_have_count(0)
    app.screenshot("not-installed")
    shutil.copy(ROOT / "dist" / file, dist)
    app.click("Try again")
    expect(app.page.locator('[data-offline="ready"]')).to_be_visible()
    expect(app.page.get_by_role("button", name="Try again")).to_have_count(0)
    app.problems[:] = [problem for problem in app.problems if "404" not in problem]


def test_a_full_disk_is_the_reason_for_a_failed_install(app):
    quota = {"origin": app.site.origin, "quotaSize": 500_000}
    app.context.new_cdp_session(app.page).send("Storage.overrideQuotaForOrigin", quota)
    app.open()
    app.sees("The browser could not store the app's files (QuotaExceededError")


def test_a_page_that_may_have_no_worker_says_so(app):
    app.page.add_init_script("delete Navigator.prototype.serviceWorker")
    app.open()
    app.sees("only from https or localhost")
    app.click("Dismiss")
    expect(app.page.get_by_role("button", name="Try again")).to_have_count(0)


def store_a_meter(app):
    ready(app)
    app.pick(FILE)
    app.sees("Records: 2")
    app.open("library")
    app.page.locator("[data-entry]").wait_for()


def update_from_the_failure_page(app):
    expect(app.page.locator('[data-failure="not-started"]')).to_be_visible()
    app.page.get_by_role("button", name="Update the app").click()


def test_a_cached_build_that_cannot_start_is_updated_and_the_library_is_kept(launch, dist, own_site):
    index = dist / "index.html"
    sound = index.read_text("utf-8")
    app = launch(own_site)
    store_a_meter(app)
    index.write_text(
        sound.replace('<script type="module">', '<script type="module">delete window.performance;'), "utf-8"
    )
    release.finish(dist)
    app.page.reload()
    app.click("Update now")
    update_from_the_failure_page(app)
    app.sees("The server has no newer version")

    index.write_text(sound + "<!-- mended -->", "utf-8")
    release.finish(dist)
    app.restart()
    app.page.goto(f"{app.url}#/library")
    update_from_the_failure_page(app)
    app.sees("15024375")
    app.problems.clear()


def test_a_damaged_cache_is_repaired_once_the_host_has_the_file(launch, dist, own_site):
    app = launch(own_site)
    store_a_meter(app)
    [wasm] = dist.glob("*.wasm")
    damage = "async (file) => (await caches.open((await caches.keys())[0])).put(file, new Response('damaged'))"
    app.page.evaluate(damage, wasm.name)
    app.page.reload()
    wasm.rename(dist / "away")
    update_from_the_failure_page(app)
    app.sees(f"The server does not give the file {wasm.name}")
    assert app.page.evaluate("async () => (await caches.keys()).length") == 1
    (dist / "away").rename(wasm)
    update_from_the_failure_page(app)
    app.sees("15024375")
    app.problems.clear()


def test_a_forced_reload_takes_the_new_build_for_good(launch, dist, own_site):
    app = launch(own_site)
    ready(app)
    build = app.page.locator("[data-offline]")
    old = build.get_attribute("title")
    (dist / "added.txt").write_text("new")
    release.finish(dist)
    app.context.new_cdp_session(app.page).send("Page.reload", {"ignoreCache": True})
    expect(build).not_to_have_attribute("title", old)
    has_dropped = "async (old) => !(await caches.keys()).some((name) => name.endsWith(old))"
    for _ in range(100):
        if app.page.evaluate(has_dropped, old):
            break
        app.page.wait_for_timeout(200)
    app.restart()
    ready(app)
    expect(app.page.locator("[data-offline]")).not_to_have_attribute("title", old)


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    release.package(ROOT / "dist", folder)
    return folder


def test_the_zip_works_unpacked_elsewhere(launch, packages, tmp_path):
    [archive] = packages.glob("*.zip")
    zipfile.ZipFile(archive).extractall(tmp_path)
    assert (tmp_path / "pribor.html").read_bytes() == (packages / "pribor.html").read_bytes()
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
