"""Users' cells come back as they went in, in a form that their spreadsheet or program reads."""

import datetime
import json
import signal
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook

from cases import MARKET
from mlqmc import Asian, Formula, InputError, price
from mlqmc.scenarios import price_sheet, quoting, read_sheet
from mlqmc.studies import sweep
from scenarios.files import BASE, lines, meanings, table, terms, text, workbook


def test_amounts_and_line_breaks_come_back_as_they_were(batch):
    cells = {"PnL": "-$500.00", "Fee": "-12,50 €", "Comment": "one\r\ntwo", "Link": "=A1"}
    status, out, _ = batch(text(cells))
    assert status == 0
    assert {name: table(out)[0][name] for name in cells} == cells | {"Link": "'=A1"}


def test_a_workbooks_cells_keep_their_values_and_formats(batch):
    day = datetime.datetime(2026, 3, 4)
    cells = {"vol": 0.3, "maturity": 6, "Traded": day, "Margin": 0.05, "Live": True, "Id": "007"}
    cells["Comment"] = "one_x000D_\ntwo"
    formats = {"E2": "0.0%", "F2": '0"M"', "G2": "dd/mm/yyyy", "H2": "0%"}

    def adjust(book):
        for place, number_format in formats.items():
            book.active[place].number_format = number_format

    assert batch(workbook(lines(cells), adjust), "--out", "out.xlsx")[0] == 0
    page = load_workbook("out.xlsx").active
    assert [cell.value for cell in page[2]][4:11] == [0.3, 6, day, 0.05, True, "007", "one\r\ntwo"]
    assert {place: page[place].number_format for place in formats} == formats
    assert meanings(Path("out.xlsx").read_bytes()) == [terms(maturity=0.5)]


def test_a_cell_too_long_for_a_workbook_reads_back_whole(batch):
    past = [90.123456 + k / 1024 for k in range(4000)]
    cells = {"option": "asian", "fixings": 2, "past": "; ".join(map(str, past))}
    assert len(cells["past"]) > 32_767
    assert batch(text(cells), "--out", "out.xlsx", "--tol", "0.1")[0] == 0
    assert meanings(Path("out.xlsx").read_bytes()) == [terms(Asian, fixings=2, past=past)]


def test_a_payoff_that_looks_like_a_spreadsheets_formula_reads_back(batch):
    payoff = "-min(100 - last(S),\r\n0)"
    out = batch(text({"option": "formula", "strike": None, "payoff": payoff}), "--tol", "1")[1]
    assert table(out)[0]["payoff"] == f"'{payoff}"
    assert meanings(out) == [(Formula(payoff.replace("\r", ""), maturity=1), MARKET)]


@pytest.mark.parametrize(
    ("separator", "rate", "mark"),
    [(";", "0,04", ","), (";", "0.04", "."), (";", "4%", ","), (",", "4%", ".")],
)
def test_excel_gets_the_inputs_separator_and_decimal_mark(batch, separator, rate, mark):
    data = "\n".join(separator.join(map(str, line)) for line in lines({"rate": rate}))
    plain = batch(data)[1]
    assert batch(data, "--excel", "--out", "out.csv")[0] == 0
    assert Path("out.csv").read_bytes().startswith(b"\xef\xbb\xbfoption")
    (row,) = table(Path("out.csv").read_bytes().decode("utf-8-sig"), separator)
    assert (row["rate"], row["price"]) == (rate, table(plain)[0]["price"].replace(".", mark))
    assert batch(Path("out.csv").read_bytes())[1] == plain


def test_a_term_from_above_the_header_is_in_the_output(batch):
    out = batch(text({}, above=[["Dividend", "3%"]]))[1]
    assert meanings(out) == [terms(dividend=0.03)]


def test_json_has_the_rows_the_total_and_the_reading(batch):
    data = text({"Qty": 2, "Id": "=1"}, {"vol": 30, "Qty": 1, "Id": "b"})
    status, out, _ = batch(data, "--json")
    found, quote = json.loads(out), price(*terms())
    good, bad = found["rows"]
    assert (status, good["price"], good["cells"]["Id"], bad["price"]) == (
        1,
        quote.value,
        "=1",
        None,
    )
    total = {"value": 2 * quote.value, "error": 2 * quote.error, "positions": 1, "left_out": 1}
    assert found["totals"] == [total | {"currency": ""}]
    assert found["reading"]["not_read"] == ["Id"]
    assert found["reading"]["defaults"]["kind call"] == 2
    assert batch(data, "--json", "--out", "out.json")[1] == ""
    assert json.loads(Path("out.json").read_bytes()) == found


def test_interrupted_json_is_whole_and_says_so(batch, monkeypatch):
    def interrupted(option, model, **goal):
        if option.strike == 90:
            signal.raise_signal(signal.SIGINT)
        return price(option, model, **goal)

    monkeypatch.setattr(quoting, "quote", interrupted)
    status, out, _ = batch(text({}, {"strike": 90}), "--json")
    assert (status, len(json.loads(out)["rows"]), json.loads(out)["complete"]) == (130, 1, False)


def test_flags_say_what_a_file_does_not(batch):
    data = text({"maturity": "04/03/2027", "Carry": "3%", "Cap": 5})
    flags = "--as-of 2026-12-21 --date-order dmy --map Carry=dividend --ignore Cap"
    status, out, err = batch(data, *flags.split())
    assert (status, batch(data)[0]) == (0, 1)
    assert float(table(out)[0]["price"]) == price(*terms(maturity=0.2, dividend=0.03)).value
    assert "dates: Actual/365 from 2026-12-21, day first" in err


def test_a_path_is_read(tmp_path):
    (path := tmp_path / "book.csv").write_text(text({}))
    assert read_sheet(path) == read_sheet(str(path)) == read_sheet(path.read_bytes())
    for bad, cause in ((tmp_path / "none.csv", "cannot read"), (text({}), "encode"), (5, "path")):
        with pytest.raises(InputError, match=cause):
            read_sheet(bad)


def test_a_frame_is_read_with_its_types():
    rows = [
        BASE | {"spot": 100.125, "maturity": pd.Timedelta(days=73), "fixings": None},
        BASE | {"maturity": pd.Timestamp("2027-12-21"), "option": "asian", "fixings": [0.125, 1]},
    ]
    frame = pd.DataFrame(rows, index=pd.Index(["put", "call"], name="kind"))
    frame["vol"] = pd.Series(0.3, frame.index, "float32")
    assert meanings(frame, as_of="2026-12-21") == [
        terms(spot=100.125, maturity=0.2, kind="put"),
        terms(Asian, fixings=(0.125, 1)),
    ]


def test_a_priced_sheet_gives_a_frame_that_lines_up_with_its_input():
    frame = pd.DataFrame([BASE | {"strike": 90}, BASE | {"vol": 30}], index=[7, 3])
    priced = price_sheet(read_sheet(frame)).to_frame()
    assert list(priced) == [*BASE, "price", "error", "converged", "message", "method"]
    assert priced["strike"].equals(frame["strike"])
    assert priced.loc[7, "price"] == price(*terms(strike=90)).value
    assert (priced["price"].isna().tolist(), priced["converged"].tolist()) == (
        [False, True],
        [True, False],
    )
    assert price_sheet(read_sheet(priced)).to_frame().equals(priced)
    assert price_sheet(read_sheet(text({}).encode())).to_frame()["spot"].tolist() == [100]


def test_a_sheet_is_priced_by_the_method_that_is_asked_for():
    sheet = read_sheet(text({}).encode())
    assert price_sheet(sheet, method="reference").to_frame()["method"].tolist() == ["reference"]
    with pytest.raises(InputError, match="method must be one of"):
        price_sheet(sheet, method="tree")


def test_a_sweep_gives_a_frame():
    swept = sweep(*terms(), spot=[90, 110], vol=[0.1, 0.2, 0.3])
    frame = swept.to_frame().set_index(["spot", "vol"])
    assert frame.loc[(110, 0.1)].to_dict() == {
        "price": swept.values[1, 0],
        "error": swept.errors[1, 0],
    }
    assert len(frame) == 6
