import datetime
import io
import zipfile

import pytest

from mlqmc import Asian, Basket, Heston, InputError
from mlqmc.scenarios.reading import read_sheet
from scenarios.files import CLEAN, CONTRACTS, meanings, workbook

SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)
OTHER_NAMES = "Name, OPTION ,Type,S₀,K,Interest rate,σ,T (years),Fixings,Barrier,Barrier_type"
SPELLINGS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "cp1252": CLEAN.encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n"),
    "decimal commas": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1250,5;1300", "1.250,5;1.300"),
    "thousands spaces": SEMICOLONS.replace("1250,5;1300", "1\u202f250,5;1\xa0300"),
    "thousands commas": CLEAN.replace("1250.5,1300", '"$1,250.50","1,300"'),
    "percent": CLEAN.replace("0.035,0.27", "3.5%,27 %").replace("0.07", "7%"),
    "percent heading": CLEAN.replace("vol", "Vol (%)").replace("0.27", "27").replace("0.3", "30"),
    "other names": f"{OTHER_NAMES}\n{BODY}",
    "title": f"Book, by spot; strike\n\n{HEADER}\n,,,\n{BODY}\n  \n",
    "sep line": f"sep=;\n{SEMICOLONS}",
    "padded": CLEAN.replace(",", ", ").replace("1300", '"1,300"'),
    "trailing separator": f"{HEADER}\n" + BODY.replace("\n", ",\n"),
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "words": CLEAN.replace("down-out", "Down and Out")
    .replace("put", " P ")
    .replace(",6,", ",6.0,"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_file_as_people_save_it_means_what_the_clean_one_does(name):
    assert meanings(SPELLINGS[name]) == CONTRACTS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Größe für Señor", "cp1252"), ("Опцион на медь", "cp1251"), ("銅のオプション", "cp932")],
)
def test_a_code_page_is_found_and_named(name, encoding):
    sheet = read_sheet(CLEAN.replace("Zürich", name).encode(encoding))
    assert sheet.rows[0].cells[0] == name
    assert encoding in sheet.notes[0]


def test_a_stated_encoding_wins_and_a_stray_byte_spoils_nothing():
    assert read_sheet(CLEAN.encode("cp850"), "cp850").rows[0].cells[0] == "Zürich"
    mixed = CLEAN.replace("Zürich", "Größe").encode().replace(b"Floor", b"Caf\xe9")
    assert [row.cells[0] for row in read_sheet(mixed).rows] == ["Größe", "Café"]


def one_row(**cells):
    """With no decimal mark in it, other than those given."""
    terms = {"option": "asian", "spot": 100, "strike": 100, "rate": "4%", "vol": "30%"}
    row = terms | {"maturity": 1, "fixings": 4} | cells
    return meanings("\t".join(row) + "\n" + "\t".join(map(str, row.values())))[0]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"vol": "30"}, "30% or 3000%"),
        ({"vol": "5"}, "5% or 500%"),
        ({"rate": "1.5"}, "1.5% or 150%"),
        ({"dividend (%)": "0.02"}, "0.02% or 2%"),
        ({"strike": "1,250"}, "1250 or 1.2500"),
        ({"strike": "1.250"}, "1250 or 1.2500"),
        ({"strike": "1,250", "rate": "0.04", "vol": "0,3"}, "ambiguous"),
        ({"strike": "95%"}, "percentage"),
        ({"strike": "10²"}, "not a number"),
        ({"strike": "1,25,0"}, "not a number"),
        ({"spot": "NaN"}, "not a number"),
        ({"spot": "1e999"}, "must be a number from"),
        ({"spot": ""}, "empty"),
        ({"maturity": "2027-02-01"}, "no valuation date"),
        ({"fixings": "0,5"}, "one number or two"),
        ({"fixings": "2.0", "maturity": 5}, "count"),
        ({"fixings": "often"}, "not a count"),
        ({"past": "9,250", "spot": "9250.5"}, "thousands"),
        ({"sigma": "20%"}, "differ"),
        ({"barrier": "90"}, "does not apply"),
        ({"option": "american"}, "must be one of"),
    ],
)
def test_doubt_is_reported_with_its_row_column_and_cause(cells, cause):
    message = one_row(**cells)
    assert message.startswith(f"row 2, column {next(iter(cells))}: ")
    assert cause in message


def test_other_numbers_show_what_a_comma_is():
    assert one_row(strike="1,250", rate="0.04")[0].strike == 1250
    assert one_row(strike="1,250", rate="0,04")[0].strike == 1.25


@pytest.mark.parametrize(
    ("fixings", "past", "rate"),
    [("0.5,1", "92.5,104", "0.04"), ("0,5; 1", "92,5 104", "0,04"), ("[0.5, 1]", "92.5|104", "4%")],
)
def test_a_cell_holds_a_list(fixings, past, rate):
    expected = Asian(strike=100, maturity=1, fixings=(0.5, 1), past=(92.5, 104))
    assert one_row(fixings=fixings, past=past, rate=rate)[0] == expected


@pytest.mark.parametrize("matrix", ["1,0.5;0.5,1", "1 0,5; 0,5 1", "[[1, 0.5], [0.5, 1]]"])
def test_a_cell_holds_a_matrix(matrix):
    cells = {"model": "Basket", "spot": "", "vol": "n/a", "rate": "0.04", "correlation": matrix}
    assert one_row(**cells, spots="90; 110", vols="30%; 0.2")[1] == Basket(
        spots=(90, 110), vols=(0.3, 0.2), rate=0.04, correlation=((1, 0.5), (0.5, 1))
    )


def test_theta_and_rho_are_read_only_beside_hestons_other_fields():
    fields = {"v0": 0.04, "kappa": 2, "theta": 0.09, "xi": 0.5, "rho": -0.7}
    assert one_row(model="heston", vol="", **fields)[1] == Heston(spot=100, rate=0.04, **fields)
    assert one_row(theta=-3.2, rho=41) == one_row()


def test_columns_that_only_describe_a_field_pass_through():
    assert one_row(expiry="2027-12-21", type="European", side="buy") == one_row()


def test_an_unquoted_separator_does_not_shift_the_cells():
    bad, good = meanings(CLEAN.replace("1250.5", "1,250.5"))
    assert bad.startswith("row 2: it has 12 cells and the header has 11")
    assert good == CONTRACTS[1]


def test_a_misspelt_heading_is_pointed_out():
    for message in meanings(CLEAN.replace("fixings", "fixngs")):
        assert "--map fixngs=fixings" in message


def test_a_workbook_keeps_its_numbers_and_formats():
    first = ["Zürich", "asian", "put", 1250.5, 1300, 0.035, 0.27, 0.5, 6]
    second = ["Floor", "barrier", "call", 100, 100, "7%", 0.3, 1.125, 2, 95, "down-out"]
    changes = [(3, 1.125), (6, 2.5), (4, "1,300"), (7, datetime.date(2027, 3, 1)), (8, "=2*3")]
    odd = [[*first[:index], value, *first[index + 1 :]] for index, value in changes]

    def adjust(book):
        book.active["G4"].number_format = book.active["G7"].number_format = "0%"
        book.create_sheet("Notes", 0).append(["Nothing here"])

    found = meanings(workbook([["Book"], [], HEADER.split(","), first, second, *odd], adjust))
    assert found[:2] == CONTRACTS
    assert (found[2][1].spot, found[3][1].vol) == (1.125, 2.5)
    assert "row 8, column strike: '1,300' is ambiguous" in found[4]
    assert "'2027-03-01' is a date" in found[5]
    assert "'=2*3' is not a number" in found[6]


def packed(piece, times):
    data = io.BytesIO()
    with (
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/worksheets/sheet1.xml", "w") as part,
    ):
        for _ in range(times):
            part.write(piece)
    return data.getvalue()


REFUSED = {
    "is empty": lambda: b"\n",
    "no header": lambda: bytes(range(256)),
    "no column for maturity": lambda: CLEAN.replace("maturity", "when").encode(),
    "unit that is not understood": lambda: CLEAN.replace("maturity", "T (fortnights)").encode(),
    "row 2 may have a quote": lambda: CLEAN.replace("Zürich", '"Zürich').encode(),
    "cut short": lambda: CLEAN.encode("utf-16")[:-1],
    "damaged": lambda: workbook([["a"]])[:-30],
    "has a password": lambda: b"\xd0\xcf\x11\xe0\xa1\xb1",
    "limit of 20 MB": lambda: bytes(20 * 2**20 + 1),
    "limit of 100,000 rows": lambda: f"{HEADER}\n".encode() + b"a\n" * 100_001,
    "100,000 rows": lambda: packed((b"<row>" + b"<c><v>1</v></c>" * 5 + b"</row>") * 50_001, 2),
    "10,000,000 cells": lambda: (HEADER + "," * 10_000 + "\na" * 1000).encode(),
    "100 MB when unpacked": lambda: packed(bytes(2**20), 101),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_an_unusable_file_is_refused_with_the_cause(cause):
    with pytest.raises(InputError, match=cause):
        read_sheet(REFUSED[cause]())
