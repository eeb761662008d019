"""Which tests failed and which were stopped, from words, flags and marks."""

import re
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, Mask, one_of
from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import Column, cell_text
from fatiguekit.io.notation import vocabulary
from fatiguekit.io.notation.headers import Meaning, word_key, word_keys
from fatiguekit.io.notation.numbers import is_missing, plain_signs
from fatiguekit.io.records.defect_columns import DEFECT_QUANTITIES
from fatiguekit.io.records.runout_doubts import warn_of_lost_exponent, warn_of_mention, warn_of_round_stop
from fatiguekit.io.tables.column_matching import Match
from fatiguekit.io.tables.quantities import Reading

Status: TypeAlias = Literal["failure", "runout", "skip"]
# For each row: 1 for a run-out, 0 for a failure, and NaN where a column does not say.
_Verdicts: TypeAlias = Array

_COLUMNS = ("runout", "failed", "status")
_OF_DEFECTS = [name for name in DEFECT_QUANTITIES if not name.endswith("count")]


def _key(cell: Any) -> str:
    """A word's key. Signs and numbers are kept whole, so that "*" is not "", and "-1" is not "1"."""
    text = re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain_signs(cell_text(cell)))
    return word_key(text) if re.search(r"[^\W\d_]", text) else text


def status_words(status: Mapping[Any, Status] | None) -> dict[str, str]:
    """The user's own words, checked."""
    if not isinstance(status, Mapping | None):
        raise InputError("status must be a dict, such as {'grip slipped': 'skip'}. To name a column, use columns=.")
    options = ("failure", "runout", "skip")
    return {_key(word): one_of(f"status[{word!r}]", said, options) for word, said in (status or {}).items()}


def skip_rows(reading: Reading, own: dict[str, str]) -> None:
    """Leave out the rows whose status the user maps to "skip"."""
    kept = np.ones(len(reading.table), dtype=bool)
    for match in _status_columns(reading, own) + reading.candidates("comment"):
        kept &= [own.get(_key(cell)) != "skip" for cell in match.column.cells]
    if not kept.all():
        reading.table.keep(kept)


def _said(key: str, own: dict[str, str]) -> float:
    if key in own:
        return float(own[key] == "runout")
    if key in word_keys(vocabulary.RUNOUT_WORDS):
        return 1.0
    return 0.0 if key in word_keys(vocabulary.FAILURE_WORDS) else np.nan


def _hints_at_runout(text: str) -> bool:
    return bool(re.search(vocabulary.RUNOUT_STEMS, word_key(text)) or re.search(r"\b(R/O|DNF)\b", text))


def _flag(key: str) -> float:
    if key in word_keys(vocabulary.YES_WORDS):
        return 1.0
    return 0.0 if key in word_keys(vocabulary.NO_WORDS) else np.nan


def _status_columns(reading: Reading, own: dict[str, str]) -> list[Match]:
    """The columns that say how tests ended: those so headed, or else any that speaks of run-outs."""

    def speaks(match: Match) -> bool:
        keys = {_key(cell) for cell in match.column.cells}
        if match.meaning.quantity in _COLUMNS:
            return any(_flag(key) >= 0 or _said(key, own) >= 0 or key in vocabulary.TICKS for key in keys)
        # "F", "right" and "RO" mean other things in a column that is not headed as a status.
        commented = match.meaning.quantity == "comment" or re.search(
            vocabulary.STATUS_STEMS, word_key(match.column.header)
        )
        words = [key for key in keys if commented or (len(key) > 2 and key != "right")]
        hinted = any(map(_hints_at_runout, match.column.words))
        return hinted or any(_said(key, own) >= (0 if match.meaning.quantity == "comment" else 1) for key in words)

    headed = reading.candidates(*_COLUMNS)
    if headed or reading.declined & {*_COLUMNS, "comment"}:
        return [match for match in headed if match.chosen or speaks(match)] or headed
    matched = {match.column for match in reading.matches}
    others = [column for column in reading.table.columns if column not in matched and not column.is_numeric]
    for column in reading.table.columns:
        if column not in matched and re.search(vocabulary.STATUS_STEMS, word_key(column.header)) and _has_flags(column):
            raise reading.error(
                f"column {column.label!r} may say which tests failed. {_flag_remedy(column)} "
                "If it does not, pass columns={'status': None}."
            )
    unheaded = [Match(column, Meaning("unheaded")) for column in others]
    return [match for match in reading.candidates("comment") + unheaded if speaks(match)]


def read_runouts(
    reading: Reading, cycles: Array, marks: dict[int, str], own: dict[str, str], runout_cycles: float | None
) -> Mask:
    """True for each run-out. ``marks`` is the text that stands beside the lives, by row."""
    life = reading.column_of["cycles"]
    verdicts = np.full(len(cycles), np.nan)
    for row, mark in marks.items():
        verdicts[row] = 1.0 if mark in vocabulary.RUNOUT_MARKS else _said(_key(mark), own)
    unknown = [row for row in marks if np.isnan(verdicts[row])]
    signs = [marks[row] for row in unknown if not re.search(r"\w", marks[row])]
    remedy = f"If {signs[0]!r} marks a run-out, pass status={{{signs[0]!r}: 'runout'}}." if signs else ""
    reading.bad.add(life, unknown, "is not a number", remedy)

    columns = _status_columns(reading, own)
    read = [(match.column, _read_column(reading, match, cycles, own)) for match in columns]
    for column, said in read + _in_place_of_defects(reading, own):
        reading.require(column, ~(said + verdicts == 1), "contradicts another cell of its row")
        verdicts = np.where(np.isnan(said), verdicts, said)
    open_rows = np.isnan(verdicts)
    warn_of_lost_exponent(reading, cycles, verdicts == 1)
    ticked = [match for match in columns if match.meaning.quantity == "failed"]
    # A lone "Failed" column is ticked or left empty. Elsewhere, an empty cell among failures says nothing.
    if len(columns) == len(ticked) == 1 and _only_ticks(ticked[0]):
        return np.asarray(verdicts != 0)
    if (verdicts == 0).any() and columns and runout_cycles is None:
        remedy = "Pass status={'': 'failure'} or status={'': 'runout'} to say what an empty cell means."
        reading.require(columns[0].column, ~open_rows, "does not say whether the test failed", remedy)
    if runout_cycles is not None:
        return np.where(open_rows, cycles >= runout_cycles, verdicts == 1)
    warn_of_round_stop(reading, cycles, open_rows)
    if open_rows.all():
        warn_of_mention(reading)
    return np.asarray(verdicts == 1)


def _in_place_of_defects(reading: Reading, own: dict[str, str]) -> list[tuple[Column, _Verdicts]]:
    """Take "run-out" out of the columns that describe the killer defect, which such a test does not have."""
    found = []
    for column, _, _ in reading.candidates(*_OF_DEFECTS):
        keys = [_key(cell) for cell in column.cells]
        stopped = np.array([key not in ("", "right") and _said(key, own) == 1 for key in keys])
        if stopped.any():
            column.cells = ["" if gone else cell for cell, gone in zip(column.cells, stopped, strict=True)]
            found.append((column, np.where(stopped, 1.0, np.nan)))
    return found


def _has_flags(column: Column) -> bool:
    keys = {_key(cell) for cell in column.cells if not is_missing(cell_text(cell))}
    return bool(keys) and all(key in vocabulary.TICKS or _flag(key) >= 0 for key in keys)


def _flag_remedy(column: Column) -> str:
    return (
        f"Pass columns={{'runout': {column.label!r}}} if 1 (or yes) marks a run-out, and "
        f"columns={{'failed': {column.label!r}}} if it marks a failure."
    )


def _only_ticks(match: Match) -> bool:
    keys = {_key(cell) for cell in match.column.cells if not is_missing(cell_text(cell))}
    return all(key in vocabulary.TICKS or _flag(key) == 1 for key in keys)


def _legend(heading: str, quantity: str) -> dict[str, float]:
    """What a header such as "Status (1 = failed)" or "Runout (0 = yes)" says of its flags."""
    legend = {}
    for flag, word in re.findall(r"\b(\w)\s*[=:]\s*([^,;/)\]=\d]+)", heading):
        answer = {"runout": _flag(_key(word)), "failed": 1 - _flag(_key(word))}.get(quantity, np.nan)
        if (said := answer if answer >= 0 else _said(_key(word), {})) >= 0:
            legend[_key(flag)] = said
    if len(legend) == 1 and set(legend) < {"0", "1"}:
        return {flag: legend.get(flag, 1 - sum(legend.values())) for flag in "01"}
    return legend


def _read_column(reading: Reading, match: Match, cycles: Array, own: dict[str, str]) -> _Verdicts:
    column, quantity = match.column, match.meaning.quantity
    keys = [_key(cell) for cell in column.cells]
    keys = [
        "" if key not in own and is_missing(cell_text(cell)) else key
        for key, cell in zip(keys, column.cells, strict=True)
    ]
    legend = _legend(column.heading, quantity)
    said = np.array([legend[key] if key in legend and key not in own else _said(key, own) for key in keys])
    settled = np.array([key in own or key in legend for key in keys])
    flags = np.array([_flag(key) for key in keys])
    how = "runout, from its words"
    if quantity in ("runout", "failed"):
        flags[[key in vocabulary.TICKS for key in keys]] = 1.0
        flagged = ~np.isnan(flags) & ~settled
        said[flagged] = flags[flagged] if quantity == "runout" else 1 - flags[flagged]
        how = "runout" if quantity == "runout" else "runout, where it is not set"
        if _stopped_flag(cycles, said) == 0 and (said == 0).sum() > 1 and not (match.chosen or settled.any()):
            reading.assume(
                f"By column {column.label!r}, the tests that all end at {np.nanmax(cycles):g} cycles failed and the "
                f"shorter ones ran out. Is it the other way round? Pass columns={{'failed': {column.label!r}}} or "
                f"columns={{'runout': {column.label!r}}} to settle it."
            )
    elif quantity == "status" and np.isnan(said).all() and not np.isnan(flags).all():
        stopped = _stopped_flag(cycles, flags)
        remedy = _flag_remedy(column)
        if stopped is None:
            reading.bad.refuse()
            raise reading.error(f"the lives do not show which flag of column {column.label!r} is a run-out. {remedy}")
        said = np.where(np.isnan(flags), np.nan, flags == stopped)
        how = f"runout, where it is {stopped} (assumed)"
        reading.assume(
            f"In column {column.label!r}, {1 - stopped} was read as failed and {stopped} as a run-out, because the "
            f"longest tests have {stopped}. {remedy}"
        )
    unknown = [row for row, key in enumerate(keys) if key and np.isnan(said[row])]
    # Free text stands beside the word "run-out" in a column of remarks.
    remarks = [] if quantity in _COLUMNS else [r for r in unknown if not _hints_at_runout(cell_text(column.cells[r]))]
    if unknown := sorted(set(unknown) - set(remarks)):
        remedy = (
            f"Say what it means, as in status={{{cell_text(column.cells[unknown[0]])!r}: 'runout'}}, with 'failure', "
            f"'runout' or 'skip'; or pass columns={{{quantity if quantity in _COLUMNS else 'status'!r}: None}} if the "
            "column is no status."
        )
        reading.bad.add(column, unknown, "is not a known status", remedy)
    reading.take(match, how)
    if remarks:
        reading.keep_too(quantity)
    return said


def _stopped_flag(cycles: Array, flags: Array) -> int | None:
    """The flag of the run-outs, if the tests with it all end at about one life and outlast the others."""
    for flag in (0, 1):
        these, others = (cycles[(flags == value) & ~np.isnan(cycles)] for value in (flag, 1 - flag))
        if these.size and others.size and these.max() <= 1.1 * these.min() and these.min() > others.max():
            return flag
    return None
