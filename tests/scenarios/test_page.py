import pytest
from streamlit.testing.v1 import AppTest

from mlqmc import price
from mlqmc.app_files import APP_ROOT
from mlqmc.engine.result import with_error
from scenarios.files import CLEAN, CONTRACTS
from ui.visitor import charts, run, words

PRICE = "Price (99% interval)"


@pytest.fixture
def page(monkeypatch):
    monkeypatch.delenv("MLQMC_MAX_WORK", raising=False)
    app = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=120)
    return run(app.switch_page("pages/scenarios.py"), tol=0.01, seed=2)


def upload(page, text):
    page.file_uploader[0].set_value(("book.csv", text.encode(), "text/csv"))
    return run(page)


def test_an_upload_replaces_the_template_and_its_markup_stays_text(page):
    assert page.dataframe[-1].value[PRICE].str.contains("±").sum() == 7
    upload(page, CLEAN.replace("Zürich", "<b>x</b>").replace("down-out", "**bold**"))
    shown, quote = page.dataframe[-1].value, price(*CONTRACTS[0], tol=0.01, seed=2)
    assert list(shown[PRICE]) == [with_error(quote.value, quote.error), ""]
    assert charts(page)["The price of each row"][0]["y"] == ["2 · &lt;b&gt;x&lt;/b&gt;"]
    assert page.warning[0].value.startswith("` row 3, column style")
    assert "<b>" not in words(page)


def test_a_refused_file_shows_its_cause_and_no_prices(page):
    upload(page, "a,b\n1,2")
    assert "no header" in page.error[0].value
    assert not charts(page)


def test_the_work_limit_covers_the_whole_sheet(page, monkeypatch):
    monkeypatch.setenv("MLQMC_MAX_WORK", "1000")
    assert "use mlqmc batch" in run(page).dataframe[-1].value["Message"].iloc[-1]
