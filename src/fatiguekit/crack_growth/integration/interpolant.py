"""A costly growth rate, tabulated piece by piece as it is asked for."""

from collections.abc import Callable
from functools import cache

import numpy as np

from fatiguekit.core.checks import Array

_DEGREE = 16
_WIDTH = 4.0
_REACH = 28.0  # Closer than e⁻²⁸ to a limit, the distance from it is mostly rounding error.
# A panel's error in ln rate, times its width. The errors of many kinks largely cancel.
_TOLERANCE = 1e-7


class Interpolant:
    """A function that is positive between two limits, and may vanish or have a pole at them.

    Its logarithm is held as Chebyshev series on panels in u = ln[(x - low) / (1 - x / high)], where both ends are
    straight. Panels are halved around kinks. Outside the limits, or if it proves not to be positive and finite
    between them, the function itself is called.
    """

    def __init__(self, function: Callable[[Array], Array], low: float, high: float) -> None:
        self._function, self._low, self._high = function, low, high
        self._covered: set[float] = set()
        self._lefts, self._widths, self._series = np.zeros(0), np.zeros(0), np.zeros((_DEGREE + 1, 0))
        self._usable = low < high

    def __call__(self, x: Array) -> Array:
        inside = (x > self._low) & (x < self._high) & self._usable
        u = np.log((x[inside] - self._low) / (1 - x[inside] / self._high))
        u = np.clip(u, -_REACH, _REACH - 1e-9)
        if missing := set(np.unique(np.floor(u / _WIDTH)).tolist()) - self._covered:
            self._cover(missing)
            return self(x)
        values = np.empty(np.shape(x))
        panel = np.searchsorted(self._lefts, u, side="right") - 1
        place = 2 * (u - self._lefts[panel]) / self._widths[panel] - 1
        values[inside] = np.exp(np.polynomial.chebyshev.chebval(place, self._series[:, panel], tensor=False))
        if not inside.all():
            others, inverse = np.unique(x[~inside], return_inverse=True)
            values[~inside] = self._function(others)[inverse]
        return values

    def _cover(self, cells: set[float]) -> None:
        nodes, to_series = _rule()
        lefts, width = _WIDTH * np.array(sorted(cells)), _WIDTH
        while lefts.size:
            stretched = np.exp(lefts[:, None] + width * nodes)
            x = (self._low + stretched) / (1 + stretched / self._high)
            with np.errstate(divide="ignore"):
                logs = np.log(self._function(x.ravel()).reshape(x.shape))
            if not np.isfinite(logs).all():
                self._usable = False
                return
            series = to_series @ logs.T
            noise = 4e-15 * np.max(x / np.minimum(x - self._low, self._high - x), axis=1)
            rough = np.abs(series[-3:]).max(axis=0) > _TOLERANCE / width + noise
            self._lefts = np.append(self._lefts, lefts[~rough])
            self._widths = np.append(self._widths, np.full(np.count_nonzero(~rough), width))
            self._series = np.hstack([self._series, series[:, ~rough]])
            width /= 2
            lefts = np.append(lefts[rough], lefts[rough] + width)
        order = np.argsort(self._lefts)
        self._lefts, self._widths, self._series = self._lefts[order], self._widths[order], self._series[:, order]
        self._covered |= cells


@cache
def _rule() -> tuple[Array, Array]:
    """Nodes on [0, 1], ends included, and the matrix from values there to Chebyshev coefficients."""
    places = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
    return (places + 1) / 2, np.asarray(np.linalg.inv(np.polynomial.chebyshev.chebvander(places, _DEGREE)), np.float64)
