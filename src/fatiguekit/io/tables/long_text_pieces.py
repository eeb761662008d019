"""The plain middle of a long text table, parsed by pandas in pieces, on several cores.

From version 3.1, pandas parses a path in threads, but not an open file. The pieces do the same on every version.
"""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.lazy import pd
from fatiguekit.io.cells.delimiters import ONE_COLUMN, SPACES
from fatiguekit.io.cells.grid import Table
from fatiguekit.io.cells.memory import has_room
from fatiguekit.io.notation.numbers import DecimalMark, tidy

PIECE = 2**21
GAPS = ["", "NaN", "nan", "NAN", "NA"]
_MOST_THREADS = 8
_BYTES_PER_THREAD = 2**28
_BYTES_PER_CHARACTER = 32
_BLANK_LINE = re.compile(r"\n[\s,;|]*\n")
_FILLED_LINE = re.compile(r"^[ \t,;|]*[^\s,;|].*\n", re.MULTILINE)


@dataclass
class Stretch:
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


class Piece(NamedTuple):
    """Cells by column position; which lines, from 0, are not blank and gave them; and the number of all lines."""

    columns: dict[int, Any]
    rows: NDArray[np.int64]
    lines: int


def parse_stretch(middle: Stretch, table: Table, numeric: set[int], decimal: DecimalMark) -> list[Piece] | None:
    """The stretch's rows in the table's columns, or None if anything in it needs a closer look."""
    if not (first := _FILLED_LINE.search(middle.text, middle.start, middle.end)):
        return None
    cuts = [middle.start]
    while cuts[-1] < middle.end:
        cuts.append(middle.text.find("\n", cuts[-1] + PIECE, middle.end) + 1 or middle.end)

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    threads = min(cores, len(cuts) - 1, _MOST_THREADS)
    threads = threads if has_room(threads * _BYTES_PER_THREAD) else 1

    def parse(start: int, end: int) -> Piece | None:
        # pandas' parser crashes where it runs out of memory itself.
        if not has_room(threads * _BYTES_PER_CHARACTER * (end - start)):
            raise MemoryError
        # It takes the number of columns from the first line, so each piece is led by the same one.
        return _piece(first[0] + middle.text[start:end], table, numeric, decimal)

    if threads == 1:
        pieces = list(map(parse, cuts, cuts[1:]))
    else:
        from concurrent.futures import ThreadPoolExecutor

        import_module("pandas")
        # pandas changes the warning filters for a moment, which threads could leave changed.
        with warnings.catch_warnings(), ThreadPoolExecutor(threads) as pool:
            try:
                pieces = list(pool.map(parse, cuts, cuts[1:]))
            except RuntimeError:  # No thread may be started here.
                pieces = list(map(parse, cuts, cuts[1:]))
    return None if None in pieces else [piece for piece in pieces if piece]


def _piece(text: str, table: Table, numeric: set[int], decimal: DecimalMark) -> Piece | None:
    """The rows of a text, but for its first line."""
    positions = [column.position for column in table.columns]
    # A comment would pass in a first column of text.
    if 0 not in numeric and any(mark[0] in text and f"\n{mark}" in text for mark in ("#", "!", "%", "//")):
        return None
    stream: Any = Stretch(text, 0, len(text))
    spelled = "n" in text or "N" in text
    gap_words: Any = {i: GAPS if i in numeric and spelled else [""] for i in range(max(positions) + 2)}
    gap_words |= {i: [] for i in positions if i not in numeric}
    try:
        frame: pd.DataFrame = pd.read_csv(
            stream,
            sep={SPACES: r"\s+", ONE_COLUMN: "\x1f"}.get(table.delimiter, table.delimiter),
            header=None,
            decimal=decimal,
            dtype={i: np.dtype(np.float64 if i in numeric else object) for i in range(max(positions) + 2)},
            keep_default_na=False,
            na_values=gap_words,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
        )
    except ValueError as error:
        if "out of memory" in str(error):
            raise MemoryError from None
        return None
    if frame.shape[1] <= max(positions) or any(frame[i].notna().any() for i in frame if i not in positions):
        return None
    if '"' in text and len(frame) != text.count("\n"):
        return None
    columns = {i: frame[i].to_numpy()[1:] for i in positions}
    rows = np.arange(len(frame) - 1, dtype=np.int64)
    if any(np.isinf(columns[i]).any() for i in numeric):
        return None
    if table.delimiter == SPACES or not numeric or any(np.isnan(columns[i]).any() for i in numeric):
        gaps = np.array([np.isnan(cells) if i in numeric else cells == "" for i, cells in columns.items()])
        blank = gaps.all(axis=0)
        if spelled and blank.any() and any(gap in text for gap in GAPS[1:]):
            # pandas does not tell a row of NaN from a blank line.
            if _BLANK_LINE.search(text):
                return None
            blank = np.zeros_like(blank)
        if (table.delimiter == SPACES and gaps[:, ~blank].any()) or (blank.any() and '""' in text):
            return None
        rows = rows[~blank]
        columns = {i: cells[rows] for i, cells in columns.items()}
    trim = str.strip if text.isascii() else tidy
    cells = {i: column if i in numeric else list(map(trim, column.tolist())) for i, column in columns.items()}
    return Piece(cells, rows, len(frame) - 1)
