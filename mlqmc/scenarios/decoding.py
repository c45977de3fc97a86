"""The text of a file, whatever encoding it was saved in."""

import codecs
import re

from mlqmc.checks import InputError, refuse

# UTF-32 comes first, as its mark begins with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_WESTERN = "cp1252"
_CODE_PAGES = [*(f"cp{n}" for n in (*range(1250, 1259), 874, 932, 949, 950)), "gb18030"]
_SAMPLE_BYTES = 2**16
_UNDECODED = re.compile("[\udc80-\udcff]")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be inferred."""
    if encoding := encoding or _marked(data):
        try:
            return data.decode(encoding).lstrip("\ufeff"), ()
        except LookupError:
            refuse("encoding", encoding, "the name of a text encoding, such as cp1252")
        except ValueError:
            raise InputError(f"the file is cut short or is not {encoding} text") from None
    text = data.decode("utf-8", "surrogateescape").lstrip("\ufeff")
    if not _UNDECODED.search(text):
        return text, ()
    decoded, strays = _UNDECODED.subn("", text)
    letters = len(decoded) - len(decoded.encode("ascii", "ignore"))
    if letters >= 2 * strays or data.startswith(codecs.BOM_UTF8):
        western = bytes(range(128, 256)).decode(_WESTERN, "replace")
        text = text.translate(dict(enumerate(western, 0xDC80)))
        encoding = f"UTF-8 with stray bytes of {_WESTERN}"
    else:
        encoding = _code_page(data)
        text = data.decode(encoding, "replace")
    return text, (
        f"The file does not say how its text is encoded, and was read as {encoding}. If a name "
        "looks wrong, save it as CSV UTF-8, or give mlqmc batch the --encoding.",
    )


def _marked(data: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    # UTF-16 without a mark: every other byte of digits and separators is zero.
    even, odd = data[0:1024:2], data[1:1024:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) > 2 * others.count(0):
            return encoding
    return None


def _code_page(data: bytes) -> str:
    """Digits and separators are the same in all of them, so the choice changes no price."""
    from charset_normalizer import from_bytes

    start = re.search(rb"[\x80-\xff]", data)
    first = data.rfind(b"\n", 0, start.start() if start else 0) + 1
    cells = re.split(rb"[,;\t\r\n]", data[first : first + _SAMPLE_BYTES])
    sample = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    # A few accents are too little for a detector. Other scripts come in longer runs of high bytes.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    accents = 2 * sum(len(run) for run in runs if len(run) > 2) < sum(map(len, runs))
    if accents and "\ufffd" not in sample.decode(_WESTERN, "replace"):
        return _WESTERN
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else _WESTERN
