"""Numbers as people write them: decimal commas, grouped digits, typographic signs and powers of ten."""

import math
import re
from collections.abc import Iterable
from typing import Literal, TypeAlias

DecimalMark: TypeAlias = Literal[".", ","]
DECIMAL_MARKS: tuple[DecimalMark, ...] = (".", ",")

_PLAIN = str.maketrans(
    dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff\u00ad\ufe0e\ufe0f", "")
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " ")
)
_SIGNS = str.maketrans(
    dict.fromkeys("−‐‑‒–—－", "-")
    | dict.fromkeys("’ʼ", "'")
    | dict(zip("０１２３４５６７８９．＋（）［］【】：％／＞＝＊≧", "0123456789.+()[][]:%/>=*≥", strict=True))
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_MISSING = frozenset(
    {"", "-", "--", "---", "/", "?", ".", "na", "n/a", "n.a.", "n. a.", "nan", "<na>", "null", "none", "#n/a", "#nv"}
    | {"n.d.", "k.a.", "k. a."}
)
_POWER = r"10 ?(?:\^|\*\*) ?[({]?(?P<power>[-+]?\d{1,3})[)}]?"


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '])\d{{3}}(?:(?P=mark)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if thousands == "," else ""
    # "5." is how Fortran and numpy write a float, but "5," is a piece of a list.
    fraction = r"\.\d*" if decimal == "." else r",\d+"
    return re.compile(
        rf"(?P<sign>[-+]?) ?(?=[{decimal}]?\d)(?P<whole>\d*|{grouped}{lakhs})(?P<fraction>{fraction})?"
        rf"(?: ?[eE](?P<exponent>[-+]?\d+)|[dD](?P<fortran>[-+]\d+)| ?[x×X*·⋅∙] ?{_POWER})?",
        re.ASCII,
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_BARE_POWER = re.compile(_POWER, re.ASCII)
_SIMPLE = re.compile(r"-?\d{1,99}(?:([.,])\d+)?", re.ASCII)
_IN_PROSE = re.compile(
    r"(?:\d[\d.,]* ?[x×*·] ?)?10\^\d+|\d[\d.,]*[eE][-+]?\d+|\d{1,3}(?:[ .,']\d{3})+(?!\d)|\d+(?:[.,]\d+)?"
)
_MARKED = re.compile(r"([^\w.,+-]*)([-+]?[.,]?\d(?:[\d.,' ]|[eE][-+]?\d|[x×X*·⋅∙] ?10 ?\^ ?-?\d|\^-?\d)*)(.*)")


def tidy(text: str) -> str:
    """Text without invisible characters, with plain spaces, and trimmed."""
    return (text if text.isascii() else text.translate(_PLAIN)).strip()


def plain_signs(text: str) -> str:
    """Tidy text with ASCII minus signs and digits, and with "10⁶" as "10^6"."""
    if text.isascii():
        return text.strip()
    return re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: "^" + raised[0].translate(_RAISED), tidy(text).translate(_SIGNS))


def is_missing(text: str) -> bool:
    """True for an empty cell and for the usual ways to write "no value"."""
    return plain_signs(text).lower() in _MISSING


def parse_number(text: str, decimal: DecimalMark = ".") -> float | None:
    """The finite number that the text spells with this decimal mark, or None.

    >>> parse_number("2.5 × 10⁶"), parse_number("−1.234,5", ","), parse_number("1,5")
    (2500000.0, -1234.5, None)
    """
    if (match := _SIMPLE.fullmatch(text)) and match[1] in (None, decimal):
        return float(text.replace(",", "."))
    text = plain_signs(text)
    if match := _GRAMMARS[decimal].fullmatch(text):
        exponent = match["exponent"] or match["fortran"] or match["power"]
        whole = match["whole"]
        if not whole.isdigit():
            if whole and exponent:
                return None
            whole = re.sub(r"\D", "", whole)
        value = float(f"{match['sign']}0{whole}.{(match['fraction'] or '')[1:]}e{exponent or 0}")
    elif match := _BARE_POWER.fullmatch(text):
        value = float(f"1e{match['power']}")
    else:
        return None
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    """True if the text is a number with either decimal mark."""
    return parse_number(text, ".") is not None or parse_number(text, ",") is not None


def numbers_in(text: str) -> set[float]:
    """The numbers in a sentence, with either decimal mark.

    >>> sorted(numbers_in("Stopped at 2 × 10⁶ cycles and 41.5 MPa"))
    [41.5, 2000000.0]
    """
    found = (parse_number(number, mark) for number in _IN_PROSE.findall(plain_signs(text)) for mark in DECIMAL_MARKS)
    return {number for number in found if number}


def split_marks(text: str) -> tuple[str, str]:
    """The number in a cell, and what stands around it.

    >>> split_marks("> 1e7"), split_marks("400 MPa"), split_marks("broken")
    (('1e7', '>'), ('400', 'MPa'), ('broken', ''))
    """
    if _SIMPLE.fullmatch(text) or is_number(text):
        return text, ""
    match = _MARKED.fullmatch(plain_signs(text))
    if match and is_number(match[2]):
        return match[2].strip(), f"{match[1].strip()} {match[3].strip()}".strip()
    return text, ""


def is_ambiguous(text: str) -> bool:
    """True for "1,234" and "1.234", which are different numbers with the two decimal marks."""
    return re.fullmatch(r"[-+]? ?[1-9]\d{0,2}[.,]\d{3}", plain_signs(text), re.ASCII) is not None


def mark_shown(text: str) -> DecimalMark | None:
    """The decimal mark, if the text is a number with only one of the two."""
    if "." not in text and "," not in text:
        return None
    fitting = [mark for mark in DECIMAL_MARKS if parse_number(text, mark) is not None]
    return fitting[0] if len(fitting) == 1 else None


def marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that these cells prove: none, one, or both where they disagree.

    >>> marks_shown(["1,234", "20"]), marks_shown(["1,234", "0,5"])
    (set(), {','})
    """
    return {mark for mark in map(mark_shown, set(texts)) if mark}
