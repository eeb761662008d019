"""Which columns of a table hold a load history."""

from __future__ import annotations

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import Column, listed
from fatiguekit.io.notation.headers import meanings, stated_units
from fatiguekit.io.records.series.peaks_and_valleys import check_one_cycle_a_row, is_extreme, is_load, pairs_among
from fatiguekit.io.tables.quantities import Reading

LOADS = ("stress", "force", "strain")
_SPANS = [f"{load}_{part}" for load in LOADS for part in ("range", "amplitude")]
# A load could rise in even steps by design, but hardly for this long.
_LONGEST_RAMP = 50


def load_columns(reading: Reading) -> list[Column]:
    """The column of the load, or the two of its peaks and valleys."""
    given = sorted((match.column for match in reading.candidates("peak", "valley")), key=lambda column: column.position)
    if given and (len(given) != 2 or any(match.chosen for match in reading.candidates("load", *LOADS))):
        raise InputError("columns takes either 'load', or both 'peak' and 'valley'.")
    chosen = [match.column for match in reading.candidates("load", *LOADS) if match.chosen]
    named = [match.column for match in reading.candidates("load", *LOADS)]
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
    pairs = [given] if given else [] if chosen else pairs_among([c for c in reading.table.columns if not c.is_empty])
    # Beside a pair that may be anything, another signal may as well be the load.
    signals = [c for c in left if pairs and c not in pairs[0] and np.any(np.diff(c.rough_numbers()) < 0)]
    if given or (len(pairs) == 1 and set(named) <= set(pairs[0]) and (is_load(pairs[0][0]) or not signals)):
        check_one_cycle_a_row(reading, pairs[0], chosen=bool(given))
        return pairs[0]
    left = chosen or left
    if not left:
        raise reading.lacking("a load", "load")
    if len(left) > 1:
        labels = listed([repr(c.label if c.heading or c.letter else c.position) for c in left], most=30)
        ways = ["columns={'load': ...}", "columns={'peak': ..., 'valley': ...} for each cycle's extremes"]
        only_extremes = set(left) <= {column for pair in pairs for column in pair}
        advice = f"Pass {' or '.join(ways[only_extremes:])}."
        if any(meanings(column.heading, _SPANS) for column in left):
            advice = (
                "Ranges or amplitudes with their counts are no history: read them with fk.read_table, for "
                f"fk.damage.miner. Only if the rows are in the order of time, p{advice[1:]}"
            )
        elif not any(column.heading for column in left):
            advice += (
                " If one signal runs on from line to line, take fk.read_table(source, header=None).to_numpy().ravel()."
            )
        raise reading.error(f"any of the columns {labels} could be the load. {advice}")
    if not chosen and is_extreme(left[0]):
        reading.assume(
            f"Column {left[0].label!r} seems to hold only the peaks or only the valleys, and was read as the whole "
            f"history. Pass columns={{'load': {left[0].label!r}}} if it is."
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
