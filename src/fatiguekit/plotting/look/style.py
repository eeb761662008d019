"""What all figures share: colours, markers, axes and legends."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from fatiguekit.core.lazy import plt
from fatiguekit.plotting.look.fonts import add_fallback_fonts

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
    from matplotlib.colors import to_rgba

    used = [to_rgba(line.get_color()) for line in ax.lines]
    return min(COLOURS, key=lambda colour: used.count(to_rgba(colour)))


def plain_log_ticks(ax: Axes, axis: str) -> None:
    """Label a log axis 200, 300, 400 rather than 2×10², with fewer labels the more decades it spans."""
    from fatiguekit.plotting.look.ticks import MinorLogFormatter, MinorLogLocator

    target = ax.xaxis if axis == "x" else ax.yaxis
    target.set_minor_locator(MinorLogLocator(subs="auto"))
    target.set_major_formatter("{x:g}")
    target.set_minor_formatter(MinorLogFormatter())


def literal(text: object) -> str:
    """A user's text as a label. Matplotlib would read $...$ as maths, and hide a label that starts with _."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def legend(ax: Axes, place: Literal["best", "lower left"] = "best") -> None:
    """Add or refresh the legend, if anything has a label."""
    if ax.get_legend_handles_labels()[0]:
        add_fallback_fonts(ax.legend(loc=place, fontsize="small", framealpha=0.9))
