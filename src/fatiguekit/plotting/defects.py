"""The parts of a Kitagawa-Takahashi diagram."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def kitagawa_axes(ax: Axes | None, location: str, stress_ratio: float) -> Axes:
    """Empty log axes of amplitude against size."""
    article = "an" if location == "internal" else "a"
    xlabel = f"√area of {article} {location} defect [µm]"
    ax = style.prepare(ax, xlabel, f"Stress amplitude at R = {stress_ratio:g} [MPa]", log_x=True, log_y=True)
    style.plain_log_ticks(ax, "x")
    style.plain_log_ticks(ax, "y")
    return ax


def curve(ax: Axes, sqrt_area_um: Array, fatigue_limit: Array, label: str) -> None:
    """One model's fatigue limit, in a line style of its own."""
    drawn = sum(line.get_linestyle() != "None" for line in ax.lines)
    line_style = style.LINE_STYLES[drawn % len(style.LINE_STYLES)]
    ax.plot(sqrt_area_um, fatigue_limit, linestyle=line_style, color=style.next_colour(ax), label=label)
    style.legend(ax, "lower left")


def specimens(
    ax: Axes, sqrt_area_um: Array, stress: Array, runout: Mask, sites: Sequence[str | None], label: str, *, moved: bool
) -> None:
    """Markers by initiation site, open for run-outs. ``moved`` says that some sizes are equivalent ones."""
    colour = style.next_colour(ax)
    for site, marker in style.SITE_MARKERS.items():
        for stopped in (False, True):
            chosen = np.array([own == site for own in sites]) & (runout == stopped)
            if chosen.any():
                name = ", ".join(filter(None, [label, site, "run-out" * stopped])) or "Specimens"
                face = "white" if stopped else colour
                ax.plot(sqrt_area_um[chosen], stress[chosen], marker, color=colour, mfc=face, label=style.literal(name))
    if moved and "same ΔK" not in ax.get_xlabel():
        ax.set_xlabel(ax.get_xlabel().replace(" [µm]", " with the same ΔK [µm]"))
    style.legend(ax, "lower left")
