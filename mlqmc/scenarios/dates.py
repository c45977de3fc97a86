"""Calendar dates. One that could be read in two ways is refused."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress

from mlqmc.checks import InputError, refuse
from mlqmc.scenarios.numerals import quoted, tidy
from mlqmc.scenarios.spelling import key, keys

ORDERS = {"dmy": "day first", "mdy": "month first"}
_MONTHS = (
    "january, jan, januar, jänner, janvier, janv, enero, ene, gennaio, gen, janeiro, januari",
    "february, feb, februar, février, févr, fév, febrero, febbraio, fevereiro, februari",
    "march, mar, märz, mrz, mars, marzo, março, maart, mrt",
    "april, apr, avril, avr, abril, abr, aprile",
    "may, mai, mayo, maggio, mag, maio, mei",
    "june, jun, juni, juin, junio, giugno, giu, junho",
    "july, jul, juli, juillet, juil, julio, luglio, lug, julho",
    "august, aug, août, agosto, ago, augustus",
    "september, sep, sept, septembre, septiembre, settembre, set, setembro",
    "october, oct, oktober, okt, octobre, octubre, ottobre, ott, outubro, out",
    "november, nov, novembre, noviembre, novembro",
    "december, dec, dezember, dez, décembre, diciembre, dic, dicembre, dezembro",
)
_MONTH_OF = {name: month for month, names in enumerate(_MONTHS, 1) for name in keys(names)}
_LONGEST = 60
_CLOCK = re.compile(
    r"[ T]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-][\d:]+)?$", re.I
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_NAME, _YEAR, _DAY = (
    r"(?P<m>[^\W\d_]{3,})\.?",
    r"(?P<y>\d{4}|\d\d)",
    r"(?P<d>\d\d?)(?:st|nd|rd|th)?",
)
_FORMS = [
    re.compile(form, re.I)
    for form in (
        r"(?P<y>\d{4})[-/.年] ?(?P<m>\d\d?)[-/.月] ?(?P<d>\d\d?)[.日]?",
        r"(?P<y>20\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        rf"(?P<y>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
        rf"{_DAY}(?: de |[-/. ]*){_NAME}(?: de |[-/, ']*){_YEAR}",
        rf"{_NAME}[-/ ]{_DAY}[-/, ]+{_YEAR}",
    )
]
# With dashes and two digits, as in 27-06-21, the year may as well come first.
_EITHER_ORDER = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|(?<!-)\d\d)")
_PART_OF_A_DATE = re.compile(r"\d{1,4}([-/.])\w{1,9}\1\d{1,4}|\d\d?[-/]\d{4}|\d{4}[-/]\d\d?")
# Between the dates of a list. A comma after a day, as in "Jun 21, 2027", is part of its date.
_BETWEEN = re.compile(r"[;|\r\n]+|,(?! ?\d{4}\b(?![-/.]))|(?<=\d\d) +(?=\d+[-/.])")
_SERIAL = re.compile(r"[45]\d{4}(?:[.,]0+)?", re.ASCII)
_MONTH_AND_YEAR = re.compile(r"(0?[1-9]|1[0-2])[.,]20[2-9]\d")


def readings(text: str) -> dict[str, datetime.date]:
    """The date in each order of day and month in which the text is one."""
    text = _bare(text)
    if match := _EITHER_ORDER.fullmatch(text):
        first, _, second, year = match.groups()
        parts = {"dmy": (year, second, first), "mdy": (year, first, second)}
    elif match := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None):
        parts = dict.fromkeys(ORDERS, (match["y"], match["m"], match["d"]))
    else:
        return {}
    found = {}
    for order, (year, month, day) in parts.items():
        number = int(month) if month.isdecimal() else _MONTH_OF.get(key(month), 0)
        with suppress(ValueError):
            found[order] = datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
    return found


def from_serial(text: str) -> str:
    """A spreadsheet's number for a day from 2009 to 2064, as a date. Any other text is kept."""
    if not _SERIAL.fullmatch(text):
        return text
    return str(datetime.date(1899, 12, 30) + datetime.timedelta(int(text[:5])))


def is_ambiguous(text: str) -> bool:
    """Whether a date, or any in a list, depends on the order of day and month."""
    return any(len(set(readings(item).values())) > 1 for item in in_list(text))


def looks_like_date(text: str) -> bool:
    """Also true of one that is incomplete or impossible, such as Jun-27 or 31/02/2027."""
    if readings(text) or _PART_OF_A_DATE.fullmatch(text := _bare(text)):
        return True
    name = re.fullmatch(r"[\d ./-]*([^\W\d_]{3,})[\d ./'-]*", text)
    return bool(name and key(name[1]) in _MONTH_OF) or (text[:1] == "0" and may_be_month(text))


def in_list(text: str) -> list[str]:
    """The entries of what may be a list of dates. There is at least one."""
    return [item.strip() for item in _BETWEEN.split(text.strip("[] \r\n,;|"))]


def may_be_month(text: str) -> bool:
    """Whether a number may be a month and a year, as 6.2027 may."""
    return _MONTH_AND_YEAR.fullmatch(tidy(text)) is not None


def order_of(texts: Iterable[str]) -> str | None:
    """The order that these dates show, unless they show both or neither."""
    candidates = {
        text for text in texts if 6 <= len(text) <= _LONGEST and _EITHER_ORDER.search(text)
    }
    shown = {order for found in map(readings, candidates) if len(found) == 1 for order in found}
    return shown.pop() if len(shown) == 1 else None


def date(text: str, order: str | None) -> datetime.date:
    """`order` settles a date such as 01/02/2027. Any other is read by itself."""
    found = readings(text)
    if not found:
        raise InputError(f"{quoted(text)} is not a whole, valid date: write it as 2027-06-21")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if order is None:
        raise InputError(
            f"{quoted(text)} is ambiguous: no other date shows whether the day or the month comes "
            f"first. Write {found['dmy']} or {found['mdy']}, or choose the --date-order"
        )
    return found[order]


def checked_date(field: str, value: object, order: str | None) -> datetime.date | None:
    """A date that was given as an argument."""
    if value is None:
        return None
    if isinstance(value, str) and readings(value):
        try:
            return date(value, order)
        except InputError as error:
            raise InputError(f"{field}: {error}", field=field) from None
    # Pandas's missing time passes for a date, but equals nothing.
    if not isinstance(value, datetime.date) or value != value:
        refuse(field, value, "a date, such as 2027-06-21")
    return datetime.date(value.year, value.month, value.day)


def _bare(text: str) -> str:
    """Without its weekday and time of day."""
    return _WEEKDAY.sub("", _CLOCK.sub("", tidy(text))) if len(text) <= _LONGEST else ""
