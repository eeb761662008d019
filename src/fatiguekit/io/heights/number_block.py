"""A text file of heights, parted into its header and its table of numbers."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.delimiters import SPACES, split_line
from fatiguekit.io.heights.header import length_um
from fatiguekit.io.notation.numbers import DecimalMark, is_ambiguous, is_number, mark_shown, parse_number, tidy
from fatiguekit.io.notation.unmeasured import is_unmeasured

_DELIMITERS = ("\t", ";", "|", SPACES, ",")
_COMMENT = re.compile(r'\s*"?(#(?!N/A|NV|[A-Z/0]+[!?])|%|//|!)')
_CHUNK_CELLS = 100_000
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 25, 2000
_MOST_LISTED = 20


@dataclass(frozen=True)
class NumberBlock:
    """The lines of a table, each with its number in the file, and the lines above it.

    ``empty_rows`` counts the rows of bare delimiters just above and below, which are not part of it.
    """

    name: str
    header: list[str]
    lines: list[str]
    line_numbers: list[int]
    delimiter: str
    width: int
    empty_rows: int
    markers: Collection[str]

    def cells(self, line: str) -> list[str]:
        """One line's cells."""
        return _split(line, self.delimiter)

    def decimal_mark(self) -> DecimalMark | None:
        """The mark that the first telling cell shows. None if no cell has a mark that could be either."""
        unsettled = None
        for line in self.lines:
            if "." in line or ("," in line and (self.delimiter != "," or '"' in line)):
                for cell in self.cells(line):
                    if mark := mark_shown(cell):
                        return mark
                    if is_ambiguous(cell) and "," in cell:
                        unsettled = cell
        if unsettled:
            raise InputError(
                f"{self.name}: the comma in {unsettled.strip()!r} may be a decimal mark or part thousands, and no "
                "other cell shows which. Pass decimal=',' or decimal='.'."
            )
        return None

    def numbers(self, columns: list[int], decimal: DecimalMark) -> Array:
        """These columns as numbers, NaN where nothing was measured. All bad cells are refused together."""
        values = np.empty((len(self.lines), len(columns)))
        problems: list[str] = []
        count, mixed = 0, False
        rows = max(1, _CHUNK_CELLS // self.width)
        for start in range(0, len(self.lines), rows):
            cells = list(self._chunk(start, start + rows, columns))
            chunk = _to_floats(cells, decimal, self.markers)
            if isinstance(chunk, np.ndarray):
                values[start : start + rows] = chunk.reshape(-1, len(columns))
                continue
            count += len(chunk)
            for index in chunk[: _MOST_LISTED - len(problems)]:
                line, column = self.line_numbers[start + index // len(columns)], columns[index % len(columns)] + 1
                mixed = mixed or is_number(cells[index])
                problems.append(f"line {line}, column {column}: {cells[index].strip()[:40]!r}")
        if count:
            more = [f"and {count - len(problems)} more"] if count > len(problems) else []
            advice = (
                f"The decimal mark was taken to be {decimal!r}. Use one mark throughout, and name it with decimal=."
                if mixed
                else "Correct them, or pass missing= for a word that means not measured, or skip_lines= for a header."
            )
            listed = "\n  ".join([f"{self.name} has cells that are not numbers:", *problems, *more])
            raise InputError(f"{listed}\n{advice}")
        return values

    def _chunk(self, start: int, stop: int, columns: list[int]) -> Iterator[str]:
        every = columns == list(range(self.width))
        for line, number in zip(self.lines[start:stop], self.line_numbers[start:stop], strict=True):
            cells = _split(line, self.delimiter)
            if len(cells) != self.width:
                cells = self._fitted(cells, number)
            yield from cells if every else [cells[column] for column in columns]

    def _fitted(self, cells: list[str], number: int) -> list[str]:
        """A line that is too long by empty cells only. Any other is an error."""
        if len(cells) > self.width and not "".join(cells[self.width :]).strip():
            return cells[: self.width]
        if number == self.line_numbers[-1]:
            advice = "The file may be cut off."
        elif number - self.line_numbers[0] < 10:
            advice = f"If it belongs to the header, pass skip_lines={number}."
        else:
            advice = "Every line needs a value, or NaN, in each column."
        raise InputError(f"{self.name}, line {number} has {len(cells)} values, but most have {self.width}. {advice}")


def find_number_block(name: str, text: str, skip_lines: int, markers: Collection[str]) -> NumberBlock:
    """The block of numbers in a text. ``markers`` are further words, in lower case, for a point not measured."""
    lines = text.split("\n")
    numbers = [
        number
        for number, line in enumerate(lines[skip_lines:], skip_lines + 1)
        if line[:1].isdigit() or ((line.strip(" ") if "\t" in line else tidy(line)) and not _COMMENT.match(line))
    ]
    # A header may be long, but the later half of a file is mostly data.
    later = numbers[len(numbers) // 2 :]
    sample = [lines[number - 1] for number in later[:: len(later) // _SAMPLE_LINES + 1]]
    delimiter = max(_DELIMITERS, key=lambda delimiter: _score(sample, delimiter))

    def cells(number: int) -> list[str]:
        return _split(lines[number - 1], delimiter)

    def is_data(number: int) -> bool:
        return _is_data(cells(number), markers)

    first = next((index for index, number in enumerate(numbers) if is_data(number)), None)
    if first is None:
        raise InputError(f"{name} holds no table of numbers, so it is not a height map.")
    stop = next(index for index in range(len(numbers), first, -1) if is_data(numbers[index - 1]))
    spread = numbers[first : stop : (stop - first) // _SAMPLE_LINES + 1]
    width = Counter(len(cells(number)) for number in spread).most_common(1)[0][0]
    # A first or last row that is mostly bad cells must be refused, and not taken for a title or a footer.
    while first and _is_spoilt_row(cells(numbers[first - 1]), width):
        first -= 1
    while stop < len(numbers) and _is_spoilt_row(cells(numbers[stop]), width):
        stop += 1

    def empty_rows(beside: list[int]) -> int:
        return len(list(takewhile(lambda number: not "".join(cells(number)).strip(), beside)))

    return NumberBlock(
        name,
        header=lines[: numbers[first] - 1],
        lines=[lines[number - 1] for number in numbers[first:stop]],
        line_numbers=numbers[first:stop],
        delimiter=delimiter,
        width=width,
        empty_rows=empty_rows(numbers[:first][::-1]) + empty_rows(numbers[stop:]),
        markers=markers,
    )


def _split(line: str, delimiter: str) -> list[str]:
    return split_line(line.replace("No Data", "NaN") if delimiter == SPACES else line, delimiter)


def _score(sample: list[str], delimiter: str) -> float:
    """The share of the sample's text that this delimiter parts into numbers."""
    good = total = 0
    for line in sample:
        cells = _split(line[:_SAMPLE_CHARACTERS], delimiter)
        total += sum(map(len, cells))
        good += sum(len(cell) for cell in cells if len(cells) > 1 and (is_number(cell) or is_unmeasured(cell)))
    return good / max(total, 1)


def _is_data(cells: list[str], markers: Collection[str]) -> bool:
    """True for a line that is mostly numbers. "Width;10" is not, and neither is one with no text at all."""
    filled = [cell for cell in cells if tidy(cell)]
    filled = filled[:: len(filled) // 50 + 1]
    heights = [is_number(cell) or is_unmeasured(cell) or tidy(cell).lower() in markers for cell in filled]
    if filled and heights[0] and any(map(is_number, filled)):
        return 2 * sum(heights) >= len(filled)
    is_rule = len(cells) <= 3 and not "".join(filled).strip("- ")
    return 2 * sum(heights) > len(filled) and not is_rule


def _is_spoilt_row(cells: list[str], width: int) -> bool:
    """True for a row of the table's width that starts with a number, or is full and holds a number or one word."""
    if len(cells) != width:
        return False
    filled = [tidy(cell) for cell in cells if tidy(cell)]
    if len(filled) < max(4, width - 1):
        return is_number(cells[0])
    return any(map(is_number, filled)) or (len(set(filled)) == 1 and not length_um(filled[0]))


def _to_floats(cells: list[str], decimal: DecimalMark, markers: Collection[str]) -> Array | list[int]:
    """The cells' values, or else the places of the bad ones."""
    # A point is no decimal mark in a file of commas, so it is turned into something that float() refuses.
    plain = cells if decimal == "." else [cell.replace(".", "x").replace(",", ".") for cell in cells]
    try:
        return np.array(plain, dtype=float)
    except ValueError:
        values, bad = np.empty(len(cells)), []
    for index, (cell, text) in enumerate(zip(cells, plain, strict=True)):
        try:
            values[index] = float(text)
        except ValueError:
            value = math.nan if is_unmeasured(cell) or tidy(cell).lower() in markers else parse_number(cell, decimal)
            if value is None:
                bad.append(index)
            else:
                values[index] = value
    return bad or values
