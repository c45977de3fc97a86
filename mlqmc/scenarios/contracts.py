"""The option and the model that a row describes."""

import re
import shlex
from collections.abc import Sized
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from mlqmc import limits
from mlqmc.checks import InputError
from mlqmc.finance.fields import MONEY, Field, build, fields_of
from mlqmc.finance.models import MODELS
from mlqmc.finance.models.base import Model
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.options.base import Option
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios import doubts, quotations, timing, values
from mlqmc.scenarios.description import Description, describe
from mlqmc.scenarios.headings import unit_of
from mlqmc.scenarios.numerals import quoted, tidy
from mlqmc.scenarios.phrases import FIELDS_IN_WORDS
from mlqmc.scenarios.row_cells import Cell, RowCells, RowError
from mlqmc.scenarios.sheet import Row, Sheet
from mlqmc.scenarios.spelling import is_blank, is_nothing, key
from mlqmc.scenarios.vocabulary import CURRENCIES

# A sheet often carries a second quote of these, such as an implied volatility beside its own.
QUOTED_TWICE = ("spot", "strike", "rate", "vol")
_CODES = {code.upper() for code in CURRENCIES}
_SIGNS = {"EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥"}
_SIGNS |= dict.fromkeys(("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN", "BRL"), "$")


def contract(row: Row, sheet: Sheet) -> tuple[Option, Model]:
    if row.fault:
        raise RowError(row, None, row.fault)
    cells = RowCells(row, sheet)
    with cells.blaming():
        said = describe(cells)
        fields = fields_for(said)
        keep_relevant(cells, said)
        given: dict[str, Any] = {name: value for name, (value, _) in said.choices.items()}
        _check_applies(cells, said, given)
        is_on_futures = (
            "futures" in cells and "spot" not in cells and {"spot", "dividend"} <= set(fields)
        )
        for name, field in fields.items():
            is_given = name in cells or name in given or (name == "spot" and is_on_futures)
            if field.required and not is_given:
                raise InputError(
                    f"{name} is empty, and option {said.option} with {said.model} needs it",
                    field=name,
                )
        for name in fields:
            if name in cells and name not in (*FIELDS_IN_WORDS, "maturity", "fixings"):
                given[name] = _agreed_value(cells, name)
        if is_on_futures:
            given |= quotations.on_futures(cells, said.option, given)
        given |= quotations.in_money(cells, given)
        maturity = timing.maturity(cells)
        given["maturity"] = maturity.years
        if "fixings" in fields and "fixings" in cells:
            given["fixings"] = timing.fixings(cells, maturity.years, len(given.get("past", ())))
        built = build(OPTIONS[said.option], given), build(MODELS[said.model], given)
        _check_one_meaning(cells, *built)
        _check_one_currency(cells)
        doubts.check(cells, doubts.Priced(said, given, built[0], maturity, is_on_futures))
        return built


def most_assets(sheet: Sheet) -> int:
    """The size of the sheet's largest basket, and 1 if it has none."""
    counts = [1]
    for index, column in enumerate(sheet.columns):
        for text in {row.cells[index].strip() for row in sheet.rows if column.field == "spots"}:
            with suppress(InputError):
                counts.append(len(cast(Sized, values.read(text, column, sheet.decimal))))
    return max(count for count in counts if count <= limits.MAX_ASSETS)


def fields_for(said: Description) -> dict[str, Field]:
    return {**fields_of(OPTIONS[said.option]), **fields_of(MODELS[said.model])}


def keep_relevant(cells: RowCells, said: Description) -> None:
    """Drop the cells that say nothing of this contract."""
    fields = fields_for(said)
    if said.model == "basket":
        for cell in cells.pop("dividend", []):
            name = "dividends" if key(cell.column.heading).startswith("dividends") else "dividend"
            cells.setdefault(name, []).append(
                cell._replace(column=replace(cell.column, field=name))
            )
    for name in list(cells):
        own = [cell for cell in cells[name] if not cell.column.loose]
        is_foreign = name in FIELDS and name not in (*fields, *FIELDS_IN_WORDS)
        if name in QUOTED_TWICE and (own or is_foreign):
            cells[name] = own
        if name == "fixings" and is_foreign and "option" in said.stated:
            cells[name] = own
        if is_foreign or name == "dividends":
            cells[name] = [cell for cell in cells[name] if not is_nothing(cell.text)]
        elif name in ("rebate", "extreme", "elapsed", "average_so_far", "past"):
            cells[name] = [cell for cell in cells[name] if not is_blank(cell.text)]
        elif name == "dividend":
            # An accountant's zero is a dash, but "n/a" may be a yield that is not known.
            cells[name] = [cell for cell in cells[name] if tidy(cell.text) not in ("-", "—")]
        if not cells[name]:
            del cells[name]


def _check_applies(cells: RowCells, said: Description, chosen: dict[str, Any]) -> None:
    """A term that is not in the price must not seem to be."""
    fields = fields_for(said)
    for name in (*cells, *chosen):
        if name in fields or name not in FIELDS or (name in FIELDS_IN_WORDS and name not in chosen):
            continue
        cell = said.choices[name][1] if name in chosen else cells[name][0]
        try:
            value = chosen[name] if name in chosen else _agreed_value(cells, name)
        except InputError:
            value = cell.text
        if value != FIELDS[name].default:
            term = cell.column.field if cell.column.field == "barrier" else name
            cause = f"{term} does not apply to option {said.option} with model {said.model}"
            cells.refuse(cell, f"{cause}: leave it empty, or name the option that has it")


def _agreed_value(cells: RowCells, name: str) -> object:
    found = []
    for cell in cells[name]:
        with cells.blaming(cell):
            try:
                found.append(values.read(cell.text, cell.column, cells.sheet.decimal))
            except values.UnitError as error:
                flag = f"--map {shlex.quote(f'{cell.name}={name} ({error.unit})')}"
                cause = f"{error}. If the whole column is in {error.unit}, say so on the page or"
                raise doubts.DoubtError(cells.row, [cell], f"{cause} with {flag}") from None
        if found[-1] != found[0]:
            cells.refuse_difference(cell, cells[name][0], name)
    return found[0]


def _check_one_meaning(cells: RowCells, option: Option, model: Model) -> None:
    """Refuse the two spellings that only the rest of the row can show to be doubtful."""
    count, past = getattr(option, "fixings", None), getattr(option, "past", ())
    if isinstance(count, int) and count <= option.maturity != 1:
        cell = cells["fixings"][0]
        if re.fullmatch(r"[\d.,eE+]+", tidy(cell.text)) and not tidy(cell.text).isdigit():
            cause = f"write {count} for a count of fixings, or [{count}] for one time in years"
            cells.refuse(cell, f"{quoted(cell.text)} is ambiguous: {cause}")
    if past and min(past) < model.underlying / 100:
        cell = cells["past"][0]
        if ";" not in cell.text and re.search(r"\d[, ]\d{3}(?!\d)", cell.text):
            cause = "it may hold thousands separators. Put a semicolon after each price"
            cells.refuse(cell, f"{quoted(cell.text)} is ambiguous: {cause}")


def _currency(cell: Cell) -> str:
    if "GBp" in cell.text:
        return "GBX"  # Those are pence.
    return values.currency_of(cell.text) or cell.column.unit


def _check_one_currency(cells: RowCells) -> None:
    amounts = [cell for name in cells if unit_of(name) is MONEY for cell in cells[name]]
    named = [(_currency(cell), cell) for cell in amounts]
    named = [(name, cell) for name, cell in named if name in (*_SIGNS.values(), *_CODES)]
    for name, cell in named[1:]:
        first, other = named[0]
        if name != first and _SIGNS.get(name) != first and _SIGNS.get(first) != name:
            cause = f"it is in {name}, and column {other.name} in {first}"
            cells.refuse(cell, f"{cause}: give all of a row's amounts in one currency")
