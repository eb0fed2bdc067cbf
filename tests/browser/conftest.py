import os
import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.harness import (
    PATIENCE_MS,
    chromium,
    chromium_path,
    streamlit_server,
    wait_until_drawn,
    watched_page,
)
from tests.vipview.stage_scenes import MARKUP
from vipview.player import standalone_html
from vipview.stage import render

expect.set_options(timeout=PATIENCE_MS)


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
def hold_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server") / "hold"
    os.environ["VIP_TEST_HOLD"] = str(folder)
    return folder


@pytest.fixture
def hold_runs(hold_folder):
    """Makes the server's runs of HEA last until they are stopped, but for the first few."""

    def hold(after=0):
        hold_folder.mkdir()
        for ticket in range(after):
            (hold_folder / str(ticket)).touch()

    yield hold
    shutil.rmtree(hold_folder, ignore_errors=True)


@pytest.fixture(scope="session")
def server(browser, hold_folder):
    """The URL of the app. It asks for the browser so that it is not started only to be skipped."""
    with streamlit_server("app.py", module="tests.browser.held_server") as url:
        yield url


@pytest.fixture
def offline(page, tmp_path):
    """Opens scenes as an exported file, with the network off."""

    def open_scenes(*scenes, view=None, **options):
        path = tmp_path / "run.html"
        panels = [render(scene, view) for scene in scenes]
        path.write_text(standalone_html(panels, MARKUP, **options), encoding="utf-8")
        page.context.set_offline(True)
        page.goto(path.as_uri())
        wait_until_drawn(page)

    return open_scenes
