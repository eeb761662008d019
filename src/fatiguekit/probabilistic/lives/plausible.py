"""Failure probabilities under many plausible sets of parameters at once, for bounds and predictions.

A body of many stresses and depths is ranked by severity: the size of the one defect, at a typical stress of its hot
zone, that is as weak as the body's worst. The population gives the distribution of that size, and the growth
constants and scatters its life. The ranking itself uses the fitted constants, since it barely depends on them.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Seed
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import special
from fatiguekit.probabilistic.lives.defect_model import Cloud, DefectModel
from fatiguekit.probabilistic.lives.growth_table import NEVER, bounded_log
from fatiguekit.probabilistic.lives.uncertainty import CERTAIN, Uncertainty
from fatiguekit.probabilistic.sizes.gumbel import Gumbel

_POPULATION_DRAWS = 2000
_GRID, _CLASSES = 768, 64
_AMPLITUDES = np.geomspace(1, 5000, 140)
# Gauss-Hermite nodes for the strength's z, and the share of its spread that stays in them.
_Z, _Z_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)
_IN_NODES = 0.85


def upper_quantile(confidence: float, draws: int) -> Callable[[Array], float]:
    """What turns the draws' probabilities into their upper confidence bound."""
    level = checks.probability.number("confidence", confidence)
    if min(level, 1 - level) * draws < 1.999:
        raise InputError(f"The fit's {draws} sets of parameters give a confidence of at most {1 - 2 / draws:g}.")
    return lambda shares: float(np.quantile(shares, level))


def life_mixture(
    model: DefectModel, others: Uncertainty, stress: Array, size: Array, depth: float, *, classes: bool = False
) -> tuple[Array, Array, Array]:
    """ln life from known sizes as a mixture of normals: means, deviations, and weights that lack those who never fail.

    The first axis is that of the other parameters, and the last that of the mixture. With ``classes``, the sizes'
    own last axis stands for classes of a continuous size, and the deviations grow enough to bridge them.
    """
    axes = np.broadcast(stress, size).ndim + 1
    stress, size = stress[..., None], size[..., None]
    in_strength = model._ln_stds[0] * np.exp(others._step("strength_std", axes))
    in_life = model._ln_stds[1] * np.exp(others._step("life_std", axes))
    weights = np.ones(1)
    if model._ln_stds[0]:
        z, weights = _Z, _Z_WEIGHTS / _Z_WEIGHTS.sum()
        if (ln_limit := model._ln_limits(size, depth, others, axes)) is not None:
            # The nodes cover only those who can fail, which keeps the result smooth at the fatigue limit.
            can_fail = np.maximum(special.ndtr((bounded_log(stress) - ln_limit) / in_strength), 1e-250)
            z, weights = -special.ndtri(can_fail * special.ndtr(-_Z)), can_fail * weights
        means = model._ln_lives(stress * np.exp(in_strength * z), size, depth, others, axes)
        # Part of the spread moves from the nodes into each one's deviation, so that seven of them blend.
        slope = np.clip((means[..., 3:4] - means[..., 4:5]) / _Z[4], 0, 3)
        means, variance = means + (1 - _IN_NODES) * slope * _Z, in_life**2 + (1 - _IN_NODES**2) * slope**2
    else:
        means, variance = model._ln_lives(stress, size, depth, others, axes), np.square(in_life)
    if classes:
        middle = means.shape[-1] // 2
        steps = np.abs(np.diff(means[..., middle : middle + 1], axis=-2))
        steps = np.concatenate([steps[..., :1, :], steps, steps[..., -1:, :]], axis=-2)
        bridge = np.square(np.minimum(0.6 * np.minimum(steps[..., 1:, :], steps[..., :-1, :]), 1))
        variance = np.sqrt(np.sqrt(np.square(variance * variance) + np.square(bridge * bridge)))
    return means.reshape(-1, *means.shape[-axes:]), np.sqrt(variance + 1e-12), weights


def failed_by(mixture: tuple[Array, Array, Array], cycles: Floats) -> Array:
    """The share of a ``life_mixture`` that has failed."""
    means, deviations, weights = mixture
    ln_cycles = np.minimum(bounded_log(np.asarray(cycles)), NEVER - 50)[..., None]
    return np.asarray((special.ndtr((ln_cycles - means) / deviations) * weights).sum(axis=-1))


def plausible_gumbels(gumbel: Gumbel, others: Uncertainty, axes: int) -> tuple[Floats, Floats]:
    """Their locations and scales, in µm of √area."""
    sizes = gumbel.to_measure("sqrt_area")
    widening = np.exp(others._step("scale", axes))
    shift = others._step("loc", axes) + (widening - 1) * sizes._log_extent_ratio
    return sizes.loc_um + sizes.scale_um * shift, sizes.scale_um * widening


def class_shares(counts: Array) -> Array:
    """That the worst defect lies between each edge and the next, or beyond the last, from the counts above them."""
    return np.asarray(-np.diff(-np.expm1(-counts), append=0.0))


def class_edges(low: float, high: float, scale: float, count: int) -> Array:
    """Of classes of size that widen upwards. The first reaches down to zero, and the last has no upper end."""
    edges = low + scale * np.expm1(np.linspace(0, np.log1p(max(high - low, 0) / scale), count))
    return np.append(0.0, edges[1:])


def class_sizes(edges: Array) -> Array:
    """The size that stands for each class."""
    middles = (edges[..., 2:] + edges[..., 1:-1]) / 2
    first = np.maximum(2 * edges[..., 1:2] - middles[..., :1], edges[..., 1:2] / 2)
    return np.asarray(np.maximum(np.concatenate([first, middles, edges[..., -1:]], axis=-1), 1e-3))


def size_bins(grid: Array, sizes: Array, weight: Array) -> Array:
    """For each row of sizes, their weights shared out to the nearest sizes of a grid. Those beyond it count as none."""
    position = np.interp(sizes, grid, np.arange(len(grid)))
    below = np.minimum(position.astype(np.intp), len(grid) - 2)
    weight, beyond = weight * (sizes <= grid[-1]), position - below
    cell, total = (below + len(grid) * np.arange(len(sizes))[:, None]).ravel(), len(grid) * len(sizes)
    bins = [np.bincount(cell + side, (weight * part).ravel(), total) for side, part in enumerate([1 - beyond, beyond])]
    return np.asarray(bins[0] + bins[1], dtype=np.float64).reshape(-1, len(grid))


def ranking_life(model: DefectModel, cycles: Floats, site: float) -> Array:
    """The nearest life whose strengths lie well among the amplitudes searched. It ranks defects as ``cycles`` does."""
    size = np.maximum(model.gumbel._size_at_count(np.ones(1)), model._size_scale_um)
    shortest, longest = np.exp(model._ln_lives(_AMPLITUDES[[-12, 11]], size, site, CERTAIN, 1))
    return np.asarray(np.clip(cycles, shortest, longest) if longest > max(shortest, 1) else cycles)


def equally_weak(model: DefectModel, cloud: Cloud, cycles: float, sizes: Array, site: float) -> tuple[Array, Array]:
    """Sizes close to the given ones at ``site``, and for each of them the size that is as weak at each point."""
    life = ranking_life(model, cycles, site)
    critical = bounded_log(model._quick_critical_size(_AMPLITUDES, life, np.array(site)))
    stress = np.exp(np.interp(-bounded_log(sizes), -critical, np.log(_AMPLITUDES)))
    own = model._quick_critical_size(stress, life, np.array(site))
    # Defects that the lowest amplitude breaks are not told apart, so they all count as the largest.
    own = np.where(bounded_log(sizes) > critical[0], sizes, own)
    relative = cloud.stress / typical_stress(cloud)
    return own, model._quick_critical_size(stress[..., None] * relative, life, cloud.depth_um)


def typical_stress(cloud: Cloud) -> float:
    """Of the hot zone."""
    peak = cloud.stress.max()
    return float(np.average(cloud.stress, weights=cloud.weight * (cloud.stress / peak) ** 8))


class Plausible:
    """A model under each of its plausible sets of parameters, or under every ``stride``-th."""

    def __init__(self, model: DefectModel, rng: Seed = None, *, stride: int = 1) -> None:
        given = model.uncertainty or CERTAIN
        given._check()
        self.model, self.others = model, Uncertainty(given.names, given.draws[::stride])
        self._grid = model._size_grid(_GRID)
        is_own = given.scale_um is None or np.isclose(given.scale_um, model._size_scale_um, rtol=1e-9)
        if "scale" in given.names and is_own and isinstance(model.gumbel, Gumbel):
            loc, scale = plausible_gumbels(model.gumbel, self.others, 1)
            counts = np.exp(np.minimum((loc - self._grid) / scale, 600))
        else:
            own = model.gumbel._plausible_counts(len(self.others.draws) if given.names else _POPULATION_DRAWS, rng)
            counts = own(self._grid) if own else model.gumbel._count_above(self._grid)[None]
        self._counts = model._inspected(self._grid, np.minimum(counts, 1e30)).T.copy()
        self.has_exact_population = len(counts) == 1
        self.draws = max(len(counts), len(self.others.draws))
        self._last: tuple[Cloud, float, tuple[Array, Array]] | None = None

    def require(self) -> None:
        """Refuse a model of which nothing is known to be fitted."""
        if self.draws == 1:
            raise InputError(
                f"A confidence bound needs to know what the {type(self.model.gumbel).__name__} was fitted to. Use the "
                "model of a fit, or give a Gumbel or Pareto its sample_size."
            )

    def of_specimens(self, summary: Callable[[Array], float], stress: Array, cycles: Array) -> Array:
        """A summary of the probabilities for the model's own volume, at each amplitude and life."""
        pairs = np.broadcast(stress, cycles)
        return np.reshape([summary(self.of_body(self._specimen, s, n)) for s, n in pairs], pairs.shape)

    def of_body(self, cloud: Cloud, factor: float, cycles: float) -> Array:
        """The probability under each set of parameters. Weights are shares of the population's volume or area."""
        if not (factor and cloud.weight.size):
            return np.zeros(self.draws)
        model = self.model
        if not (any(model._ln_stds) or self.others.names):
            critical = model._quick_critical_size(cloud.stress * factor, np.array(cycles), cloud.depth_um)
            return np.asarray(-np.expm1(-self._summed(critical[None], cloud.weight)[0]))
        stress = typical_stress(cloud) * factor
        site = model._own_depth if cloud.depth_um is None else 0.0
        sizes, shares = self._classes(cloud, stress, cycles, site)
        chances = failed_by(life_mixture(model, self.others, np.array(stress), sizes, site, classes=True), cycles)
        return np.asarray(np.clip((shares * chances).sum(axis=-1), 0, 1))

    @cached_property
    def _specimen(self) -> Cloud:
        return self.model._gauge or Cloud(np.ones(1), None, np.ones(1))

    def _classes(self, cloud: Cloud, stress: float, cycles: float, site: float) -> tuple[Array, Array]:
        """The classes of severity, and for each set of parameters the share of bodies in each."""
        model, scale, alone = self.model, self.model._size_scale_um, cloud is self._specimen and not self.model._gauge
        if self.others.names and self._last and self._last[0] is cloud and (alone or self._last[1] == cycles):
            return self._last[2]
        low, high = model.gumbel._size_at_count(np.array([1e3, 1e-16 * min(self._counts[0].mean(), 1)]))
        low, high = low if alone else 0.0, min(high, 1e5)
        if not self.others.names:
            # Only the sizes that the known scatter can make critical need telling apart.
            moves = np.exp(np.multiply.outer(model._ln_stds, [6, -6]))
            extremes = model._quick_critical_size(stress * moves[0], cycles * moves[1], np.array(site))
            low, high = np.clip(extremes, low, high)
        edges = class_edges(low, high, scale, _CLASSES)
        edges, rivals = (edges, edges[:, None]) if alone else equally_weak(model, cloud, cycles, edges, site)
        self._last = cloud, cycles, (class_sizes(edges), class_shares(self._summed(rivals, cloud.weight).T))
        return self._last[2]

    def _summed(self, sizes: Array, weight: Array) -> Array:
        """Σ weight × the count above each size of a row; a column for each set of parameters."""
        bins = size_bins(self._grid, sizes, weight)
        used = np.flatnonzero(bins.any(axis=0))
        return np.asarray(bins[:, used] @ self._counts[used])
