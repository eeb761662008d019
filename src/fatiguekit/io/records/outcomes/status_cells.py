"""What the cells of one column say of how their tests ended: by words, flags, ticks and crosses."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, Mask, one_of
from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import Column, cell_text
from fatiguekit.io.notation import words as known
from fatiguekit.io.notation.headers import word_key, word_keys
from fatiguekit.io.notation.numbers import is_missing, plain_signs
from fatiguekit.io.notation.outcomes import outcome

Status: TypeAlias = Literal["failure", "runout", "skip"]
# For each row: 1 for a run-out, 0 for a failure, and NaN where a column does not say.
Verdicts: TypeAlias = Array

STATUSES: tuple[Status, ...] = ("failure", "runout", "skip")
# Hardly a test is stopped before this many cycles.
SHORTEST_STOP = 1e5
_SYMBOL = "[×○●◯□■△▲]"


def status_key(cell: Any) -> str:
    """A word's key. Signs and numbers are kept whole, so that "*" is not "", and "-1" is not "1"."""
    text = re.sub(r"^(-?\d+)[.,]0+$", r"\1", plain_signs(cell_text(cell)))
    return word_key(text) if re.search(r"[^\W\d_]", text) else text


def status_words(status: Mapping[Any, Status] | None) -> dict[str, str]:
    """The user's own words, checked."""
    if not isinstance(status, Mapping | None):
        raise InputError("status must be a dict, such as {'grip slipped': 'skip'}. To name a column, use columns=.")
    return {status_key(word): one_of(f"status[{word!r}]", said, STATUSES) for word, said in (status or {}).items()}


def status_keys(column: Column, own: Mapping[str, str]) -> list[str]:
    """The key of each cell, with "" for every way to leave it empty."""
    keys = [(status_key(cell), is_missing(cell_text(cell))) for cell in column.cells]
    return ["" if missing and key not in own else key for key, missing in keys]


def word_verdict(key: str, own: Mapping[str, str]) -> float:
    """The verdict of a cell that is one known word."""
    if key in own:
        return float(own[key] == "runout")
    if key in word_keys(known.RUNOUT_WORDS) or key in known.ARROWS:
        return 1.0
    return 0.0 if key in word_keys(known.FAILURE_WORDS) else np.nan


def phrase_verdicts(texts: Sequence[str], cycles: Array, *, headed: bool) -> Verdicts:
    """The verdicts of free text. What only may mean a run-out does so if the life bears it out.

    A failure is taken from a phrase only in a column that is ``headed`` as a status.
    """
    said = [outcome(text) for text in texts]
    borne_out = {"runout": np.ones(len(cycles), dtype=bool), "uncracked": is_long(cycles), "stopped": is_stop(cycles)}
    verdicts = np.array(
        [1.0 if what in borne_out and borne_out[what][row] else np.nan for row, what in enumerate(said)]
    )
    return np.where([headed and what == "failure" for what in said], 0.0, verdicts)


def is_long(cycles: Array) -> Mask:
    """True for the lives that could be a run-out's: about the longest, or where tests are stopped."""
    return np.asarray((cycles >= max(SHORTEST_STOP, 0.9 * np.fmax.reduce(cycles, initial=0.0))) | is_stop(cycles))


def is_stop(cycles: Array) -> Mask:
    """True for long lives that are round, or a machine's few cycles beyond, or shared by several tests."""
    longest = np.fmax.reduce(cycles, initial=0.0)
    with np.errstate(all="ignore"):
        leading = cycles / 10 ** np.floor(np.log10(cycles + 1))
        even = (leading - np.round(leading) > -1e-6) & (leading <= 1.002 * np.round(leading))
    shared = (cycles >= 0.999 * longest) & (np.count_nonzero(cycles >= 0.999 * longest) > 1)
    return np.asarray((cycles >= max(SHORTEST_STOP, min(1e6, 0.9 * longest))) & (even | shared))


def answer(key: str) -> float:
    """1 for a word that says yes, 0 for no, and else NaN."""
    if key in word_keys(known.YES_WORDS):
        return 1.0
    return 0.0 if key in word_keys(known.NO_WORDS) else np.nan


def answer_keys(column: Column, keys: Sequence[str]) -> list[str]:
    """The keys of a column of yes and no, without what explains them, as in "No (stopped)"."""
    # Under a Chinese or Japanese header, a circle is a tick.
    circle = "✓" if re.search(r"[\u3040-\u9fff]", column.header) else "○"
    leading = [re.match(r"([^\W\d]{2,}) ?[,;:(–-]", text) for text in column.words]
    return [
        circle if key in ("○", "〇", "◯") else word_key(lead[1]) if lead and answer(word_key(lead[1])) >= 0 else key
        for key, lead in zip(keys, leading, strict=True)
    ]


def answers(keys: Sequence[str]) -> Array:
    """The same for a column, in which marks take their sense from each other: a cross says no beside a tick."""
    present = set(keys)
    sense = {key: answer(key) for key in present}
    sense |= dict.fromkeys(present & known.TICKS, 1.0) | dict.fromkeys(present & known.EMPTY_BOXES, 0.0)
    if "n" in present and 1 not in sense.values():
        sense |= dict.fromkeys(present & known.YES_LETTERS, 1.0)
    says_yes, ticked = 1 in sense.values(), bool(present & known.TICKS)
    for key in present & known.CROSSES:
        if not says_yes:
            sense[key] = 1.0
        elif key != "x" or ticked:
            sense[key] = 0.0
        elif "" in present or 0 in sense.values():
            # Beside "yes", a letter x says the same only if there is another way to say no.
            sense[key] = 1.0
    return np.array([sense[key] for key in keys])


def is_mark(key: str) -> bool:
    """True for a flag, a tick or a cross."""
    return answer(key) >= 0 or key in known.TICKS | known.CROSSES | known.EMPTY_BOXES


def legend_of(heading: str, quantity: str) -> dict[str, float]:
    """What a header such as "Status (1 = failed)" or "Runout (0 = yes)" says of its flags."""
    legend = {}
    # "Failure (1)", "Broken ○" and "○ broken" say the same without "=".
    heading = re.sub(rf"(?:^|(?<=[,;/(] )|(?<=[,;/(]))({_SYMBOL}) (?=[^\W\d])", r"\1 = ", heading)
    heading = re.sub(rf"([^\W\d][\w -]+?) (?:\(([01])\)|({_SYMBOL})(?= ?(?:[,;/]|$)))", r"\2\3 = \1", heading)
    for flag, word in re.findall(
        r"(?<![^\s(\[,;/])([^\s(\[,;/]{1,2}|(?:\w\.){2,3})\s*[=:]\s*(.+?)(?=[,;/)\]]|$|\s+\S{1,2}\s*=)", heading
    ):
        yes = answer(status_key(word))
        said = {"runout": yes, "failed": 1 - yes}.get(quantity, np.nan)
        if (said := said if said >= 0 else {"runout": 1.0, "failure": 0.0}.get(outcome(word) or "", np.nan)) >= 0:
            legend[status_key(flag)] = said
    if len(legend) == 1 and set(legend) < {"0", "1"}:
        return {flag: legend.get(flag, 1 - sum(legend.values())) for flag in "01"}
    return legend


def status_advice(words: Sequence[str]) -> str:
    """How to say what these words or marks mean."""
    entries = ", ".join(f"{word!r}: ..." for word in list(dict.fromkeys(words))[:10])
    return f"status={{{entries}}}, with 'failure', 'runout' or 'skip'"
