"""The posterior density of a curve family, and its peak for each of many shapes at once.

A shape is a knee, a threshold and a growth of scatter. The first straightens life to u, and the second equivalent
stress to v. What is left is a censored regression, in which the median of u is -(φ1 + φ2 v) / φ0.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.lazy import special
from fatiguekit.estimation.draws import Positions
from fatiguekit.sn.equivalent_stress.curve import Curves, evened, ln_steepness, straightened
from fatiguekit.sn.equivalent_stress.problem import LEVEL, PRECISION, STRESS, TERMS, Problem, Tests

_MAX_STEPS = 60
_CONVERGED = 1e-5  # Twice the gain that the last step promises. That step is still taken.
_HOPELESS = 30.0
_LN_ROOT_2PI = 0.5 * math.log(2 * math.pi)
_NO_EXCESS = 1e-100
_CHUNK = 2**15


class Peaks(NamedTuple):
    """One row for each shape. Where there is no peak, ``ln_evidence`` is minus infinity."""

    point: Array
    curvature: Array
    ln_evidence: Array


class Shape(NamedTuple):
    """A value for each shape. ``threshold_share`` is S0 over the lowest equivalent stress of a failure."""

    ln_knee: Array
    width: Array
    threshold_share: Array
    skew: Array


class Shapes:
    """The problem under each of several shapes, from a first guess of θ.

    u and v are scaled so that σ and k are those at the failures' centre.
    """

    def __init__(self, problem: Problem, effects: Array, shape: Shape) -> None:
        self.problem, self.shape, self._effects = problem, shape, effects
        broken, knees = problem.broken, (shape.ln_knee[:, None], shape.width[:, None])
        self._guess = broken.ln_stress + broken.terms @ effects
        self._centre, self._middle = float(problem.mean(self._guess)), problem.mean(broken.ln_life)
        self._threshold = shape.threshold_share[:, None] * math.exp(self._guess.min() - self._centre)
        self._origin, self._unit = straightened(self._middle, *knees), np.exp(ln_steepness(self._middle, *knees))
        (self._broken_lives, rate), (self._stopped_lives, _) = (
            evened((straightened(tests.ln_life, *knees) - self._origin) / self._unit, shape.skew[:, None])
            for tests in (broken, problem.stopped)
        )
        ln_rate = ln_steepness(broken.ln_life, *knees) + np.log(rate / self._unit)
        self._constant = problem.failures * (problem.mean(ln_rate) - _LN_ROOT_2PI)

    def curves(self, point: Array, rows: Positions) -> tuple[Curves, Array]:
        """The curves on equivalent stress and their θ, for values of φ and the number of each one's shape."""
        scale, share = self._unit[rows, 0] / point[:, PRECISION], self._threshold[rows, 0]
        slope = scale * point[:, STRESS] * (1 - share)
        intercept = self._origin[rows, 0] - scale * point[:, LEVEL] + slope * (self._centre + np.log1p(-share))
        ln_knee, width, _, skew = (column[rows] for column in self.shape)
        threshold, middle = share * math.exp(self._centre), np.full(len(rows), self._middle)
        return Curves(intercept, slope, scale, ln_knee, width, threshold, skew, middle), _theta(point)

    def _stresses(self, ln_stress: Array, threshold: Array) -> tuple[Array, Array]:
        """v, and the equivalent stress above the threshold, as a share of that at the centre."""
        excess = np.maximum(np.exp(ln_stress - self._centre) - threshold, _NO_EXCESS)
        return (1 - threshold) * (np.log(excess) - np.log1p(-threshold)), excess

    def _rows(self, tests: Tests, lives: Array, point: Array) -> Array:
        """The derivatives of each test's deviate in φ, for each shape. Their product with φ is the deviate."""
        shift, threshold = _theta(point) @ tests.terms.T, self._threshold
        stress, excess = self._stresses(tests.ln_stress + shift, threshold)
        median = _median(point, stress)
        even, rate = evened(median, self.shape.skew[:, None])
        rows = np.empty((*lives.shape, point.shape[1]))
        rows[:, :, PRECISION], rows[:, :, LEVEL], rows[:, :, STRESS] = lives - even + rate * median, rate, rate * stress
        if self._effects.size:
            rate *= np.where(excess > _NO_EXCESS, (1 - threshold) * (1 + threshold / excess), 0.0)
            rows[:, :, STRESS] -= rate * shift
            rows[:, :, TERMS:] = rate[:, :, None] * tests.terms
        return rows

    @np.errstate(all="ignore")
    def ln_likelihood(self, point: Array, rows: Positions) -> Array:
        """Of the ln lives, for values of φ and the number of each one's shape."""
        broken, stopped, size = self.problem.broken, self.problem.stopped, max(1, _CHUNK // len(point))

        def deviates(tests: Tests, lives: Array, part: slice) -> Array:
            if self._effects.size:
                ln_stress = tests.ln_stress[part] + _theta(point) @ tests.terms[part].T
                stress = self._stresses(ln_stress, self._threshold[rows])[0]
            else:
                stress = self._stresses(tests.ln_stress[part], self._threshold)[0][rows]
            z = point[:, :1] * (lives[rows, part] - evened(_median(point, stress), self.shape.skew[rows, None])[0])
            spread = tests.unknown_spread
            return np.asarray(z if spread is None else z / np.hypot(1.0, point[:, -1:] * spread[part]))

        value = self._constant[rows] + self.problem.failures * np.log(point[:, PRECISION])
        for part in _pieces(broken, size):
            value -= deviates(broken, self._broken_lives, part) ** 2 @ broken.weight[part] / 2
        for part in _pieces(stopped, size):
            value += special.log_ndtr(-deviates(stopped, self._stopped_lives, part)) @ stopped.weight[part]
        return np.where(np.isnan(value), -np.inf, value)

    def ln_posterior(self, point: Array, rows: Positions) -> Array:
        """The density of φ, but for a constant."""
        prior = sum(misfit**2 for misfit, _ in self.problem.prior_misfits(point)) / 2
        return np.asarray(self.ln_likelihood(point, rows) - prior + self.problem.ln_jacobian(point))

    @np.errstate(all="ignore")
    def derivatives(self, point: Array, *, priors: bool = True) -> tuple[Array, Array, Array]:
        """The log posterior, its gradient and Gauss-Newton curvature, at one φ for each shape."""
        problem, precision = self.problem, point[:, PRECISION]
        rows = self._rows(problem.broken, self._broken_lives, point)
        curvature = (rows.transpose(0, 2, 1) * problem.broken.weight) @ rows
        gradient = -(curvature @ point[:, :, None])[:, :, 0]
        value = self._constant + problem.failures * np.log(precision) + (gradient * point).sum(axis=1) / 2
        gradient[:, PRECISION] += problem.failures / precision
        curvature[:, PRECISION, PRECISION] += problem.failures / precision**2
        *_, count, spread = problem.stopped
        if count.size:
            rows = self._rows(problem.stopped, self._stopped_lives, point)
            z = (rows @ point[:, :, None])[:, :, 0]
            if spread is not None:
                wider = np.hypot(1.0, point[:, -1:] * spread)
                z, rows = z / wider, rows / wider[:, :, None]
                rows[:, :, -1] -= z * point[:, -1:] * (spread / wider) ** 2
            ln_survival = special.log_ndtr(-z)
            hazard = np.exp(-z * z / 2 - _LN_ROOT_2PI - ln_survival)
            value += ln_survival @ count
            gradient -= ((count * hazard)[:, None, :] @ rows)[:, 0]
            curvature += (rows.transpose(0, 2, 1) * (count * hazard * np.maximum(hazard - z, 0))[:, None, :]) @ rows
        for misfit, slopes in problem.prior_misfits(point) if priors else ():
            value -= misfit * misfit / 2
            for i, one in slopes.items():
                gradient[:, i] -= misfit * one
                for j, other in slopes.items():
                    curvature[:, i, j] += one * other
        return value, gradient, curvature

    @np.errstate(all="ignore")
    def peaks(self) -> Peaks:
        """By Newton's method, with Laplace's approximation of each shape's evidence."""
        point, positive = self._start(), [PRECISION, STRESS]
        step, best = np.zeros_like(point), np.full(len(point), -np.inf)
        curvature = np.tile(np.eye(point.shape[1]), (len(point), 1, 1))
        gain: Array = np.full(len(point), np.inf)
        for _ in range(_MAX_STEPS):
            value, gradient, trial = self.derivatives(point + step)
            # Those that overshot stay where they were, and try half the step.
            better: Mask = value >= best - 1e-9
            point[better] += step[better]
            best[better], curvature[better] = value[better], trial[better]
            try:
                newton = np.linalg.solve(curvature, gradient[:, :, None])[:, :, 0]
            except np.linalg.LinAlgError:
                break
            step = np.where(better[:, None], newton, step / 2)
            step /= np.maximum(1.0, (-step[:, positive] / (0.75 * point[:, positive])).max(axis=1, keepdims=True))
            gain = np.where(better, (newton * gradient).sum(axis=1), gain)
            # Shapes that the tests rule out are the slowest to settle, and are not waited for.
            if gain[0] < _CONVERGED and np.all((gain < _CONVERGED) | (best + 10 * gain < best.max() - _HOPELESS)):
                break
        sign, ln_determinant = np.linalg.slogdet(curvature)
        ln_evidence = best + self.problem.ln_jacobian(point) - ln_determinant / 2
        found = (gain < 100 * _CONVERGED) & (sign > 0) & np.isfinite(ln_evidence) & np.isfinite(step).all(axis=1)
        return Peaks(np.where(found[:, None], point + step, point), curvature, np.where(found, ln_evidence, -np.inf))

    def _start(self) -> Array:
        """Least squares of the failures at the guess of θ, with a slope that falls."""
        problem, lives = self.problem, self._broken_lives
        stress = self._stresses(self._guess, self._threshold)[0]
        u, v = lives - problem.mean(lives)[:, None], stress - problem.mean(stress)[:, None]
        slope = np.maximum(-problem.mean(u * v) / (problem.mean(v * v) + 1e-9), 1.0)
        level = -problem.mean(lives + slope[:, None] * stress)
        scale = np.sqrt(problem.mean((u + slope[:, None] * v) ** 2) + 0.04)
        point = np.column_stack([np.ones_like(scale), level, slope, np.outer(slope, self._effects)])
        return np.asarray(point / scale[:, None])


def _median(point: Array, stress: Array) -> Array:
    """Of u, at these v."""
    return np.asarray(-(point[:, LEVEL, None] + point[:, STRESS, None] * stress) / point[:, :1])


def _theta(point: Array) -> Array:
    return np.asarray(point[:, TERMS:] / point[:, STRESS, None])


def _pieces(tests: Tests, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, len(tests.weight), size)]
