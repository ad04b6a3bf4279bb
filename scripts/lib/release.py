"""Finishes what Trunk has built, and packs it.

release.py finish DIST            adds the Content-Security-Policy, the build's digest and the service worker
release.py package DIST FOLDER    writes the zip and the single pribor.html
"""

import base64
import gzip
import hashlib
import json
import re
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CHARSET = re.compile(r"<meta charset[^>]*>")
OURS = re.compile(r'<meta (?:http-equiv="Content-Security-Policy"|name="pribor-build")[^>]*>')
SCRIPT = re.compile(r"<script[^>]*>(.*?)</script>", re.DOTALL)
STARTER = re.compile(r'<script type="module">.*?</script>', re.DOTALL)
STYLE = re.compile(r"<style[^>]*>(.*?)</style>", re.DOTALL)
RELEASE = '{ build: "", page: "", files: {} }'


def integrity(content: bytes) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(content).digest()).decode()


def replace_one(pattern: re.Pattern[str], new: str, text: str) -> str:
    changed, count = pattern.subn(lambda match: new.replace("\0", match[0]), text)
    if count != 1:
        sys.exit(f"error: expected one {pattern.pattern} in what Trunk built, and found {count}")
    return changed


def guarded(page: str, build: str, own_files: bool) -> str:
    """The page under a policy that allows its own inline code and, if asked, files from its own origin."""

    def hashes(pattern: re.Pattern[str]) -> list[str]:
        return [f"'{integrity(code.encode())}'" for code in pattern.findall(page)]

    own = ["'self'"] if own_files else []
    allowed = {
        "default-src": [],
        "script-src": [*own, "'wasm-unsafe-eval'", *hashes(SCRIPT)],
        "style-src": [*own, *hashes(STYLE)],
        "img-src": [*own, "data:"],
        "connect-src": own,
        "manifest-src": own,
        "worker-src": [*own, "blob:"],
        "base-uri": [],
        "form-action": [],
    }
    nothing = ["'none'"]
    policy = "; ".join(" ".join([name, *(sources or nothing)]) for name, sources in allowed.items())
    tags = f'<meta http-equiv="Content-Security-Policy" content="{policy}"><meta name="pribor-build" content="{build}">'
    return replace_one(CHARSET, "\0" + tags, OURS.sub("", page))


def finish(dist: Path) -> None:
    index, worker = dist / "index.html", (ROOT / "src/browser/worker.js").read_text("utf-8")
    index.write_text(OURS.sub("", index.read_text("utf-8")), "utf-8")
    files = sorted(path for path in dist.iterdir() if path.name != "worker.js")
    build = hashlib.sha256(b"".join(path.read_bytes() for path in files) + worker.encode()).hexdigest()[:10]
    page = guarded(index.read_text("utf-8"), build, own_files=True)
    index.write_text(page, "utf-8")
    hashes = {path.name: integrity(path.read_bytes()) for path in files if path != index}
    release = json.dumps({"build": build, "page": page, "files": hashes})
    (dist / "worker.js").write_text(replace_one(re.compile(re.escape(RELEASE)), release, worker), "utf-8")


def single_page(dist: Path) -> str:
    page = (dist / "index.html").read_text("utf-8")
    [build] = re.findall(r'name="pribor-build" content="(\w+)"', page)
    [glue], [wasm] = dist.glob("pribor-*.js"), dist.glob("*.wasm")
    styles = "".join((dist / name).read_text("utf-8") for name in re.findall(r'href="\./([^"]+\.css)"', page))
    icon = base64.b64encode((dist / "icon.svg").read_bytes()).decode()
    packed = base64.b64encode(gzip.compress(wasm.read_bytes(), mtime=0)).decode()
    start = f"""
priborRun.start(async () => {{
  const packed = Uint8Array.from(atob("{packed}"), (c) => c.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  await __wbg_init({{ module_or_path: await new Response(stream).arrayBuffer() }});
}});
"""
    head = f'<meta name="pribor-alone" content="yes"><link rel="icon" href="data:image/svg+xml;base64,{icon}">'
    page = replace_one(re.compile("</head>"), f"{head}<style>{styles}</style>\0", re.sub(r"<link[^>]*>", "", page))
    script = f'<script type="module">{glue.read_text("utf-8")}{start}</script>'
    return guarded(replace_one(STARTER, script, page), build, own_files=False)


def package(dist: Path, folder: Path) -> None:
    version = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))["package"]["version"]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "pribor.html").write_text(single_page(dist), "utf-8")
    with zipfile.ZipFile(folder / f"pribor-{version}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in [*sorted(dist.iterdir()), folder / "pribor.html", *sorted(ROOT.glob("LICENSE-*"))]:
            archive.write(path, path.name)
    print(folder / f"pribor-{version}.zip", folder / "pribor.html", sep="\n")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["finish", dist]:
            finish(Path(dist))
        case ["package", dist, folder]:
            package(Path(dist), Path(folder))
        case _:
            sys.exit(__doc__)
