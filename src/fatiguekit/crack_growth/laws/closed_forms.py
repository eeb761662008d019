"""Growth laws in closed form: Paris, Walker, Forman and the two Hartman-Schijve equations."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, check_fields, non_negative, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import KRange, check_k_range
from fatiguekit.crack_growth.laws.checked_law import BuiltInLaw


@dataclass(frozen=True)
class PowerLaw(BuiltInLaw):
    """A law whose rate is a coefficient times a power of some driving force."""

    coefficient: float
    exponent: float

    def _check(self, **rules: checks.Rule) -> None:
        check_fields(self, coefficient=positive, exponent=positive, **rules)
        check_k_range(self.k_range)
        self._check_measured_ratios()
        onset, fracture = self._limits(np.zeros(()))
        if onset >= fracture:
            raise InputError(
                f"The threshold ({onset:g} MPa√m) must be below the toughness ({fracture:g} MPa√m). Are they swapped?"
            )

    def _k_power(self) -> float:
        """The power of the unit of K that the coefficient cancels."""
        return self.exponent


def fracture_range(toughness: float | None, ratio: Array) -> Floats:
    """The ΔK at which Kmax reaches the toughness."""
    return np.inf if toughness is None else toughness * (1 - ratio)


@dataclass(frozen=True)
class Paris(PowerLaw):
    """Paris's law, da/dN = C ΔK^m.

    It describes the straight middle part of the curve, at the stress ratio at which C and m were measured.

    Parameters
    ----------
    coefficient, exponent
        C, for m/cycle and MPa√m, and m. For constants in other units, use ``from_units``.
    delta_k_threshold
        The rate is zero up to this ΔK [MPa√m].
    toughness
        The part breaks when Kmax reaches this [MPa√m]. Without it, a life needs a final crack size.
    k_range
        Below R = 0, whether ΔK is the "full" range or its "tensile" part.
    measured_ratios
        The stress ratios of the tests behind the constants. Use outside their span gives a warning. Fits set it.

    References
    ----------
    Eq. 1 of Ye et al. 2023, doi 10.1111/ffe.14113.

    Examples
    --------
    >>> f"{Paris(1e-11, 3).rate(10, 0.1):.3g}"
    '1e-08'
    >>> f"{Paris.from_units(5.21e-13, 3, rate_unit='mm/cycle', k_unit='MPa√mm').coefficient:.3g}"
    '1.65e-11'
    """

    _: KW_ONLY
    delta_k_threshold: float = 0.0
    toughness: float | None = None
    k_range: KRange | None = None
    measured_ratios: tuple[float, ...] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._check(delta_k_threshold=non_negative, toughness=positive)

    def _limits(self, ratio: Array) -> tuple[Floats, Floats]:
        return self.delta_k_threshold, fracture_range(self.toughness, ratio)

    def _equation(self, delta_k: Array, ratio: Array) -> Array:
        return self.coefficient * delta_k**self.exponent


@dataclass(frozen=True)
class Walker(PowerLaw):
    """Paris's law with Walker's stress ratio term, da/dN = C [ΔK / (1 - R)^(1 - γ)]^m.

    It holds in the straight middle part of the curve, over the stress ratios that γ was fitted to.

    Parameters
    ----------
    coefficient, exponent
        C at R = 0, for m/cycle and MPa√m, and m.
    ratio_exponent
        γ, from 0 (only Kmax counts) to 1 (only ΔK counts).
    delta_k_threshold
        Threshold at R = 0 [MPa√m]. The rate is zero while the term in brackets is not above it.
    toughness
        The part breaks when Kmax reaches this [MPa√m].
    k_range
        Below R = 0, "full" uses the equation as it stands, and "tensile" takes ΔK = Kmax and R = 0.
    measured_ratios
        The stress ratios of the tests behind the constants. Use outside their span gives a warning. Fits set it.

    Examples
    --------
    >>> f"{Walker(1e-11, 3, 0.5).rate(10, 0.75):.3g}"
    '8e-08'
    """

    ratio_exponent: float
    _: KW_ONLY
    delta_k_threshold: float = 0.0
    toughness: float | None = None
    k_range: KRange | None = None
    measured_ratios: tuple[float, ...] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        share = checks.Rule("between 0 and 1", lambda x: (x >= 0) & (x <= 1))
        self._check(ratio_exponent=share, delta_k_threshold=non_negative, toughness=positive)

    def _limits(self, ratio: Array) -> tuple[Floats, Floats]:
        return self.delta_k_threshold * (1 - ratio) ** (1 - self.ratio_exponent), fracture_range(self.toughness, ratio)

    def _equation(self, delta_k: Array, ratio: Array) -> Array:
        return self.coefficient * (delta_k / (1 - ratio) ** (1 - self.ratio_exponent)) ** self.exponent


@dataclass(frozen=True)
class Forman(PowerLaw):
    """Forman's law, da/dN = C ΔK^m / ((1 - R) Kc - ΔK), for the middle of the curve and the rise to fracture.

    Parameters
    ----------
    coefficient, exponent
        C, for m/cycle and MPa√m, and m.
    toughness
        Kc [MPa√m].
    k_range
        Below R = 0, "full" uses the equation as it stands, and "tensile" takes ΔK = Kmax and R = 0.
    measured_ratios
        The stress ratios of the tests behind the constants. Use outside their span gives a warning. Fits set it.

    Examples
    --------
    >>> f"{Forman(1e-9, 3, 60).rate(10, 0.5):.3g}"
    '5e-08'
    """

    toughness: float
    _: KW_ONLY
    k_range: KRange | None = None
    measured_ratios: tuple[float, ...] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._check(toughness=positive)

    def _k_power(self) -> float:
        return self.exponent - 1

    def _limits(self, ratio: Array) -> tuple[Floats, Floats]:
        return 0.0, fracture_range(self.toughness, ratio)

    def _equation(self, delta_k: Array, ratio: Array) -> Array:
        return self.coefficient * delta_k**self.exponent / ((1 - ratio) * self.toughness - delta_k)


@dataclass(frozen=True)
class HartmanSchijve1970(PowerLaw):
    """The original Hartman-Schijve law, da/dN = C (ΔK - ΔKth)^m / ((1 - R) Kc - ΔK).

    Parameters
    ----------
    coefficient, exponent
        C, for m/cycle and MPa√m, and m.
    delta_k_threshold
        ΔKth [MPa√m], at the stress ratio in use.
    toughness
        Kc [MPa√m].
    k_range
        Below R = 0, "full" uses the equation as it stands, and "tensile" takes ΔK = Kmax and R = 0.
    measured_ratios
        The stress ratios of the tests behind the constants. Use outside their span gives a warning. Fits set it.

    References
    ----------
    Hartman and Schijve, as cited in Ye et al. 2023, Eq. 2, doi 10.1111/ffe.14113.

    Examples
    --------
    >>> f"{HartmanSchijve1970(1e-9, 3, 2, 60).rate(10, 0.5):.3g}"
    '2.56e-08'
    """

    delta_k_threshold: float
    toughness: float
    _: KW_ONLY
    k_range: KRange | None = None
    measured_ratios: tuple[float, ...] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        self._check(delta_k_threshold=non_negative, toughness=positive)

    def _k_power(self) -> float:
        return self.exponent - 1

    def _limits(self, ratio: Array) -> tuple[Floats, Floats]:
        return self.delta_k_threshold, fracture_range(self.toughness, ratio)

    def _equation(self, delta_k: Array, ratio: Array) -> Array:
        excess = delta_k - self.delta_k_threshold
        return self.coefficient * excess**self.exponent / ((1 - ratio) * self.toughness - delta_k)


@dataclass(frozen=True)
class HartmanSchijve(PowerLaw):
    """The modified Hartman-Schijve law, da/dN = D Δκ^p with Δκ = (ΔK - ΔKth) / √(1 - Kmax / A).

    It covers the whole curve, from the threshold to fracture.

    Parameters
    ----------
    coefficient, exponent
        D, for m/cycle and MPa√m, and p.
    delta_k_threshold
        ΔKth [MPa√m], at the stress ratio in use.
    cyclic_toughness
        A [MPa√m]. Infinity leaves out the rise to fracture.
    k_range
        Below R = 0, whether ΔK and ΔKth are the "full" range or its "tensile" part.
    threshold_ratio_exponent, toughness_ratio_exponent
        Make ΔKth and A follow the stress ratio: each is its value above, which is then that at R = 0, times 1 - R to
        this power.
    measured_ratios
        The stress ratios of the tests behind the constants. Use outside their span gives a warning. Fits set it.

    References
    ----------
    Jones et al., as cited in Ye et al. 2023, Eq. 3, doi 10.1111/ffe.14113.

    Examples
    --------
    >>> f"{HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1).rate(5, 0.1):.5e}"
    '3.40483e-08'
    """

    delta_k_threshold: float
    cyclic_toughness: float
    _: KW_ONLY
    k_range: KRange | None = None
    threshold_ratio_exponent: float = 0.0
    toughness_ratio_exponent: float = 0.0
    measured_ratios: tuple[float, ...] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        check_fields(self, threshold_ratio_exponent=checks.finite, toughness_ratio_exponent=checks.finite)
        self._check(delta_k_threshold=non_negative, cyclic_toughness=checks.positive_or_infinite)

    def delta_kappa(self, delta_k: ArrayLike, stress_ratio: ArrayLike) -> Floats:
        """The driving force Δκ [MPa√m], against which rates at all stress ratios fall on one line."""
        return as_result((self.rate(delta_k, stress_ratio) / self.coefficient) ** (1 / self.exponent))

    def _limits(self, ratio: Array) -> tuple[Floats, Floats]:
        threshold = _at_ratio(self.delta_k_threshold, self.threshold_ratio_exponent, ratio)
        return threshold, _at_ratio(self.cyclic_toughness, self.toughness_ratio_exponent, ratio) * (1 - ratio)

    def _equation(self, delta_k: Array, ratio: Array) -> Array:
        threshold, fracture = self._limits(ratio)
        return self.coefficient * ((delta_k - threshold) / np.sqrt(1 - delta_k / fracture)) ** self.exponent


def _at_ratio(value: float, exponent: float, ratio: Array) -> Floats:
    return value * (1 - ratio) ** exponent if exponent else value
