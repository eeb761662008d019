"""Whether a row's numbers are the sum, mean or count of other rows, and how easily that could be chance."""

import re
from collections.abc import Collection
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.io.cells.grid import Column, Table, cell_text, lacks_value, looks_numeric
from fatiguekit.io.notation.numbers import marks_shown, parse_number, split_marks

# A match that is rarer than this is no chance. A measurement lies near the mean far more often than near the sum.
BY_CHANCE = 2e-3
_MEAN_BY_CHANCE = 5e-4
MOST_COLUMNS = 12
_SHORT = 500
_LARGEST_GROUP = 6
_MOST_MEANS = 30


class Agreement(NamedTuple):
    """Which statistics a row holds, and how likely a measurement is to do so. ``whole`` if it holds nothing else."""

    chance: float
    what: str
    whole: bool = True


class RowStatistics:
    """A table's numbers, parsed when they are first needed, and how well a row's match those of the others."""

    def __init__(self, table: Table, suspects: Collection[int]) -> None:
        self._table, self._parsed = table, dict[Column, Array]()
        self._plain: Mask = np.ones(len(table), dtype=bool)
        self._plain[list(suspects)] = False

    @cached_property
    def _columns(self) -> list[Column]:
        return [column for column in self._table.columns[:MOST_COLUMNS] if _has_numbers(column.cells[:20])]

    def _values(self, column: Column) -> Array:
        if column not in self._parsed:
            self._parsed[column] = _rough_numbers(column.cells, self._table)
        return self._parsed[column]

    def has_any(self, row: int) -> bool:
        """True if a row holds a number."""
        return any(re.search(r"\d", cell_text(column.cells[row])) for column in self._columns)

    def best_match(self, row: int) -> Agreement:
        """The statistics that a row holds of some group of plain rows: those above, the last few, or those below."""
        above, below = np.flatnonzero(self._plain[:row]), row + 1 + np.flatnonzero(self._plain[row + 1 :])
        groups = [above if above.size else below]
        if above.size:
            breaks = np.flatnonzero(np.diff(above) > 1)
            groups += [above[breaks[-1] + 1 :]] if breaks.size else []
            groups += [np.concatenate([above, below])] if below.size else []
            groups += [above[-count:] for count in range(2, min(above.size, _LARGEST_GROUP + 1))]
        best = Agreement(1.0, "")
        for tried, group in enumerate(groups, 1):
            matches = [_statistic(self._values(column)[row], self._values(column)[group]) for column in self._columns]
            chance = tried * float(np.prod([match.chance for match in matches if match]))
            if chance < best.chance:
                what = " and ".join(dict.fromkeys(match.what for match in matches if match and match.chance < 1))
                filled = [not np.isnan(self._values(column)[row]) for column in self._columns]
                best = Agreement(chance, f"the {what} of other rows", whole=sum(map(bool, matches)) == sum(filled))
            if best.chance < BY_CHANCE:
                break
        return best

    def extreme(self, row: int) -> str:
        """The words for a row in which every number is the least, or the greatest, of the plain rows; or else ""."""
        filled = [values for values in map(self._values, self._columns) if not np.isnan(values[row])]
        for what, pick in (("minimum", np.fmin), ("maximum", np.fmax)):
            if filled and all(values[row] == pick.reduce(values[self._plain], initial=np.nan) for values in filled):
                return f"the {what} of other rows"
        return ""

    def unlabelled_total(self) -> dict[int, str]:
        """A last row, or last but one, in which every number is the sum or mean of those above it."""
        for row in (len(self._table) - 1, len(self._table) - 2):
            chance, what = 1.0, ""
            for column in reversed(self._columns if row >= 3 else []):
                values = self._values(column)
                match = _statistic(values[row], values[:row], ("sum", "mean"))
                if values[row] - values[row - 1] == values[row - 1] - values[row - 2]:
                    continue
                if match and match.chance < 1:
                    chance, what = chance * match.chance, match.what
                elif not (match or np.isnan(values[row])):
                    break
            else:
                if chance < (BY_CHANCE if what == "sum" else _MEAN_BY_CHANCE):
                    rows = range(row, len(self._table))
                    return dict.fromkeys(rows, "it follows one") | {row: f"it holds the {what} of the rows above"}
        return {}

    def unlabelled_means(self) -> dict[int, str]:
        """The rows of a short table, wherever they stand, in which every number is the mean of the last few."""
        count = len(self._table)
        if count > _SHORT or len(self._columns) < 2:
            return {}
        suspects: set[int] = set()
        for values in map(self._values, self._columns):
            for size in range(2, min(count, _LARGEST_GROUP + 1)):
                with np.errstate(all="ignore"):
                    means = np.convolve(values[:-1], np.ones(size) / size, mode="valid")
                    near = (np.abs(values[size:] / means - 1) < 1e-4) & (values[size:] != values[size - 1 : -1])
                suspects.update((np.flatnonzero(near) + size).tolist())
        found = {}
        for row in sorted(suspects)[:_MOST_MEANS]:
            match = self.best_match(row)
            if match.whole and "sum" not in match.what and match.chance * count < 2 * BY_CHANCE:
                found[row], self._plain[row] = f"it holds {match.what}", False
        return found


def _has_numbers(cells: Any) -> bool:
    return any(looks_numeric(cell) and not lacks_value(cell) for cell in cells)


def _rough_numbers(cells: list[Any] | Array, table: Table) -> Array:
    """A column that is only looked at, with NaN for whatever is no number."""
    if isinstance(cells, np.ndarray):
        return cells
    sample = [cell for cell in (*cells[:100], *cells[-100:]) if isinstance(cell, str)]
    commas = table.decimal == "," or (table.decimal is None and marks_shown(sample) == {","})
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            values[row] = float(cell.replace(".", "").replace(",", ".") if commas and isinstance(cell, str) else cell)
        except (TypeError, ValueError, OverflowError):
            number = parse_number(split_marks(str(cell))[0], "," if commas else ".")
            values[row] = np.nan if number is None else number
    return values


def _statistic(value: float, others: Array, kinds: Collection[str] = ()) -> Agreement | None:
    """The statistic of the others that a value is, to its last digit, with the chance of a measurement doing so."""
    others = others[np.isfinite(others)]
    if others.size < 2 or not np.isfinite(value):
        return None
    with np.errstate(all="ignore"):
        low, high, mean, deviation = others.min(), others.max(), others.mean(), others.std(ddof=1)
        if low == high == value:
            return Agreement(1.0, "")
        statistics = {"sum": mean * others.size if low >= 0 and value > high else np.nan, "mean": mean}
        if not kinds:
            statistics |= {"standard deviation": deviation, "root mean square": np.sqrt(np.mean(others**2))}
            statistics |= {"geometric mean": np.exp(np.log(others).mean()) if low > 0 else np.nan}
            if value == others.size and not low <= value <= high + 1:
                return Agreement(0.01, "count")
    digits, exponent = f"{abs(value):.11e}".split("e")
    step = 10.0 ** (int(exponent) - len(digits.rstrip("0")) + 2)
    for what, statistic in statistics.items():
        miss = abs(value - statistic)
        if value and miss <= min(0.51 * step, 0.02 * abs(value)) + 1e-9 * abs(value):
            # A sum of positive numbers lies far outside them, where no measurement is likely.
            width = value * others.size**2 if what == "sum" else 3 * deviation
            return Agreement(min(0.9, step / max(width, 1e-300)), what)
    return None
