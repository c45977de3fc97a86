"""Titles, totals, units and further tables."""

import pytest
from openpyxl.comments import Comment

from mlqmc import Asian
from mlqmc.scenarios import price_sheet, read_sheet
from scenarios.files import BASE, lines, meanings, terms, text, workbook


@pytest.mark.parametrize(
    "above",
    [
        [["Dividend", "3%"]],
        [["Book"], ["", "Dividend yield:", "", "3%"], []],
        [["Dividend yield: 3%"]],
        [["Desk 4; dividend yield 3%"]],
        [["Dividend", "Source"], ["3%", "broker"], []],
    ],
    ids=str,
)
def test_a_term_above_the_header_is_applied(above):
    assert meanings(text({}, above=above)) == [terms(dividend=0.03)]


def test_market_data_above_the_table_is_no_header():
    above = [["Spot", "Rate", "Vol"], [100, "4%", "30%"], []]
    row = dict.fromkeys(("spot", "rate", "vol"))
    assert meanings(text(row, row | {"strike": 90}, above=above)) == [terms(), terms(strike=90)]


def test_a_rows_own_value_comes_before_that_above_the_header():
    data = text({"dividend": "1%"}, {"dividend": ""}, above=[["Dividend", "3%"]])
    assert meanings(data) == [terms(dividend=0.01), terms(dividend=0.03)]


@pytest.mark.parametrize(
    "line",
    [
        "Put options",
        "All options are American",
        "We assume a 3% dividend throughout",
        "Maturities are in months",
        "All knock out at 120",
        "Strikes are in % of spot",
    ],
)
@pytest.mark.parametrize("place", ["above", "below"])
def test_a_title_or_a_note_that_speaks_of_a_term_refuses_the_rows(line, place):
    data, number = text({}, **{place: [[line]]}), 1 if place == "above" else 3
    assert f"--ignore 'note in row {number}'" in meanings(data)[0]
    assert meanings(data, columns={f"note in row {number}": None})[0] == terms()


@pytest.mark.parametrize(
    "title",
    [
        ["Asian options book, North American desk"],
        ["Barrier options", "2026-12-21"],
        ["Dividends 2026"],
        ["Valuation date", "2026-12-21"],
        ["Rate", "5%"],
        ["Dividend", "0%"],
        ["Exercise: European"],
        ["Day count: ACT/360"],
        ["Calls and puts, Q4 2026"],
    ],
    ids=str,
)
def test_any_other_title_leaves_the_prices_and_the_columns(title):
    data = text({}, above=[title])
    assert meanings(data) == [terms()]
    assert [column.heading for column in read_sheet(data.encode()).columns] == list(BASE)


def test_a_further_table_is_read_under_its_own_header():
    second = [
        ["Second book"],
        ["strike", "spot", "T", "sigma", "rate", "option", "fixings", "kind"],
    ]
    data = text({}, below=[[], *second, [90, 110, 2, "20%", "4%", "asian", 4, "put"]])
    expected = terms(Asian, strike=90, spot=110, maturity=2, vol=0.2, fixings=4, kind="put")
    assert meanings(data) == [terms(), expected]
    assert "row 5" in read_sheet(data.encode()).notes[0]


def test_a_title_speaks_for_the_table_below_it_alone():
    call, put = meanings(text({}, below=[["Puts"], *lines({})]))
    assert call == terms()
    assert "'Puts' looks like a term" in put


@pytest.mark.parametrize(
    "last",
    [
        ["Total", "", "", "", "", "", 5, ""],
        ["", 100, 100, "4%", "30%", 1, 5, "Grand total"],
        ["Summe:", "", "", "", "", "", "=SUM(G2:G2)", ""],
        ["", "", "", "", "", "", 5, ""],
        ["Exported by the risk system"],
    ],
    ids=str,
)
def test_a_row_of_totals_or_a_footnote_is_no_failure(last):
    priced = price_sheet(read_sheet(text({"Qty": 5, "Name": "A"}, below=[last]).encode()))
    assert [(o.skipped, o.failed) for o in priced.outcomes] == [(False, False), (True, False)]
    assert priced.totals[0].value == 5 * priced.outcomes[0].price


@pytest.mark.parametrize("line", [["Index desk"], ["-----", "---"], ["```"]], ids=str)
def test_a_subheading_or_a_rule_between_the_trades_is_no_failure(line):
    assert meanings(text({}, below=[line, lines({})[1]])) == [terms()] * 2


def test_a_trade_that_is_not_filled_in_is_a_failure():
    assert "strike is empty" in meanings(text({}, below=[["asian"], lines({})[1]]))[1]


def test_a_block_of_inputs_beside_the_table_is_applied():
    header, first, second = lines({}, {})
    rows = [[*header, None, "Inputs"], first, [*second, None, "Dividend yield", 0.03]]
    assert meanings(workbook(rows)) == [terms(dividend=0.03)] * 2
    assert meanings(text({"Varied": "dividend", "Value": 0.03})) == [terms()]


def test_a_sheets_name_counts_as_a_title():
    def named(row):
        return workbook(lines(row), lambda book: setattr(book.active, "title", "Puts"))

    assert "'Puts' looks like a term" in meanings(named({}))[0]
    assert meanings(named({"kind": "put"})) == [terms(kind="put")]


def test_a_dividend_on_another_sheet_refuses_a_table_that_has_none():
    def market(book):
        page = book.create_sheet("Market")
        page.append(["Ticker", "Dividend yield"])
        page.append(["XYZ", 0.03])

    data = workbook(lines({}), market)
    assert "'Market: Dividend yield 0.03' looks like a dividend" in meanings(data)[0]
    assert meanings(data, columns={"note in another sheet": None}) == [terms()]
    assert meanings(workbook(lines({"dividend": 0}), market)) == [terms()]


def test_comments_on_cells_are_said_to_be_unread():
    data = workbook(lines({}), lambda b: setattr(b.active["F1"], "comment", Comment("months", "")))
    (note,) = read_sheet(data).notes
    assert note.startswith("Comments on cells were not read")


def test_a_hidden_row_is_priced_and_named():
    data = workbook(lines({}, {}), lambda b: setattr(b.active.row_dimensions[3], "hidden", True))
    assert meanings(data) == [terms()] * 2
    assert read_sheet(data).notes == ("Hidden rows were read like any other: row 3.",)


def test_a_trade_named_total_is_a_trade():
    assert meanings(text({"Name": "Total"}, {"Name": "Net"})) == [terms()] * 2
    assert meanings(text({"option": None, "Name": "Total", "cp": "P"})) == [terms(kind="put")]


def test_a_row_of_units_applies_to_its_columns():
    header, row = lines({"rate": 0.25, "vol": 30, "maturity": 6})
    data = "\n".join(
        ",".join(map(str, r)) for r in (header, ["", "USD", "USD", "%", "%", "months"], row)
    )
    assert meanings(data) == [terms(rate=0.0025, maturity=0.5)]


def test_a_heading_may_stand_on_two_lines():
    wrapped = text({"rate": None, "Rate\r\n(%)": 4, "Note": "a\r\nb"})
    assert meanings(wrapped) == [terms()]
    stacked = text({"Amount": 0.24}, above=[["Trade", "", "", "", "", "", "Dividend"]])
    assert "column Dividend Amount" in meanings(stacked)[0]
