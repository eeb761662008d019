"""Cells whose value is plain to the eye, but not written out: ditto marks, gaps, and exponents that came down."""

import re
from collections.abc import Sequence

import numpy as np

from fatiguekit.io.cells.grid import MOST_TYPED_ROWS, Column, Table
from fatiguekit.io.notation.headers import dimension_of
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.tables.column_matching import Match

_DITTO = re.compile(r"""-? ?(["„“”〃″]|'') ?-?|(?i:ditto|dito|idem)|do\.""")
_LOWERED = re.compile(r"(?<=\d) ?[x×] ?10(-?[1-9]|-1\d)(?![\d.,^])")


def write_out(table: Table, matches: Sequence[Match]) -> None:
    """Put the value above in place of a ditto mark, and "4.1e4" in place of "4.1×104" as it is copied from a PDF."""
    measured = {match.column for match in matches if dimension_of(match.meaning.quantity)}
    for column in table.columns if len(table) <= MOST_TYPED_ROWS else ():
        cells, examples = column.cells, []
        for row, cell in enumerate(cells if isinstance(cells, list) else ()):
            if not isinstance(cell, str):
                continue
            if row and _DITTO.fullmatch(cell):
                cells[row] = cells[row - 1]
            elif column in measured and (lowered := _LOWERED.search(plain_signs(cell))):
                cells[row] = plain_signs(cell).replace(lowered[0], f"e{lowered[1]}")
                examples += [f"{cell!r} was read as {cells[row]}"] * lowered[1].isdigit()
        if examples:
            table.cautions.append(
                f"In column {column.label!r}, {examples[0]}, as if its exponent came down in copying. Write such "
                "numbers out to settle it, and look for others that lost theirs."
            )


def fill_down(table: Table, columns: Sequence[Column]) -> None:
    """Carry values down, where these columns are all filled only on the first row of each series."""
    gaps = np.array([[text == "" for text in column.words] for column in columns], bool).reshape(-1, len(table))
    starts = np.flatnonzero(~gaps.any(axis=0))
    lengths = np.diff(starts, append=len(table))
    # One gap is an oversight, and so are gaps in a column that mostly has none.
    if np.count_nonzero(lengths > 1) < max(2, len(starts) / 2) or starts[0] or (gaps != gaps[0]).any():
        return
    for column in columns:
        cells, rows = column.cells, np.repeat(starts, lengths)
        column.cells = cells[rows] if isinstance(cells, np.ndarray) else [cells[row] for row in rows]
    table.cautions.append(
        f"Each value of {' and '.join(repr(column.label) for column in columns)} was taken for the rows below it too, "
        "since the cells there are empty. Fill in the gaps to settle it."
    )
