"""Whether a text raises a doubt, or only describes.

A remark on one row must show that it is harmless, so that a word which no list holds ends in a warning.
"""

import re

from fatiguekit.io.notation import words as known
from fatiguekit.io.notation.outcomes import doubts_validity, is_of_a_failure, outcome, speaks_of_runout
from fatiguekit.io.notation.phrases import any_of, denied, mentions, plain_words
from fatiguekit.io.notation.prose_words import ALL_IS_WELL, COMPUTED, DESCRIPTIONS, DOUBTS, UNBROKEN

_CORRECTION = re.compile(r" ?(?:not|nicht|non|pas) ")
_SETTING = re.compile(
    r"(?i)\W*(?!notes?\b|nb\b|erratum|achtung|hinweis)(?:[^\s:=]+ ){0,3}"
    r"(?:[^\s:=]+ ?[:=] ?\S*(?: \S+){0,2}|[^\s:=]+ [-+]?\d[\d.,e+-]*(?: [^\s\d]{1,6})?)"
)
_CODE_OR_NAME = re.compile(r"[A-Z]{3,4}|(?:[A-Z]\. ?)+[A-Z]\w+")


def is_setting(note: str) -> bool:
    """True for a name and its value, as a machine writes them.

    >>> is_setting("Overload limit: 50 kN"), is_setting("Setpoint 12.5"), is_setting("Note: B4 saw an overload")
    (True, True, False)
    """
    return _SETTING.fullmatch(note) is not None and not speaks_of_runout(note) and not doubts_validity(note)


def is_computed(label: str) -> bool:
    """True for the name of a series that was not measured, such as "Fit" or "Trend line"."""
    return mentions(COMPUTED, label) or re.match(r"(?i)fit\b", label) is not None


def may_be_runout(text: str) -> bool:
    """True if a text says, in any way that is known, that a test may not have failed."""
    return speaks_of_runout(text) or mentions(UNBROKEN, text)


def raises_doubt(text: str, *, fixtures: bool = True) -> bool:
    """True if a clause says that something is wrong, invalid or left to do, or blames the ``fixtures``.

    >>> raises_doubt("Zero offset still to be removed"), raises_doubt("No spikes or dropouts were found")
    (True, False)
    """
    parts = plain_words(text).split(",")
    clauses = [part for part in parts if not mentions(ALL_IS_WELL, part) or re.search(denied(ALL_IS_WELL), part)]
    # In "Kmax, not the range", the second clause corrects what a reader would think.
    corrects = any(_CORRECTION.match(part) and not mentions(DESCRIPTIONS, part) for part in clauses[1:])
    doubts = (mentions(f"{DOUBTS}|{UNBROKEN}", part) or (fixtures and doubts_validity(part)) for part in clauses)
    return corrects or any(doubts)


def tells_origin(text: str) -> bool:
    """True for a text that says no more of a test than that it broke, or from what."""
    return is_of_a_failure(text) and only_describes(text, of_tests=True)


def only_describes(text: str, *, of_tests: bool) -> bool:
    """True for a remark that is known to leave the numbers of its row as they are.

    >>> [only_describes(text, of_tests=True) for text in ("no pore at the origin", "hydraulic leak", "338 HV10")]
    [True, False, True]
    """
    words = plain_words(text)
    # A test may break without a defect, but a row of a pore list needs one.
    if raises_doubt(text) or (speaks_of_runout(text) if of_tests else re.search(denied(known.DEFECT_NOUNS), words)):
        return False
    if outcome(text) == ("failure" if of_tests else "runout") or (of_tests and mentions(ALL_IS_WELL, text)):
        return True
    if re.search(any_of(known.NEGATIONS), words):
        return False
    is_code = not re.search(r"[^\W\d]{3}|[^\0-\u036f]{2}", text) or bool(_CODE_OR_NAME.fullmatch(text))
    return is_code or mentions(f"{DESCRIPTIONS}|{known.CONDITION_WORDS}", text)
