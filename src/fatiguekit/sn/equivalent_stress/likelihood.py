"""The posterior density of a curve family, and its peak for each of many knees at once.

For a given knee the model is a censored linear regression of the straightened life u. A test's normal deviate is
z = φ · (u, 1, ln stress, terms), with φ = (1, -A, k, k θ) / σ, and the likelihood is concave in φ. The failures enter
through one matrix of products, so only the run-outs cost time for each value of φ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.lazy import special
from fatiguekit.estimation.draws import Positions
from fatiguekit.sn.equivalent_stress.curve import LN_10, Curves, ln_steepness, straightened
from fatiguekit.sn.equivalent_stress.priors import CurvePriors

# Places in φ. The terms follow.
PRECISION, LEVEL, STRESS, TERMS = 0, 1, 2, 3
_MAX_STEPS = 80
_CONVERGED = 1e-5  # Twice the gain that the last step promises. That step is still taken.
_LN_ROOT_2PI = 0.5 * math.log(2 * math.pi)
_CHUNK = 2**16


@dataclass(frozen=True, eq=False)
class Problem:
    """Tests as arrays, with the priors.

    Attributes
    ----------
    failed
        1 for a failure and 0 for a run-out. Between them, a test counts in part as each.
    terms
        A column for each θ in ln Seq = ln σa + terms @ θ.
    term_priors
        The mean and deviation of θ, by column.
    unknown_spread
        Where a run-out's last term is not known, its deviation about the value in ``terms``, and 0 elsewhere.
    """

    ln_stress: Array
    ln_life: Array
    failed: Array
    terms: Array
    priors: CurvePriors
    term_priors: dict[int, tuple[float, float]]
    unknown_spread: Array | None = None

    @cached_property
    def failures(self) -> float:
        return float(self.failed.sum())

    @cached_property
    def centre(self) -> tuple[float, float]:
        """The mean ln stress and ln life of the failures."""
        return float(self.failed @ self.ln_stress) / self.failures, float(self.failed @ self.ln_life) / self.failures

    @cached_property
    def design(self) -> Array:
        return np.column_stack([np.ones_like(self.ln_stress), self.ln_stress - self.centre[0], self.terms])

    @cached_property
    def stopped(self) -> tuple[Array, Array, Array, Array]:
        """The distinct run-outs: ln life, design, unknown spread, and how many there are of each."""
        spread = np.zeros_like(self.failed) if self.unknown_spread is None else self.unknown_spread
        counts: dict[tuple[float, ...], float] = {}
        for *row, failed in np.column_stack([self.ln_life, self.design, spread, self.failed])[self.failed < 1].tolist():
            counts[tuple(row)] = counts.get(tuple(row), 0.0) + 1 - failed
        rows = np.array(list(counts)).reshape(-1, self.design.shape[1] + 2)
        return rows[:, 0], rows[:, 1:-1], rows[:, -1], np.array(list(counts.values()))

    def prior_misfits(self, point: Array) -> list[tuple[Array, dict[int, Array]]]:
        """For each prior, the standardised distance from its centre, and its derivatives by place in φ."""
        precision, stress = point[:, PRECISION], point[:, STRESS]
        misfits = []
        if self.priors.log10_life_std:
            median, std = self.priors.log10_life_std
            misfits.append((np.log(precision * (median * LN_10)) / std, {PRECISION: 1 / (std * precision)}))
        if self.priors.slope:
            median, std = self.priors.slope
            slopes = {PRECISION: -1 / (std * precision), STRESS: 1 / (std * stress)}
            misfits.append((np.log(stress / (precision * median)) / std, slopes))
        for column, (mean, std) in self.term_priors.items():
            effect = point[:, TERMS + column] / stress
            slopes = {STRESS: -effect / (std * stress), TERMS + column: 1 / (std * stress)}
            misfits.append(((effect - mean) / std, slopes))
        return misfits

    def ln_jacobian(self, point: Array) -> Array:
        """From the scales on which the priors are stated, or flat (ln σ, A, k, k θ), to φ."""
        over_slope = bool(self.priors.slope) + len(self.term_priors)
        ln_precision = np.log(point[:, PRECISION])
        ln_slope = np.log(np.abs(point[:, STRESS])) - ln_precision if over_slope else 0.0
        return np.asarray(-point.shape[1] * ln_precision - over_slope * ln_slope)


class Peaks(NamedTuple):
    """One row for each knee. Where there is no peak, ``ln_evidence`` is minus infinity."""

    point: Array
    curvature: Array
    ln_evidence: Array


class Knees:
    """The problem under each of several knees. u is scaled so that σ and k are those at the failures' centre."""

    def __init__(self, problem: Problem, ln_knee: Array, width: Array) -> None:
        self.problem, self.ln_knee, self.width = problem, ln_knee, width
        self._origin = straightened(problem.centre[1], ln_knee, width)
        ln_unit = ln_steepness(problem.centre[1], ln_knee, width)
        self._unit = np.exp(ln_unit)
        self._rows = self._with_lives(problem.ln_life, problem.design)
        self._products = (self._rows.transpose(0, 2, 1) * problem.failed) @ self._rows
        self._stopped = self._with_lives(*problem.stopped[:2])
        steepness = ln_steepness(problem.ln_life, ln_knee[:, None], width[:, None]) @ problem.failed
        self._constant = steepness - problem.failures * (ln_unit + _LN_ROOT_2PI)

    def _with_lives(self, ln_life: Array, design: Array) -> Array:
        rows = np.empty((len(self.width), len(design), design.shape[1] + 1))
        line = straightened(ln_life, self.ln_knee[:, None], self.width[:, None])
        rows[:, :, 0], rows[:, :, 1:] = (line - self._origin[:, None]) / self._unit[:, None], design
        return rows

    def curves(self, point: Array, knee: Positions) -> tuple[Curves, Array]:
        """The curves on equivalent stress and their θ, for values of φ and the number of each one's knee."""
        scale = self._unit[knee] / point[:, PRECISION]
        slope = scale * point[:, STRESS]
        intercept = self._origin[knee] - scale * point[:, LEVEL] + slope * self.problem.centre[0]
        effects = point[:, TERMS:] / point[:, STRESS, None]
        return Curves(intercept, slope, scale, self.ln_knee[knee], self.width[knee]), effects

    def ln_likelihood(self, point: Array, knee: Positions) -> Array:
        """Of the ln lives, for values of φ and the number of each one's knee."""
        _, design, spread, count = self.problem.stopped
        squares = np.einsum("ai,ai->a", np.einsum("aij,aj->ai", self._products[knee], point), point)
        value = self._constant[knee] + self.problem.failures * np.log(point[:, PRECISION]) - squares / 2
        size = max(1, _CHUNK // len(point))
        for start in range(0, len(count), size):
            part = slice(start, start + size)
            z = point[:, :1] * self._stopped[knee, part, 0] + point[:, 1:] @ design[part].T
            if spread.any():
                z /= np.hypot(1.0, point[:, -1:] * spread[part])
            value += special.log_ndtr(-z) @ count[part]
        return np.asarray(value)

    def ln_posterior(self, point: Array, knee: Positions) -> Array:
        """The density of φ, but for a constant."""
        prior = sum(misfit**2 for misfit, _ in self.problem.prior_misfits(point)) / 2
        return np.asarray(self.ln_likelihood(point, knee) - prior + self.problem.ln_jacobian(point))

    def derivatives(self, point: Array, *, priors: bool = True) -> tuple[Array, Array, Array]:
        """The log posterior, its gradient and Gauss-Newton curvature, at one φ for each knee."""
        problem, precision = self.problem, point[:, PRECISION]
        gradient, curvature = -(self._products @ point[:, :, None])[:, :, 0], self._products.copy()
        value = self._constant + problem.failures * np.log(precision) + (gradient * point).sum(axis=1) / 2
        gradient[:, PRECISION] += problem.failures / precision
        curvature[:, PRECISION, PRECISION] += problem.failures / precision**2
        *_, spread, count = problem.stopped
        if count.size:
            rows = self._stopped
            z = (rows @ point[:, :, None])[:, :, 0]
            if problem.unknown_spread is not None:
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
        """By Newton's method, with Laplace's approximation of each knee's evidence."""
        problem = self.problem
        positive = [PRECISION, STRESS] if problem.priors.slope or problem.term_priors else [PRECISION]
        point = self._start()
        step, best = np.zeros_like(point), np.full(len(point), -np.inf)
        curvature = np.tile(np.eye(point.shape[1]), (len(point), 1, 1))
        found: Mask = np.zeros(len(point), dtype=bool)
        for _ in range(_MAX_STEPS):
            value, gradient, trial = self.derivatives(point + step)
            # Those that overshot stay where they were, and try half the step.
            better = value >= best - 1e-9
            point[better] += step[better]
            best[better], curvature[better] = value[better], trial[better]
            try:
                newton = np.linalg.solve(curvature, gradient[:, :, None])[:, :, 0]
            except np.linalg.LinAlgError:
                break
            step = np.where(better[:, None], newton, step / 2)
            step /= np.maximum(1.0, (-step[:, positive] / (0.75 * point[:, positive])).max(axis=1, keepdims=True))
            found |= better & ((newton * gradient).sum(axis=1) < _CONVERGED)
            if found.all():
                break
        sign, ln_determinant = np.linalg.slogdet(curvature)
        ln_evidence = best + problem.ln_jacobian(point) - ln_determinant / 2
        found &= (sign > 0) & np.isfinite(ln_evidence) & np.isfinite(step).all(axis=1)
        return Peaks(np.where(found[:, None], point + step, point), curvature, np.where(found, ln_evidence, -np.inf))

    def _start(self) -> Array:
        """Least squares with the run-outs as failures, and a slope that falls."""
        design, lives = self.problem.design, self._rows[:, :, 0]
        coefficients = -np.linalg.solve(design.T @ design, design.T @ lives.T).T
        coefficients[:, STRESS - 1] = np.maximum(coefficients[:, STRESS - 1], 1.0)
        scale = np.sqrt(((lives + coefficients @ design.T) ** 2).sum(axis=1) / self.problem.failures + 0.01)
        return np.asarray(np.column_stack([np.ones_like(scale), coefficients]) / scale[:, None])
