"""The fast way through a long text table: its two ends are read cell by cell, and the middle by pandas."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.io.cells.delimiters import ONE_COLUMN, SPACES
from fatiguekit.io.cells.file_bytes import line_feeds
from fatiguekit.io.cells.grid import Column, Table
from fatiguekit.io.notation.numbers import DecimalMark, is_ambiguous, marks_shown, parse_number, tidy
from fatiguekit.io.tables.column_numbers import point_assumed

# Below this, every number is rounded exactly; pandas may be out in the last digits of a long one.
SHORTEST_TEXT = 2**18
_PIECE = 2**21
_HEAD_LINES = (100, 3000)
_TAIL_LINES = 30
_BLANK_LINE = re.compile(r"\n[\s,;|]*\n")
_WORDY_LINE = re.compile(r"\n([ \t\"]*(?:[#!%/]|[^\W\d])[^\n]*)")
_MOST_REMARKS = 100_000
_GAPS = ["", "NaN", "nan", "NAN", "NA"]


@dataclass
class _Stretch:
    """Part of a text, searched and read like a file without being copied."""

    text: str
    start: int
    end: int
    done: int = 0

    def __contains__(self, part: str) -> bool:
        return self.text.find(part, self.start, self.end) >= 0

    def __iter__(self) -> Iterator[str]:
        return iter(self.text[self.start : self.end].splitlines(keepends=True))

    def read(self, size: int) -> str:
        start = self.start + self.done
        self.done += size
        return self.text[start : min(start + size, self.end)]


def filled_lines(text: str) -> int:
    """The number of lines that are not empty, with any kind of line end."""
    count = int(text[:1] not in "\r\n")
    for start in range(0, len(text), _PIECE):
        part = np.frombuffer(text[start : start + _PIECE + 1].encode("utf-8", "replace"), np.uint8)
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
        if start >= end or max(skipped, default=0) > lines or head.count("\n") != lines:
            continue
        tail = line_feeds(text[end + 1 :])
        try:
            table = read_ends((head + tail).split("\n"))
        except InputError:
            continue
        in_head = int(np.searchsorted(table.lines, lines, side="right"))
        if _TAIL_LINES <= in_head < len(table) and not table.cautions:
            middle = _Stretch(text, start, end + 1)
            if whole := _with_middle(table, middle, lines, in_head):
                return whole
            plain = _without_remarks(table, middle, read_ends, head, tail)
            if not plain or not _with_middle(table, plain, lines, in_head):
                return None
            table.not_data |= dict.fromkeys(_lines_of_remarks(middle, lines), "comment or repeated header")
            return table
    return None


def _without_remarks(
    table: Table, middle: _Stretch, read_ends: Callable[[list[str]], Table], head: str, tail: str
) -> _Stretch | None:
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
    table.notes = again.notes
    blanked = _WORDY_LINE.sub("\n", middle.text[middle.start - 1 : middle.end])
    return _Stretch(blanked, 1, len(blanked))


def _lines_of_remarks(middle: _Stretch, line: int) -> Iterator[int]:
    done = middle.start - 1
    for match in _WORDY_LINE.finditer(middle.text, done, middle.end):
        line += middle.text.count("\n", done, match.start(1))
        done = match.start(1)
        yield line


def _with_middle(table: Table, middle: _Stretch, head_lines: int, in_head: int) -> Table | None:
    numeric = [column for column in table.columns if column.is_numeric]
    decimal = table.decimal or _decimal(table, numeric, middle)
    if decimal is None or decimal == table.delimiter:
        return None
    ends = {
        column: [np.nan if cell in _GAPS else parse_number(cell, decimal) for cell in column.cells]
        for column in numeric
    }
    if any(None in values for values in ends.values()):
        return None
    frame = _parsed(middle, table, {column.position for column in numeric}, decimal)
    if frame is None:
        return None
    for column in table.columns:
        inner = frame[column.position]
        if column in ends:
            outer: Array = np.array(ends[column], dtype=np.float64)
            column.cells = np.concatenate([outer[:in_head], inner.to_numpy(), outer[in_head:]])
        else:
            texts = [tidy(cell) if isinstance(cell, str) else "" for cell in inner.tolist()]
            column.cells = [*column.cells[:in_head], *texts, *column.cells[in_head:]]
    lines = np.arange(head_lines + 1 - in_head, head_lines + 1 - in_head + len(table) + len(frame), dtype=np.int64)
    if len(frame) < frame.attrs["lines"]:
        lines[in_head : in_head + len(frame)] = frame.index.to_numpy() + head_lines + 1
    lines[:in_head], lines[in_head + len(frame) :] = table.lines[:in_head], table.lines[in_head:] + frame.attrs["lines"]
    table.lines = lines
    table.not_data = {line + frame.attrs["lines"] * (line > head_lines): why for line, why in table.not_data.items()}
    return table


def _decimal(table: Table, numeric: list[Column], middle: _Stretch) -> DecimalMark | None:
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


def _parsed(middle: _Stretch, table: Table, numeric: set[int], decimal: DecimalMark) -> pd.DataFrame | None:
    """The rows that are not blank, indexed by their line in ``middle``."""
    positions = [column.position for column in table.columns]
    # A comment would pass in a first column of text.
    if 0 not in numeric and any(mark[0] in middle and f"\n{mark}" in middle for mark in ("#", "!", "%", "//")):
        return None
    stream: Any = middle
    spelled = "n" in middle or "N" in middle
    gap_words: Any = {i: _GAPS if i in numeric and spelled else [""] for i in range(max(positions) + 2)}
    try:
        frame: pd.DataFrame = pd.read_csv(
            stream,
            sep={SPACES: r"\s+", ONE_COLUMN: "\x1f"}.get(table.delimiter, table.delimiter),
            header=None,
            decimal=decimal,
            dtype={i: np.float64 if i in numeric else object for i in range(max(positions) + 2)},
            keep_default_na=False,
            na_values=gap_words,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    count = len(frame)
    if frame.shape[1] <= max(positions) or any(frame[i].notna().any() for i in frame if i not in positions):
        return None
    if '"' in middle and count != middle.text.count("\n", middle.start, middle.end):
        return None
    if len(numeric) < len(positions) or not all(np.isfinite(frame[i].to_numpy()).all() for i in numeric):
        gaps = frame[positions].isna().to_numpy()
        blank = gaps.all(axis=1)
        if spelled and blank.any() and any(gap in middle for gap in _GAPS[1:]):
            # pandas does not tell a row of NaN from a blank line.
            if _BLANK_LINE.search(middle.text, middle.start - 1, middle.end):
                return None
            blank = np.zeros_like(blank)
        shifted = table.delimiter == SPACES and gaps[~blank].any()
        if shifted or (blank.any() and '""' in middle) or any(np.isinf(frame[i].to_numpy()).any() for i in numeric):
            return None
        frame = frame.iloc[np.flatnonzero(~blank)]
    frame.attrs["lines"] = count
    return frame
