"""A normal distribution of strength, fitted to tests that only say whether each specimen failed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import optimize, special

_STEEPEST = 1e8
_OPEN = 1e4  # An interval that reaches this many times the tested range is open.


@dataclass(frozen=True, eq=False)
class Probit:
    """P(failure) = Φ(a + b x), with x the amplitude centred and scaled by its range. It is concave in a and b.

    If ``logarithmic``, x comes from ln of the amplitude, and so the mean is geometric and the deviation that of ln.
    """

    stress: Array
    runout: Mask
    logarithmic: bool = False

    @property
    def _load(self) -> Array:
        return np.log(self.stress) if self.logarithmic else self.stress

    @property
    def _x(self) -> Array:
        return np.asarray((self._load - self._load.mean()) / np.ptp(self._load))

    def _stress_at(self, x: float) -> float:
        load = self._load.mean() + x * np.ptp(self._load)
        with np.errstate(over="ignore"):
            return float(np.exp(load) if self.logarithmic else max(load, 0.0))

    def _terms(self, z: Array) -> tuple[float, Array]:
        """The log-likelihood, and each test's derivative of it."""
        sign = np.where(self.runout, -1.0, 1.0)
        log_share = special.log_ndtr(sign * z)
        hazard = np.sqrt(2 / np.pi) / special.erfcx(-sign * z / np.sqrt(2))
        return float(log_share.sum()), sign * hazard

    def _best_at_steepness(self, b: float) -> tuple[float, Array]:
        """a, and z of each test, at the best a."""
        a = optimize.brentq(lambda a: self._terms(a + b * self._x)[1].sum(), -b - 10, b + 10, xtol=1e-13)
        return a, a + b * self._x

    def _best_at_mean(self, centre: float) -> float:
        distance = self._x - centre
        b = _best_steepness(lambda b: float(self._terms(b * distance)[1] @ distance))
        return self._terms(b * distance)[0]

    def _maximum(self) -> tuple[float, float]:
        failed, survived = self.stress[~self.runout], self.stress[self.runout]
        if survived.max() <= failed.min():
            raise FitError(
                f"No run-out lies above a failure (the highest is at {survived.max():g} MPa and the lowest failure at "
                f"{failed.min():g} MPa), so the likelihood has no maximum. Use smaller steps, or add tests."
            )
        if self._x[~self.runout].mean() <= self._x[self.runout].mean() + 1e-9:
            raise FitError("Failure is no more common at higher amplitudes. Check that runout is True for survivors.")
        b = _best_steepness(lambda b: float(self._terms(self._best_at_steepness(b)[1])[1] @ self._x))
        return self._best_at_steepness(b)[0], b

    def estimate(self) -> tuple[float, float]:
        """Mean and deviation [MPa]."""
        a, b = self._maximum()
        mean = self._stress_at(-a / b)
        if not 0 < mean < np.inf:
            raise FitError("The share of failures hardly changes with stress, so the tests do not locate a strength.")
        return mean, float(np.ptp(self._load) / b)

    def intervals(self, confidence: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """Profile-likelihood intervals of the mean and the deviation [MPa]."""
        a, b = self._maximum()
        floor = self._terms(a + b * self._x)[0] - special.ndtri((1 + confidence) / 2) ** 2 / 2
        size = float(np.ptp(self._load))

        def centre_limit(side: int) -> float:
            return -a / b + side * _first_root(lambda d: self._best_at_mean(-a / b + side * d) - floor, beyond=_OPEN)

        def std_limit(side: int) -> float:
            def above_floor(reach: float) -> float:
                return self._terms(self._best_at_steepness(b / (1 + reach) ** side)[1])[0] - floor

            return float(size / b * (1 + _first_root(above_floor, beyond=_OPEN)) ** side)

        mean = self._stress_at(centre_limit(-1)), self._stress_at(centre_limit(1))
        return mean, (std_limit(-1), std_limit(1))


def _first_root(falling: Callable[[float], float], *, beyond: float) -> float:
    """Where a falling function first reaches zero, from 0 on; infinite if it has not by ``beyond``."""
    low, high = 0.0, 0.05
    while falling(high) > 0:
        if high > beyond:
            return np.inf
        low, high = high, 2 * high
    return optimize.brentq(falling, low, high, xtol=1e-13) if falling(low) > 0 else low


def _best_steepness(score: Callable[[float], float]) -> float:
    return min(_first_root(score, beyond=_STEEPEST), _STEEPEST)
