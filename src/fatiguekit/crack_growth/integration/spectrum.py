"""Life under a load spectrum that repeats."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.core.units import check_load_unit
from fatiguekit.crack_growth.geometries.interface import Geometry, check_geometry
from fatiguekit.crack_growth.integration.lives import reported_cycles
from fatiguekit.crack_growth.integration.loaded_crack import LoadedCrack
from fatiguekit.crack_growth.laws.interface import FullRange, GrowthLaw, LawLike

_FEWEST_REPEATS = 10
_VALUES_AT_ONCE = 50_000


def repeats_to_failure(
    law: LawLike,
    geometry: Geometry,
    spectrum: Any = None,
    *,
    initial_mm: ArrayLike,
    final_mm: ArrayLike | None = None,
    stress_range: ArrayLike | None = None,
    force_range_kn: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> Floats:
    """How often a spectrum can be applied before the crack reaches a final size or its highest load breaks the part.

    Growth in one repeat is Σ count × rate(ΔK, R) over the cycles. There is **no load interaction**: overloads do not
    retard, underloads do not accelerate, and order does not matter. Cycles wholly in compression add nothing. The
    crack must grow little in one repeat, so fewer than 10 repeats give a warning.

    Parameters
    ----------
    law, geometry, initial_mm, final_mm
        As for ``life``. The sizes broadcast.
    spectrum
        Counted cycles with arrays ``.range``, ``.mean`` and ``.count``, such as ``fk.damage.rainflow`` gives, in the
        geometry's load: [MPa] or [kN].
    stress_range, force_range_kn, stress_ratio, count
        In place of ``spectrum``: the range, ratio and number of cycles of each level in one repeat.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Paris
    >>> round(repeats_to_failure(Paris(1e-11, 3), ConstantFactor(1), initial_mm=1, final_mm=10,
    ...                          stress_range=[100, 50], stress_ratio=0, count=[500, 4000]), 1)
    776.6
    """
    check_geometry(geometry)
    if spectrum is None:
        load = geometry._checked_load(stress_range, force_range_kn)
        ratio = checks.load_ratio.array("stress_ratio", stress_ratio)
        counts = checks.non_negative.array("count", count)
        checks.common_shape(**{geometry._load_name: load}, stress_ratio=ratio, count=counts)
    elif any(value is not None for value in (stress_range, force_range_kn, stress_ratio, count)):
        raise InputError("Give either a spectrum or arrays of ranges, stress_ratio and count, not both.")
    else:
        load, ratio, counts = _levels_of(spectrum, "kN" if geometry._load_name.endswith("_kn") else "MPa")

    load, ratio, counts = np.broadcast_arrays(load, ratio, counts)
    acts = (load > 0) & (counts > 0)
    levels, inverse = np.unique([load[acts], ratio[acts]], axis=1, return_inverse=True)
    totals = np.bincount(inverse.ravel(), counts[acts]).astype(float)
    one_repeat = _OneRepeat(FullRange(law), levels[0], levels[1], totals)
    # With no cycle that opens the crack, the law's own limits still decide whether final_mm is needed.
    crack = LoadedCrack(
        one_repeat if acts.any() else one_repeat.law, geometry, np.array(1.0 * acts.any()), np.zeros(())
    )
    repeats = reported_cycles(crack.outcome(*crack.checked_sizes(initial_mm, final_mm)), geometry)
    few = (repeats > 0) & (repeats < _FEWEST_REPEATS)
    if few.any() and len(one_repeat.count) > 1:
        warn(
            AssumptionWarning,
            f"The number of repeats is only {checks.first_of(repeats, few)}. The order of the cycles, which is not "
            "followed, can change it by up to about one repeat.",
        )
    return as_result(repeats)


def _levels_of(spectrum: Any, unit: str) -> tuple[Array, Array, Array]:
    """Range, stress ratio and count of the cycles that reach tension."""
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
    opens = peak > 0
    # A range within rounding of zero must not come out at R = 1.
    return load[opens], np.minimum(1 - load[opens] / peak[opens], np.nextafter(1, 0)), count[opens]


@dataclass(frozen=True, eq=False)
class _OneRepeat(GrowthLaw):
    """A whole repeat as one cycle of a law, whose ΔK is that of a unit load."""

    law: FullRange
    load: Array
    ratio: Array
    count: Array

    def rate(self, delta_k: ArrayLike, stress_ratio: ArrayLike) -> Array:
        unit_k = np.asarray(delta_k)[..., None]
        size = max(1, _VALUES_AT_ONCE // unit_k.size)
        parts = (slice(first, first + size) for first in range(0, len(self.load), size))
        return np.asarray(sum(self.law.rate(unit_k * self.load[p], self.ratio[p]) @ self.count[p] for p in parts))

    def onset_delta_k(self, stress_ratio: ArrayLike) -> float:
        return float(np.min(self.law.onset_delta_k(self.ratio) / self.load))

    def fracture_delta_k(self, stress_ratio: ArrayLike) -> float:
        return float(np.min(self.law.fracture_delta_k(self.ratio) / self.load))
