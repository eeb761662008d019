"""The likelihood of coupons under a defect model, for many sets of parameters at once.

Each coupon fails from its worst defect. Where defects lie at several depths, each is ranked by its severity: the size
at one site that is as weak. The ranking is that of the model given, so a fit builds this anew as its model improves.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.lazy import special
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.roots import falling_root
from fatiguekit.probabilistic.lives import plausible
from fatiguekit.probabilistic.lives.defect_life import SIZE_PER_DEPTH, depths_of
from fatiguekit.probabilistic.lives.defect_model import DefectModel
from fatiguekit.probabilistic.lives.growth_table import bounded_log
from fatiguekit.probabilistic.lives.uncertainty import Uncertainty
from fatiguekit.probabilistic.sizes.gumbel import Gumbel

_GRID, _CLASSES, _DEPTHS = 512, 40, 7
_VALUES_AT_ONCE = 200_000
_MOST_LN_COUNT = 60.0


class _Tests(NamedTuple):
    """A row of severities for each test, and what sums the counts above a grid of sizes to those of worse defects."""

    stress: Array
    cycles: Array
    runout: Mask
    severity: Array
    rivals: Array


class Coupons:
    """A coupon without a measured defect may hold any. One whose defect's depth is unknown may hold it at any."""

    def __init__(self, model: DefectModel, tests: Campaign) -> None:
        self.model, self._site = model, 0.0 if model._gauge else model._own_depth
        self._grid = model._size_grid(_GRID)
        self._sizes = np.empty(0)
        self._measured = self._measured_tests(tests[tests.has_defect]) if tests.has_defect.any() else None
        self._unmeasured = self._unmeasured_tests(tests[~tests.has_defect]) if not tests.has_defect.all() else None
        sizes = [part.severity.size for part in (self._measured, self._unmeasured) if part]
        self.width = sum(sizes) * (7 if model.log10_strength_std else 1)

    def log_likelihood(self, others: Uncertainty) -> Array:
        """Up to a constant, for each row of steps from the model's own parameters."""
        pieces = np.array_split(
            others.draws, min(1 + len(others.draws) * self.width // _VALUES_AT_ONCE, len(others.draws))
        )
        return np.concatenate([self._of_rows(Uncertainty(others.names, piece)) for piece in pieces])

    def _of_rows(self, others: Uncertainty) -> Array:
        total, gumbel = np.zeros(len(others.draws)), self.model.gumbel
        is_fitted = "scale" in others.names and isinstance(gumbel, Gumbel)
        loc, scale = plausible.plausible_gumbels(gumbel, others, 1) if is_fitted else (0.0, 1.0)  # type: ignore[arg-type]

        def counts(sizes: Array) -> Array:
            return (
                np.exp(np.minimum((loc - sizes) / scale, _MOST_LN_COUNT))
                if is_fitted
                else gumbel._count_above(sizes)[None]
            )

        on_grid = counts(self._grid) if self.model._gauge else None

        def worse(tests: _Tests) -> Array:
            summed = counts(tests.severity.ravel()) if on_grid is None else on_grid @ tests.rivals
            return summed.reshape(-1, *tests.severity.shape)

        if tests := self._measured:
            # Nothing worse was there, whichever depth this one had.
            chances = np.log(self._depth_shares) - worse(tests) if is_fitted or on_grid is not None else np.zeros(1)
            terms = chances + np.log(self._life_terms(tests, tests.severity, others, classes=False) + 1e-300)
            total += np.logaddexp.reduce(terms, axis=-1).sum(axis=-1)
            if is_fitted:
                total += (np.minimum((loc - self._sizes) / scale, _MOST_LN_COUNT) - np.log(scale)).sum(axis=-1)
        if tests := self._unmeasured:
            above = worse(tests)
            lives = self._life_terms(tests, plausible.class_sizes(tests.severity), others, classes=True)
            terms = (plausible.class_shares(above) * lives).sum(axis=-1) + tests.runout * np.exp(-above[..., 0])
            total += np.log(terms + 1e-300) @ self._repeats
        return total

    def _life_terms(self, tests: _Tests, sizes: Array, others: Uncertainty, *, classes: bool) -> Array:
        """The density of ln life, or for a run-out the survival, at each size."""
        mixture = plausible.life_mixture(self.model, others, tests.stress[:, None], sizes, self._site, classes=classes)
        means, deviations, weights = mixture
        z = (np.log(tests.cycles)[:, None, None] - means) / deviations
        terms = np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * deviations)
        terms[:, tests.runout] = special.ndtr(-z[:, tests.runout])
        never = np.maximum(1 - np.sum(weights, axis=-1), 0)
        return np.asarray((terms * weights).sum(axis=-1) + tests.runout[:, None] * never)

    def _measured_tests(self, tests: Campaign) -> _Tests:
        model, sizes = self.model, tests.defects.sqrt_area_um[:, None]
        depths, self._depth_shares = self._depths(tests)
        severity, rivals = sizes, np.empty(0)
        if model._gauge or np.any(depths != self._site):
            cycles = plausible.ranking_life(model, tests.cycles[:, None], self._site)

            def excess(ln_stress: Array) -> Array:
                return bounded_log(model._quick_critical_size(np.exp(ln_stress), cycles, depths) / sizes)

            low, high = np.zeros(depths.shape), np.full(depths.shape, np.log(5000))
            strength = np.exp(falling_root(excess, low, high, tolerance=1e-5))
            severity = np.where(
                depths == self._site, sizes, model._quick_critical_size(strength, cycles, np.array(self._site))
            )
            if gauge := model._gauge:
                rivals = self._bins(model._quick_critical_size(strength[..., None], cycles[..., None], gauge.depth_um))
        self._sizes = (sizes if model._gauge else severity)[:, 0]
        return _Tests(tests.stress_amplitude, tests.cycles, tests.runout, severity, rivals)

    def _depths(self, tests: Campaign) -> tuple[Array, Array]:
        """For each measured defect, the depths that it may have, and the share of the gauge at each."""
        diameter = getattr(self.model, "gauge_diameter_mm", None)
        if not self.model._takes_depth:
            return np.full((len(tests), 1), self._site), np.ones((len(tests), 1))
        if diameter is None:
            return depths_of(tests.defects, self._site)[:, None], np.ones((len(tests), 1))
        given, radius = depths_of(tests.defects, np.nan)[:, None], 500 * diameter
        skin = np.minimum(tests.defects.sqrt_area_um / SIZE_PER_DEPTH, radius / 2)
        # Life changes fastest just under the skin.
        below = skin[:, None] * (radius / skin[:, None]) ** np.linspace(0, 1, _DEPTHS + 1) ** 1.5
        edges = np.column_stack([np.zeros(len(skin)), below])
        depths, shares = np.sqrt(edges[:, 1:] * edges[:, :-1]), -np.diff((1 - edges / radius) ** 2)
        is_first, is_known = np.arange(_DEPTHS + 1) == 0, np.isfinite(given)
        shares = np.where(is_known, is_first, np.where((given == np.inf) & is_first, 0.0, shares))
        return np.where(is_known, given, depths), shares + 1e-300

    def _unmeasured_tests(self, tests: Campaign) -> _Tests:
        model, scale = self.model, self.model._size_scale_um
        rows = np.column_stack([tests.stress_amplitude, tests.cycles, tests.runout])
        distinct, self._repeats = np.unique(rows, axis=0, return_counts=True)
        stress, cycles, runout = distinct.T
        low, high = model.gumbel._size_at_count(np.array([1e3, 1e-7]))
        edges = plausible.class_edges(0.0 if model._gauge else low, min(high, 1e5), scale, _CLASSES)
        severity, rivals = np.tile(edges, (len(stress), 1)), np.empty(0)
        if gauge := model._gauge:
            ranked = [plausible.equally_weak(model, gauge, life, edges, self._site) for life in cycles]
            severity, rivals = (
                np.array([own for own, _ in ranked]),
                self._bins(np.array([sizes for _, sizes in ranked])),
            )
        return _Tests(stress, cycles, runout > 0, severity, rivals)

    def _bins(self, sizes: Array) -> Array:
        assert self.model._gauge is not None
        return plausible.size_bins(self._grid, sizes.reshape(-1, sizes.shape[-1]), self.model._gauge.weight).T
