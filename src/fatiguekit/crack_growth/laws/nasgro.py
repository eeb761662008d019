"""The NASGRO equation with Newman's crack closure."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Rule, as_result, finite, non_negative, positive
from fatiguekit.core.errors import InputError
from fatiguekit.crack_growth.laws.checked_law import within_limits
from fatiguekit.crack_growth.laws.closed_forms import PowerLaw, fracture_range
from fatiguekit.crack_growth.laws.interface import short_crack_share

_LOWEST_RATIO = -2.0
USUAL_INTRINSIC_MM = 0.0381


@dataclass(frozen=True)
class Nasgro(PowerLaw):
    """The NASGRO equation, with the threshold of its version 3.

    da/dN = C [ΔK (1 - f) / (1 - R)]^n (1 - ΔKth / ΔK)^p / (1 - Kmax / Kc)^q, where f is Newman's opening ratio and
    ΔKth = ΔK0 √(a / (a + a0)) / [(1 - f) / ((1 - A0) (1 - R))]^(1 + Cth R), with A0 the value of f at R = 0.

    ΔK is the full range at every R. The closure fit holds down to R = -2; compression beyond that is taken to add
    nothing, so the rate is that of a cycle with the same Kmax at R = -2.

    Parameters
    ----------
    coefficient, exponent
        C, for m/cycle and MPa√m, and n.
    delta_k_threshold
        ΔK0, the threshold at R = 0 [MPa√m]. It is not the ΔK1 of version 4.
    toughness
        Kc [MPa√m], for the thickness in use.
    threshold_exponent, toughness_exponent
        p and q.
    constraint_factor
        α, from 1 (plane stress) to 3 (plane strain).
    flow_stress_ratio
        Maximum stress over flow stress.
    threshold_coefficient
        Cth. Where a source gives one for each sign of R, this is the one for R ≥ 0.
    threshold_coefficient_negative
        Cth for R < 0, if it differs.
    intrinsic_crack_mm
        a0 [mm], usually 0.0381. Lives then use the threshold at each crack size. Without it the threshold is that of a
        long crack, and a crack that stops only for that reason gets a warning; 0 says that this is meant.
    measured_ratios
        The stress ratios of the tests behind the constants. Use outside their span gives a warning. Fits set it.

    Examples
    --------
    >>> law = Nasgro(6.35e-10, 2.5, 0.8, 35.16, threshold_exponent=1, toughness_exponent=1,
    ...              constraint_factor=2, threshold_coefficient=2.2)
    >>> round(law.opening_ratio(0.5), 6), round(law.onset_delta_k(0.5), 6)
    (0.548066, 0.432434)
    """

    delta_k_threshold: float
    toughness: float
    _: KW_ONLY
    threshold_exponent: float
    toughness_exponent: float
    constraint_factor: float
    flow_stress_ratio: float = 0.3
    threshold_coefficient: float = 0.0
    threshold_coefficient_negative: float | None = None
    intrinsic_crack_mm: float | None = None
    measured_ratios: tuple[float, ...] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._check(
            delta_k_threshold=non_negative,
            toughness=positive,
            threshold_exponent=non_negative,
            toughness_exponent=non_negative,
            constraint_factor=Rule("between 1 and 3", lambda x: (x >= 1) & (x <= 3)),
            flow_stress_ratio=Rule("at least 0 and below 1", lambda x: (x >= 0) & (x < 1)),
            threshold_coefficient=finite,
            threshold_coefficient_negative=finite,
            intrinsic_crack_mm=non_negative,
        )

    def rate(self, delta_k: ArrayLike, stress_ratio: ArrayLike, *, crack_mm: ArrayLike | None = None) -> Floats:
        """Growth rate [m/cycle] at the full ΔK [MPa√m], for a long crack or for one of ``crack_mm``."""
        if crack_mm is None:
            return super().rate(delta_k, stress_ratio)
        k, ratio = non_negative.array("delta_k", delta_k), self._counted_ratio(stress_ratio)
        share = self._short_share(crack_mm)
        shape = checks.common_shape(delta_k=k, stress_ratio=ratio, crack_mm=share)
        threshold, fracture = self._limits(ratio)
        onset = threshold * share
        return within_limits(lambda: self._above(onset, k, ratio), k, onset, fracture, shape)

    def onset_delta_k(self, stress_ratio: ArrayLike, *, crack_mm: ArrayLike | None = None) -> Floats:
        """ΔK [MPa√m] above which a long crack grows, or one of ``crack_mm``."""
        onset = np.asarray(super().onset_delta_k(stress_ratio))
        if crack_mm is None:
            return as_result(onset)
        share = self._short_share(crack_mm)
        checks.common_shape(stress_ratio=onset, crack_mm=share)
        return as_result(onset * share)

    def _intrinsic_mm(self) -> float | None:
        return self.intrinsic_crack_mm if self.delta_k_threshold else 0.0

    def _short_share(self, crack_mm: ArrayLike) -> Array:
        if self.intrinsic_crack_mm is None:
            raise InputError(
                f"A threshold at crack_mm needs the law's intrinsic_crack_mm, which is usually {USUAL_INTRINSIC_MM:g}."
            )
        return short_crack_share(checks.non_negative_or_infinite.array("crack_mm", crack_mm), self.intrinsic_crack_mm)

    def opening_ratio(self, stress_ratio: ArrayLike) -> Floats:
        """Newman's f: the K at which the crack opens, over Kmax."""
        return as_result(self._opening(self._counted_ratio(stress_ratio)))

    def _opening(self, ratio: Floats) -> Array:
        alpha, z = self.constraint_factor, self.flow_stress_ratio
        a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * math.cos(math.pi * z / 2) ** (1 / alpha)
        a1 = (0.415 - 0.071 * alpha) * z
        a3 = 2 * a0 + a1 - 1
        a2 = 1 - a0 - a1 - a3
        r = np.maximum(ratio, _LOWEST_RATIO)
        return np.asarray(np.where(r < 0, a0 + a1 * r, np.maximum(r, a0 + a1 * r + a2 * r**2 + a3 * r**3)))

    def _threshold(self, ratio: Array) -> Array:
        r = np.maximum(ratio, _LOWEST_RATIO)
        positive_side, negative_side = self.threshold_coefficient, self.threshold_coefficient_negative
        cth = np.where(r < 0, positive_side if negative_side is None else negative_side, positive_side)
        open_share = (1 - self._opening(r)) / ((1 - self._opening(0.0)) * (1 - r))
        return np.asarray(self.delta_k_threshold / open_share ** (1 + cth * r) * (1 - ratio) / (1 - r))

    def _limits(self, ratio: Array) -> tuple[Floats, Floats]:
        return self._threshold(ratio), fracture_range(self.toughness, ratio)

    def _equation(self, delta_k: Array, ratio: Array) -> Array:
        return self._above(self._threshold(ratio), delta_k, ratio)

    def _above(self, threshold: Floats, delta_k: Array, ratio: Array) -> Array:
        return np.asarray(
            self.coefficient
            * (delta_k * (1 - self._opening(ratio)) / (1 - ratio)) ** self.exponent
            * (1 - threshold / delta_k) ** self.threshold_exponent
            / (1 - delta_k / ((1 - ratio) * self.toughness)) ** self.toughness_exponent
        )
