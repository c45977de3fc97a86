"""The app from a wheel, installed outside the checkout."""

import subprocess
import sys

import pytest

from mlqmc.app_files import APP_ROOT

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


def rehearsed(path, home, **variables):
    environment = {"PYTHONPATH": str(path), "HOME": str(home), **variables}
    command = [sys.executable, "-c", REHEARSAL]
    return subprocess.check_output(command, cwd=home, env=environment, text=True).strip()


@pytest.mark.parametrize("installed", [False, True], ids=["checkout", "wheel"])
def test_the_server_is_private_and_quiet_by_default(site, tmp_path, installed):
    printed = rehearsed(site if installed else APP_ROOT, tmp_path)
    script = (site / "mlqmc" / "_app" if installed else APP_ROOT) / "app.py"
    assert printed == " ".join(map(str, [script, *SAFE.values()]))


@pytest.mark.parametrize(
    ("variables", "address"), [({}, "127.0.0.2"), ({"STREAMLIT_SERVER_ADDRESS": "::1"}, "::1")]
)
def test_the_users_own_config_comes_before_the_apps(tmp_path, variables, address):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text('[server]\naddress = "127.0.0.2"')
    printed = rehearsed(APP_ROOT, tmp_path, **variables)
    assert printed.split()[1:] == [address, *map(str, list(SAFE.values())[1:])]
