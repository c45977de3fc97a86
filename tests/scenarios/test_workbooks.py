"""Workbooks as spreadsheets and libraries write them."""

import datetime
import io

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table
from odf import text as odf_text

from mlqmc import Asian, InputError
from mlqmc.scenarios import read_sheet
from scenarios.files import BASE, lines, meanings, terms, workbook


def as_xlsx(cells, formats):
    def adjust(book):
        for name, number_format in formats.items():
            book.active.cell(2, lines(cells)[0].index(name) + 1).number_format = number_format

    return workbook(lines(cells), adjust)


def as_xls(cells, formats):
    book, data = xlwt.Workbook(), io.BytesIO()
    page = book.add_sheet("Trades")
    for column, (name, value) in enumerate(zip(*lines(cells), strict=True)):
        page.write(0, column, name)
        page.write(1, column, value, xlwt.easyxf(num_format_str=formats.get(name, "General")))
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize("save", [as_xlsx, as_xls])
@pytest.mark.parametrize(
    ("name", "value", "number_format", "expected"),
    [
        ("maturity", 6, '0"M"', {"maturity": 0.5}),
        ("maturity", 6, "0\\ \\M", {"maturity": 0.5}),
        ("maturity", 73, '#,##0" days"', {"maturity": 0.2}),
        ("maturity", 1.125, '0.00" yrs"', {"maturity": 1.125}),
        ("maturity", 6, '0" quarters"', "not a number of years"),
        ("maturity", 6, '[>=12]0"Y";0"M"', "not a number of years"),
        ("maturity", datetime.date(2027, 3, 4), "dd/mm/yyyy", {"maturity": 0.2}),
        ("rate (%)", 1.5, "0.0_%", {"rate": 0.015}),
        ("rate (%)", 1.5, '0.0"%"', {"rate": 0.015}),
        ("rate (%)", 0.12, "0.0%_);[Red](0.0%)", {"rate": 0.12}),
        ("rate", 25, '0" bp"', {"rate": 0.0025}),
        ("dividend", 0.24, '"$"0.00', "amount of money"),
        ("dividend", 0.04, "[$€-407] 0.00", "amount of money"),
        (
            "strike",
            95.125,
            '_("$"* #,##0.00_);_("$"* (#,##0.00);_("$"* "-"??_)',
            {"strike": 95.125},
        ),
        ("is_call", False, "General", {"kind": "put"}),
    ],
)
def test_a_cells_format_is_part_of_its_meaning(save, name, value, number_format, expected):
    cells = {name.split()[0]: None} | {name: value}
    (found,) = meanings(save(cells, {name: number_format}), as_of="2026-12-21")
    assert expected in found if isinstance(expected, str) else found == terms(**expected)


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter", "odf"])
def test_a_merged_cell_counts_in_each_of_its_rows(engine):
    rows = [BASE | {"kind": k, "strike": s} for k, s in [("put", 90), ("put", 95), ("call", 99)]]
    data = io.BytesIO()
    pd.DataFrame(rows).set_index(["kind", "strike"]).to_excel(data, engine=engine)
    assert meanings(data.getvalue()) == [terms(kind=r["kind"], strike=r["strike"]) for r in rows]


def test_an_old_workbook_has_merged_cells_too():
    book, data = xlwt.Workbook(), io.BytesIO()
    page = book.add_sheet("Trades")
    for number, row in enumerate(lines({}, {})):
        for column, value in enumerate(row):
            page.write(number, column, value)
    page.write(0, 6, "kind")
    page.write_merge(1, 2, 6, 6, "put")
    book.save(data)
    assert meanings(data.getvalue()) == [terms(kind="put")] * 2


def test_a_trade_that_is_merged_over_two_rows_is_one_trade():
    def adjust(book):
        for letter in "ABCDEF":
            book.active.merge_cells(f"{letter}2:{letter}3")

    assert meanings(workbook(lines({}), adjust)) == [terms()]


def test_a_header_of_merged_cells_on_two_rows_is_one_header():
    def adjust(book):
        for letter in "ABCDE":
            book.active.merge_cells(f"{letter}1:{letter}2")

    header, row = lines({"maturity": 6})
    data = workbook([header, [None] * 5 + ["(months)"], row], adjust)
    assert meanings(data) == [terms(maturity=0.5)]


def test_a_formula_that_was_never_calculated_is_refused():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        page = book.add_worksheet()
        for number, row in enumerate(lines(*[{"dividend": 0, "Notional": "=B2*5"}] * 4)):
            page.write_row(number, 0, row)
        page.write_formula("C2", "=B2*0.9")
        page.write_formula("G3", "=1/50")
        page.write_formula("C4", "=B4*0.9", value=90)
    strike, dividend, saved, plain = meanings(data.getvalue())
    assert "column strike: '=B2*0.9' is not a number, but a formula" in strike
    assert "column dividend: '=1/50'" in dividend
    assert (saved, plain) == (terms(strike=90), terms())


def test_the_sheet_with_trades_is_found_or_named():
    def adjust(book):
        for name, strike in (("Trades", 90), ("Old", 80)):
            page = book.create_sheet(name)
            for row in lines({"strike": strike}):
                page.append(row)

    data = workbook([["spot", "rate", "vol", "dividend"], [100, 0.04, 0.3, 0]], adjust)
    assert meanings(data) == [terms(strike=90)]
    assert "Only 'Trades' was read" in read_sheet(data).notes[0]
    assert meanings(data, sheet="old") == [terms(strike=80)]
    with pytest.raises(InputError, match="It has 'Sheet', 'Trades', 'Old'"):
        read_sheet(data, sheet="New")


def test_a_list_may_have_excels_line_breaks():
    cells = {"option": "asian", "fixings": "0.5_x000D_\n1", "past": "95;\r\n96"}
    assert meanings(workbook(lines(cells))) == [terms(Asian, fixings=(0.5, 1), past=(95, 96))]


def as_ods(cells):
    book, page, data = opendocument.OpenDocumentSpreadsheet(), table.Table(name="A"), io.BytesIO()
    for line in lines(cells):
        page.addElement(row := table.TableRow())
        for cell in line:
            shown, attributes = cell if isinstance(cell, tuple) else (cell, {"valuetype": "string"})
            row.addElement(element := table.TableCell(**attributes))
            if shown:
                element.addElement(odf_text.P(text=str(shown)))
        row.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    page.addElement(blank := table.TableRow(numberrowsrepeated=1_000_000))
    blank.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    book.spreadsheet.addElement(page)
    book.write(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "shown", "attributes", "expected"),
    [
        ("maturity", "6M", {"valuetype": "float", "value": 6}, {"maturity": 0.5}),
        (
            "maturity",
            "04.03.27",
            {"valuetype": "date", "datevalue": "2027-03-04"},
            {"maturity": 0.2},
        ),
        ("strike", "1.250,13", {"valuetype": "float", "value": 1250.125}, {"strike": 1250.125}),
        ("rate (%)", "12,0 %", {"valuetype": "percentage", "value": 0.12}, {"rate": 0.12}),
        ("dividend", "$0.04", {"valuetype": "currency", "value": 0.04}, "amount of money"),
        ("dividend", "", {"formula": "of:=1/50"}, "formula with no saved result"),
    ],
)
def test_an_open_document_keeps_its_values_and_formats(name, shown, attributes, expected):
    cells = {name.split()[0]: None} | {name: (shown, attributes)}
    (found,) = meanings(as_ods(cells), as_of="2026-12-21")
    assert expected in found if isinstance(expected, str) else found == terms(**expected)
