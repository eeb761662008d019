"""Titles, settings and footnotes which say that the table's numbers are to be multiplied, or have been."""

import re
from collections.abc import Mapping

from fatiguekit.io.cells.grid import Column, Table
from fatiguekit.io.notation.headers import meanings, word_key
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.vocabulary import QUANTITIES

_LONGEST_NOTE = 300
_POWER = r"(?<![\d.,])(?:10 ?\^ ?[-+]?\d+|1e[-+]?\d+|10{1,2}(?:[,. ]?000)*|1(?:[,. ]?000)+)(?![.,]?\d)"
_IN_WORDS = re.compile(
    rf"(?i)\b(?:multipl[iy]|divi[ds]|scaled)\w*(?: \S+){{0,4}}? {_POWER}(?! \w)|{_POWER} (?:multipl[iy]|divi[ds])"
    r"|\b(?:multipl[iy]|scaled)\w*(?: [^\W\d]+){1,4} -?\d"
)
# After a number, as in "2 × 10⁶ cycles", the sign belongs to that number.
_WITH_A_SIGN = re.compile(rf"(?i)(?<![\d.])(?<![\d.] )(?:[×*÷]|\bx) ?{_POWER}")
_SETTING = re.compile(
    r"(?i)\W*(?!full)(?:[^\W\d]+ )?(?:s[ck]al(?:e|ing|ierung)|multiplier|gain|(?:e?s[ck]al|[ck]alib)\w* ?fa[ck]tor)"
    r"[\s:=,;]+(-?\d*[.,]?\d+(?:e[-+]?\d+)?)"
)
_SCALED_UNIT = re.compile(r", in (?:\d|kilocycles|megacycles)")


def noted_factors(table: Table, taken: Mapping[Column, str]) -> list[str]:
    """A warning for each note with a factor. ``taken`` says how each column was read.

    The factor is never applied: "× 10⁸" may say what was done to the numbers, or what is left to do.
    """
    # A load, length or life may have a factor. A name, a ratio or a status has none.
    measured = {column: how for column, how in taken.items() if ", in " in how or how.endswith("as written")}
    found = []
    for note in table.notes:
        text = plain_signs(note[:_LONGEST_NOTE])
        setting, sign = _SETTING.fullmatch(text), _WITH_A_SIGN.search(text)
        in_words = _IN_WORDS.search(text) or (setting and float(setting[1].replace(",", ".")) != 1)
        if not (in_words or sign):
            continue
        named = [column for column, how in measured.items() if _names(text, column, how)]
        # Beside no column's name, "×100" may be a magnification. That is never written as a power.
        if not (named or in_words or (sign and re.search(r"[\^eE]", sign[0]))):
            continue
        scaled = [_SCALED_UNIT.search(measured[column]) is not None for column in named or measured]
        if scaled and not (all(scaled) if named else any(scaled)):
            found.append(
                f"The file says {note[:120]!r}, but that factor was not applied. If it is meant for a column that was "
                "read, convert the column. If not, leave out that line with skip_lines=."
            )
    return found


def _names(text: str, column: Column, how: str) -> bool:
    """True if the text has the first word of the column's header, or another name for its quantity."""
    words = re.findall(r"[^\s,;:=()\[\]×*÷]+", text)
    first = word_key(re.split(r"[\s(\[,]", column.header)[0])
    quantity = [name for name in how.split(",")[:1] if name in QUANTITIES]
    return any((first and word_key(word) in (first, f"{first}s")) or meanings(word, quantity) for word in words)
