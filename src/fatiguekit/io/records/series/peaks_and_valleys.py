"""A history that has each cycle's peak and valley in two columns."""

import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from fatiguekit.io.cells.grid import Column
from fatiguekit.io.notation.headers import meanings, stated_units, word_key
from fatiguekit.io.tables.quantities import Reading

_EXTREMES = tuple(f"{load}_{part}" for load in ("stress", "force", "strain") for part in ("max", "min"))
# The largest and least principal stress are two signals, not the extremes of one.
_PRINCIPAL = r"(?i)princip|haupt|主"
_COUNTERS = ("cycles", "count", "bare_count", "index")


def _extreme(column: Column) -> tuple[str, str] | None:
    """Which of "max" and "min" it is, and what the header says besides: the same for a pair."""
    if re.search(_PRINCIPAL, column.header):
        return None
    for word in re.findall(r"[^\W\d_]{3,}", column.header):
        # "min" is minutes too, but those find no partner.
        if found := meanings(word, _EXTREMES[:2]):
            rest = re.sub(r"\[.*\]|\(.*\)", "", column.header.replace(word, "", 1))
            return found[0].quantity.rpartition("_")[2], word_key(rest)
    for meaning in meanings(column.heading, _EXTREMES):
        load, _, part = meaning.quantity.rpartition("_")
        return part, load
    return None


def is_extreme(column: Column) -> bool:
    """True for a column that is headed as a maximum or a minimum, and whose values do not look like both."""
    if not meanings(column.heading, _EXTREMES):
        return False
    values = column.rough_numbers()
    # Under "Peak load", turning points of both kinds may take turns.
    steps = np.sign(np.diff(values))
    return not (np.any(values < 0) and np.any(values > 0)) and not np.all(steps[1:] * steps[:-1] < 0)


def pairs_among(columns: Collection[Column]) -> list[list[Column]]:
    """The pairs of a maximum and a minimum of the same thing, each in the table's order."""
    alike: defaultdict[str, list[tuple[str, Column]]] = defaultdict(list)
    for column in columns:
        if extreme := _extreme(column):
            alike[extreme[1]].append((extreme[0], column))
    paired = (found for found in alike.values() if sorted(part for part, _ in found) == ["max", "min"])
    return [[column for _, column in found] for found in paired]


def is_load(column: Column) -> bool:
    """True for a peak or valley whose name or unit is that of a stress, force or strain."""
    dimensions = {unit.dimension for unit, _ in stated_units(column.heading)}
    return bool(load_of(column) or dimensions & {"stress", "force", "strain"})


def load_of(column: Column) -> str | None:
    """Which of "stress", "force" and "strain" a peak or valley is, if its header says so."""
    return next((m.quantity.partition("_")[0] for m in meanings(column.heading, _EXTREMES) if not m.loose), None)


def check_one_cycle_a_row(reading: Reading, pair: Collection[Column], *, chosen: bool) -> None:
    """Speak of a column that shows that a row stands for many cycles, as in a block spectrum or a thinned log."""
    for column in reading.table.columns:
        if column in pair or not column.is_numeric or "index" in reading.declined:
            continue
        values = column.rough_numbers()
        steps = np.diff(values)
        named = any(not meaning.odd_unit for meaning in meanings(column.heading, _COUNTERS))
        counts = (
            bool(np.all((values >= 1) & (values % 1 == 0))) and steps.any() and not re.search(r"[\[(]", column.heading)
        )
        if np.all(values == 1) or (steps.size and np.all(steps == 1)) or reading.taken.get(column) == "time":
            continue
        if named and not np.all(steps > 0) and not chosen:
            raise reading.error(
                f"column {column.label!r} says how many cycles each row stands for, so this is a spectrum and not a "
                "history. Read it with fk.read_table, and give fk.damage.miner its ranges, means and counts."
            )
        if named or (counts and not _extreme(column)):
            reading.assume(
                f"Each row was read as one cycle, but column {column.label!r} does not count up by one. If it counts "
                "cycles, the history lacks most of them; if not, pass columns={'index': None}."
            )
