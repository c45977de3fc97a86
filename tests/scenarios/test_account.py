import pytest

from mlqmc.scenarios import read_sheet
from mlqmc.scenarios.account import account_of
from mlqmc.scenarios.template import template


@pytest.mark.parametrize(
    ("heading", "words", "barrier", "is_default"),
    [
        ("Product", "European", "", False),
        ("Product", "Up-and-out call", "130", False),
        ("Call/Put", "Put", "", True),
    ],
)
def test_an_option_is_a_default_only_if_the_row_names_none(heading, words, barrier, is_default):
    text = f"{heading},barrier,spot,strike,rate,vol,maturity\n{words},{barrier},100,100,4%,30%,1"
    defaults = account_of(read_sheet(text.encode())).defaults
    assert any(default.startswith("option") for default in defaults) == is_default


def test_the_templates_empty_columns_are_not_listed_as_unread():
    assert account_of(read_sheet(template())).unread == ["name"]
