"""What one row looks like: a comment, a rule, units, a header or data."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import TypeAlias

from fatiguekit.io.cells.delimiters import COMMENT
from fatiguekit.io.cells.grid import Row, cell_text, holds_number, looks_numeric
from fatiguekit.io.notation.numbers import is_missing, split_marks
from fatiguekit.io.notation.units import looks_like_unit, parse_unit

Known: TypeAlias = Callable[[str], bool]


def is_comment(row: Row) -> bool:
    """True for a row that begins with a comment mark."""
    first = row.cells[0]
    return isinstance(first, str) and first[:1] in "#/%!" and (bool(COMMENT.match(first)) or row.text == "#")


def is_rule(row: Row) -> bool:
    """True for a line of dashes or the like, drawn under a header or around a table."""
    return re.fullmatch(r"[-=_+:*~─ ]{3,}|```\w*", row.text) is not None


def texts_of(row: Row) -> list[str]:
    """A row's cells as headers: on one line each, and without a comment mark."""
    texts = [" ".join(cell_text(cell).split()) for cell in row.cells]
    return [COMMENT.sub("", texts[0], count=1).lstrip("#"), *texts[1:]] if is_comment(row) else texts


def is_data(row: Row, numeric: set[int]) -> bool:
    """True if a row has numbers in most of the table's columns of numbers."""
    cells = texts_of(row) if is_comment(row) else row.cells
    return 2 * sum(looks_numeric(cell) for i, cell in enumerate(cells) if i in numeric) > len(numeric)


def header_score(row: Row, known: Known, below: Sequence[Row] = ()) -> int:
    """How many known headers a row has, if it can be a header at all.

    It may have a number, such as a year, if more of its names stand above numbers in the rows ``below``.
    """
    numbers = sum(map(holds_number, row.cells))
    if row.uneven or (numbers and (not below or 2 * numbers >= len(row.cells))):
        return 0
    named = [i for i, text in enumerate(texts_of(row)) if text and known(text)]
    above_numbers = (sum(looks_numeric(other.cell(i)) for i in named) for other in below)
    return len(named) if not numbers or max(above_numbers) > numbers else 0


def is_units_row(texts: Sequence[str], below: Sequence[str] = ()) -> bool:
    """True if at least half of the cells are units or in brackets, and none is a value.

    "1000 N" is a unit above a bare number in the row ``below``, and a value above "500 N".

    >>> is_units_row(["", "MPa", "10³ cycles"]), is_units_row(["A", "400 MPa", "12345 cycles"])
    (True, False)
    """
    stated = [text for text in texts if not is_missing(text)]
    units = [text for text in stated if looks_like_unit(text) or re.fullmatch(r"\[.*\]|\(.*\)", text)]
    values = any(_is_value(text, under) for text, under in zip_longest(texts, below, fillvalue=""))
    return not values and any(text != "1" for text in units) and 2 * len(units) >= len(stated)


def _is_value(text: str, under: str) -> bool:
    if holds_number(text):
        return not re.fullmatch(r"1|10(\^-?\d|[³⁶])", text)
    if not re.match(r"[-+−±>]? ?[.,]?\d", text) or not (mark := split_marks(text)[1]) or mark.startswith("/"):
        return False
    return parse_unit(text) is None or bool(split_marks(under)[1])
