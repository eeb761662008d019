"""Measured rates, from one test or from a table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.loading import KRange, ratio_groups
from fatiguekit.core.records.defect import positions, spare_name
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
_ARRAYS = ("delta_k", "rate", "stress_ratio", "cycles", "crack_mm", "centred")
# Above the toughness of nearly every metal.
_HIGHEST_MEDIAN_DELTA_K = 300.0
_FASTEST_MEDIAN_RATE = 2e-5


def warn_if_beyond_metals(delta_k: Array, question: str) -> None:
    """Warn of a test whose ΔK must be in another unit."""
    if (median := np.median(delta_k)) > _HIGHEST_MEDIAN_DELTA_K:
        warn(ValidityWarning, f"The median ΔK is {median:.4g} MPa√m, more than a metal bears. {question}")


def warn_if_millimetres(rate: Array) -> None:
    """Warn of rates that must be in another unit."""
    if rate.size and (median := np.median(rate)) > _FASTEST_MEDIAN_RATE:
        warn(ValidityWarning, f"The median rate is {median:g}, which looks like mm/cycle, not m/cycle.")


@dataclass(frozen=True, eq=False, repr=False)
class GrowthRates(Result):
    """Growth rates from ``reduce`` or ``read_rates``, one value a point in each array.

    A slice or a boolean mask selects points.

    Attributes
    ----------
    delta_k
        Kmax - Kmin [MPa√m], at every stress ratio.
    rate
        [m/cycle].
    stress_ratio, cycles, crack_mm
        Where in the test each point lies; NaN where a table does not say.
    centred
        True for a seven-point value, and False for a secant.
    flags
        For each check that was made (see ``reduce``), True where a point fails it.
    source_k_range
        What a table meant by ΔK below R = 0. A fit takes it as its ``k_range`` unless given another.
    extra
        A table's other columns, by header, such as the labels for ``group=``.
    columns_read
        How each column of a table was read.
    """

    delta_k: Array
    rate: Array
    stress_ratio: Array
    cycles: Array
    crack_mm: Array
    centred: Mask
    flags: Mapping[str, Mask]
    source_k_range: KRange | None = None
    extra: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    columns_read: Mapping[str, str] = field(default_factory=dict)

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
        extra = {name: tuple(cells[row] for row in kept) for name, cells in self.extra.items()}
        return replace(self, **arrays, flags={name: fails[kept] for name, fails in self.flags.items()}, extra=extra)

    def _arrays(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARRAYS}

    @property
    def _is_reduced(self) -> bool:
        return not np.isnan(self.cycles).all()

    def _by_ratio(self) -> dict[float, Mask]:
        """The points at each stress ratio, if that is known."""
        if np.isnan(self.stress_ratio).any():
            return {}
        groups = ratio_groups(self.stress_ratio)
        return {ratio: groups == ratio for ratio in np.unique(groups).tolist()}

    @property
    def title(self) -> str:
        ratios = [f"{ratio:g}" for ratio in self._by_ratio()]
        listed = ", ".join(ratios) if len(ratios) <= 4 else f"{ratios[0]} to {ratios[-1]}"
        return (
            f"{len(self)} crack growth rates{f' at R = {listed}' if ratios else ''}, {self.valid.sum()} of them valid"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [
            f'{fails.sum()} flagged "{name}": {_MEANINGS[name]}.' for name, fails in self.flags.items() if any(fails)
        ]
        if "size" not in self.flags and self._is_reduced:
            notes.append("The specimen's size was not checked, since no yield_strength was given.")
        if not self._by_ratio():
            notes.append("No stress ratio is stated, so a law fitted to these rates cannot warn of use at another.")
        return tuple(notes)

    def to_frame(self) -> pd.DataFrame:
        """One row for each point, with a column for each check."""
        own = {name: array for name, array in self._arrays().items() if self._is_reduced or name in _ARRAYS[:3]}
        own |= {"valid": self.valid} | dict(self.flags)
        return pd.DataFrame(own | {spare_name(name, own): list(cells) for name, cells in self.extra.items()})

    def summary(self) -> pd.DataFrame:
        """The span of the valid points."""
        table = self.to_frame().loc[self.valid, ["cycles", "crack_mm"] * self._is_reduced + ["delta_k", "rate"]]
        return pd.DataFrame({"lowest": table.min(), "highest": table.max()})

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """da/dN against ΔK. Flagged points are hollow, and those without growth are ticks on the ΔK axis."""
        if len(series := self._by_ratio()) < 2:
            return figures.rate_diagram(self.delta_k, self.rate, self.valid, ax=ax, label=label)
        for ratio, at in series.items():
            name = f"R = {ratio:g}" if label is None else f"{label}, R = {ratio:g}"
            ax = figures.rate_diagram(self.delta_k[at], self.rate[at], self.valid[at], ax=ax, label=name)
        assert ax is not None
        return ax
