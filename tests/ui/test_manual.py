"""The examples in the README and in the app's manual run."""


import pytest
from streamlit.testing.v1 import AppTest

from mlqmc.app_files import APP_ROOT
from mlqmc.ui import shell
from test_docs import examples


def test_the_readme_prints_a_price_beside_its_reference(capsys):
    exec(examples("README.md")[0], {})
    estimate, reference = (line.split()[0] for line in capsys.readouterr().out.splitlines()[:2])
    assert float(estimate) == pytest.approx(float(reference), abs=0.02)


def test_the_notebook_example_makes_a_figure():
    names = {}
    exec(examples("docs/app.md")[0], names)
    assert names["figure"].data[0].name == "Sobol + Regression"


def test_the_example_page_draws_its_chart(tmp_path, monkeypatch):
    (tmp_path / "pages").mkdir()
    (tmp_path / "pages" / "one.py").write_text(examples("docs/app.md")[-1], "utf-8")
    monkeypatch.setattr(shell, "APP_ROOT", tmp_path)
    monkeypatch.setattr(shell, "PAGES", (shell.Page("one", "One"),))
    app = AppTest.from_string((APP_ROOT / "app.py").read_text(), default_timeout=60).run()
    assert not app.exception
    assert (app.title[0].value, len(app.get("plotly_chart"))) == ("One method", 1)
