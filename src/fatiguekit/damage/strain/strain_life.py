"""Life from strain: the Coffin-Manson-Basquin curve, and life from the SWT parameter."""

from __future__ import annotations

from dataclasses import dataclass
from math import log
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, check_fields, negative, positive
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.records.material import Material, as_material
from fatiguekit.damage.strain.cyclic_curve import RambergOsgood, warn_if_above_modulus
from fatiguekit.damage.strain.power_sum import PowerSum
from fatiguekit.plotting import damage as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def swt_parameter(strain_amplitude: ArrayLike, stress_max: ArrayLike) -> Floats:
    """The Smith-Watson-Topper parameter, σmax εa [MPa]. It is 0 for a cycle that stays in compression.

    References
    ----------
    Smith, Watson and Topper 1970, as cited in Macek et al. 2024, Theor. Appl. Fract. Mech., Eq. 3.

    Examples
    --------
    >>> swt_parameter(0.005, [800, -100])
    array([4., 0.])
    """
    strain = checks.non_negative.array("strain_amplitude", strain_amplitude)
    stress = checks.finite.array("stress_max", stress_max)
    checks.common_shape(strain_amplitude=strain, stress_max=stress)
    checks.warn_if_percent("strain_amplitude", strain)
    return as_result(np.maximum(stress, 0) * strain)


@dataclass(frozen=True)
class StrainLife:
    """The fully reversed strain-life curve, εa = (σf' / E) (2N)^b + εf' (2N)^c, and its SWT form.

    Parameters
    ----------
    youngs_modulus, strength_coefficient
        E and σf' [MPa].
    strength_exponent, ductility_exponent
        b and c, both negative.
    ductility_coefficient
        εf', a fraction. As usual, both coefficients hold at one reversal; lives in and out are in cycles.

    References
    ----------
    Macek et al. 2024, Theor. Appl. Fract. Mech., Eq. 3.

    Examples
    --------
    >>> steel = StrainLife(200_000, 1000, -0.1, 0.5, -0.5)
    >>> round(steel.life(0.0025 + 0.5 / 32), 6)
    512.0
    >>> round(steel.swt_life(0.0025 + 0.5 / 32, stress_max=500), 6)
    512.0
    """

    youngs_modulus: float
    strength_coefficient: float
    strength_exponent: float
    ductility_coefficient: float
    ductility_exponent: float

    def __post_init__(self) -> None:
        check_fields(self, youngs_modulus=positive, strength_coefficient=positive, ductility_coefficient=positive)
        check_fields(self, strength_exponent=negative, ductility_exponent=negative)
        checks.warn_if_not_mpa("youngs_modulus", self.youngs_modulus)
        warn_if_above_modulus("strength_coefficient", self.strength_coefficient, self.youngs_modulus)
        if self.strength_exponent <= self.ductility_exponent:
            warn(
                ValidityWarning,
                f"strength_exponent ({self.strength_exponent:g}) is as steep as ductility_exponent "
                f"({self.ductility_exponent:g}) or steeper; metals have about -0.1 and -0.6. Are they swapped?",
            )

    @classmethod
    def from_material(cls, material: Material) -> Self:
        """From the material's properties of the same names."""
        names = ("strength_coefficient", "strength_exponent", "ductility_coefficient", "ductility_exponent")
        return cls(*as_material(material).require("youngs_modulus", *names))

    def _strain_times_stress_to(self, power: int) -> PowerSum:
        """As a function of reversals."""
        log_strength, b = log(self.strength_coefficient), self.strength_exponent
        return PowerSum(
            (1 + power) * log_strength - log(self.youngs_modulus),
            (1 + power) * b,
            power * log_strength + log(self.ductility_coefficient),
            power * b + self.ductility_exponent,
        )

    def strain_amplitude(self, cycles: ArrayLike) -> Floats:
        """The total strain amplitude that lasts this many cycles."""
        return as_result(self._strain_times_stress_to(0)(2 * checks.positive_or_infinite.array("cycles", cycles)))

    def life(self, strain_amplitude: ArrayLike) -> Floats:
        """Cycles to failure at a total strain amplitude, without mean stress."""
        strain = checks.non_negative.array("strain_amplitude", strain_amplitude)
        checks.warn_if_percent("strain_amplitude", strain)
        return as_result(checked_life(self._strain_times_stress_to(0).inverse(strain) / 2))

    def swt(self, cycles: ArrayLike) -> Floats:
        """The SWT parameter [MPa] that lasts this many cycles: (σf'² / E) (2N)^2b + σf' εf' (2N)^(b + c)."""
        return as_result(self._strain_times_stress_to(1)(2 * checks.positive_or_infinite.array("cycles", cycles)))

    def swt_life(self, strain_amplitude: ArrayLike, stress_max: ArrayLike) -> Floats:
        """Cycles to failure of a loop with this maximum stress [MPa]; infinite if it stays in compression."""
        swt = np.asarray(swt_parameter(strain_amplitude, stress_max))
        return as_result(checked_life(self._strain_times_stress_to(1).inverse(swt) / 2))

    @property
    def transition_cycles(self) -> float:
        """The life at which the elastic and plastic strains are equal."""
        if self.strength_exponent == self.ductility_exponent:
            raise InputError("The elastic and plastic lines are parallel, so they have no transition.")
        ratio = self.ductility_coefficient * self.youngs_modulus / self.strength_coefficient
        return float(ratio ** (1 / (self.strength_exponent - self.ductility_exponent)) / 2)

    def cyclic_curve(self) -> RambergOsgood:
        """The cyclic curve that these constants imply: n' = b / c and K' = σf' / εf'^n'. A measured one is better."""
        exponent = self.strength_exponent / self.ductility_exponent
        coefficient = self.strength_coefficient / self.ductility_coefficient**exponent
        return RambergOsgood(self.youngs_modulus, coefficient, exponent)

    def plot(self, ax: Axes | None = None, *, cycle_limits: tuple[float, float] = (10, 1e7), label: str = "") -> Axes:
        """Total, elastic and plastic strain amplitude against life."""
        cycles = _cycle_grid(cycle_limits)
        elastic = self.strength_coefficient / self.youngs_modulus * (2 * cycles) ** self.strength_exponent
        plastic = self.ductility_coefficient * (2 * cycles) ** self.ductility_exponent
        return figures.strain_life_curve(cycles, elastic, plastic, label=label, ax=ax)


@dataclass(frozen=True)
class SWTCurve:
    """Life as one power of the SWT parameter, N = c (σmax εa)^s, for when the strain-life constants are unknown.

    Parameters
    ----------
    coefficient
        c [cycles], the life at an SWT parameter of 1 MPa.
    exponent
        s, negative.

    Examples
    --------
    >>> SWTCurve(8000, -2).swt_life(0.005, stress_max=800)
    500.0
    """

    coefficient: float
    exponent: float

    def __post_init__(self) -> None:
        check_fields(self, coefficient=positive, exponent=negative)

    def swt(self, cycles: ArrayLike) -> Floats:
        """The SWT parameter [MPa] that lasts this many cycles."""
        lives = checks.positive_or_infinite.array("cycles", cycles)
        return as_result((lives / self.coefficient) ** (1 / self.exponent))

    def swt_life(self, strain_amplitude: ArrayLike, stress_max: ArrayLike) -> Floats:
        """Cycles to failure of a loop with this maximum stress [MPa]; infinite if it stays in compression."""
        swt = np.asarray(swt_parameter(strain_amplitude, stress_max))
        with np.errstate(divide="ignore", over="ignore"):
            return as_result(checked_life(self.coefficient * swt**self.exponent))

    def plot(self, ax: Axes | None = None, *, cycle_limits: tuple[float, float] = (10, 1e7), label: str = "") -> Axes:
        """The SWT parameter against life."""
        cycles = _cycle_grid(cycle_limits)
        return figures.swt_curve(cycles, np.asarray(self.swt(cycles)), label=label, ax=ax)


def _cycle_grid(cycle_limits: tuple[float, float]) -> Array:
    limits = positive.array("cycle_limits", cycle_limits)
    if limits.shape != (2,):
        raise InputError(f"cycle_limits must be (lowest, highest), but got {cycle_limits!r}.")
    return np.geomspace(limits[0], limits[1], 200)


def checked_life(cycles: Array) -> Array:
    """The lives, with a warning if any lies before the first reversal, where no fatigue curve holds."""
    if np.any(cycles < 0.5):
        warn(
            ValidityWarning,
            f"The load is beyond the start of the curve: a life of {np.min(cycles):.3g} cycles is less than one "
            "reversal. Check that stresses are in MPa and strains are fractions.",
        )
    return cycles
