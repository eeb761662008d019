"""An S-N line that bends towards a fatigue limit."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.lazy import special
from fatiguekit.core.life_model import LifeModel

LN_10 = math.log(10)
_FAR = 1e6  # Stands for an infinite ln life, whose differences would be NaN.


def straightened(ln_life: Any, ln_knee: Any, width: Any) -> Array:
    """ln of the straight line's life at the amplitude where the bent curve has this life."""
    return np.asarray(-width * np.logaddexp(-ln_life / width, -ln_knee / width))


def ln_steepness(ln_life: Any, ln_knee: Any, width: Any) -> Array:
    """ln of the derivative of ``straightened``: 0 far above the knee, and falling as the curve flattens."""
    return np.asarray(-np.logaddexp(0.0, (ln_life - ln_knee) / width))


def evened(distance: Any, skew: Any) -> tuple[Array, Array]:
    """A distance in ln life on a scale where the scatter is even, and its derivative: from 1 + skew to 1 - skew."""
    root = np.sqrt(LN_10**2 + distance * distance)
    return distance - skew * (root - LN_10), 1 - skew * distance / root


def unevened(distance: Any, skew: Any) -> Array:
    """The inverse of ``evened``."""
    shifted, rest = distance - skew * LN_10, 1 - skew * skew
    return np.asarray((shifted + skew * np.sqrt(shifted * shifted + rest * LN_10**2)) / rest)


class Curves(NamedTuple):
    """The equations of one ``SmoothKnee`` or of many, in natural logarithms. The fields broadcast with arguments."""

    intercept: Array
    slope: Array
    scale: Array
    ln_knee: Array
    width: Array
    threshold: Array
    skew: Array
    ln_middle: Array

    @classmethod
    def of(cls, curve: Any) -> Curves:
        """From the fields that a SmoothKnee and a mixture of them share."""
        return cls(
            np.multiply(curve.log_life_intercept, LN_10),
            np.asarray(curve.slope),
            np.multiply(curve.log10_life_std, LN_10),
            np.log(curve.knee_cycles),
            np.asarray(curve.knee_width),
            np.asarray(curve.threshold_amplitude),
            np.asarray((curve.scatter_growth - 1) / (curve.scatter_growth + 1)),
            np.log(curve.growth_cycles),
        )

    def fields(self) -> dict[str, Any]:
        """The inverse of ``of``."""
        return {
            "log_life_intercept": self.intercept / LN_10,
            "slope": self.slope,
            "log10_life_std": self.scale / LN_10,
            "knee_cycles": np.exp(self.ln_knee),
            "knee_width": self.width,
            "threshold_amplitude": self.threshold,
            "scatter_growth": (1 + self.skew) / (1 - self.skew),
            "growth_cycles": np.exp(self.ln_middle),
        }

    def take(self, rows: Any) -> Curves:
        return Curves(*(column[rows] for column in self))

    def weakened(self, ln_factor: Array) -> Curves:
        """The curves on an amplitude that is this much smaller than the stress they were on."""
        return self._replace(
            intercept=self.intercept - self.slope * ln_factor, threshold=self.threshold * np.exp(-ln_factor)
        )

    @np.errstate(divide="ignore", over="ignore")
    def _line(self, ln_stress: Any) -> Array:
        return np.asarray(self.intercept - self.slope * np.log(np.maximum(np.exp(ln_stress) - self.threshold, 0.0)))

    def _evened(self, ln_life: Array) -> tuple[Array, Array]:
        return evened(np.minimum(ln_life - self.ln_middle, _FAR), self.skew)

    def _moved(self, ln_life: Array, deviate: Any) -> Array:
        return np.asarray(self.ln_middle + unevened(self._evened(ln_life)[0] + self.scale * deviate, self.skew))

    def deviate(self, ln_stress: Any, ln_life: Any) -> Array:
        """The standard normal deviate of the specimen that fails just there."""
        line = self._line(ln_stress)
        distance = self._evened(straightened(ln_life, self.ln_knee, self.width))[0] - self._evened(line)[0]
        return np.asarray(np.where(line == np.inf, -np.inf, distance) / self.scale)

    def ln_density(self, ln_stress: Any, ln_life: Any) -> Array:
        """Of ln life."""
        normal = -0.5 * (self.deviate(ln_stress, ln_life) ** 2 + math.log(2 * math.pi))
        rate = self._evened(straightened(ln_life, self.ln_knee, self.width))[1] / self.scale
        return np.asarray(normal + ln_steepness(ln_life, self.ln_knee, self.width) + np.log(rate))

    @np.errstate(all="ignore")
    def ln_life(self, ln_stress: Any, deviate: Any) -> Array:
        line = self._moved(self._line(ln_stress), deviate)
        bent = line - self.width * np.log(-np.expm1((line - self.ln_knee) / self.width))
        return np.where(line < self.ln_knee, bent, np.inf)

    @np.errstate(divide="ignore")
    def ln_strength(self, ln_life: Any, deviate: Any) -> Array:
        line = self._moved(straightened(ln_life, self.ln_knee, self.width), np.negative(deviate))
        return np.asarray(np.logaddexp((self.intercept - line) / self.slope, np.log(self.threshold)))


CURVE_RULES = {
    "log_life_intercept": checks.finite,
    "slope": checks.positive,
    "log10_life_std": checks.positive,
    "knee_cycles": checks.positive_or_infinite,
    "knee_width": checks.positive,
    "threshold_amplitude": checks.non_negative,
    "scatter_growth": checks.Rule("from 1 to 1000", lambda x: (x >= 1) & (x <= 1000)),
    "growth_cycles": checks.positive,
}


@dataclass(frozen=True)
class SmoothKnee(LifeModel):
    """An S-N line that bends towards a fatigue limit in either of two ways, or in both.

        log10 L = A - k log10(σa - S0) + s ε        N^(-1/w) = L^(-1/w) - Nk^(-1/w)

    ε is standard normal. With neither S0 nor Nk this is Basquin's line. S0 bends it and leaves the scatter of log life
    as it is (Stromeyer's curve). Nk bends it and leaves the scatter of log strength as it is, so that of life grows as
    the curve flattens: a part whose L is above Nk never fails. ``strength(inf)`` is the fatigue limit.

    Parameters
    ----------
    log_life_intercept, slope, log10_life_std
        A, k and s of the line that the curve follows at short lives, for σa in MPa.
    knee_cycles
        Nk, where that line meets the limit. Infinite for none.
    knee_width
        w. The bend takes up about 2 w decades of life.
    threshold_amplitude
        S0 [MPa], below which no part fails.
    scatter_growth, growth_cycles
        Scatter that grows and leaves the median as it is: that of L is this many times larger at long lives than at
        short ones. It is s at ``growth_cycles``, and most of the change lies within a decade of that.
    stress_ratio
        The load ratio at which the model holds.

    Examples
    --------
    >>> curve = SmoothKnee(16, 5, log10_life_std=0.2, knee_cycles=1e6)
    >>> round(curve.strength(float("inf")), 6), round(curve.life(200)), curve.life(99)
    (100.0, 32258, inf)
    """

    log_life_intercept: float
    slope: float
    _: KW_ONLY
    log10_life_std: float
    knee_cycles: float = math.inf
    knee_width: float = 1.0
    threshold_amplitude: float = 0.0
    scatter_growth: float = 1.0
    growth_cycles: float = 1e6
    stress_ratio: float = -1.0

    def __post_init__(self) -> None:
        checks.check_fields(self, **CURVE_RULES, stress_ratio=checks.any_load_ratio)

    @cached_property
    def _curve(self) -> Curves:
        return Curves.of(self)

    @np.errstate(divide="ignore", over="ignore")
    def _life(self, stress: Array, share: Array) -> Array:
        return np.exp(self._curve.ln_life(np.log(stress), special.ndtri(share)))

    @np.errstate(over="ignore")
    def _strength(self, cycles: Array, share: Array) -> Array:
        return np.exp(self._curve.ln_strength(np.log(cycles), special.ndtri(share)))

    @np.errstate(divide="ignore")
    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        return np.asarray(special.ndtr(self._curve.deviate(np.log(stress), np.log(cycles))))
