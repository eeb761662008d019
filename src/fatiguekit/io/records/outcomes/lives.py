"""Lives of run-outs that do not stand in the column of lives: a word in their place, or a column of their own."""

import re
from collections.abc import Iterable

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.io.cells.grid import Column, cell_text, lacks_value, looks_numeric
from fatiguekit.io.notation.headers import Meaning, meaning_as, meanings
from fatiguekit.io.notation.numbers import split_marks
from fatiguekit.io.notation.outcomes import outcome
from fatiguekit.io.records.outcomes.status_cells import SHORTEST_STOP
from fatiguekit.io.tables.column_matching import Match
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.unread_columns import unread_columns

# Any sign beside a life may mark a run-out, but for those that say "less than" or "about".
_SIGN = re.compile(r"[^\w<≤~≈]+")


def join_life_columns(reading: Reading) -> None:
    """Make one column of "Cycles (failed)" and "Cycles (run-out)", if each row fills just one of them."""
    found = reading.candidates("cycles")
    stopped = [match.column for match in found if outcome(match.meaning.odd_unit) == "runout"]
    # "Run-out cycles" is headed like a flag, and known by its numbers.
    flags = [match for match in reading.candidates("runout") if not match.chosen and _holds_stops(match.column)]
    flags += [Match(column, Meaning("runout")) for column in unread_columns(reading) if _is_of_runouts(column)]
    stopped += [match.column for match in flags]
    others = [match.column for match in found if match.column not in stopped]
    if len(stopped) != 1 or len(others) != 1 or any(match.chosen for match in found):
        return
    lives, limits = others[0], stopped[0]
    meaning, other = (
        _without_outcome(lives),
        meaning_as(limits.heading, "cycles") if flags else _without_outcome(limits),
    )
    rows = list(zip(lives.cells, limits.cells, limits.words, strict=True))
    if meaning and other and _same_scale(meaning, other) and all(lacks_value(a) != lacks_value(b) for a, b, _ in rows):
        lives.cells = [life if lacks_value(limit) else f">{text.lstrip('>')}" for life, limit, text in rows]
        reading.matches = [match for match in reading.matches if match not in found + flags] + [Match(lives, meaning)]
        reading.taken[limits] = "cycles of run-outs"


def _holds_stops(column: Column) -> bool:
    filled = [text for text in column.words if not lacks_value(text)]
    return bool(filled) and all(looks_numeric(text) and not re.fullmatch(r"-?\d([.,]0+)?", text) for text in filled)


def _is_of_runouts(column: Column) -> bool:
    return outcome(column.header) == "runout" and _holds_stops(column)


def _same_scale(first: Meaning, second: Meaning) -> bool:
    scales = {(one.unit.size, one.unit.base) if one.unit else (1.0, 0.0) for one in (first, second)}
    return len(scales) == 1 and not second.odd_unit


def keep_runouts(reading: Reading) -> None:
    """See that no error offers to leave out a run-out, since that would bias every fit in silence."""

    def is_runout(line: int) -> bool:
        rows = np.flatnonzero(reading.table.lines == line)
        lives = [match.column for match in reading.candidates("cycles")]
        stops = [match.column for match in reading.candidates("runout") if _holds_stops(match.column)]
        stops += filter(_is_of_runouts, unread_columns(reading))
        cells = [(column, cell_text(column.cells[row])) for column in reading.table.columns for row in rows]
        return any(
            outcome(split_marks(text)[1] or text) == "runout"
            or (column in lives and _SIGN.fullmatch(split_marks(text)[1]))
            or (column in stops and not lacks_value(text))
            for column, text in cells
        )

    reading.bad.must_stay = is_runout


def keep_unsettled(reading: Reading, cycles: Array, rows: Iterable[int]) -> None:
    """The same for rows whose status or mark is not understood, if they lasted long enough to be run-outs."""
    least = min(SHORTEST_STOP, np.fmax.reduce(cycles, initial=0.0))
    reading.bad.needed |= {int(reading.table.lines[row]) for row in rows if cycles[row] >= least}


def _without_outcome(column: Column) -> Meaning | None:
    heading = re.sub(r"\([^()]*\)", lambda part: "" if outcome(part[0]) else part[0], column.heading)
    return next((meaning for meaning in meanings(heading, ["cycles"]) if meaning.is_sure), None)


def fill_in_lives(reading: Reading, runout_cycles: float | None) -> None:
    """Put the limit in place of a life that only says "run-out". Leaving such rows out would bias every fit."""
    for column, meaning, _ in reading.candidates("cycles"):
        rows = [row for row, text in enumerate(column.words) if _stands_for_runout(text)]
        if rows and runout_cycles is not None and runout_cycles < np.inf and not (meaning.unit and meaning.unit.base):
            limit = f">{runout_cycles / (meaning.unit.size if meaning.unit else 1):.15e}"
            column.cells = [limit if row in rows else cell for row, cell in enumerate(column.cells)]
        elif rows:
            raise reading.error(
                f"column {column.label!r} says {column.words[rows[0]]!r} in place of a life on "
                f"{reading.table.places(reading.table.lines[rows])}. Pass runout_cycles=, at which tests were stopped."
            )


def _stands_for_runout(text: str) -> bool:
    return text == "∞" or (not re.search(r"\d", text) and outcome(text) == "runout")
