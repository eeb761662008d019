"""Scatter about a least-squares fit in log rate, and the intervals that follow from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import stats
from fatiguekit.crack_growth.fits.points import RatePoints

_SMOOTHED = (
    "The rate changes so fast between readings that the seven-point method biases this fit by more than a standard "
    'error. The intervals are widened for that. Closer readings, or reduce(method="secant"), give less bias.'
)


@dataclass(frozen=True)
class Scatter:
    """The spread of ln rate.

    ``inflation`` is how many neighbouring points are worth one independent one, and ``leverage`` is the largest
    variance of the fitted line over that of one point.
    """

    std: float
    freedom: float
    inflation: float
    leverage: float

    @classmethod
    def of(cls, points: RatePoints, residuals: Array, parameters: int, line: Array) -> Scatter:
        """From the residuals of the used points. ``line`` holds the columns of the free intercept and slope."""
        freedom = len(residuals) - parameters
        squares = float(residuals @ residuals)
        correlation = 0.0
        if points.record is not None and squares > 0:
            # Seven-point rates share readings, so neighbours err alike. This is the usual first-order correction.
            neighbours = np.diff(points.record[points.used]) == 0
            correlation = max(float((residuals[:-1] * residuals[1:])[neighbours].sum()) / squares, 0.0)
        inflation = (1 + correlation) / (1 - correlation)
        leverage = float(np.max(np.sum(np.linalg.qr(line)[0] ** 2, axis=1))) if line.size else 1 / len(residuals)
        independent = max(freedom * (1 - correlation**2) / (1 + correlation**2), 1.0)
        return cls(float(np.sqrt(squares / freedom)), independent, inflation, leverage * inflation)

    def half_widths(
        self, jacobian: Array, confidence: float, bias: Array, slopes: Array | None = None
    ) -> tuple[Array, tuple[str, ...]]:
        """Of the two-sided interval of each parameter, and notes on what widened them.

        ``jacobian`` holds the model's slopes at the optimum, and ``bias`` the known error of each ln rate. With
        ``slopes``, the intervals are those of other quantities, which have these slopes by the parameters.
        """
        if not jacobian.size:
            return np.zeros(0), ()
        norms = np.linalg.norm(jacobian, axis=0)
        basis, singular, directions = np.linalg.svd(jacobian / np.maximum(norms, 1e-300), full_matrices=False)
        if singular[-1] < 1e-10 * singular[0]:
            raise FitError(
                "The rates are at too few different ΔK to tell the parameters apart. Add points, or fix some."
            )
        influence = directions.T / singular @ basis.T / norms[:, None]
        influence = influence if slopes is None else slopes @ influence
        errors = self.std * np.linalg.norm(influence, axis=1)
        random = stats.t.ppf((1 + confidence) / 2, self.freedom) * np.sqrt(self.inflation) * errors
        shifts = np.abs(influence @ bias)
        return random + shifts, (_SMOOTHED,) if np.any(shifts > random / 2) else ()

    def tolerance_factor(self, share_above: float, confidence: float) -> float:
        """The factor on rate that at most this share of points exceeds, with this confidence."""
        root = np.sqrt(self.leverage)
        deviations = root * stats.nct.ppf(confidence, self.freedom, stats.norm.isf(share_above) / root)
        return float(np.exp(self.std * deviations))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of the intervals should know."""
        if self.inflation < 1.2:
            return ()
        return (f"Neighbouring rates err alike, so intervals are widened {np.sqrt(self.inflation):.1f} times.",)
