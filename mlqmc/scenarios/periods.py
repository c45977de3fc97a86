"""Lengths of time as people write them: 6M, 1Y6M, 90 days, Monthly."""

import re
from fractions import Fraction

from mlqmc.checks import DAYS_A_YEAR
from mlqmc.scenarios import numerals
from mlqmc.scenarios.spelling import key, keys

TRADING_DAYS = 252
YEARS_IN = {
    "years": Fraction(1),
    "months": Fraction(1, 12),
    "weeks": Fraction(7, DAYS_A_YEAR),
    "days": Fraction(1, DAYS_A_YEAR),
    "trading days": Fraction(1, TRADING_DAYS),
}
# J and T are left out: J is a year in German and a day in French.
_UNITS = {
    "years": "y, yr, yrs, year, years, jahr, jahre, jahren, an, ans, année, années, año, años, "
    "anno, anni, jaar, год, года, лет, 年",
    "months": "m, mo, mos, mth, mths, month, months, monat, monate, monaten, mois, mes, meses, "
    "mese, mesi, maand, maanden, мес, месяцев, ヶ月, 个月",
    "weeks": "w, wk, wks, week, weeks, woche, wochen, semaine, semaines, semana, semanas, "
    "settimane, weken",
    "days": "d, day, days, calendar days, tag, tage, tagen, jour, jours, día, días, giorni, "
    "dagen, дней, дни, 天",
    "trading days": "bd, bdays, business days, trading days, Handelstage, Börsentage",
}
UNIT_OF = {word: unit for unit, names in _UNITS.items() for word in keys(names)}
_FREQUENCIES = {
    1: "annual, annually, yearly, jährlich, annuel, annuelle, anual, annuale",
    2: "semi-annual, semi-annually, half-yearly, halbjährlich, semestriel, semestrielle, "
    "semestral, semestrale",
    4: "quarterly, quarter, qtr, qtrly, q, vierteljährlich, quartalsweise, trimestriel, "
    "trimestrielle, trimestral, trimestrale, ежеквартально",
    12: "monthly, month, mthly, m, monatlich, mensuel, mensuelle, mensual, mensal, mensile, "
    "maandelijks, ежемесячно",
    26: "fortnightly",
    52: "weekly, week, w, wöchentlich, hebdomadaire, semanal, settimanale, wekelijks, еженедельно",
    TRADING_DAYS: "daily, day, d, business daily, business days, daily close, täglich, quotidien, "
    "quotidienne, diario, diaria, giornaliero, dagelijks, ежедневно",
}
_TIMES_A_YEAR = {word: count for count, names in _FREQUENCIES.items() for word in keys(names)}
_PART = re.compile(r"(\d[\d.,]*|(?<![^ ])[.,]\d+)[ -]?([^\W\d_]+)(?:\(s\)|\.(?!\d))? ?")


def time_unit(text: str) -> str | None:
    return UNIT_OF.get(key(text))


def tenor(text: str, decimal: str | None = None) -> float | None:
    """In years. A month is a twelfth of one, and a day 1/365.

    >>> tenor("6M"), tenor("1y 6m"), tenor("73 days"), tenor("6")
    (0.5, 1.5, 0.2, None)
    """
    text = numerals.tidy(text)
    if len(text) > 40 or not text or _PART.sub("", text):
        return None
    years, last = Fraction(0), Fraction(2)
    for digits, word in _PART.findall(text):
        # The units of one tenor get smaller. "3M 6M" is a list.
        if (unit := time_unit(word)) is None or YEARS_IN[unit] >= last:
            return None
        last = YEARS_IN[unit]
        mark = decimal if "," in digits or unit == "days" else "."
        years += Fraction(numerals.number(digits, mark)) * YEARS_IN[unit]
    return float(years)


def frequency(text: str) -> float | None:
    """The times a year that a word such as Monthly means."""
    return _TIMES_A_YEAR.get(key(text).removeprefix("every")) if len(text) < 40 else None
