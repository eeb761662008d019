"""Headers and words beyond English and German. In: a TOML file for each language. Out: spellings for the vocabulary.

A file's tables are ``headers`` and ``loose`` by quantity, ``units`` by symbol, and ``words`` by what they mean.
Spellings are separated by "|", and "{a,b} c" stands for "a c|b c". A new language needs only its file.
"""

import re
import tomllib
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any


@cache
def _languages() -> list[dict[str, Any]]:
    found = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".toml")), key=str)
    return [tomllib.loads(file.read_text(encoding="utf-8")) for file in found]


def expanded(spellings: str) -> str:
    """Spellings with their choices written out.

    >>> expanded("{max,peak} stress|smax")
    'max stress|peak stress|smax'
    """
    choices = ([part.split(",") for part in re.split("[{}]", one.strip())] for one in spellings.split("|"))
    return "|".join("".join(parts) for options in choices for parts in product(*options))


def translated(table: str, key: str, own: str = "") -> str:
    """The ``own`` spellings, followed by those of every language under this key."""
    theirs = (language.get(table, {}).get(key, "") for language in _languages())
    return "|".join(expanded(spellings) for spellings in (own, *theirs) if spellings)
