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
# Without a GPU, the frames of spinners and fades take more time than the app does.
NO_ANIMATION = """
const still = new CSSStyleSheet();
still.replaceSync("* {animation-duration: 0s !important; transition-duration: 0s !important}");
document.adoptedStyleSheets.push(still);
"""


@pytest.fixture(scope="package")
def context(tmp_path_factory):
    """One profile on disk, so that scripts are compiled once. Each tab is still a new visitor."""
    names = [os.environ["MLQMC_BROWSER"]] if os.environ.get("MLQMC_BROWSER") else NAMES
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        reason = (
            f"no browser found (tried {', '.join(names)}): install Chromium or set MLQMC_BROWSER"
        )
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=path,
            args=FLAGS,
            timeout=PATIENCE_MS,
            viewport={"width": 1366, "height": 900},
        )
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(NO_ANIMATION)
        yield context
        context.close()


@pytest.fixture
def offline(context):
    """A page on a touch screen, with no network."""
    with context.browser.new_context(offline=True, has_touch=True) as apart:
        apart.set_default_timeout(PATIENCE_MS)
        yield apart.new_page()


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
def server(context, site):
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
