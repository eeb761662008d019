"""What the lines around a table say of its units."""

import re
from collections.abc import Collection, Sequence
from itertools import combinations

from fatiguekit.io.notation.headers import Meaning, meanings, with_family
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.units import Unit, parse_any_unit, parse_unit
from fatiguekit.io.notation.vocabulary import QUANTITIES

_LONGEST_NOTE, _LONGEST_PHRASE = 200, 6
_BETWEEN_CLAUSES = re.compile(r";|[,.](?!\d)|\((?=[^\W\d]+ in )| (?:and|und) ")
_PADDING = re.compile(
    r"(?i)\b(?:all|alle|are|is|sind|given|stated|expressed|values?|werte|angegeben|units?:|notes?:)(?!\w)"
)
_OF_ANOTHER_TABLE = re.compile(r"(?i)conver|original|umgerechnet")
# "Lives in 10³ cycles" and "N × 1000" scale a column; "2 × 10⁶ cycles" and "run-out at 10⁷" do not.
_SCALED_LIVES = re.compile(
    r"\b(?:N|Nf|life|lives|cycles|zyklen|lastspiel\w*)(?: (?:are|is|given))*"
    r" ?[(\[]? ?(?:in|[x×/]) ?(?:10\^-?\d|1[,. ]?000)",
    re.IGNORECASE,
)


def stated_unit(notes: Sequence[str], quantity: str) -> tuple[Unit, str] | None:
    """The one unit that notes such as "All stresses are in ksi" give a quantity, and the note that does.

    >>> stated_unit(["Steel; lives are given in thousands of cycles"], "cycles")[0].size
    1000.0
    """
    names = with_family(quantity)
    # Programs for crack growth list their units in one line, in any manner.
    listed = QUANTITIES[quantity].family in ("delta_k", "rate")
    found = {}
    for note in notes:
        for clause in _BETWEEN_CLAUSES.split(note[:_LONGEST_NOTE]) if not _OF_ANOTHER_TABLE.search(note) else ():
            words = _PADDING.sub("", clause).replace("=", " ").replace(":", " ").strip("# ").split()
            # With further words, as in "Yield stress in ksi", the name may be that of something else.
            for start, end in combinations(range(len(words) + 1), 2) if listed else [(0, len(words))]:
                if 1 < end - start <= _LONGEST_PHRASE and (unit := _unit_named_with(words[start:end], names)):
                    found[unit.size, unit.base] = unit, note
    return found.popitem()[1] if len(found) == 1 else None


def _unit_named_with(words: list[str], names: Collection[str]) -> Unit | None:
    phrase = re.sub(r"^([^(]*)\)$", r"\1", " ".join(words))
    # Outside brackets, the "in" after a name is no inch, and "× 1000" may be done or left to do.
    if re.search(r"(?i) in$|[x×*] ?10", phrase):
        return None
    return next(filter(None, (unit_of(m) for m in meanings(phrase, names) if m.odd_unit[:1] in "[(")), None)


def unit_of(meaning: Meaning) -> Unit | None:
    """A header's unit. A rate in "mm" is in mm a cycle."""
    per_cycle = meaning.quantity == "rate" and meaning.odd_unit
    return parse_any_unit(f"{meaning.odd_unit.strip('[]() ')}/cycle") if per_cycle else meaning.unit


def note_of_other_unit(notes: Sequence[str], dimension: str) -> str:
    """The first note that speaks of another unit of this dimension than the package's, or ""."""
    for note in notes:
        if dimension == "cycles" and _SCALED_LIVES.search(plain_signs(note)):
            return note
        # A unit after a number, as in "E = 205 GPa", belongs to that number.
        for word in re.findall(r"(?<![\d.] )(?<![\w/])(?:[^\W\d][\w/]{2,}|%)", note):
            unit = parse_unit(word)
            if unit and unit.dimension == dimension and unit.size != 1:
                return note
    return ""
