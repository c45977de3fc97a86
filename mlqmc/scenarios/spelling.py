"""Text without the differences that carry no meaning: case, accents, spaces and punctuation."""

import re
import unicodedata
from functools import lru_cache

from mlqmc.scenarios.numerals import tidy

_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"[^\W\d_]+|\d+|[%$€£¥]")
_ZERO = re.compile(r"[+-]?[$€£¥]? ?0*[.,]?0+ ?(?:[%$€£¥]|bps?)?")
_BLANK = frozenset(
    {"", "-", "--", "---", "—", "n/a", "na", "n.a.", "nan", "none", "null", "nil", "not applicable"}
)
# Longer text is prose or data, and never a name.
LONGEST_NAME = 200


def key(text: str) -> str:
    """
    >>> key("Fälligkeit (T)")
    'falligkeitt'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def keys(names: str) -> frozenset[str]:
    """The keys of names with commas between."""
    return frozenset(key(name) for name in names.split(",")) - {""}


def words(text: str) -> tuple[str, ...]:
    """
    >>> words("divYield_2 (%)")
    ('div', 'yield', '2', '%')
    """
    return _words(text[:LONGEST_NAME])


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    letters = unicodedata.normalize("NFKD", _HUMP.sub(" ", text)).casefold()
    return tuple(_WORD.findall("".join(c for c in letters if not unicodedata.combining(c))))


_YES = keys("true, yes, y, t, x, 1, wahr, ja, vrai, oui, si, sim, verdadero, vero, истина, да")
_NO = keys("false, no, n, f, 0, falsch, nein, faux, non, nao, falso, nee, ложь, нет")


def truth(text: str) -> bool | None:
    """None for text that is neither yes nor no."""
    text = tidy(text).removesuffix(".0")
    word = key(text) if text.isalnum() else ""
    return True if word in _YES else False if word in _NO else None


def is_blank(text: str) -> bool:
    """Whether it is empty, or says "does not apply"."""
    return tidy(text).lower() in _BLANK


def is_nothing(text: str) -> bool:
    """Whether it is blank, a no, or a zero however written."""
    return is_blank(text) or truth(text) is False or bool(_ZERO.fullmatch(tidy(text).lower()))
