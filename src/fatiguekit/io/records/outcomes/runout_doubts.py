"""Signs that a table has run-outs which were not read as such."""

import re
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array, Mask
from fatiguekit.io.cells.grid import Column, lacks_value
from fatiguekit.io.notation.headers import names_condition, stated_units
from fatiguekit.io.notation.numbers import numbers_in
from fatiguekit.io.notation.outcomes import is_of_a_failure, outcome, speaks_of_runout
from fatiguekit.io.notation.phrases import mentions
from fatiguekit.io.notation.prose_words import DESCRIPTIONS
from fatiguekit.io.records.defect_columns import SIZES
from fatiguekit.io.records.outcomes.status_cells import SHORTEST_STOP, Verdicts, is_stop, status_advice, status_keys
from fatiguekit.io.tables.column_matching import Match, numbers_rows
from fatiguekit.io.tables.prose.wording import only_describes
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.unread_columns import unread_columns

_FOR_FAILURES = "runout_cycles=math.inf for failures"
_ABBREVIATED = re.compile(r"\d[ _(-]+(RO|DL|NF)\)?$")
# The share of pairs in which a marked test outlasts an unmarked one. A few failures may come after a run-out's end.
_OUTLASTING = 0.9
_OUTLASTING_OF_TWO = 0.75


def warn_of_unmarked(reading: Reading, cycles: Array, verdicts: Verdicts) -> None:
    """Warn of all that suggests run-outs among the tests without a status."""
    unmarked = np.isnan(verdicts) & (cycles > 0)
    if not unmarked.any():
        return
    _warn_of_stops(reading, cycles, unmarked)
    if not reading.declined & {"runout", "failed", "status", "comment"}:
        _warn_of_telling_columns(reading, cycles, verdicts)
    if not (verdicts == 1).any() and not any("runout_cycles=" in caution for caution in reading.table.cautions):
        _warn_of_mention(reading, cycles)


def with_stated_limit(reading: Reading, cycles: Array, verdicts: Verdicts) -> Verdicts:
    """The verdicts with run-outs where a line such as "Run-out: 2e6 cycles" gives a limit, and tests end just there."""
    # With a name such as "A4", the line speaks of one test.
    notes = [
        note
        for note in reading.table.notes
        if outcome(note) == "runout" and not re.search(r"(?<![\d.])[A-Z]-?\d", note)
    ]
    limits = {number for note in notes for number in numbers_in(note) if number >= SHORTEST_STOP}
    if len(limits) != 1 or np.fmax.reduce(cycles) > 1.001 * (limit := min(limits)):
        return verdicts
    stopped = np.isnan(verdicts) & (cycles >= limit)
    # A test with an origin or a killer defect broke.
    origins = [match.column for match in reading.candidates("location", "kind", *SIZES)]
    broke = any(not lacks_value(column.cells[row]) for column in origins for row in np.flatnonzero(stopped))
    return verdicts if broke else np.where(stopped, 1.0, verdicts)


def _warn_of_stops(reading: Reading, cycles: Array, unmarked: Mask) -> None:
    """Warn where tests end at one life, or at a round number, or a machine's few cycles beyond."""
    lives = cycles[unmarked]
    longest = lives.max()
    stop = float(f"{longest:.1e}")
    at_stop = (lives >= stop - 1) & (lives <= 1.001 * stop)
    alone = stop >= 1e6 and f"{stop:.1e}"[:3] in ("1.0", "2.0", "5.0")
    # A less usual limit shows only beside lives that were not rounded.
    alone |= stop >= 1e6 and stop % 5e5 == 0 and 0 <= longest - stop <= 100 and bool((lives[lives < stop] % 1e4).any())
    if at_stop.sum() < 2 - alone:
        stop, at_stop = longest, lives >= 0.999 * longest
        # Two lives may come close by chance, and three hardly.
        if longest < SHORTEST_STOP or (at_stop.sum() < 3 and (lives == longest).sum() < 2):
            at_stop[:] = False
    earlier = [life for life in (1e6, 2e6, 5e6, 1e7, 2e7, 5e7, 1e8, 1e9) if life < 0.99 * longest]
    shared = [life for life in earlier if ((lives >= life) & (lives <= 1.001 * life)).sum() > 1]
    # Among lives that were all rounded, a round one is no sign.
    if shared and (lives % 1e4 > 0).any():
        at_stop |= np.any([(lives >= life) & (lives <= 1.001 * life) for life in shared], axis=0)
        stop = shared[0]
    if not at_stop.any():
        return
    first = min(stop, lives[at_stop].min())
    tests = f"{at_stop.sum()} tests end" if at_stop.sum() > 1 else "The longest test ends"
    # One limit fits only if no test failed after it.
    fits = (at_stop | is_stop(lives))[lives >= first].all()
    advice = (
        f"Pass runout_cycles={first:.10g} for run-outs, or" if fits else "Mark run-outs in the table with '>', or pass"
    )
    reading.assume(
        f"{tests} at {stop:.7g} cycles{' or another such limit' * bool(np.ptp(lives[at_stop]) > 0.01 * stop)} without "
        f"being marked as a run-out, and so counted as failed. {advice} {_FOR_FAILURES}."
    )


def _warn_of_telling_columns(reading: Reading, cycles: Array, verdicts: Verdicts) -> None:
    """Name each unread column, and each of remarks, in which one of a few values singles out the longest lives."""
    remarks = [match.column for match in reading.candidates("comment")]
    origins = [match.column for match in reading.candidates("location", "kind")]
    for column in dict.fromkeys([*unread_columns(reading), *remarks, *reading.also_read, *origins]):
        measured = any(unit.dimension != "none" for unit, _ in stated_units(column.heading)) and column.is_numeric
        if measured or names_condition(column.heading) or numbers_rows(column):
            continue
        keys = np.array(status_keys(column, {}))
        codes = set(keys.tolist())
        # Three digits or more are a code for how tests ended only if it begins at 0.
        if column.is_numeric and not (all(len(code) < 2 or code == "-1" for code in codes) and len(codes - {"0"}) < 3):
            continue
        if (verdicts == 1).any():
            # Beside run-outs that were read, a word of its own on a test that lasted as long.
            rows = np.isnan(verdicts) & (keys != "") & (cycles >= 0.999 * cycles[verdicts == 1].min())
            rows &= ~np.isin(keys, keys[cycles < 0.999 * cycles[verdicts == 1].min()])
            if rows.any() and column in (*remarks, *reading.also_read):
                _report_column(reading, column, rows)
        elif (singled := _singled_out(keys, cycles)) is not None and np.isnan(verdicts[singled]).all():
            words = set(compress(column.words, singled & (keys != "")))
            if not words and (len(cycles) < 3 or ((column in remarks or not column.heading) and len(codes) > 2)):
                continue  # Few tests get a remark, and not each the same.
            # The longest lives often begin inside; it is the lack of any origin that tells.
            if not (words and (column in origins or all(map(_is_known, words)))):
                _report_column(reading, column, singled)


def _is_known(remark: str) -> bool:
    return is_of_a_failure(remark) or (mentions(DESCRIPTIONS, remark) and only_describes(remark, of_tests=True))


def _singled_out(keys: NDArray[np.str_], cycles: Array) -> Mask | None:
    longest = int(np.nanargmax(cycles))
    for rows in (keys == keys[longest], keys != "") if keys[longest] else (keys == "",):
        these, others, rest = cycles[rows], cycles[~rows], set(keys[~rows].tolist())
        if not others.size or (rows.mean() > 0.7 and these.max() > 1.5 * these.min()):
            continue
        # Where every cell differs, as among names, the longest test has a value of its own by that alone.
        few = len(rest) <= others.size / 2 or rest == {""} or (keys[longest] == "" or rows.sum() > 1)
        long = (
            these.min() >= min(5 * SHORTEST_STOP, max(SHORTEST_STOP, 3 * others.max())) or is_stop(cycles)[rows].all()
        )
        outlasting = float((these[:, None] > others).mean())
        # With just two values, and all of the one beyond a million cycles, more overlap is no excuse.
        least = 1 if these.size == 1 else _OUTLASTING_OF_TWO if len(rest) == 1 and these.min() >= 1e6 else _OUTLASTING
        if few and long and these.max() <= 20 * these.min() and outlasting >= least:
            return np.asarray(rows)
    return None


def _report_column(reading: Reading, column: Column, rows: Mask) -> None:
    words = ["" if lacks_value(cell) else word for cell, word in zip(column.cells, column.words, strict=True)]
    singled = list(dict.fromkeys(words[row] for row in np.flatnonzero(rows)))
    name = column.label if column.heading or column.letter else column.position
    reading.assume(
        f"Column {column.label!r} was not understood, but {repr(singled[0]) if singled[0] else 'an empty cell'} in it "
        f"singles out the longest lives, which counted as failed. If it says how tests ended, pass "
        f"columns={{'status': {name!r}}} and {status_advice([*singled, *words])}. If not, pass {_FOR_FAILURES}."
    )


def _warn_of_mention(reading: Reading, cycles: Array) -> None:
    """Warn where no test is marked as a run-out, but a specimen's name or a note speaks of one."""
    names = [text for match in reading.candidates("specimen") for text in match.column.words]
    said = [name for name in names if len(name) > 3 and (speaks_of_runout(name) or _ABBREVIATED.search(name))]
    advice = "runout_cycles= for run-outs"
    for note in filter(speaks_of_runout, reading.table.notes):
        limits = {number for number in numbers_in(note) if number >= SHORTEST_STOP}
        # A title such as "Run-out: 1e7" says nothing of tests that all ended before it.
        if re.search(r"\d ?(MPa|ksi|N/mm)", note):
            said.append(note)
            advice = "runout_cycles= once each run-out has a row (a note is not read as a test)"
        elif not limits or min(limits) <= np.nanmax(cycles):
            said.append(note)
            advice = f"runout_cycles={min(limits):.10g} for run-outs" if len(limits) == 1 else advice
    if said and not any("The mark" in caution for caution in reading.table.cautions):
        reading.assume(
            f"The table says {said[-1][:80]!r}, but no life or status marks a run-out, so all tests counted as "
            f"failed. Pass {advice}, or {_FOR_FAILURES}."
        )


def warn_if_reversed(reading: Reading, match: Match, cycles: Array, said: Verdicts) -> None:
    """Warn of flags by which the longest tests failed and the short ones ran out, or by which all ran out."""
    failed, stopped = (cycles[(said == value) & ~np.isnan(cycles)] for value in (0, 1))
    if match.chosen or not stopped.size:
        return
    at_one_life = failed.size > 1 and stopped_flag(cycles, said) == 0
    outlasted = stopped.size > 1 and failed.size and failed.min() > stopped.max() and stopped.size >= failed.size
    scattered = not failed.size and stopped.max() > 3 * stopped.min() and not is_stop(stopped).all()
    if at_one_life or outlasted or scattered:
        label = match.column.label
        found = "the longest tests failed and the shorter ones ran out" if failed.size else "no test failed"
        reading.assume(
            f"By column {label!r}, {found}. Is it the other way round? Pass columns={{'failed': {label!r}}} if its "
            f"mark stands for a failure, or columns={{'runout': {label!r}}} if for a run-out."
        )


def stopped_flag(cycles: Array, flags: Array) -> int | None:
    """The flag of the run-outs, if the tests with it all end at about one life and outlast the others."""
    for flag in (0, 1):
        these, others = (cycles[(flags == value) & ~np.isnan(cycles)] for value in (flag, 1 - flag))
        if these.size and others.size and these.max() <= 1.1 * these.min() and these.min() > others.max():
            return flag
    return None


def warn_of_lost_exponent(reading: Reading, cycles: Array, runout: Mask) -> None:
    """Warn of a run-out at 107 cycles, which is what 10⁷ becomes when it is copied from a PDF."""
    rows = np.flatnonzero(runout & np.isin(cycles, (105, 106, 107, 108, 109, 1010)))
    if rows.size and not (cycles[~runout] < cycles[rows[0]]).any():
        life = f"{cycles[rows[0]]:g}"
        reading.assume(
            f"The run-out on {reading.table.place} {reading.table.lines[rows[0]]} was read as {life} cycles, fewer "
            f"than any failure. If its exponent was lost in copying, write 1e{life[2:]}."
        )
