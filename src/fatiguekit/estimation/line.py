"""A straight line with its intervals, also read the other way round."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError, ValidityWarning, warn
from fatiguekit.core.lazy import special
from fatiguekit.estimation.regression import fit_regression

Estimate: TypeAlias = tuple[float, float, float]

_ROUND_OFF = 1e-9


@dataclass(frozen=True, eq=False)
class Line:
    """y = intercept + slope x. ``spread`` is the covariance of the two, times the square of Student's t."""

    intercept: float
    slope: float
    scatter: float
    spread: Array

    @property
    def slope_estimate(self) -> Estimate:
        half = float(np.sqrt(self.spread[1, 1]))
        return self.slope, self.slope - half, self.slope + half

    @property
    def coefficient_estimate(self) -> Estimate:
        """Of exp(intercept)."""
        return power_of_e(self.intercept, float(np.sqrt(self.spread[0, 0])))

    def inverted(self) -> tuple[Estimate, Estimate]:
        """Coefficient and exponent of exp(x) as a power of exp(y), for a falling line. The intervals are Fieller's."""
        root = -self.intercept / self.slope
        _, steepest, flattest = self.slope_estimate
        if flattest >= 0:
            return _exponentials(root, -np.inf, np.inf), (1 / self.slope, -np.inf, 1 / steepest)
        # The x at which the line's confidence band crosses y = 0, measured from the root.
        square = self.slope**2 - self.spread[1, 1]
        lean = self.spread[0, 1] + root * self.spread[1, 1]
        variance = self.spread[0, 0] + root * (self.spread[0, 1] + lean)
        half = np.sqrt(max(lean**2 + square * variance, 0))
        coefficient = _exponentials(root, root + (lean - half) / square, root + (lean + half) / square)
        return coefficient, (1 / self.slope, 1 / flattest, 1 / steepest)

    def check_trend(self, sign: int, claim: str) -> list[str]:
        """Refuse a slope of the wrong sign, and warn (and give the note) if the data cannot tell it from zero."""
        if sign * self.slope < _ROUND_OFF:
            raise FitError(f"The tests do not show that {claim}. Check the columns, or test a wider range of loads.")
        if self.slope**2 > self.spread[1, 1]:
            return []
        note = f"The tests scatter too much to show that {claim}: that slope is not significant."
        warn(ValidityWarning, note)
        return [note]


def power_of_e(centre: float, half_width: float) -> Estimate:
    """Estimate and interval of a quantity whose logarithm was fitted."""
    return _exponentials(centre, centre - half_width, centre + half_width)


def _exponentials(*logs: float) -> Estimate:
    with np.errstate(over="ignore"):
        estimate, lower, upper = np.exp(logs).tolist()
    return estimate, lower, upper


def fit_line(x: Array, y: Array, runout: Mask, confidence: float, x_name: str) -> Line:
    """By least squares, or by maximum likelihood where run-outs give only a lower bound on y."""
    failures = np.count_nonzero(~runout)
    if failures < 3:
        raise FitError(f"The line on {x_name} needs at least 3 tests that are not run-outs, but got {failures}.")
    if np.ptp(x[~runout]) < _ROUND_OFF:
        raise FitError(f"The tests that count all have the same {x_name}. A slope needs two levels or more.")
    fit = fit_regression(np.column_stack((np.ones(len(x)), x)), y, runout, allow_exact=not runout.any())
    t = special.stdtrit(failures - 2, (1 + confidence) / 2)
    return Line(float(fit.coefficients[0]), float(fit.coefficients[1]), fit.unbiased_scale, t**2 * fit.covariance)
