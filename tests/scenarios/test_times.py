"""Maturities and fixings as tenors, frequencies, dates and timedeltas."""

import datetime

import numpy as np
import pandas as pd
import pytest

from mlqmc import Asian, BlackScholes, European, InputError
from scenarios.files import meaning, meanings, terms, text

AS_OF = "2026-12-21"
HALF = 182 / 365  # to 21 June


@pytest.mark.parametrize(
    ("cells", "years"),
    [
        ({"Tenor": "6M"}, 0.5),
        ({"Tenor": "2W"}, 14 / 365),
        ({"maturity": "1Y"}, 1),
        ({"Expiry": "1y6m"}, 1.5),
        ({"Term": "18 months"}, 1.5),
        ({"Laufzeit": "6 Monate"}, 0.5),
        ({"TTM": 0.5}, 0.5),
        ({"T": 1.2027}, 1.2027),
        ({"Days to Expiry": 73}, 0.2),
        ({"DTE": 73}, 0.2),
        ({"Business Days to Expiry": 126}, 0.5),
        ({"OPT_EXPIRE_DT": "06/21/2027"}, HALF),
        ({"Expiry": 46559, "Valuation Date": 46377}, HALF),
        ({"T (days)": 73}, 0.2),
        ({"tenor_m": 6}, 0.5),
        ({"Maturity in Months": 6}, 0.5),
        ({"Tenor": 6, "Unit": "Months"}, 0.5),
        ({"Tenor": 2, "Tenor Unit": "W"}, 14 / 365),
        ({"Tenor": "1Y", "Days to Expiry": 73}, 0.2),
        ({"Tenor": "1Y", "Expiry": "2027-06-21"}, HALF),
        ({"maturity": 0.5, "Expiry": "2027-06-21"}, 0.5),
        *(
            ({"Expiry Date": day}, HALF)
            for day in (
                *("2027-06-21", "2027/6/21", "20270621", "21/06/2027", "6/21/27", "21.06.2027"),
                *("21-Jun-27", "21JUN2027", "June 21, 2027", "Mon 21st June 2027", "21. Juni 2027"),
                *(
                    "2027-06-21T16:00:00",
                    "6/21/2027 4:00 PM",
                    "2027年6月21日",
                    "21 de junio de 2027",
                ),
            )
        ),
    ],
    ids=str,
)
def test_a_maturity_is_read_in_its_unit(cells, years):
    assert meaning({"maturity": None} | cells, as_of=AS_OF) == terms(maturity=years)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"Expiry": "06.2027"}, "not a whole, valid date"),
        ({"Expiry": "6.2027"}, "may be a date"),
        ({"Expiry": "12,2027"}, "may be a date"),
        ({"Expiry": "Jun-27"}, "not a whole, valid date"),
        ({"Expiry": "31/02/2027"}, "not a whole, valid date"),
        ({"Expiry Date": 21.06}, "may be a date"),
        ({"Expiry": "01/02/2027"}, "2027-02-01 or 2027-01-02"),
        ({"Expiry": "2026-12-21"}, "not after the valuation date"),
        ({"Expiry": "2027-06-21", "Valuation Date": "2026-12-20"}, "valuation date given"),
        ({"maturity": 1, "Expiry": "2027-06-21"}, "differ"),
        ({"maturity": 6, "Days to Expiry": 182}, "differ"),
        ({"Tenor": 6, "Tenor Unit": "Quarters"}, "no clear unit"),
        ({"Tenor": "6 fortnights"}, "not a number of years"),
    ],
    ids=str,
)
def test_a_doubtful_maturity_is_refused(cells, cause):
    assert cause in meaning({"maturity": None} | cells, as_of=AS_OF)


def test_dates_count_from_a_valuation_date_that_is_given_and_never_from_today():
    row, expected = {"maturity": "2027-06-21"}, terms(maturity=HALF)
    assert "no valuation date" in meaning(row)
    assert "no valuation date" in meaning(row | {"Trade Date": AS_OF, "Tenor": "6M"})
    assert meaning(row | {"Valuation Date": "21/12/2026"}) == expected
    assert meaning(row, as_of=datetime.date(2026, 12, 21)) == expected
    assert meaning(row, as_of=pd.Timestamp(f"{AS_OF} 09:30")) == expected
    for title in (
        ["As of", AS_OF],
        [f"Options book as of {AS_OF}"],
        ["Optionsbestand per 21.12.2026"],
    ):
        assert meanings(text(row, above=[title])) == [expected]
    for bad in ("today", "01/02/2026", 20261221, pd.NaT):
        with pytest.raises(InputError, match="as_of"):
            meaning(row, as_of=bad)


def test_the_files_other_dates_settle_the_order_of_day_and_month():
    def days(trade_dates, **choices):
        rows = ({"maturity": "01/02/2027", "Traded": day} for day in trade_dates)
        found = meanings(text(*rows), as_of=AS_OF, **choices)[0]
        return "refused" if isinstance(found, str) else round(found[0].maturity * 365)

    assert days(["13/11/2026"]) == days(["01/11/2026"], date_order="dmy") == 42
    assert days(["11/13/2026"]) == days(["01/11/2026"], date_order="mdy") == 12
    assert days(["01/11/2026"]) == days(["13/11/2026", "11/13/2026"]) == "refused"


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"fixings": "Monthly"}, {"fixings": 12}),
        ({"fixings": "monatlich", "maturity": "6M"}, {"fixings": 6, "maturity": 0.5}),
        ({"fixings": "Monthly", "maturity": "2027-06-21"}, {"fixings": 6, "maturity": HALF}),
        ({"fixings": "Daily"}, {"fixings": 252}),
        ({"Frequency": "3M", "maturity": 2}, {"fixings": 8, "maturity": 2}),
        ({"Frequency": "1W"}, {"fixings": 52}),
        ({"Fixings per year": 4, "maturity": 2}, {"fixings": 8, "maturity": 2}),
        ({"fixings": 250, "Frequency": "Daily"}, {"fixings": 250}),
        ({"fixings": "3M; 6M; 1Y"}, {"fixings": (0.25, 0.5, 1)}),
        ({"Fixing Dates": "2027-06-21; 2027-12-21"}, {"fixings": (HALF, 1)}),
        ({"Fixing Dates": "Jun 21, 2027, Dec 21, 2027"}, {"fixings": (HALF, 1)}),
        ({"Fixing Dates": "21/06/2027\r\n01/12/2027"}, {"fixings": (HALF, 345 / 365)}),
        ({"Fixing Dates": f"{AS_OF},2027-12-21"}, {"fixings": (0, 1)}),
        ({"Fixing Dates": "2026-06-21 2027-12-21", "past": 95}, {"fixings": (1,), "past": (95,)}),
    ],
    ids=str,
)
def test_fixings_are_read_as_a_frequency_or_as_dates(cells, expected):
    assert meaning({"option": "asian"} | cells, as_of=AS_OF) == terms(Asian, **expected)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"fixings": "Quarterly", "maturity": 0.6}, "does not divide"),
        ({"Frequency": 4, "maturity": 2}, "ambiguous"),
        ({"fixings": "bi-weekly"}, "not a count"),
        ({"Fixing Dates": "2026-06-21; 2027-12-21"}, "past prices"),
        ({"Fixing Dates": "2027-06-21; 2028-12-21"}, "must be a number from 0 to 1"),
    ],
    ids=str,
)
def test_doubtful_fixings_are_refused(cells, cause):
    assert cause in meaning({"option": "asian"} | cells, as_of=AS_OF)


def test_another_day_count_matters_only_beside_dates():
    row = {"maturity": "2027-06-21"}
    assert "day count" in meaning(row | {"Day Count": "ACT/360"}, as_of=AS_OF)
    assert meaning(row | {"Day Count": "Act/365F"}, as_of=AS_OF) == terms(maturity=HALF)


@pytest.mark.parametrize(
    ("span", "years"),
    [
        (np.timedelta64(6, "M"), 0.5),
        (np.array(np.timedelta64(73, "D")), 0.2),
        (np.timedelta64(73 * 86_400 * 10**9, "ns"), 0.2),
        (datetime.timedelta(days=73), 0.2),
        (pd.Timedelta(days=73), 0.2),
    ],
    ids=repr,
)
def test_a_timedelta_is_converted_to_years_or_refused(span, years):
    assert European(strike=100, maturity=span).maturity == years
    for bad in ({"fixings": span}, {"fixings": [span]}, {"strike": span}):
        with pytest.raises(InputError, match="in years"):
            Asian(**{"strike": 100, "maturity": 10} | bad)


def test_a_time_with_no_unit_or_a_date_is_refused():
    for bad in (np.timedelta64(6), np.timedelta64("NaT", "D"), np.datetime64(5, "ns")):
        with pytest.raises(InputError, match="maturity"):
            European(strike=100, maturity=bad)
    with pytest.raises(InputError, match="spot"):
        BlackScholes(spot=np.timedelta64(100, "M"), rate=0.04, vol=0.3)
