"""Crack growth figures: rate against ΔK or Δκ, and crack size against cycles."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DELTA_K = "Stress intensity range ΔK [MPa√m]"
TENSILE_DELTA_K = "Tensile part of ΔK [MPa√m]"
DELTA_KAPPA = "Driving force Δκ [MPa√m]"
_MARKERS = "os^Dv<>"


def rate_diagram(
    delta_k: Array,
    rate: Array,
    used: Mask,
    *,
    curve: tuple[Array, Array] | None = None,
    ax: Axes | None = None,
    label: str | None = None,
    xlabel: str = DELTA_K,
) -> Axes:
    """One series of rates on log axes, with its fitted curve. Points that are not used are hollow."""
    ax = style.prepare(ax, xlabel, "Growth rate da/dN [m/cycle]", log_x=True, log_y=True)
    colour = style.next_colour(ax)
    # A colour that comes round again gets another marker.
    rounds = len({line.get_marker() for line in ax.lines if line.get_color() == colour} & set(_MARKERS))
    marker = _MARKERS[(style.COLOURS.index(colour) + 3 * rounds) % len(_MARKERS)]
    name = None if label is None else style.literal(label)
    ax.plot(delta_k[used], rate[used], marker, color=colour, markersize=3.5, alpha=0.5, linewidth=0, label=name)
    hollow, stalled = ~used & (rate > 0), rate <= 0
    ax.plot(delta_k[hollow], rate[hollow], marker, color=colour, markersize=4.5, fillstyle="none")
    if stalled.any():
        ax.plot(delta_k[stalled], np.full(stalled.sum(), 0.02), "|", color=colour, transform=ax.get_xaxis_transform())
    _key(ax, "Left out", "o", needed=hollow.any())
    _key(ax, "No growth", "|", needed=stalled.any())
    if curve is not None:
        add_curve(ax, *curve, colour=colour)
    style.plain_log_ticks(ax, "x")
    style.legend(ax)
    return ax


def add_curve(
    ax: Axes, delta_k: Array, rate: Array, *, colour: str = "black", line: str = "-", label: str | None = None
) -> None:
    """The line of a law over a rate diagram."""
    shown = (rate > 0) & np.isfinite(rate)
    ax.plot(delta_k[shown], rate[shown], line, color=colour, linewidth=1.4, label=label)
    style.legend(ax)


def add_bounds(ax: Axes, curves: dict[float, tuple[Array, Array]]) -> None:
    """The upper bound at each stress ratio."""
    for (ratio, curve), line in zip(curves.items(), cycle(style.LINE_STYLES[1:])):
        add_curve(ax, *curve, line=line, label="Upper bound" + (f", R = {ratio:g}" if len(curves) > 1 else ""))


def _key(ax: Axes, label: str, marker: str, *, needed: bool | np.bool_) -> None:
    """Explain a marker once, after the names of all series."""
    earlier = [line for line in ax.lines if line.get_label() == label]
    for line in earlier:
        line.remove()
    if needed or earlier:
        ax.plot([], [], marker, color=style.GREY, markersize=4.5, fillstyle="none", label=label)


def growth_curve(
    cycles: Array,
    crack_mm: Array,
    half_length_mm: Array | None = None,
    *,
    end: str,
    ax: Axes | None = None,
    label: str | None = None,
) -> Axes:
    """Crack size against cycles, with the reason why growth ended in the legend."""
    ax = style.prepare(ax, "Cycles", "Crack size [mm]")
    colour = style.next_colour(ax)
    prefix = "" if label is None else f"{style.literal(label)}: "
    marker = "X" if end == "fracture" else "o"
    ax.plot(cycles, crack_mm, color=colour, marker=marker, markevery=[-1], label=f"{prefix}a, ended by {end}")
    if half_length_mm is not None:
        ax.plot(cycles, half_length_mm, "--", color=colour, label=f"{prefix}half length c")
    style.legend(ax)
    return ax
