"""Tables with one load a row, and the lives of its several specimens side by side."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import Column, lacks_value, listed
from fatiguekit.io.notation.headers import meaning_as, meanings, word_key
from fatiguekit.io.notation.numbers import parse_number, split_marks
from fatiguekit.io.notation.outcomes import speaks_of_runout
from fatiguekit.io.tables.column_matching import Columns, column_named
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.unread_columns import unread_columns

_OF_ONE_SPECIMEN = ("runout", "failed", "status", "retest", "sqrt_area", "area", "diameter", "volume", "size")
_COUNTER = re.compile(r"\d+|[₀-₉]|(?<=[ _(])(?:[A-F]|I{1,3})\b")
# Lives at one load seldom differ by more than this factor.
_SCATTER = 30


def split_replicates(
    columns: Mapping[str, str | int | Sequence[str | int] | None] | None,
) -> tuple[Columns | None, list[str | int]]:
    """The user's columns with one for the life, and all that were named for it if that was a list."""
    if not isinstance(columns, Mapping):
        return columns, []
    single: dict[str, str | int | None] = {}
    lives: list[str | int] = []
    for key, name in columns.items():
        if isinstance(name, str) or not isinstance(name, Sequence):
            single[key] = name
        elif key in ("cycles", "reversals") and name:
            single[key], lives = name[0], list(name)
        else:
            raise InputError(f"columns gives {name!r} for {key!r}. Only 'cycles' takes a list, of one header or more.")
    return single, lives


def stack_replicates(reading: Reading, names: Sequence[str | int]) -> None:
    """Give each life in these columns a row of its own."""
    if len(names) < 2:
        return
    table, lives = reading.table, list[Column]()
    for name in names:
        column = column_named(table, name)
        if column is None or column in lives:
            raise reading.error(f"{name!r} is no further column of lives. The columns are {table.labels}.")
        if lives and column.heading and _scale(column) != _scale(lives[0]):
            raise reading.error(f"{lives[0].label!r} and {column.label!r} differ in unit. Read each on its own.")
        lives.append(column)
    shared = [column for column in table.columns if column not in lives]
    own = [match.column for match in reading.candidates(*_OF_ONE_SPECIMEN) if match.column in shared]
    if own := own or [column for column in shared if any(map(speaks_of_runout, column.words))]:
        raise reading.error(
            f"column {own[0].label!r} speaks of one specimen, but each row has several. Give each test a row; or "
            "remove that column, and write '>' before the life of each run-out."
        )
    # A row without any life keeps one empty cell, so that it is reported.
    filled = [[c.cells[row] for c in lives if not lacks_value(c.cells[row])] or [""] for row in range(len(table))]
    rows = np.repeat(np.arange(len(table)), [len(cells) for cells in filled])
    for column in table.columns:
        column.cells = [column.cells[row] for row in rows]
    lives[0].cells, table.lines = [cell for cells in filled for cell in cells], table.lines[rows]
    reading.matches = [match for match in reading.matches if match.column not in lives[1:]]
    reading.taken |= dict.fromkeys(lives[1:], f"cycles of further specimens, as {lives[0].label!r}")
    for column in lives[1:]:
        column.cells = [""] * len(rows)


def _scale(column: Column) -> tuple[float, float]:
    unit = meaning_as(column.heading, "cycles").unit
    return (unit.size, unit.base) if unit else (1.0, 0.0)


def replicate_advice(reading: Reading) -> str:
    """What to pass if headers such as "N1" and "N2" stand for replicates, or "" if there are none."""
    for column in unread_columns(reading):
        bare = _COUNTER.sub("", column.heading)
        if meanings(bare, ["cycles"]) and len(alike := _headed_alike(reading, column)) > 1:
            return f" {_advice(alike)}"
    return ""


def warn_of_replicates(reading: Reading) -> None:
    """Warn of unread columns that hold lives like those that were read, under the same header or under none."""
    own = reading.column_of["cycles"]
    # Where the load has its twin too, a second table stands beside the first.
    loads = [column for name, column in reading.column_of.items() if name.startswith(("stress", "strain"))]
    if any(len(_headed_alike(reading, column)) > 1 for column in loads):
        return
    alike, unread = _headed_alike(reading, own), unread_columns(reading)
    for column in unread if own.heading else ():
        if not column.heading and column.position == alike[-1].position + 1:
            alike.append(column)
    rivals = [match.column for match in reading.candidates("cycles") if match.column not in reading.taken]
    others = [column for column in alike if column in unread + rivals and _holds_lives_like(column, own)]
    if others and not any("A second table" in caution for caution in reading.table.cautions):
        reading.assume(
            f"Only {own.label!r} was read as the life, and not {listed([repr(c.label) for c in others])}. "
            f"{_advice([own, *others])} If not, pass columns={{'cycles': {[_name(own)]}}}."
        )


def _name(column: Column) -> str | int:
    return column.label if column.heading or column.letter else column.position


def _advice(lives: Sequence[Column]) -> str:
    return f"If each life is a specimen's own, pass columns={{'cycles': {[*map(_name, lives)]}}}."


def _headed_alike(reading: Reading, one: Column) -> list[Column]:
    """This column and those whose headers differ from its own only by a number or a letter."""
    key = word_key(_COUNTER.sub("", one.heading))
    return [
        c for c in reading.table.columns if c is one or (c.heading and word_key(_COUNTER.sub("", c.heading)) == key)
    ]


def _holds_lives_like(column: Column, own: Column) -> bool:
    with np.errstate(all="ignore"):
        ratios = np.abs(np.log(_rough(column) / _rough(own)))
    ratios = ratios[np.isfinite(ratios)]
    return bool(ratios.any() and np.median(ratios) < np.log(_SCATTER))


def _rough(column: Column) -> Array:
    numbers = [split_marks(text)[0] for text in column.words]
    return np.array([parse_number(text, ".") or parse_number(text, ",") or np.nan for text in numbers])
