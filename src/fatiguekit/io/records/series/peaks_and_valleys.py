"""A history that has each cycle's peak and valley in two columns."""

import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from fatiguekit.io.cells.grid import Column
from fatiguekit.io.notation.headers import meanings, names_condition, stated_units, word_key
from fatiguekit.io.notation.units import looks_like_unit, parse_unit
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


def _is_measured(column: Column) -> bool:
    """True for a header whose brackets hold a unit that no count has, unlike "[-]", "(n)" and "(times)"."""
    bracket = re.search(r"[\[(]([^\])]*)", column.heading)
    if not bracket or (text := bracket[1].strip()) in ("", "-", "–", "1", "#", "n", "x", "×"):
        return False
    if unit := parse_unit(text):
        return unit.dimension != "cycles"
    return looks_like_unit(text) or not (text.isalpha() and len(text) > 3)


def check_one_cycle_a_row(reading: Reading, pair: Collection[Column], *, chosen: bool) -> None:
    """Speak of a column that shows that a row stands for many cycles, as in a block spectrum or a thinned log."""
    if "index" in reading.declined:
        return
    others = {c: c.rough_numbers() for c in reading.table.columns if c not in pair and c.is_numeric}
    counters = [c for c in others if any(not meaning.odd_unit for meaning in meanings(c.heading, _COUNTERS))]
    running = [c for c, values in others.items() if values.size > 1 and np.all(np.diff(values) == 1)]
    # Where the cycles themselves are numbered, a constant is a setting and a further running number is no count.
    numbered = any(meanings(column.heading, ["cycles"]) for column in running)
    for column, values in others.items():
        steps, named = np.diff(values), column in counters
        numbers_rows = column in running and (named or numbered or column is running[0] or values[0] <= 1)
        if np.all(values == 1) or numbers_rows or reading.taken.get(column) == "time":
            continue
        whole = bool(np.all((values >= 1) & (values % 1 == 0)))
        setting = not steps.any() and (numbered or names_condition(column.heading))
        counts = whole and not setting and not _is_measured(column)
        if named and not np.all(steps > 0) and not chosen:
            raise reading.error(
                f"column {column.label!r} says how many cycles each row stands for, so this is a spectrum and not a "
                "history. Read it with fk.read_table, and give fk.damage.miner its ranges, means and counts."
            )
        if named or (counts and not _extreme(column)):
            doubt = "does not start at one" if column in running else "does not count up by one"
            reading.assume(
                f"Each row was read as one cycle, but column {column.label!r} {doubt}. If it counts "
                "cycles, the history lacks most of them; if not, pass columns={'index': None}."
            )
