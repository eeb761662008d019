"""The error of the next test, where the scatter was itself estimated from few."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array, Rule
from fatiguekit.core.chunks import in_chunks
from fatiguekit.core.lazy import special
from fatiguekit.core.roots import falling_root
from fatiguekit.estimation.distributions import Distribution, standard

degrees_of_freedom = Rule("finite and at least 1", lambda x: (x >= 1) & (x < np.inf))

_CHUNK = 256
_WIDEST = 60.0  # asinh of the largest error that is looked for


@dataclass(frozen=True)
class NextError:
    """(ln life - its median) / the estimated deviation: Student's t, or its counterpart for a Weibull life.

    The estimate over the true deviation is taken as √(χ² / freedom).
    """

    distribution: Distribution
    freedom: float

    def cdf(self, error: Array) -> Array:
        if self.distribution == "lognormal":
            return np.asarray(special.stdtr(self.freedom, error))
        law, (ratios, weights) = standard(self.distribution), self._ratios()

        def averaged(errors: Array) -> Array:
            z = law.median + law.std * np.multiply.outer(errors, ratios)
            return np.asarray(np.minimum(np.exp(law.log_cdf(z)) @ weights, 1.0))

        return in_chunks(averaged, error, size=_CHUNK)

    def quantile(self, share: Array) -> Array:
        # Mostly one probability is asked for at many loads.
        shares, position = np.unique(share, return_inverse=True)
        if self.distribution == "lognormal":
            errors = special.stdtrit(self.freedom, shares)
        else:
            reach = np.full(shares.shape, _WIDEST)

            def shortfall(x: Array) -> Array:
                with np.errstate(divide="ignore"):
                    return np.asarray(np.log(shares) - np.log(self.cdf(np.sinh(x))))

            errors = np.sinh(falling_root(shortfall, -reach, reach, tolerance=1e-13))
        return np.where(shares == 0.5, 0.0, errors)[position].reshape(np.shape(share))

    def _ratios(self) -> tuple[Array, Array]:
        """Nodes and weights for √(χ² / freedom), evenly spaced in its logarithm: the far tails come from small ones."""
        spread = 1 / math.sqrt(self.freedom)
        ln_ratio = np.arange(-45 * spread**2 - 8 * spread, min(2.5, 7 * spread), min(0.1, 0.4 * spread))
        weights = np.exp(self.freedom * (ln_ratio - np.expm1(2 * ln_ratio) / 2))
        return np.exp(ln_ratio), weights / weights.sum()
