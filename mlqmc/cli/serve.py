"""`mlqmc app`."""

import os
import re
import runpy
import sys
import tomllib
from pathlib import Path

import click

from mlqmc.app_files import APP_ROOT


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), help="[default: the first free from 8501]")
def app(port: int | None) -> None:
    """Start the web app on this computer."""
    flags = _users_settings() + ([] if port is None else [f"--server.port={port}"])
    arguments, sys.argv = sys.argv, ["streamlit", "run", str(APP_ROOT / "app.py"), *flags]
    try:
        # `python -m streamlit` is the one public way to start its server.
        runpy.run_module("streamlit", run_name="__main__")
    finally:
        sys.argv = arguments


def _users_settings() -> list[str]:
    """As flags, the entries of the user's own config.toml files that the app's would override."""
    ours, theirs = _settings(APP_ROOT), dict[str, list[object]]()
    for folder in (Path.home(), Path.cwd()):
        theirs |= _settings(folder) if folder != APP_ROOT else {}
    return [
        f"--{name}={value}"
        for name in ours
        if name in theirs and _variable(name) not in os.environ
        for value in theirs[name]
    ]


def _settings(folder: Path) -> dict[str, list[object]]:
    """Each entry under its dotted name, as a list of values."""

    def entries(prefix: str, item: object) -> dict[str, list[object]]:
        if not isinstance(item, dict):
            return {prefix[1:]: item if isinstance(item, list) else [item]}
        return {k: v for name in item for k, v in entries(f"{prefix}.{name}", item[name]).items()}

    try:
        return entries("", tomllib.loads((folder / ".streamlit/config.toml").read_text("utf-8")))
    except (OSError, ValueError):
        return {}  # Streamlit reports a file that it cannot read


def _variable(name: str) -> str:
    return "STREAMLIT_" + re.sub(r"\.|(?<=[a-z])(?=[A-Z])", "_", name).upper()
