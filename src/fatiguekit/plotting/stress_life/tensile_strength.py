"""Fatigue strength against tensile strength."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fatiguekit.core.checks import Array
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def fatigue_against_tensile(
    tensile: Array, fatigue: Array, curve_tensile: Array, curve_fatigue: Array, *, ax: Axes | None = None
) -> Axes:
    """Materials as points, and a fitted curve."""
    ax = style.prepare(ax, "Tensile strength [MPa]", "Fatigue strength, amplitude [MPa]")
    colour = style.next_colour(ax)
    ax.plot(tensile, fatigue, "o", color=colour, label="materials")
    ax.plot(curve_tensile, curve_fatigue, color=colour, label="fit")
    style.legend(ax)
    return ax
