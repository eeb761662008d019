"""The seven-point parabola: its slopes, the scatter of the readings about it, and its bias."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fatiguekit.core.checks import Array

SIDE = 3
WINDOW = 2 * SIDE + 1


def parabolas(cycles: Array, lengths: Array) -> tuple[Array, Array, Array]:
    """Of the least-squares parabola through each seven readings: value and slope at the middle one, and scatter."""
    windows = sliding_window_view(cycles, WINDOW)
    span = windows[:, -1] - windows[:, 0]
    design = ((windows - windows[:, [SIDE]]) / span[:, None])[..., None] ** np.arange(3)
    rises = (sliding_window_view(lengths, WINDOW) - lengths[SIDE:-SIDE, None])[..., None]
    terms = np.linalg.pinv(design) @ rises
    scatter = np.sqrt(np.sum((rises - design @ terms) ** 2, axis=(1, 2)) / (WINDOW - 3))
    offset, rise = terms[:, 0, 0], terms[:, 1, 0]
    # Readings that go up and down again give a slope of zero but for rounding.
    rise = np.where(np.abs(rise) < 1e-12 * lengths[SIDE:-SIDE], 0.0, rise)
    return lengths[SIDE:-SIDE] + offset, rise / span, scatter


def smoothing_bias(crack_mm: Array, rate: Array) -> Array:
    """By how much the parabolas overstate ln rate, on an exact record that has these rates at these lengths."""
    bias = np.zeros(len(rate))
    known = np.flatnonzero((rate > 0) & (rate < np.inf))
    known = known[np.unique(crack_mm[known].round(9), return_index=True)[1]]
    if len(known) < WINDOW:
        return bias
    lengths, log_rate = crack_mm[known], np.log(rate[known])
    # Exact where the rate is linear in length between two points, as it nearly is just above a threshold.
    half_change = np.maximum(np.abs(np.diff(log_rate)) / 2, 1e-9)
    mean_rate = np.exp((log_rate[1:] + log_rate[:-1]) / 2) * np.sinh(half_change) / half_change
    size, slope, _ = parabolas(np.append(0, np.cumsum(np.diff(lengths) / mean_rate)), lengths)
    grows = slope > 0
    bias[known[SIDE:-SIDE][grows]] = np.log(slope[grows]) - np.interp(size[grows], lengths, log_rate)
    return bias
