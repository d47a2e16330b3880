"""Headless Chromium, for tests. `python -m benchmarks.browser FILE` photographs the playground."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright

from benchmarks.server import running_server

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

# The browser is to talk to no one but the server under test.
_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@contextmanager
def running_browser() -> Iterator[Browser]:
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS) as browser,
    ):
        yield browser


def main() -> None:
    with running_server() as server, running_browser() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.goto(server.url)
        box = page.wait_for_selector("#results[aria-busy=false]").bounding_box()
        clip = {"x": 0, "y": 0, "width": 1280, "height": box["y"] + box["height"] + 11}
        page.screenshot(path=sys.argv[1], clip=clip)


if __name__ == "__main__":
    main()
