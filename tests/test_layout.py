"""Imports go one way, and the core needs nothing but numpy and scipy."""

import ast
import subprocess
import sys

import pytest

from mlqmc.app_files import APP_ROOT

PACKAGE = APP_ROOT / "mlqmc"
ORDER = ["points", "transforms", "engine", "finance", "studies", "scenarios", "plots", "ui", "cli"]
# Where a library may be imported. The command imports streamlit only to start it.
CONFINED = {"streamlit": {"ui", "cli"}, "plotly": {"plots", "ui"}, "click": {"cli"}}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, path
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_folder_has_its_place():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(ORDER)


@pytest.mark.parametrize("folder", ORDER)
def test_a_folder_imports_only_from_those_before_it(folder):
    later = ORDER[ORDER.index(folder) + 1 :]
    for path in (PACKAGE / folder).rglob("*.py"):
        for top, *rest in imports(path):
            assert not (top == "mlqmc" and rest and rest[0] in later), (path, rest)
            assert folder in CONFINED.get(top, ORDER), (path, top)
            assert not (top == "mlqmc" and rest and rest[-1].startswith("_")), (path, rest)


def test_the_modules_beside_the_folders_import_none_of_them():
    for path in PACKAGE.glob("[!_]*.py"):
        assert not [parts for parts in imports(path) if parts[0] == "mlqmc" and parts[1] in ORDER]


def test_importing_the_package_loads_no_other_dependency():
    code = "import sys, mlqmc; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=APP_ROOT, text=True).split()
    heavy = {"streamlit", "plotly", "pandas", "click", "tqdm", "threadpoolctl", "dask", "openpyxl"}
    assert "numpy" in loaded
    assert not heavy & set(loaded)
