"""The probability plot of residuals with run-outs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TICKS = np.array([0.001, 0.01, 0.05, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999])


def residual_plot(
    residuals: Array, runout: Mask, quantile: Callable[[Array], Array], *, ax: Axes | None = None, label: str = ""
) -> Axes:
    """Standardised residuals on the probability paper of ``quantile``. Run-outs are marks along the top."""
    ax = style.prepare(ax, "Standardised residual of log life", "Failure probability [%]")
    colour = style.next_colour(ax)
    order = np.lexsort((runout, residuals))
    failed = ~runout[order]
    # The middle of each step of the Kaplan-Meier estimate, which is (i - 0.5) / n without run-outs.
    survival = np.cumprod(1 - failed / np.arange(len(order), 0, -1))
    share = 1 - (survival + np.append(1.0, survival[:-1])) / 2
    x, y = residuals[order][failed], quantile(share[failed])

    ends = np.array([min(x[0], y[0]) - 0.3, max(residuals.max(), y[-1]) + 0.3])
    ax.plot(ends, ends, color=style.GREY, linewidth=1, label=None if ax.lines else "fitted distribution")
    ax.plot(x, y, "o", color=colour, markersize=5, label=style.literal(label) or "failures")
    # A run-out far below the curve says nothing, and would only stretch the axis.
    shown = residuals[runout & (residuals > ends[0])]
    if shown.size:
        along_top = ax.get_xaxis_transform()
        ax.plot(shown, np.full(shown.shape, 0.97), ">", color=colour, mfc="none", transform=along_top, label="run-out")
    low, high = ax.get_ylim()
    ticks = _TICKS[(quantile(_TICKS) > low) & (quantile(_TICKS) < high)]
    ax.set_yticks(quantile(ticks), [f"{100 * tick:g}" for tick in ticks])
    style.legend(ax)
    return ax
