"""The option and the model that a row describes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from mlqmc import checks
from mlqmc.checks import InputError
from mlqmc.finance.fields import build, fields_of
from mlqmc.finance.models import MODELS
from mlqmc.finance.models.base import Model
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.base import Option
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios import values
from mlqmc.scenarios.columns import for_basket, key
from mlqmc.scenarios.numerals import quoted, tidy
from mlqmc.scenarios.sheet import Column, Row

_NOT_APPLICABLE = frozenset({"-", "--", "—", "n/a", "na", "nan", "none", "null", "0", "0%", "0.0"})

Cells = Mapping[str, Sequence[tuple[Column, str]]]


class RowError(InputError):
    """Its message begins with the row, and the column if one is at fault."""

    def __init__(self, row: Row, heading: str | None, cause: str) -> None:
        super().__init__(f"row {row.number}{f', column {heading}' if heading else ''}: {cause}")


def contract(row: Row, columns: Sequence[Column], decimal: str | None) -> tuple[Option, Model]:
    if row.fault:
        raise RowError(row, None, row.fault)
    cells = _cells(row, columns)
    if any(key(text) == "basket" for _, text in cells.get("model", ())):
        columns = [for_basket(column) for column in columns]
        cells = _cells(row, columns)
        if all(_is_nothing(text) for _, text in cells.get("dividends", ())):
            cells.pop("dividends", None)

    def value(field: str) -> object:
        return _agreed_value(row, cells[field], decimal)

    with blaming(row, columns):
        if "option" not in cells:
            raise InputError(
                f"option is empty. Give one of {', '.join(OPTIONS)}, or delete the row if it holds "
                "totals, units or a note, which are never applied",
                field="option",
            )
        option = checks.choice("option", value("option"), OPTIONS)
        model = checks.choice(
            "model", value("model") if "model" in cells else "black-scholes", MODELS
        )
        fields = {**fields_of(OPTIONS[option]), **fields_of(MODELS[model])}
        for name in cells:
            if name in fields or name in ("option", "model"):
                continue
            unused = all(tidy(text).lower() in _NOT_APPLICABLE for _, text in cells[name])
            if not unused and value(name) != FIELDS[name].default:
                raise InputError(
                    f"{name} does not apply to option {option} with model {model}: leave it empty",
                    field=name,
                )
        for name, field in fields.items():
            if name not in cells and field.required:
                raise InputError(
                    f"{name} is empty, and option {option} with {model} needs it", field=name
                )
        given = {name: value(name) for name in fields if name in cells}
        built = build(OPTIONS[option], given), build(MODELS[model], given)
        _check_one_meaning(row, cells, *built)
        return built


def _cells(row: Row, columns: Sequence[Column]) -> dict[str, list[tuple[Column, str]]]:
    """Those that are not empty, by field."""
    cells: dict[str, list[tuple[Column, str]]] = {}
    for column, text in zip(columns, row.cells, strict=True):
        if column.field and tidy(text):
            cells.setdefault(column.field, []).append((column, text.strip()))
    return cells


def _is_nothing(text: str) -> bool:
    """Whether it says "does not apply", or is one zero however written."""
    text = tidy(text).lower()
    return text in _NOT_APPLICABLE or re.fullmatch(r"[+-]?0*[.,]?0+ ?%?", text) is not None


@contextmanager
def blaming(row: Row, columns: Sequence[Column]) -> Iterator[None]:
    """Give a refusal its place."""
    try:
        yield
    except RowError:
        raise
    except InputError as error:
        heading = next((c.heading for c in columns if c.field and c.field == error.field), None)
        raise RowError(row, heading, str(error)) from None


def _agreed_value(row: Row, cells: Sequence[tuple[Column, str]], decimal: str | None) -> object:
    found = []
    for column, text in cells:
        try:
            found.append(values.read(text, column, decimal))
        except InputError as error:
            raise RowError(row, column.heading, str(error)) from None
        if found[-1] != found[0]:
            cause = f"it and column {cells[0][0].heading} both give the {column.field}, and differ"
            raise RowError(row, column.heading, cause)
    return found[0]


def _check_one_meaning(row: Row, cells: Cells, option: Option, model: Model) -> None:
    """Refuse the two spellings that only the rest of the row can show to be doubtful."""
    count, past = getattr(option, "fixings", None), getattr(option, "past", ())
    if isinstance(count, int) and count <= option.maturity != 1:
        column, text = cells["fixings"][0]
        if not tidy(text).isdigit():
            cause = f"write {count} for a count of fixings, or [{count}] for one time in years"
            raise RowError(row, column.heading, f"{quoted(text)} is ambiguous: {cause}")
    if past and min(past) < model.underlying / 100:
        column, text = cells["past"][0]
        if ";" not in text and re.search(r"\d[, ]\d{3}(?!\d)", text):
            cause = "it may hold thousands separators. Put a semicolon after each price"
            raise RowError(row, column.heading, f"{quoted(text)} is ambiguous: {cause}")
