"""Maximum likelihood for small models without closed forms, and the intervals that go with it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import optimize

Cost = Callable[[Array], float]

_HOPELESS = 1e12


def _guarded(cost: Cost, start: Array, steps: Array) -> Cost:
    """The cost in units of the steps, and large but finite wherever the model is undefined."""

    def scaled(z: Array) -> float:
        with np.errstate(all="ignore"):
            value = cost(start + z * steps)
        return value if np.isfinite(value) else _HOPELESS

    return scaled


def minimise(cost: Cost, start: ArrayLike, steps: ArrayLike) -> tuple[Array, float]:
    """The parameters with the least cost, and that cost. ``steps`` are rough standard errors, to scale the search."""
    origin, scale = np.asarray(start, dtype=np.float64), np.asarray(steps, dtype=np.float64)
    scaled = _guarded(cost, origin, scale)
    z = np.zeros(len(origin))
    if not len(z):
        return origin, scaled(z)
    best = optimize.minimize(scaled, z, method="BFGS", options={"gtol": 1e-5})
    if not best.success:
        simplex = best.x + np.vstack([z, np.eye(len(z)) / 2])
        best = optimize.minimize(
            scaled,
            best.x,
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": np.inf, "fatol": 1e-10, "maxfev": 5000},
        )
    if not best.success or best.fun >= _HOPELESS:
        raise FitError("The likelihood has no maximum that can be found. Add tests, or fix a parameter.")
    return origin + best.x * scale, float(best.fun)


def covariance(cost: Cost, best: Array, steps: ArrayLike) -> Array:
    """The inverse curvature of a negative log-likelihood at its minimum."""
    scale = np.asarray(steps, dtype=np.float64)
    scaled = _guarded(cost, best, scale)
    h = 0.02
    moves = h * np.eye(len(best))
    curvature = np.array(
        [[scaled(a + b) - scaled(a - b) - scaled(b - a) + scaled(-a - b) for a in moves] for b in moves]
    ) / (4 * h**2)
    if np.linalg.eigvalsh(curvature).min() <= 1e-7:
        raise FitError("The likelihood is flat in one direction, so the data do not determine every parameter.")
    return np.asarray(np.linalg.inv(curvature) * np.outer(scale, scale))


def profile_interval(
    cost: Cost, best: Array, steps: ArrayLike, index: int, *, rise: float, reach: float
) -> tuple[float, float]:
    """Where the cost, minimised over the other parameters, has risen by ``rise``; infinite if not within ``reach``."""
    scale = np.asarray(steps, dtype=np.float64)
    limit = cost(best) + rise

    def end(direction: int) -> float:
        others = np.delete(best, index)

        def excess(distance: float) -> tuple[float, Array]:
            value = best[index] + direction * distance
            found, least = minimise(lambda x: cost(np.insert(x, index, value)), others, np.delete(scale, index))
            return least - limit, found

        inside, outside = 0.0, float(scale[index])
        while (probe := excess(outside))[0] < 0:
            if outside >= reach:
                return direction * np.inf
            inside, outside, others = outside, min(2 * outside, reach), probe[1]
        distance = optimize.brentq(lambda d: excess(d)[0], inside, outside, xtol=1e-5 * scale[index])
        return float(best[index] + direction * distance)

    return end(-1), end(1)
