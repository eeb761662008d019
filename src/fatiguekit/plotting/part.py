"""A picture of a part, coloured element by element, beside a close-up of its critical place."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.core.lazy import plt
from fatiguekit.plotting import raster
from fatiguekit.plotting.look.style import GREY

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

SIZE = (8.4, 4.2)
_PIXELS = 720
_METAL = "#DDE1E6"
_LIGHT = np.array([-0.25, 0.45, 0.86])
_FEWEST_PIXELS_FOR_OUTLINES = 60
_FACES_IN_SIGHT = 6


@dataclass(frozen=True)
class Scale:
    """Colours from a value of little concern, beyond which the part is grey, to the worst."""

    label: str
    harmless: float
    worst: float
    log: bool = True


def draw_part(
    ax: Axes | None,
    faces_mm: Array,
    values: Array,
    *,
    scale: Scale,
    critical_mm: Array,
    title: str,
    view: Array | None = None,
) -> Axes:
    """Faces as (face, 3, 3, xyz) with a value for each. ``critical_mm`` holds the nodes of the critical element."""
    if ax is None:
        ax = plt.subplots(figsize=SIZE, layout="constrained")[1]
    triangles, face = _triangles(faces_mm)
    centre = critical_mm.mean(axis=0)
    if view is None:
        near = np.argsort(np.linalg.norm(faces_mm[:, 1, 1] - centre, axis=1))[:_FACES_IN_SIGHT]
        view = raster.best_view(_triangles(faces_mm, coarse=True)[0], _triangles(faces_mm[near], coarse=True)[0])
    axes = raster.screen_axes(view)
    triangles, spot = triangles @ axes.T, (axes @ centre)[:2]
    colours = _colours(scale)
    paint = colours.to_rgba(np.clip(values, 1e-300, 1e300))[:, :3]

    low, high = triangles[..., :2].min(axis=(0, 1)), triangles[..., :2].max(axis=(0, 1))
    side = 1.04 * max(high[1] - low[1], 0.55 * (high[0] - low[0]))
    size = np.array([1.04 * (high[0] - low[0]), side])
    low = (low + high - size) / 2
    ax.imshow(_picture(triangles, face, paint, low, size), origin="lower", extent=_extent(low, size))

    reach = np.clip(3 * np.ptp(critical_mm, axis=0).max(), side / 60, side / 6)
    left = low + np.array([size[0] + 0.04 * side, 0.05 * side])
    close_up = _picture(triangles, face, paint, spot - reach, np.full(2, 2 * reach))
    ax.imshow(close_up, origin="lower", extent=_extent(left, np.full(2, 0.9 * side)))
    for corner, length in ((spot - reach, 2 * reach), (left, 0.9 * side)):
        ax.plot(*(corner + length * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])).T, color="black", linewidth=0.8)
    place = ", ".join(f"{coordinate:.4g}" for coordinate in np.round(centre, 2 - int(np.log10(side) // 1)) + 0.0)
    _label(ax, left + side * np.array([0.45, -0.045]), f"Worst element at ({place}) mm", "black")
    _add_axes_and_ruler(ax, axes, low, side)
    ax.set(xlim=(low[0] - 0.02 * side, left[0] + 0.91 * side), ylim=(low[1] - 0.2 * side, low[1] + side), aspect=1)
    ax.set_axis_off()
    ax.set_title(title, fontsize=9)
    _add_colour_bar(ax, colours, scale)
    return ax


def _triangles(faces_mm: Array, *, coarse: bool = False) -> tuple[Array, NDArray[np.intp]]:
    """Eight to a curved face, or two where faces are too many for that to show. Also each one's face."""
    grid = faces_mm[:, ::2, ::2] if coarse or len(faces_mm) > 30_000 else faces_mm
    a, b, c, d = grid[:, :-1, :-1], grid[:, 1:, :-1], grid[:, 1:, 1:], grid[:, :-1, 1:]
    triangles = np.stack([a, b, c, a, c, d], axis=3).reshape(-1, 3, 3)
    return triangles, np.repeat(np.arange(len(grid)), len(triangles) // len(grid))


def _colours(scale: Scale) -> ScalarMappable:
    from matplotlib import colormaps
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import ListedColormap, LogNorm, Normalize

    ramp = colormaps["inferno_r"](np.linspace(0.03, 0.8, 256))
    rising = scale.worst > scale.harmless
    colours = ListedColormap(ramp if rising else ramp[::-1]).with_extremes(**{"under" if rising else "over": _METAL})
    low, high = sorted([scale.harmless, scale.worst])
    return ScalarMappable((LogNorm if scale.log else Normalize)(low, high), colours)


def _extent(low: Array, size: Array) -> tuple[float, float, float, float]:
    return low[0], low[0] + size[0], low[1], low[1] + size[1]


def _picture(triangles: Array, face: NDArray[np.intp], paint: Array, low: Array, size: Array) -> NDArray[Any]:
    """A window on the shaded solid as RGBA, with the outlines of its faces where these are large enough."""
    per_mm = _PIXELS / size[1]
    nearest = raster.nearest_triangles((triangles - [*low, 0]) * per_mm, (_PIXELS, round(size[0] * per_mm)))
    outward = raster.normals(triangles)
    lit = outward @ _LIGHT / (np.linalg.norm(outward, axis=1) + 1e-300)
    shaded = np.column_stack([paint[face] * (0.76 + 0.24 * lit[:, None]), np.ones(len(face))])
    image = np.round(255 * np.vstack([shaded, [1, 1, 1, 0]])).astype(np.uint8)[nearest]
    shown = np.append(face, -1)[nearest]
    large = np.bincount(shown.ravel() + 1) >= _FEWEST_PIXELS_FOR_OUTLINES
    outline = np.zeros(shown.shape, dtype=bool)
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        outline[here] |= (shown[here] != shown[there]) & large[shown[here] + 1]
    image[outline] = image[outline] * [0.72, 0.72, 0.72, 0] + [0, 0, 0, 255]
    return np.asarray(image)


def _add_axes_and_ruler(ax: Axes, axes: Array, low: Array, side: float) -> None:
    origin = low + side * np.array([0.1, -0.1])
    for name, direction in zip("xyz", 0.065 * side * axes[:2].T, strict=True):
        ax.plot(*np.array([origin, origin + direction]).T, color=GREY, linewidth=1)
        beyond = direction * (1 + 0.025 * side / (np.linalg.norm(direction) + 1e-300))
        _label(ax, origin + beyond, name)
    decade = 10 ** np.floor(np.log10(side / 3))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= side / 3 * (1 + 1e-9))
    start = origin[0] + 0.18 * side
    ax.plot([start, start + length], [origin[1]] * 2, color=GREY, linewidth=1, marker="|", markersize=5)
    _label(ax, np.array([start + length / 2, origin[1] - 0.045 * side]), f"{length:g} mm")


def _label(ax: Axes, at: Array, text: str, colour: str = GREY) -> None:
    ax.text(at[0], at[1], text, color=colour, ha="center", va="center", size=9)


def _add_colour_bar(ax: Axes, colours: ScalarMappable, scale: Scale) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    extend = "min" if scale.worst > scale.harmless else "max"
    bar = ax.figure.colorbar(colours, ax=ax, shrink=0.75, aspect=22, pad=0.015, extend=extend, label=scale.label)
    if scale.log:
        decades = abs(np.log10(scale.worst / scale.harmless))
        bar.set_ticks(LogLocator(subs=(1,) if decades > 2 else (1, 2, 3, 5, 7)).tick_values(*colours.get_clim()))
        bar.ax.yaxis.set_major_formatter("{x:g}")
        bar.ax.yaxis.set_minor_formatter(NullFormatter())
        bar.ax.set_ylim(*colours.get_clim())
