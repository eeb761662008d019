"""Predicted against measured life, with scatter bands."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osDPXh*"
_BAND, _SERIES, _POINTS = "scatter band", "scored failures", "scored others"


def predicted_against_measured(
    predicted: Array,
    measured: Array,
    runout: Mask,
    *,
    factors: Sequence[float] = (2, 3),
    label: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Lives on equal log axes. Run-outs are hollow; infinite and zero predictions are arrows on the frame."""
    ax = style.prepare(ax, "Measured life [cycles]", "Predicted life [cycles]", log_x=True, log_y=True)
    colour = style.next_colour(ax)
    marker = _MARKERS[sum(line.get_gid() == _SERIES for line in ax.lines) % len(_MARKERS)]
    bounded = (predicted > 0) & (predicted < np.inf)
    failed, stopped = bounded & ~runout, bounded & runout
    ax.plot(measured[failed], predicted[failed], marker, color=colour, label=style.literal(label), gid=_SERIES)
    if stopped.any():
        ax.plot(measured[stopped], predicted[stopped], ">", color=colour, markerfacecolor="none", gid=_POINTS)
        _key(ax, "run-out", ">", "none")
    for life, height, arrow, words in ((np.inf, 1, "^", "infinite life predicted"), (0, 0, "v", "no life predicted")):
        for chosen, face in ((~runout, colour), (runout, "none")):
            lives = measured[chosen & (predicted == life)]
            if lives.size:
                (line,) = ax.plot(lives, np.full(lives.size, height), arrow, transform=ax.get_xaxis_transform())
                line.set(color=colour, markerfacecolor=face, clip_on=False, gid=_POINTS)
                _key(
                    ax, words if face == colour else f"run-out, {words}", arrow, style.GREY if face == colour else face
                )
    _frame(ax, factors)
    style.legend(ax)
    return ax


def _key(ax: Axes, words: str, marker: str, face: str) -> None:
    if words not in ax.get_legend_handles_labels()[1]:
        ax.plot([], [], marker, color=style.GREY, markerfacecolor=face, label=words)


def _frame(ax: Axes, factors: Sequence[float]) -> None:
    """Fit equal limits to every score drawn so far, and draw the bands across them."""
    points = [line for line in ax.lines if line.get_gid() in (_SERIES, _POINTS)]
    lives = np.concatenate(
        [np.asarray(line.get_xdata()) for line in points]
        + [np.asarray(line.get_ydata()) for line in points if line.get_transform() is ax.transData]
    )
    ends = np.array([lives.min() / 2, lives.max() * 2])
    for line in [line for line in ax.lines if line.get_gid() == _BAND]:
        line.remove()
    ax.plot(ends, ends, color=style.GREY, linewidth=1, gid=_BAND, zorder=1)
    for factor, dashes in zip(factors, cycle(style.LINE_STYLES[1:])):
        x, y = [*ends, np.nan, *ends], [*ends * factor, np.nan, *ends / factor]
        ax.plot(x, y, dashes, color=style.GREY, linewidth=0.8, label=f"factor of {factor:g}", gid=_BAND, zorder=1)
    ax.set(xlim=tuple(ends), ylim=tuple(ends), box_aspect=1)
