"""The probability of detection against flaw size."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FLAWS_IN_A_CLASS, _MOST_CLASSES = 8, 12


def detection_curve(
    size_um: Array,
    probability: Array,
    *,
    log_size: bool,
    trials: tuple[Array, Mask] | None = None,
    bound: tuple[Array, Array] | None = None,
    marked: tuple[str, float],
    ax: Axes | None = None,
    label: str | None = None,
) -> Axes:
    """A curve, with the flaws that were found at 1 and those missed at 0. ``marked`` names a size at 90 %."""
    ax = style.prepare(ax, "Flaw size [µm]", "Probability of detection", log_x=log_size)
    colour = style.next_colour(ax)
    name = "Detection curve" if label is None else style.literal(label)
    ax.plot(size_um, probability, color=colour, label=name)
    if bound is not None:
        shown = (bound[0] >= size_um[0]) & (bound[0] <= size_um[-1])
        ax.plot(bound[0][shown], bound[1][shown], "--", color=colour, label="95 % bound")
    if trials is not None:
        size, found = trials
        ax.plot(size, found.astype(float), "|", color=colour, alpha=0.6, label="Found (at 1) or missed (at 0)")
        classes = np.array_split(np.argsort(size), int(np.clip(len(size) // _FLAWS_IN_A_CLASS, 1, _MOST_CLASSES)))
        middles, shares = np.array([(np.median(size[members]), found[members].mean()) for members in classes]).T
        ax.plot(middles, shares, "o", color=colour, fillstyle="none", label="Share found among similar sizes")
    if marked[1] <= size_um[-1]:
        ax.plot(marked[1], 0.9, "D", color=colour, label=f"{marked[0]} = {marked[1]:.4g} µm")
    if log_size:
        style.plain_log_ticks(ax, "x")
    style.legend(ax)
    if legend := ax.get_legend():
        legend.set_bbox_to_anchor((0, 0.07, 1, 0.86))  # Clear of the hits and the misses.
    return ax
