"""Reading a load history."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from fatiguekit.core.checks import Array, NanPolicy, finite, one_of
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.io.cells.grid import Column, Shown, listed
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.cells.recording import end_with_channels
from fatiguekit.io.notation.headers import Meaning, meanings, stated_units
from fatiguekit.io.notation.numbers import split_marks
from fatiguekit.io.notation.units import Unit, looks_like_unit, parse_unit, unit_named
from fatiguekit.io.records.leading_count import leave_out_leading_count
from fatiguekit.io.records.peaks_and_valleys import check_one_cycle_a_row, load_of, pairs_among
from fatiguekit.io.tables.column_matching import Columns, Match, Units
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.quantities import Reading

_LOADS = ("stress", "force", "strain")
_QUANTITIES = ("load", "peak", "valley", "time", "index", *_LOADS)
# A load could rise in even steps by design, but hardly for this long.
_LONGEST_RAMP = 50
_UNIT_REMEDY = "Pass units={'load': ...} with its unit, or with '-' for the numbers as written."
# What no metal bears, in MPa and as a fraction, and what no test frame applies, in kN.
_IMPLAUSIBLE = {"stress": (2e4, "Pa, kPa or psi"), "strain": (0.5, "% or µm/m"), "force": (5e5, "N")}


class History(np.ndarray[Any, np.dtype[np.float64]]):
    """A float array that also has ``columns_read`` and ``quantity``. Arithmetic on it gives plain arrays.

    ``quantity`` is "stress", "force" or "strain", or None where the file does not say. It makes a model warn that is
    given a force in place of a stress.
    """

    columns_read: Mapping[str, str]
    quantity: str | None

    def __array_finalize__(self, parent: Any) -> None:
        self.columns_read = getattr(parent, "columns_read", {})
        self.quantity = getattr(parent, "quantity", None)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        def plain(value: Any) -> Any:
            return value.view(np.ndarray) if isinstance(value, History) else value

        if "out" in options:
            for changed in options["out"]:
                if isinstance(changed, History):
                    changed.quantity = None
            options["out"] = tuple(map(plain, options["out"]))
        return getattr(ufunc, method)(*map(plain, inputs), **{key: plain(value) for key, value in options.items()})

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return _history, (self.view(np.ndarray), self.columns_read, self.quantity)


def _history(values: Array, columns_read: Mapping[str, str], quantity: str | None = None) -> History:
    history = values.view(History)
    history.columns_read, history.quantity = columns_read, quantity
    return history


@within_memory
def read_history(
    source: TableSource,
    *,
    columns: Columns | None = None,
    units: Units | None = None,
    nan_policy: NanPolicy = "raise",
    **layout: Unpack[Layout],
) -> History:
    """Read a load history: the one column of numbers that is not a time or a row number, or peaks and valleys.

    A stress comes back in MPa, a force in kN and a strain as a fraction. Anything else, and a column that states no
    unit, comes back as written. Peaks and valleys in two columns take turns, in the order of the columns.

    Parameters
    ----------
    source
        A path, an open file, a DataFrame or a Series. Besides text and workbooks, a file may be RPC III, MAT or TDMS.
    columns
        The header or position of the column or channel to read, as ``{"load": "Channel 2"}``, or those of "peak" and
        "valley".
    units
        Its unit, as ``{"load": "ksi"}``. It overrides the file's.
    nan_policy
        "omit" leaves out the samples without a value.
    **layout
        ``sheet``, ``header``, ``delimiter``, ``decimal``, ``encoding`` and ``skip_lines``, as in ``read_table``.
        ``sheet`` also chooses a TDMS group or a MATLAB structure.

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
    units = units or {}
    reading = Reading(source, _QUANTITIES, columns, units, layout)
    if len(reading.table) == 1 and not any(column.heading for column in reading.table.columns) and not columns:
        _turn_row(reading)
    leave_out_leading_count(reading)
    loads = _load_columns(reading)
    end_with_channels(reading.table, loads)
    reading.omit_empty(loads, nan_policy)
    series, quantities = zip(*(_load(reading, column, units) for column in loads), strict=True)
    if len({reading.taken[column].endswith("as written") for column in loads}) > 1 or len(set(quantities)) > 1:
        raise reading.error(f"{loads[0].label!r} and {loads[1].label!r} do not state the same quantity. {_UNIT_REMEDY}")
    values = series[0] if len(loads) == 1 else np.column_stack(series).ravel()
    columns_read = reading.finish(others="not read")
    if not any(key in units for key in ("load", *_LOADS)):
        _warn_if_implausible(reading, loads[0], values, quantities[0])
    return _history(values, columns_read, quantities[0])


def _load(reading: Reading, column: Column, units: Units) -> tuple[Array, str | None]:
    """One column's numbers, and what they are if the file says so."""
    unit = _load_unit(reading, column, units)
    if unit is not None and unit.dimension in _LOADS:
        values, how = reading.converted(Match(column, Meaning(unit.dimension, unit)), finite)
        target = {"stress": "MPa", "force": "kN", "strain": "a fraction"}[unit.dimension]
        reading.taken[column] = how + (f", converted to {target}" if unit.size != 1 else "")
        return values, unit.dimension
    values, marks = reading.values.numbers(column)
    beside = set(marks.values())
    if len(beside) > 1 or not all(map(looks_like_unit, beside)):
        reading.bad.add(column, marks, "is not a number")
    reading.taken[column] = "load, as written"
    named = [m.quantity for m in meanings(column.heading, _LOADS) if not m.loose and not m.odd_unit]
    return values, None if unit or marks else next(iter(named), None) or load_of(column)


def _warn_if_implausible(reading: Reading, column: Column, values: Array, quantity: str | None) -> None:
    how = reading.taken[column]
    # Where a unit was converted, the file was explicit; a bare strain or force is not claimed to be in any unit.
    if quantity is None or "converted" in how or (quantity != "stress" and how.endswith("as written")):
        return
    largest, (limit, likely) = max(values.max(), -values.min()), _IMPLAUSIBLE[quantity]
    if largest > limit:
        warn(
            ValidityWarning,
            f"{reading.table.name}: column {column.label!r} reaches {largest:g}, which looks like {likely}. It was not "
            f"converted. {_UNIT_REMEDY}",
        )


def _turn_row(reading: Reading) -> None:
    """Take a lone row of numbers as a column."""
    table = reading.table
    cells = {column.position: column.cells[0] for column in table.columns}
    table.columns = [Column(0, "", [cells.get(i, "") for i in range(min(cells), max(cells) + 1)])]
    table.lines = np.repeat(table.lines, len(table.columns[0].cells))


def _load_columns(reading: Reading) -> list[Column]:
    """The column of the load, or the two of its peaks and valleys."""
    given = sorted((match.column for match in reading.candidates("peak", "valley")), key=lambda column: column.position)
    if given and (len(given) != 2 or any(match.chosen for match in reading.candidates("load", *_LOADS))):
        raise InputError("columns takes either 'load', or both 'peak' and 'valley'.")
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
    pairs = [given] if given else [] if chosen else pairs_among(left)
    if given or (len(pairs) == 1 and set(named) <= set(pairs[0])):
        check_one_cycle_a_row(reading, pairs[0], chosen=bool(given))
        return pairs[0]
    left = chosen or left
    if not left:
        raise reading.lacking("a load", "load")
    if len(left) > 1:
        labels = listed([repr(c.label if c.heading or c.letter else c.position) for c in left], most=30)
        raise reading.error(
            f"any of the columns {labels} could be the load. Name it with columns={{'load': ...}}, or name each "
            "cycle's extremes with columns={'peak': ..., 'valley': ...}."
        )
    return left


def _check_time(reading: Reading, column: Column) -> bool:
    times = column.rough_numbers()
    back = np.flatnonzero(times[1:] < times[:-1])
    if back.size:
        reading.assume(
            f"Column {column.label!r} runs backwards at {reading.table.place} {reading.table.lines[back[0] + 1]}. The "
            "samples were kept in the order of the rows; pass columns={'time': None} if that is right."
        )
    return not back.size


def _counts_up(reading: Reading, column: Column, *, named: bool) -> bool:
    """True for a column that numbers or times the samples, to go by its header and values."""
    values = column.rough_numbers()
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
    extreme = [match.meaning.quantity for match in reading.candidates("peak", "valley") if match.column is column]
    for key in (*extreme, "load", column.label, column.header):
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
    cells = [] if isinstance(column.cells, np.ndarray) else column.cells
    beside = (c.after if isinstance(c, Shown) else split_marks(c)[1] for c in cells if isinstance(c, str | Shown))
    # The word "strain" is a unit too, but as a whole header it says nothing of the scale.
    in_header = [] if column.heading.lower() == "strain" else [unit for unit, _ in stated_units(column.heading)]
    stated = [*in_header, parse_unit(next(filter(None, beside), ""))]
    strain = any(word in column.heading.lower() for word in ("strain", "eps", "ε", "dehnung"))
    for unit in stated:
        # A load in % is a share of some full load, unless the header speaks of strain.
        if unit and unit.dimension in _LOADS and (unit.symbol != "%" or strain):
            return unit
    for dimension in ("stress", "strain"):
        if (hint := reading.other_unit(dimension)) and "%" not in hint:
            raise reading.error(f"column {column.label!r} states no unit, but {hint}. {_UNIT_REMEDY}")
    return None
