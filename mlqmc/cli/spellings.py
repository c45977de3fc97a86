"""The values of `mlqmc price`'s flags. What is not a plain value is read as a file's cell is."""

import datetime
from collections.abc import Mapping
from typing import Any

from mlqmc import checks
from mlqmc.checks import InputError
from mlqmc.finance.fields import ChoiceField
from mlqmc.finance.models import MODELS
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.formula import TextField
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios import dates, phrases, timing
from mlqmc.scenarios import values as cell_values
from mlqmc.scenarios.row_cells import RowCells, RowError
from mlqmc.scenarios.sheet import Choices, Column, Row, Sheet


def option(text: str) -> tuple[str, dict[str, str]]:
    """The option's name, and the fields that a phrase such as "Asian put" gives with it."""
    phrase = phrases.parse(text)
    topics = dict(phrase.tags)
    plain = "barrier" if "knock" in topics else "european" if "exercise" in topics else None
    name = plain if (named := phrases.option_named(phrase.tags)) is None else named
    is_odd = {"other", "model"} & set(topics) or topics.get("exercise", "european") != "european"
    if not phrase.understood or not name or is_odd or _is_torn(phrase):
        return checks.choice("--option", text, OPTIONS), {}
    choices = {field: _choice(field, phrase) for field in ("kind", "average", "style")}
    return name, {field: value for field, value in choices.items() if value}


def model(text: str) -> str:
    phrase = phrases.parse(text, "model")
    is_model = phrase.understood and len(phrase.tags) == 1
    return checks.choice(
        "--model", dict(phrase.tags).get("model", text) if is_model else text, MODELS
    )


def values(
    texts: Mapping[str, str], implied: Mapping[str, str], as_of: datetime.date | None
) -> dict[str, Any]:
    found: dict[str, Any] = {}
    # The fixings depend on the maturity and on the past prices.
    for name in sorted(texts, key=lambda name: name == "fixings"):
        try:
            found[name] = _value(name, texts[name], found, as_of)
        except InputError as error:
            cause = error.cause if isinstance(error, RowError) else str(error)
            raise InputError(f"--{name.replace('_', '-')}: {cause}", field=name) from None
    for name, value in implied.items():
        if found.setdefault(name, value) != value:
            raise InputError(f"--option says {value}, and --{name} says {found[name]}: keep one")
    return found


def _value(name: str, text: str, found: Mapping[str, Any], as_of: datetime.date | None) -> object:
    field, value = FIELDS[name], FIELDS[name].from_text(text)
    if isinstance(field, ChoiceField) and name in phrases.FIELDS_IN_WORDS:
        phrase = phrases.parse(text, name)
        is_only_that = len(phrase.tags) == (2 if name == "style" else 1) and not _is_torn(phrase)
        return (phrase.understood and is_only_that and _choice(name, phrase)) or value
    is_date = name == "maturity" and dates.looks_like_date(text)
    if isinstance(field, TextField) or not (_holds_text(value) or is_date) or not text.strip():
        return value
    column = Column(name, name)
    cells = RowCells(Row(1, (text,)), Sheet((column,), (), choices=Choices(as_of=as_of)))
    if name == "maturity":
        return timing.maturity(cells).years
    if name == "fixings" and "maturity" in found:
        return timing.fixings(cells, found["maturity"], len(found.get("past", ())))
    return cell_values.read(text.strip(), column, None)


def _holds_text(value: object) -> bool:
    return isinstance(value, str) or (isinstance(value, list) and any(map(_holds_text, value)))


def _choice(field: str, phrase: phrases.Phrase) -> str:
    topics = dict(phrase.tags)
    parts = ("direction", "knock") if field == "style" else (field,)
    return "-".join(topics[part] for part in parts if part in topics)


def _is_torn(phrase: phrases.Phrase) -> bool:
    """Whether it says two things of one topic, as "call put" does."""
    topics = [topic for topic, _ in phrase.tags if topic != "family"]
    return len(topics) > len(set(topics))
