"""Gumbel estimators for whole batches of samples, and how far from the truth they fall."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, Seed, generator
from fatiguekit.core.errors import FitError
from fatiguekit.core.progress import progress

Method: TypeAlias = Literal["ml", "moments", "plot"]

DRAWS = 20_000
# Larger samples are not simulated in full: their errors have the same shape, and shrink with the root of the count.
LARGEST_SIMULATED = 400
_VALUES_AT_ONCE = 30_000


def plotting_positions(count: int) -> Array:
    """The reduced variates -ln(-ln(j / (n + 1))) of a sorted sample."""
    return np.asarray(-np.log(-np.log(np.arange(1, count + 1) / (count + 1))))


def _moments(samples: Array) -> tuple[Array, Array]:
    scale = samples.std(axis=1, ddof=1) * np.sqrt(6) / np.pi
    return samples.mean(axis=1) - np.euler_gamma * scale, scale


def _plot_line(samples: Array) -> tuple[Array, Array]:
    variates = plotting_positions(samples.shape[1])
    centred = variates - variates.mean()
    scale = samples @ centred / (centred @ centred)
    return samples.mean(axis=1) - scale * variates.mean(), scale


def _maximum_likelihood(samples: Array) -> tuple[Array, Array]:
    """Newton's method on scale = mean(x) - Σ x w / Σ w, with w = exp(-x / scale), which has one root."""
    excess = samples - samples[:, :1]
    mean = excess.mean(axis=1)
    low, high = np.zeros(len(samples)), mean
    scale = np.minimum(_plot_line(samples)[1], mean)
    ones = np.ones(samples.shape[1])
    for _ in range(200):
        weights = np.exp(excess * (-1 / scale)[:, None])
        total = weights @ ones
        weights *= excess
        first = weights @ ones / total
        variance = np.einsum("ij,ij->i", weights, excess) / total - first**2
        gap = scale - mean + first
        step = gap / (1 + variance / scale**2)
        if np.all(np.abs(step) <= 1e-9 * scale):
            return samples[:, 0] - scale * np.log(total / samples.shape[1]), scale
        low, high = np.where(gap < 0, scale, low), np.where(gap > 0, scale, high)
        scale = scale - step
        scale = np.where((scale < low) | (scale > high), (low + high) / 2, scale)
    raise FitError("The Gumbel likelihood has no maximum that can be found for these sizes.")


# Each takes samples as sorted rows, and gives their locations and scales.
ESTIMATORS: dict[str, Callable[[Array], tuple[Array, Array]]] = {
    "ml": _maximum_likelihood,
    "moments": _moments,
    "plot": _plot_line,
}


def standard_samples(count: int, simulations: int, rng: Seed) -> Iterator[Array]:
    """Sorted samples of the Gumbel with location 0 and scale 1, in batches that fit the processor's cache."""
    random = generator(rng)
    rows = max(1, _VALUES_AT_ONCE // count)
    for first in progress(range(0, simulations, rows), "Simulating samples"):
        yield np.sort(-np.log(random.standard_exponential((min(rows, simulations - first), count))), axis=1)


def plausible_truths(count: int, method: str, rng: Seed) -> tuple[Array, Array]:
    """Draws of the true location and scale, given estimates of 0 and 1 from ``count`` sizes.

    (estimate - truth) / estimated scale has one distribution whatever the truth is. So a quantile of these draws is
    an exact confidence limit for the location, the scale or any return level, up to the error of simulation.
    """
    return _default_truths(count, method) if rng is None else _simulate_truths(count, method, rng)


@lru_cache(maxsize=32)
def _default_truths(count: int, method: str) -> tuple[Array, Array]:
    return _simulate_truths(count, method, None)


def _simulate_truths(count: int, method: str, rng: Seed) -> tuple[Array, Array]:
    if method == "peaks":
        # The sum of exponential excesses is gamma. The count is Poisson, for which this is Jeffreys' interval.
        random = generator(rng)
        scale = count / random.gamma(count, size=DRAWS)
        return scale * np.log(random.gamma(count + 0.5, size=DRAWS)) - np.log(count), scale
    simulated = min(count, LARGEST_SIMULATED)
    loc, scale = np.hstack([ESTIMATORS[method](batch) for batch in standard_samples(simulated, DRAWS, rng)])
    shrink = np.sqrt(simulated / count)
    return -loc / scale * shrink, scale**-shrink
