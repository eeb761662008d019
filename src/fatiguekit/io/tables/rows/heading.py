"""The names and units of a table's columns, which may be spread over several rows."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from fatiguekit.io.cells.grid import Column, Row, holds_number
from fatiguekit.io.notation.headers import STATED_RATIO, word_key
from fatiguekit.io.notation.numbers import is_missing
from fatiguekit.io.notation.units import parse_any_unit
from fatiguekit.io.tables.rows.row_kinds import Known, is_comment, is_rule, is_units_row, texts_of

_MOST_WRAPS = 3
# "Nf" and "Smax" stand on their own, while "R" may belong to "Notch radius".
_SYMBOL = re.compile(r"[^\W\d]{2,4}\b")


class Heading(NamedTuple):
    """Names and units by column. They stand in the rows from ``first`` up to ``end``, the units in ``units_row``."""

    names: list[str]
    units: list[str]
    first: int
    end: int
    units_row: int | None = None

    @property
    def whole(self) -> list[str]:
        """Each name with its unit."""
        return [Column(0, name, [], unit).heading for name, unit in zip_longest(self.names, self.units, fillvalue="")]


def read_heading(rows: Sequence[Row], top: int, first_data: int, known: Known) -> Heading:
    """The heading around the row ``top``: of the ways to join it with its neighbours, that which says the most."""
    plain = _unwrapped(rows, top, first_data, known)
    highest, lowest = top, top + 1
    while highest > max(top - _MOST_WRAPS, 0) and _continues(rows[highest - 1], rows[highest], rows[highest - 1]):
        highest -= 1
    while lowest < min(first_data, top + 1 + _MOST_WRAPS) and _continues(rows[lowest - 1], rows[lowest], rows[lowest]):
        lowest += 1
    options = [plain]
    for end in range(top + 1, lowest + 1):
        for first in range(top, highest - 1, -1):
            if end - first > 1:
                names = wrapped([texts_of(row) for row in rows[first:end]], known)
                options.append(_with_rows_below(rows, Heading(names, [], first, end), first_data, known))
    # A title with commas stands above the columns too, but makes nonsense of their names.
    least = sum(map(known, plain.whole))
    options = [one for one in options if one.end >= plain.end and sum(map(known, one.whole)) >= least]
    return max(options, key=lambda one: understood(one.whole, known))


def understood(names: Sequence[str], known: Known) -> int:
    """How many letters of these headers belong to known ones."""
    return sum(len(word_key(STATED_RATIO.sub("", name))) for name in names if name and known(name))


def wrapped(lines: Sequence[list[str]], known: Known) -> list[str]:
    """Rows of header cells, read down each column."""
    names = lines[-1]
    for upper in reversed(lines[:-1]):
        lower = names + [""] * (len(upper) - len(names))
        spread = _spread(upper, names)
        names = []
        for i, (own, group, part) in enumerate(zip_longest(upper, spread, lower, fillvalue="")):
            tries = [f"{group} {part}".strip(), *([f"{part} [{own}]"] if parse_any_unit(own) else [])]
            # A title such as "Loading" or "Result" is no part of a name that is whole without it.
            is_title = not own or known(own) or spread[i + 1 : i + 2] == [own] or _SYMBOL.match(part)
            if is_title and lower.count(part) == 1 and not re.match("[a-z]{4}", part):
                tries.append(part)
            names.append(next(filter(known, tries), f"{own} {part}".strip()))
    return names


def _continues(upper: Row, lower: Row, added: Row) -> bool:
    """True if a row of words stands right beside the header, so that it may be part of it."""
    texts = texts_of(added)
    if lower.line != upper.line + 1 or added.uneven or is_rule(added) or is_comment(upper) != is_comment(lower):
        return False
    # "Staircase, R = -1, 10^7 cycles" is a title with commas.
    if added is upper and all(texts) and 1 < len(texts) < len(lower.cells) and re.search(r"\d", upper.text):
        return False
    if added is lower and all(is_missing(text) or parse_any_unit(text) for text in texts):
        return False
    return not any(map(holds_number, texts)) and not any(text.endswith(":") for text in texts)


def _unwrapped(rows: Sequence[Row], top: int, first_data: int, known: Known) -> Heading:
    names = texts_of(rows[top])
    if top and rows[top - 1].line == rows[top].line - 1 and len(names) > 1:
        upper = texts_of(rows[top - 1])
        if both := _joined(upper, names, upper, known):
            return _with_rows_below(rows, Heading(both, [], top - 1, top + 1), first_data, known)
    return _with_rows_below(rows, Heading(names, [], top, top + 1), first_data, known)


def _with_rows_below(rows: Sequence[Row], heading: Heading, first_data: int, known: Known) -> Heading:
    """A heading with the rules, symbols and units that stand between it and the data."""
    for i in range(heading.end, first_data + 1):
        texts, below = texts_of(rows[i]), texts_of(rows[min(i + 1, len(rows) - 1)])
        only_units = all(is_missing(text) or parse_any_unit(text) for text in texts)
        if is_rule(rows[i]):
            pass
        elif rows[i].uneven:
            break
        elif not only_units and (both := _joined(heading.names, texts, texts, known)):
            heading = heading._replace(names=both)
        elif not heading.units and (is_units_row(texts, below) or (len(texts) > 1 and set(texts) <= {"", "-"})):
            heading = heading._replace(units=texts, units_row=i)
        else:
            break
        heading = heading._replace(end=i + 1)
    return heading


def _joined(upper: list[str], lower: list[str], added: list[str], known: Known) -> list[str] | None:
    """Two rows as one, if every cell of the ``added`` one makes a known header."""
    if any(holds_number(text) or re.match(r"[-+]?\d+[ .,]", text) for text in added):
        return None
    for above in (_spread(upper, lower), upper) if added is lower else (upper,):
        both = [f"{a} {b}".strip() for a, b in zip_longest(above, lower, fillvalue="")]
        if all(known(text) for text, part in zip(both, added, strict=False) if part):
            return both
    return None


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A row of headers in which one that is merged, as "Stress" over "max" and "min", stands above each part."""
    spread = upper + [""] * (len(lower) - len(upper))
    for i in range(1, len(lower)):
        if not spread[i] and lower[i] and lower[i - 1]:
            spread[i] = spread[i - 1]
    return spread
