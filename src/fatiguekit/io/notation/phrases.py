"""Finding the words of a list in free text."""

import re
import unicodedata
from functools import cache, lru_cache

from fatiguekit.io.notation import words as known

_LONGEST = 300


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """Lower case without accents, in words that single spaces part."""
    text = re.sub(r"n['’´]t\b|(?<=\bdid)nt\b", " not", text[:_LONGEST].casefold()).replace("w/o", "without")
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).replace("ae", "a")
    # A negation does not reach past a mark: "No (run-out)" is one.
    text = re.sub(r"[;.:/(\[、。]| [-–] |[–—]", ",", text.replace("_", " "))
    return " ".join(re.findall(r"[\w*\u3099\u309a]+|,", text))


@cache
def any_of(spellings: str) -> str:
    """A pattern for these words, where "*" stands for any ending. Chinese and Japanese have no spaces to go by."""
    words = sorted({plain_words(word) for word in spellings.split("|")}, key=len, reverse=True)
    latin = "|".join(word.replace("*", "[a-z]*").replace(" ", " ?") for word in words if word.isascii())
    others = "".join(f"|{word}" for word in words if not word.isascii())
    return f"(?:(?<![a-z])(?:{latin or '(?!)'})(?![a-z]){others})"


def denied(spellings: str) -> str:
    """A pattern for these words with a negation."""
    words = any_of(spellings)
    before = f"{any_of(known.NEGATIONS)}(?: ?{any_of(known.HARMLESS_WORDS)}){{0,3}} ?{words}"
    return f"{before}|{words} ?{any_of(known.NEGATIONS_AFTER)}"


def mentions(spellings: str, text: str) -> bool:
    """True if the text has one of these words.

    >>> mentions("crack*|bruch", "Cracked at the weld"), mentions("crack*|bruch", "precracked")
    (True, False)
    """
    return re.search(any_of(spellings), plain_words(text)) is not None
