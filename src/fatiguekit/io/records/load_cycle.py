"""Amplitude and load ratio, from whichever of amplitude, range, maximum, minimum and mean a table gives."""

import re
from functools import reduce

import numpy as np

from fatiguekit.core.checks import Array, Rule, any_load_ratio, finite, load_ratio, positive
from fatiguekit.core.loading import has_tension, mean_per_amplitude, same_ratio
from fatiguekit.io.cells.grid import choices
from fatiguekit.io.notation.headers import STATED_RATIO, meanings, word_key, word_keys
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.tables.column_matching import Match
from fatiguekit.io.tables.quantities import AGREEMENT, Reading
from fatiguekit.io.tables.unread_columns import unread_columns

PARTS = ("amplitude", "range", "max", "min", "mean")
_SETTING = re.compile(r"(.+?)[ :=]+(-?\d*[.,]?\d+)\.?")
_R_IN_PROSE = re.compile(r"(?<![^\s(])R(?: [^\W\d]+){0,2}[ :≈~]+-?\d*[.,]?\d+(?![.,]?\d| ?[mµ]m\b)")
_STABLE = re.compile(r"(?i)\b(?:at )?(?:(?:half|mid)[ -]?life|stabili[sz]ed|saturat(?:ed|ion))\b")
_A_RATIO = re.compile(r"a(stress)?ratio|(stress|load)?ratioa|amplituderatioa?")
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


def filled_down(reading: Reading, ratio: Array) -> Array:
    """The ratio of every row, where a column gives it only on the first row of each series."""
    starts = np.flatnonzero(~np.isnan(ratio))
    lengths = np.diff(starts, append=len(ratio))
    if starts.size < 2 or starts[0] or lengths.min() < 2 or (ratio[starts[1:]] == ratio[starts[:-1]]).any():
        return ratio
    column = reading.column_of["stress_ratio"]
    if sum(text != "" for text in column.words) > starts.size:
        return ratio
    reading.assume(
        f"Column {column.label!r} is filled only where its value changes, so each ratio was taken for the rows below "
        "it too. Fill in the column to settle it."
    )
    return np.repeat(ratio[starts], lengths)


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


def a_ratio_advice(reading: Reading) -> str:
    """What to do with a column of amplitude over mean, as American handbooks give it, or "" if there is none."""
    for column in unread_columns(reading):
        if _A_RATIO.fullmatch(word_key(column.header)):
            first, *others = np.unique(column.rough_numbers(), equal_nan=False)
            advice = "add a column 'R' with that"
            if not others and first > 0:
                advice = f"pass stress_ratio={2 / (1 + first) - 1:.4g}"
            return f"If column {column.label!r} is amplitude over mean, R is (1 - A) / (1 + A): {advice}."
    return ""


def ratio_mention(reading: Reading) -> str:
    """A sentence that quotes the notes which speak of the ratio in prose, and the remarks that state one, or ""."""
    names = {key for key in word_keys(QUANTITIES["stress_ratio"].headers) if len(key) > 1 and "min" not in key}
    understood = ratios_in_notes(reading).values()

    def mentions(note: str) -> bool:
        words = re.findall(r"[^\W\d_]+", note)
        phrases = {word_key("".join(words[i : i + n])) for i in range(len(words)) for n in (1, 2, 3, 4)}
        # Chinese and Japanese have no spaces to go by.
        named = any({name, f"{name}s"} & phrases or (not name.isascii() and name in note) for name in names)
        return named or _R_IN_PROSE.search(plain_signs(note)) is not None

    notes = [repr(note[:200]) for note in reading.table.notes if note not in understood and mentions(note[:1000])]
    mention = f"The file says {' and '.join(notes[:3])}. " if notes else ""
    for column in reading.table.columns:
        words = [] if column.is_numeric else column.distinct()[0]
        if stated := [repr(word[:80]) for word in words if STATED_RATIO.search(plain_signs(word))]:
            mention += f"Column {column.label!r} says {' and '.join(stated[:3])}; ratios that differ need a column R. "
    return mention


def ratios_in_notes(reading: Reading) -> dict[float, str]:
    """The ratios that titles, notes and headers state, each with its text."""
    found: dict[float, str] = {}
    for text in [*reading.table.notes, *(column.heading for column in reading.table.columns)]:
        clauses = map(_SETTING.fullmatch, re.split(r";|,(?!\d)", plain_signs(text).lstrip("#%!/ ")))
        setting = [found[2] for found in clauses if found and meanings(found[1], ["stress_ratio"])]
        for value in STATED_RATIO.findall(plain_signs(text)) + setting:
            found.setdefault(float(value.replace(",", ".").replace(" ", "")), text)
    return found
