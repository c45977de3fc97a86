"""The examples in the docs and the docstrings run, and the docs' links lead somewhere."""

import doctest
import re
import sys
import types

import pytest

import mlqmc
from mlqmc.app_files import APP_ROOT
from mlqmc.transforms import CONSTRUCTIONS

PAGES = [APP_ROOT / "README.md", *sorted((APP_ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"```python\n(.*?)```", (APP_ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, id=f"{page}-{number}")
        for page in ("extending", "pricing")
        for number, code in enumerate(examples(f"docs/{page}.md"))
    ],
)
def test_an_example_runs(code, monkeypatch):
    # One example registers a construction, which must not outlive it.
    monkeypatch.setitem(CONSTRUCTIONS, "backward", None)
    module = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, "example", module)
    exec(code, vars(module))
    assert any(isinstance(value, mlqmc.Estimate) for value in vars(module).values())


@pytest.mark.parametrize(
    "name", [name for name in mlqmc.__all__ if ">>>" in getattr(mlqmc, name).__doc__]
)
def test_a_docstring_example_holds(name):
    public = getattr(mlqmc, name)
    test = doctest.DocTestParser().get_doctest(public.__doc__, {name: public}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert failed == 0 < tried


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", prose):
        assert (page.parent / target).exists(), target
