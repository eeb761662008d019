"""Working through long arrays a piece at a time, so that what each value needs stays small or in the cache."""

from collections.abc import Callable, Iterator

import numpy as np

from fatiguekit.core.checks import Array


def batches(count: int, size: int = 4096) -> Iterator[slice]:
    """Slices of ``size`` positions, or of one if that is less, which cover ``count``."""
    step = max(size, 1)
    return (slice(start, start + step) for start in range(0, count, step))


def in_chunks(function: Callable[..., Array], *arrays: Array, size: int) -> Array:
    """``function`` of one-dimensional pieces of arrays of one shape, put together in that shape."""
    flat, values = [np.ravel(array) for array in arrays], np.empty(np.size(arrays[0]))
    for rows in batches(len(values), size):
        values[rows] = function(*(array[rows] for array in flat))
    return values.reshape(np.shape(arrays[0]))
