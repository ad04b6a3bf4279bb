import pytest
from harness import ROOT
from harness.app import App, Site
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def playwright():
    with sync_playwright() as running:
        yield running


@pytest.fixture(scope="session")
def site():
    served = Site()
    yield served
    served.stop()


@pytest.fixture
def launch(playwright, site):
    """Starts browsers. Any error on a page's console, or request to another origin, fails the test."""
    started = []

    def start(site=site, **options):
        started.append(App(playwright, site, **options))
        return started[-1]

    yield start
    for app in started:
        app.close()
    assert [problem for app in started for problem in app.problems] == []


@pytest.fixture
def app(launch):
    return launch()


@pytest.fixture
def evidence():
    folder = ROOT.parent / "shared/evidence"
    if not folder.is_dir():
        pytest.skip("the real meters' evidence is not at ../shared/evidence")
    return folder
