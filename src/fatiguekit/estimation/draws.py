"""Weighted draws from a distribution of parameters: where to place them, and what to read from them."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from itertools import count, islice
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.core.chunks import in_chunks
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import special

Positions: TypeAlias = NDArray[np.intp]

_FEWEST_IN_TAIL = 5
_TAIL_FREEDOM = 8
_CHUNK = 2**16


def even_points(size: int, dimensions: int) -> Array:
    """Richtmyer's points in the unit cube. They fill it more evenly than random ones, and are the same every time."""
    primes = (n for n in count(2) if all(n % factor for factor in range(2, int(n**0.5) + 1)))
    return np.asarray(np.outer(np.arange(1, size + 1), np.sqrt(list(islice(primes, dimensions)))) % 1)


@lru_cache(maxsize=16)
def wide_deviates(size: int, dimensions: int) -> tuple[Array, Array]:
    """Deviates for importance sampling, with their ln density. Student's t reaches the tails that a normal misses."""
    deviates = special.stdtrit(_TAIL_FREEDOM, even_points(size, dimensions))
    return deviates, -(_TAIL_FREEDOM + 1) / 2 * np.log1p(deviates**2 / _TAIL_FREEDOM).sum(axis=1)


def normalised(ln_weight: Array) -> Array:
    """Weights that add up to 1."""
    weight = np.exp(ln_weight - ln_weight.max())
    return np.asarray(weight / weight.sum())


def effective_count(weight: Array) -> float:
    """How many equal draws these weights, which add up to 1, are worth."""
    return float(1 / (weight @ weight))


def in_proportion(weight: Array, size: int) -> Positions:
    """``size`` positions, in which each comes as often as its weight says."""
    return np.asarray(np.searchsorted(np.cumsum(weight), (np.arange(size) + 0.5) / size * weight.sum()))


def weighted_quantile(values: Array, weight: Array, level: float) -> Array:
    """Along the last axis. It is one of the values, so a bound on life and one on strength invert each other."""
    if len(weight) * min(level, 1 - level) < _FEWEST_IN_TAIL:
        enough = 20 / min(level, 1 - level)
        raise InputError(f"There are too few draws for this confidence. Fit with draws={enough:.0f} or more.")
    order = np.argsort(values, axis=-1)
    rank = np.count_nonzero(np.cumsum(weight[order], axis=-1) < level, axis=-1, keepdims=True)
    return np.take_along_axis(values, np.take_along_axis(order, rank, -1), -1)[..., 0]


def by_rows(function: Callable[[Array, Array], Array], first: Array, second: Array, *, draws: int) -> Array:
    """``function`` of two columns, a piece at a time, since each of their values takes a row of draws."""
    return in_chunks(lambda one, other: function(one[:, None], other[:, None]), first, second, size=_CHUNK // draws)
