"""What all figures share: colours, markers, axes and legends."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from fatiguekit.core.lazy import plt
from fatiguekit.plotting.fonts import add_fallback_fonts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_SIZE = (7, 4.6)
GREY = "#666666"
LINE_STYLES = ("-", "--", "-.", ":")
SITE_MARKERS = {"surface": "s", "subsurface": "^", "internal": "D", None: "o"}


def loose_figure() -> tuple[Figure, Axes]:
    """A figure that pyplot does not know, so that making it opens no window and leaves nothing to close."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=_SIZE, layout="constrained")
    return figure, figure.add_subplot()


def prepare(ax: Axes | None, xlabel: str, ylabel: str, *, log_x: bool = False, log_y: bool = False) -> Axes:
    """The given Axes or a new one, labelled, scaled and with a light grid."""
    if ax is None:
        ax = plt.subplots(figsize=_SIZE, layout="constrained")[1]
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if log_x:
        ax.set_xscale("log")
    if log_y:
        ax.set_yscale("log")
    ax.grid(True, which="both", color="#E6E6E6", linewidth=0.6)
    ax.set_axisbelow(True)
    return ax


def next_colour(ax: Axes) -> str:
    """The first colour of the palette that no line on the Axes has yet."""
    used = [line.get_color() for line in ax.lines]
    return min(COLOURS, key=used.count)


def plain_log_ticks(ax: Axes, axis: str) -> None:
    """Label a log axis 200, 300, 400 rather than 2×10², with fewer labels the more decades it spans."""
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

    target = ax.xaxis if axis == "x" else ax.yaxis

    class Minor(LogLocator):
        def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
            # Within a factor of 5, whole multiples of a power of ten are too few to read values from.
            if max(vmin, vmax) < 5 * min(vmin, vmax):
                return MaxNLocator(9, steps=[1, 2, 5]).tick_values(vmin, vmax)
            return super().tick_values(vmin, vmax)

    def minor_label(value: float, _: int) -> str:
        low, high = sorted(target.get_view_interval())
        shown = "123456789" if high < 6 * low else "2346" if high < 30 * low else "25" if high < 2000 * low else ""
        return f"{value:g}" if f"{value:e}"[0] in shown else ""

    target.set_minor_locator(Minor(subs="auto"))
    target.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    target.set_minor_formatter(FuncFormatter(minor_label))


def literal(text: object) -> str:
    """A user's text as a label. Matplotlib would read $...$ as maths, and hide a label that starts with _."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def legend(ax: Axes, place: Literal["best", "lower left"] = "best") -> None:
    """Add or refresh the legend, if anything has a label."""
    if ax.get_legend_handles_labels()[0]:
        add_fallback_fonts(ax.legend(loc=place, fontsize="small", framealpha=0.9))
