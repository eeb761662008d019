"""Reading a load history."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from fatiguekit.core.checks import Array, NanPolicy, finite, one_of
from fatiguekit.io.cells.grid import Column
from fatiguekit.io.notation.headers import Meaning, meanings, stated_units
from fatiguekit.io.notation.numbers import split_marks
from fatiguekit.io.notation.units import Unit, parse_unit, unit_named
from fatiguekit.io.tables.column_matching import Columns, Match, Units
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.quantities import Reading

_LOADS = ("stress", "force", "strain")
_QUANTITIES = ("load", "time", "index", *_LOADS)
# A load could rise in even steps by design, but hardly for this long.
_LONGEST_RAMP = 50
_UNIT_REMEDY = "Pass it, as in units={'load': 'ksi'}, or pass units={'load': '-'} for the numbers as written."


class History(np.ndarray[Any, np.dtype[np.float64]]):
    """A float array that also has ``columns_read``. Arithmetic on it gives plain arrays."""

    columns_read: Mapping[str, str]

    def __array_finalize__(self, parent: Any) -> None:
        self.columns_read = getattr(parent, "columns_read", {})

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        def plain(value: Any) -> Any:
            return value.view(np.ndarray) if isinstance(value, History) else value

        if "out" in options:
            options["out"] = tuple(map(plain, options["out"]))
        return getattr(ufunc, method)(*map(plain, inputs), **{key: plain(value) for key, value in options.items()})

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _history, (self.view(np.ndarray), self.columns_read)


def _history(values: Array, columns_read: Mapping[str, str]) -> History:
    history = values.view(History)
    history.columns_read = columns_read
    return history


def read_history(
    source: TableSource,
    *,
    columns: Columns | None = None,
    units: Units | None = None,
    nan_policy: NanPolicy = "raise",
    **layout: Unpack[Layout],
) -> History:
    """Read a load history: the one column of numbers that is not a time or a row number.

    A stress comes back in MPa, a force in kN and a strain as a fraction. Anything else, and a column that states no
    unit, comes back as written.

    Parameters
    ----------
    source
        A path, an open file, a DataFrame or a Series.
    columns
        The header or position of the column to read, as ``{"load": "Channel 2"}``.
    units
        Its unit, as ``{"load": "ksi"}``. It overrides the file's.
    nan_policy
        "omit" leaves out the samples without a value.
    **layout
        ``sheet``, ``header``, ``delimiter``, ``decimal``, ``encoding`` and ``skip_lines``, as in ``read_table``.

    Returns
    -------
    History
        A float array whose ``columns_read`` says which column was read, and in which unit.

    Examples
    --------
    >>> import io
    >>> history = read_history(io.StringIO("Time (s),Force (N)\\n0.0,1500\\n0.1,-500\\n"))
    >>> history.tolist(), history.columns_read["Force (N)"]
    ([1.5, -0.5], 'force, in N, converted to kN')
    """
    one_of("nan_policy", nan_policy, ("raise", "omit"))
    reading = Reading(source, _QUANTITIES, columns, units, layout)
    if len(reading.table) == 1 and not any(column.heading for column in reading.table.columns) and not columns:
        _turn_row(reading)
    column = _load_column(reading)
    reading.omit_empty([column], nan_policy)
    unit = _load_unit(reading, column, units or {})
    if unit is None or unit.dimension not in _LOADS:
        values, marks = reading.values.numbers(column)
        reading.bad.add(column, marks, "is not a number")
        how = "load, as written"
    else:
        values, how = reading.converted(Match(column, Meaning(unit.dimension, unit)), finite)
        target = {"stress": "MPa", "force": "kN", "strain": "a fraction"}[unit.dimension]
        how += f", converted to {target}" if unit.size != 1 else ""
    reading.taken[column] = how
    return _history(values, reading.finish(others="not read"))


def _turn_row(reading: Reading) -> None:
    """Take a lone row of numbers as a column."""
    table = reading.table
    cells = {column.position: column.cells[0] for column in table.columns}
    table.columns = [Column(0, "", [cells.get(i, "") for i in range(min(cells), max(cells) + 1)])]
    table.lines = np.repeat(table.lines, len(table.columns[0].cells))


def _load_column(reading: Reading) -> Column:
    chosen = [match.column for match in reading.candidates("load", *_LOADS) if match.chosen]
    named = [match.column for match in reading.candidates("load", *_LOADS)]
    numeric = [column for column in reading.table.columns if column.is_numeric or column in named]
    clocks = {match.column: match for match in reading.candidates("time", "index")}
    left = []
    for column in numeric:
        match = clocks.get(column)
        is_time = match is not None and (match.chosen or match.meaning.quantity == "time")
        if column in chosen or column in named:
            left.append(column)
        elif match and is_time and not match.meaning.odd_unit:
            # "T" may as well be a torque or a temperature.
            if _check_time(reading, column) or len(column.header) > 1:
                reading.taken[column] = "time"
            else:
                reading.table.cautions.pop()
                left.append(column)
        elif len(numeric) > 1 and (match or column is numeric[0]) and _counts_up(reading, column, named=bool(match)):
            reading.taken[column] = "time or row number"
        else:
            left.append(column)
    left = chosen or left
    if not left:
        raise reading.lacking("a load", "load")
    if len(left) > 1:
        labels = ", ".join(repr(column.label) for column in left[:30])
        likely = max(reversed(left), key=lambda column: column in named)
        example = likely.label if likely.heading or likely.letter else likely.position
        raise reading.error(
            f"any of the columns {labels} could be the load. Choose, as in columns={{'load': {example!r}}}."
        )
    return left[0]


def _rough_numbers(column: Column) -> Array:
    """A column that is only looked at, with NaN for whatever is no plain number."""
    if isinstance(column.cells, np.ndarray):
        return column.cells
    values = np.full(len(column.cells), np.nan)
    for row, text in enumerate(column.words):
        try:
            values[row] = float(text.replace(",", "."))
        except ValueError:
            continue
    return values


def _check_time(reading: Reading, column: Column) -> bool:
    times = _rough_numbers(column)
    back = np.flatnonzero(times[1:] < times[:-1])
    if back.size:
        reading.assume(
            f"Column {column.label!r} runs backwards at {reading.table.place} {reading.table.lines[back[0] + 1]}. The "
            "samples were kept in the order of the rows; pass columns={'time': None} if that is right."
        )
    return not back.size


def _counts_up(reading: Reading, column: Column, *, named: bool) -> bool:
    """True for a column that numbers or times the samples, to go by its header and values."""
    values = _rough_numbers(column)
    steps = np.diff(values[np.isfinite(values)])
    if not steps.size:
        return False
    if named:
        # The cycles of a spectrum may rise too, but not in steps like these.
        return bool(steps.min() >= 0 and (steps.max() <= max(1, steps.min()) or steps.size > _LONGEST_RAMP))
    timed = any(unit.dimension == "time" for unit, _ in stated_units(column.heading))
    plain = not column.heading and (steps.max() <= 1.5 * steps.min())
    return bool(steps.min() > 0 and (timed or plain or steps.size > _LONGEST_RAMP))


def _load_unit(reading: Reading, column: Column, units: Units) -> Unit | None:
    """The unit to convert from, or None to leave the numbers as they are."""
    match = next((match for match in reading.candidates("load", *_LOADS) if match.column is column), None)
    for key in ("load", column.label, column.header):
        if key in units:
            return unit_named(units[key])
    if match and match.meaning.unit:
        return match.meaning.unit
    if match and match.meaning.odd_unit and not any(m.unit for m in meanings(column.heading, _LOADS)):
        if parse_unit(match.meaning.odd_unit) or match.meaning.quantity == "force":
            return None
        raise reading.error(
            f"{match.meaning.odd_unit!r} in column {column.label!r} is not a known unit. {_UNIT_REMEDY}"
        )
    written = column.cells[0] if isinstance(column.cells[0], str) else ""
    # The word "strain" is a unit too, but as a whole header it says nothing of the scale.
    in_header = [] if column.heading.lower() == "strain" else [unit for unit, _ in stated_units(column.heading)]
    stated = [*in_header, parse_unit(split_marks(written)[1])]
    strain = any(word in column.heading.lower() for word in ("strain", "eps", "ε", "dehnung"))
    for unit in stated:
        # A load in % is a share of some full load, unless the header speaks of strain.
        if unit and unit.dimension in _LOADS and (unit.symbol != "%" or strain):
            return unit
    for dimension in ("stress", "strain"):
        if (hint := reading.other_unit(dimension)) and "%" not in hint:
            raise reading.error(f"column {column.label!r} states no unit, but {hint}. {_UNIT_REMEDY}")
    return None
