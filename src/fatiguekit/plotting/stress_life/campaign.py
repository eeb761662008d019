"""A campaign's tests as they are, whatever their kind."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import ratio_groups
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.plotting.look import style
from fatiguekit.plotting.look.fonts import add_fallback_fonts
from fatiguekit.plotting.stress_life.sn import tests_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Ratios of measured loads wander by less than this, and planned ones differ by more.
_ONE_COLOUR_WITHIN = 0.045


def _largest_amplitude(specimen: Specimen) -> float | None:
    return max((block.stress_amplitude for block in specimen.blocks), default=specimen.stress_amplitude)


# What the tests are drawn against: the first that all of them have.
_LOADS: dict[str, Callable[[Specimen], float | None]] = {
    "Strain amplitude [-]": lambda specimen: specimen.strain_amplitude,
    "Stress amplitude [MPa]": lambda specimen: specimen.stress_amplitude,
    "Plastic strain amplitude [-]": lambda specimen: specimen.plastic_strain_amplitude,
    "Largest stress amplitude [MPa]": _largest_amplitude,
}


def campaign_plot(tests: Campaign, ax: Axes | None, by: str | Sequence[str] | None) -> Axes:
    """Load against life, in a colour for each group."""
    axis = next((label for label, load in _LOADS.items() if all(map(load, tests))), None)
    if axis is None:
        raise InputError("Some tests have only a stress and others only a strain. Plot each kind alone: tests[mask].")
    groups = _by_ratio(tests) if by is None else list(tests.groupby(by).values())
    for group in groups:
        name = group.label if len(groups) == 1 else group.name.removeprefix(f"{tests.label}, ")
        ax = tests_diagram(group, np.array(list(map(_LOADS[axis], group))), axis, name, ax)
    assert ax is not None
    if len(groups) > 1:
        add_fallback_fonts(ax.set_title(style.literal(tests.label)))
    return ax


def _by_ratio(tests: Campaign) -> list[Campaign]:
    ratios = ratio_groups(tests.stress_ratio, tolerance=_ONE_COLOUR_WITHIN)
    if len(set(ratios)) == 1:
        return [tests]
    return [replace(tests[ratios == ratio], name=f"R = {ratio:g}") for ratio in np.unique(ratios)]
