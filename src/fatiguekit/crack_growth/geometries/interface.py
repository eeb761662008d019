"""What every crack geometry offers: its range, its kind of load, and K at a crack size."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.core.roots import bisect

# 0.2 × 50.8 is not exactly 10.16, and a crack typed at the end of the range must be accepted.
ROUNDING = 1e-12
# Sizes [mm] between which a solution without limits of its own is searched.
SMALLEST_MM, _LARGEST_MM = 1e-9, 1e6


class Geometry:
    """A cracked body. Unless it says otherwise, K = Y σ √(πa) with the remote stress σ.

    For a solution of your own, subclass this and define ``factor``, for arrays or for one size at a time. Set
    ``crack_limits_mm`` if it does not hold at every size, and define ``net_stress_factor`` for a check of yielding.
    K may fall as the crack grows.

    Examples
    --------
    >>> class Strip(Geometry):
    ...     crack_limits_mm = (0.0, 40.0)
    ...
    ...     def factor(self, crack_mm):
    ...         return 1 / np.sqrt(np.cos(np.pi * crack_mm / 100))
    >>> round(Strip().delta_k(25, stress_range=100), 2)
    33.33
    """

    _load_name: ClassVar[str] = "stress_range"
    _unused_methods: ClassVar[tuple[str, ...]] = ("delta_k",)

    if TYPE_CHECKING:

        @property
        def crack_limits_mm(self) -> tuple[float, float]:
            """The smallest and largest crack [mm] for which the solution is used."""
            return 0.0, np.inf

    else:
        # Not a property, so that a subclass can also assign it in __init__.
        crack_limits_mm = (0.0, np.inf)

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

    def net_stress_factor(self, crack_mm: ArrayLike) -> Floats:
        """The stress [MPa] on the remaining section under a load of 1, which yields it on reaching the yield strength.

        Where the load also bends that section, it is the yield strength over the load of full plastic collapse.
        """
        return as_result(self._net_factor(self._checked_size("crack_mm", crack_mm)))

    def _factor(self, crack: Array) -> Array:
        raise InputError(f"{type(self).__name__} must define factor(crack_mm), the Y of K = Y σ √(πa).")

    def _net_factor(self, crack: Array) -> Array:
        raise InputError(
            f"{type(self).__name__} does not know its section, so yielding cannot be checked. Give final_mm in place "
            "of yield_strength, or define net_stress_factor(crack_mm) in a subclass."
        )

    def _is_users(self, method: str) -> bool:
        """True if a user's subclass defines this public method anew."""
        return getattr(type(self), method) is not getattr(Geometry, method)

    def _users_values(self, method: str, crack: Array) -> Array:
        low, high = self.crack_limits_mm
        crack, function = np.asarray(np.clip(crack, max(low, SMALLEST_MM), high)), getattr(self, method)
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(function(crack if crack.size != 1 else crack.flat[0]), dtype=np.float64)
                values = values + np.zeros(crack.shape)
            except InputError:
                raise
            except (TypeError, ValueError):
                # A solution written with `if` or `math` takes one number at a time.
                values = np.vectorize(function, otypes=[np.float64])(crack)
        if not (values >= 0).all():
            first = np.argmin(values >= 0)
            raise InputError(
                f"{type(self).__name__}.{method} gave {values.flat[first]:g} at {np.ravel(crack)[first]:g} mm. Set "
                "crack_limits_mm to the smallest and largest crack for which the solution holds."
            )
        return np.asarray(values)

    def _unit_k(self, crack: Array) -> Array:
        """K under a load of 1."""
        factor = self._users_values("factor", crack) if self._is_users("factor") else self._factor(crack)
        return factor * self._k_over_factor(crack)

    def _k_over_factor(self, crack: Array) -> Floats:
        return np.sqrt(np.pi / 1000 * crack)

    def _unit_net_stress(self, crack: Array) -> Array:
        own = self._is_users("net_stress_factor")
        return self._users_values("net_stress_factor", crack) if own else self._net_factor(crack)

    def _turning_points(self) -> Array:
        """Rising crack sizes, up to the largest, between which K only rises or only falls."""
        low, high = self.crack_limits_mm
        if np.isfinite(high) and not self._is_users("factor"):
            return np.array([high])
        ends = max(low, 1e-6), min(high, _LARGEST_MM)
        sizes = np.geomspace(*ends, 4001)
        rises = np.diff(self._unit_k(sizes)) > 0
        return np.union1d(sizes[500::500], sizes[1:-1][rises[1:] != rises[:-1]])

    def _size_leaving(self, start: Array, lowest: Array, highest: Array, intrinsic_mm: float = 0.0) -> Array:
        """The first size from ``start`` on at which the unit K is not between two values; infinite if there is none.

        With ``intrinsic_mm``, the lower value falls for short cracks as √(a / (a + a0)).
        """

        def is_outside(crack: Array) -> Mask:
            k = self._unit_k(crack)
            least = lowest * np.sqrt(crack / (crack + intrinsic_mm)) if intrinsic_mm else lowest
            return (k <= least) | (k >= highest)

        return self._first_size(is_outside, start)

    def _first_size(self, is_outside: Callable[[Array], Mask], start: Array) -> Array:
        """The first size from ``start`` on that meets a condition on K or on the net stress; infinite if none does."""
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
            f"{type(geometry).__name__}. For a solution of your own, use TabulatedFactor or subclass Geometry."
        )
    limits = checks.non_negative_or_infinite.array("crack_limits_mm", geometry.crack_limits_mm)
    if limits.shape != (2,) or limits[0] >= limits[1]:
        raise InputError(f"crack_limits_mm must be (smallest, largest), but got {geometry.crack_limits_mm!r}.")
    unused = [name for name in geometry._unused_methods if geometry._is_users(name)]
    if unused:
        warn(
            AssumptionWarning,
            f"{type(geometry).__name__}.{unused[0]} is not used for growth. For a solution of your own, subclass "
            "Geometry and define factor(crack_mm).",
        )
