"""The cyclic stress-strain curve, and Neuber's rule on it."""

from __future__ import annotations

from dataclasses import dataclass
from math import log
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Floats, as_result
from fatiguekit.core.errors import ValidityWarning, warn
from fatiguekit.core.records.material import Material, as_material
from fatiguekit.damage.strain.power_sum import PowerSum
from fatiguekit.plotting import damage as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_hardening = checks.Rule("between 0 and 1 (it is n', typically 0.05 to 0.3, not 1/n')", lambda x: (x > 0) & (x < 1))


@dataclass(frozen=True)
class RambergOsgood:
    """The cyclic stress-strain curve, ε = σ / E + (σ / K')^(1 / n'), and its mirror image in compression.

    Parameters
    ----------
    youngs_modulus, cyclic_strength_coefficient
        E and K' [MPa].
    cyclic_hardening_exponent
        n'.

    Examples
    --------
    >>> curve = RambergOsgood(200_000, 1000, 0.2)
    >>> round(curve.strain(500), 5), round(curve.stress(0.03375), 3)
    (0.03375, 500.0)
    """

    youngs_modulus: float
    cyclic_strength_coefficient: float
    cyclic_hardening_exponent: float

    def __post_init__(self) -> None:
        checks.check_fields(
            self,
            youngs_modulus=checks.positive,
            cyclic_strength_coefficient=checks.positive,
            cyclic_hardening_exponent=_hardening,
        )
        checks.warn_if_not_mpa("youngs_modulus", self.youngs_modulus)
        warn_if_above_modulus("cyclic_strength_coefficient", self.cyclic_strength_coefficient, self.youngs_modulus)

    @classmethod
    def from_material(cls, material: Material) -> Self:
        """From the material's properties of the same names."""
        return cls(
            *as_material(material).require("youngs_modulus", "cyclic_strength_coefficient", "cyclic_hardening_exponent")
        )

    def _strain_times_stress_to(self, power: int) -> PowerSum:
        exponent = 1 / self.cyclic_hardening_exponent
        log_plastic = -exponent * log(self.cyclic_strength_coefficient)
        return PowerSum(-log(self.youngs_modulus), 1 + power, log_plastic, exponent + power)

    def strain(self, stress: ArrayLike) -> Floats:
        """Total strain, a fraction, at a stress [MPa]."""
        given = checks.finite.array("stress", stress)
        return as_result(np.copysign(self._strain_times_stress_to(0)(np.abs(given)), given))

    def stress(self, strain: ArrayLike) -> Floats:
        """Stress [MPa] at a total strain, a fraction."""
        given = checks.finite.array("strain", strain)
        checks.warn_if_percent("strain", given)
        return as_result(np.copysign(self._strain_times_stress_to(0).inverse(np.abs(given)), given))

    def neuber_stress(self, elastic_stress: ArrayLike) -> Floats:
        """Stress [MPa] at a notch root by Neuber's rule, σ ε = σe² / E. ``strain`` of it gives the notch strain.

        ``elastic_stress`` [MPa] is σe, what the root would bear without yielding: Kt (or Kf) times the nominal
        stress. The rule holds while the section away from the notch stays elastic.
        """
        given = checks.finite.array("elastic_stress", elastic_stress)
        return as_result(np.copysign(self._strain_times_stress_to(1).inverse(given**2 / self.youngs_modulus), given))

    def plot(self, ax: Axes | None = None, *, strain_max: float = 0.02, label: str = "") -> Axes:
        """The curve, from zero to ``strain_max``."""
        strain = np.linspace(0, checks.positive.number("strain_max", strain_max), 300)
        return figures.stress_strain_curve(strain, np.asarray(self.stress(strain)), label=label, ax=ax)


def warn_if_above_modulus(name: str, stress: ArrayLike, youngs_modulus: float) -> None:
    """Warn of a stress that no metal reaches, unless the modulus itself is in GPa and has been warned of."""
    largest = float(np.max(stress, initial=0.0))
    if largest > youngs_modulus >= 1e3:
        warn(ValidityWarning, f"{name} reaches {largest:g}, more than Young's modulus. Stresses are in MPa.")
