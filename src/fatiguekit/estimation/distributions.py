"""The standard distributions of a logarithm: normal for a lognormal life, smallest extreme value for a Weibull one."""

from __future__ import annotations

import math
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.checks import Array, Mask, one_of
from fatiguekit.core.lazy import special

Distribution: TypeAlias = Literal["lognormal", "weibull"]


class Normal:
    """The standard normal distribution."""

    median = 0.0
    std = 1.0

    def quantile(self, share: ArrayLike) -> Array:
        return np.asarray(special.ndtri(np.asarray(share, dtype=np.float64)))

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return rng.standard_normal(shape)

    def log_pdf(self, z: Array) -> Array:
        return -0.5 * (z * z + math.log(2 * math.pi))

    def score(self, z: Array) -> Array:
        """The derivative of ``log_pdf``."""
        return -z

    def log_cdf(self, z: Array) -> Array:
        return special.log_ndtr(z)

    def log_sf(self, z: Array) -> Array:
        return special.log_ndtr(-z)

    def span(self, depth: Array) -> tuple[Array, Array]:
        """Limits outside which ``log_pdf`` is below ``-depth``."""
        reach = np.sqrt(2 * depth)
        return -reach, reach

    def censored_terms(self, z: Array, runout: Mask) -> tuple[Array, Array, Array]:
        """Each test's log-likelihood, its derivative in z, and minus its second derivative."""
        value, first, second = self.log_pdf(z), -z, np.ones_like(z)
        at = np.flatnonzero(runout)
        stopped = z.take(at)
        survival = self.log_sf(stopped)
        hazard = np.exp(value.take(at) - survival)
        value.put(at, survival)
        first.put(at, -hazard)
        second.put(at, hazard * (hazard - stopped))
        return value, first, second


class SmallestExtreme:
    """The distribution with survival exp(-e^z)."""

    median = math.log(math.log(2))
    std = math.pi / math.sqrt(6)

    def quantile(self, share: ArrayLike) -> Array:
        return np.asarray(np.log(-np.log1p(-np.asarray(share, dtype=np.float64))))

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return np.log(rng.standard_exponential(shape))

    def log_pdf(self, z: Array) -> Array:
        return z - _exp(z)

    def score(self, z: Array) -> Array:
        """The derivative of ``log_pdf``."""
        return 1 - _exp(z)

    def log_cdf(self, z: Array) -> Array:
        return np.where(z < -40, z, np.log(-np.expm1(-_exp(np.maximum(z, -40)))))

    def log_sf(self, z: Array) -> Array:
        return -_exp(z)

    def span(self, depth: Array) -> tuple[Array, Array]:
        """Limits outside which ``log_pdf`` is below ``-depth``."""
        return -depth, np.log(depth + 2 * np.log(depth))

    def censored_terms(self, z: Array, runout: Mask) -> tuple[Array, Array, Array]:
        """Each test's log-likelihood, its derivative in z, and minus its second derivative."""
        hazard = _exp(z)
        return np.where(runout, 0.0, z) - hazard, ~runout - hazard, hazard


def _exp(z: Array) -> Array:
    # Survival is zero long before the cap, which only keeps sums and squares finite.
    return np.exp(np.minimum(z, 200.0))


Standard: TypeAlias = Normal | SmallestExtreme
_STANDARD: dict[str, Standard] = {"lognormal": Normal(), "weibull": SmallestExtreme()}


def standard(distribution: str, name: str = "distribution") -> Standard:
    """The standard distribution of the logarithm."""
    return _STANDARD[one_of(name, distribution, _STANDARD)]
