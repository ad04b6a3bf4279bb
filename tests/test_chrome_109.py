"""Chrome 109 is the last for Windows 7. What the build uses is held against MDN's record of when Chrome got it."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import ROOT, tv7
from harness.peers import SerialLine, Simulator
from playwright.sync_api import expect

OLDEST = 109
# Names of newer features that the build may hold, and why that is harmless.
HARMLESS = {
    "size": "the old descriptor of @page",
    "ui-monospace": "other fonts follow it",
    "detached": "wasm-bindgen does without it",
    "dispose": "wasm-bindgen does without it",
    "Symbol.dispose": "wasm-bindgen does without it",
    "build": "a function of ours",
    "watch": "a function of ours",
}
# Chrome has had each since version 96 or earlier.
WASM_FEATURES = {"bulk-memory", "multivalue", "mutable-globals", "nontrapping-fptoint", "reference-types", "sign-ext"}


@pytest.fixture(scope="module")
def mdn():
    modules = Path(shutil.which("tsc")).parents[1]
    return json.loads((modules / "@mdn/browser-compat-data/data.json").read_text("utf-8"))


def is_old(feature):
    """Whether Chrome 109 has it, with no flag or prefix."""
    support = feature["__compat"]["support"]["chrome"]
    for entry in support if isinstance(support, list) else [support]:
        version = re.search(r"\d+", str(entry["version_added"]))
        if version and int(version[0]) <= OLDEST and not entry.keys() & {"flags", "prefix", "alternative_name"}:
            return True
    return False


def children(node):
    return {name: child for name, child in node.items() if name != "__compat" and "__compat" in child}


def only_newer(features):
    """Of pairs of a name and a feature, the names that nothing in Chrome 109 has."""
    features = list(features)
    return {name for name, _ in features} - {name for name, feature in features if is_old(feature)}


def descendants(node):
    for name, child in node.items():
        if name != "__compat":
            if "__compat" in child:
                yield name, child
            yield from descendants(child)


def newer_css(mdn, sheet):
    css = mdn["css"]
    sheet = re.sub(r'/\*.*?\*/|"[^"]*"|#\w+', "", sheet, flags=re.DOTALL)
    selectors = " ".join(re.findall(r"([^{};]*)\{", sheet))
    declarations = re.findall(r"([\w-]+)\s*:([^{};]*)(?=[;}])", sheet)
    found = set(re.findall(r"@([\w-]+)", selectors)) & only_newer(children(css["at-rules"]).items())
    found |= set(re.findall(r":([\w-]+)", selectors)) & only_newer(children(css["selectors"]).items())
    found |= set(re.findall(r"\(([\w-]+)", selectors)) & only_newer(children(css["at-rules"]["media"]).items())
    newer_properties = only_newer(children(css["properties"]).items())
    newer_types = only_newer(descendants(css["types"]))
    for name, value in declarations:
        found |= {name} & newer_properties
        found |= set(re.findall(r"[\w-]+", value)) & only_newer(children(css["properties"].get(name, {})).items())
        found |= {*re.findall(r"([\w-]+)\(", value), *re.findall(r"\d([a-z]+)\b", value)} & newer_types
    rules = re.sub(r"@[^{]*\{", "", sheet)
    if re.search(r"&|\{[^{}]*\{", rules):
        found.add("nesting")
    return found


def members(mdn):
    """Each class or namespace of the browser and of JavaScript, with each of its members."""
    for owner, node in (children(mdn["api"]) | children(mdn["javascript"]["builtins"])).items():
        for name, feature in children(node).items():
            yield owner, name.removesuffix("_static"), feature


def newer_script(mdn, script):
    """By names alone, so a newer member that shares its name with an older one is found only if it is static."""
    script = re.sub(r"/\*.*?\*/|^\s*//.*?$", "", script, flags=re.DOTALL | re.MULTILINE)
    globals_ = children(mdn["api"]) | children(mdn["javascript"]["builtins"])
    found = set(re.findall(r"\.(\w+)", script)) & only_newer((name, feature) for _, name, feature in members(mdn))
    found |= set(re.findall(r"\b(?:new|instanceof) (\w+)", script)) & only_newer(globals_.items())
    statics = only_newer((f"{owner}.{name}", feature) for owner, name, feature in members(mdn))
    return found | set(re.findall(r"\b[A-Z]\w+\.\w+", script)) & statics


def built(*patterns):
    return "\n".join(path.read_text("utf-8") for pattern in patterns for path in (ROOT / "dist").glob(pattern))


def test_the_styles_use_nothing_newer(mdn):
    newer = "@starting-style { a:user-valid { text-wrap: balance; color: color-mix(light-dark()); b { top: 0 } } }"
    assert newer_css(mdn, newer) >= {"starting-style", "user-valid", "text-wrap", "color-mix", "light-dark", "nesting"}
    inline = "".join(re.findall(r"<style[^>]*>(.*?)</style>", built("index.html"), re.DOTALL))
    assert newer_css(mdn, built("*.css") + inline) - HARMLESS.keys() == set()


def test_the_scripts_and_what_the_wasm_imports_use_nothing_newer(mdn):
    newer = "AbortSignal.any(list.toSorted()); Promise.withResolvers(); new CloseWatcher(); menu.showPopover()"
    assert newer_script(mdn, newer) >= {"AbortSignal.any", "toSorted", "withResolvers", "CloseWatcher", "showPopover"}
    ours = "\n".join(path.read_text("utf-8") for path in (ROOT / "src/browser").rglob("*.js"))
    assert newer_script(mdn, built("pribor-*.js") + ours) - HARMLESS.keys() == set()


def test_the_compiler_uses_no_newer_wasm():
    flags = re.findall(r"target-(?:feature|cpu)", (ROOT / ".cargo/config.toml").read_text("utf-8"))
    command = ["rustc", "--print", "cfg", "--target", "wasm32-unknown-unknown"]
    features = set(re.findall(r'target_feature="(.+)"', subprocess.check_output(command, text=True)))
    assert features and features <= WASM_FEATURES and not flags


def test_the_app_works_with_newer_functions_taken_away(app, mdn):
    newer = [[owner, name] for owner, name, feature in members(mdn) if not is_old(feature)]
    # Playwright's own scripts in the page need these.
    newer = [[owner, name] for owner, name in newer if owner not in ("Symbol", "Iterator")]
    remove = (
        "for (const from of [window[owner], window[owner]?.prototype]) if (from) Reflect.deleteProperty(from, name)"
    )
    app.page.add_init_script(f"for (const [owner, name] of {json.dumps(newer)}) {remove}")
    app.run(SerialLine(app.rig, app.run(Simulator("bkze", "elpbus", 54))))
    app.connect(device="bkze", protocol="elpbus", address=54)
    assert app.page.evaluate("[AbortSignal.any, [].toSorted]") == [None, None]
    app.read_all()
    assert app.exported()
    app.pick({"a.tvb": tv7.tvb((1, tv7.INFO), (13, tv7.record(9), tv7.record(10)))})
    app.act("report")
    expect(app.page.locator(".paper .total").first).to_contain_text("9.434")
    expect(app.page.locator('[data-offline="ready"]')).to_be_visible()
