"""A law, a geometry and a load put together: where growth ends, why, and after how many cycles."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import InputError
from fatiguekit.core.roots import bisect
from fatiguekit.crack_growth.geometries.interface import ROUNDING, SMALLEST_MM, Geometry, check_geometry
from fatiguekit.crack_growth.geometries.newman_raju import EllipticalCrack
from fatiguekit.crack_growth.geometries.one_length import is_constant
from fatiguekit.crack_growth.integration.interpolant import Interpolant
from fatiguekit.crack_growth.integration.outcome import End, Outcome
from fatiguekit.crack_growth.integration.quadrature import cycles_to_grow
from fatiguekit.crack_growth.integration.ratio_table import integrals_over_ratios
from fatiguekit.crack_growth.integration.shared_integral import growth_integrals
from fatiguekit.crack_growth.integration.two_axis_growth import EllipticalGrowth
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike

# From this many cracks on, one table of the integral is quicker than a quadrature for each.
_MANY_CRACKS = 1000


@dataclass(frozen=True, eq=False)
class LoadedCrack:
    """Checked loads on a geometry. The law takes the full range of K.

    ``yield_factor`` is the net stress factor at which the section yields. ``costly`` marks a law that is slow to ask.
    """

    law: FullRange
    geometry: Geometry
    load: Array
    ratio: Array
    yield_factor: Array = field(default_factory=lambda: np.array(np.inf))
    costly: bool = False

    @classmethod
    def of(
        cls,
        law: LawLike,
        geometry: Geometry,
        stress_range: ArrayLike | None,
        force_range_kn: ArrayLike | None,
        stress_ratio: ArrayLike | None,
        yield_strength: float | None = None,
    ) -> LoadedCrack:
        """From a user's arguments."""
        full_range = FullRange(law)
        check_geometry(geometry)
        load = geometry._checked_load(stress_range, force_range_kn)
        ratio = checks.load_ratio.array("stress_ratio", stress_ratio)
        checks.common_shape(**{geometry._load_name: load}, stress_ratio=ratio)
        full_range.warn_of_ratios(ratio)
        return cls(full_range, geometry, load, ratio, yield_factor(geometry, yield_strength, load / (1 - ratio)))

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

    @property
    def is_endless(self) -> bool:
        """True if neither fracture nor yielding sets a critical size."""
        may_yield = np.isfinite(self.yield_factor).any() and np.isfinite(self.geometry.crack_limits_mm[1])
        return bool(np.isinf(self.fracture).any() and not may_yield)

    def checked_final(self, final_mm: ArrayLike | None) -> Array:
        """The final size, which is infinite where growth is to end in fracture."""
        if final_mm is not None:
            return self.geometry._checked_size("final_mm", checks.positive.array("final_mm", final_mm))
        if self.is_endless:
            raise InputError(
                "This law has no fracture condition, so growth would never end. Give final_mm, or give the law a "
                "toughness, as in dataclasses.replace(law, toughness=...)."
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
        """The smallest crack in the geometry's range that breaks or yields the part; infinite if none does."""
        smallest = np.array(float(self.geometry.crack_limits_mm[0]))
        breaks = self.geometry._size_leaving(smallest, np.array(-1.0), self.per_load(self.fracture))
        return np.asarray(np.minimum(breaks, self._size_yielding(smallest)))

    def _size_yielding(self, start: Array) -> Array:
        """The first size from ``start`` on at which the net section yields."""
        if np.isinf(self.yield_factor).all():
            return np.array(np.inf)
        if is_constant(self.geometry):
            return np.where(self.yield_factor <= 1, start, np.inf)
        return self.geometry._first_size(lambda a: self.geometry._unit_net_stress(a) >= self.yield_factor, start)

    def outcome(self, initial: Array, final: Array) -> Outcome:
        """Grow each crack until something ends its growth."""
        if isinstance(self.geometry, EllipticalCrack):
            shape = self.shape_with(initial_mm=initial, final_mm=final)
            cycles, size, end = self.elliptical(self.geometry, initial, final).outcome()
            return Outcome(cycles.reshape(shape), size.reshape(shape), end.reshape(shape))
        breaking_k = self.per_load(self.fracture)
        leaves = self.geometry._size_leaving(initial, self.per_load(self.onset), breaking_k, self.law.intrinsic_mm)
        yields = self._size_yielding(initial)
        reach = np.minimum(np.minimum(final, self.geometry._turning_points()[-1] * (1 + ROUNDING)), yields)
        size = np.minimum(leaves, reach)
        breaks = (leaves <= reach) & (self.geometry._unit_k(size) >= breaking_k * (1 - 1e-9))
        stops = (leaves < reach) & ~breaks
        ends = np.full(size.shape, End.GEOMETRY_LIMIT, dtype=np.int8)
        reasons = {End.FINAL_SIZE: reach == final, End.NET_SECTION: reach == yields}
        for reason, where in (reasons | {End.THRESHOLD: stops, End.FRACTURE: breaks}).items():
            np.copyto(ends, np.int8(reason), where=where)
        cycles = self.cycles(initial, np.where(stops, initial, size))
        cycles[stops] = np.inf
        return Outcome(cycles, size, ends)

    def elliptical(self, geometry: EllipticalCrack, initial: Array, final: Array) -> EllipticalGrowth:
        """The same cracks, set out for growth along two axes."""
        arrays = np.broadcast_arrays(
            initial, final, self.load, self.ratio, self.onset, self.fracture, self.yield_factor
        )
        return EllipticalGrowth(self.law, geometry, *(array.ravel() for array in arrays))

    def cycles(self, initial: Array, final: Array) -> Array:
        """Cycles between sizes that a crack of one length is known to grow through."""
        if self.costly and self.law.intrinsic_mm:
            return cycles_to_grow(self._rate_by_size, initial, final)
        if is_constant(self.geometry) and not self.law.intrinsic_mm:
            start, stop, load, ratio = np.broadcast_arrays(initial, final, self.load, self.ratio)
            grows = stop > start
            if np.count_nonzero(grows) >= _MANY_CRACKS:
                cycles = np.zeros(grows.shape)
                cycles[grows] = self._from_tables(start[grows], stop[grows], load[grows], grows)
                left = np.isnan(cycles)
                cycles[left] = cycles_to_grow(self._rate_mm, start[left], stop[left], load[left], ratio[left])
                return cycles
        return cycles_to_grow(self._rate_mm, initial, final, self.load, self.ratio)

    def _from_tables(self, start: Array, stop: Array, load: Array, grows: Mask) -> Array:
        """Cycles with a constant factor, or NaN for a crack that needs its own integral."""
        k_per_root_mm = load * self.geometry._unit_k(np.ones(()))
        ends = np.sqrt(start) * k_per_root_mm, np.sqrt(stop) * k_per_root_mm
        if np.ptp(self.ratio) == 0:
            integrals = growth_integrals(self.law, self.ratio.flat[0], *ends)
        else:
            ratio, onset, top = (
                np.broadcast_to(a, grows.shape)[grows] for a in (self.ratio, self.onset, self.fracture)
            )
            integrals = integrals_over_ratios(self.law, ratio, *ends, onset, top)
        return integrals / (500 * k_per_root_mm**2)

    def _rate_mm(self, crack: Array, load: Array, ratio: Array) -> Array:
        return 1000 * self.law.rate(load * self.geometry._unit_k(crack), ratio, crack)

    @cached_property
    def _rate_by_size(self) -> Interpolant:
        """The rate under a single load. A threshold that follows the crack's size rules out a table in K."""

        def grows(log_size: Array) -> Mask:
            size = np.exp(log_size)
            return np.asarray(self.load * self.geometry._unit_k(size) > self.onset * self.law.threshold_share(size))

        low = max(self.geometry.crack_limits_mm[0], SMALLEST_MM)
        high = max(float(min(self.critical_size(), self.geometry._turning_points()[-1])), low)
        onset = float(np.exp(bisect(grows, np.log(low), np.log(min(high, 1e12)))))
        return Interpolant(lambda size: self._rate_mm(size, self.load, self.ratio), onset, high)


def yield_factor(geometry: Geometry, yield_strength: float | None, peak_load: Array) -> Array:
    """The net stress factor at which a peak load yields the section; infinite without a yield strength."""
    if yield_strength is None:
        return np.array(np.inf)
    geometry._unit_net_stress(np.array(float(geometry.crack_limits_mm[0])))  # Refuses a geometry without a section.
    return np.asarray(checks.positive.number("yield_strength", yield_strength) / np.maximum(peak_load, 1e-200))
