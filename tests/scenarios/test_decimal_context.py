import decimal

import pytest

from mlqmc.scenarios import read_sheet
from scenarios.files import meanings, text, workbook

ROWS = [["option", "spot", "strike", "rate", "vol", "T"], ["european", 100, 100, 0.04321, 0.3, 1]]


def in_percent(book):
    book.active["D2"].number_format = "0.0%"


@pytest.mark.parametrize(
    "data",
    [
        text({"rate": "4.321%", "vol": "30.45%", "dividend": "0.123"}),
        text({"rate": "432.1bp", "dividend (%)": "1.234", "maturity": 12.5}),
        text({"strike": None, "strike (% of spot)": "97.25", "Other": "0.0123"}),
        text({"vol": "30.45"}),
        workbook(ROWS, in_percent),
    ],
    ids=range(5),
)
def test_a_file_is_read_alike_whatever_the_hosts_decimal_context(data):
    def read():
        return list(map(repr, meanings(data))), str(read_sheet(as_bytes))

    as_bytes = data if isinstance(data, bytes) else data.encode()
    usual, traps = read(), list(decimal.getcontext().traps)
    with decimal.localcontext(prec=1, rounding=decimal.ROUND_UP, traps=traps):
        assert read() == usual
