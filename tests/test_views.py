"""Every view, in both themes and both languages: accessible, translated, and within the screen.

With PRIBOR_SHOTS naming a folder, a screenshot of each is saved there.
"""

import os
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from harness import ROOT, tv7
from playwright.sync_api import expect

# Names that stay as they are in the other language.
NAMES = "Modbus|Chrom|Edge|Ethernet|dtmin|Ul[nl]avg|Linux|Excel|Web|Serial|uint|float|tvb|json|Eng"
LATIN = re.compile(rf"\b(?!{NAMES})[A-Za-z]?[a-z]{{5,}}\b")
CYRILLIC = re.compile(r"\b(?!Доступ|Рус)[А-ЯЁ]?[а-яё]{3,}\b")
SHOWN = """() => [...document.querySelectorAll('body *:not(code, script, small:has(+ .menu))')].flatMap((element) => [
  ...[...element.childNodes].filter((node) => node.nodeType === 3).map((node) => node.data),
  element.title, element.ariaLabel]).join(' ')"""
# What the demos hold, and so no text of ours.
DEMO_SITES = r"(?:ул|пр|пер)\. \w+|\w+ «[^»]*(?:Демоград|Примерная)[^»]*»|Демоград\w+(?: [а-я]+)+"
DEVICE_TEXT = re.compile(rf"Pribor|sample|Насос\w*|[Сс]кважина|{DEMO_SITES}")
LOOKS = {"en-light": ("en-GB", "light"), "ru-dark": ("ru-RU", "dark")}


@pytest.fixture(params=LOOKS)
def look(request, launch):
    locale, scheme = LOOKS[request.param]
    app, findings = launch(locale=locale, color_scheme=scheme), []

    def check(name):
        app.page.wait_for_timeout(150)
        if folder := os.environ.get("PRIBOR_SHOTS"):
            app.page.screenshot(path=f"{folder}/{name}-{request.param}.png")
        for violation in Axe().run(app.page).response["violations"]:
            if violation["impact"] in ("serious", "critical"):
                findings.append((name, violation["id"], violation["nodes"][0]["html"][:150]))
        foreign = LATIN if locale == "ru-RU" else CYRILLIC
        findings.extend((name, word) for word in set(foreign.findall(DEVICE_TEXT.sub("", app.page.evaluate(SHOWN)))))
        if app.page.evaluate("[...document.querySelectorAll('html, main')].some((e) => e.scrollWidth > e.clientWidth)"):
            findings.append((name, "wider than the screen"))

    yield app, check
    assert not findings, str(findings)


@pytest.mark.parametrize("demo", ["tv7-0", "pq720-0", "pc6806-0", "pc6806-1", "bkze-0", "bkze-1", "modbus-0"])
def test_every_view_of_a_demo(look, demo):
    (app, check), (device, place) = look, demo.split("-")
    app.demo(device, int(place))
    app.read_all()
    app.page.locator(".service input").check()
    for view in [link.get_attribute("href").split("/")[-1] for link in app.page.locator(".source .menu a").all()]:
        app.view(view)
        check(f"{demo}-{view}")
    if device == "tv7":
        app.act("report")
        check(f"{demo}-report")
    app.view("overview" if device == "modbus" else "actions")
    app.page.locator("main button[name]:enabled").first.click()
    check(f"{demo}-dialog")


def test_every_other_view(look):
    app, check = look
    for view in ["", "connect", "search", "guide", "library", "month"]:
        app.open(view)
        check(view or "start")
    app.open("search")
    app.page.locator("form .switch button").last.click()
    app.act("search")
    check("search-full")
    app.open("line")
    app.enter("frame", "1B 48 00 1C 00 02 21 66 00 02 00 04 00 01 00 00 00 00 57 CF")
    app.page.locator(".inline > button").click()
    check("line")
    app.demo("pq720")
    app.demo("bkze")
    app.open("devices")
    expect(app.page.locator("[data-summary] [data-value]").nth(7)).to_be_visible()
    check("devices")
    files = {
        "a.tvb": tv7.tvb((1, tv7.INFO), (13, tv7.record(9))),
        "b.tvb": (ROOT / "tests/fixtures/sample.tvb").read_bytes(),
    }
    app.pick(files | {"c.tvb": b"?"})
    expect(app.page.locator(".summary")).to_be_visible()
    check("reports")
    app.open("library")
    expect(app.page.locator("[data-entry]")).to_have_count(4)
    check("library-filled")


def test_every_view_of_the_month(look):
    app, check = look
    app.open()
    app.act("demo-fleet")
    expect(app.page.locator("[data-meter]")).to_have_count(12, timeout=120_000)
    check("month-fleet")
    app.act("calculation")
    expect(app.page.locator('[data-action="print-all"]')).to_be_enabled(timeout=120_000)
    check("month-terms")
    app.page.locator('[data-meter="99000006"] a').first.click()
    expect(app.page.locator(".paper")).to_have_count(2)
    check("month-report")
    app.pick({"1.csv": b"S/N;Site\n7;A 1\n?;B 2\n"})
    expect(app.page.locator("[data-bad-row]")).to_be_visible()
    check("month-sites")
    app.act("apply-sites")
    app.act("read-unread")
    check("month-plan")


def test_every_text_in_the_source_has_its_translation():
    string = r'"((?:[^"\\]|\\.)*)"'
    pairs = re.compile(rf"(?:\b(?:t|say|text!)\(|(?<![\w.])\d+ )\s*{string},?\s*{string}", re.DOTALL)
    found = [pair for path in (ROOT / "src").rglob("*.rs") for pair in pairs.findall(path.read_text())]
    assert len(found) > 1500

    def places(text):
        return sorted(re.findall(r"\{[^}]*\}", text))

    def is_sound(en, ru):
        has_words = LATIN.search(re.sub(r"\{[^}]*\}", "", en))
        return places(en) == places(ru) and (not has_words or re.search("[а-яёА-ЯЁ]", ru))

    assert [pair for pair in found if not is_sound(*pair)] == []
