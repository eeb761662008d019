"""What a phrase says of how a test ended. A negation is read as such, so that no list need hold every wording."""

import re
from functools import lru_cache
from typing import Literal, TypeAlias

from fatiguekit.io.notation import words as known
from fatiguekit.io.notation.headers import word_key, word_keys
from fatiguekit.io.notation.phrases import any_of, denied, mentions, plain_words

# "uncracked" and "stopped" may mean a run-out, "unclear" speaks both of one and of a failure, and "invalid" is a
# failure in the grips or the like.
Outcome: TypeAlias = Literal["runout", "failure", "uncracked", "stopped", "unclear", "invalid"]
# The end of a thread or a weld, and a curve's probability, are not about the end of a test.
_OTHER_SENSE = re.compile(
    r"(?i)(?:(?<=thread)|(?<=fillet)|(?<=weld)) run[ -]?out|% ?survival|of survival|survival (?:probability|curve)"
)
_ORIGINS = "|".join(words.replace("|", "*|") for words in (known.DEFECT_NOUNS, known.DEFECT_STEMS))


def _cut(pattern: str, text: str) -> tuple[str, bool]:
    rest, found = re.subn(pattern, " ", text)
    return rest, bool(found)


@lru_cache(maxsize=4096)
def outcome(text: str) -> Outcome | None:
    """What a status or a remark says, or None if it is about something else.

    >>> [outcome(text) for text in ("didn't fail", "Bruch bei Pore", "stopped", "no pore", "run-out, broke later")]
    ['runout', 'failure', 'stopped', None, 'unclear']
    """
    key = word_key(text := _OTHER_SENSE.sub("", text))
    if key in word_keys(known.RUNOUT_WORDS) and key != "right":
        return "runout"
    if key in word_keys(known.FAILURE_WORDS):
        return "failure"
    rest, not_runout = _cut(denied(known.RUNOUT_PHRASES), plain_words(text).replace("*", ""))
    rest, unbroken = _cut(denied(known.BREAKING_WORDS), rest)
    rest, named = _cut(any_of(known.RUNOUT_PHRASES), rest)
    rest, uncracked = _cut(denied(known.CRACKING_WORDS), rest)
    rest, stopped = _cut(any_of(known.STOPPING_WORDS), rest)
    rest, broken = _cut(any_of(known.BREAKING_WORDS), rest)
    stopped |= not not_runout and has_runout_stem(text)
    if not (unbroken or named or uncracked or stopped):
        if re.search(f"{any_of(known.FIXTURE_WORDS)}|{any_of(known.NEGATIONS)}", rest):
            return "invalid" if broken else None
        return "failure" if broken or not_runout else None
    if broken or not_runout:
        return "unclear"
    # "Run-out at 1e7 cycles" says nothing else, while "close to run-out" and "no fracture surface" do.
    if re.search(r"[^\W\d]", re.sub(rf"{any_of(known.HARMLESS_WORDS)}|\d ?[exmk](?![a-z])", "", rest)):
        return "stopped"
    return "runout" if unbroken or named else "uncracked" if uncracked else "stopped"


def has_runout_stem(text: str) -> bool:
    """True for a text that is never passed over, however short the test's life."""
    return bool(
        re.search(known.RUNOUT_STEMS, word_key(_OTHER_SENSE.sub("", text))) or re.search(r"\b(R/O|DNF)\b", text)
    )


def speaks_of_runout(text: str) -> bool:
    """True if a text says, or may say, that a test did not fail."""
    return outcome(text) in ("runout", "uncracked", "stopped", "unclear")


def is_of_a_failure(text: str) -> bool:
    """True for a remark that says that a test broke, or from what."""
    return outcome(text) == "failure" or (mentions(_ORIGINS, text) and not mentions(known.NEGATIONS, text))


def speaks_of_retest(text: str) -> bool:
    """True for "re-tested", "hochgesetzt" and the like, unless it is denied."""
    return re.search(any_of(known.RETEST_WORDS), re.sub(denied(known.RETEST_WORDS), "", plain_words(text))) is not None


def says_invalid(text: str) -> bool:
    """True for a remark of which one whole clause calls the test invalid.

    >>> says_invalid("Broke in the thread; test invalid"), says_invalid("repeat of invalid test 3")
    (True, False)
    """
    harmless = f"(?:{any_of(known.HARMLESS_WORDS)} ?)*"
    clause = f"{harmless}{any_of(known.INVALID_WORDS)} ?{harmless}"
    return any(re.fullmatch(clause, part.strip()) for part in plain_words(text).split(","))


def doubts_validity(text: str, header: str = "") -> bool:
    """True for a remark that speaks of an invalid test, or of a failure in the grips or of the machine.

    "Thread" alone does so under a ``header`` that speaks of failure.
    """
    words = f"{known.INVALID_WORDS}|{known.FIXTURE_WORDS}"
    rest = re.sub(denied(words), "", plain_words(text))
    blamed = re.search(any_of(known.FIXTURE_WORDS), rest) and "invalid" in (outcome(text), outcome(f"{header} {text}"))
    return bool(blamed or re.search(any_of(known.INVALID_WORDS), rest))
