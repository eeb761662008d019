"""A law, a geometry and a load put together: where growth ends, why, and after how many cycles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.crack_growth.geometries.interface import ROUNDING, Geometry, check_geometry
from fatiguekit.crack_growth.geometries.newman_raju import EllipticalCrack
from fatiguekit.crack_growth.geometries.one_length import ConstantFactor
from fatiguekit.crack_growth.integration.outcome import End, Outcome
from fatiguekit.crack_growth.integration.quadrature import cycles_to_grow
from fatiguekit.crack_growth.integration.shared_integral import growth_integrals
from fatiguekit.crack_growth.integration.two_axis_growth import EllipticalGrowth
from fatiguekit.crack_growth.laws.interface import FullRange, GrowthLaw, LawLike

# From this many cracks on, one table of the integral is quicker than a quadrature for each.
_MANY_CRACKS = 1000


@dataclass(frozen=True, eq=False)
class LoadedCrack:
    """Checked loads on a geometry. The law takes the full range of K."""

    law: GrowthLaw
    geometry: Geometry
    load: Array
    ratio: Array

    @classmethod
    def of(
        cls,
        law: LawLike,
        geometry: Geometry,
        stress_range: ArrayLike | None,
        force_range_kn: ArrayLike | None,
        stress_ratio: ArrayLike,
    ) -> LoadedCrack:
        """From a user's arguments."""
        full_range = FullRange(law)
        check_geometry(geometry)
        load = geometry._checked_load(stress_range, force_range_kn)
        crack = cls(full_range, geometry, load, checks.load_ratio.array("stress_ratio", stress_ratio))
        crack.shape_with()
        return crack

    def shape_with(self, **arrays: Array) -> tuple[int, ...]:
        """The shape to which the loads and these arrays broadcast."""
        return checks.common_shape(**arrays, **{self.geometry._load_name: self.load}, stress_ratio=self.ratio)

    @cached_property
    def onset(self) -> Array:
        """ΔK above which the crack grows."""
        return np.asarray(self.law.onset_delta_k(self.ratio))

    @cached_property
    def fracture(self) -> Array:
        """ΔK at which it breaks."""
        return np.asarray(self.law.fracture_delta_k(self.ratio))

    def checked_final(self, final_mm: ArrayLike | None) -> Array:
        """The final size, which is infinite where growth is to end in fracture."""
        if final_mm is not None:
            return self.geometry._checked_size("final_mm", checks.positive.array("final_mm", final_mm))
        if np.isinf(self.fracture).any():
            raise InputError(
                "This law has no fracture condition, so growth would never end. Give final_mm, or give the law a "
                "toughness."
            )
        return np.array(np.inf)

    def checked_sizes(self, initial_mm: ArrayLike, final_mm: ArrayLike | None) -> tuple[Array, Array]:
        """The initial and the final size."""
        initial = self.geometry._checked_size("initial_mm", checks.positive.array("initial_mm", initial_mm))
        if isinstance(self.geometry, EllipticalCrack):
            self.geometry._check_half_length(initial / self.geometry.aspect_ratio)
        final = self.checked_final(final_mm)
        self.shape_with(initial_mm=initial, final_mm=final)
        backwards = final < initial
        if backwards.any():
            raise InputError(
                f"final_mm must not be below initial_mm, but got {checks.first_of(final, backwards)} for an "
                f"initial_mm of {np.broadcast_to(initial, backwards.shape)[backwards][0]:g}. Are they swapped?"
            )
        return initial, final

    def per_load(self, delta_k: Array) -> Array:
        """A ΔK over the load. No load reaches any ΔK."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(np.maximum(delta_k, 1e-300) / self.load)

    def critical_size(self) -> Array:
        """The smallest crack in the geometry's range that breaks the part; infinite if none does."""
        smallest = np.array(self.geometry.crack_limits_mm[0])
        return self.geometry._size_leaving(smallest, np.array(-1.0), self.per_load(self.fracture))

    def outcome(self, initial: Array, final: Array) -> Outcome:
        """Grow each crack until something ends its growth."""
        if isinstance(self.geometry, EllipticalCrack):
            shape = self.shape_with(initial_mm=initial, final_mm=final)
            cycles, size, end = self.elliptical(self.geometry, initial, final).outcome()
            return Outcome(cycles.reshape(shape), size.reshape(shape), end.reshape(shape))
        breaking_k = self.per_load(self.fracture)
        leaves = self.geometry._size_leaving(initial, self.per_load(self.onset), breaking_k)
        reach = np.minimum(final, self.geometry.crack_limits_mm[1] * (1 + ROUNDING))
        size = np.minimum(leaves, reach)
        breaks = (leaves <= reach) & (self.geometry._unit_k(size) >= breaking_k * (1 - 1e-9))
        stops = (leaves < reach) & ~breaks
        ends = np.full(size.shape, End.GEOMETRY_LIMIT, dtype=np.int8)
        for reason, where in [(End.FINAL_SIZE, reach == final), (End.THRESHOLD, stops), (End.FRACTURE, breaks)]:
            np.copyto(ends, np.int8(reason), where=where)
        cycles = self.cycles(initial, np.where(stops, initial, size))
        cycles[stops] = np.inf
        return Outcome(cycles, size, ends)

    def elliptical(self, geometry: EllipticalCrack, initial: Array, final: Array) -> EllipticalGrowth:
        """The same cracks, set out for growth along two axes."""
        arrays = np.broadcast_arrays(initial, final, self.load, self.ratio, self.onset, self.fracture)
        return EllipticalGrowth(self.law, geometry, *(array.ravel() for array in arrays))

    def cycles(self, initial: Array, final: Array) -> Array:
        """Cycles between sizes that a crack of one length is known to grow through."""
        if isinstance(self.geometry, ConstantFactor) and self.ratio.size and np.ptp(self.ratio) == 0:
            start, stop, load, _ = np.broadcast_arrays(initial, final, self.load, self.ratio)
            grows = stop > start
            if np.count_nonzero(grows) >= _MANY_CRACKS:
                k_per_root_mm = load[grows] * self.geometry._unit_k(np.ones(()))
                ends = np.sqrt(start[grows]) * k_per_root_mm, np.sqrt(stop[grows]) * k_per_root_mm
                cycles = np.zeros(grows.shape)
                cycles[grows] = growth_integrals(self.law, self.ratio.flat[0], *ends) / (500 * k_per_root_mm**2)
                return cycles
        return cycles_to_grow(self._rate_mm, initial, final, self.load, self.ratio)

    def _rate_mm(self, crack: Array, load: Array, ratio: Array) -> Array:
        return np.asarray(1000 * self.law.rate(load * self.geometry._unit_k(crack), ratio))
