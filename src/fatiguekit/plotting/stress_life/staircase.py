"""The sequence of a staircase test."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def staircase_plot(
    stress: Array, runout: Mask, mean: float, std: float, *, ax: Axes | None = None, label: str = "", log: bool = False
) -> Axes:
    """Amplitudes in the order of testing, with the mean strength and a band of one deviation: of log10, if ``log``."""
    ax = style.prepare(ax, "Test number", "Stress amplitude [MPa]", log_y=log)
    colour, number = style.next_colour(ax), np.arange(1, len(stress) + 1)
    prefix = f"{style.literal(label)}: " if label else ""
    low, high = (mean / 10**std, mean * 10**std) if log else (mean - std, mean + std)
    unit = "in log10" if log else "MPa"
    ax.axhspan(low, high, color=colour, alpha=0.1, linewidth=0)
    ax.axhline(mean, color=colour, linestyle="--", label=f"{prefix}mean {mean:.4g} MPa, deviation {std:.3g} {unit}")
    ax.plot(number, stress, color=colour, linewidth=0.7)
    ax.plot(number[~runout], stress[~runout], "o", color=colour, label="failure")
    ax.plot(number[runout], stress[runout], "o", color=colour, markerfacecolor="white", label="run-out")
    ax.locator_params(axis="x", integer=True)
    ax.margins(y=0.3)
    if log:
        style.plain_log_ticks(ax, "y")
    style.legend(ax)
    return ax
