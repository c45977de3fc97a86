"""One Chromium and one server, shared by all the browser tests. The server runs from a wheel."""

import os
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from browser.driver import HEADINGS, PATIENCE_MS, Tab
from browser.server import serve
from mlqmc.app_files import APP_ROOT
from mlqmc.ui.shell import PAGES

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
def site(tmp_path_factory):
    """A folder into which pip has installed a new wheel. Nothing is downloaded."""
    folder = tmp_path_factory.mktemp("wheel").resolve()
    build = ["build", "--wheel", "--no-isolation", "--outdir", folder, APP_ROOT]
    subprocess.run([sys.executable, "-m", *build], cwd=folder, check=True)
    (wheel,) = folder.glob("*.whl")
    install = ["pip", "install", "--no-deps", "--no-index", "--target", folder / "site", wheel]
    subprocess.run([sys.executable, "-m", *install], cwd=folder, check=True)
    return folder / "site"


@pytest.fixture(scope="package")
def server(browser, site):
    with serve([site / "bin" / "mlqmc", "app"], site.parent, PYTHONPATH=str(site)) as url:
        yield url


@pytest.fixture(scope="package")
def first_visit(server, context):
    """The tab that made the server's first request, which is a deep link with a setting."""
    tab, name = Tab(context.new_page()), PAGES[-1].name
    tab.open(f"{server}/{name}?seed=4", HEADINGS[name])
    return tab


@pytest.fixture
def tab(context, first_visit):
    tab = Tab(context.new_page())
    yield tab
    tab.leave()
