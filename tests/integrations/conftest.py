import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, running_browser
from benchmarks.server import running_server
from tests.integrations.playground import settle

PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def guarded_server():
    """The URL of a server that has an API key, and the key."""
    key = "open-sesame"
    with running_server(api_key=key) as server:
        yield server.url, key


# Playwright keeps an event loop running, which other modules' tests must not find.
@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("chromium is not on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with running_browser() as running:
        yield running


@pytest.fixture
def page(browser):
    """A tab that fails its test if a script throws, or if it asks any other host for anything."""
    errors, urls = [], []
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE_MS)
        tab = context.new_page()
        tab.on("pageerror", lambda error: errors.append(error.message))
        tab.on("request", lambda request: urls.append(request.url))
        yield tab
    assert errors == []
    assert [url for url in urls if not url.startswith(("http://127.0.0.1:", "data:"))] == []


@pytest.fixture
def playground(page, server):
    page.goto(server.url)
    settle(page)
    return page
