"""Figures of variable-amplitude fatigue: the rainflow matrix, loops, damage shares and strain-based curves."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def rainflow_matrix(counts: Array, range_edges: Array, mean_edges: Array, *, unit: str, ax: Axes | None) -> Axes:
    """Counts by range and mean, on a log colour scale. Empty classes stay blank."""
    from matplotlib.colors import LogNorm

    suffix = f" [{style.literal(unit) or 'unit of the history'}]"
    ax = style.prepare(ax, f"Mean{suffix}", f"Range{suffix}")
    norm = LogNorm(0.5, max(counts.max(), 10))
    mesh = ax.pcolormesh(mean_edges, range_edges, np.ma.masked_equal(counts, 0), norm=norm, cmap="viridis")
    ax.figure.colorbar(mesh, ax=ax, label="Cycles", format="%g")
    return ax


def hysteresis_loops(strain: Array, stress: Array, *, tips: tuple[Array, Array], label: str, ax: Axes | None) -> Axes:
    """Stress-strain paths, broken at each NaN, with a dot on each tip."""
    ax = _strain_axes(ax, "Strain [%]", "Stress [MPa]")
    colour = style.next_colour(ax)
    ax.plot(strain.ravel(), stress.ravel(), color=colour, linewidth=0.8, alpha=0.8, label=style.literal(label))
    ax.plot(tips[0].ravel(), tips[1].ravel(), ".", color=colour, markersize=4)
    style.legend(ax)
    return ax


def stress_strain_curve(strain: Array, stress: Array, *, label: str, ax: Axes | None) -> Axes:
    """A cyclic stress-strain curve."""
    ax = _strain_axes(ax, "Strain amplitude [%]", "Stress amplitude [MPa]")
    ax.plot(strain, stress, color=style.next_colour(ax), label=style.literal(label))
    style.legend(ax)
    return ax


def _strain_axes(ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    """The data stay fractions, so that users can add their own; only the ticks are in percent."""
    from fatiguekit.plotting.look.ticks import PercentFormatter

    ax = style.prepare(ax, xlabel, ylabel)
    ax.xaxis.set_major_formatter(PercentFormatter())
    return ax


def strain_life_curve(cycles: Array, elastic: Array, plastic: Array, *, label: str, ax: Axes | None) -> Axes:
    """Total strain amplitude against life, with its two parts."""
    ax = style.prepare(ax, "Cycles", "Strain amplitude [-]", log_x=True, log_y=True)
    colour, first = style.next_colour(ax), not ax.lines
    ax.plot(cycles, elastic + plastic, color=colour, label=style.literal(label) or ("total" if first else ""))
    for part, dashes, name in ((elastic, "--", "elastic"), (plastic, ":", "plastic")):
        ax.plot(cycles, part, dashes, color=colour, linewidth=1, label=name if first else "")
    style.legend(ax)
    return ax


def swt_curve(cycles: Array, swt: Array, *, label: str, ax: Axes | None) -> Axes:
    """The SWT parameter against life."""
    ax = style.prepare(ax, "Cycles", "SWT parameter σmax εa [MPa]", log_x=True, log_y=True)
    ax.plot(cycles, swt, color=style.next_colour(ax), label=style.literal(label))
    style.plain_log_ticks(ax, "y")
    style.legend(ax)
    return ax


def add_tests(ax: Axes, x: Array, y: Array, runout: Mask | None = None, *, label: str) -> Axes:
    """Tests in the colour of the curve just drawn. Run-outs are hollow arrowheads."""
    colour = ax.lines[-1].get_color()
    stopped = np.zeros(len(x), dtype=bool) if runout is None else runout
    ax.plot(x[~stopped], y[~stopped], "o", color=colour, label=style.literal(label) or "tests")
    if stopped.any():
        ax.plot(x[stopped], y[stopped], ">", color=colour, markerfacecolor="none", label="run-out")
    style.legend(ax)
    return ax


def damage_shares(amplitude: Array, count: Array, share: Array, *, strain: bool, bins: int, ax: Axes | None) -> Axes:
    """Paired bars of the damage and of the cycles: for each level, or for each class if there are more than bins."""
    ax = style.prepare(ax, "Strain amplitude [%]" if strain else "Stress amplitude [MPa]", "Share [%]")
    amplitude = 100 * amplitude if strain else amplitude
    shares = [share, count / (count.sum() or 1.0)]
    if len(amplitude) <= bins:
        centres, width = np.arange(len(amplitude), dtype=np.float64), 1.0
        ax.set_xticks(centres, [f"{value:.4g}" for value in amplitude])
    else:
        edges = np.linspace(0, amplitude.max() or 1.0, bins + 1)
        shares = [np.histogram(amplitude, edges, weights=weights)[0] for weights in shares]
        centres, width = (edges[1:] + edges[:-1]) / 2, edges[1]
    ax.bar(centres - 0.2 * width, 100 * shares[0], 0.4 * width, color=style.COLOURS[1], label="of the damage")
    ax.bar(centres + 0.2 * width, 100 * shares[1], 0.4 * width, color=style.COLOURS[5], label="of the cycles")
    style.legend(ax)
    return ax
