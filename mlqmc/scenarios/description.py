"""The option, the model and the choices that a row's words give, whichever columns hold them."""

from collections.abc import Collection
from dataclasses import dataclass

from mlqmc import checks
from mlqmc.checks import InputError
from mlqmc.finance.models import MODELS
from mlqmc.finance.options import OPTIONS
from mlqmc.finance.registry import FIELDS
from mlqmc.scenarios import headings, phrases, vocabulary
from mlqmc.scenarios.numerals import quoted, tidy
from mlqmc.scenarios.phrases import EUROPEAN, Tag
from mlqmc.scenarios.row_cells import Cell, RowCells
from mlqmc.scenarios.spelling import is_nothing, key, truth, words

DEFAULT_MODEL = "black-scholes"
# A column of yes and no, whose heading says what yes means.
FLAG = "flag"
_OPPOSITES = {
    ("kind", "call"): ("kind", "put"),
    ("kind", "put"): ("kind", "call"),
    ("average", "arithmetic"): ("average", "geometric"),
    EUROPEAN: ("exercise", "american"),
}


@dataclass(frozen=True)
class Description:
    """`choices` has the fields that are given in words, and `stated` the topics that are."""

    option: str
    model: str
    choices: dict[str, tuple[str, Cell]]
    stated: frozenset[str]


def flag_phrase(heading: str) -> phrases.Phrase:
    """What yes means under a heading such as is_call."""
    return phrases.parse(" ".join(w for w in words(heading) if w not in ("is", "flag", "has")))


def describe(cells: RowCells) -> Description:
    said = _tags(cells)
    topics: dict[str, tuple[str, Cell]] = {}
    for (topic, value), cell in said.items():
        if topic == "other" or (topic == "exercise" and value != "european"):
            cause = (
                f"{quoted(cell.text)} is not a contract that can be priced. The option must be one "
                f"of {', '.join(OPTIONS)}, with European exercise"
            )
            cells.refuse(cell, cause)
        if topics.setdefault(topic, (value, cell))[0] != value and topic != "family":
            cells.refuse_difference(cell, topics[topic][1], topic)
    option = _option(cells, said, topics)
    choices = {name: own for name, own in topics.items() if name in ("kind", "average")}
    if parts := [topics[topic] for topic in ("direction", "knock") if topic in topics]:
        if len(parts) == 1 and option == "barrier":
            cause = "the barrier's style must be one of up-out, down-out, up-in and down-in"
            cells.refuse(parts[0][1], f"{cause}: give both halves in a column named style")
        choices["style"] = "-".join(value for value, _ in parts), parts[-1][1]
    if "kind" not in topics:
        for column in cells.sheet.columns:
            if column.unit == FLAG and ("kind", "call") in flag_phrase(column.heading).tags:
                raise InputError(f"{column.heading} is empty: write TRUE or FALSE")
    stated = set(topics)
    if "family" in topics or any(map(_names_the_option, cells.get("option", ()))):
        stated.add("option")
    model = topics["model"][0] if "model" in topics else DEFAULT_MODEL
    return Description(option, model, choices, frozenset(stated))


def _tags(cells: RowCells) -> dict[Tag, Cell]:
    """Each tag, and the first cell that gives it."""
    said: dict[Tag, Cell] = {}
    for field in phrases.FIELDS_IN_WORDS:
        for cell in cells.get(field, ()):
            with cells.blaming(cell):
                said = dict.fromkeys(sorted(_tags_of(cell, field)), cell) | said
    for cell in cells.get("barrier", ()):
        name = headings.parse(cell.column.heading).name
        if name in vocabulary.KNOCKS_OUT | vocabulary.KNOCKS_IN and not is_nothing(cell.text):
            said.setdefault(("knock", "out" if name in vocabulary.KNOCKS_OUT else "in"), cell)
    return dict(sorted(said.items(), key=lambda item: item[1].place))


def _tags_of(cell: Cell, field: str) -> frozenset[Tag]:
    if cell.column.unit == FLAG:
        tags = flag_phrase(cell.column.heading).tags
        if (answer := truth(cell.text)) is None:
            raise InputError(f"{quoted(cell.text)} is neither TRUE nor FALSE")
        return tags if answer else frozenset(_OPPOSITES[tag] for tag in tags if tag in _OPPOSITES)
    phrase = phrases.parse(cell.text, field)
    if phrase.says("exercise") and "barrier" in words(cell.column.heading):
        raise InputError(
            f"{quoted(cell.text)} may say when the barrier is watched. Give that as fixings "
            "(continuous, or 1 for the expiry alone), and here a style such as up-out"
        )
    # "Option" or "OTC" under a vague heading says nothing, and is no answer under a definite one.
    if phrase.understood and (phrase.tags or cell.column.loose):
        return phrase.tags
    if field in ("style", "average", "exercise") and is_nothing(cell.text):
        return frozenset()
    names: dict[str, Collection[str]]
    names = {"option": OPTIONS, "model": MODELS, "exercise": ["european"]}
    allowed = names[field] if field in names else getattr(FIELDS[field], "choices", ())
    name = checks.choice(field, tidy(cell.text), allowed)
    return frozenset({("family" if field == "option" else field, name)})


def _option(cells: RowCells, said: dict[Tag, Cell], topics: dict[str, tuple[str, Cell]]) -> str:
    option = phrases.option_named(said)
    if option == "" or (option is None and ("strike", "floating") in said):
        named = [cell for (topic, _), cell in said.items() if topic in ("family", "strike")]
        if named[0] is not named[-1]:
            cells.refuse_difference(named[-1], named[0], "option")
        cells.refuse(named[0], f"the option must be one of {', '.join(OPTIONS)}")
    if option is None:
        is_blank = cells.sheet.has("option") and "option" not in cells
        if is_blank or not topics.keys() & {"kind", "exercise", "knock"}:
            raise InputError(
                f"option is empty. Give one of {', '.join(OPTIONS)}, or delete the row if it holds "
                "a note, which is never applied",
                field="option",
            )
        option = "barrier" if "knock" in topics else "european"
    for cell in filter(_names_the_option, cells.get("option", ())):
        tags = phrases.parse(cell.text).tags
        # A knock in the same cell, as in "European up-and-out", is part of the name.
        plain = "barrier" if any(topic == "knock" for topic, _ in tags) else "european"
        if (phrases.option_named(tags) or plain) != option:
            others = (c for (t, _), c in said.items() if t in ("family", "strike", "knock"))
            cells.refuse_difference(next((c for c in others if c != cell), cell), cell, "option")
    return option


def _names_the_option(cell: Cell) -> bool:
    """Under the heading "option", European is the product. Elsewhere it may be the exercise."""
    phrase = phrases.parse(cell.text)
    return key(cell.column.heading) == "option" and (
        phrase.says("family") or EUROPEAN in phrase.tags
    )
