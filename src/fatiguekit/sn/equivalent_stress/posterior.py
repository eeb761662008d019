"""Averaging over a curve family's parameters: a grid of shapes, and importance sampling within each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import special
from fatiguekit.estimation.draws import Positions, effective_count, in_proportion, normalised, wide_deviates
from fatiguekit.sn.equivalent_stress.curve import Curves
from fatiguekit.sn.equivalent_stress.grid import KINDS, KNEE, THRESHOLD, Cells, first_cells
from fatiguekit.sn.equivalent_stress.likelihood import Peaks, Shapes
from fatiguekit.sn.equivalent_stress.problem import PRECISION, STRESS, Problem

NO_FALL = (
    "Life does not fall as stress rises in these tests, so they do not determine an S-N curve. Test over a wider "
    "range of stress, or name the group or covariate that hides its effect."
)
_CROWDED, _NEGLIGIBLE, _REFINEMENTS = 0.25, 1e-9, 3
# A plainer kind of curve is given up only where the tests leave it less probability than this.
_REJECTED = 0.1
_FLATTEST = 0.01
_NO_SCATTER = 1e-3
_EFFECTIVE_SHARE, _FEWEST_EFFECTIVE = 0.15, 60


class Draws(NamedTuple):
    """Curves on equivalent stress, with their θ in rows, and weights that add up to 1."""

    curves: Curves
    effects: Array
    weight: Array
    kinds: Positions


@dataclass(frozen=True, eq=False)
class Posterior:
    """The peak and the probability of each shape. The first is the straight line."""

    shapes: Shapes
    peaks: Peaks
    share: Array
    cells: Cells
    size: int

    @cached_property
    def _plainest(self) -> Mask:
        """The plainest shapes that the tests allow: Basquin's line, or those without a threshold, or else all."""
        kinds = self.cells.kinds
        classes = (kinds == 0, kinds & THRESHOLD == 0, kinds >= 0)
        return next(chosen for chosen in classes if self.share[chosen].sum() >= _REJECTED)

    @cached_property
    def best_shape(self) -> int:
        """The most probable of the plainest. Basquin's line wins only as a class of its own."""
        evidence = np.where(self._plainest, self.peaks.ln_evidence, -np.inf)
        return 1 + int(np.argmax(evidence[1:])) if self._plainest[1:].any() else 0

    @cached_property
    def _best_point(self) -> Array:
        """The peak understates the scatter, so it is widened as in least squares, except in maximum likelihood."""
        point, curvature = self.peaks.point[[self.best_shape]], self.peaks.curvature[[self.best_shape]]
        if not self.shapes.problem.priors.log10_life_std:
            return point
        variance = np.asarray(np.linalg.inv(curvature)[:, 0, 0], dtype=np.float64)
        return np.asarray(point * _precision_freedom(point, variance)[1])

    @cached_property
    def best(self) -> Draws:
        """The most probable curve, as a single draw."""
        shape = np.array([self.best_shape])
        return Draws(*self.shapes.curves(self._best_point, shape), np.ones(1), self.cells.kinds[shape])

    @property
    def each_shape(self) -> Draws:
        """The most probable curve of each shape that matters."""
        shape = np.flatnonzero(self.share > 1e-6)
        return Draws(*self.shapes.curves(self.peaks.point[shape], shape), self.share[shape], self.cells.kinds[shape])

    @property
    def log_likelihood(self) -> float:
        return float(self.shapes.ln_likelihood(self._best_point, np.array([self.best_shape]))[0])

    @cached_property
    def draws(self) -> Draws:
        """Where a few draws take most of the weight, they are drawn again: more of them, and further out."""
        draws = self._drawn(self.size, 1.0)
        if _effective(draws) < _EFFECTIVE_SHARE * self.size:
            draws = self._drawn(4 * self.size, 1.4)
        if _effective(draws) < _FEWEST_EFFECTIVE:
            raise FitError(
                "The tests say too little about this many parameters for their uncertainty to be worked out. "
                "Add failures, leave out a group or covariate, or fit with bend=False."
            )
        return draws

    def _drawn(self, size: int, reach: float) -> Draws:
        # The plainest shapes have a bound of their own, which needs enough draws.
        boost = max(1.0, 0.5 / self.share[self._plainest].sum())
        shape = in_proportion(self.share * np.where(self._plainest, boost, 1.0), size)
        point, ln_proposal, valid = self._proposed(shape, reach)
        ln_chance = np.log(self.cells.probability[shape] / np.bincount(shape)[shape]) - ln_proposal
        shape, point = shape[valid], point[valid]
        weight = normalised(self.shapes.ln_posterior(point, shape) + ln_chance[valid])
        kept = weight > 0
        return Draws(*self.shapes.curves(point[kept], shape[kept]), weight[kept], self.cells.kinds[shape[kept]])

    @cached_property
    def plain_weight(self) -> Array:
        """The draws' weights among the plainest shapes alone."""
        weight = self.draws.weight * np.isin(self.draws.kinds, self.cells.kinds[self._plainest])
        return np.asarray(weight / weight.sum())

    def _proposed(self, shape: Positions, reach: float) -> tuple[Array, Array, Mask]:
        """Values of φ, the ln density of proposing each, and whether it is a falling curve.

        Without run-outs and priors the precision follows χ, whose power 2/3 is near normal (Wilson and Hilferty),
        and the rest is normal for a given precision.
        """
        used, shape = np.unique(shape, return_inverse=True)
        peak, root = self.peaks.point[used], np.linalg.cholesky(np.linalg.inv(self.peaks.curvature[used]))
        deviates, ln_density = wide_deviates(len(shape), peak.shape[1])
        freedom, shrinkage = _precision_freedom(peak, root[:, 0, 0] ** 2)
        spread, typical = np.sqrt(2 / (9 * freedom)), peak[:, PRECISION] * shrinkage
        power = (1 - spread**2)[shape] + spread[shape] * deviates[:, 0]
        positive, power = power > 0, np.abs(power)
        steps = reach * deviates
        steps[:, 0] = (typical[shape] * power**1.5 - peak[shape, PRECISION]) / root[shape, 0, 0]
        point = peak[shape] + np.einsum("aij,aj->ai", root[shape], steps)
        ln_volume = np.log(np.diagonal(root, axis1=1, axis2=2)[:, 1:]).sum(axis=1) + np.log(typical * spread)
        valid = positive & (point[:, PRECISION] > 0) & (point[:, STRESS] > 0)
        return point, ln_density - ln_volume[shape] - np.log(power) / 2, valid

    def p_value(self, places: list[int]) -> float:
        """Wald's F test that these coefficients of the best curve are all zero."""
        point, curvature = self.peaks.point[self.best_shape], self.peaks.curvature[self.best_shape]
        square = _wald_square(point, curvature, places)
        return float(special.fdtrc(len(places), self._freedom, square * self._shrinkage / len(places)))

    @cached_property
    def slope_evidence(self) -> float:
        """The probability that life falls as stress rises, by the tests alone, on the best shape."""
        _, gradient, curvature = (
            column[self.best_shape] for column in self.shapes.derivatives(self.peaks.point, priors=False)
        )
        curvature = curvature + 1e-9 * np.diag(np.diag(self.peaks.curvature[self.best_shape]))
        point = self.peaks.point[self.best_shape] + np.linalg.solve(curvature, gradient)
        t = math.copysign(math.sqrt(_wald_square(point, curvature, [STRESS]) * self._shrinkage), point[STRESS])
        return float(special.stdtr(self._freedom, t))

    @property
    def _freedom(self) -> float:
        return max(self.shapes.problem.failures - self.shapes.problem.coefficients, 1.0)

    @property
    def _shrinkage(self) -> float:
        return self._freedom / self.shapes.problem.failures


def _effective(draws: Draws) -> float:
    return effective_count(draws.weight) if draws.weight.size else 0.0


def _precision_freedom(peak: Array, variance: Array) -> tuple[Array, Array]:
    """The degrees of freedom of the scatter, and the factor on its precision that allows for the coefficients."""
    failures = peak[:, PRECISION] ** 2 / (2 * variance)
    freedom = np.maximum(failures - (peak.shape[1] - 1), np.minimum(failures, 1.5))
    return freedom, np.sqrt(freedom / failures)


def _wald_square(point: Array, curvature: Array, places: list[int]) -> float:
    """On the scale of ln life, where it is least squares' F. In φ, a large effect would widen its own error."""
    change = np.eye(len(point))[places]
    change[:, PRECISION] = -point[places] / point[PRECISION]
    return float(point[places] @ np.linalg.solve(change @ np.linalg.solve(curvature, change.T), point[places]))


def posterior(problem: Problem, *, bend: bool, draws: int) -> Posterior:
    """Find the peak for each shape, on a grid that is made finer where the tests crowd the probability."""
    effects, cells = np.zeros(problem.terms.shape[1]), first_cells()
    if bend:
        if effects.size:
            effects = _on_grid(problem, cells, effects, draws).best.effects[0]
        # An unknown size is averaged over in closed form, which needs a line that is straight in ln stress.
        cells = first_cells(*KINDS) if problem.unknown_spread is None else first_cells(KNEE)
    found = _on_grid(problem, cells, effects, draws)
    for _ in range(_REFINEMENTS):
        crowded, kept = found.share > _CROWDED, found.share > _NEGLIGIBLE
        crowded[0], kept[0] = False, True
        if not crowded.any():
            break
        cells = cells.finer(kept & ~crowded, crowded)
        found = _on_grid(problem, cells, effects, draws)
    return found


def _on_grid(problem: Problem, cells: Cells, effects: Array, draws: int) -> Posterior:
    shapes = cells.shapes(problem, effects)
    peaks = shapes.peaks()
    precision, slope = peaks.point[0, PRECISION], peaks.point[0, STRESS] / peaks.point[0, PRECISION]
    if precision > 1 / _NO_SCATTER:
        raise FitError("The lives lie exactly on the fitted line, so there is no scatter to estimate.")
    if slope < _FLATTEST:
        raise FitError(NO_FALL)
    if peaks.ln_evidence[0] == -np.inf:
        raise FitError("The likelihood has no maximum that could be found. Add failures over a wider range of loads.")
    return Posterior(shapes, peaks, normalised(peaks.ln_evidence + np.log(cells.probability)), cells, draws)
