"""Figures of defect statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAPER_TICKS = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.95, 0.99, 0.999])


def probability_plot(
    ax: Axes | None,
    measure: str,
    variates: Array,
    sizes: Array,
    label: str,
    *,
    points: tuple[Array, Array, str] | None = None,
    band: tuple[Array, float] | None = None,
) -> Axes:
    """Gumbel paper: a line, the points (variates, sizes, label), and a band (its two edges, its confidence)."""
    ax = style.prepare(ax, f"Largest defect, {measure} [µm]", "Probability of no larger defect (Gumbel scale)")
    colour = style.next_colour(ax)
    ax.set_yticks(-np.log(-np.log(_PAPER_TICKS)), [f"{tick:g}" for tick in _PAPER_TICKS])
    if points:
        ax.plot(points[1], points[0], "o", color=colour, label=style.literal(points[2]))
    ax.plot(np.where(sizes >= 0, sizes, np.nan), variates, color=colour, label=label)
    if band:
        lower, upper = np.maximum(band[0], 0)
        ax.fill_betweenx(variates, lower, upper, color=colour, alpha=0.15, lw=0, label=f"{100 * band[1]:g} % band")
    style.legend(ax)
    return ax


def exceedance_plot(ax: Axes | None, measure: str, peaks: Array | None, lines: dict[str, tuple[Array, Array]]) -> Axes:
    """The number of defects at or above each sorted size, and one or two lines (sizes, counts) by name."""
    ax = style.prepare(ax, f"Defect size, {measure} [µm]", "Defects of at least this size", log_y=True)
    colour = style.next_colour(ax)
    if peaks is not None:
        ax.plot(peaks, np.arange(len(peaks), 0, -1), "o", color=colour, markersize=4, label="Counted")
    for (name, (sizes, counts)), look in zip(lines.items(), ("-", "--"), strict=False):
        ax.plot(sizes, np.where(counts > 0, counts, np.nan), look, color=colour, label=name)
    style.legend(ax)
    return ax
