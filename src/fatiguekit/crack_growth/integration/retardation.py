"""Retardation: an overload leaves a plastic zone that slows the cycles after it."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, check_fields, non_negative, positive


@dataclass(frozen=True)
class Willenborg:
    """The generalised Willenborg model, for ``retardation=``. It lengthens lives, and has not been validated here.

    Each cycle has a plastic zone r = z (Kmax / σy)². One whose zone reaches the front d of the earlier zones is the new
    overload. In any other, Kmax and Kmin both fall by φ (σy √((d - a) / z) - Kmax), with
    φ = (1 - Kth / Kmax) / (Rso - 1). Kmin falls no further than zero, and growth stops once Kmax is down to Kth.

    That lowers R rather than ΔK, so the law must depend on R. Underloads do not undo an overload.

    Parameters
    ----------
    yield_strength
        σy [MPa], for the plastic zone. For yielding of the net section, also pass it to the function.
    shut_off_ratio
        Rso: an overload of this many times Kmax stops the crack.
    k_threshold
        Kth [MPa√m], a threshold on Kmax.
    zone_factor
        z. Programs differ: 1/π, 1/(2π) or π/8. A larger zone retards for longer.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Walker, Willenborg, grow
    >>> overload_first = {"stress_range": [190, 90], "stress_ratio": [0.05, 0.1], "count": [1, 1e6]}
    >>> curve = grow(Walker(1e-10, 3, 0.5), ConstantFactor(1), initial_mm=5, final_mm=10, **overload_first,
    ...              retardation=Willenborg(450, k_threshold=2))
    >>> round(curve.life, -1)
    21910.0
    """

    yield_strength: float
    _: KW_ONLY
    shut_off_ratio: float = 3.0
    k_threshold: float = 0.0
    zone_factor: float = 1 / math.pi

    def __post_init__(self) -> None:
        above_one = checks.Rule("above 1 and finite", lambda x: (x > 1) & (x < np.inf))
        check_fields(
            self, yield_strength=positive, shut_off_ratio=above_one, k_threshold=non_negative, zone_factor=positive
        )

    def _zone_mm(self, k_max: Array) -> Array:
        return 1000 * self.zone_factor / self.yield_strength**2 * k_max**2

    def _drop(self, k_max: Array, ahead_mm: Array) -> Array:
        """How far K falls in a cycle when the front of the plastic zones lies this far ahead of the tip."""
        needed = np.sqrt(self.yield_strength**2 / (1000 * self.zone_factor) * ahead_mm)
        share = np.maximum(1 - self.k_threshold / np.maximum(k_max, 1e-300), 0.0) if self.k_threshold else 1.0
        return np.asarray(np.maximum(needed - k_max, 0.0) * (share / (self.shut_off_ratio - 1)))
