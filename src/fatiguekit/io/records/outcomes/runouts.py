"""Which tests failed and which were stopped, from all the columns, marks and footnotes that say so."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.io.cells.grid import Column, cell_text
from fatiguekit.io.notation import words as known
from fatiguekit.io.notation.headers import Meaning, stated_units, word_key, word_keys
from fatiguekit.io.notation.languages import translated
from fatiguekit.io.notation.outcomes import has_runout_stem, outcome, speaks_of_retest, speaks_of_runout
from fatiguekit.io.records.defect_columns import DEFECT_QUANTITIES
from fatiguekit.io.records.outcomes import runout_doubts
from fatiguekit.io.records.outcomes.lives import keep_unsettled
from fatiguekit.io.records.outcomes.status_cells import (
    Verdicts,
    answer,
    answer_keys,
    answers,
    is_long,
    is_mark,
    is_stop,
    legend_of,
    phrase_verdicts,
    status_advice,
    status_key,
    status_keys,
    word_verdict,
)
from fatiguekit.io.tables.column_matching import Match, is_from_to_frame
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.rows.footnotes import Footnote, described, find_footnotes, mark_key, notes_by_mark
from fatiguekit.io.tables.unread_columns import unread_columns

_COLUMNS = ("runout", "failed", "status")
_OF_DEFECTS = [name for name in DEFECT_QUANTITIES if not name.endswith("count")]


def skip_rows(reading: Reading, own: dict[str, str]) -> None:
    """Leave out the rows whose status or footnote mark the user maps to "skip"."""
    _settle_headers(reading, own)
    if "skip" not in own.values():
        return
    skipped = np.zeros(len(reading.table), dtype=bool)
    for match in _status_columns(reading, own) + reading.candidates("comment"):
        skipped |= [own.get(status_key(cell)) == "skip" for cell in match.column.cells]
    for note in find_footnotes(reading.table, reading.table.columns):
        skipped[note.rows] |= own.get(status_key(note.mark)) == "skip"
    if skipped.any():
        reading.table.leave_out(skipped, "left out by status")


def _settle_headers(reading: Reading, own: dict[str, str]) -> None:
    """Set aside a column that is headed like a status, but may be something else and does not speak of one.

    "State" is as often the material's, "Rupture" the place of a fracture, and "Runout [mm]" a specimen's wobble.
    """
    for match in reading.candidates(*_COLUMNS, "state"):
        column, quantity = match.column, match.meaning.quantity
        status = match._replace(meaning=replace(match.meaning, quantity="status")) if quantity == "state" else match
        uncertain = quantity == "state" or word_key(column.header) in word_keys(translated("headers", quantity))
        wobble = any(unit.dimension == "length" for unit, _ in stated_units(column.heading))
        declined = quantity == "state" and "status" in reading.declined
        reading.matches.remove(match)
        if match.chosen or not (wobble or declined or (uncertain and not _speaks(status, own))):
            reading.matches.append(status)
        elif not (wobble or declined or quantity == "state") and len(set(column.words)) == 2:
            reading.assume(
                f"Column {column.label!r} may say how tests ended, but its words are not known. If so, pass "
                f"{status_advice(column.words)}. If not, pass columns={{{quantity!r}: None}}."
            )


def _speaks(match: Match, own: dict[str, str]) -> bool:
    """True if a column has something to say of how tests ended."""
    keys, quantity = set(map(status_key, match.column.cells)), match.meaning.quantity
    if any(speaks_of_runout(text) for text in match.column.words if quantity != "unheaded" or len(text) > 2):
        return True
    if quantity in _COLUMNS:
        return any(is_mark(key) or word_verdict(key, own) >= 0 for key in keys)
    if keys & own.keys() - {""} and keys <= {*own, ""}:
        return True
    # "F", "right" and "RO" mean other things in a column that is not headed as a status.
    commented = quantity == "comment" or _has_status_stem(match.column)
    words = [key for key in keys if key != "right" and (commented or len(key) > 2 or not key.isascii())]
    least = 0 if quantity == "comment" else 1
    return any(word_verdict(key, own) >= least for key in words)


def _has_status_stem(column: Column) -> bool:
    return re.search(known.STATUS_STEMS, word_key(column.header)) is not None or outcome(column.header) is not None


def _status_columns(reading: Reading, own: dict[str, str]) -> list[Match]:
    """The columns that say how tests ended: those so headed, or else any that speaks of run-outs."""
    headed = reading.candidates(*_COLUMNS)
    if headed or reading.declined & {*_COLUMNS, "comment"}:
        return [match for match in headed if match.chosen or _speaks(match, own)] or headed
    others = unread_columns(reading)
    for column in [*(match.column for match in reading.candidates("comment")), *others]:
        keys = set(status_keys(column, {})) - {""}
        if keys and not column.is_numeric and _legend_in_notes(reading, list(keys)):
            return [Match(column, Meaning("status" if len(keys) > 1 else "comment"))]
        if len(keys) > 1 and keys <= legend_of(column.heading, "status").keys():
            return [Match(column, Meaning("status"))]
        if keys and all(map(is_mark, keys)) and _has_status_stem(column):
            if legend_of(column.heading, "status"):
                return [Match(column, Meaning("status"))]
            raise reading.error(
                f"column {column.label!r} may say which tests failed. {_flag_remedy(column)} "
                "If it does not, pass columns={'status': None}."
            )
    unheaded = [Match(column, Meaning("unheaded")) for column in others if not column.is_numeric]
    return [match for match in reading.candidates("comment") + unheaded if _speaks(match, own)]


def read_runouts(
    reading: Reading, cycles: Array, marks: dict[int, str], own: dict[str, str], runout_cycles: float | None
) -> Mask:
    """True for each run-out. ``marks`` is the text that stands beside the lives, by row."""
    verdicts = _beside_lives(reading, cycles, marks, own)
    columns = _status_columns(reading, own)
    if runout_cycles is None and not marks and (passes := _passes(reading, columns, cycles, own)):
        columns, own = [passes[0]], passes[1]
    read = [(match.column, _read_column(reading, match, cycles, own)) for match in columns]
    for column, said in read + _in_place_of_defects(reading, own):
        reading.require(column, ~(said + verdicts == 1), "contradicts another cell of its row")
        verdicts = np.where(np.isnan(said), verdicts, said)
    stated = verdicts == 0
    done = {reading.column_of["cycles"], *(match.column for match in columns)}
    for note in find_footnotes(reading.table, [column for column in reading.table.columns if column not in done]):
        if note.text or not is_from_to_frame(reading.table):
            verdicts = _with_footnote(reading, note, verdicts, cycles, own, runout_cycles)
    if runout_cycles is None:
        verdicts = runout_doubts.with_stated_limit(reading, cycles, verdicts)
    open_rows = np.isnan(verdicts)
    runout_doubts.warn_of_lost_exponent(reading, cycles, verdicts == 1)
    # A lone "Failed" column is ticked or left empty. Elsewhere, an empty cell among failures says nothing.
    if len(columns) == 1 and columns[0].meaning.quantity == "failed" and _only_ticks(columns[0].column):
        return np.asarray(verdicts != 0)
    if stated.any() and columns and runout_cycles is None:
        # Among remarks, only the longest tests need one to count as failures.
        needed = open_rows if columns[0].meaning.quantity in _COLUMNS else open_rows & (cycles > cycles[stated].max())
        if columns[0].meaning.quantity not in _COLUMNS:
            # A remark that few failures have says nothing of the others.
            needed &= (is_long(cycles) | ~(verdicts == 1).any()) & (3 * stated.sum() >= len(cycles))
        remedy = f"Say what it means: {status_advice(list(compress(columns[0].column.words, needed)))}."
        reading.require(columns[0].column, ~needed, "does not say whether the test failed", remedy)
        keep_unsettled(reading, cycles, np.flatnonzero(needed))
    if runout_cycles is not None:
        return np.where(open_rows, cycles >= runout_cycles, verdicts == 1)
    runout_doubts.warn_of_unmarked(reading, cycles, verdicts)
    return np.asarray(verdicts == 1)


def _passes(
    reading: Reading, columns: list[Match], cycles: Array, own: dict[str, str]
) -> tuple[Match, dict[str, str]] | None:
    """A lone column of "pass" and "fail", and their sense, if every pass ended at a limit that no failure reached.

    Elsewhere a pass may be a specimen that broke after the life that was asked of it.
    """
    if own or len(columns) > 1 or reading.declined & {*_COLUMNS, "comment"}:
        return None
    remarks = [match.column for match in reading.candidates("comment")]
    for column in [match.column for match in columns if match.meaning.quantity == "status"] or (
        [] if columns else unread_columns(reading) + remarks
    ):
        keys = status_keys(column, {})
        passed = np.array([key in word_keys(known.PASS_WORDS) for key in keys])
        failed = np.array([key in word_keys(known.NO_PASS_WORDS) for key in keys])
        both = passed.any() and failed.any() and (passed | failed).all()
        if both and is_stop(cycles)[passed].all() and cycles[passed].min() > cycles[failed].max():
            words = {key: "runout" if stop else "failure" for key, stop in zip(keys, passed, strict=True)}
            return Match(column, Meaning("status")), words
    return None


def _beside_lives(reading: Reading, cycles: Array, marks: dict[int, str], own: dict[str, str]) -> Verdicts:
    """What the signs, words and footnote marks beside the lives say."""
    notes = notes_by_mark(reading.table)
    texts = [notes.get(mark_key(marks[row]), marks[row]) if row in marks else "" for row in range(len(cycles))]
    verdicts = phrase_verdicts(texts, cycles, headed=True)
    legend = _legend_in_notes(reading, [])
    for row, mark in marks.items():
        said = 1.0 if mark in known.RUNOUT_MARKS else word_verdict(status_key(mark), own)
        said = said if said >= 0 else legend.get(status_key(mark), np.nan)
        verdicts[row] = said if said >= 0 else verdicts[row]
    unknown = [row for row in marks if np.isnan(verdicts[row])]
    # Letters outside brackets are more likely mistyped digits.
    signs = [row for row in unknown if re.fullmatch(r"\(\D+\)", marks[row]) or not re.search(r"\w\w|[A-Z]", marks[row])]
    signs = [row for row in signs if marks[row] not in ("<", "≤", "~", "≈")]
    remedy = f"Say what the mark means: {status_advice([marks[row] for row in signs])}." if signs else ""
    if len({marks[row] for row in signs}) == 1 and not notes and cycles[signs].min() >= np.fmax.reduce(cycles):
        remedy = f"It marks the longest lives: if they are run-outs, pass status={{{marks[signs[0]]!r}: 'runout'}}."
    reading.bad.add(reading.column_of["cycles"], unknown, "is not a number", remedy)
    keep_unsettled(reading, cycles, unknown)
    return verdicts


def _with_footnote(
    reading: Reading, note: Footnote, verdicts: Verdicts, cycles: Array, own: dict[str, str], limit: float | None
) -> Verdicts:
    """The verdicts with what a footnote adds. One that is not wholly understood draws a warning."""
    marked = np.isin(np.arange(len(cycles)), note.rows)
    said = np.full(len(cycles), word_verdict(status_key(note.mark), own))
    if np.isnan(said).all() and not speaks_of_retest(note.text):
        said = phrase_verdicts([note.text] * len(cycles), cycles, headed=False)
        if speaks_of_runout(note.text) and (limit is not None or (verdicts[marked] == 1).all()):
            return verdicts
        if speaks_of_runout(note.text) and np.isnan(verdicts[marked]).all() and is_long(cycles)[marked].all():
            if outcome(note.text) != "runout":
                reading.assume(
                    f"{described(reading.table, note)}, and was taken for a run-out. Settle it with runout_cycles=, or "
                    f"with {status_advice([note.mark])}."
                )
            said[:] = 1.0
        if not (said[marked] == 1).all() or (verdicts[marked] == 0).any():
            reading.assume(
                f"{described(reading.table, note)}, and changed nothing. Settle it with {status_advice([note.mark])}."
            )
            return verdicts
    return np.where(marked & ~np.isnan(said), said, verdicts)


def _in_place_of_defects(reading: Reading, own: dict[str, str]) -> list[tuple[Column, Verdicts]]:
    """Take "run-out" out of the columns that describe the killer defect, which such a test does not have."""
    found = []
    for column, _, _ in reading.candidates(*_OF_DEFECTS):
        keys = [status_key(cell) for cell in column.cells]
        stopped = np.array([key not in ("", "right") and word_verdict(key, own) == 1 for key in keys])
        stopped |= [outcome(text) == "runout" for text in column.words]
        if stopped.any():
            column.cells = ["" if gone else cell for cell, gone in zip(column.cells, stopped, strict=True)]
            found.append((column, np.where(stopped, 1.0, np.nan)))
    return found


def _flag_remedy(column: Column) -> str:
    return (
        f"Pass columns={{'runout': {column.label!r}}} if 1 (or yes) marks a run-out, and "
        f"columns={{'failed': {column.label!r}}} if it marks a failure."
    )


def _only_ticks(column: Column) -> bool:
    return bool((answers([key for key in status_keys(column, {}) if key]) == 1).all())


def _read_column(reading: Reading, match: Match, cycles: Array, own: dict[str, str]) -> Verdicts:
    column, quantity = match.column, match.meaning.quantity
    keys, texts, headed = status_keys(column, own), column.words, quantity in _COLUMNS
    legend = legend_of(column.heading, quantity) or _legend_in_notes(reading, keys)
    said = np.array([legend[key] if key in legend and key not in own else word_verdict(key, own) for key in keys])
    settled = np.array([key in own or key in legend for key in keys])
    if "left" in keys and not headed:
        said[[key == "right" and key not in own for key in keys]] = np.nan
    phrased = np.isnan(said) & [key != "" for key in keys]
    said[phrased] = phrase_verdicts(texts, cycles, headed=headed)[phrased]
    if headed:
        # Where or how a test broke says that it broke.
        sites = {key for words in (*known.LOCATION_WORDS.values(), known.DAMAGE_WORDS) for key in word_keys(words)}
        said[phrased & [key in sites for key in keys]] = 0.0
    # "Re-tested run-out" on a test that ended early speaks of the test before it.
    early = ~is_long(cycles) & (cycles < np.fmax.reduce(cycles))
    again = phrased & np.isnan(said) & early & [*map(speaks_of_retest, texts)]
    how = "runout, from its words"
    if quantity in ("runout", "failed"):
        flags = answers(answer_keys(column, keys))
        # "F" is false here, but a phrase that was understood stands.
        flagged = ~np.isnan(flags) & ~settled & ~(phrased & (said == 1))
        said[flagged] = flags[flagged] if quantity == "runout" else 1 - flags[flagged]
        how = "runout" if quantity == "runout" else "runout, where it is not set"
        if flagged.any() and not settled.any():
            empty = np.array(keys) == ""
            runout_doubts.warn_if_reversed(reading, match, cycles, np.where(empty, quantity == "failed", said))
    elif quantity == "status" and np.isnan(said).all() and any(answer(key) >= 0 for key in keys):
        said, how = _flags_by_lives(reading, column, cycles, np.array([answer(key) for key in keys]))
    elif quantity == "status" and not own:
        said = _codes_by_lives(reading, column, cycles, said)
    unknown = [row for row, key in enumerate(keys) if key and np.isnan(said[row])]
    # Free text stands beside the word "run-out" in a column of remarks.
    refused = [row for row in unknown if not again[row] and (headed or has_runout_stem(texts[row]))]
    if refused:
        remedy = f"Say what it means: {status_advice([cell_text(column.cells[row]) for row in refused])}"
        # A column that tells how other tests ended is a status, and without it its run-outs would count as failed.
        if np.isnan(said).all():
            remedy += f"; or pass columns={{{quantity if headed else 'status'!r}: None}} if the column is no status"
        reading.bad.add(column, refused, "is not a known status", f"{remedy}.")
        keep_unsettled(reading, cycles, refused)
    said[again & headed] = 0.0
    reading.take(match, how)
    if unknown or any(phrased[row] and not is_mark(key) for row, key in enumerate(keys) if len(key) > 1):
        reading.keep_too(quantity)
    return said


def _legend_in_notes(reading: Reading, keys: list[str]) -> dict[str, float]:
    """What notes such as "x = broken, o = run-out" say, if they explain every mark of a column."""
    legend = legend_of("; ".join(reading.table.notes), "status")
    return legend if set(keys) - {""} <= legend.keys() else {}


def _codes_by_lives(reading: Reading, column: Column, cycles: Array, said: Verdicts) -> Verdicts:
    """Two codes such as X and O, if all tests with the one end at a round life that none with the other reached."""
    codes, rows = column.distinct()
    if len(codes) != 2 or not np.isnan(said).any() or not all(0 < len(code) <= 2 for code in codes):
        return said
    stopped = runout_doubts.stopped_flag(cycles, rows.astype(float))
    if stopped is None or not is_stop(cycles)[rows == stopped].all() or (said + (rows == stopped) == 1).any():
        return said
    reading.assume(
        f"In column {column.label!r}, {codes[stopped]!r} was read as a run-out, because the longest tests have it. "
        f"Pass status={{{codes[stopped]!r}: 'runout', {codes[1 - stopped]!r}: 'failure'}} to settle it."
    )
    return np.asarray(rows == stopped, dtype=np.float64)


def _flags_by_lives(reading: Reading, column: Column, cycles: Array, flags: Array) -> tuple[Verdicts, str]:
    """Flags under a header that leaves their sense open."""
    stopped = runout_doubts.stopped_flag(cycles, flags)
    if stopped is None:
        reading.bad.refuse()
        raise reading.error(
            f"the lives do not show which flag of column {column.label!r} is a run-out. {_flag_remedy(column)}"
        )
    reading.assume(
        f"In column {column.label!r}, {1 - stopped} was read as failed and {stopped} as a run-out, because the "
        f"longest tests have {stopped}. {_flag_remedy(column)}"
    )
    return np.where(np.isnan(flags), np.nan, flags == stopped), f"runout, where it is {stopped} (assumed)"
