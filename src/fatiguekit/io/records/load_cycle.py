"""Amplitude and load ratio, from whichever of amplitude, range, maximum, minimum and mean a table gives."""

import re
from functools import reduce

import numpy as np

from fatiguekit.core.checks import Array, finite, load_ratio, positive
from fatiguekit.core.loading import RATIO_TOLERANCE
from fatiguekit.io.notation.headers import STATED_RATIO, meanings
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.tables.quantities import AGREEMENT, Reading

PARTS = ("amplitude", "range", "max", "min", "mean")


def read_parts(reading: Reading, family: str) -> dict[str, Array]:
    """The columns of one family, such as "stress", by the part of the cycle that they give."""
    rules = {part: positive if part in ("amplitude", "range") else finite for part in PARTS}
    parts = {part: reading.numbers(f"{family}_{part}", rule) for part, rule in rules.items()}
    return {part: values for part, values in parts.items() if values is not None}


def first_known(*arrays: Array) -> Array:
    """Row by row, the first value that is not NaN."""
    return reduce(lambda first, second: np.where(np.isnan(first), second, first), arrays)


def fixes_mean(parts: dict[str, Array]) -> bool:
    """True if the columns alone give the load ratio."""
    return len({"amplitude" if part == "range" else part for part in parts}) > 1


def read_ratio(reading: Reading, given: float | None) -> Array:
    """The load ratio from its column and the user's argument, with NaN where neither gives it."""
    ratio = reading.numbers("stress_ratio", load_ratio)
    if ratio is None:
        return np.full(len(reading.table), np.nan if given is None else given)
    column = reading.column_of["stress_ratio"]
    chosen = any(match.chosen for match in reading.candidates("stress_ratio"))
    if column.heading == "r" and not chosen and any(c.header != c.header.lower() for c in reading.table.columns):
        reading.assume(
            "Column 'r' was taken as the stress ratio, though it may be a radius. "
            "Pass columns={'stress_ratio': 'r'} or columns={'stress_ratio': None} to settle it."
        )
    if given is None:
        return ratio
    reading.require(
        column,
        ~(np.abs(ratio - given) > RATIO_TOLERANCE),
        f"disagrees with stress_ratio={given:g}",
        "Pass columns={'stress_ratio': None} to set the column aside.",
    )
    return np.where(np.isnan(ratio), given, ratio)


def solve_cycle(reading: Reading, family: str, parts: dict[str, Array], ratio: Array) -> tuple[Array, Array]:
    """Amplitude and load ratio of each row, NaN where they are left open. Columns that disagree are bad cells."""
    blank = np.full(len(reading.table), np.nan)
    given, span, high, low, mean = (parts.get(part, blank) for part in PARTS)
    with np.errstate(all="ignore"):
        amplitude = first_known(given, span / 2, (high - low) / 2, high - mean, mean - low, high * (1 - ratio) / 2)
        middle = first_known(mean, (high + low) / 2, high - amplitude, low + amplitude)
        ratio = first_known(ratio, low / high, (middle - amplitude) / (middle + amplitude))
        peak = 2 * amplitude / (1 - ratio)
        expected = (amplitude, 2 * amplitude, peak, peak - 2 * amplitude, peak - amplitude)
        # Without a ratio, only amplitude and range can be set against each other.
        allowed = AGREEMENT * np.fmax(np.abs(peak), 2 * amplitude)
        differs = {part: np.abs(parts[part] - expected[PARTS.index(part)]) > allowed for part in parts}
    for part in reversed(parts):
        column = reading.column_of[f"{family}_{part}"]
        if part not in ("amplitude", "range"):
            reading.require(column, ~(amplitude <= 0), "leaves no positive amplitude")
            reading.require(column, ~((ratio >= 1) | np.isinf(ratio)), "gives a cycle without tension (R ≥ 1)")
        reading.require(
            column,
            ~differs[part],
            "disagrees with the other loads and the ratio of its row",
            f"Pass columns={{'{family}_{part}': None}} to set that column aside.",
        )
    return amplitude, ratio


def ratio_in_notes(reading: Reading) -> tuple[float, str] | None:
    """A ratio other than -1 that a title or header states, with that text."""
    for text in [*reading.table.notes, *(column.heading for column in reading.table.columns)]:
        name, _, last = plain_signs(text).rpartition(" ")
        setting = [last] if re.fullmatch(r"-?\d*[.,]?\d+", last) and meanings(name, ["stress_ratio"]) else []
        for value in STATED_RATIO.findall(plain_signs(text)) + setting:
            if (ratio := float(value.replace(",", ".").replace(" ", ""))) != -1:
                return ratio, text
    return None
