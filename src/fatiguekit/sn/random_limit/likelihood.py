"""The likelihood of the random fatigue limit model: its maxima, and the extremes of the region around them.

The search runs in coordinates that the data pin down more directly than β0 and β1: ln life and local slope at the
highest amplitude that failed, the life's scatter, the limit as a share of that amplitude, and the limit's scatter.
Basquin's line then lies at a finite edge, where that share is zero.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import optimize
from fatiguekit.estimation.distributions import Standard
from fatiguekit.sn.random_limit.integrals import Integrals, LimitLaw

# A quantity of the model, and its derivatives by the model's five numbers.
Quantity: TypeAlias = Callable[[LimitLaw], tuple[float, Array]]

LIFE, SLOPE, LIFE_SCALE, LIMIT_SHARE, LIMIT_SCALE = range(5)
# The floors of the two scatters, 1 % in life and 0.1 % in stress, stand for zero.
LOWEST = np.array([-50.0, 0.05, 0.01, 1e-3, 1e-3])
HIGHEST = np.array([100.0, 2000.0, 20.0, 0.999, 2.0])
# With more, the best model predicts as the mean of the likely ones does.
MANY_TESTS = 300


class Peak(NamedTuple):
    """Where a search ended."""

    log_likelihood: float
    point: Array
    converged: bool


@dataclass(frozen=True, eq=False)
class LimitLikelihood:
    """The log-likelihood of ln N. ``line_scale`` is the scatter of ln life about Basquin's line."""

    ln_stress: Array
    ln_life: Array
    runout: Mask
    life_law: Standard
    limit_law: Standard
    line_scale: float

    @cached_property
    def _top(self) -> float:
        return float(self.ln_stress[~self.runout].max())

    @cached_property
    def _units(self) -> Array:
        """Rough standard errors, so that a step of one means about as much in every coordinate."""
        scale, failed = self.line_scale, self.ln_stress[~self.runout]
        return np.asarray(np.array([scale, scale / failed.std(), scale, 0.3, 0.1]) / math.sqrt(len(failed)))

    def law(self, point: Array) -> LimitLaw:
        """The model at a point."""
        ln_life, slope, life_scale, share, limit_scale = point.tolist()
        power = slope * (1 - share)
        intercept = ln_life + power * (self._top + math.log1p(-share))
        limit_loc = self._top + math.log(share)
        return LimitLaw(intercept, power, life_scale, limit_loc, limit_scale, self.life_law, self.limit_law)

    def of(self, used: Mask) -> LimitLikelihood:
        """That of some of the tests."""
        return replace(self, ln_stress=self.ln_stress[used], ln_life=self.ln_life[used], runout=self.runout[used])

    def point_of(self, law: LimitLaw) -> Array:
        """The inverse of ``law``, kept within the box of the search."""
        share = min(math.exp(law.limit_loc - self._top), HIGHEST[LIMIT_SHARE])
        ln_life = law.intercept - law.power * (self._top + math.log1p(-share))
        point = np.array([ln_life, law.power / (1 - share), law.life_scale, share, law.limit_scale])
        return np.asarray(np.clip(point, LOWEST, HIGHEST))

    def _jacobian(self, point: Array) -> Array:
        slope, share = point[SLOPE], point[LIMIT_SHARE]
        ln_margin = self._top + math.log1p(-share)
        jacobian = np.diag([1.0, 1 - share, 1.0, 1 / share, 1.0])
        jacobian[0, SLOPE], jacobian[0, LIMIT_SHARE] = (1 - share) * ln_margin, -slope * (ln_margin + 1)
        jacobian[1, LIMIT_SHARE] = -slope
        return jacobian

    def log_likelihood(self, law: LimitLaw) -> tuple[float, Array]:
        """Its value and gradient."""
        failures = Integrals(law, self.ln_stress[~self.runout], self.ln_life[~self.runout])
        value, gradient = failures.log_density.sum(), failures.density_gradient().sum(axis=0)
        if self.runout.any():
            runouts = Integrals(law, self.ln_stress[self.runout], self.ln_life[self.runout])
            survived = runouts.log_tails()[1]
            value += survived.sum()
            gradient += np.exp(np.minimum(runouts.log_density - survived, 100.0)) @ runouts.life_gradient()
        return float(value), gradient

    def _point(self, scaled: Array) -> Array:
        return np.clip(scaled * self._units, LOWEST, HIGHEST)

    def _scaled(self, quantity: Quantity, scaled: Array) -> tuple[float, Array]:
        point = self._point(scaled)
        value, gradient = quantity(self.law(point))
        return value, gradient @ self._jacobian(point) * self._units

    @property
    def _box(self) -> list[tuple[float, float]]:
        return list(zip((LOWEST / self._units).tolist(), (HIGHEST / self._units).tolist(), strict=True))

    def peaks(self) -> list[Peak]:
        """The ends of several searches, the highest first. Either scatter may explain the data, so each has a start."""
        if np.count_nonzero(~self.runout) > 2 * MANY_TESTS:
            # A sample of the tests finds the hills as well, and only the distinct ones are climbed with all.
            ranks = np.argsort(np.lexsort((self.ln_stress, self.runout)))
            few = self.of(ranks % (np.count_nonzero(~self.runout) // MANY_TESTS) == 0)
            first, *others = few.peaks()
            hills = [first, *(peak for peak in others if not np.allclose(peak.point, first.point, rtol=0.02))]
            found = [self.climb(self.point_of(few.law(peak.point))) for peak in hills]
            return sorted(found, key=lambda peak: -peak.log_likelihood)
        failed, peaks = ~self.runout, []
        stress, ln_life = np.exp(self.ln_stress[failed] - self._top), self.ln_life[failed]
        for life_part, limit_scale in [(0.9, 0.01), (0.6, 0.05), (0.2, 0.1)]:
            starts = []
            for share in stress.min() * np.array([0.3, 0.6, 0.8, 0.9, 0.97]):
                design = np.column_stack([np.ones(len(stress)), (1 - share) * np.log((1 - share) / (stress - share))])
                line = np.linalg.lstsq(design, ln_life, rcond=None)[0]
                scatter = life_part * np.std(ln_life - design @ line)
                starts.append(np.clip([*line, scatter, share, limit_scale], LOWEST, HIGHEST))
            peaks.append(self.climb(max(starts, key=lambda start: self.log_likelihood(self.law(start))[0])))
        return sorted(peaks, key=lambda peak: -peak.log_likelihood)

    def climb(self, start: Array) -> Peak:
        """The maximum uphill from a point. Convergence is judged by the gradient, not by the optimiser's word."""

        def cost(scaled: Array) -> tuple[float, Array]:
            value, gradient = self._scaled(self.log_likelihood, scaled)
            return -value, -gradient

        scaled, (low, high) = start / self._units, np.transpose(self._box)
        for _ in range(3):
            end = optimize.minimize(
                cost,
                scaled,
                jac=True,
                method="L-BFGS-B",
                bounds=self._box,
                options={"maxcor": 20, "ftol": 1e-14, "gtol": 1e-5, "maxiter": 300},
            )
            scaled = end.x
            value, gradient = cost(scaled)
            converged = bool(np.abs(np.clip(scaled - gradient, low, high) - scaled).max() < 5e-3)
            if converged:
                break
        return Peak(-value, self._point(scaled), converged)

    def least(self, quantity: Quantity, floor: float, starts: Sequence[Array]) -> Array:
        """The point of least ``quantity`` among those whose log-likelihood reaches ``floor``, as the starts' do."""
        ends = [end for start in starts if (end := self._descend(quantity, floor, start)) is not None]
        if not ends:
            raise FitError(
                "The likelihood is too irregular for this confidence limit to be found. Add tests near the fatigue "
                "limit, or use fit_basquin."
            )
        return min([*ends, *starts], key=lambda point: quantity(self.law(point))[0])

    def _descend(self, quantity: Quantity, floor: float, start: Array) -> Array | None:
        scaled = start / self._units
        last: dict[bytes, tuple[float, Array]] = {}

        def likelihood(scaled: Array) -> tuple[float, Array]:
            if scaled.tobytes() not in last:
                last[scaled.tobytes()] = self._scaled(self.log_likelihood, scaled)
            return last[scaled.tobytes()]

        def cost(scaled: Array) -> tuple[float, Array]:
            value, gradient = self._scaled(quantity, scaled)
            return value / size, gradient / size

        size = float(np.linalg.norm(self._scaled(quantity, scaled)[1]))
        inside: Any = {"type": "ineq", "fun": lambda x: likelihood(x)[0] - floor, "jac": lambda x: likelihood(x)[1]}
        with warnings.catch_warnings():
            # Older SciPy warns when round-off takes it past a bound, and then clips as _point does.
            warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
            end = optimize.minimize(
                cost,
                scaled,
                jac=True,
                method="SLSQP",
                bounds=self._box,
                constraints=inside,
                options={"ftol": 1e-6, "maxiter": 200},
            )
        return self._point(end.x) if end.success and likelihood(end.x)[0] > floor - 1e-3 else None
