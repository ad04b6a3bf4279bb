import contextlib
import sys

from harness.app import App, Site
from playwright.sync_api import sync_playwright

from . import hidden, library, logger, noisy, page, wire

PARTS = {
    "tv7": wire.tv7,
    "pq720": wire.pq720,
    "pc6806": wire.pc6806,
    "bkze": wire.bkze,
    "noisy": noisy.noisy,
    "hidden": hidden.hidden,
    "files": page.files,
    "scrolling": page.scrolling,
    "library": library.library,
    "size": page.size,
    "memory": page.memory,
    "logger": logger.logger,
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"No such part: {', '.join(unknown)}. There are: {', '.join(PARTS)}")
with sync_playwright() as playwright:
    site = Site()
    for part in sys.argv[1:] or PARTS:
        PARTS[part](lambda **options: contextlib.closing(App(playwright, site, **options)))
    site.stop()
