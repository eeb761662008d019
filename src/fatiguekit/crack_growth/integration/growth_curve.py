"""Crack size against cycles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import Result
from fatiguekit.crack_growth.geometries.interface import Geometry
from fatiguekit.crack_growth.geometries.newman_raju import EllipticalCrack
from fatiguekit.crack_growth.integration.loaded_crack import LoadedCrack
from fatiguekit.crack_growth.integration.outcome import End
from fatiguekit.crack_growth.laws.interface import LawLike
from fatiguekit.plotting import crack_growth as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EndName = Literal["fracture", "final size", "threshold", "geometry limit"]
_END_NAMES: tuple[EndName, ...] = ("fracture", "final size", "threshold", "geometry limit")
_POINTS = 201


@dataclass(frozen=True, eq=False, repr=False)
class GrowthCurve(Result):
    """The growth of one crack, from ``grow``.

    Attributes
    ----------
    cycles, crack_mm, delta_k
        Points of the curve. ΔK [MPa√m] is the full range, at the end of a for an elliptical crack.
    half_length_mm
        c at those points for an elliptical crack, and otherwise None.
    life
        Cycles to the end; infinite if the crack stops.
    final_mm
        The size at the end.
    end
        Why growth ended: "fracture", "final size", "threshold" or "geometry limit".
    """

    cycles: Array
    crack_mm: Array
    delta_k: Array
    half_length_mm: Array | None
    life: float
    final_mm: float
    end: EndName

    @property
    def title(self) -> str:
        sizes = f"from {self.crack_mm[0]:.4g} to {self.final_mm:.4g} mm"
        if self.end != "threshold":
            return f"Crack growth {sizes} in {self.life:,.0f} cycles, ended by {self.end}"
        if len(self.cycles) == 1:
            return f"A crack of {self.final_mm:.4g} mm does not grow: it is not above the threshold"
        return f"Crack growth {sizes}, where it stops at the threshold"

    @property
    def notes(self) -> tuple[str, ...]:
        if self.end == "geometry limit":
            return ("The crack left the range of the geometry's solution. The life counts only growth up to there.",)
        return ()

    def to_frame(self) -> pd.DataFrame:
        """One row for each point of the curve."""
        columns = {name: getattr(self, name) for name in ("cycles", "crack_mm", "half_length_mm", "delta_k")}
        return pd.DataFrame({name: column for name, column in columns.items() if column is not None})

    def summary(self) -> pd.DataFrame:
        """The first and the last point."""
        return self.to_frame().iloc[[0, -1]].set_axis(["first", "last"])

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """Crack size against cycles, with the end marked."""
        return figures.growth_curve(self.cycles, self.crack_mm, self.half_length_mm, end=self.end, ax=ax, label=label)


def grow(
    law: LawLike,
    geometry: Geometry,
    *,
    initial_mm: float,
    final_mm: float | None = None,
    stress_range: float | None = None,
    force_range_kn: float | None = None,
    stress_ratio: float,
) -> GrowthCurve:
    """The a-N curve of one crack, and why its growth ended. Arguments are as for ``life``, but single numbers.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, HartmanSchijve
    >>> law = HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1)
    >>> grow(law, ConstantFactor(1.12), initial_mm=0.5, stress_range=100, stress_ratio=0.1).title
    'Crack growth from 0.5 to 19.88 mm in 36,176 cycles, ended by fracture'
    """
    crack = LoadedCrack.of(law, geometry, stress_range, force_range_kn, stress_ratio)
    initial, final = crack.checked_sizes(initial_mm, final_mm)
    if crack.shape_with(initial_mm=initial, final_mm=final):
        raise InputError("grow follows one crack, so sizes and loads must be single numbers. For arrays, use life.")
    life, last, end = crack.outcome(initial, final)
    if isinstance(geometry, EllipticalCrack):
        growth = crack.elliptical(geometry, initial, final)
        states = np.hstack([state.copy() for state in growth.states(longest_step=0.04)])
        sizes, half_lengths, cycles, delta_k = (
            np.exp(states[0]),
            np.exp(states[1]),
            states[2],
            growth.delta_k(states)[0],
        )
    else:
        sizes, half_lengths = np.geomspace(float(initial), float(last), _POINTS if last > initial else 1), None
        if end == End.THRESHOLD and last > initial:
            sizes = sizes[:-1]  # the last size may take for ever to reach
        cycles = np.append(0.0, np.cumsum(crack.cycles(sizes[:-1], sizes[1:])))
        delta_k = crack.load * geometry._unit_k(sizes)
    return GrowthCurve(cycles, sizes, delta_k, half_lengths, float(life), float(last), _END_NAMES[int(end)])
