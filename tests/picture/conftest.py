import pytest
from playwright.sync_api import sync_playwright

from tests.picture.networks import program

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    """Playwright holds the thread's event loop, so it must stop before other modules run."""
    chromium = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=[*QUIET, "--disable-gpu", "--no-first-run"])
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page(offline=True, viewport={"width": 1280, "height": 800})


@pytest.fixture
def show(tab, tmp_path):
    """Opens a file. The test fails if it asks for anything else or logs an error."""
    trouble = []
    listeners = {
        "request": lambda request: request.url.startswith(tmp_path.as_uri()) or trouble.append(request.url),
        "console": lambda message: trouble.append(message.text),
        "pageerror": lambda error: trouble.append(error),
    }

    def show(content, name="picture.html"):
        (tmp_path / name).write_text(content, encoding="utf-8")
        tab.mouse.move(0, 0)
        tab.goto((tmp_path / name).as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield show
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert trouble == []
