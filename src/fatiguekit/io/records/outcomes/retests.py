"""Which tests are those of a run-out that was loaded again: by a column, a remark, or a name that comes twice."""

import re
from dataclasses import replace

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.records.retests import find_retests
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.io.notation.outcomes import speaks_of_retest, speaks_of_runout
from fatiguekit.io.records.outcomes.status_cells import answers, status_keys
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.rows.footnotes import find_footnotes

_SUFFIX = re.compile(r"(.*\d)[ _.-]?(?:re?|rt|bis|['′])", re.IGNORECASE)


def read_retests(reading: Reading, runout: Mask, load: Array) -> Mask:
    """True where a column, a remark, a footnote or the ending of a name says that a test is a run-out's second."""
    table = reading.table
    if "retest" in reading.declined:
        return np.zeros_like(runout)
    said = np.zeros_like(runout)
    for match in reading.candidates("retest"):
        keys = status_keys(match.column, {})
        flags, empty = answers(keys), np.array(keys) == ""
        if match.chosen or (empty | ~np.isnan(flags)).all():
            reading.require(match.column, empty | ~np.isnan(flags), "says neither yes nor no")
            reading.take(match)
            if match.chosen or match.column.heading == "retest":
                return np.asarray(flags == 1)
            said |= flags == 1
    remarks = [" ".join(cells) for cells in zip(*(c.words for c in table.columns if not c.is_numeric), strict=True)]
    remarks = remarks or [""] * len(table)
    for note in find_footnotes(table, table.columns):
        for row in note.rows:
            remarks[row] += f" {note.text}"
    said |= [*map(speaks_of_retest, remarks)]
    # After an invalid test, "re-test" is a fresh specimen. A run-out's has one below it, or says so.
    follows = np.array([(runout & (load < level)).any() for level in load]) if said.any() else said
    again = said & (follows | (~runout & [*map(speaks_of_runout, remarks)]))
    # On a run-out, the remark may as well announce the test that follows it.
    by_name = _by_name(reading, runout, load)
    again &= ~(runout & (load < load[(again | by_name) & ~runout].max(initial=0)))
    if (unclear := said & ~again & ~runout).any():
        reading.assume(
            f"The re-test on {table.places(table.lines[unclear])} follows no run-out at a lower load, and was read as "
            "a fresh specimen. Give the table a column 'retest' to mark it, or pass columns={'retest': None}."
        )
    return np.asarray(again | (by_name & _has_suffix(reading)))


def _names(reading: Reading) -> list[str]:
    return reading.column_of["specimen"].words if "specimen" in reading.column_of else [""] * len(reading.table)


def _has_suffix(reading: Reading) -> Mask:
    return np.array([not name or _SUFFIX.fullmatch(name) is not None for name in _names(reading)])


def _by_name(reading: Reading, runout: Mask, load: Array) -> Mask:
    """True for "P5", "P5r" and "P5 bis" at a higher load than the run-out "P5", and for no name right below it."""
    names = _names(reading)
    first = {name: level for name, level, stopped in zip(names, load, runout, strict=True) if name and stopped}
    stems = [match[1] if (match := _SUFFIX.fullmatch(name)) else name for name in names]
    stems = [stem or above for stem, above in zip(stems, ["", *stems], strict=False)]
    return np.array([level > first.get(stem, np.inf) for stem, level in zip(stems, load, strict=True)])


def mark_retests(reading: Reading, specimens: list[Specimen]) -> list[Specimen]:
    """The specimens, marked as re-tests where a run-out's name comes again at a higher load."""
    if "retest" in reading.declined or "retest" in reading.column_of:
        return specimens
    marks = zip(specimens, find_retests(specimens), strict=True)
    return [replace(specimen, retest=True) if again else specimen for specimen, again in marks]
