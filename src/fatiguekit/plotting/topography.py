"""Height maps, profiles and the fit of a fractal dimension."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.lazy import plt
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More points than this across are beyond any screen or page, and only cost memory.
MOST_POINTS_ACROSS = 2048


def plot_height_map(z_um: Array, size_um: tuple[float, float], *, ax: Axes | None = None) -> Axes:
    """Heights in colour. The scale leaves out the highest and lowest 0.5 %, so that spikes do not hide the rest."""
    unit, per_um = _length_unit(max(size_um))
    ax = style.prepare(ax, f"x [{unit}]", f"y [{unit}]")
    ax.grid(False, which="both")
    step_y, step_x = (math.ceil(count / MOST_POINTS_ACROSS) for count in z_um.shape)
    shown = z_um[::step_y, ::step_x]
    if np.isnan(shown).all():
        shown = z_um
    low, high = np.nanpercentile(shown, [0.5, 99.5])
    image = ax.imshow(
        shown,
        origin="lower",
        extent=(0, size_um[0] * per_um, 0, size_um[1] * per_um),
        cmap=plt.get_cmap("viridis").with_extremes(bad="#D9D9D9"),
        vmin=low,
        vmax=high,
    )
    # An inset follows the height of the map, whatever its aspect.
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)), label="Height [µm]", extend="both")
    return ax


def plot_profile(z_um: Array, step_um: float, *, ax: Axes | None = None) -> Axes:
    """Height against position, with gaps where nothing was measured."""
    unit, per_um = _length_unit(z_um.size * step_um)
    ax = style.prepare(ax, f"Position [{unit}]", "Height [µm]")
    ax.plot(np.arange(z_um.size) * step_um * per_um, z_um, color=style.next_colour(ax), linewidth=0.8)
    return ax


def plot_fractal_fit(
    scales_um: Array, thickness_um: Array, fitted_um: Array, *, label: str, ax: Axes | None = None
) -> Axes:
    """Thickness against scale on log axes, with the fitted power law."""
    ax = style.prepare(ax, "Scale [µm]", "Thickness of the enclosing layer [µm]", log_x=True, log_y=True)
    colour = style.next_colour(ax)
    ax.plot(scales_um, fitted_um, color=colour)
    ax.plot(scales_um, thickness_um, "o", color=colour, label=label)
    style.plain_log_ticks(ax, "x")
    style.plain_log_ticks(ax, "y")
    style.legend(ax)
    return ax


def _length_unit(length_um: float) -> tuple[str, float]:
    return ("mm", 1e-3) if length_um >= 2000 else ("µm", 1.0)
