"""Scenario files for tests, and what they mean."""

import csv
import io
from dataclasses import replace

from openpyxl import Workbook

from cases import MARKET
from mlqmc import Asian, Barrier, BlackScholes, European, InputError
from mlqmc.scenarios.contracts import contract
from mlqmc.scenarios.reading import read_sheet

CLEAN = """\
name,option,kind,spot,strike,rate,vol,maturity,fixings,barrier,style
Zürich,asian,put,1250.5,1300,0.035,0.27,0.5,6,,
Floor,barrier,call,100,100,0.07,0.3,1.125,2,95,down-out
"""
CONTRACTS = [
    (
        Asian(strike=1300, maturity=0.5, kind="put", fixings=6),
        BlackScholes(spot=1250.5, rate=0.035, vol=0.27),
    ),
    (
        Barrier(strike=100, maturity=1.125, fixings=2, barrier=95, style="down-out"),
        BlackScholes(spot=100, rate=0.07, vol=0.3),
    ),
]


def meanings(data, **choices):
    """Each row's option and model, or its message."""
    sheet = read_sheet(data.encode() if isinstance(data, str) else data, **choices)
    found = []
    for row in (row for row in sheet.rows if not row.holds):
        try:
            found.append(contract(row, sheet))
        except InputError as error:
            found.append(str(error))
    return found


BASE = {"option": "european", "spot": 100, "strike": 100, "rate": "4%", "vol": "30%", "maturity": 1}


def terms(cls=European, **changes):
    """The base row's contract, with other values for some fields."""
    market = {name: changes.pop(name) for name in list(changes) if hasattr(MARKET, name)}
    return cls(**{"strike": 100, "maturity": 1} | changes), replace(MARKET, **market)


def lines(*rows):
    """Rows of the base contract, with other cells. None drops a column."""
    rows = [{name: c for name, c in (BASE | row).items() if c is not None} for row in rows]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def text(*rows, above=(), below=()):
    data = io.StringIO()
    csv.writer(data).writerows([*above, *lines(*rows), *below])
    return data.getvalue()


def meaning(cells, **choices):
    return meanings(text(cells), **choices)[0]


def table(output, separator=","):
    return list(csv.DictReader(io.StringIO(output, newline=""), delimiter=separator))


def workbook(rows, adjust=lambda book: None):
    book, data = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    adjust(book)
    book.save(data)
    return data.getvalue()
