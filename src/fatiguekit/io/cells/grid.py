"""A table as it stands in a file: headed columns of cells, each cell with its line."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import InputError
from fatiguekit.io.notation.numbers import DecimalMark, is_missing, is_number, split_marks
from fatiguekit.io.notation.units import parse_unit
from fatiguekit.io.notation.words import RUNOUT_MARKS

# A longer table was written by a program, and has neither shorthand nor notes on single rows.
MOST_TYPED_ROWS = 10_000
_MOST_LISTED = 100
_SAMPLE = 200
_LONG = 10_000


class Shown(float):
    """A sheet's stored number, whose format shows it as ``before``, ``number`` and ``after``: 0.012 as 1.2 and "%"."""

    __slots__ = ("after", "before", "number")
    number: float
    before: str
    after: str

    @classmethod
    def of(cls, stored: float, number: float, before: str, after: str) -> Shown:
        """The cell with its look."""
        cell = cls(stored)
        cell.number, cell.before, cell.after = number, before, after
        return cell


@dataclass(slots=True)
class Row:
    """One line of a file or row of a sheet. ``uneven`` marks cells that could not be placed in their columns."""

    line: int
    cells: list[Any]
    uneven: bool = False

    @property
    def text(self) -> str:
        """The cells as one phrase."""
        return " ".join(str(cell) for cell in self.cells if cell != "")

    def cell(self, position: int) -> Any:
        """A cell, which is empty beyond the row's end."""
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(eq=False)
class Column:
    """Cells are tidy text, "" where empty, or the values of a sheet or DataFrame. Long columns are float arrays."""

    position: int
    header: str
    cells: list[Any] | Array
    unit: str = ""
    letter: str = ""
    label: str = field(init=False)

    def __post_init__(self) -> None:
        self.label = self.heading or self.letter or str(self.position)

    @property
    def heading(self) -> str:
        """The header, with the unit from the row below it."""
        unit = self.unit[1:-1] if self.unit[:1] in ("[", "(") else self.unit
        repeated = f"[{unit}]" in self.header or f"({unit})" in self.header
        return self.header if is_missing(unit) or repeated else f"{self.header} [{unit}]".strip()

    @property
    def words(self) -> list[str]:
        """The cells as text, with "" for an empty one."""
        return [cell_text(cell) for cell in self.cells]

    def distinct(self) -> tuple[list[str], NDArray[np.intp]]:
        """The different words, and which of them each row has."""
        cells = self.words if isinstance(self.cells, np.ndarray) else self.cells
        numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
        return list(map(cell_text, numbers)), np.fromiter(map(numbers.__getitem__, cells), np.intp, len(cells))

    def where(self, holds: Callable[[str], bool]) -> NDArray[np.bool_]:
        """The rows of whose words this holds. Each different word is judged once."""
        words, rows = self.distinct()
        return np.fromiter(map(holds, words), bool, len(words))[rows]

    def rough_numbers(self) -> Array:
        """The cells of a column that is only looked at, with NaN for whatever is no plain number."""
        if isinstance(self.cells, np.ndarray):
            return self.cells
        values = np.full(len(self.cells), np.nan)
        for row, text in enumerate(self.words):
            try:
                values[row] = float(text.replace(",", "."))
            except ValueError:
                continue
        return values

    @property
    def is_empty(self) -> bool:
        """True if no cell has a value."""
        return all(map(lacks_value, self.cells))

    @property
    def is_numeric(self) -> bool:
        """True if at least half of the values are numbers, so that the others are mistakes."""
        if isinstance(self.cells, np.ndarray):
            return not self.is_empty
        spread = self.cells[:: len(self.cells) // _LONG + 1]
        values = [cell for cell in spread if not lacks_value(cell)] or [c for c in self.cells if not lacks_value(c)]
        values = values[:: len(values) // _SAMPLE + 1]
        return bool(values) and 2 * sum(map(looks_numeric, values)) >= len(values)


@dataclass(eq=False)
class Table:
    """Columns, the line of each row, and the titles, comments and footnotes around them.

    ``place`` is what a message calls a row. ``cautions`` become warnings once the table has been read.
    ``unheaded`` holds the first rows as written, where a header was looked for and none was found.
    ``not_data`` says what each line was taken for that is neither blank, nor data, nor the header's first.
    ``skipped`` holds the lines that the user left out, and ``footnotes`` those of the notes that stand below the data.
    """

    name: str
    columns: list[Column]
    lines: NDArray[np.int64]
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    place: str = "line"
    delimiter: str = ""
    decimal: DecimalMark | None = None
    unheaded: list[list[str]] = field(default_factory=list)
    not_data: dict[int, str] = field(default_factory=dict)
    skipped: Collection[int] = ()
    footnotes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def labels(self) -> str:
        """The columns' names, for a message."""
        return listed([repr(column.label) for column in self.columns], most=30)

    def skip_advice(self, lines: Iterable[int]) -> str:
        """The argument that leaves out these lines, along with those that it left out already."""
        if self.place == "column":
            return f"a copy without {self.places(lines)}"
        runs = _runs({*lines, *self.skipped})
        parts = [f"*range({run[0]}, {run[-1] + 1})" if len(run) > 4 else listed(run) for run in runs]
        return f"skip_lines=[{', '.join(parts)}]"

    def titles(self, lines: Iterable[int]) -> list[int]:
        """Those of these lines that may head the rows below: without a number, and unlike the names around them."""
        found = []
        for row in np.flatnonzero(np.isin(self.lines[:-1], list(lines)))[:_MOST_LISTED]:
            filled = [column.cells for column in self.columns if not lacks_value(column.cells[row])]
            if not filled or any(looks_numeric(cells[row]) for cells in filled):
                continue
            around = [_shape(filled[0][other]) for other in (row - 1, row + 1) if other >= 0]
            above = int(self.lines[row]) - 1
            # In a lone column, only a blank line tells a title from a word in place of a value.
            apart = len(self.columns) > 1 or (self.lines[row - 1] < above and above not in self.not_data)
            if apart and (shape := _shape(filled[0][row])).startswith("a") and shape not in around:
                found.append(int(self.lines[row]))
        return found

    def title_advice(self, titles: Sequence[int], others: Iterable[int] = ()) -> str:
        """Both ways to leave titles out, with ``others``: the rows below may be fitted points, or more of the data."""
        lines = {*titles, *others}
        ends = [*titles[1:], int(self.lines[-1]) + 1]
        whole = [
            f"{self.skip_advice([*lines, *range(title, end)])} for {self.places(range(title, end))}"
            for title, end in list(zip(titles, ends, strict=True))[:5]
        ]
        return (
            f"The words on {self.places(titles)} may head the rows below. If those are something else, such as a "
            f"fitted line, pass {' or '.join(whole)}. Only if they are more of the same data, pass "
            f"{self.skip_advice(lines)}."
        )

    def places(self, lines: Iterable[int]) -> str:
        """Lines for a message, as in "lines 1-3, 9"."""
        runs = _runs(lines)
        parts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
        return f"{self.place}{'s' * (sum(map(len, runs)) > 1)} {listed(parts, most=12)}"

    def leave_out(self, rows: Mask, reason: str) -> None:
        """Leave out these rows, and note why."""
        self.not_data |= dict.fromkeys(self.lines[rows].tolist(), reason)
        self.keep(~rows)

    def keep(self, rows: Mask) -> None:
        """Leave out the other rows."""
        if not rows.any():
            raise InputError(f"{self.name} has no rows left to read.")
        self.lines = self.lines[rows]
        for column in self.columns:
            cells = column.cells
            column.cells = cells[rows] if isinstance(cells, np.ndarray) else [cells[i] for i in np.flatnonzero(rows)]


class BadCells:
    """Collects a table's bad cells, so that one error lists them all."""

    def __init__(self, table: Table, remedy: str = "") -> None:
        self._table = table
        self._found: dict[tuple[int, int], str] = {}
        self._count = 0
        self._remedies = [remedy] if remedy else []
        # Whether the result would be wrong without a line, so that leaving it out is no advice.
        self.must_stay: Callable[[int], bool] = lambda _: False
        self.needed: set[int] = set()  # Further such lines, found while the cells are read.

    def add(self, column: Column, rows: Iterable[int], fault: str, remedy: str = "") -> None:
        """Note these rows of a column. ``fault`` completes a sentence that begins with the cell's text."""
        new = [row for row in rows if (int(self._table.lines[row]), column.position) not in self._found]
        self._count += len(new)
        for row in new[:_MOST_LISTED]:
            line, text = int(self._table.lines[row]), cell_text(column.cells[row])
            subject = repr(text[:80]) if text else "the empty cell"
            if isinstance(cell := column.cells[row], Shown):
                subject = repr(f"{cell_text(cell.number)} {cell.after}")
            elif is_formula(cell):
                subject += ", a formula without a result (recalculate the workbook, and save it),"
            self._found[line, column.position] = (
                f"{self._table.place} {line}, column {column.label!r}: {subject} {fault}"
            )
        if new and remedy and remedy not in self._remedies:
            self._remedies.append(remedy)

    def refuse(self) -> None:
        """Raise the error, if there is a bad cell."""
        if not self._count:
            return
        places = sorted(self._found)[:_MOST_LISTED]
        entries = [self._found[place] for place in places]
        if self._count > len(places):
            entries.append(f"and {self._count - len(places)} more")
        lines = {line for line, _ in places}
        table, titles = self._table, self._table.titles(lines)
        # Leaving rows out is no cure for a fault of the whole column.
        partial = len(lines) < len(table) and self._count == len(places)
        advice = [*self._remedies, "Mend the table."]
        if partial and not lines & self.needed and not any(map(self.must_stay, lines)):
            advice[-1] = f"Mend the table, or leave rows out with {table.skip_advice(lines)}."
            if titles:
                advice = [*self._remedies * (len(titles) < len(lines)), table.title_advice(titles, lines)]
        raise InputError(
            f"{self._table.name} has {self._count} bad cell{'s' * (self._count > 1)}:\n"
            + "".join(f"  {entry}\n" for entry in entries)
            + " ".join(advice)
        )


def _shape(cell: Any) -> str:
    """The same for "A1" and "Field 12"."""
    return re.sub(r"\d.*", "9", re.sub(r"[^\W\d]\D*", "a", cell_text(cell)))


def _runs(lines: Iterable[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for line in sorted(map(int, lines)):
        if runs and line == runs[-1][-1] + 1:
            runs[-1].append(line)
        else:
            runs.append([line])
    return runs


def choices(options: Iterable[Any]) -> str:
    """All the options, for advice that cannot tell which one fits."""
    *others, last = map(repr, options)
    return f"{', '.join(others)} or {last}" if others else last


def listed(items: Sequence[Any], most: int = 8) -> str:
    """The first few items, for a message."""
    return ", ".join(map(str, items[:most])) + (", ..." if len(items) > most else "")


def cell_text(cell: Any) -> str:
    """A cell as text. A whole number has no ".0", since a sheet does not show one."""
    if isinstance(cell, float):
        return "" if cell != cell else repr(float(cell)).removesuffix(".0")
    return str(cell)


def is_formula(cell: Any) -> bool:
    """True for a formula that stands in place of its result, since no spreadsheet program has worked it out."""
    return isinstance(cell, str) and cell[:1] == "=" and cell[1:2] not in ("", "=", ">", " ")


def lacks_value(cell: Any) -> bool:
    """True for an empty cell, NaN, "n/a" and the like."""
    return is_missing(cell) if isinstance(cell, str) else isinstance(cell, float) and cell != cell


def holds_number(cell: Any) -> bool:
    """True for a number and nothing else."""
    return is_number(cell) if isinstance(cell, str) else isinstance(cell, int | float) and not isinstance(cell, bool)


def looks_numeric(cell: Any) -> bool:
    """True for a number, also with a unit or a run-out mark."""
    if not isinstance(cell, str):
        return holds_number(cell)
    number, mark = split_marks(cell)
    return (mark in RUNOUT_MARKS or parse_unit(mark.removeprefix("± ")) is not None) if mark else is_number(number)
