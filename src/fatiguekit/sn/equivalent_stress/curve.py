"""An S-N line that bends towards a fatigue limit."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, any_load_ratio, check_fields, finite, positive, positive_or_infinite
from fatiguekit.core.lazy import special
from fatiguekit.core.life_model import LifeModel

LN_10 = math.log(10)


def straightened(ln_life: Any, ln_knee: Any, width: Any) -> Array:
    """ln of the straight line's life at the amplitude where the bent curve has this life."""
    return np.asarray(-width * np.logaddexp(-ln_life / width, -ln_knee / width))


def ln_steepness(ln_life: Any, ln_knee: Any, width: Any) -> Array:
    """ln of the derivative of ``straightened``: 0 far above the knee, and falling as the curve flattens."""
    return np.asarray(-np.logaddexp(0.0, (ln_life - ln_knee) / width))


class Curves(NamedTuple):
    """The equations of one ``SmoothKnee`` or of many, in natural logarithms. The fields broadcast with arguments."""

    intercept: Array
    slope: Array
    scale: Array
    ln_knee: Array
    width: Array

    @classmethod
    def of(cls, curve: Any) -> Curves:
        """From the fields that a SmoothKnee and a mixture of them share."""
        return cls(
            np.multiply(curve.log_life_intercept, LN_10),
            np.asarray(curve.slope),
            np.multiply(curve.log10_life_std, LN_10),
            np.log(curve.knee_cycles),
            np.asarray(curve.knee_width),
        )

    def fields(self) -> dict[str, Any]:
        """The inverse of ``of``."""
        return {
            "log_life_intercept": self.intercept / LN_10,
            "slope": self.slope,
            "log10_life_std": self.scale / LN_10,
            "knee_cycles": np.exp(self.ln_knee),
            "knee_width": self.width,
        }

    def take(self, rows: Any) -> Curves:
        return Curves(*(column[rows] for column in self))

    def deviate(self, ln_stress: Any, ln_life: Any) -> Array:
        """The standard normal deviate of the specimen that fails just there."""
        line = self.intercept - self.slope * ln_stress
        with np.errstate(invalid="ignore"):
            distance = straightened(ln_life, self.ln_knee, self.width) - line
        return np.asarray(np.where(line == np.inf, -np.inf, distance) / self.scale)

    def ln_density(self, ln_stress: Any, ln_life: Any) -> Array:
        """Of ln life."""
        normal = -0.5 * (self.deviate(ln_stress, ln_life) ** 2 + math.log(2 * math.pi))
        return np.asarray(normal + ln_steepness(ln_life, self.ln_knee, self.width) - np.log(self.scale))

    @np.errstate(all="ignore")
    def ln_life(self, ln_stress: Any, deviate: Any) -> Array:
        line = self.intercept - self.slope * ln_stress + self.scale * deviate
        bent = line - self.width * np.log(-np.expm1((line - self.ln_knee) / self.width))
        return np.where(line < self.ln_knee, bent, np.inf)

    def ln_strength(self, ln_life: Any, deviate: Any) -> Array:
        line = straightened(ln_life, self.ln_knee, self.width)
        return np.asarray((self.intercept + self.scale * deviate - line) / self.slope)


CURVE_RULES = {
    "log_life_intercept": finite,
    "slope": positive,
    "log10_life_std": positive,
    "knee_cycles": positive_or_infinite,
    "knee_width": positive,
}


@dataclass(frozen=True)
class SmoothKnee(LifeModel):
    """Basquin's line log10 L = A - k log10 σa + s ε, bent towards a limit by N^(-1/w) = L^(-1/w) - Nk^(-1/w).

    The strength at any life is lognormal, with log10 deviation s / k, so the scatter of life grows as the curve
    flattens. A part whose L is above Nk never fails: ``strength(inf)`` is the fatigue limit. Without a knee this is
    Basquin's line, and with w = k its median is Stromeyer's log10 N = A - k log10(σa - S0).

    Parameters
    ----------
    log_life_intercept, slope, log10_life_std
        A, k and s of the line that the curve follows at short lives, for σa in MPa.
    knee_cycles
        Nk, where that line meets the limit. Infinite for a straight line.
    knee_width
        w. The bend takes up about 2 w decades of life.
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
    stress_ratio: float = -1.0

    def __post_init__(self) -> None:
        check_fields(self, **CURVE_RULES, stress_ratio=any_load_ratio)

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
