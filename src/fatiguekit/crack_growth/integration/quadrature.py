"""The life integral, for any growth rate that is a function of crack size."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core.checks import Array
from fatiguekit.core.progress import progress

_ORDER = 24
_TOLERANCE = 3e-8
_MOST_HALVINGS = 40
_CRACKS_AT_ONCE = 512  # keeps the work arrays in the processor's cache
_EPSILON = float(np.finfo(np.float64).eps)


def cycles_to_grow(rate: Callable[..., Array], initial: ArrayLike, final: ArrayLike, *parameters: ArrayLike) -> Array:
    """The integral of da / rate(a, *parameters) from each initial to each final size, to better than 1e-6.

    Parameters
    ----------
    rate
        Growth per cycle, in the unit of the sizes. It gets sizes of shape (n, m), and of each parameter the values
        that belong to those rows, with shape (n, 1); a parameter that is one number stays one number. It is asked
        only for sizes from initial to final, and may give 0 or infinity.
    initial, final
        Positive, finite sizes. They and the parameters broadcast.

    Returns
    -------
    Zero where final is not above initial, and otherwise infinity where a rate of zero is met. A stretch of zero
    rate between the ends may be missed if it is very short and the rate does not fall towards it.
    """
    arrays = [np.asarray(value, dtype=np.float64) for value in (initial, final, *parameters)]
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    start, stop = (np.broadcast_to(array, shape).reshape(-1, 1) for array in arrays[:2])
    columns = [np.broadcast_to(array, shape).reshape(-1, 1) if array.ndim else array for array in arrays[2:]]
    cycles = np.zeros(len(start))
    growing = np.flatnonzero(stop > start)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for first in progress(range(0, len(growing), _CRACKS_AT_ONCE), "Growing cracks"):
            rows = growing[first : first + _CRACKS_AT_ONCE]
            cycles[rows] = _integrate(rate, start[rows], stop[rows], _rows_of(columns, rows))
    return cycles.reshape(shape)


def _rows_of(columns: list[Array], rows: NDArray[np.intp]) -> list[Array]:
    return [column[rows] if column.ndim else column for column in columns]


def _integrate(rate: Callable[..., Array], start: Array, stop: Array, columns: list[Array]) -> Array:
    """Adaptive Clenshaw-Curtis quadrature in t from 0 to 1, where a = start + scale (exp(span t (2 - t)) - 1).

    The exponential spreads out the peak just above a threshold, and t (2 - t) smooths the root at fracture. The
    rule includes each panel's ends, so the kinks of a table cannot hide there.
    """
    nodes, weights, last_terms = _rule()
    scale = _peak_width(rate, start, stop, columns)
    span = np.log1p((stop - start) / scale)
    # Close to a threshold the rate itself is mostly rounding error, which no halving can remove.
    tolerance = np.maximum(_TOLERANCE, 8 * _EPSILON * start / scale)[:, 0]

    total = np.zeros(len(start))
    rows, left, width = np.arange(len(start)), np.zeros(len(start)), 1.0
    for halvings in range(_MOST_HALVINGS + 1):
        t = left[:, None] + width * nodes
        grown = scale[rows] * np.expm1(span[rows] * (t * (2 - t)))
        rates = rate(np.minimum(start[rows] + grown, stop[rows]), *_rows_of(columns, rows))
        values = (grown + scale[rows]) * (1 - t) / rates
        factor = 2 * width * span[rows, 0]
        parts = np.where((rates == 0).any(axis=1), np.inf, factor * (values @ weights))
        errors = factor * np.abs(values @ last_terms).max(axis=1)

        estimate = total + np.bincount(rows, parts, len(total))
        rough = (errors > (tolerance * estimate)[rows]) & (halvings < _MOST_HALVINGS)
        total += np.bincount(rows[~rough], parts[~rough], len(total))
        if not rough.any():
            break
        width /= 2
        rows, left = np.tile(rows[rough], 2), np.concatenate([left[rough], left[rough] + width])
    return total


def _peak_width(rate: Callable[..., Array], start: Array, stop: Array, columns: list[Array]) -> Array:
    """The growth over which the rate doubles at first: about the distance from the threshold, or the crack's size."""
    step = start * 2.0**-40
    rates = rate(np.hstack([start, np.minimum(start + step, stop)]), *columns)
    width = step / np.abs(rates[:, 1:] / rates[:, :1] - 1)
    return np.asarray(np.fmax(np.fmin(width, start), 1024 * _EPSILON * start))


@cache
def _rule() -> tuple[Array, Array, Array]:
    """Nodes and weights on [0, 1], and the matrix that gives the last Chebyshev coefficients, a measure of error."""
    angles = np.pi * np.arange(_ORDER + 1) / _ORDER
    degrees = np.arange(_ORDER + 1)
    to_coefficients = np.linalg.inv(np.cos(np.outer(angles, degrees)))
    weights = 1 / (1 - degrees[::2] ** 2) @ to_coefficients[::2]
    return (1 - np.cos(angles)) / 2, weights, np.ascontiguousarray(to_coefficients[-3:].T)
