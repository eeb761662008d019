"""Headers that name a quantity in a roundabout way: "Cycles completed", "Largest pore area", "2σa", "log Sa"."""

import math
import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.io.cells.grid import Column, Table
from fatiguekit.io.notation.headers import Meaning, meanings, with_family
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.units import unit_named
from fatiguekit.io.notation.vocabulary import QUALIFIERS, QUANTITIES

_LOGARITHM = re.compile(r"((?i:log ?_?10|log|lg|ln))(?:[ _(]+|(?=[A-ZΔσ]))(.+)")
_DOUBLED = re.compile(r"2 ?[·*×]? ?(.+)")
_POWER = re.compile(r"[x×*] ?10\^?-?\d+")
# No logarithm of a measured value is larger, and no common one of a life that leaves a doubt about its base.
_LARGEST_LOGARITHM, _LARGEST_OF_LIVES = 40, 9


def indirect_meaning(table: Table, column: Column, quantities: Collection[str]) -> Meaning | None:
    """What such a header means. It counts only in a table that has no plainer one for the same thing."""
    heading = _plain(column)
    if logarithm := _LOGARITHM.fullmatch(heading):
        found = _sure(logarithm[2], quantities)
        if found and found.quantity == "cycles":
            # Alone, "log N" may be natural. Beside the logarithm of a load, it is a point on the usual S-N axes.
            paired = sum(map(has_bare_log, table.columns)) > 1
            common = paired and not found.unit and np.fmax.reduce(column.rough_numbers()) <= _LARGEST_OF_LIVES
            return Meaning("cycles", unit_named("log10")) if common else Meaning("cycles", odd_unit=logarithm[1])
        return found if found and logarithm_base(column, found.quantity, column.rough_numbers()) else None
    if "stress_range" in quantities and (doubled := _DOUBLED.fullmatch(heading)):
        found = _sure(doubled[1], ["stress_amplitude"])
        return found and replace(found, quantity="stress_range")
    if (
        "cycles" in quantities
        and (power := _POWER.search(heading))
        and _sure(heading.replace(power[0], ""), ["cycles"])
    ):
        return Meaning("cycles", odd_unit=power[0])
    for family, words in QUALIFIERS.items():
        plainer, cuts = re.subn(rf"(?i)(?:(?<![a-z])|(?<=ΔK|dK))(?:{words})(?![a-z])", "", heading)
        found = _sure(plainer.strip(" _-"), [name for name in quantities if QUANTITIES[name].family == family])
        # "Max. diameter" is a defect's length, and "Tensile stress" may be a strength.
        if cuts and found and not found.loose and found.quantity not in ("diameter", "size", "stress"):
            return found
    return None


def logarithm_base(column: Column, quantity: str, values: Array) -> float:
    """The base, if a column holds the logarithms of a load, a size or a rate, and else 0."""
    logarithm = _LOGARITHM.fullmatch(_plain(column))
    # "Log force" may be what a logger wrote, and lives have "log10" for a unit.
    if not logarithm or quantity in ("stress", "force", "strain", "cycles"):
        return 0.0
    named = meanings(logarithm[2], with_family(quantity))
    if not named or np.any(np.abs(values) > _LARGEST_LOGARITHM):
        return 0.0
    return math.e if logarithm[1].lower() == "ln" else 10.0


def has_bare_log(column: Column) -> bool:
    """True for a header that begins with "log", and does not give the base."""
    logarithm = _LOGARITHM.fullmatch(_plain(column))
    return logarithm is not None and logarithm[1].lower() == "log"


def _plain(column: Column) -> str:
    return plain_signs(column.heading).replace("₁₀", "10")


def _sure(header: str, quantities: Collection[str]) -> Meaning | None:
    return next((meaning for meaning in meanings(header, quantities) if meaning.is_sure), None)
