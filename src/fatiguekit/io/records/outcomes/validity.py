"""Rows that are no valid tests: those that the lab struck out, and specimens that were never run."""

import re
from dataclasses import replace

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.loading import same_ratio
from fatiguekit.io.cells.grid import Column, lacks_value, looks_numeric
from fatiguekit.io.notation import words as known
from fatiguekit.io.notation.headers import names_condition, word_keys
from fatiguekit.io.notation.outcomes import doubts_validity, is_of_a_failure, says_invalid
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.records.outcomes.status_cells import answer_keys, answers, is_mark, status_key, status_keys
from fatiguekit.io.tables.column_matching import Match, is_from_to_frame
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.unread_columns import unread_columns

VALIDITY = ("valid", "excluded")
_KEEP_ALL = "columns={'valid': None}"
# A life this many times shorter than any at the same or a higher load is out of line.
_OUT_OF_LINE = 3


def leave_out_untested(reading: Reading) -> None:
    """Leave out, with a warning, the rows that have a specimen's name and no number at all."""
    table = reading.table
    names = [match.column for match in reading.candidates("specimen")]
    measured = [match.column for match in reading.matches if QUANTITIES[match.meaning.quantity].unit]
    if not names or not reading.candidates("cycles"):
        return
    # A cell that holds several numbers is a row with another delimiter.
    untested = np.array([len(re.findall(r"\d+", name)) == 1 and " " not in name for name in names[0].words])
    for column in table.columns:
        if column is not names[0] and untested.any():
            filled = [not lacks_value(cell) if column in measured else looks_numeric(cell) for cell in column.cells]
            untested &= ~np.array(filled)
    # A last row with nothing but a name may be where the file was cut off.
    untested[-1] &= any(not lacks_value(column.cells[-1]) for column in table.columns if column is not names[0])
    if untested.any() and not untested.all():
        lines = table.lines[untested]
        reading.assume(
            f"Specimens without a load or a life were left out: {table.places(lines)}. Pass "
            f"{table.skip_advice(lines)} if they were not tested."
        )
        table.leave_out(untested, "not tested")


def leave_out_invalid(reading: Reading, own: dict[str, str]) -> None:
    """Leave out the tests that a flag or a remark calls invalid, with a warning unless the user named the column."""
    table = reading.table
    if _is_settled(reading):
        reading.matches = [match for match in reading.matches if match.meaning.quantity not in VALIDITY]
        return
    found = [(match.column, _flagged(reading, match), match.chosen) for match in reading.candidates(*VALIDITY)]
    if not any(chosen for _, _, chosen in found):
        for column in _remarks(reading):
            said = [says_invalid(text) and status_key(text) not in own for text in column.words]
            found.append((column, np.array(said), False))
    invalid = np.zeros(len(table), dtype=bool)
    for column, rows, chosen in found:
        if (rows & ~invalid).any() and not chosen:
            lines = table.lines[rows]
            reading.assume(
                f"Tests that column {column.label!r} marks as invalid ({column.words[int(rows.argmax())]!r}) were left "
                f"out: {table.places(lines)}. Pass {table.skip_advice(lines)} if that is right, or {_KEEP_ALL} to "
                "read them."
            )
        invalid |= rows
    if invalid.all():
        raise reading.error(f"every test is marked as invalid. Pass {_KEEP_ALL} to read them.")
    if invalid.any():
        table.leave_out(invalid, "invalid test")


def _is_settled(reading: Reading) -> bool:
    chosen = any(match.chosen for match in reading.candidates(*VALIDITY))
    return not chosen and bool(reading.declined & {*VALIDITY} or is_from_to_frame(reading.table))


def _remarks(reading: Reading) -> list[Column]:
    known = [match.column for match in reading.candidates("comment", "location", "kind")]
    unread = [] if "comment" in reading.declined else unread_columns(reading)
    return known + [column for column in unread if not column.is_numeric]


def _flagged(reading: Reading, match: Match) -> Mask:
    """The rows that a column headed "Valid" or "Exclude" strikes out."""
    column = match.column
    struck, unclear = struck_out(match)
    if unclear.any():
        lines = reading.table.lines[unclear]
        reading.assume(
            f"Column {column.label!r} does not say whether the tests on {reading.table.places(lines)} are valid, and "
            f"they were read. Pass {reading.table.skip_advice(lines)} to leave them out, or {_KEEP_ALL} if they count."
        )
    reading.also_read[column] = "whether the test is valid"
    return struck


def struck_out(match: Match) -> tuple[Mask, Mask]:
    """The rows that such a column strikes out, and those of which it is not clear."""
    words, rows = match.column.distinct()
    column, valid = replace(match.column, cells=words), match.meaning.quantity == "valid"
    keys = status_keys(column, {})
    flags, empty = answers(answer_keys(column, keys)), np.array(keys) == ""
    struck = flags == (0 if valid else 1)
    struck |= [says_invalid(text) for text in words]
    passed = ~np.isnan(flags) | np.isin(keys, list(word_keys(known.VALID_WORDS)))
    unclear = ~(struck | passed | empty)
    # Where the valid rows are ticked, the lack of a tick may be the only mark of the others.
    unclear |= empty & (valid and passed.any() and not struck.any())
    return struck[rows], unclear[rows]


def warn_of_doubtful_tests(
    reading: Reading, own: dict[str, str], load: Array, ratio: Array, cycles: Array, runout: Mask
) -> None:
    """Warn of failures that a remark blames on the rig, or that an unread mark singles out and that came early."""
    if _is_settled(reading) or any(match.chosen for match in reading.candidates(*VALIDITY)):
        return
    table, remarks = reading.table, _remarks(reading)
    marks = [*(match.column for match in reading.candidates("comment")), *unread_columns(reading)]
    for column in dict.fromkeys(remarks + marks):
        keys = status_keys(column, {})
        open_rows = ~runout & [key not in own for key in keys]
        rows = open_rows & [column in remarks and doubts_validity(text, column.header) for text in column.words]
        # Bolts are meant to break in the thread.
        rows &= 2 * rows.sum() <= (~runout).sum()
        why = "which may make a test invalid"
        if not rows.any() and column in marks and not names_condition(column.heading):
            why = "which was not understood, of a test that ended far earlier than those at higher loads"
            for row in np.flatnonzero(open_rows & _rare_marks(column, keys)):
                others = (load >= load[row]) & same_ratio(ratio, ratio[row]) & (np.array(keys) != keys[row])
                rows[row] = others.sum() > 1 and _OUT_OF_LINE * cycles[row] < cycles[others].min()
        if rows.any():
            lines = table.lines[rows]
            reading.assume(
                f"Column {column.label!r} says {column.words[int(rows.argmax())]!r}, {why}. It counted as a failure: "
                f"{table.places(lines)}. Pass {table.skip_advice(lines)} to leave it out, or {_KEEP_ALL} if it counts."
            )


def warn_of_fitted_points(reading: Reading, cycles: Array, runout: Mask) -> None:
    """Warn of neighbouring failures at different powers of ten among lives that are not round: points of a curve."""
    decades = ~runout & np.isin(cycles, 10.0 ** np.arange(3, 10))
    steps = decades[:-1] & decades[1:] & (cycles[:-1] != cycles[1:])
    if steps.any() and (cycles[~decades & ~runout] % 1000 > 0).any() and not reading.ignore_notes:
        lines = reading.table.lines[np.append(steps, False) | np.append(False, steps)]
        reading.assume(
            f"The lives on {reading.table.places(lines)} are powers of ten, as those of a fitted line are, and counted "
            f"as failures. Pass {reading.table.skip_advice(lines)} if they are no tests, or ignore_notes=True."
        )


def _rare_marks(column: Column, keys: list[str]) -> Mask:
    """The few rows that differ from what all others of a column of words or flags say."""
    values, counts = np.unique(keys, return_counts=True)
    usual = values[counts.argmax()]
    if counts.max() < 0.6 * len(keys) or (column.is_numeric and not all(is_mark(key) for key in values if key)):
        return np.zeros(len(keys), dtype=bool)
    return np.asarray(~np.isin(keys, [usual, ""]) & [not is_of_a_failure(text) for text in column.words])
