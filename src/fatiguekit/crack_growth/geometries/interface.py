"""What every crack geometry offers: its range, its kind of load, and K at a crack size."""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import InputError
from fatiguekit.core.roots import bisect

# 0.2 × 50.8 is not exactly 10.16, and a crack typed at the end of the range must be accepted.
ROUNDING = 1e-12


class Geometry:
    """A cracked body. Unless it says otherwise, K = Y σ √(πa) with the remote stress σ."""

    _load_name: ClassVar[str] = "stress_range"

    @property
    def crack_limits_mm(self) -> tuple[float, float]:
        """The smallest and largest crack [mm] for which the solution is used."""
        raise NotImplementedError

    def factor(self, crack_mm: ArrayLike) -> Floats:
        """The dimensionless geometry factor at a crack size [mm]."""
        return as_result(self._factor(self._checked_size("crack_mm", crack_mm)))

    def delta_k(
        self, crack_mm: ArrayLike, *, stress_range: ArrayLike | None = None, force_range_kn: ArrayLike | None = None
    ) -> Floats:
        """Kmax - Kmin [MPa√m] at a crack size [mm], under a range of stress [MPa] or of force [kN]."""
        crack = self._checked_size("crack_mm", crack_mm)
        load = self._checked_load(stress_range, force_range_kn)
        checks.common_shape(crack_mm=crack, **{self._load_name: load})
        return as_result(load * self._unit_k(crack))

    def _factor(self, crack: Array) -> Array:
        raise NotImplementedError

    def _unit_k(self, crack: Array) -> Array:
        """K under a load of 1."""
        return self._factor(crack) * np.sqrt(np.pi / 1000 * crack)

    def _turning_points(self) -> Array:
        """Rising crack sizes, up to the largest, between which K only rises or only falls."""
        return np.array(self.crack_limits_mm[1:])

    def _size_leaving(self, start: Array, lowest: Array, highest: Array) -> Array:
        """The first size from ``start`` on at which the unit K is not between two values; infinite if there is none."""

        def is_outside(crack: Array) -> Mask:
            k = self._unit_k(crack)
            return (k <= lowest) | (k >= highest)

        below, above = start, np.where(is_outside(start), start, np.inf)
        for point in self._turning_points():
            ahead = np.isinf(above) & (point > start)
            outside = is_outside(point)
            below, above = np.where(ahead & ~outside, point, below), np.where(ahead & outside, point, above)
        found = np.isfinite(above)
        size = bisect(is_outside, below, np.where(found, above, below), steps=52)
        return np.where(found, size, np.inf)

    def _checked_size(self, name: str, value: ArrayLike) -> Array:
        crack = checks.non_negative.array(name, value)
        low, high = self.crack_limits_mm
        outside = (crack < low * (1 - ROUNDING)) | (crack > high * (1 + ROUNDING))
        if outside.any():
            raise InputError(
                f"{name} must be from {low:g} to {high:g} mm, the range of this {type(self).__name__}, but got "
                f"{checks.first_of(crack, outside)}. Check the unit, and where this geometry measures the crack from."
            )
        return crack

    def _checked_load(self, stress_range: ArrayLike | None, force_range_kn: ArrayLike | None) -> Array:
        loads = {"stress_range": stress_range, "force_range_kn": force_range_kn}
        load = loads.pop(self._load_name)
        ((other_name, other),) = loads.items()
        if other is not None or load is None:
            wanted = "a stress [MPa] on the whole section" if other_name == "force_range_kn" else "a force [kN]"
            raise InputError(
                f"{type(self).__name__} is loaded by {wanted}: give {self._load_name}"
                + ("." if other is None else f", not {other_name}.")
            )
        return checks.non_negative.array(self._load_name, load)


def check_geometry(geometry: Any) -> None:
    """Refuse anything that is not a geometry."""
    if not isinstance(geometry, Geometry):
        raise InputError(
            "geometry must be a crack geometry, such as ConstantFactor(1.12) or CompactTension(50, 12.5), but got "
            f"{type(geometry).__name__}. For a solution of your own, use TabulatedFactor."
        )
