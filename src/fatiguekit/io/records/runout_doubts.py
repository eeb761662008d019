"""Signs that a table has run-outs which were not read as such."""

import re

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.io.notation.headers import word_key
from fatiguekit.io.notation.vocabulary import RUNOUT_NAMES
from fatiguekit.io.tables.quantities import Reading


def warn_of_round_stop(reading: Reading, cycles: Array, unmarked: Mask) -> None:
    """Warn where the longest tests without a status end at a round number, or a machine's few cycles beyond."""
    lives = cycles[unmarked & (cycles > 0)]
    if not lives.size:
        return
    stop = float(f"{lives.max():.1e}")
    count = int(((lives >= stop - 1) & (lives <= 1.001 * stop)).sum())
    alone = stop >= 1e6 and f"{stop:.1e}"[:3] in ("1.0", "2.0", "5.0")
    if count > 1 or (count and alone):
        tests = f"{count} tests end" if count > 1 else "The longest test ends"
        reading.assume(
            f"{tests} at {stop:g} cycles without being marked as a run-out, and so counted as failed. Pass "
            f"runout_cycles={min(stop, lives[lives >= stop - 1].min()):.10g} for run-outs, or "
            "runout_cycles=math.inf for failures."
        )


def warn_of_mention(reading: Reading) -> None:
    """Warn where no test has a status, but a specimen's name or a footnote speaks of run-outs."""
    names = [text for match in reading.candidates("specimen") for text in match.column.words]
    # A title such as "Run-out: 1e7" sets a limit, and says nothing of any one test.
    notes = [note for note in reading.table.notes if not re.search(r"\d", note) or note[0] in "*†‡"]
    mention = next((text for text in names + notes if re.search(RUNOUT_NAMES, word_key(text))), None)
    if mention and not any("runout_cycles=" in caution for caution in reading.table.cautions):
        reading.assume(
            f"The table says {mention[:80]!r}, but no life or status marks a run-out, so all tests counted as failed. "
            "Pass runout_cycles= for run-outs, or runout_cycles=math.inf for failures."
        )


def warn_of_lost_exponent(reading: Reading, cycles: Array, runout: Mask) -> None:
    """Warn of a run-out at 107 cycles, which is what 10⁷ becomes when it is copied from a PDF."""
    rows = np.flatnonzero(runout & np.isin(cycles, (105, 106, 107, 108, 109, 1010)))
    if rows.size and not (cycles[~runout] < cycles[rows[0]]).any():
        life = f"{cycles[rows[0]]:g}"
        reading.assume(
            f"The run-out on {reading.table.place} {reading.table.lines[rows[0]]} was read as {life} cycles, fewer "
            f"than any failure. If its exponent was lost in copying, write 1e{life[2:]}."
        )
