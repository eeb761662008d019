"""Reading a load history."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from fatiguekit.core.checks import Array, NanPolicy, finite, one_of
from fatiguekit.core.errors import ValidityWarning, warn
from fatiguekit.io.cells.grid import Column, Shown, cell_text, choices
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.cells.recording import end_with_channels
from fatiguekit.io.notation.headers import Meaning, meanings, stated_units
from fatiguekit.io.notation.numbers import split_marks
from fatiguekit.io.notation.units import Unit, looks_like_unit, parse_unit, unit_named
from fatiguekit.io.notation.unmeasured import stray_sample
from fatiguekit.io.records.series.leading_count import leave_out_leading_count
from fatiguekit.io.records.series.load_columns import LOADS, load_columns
from fatiguekit.io.records.series.noted_unit import unit_in_settings, warn_of_possible_unit
from fatiguekit.io.records.series.peaks_and_valleys import load_of
from fatiguekit.io.records.unread_prose import AsRead, warn_of_prose
from fatiguekit.io.tables.column_matching import Columns, Match, Units
from fatiguekit.io.tables.from_source import Layout, TableSource
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.rows.footnotes import warn_of_footnotes
from fatiguekit.io.tables.unit_doubts import USUAL_UNITS, likelier_units

_QUANTITIES = ("load", "peak", "valley", "time", "index", *LOADS)
_UNIT_REMEDY = "Pass units={'load': ...} with its unit, or with '-' for the numbers as written."
# What no metal bears, in MPa and as a fraction, and what no test frame applies, in kN.
_IMPLAUSIBLE = {"stress": 2e4, "strain": 0.5, "force": 5e5}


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
        ``ignore_notes=True`` says that the titles, footnotes and remarks that were not read change nothing.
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
    loads = load_columns(reading)
    end_with_channels(reading.table, loads)
    reading.omit_empty(loads, nan_policy)
    series, quantities = zip(*(_load(reading, column, units) for column in loads), strict=True)
    if len({reading.taken[column].endswith("as written") for column in loads}) > 1 or len(set(quantities)) > 1:
        raise reading.error(f"{loads[0].label!r} and {loads[1].label!r} do not state the same quantity. {_UNIT_REMEDY}")
    values = series[0] if len(loads) == 1 else np.column_stack(series).ravel()
    for column, samples in zip(loads, series, strict=True):
        _warn_of_marker(reading, column, samples)
    warn_of_footnotes(reading.table)
    warn_of_prose(reading, AsRead(events=True))
    columns_read = reading.finish(others="not read")
    if not units and (quantity := quantities[0]):
        _warn_if_implausible(reading, loads[0], values, quantity)
    return _history(values, columns_read, quantities[0])


def _load(reading: Reading, column: Column, units: Units) -> tuple[Array, str | None]:
    """One column's numbers, and what they are if the file says so."""
    _join_units_beside(reading, column)
    unit = _load_unit(reading, column, units)
    if unit is not None and unit.dimension in LOADS:
        values, how = reading.converted(Match(column, Meaning(unit.dimension, unit)), finite)
        target = {"stress": "MPa", "force": "kN", "strain": "a fraction"}[unit.dimension]
        reading.taken[column] = how + (f", converted to {target}" if unit.size != 1 else "")
        return values, unit.dimension
    if unit is None:
        warn_of_possible_unit(reading, column)
    values, marks = reading.values.numbers(column)
    beside = set(marks.values())
    if len(beside) > 1 or not all(map(looks_like_unit, beside)):
        reading.bad.add(column, marks, "is not a number")
    reading.taken[column], reading.measured[column] = "load, as written", Meaning("load")
    named = [m.quantity for m in meanings(column.heading, LOADS) if not m.loose and not m.odd_unit]
    return values, None if unit or marks else next(iter(named), None) or load_of(column)


def _warn_of_marker(reading: Reading, column: Column, values: Array) -> None:
    """Warn of what a logger writes for a lost sample, since it would be counted as the largest cycle."""
    row = stray_sample(values, lambda row: cell_text(column.cells[row]))
    if row is not None:
        reading.assume(
            f"{cell_text(column.cells[row])} on {reading.table.place} {reading.table.lines[row]} lies far beyond all "
            "other samples, and was read as a load. If it marks lost samples, write NaN in its place and pass "
            "nan_policy='omit'."
        )


def _warn_if_implausible(reading: Reading, column: Column, values: Array, quantity: str) -> None:
    largest = max(values.max(), -values.min())
    if largest <= _IMPLAUSIBLE[quantity]:
        return
    usual = USUAL_UNITS[quantity]
    unit, target = _load_unit(reading, column, {}), unit_named(usual[0])
    # A bare strain is not claimed to be a fraction, and one in % or µm/m is believed.
    if quantity == "strain" and (unit is None or unit.size != 1):
        return
    likelier = likelier_units(f"{quantity}_amplitude", np.array([largest]), unit or target, target) or usual[1:]
    advice = f"Pass units={{'load': {likelier[0]!r}}}." if len(likelier) == 1 else _UNIT_REMEDY
    warn(
        ValidityWarning,
        f"{reading.table.name}: column {column.label!r} comes to {largest:g} {target.symbol}, so its values look like "
        f"{choices(likelier)}. {advice}",
    )


def _turn_row(reading: Reading) -> None:
    """Take a lone row of numbers as a column."""
    table = reading.table
    cells = {column.position: column.cells[0] for column in table.columns}
    table.columns = [Column(0, "", [cells.get(i, "") for i in range(min(cells), max(cells) + 1)])]
    table.lines = np.repeat(table.lines, len(table.columns[0].cells))


def _join_units_beside(reading: Reading, column: Column) -> None:
    """Take in a column that holds nothing but the unit of each number to its left."""
    right = next((other for other in reading.table.columns if other.position == column.position + 1), None)
    if right is None or isinstance(right.cells, np.ndarray) or right.is_numeric:
        return
    words = set(map(str, right.cells)) - {""}
    if words and all((unit := parse_unit(word)) and unit.dimension in LOADS for word in words):
        column.cells = [
            f"{text} {unit}".strip() * bool(text) for text, unit in zip(column.words, right.words, strict=True)
        ]
        reading.taken[right] = "unit of the load"


def _load_unit(reading: Reading, column: Column, units: Units) -> Unit | None:
    """The unit to convert from, or None to leave the numbers as they are."""
    match = next((match for match in reading.candidates("load", *LOADS) if match.column is column), None)
    extreme = [match.meaning.quantity for match in reading.candidates("peak", "valley") if match.column is column]
    for key in (*extreme, "load", column.label, column.header):
        if key in units:
            return unit_named(units[key])
    if match and match.meaning.unit:
        return match.meaning.unit
    if match and match.meaning.odd_unit and not any(m.unit for m in meanings(column.heading, LOADS)):
        if parse_unit(match.meaning.odd_unit) or match.meaning.quantity == "force":
            return None
        raise reading.error(
            f"{match.meaning.odd_unit!r} in column {column.label!r} is not a known unit. {_UNIT_REMEDY}"
        )
    cells = [] if isinstance(column.cells, np.ndarray) else column.cells
    beside = [c.after if isinstance(c, Shown) else split_marks(c)[1] for c in cells if isinstance(c, str | Shown)]
    # A bare cell has the unit of the first, or the one that all others agree on.
    written = beside[0] if beside and beside[0] else "".join(set(beside)) if len({*beside, ""}) == 2 else ""
    # The word "strain" is a unit too, but as a whole header it says nothing of the scale.
    in_header = [] if column.heading.lower() == "strain" else [unit for unit, _ in stated_units(column.heading)]
    stated = [*in_header, parse_unit(written)]
    strain = any(word in column.heading.lower() for word in ("strain", "eps", "ε", "dehnung"))
    for unit in stated:
        # A load in % is a share of some full load, unless the header speaks of strain.
        if unit and unit.dimension in LOADS and (unit.symbol != "%" or strain):
            return unit
    if not any(stated) and (noted := unit_in_settings(reading, column)):
        return noted
    for dimension in ("stress", "strain"):
        if (hint := reading.other_unit(dimension)) and "%" not in hint:
            raise reading.error(f"column {column.label!r} states no unit, but {hint}. {_UNIT_REMEDY}")
    return None
