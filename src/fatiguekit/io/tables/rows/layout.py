"""Finding the table among a file's rows: titles, header, units, data and footnotes."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Literal, TypeAlias

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import Column, Row, Table, cell_text, holds_number, lacks_value, listed, looks_numeric
from fatiguekit.io.tables.rows.body import check_widths, note_rows, read_body, warn_of_numbers_in_notes
from fatiguekit.io.tables.rows.heading import Heading, read_heading
from fatiguekit.io.tables.rows.row_kinds import (
    Known,
    header_score,
    is_comment,
    is_data,
    is_rule,
    is_units_row,
    texts_of,
)

Header: TypeAlias = int | Literal["auto"] | None

_LONGEST_PREAMBLE = 1000
_SAMPLE = 60
_MISTYPED = re.compile(r"[-+]?(\d\S*|inf|infinity)|\S+ ?[-+]?\d+[.,]\d+", re.IGNORECASE)


class NoTableError(InputError):
    """The rows hold no table at all, as against a faulty one."""


def find_table(
    name: str, rows: Sequence[Row], known: Known, header: Header, place: str = "line", skipped: Collection[int] = ()
) -> Table:
    """The table in these rows. ``known`` says whether a header is one that the reader looks for.

    ``skipped`` are the lines that the user has left out of the rows.
    """

    def score(i: int) -> int:
        return header_score(rows[i], known, rows[i + 1 : i + 3])

    table = Table(name, [], np.empty(0, dtype=np.int64), place=place, skipped=skipped)
    if header == "auto" and _has_default_header(rows):
        table.not_data[rows[0].line] = "header"
        rows, header = rows[1:], None
    top = _given_header(name, rows, header) if isinstance(header, int) else None
    if header == "auto":
        top = next((i for i in range(min(len(rows), _LONGEST_PREAMBLE)) if score(i) >= 2), None)
    below = 0 if top is None else top + 1
    numeric = _numeric_positions(rows[below:])
    data = (i for i in range(below, len(rows)) if is_data(rows[i], numeric))
    first = next(data, None)
    if first is None:
        found = "no rows of numbers" + (f" below the header on {place} {rows[top].line}" if top is not None else "")
        raise NoTableError(f"{name} holds no table: it has {found}.")
    if is_comment(rows[first]) and top is None:
        first = next((i for i in data if not is_comment(rows[i])), first)
    if top is None:
        top, first = _header_above(rows, first, numeric, known if header == "auto" else None)
    elif header == "auto":
        # "Status, failed" may be a line of the preamble, above the true header.
        top = max(range(top, min(first, top + _LONGEST_PREAMBLE)), key=score)
        _check_nothing_above(name, rows[:top], rows[top].line, numeric, place)

    heading = Heading([], [], first, first)
    if top is not None:
        if rows[top].uneven:
            raise InputError(
                f"{name}, {place} {rows[top].line}: the header does not split into as many names as there are "
                "columns. Put tabs or two spaces between the names, or pass header=None and columns= by position."
            )
        heading = read_heading(rows, top, first, known)
    elif header == "auto" and (names := _header_of_numbers(rows, first)):
        top, heading = first - 1, Heading(names, [], first - 1, first)
    note_rows(table, rows[: heading.first], "title or setting")
    if top is None and header == "auto":
        warn_of_numbers_in_notes(table, rows[max(first - 1, 0) : first], numeric)
    for i in range(heading.first + 1, heading.end):
        if not is_rule(rows[i]):
            table.not_data[rows[i].line] = "units" if i == heading.units_row else "rest of the header"
    # A ratio in a header's upper row is a note as well.
    table.notes += [row.text for row in rows[heading.first : top or 0]]
    headers, units = heading.names, heading.units
    body = read_body(table, rows[heading.end :], numeric, rows[: heading.end] if top is not None else [], known)
    if not body:
        raise NoTableError(f"{name} holds no table: it has no rows of numbers.")
    check_widths(table, body, len(headers), numeric)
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


def _numeric_positions(rows: Sequence[Row]) -> set[int]:
    """The columns in which the table has its numbers."""
    sample = rows if len(rows) <= 2 * _SAMPLE else [*rows[:_SAMPLE], *rows[-_SAMPLE:]]
    for candidates in ([row for row in sample if not is_comment(row)], sample):
        patterns = Counter(
            frozenset(i for i, cell in enumerate(row.cells) if looks_numeric(cell)) for row in candidates
        )
        # Squared, so that a short table outweighs a long preamble of "name, value" lines.
        best = max(patterns, key=lambda pattern: patterns[pattern] * len(pattern) ** 2, default=frozenset())
        if best:
            return set(best)
    return set()


def _header_above(rows: Sequence[Row], first: int, numeric: set[int], known: Known | None) -> tuple[int | None, int]:
    """The header of a table whose names say little, and its first row."""

    def damaged(row: Row) -> bool:
        # Such a row is kept as data, so that its cells are reported and not passed over as a title.
        if is_comment(row) or is_rule(row) or row.uneven or re.search(r"[^\W\d]\W*[:=]", row.text):
            return False
        cells = [row.cell(i) for i in numeric]
        mistyped = [cell for cell in cells if _MISTYPED.fullmatch(str(cell)) and not (known and known(cell))]
        marked = [cell for cell in cells if cell != "" and (lacks_value(cell) or str(cell).startswith("#"))]
        return bool(any(map(holds_number, cells)) or mistyped or marked) and not is_units_row(
            texts_of(row), texts_of(rows[first])
        )

    def covers(row: Row) -> bool:
        texts = texts_of(row)
        named = sum(bool(text) and not holds_number(text) for i, text in enumerate(texts) if i in numeric)
        if is_comment(row) and (len(texts) != len(rows[first].cells) or len(texts) == 1):
            return len(texts) == 1 == len(numeric) and known is not None and known(texts[0])
        enough = 2 * named > len(numeric) or (named > 0 and texts[0] == "")
        return enough and not row.uneven and not is_rule(row)

    while first and damaged(rows[first - 1]):
        first -= 1
    if known is None:
        return None, first
    above = [i for i in range(max(first - 4, 0), first) if not is_rule(rows[i])]
    while above and is_comment(rows[above[-1]]) and not covers(rows[above[-1]]):
        above.pop()
    if len(above) > 1 and covers(rows[above[-2]]):
        lower, upper = rows[above[-1]], rows[above[-2]]
        next_to = lower.line == upper.line + 1
        if is_units_row(texts_of(lower)) or (next_to and header_score(upper, known) > header_score(lower, known)):
            above.pop()
    return (above[-1] if above and covers(rows[above[-1]]) else None), first


def _check_nothing_above(name: str, rows: Sequence[Row], line: int, numeric: set[int], place: str) -> None:
    like_data = [row.line for row in rows if not is_comment(row) and len(numeric) > 1 and is_data(row, numeric)]
    if like_data:
        raise InputError(
            f"{name} has rows of numbers ({place} {listed(like_data)}) above the header on {place} {line}. "
            f"Pass header={line} to read only the table below it."
        )


def _header_of_numbers(rows: Sequence[Row], first: int) -> list[str] | None:
    """The names in a line of numbers, such as load ratios, that stands above all columns but the first."""
    filled = [i for i, cell in enumerate(rows[first].cells) if cell != ""]
    words = rows[first - 1].text.split() if first and not is_comment(rows[first - 1]) else []
    if len(words) < 2 or len(words) != len(filled) - 1 or not all(map(holds_number, words)):
        return None
    names = dict(zip(filled[1:], words, strict=True))
    return [names.get(i, "") for i in range(filled[-1] + 1)]
