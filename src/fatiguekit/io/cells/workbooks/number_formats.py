"""What a number format makes a cell say: 0.005 as "0.5%", 40 as "40 ksi", or 1e7 as ">1e7"."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fatiguekit.io.cells.grid import Shown, cell_text
from fatiguekit.io.notation.numbers import parse_number, tidy
from fatiguekit.io.notation.units import parse_unit

_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]|[\\_*].|general|e[-+](?=[0#])|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[ *(<=|>=|<>|<|>|=) *([-+]?[\d.]+(?:e[-+]?\d+)?) *\]", re.IGNORECASE)
_THOUSANDS = {"k": 1, "m": 2, "g": 3, "b": 3}
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


@dataclass(frozen=True)
class _Section:
    """One of the parts between semicolons: text before and after the value, if it shows one."""

    condition: tuple[str, float] | None
    before: str
    after: str
    placeholders: str
    percent: bool
    thousands: int


@lru_cache(maxsize=256)
def _sections(code: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_section(tokens) for tokens in groups]


def _section(tokens: list[str]) -> _Section:
    places = [i for i, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "@", "general")]
    first, last = (places[0], places[-1] + 1) if places else (len(tokens), len(tokens))
    # Each comma behind the digits divides by a thousand.
    commas = re.search(r"[0#?](,+)(?:\.[0#?]*)?$", "".join(token for token in tokens if token in "0#?,."))
    stated = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    return _Section(
        (stated[1], float(stated[2])) if stated else None,
        "".join(map(_literal, tokens[:first])),
        "".join(map(_literal, tokens[last:])),
        "".join(tokens[first:last]),
        "%" in tokens,
        len(commas[1]) if commas else 0,
    )


def _literal(token: str) -> str:
    if token[0] == "[":
        return token[2:-1].partition("-")[0] if token[1] == "$" else ""
    if token[0] in '"\\':
        return token[1:].removesuffix('"') if token[0] == '"' else token[1:]
    return "" if token[0] in "_*,." else token


def _section_for(value: float, sections: list[_Section]) -> _Section | None:
    sections = [section for section in sections[:3] if "@" not in section.placeholders]
    # Without conditions the sections are for positive, negative and zero.
    defaults = {2: [(">=", 0.0), None], 3: [(">", 0.0), ("<", 0.0), None]}.get(len(sections), [None])
    for section, default in zip(sections, defaults, strict=False):
        condition = section.condition or default
        if condition is None or _COMPARISONS[condition[0]](value, condition[1]):
            return section
    return None


def as_shown(value: Any, code: str) -> Any:
    """A value with the text that its format adds. Rounding for display is not taken over.

    >>> cell = as_shown(12345678, '[<10000000]0;0" RO"')
    >>> cell.number, cell.after, as_shown(12345, '[<10000000]0;0" RO"')
    (12345678, 'RO', 12345)
    """
    sections = _sections(code)
    if isinstance(value, str):
        last = sections[-1]
        return last.before + value + last.after if value and last.placeholders == "@" else value
    if isinstance(value, bool) or not isinstance(value, int | float) or not (section := _section_for(value, sections)):
        return value
    before, after = section.before.strip(), section.after.strip()
    if not section.placeholders:
        if not re.search(r"[^-–—()\s]", before):
            return value
        # A word in place of 0 or 1 is a flag. In place of a life it is a mark, and the life is still known.
        return before if value in (0, 1, -1) else Shown.of(value, value, "", before)
    number = float(f"{value * 100**section.percent / 1000**section.thousands:.15g}")
    if not before and _THOUSANDS.get(after.lower()) == section.thousands:
        return value
    if before in ("-", "−") and value > 0:
        return -value
    if re.search(r"\d", before + after) and number == value:
        spelled = parse_number(before + cell_text(number) + after)
        if spelled is not None:
            return spelled
    before, after = (tidy(text).strip("() ") for text in (re.sub(r"[-−+±](?!>)", "", before), after))
    if not before and not after and number == value:
        return value
    if before and not after and parse_unit(before) and len(before) > 1:
        before, after = "", before
    return Shown.of(value, value if number == value else number, before, after)
