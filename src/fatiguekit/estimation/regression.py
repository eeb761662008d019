"""Linear regression of ln life on any covariates, with run-outs, by maximum likelihood.

The model is ln N = design @ coefficients + scale z, with z standard normal or smallest extreme value. Its likelihood
is concave in (coefficients / scale, 1 / scale), so Newton's method finds the one maximum, for many samples at once.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import special
from fatiguekit.core.progress import progress
from fatiguekit.estimation.distributions import Distribution, Standard, standard

_MAX_STEPS = 100
_CONVERGED = 1e-11  # Twice the gain in log-likelihood that one more step promises.
_SINGULAR = 1e-11
_NO_SCATTER = 1e-9
_CHUNK = 2**14  # Lives in one batch, so that its arrays stay in the cache.


class Estimates(NamedTuple):
    """One row for each sample. Where ``found`` is False there is no finite estimate, and the row means nothing."""

    coefficients: Array
    scale: Array
    log_likelihood: Array
    joint_covariance: Array
    found: Mask


@dataclass(frozen=True, eq=False)
class Regression:
    """A fitted regression, with its data.

    ``log_likelihood`` is that of ln N. ``joint_covariance`` is that of the coefficients and then the scale: the
    inverse observed information, widened by failures / degrees of freedom as in least squares.
    """

    design: Array
    ln_life: Array
    runout: Mask
    distribution: Distribution
    coefficients: Array
    scale: float
    log_likelihood: float
    joint_covariance: Array

    @property
    def covariance(self) -> Array:
        """Of the coefficients alone."""
        return self.joint_covariance[:-1, :-1]

    @property
    def law(self) -> Standard:
        return standard(self.distribution)

    @property
    def residuals(self) -> Array:
        """z of each test. That of a run-out is a lower limit."""
        return (self.ln_life - self.design @ self.coefficients) / self.scale

    @property
    def degrees_of_freedom(self) -> int:
        """Failures less coefficients."""
        return int(np.count_nonzero(~self.runout)) - len(self.coefficients)

    @property
    def unbiased_scale(self) -> float:
        """The scale widened for the fitted coefficients: least squares' s for normal errors without run-outs."""
        return self.scale * float(np.sqrt(1 + len(self.coefficients) / self.degrees_of_freedom))

    @property
    def p_values(self) -> Array:
        """Two-sided t test that each coefficient is zero. Exact for normal errors without run-outs."""
        if not self.scale:
            return np.where(np.abs(self.coefficients) > _NO_SCATTER, 0.0, 1.0)
        t = np.abs(self.coefficients) / np.sqrt(np.diag(self.covariance))
        return np.asarray(2 * special.stdtr(self.degrees_of_freedom, -t))

    def simulate(self, count: int, rng: np.random.Generator, ln_limit: Array) -> Iterator[tuple[Array, Mask]]:
        """Batches of ln lives and run-out flags drawn from this fit, each test stopped at its limit."""
        centre, rows = self.design @ self.coefficients, max(1, _CHUNK // len(self.ln_life))
        for done in progress(range(0, count, rows), "Simulating campaigns"):
            ln_life = centre + self.scale * self.law.sample(rng, (min(rows, count - done), len(centre)))
            yield np.minimum(ln_life, ln_limit), ln_life > ln_limit

    def refit(self, ln_life: Array, runout: Mask) -> Estimates:
        """Fit other samples, one in each row, on the same design."""
        return _maximise(self.design, ln_life, runout, self.law, self.coefficients, self.scale)


def fit_regression(
    design: Array, ln_life: Array, runout: Mask, distribution: Distribution = "lognormal", *, allow_exact: bool = False
) -> Regression:
    """Fit ln life on the columns of ``design``, which include the column of ones. Raises FitError without a maximum.

    With ``allow_exact``, lives that lie exactly on a line give that line and a scale of zero.
    """
    law, failed, size = standard(distribution), ~runout, design.shape[1]
    failures = np.count_nonzero(failed)
    if failures <= size:
        raise FitError(f"{size} coefficients and a scatter need at least {size + 1} failures, but got {failures}.")
    start, _, rank, _ = np.linalg.lstsq(design[failed], ln_life[failed], rcond=1e-10)
    if rank < size:
        raise FitError("Among the failures, a covariate is constant or follows from the others. Leave it out.")
    scale = _starting_scale(ln_life - design @ start, runout)
    if scale < _NO_SCATTER and allow_exact:
        line = np.asarray(start, dtype=np.float64)
        return Regression(design, ln_life, runout, distribution, line, 0.0, np.inf, np.zeros((size + 1, size + 1)))
    if scale < _NO_SCATTER:
        raise FitError(
            "The lives lie exactly on the fitted line, so there is no scatter to estimate. "
            "If they were computed from a known curve, build it directly, such as with Basquin.from_point."
        )
    best = _maximise(design, ln_life[None], runout[None], law, np.asarray(start, dtype=np.float64), scale)
    if not best.found[0]:
        raise FitError("The likelihood has no maximum that could be found. Add failures over a wider range of loads.")
    coefficients, scale, peak, covariance, _ = (column[0] for column in best)
    return Regression(design, ln_life, runout, distribution, coefficients, float(scale), float(peak), covariance)


def _starting_scale(misfit: Array, runout: Mask) -> float:
    """Wide enough that an outlier does not overflow the extreme-value likelihood."""
    known = misfit[~runout | (misfit > 0)]
    return max(float(np.sqrt(known @ known / np.count_nonzero(~runout))), float(known.max()) / 4)


def _maximise(design: Array, ln_life: Array, runout: Mask, law: Standard, start: Array, scale: float) -> Estimates:
    """Work in the start's standardised residuals and an orthonormal design, where all is well conditioned."""
    basis, triangle = np.linalg.qr(design)
    size = basis.shape[1]
    products = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
    failed = 1.0 - runout
    failures = failed.sum(axis=1)
    spread = np.linalg.eigvalsh((failed @ products).reshape(-1, size, size))[:, 0]
    rows = np.flatnonzero((failures > size) & (spread > _SINGULAR))

    found = np.zeros(len(ln_life), dtype=bool)
    optimum, peak = np.ones((len(ln_life), size + 1)), np.zeros(len(ln_life))
    information = np.tile(np.eye(size + 1), (len(ln_life), 1, 1))
    y, stopped, count = (ln_life[rows] - design @ start) / scale, runout[rows], failures[rows]
    point = np.zeros((len(rows), size + 1))
    point[:, -1] = 1.0
    step, best = np.zeros_like(point), np.full(len(rows), -np.inf)
    for _ in range(_MAX_STEPS):
        if not rows.size:
            break
        trial = point + step
        value, gradient, curvature = _derivatives(trial, basis, products, y, stopped, count, law)
        better = value >= best - 1e-12 * np.abs(best)
        if not better.all():
            # These overshot: they stay where they were, and try half the step.
            trial[~better], value[~better], curvature[~better] = point[~better], best[~better], np.eye(size + 1)
        newton = np.linalg.solve(curvature, gradient[:, :, None])[:, :, 0]
        gain = (newton * gradient).sum(axis=1)
        point, best, step = trial, value, np.where(better[:, None], newton, step / 2)
        step /= np.maximum(1.0, -step[:, -1:] / (0.75 * point[:, -1:]))  # 1 / scale must stay positive.
        done = better & (gain < _CONVERGED)
        if done.any():
            at = rows[done]
            optimum[at], peak[at], information[at], found[at] = (point + step)[done], best[done], curvature[done], True
            rows, y, stopped, count, point, step, best = (
                a[~done] for a in (rows, y, stopped, count, point, step, best)
            )

    scales = scale / optimum[:, -1]
    back = np.linalg.inv(triangle)
    change = (optimum[:, :-1] * scales[:, None]) @ back.T
    jacobian = np.zeros_like(information)
    jacobian[:, :-1, :-1] = scales[:, None, None] * back
    jacobian[:, :, -1] = -np.column_stack([change, scales]) / optimum[:, -1:]
    widening = failures / np.maximum(failures - size, 1)
    covariance = jacobian @ np.linalg.solve(information, jacobian.transpose(0, 2, 1)) * widening[:, None, None]
    return Estimates(start + change, scales, peak - failures * np.log(scale), covariance, found)


def _derivatives(
    point: Array, basis: Array, products: Array, y: Array, runout: Mask, failures: Array, law: Standard
) -> tuple[Array, Array, Array]:
    """The log-likelihood, its gradient and minus its Hessian, at (coefficients / scale, 1 / scale)."""
    size, precision = basis.shape[1], point[:, -1]
    value, first, second = law.censored_terms(precision[:, None] * y - point[:, :-1] @ basis.T, runout)
    gradient, curvature = np.empty_like(point), np.empty((len(point), size + 1, size + 1))
    gradient[:, :-1] = -(first @ basis)
    gradient[:, -1] = np.einsum("ij,ij->i", first, y) + failures / precision
    curvature[:, :-1, :-1] = (second @ products).reshape(-1, size, size) + 1e-14 * np.eye(size)
    second *= y
    curvature[:, -1, :-1] = curvature[:, :-1, -1] = -(second @ basis)
    curvature[:, -1, -1] = np.einsum("ij,ij->i", second, y) + failures / precision**2
    return value.sum(axis=1) + failures * np.log(precision), gradient, curvature
