"""The peak of a density of a few parameters, and draws from it. The density takes many points at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import special
from fatiguekit.estimation.draws import effective_count, even_points, in_proportion, normalised

# Takes a row for each set of parameters.
LogDensity = Callable[[Array], Array]

_PROBE = 0.1  # in standard errors
_STRIDES = np.array([2, 1, 0.5, 0.2, 0.05, 0.01])
_FLAT = 1e3
_ROUNDS, _RETRIES, _SCOUTS = 3, 4, 400
_GOOD_SHARE, _FEWEST_EFFECTIVE = 0.2, 50


class Peak(NamedTuple):
    """``root`` times its transpose is the inverse curvature."""

    point: Array
    root: Array
    height: float


def climb(log_density: LogDensity, start: Array, steps: Array) -> Peak:
    """Newton's method with differences that follow the curvature. ``steps`` are rough standard errors."""
    size = len(start)
    first, second = np.triu_indices(size, 1)
    moves = np.vstack([np.eye(size), np.eye(size)[first] + np.eye(size)[second]])
    stencil = _PROBE * np.vstack([moves, -moves, np.zeros(size)])
    point, root = start, np.diag(steps)
    for _ in range(60):
        values = _finite(log_density, point + stencil @ root.T)
        (ahead, behind), height = values[:-1].reshape(2, -1), values[-1]
        gradient, bends = (ahead - behind)[:size] / (2 * _PROBE), (2 * height - ahead - behind) / _PROBE**2
        curvature = np.diag(bends[:size])
        curvature[first, second] = curvature[second, first] = (bends[size:] - bends[first] - bends[second]) / 2
        bend, axes = np.linalg.eigh(curvature)
        scaled = axes / np.sqrt(np.clip(np.abs(bend), 0.1, 1e4))
        root, slope = root @ scaled, gradient @ scaled
        trials = point + _STRIDES[:, None] * (root @ slope)
        heights = _finite(log_density, trials)
        if heights.max() > height:
            point = trials[heights.argmax()]
        if np.max(np.linalg.norm(root, axis=1) / steps) > _FLAT:
            break
        if heights.max() < height + 1e-3 and (heights.max() <= height or np.abs(bend - 1).max() < 0.9):
            return Peak(point, root, float(max(height, heights.max())))
    raise FitError("The likelihood has no clear maximum, so the tests do not determine every parameter.")


def draws_around(
    log_density: LogDensity, peak: Peak, count: int, *, proposals: int, freedom: int, order: Array
) -> Array:
    """Equally likely draws, by importance sampling from a Student t that moves to where the weight is.

    They come sorted along the direction ``order``, in standard errors, so that every second one is a fair sample too.
    """
    deviates, log_proposal = _student(proposals, len(peak.point), freedom)
    centre, root = peak.point, peak.root

    def weighted(size: int) -> tuple[Array, Array]:
        points = centre + deviates[:size] @ root.T
        return points, _finite(log_density, points) - log_proposal[:size]

    # Small rounds look for a good proposal. A full one that still rests on a few points is tried again.
    size = _SCOUTS
    for turn in range(_ROUNDS + _RETRIES):
        points, log_weights = weighted(size)
        effective = effective_count(weights := normalised(log_weights))
        if size == proposals and effective > 2 * _FEWEST_EFFECTIVE:
            break
        is_good = effective > _GOOD_SHARE * size
        size = proposals if is_good or turn >= _ROUNDS - 1 else size
        if not is_good:
            centre, root = _moments(points, log_weights)
    if effective < _FEWEST_EFFECTIVE:
        raise FitError("The likelihood is too irregular to average over.")
    ranks = np.argsort(points @ (order / np.linalg.norm(peak.root, axis=1)))
    return np.asarray(points[ranks[in_proportion(weights[ranks], count)]])


def normal_draws(peak: Peak, count: int) -> Array:
    """For so many data that the density is normal."""
    return np.asarray(peak.point + special.ndtri(even_points(count, len(peak.point))) @ peak.root.T)


def _moments(points: Array, log_weights: Array) -> tuple[Array, Array]:
    """The next proposal. Weights that rest on a few points are flattened first, so that it does not collapse."""
    while effective_count(weights := normalised(log_weights)) < _FEWEST_EFFECTIVE:
        log_weights = 0.7 * log_weights
    return weights @ points, np.linalg.cholesky(np.atleast_2d(np.cov(points.T, aweights=weights)))


def _finite(log_density: LogDensity, points: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(np.maximum(np.nan_to_num(log_density(points), nan=-np.inf, posinf=-np.inf), -1e9))


@lru_cache(maxsize=32)
def _student(count: int, size: int, freedom: int) -> tuple[Array, Array]:
    points = even_points(count, size + 1)
    deviates = special.ndtri(points[:, 1:]) / np.sqrt(special.chdtri(freedom, points[:, :1]) / freedom)
    return deviates, -(freedom + size) / 2 * np.log1p((deviates**2).sum(axis=1) / freedom)
