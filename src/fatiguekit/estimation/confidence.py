"""Confidence limits for a regression: exact where theory gives them, and by a parametric bootstrap elsewhere.

The bootstrap finds the distribution of (estimate - truth) / standard error. That does not depend on the unknown
parameters without run-outs, and with them only weakly, unless a few failures decide whether there is a fit at all.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.checks import Array, Mask, Rule, common_shape, generator, probability
from fatiguekit.core.chunks import batches
from fatiguekit.core.errors import FitError, InputError
from fatiguekit.core.lazy import special, stats
from fatiguekit.core.roots import bisect
from fatiguekit.estimation.regression import Regression

confidence_level = Rule("a fraction from 0.5 to below 1 (0.95 for 95 %)", lambda x: (x >= 0.5) & (x < 1))

_FEWEST_IN_TAIL = 5
_LOST_TO_GUARD, _LOST_TO_REFUSE = 0.02, 0.5
_DIRECTIONS = 1024
_CHUNK = 2**15
_LARGEST_LOG = 700.0


@dataclass(frozen=True, eq=False)
class ExactLimits:
    """For normal errors without run-outs: the noncentral t and χ² distributions."""

    fit: Regression

    def linear(self, rows: Array, z: ArrayLike, level: float) -> Array:
        """The value that ``rows @ coefficients + z scale`` lies below with confidence ``level``."""
        fit = self.fit
        error = np.sqrt(np.einsum("...i,ij,...j", rows, fit.covariance, rows))
        noncentrality = np.multiply(z, fit.unbiased_scale) / error
        # Where the line's own error is this small beside the scatter's, χ² alone will do, and SciPy's series fails.
        remote = noncentrality**2 > 1e4 * fit.degrees_of_freedom
        with np.errstate(all="ignore"):  # Older SciPy leaves flags set on the way to a correct answer.
            reach = error * stats.nct.ppf(level, fit.degrees_of_freedom, np.where(remote, 0.0, noncentrality))
        if remote.any():
            reach = np.where(remote, np.where(noncentrality > 0, self.scale(level), self.scale(1 - level)) * z, reach)
        if not np.isfinite(reach).all():
            raise FitError("The noncentral t distribution cannot be evaluated this far into its tail.")
        return np.asarray(rows @ fit.coefficients + reach)

    def scale(self, level: float) -> float:
        """The value that the scale lies below with confidence ``level``."""
        freedom = self.fit.degrees_of_freedom
        return self.fit.unbiased_scale * float(np.sqrt(freedom / special.chdtri(freedom, level)))

    def describe(self) -> str:
        return "Intervals and bounds are exact for a lognormal life."


@dataclass(frozen=True, eq=False)
class BootstrapLimits:
    """From the estimates (coefficients, then scale) and covariances of simulated campaigns, one in each column.

    Campaigns without an estimate are left out, as a real one is refused. But they are the most extreme ones, and
    where they are common the rest give limits that are too narrow. The likelihood's own limit is then taken if wider.
    """

    fit: Regression
    estimates: Array
    covariances: Array
    simulations: int
    _edges: dict[float, Array] = field(default_factory=dict)

    def linear(self, rows: Array, z: ArrayLike, level: float) -> Array:
        """The value that ``rows @ coefficients + z scale`` lies below with confidence ``level``."""
        shape = rows.shape[:-1]
        weights = np.column_stack([rows.reshape(-1, rows.shape[-1]), np.broadcast_to(z, shape).ravel()])
        limits = np.empty(len(weights))
        for batch in batches(len(weights), _CHUNK // self.simulations):
            limits[batch] = self._studentised(weights[batch], level)
        return limits.reshape(shape)

    def scale(self, level: float) -> float:
        """The value that the scale lies below with confidence ``level``."""
        limit = self._quantile(self.fit.scale**2 / self.estimates[-1], level)
        return float(self._guarded(limit, np.eye(len(self.estimates))[-1], level))

    def _studentised(self, weights: Array, level: float) -> Array:
        pairs = (weights[:, :, None] * weights[:, None, :]).reshape(len(weights), -1)
        estimate = weights @ np.append(self.fit.coefficients, self.fit.scale)
        t = (estimate[:, None] - weights @ self.estimates) / np.sqrt(pairs @ self.covariances)
        limit = estimate + self._quantile(t, level) * np.sqrt(pairs @ self.fit.joint_covariance.ravel())
        return self._guarded(limit, weights, level)

    @property
    def _is_guarded(self) -> bool:
        return bool(self.estimates.shape[1] < (1 - _LOST_TO_GUARD) * self.simulations)

    def _guarded(self, limit: Array, weights: Array, level: float) -> Array:
        if not self._is_guarded:
            return limit
        if level not in self._edges:
            self._edges[level] = _likelihood_edge(self.fit, level)
        values = weights @ self._edges[level]
        return np.asarray(np.minimum(limit, values.min(-1)) if level <= 0.5 else np.maximum(limit, values.max(-1)))

    def _quantile(self, values: Array, level: float) -> Array:
        count, tail = values.shape[-1], min(level, 1 - level)
        if count * tail < _FEWEST_IN_TAIL:
            enough = 20 / tail * self.simulations / count
            raise InputError(
                f"{self.simulations} simulations are too few for this confidence. "
                f"Fit with simulations={enough:.0f} or more."
            )
        # The truth's rank among the draws is uniform, so the outward order statistic keeps the confidence.
        rank = int(tail * (count + 1) + 1e-9) - 1
        rank = rank if level <= 0.5 else count - 1 - rank
        return np.partition(values, rank, axis=-1)[..., rank]

    def describe(self) -> str:
        lost = self.simulations - self.estimates.shape[1]
        return (
            f"Intervals and bounds come from {self.simulations} simulated campaigns"
            + (f", less {lost} with too few failures to be fitted." if lost else ".")
            + (" Since that is many, likelihood-ratio limits are taken where wider." if self._is_guarded else "")
        )


def likelihood_drop(level: float, failures: int, parameters: int) -> float:
    """How far the log-likelihood falls at a one-sided limit, for so many parameters of the median curve.

    This is the drop that gives Student's t in a normal regression. With many failures it tends to χ² / 2.
    """
    freedom = failures - parameters
    return failures / 2 * float(np.log1p(special.stdtrit(freedom, level) ** 2 / freedom))


def _likelihood_edge(fit: Regression, level: float) -> Array:
    """Points all round the likelihood region, which is convex in (coefficients / scale, 1 / scale)."""
    failures, size = int(np.count_nonzero(~fit.runout)), len(fit.coefficients)
    floor = fit.log_likelihood - likelihood_drop(level, failures, size)
    spread = np.linalg.cholesky(fit.joint_covariance) / fit.scale
    directions = generator(0).standard_normal((_DIRECTIONS, size + 1)) @ spread.T
    shifts, runout = directions[:, :-1] @ fit.design.T, np.tile(fit.runout, (_DIRECTIONS, 1))

    def is_outside(ln_distance: Array) -> Mask:
        distance = np.exp(ln_distance)
        precision = np.maximum(1 - distance * directions[:, -1], 1e-300)
        z = precision[:, None] * fit.residuals - distance[:, None] * shifts
        terms = fit.law.censored_terms(z, runout)[0]
        return np.asarray(terms.sum(axis=1) + failures * np.log(precision / fit.scale) < floor)

    distance = np.exp(bisect(is_outside, np.full(_DIRECTIONS, -8.0), 8.0, steps=20))
    scale = fit.scale / np.maximum(1 - distance * directions[:, -1], 1e-12)
    return np.vstack([(fit.coefficients + directions[:, :-1] * (distance * scale)[:, None]).T, scale])


def limit_over_slope(
    limits: ExactLimits | BootstrapLimits,
    rows: Array,
    z: ArrayLike,
    constant: ArrayLike,
    level: float,
    *,
    least: float = -_LARGEST_LOG,
) -> Array:
    """The limit of (rows @ coefficients + z scale + constant) / slope, where the slope is the second coefficient.

    This is Fieller's method, and needs a slope that is above zero at the same confidence.
    """
    slope_row = np.eye(rows.shape[-1])[1]

    def is_past(ratio: Array) -> Mask:
        return np.asarray(
            limits.linear(rows - np.multiply.outer(ratio, slope_row), z, level) + np.asarray(constant) < 0
        )

    found = bisect(is_past, np.full(rows.shape[:-1], least), _LARGEST_LOG, steps=52)
    return np.where(np.abs(found) > _LARGEST_LOG - 1, np.sign(found) * np.inf, found)


def bound_arguments(failure_probability: ArrayLike, confidence: float, **at: Array) -> tuple[Array, Array, float]:
    """Where a bound is asked for and the probability, in one shape, and the share of bounds that may be too high."""
    share = probability.array("failure_probability", failure_probability)
    common_shape(**at, failure_probability=share)
    values, share = np.broadcast_arrays(*at.values(), share)
    return values, share, 1 - confidence_level.number("confidence", confidence)


def stopping_lives(cycles: Array, runout: Mask) -> Array:
    """ln of the life at which each test is stopped in a simulation.

    A run-out stops where it did. When a failed test would have been stopped is not recorded: the longest test stands
    for that, if there are run-outs at all.
    """
    return np.log(np.where(runout, cycles, cycles.max() if runout.any() else np.inf))


def confidence_limits(
    fit: Regression, ln_limit: Array, simulations: int, rng: np.random.Generator
) -> ExactLimits | BootstrapLimits:
    """The limits that suit this fit. ``ln_limit`` is where each test stops, in the units of ``fit.ln_life``."""
    if fit.distribution == "lognormal" and not fit.runout.any():
        return ExactLimits(fit)
    batches = [fit.refit(*sample) for sample in fit.simulate(simulations, rng, ln_limit)]
    coefficients, scale, _, covariance, found = (np.concatenate(column) for column in zip(*batches, strict=True))
    check_lost(found)
    estimates = np.column_stack([coefficients, scale])[found]
    return BootstrapLimits(fit, estimates.T.copy(), covariance[found].reshape(len(estimates), -1).T.copy(), simulations)


def check_lost(found: Mask) -> None:
    """Refuse a simulation in which most campaigns have no estimate."""
    lost = 1 - found.mean()
    if lost > _LOST_TO_REFUSE:
        raise FitError(
            f"{100 * lost:.0f} % of campaigns simulated like this one have too few failures to be fitted, so no "
            "confidence can be stated. Add tests at amplitudes that fail."
        )
