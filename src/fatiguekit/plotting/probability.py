"""Survival and failure probability against life or stress."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array, Floats
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SMALLEST_SHOWN = 1e-10


def _draw(ax: Axes, x: Floats, y: Floats, label: str) -> None:
    line_style = style.LINE_STYLES[len(ax.lines) % len(style.LINE_STYLES)]
    ax.plot(x, y, linestyle=line_style, color=style.next_colour(ax), label=label)


def survival_plot(ax: Axes | None, curves: Mapping[str, Floats], survival: Array, *, against_cycles: bool) -> Axes:
    """One curve of lives or of amplitudes for each label, against the share that survives them."""
    xlabel = "Cycles" if against_cycles else "Stress amplitude [MPa]"
    ax = style.prepare(ax, xlabel, "Probability of survival", log_x=against_cycles)
    for label, values in curves.items():
        _draw(ax, np.where(np.isfinite(values) & (values > 0), values, np.nan), survival, label)
    ax.set_ylim(0, 1.02)
    style.legend(ax)
    return ax


def failure_plot(ax: Axes | None, cycles: Array, curves: Mapping[str, Floats]) -> Axes:
    """Failure probability against cycles, both on log axes."""
    ax = style.prepare(ax, "Cycles", "Failure probability of the part", log_x=True, log_y=True)
    ax.set_ylim(_SMALLEST_SHOWN, 2)
    for label, shares in curves.items():
        _draw(ax, cycles, np.maximum(shares, 1e-300), label)
    style.legend(ax)
    return ax
