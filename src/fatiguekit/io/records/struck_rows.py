"""Defects, growth rates, crack lengths and tests that a flag may strike out.

They are left out only if the user asks, since an "outlier" may be the very pore that matters.
"""

import re

from fatiguekit.core.checks import Mask
from fatiguekit.io.cells.grid import Column
from fatiguekit.io.notation.headers import Meaning, meanings, word_key, word_keys
from fatiguekit.io.notation.words import NEGATIONS
from fatiguekit.io.records.outcomes.status_cells import is_mark, status_keys
from fatiguekit.io.records.outcomes.validity import VALIDITY, struck_out
from fatiguekit.io.tables.column_matching import Match, is_from_to_frame
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.unread_columns import unread_columns

ASIDES = (*VALIDITY, "comment")
# A column with more different texts than this holds names or numbers, and is not searched.
_MOST_FLAGS = 1000


def settle_struck_rows(reading: Reading) -> None:
    """Leave out the rows that a column named by the user strikes out. Warn of those that any other does."""
    chosen = [match for match in reading.candidates(*VALIDITY) if match.chosen]
    for match in chosen:
        struck, unclear = struck_out(match)
        _warn(reading, match.column, unclear)
        reading.also_read[match.column] = "whether the row is valid"
        reading.table.leave_out(struck, "invalid")
    if _is_settled(reading):
        return
    for match in reading.candidates(*VALIDITY):
        _warn_of_flags(reading, match)
    warn_of_qualified_flags(reading)


def warn_of_qualified_flags(reading: Reading) -> None:
    """Warn of the rows struck out under a header with further words, such as "Valid per E647"."""
    if _is_settled(reading) or is_from_to_frame(reading.table):
        return
    for column in unread_columns(reading):
        words = re.findall(r"[^\W\d_]+", column.header)
        named = [meaning for word in words for meaning in meanings(word, VALIDITY)]
        named += [Meaning("valid")] * bool(re.match(r"(?i)used? (in|for)\b", column.header))
        denied = word_keys(NEGATIONS) & set(map(word_key, words))
        if named and not denied and all(is_mark(key) for key in set(status_keys(column, {})) - {""}):
            _warn_of_flags(reading, Match(column, named[0]))


def _warn_of_flags(reading: Reading, match: Match) -> None:
    if len(match.column.distinct()[0]) <= _MOST_FLAGS:
        struck, unclear = struck_out(match)
        named = f"columns={{{match.meaning.quantity!r}: {match.column.label!r}}}"
        _warn(reading, match.column, struck | unclear, "" if unclear.any() or struck.all() else named)


def _is_settled(reading: Reading) -> bool:
    return bool(reading.declined & {*VALIDITY}) or any(match.chosen for match in reading.candidates(*VALIDITY))


def _warn(reading: Reading, column: Column, rows: Mask, advice: str = "") -> None:
    if rows.any():
        table = reading.table
        lines = table.lines[rows]
        advice = advice or (table.skip_advice(lines) if len(lines) <= 100 and not rows.all() else "skip_lines=")
        reading.assume(
            f"Column {column.label!r} may strike out {table.places(lines)} ({column.words[int(rows.argmax())]!r}), but "
            f"changed nothing. Pass {advice} to leave out such rows, or columns={{'valid': None}} if they count."
        )
