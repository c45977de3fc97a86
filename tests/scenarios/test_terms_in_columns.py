"""A term is applied or refused, and what is no term passes through."""

import shlex

import pytest

from cases import MARKET
from mlqmc import (
    Asian,
    AverageStrike,
    Barrier,
    Digital,
    DigitalAsian,
    FixedLookback,
    InputError,
)
from mlqmc.scenarios import price_sheet, read_sheet
from scenarios.files import meaning, meanings, terms, text

PUT, YIELD = terms(kind="put"), terms(dividend=0.03)
ASIAN, NO_OPTION = {"option": "asian"}, {"option": None}
UP_OUT = {"option": "barrier", "barrier": 120, "style": "up-out"}
KNOCK_OUT = terms(Barrier, barrier=120, style="up-out")


def name(value):
    return " ".join(f"{k}={v}" for k, v in value.items()) if isinstance(value, dict) else ""


@pytest.mark.parametrize(
    ("cells", "price"),
    [
        ({}, 13.7533),
        ({"C/P Flag": "P"}, 9.8322),
        ({"Div Rate": "3%"}, 12.0027),
        (ASIAN | {"Observations": 4}, 9.2494),
        (ASIAN | {"Fixing Frequency": "Quarterly"}, 9.2494),
        ({"rate": None, "rd": "4%", "rf": "2%", "vol": "10%"}, 4.9176),
        ({"maturity": 6, "Tenor Unit": "Months"}, 9.3904),
    ],
    ids=name,
)
def test_the_price_is_that_of_the_contract_meant(cells, price):
    (outcome,) = price_sheet(read_sheet(text(cells).encode()), tol=2e-4).outcomes
    assert outcome.price == pytest.approx(price, abs=3e-4)


APPLIED = [
    *(
        ({heading: word}, PUT)
        for heading in (
            "C/P Flag",
            "cp_flag",
            "Right",
            "Typ",
            "Type",
            "PutCall",
            "Tipo",
            "OptionType",
        )
        for word in ("P", "Put")
    ),
    *(({"Type": word}, PUT) for word in ("Put Option", "Verkaufsoption", "European put", "看跌")),
    ({"is_call": "FALSE"}, PUT),
    ({"IsCall": "0"}, PUT),
    ({"is_put": "Y"}, PUT),
    ({"Call?": "TRUE"}, terms()),
    ({"cp_flag": "-1"}, PUT),
    ({"option": "Put"}, PUT),
    *(
        ({heading: "3%"}, YIELD)
        for heading in ("Yield", "Foreign Rate", "divYield", "Dividendenrendite", "股息率", "r_for")
    ),
    ({"Div Yield (% p.a.)": 3}, YIELD),
    ({"dividend": "300bp"}, YIELD),
    ({"dividend": "-"}, terms()),
    ({"rate": None, "Rate (p.a.)": "4%"}, terms()),
    ({"rate": None, "Rate (bp)": 400}, terms()),
    ({"rate": None, "rf": "4%"}, terms()),
    ({"rate": None, "Domestic Rate": "4%", "rf": "3%"}, YIELD),
    ({"rate": "4% p.a."}, terms()),
    ({"vol": None, "IV": "30%"}, terms()),
    ({"vol": None, "Implied Vol. (ann. %)": 30}, terms()),
    ({"vol": None, "Volatilität": "30 %"}, terms()),
    ({"spot": "USD 100", "strike": "$100"}, terms()),
    ({"spot": None, "Underlying": 100}, terms()),
    (NO_OPTION | {"Type": "Call"}, terms()),
    (NO_OPTION | {"Product": "Vanilla"}, terms()),
    (NO_OPTION | {"Product": "Equity Option", "Type": "Put"}, PUT),
    (NO_OPTION | {"Style": "European", "Type": "Put"}, PUT),
    (NO_OPTION | {"Product": "Asian Call"}, terms(Asian)),
    (
        NO_OPTION | {"Product": "Asian", "Type": "Put", "Style": "European"},
        terms(Asian, kind="put"),
    ),
    (NO_OPTION | {"Type": "European", "Product": "Asian"}, terms(Asian)),
    (NO_OPTION | {"Product": "Geometric Asian put"}, terms(Asian, kind="put", average="geometric")),
    (NO_OPTION | {"Product": "Binary put"}, terms(Digital, kind="put")),
    (NO_OPTION | {"Product": "Asian digital"}, terms(DigitalAsian)),
    (NO_OPTION | {"Product": "Lookback", "Strike Type": "Fixed"}, terms(FixedLookback)),
    (NO_OPTION | {"Product": "Up-and-Out Call", "Barrier": 120}, KNOCK_OUT),
    (NO_OPTION | {"Type": "C", "Barrier Type": "UO", "KO Level": 120}, KNOCK_OUT),
    (UP_OUT | {"style": "Knock-out", "Direction": "Up"}, KNOCK_OUT),
    (UP_OUT | {"Rebate Amount": 2}, terms(Barrier, barrier=120, style="up-out", rebate=2)),
    (UP_OUT | {"Monitoring": "Weekly"}, terms(Barrier, barrier=120, style="up-out", fixings=52)),
    (ASIAN | {"Avg Type": "Geometric"}, terms(Asian, average="geometric")),
    ({"Type": "Short Put"}, PUT),
    ({"OPTION_TYP": "PE"}, PUT),
    ({"EQY_DVD_YLD_IND": "3%"}, YIELD),
    ({"Rentabilidad por dividendo": "3%"}, YIELD),
    *(
        ({"spot": None, heading: 100}, terms())
        for heading in ("OPT_UNDL_PX", "Kurs Basiswert", "Cours du sous-jacent", "Current Price")
    ),
    *(
        ({"vol": None, heading: "30%"}, terms())
        for heading in ("Impl. Vola", "Volatilité implicite (%)", "mark_iv", "Std Dev")
    ),
    ({"strike": None, "STRIKE_PR": 100, "rate": None, "OPT_FINANCE_RT": "4%"}, terms()),
    ({"rate": None, "Pair": "EUR/USD", "EUR Rate": "3%", "USD Rate": "4%"}, YIELD),
    ({"spot": None, "Last": 13.2, "Futures Price": 100}, terms(dividend=0.04)),
    ({"spot": None, "Forward": 100}, terms(dividend=0.04)),
    *(
        ({"spot": 6000, "strike": None, heading: level}, terms(spot=6000, strike=5700))
        for heading in ("Strike (% of spot)", "Strike %", "Strike as % of Spot")
        for level in (95, "95%")
    ),
    (UP_OUT | {"barrier": None, "Barrier %": 120}, KNOCK_OUT),
    ({"option": "Floating strike Asian", "strike": None}, (AverageStrike(maturity=1), MARKET)),
]


@pytest.mark.parametrize(("cells", "expected"), APPLIED, ids=name)
def test_a_term_is_applied(cells, expected):
    assert meaning(cells) == expected


# The column at fault comes last.
REFUSED = [
    {"Exercise Style": "American"},
    {"Exercise": "A"},
    {"Style": "Bermudan"},
    {"Ausübung": "amerikanisch"},
    {"is_american": "TRUE"},
    {"is_european": "FALSE"},
    {"Early exercise allowed": "Yes"},
    {"Anything": "American"},
    {"Type": "American Put"},
    {"Instrument": "AAPL American put"},
    {"KO Level": 120},
    {"Knock-out at": 120},
    {"Trigger": "120%"},
    {"Barier": 120},
    {"Product": "Asian"},
    {"Product": "Autocallable note"},
    {"Type": "Straddle"},
    {"Avg Type": "Geometric"},
    {"Rebate": 2},
    {"Cap": 130},
    {"Participation": "80%"},
    {"Quanto": "Y"},
    {"Upper Strike": 120},
    {"Compounding": "Annual"},
    {"Pricing Model": "Heston"},
    {"Borrow Cost": "1%"},
    {"Annual Dividend": 0.24},
    {"Dividend $": 0.24},
    {"Dividend (USD)": 0.24},
    {"Dividend": "$0.24"},
    {"Dividend": "0.24 EUR"},
    {"Divident": "3%"},
    {"Osinkotuotto": "3%"},
    {"xyz": "3%"},
    {"Rodzaj": "Put"},
    {"Rodzaj": "P"},
    {"phi": -1},
    {"Tipo": "Venta"},
    {"Description": "1Y ATM put"},
    {"Ticker": "AAPL  270115P00100000"},
    {"kind": "call", "Right": "P"},
    {"Right": "Call", "Type": "Put"},
    {"kind": "Put spread"},
    {"cp_flag": 0.5, "is_call": "maybe"} | {"kind": "x"},
    {"dividend": "1%", "Foreign Rate": "3%"},
    {"rate": None, "vol": None, "Rate %": 4, "Vol (%)": 30, "Div Yield": 0.4},
    {"rate": None, "Rate %": 4, "dividend": 0.12},
    {"Div Yield": 0.4},
    {"Yield": 0.12},
    {"maturity": 6, "Jednostka": "months"},
    {"spot": "$100", "strike": "€100"},
    NO_OPTION | {"Type": "Call", "Product": "Snowball"},
    NO_OPTION | {"Type": "Call", "Observations": 4},
    NO_OPTION | {"Type": "Call", "Name": "Asian call on copper"},
    NO_OPTION | {"Type": "Call", "Barrier": 120},
    ASIAN | {"Averaging Start": "2026-06-01"},
    ASIAN | {"Averaging window": "3M"},
    ASIAN | {"Realised Avg": 95},
    ASIAN | {"Resets": 4},
    ASIAN | {"Harmonogram": "Monthly"},
    ASIAN | {"Strike Type": "Floating"},
    ASIAN | {"fixings": 12, "Observations": 4},
    ASIAN | {"fixings": 12, "Frequency": "Quarterly"},
    UP_OUT | {"Barrier Hit": "Yes"},
    UP_OUT | {"Lower Barrier": 80},
    UP_OUT | {"Barrier Observation": "European"},
    UP_OUT | {"barrier": None, "KI Level": 120},
    UP_OUT | {"style": "Knock-out"},
    {"option": "digital", "Payout": 10},
    {"option": "digital", "Cash": 10},
    {"A/E": "A"},
    {"EUR Rate": 0.021},
    {"Ausschüttung": 0.03},
    {"b": 0},
    {"Underlying Type": "Future"},
    {"spot": None, "Futures Price": 100, "Underlying Type": "Equity"},
    {"Symbol": "XYZ 100 Put"},
    {"Type Code": "P"},
    {"Strike Type": "% of spot"},
    {"Strike Basis": "Delta"},
    {"strike": None, "Strike %": 0.95},
    {"strike": None, "Strike %": 95, "Initial Level": 80},
    {"spot": None, "strike": None, "Spot (GBp)": 7250, "Strike (GBP)": 70},
    {"spot": None, "Last": 13.2},
    {"spot": None, "dividend": "1%", "Futures Price": 100},
    {"maturity": None, "Tenor": "1Y", "As of": "2026-12-21", "Trade Date": "2026-06-21"},
    ASIAN | {"spot": None, "Forward": 100},
    ASIAN | {"As of": "2026-12-21", "Start Date": "2026-06-21"},
    ASIAN | {"As of": "2026-12-21", "fixings": 3, "Start Date": "2027-09-21"},
    UP_OUT | {"strike": 90, "barrier": None, "Barrier %": 120},
    NO_OPTION | {"Type": "Call", "Product Code": "ASIAN_C"},
    {"option": "lookback", "strike": None, "Min to date": 80},
]


@pytest.mark.parametrize("cells", REFUSED, ids=name)
def test_a_term_that_is_not_applied_refuses_its_row(cells):
    message = meaning(cells)
    assert isinstance(message, str)
    assert list(cells)[-1].lower() in message.lower()


QUIET = [
    {"Trade ID": "P-1001", "Trader": "P", "Book": "Asian", "Region": "American", "Status": "P"},
    {"Ticker": "C", "Currency": "USD", "Trade Date": "03/04/2026", "Counterparty": "Barrier Bank"},
    {"Comment": "client wants a put, 3% dividend, American", "Notes": "knock-out?"},
    {"Observations": "vu avec le client", "Fixing Source": "WMR", "Desk": "Exotics"},
    {"Underlying": "American Express", "Instrument": "Digital Realty", "Name": "Put-call parity"},
    {"Rebate": 0, "Exercise": "European", "Style": "European", "Avg Type": "Arithmetic"},
    {"KO Level": "n/a", "Barrier Hit": "N", "Quanto": "No", "Cap": "-", "Yield": "0.00%"},
    {"Rebate": "n/a", "Div Amount": "$0.00", "is_american": "FALSE", "Compounding": "Continuous"},
    {"IV": "28%", "Hist Vol": "25%", "Rate (p.a.)": "4.1%", "Forward": 104.08, "Strike %": "100%"},
    {"Delta": 0.61, "Theta": -7, "Rho": 47, "Premium": 13, "Avg Price": 12.5, "Market Cap": 1e9},
    {"Margin": "5%", "P&L %": "3%", "Commission": "0.1%", "Weight": "2%", "Moneyness": "100%"},
    {
        "Type": "Equity",
        "Product": "Copper",
        "Side": "Sell",
        "Direction": "Up",
        "Day Count": "30/360",
    },
    {"Tenor": "2Y", "Expiry": "2027-12-21", "Days to Expiry": 365, "Days": 12, "Time": "10:30"},
    {"maturity (days)": 252, "Settlement": "Cash", "Value Date": "2026-12-23", "Notional": 1e6},
    {"Rodzaj": "Call", "Flag": "Y", "Expiry Cycle": "Monthly", "Fixing Frequency": "Daily"},
    {"kind": "call", "Strategy": "Put spread", "Structure": "Collar", "Grade": "P", "Q": 0},
    {"Spread": "0.5%", "Shift": "5%", "Level": 2, "Ex-Div Date": "2027-03-01", "Cash": "Y"},
    {"b": 0.04, "EUR Rate": 1.08, "Underlying Type": "Index", "Strike Type": "Absolute"},
    {"As of": "2026-12-21", "Trade Date": "2026-01-05", "Start Date": "2026-01-07"},
    {"Initial Spot": 95, "Futures Price": 104, "Book": "Put selling 2", "Rate Risk": 47},
    {"Quantity": "ten", "Pricing Model": "Black-Scholes", "Valuation Date": "yesterday"},
]


@pytest.mark.parametrize("cells", QUIET, ids=name)
def test_what_is_no_term_passes_through(cells):
    assert meaning(cells) == terms()


def test_harmless_columns_pass_through_beside_an_average():
    cells = {"Max Loss": 13, "Min Size": 100, "Reval Frequency": "Daily", "Fixing Time": "16:00"}
    dated = {"As of": "2026-12-21", "Start Date": "2026-12-23"}
    assert meaning(ASIAN | cells | dated) == terms(Asian)


@pytest.mark.parametrize("rate", [0.04, 0.1, 0.2])
def test_a_bare_rate_is_a_fraction_where_the_volatility_is_one(rate):
    data = text({"rate": rate, "vol": 0.3, "Dividend (%)": 2})
    assert meanings(data) == [terms(rate=rate, dividend=0.02)]
    assert ("was read as a fraction" in str(read_sheet(data.encode()))) == (rate >= 0.1)


def test_a_high_bare_rate_among_percentages_needs_its_unit():
    others = {"rate": None, "vol": None, "Vol (%)": 30, "Dividend (%)": 0}
    assert "ambiguous" in meaning(others | {"Rate": 0.1})
    assert meaning(others | {"Rate (decimal)": 0.1}) == terms(rate=0.1)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"vol": 30}, terms()),
        ({"strike": "95%"}, terms(strike=95)),
        ({"EUR Rate": "3%"}, YIELD),
        ({"spot": None, "Last": 40}, terms(spot=40)),
    ],
    ids=name,
)
def test_the_flag_that_a_message_offers_gives_the_contract(cells, expected):
    heading, field = shlex.split(meaning(cells).partition("--map ")[2])[0].split("=")
    assert meaning(cells, columns={heading: field}) == expected


def test_a_missing_spot_is_asked_for_and_may_be_headed_price():
    cells = {"spot": None, "Price": 100}
    with pytest.raises(InputError, match="no column for spot"):
        meaning(cells)
    assert meaning(cells, columns={"Price": "spot"}) == terms()


@pytest.mark.parametrize(
    ("cells", "note"),
    [({"spot": 6000}, "differ over 10 times"), ({"Notional": 1e6}, "map it to quantity")],
)
def test_an_unusual_reading_has_a_note(cells, note):
    assert note in read_sheet(text(cells).encode()).notes[0]


def test_a_doubt_refuses_only_the_rows_that_it_could_change():
    plain, capped = meanings(text({"Cap": ""}, {"Cap": 130}))
    assert plain == terms()
    assert capped.startswith("row 3, column Cap: '130' looks like a term")


def test_the_user_maps_a_doubtful_column_or_sets_it_aside():
    cells = {"Borrow Cost": "3%"}
    assert "--map 'Borrow Cost=dividend' or --ignore 'Borrow Cost'" in meaning(cells)
    assert meaning(cells, columns={"borrow_cost": "dividend"}) == YIELD
    assert meaning(cells, columns={"Borrow Cost": None}) == terms()
    assert meaning({"Yield": "3%"}, columns={"Yield": None}) == terms()


def test_a_header_in_any_language_can_be_mapped_with_its_units():
    data = "Laji;Hinta;Toteutus;Korko %;Heilunta;Aika\nput;100;100;4;0,3;6\n"
    with pytest.raises(InputError, match="no column for option, maturity, rate"):
        meanings(data)
    fields = ("kind", "spot", "strike", "rate", "vol", "maturity (months)")
    columns = dict(zip(data.split("\n")[0].split(";"), fields, strict=True))
    assert meanings(data, columns=columns) == [terms(kind="put", maturity=0.5)]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Carry": "dividend"}, "no column 'Carry'"),
        ({"vol": "wobble"}, "one of"),
        (["vol"], "mapping"),
    ],
)
def test_a_bad_mapping_is_refused(columns, cause):
    with pytest.raises(InputError, match=cause):
        meaning({}, columns=columns)


def test_a_column_of_percentage_points_makes_its_small_numbers_doubtful_too():
    found = meanings(text({"dividend": 1.5}, {"dividend": 2.3}, {"dividend": 0.05}))
    assert all("ambiguous" in message for message in found)


def test_an_empty_flag_or_product_is_not_taken_for_a_european_call():
    assert "is_call is empty" in meanings(text({"is_call": "TRUE"}, {"is_call": ""}))[1]
    rows = ({"option": option, "kind": "put"} for option in ("asian", ""))
    assert "option is empty" in meanings(text(*rows))[1]


def test_a_sheet_says_how_it_was_read():
    cells = {"rate": None, "Rate %": 4, "maturity": 18, "Typ": "P", "Trader": "Ann", "dividend": 0}
    assert str(read_sheet(text(cells, cells | ASIAN).encode())).splitlines() == [
        "read 2 rows of text with commas",
        "  option    option",
        "  spot      spot",
        "  strike    strike",
        "  vol       vol (percent)",
        "  maturity  maturity (years)",
        "  Rate %    rate (percent)",
        "  Typ       kind",
        "  dividend  dividend (a fraction: 0.04 is 4%)",
        "not read: Trader",
        "defaults: model black-scholes; fixings continuous in 1 row; average arithmetic in 1 row; "
        "past none in 1 row; elapsed 0 in 1 row",
        "maturity is 18 in row 2 and above 10 in 1 more, and was read as years. For months or "
        "days, write 18M or 90D.",
    ]
