"""Crack size against cycles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import Result
from fatiguekit.crack_growth.geometries.interface import Geometry
from fatiguekit.crack_growth.geometries.newman_raju import EllipticalCrack
from fatiguekit.crack_growth.integration.loaded_crack import LoadedCrack
from fatiguekit.crack_growth.integration.loading import Loading
from fatiguekit.crack_growth.integration.outcome import End, Outcome
from fatiguekit.crack_growth.integration.retardation import Willenborg
from fatiguekit.crack_growth.laws.interface import LawLike
from fatiguekit.plotting import crack_growth as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EndName = Literal["fracture", "final size", "threshold", "geometry limit", "net section yield"]
_END_NAMES: tuple[EndName, ...] = get_args(EndName)
_POINTS = 201


@dataclass(frozen=True, eq=False, repr=False)
class GrowthCurve(Result):
    """The growth of one crack, from ``grow``.

    Attributes
    ----------
    cycles, crack_mm, delta_k
        Points of the curve. ΔK [MPa√m] is the full range, at the end of a for an elliptical crack. Under a
        spectrum it is that of the largest range, and cycles count all the levels.
    half_length_mm
        c at those points for an elliptical crack, and otherwise None.
    life
        Cycles to the end; infinite if the crack stops.
    final_mm
        The size at the end.
    end
        Why growth ended: "fracture", "final size", "threshold", "geometry limit" or "net section yield".
    cycles_per_repeat
        Of the spectrum, or None under a constant range.
    """

    cycles: Array
    crack_mm: Array
    delta_k: Array
    half_length_mm: Array | None
    life: float
    final_mm: float
    end: EndName
    cycles_per_repeat: float | None = None

    @property
    def repeats_to_failure(self) -> float:
        """The life in repeats of the spectrum."""
        if self.cycles_per_repeat is None:
            raise AttributeError("This crack grew under a constant range, so nothing repeats. Its cycles are in .life.")
        return self.life / self.cycles_per_repeat

    @property
    def title(self) -> str:
        sizes = f"from {self.crack_mm[0]:.4g} to {self.final_mm:.4g} mm"
        if self.end != "threshold":
            repeats = ""
            if self.cycles_per_repeat is not None:
                repeats = f" ({self.repeats_to_failure:{',.0f' if self.repeats_to_failure >= 1000 else '.4g'}} repeats)"
            return f"Crack growth {sizes} in {self.life:,.0f} cycles{repeats}, ended by {self.end}"
        if self.final_mm <= self.crack_mm[0] * (1 + 1e-12):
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
        if self.cycles_per_repeat is not None:
            columns["repeats"] = self.cycles / self.cycles_per_repeat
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
    spectrum: Any = None,
    *,
    initial_mm: float,
    final_mm: float | None = None,
    stress_range: ArrayLike | None = None,
    force_range_kn: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    count: ArrayLike | None = None,
    yield_strength: float | None = None,
    retardation: Willenborg | None = None,
) -> GrowthCurve:
    """The a-N curve of one crack, and why its growth ended.

    Arguments are as for ``life``, but single numbers; or, with a ``spectrum`` or a ``count``, as for
    ``repeats_to_failure``.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, HartmanSchijve
    >>> law = HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1)
    >>> grow(law, ConstantFactor(1.12), initial_mm=0.5, stress_range=100, stress_ratio=0.1).title
    'Crack growth from 0.5 to 19.88 mm in 36,176 cycles, ended by fracture'
    """
    loads = stress_range, force_range_kn, stress_ratio, count
    loading = Loading.of(law, geometry, spectrum, loads, yield_strength, retardation)
    crack = loading.crack
    initial, final = crack.checked_sizes(initial_mm, final_mm)
    if crack.shape_with(initial_mm=initial, final_mm=final):
        raise InputError(
            "grow follows one crack, so sizes and loads must be single numbers. For arrays, use life; for the levels "
            "of a spectrum, give their count."
        )
    if loading.in_order is not None:
        path, outcome = loading.followed(float(initial), float(final))
        cycles, kept = np.unique(np.concatenate(path.cycles), return_index=True)
        axes = np.hstack(path.sizes)[:, kept]
        unit_k = loading.in_order.unit_k(axes)[0]
    else:
        outcome = crack.outcome(initial, final)
        repeats, axes, unit_k = _points(crack, initial, final, outcome)
        cycles = repeats * loading.cycles_per_repeat
    life = float(loading.reported(outcome, says_why=True)) * loading.cycles_per_repeat
    return GrowthCurve(
        cycles,
        axes[0],
        unit_k * (crack.load if loading.levels is None else loading.levels.load.max(initial=0.0)),
        axes[1] if len(axes) > 1 else None,
        life,
        float(outcome.crack_mm),
        _END_NAMES[int(outcome.end)],
        None if loading.levels is None else loading.cycles_per_repeat,
    )


def _points(crack: LoadedCrack, initial: Array, final: Array, outcome: Outcome) -> tuple[Array, Array, Array]:
    """Along the curve: cycles or repeats, a row of sizes for each axis, and the unit K at the end of the first."""
    geometry, last = crack.geometry, float(outcome.crack_mm)
    if isinstance(geometry, EllipticalCrack):
        states = np.hstack([state.copy() for state in crack.elliptical(geometry, initial, final).states(0.04)])
        axes = np.exp(states[:2])
        return states[2], axes, geometry._unit_k_at_tips(axes[0], axes[0] / axes[1])[0]
    sizes = np.geomspace(float(initial), last, _POINTS if last > initial else 1)
    if outcome.end == End.THRESHOLD and last > initial:
        sizes = sizes[:-1]  # the last size may take for ever to reach
    return np.append(0.0, np.cumsum(crack.cycles(sizes[:-1], sizes[1:]))), sizes[None], geometry._unit_k(sizes)
