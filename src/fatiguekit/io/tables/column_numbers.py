"""From a column's cells to numbers, with the decimal mark settled by the rest of the table."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import BadCells, Column, Shown, Table, holds_number, lacks_value
from fatiguekit.io.notation.numbers import (
    DecimalMark,
    is_ambiguous,
    mark_shown,
    marks_shown,
    parse_number,
    plain_signs,
    split_marks,
)

_NAMES = {".": "point", ",": "comma"}
_TRUTHS = {"true": True, "false": False}
_INFINITIES = {"inf": np.inf, "infinity": np.inf, "-inf": -np.inf, "-infinity": -np.inf}


class Values:
    """Reads the columns of one table. Columns in ``labels`` hold names, whose "1.1" says nothing of decimal marks."""

    def __init__(self, table: Table, bad: BadCells, labels: Collection[Column] = ()) -> None:
        self._table, self._bad, self._labels = table, bad, labels

    @cached_property
    def _marks_in_table(self) -> set[DecimalMark]:
        columns = [c for c in self._table.columns if isinstance(c.cells, list) and c not in self._labels]
        cells = (cell for column in columns if column.is_numeric for cell in column.cells if isinstance(cell, str))
        return marks_shown(split_marks(cell)[0] for cell in cells)

    def _decimal(self, column: Column, texts: dict[int, str], *, counts: bool) -> DecimalMark:
        table = self._table
        if table.decimal:
            return table.decimal
        distinct = Counter(texts.values())
        doubtful = [text for text in distinct if is_ambiguous(text)]
        own: Counter[DecimalMark] = Counter()
        for text, times in distinct.items():
            if mark := mark_shown(text):
                own[mark] += times
        if not doubtful:
            return own.most_common(1)[0][0] if own else "."
        shown, used = self._marks_in_table | set(own), {"." if "." in text else "," for text in doubtful}
        if len(shown) == 1:
            (decimal,) = shown
            # Lives of "20.000" cycles are not believed on the word of other cells.
            if not (counts and decimal in used and len(doubtful) >= own.total()):
                return decimal
        elif not shown and table.delimiter == "," and used == ({","} if counts else {"."}):
            return "."
        elif not shown and used == {"."} and not counts and table.delimiter != ";":
            table.cautions.append(point_assumed(doubtful[0]))
            return "."
        row = next(row for row, text in texts.items() if text == doubtful[0])
        point, comma = (parse_number(doubtful[0], mark) for mark in (".", ","))
        raise InputError(
            f"{table.name}, {table.place} {table.lines[row]}, column {column.label!r}: {doubtful[0]!r} is {point:g} "
            f"with decimal='.' and {comma:g} with decimal=',', and the rest of the table does not settle it. Pass one."
        )

    def numbers(self, column: Column, *, counts: bool = False, infinite: bool = False) -> tuple[Array, dict[int, str]]:
        """A column's numbers, NaN where missing or bad, and by row any text that stands beside one.

        ``counts`` says that the values should be whole numbers, and ``infinite`` that they may be infinite.
        """
        if isinstance(column.cells, np.ndarray):
            values, marks = column.cells, dict[int, str]()
        else:
            cells = [_as_infinity(cell) for cell in column.cells] if infinite else column.cells
            values, marks = self._parsed(column, cells, counts)
        if not infinite and (endless := np.isinf(values)).any():
            self._bad.add(column, np.flatnonzero(endless), "is not finite")
            values = np.where(endless, np.nan, values)
        return values, marks

    def _parsed(self, column: Column, cells: list[Any], counts: bool) -> tuple[Array, dict[int, str]]:
        values = np.full(len(column.cells), np.nan)
        texts, marks, faulty = {}, {}, []
        for row, cell in enumerate(cells):
            if lacks_value(cell):
                continue
            if isinstance(cell, str):
                texts[row], mark = split_marks(cell)
                if mark:
                    marks[row] = mark
            elif isinstance(cell, Shown):
                values[row], marks[row] = cell.number, cell.after
            elif holds_number(cell) or type(cell).__name__ == "Decimal":
                values[row] = float(cell)
            else:
                faulty.append(row)
        decimal = self._decimal(column, texts, counts=counts)
        other_mark: list[int] = []
        for row, text in texts.items():
            if (value := parse_number(text, decimal)) is not None:
                values[row] = value
            else:
                (other_mark if mark_shown(text) else faulty).append(row)
        self._bad.add(column, sorted(faulty), "is not a number")
        self._bad.add(column, other_mark, f"is not a number with a decimal {_NAMES[decimal]}")
        return values, marks

    def natural(self, column: Column) -> list[Any]:
        """A column of no known meaning: numbers or truth values if all its cells are, and else its text."""
        if isinstance(column.cells, np.ndarray):
            return [None if cell != cell else cell for cell in column.cells.tolist()]
        if any(map(_is_word, column.cells[:100])):
            return [cell if cell != "" else None for cell in _stored(column.cells)]
        column = replace(column, cells=_stored(column.cells))
        texts = {row: cell for row, cell in enumerate(column.cells) if isinstance(cell, str) and not lacks_value(cell)}
        finite = {row: text for row, text in texts.items() if text.lower() not in _INFINITIES}
        read: dict[int, Any] = {}
        if all(text.lower() in _TRUTHS for text in texts.values()):
            read = {row: _TRUTHS[text.lower()] for row, text in texts.items()}
        elif all(holds_number(text) and not is_code(text) for text in finite.values()):
            try:
                decimal = self._decimal(column, finite, counts=False)
            except InputError:
                return [cell if cell != "" else None for cell in column.cells]
            read = {row: _natural_number(text, decimal) for row, text in texts.items()}
        if (
            len(read) < len(texts)
            or None in read.values()
            or all(isinstance(c, str) for c in column.cells) > bool(texts)
        ):
            return [cell if cell != "" else None for cell in column.cells]
        return [read.get(row, None if lacks_value(cell) else cell) for row, cell in enumerate(column.cells)]


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and not (
        lacks_value(cell) or holds_number(cell) or cell.lower() in _TRUTHS or cell.lower() in _INFINITIES
    )


def _stored(cells: list[Any]) -> list[Any]:
    """A sheet's numbers without their look."""
    return [float(c) if isinstance(c, Shown) else c for c in cells] if Shown in set(map(type, cells)) else cells


def _as_infinity(cell: Any) -> Any:
    text = plain_signs(cell).lower().replace("∞", "inf").replace(" ", "").lstrip("+±") if isinstance(cell, str) else ""
    return _INFINITIES.get(text, cell)


def point_assumed(text: str) -> str:
    """The warning for a table whose numbers all look like "1.234"."""
    return (
        f"Numbers such as {text!r} were read with a decimal point, though it might mark thousands. "
        "Pass decimal='.' or decimal=',' to settle it."
    )


def is_code(text: str) -> bool:
    """True for digits such as "007" or "1E5", which name something and would change as a number."""
    return (len(text) > 1 and text[0] == "0" and text.isdigit()) or text.replace("E", "", 1).isdigit() > text.isdigit()


def _natural_number(text: str, decimal: DecimalMark) -> float | int | None:
    if text.isascii() and text.removeprefix("-").isdigit():
        return int(text)
    return _INFINITIES.get(text.lower()) or parse_number(text, decimal)
