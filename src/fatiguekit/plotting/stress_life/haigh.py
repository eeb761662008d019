"""The Haigh diagram: the amplitude that lasts a given life, against the mean stress."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.loading import has_tension, mean_per_amplitude
from fatiguekit.plotting.look import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ConstantLife(NamedTuple):
    """The strength [MPa] at one life: along a range of ratios, and at each tested one."""

    label: str
    ratios: Array
    strength: Array
    tested_strength: Array


def haigh_diagram(lines: Sequence[ConstantLife], tested: Array, *, ax: Axes | None = None) -> Axes:
    """Curves are solid between the tested ratios and dashed beyond them. Each tested ratio has a ray."""
    ax = style.prepare(ax, "Mean stress [MPa]", "Stress amplitude [MPa]")
    joined = tested[has_tension(tested)]
    for label, ratios, strength, tested_strength in lines:
        colour, mean = style.next_colour(ax), strength * mean_per_amplitude(ratios)
        within = (ratios >= joined.min(initial=np.inf)) & (ratios <= joined.max(initial=-np.inf))
        ax.plot(mean, strength, "--", color=colour, linewidth=1.0)
        ax.plot(mean[within], strength[within], color=colour, linewidth=1.8, label=style.literal(label))
        ax.plot(tested_strength * mean_per_amplitude(tested), tested_strength, "o", color=colour, mec="white")
    reach = 1.12 * np.max([line.tested_strength for line in lines], axis=0)
    for ratio, mean, amplitude in zip(tested, reach * mean_per_amplitude(tested), reach, strict=True):
        ax.plot([0, mean], [0, amplitude], color=style.GREY, linewidth=0.6, zorder=1)
        ax.annotate(f"R = {ratio:g}", (mean, amplitude), ha="center", va="bottom", color=style.GREY, size="small")
    if joined.size:
        ax.plot([], [], "--", color=style.GREY, linewidth=1.0, label="beyond the tested ratios")
    ax.margins(0.08)
    ax.set_ylim(bottom=0)
    style.legend(ax)
    return ax
