"""Amplitude and load ratio, from whichever of amplitude, range, maximum, minimum and mean a table gives."""

import re
from functools import reduce

import numpy as np

from fatiguekit.core.checks import Array, Rule, any_load_ratio, finite, load_ratio, positive
from fatiguekit.core.loading import has_tension, mean_per_amplitude, same_ratio
from fatiguekit.io.cells.grid import choices
from fatiguekit.io.notation.headers import meanings
from fatiguekit.io.tables.column_matching import Match
from fatiguekit.io.tables.quantities import AGREEMENT, Reading
from fatiguekit.io.tables.unread_columns import unread_columns

PARTS = ("amplitude", "range", "max", "min", "mean")
_STABLE = re.compile(
    r"(?i)\b(?:at )?(?:(?:half|mid)[ -]?life|stable|steady[ -]state|stabili[sz]ed|saturat(?:ed|ion))\b"
)
_either_infinity = Rule(any_load_ratio.wording, lambda ratio: ratio != 1)


def read_parts(reading: Reading, family: str) -> dict[str, Array]:
    """The columns of one family, such as "stress", by the part of the cycle that they give."""
    rules = {part: positive if part in ("amplitude", "range") else finite for part in PARTS}
    parts = {part: reading.numbers(f"{family}_{part}", rule) for part, rule in rules.items()}
    return {part: values for part, values in parts.items() if values is not None}


def stable_stresses(reading: Reading) -> list[Match]:
    """The one column that gives the stress of strain-controlled tests at half life, or in their stable loop."""
    found = [
        Match(column, meaning)
        for column in unread_columns(reading)
        if column.is_numeric and _STABLE.search(column.heading)
        for meaning in meanings(_STABLE.sub("", column.heading), ["stress_amplitude", "stress_range"])
        if meaning.is_sure and meaning.unit
    ]
    return found if len(found) == 1 else []


def first_known(*arrays: Array) -> Array:
    """Row by row, the first value that is not NaN."""
    return reduce(lambda first, second: np.where(np.isnan(first), second, first), arrays)


def fixes_mean(parts: dict[str, Array]) -> bool:
    """True if the columns alone give the load ratio."""
    return len({"amplitude" if part == "range" else part for part in parts}) > 1


def read_ratio(reading: Reading, given: float | None, rule: Rule = load_ratio) -> Array:
    """The load ratio from its column and the user's argument, with NaN where neither gives it."""
    ratio = reading.numbers("stress_ratio", _either_infinity if rule is any_load_ratio else rule)
    if ratio is None:
        return np.full(len(reading.table), np.nan if given is None else given)
    column, ratio = reading.column_of["stress_ratio"], _signed(ratio)
    chosen = any(match.chosen for match in reading.candidates("stress_ratio"))
    if column.heading == "r" and not chosen and any(c.header != c.header.lower() for c in reading.table.columns):
        reading.assume(
            "Column 'r' was taken as the stress ratio, though it may be a radius. "
            "Pass columns={'stress_ratio': 'r'} or columns={'stress_ratio': None} to settle it."
        )
    # Tests in compression are run at whole ratios such as 10, unless a measured load gives another.
    odd = ratio[(ratio > 1) & (ratio != np.round(ratio))]
    signed = reading.column_of.keys() & {"stress_max", "stress_min", "stress_mean"}
    if odd.size and len(column.header) == 1 and not (chosen or signed):
        reading.assume(
            f"Column {column.label!r} was taken as the stress ratio, and {odd[0]:g} as a test in compression, though "
            f"it may be a radius. Pass columns={{'stress_ratio': {column.label!r}}} or "
            "columns={'stress_ratio': None} to settle it."
        )
    if given is None:
        return ratio
    reading.require(
        column,
        np.isnan(ratio) | same_ratio(ratio, given),
        f"disagrees with stress_ratio={given:g}",
        "Pass columns={'stress_ratio': None} to set the column aside.",
    )
    return np.where(np.isnan(ratio), given, ratio)


def _signed(ratio: Array) -> Array:
    """A maximum of zero is R = -∞, whichever sign the table gives it."""
    return np.where(np.isinf(ratio), -np.inf, ratio)


def solve_cycle(
    reading: Reading, family: str, parts: dict[str, Array], ratio: Array, *, compression: bool = False
) -> tuple[Array, Array]:
    """Amplitude and load ratio of each row, NaN where they are left open. Columns that disagree are bad cells.

    A cycle without tension is one too, unless ``compression`` is allowed.
    """
    blank = np.full(len(reading.table), np.nan)
    given, span, high, low, mean = (parts.get(part, blank) for part in PARTS)
    with np.errstate(all="ignore"):
        by_ratio = first_known(high * (1 - ratio) / 2, np.where(has_tension(ratio), np.nan, low * (1 / ratio - 1) / 2))
        amplitude = first_known(given, span / 2, (high - low) / 2, high - mean, mean - low, by_ratio)
        middle = first_known(mean, (high + low) / 2, high - amplitude, low + amplitude)
        ratio = _signed(first_known(ratio, low / high, (middle - amplitude) / (middle + amplitude)))
        peak = amplitude * (1 + np.where(np.isnan(ratio), np.nan, mean_per_amplitude(ratio)))
        expected = (amplitude, 2 * amplitude, peak, peak - 2 * amplitude, peak - amplitude)
        # Without a ratio, only amplitude and range can be set against each other.
        allowed = AGREEMENT * np.fmax(np.abs(peak), 2 * amplitude)
        differs = {part: np.abs(parts[part] - expected[PARTS.index(part)]) > allowed for part in parts}
    involved = [name for name in (*(f"{family}_{part}" for part in parts), "stress_ratio") if name in reading.column_of]
    for part in reversed(parts):
        column = reading.column_of[f"{family}_{part}"]
        if part not in ("amplitude", "range"):
            reading.require(column, ~(amplitude <= 0), "leaves no positive amplitude")
            if not compression:
                reading.require(column, ~((ratio >= 1) | np.isinf(ratio)), "gives a cycle without tension (R ≥ 1)")
        reading.require(
            column,
            ~differs[part],
            "disagrees with the other loads and the ratio of its row",
            f"Set aside the column that is wrong, with columns={{...: None}} for {choices(involved)}.",
        )
    return amplitude, ratio
