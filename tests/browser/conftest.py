"""One Chromium and one server of the checkout, shared by all the browser tests."""

import os
import shutil
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from app_server import serve
from browser.driver import PATIENCE_MS, Tab
from mlqmc.app_files import APP_ROOT

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@pytest.fixture(scope="package")
def browser():
    names = [os.environ["MLQMC_BROWSER"]] if os.environ.get("MLQMC_BROWSER") else NAMES
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        reason = (
            f"no browser found (tried {', '.join(names)}): install Chromium or set MLQMC_BROWSER"
        )
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def context(browser):
    """Shared, so that the app's scripts are fetched once. Each tab is still a new visitor."""
    context = browser.new_context(viewport={"width": 1400, "height": 900})
    context.set_default_timeout(PATIENCE_MS)
    yield context
    context.close()


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    command = [sys.executable, "-m", "mlqmc", "app"]
    with serve(command, tmp_path_factory.mktemp("server"), PYTHONPATH=str(APP_ROOT)) as url:
        yield url


@pytest.fixture
def tab(context):
    tab = Tab(context.new_page())
    yield tab
    tab.page.close()
    assert tab.script_errors == []
    assert tab.hosts <= {"localhost"}
