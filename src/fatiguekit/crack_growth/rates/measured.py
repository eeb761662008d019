"""The rates measured in one test."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.defect import positions
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import Result
from fatiguekit.plotting import crack_growth as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEANINGS = {
    "no growth": "the crack did not lengthen there",
    "load step": "the load changed by more than 10 % among the readings used",
    "noisy end": "secants at an end of the record, where reading error swamps the growth in one interval",
    "size": "the remaining ligament is too small to stay mainly elastic",
}
# Above the toughness of nearly every metal.
_HIGHEST_MEDIAN_DELTA_K = 300.0


def warn_if_beyond_metals(delta_k: Array, question: str) -> None:
    """Warn of a test whose ΔK must be in another unit."""
    if (median := np.median(delta_k)) > _HIGHEST_MEDIAN_DELTA_K:
        warn(ValidityWarning, f"The median ΔK is {median:.4g} MPa√m, more than a metal bears. {question}")


@dataclass(frozen=True, eq=False, repr=False)
class GrowthRates(Result):
    """Growth rates from ``reduce``, one value a point in each array. A slice or a boolean mask selects points.

    Attributes
    ----------
    delta_k
        Kmax - Kmin [MPa√m], at every stress ratio.
    rate
        [m/cycle].
    stress_ratio, cycles, crack_mm
        Where in the test each point lies.
    centred
        True for a seven-point value, and False for a secant.
    flags
        For each check that was made (see ``reduce``), True where a point fails it.
    """

    delta_k: Array
    rate: Array
    stress_ratio: Array
    cycles: Array
    crack_mm: Array
    centred: Mask
    flags: Mapping[str, Mask]

    @property
    def valid(self) -> Mask:
        """True where a point passes every check. Fits use these points."""
        return np.asarray(~np.any(list(self.flags.values()), axis=0))

    def __len__(self) -> int:
        return len(self.rate)

    def __getitem__(self, index: Any) -> GrowthRates:
        kept = np.atleast_1d(positions(index, len(self)))
        if not kept.size:
            raise InputError("The selection holds no points.")
        arrays = {name: array[kept] for name, array in self._arrays().items()}
        return GrowthRates(**arrays, flags={name: fails[kept] for name, fails in self.flags.items()})

    def _arrays(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self) if field.name != "flags"}

    @property
    def title(self) -> str:
        return f"{len(self)} crack growth rates at R = {self.stress_ratio[0]:g}, {self.valid.sum()} of them valid"

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [
            f'{fails.sum()} flagged "{name}": {_MEANINGS[name]}.' for name, fails in self.flags.items() if any(fails)
        ]
        if "size" not in self.flags:
            notes.append("The specimen's size was not checked, since no yield_strength was given.")
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        """One row for each point, with a column for each check."""
        return pd.DataFrame(self._arrays() | {"valid": self.valid} | dict(self.flags))

    def summary(self) -> pd.DataFrame:
        """The span of the valid points."""
        table = self.to_frame().loc[self.valid, ["cycles", "crack_mm", "delta_k", "rate"]]
        return pd.DataFrame({"lowest": table.min(), "highest": table.max()})

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """da/dN against ΔK. Flagged points are hollow, and those without growth are ticks on the ΔK axis."""
        return figures.rate_diagram(self.delta_k, self.rate, self.valid, ax=ax, label=label)
