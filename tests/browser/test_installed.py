"""The app from a wheel, installed outside the checkout."""

import re
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from browser.driver import HEADINGS
from mlqmc.app_files import APP_ROOT
from mlqmc.ui.shell import PAGES

SAFE = {
    "server.address": "localhost",
    "server.showEmailPrompt": False,
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
}
# Runs `mlqmc app` up to the moment at which it would listen, and prints what it would serve.
REHEARSAL = f"""
from streamlit import config
from streamlit.web import bootstrap
from mlqmc.cli import main

bootstrap.run = lambda script, *_: print(script, *map(config.get_option, {list(SAFE)}))
main(["app"])
"""


@pytest.mark.parametrize("installed", [False, True], ids=["checkout", "wheel"])
def test_the_server_is_private_and_quiet_by_default(site, tmp_path, installed):
    environment = {"PYTHONPATH": str(site if installed else APP_ROOT), "HOME": str(tmp_path)}
    printed = subprocess.check_output(
        [sys.executable, "-c", REHEARSAL], cwd=tmp_path, env=environment, text=True
    )
    script = (site / "mlqmc" / "_app" if installed else APP_ROOT) / "app.py"
    assert printed.strip() == " ".join(map(str, [script, *SAFE.values()]))


def test_every_page_is_served_even_if_a_deep_link_comes_first(server, first_visit):
    tab, (last, *others) = first_visit, reversed(PAGES)
    expect(tab.page).to_have_title(f"{last.title} · mlqmc")
    expect(tab.menu.first).to_contain_text(PAGES[0].title)
    expect(tab.control("seed").locator("input")).to_have_value("4")
    expect(tab.page.locator(".scatterlayer .trace, .barlayer .trace").first).to_be_attached()
    for page in others:
        tab.follow(page.title, HEADINGS[page.name])
        expect(tab.page.locator(".scatterlayer .trace, .barlayer .trace").first).to_be_attached()
    expect(tab.page).to_have_url(re.compile(rf"^{server}/\?.*\bseed=4\b"))
    tab.leave()


@pytest.mark.parametrize(
    ("variables", "address"), [({}, "127.0.0.2"), ({"STREAMLIT_SERVER_ADDRESS": "::1"}, "::1")]
)
def test_the_users_own_config_comes_before_the_apps(tmp_path, variables, address):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text('[server]\naddress = "127.0.0.2"')
    environment = {"PYTHONPATH": str(APP_ROOT), "HOME": str(tmp_path), **variables}
    printed = subprocess.check_output(
        [sys.executable, "-c", REHEARSAL], cwd=tmp_path, env=environment, text=True
    )
    assert printed.split()[1:] == [address, *map(str, list(SAFE.values())[1:])]
