"""A load spectrum that repeats: its levels in order, and one repeat seen as one cycle of a law."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.units import check_load_unit
from fatiguekit.crack_growth.geometries.interface import Geometry
from fatiguekit.crack_growth.integration.interpolant import Interpolant
from fatiguekit.crack_growth.laws.interface import FullRange, GrowthLaw

_VALUES_AT_ONCE = 50_000
# From this many levels on, a table of their sum is quicker than the sum.
_MANY_LEVELS = 64


class Levels(NamedTuple):
    """Range, stress ratio and number of cycles of each level, in order. One that never opens the crack has no range."""

    load: Array
    ratio: Array
    cycles: Array

    @classmethod
    def of(
        cls,
        geometry: Geometry,
        spectrum: Any,
        stress_range: ArrayLike | None,
        force_range_kn: ArrayLike | None,
        stress_ratio: ArrayLike | None,
        count: ArrayLike | None,
    ) -> Levels:
        """From a user's arguments."""
        if spectrum is None:
            load = geometry._checked_load(stress_range, force_range_kn)
            ratio = checks.load_ratio.array("stress_ratio", stress_ratio)
            counts = checks.non_negative.array("count", count)
            checks.common_shape(**{geometry._load_name: load}, stress_ratio=ratio, count=counts)
        elif any(value is not None for value in (stress_range, force_range_kn, stress_ratio, count)):
            raise InputError("Give either a spectrum or arrays of ranges, stress_ratio and count, not both.")
        else:
            load, ratio, counts = _counted(spectrum, "kN" if geometry._load_name.endswith("_kn") else "MPa")
        load, ratio, counts = np.broadcast_arrays(load, ratio, counts)
        return cls(*(array[counts > 0] for array in (load, ratio, counts)))

    @property
    def peak(self) -> Array:
        """The maximum load of each level."""
        return self.load / (1 - self.ratio)

    def merged(self) -> Levels:
        """The distinct levels that open the crack, in no order."""
        acts = self.load > 0
        levels, inverse = np.unique(self.load[acts] + 1j * self.ratio[acts], return_inverse=True)
        return Levels(levels.real.copy(), levels.imag.copy(), np.bincount(inverse, self.cycles[acts]).astype(float))


def _counted(spectrum: Any, unit: str) -> tuple[Array, Array, Array]:
    """Range, stress ratio and count of counted cycles, in the order of their peaks."""
    if hasattr(spectrum, "columns") and {"range", "mean", "count"} <= set(spectrum.columns):
        columns = [spectrum[name] for name in ("range", "mean", "count")]
    else:
        columns = [getattr(spectrum, name, None) for name in ("range", "mean", "count")]
    if any(column is None or callable(column) for column in columns):
        raise InputError(
            f"spectrum must have arrays .range, .mean and .count, but got {type(spectrum).__name__}. Count a load "
            "history with fk.damage.rainflow first."
        )
    check_load_unit(spectrum, unit, "this geometry")
    counted_in = getattr(spectrum, "unit", None)
    if isinstance(counted_in, str) and counted_in not in ("MPa", "kN", "strain"):
        raise InputError(f"The spectrum is in {counted_in}, but this geometry takes its load in {unit}.")
    load = checks.non_negative.array("spectrum.range", columns[0], unit=unit)
    mean = checks.finite.array("spectrum.mean", columns[1], unit=unit)
    count = checks.non_negative.array("spectrum.count", columns[2])
    checks.common_shape(range=load, mean=mean, count=count)
    load, peak, count = np.broadcast_arrays(load, mean + load / 2, count)
    if getattr(spectrum, "rises", None) is not None:
        # A large cycle may start long before its peak, and the small ones on its way up are not yet retarded.
        order = np.argsort(np.where(spectrum.rises, spectrum.end, spectrum.start), kind="stable")
        load, peak, count = load[order], peak[order], count[order]
    opens = (peak > 0) & (load > 0)
    # A range within rounding of zero must not come out at R = 1.
    ratio = np.minimum(1 - load / np.where(opens, peak, 1.0), np.nextafter(1, 0))
    return np.where(opens, load, 0.0), np.where(opens, ratio, 0.0), count


@dataclass(frozen=True, eq=False)
class OneRepeat(GrowthLaw):
    """A whole repeat as one cycle of a law, whose ΔK is that of a unit load."""

    law: FullRange
    levels: Levels

    @property
    def is_costly(self) -> bool:
        """True if the sum over the levels is worth tabulating."""
        return len(self.levels.load) >= _MANY_LEVELS

    def rate(self, delta_k: ArrayLike, stress_ratio: ArrayLike, crack_mm: ArrayLike | None = None) -> Array:
        unit_k = np.asarray(delta_k, dtype=np.float64)
        return self._table(unit_k) if self.is_costly and crack_mm is None else self._sum(unit_k, crack_mm)

    def onset_delta_k(self, stress_ratio: ArrayLike) -> float:
        return float(self._by_onset[0][0])

    def fracture_delta_k(self, stress_ratio: ArrayLike) -> float:
        return self._fracture

    def _intrinsic_mm(self) -> float | None:
        return self.law._intrinsic_mm()

    @cached_property
    def _fracture(self) -> float:
        return float(np.min(self.law.fracture_delta_k(self.levels.ratio) / self.levels.load))

    @cached_property
    def _by_onset(self) -> tuple[Array, Levels]:
        """The rising unit K at which each level starts to grow a long crack, and the levels in that order."""
        onsets = self.law.onset_delta_k(self.levels.ratio) / self.levels.load
        order = np.argsort(onsets)
        return onsets[order], Levels(*(array[order] for array in self.levels))

    @cached_property
    def _table(self) -> Interpolant:
        return Interpolant(self._sum, self.onset_delta_k(0.0), self._fracture)

    def _sum(self, unit_k: Array, crack_mm: ArrayLike | None = None) -> Array:
        onsets, (load, ratio, cycles) = self._by_onset
        k, crack = np.broadcast_arrays(unit_k, np.inf if crack_mm is None else np.asarray(crack_mm, dtype=np.float64))
        shape, k, crack = k.shape, k.reshape(-1, 1), crack.reshape(-1, 1)
        # Levels below their threshold add nothing, and in a measured spectrum they are most.
        reach = (k / self.law.threshold_share(crack))[:, 0] * (1 + 1e-9)
        total, size = np.zeros(len(k)), max(1, _VALUES_AT_ONCE // max(len(k), 1))
        for first in range(0, len(load), size):
            rows, part = np.flatnonzero(reach >= onsets[first]), slice(first, first + size)
            if not rows.size:
                break
            total[rows] += self.law.rate(k[rows] * load[part], ratio[part], crack[rows]) @ cycles[part]
        return total.reshape(shape)
