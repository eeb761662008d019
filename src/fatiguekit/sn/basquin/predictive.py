"""The life of the next specimen about a Basquin line that was fitted to few."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from fatiguekit.core.checks import Array, check_fields, non_negative, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.estimation.predictive import NextError, degrees_of_freedom
from fatiguekit.sn.basquin.curve import LN_10, Basquin


@dataclass(frozen=True)
class BasquinPredictive(LifeModel):
    """What ``fit_basquin(...).predictive`` is: the line's scatter together with the uncertainty of the fit.

        log10 N = the line's + t √(log10_life_std² + log10_life_error² + (slope_error log10(σa / pivot))²)

    t is Student's, or its counterpart for a Weibull life. This is exact for a lognormal life without run-outs.

    At a probability so far out that the tests do not rule out a slope of zero, the formula turns back on itself far
    from the tests. The life is then held at its turning point, and a longer one has a strength of zero.

    Parameters
    ----------
    line
        The median and the scatter, without a knee.
    degrees_of_freedom
        Of the scatter: failures less fitted coefficients.
    pivot_stress_amplitude, log10_life_error
        [MPa], where the line is known best; and the standard error of its log10 life there.
    slope_error
        The standard error of k.

    Examples
    --------
    >>> line = Basquin.from_point(100, 1e6, slope=5, log10_life_std=0.2)
    >>> few = BasquinPredictive(
    ...     line, degrees_of_freedom=4, pivot_stress_amplitude=200, log10_life_error=0.08, slope_error=0.6
    ... )
    >>> round(line.life(200, failure_probability=0.01)), round(few.life(200, failure_probability=0.01))
    (10705, 4872)
    """

    line: Basquin
    _: KW_ONLY
    degrees_of_freedom: float
    pivot_stress_amplitude: float
    log10_life_error: float
    slope_error: float
    stress_ratio: float = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.line, Basquin) or not self.line.has_scatter or self.line.knee_cycles is not None:
            raise InputError(f"line must be a Basquin curve with scatter and without a knee, but got {self.line!r}.")
        check_fields(
            self,
            degrees_of_freedom=degrees_of_freedom,
            pivot_stress_amplitude=positive,
            log10_life_error=non_negative,
            slope_error=non_negative,
        )
        object.__setattr__(self, "stress_ratio", self.line.stress_ratio)

    @property
    def _error(self) -> NextError:
        return NextError(self.line.distribution, self.degrees_of_freedom)

    @property
    def _terms(self) -> tuple[float, float, float, float]:
        """With x = ln(σa / pivot): ln N = a - k x + t √(s² + c² x²)."""
        line = self.line
        at_pivot = line.log_life_intercept * LN_10 - line.slope * math.log(self.pivot_stress_amplitude)
        return at_pivot, line.slope, LN_10 * math.hypot(line._deviation, self.log10_life_error), self.slope_error

    def _x(self, stress: Array) -> Array:
        return np.log(np.where(stress > 0, stress, 1.0)) - math.log(self.pivot_stress_amplitude)

    @np.errstate(divide="ignore", over="ignore")
    def _life(self, stress: Array, share: Array) -> Array:
        (a, k, s, c), t, x = self._terms, self._error.quantile(share), self._x(stress)
        turn = k * s / (c * np.sqrt(np.maximum((t * c) ** 2 - k**2, 0.0)))
        x = np.where(t < 0, np.maximum(x, -turn), np.minimum(x, turn))
        return np.where(stress > 0, np.exp(a - k * x + t * np.hypot(s, c * x)), np.inf)

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def _strength(self, cycles: Array, share: Array) -> Array:
        (a, k, s, c), t = self._terms, self._error.quantile(share)
        gap, bend = a - np.log(cycles), k**2 - (t * c) ** 2
        root = np.sqrt((c * gap) ** 2 + bend * s**2)
        # Two forms of the same root of a quadratic, each where it loses no digits.
        x = np.where(t * gap < 0, (gap**2 - (t * s) ** 2) / (k * gap - t * root), (k * gap + t * root) / bend)
        never_reached = np.isnan(root) | ((bend <= 0) & (t * gap >= 0))
        x = np.where(never_reached, np.sign(t) * np.inf, x)
        return np.where(cycles < np.inf, self.pivot_stress_amplitude * np.exp(x), 0.0)

    @np.errstate(divide="ignore", invalid="ignore")
    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        (a, k, s, c), x = self._terms, self._x(stress)
        excess = np.log(np.where(cycles < np.inf, cycles, 1.0)) - a
        turn = k * s**2 / (c**2 * np.abs(excess))
        x = np.where(excess < 0, np.maximum(x, -turn), np.minimum(x, turn))
        share = self._error.cdf((excess + k * x) / np.hypot(s, c * x))
        return np.where(stress > 0, np.where(cycles < np.inf, share, 1.0), 0.0)
