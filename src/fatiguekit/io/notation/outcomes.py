"""What a phrase says of how a test ended. A negation is read as such, so that no list need hold every wording."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import Literal, TypeAlias

from fatiguekit.io.notation import words as known
from fatiguekit.io.notation.headers import word_key, word_keys

# "uncracked" and "stopped" may mean a run-out, "unclear" speaks both of one and of a failure, and "invalid" is a
# failure in the grips or the like.
Outcome: TypeAlias = Literal["runout", "failure", "uncracked", "stopped", "unclear", "invalid"]

_LONGEST = 300
_NUMBER = re.compile(r"\d[\d.,eE+]*")
# "Right" and initials such as "DL" mean other things among remarks.
_UNBROKEN = "|".join(word for word in known.RUNOUT_WORDS.split("|") if not re.fullmatch("right|[a-z]{,2}", word))


def _plain(text: str) -> str:
    """Lower case without accents, in words that single spaces part."""
    text = re.sub(r"n['’´]t\b|(?<=\bdid)nt\b", " not", text[:_LONGEST].casefold()).replace("w/o", "without")
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).replace("ae", "a")
    # A negation does not reach past a mark: "No (run-out)" is one.
    text = re.sub(r"[;.:/(\[、。]| [-–] |[–—]", ",", text.replace("_", " "))
    return " ".join(re.findall(r"[\w*\u3099\u309a]+|,", text))


@cache
def _any(spellings: str) -> str:
    """A pattern for these words, where "*" stands for any ending. Chinese and Japanese have no spaces to go by."""
    words = sorted({_plain(word) for word in spellings.split("|")}, key=len, reverse=True)
    latin = "|".join(word.replace("*", "[a-z]*").replace(" ", " ?") for word in words if word.isascii())
    others = "".join(f"|{word}" for word in words if not word.isascii())
    return f"(?:(?<![a-z])(?:{latin or '(?!)'})(?![a-z]){others})"


def _denied(spellings: str) -> str:
    words = _any(spellings)
    before = f"{_any(known.NEGATIONS)}(?: ?{_any(known.HARMLESS_WORDS)}){{0,3}} ?{words}"
    return f"{before}|{words} ?{_any(known.NEGATIONS_AFTER)}"


def _cut(pattern: str, text: str) -> tuple[str, bool]:
    rest, found = re.subn(pattern, " ", text)
    return rest, bool(found)


@lru_cache(maxsize=4096)
def outcome(text: str) -> Outcome | None:
    """What a status or a remark says, or None if it is about something else.

    >>> [outcome(text) for text in ("didn't fail", "Bruch bei Pore", "stopped", "no pore", "run-out, broke later")]
    ['runout', 'failure', 'stopped', None, 'unclear']
    """
    key = word_key(text)
    if key in word_keys(known.RUNOUT_WORDS) and key != "right":
        return "runout"
    if key in word_keys(known.FAILURE_WORDS):
        return "failure"
    rest, not_runout = _cut(_denied(known.RUNOUT_PHRASES), _plain(text).replace("*", ""))
    rest, unbroken = _cut(_denied(known.BREAKING_WORDS), rest)
    rest, named = _cut(_any(known.RUNOUT_PHRASES), rest)
    rest, uncracked = _cut(_denied(known.CRACKING_WORDS), rest)
    rest, stopped = _cut(_any(known.STOPPING_WORDS), rest)
    rest, broken = _cut(_any(known.BREAKING_WORDS), rest)
    stopped |= not not_runout and has_runout_stem(text)
    if not (unbroken or named or uncracked or stopped):
        if re.search(f"{_any(known.FIXTURE_WORDS)}|{_any(known.NEGATIONS)}", rest):
            return "invalid" if broken else None
        return "failure" if broken or not_runout else None
    if broken or not_runout:
        return "unclear"
    # "Run-out at 1e7 cycles" says nothing else, while "close to run-out" and "no fracture surface" do.
    if re.search(r"[^\W\d]", re.sub(rf"{_any(known.HARMLESS_WORDS)}|\d ?[exmk](?![a-z])", "", rest)):
        return "stopped"
    return "runout" if unbroken or named else "uncracked" if uncracked else "stopped"


def has_runout_stem(text: str) -> bool:
    """True for a text that is never passed over, however short the test's life."""
    return bool(re.search(known.RUNOUT_STEMS, word_key(text)) or re.search(r"\b(R/O|DNF)\b", text))


def speaks_of_runout(text: str) -> bool:
    """True if a text says, or may say, that a test did not fail."""
    return outcome(text) in ("runout", "uncracked", "stopped", "unclear")


def only_says_stopped(text: str) -> bool:
    """True for a remark of which one whole clause says that the test did not get to its end.

    >>> only_says_stopped("Power cut; test aborted"), only_says_stopped("machine halted overnight")
    (True, False)
    """
    stopped = f"{_any(known.STOPPING_WORDS)}|{_denied(known.BREAKING_WORDS)}|{_denied(known.CRACKING_WORDS)}"
    return outcome(text) != "unclear" and _has_clause(stopped, _NUMBER.sub("", text))


def says_unbroken(text: str) -> bool:
    """True for a remark of which one whole clause is a status of a run-out, and none tells of a failure.

    >>> says_unbroken("Power cut, specimen intact"), says_unbroken("coating intact")
    (True, False)
    """
    clauses = _NUMBER.sub("", text)
    return _has_clause(_any(_UNBROKEN), clauses) and "failure" not in map(outcome, _plain(clauses).split(","))


def _has_clause(pattern: str, text: str) -> bool:
    harmless = f"(?:{_any(known.HARMLESS_WORDS)} ?)*"
    return any(re.fullmatch(f"{harmless}(?:{pattern}) ?{harmless}", part.strip()) for part in _plain(text).split(","))


def speaks_of_retest(text: str) -> bool:
    """True for "re-tested", "hochgesetzt" and the like, unless it is denied."""
    return re.search(_any(known.RETEST_WORDS), re.sub(_denied(known.RETEST_WORDS), "", _plain(text))) is not None


def says_invalid(text: str) -> bool:
    """True for a remark of which one whole clause calls the test invalid.

    >>> says_invalid("Broke in the thread; test invalid"), says_invalid("repeat of invalid test 3")
    (True, False)
    """
    return _has_clause(_any(known.INVALID_WORDS), text)


def denies_defect(text: str) -> bool:
    """True for a remark such as "scratch, not a pore"."""
    return re.search(_denied(known.DEFECT_NOUNS), _plain(text)) is not None


def doubts_validity(text: str, header: str = "") -> bool:
    """True for a remark that speaks of an invalid test, or of a failure in the grips or of the machine.

    "Thread" alone does so under a ``header`` that speaks of failure.
    """
    words = f"{known.INVALID_WORDS}|{known.FIXTURE_WORDS}"
    rest = re.sub(_denied(words), "", _plain(text))
    blamed = re.search(_any(known.FIXTURE_WORDS), rest) and "invalid" in (outcome(text), outcome(f"{header} {text}"))
    return bool(blamed or re.search(_any(known.INVALID_WORDS), rest))
