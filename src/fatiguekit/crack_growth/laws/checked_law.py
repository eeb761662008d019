"""What the built-in laws have in common: argument checks, the two ends of the curve, and units."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.loading import check_k_range
from fatiguekit.core.units import MM_PER_INCH, MPA_PER_KSI
from fatiguekit.crack_growth.laws.interface import MeasuredLaw

RateUnit: TypeAlias = Literal["m/cycle", "mm/cycle", "in/cycle"]
KUnit: TypeAlias = Literal["MPa√m", "MPa√mm", "ksi√in", "MPa sqrt(m)", "MPa sqrt(mm)", "ksi sqrt(in)"]

_METRES = {"m/cycle": 1.0, "mm/cycle": 1e-3, "in/cycle": MM_PER_INCH / 1000}
_MPA_ROOT_METRES = {
    name: size
    for stress, length, size in [
        ("MPa", "m", 1.0),
        ("MPa", "mm", math.sqrt(1e-3)),
        ("ksi", "in", MPA_PER_KSI * math.sqrt(MM_PER_INCH / 1000)),
    ]
    for name in (f"{stress}√{length}", f"{stress} sqrt({length})")
}


def within_limits(
    equation: Callable[[], Array], delta_k: Array, onset: Floats, fracture: Floats, shape: tuple[int, ...]
) -> Floats:
    """An equation's rates, but zero up to the onset and infinite from fracture on, where it has no meaning."""
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        rate = np.where(delta_k >= fracture, np.inf, np.where(delta_k > onset, equation(), 0.0))
    return as_result(rate if rate.shape == shape else rate + np.zeros(shape))


class BuiltInLaw(MeasuredLaw):
    """A law given by ``_limits`` and, between those, ``_equation``. Both see Kmax = ΔK / (1 - R)."""

    def rate(self, delta_k: ArrayLike, stress_ratio: ArrayLike) -> Floats:
        """Growth rate [m/cycle] at ΔK [MPa√m]: zero up to the threshold, and infinite from fracture on.

        Below R = 0, ``delta_k`` is in this law's ``k_range``: Kmax - Kmin for "full", and Kmax for "tensile".
        """
        k = checks.non_negative.array("delta_k", delta_k)
        ratio = self._counted_ratio(stress_ratio)
        shape = checks.common_shape(delta_k=k, stress_ratio=ratio)
        return within_limits(lambda: self._equation(k, ratio), k, *self._limits(ratio), shape)

    def onset_delta_k(self, stress_ratio: ArrayLike) -> Floats:
        """ΔK [MPa√m] above which a crack grows; zero if the law has no threshold."""
        ratio = self._counted_ratio(stress_ratio)
        return as_result(np.minimum(*self._limits(ratio)) + np.zeros(ratio.shape))

    def fracture_delta_k(self, stress_ratio: ArrayLike) -> Floats:
        """ΔK [MPa√m] at which the part breaks; infinite if the law has no fracture condition."""
        ratio = self._counted_ratio(stress_ratio)
        return as_result(self._limits(ratio)[1] + np.zeros(ratio.shape))

    @classmethod
    def from_units(cls, *constants: Any, rate_unit: RateUnit, k_unit: KUnit, **options: Any) -> Self:
        """The law, in m/cycle and MPa√m, from constants published in other units.

        Parameters
        ----------
        constants, options
            As for the law itself, with every threshold and toughness in ``k_unit``. Lengths stay in mm.
        rate_unit
            "m/cycle", "mm/cycle" or "in/cycle".
        k_unit
            "MPa√m", "MPa√mm" (the same as N/mm^1.5) or "ksi√in". "MPa sqrt(m)" and so on also work.
        """
        rate_scale = _METRES[checks.one_of("rate_unit", rate_unit, _METRES)]
        k_scale = _MPA_ROOT_METRES[checks.one_of("k_unit", k_unit, _MPA_ROOT_METRES)]
        return cls._scaled(rate_scale, k_scale, *constants, **options)

    @classmethod
    def _scaled(cls, rate_scale: float, k_scale: float, /, *constants: Any, **options: Any) -> Self:
        law: Any = cls(*constants, **options)
        intensities = {
            field.name: getattr(law, field.name) * k_scale
            for field in fields(law)
            if field.name.endswith(("delta_k_threshold", "toughness")) and getattr(law, field.name) is not None
        }
        scaled: Self = replace(law, coefficient=law.coefficient * rate_scale / k_scale ** law._k_power(), **intensities)
        return scaled

    def _counted_ratio(self, stress_ratio: ArrayLike) -> Array:
        ratio = checks.load_ratio.array("stress_ratio", stress_ratio)
        check_k_range(self.k_range, ratio)
        self._warn_of_ratios(ratio)
        # The tensile part of a cycle that dips below zero is a cycle at R = 0.
        return np.maximum(ratio, 0.0) if self.k_range == "tensile" else ratio

    def _limits(self, ratio: Array) -> tuple[Floats, Floats]:
        raise NotImplementedError

    def _equation(self, delta_k: Array, ratio: Array) -> Array:
        raise NotImplementedError
