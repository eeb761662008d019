"""Many lives from one table, where the geometry factor is the same for all but each has its own stress ratio."""

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.crack_growth.integration.quadrature import cycles_to_grow
from fatiguekit.crack_growth.laws.interface import GrowthLaw

_STEP_S, _STEP_RATIO = 0.03, 0.015
_LOWEST_S, _HIGHEST_S = -14.0, 8.0
# Cubic interpolation errs by a fortieth of the fourth difference where all is smooth, and by a tenth at a kink.
_ROUGH = 2e-6
_ROUGH_PANEL = 1e-5
_VALUES_AT_ONCE = 8192


def integrals_over_ratios(
    law: GrowthLaw, ratio: Array, initial_k: Array, final_k: Array, onset: Array, fracture: Array
) -> Array:
    """As ``growth_integrals``, with a ratio and its limits for each pair. NaN where the table is not accurate enough.

    The integral up to fracture is tabulated against ln(1 - R) and s = ln[(ΔK - onset) / (fracture - ΔK)], in which
    its logarithm is smooth.
    """
    ceiling = np.inf if np.isfinite(fracture).all() else 2 * float(final_k.max())
    top, x = np.minimum(fracture, ceiling), np.log1p(-ratio)
    with np.errstate(divide="ignore", invalid="ignore"):
        first = np.log((initial_k - onset) / (top - initial_k))
        short = np.flatnonzero(final_k < top * (1 - 1e-12))
        last = np.log((final_k[short] - onset[short]) / (top[short] - final_k[short]))
        lowest, highest = np.clip([first.min(), max(first.max(), last.max(initial=-np.inf))], _LOWEST_S, _HIGHEST_S)
        integrals = np.full(len(ratio), np.nan)
        if np.isnan(lowest + highest):
            return integrals
        xs, ss = _grid(x.min(), x.max(), _STEP_RATIO), _grid(lowest - _STEP_S, highest + _STEP_S, _STEP_S)
        if len(xs) * len(ss) > 20 * len(ratio):
            return integrals
        table = _Table(xs, ss, np.log(_to_the_top(law, np.clip(-np.expm1(xs), ratio.min(), ratio.max()), ss, ceiling)))
        whole = table.at(x, first)
        piece = whole[short] - table.at(x[short], last)
    # A small difference of two large numbers has lost its digits.
    whole[short] = np.where(piece > 0.25 * whole[short], piece, np.nan)
    return whole


def _grid(low: float, high: float, step: float) -> Array:
    return np.linspace(low, high, max(int((high - low) / step) + 2, 6))


def _to_the_top(law: GrowthLaw, ratios: Array, ss: Array, ceiling: float) -> Array:
    """The integral from each s to the top, a row for each ratio."""
    ratio = ratios[:, None]
    onset, top = np.asarray(law.onset_delta_k(ratio)), np.minimum(law.fracture_delta_k(ratio), ceiling)
    span = np.maximum(top - onset, 0.0)
    share = 1 / (1 + np.exp(-np.linspace(ss[0], ss[-1], 2 * len(ss) - 1)))
    k = onset + span * share
    values = k / law.rate(k, ratio) * span * (share * (1 - share))
    panels = (values[:, :-1:2] + 4 * values[:, 1::2] + values[:, 2::2]) * (ss[1] - ss[0]) / 6

    # Simpson's rule does not hold across a kink, nor for the last piece, which ends at the top.
    bends = _bends(values, 1)
    rough = ~(np.maximum(np.maximum(bends[:, :-1:2], bends[:, 1::2]), bends[:, 2::2]) < _ROUGH_PANEL * values[:, 1::2])
    pieces, rough = (
        np.column_stack([panels, np.zeros(len(ratios))]),
        np.column_stack([rough, np.ones(len(ratios), bool)]),
    )
    ends = np.column_stack([k[:, ::2], top])
    rows = np.nonzero(rough)[0]
    pieces[rough] = cycles_to_grow(
        lambda k, r: law.rate(k, r) / k, ends[:, :-1][rough], ends[:, 1:][rough], ratios[rows]
    )
    return np.asarray(np.cumsum(pieces[:, ::-1], axis=1)[:, ::-1])


class _Table:
    """Cubic interpolation of logarithms on an even grid, which gives NaN outside it and where it is rough."""

    def __init__(self, xs: Array, ss: Array, logs: Array) -> None:
        self._xs, self._ss, self._logs = xs, ss, logs.ravel()
        bends = _bends(logs, 0) + _bends(logs, 1)
        worst = np.maximum.reduce([bends[shift : len(xs) - 3 + shift] for shift in range(4)])
        worst = np.maximum.reduce([worst[:, shift : len(ss) - 3 + shift] for shift in range(4)])
        self._penalty = np.pad(np.where(worst < _ROUGH, 0.0, np.nan), ((0, 3), (0, 3))).ravel()

    def at(self, x: Array, s: Array) -> Array:
        logs, columns = np.empty(len(x)), len(self._ss)
        for start in range(0, len(x), _VALUES_AT_ONCE):
            part = slice(start, start + _VALUES_AT_ONCE)
            (row, down), (column, across) = _stencil(self._xs, x[part]), _stencil(self._ss, s[part])
            corner = row * columns + column
            logs[part] = self._penalty[corner] + sum(
                weight * sum(w * self._logs[i * columns + j :].take(corner) for j, w in enumerate(across))
                for i, weight in enumerate(down)
            )
        return np.where((s >= self._ss[0]) & (s <= self._ss[-1]), np.exp(logs), np.nan)


def _bends(values: Array, axis: int) -> Array:
    """The size of the fourth difference around each entry."""
    return np.pad(
        np.abs(np.diff(values, 4, axis)), [(2, 2) if axis == each else (0, 0) for each in (0, 1)], mode="edge"
    )


def _stencil(grid: Array, values: Array) -> tuple[NDArray[np.intp], tuple[Array, ...]]:
    """The first of the four nodes around each value, and Lagrange's weights for them."""
    place = np.fmin(np.fmax((values - grid[0]) * ((len(grid) - 1) / (grid[-1] - grid[0])), 0), len(grid) - 1)
    first = np.clip(place.astype(np.intp) - 1, 0, len(grid) - 4)
    t = place - first
    near, far = t * (t - 1), (t - 2) * (t - 3)
    return first, ((1 - t) * far / 6, t * far / 2, near * (3 - t) / 2, near * (t - 2) / 6)
