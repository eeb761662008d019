"""The fast way through a long text table: its two ends are read cell by cell, and the middle by pandas."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from itertools import chain, islice

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.file_bytes import line_feeds
from fatiguekit.io.cells.grid import Column, Table
from fatiguekit.io.notation.numbers import DecimalMark, is_ambiguous, marks_shown, parse_number
from fatiguekit.io.tables.column_numbers import point_assumed
from fatiguekit.io.tables.long_text_pieces import GAPS, PIECE, Stretch, parse_stretch
from fatiguekit.io.tables.rows.subheadings import SUBHEADING
from fatiguekit.io.tables.rows.summary_rows import report_last_summaries, take_last_summaries

# Below this, every number is rounded exactly; pandas may be out in the last digits of a long one.
SHORTEST_TEXT = 2**18
_HEAD_LINES = (100, 3000)
_TAIL_LINES = 30
_WORDY_LINE = re.compile(r"\n([ \t\"]*(?:[#!%/]|[^\W\d])[^\n]*)")
_MOST_REMARKS = 100_000


def filled_lines(text: str) -> int:
    """The number of lines that are not empty, with any kind of line end."""
    count = int(text[:1] not in "\r\n")
    for start in range(0, len(text), PIECE):
        part = np.frombuffer(text[start : start + PIECE + 1].encode("utf-8", "replace"), np.uint8)
        ends = (part == ord("\n")) | (part == ord("\r"))
        count += int(np.count_nonzero(ends[:-1] & ~ends[1:]))
    return count


def read_long_text(text: str, read_ends: Callable[[list[str]], Table], skipped: Collection[int]) -> Table | None:
    """The table, or None if anything in it needs a closer look. ``read_ends`` reads a list of lines."""
    if "\n" not in text[:4096] or "\r\r" in text[:4096]:
        text = line_feeds(text)
    end = len(text)
    for _ in range(_TAIL_LINES):
        end = max(text.rfind("\n", 0, end), 0)
    start = lines = 0
    for head_lines in _HEAD_LINES:
        for _ in range(head_lines - lines):
            start = text.find("\n", start) + 1 or len(text)
        lines, head = head_lines, line_feeds(text[:start])
        if start >= end or head.count("\n") != lines:
            continue
        tail = _tail(text, end, [line for line in skipped if line > lines], lines)
        if tail is None:
            continue
        try:
            table = read_ends((head + tail).split("\n"))
        except InputError:
            continue
        if SUBHEADING in table.not_data.values():
            return None
        in_head = int(np.searchsorted(table.lines, lines, side="right"))
        if _TAIL_LINES <= in_head < len(table) and not table.cautions:
            middle = Stretch(text, start, end + 1)
            labels = take_last_summaries(table)
            if _with_middle(table, middle, lines, in_head):
                report_last_summaries(table, labels)
                return table
            plain = _without_remarks(table, middle, read_ends, head, tail)
            if not plain or not _with_middle(table, plain, lines, in_head):
                return None
            table.not_data |= dict.fromkeys(_lines_of_remarks(middle, lines), "comment or repeated header")
            return table
    return None


def _tail(text: str, end: int, skipped: list[int], head_lines: int) -> str | None:
    """The last lines, with the skipped ones blank, or None if one that is skipped is not among them."""
    lines = line_feeds(text[end + 1 :]).split("\n")
    first = text.count("\n", 0, end) + 2 if skipped else 0
    if not all(max(first, head_lines + len(lines) + 1) <= line < first + len(lines) for line in skipped):
        return None
    return "\n".join("" if line in skipped else content for line, content in enumerate(lines, first))


def _without_remarks(
    table: Table, middle: Stretch, read_ends: Callable[[list[str]], Table], head: str, tail: str
) -> Stretch | None:
    """The middle with its comments and repeated headers blanked, if the careful reader passes over all of them."""
    found = _WORDY_LINE.finditer(middle.text, middle.start - 1, middle.end)
    odd = [match[1] for match in islice(found, _MOST_REMARKS + 1)]
    if not 0 < len(odd) <= _MOST_REMARKS:
        return None
    try:
        again = read_ends((head + line_feeds("\n".join(dict.fromkeys(odd)) + "\n") + tail).split("\n"))
    except InputError:
        return None
    if again.cautions or [column.cells for column in again.columns] != [column.cells for column in table.columns]:
        return None
    table.notes, table.footnotes = again.notes, again.footnotes
    blanked = _WORDY_LINE.sub("\n", middle.text[middle.start - 1 : middle.end])
    return Stretch(blanked, 1, len(blanked))


def _lines_of_remarks(middle: Stretch, line: int) -> Iterator[int]:
    done = middle.start - 1
    for match in _WORDY_LINE.finditer(middle.text, done, middle.end):
        line += middle.text.count("\n", done, match.start(1))
        done = match.start(1)
        yield line


def _with_middle(table: Table, middle: Stretch, head_lines: int, in_head: int) -> Table | None:
    numeric = [column for column in table.columns if column.is_numeric]
    decimal = table.decimal or _decimal(table, numeric, middle)
    if decimal is None or decimal == table.delimiter:
        return None
    ends = {
        column: [np.nan if cell in GAPS else parse_number(cell, decimal) for cell in column.cells] for column in numeric
    }
    if any(None in values for values in ends.values()):
        return None
    pieces = parse_stretch(middle, table, {column.position for column in numeric}, decimal)
    if pieces is None:
        return None
    for column in table.columns:
        inner = [piece.columns.pop(column.position) for piece in pieces]
        if column in ends:
            outer: Array = np.array(ends[column], dtype=np.float64)
            column.cells = np.concatenate([outer[:in_head], *inner, outer[in_head:]])
        else:
            column.cells = [*column.cells[:in_head], *chain.from_iterable(inner), *column.cells[in_head:]]
    lines, done = [table.lines[:in_head]], 0
    for piece in pieces:
        lines.append(piece.rows + (head_lines + 1 + done))
        done += piece.lines
    table.lines = np.concatenate([*lines, table.lines[in_head:] + done])
    table.not_data = {line + done * (line > head_lines): why for line, why in table.not_data.items()}
    return table


def _decimal(table: Table, numeric: list[Column], middle: Stretch) -> DecimalMark | None:
    cells = [cell for column in numeric for cell in column.cells]
    if shown := marks_shown(cells):
        return shown.pop() if len(shown) == 1 else None
    if table.delimiter == ",":
        return "."
    doubtful = next(filter(is_ambiguous, cells), "")
    if "," in middle or "," in "".join(cells) or (doubtful and table.delimiter == ";"):
        return None
    if doubtful:
        table.cautions.append(point_assumed(doubtful))
        return "."
    # Whole numbers at both ends, as when a record starts and stops at rest.
    centre = (middle.start + middle.end) // 2
    shown = marks_shown(middle.text[centre : centre + 2000].replace(table.delimiter, " ").split()[1:-1])
    return "." if "." not in middle or shown == {"."} else None
