"""Values that make sense only in another unit than the one that they were read in."""

from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.io.notation.units import Unit, unit_named


class _Usual(NamedTuple):
    """The range of a column's largest value in the package's unit: what can be at all, and what is common."""

    possible: tuple[float, float]
    common: tuple[float, float]


USUAL_UNITS = {
    "stress": ("MPa", "GPa", "kPa", "Pa", "ksi", "psi"),
    "force": ("kN", "N", "lbf", "kip"),
    "strain": ("m/m", "%", "‰", "µm/m"),
    "cycles": ("cycles", "kilocycles", "megacycles", "reversals"),
    "length": ("nm", "µm", "mm", "m", "in"),
    "stress intensity": ("MPa√m", "N/mm^1.5", "ksi√in"),
    "rate": ("m/cycle", "mm/cycle", "in/cycle"),
    "area": ("µm²", "mm²", "m²", "in²"),
    "volume": ("µm³", "mm³", "m³", "in³"),
}
_STRESS = _Usual((1, 1e4), (20, 3000))
_FORCE = _Usual((0.02, 3000), (0.2, 500))
_STRAIN = _Usual((2e-4, np.inf), (1e-3, 0.05))
_SIZE = _Usual((1, 2e4), (10, 5000))
_USUAL = {
    **{f"stress_{part}": _STRESS for part in ("amplitude", "range", "max")},
    **{f"force_{part}": _FORCE for part in ("amplitude", "range", "max")},
    **{f"strain_{part}": _STRAIN for part in ("amplitude", "range")},
    **dict.fromkeys(("sqrt_area", "diameter", "size"), _SIZE),
    "area": _Usual((1, 4e8), (100, 2.5e7)),
    "volume": _Usual((1, 4e12), (500, 6e10)),
    "crack": _Usual((0.1, 2000), (0.5, 300)),
    "cycles": _Usual((0, 5e11), (1e3, 2e9)),
}
_FEW_CYCLES = 1000


def likelier_units(quantity: str, values: Array, unit: Unit, target: Unit) -> list[str]:
    """The units in which these values, converted from ``unit``, would make sense. Empty if they do as they are."""
    usual = _USUAL.get(quantity)
    largest = float(np.fmax.reduce(np.abs(values), initial=0.0))
    if usual is None or not 0 < largest < np.inf or unit.base or unit.symbol.startswith("nm"):
        return []
    written = largest * target.size / unit.size
    if quantity == "cycles":
        # A count has no fractions, and one that is given in thousands does not itself run to millions.
        scaled_twice = unit.size > 1 and largest > (usual.common[1] if written >= 1e6 else 3e10)
        if largest < _FEW_CYCLES and unit.size == 1 and (values % 1 > 0).any():
            return ["kilocycles", "megacycles", *(["log10"] if 2 < np.nanmin(values) <= largest < 11 else [])]
        if not scaled_twice and largest <= usual.possible[1]:
            return []
    elif usual.possible[0] <= largest <= usual.possible[1] or (quantity == "stress_max" and np.nanmax(values) <= 0):
        return []
    low, high = usual.common
    return [
        name for name in USUAL_UNITS[unit.dimension] if low <= written * unit_named(name).size / target.size <= high
    ]
