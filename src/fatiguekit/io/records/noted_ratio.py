"""The stress ratio of a table that has no column for it: from its title, settings and notes."""

import re

import numpy as np

from fatiguekit.io.cells.grid import Column
from fatiguekit.io.notation.headers import (
    STATED_RATIO,
    meanings,
    stated_units,
    whole_ratios,
    with_plain_ratios,
    word_key,
    word_keys,
)
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.tables.quantities import Reading
from fatiguekit.io.tables.unread_columns import unread_columns

_R_IN_PROSE = re.compile(r"(?<![^\s(])R(?: [^\W\d]+){0,2}[ :≈~]+-?\d*[.,]?\d+(?![.,]?\d| ?[mµ]m\b)")
_A_RATIO = re.compile(r"a(stress)?ratio|(stress|load)?ratioa|amplituderatioa?")
MAY_BE_RATIO = re.compile(r"(?<![^\W_])R(?![^\W_])|(?i:(?<![a-z])ratio|verhältnis)")
_NAME_AND_VALUE = re.compile(r"(.+?)[ :=]+(-?\d*[.,]?\d+)\.?")
# With one of these, "R" is a radius or a correlation, or belongs to other tests.
_OTHER_RATIO = re.compile(
    r"(?i)radi[uo]|rayon|raggio|\bpre-?(?:crack|strain|load|cycl)|anschwing|correl|korrel|\bfit|regress|basquin|conver"
    r"|umgerechnet|equivalent|compar|reference|literature|limit at|initial|pearson|amplitude ratio"
)
_NOT_FOR_ALL = re.compile(
    r"(?i)except|unless|otherwise|außer|sauf|salvo|\b(?:some|most|only|last|first|rest|others?|above|below)\b| or -?\d"
    r"|R ?= ?\S+ (?:for|für|pour|per|para) (?!all)"
)
_FOR_ALL = re.compile(r"(?i)\b(?:all|alle|tous|todos|tutte|throughout)\b|^\W*(?:notes?\W+)?R ?=")
_CURVED = re.compile(r"(?i)notch|kerb|entaill|hourglass|fillet(?! weld)|groove(?! weld)")
# A correlation is above the first, and the radius of a notch above the second. Tests in compression are run at 10.
_LARGEST_RATIO, _SHARPEST_NOTCH, _IN_COMPRESSION = 0.85, 0.15, 10


def speaks_of_other_ratio(text: str) -> bool:
    """True if the "R" of a note is likely not that of the table's rows."""
    return _OTHER_RATIO.search(text) is not None


def ratio_of_all(reading: Reading) -> float | None:
    """The one ratio that the file states, if nothing suggests that it is meant for some of its rows only."""
    table, stated = reading.table, ratios_in_notes(reading)
    if len(stated) != 1 or "stress_ratio" in reading.declined or ratio_mention(reading):
        return None
    ((ratio, text),) = stated.items()
    # An unread column may hold the ratio of each row, or something else at this ratio.
    if any(MAY_BE_RATIO.search(column.heading) for column in unread_columns(reading) if not _is_length(column)):
        return None
    if any(kind == "comment" and line > table.lines[0] for line, kind in table.not_data.items()):
        return None
    if not (_is_usual(ratio, text) and _is_for_all(reading, with_plain_ratios(text), below=text in table.footnotes)):
        return None
    reading.notes_read[text] = "gives the stress ratio"
    return ratio


def _is_length(column: Column) -> bool:
    return any(unit.dimension == "length" for unit, _ in stated_units(column.heading))


def _is_usual(ratio: float, text: str) -> bool:
    if _CURVED.search(text):
        return ratio < _SHARPEST_NOTCH
    return ratio < _LARGEST_RATIO or ratio == _IN_COMPRESSION


def _is_for_all(reading: Reading, text: str, *, below: bool) -> bool:
    if speaks_of_other_ratio(text) or _NOT_FOR_ALL.search(text) or (below and not _FOR_ALL.search(text)):
        return False
    names = {name for match in reading.candidates("specimen") for name in match.column.words if not name.isdigit()}
    whole = whole_ratios(text)
    reversed_too = "reversed" in text.lower() and set(whole) != {-1}
    rest = STATED_RATIO.sub("", text)
    named = names & {*re.findall(r"\w[\w-]*", rest), *re.findall(r"\w+", rest)}
    return len(whole) == len(STATED_RATIO.findall(text)) and not (reversed_too or named)


def ratios_in_notes(reading: Reading) -> dict[float, str]:
    """The ratios that titles, notes and headers state, each with its text."""
    found: dict[float, str] = {}
    for text in [*reading.table.notes, *(column.heading for column in reading.table.columns)]:
        clauses = map(_NAME_AND_VALUE.fullmatch, re.split(r";|,(?!\d)", plain_signs(text).lstrip("#%!/ ")))
        setting = [found[2] for found in clauses if found and meanings(found[1], ["stress_ratio"])]
        for value in STATED_RATIO.findall(with_plain_ratios(text)) + setting:
            found.setdefault(float(value.replace(",", ".").replace(" ", "")), text)
    return found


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
