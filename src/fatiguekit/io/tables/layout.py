"""Finding the table among a file's rows: titles, header, units, data and footnotes."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise, zip_longest
from typing import Literal, TypeAlias

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.delimiters import COMMENT
from fatiguekit.io.cells.grid import Column, Row, Table, cell_text, holds_number, lacks_value, listed, looks_numeric
from fatiguekit.io.notation.numbers import is_missing
from fatiguekit.io.notation.units import looks_like_unit, parse_unit
from fatiguekit.io.notation.vocabulary import BLOCK_STARTS

Header: TypeAlias = int | Literal["auto"] | None
Known: TypeAlias = Callable[[str], bool]

_LONGEST_PREAMBLE = 1000
_SAMPLE = 60
_MISTYPED = re.compile(r"[-+]?(\d\S*|inf|infinity)|\S+ ?[-+]?\d+[.,]\d+", re.IGNORECASE)


class NoTableError(InputError):
    """The rows hold no table at all, as against a faulty one."""


def find_table(name: str, rows: Sequence[Row], known: Known, header: Header, place: str = "line") -> Table:
    """The table in these rows. ``known`` says whether a header is one that the reader looks for."""
    if header == "auto" and _has_default_header(rows):
        rows, header = rows[1:], None
    top = _given_header(name, rows, header) if isinstance(header, int) else None
    if header == "auto":
        top = next((i for i, row in enumerate(rows[:_LONGEST_PREAMBLE]) if _score(row, known) >= 2), None)
    below = 0 if top is None else top + 1
    numeric = _numeric_positions(rows[below:])
    data = (i for i in range(below, len(rows)) if _is_data(rows[i], numeric))
    first = next(data, None)
    if first is None:
        found = "no rows of numbers" + (f" below the header on {place} {rows[top].line}" if top is not None else "")
        raise NoTableError(f"{name} holds no table: it has {found}.")
    if _is_comment(rows[first]) and top is None:
        first = next((i for i in data if not _is_comment(rows[i])), first)
    if top is None:
        top, first = _header_above(rows, first, numeric, known if header == "auto" else None)
    elif header == "auto":
        # "Status, failed" may be a line of the preamble, above the true header.
        top = max(range(top, min(first, top + _LONGEST_PREAMBLE)), key=lambda i: _score(rows[i], known))
        _check_nothing_above(name, rows[:top], rows[top].line, numeric, place)

    headers: list[str] = []
    units: list[str] = []
    start = first
    if top is not None:
        if rows[top].uneven:
            raise InputError(
                f"{name}, {place} {rows[top].line}: the header does not split into as many names as there are "
                "columns. Put tabs or two spaces between the names, or pass header=None and columns= by position."
            )
        headers, units, start = _heading(rows, top, first, known)
    above = rows[: first if top is None else top]
    table = Table(name, [], np.empty(0, dtype=np.int64), notes=[row.text for row in above], place=place)
    body = _body(table, rows[start:], numeric, repeats=rows[:start] if top is not None else [])
    _check_widths(table, body, len(headers))
    table.lines = np.array([row.line for row in body], dtype=np.int64)
    for position in range(max(len(headers), *(len(row.cells) for row in body))):
        cells = [row.cell(position) for row in body]
        title, unit = (texts[position] if position < len(texts) else "" for texts in (headers, units))
        if title or any(cell != "" for cell in cells):
            table.columns.append(Column(position, title, cells, unit))
    if header == "auto" and top is None:
        table.unheaded = [[cell_text(row.cell(column.position)) for column in table.columns] for row in body[:_SAMPLE]]
    return table


def _given_header(name: str, rows: Sequence[Row], line: int) -> int:
    for i, row in enumerate(rows):
        if row.line == line:
            return i
    raise InputError(f"header={line}, but that line of {name} is blank or not there. Lines count from 1.")


def _has_default_header(rows: Sequence[Row]) -> bool:
    """True for a first row such as ",0,1", which pandas writes above columns without names."""
    if len(rows) < 2 or rows[1].cells[0] == "":
        return False
    return [cell_text(cell) for cell in rows[0].cells] == ["", *map(str, range(len(rows[0].cells) - 1))]


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    return isinstance(first, str) and first[:1] in "#/%!" and (bool(COMMENT.match(first)) or row.text == "#")


def _texts(row: Row) -> list[str]:
    """A row's cells as headers: on one line each, and without a comment mark."""
    texts = [" ".join(cell_text(cell).split()) for cell in row.cells]
    return [COMMENT.sub("", texts[0], count=1).lstrip("#"), *texts[1:]] if _is_comment(row) else texts


def _score(row: Row, known: Known) -> int:
    """How many known headers a row has, if it can be a header at all."""
    if any(map(holds_number, row.cells)) or row.uneven:
        return 0
    return sum(known(text) for text in _texts(row) if text)


def _numeric_positions(rows: Sequence[Row]) -> set[int]:
    """The columns in which the table has its numbers."""
    sample = rows if len(rows) <= 2 * _SAMPLE else [*rows[:_SAMPLE], *rows[-_SAMPLE:]]
    for candidates in ([row for row in sample if not _is_comment(row)], sample):
        patterns = Counter(
            frozenset(i for i, cell in enumerate(row.cells) if looks_numeric(cell)) for row in candidates
        )
        # Squared, so that a short table outweighs a long preamble of "name, value" lines.
        best = max(patterns, key=lambda pattern: patterns[pattern] * len(pattern) ** 2, default=frozenset())
        if best:
            return set(best)
    return set()


def _is_data(row: Row, numeric: set[int]) -> bool:
    cells = _texts(row) if _is_comment(row) else row.cells
    return 2 * sum(looks_numeric(cell) for i, cell in enumerate(cells) if i in numeric) > len(numeric)


def is_units_row(texts: Sequence[str]) -> bool:
    """True if at least half of the cells are units or in brackets, and none is a value."""
    stated = [text for text in texts if not is_missing(text)]
    units = [text for text in stated if looks_like_unit(text) or re.fullmatch(r"\[.*\]|\(.*\)", text)]
    values = [text for text in stated if holds_number(text) and not re.fullmatch(r"1|10(\^-?\d|[³⁶])", text)]
    return not values and any(text != "1" for text in units) and 2 * len(units) >= len(stated)


def _is_rule(row: Row) -> bool:
    """True for a line of dashes or the like, drawn under a header or around a table."""
    return re.fullmatch(r"[-=_+:*~─ ]{3,}|```\w*", row.text) is not None


def _header_above(rows: Sequence[Row], first: int, numeric: set[int], known: Known | None) -> tuple[int | None, int]:
    """The header of a table whose names say little, and its first row."""

    def damaged(row: Row) -> bool:
        # Such a row is kept as data, so that its cells are reported and not passed over as a title.
        if _is_comment(row) or _is_rule(row) or row.uneven or re.search(r"[^\W\d]\W*[:=]", row.text):
            return False
        cells = [row.cell(i) for i in numeric]
        mistyped = [cell for cell in cells if _MISTYPED.fullmatch(str(cell)) and not (known and known(cell))]
        marked = [cell for cell in cells if cell != "" and (lacks_value(cell) or str(cell).startswith("#"))]
        return bool(any(map(holds_number, cells)) or mistyped or marked) and not is_units_row(_texts(row))

    def covers(row: Row) -> bool:
        texts = _texts(row)
        named = sum(bool(text) and not holds_number(text) for i, text in enumerate(texts) if i in numeric)
        if _is_comment(row) and (len(texts) != len(rows[first].cells) or len(texts) == 1):
            return len(texts) == 1 == len(numeric) and known is not None and known(texts[0])
        enough = 2 * named > len(numeric) or (named > 0 and texts[0] == "")
        return enough and not row.uneven and not _is_rule(row)

    while first and damaged(rows[first - 1]):
        first -= 1
    if known is None:
        return None, first
    above = [i for i in range(max(first - 4, 0), first) if not _is_rule(rows[i])]
    while above and _is_comment(rows[above[-1]]) and not covers(rows[above[-1]]):
        above.pop()
    if len(above) > 1 and covers(rows[above[-2]]):
        lower, upper = rows[above[-1]], rows[above[-2]]
        next_to = lower.line == upper.line + 1
        if is_units_row(_texts(lower)) or (next_to and _score(upper, known) > _score(lower, known)):
            above.pop()
    return (above[-1] if above and covers(rows[above[-1]]) else None), first


def _check_nothing_above(name: str, rows: Sequence[Row], line: int, numeric: set[int], place: str) -> None:
    like_data = [row.line for row in rows if not _is_comment(row) and len(numeric) > 1 and _is_data(row, numeric)]
    if like_data:
        raise InputError(
            f"{name} has rows of numbers ({place} {listed(like_data)}) above the header on {place} {line}. "
            f"Pass header={line} to read only the table below it."
        )


def _heading(rows: Sequence[Row], top: int, first: int, known: Known) -> tuple[list[str], list[str], int]:
    """The names, which may take several rows; the units; and the first row after them."""

    def joined(upper: list[str], lower: list[str], added: list[str]) -> list[str] | None:
        for above in (_spread(upper, lower), upper) if added is lower else (upper,):
            both = [f"{a} {b}".strip() for a, b in zip_longest(above, lower, fillvalue="")]
            if all(known(text) for text, part in zip(both, added, strict=False) if part):
                return None if any(map(holds_number, added)) else both
        return None

    headers, units, start = _texts(rows[top]), list[str](), top + 1
    if top and rows[top - 1].line == rows[top].line - 1 and len(headers) > 1:
        headers = joined(_texts(rows[top - 1]), headers, _texts(rows[top - 1])) or headers
    for row in rows[start : first + 1]:
        texts = _texts(row)
        only_units = all(is_missing(text) or parse_unit(text) for text in texts)
        if _is_rule(row) or row.uneven:
            if not _is_rule(row):
                break
        elif not only_units and (both := joined(headers, texts, texts)):
            headers = both
        elif not units and (is_units_row(texts) or (len(texts) > 1 and set(texts) <= {"", "-"})):
            units = texts
        else:
            break
        start += 1
    return headers, units, start


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A row of headers in which one that is merged, as "Stress" over "max" and "min", stands above each part."""
    spread = upper + [""] * (len(lower) - len(upper))
    for i in range(1, len(lower)):
        if not spread[i] and lower[i] and lower[i - 1]:
            spread[i] = spread[i - 1]
    return spread


def _body(table: Table, rows: Sequence[Row], numeric: set[int], repeats: Sequence[Row]) -> list[Row]:
    """The rows of data. Comments and footnotes go to the table's notes."""
    end = len(rows)
    while end > 1 and _is_footnote(rows[end - 1], rows[end - 2], numeric):
        end -= 1
    table.notes += [row.text for row in rows[end:]]
    # A specimen may be called "#1", and a mark that every row has is no comment.
    all_marked = not any(_is_data(row, numeric) for row in rows[:end] if not _is_comment(row))
    heading = {(row.cells[0], row.text) for row in repeats if not _is_data(row, numeric)}
    starts = {first for first, _ in heading}
    body, commented = [], []
    for row in rows[:end]:
        first = row.cells[0]
        if _is_comment(row):
            if not _is_data(row, numeric):
                table.notes.append(row.text)
            elif all_marked or (0 not in numeric and re.match(r"#\d", first)):
                body.append(row)
            else:
                commented.append(row.line)
        elif first in starts and (first in BLOCK_STARTS or (first, row.text) in heading):
            continue
        elif not (str(first)[1:2] in "-=_`" and _is_rule(row)):
            body.append(row)
    if commented:
        table.cautions.append(
            f"Rows of data that are marked as comments were left out: {table.place} {listed(commented)}. "
            "Remove the mark to read them, or name them in skip_lines=."
        )
    if not body:
        raise NoTableError(f"{table.name} holds no table: it has no rows of numbers.")
    return body


def _is_footnote(row: Row, before: Row, numeric: set[int]) -> bool:
    cells = [cell for cell in row.cells if cell != ""]
    if _is_comment(row) or not isinstance(cells[0], str) or re.match(r"[-+−>]?[.,]?\d", cells[0]):
        return False
    if row.uneven:
        return not _is_data(row, numeric) and sum(map(holds_number, cells)) < len(cells) / 3
    if len(cells) > 1 and any(re.match(r"[-+−>]?\d", str(row.cell(i))) for i in numeric):
        return False
    prose = len(cells[0].split()) > 2 or re.match(r"[*†‡]\W*\w|\w+:", cells[0]) is not None
    return prose or (row.line > before.line + 1 and not lacks_value(cells[0]))


def _check_widths(table: Table, body: Sequence[Row], named: int) -> None:
    if table.place != "line":
        return
    width = named or Counter(len(row.cells) for row in body).most_common(1)[0][0]
    ragged = len({len(row.cells) for row in body}) > 1

    def spills(cells: list[str]) -> bool:
        # "20,000" may push only an empty cell over the edge.
        pieces = [b for a, b in pairwise(cells) if a.lstrip("-").isdigit() and b.isdigit()]
        return any(cells[width:]) or any(ragged or re.fullmatch(r"0\d\d", piece) for piece in pieces)

    faulty = [row for row in body if row.uneven or (len(row.cells) > width and spills(row.cells))]
    if faulty:
        shown = "".join(f"  line {row.line} has {len(row.cells)}: {row.cells}"[:160] + "\n" for row in faulty[:20])
        raise InputError(
            f"{table.name} has {width} columns, but\n{shown}A cell is missing, the file is cut off, or a cell holds "
            "the delimiter without quotes. Mend the table, pass delimiter= or header= if they were mistaken, or leave "
            f"rows out with skip_lines=[{listed([row.line for row in faulty])}]."
        )
