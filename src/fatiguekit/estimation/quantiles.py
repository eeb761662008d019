"""Quantiles of a distribution that is known only by its probabilities. They are sought on normal paper."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fatiguekit.core.checks import Array, Floats
from fatiguekit.core.lazy import special
from fatiguekit.core.roots import falling_root

_LARGEST_LOG = 700.0


@np.errstate(divide="ignore", invalid="ignore")
def ln_quantile(
    failed: Callable[[Array], Array], share: Array, low: Array, high: Array, *, tolerance: float = 1e-11
) -> Array:
    """The ln stress or ln life at which ``failed`` reaches ``share``, between bounds that may be infinite."""
    target = special.ndtri(share)

    def shortfall(x: Array) -> Array:
        return np.asarray(target - special.ndtri(np.minimum(failed(x), 1.0)))

    low, high = np.clip(low, -_LARGEST_LOG, _LARGEST_LOG), np.clip(high, -_LARGEST_LOG, _LARGEST_LOG)
    found = falling_root(shortfall, low, high, tolerance=tolerance)
    return np.where(np.abs(found) < _LARGEST_LOG, found, found * np.inf)


def where_share_is(
    share_at: Callable[[Array], Array], share: Array, limits: tuple[Floats, Floats], *, tolerance: float = 1e-8
) -> Array:
    """The positive value at which a rising probability reaches ``share``; zero or infinity beyond the log limits."""
    low, high = (np.broadcast_to(limit, share.shape) for limit in limits)
    found = ln_quantile(lambda x: share_at(np.exp(x)), share, low, high, tolerance=tolerance)
    return np.where(found <= low, 0.0, np.where(found >= high, np.inf, np.exp(found)))
