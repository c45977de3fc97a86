"""Scenario files for tests, and what they mean."""

import io

from openpyxl import Workbook

from mlqmc import Asian, Barrier, BlackScholes, InputError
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


def meanings(data):
    """Each row's option and model, or its message."""
    sheet = read_sheet(data.encode() if isinstance(data, str) else data)
    found = []
    for row in sheet.rows:
        try:
            found.append(contract(row, sheet.columns, sheet.decimal))
        except InputError as error:
            found.append(str(error))
    return found


def workbook(rows, adjust=lambda book: None):
    book, data = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    adjust(book)
    book.save(data)
    return data.getvalue()
