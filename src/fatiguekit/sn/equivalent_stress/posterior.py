"""Averaging over a curve family's parameters: a grid of knees, and importance sampling within each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import special
from fatiguekit.estimation.draws import Positions, in_proportion, normalised, wide_deviates
from fatiguekit.sn.equivalent_stress.curve import LN_10, Curves
from fatiguekit.sn.equivalent_stress.likelihood import PRECISION, STRESS, Knees, Peaks, Problem

# Before the tests, a straight line is as likely as all bends together.
_STRAIGHT = 0.5
_SHARPEST, _WIDEST = 0.5, 5.0
_GRID = (8, 3)
_CROWDED, _REFINEMENTS = 0.25, 3
# The best curve bends only where the tests leave the straight line less probability than this.
STRAIGHT_REJECTED = 0.1
_NO_SCATTER = 1e-3
_FEWEST_EFFECTIVE = 0.03


class Draws(NamedTuple):
    """Curves on equivalent stress, with their θ in rows, and weights that add up to 1."""

    curves: Curves
    effects: Array
    weight: Array


@dataclass(frozen=True, eq=False)
class Posterior:
    """The peak and the probability of each knee. The first is the straight line."""

    knees: Knees
    peaks: Peaks
    share: Array
    ln_prior: Array
    size: int

    @cached_property
    def best_knee(self) -> int:
        if self.share[0] >= STRAIGHT_REJECTED:
            return 0
        return 1 + int(np.argmax(self.peaks.ln_evidence[1:]))

    @cached_property
    def best(self) -> Draws:
        """The most probable curve, as a single draw."""
        knee = np.array([self.best_knee])
        return Draws(*self.knees.curves(self.peaks.point[knee], knee), np.ones(1))

    @property
    def each_knee(self) -> Draws:
        """The most probable curve of each knee that matters."""
        knee = np.flatnonzero(self.share > 1e-6)
        return Draws(*self.knees.curves(self.peaks.point[knee], knee), self.share[knee])

    @property
    def log_likelihood(self) -> float:
        knee = np.array([self.best_knee])
        return float(self.knees.ln_likelihood(self.peaks.point[knee], knee)[0])

    @cached_property
    def draws(self) -> Draws:
        knee = in_proportion(self.share, self.size)
        point, ln_proposal, valid = self._proposed(knee)
        drawn = np.bincount(knee)[knee]
        knee, point = knee[valid], point[valid]
        ln_weight = self.knees.ln_posterior(point, knee) + self.ln_prior[knee] - (ln_proposal + np.log(drawn))[valid]
        weight = normalised(ln_weight) if knee.size else np.ones(1)
        if 1 / (weight @ weight) < _FEWEST_EFFECTIVE * self.size:
            raise FitError(
                "The tests say too little about this many parameters for their uncertainty to be worked out. "
                "Add failures, or leave out a group or covariate."
            )
        kept = weight > 0
        return Draws(*self.knees.curves(point[kept], knee[kept]), weight[kept])

    def _proposed(self, knee: Positions) -> tuple[Array, Array, Mask]:
        """Values of φ, the ln density of proposing each, and whether it is a falling curve.

        Without run-outs and priors the precision follows χ, whose power 2/3 is near normal (Wilson and Hilferty),
        and the rest is normal for a given precision.
        """
        used, knee = np.unique(knee, return_inverse=True)
        peak, root = self.peaks.point[used], np.linalg.cholesky(np.linalg.inv(self.peaks.curvature[used]))
        deviates, ln_density = wide_deviates(self.size, peak.shape[1])
        failures = (peak[:, PRECISION] / root[:, 0, 0]) ** 2 / 2
        freedom = np.maximum(failures - (peak.shape[1] - 1), np.minimum(failures, 1.5))
        spread, typical = np.sqrt(2 / (9 * freedom)), peak[:, PRECISION] * np.sqrt(freedom / failures)
        power = (1 - spread**2)[knee] + spread[knee] * deviates[:, 0]
        positive, power = power > 0, np.abs(power)
        steps = deviates.copy()
        steps[:, 0] = (typical[knee] * power**1.5 - peak[knee, PRECISION]) / root[knee, 0, 0]
        point = peak[knee] + np.einsum("aij,aj->ai", root[knee], steps)
        ln_volume = np.log(np.diagonal(root, axis1=1, axis2=2)[:, 1:]).sum(axis=1) + np.log(typical * spread)
        valid = positive & (point[:, PRECISION] > 0) & (point[:, STRESS] > 0)
        return point, ln_density - ln_volume[knee] - np.log(power) / 2, valid

    def p_value(self, places: list[int]) -> float:
        """Wald's F test that these coefficients of the best curve are all zero."""
        point, curvature = self.peaks.point[self.best_knee], self.peaks.curvature[self.best_knee]
        square = _wald_square(point, curvature, places)
        return float(special.fdtrc(len(places), self._freedom, square * self._shrinkage / len(places)))

    @cached_property
    def slope_evidence(self) -> float:
        """The probability that life falls as stress rises, by the tests alone, on the best knee."""
        _, gradient, curvature = (
            column[self.best_knee] for column in self.knees.derivatives(self.peaks.point, priors=False)
        )
        curvature = curvature + 1e-9 * np.diag(np.diag(self.peaks.curvature[self.best_knee]))
        point = self.peaks.point[self.best_knee] + np.linalg.solve(curvature, gradient)
        t = math.copysign(math.sqrt(_wald_square(point, curvature, [STRESS]) * self._shrinkage), point[STRESS])
        return float(special.stdtr(self._freedom, t))

    @property
    def _freedom(self) -> float:
        return max(self.knees.problem.failures - self.knees.problem.design.shape[1], 1.0)

    @property
    def _shrinkage(self) -> float:
        return self._freedom / self.knees.problem.failures


def _wald_square(point: Array, curvature: Array, places: list[int]) -> float:
    """On the scale of ln life, where it is least squares' F. In φ, a large effect would widen its own error."""
    change = np.eye(len(point))[places]
    change[:, PRECISION] = -point[places] / point[PRECISION]
    return float(point[places] @ np.linalg.solve(change @ np.linalg.solve(curvature, change.T), point[places]))


def posterior(problem: Problem, *, bend: bool, draws: int) -> Posterior:
    """Find the peak for each knee, on a grid that is made finer where the tests crowd the probability."""
    cells = _divided(np.array([[0.5, 0.5, 1.0, 1.0]]), *_GRID) if bend else np.empty((0, 4))
    for _ in range(_REFINEMENTS + 1):
        knees = _knees(problem, cells)
        peaks = knees.peaks()
        if peaks.ln_evidence[0] == -np.inf or peaks.point[0, PRECISION] > 1 / _NO_SCATTER:
            raise FitError(_why_no_peak(peaks))
        ln_prior = np.log(np.append(_STRAIGHT, (1 - _STRAIGHT) * cells[:, 2] * cells[:, 3]))
        share = normalised(peaks.ln_evidence + ln_prior)
        crowded = share[1:] > _CROWDED
        if not crowded.any():
            break
        cells = np.vstack([cells[~crowded], _divided(cells[crowded], 3, 3)])
    return Posterior(knees, peaks, share, ln_prior, draws)


def _why_no_peak(peaks: Peaks) -> str:
    if peaks.point[0, PRECISION] > 1 / _NO_SCATTER:
        return "The lives lie exactly on the fitted line, so there is no scatter to estimate."
    return "The likelihood has no maximum that could be found. Add failures over a wider range of loads."


def _divided(cells: Array, knees: int, widths: int) -> Array:
    """Cells of the unit square, each a row of its centre and its two sides, cut into smaller ones."""
    offsets = np.array([((i + 0.5) / knees - 0.5, (j + 0.5) / widths - 0.5) for i, j in np.ndindex(knees, widths)])
    centres = (cells[:, None, :2] + offsets * cells[:, None, 2:]).reshape(-1, 2)
    return np.column_stack([centres, np.repeat(cells[:, 2:] / (knees, widths), len(offsets), axis=0)])


def _knees(problem: Problem, cells: Array) -> Knees:
    """Knees are log-uniform from a deviation below the failures' mean life to ten times the longest test."""
    middle = problem.centre[1]
    first = middle - math.sqrt(problem.failed @ (problem.ln_life - middle) ** 2 / problem.failures)
    ln_knee = first + cells[:, 0] * (problem.ln_life.max() + LN_10 - first)
    width = _SHARPEST * (_WIDEST / _SHARPEST) ** cells[:, 1]
    return Knees(problem, np.append(np.inf, ln_knee), np.append(1.0, width))
