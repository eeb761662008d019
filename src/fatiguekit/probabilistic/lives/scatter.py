"""Averaging over the scatter that defect size does not explain.

One normal z for the whole specimen or part multiplies its stress by exp(σS z1), and another its cycles by exp(σN z2).
Both σ are of natural logarithms here, and a greater z is worse.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.roots import falling_root
from fatiguekit.estimation.quantiles import where_share_is

# Of an amplitude and a life.
Probability = Callable[[Array, Array], Array]

LOWEST_Z, HIGHEST_Z = -7.0, 10.0
_LOG_STRESS_SEARCH = (np.log(1e-6), np.log(1e7))
LOG_CYCLES_SEARCH = (np.log(1e-6), np.log(1e60))

_GRADING = np.array([-1 / 2, -1 / 8, -1 / 32, -1 / 128, 0, 1 / 128, 1 / 32, 1 / 8, 1 / 2])
_OUTER_Z = np.arange(-6.0, 7.7, 0.4)


def normal_rule(*anchors: Array) -> tuple[Array, Array]:
    """Nodes and weights for a standard normal, on a new last axis. They crowd around each anchor, for a step there."""
    whole = np.arange(LOWEST_Z, HIGHEST_Z + 1)
    edges = [np.broadcast_to(whole, (*anchors[0].shape, len(whole))), *(a[..., None] + _GRADING for a in anchors)]
    sorted_edges = np.sort(np.clip(np.concatenate(edges, axis=-1), LOWEST_Z, HIGHEST_Z))
    width, (nodes, weights) = np.diff(sorted_edges)[..., None], _legendre()
    z = sorted_edges[..., :-1, None] + width * nodes
    shape = (*anchors[0].shape, z.shape[-2] * z.shape[-1])
    return z.reshape(shape), (width * weights * _density(z)).reshape(shape)


def z_where(falling: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
    """Where a function of z crosses zero."""
    return falling_root(falling, np.full(shape, LOWEST_Z), np.full(shape, HIGHEST_Z), tolerance=1e-6)


def mean_failure(count: Callable[[Array, Array], Array], queries: int, *, strength: bool, life: bool) -> Array:
    """E[1 - exp(-count(z1, z2))] for each query. The z have a row for each query, and two more axes."""
    outer = (_OUTER_Z if strength and life else np.zeros(1))[None, :, None]

    def along(inner: Array) -> Array:
        return count(outer, inner) if life else count(inner, outer)

    # Where the defects are nearly of one size, failure is nearly a step in z.
    with np.errstate(divide="ignore"):
        middle = z_where(lambda z: -np.log(along(z)), (queries, outer.size, 1))
    z, weights = normal_rule(middle[..., 0])
    shares = (-np.expm1(-along(z)) * weights).sum(axis=-1) / weights.sum(axis=-1)
    return np.asarray(np.minimum(shares @ _density(outer.ravel()) / _density(outer).sum(), 1))


def life_at(probability: Probability, stress: Array, share: Array, near: Array | None = None) -> Array:
    """Inverts a failure probability. ``near`` is a guess, for one that is costly."""
    return _inverted(probability, stress, share, LOG_CYCLES_SEARCH, near, 1.5)


def strength_at(probability: Probability, cycles: Array, share: Array, near: Array | None = None) -> Array:
    """The same for the strength."""
    return _inverted(lambda lives, stress: probability(stress, lives), cycles, share, _LOG_STRESS_SEARCH, near, 0.3)


def _inverted(
    probability: Probability, given: Array, share: Array, limits: tuple[float, float], near: Array | None, reach: float
) -> Array:
    found = np.zeros(share.shape)
    if near is not None:
        centre = np.log(np.clip(near, *np.exp(limits)))
        found = where_share_is(partial(probability, given), share, (centre - reach, centre + reach / 3))
    if (lost := (found == 0) | (found == np.inf)).any():
        found[lost] = where_share_is(partial(probability, given[lost]), share[lost], limits)
    return found


def straightened(count: Array, most: float) -> Array:
    """Counts, of which none exceeds ``most``, as something like ln size, which suits linear interpolation."""
    return np.asarray(np.log(1 + np.log(most) - np.log(np.clip(count, 1e-300, most))))


def unstraightened(values: Array, most: float) -> Array:
    count = np.exp(1 + np.log(most) - np.exp(values))
    return np.where(count > 1e-290, count, 0.0)


def _density(z: Array) -> Array:
    return np.asarray(np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))


@cache
def _legendre() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(4)
    return (nodes + 1) / 2, weights / 2
