"""What the lines around a table say of its units."""

import re
from collections.abc import Sequence

from fatiguekit.io.notation.headers import Meaning, meanings
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.units import Unit, parse_any_unit, parse_unit
from fatiguekit.io.notation.vocabulary import QUANTITIES

_LONGEST_NOTE, _LONGEST_PHRASE = 200, 6
_BETWEEN_CLAUSES = re.compile(r"[;:]|[,.](?!\d)|\((?=[^\W\d]+ in )| (?:and|und) ")
_PADDING = re.compile(r"(?i)\b(?:all|alle|are|is|sind|given|stated|expressed|values?|werte|angegeben)\b")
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
    names = {quantity, QUANTITIES[quantity].family} & QUANTITIES.keys()
    found = {}
    for note in notes:
        for clause in _BETWEEN_CLAUSES.split(note[:_LONGEST_NOTE]):
            words = _PADDING.sub("", clause).replace("=", " ").strip("# ").split()
            # After another word, as in "Yield stress in ksi", the name is that of something else.
            starts = range(len(words) if QUANTITIES[quantity].family in ("delta_k", "rate") else 1)
            for start in starts:
                ends = range(min(len(words), start + _LONGEST_PHRASE), start + 1, -1)
                phrases = (re.sub(r"^([^(]*)\)$", r"\1", " ".join(words[start:end])) for end in ends)
                # Outside brackets, the "in" after a name is no inch, and "× 1000" may be done or to do.
                phrases = (text for text in phrases if not re.search(r"(?i) in$|[x×*] ?10", text))
                named = (m for text in phrases for m in meanings(text, names) if m.odd_unit[:1] in "[(")
                if unit := next(filter(None, map(unit_of, named)), None):
                    found[unit.size, unit.base] = unit, note
    return found.popitem()[1] if len(found) == 1 else None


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
