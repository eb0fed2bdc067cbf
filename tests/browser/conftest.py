import os

import pytest

from tests.browser.harness import chromium, chromium_path, streamlit_server, watched_page


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Browser tests need Chromium on PATH.")
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    """A page of 1366×768 that fails its test on a script error or a request beyond loopback."""
    with watched_page(browser) as fresh:
        yield fresh


@pytest.fixture(scope="session")
def server(browser):
    """The URL of the app. It asks for the browser so that it is not started only to be skipped."""
    with streamlit_server("app.py") as url:
        yield url
