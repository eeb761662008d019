"""How maps, profiles and histories mark a point that was not measured."""

import re
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.io.notation.numbers import is_missing, plain_signs, tidy
from fatiguekit.io.notation.words import UNMEASURED_PATTERN
from fatiguekit.topography.heights import extremes

_USUAL_MARKER = re.compile(r"-?9{3,}(\.9+)?|-?3276[78]|65535")
# An extreme this many times the remaining relief away from all other heights is no part of the surface.
_MARKER_GAP = 100


@lru_cache(maxsize=256)
def is_unmeasured(cell: str) -> bool:
    """True for an empty cell, "Bad", "***" and the like."""
    return is_missing(cell) or re.fullmatch(UNMEASURED_PATTERN, tidy(cell), re.IGNORECASE) is not None


def stray_sample(values: Array, written: Callable[[int], str]) -> int | None:
    """The first row of a load such as -9999 that lies far beyond all others. ``written`` gives a row's cell."""
    low, high = extremes(values)
    ends = {low: int(values.argmin()), high: int(values.argmax())}
    marked = [value for value, row in ends.items() if _is_marker(written(row))]
    for value, row in ends.items():
        others = (values > low) & (values < high) if len(marked) == 2 else values != value
        least, most = values.min(where=others, initial=np.inf), values.max(where=others, initial=-np.inf)
        # A real overload may be many times the other loads.
        if least < most and abs(value) > (3 if value in marked else 10 * _MARKER_GAP) * max(-least, most):
            return row
    return None


def _is_marker(cell: str) -> bool:
    return _USUAL_MARKER.fullmatch(re.sub(r"\.0+$", "", plain_signs(cell).replace(",", "."))) is not None


def stray_height(z_um: Array, unit_um: float) -> str | None:
    """A height such as -9999 that lies far from all others, in the file's unit."""
    low, high = extremes(z_um)
    inner = (z_um > low) & (z_um < high)
    if np.count_nonzero(inner) < 8:
        return None
    inner_low, inner_high = z_um.min(where=inner, initial=high), z_um.max(where=inner, initial=low)
    for value, gap in ((low, inner_low - low), (high, high - inner_high)):
        as_filed = f"{value / unit_um:.8g}"
        if gap > (1 if _USUAL_MARKER.fullmatch(as_filed) else _MARKER_GAP) * (inner_high - inner_low) > 0:
            return as_filed
    return None
