"""Lives and critical sizes by interpolation, to about 1e-3, for questions that need millions of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.probabilistic.lives.crack import Crack

Rows: TypeAlias = NDArray[np.intp]

STRESS_STEP = 0.005  # in ln amplitude
NEVER = 200.0  # a logarithm that stands for infinity

_STRESSES = (0.01, 1e5)
_SIZES = (0.01, 1e9)
_ROW_SPACING = 1024.0
# The share of the way from the first size to the last. Life changes fastest at the two ends.
_WAY = 1 / (1 + np.exp(-1.2 * np.sinh(np.linspace(-3.4, 3.4, 601))))


class Curves:
    """A falling curve y(x) for each amplitude of a lattice, worked out when first asked for.

    All curves lie end to end in one array, so that one call of ``np.interp`` serves any mix of them.
    """

    def __init__(self, make: Callable[[Array], tuple[Array, Array]]) -> None:
        self._make = make
        self._slots = np.full(int(np.log(_STRESSES[1] / _STRESSES[0]) / STRESS_STEP) + 2, -1)
        self._used = 0
        self._columns = np.empty((4, 0, 0))

    def y(self, rows: Rows, x: Array) -> Array:
        """For x and y within ±NEVER."""
        offset = self._offsets(rows)
        spaced_x, _, _, y = self._columns[:, : self._used].reshape(4, -1)
        return np.asarray(np.interp(x + offset, spaced_x, y))

    def x(self, rows: Rows, y: Array) -> Array:
        offset = self._offsets(rows)
        _, spaced_y, x, _ = self._columns[:, : self._used].reshape(4, -1)
        return np.asarray(np.interp(offset - y, spaced_y, x))

    def nodes(self, rows: Rows) -> Array:
        """The values of y that make up these curves."""
        self._offsets(rows)
        return np.asarray(self._columns[3, self._slots[rows], 1:-1])

    def _offsets(self, rows: Rows) -> Array:
        slots = self._slots[rows]
        if (slots < 0).any() or not self._used:
            self._add(np.unique(np.asarray(rows)[slots < 0]) if slots.size else np.zeros(1, np.intp))
            slots = self._slots[rows]
        return np.asarray(slots * _ROW_SPACING)

    def _add(self, rows: Rows) -> None:
        x, y = self._make(amplitudes_of(rows))
        first, self._used = self._used, self._used + len(rows)
        self._slots[rows] = np.arange(first, self._used)
        if not first:
            self._columns = np.empty((4, len(self._slots), x.shape[1] + 2))
        new, offset = self._columns[:, first : self._used], self._slots[rows, None] * _ROW_SPACING
        new[2], new[3] = (np.pad(values, ((0, 0), (1, 1)), mode="edge") for values in (x, y))
        # Each curve goes on level beyond its ends, so that no question runs over into the next curve.
        new[0], new[1] = new[2] + offset, offset - new[3]
        new[:2, :, :1], new[:2, :, -1:] = offset - 2 * NEVER, offset + 2 * NEVER


def amplitudes_of(rows: Rows) -> Array:
    return np.asarray(_STRESSES[0] * np.exp(STRESS_STEP * rows))


def rows_around(stress: Array) -> tuple[Rows, Array]:
    """The lattice's row below each amplitude, and the share of the way to the next."""
    position = np.log(np.clip(stress, *_STRESSES) / _STRESSES[0]) / STRESS_STEP
    rows = np.asarray(position, dtype=np.intp)
    return rows, position - rows


def between_rows(function: Callable[[Rows], Array], stress: Array, *, own_axis: bool = False) -> Array:
    """A function of the lattice's rows, interpolated to any amplitude.

    With ``own_axis``, the amplitudes alone vary along the first axis, so neighbours can share a row.
    """
    rows, share = rows_around(stress)
    if own_axis:
        needed, position = np.unique(np.append(rows, rows + 1), return_inverse=True)
        values = function(needed.reshape(-1, *rows.shape[1:]))
        below, above = values[position[: len(rows)]], values[position[len(rows) :]]
    else:
        below, above = function(rows), function(rows + 1)
    return np.asarray(below + share * (above - below))


@np.errstate(divide="ignore")
def bounded_log(values: Array) -> Array:
    return np.asarray(np.clip(np.log(values), -NEVER, NEVER))


def life_curves(crack: Crack) -> Curves:
    """ln life against ln size. One pass of Simpson's rule from the end of growth gives a whole curve."""

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def make(stress: Array) -> tuple[Array, Array]:
        load = crack.load(stress)
        start, end = (np.log(np.clip(limit, *_SIZES))[:, None] for limit in crack.size_limits(load))
        x = start + (end - start) * _WAY
        size = np.exp(x)
        slope = np.minimum(size / crack.growth_per_cycle(size, load), 1e200)
        slope = slope * np.gradient(_WAY, edge_order=2) * (end - start)
        steps = (slope[:, :-2:2] + 4 * slope[:, 1::2] + slope[:, 2::2]) / 3
        lives = bounded_log(np.cumsum(steps[:, ::-1], axis=1)[:, ::-1])
        ends = np.full(start.shape, NEVER)
        return np.hstack([start, x[:, :-2:2], end]), np.hstack([ends, lives, -ends])

    return Curves(make)


def ln_life(curves: Curves, stress: Array, size: Array) -> Array:
    """Between a row that never fails and one that does, it is that of the latter."""
    rows, share = rows_around(stress)
    below, above = (curves.y(at, bounded_log(size)) for at in (rows, rows + 1))
    return np.where(below - above > NEVER / 4, above, below + share * (above - below))


def ln_critical_size(surface: Curves, inside: Curves, rows: Rows, cycles: Array, reaches_surface: Array) -> Array:
    """Of a defect that grows inside until it has the size ``reaches_surface``, and at the surface from then on."""
    turn = bounded_log(reaches_surface)
    # The life inside from the critical size to the end, were there no surface.
    rest = np.minimum(cycles, np.exp(NEVER)) - np.exp(surface.y(rows, turn))
    whole = np.where(rest > 0, rest + np.exp(inside.y(rows, turn)), 0.0)
    at_surface = surface.x(rows, bounded_log(cycles))
    return np.where(at_surface >= turn, at_surface, np.minimum(turn, inside.x(rows, bounded_log(whole))))
