"""Murakami's √area model, for defects and for roughness."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, positive
from fatiguekit.core.errors import AssumptionWarning, ValidityWarning, warn
from fatiguekit.core.loading import RATIO_TOLERANCE, require_tension
from fatiguekit.core.records.arguments import DefectsLike, LocationLike, located_sizes, locations
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import Location
from fatiguekit.core.records.material import Material, as_material
from fatiguekit.defects.diagram import LimitCurve, kitagawa_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

HARDNESS_RANGE_HV = (70, 720)
LARGEST_SQRT_AREA_UM = 1000


@dataclass(frozen=True)
class Murakami(LimitCurve):
    """The fatigue limit of a metal with a small defect, from its hardness alone.

    σw = c (HV + 120) / (√area)^(1/6) ((1 - R) / 2)^(0.226 + 1e-4 HV), with c = 1.43 at the surface, 1.41 just under
    it and 1.56 inside. It is an empirical rule, mainly from steels, for 70 to 720 HV and √area up to 1000 µm. It
    does not level off for tiny defects, so it overstates the limit wherever that would exceed the plain material's.

    References
    ----------
    Murakami's equations, as cited in Wang et al. 2021, section 4.1, doi 10.3390/coatings11101244.

    Examples
    --------
    >>> round(Murakami(400).fatigue_limit(10, location="surface"), 1)
    506.6
    """

    hardness_hv: float

    def __post_init__(self) -> None:
        checks.check_fields(self, hardness_hv=positive)
        low, high = HARDNESS_RANGE_HV
        if not low <= self.hardness_hv <= high:
            warn(ValidityWarning, f"Murakami's model holds from {low} to {high} HV, not at {self.hardness_hv:g} HV.")

    @classmethod
    def from_material(cls, material: Material) -> Murakami:
        """From the material's ``hardness_hv``."""
        return cls(*as_material(material).require("hardness_hv"))

    def fatigue_limit(
        self, defects: DefectsLike, *, location: LocationLike = None, stress_ratio: ArrayLike = -1.0
    ) -> Floats:
        """The amplitude [MPa] below which no crack grows from the defect."""
        _warn_of_default_ratio(defects, stress_ratio)
        sizes, where = located_sizes(defects, location)
        return as_result(self._limit_at_1_um(where, stress_ratio, sizes) / _in_range(sizes) ** (1 / 6))

    def allowable_sqrt_area_um(
        self, stress_amplitude: ArrayLike, *, location: LocationLike, stress_ratio: ArrayLike = -1.0
    ) -> Floats:
        """The largest defect [µm] whose fatigue limit is still this amplitude [MPa]."""
        stress = positive.array("stress_amplitude", stress_amplitude)
        return as_result(_in_range((self._limit_at_1_um(locations(location), stress_ratio, stress) / stress) ** 6))

    def threshold(
        self, defects: DefectsLike, *, location: LocationLike = None, stress_ratio: ArrayLike = -1.0
    ) -> Floats:
        """The full-range threshold [MPa√m] of the defect.

        ΔKth = 3.3e-3 (HV + 120) (√area)^(1/3), or 2.77e-3 inside, times the same stress ratio term.
        """
        _warn_of_default_ratio(defects, stress_ratio)
        sizes, where = located_sizes(defects, location)
        constant = np.where(where == "internal", 2.77e-3, 3.3e-3)
        return as_result(constant * self._resistance(stress_ratio, sizes, where) * np.cbrt(_in_range(sizes)))

    def roughness_fatigue_limit(self, depth_um: ArrayLike, *, stress_ratio: ArrayLike = -1.0) -> Floats:
        """The limit [MPa] with one long groove as deep as the roughness Rz [µm].

        σw = 1.18 (HV + 120) / depth^(1/6): Eq. 7 of Wang et al., who take √area = √10 depth. They use it at R = -1;
        the stress ratio term is Murakami's.

        >>> round(Murakami(335).roughness_fatigue_limit(1.79), 1)
        487.2
        """
        depth = positive.array("depth_um", depth_um)
        _in_range(np.sqrt(10) * depth)
        return as_result(1.18 * self._resistance(stress_ratio, depth, np.array("surface")) / depth ** (1 / 6))

    def plot(self, ax: Axes | None = None, *, location: Location = "surface", stress_ratio: float = -1.0) -> Axes:
        """Fatigue limit against defect size. ``kitagawa_diagram`` adds specimens and other models."""
        return kitagawa_diagram(self, location=location, stress_ratio=stress_ratio, ax=ax)

    def _curve(self, span: list[float], where: NDArray[np.str_], stress_ratio: float) -> tuple[Array, Array, str]:
        grid = np.geomspace(max(span[0], 10), LARGEST_SQRT_AREA_UM)
        limits = self._limit_at_1_um(where, stress_ratio, grid) / grid ** (1 / 6)
        return grid, limits, f"Murakami, {self.hardness_hv:g} HV"

    def _resistance(self, stress_ratio: ArrayLike, values: Array, where: NDArray[np.str_]) -> Array:
        ratio = checks.load_ratio.array("stress_ratio", stress_ratio)
        checks.common_shape(values=values, location=where, stress_ratio=ratio)
        return (self.hardness_hv + 120) * ((1 - ratio) / 2) ** (0.226 + 1e-4 * self.hardness_hv)

    def _limit_at_1_um(self, where: NDArray[np.str_], stress_ratio: ArrayLike, values: Array) -> Array:
        constant = np.select([where == "surface", where == "subsurface"], [1.43, 1.41], 1.56)
        return np.asarray(constant * self._resistance(stress_ratio, values, where))


def _warn_of_default_ratio(defects: DefectsLike, stress_ratio: ArrayLike) -> None:
    """A campaign gives only its defects, which is easily taken to include its stress ratio."""
    if isinstance(defects, Campaign) and isinstance(stress_ratio, float) and stress_ratio == -1:
        require_tension(defects.stress_ratio[defects.has_defect], "Murakami's equation")
        ratios = np.array([specimen.stress_ratio for specimen in defects if specimen.defect])
        if np.any(other := np.abs(ratios + 1) > RATIO_TOLERANCE):
            warn(
                AssumptionWarning,
                f"The result is for R = -1, but the campaign has tests at R = {ratios[other][0]:g}. Pass their "
                "stress_ratio=, or pass tests.defects if you do mean R = -1.",
            )


def _in_range(sizes: Array) -> Array:
    if np.any(sizes > LARGEST_SQRT_AREA_UM):
        warn(
            ValidityWarning,
            f"Murakami's model holds up to a √area of {LARGEST_SQRT_AREA_UM} µm, and overstates the strength at "
            f"{np.max(sizes):.4g} µm. For large defects use ElHaddad, with the threshold of long cracks.",
        )
    return sizes


def roughness_sqrt_area_um(depth_um: ArrayLike, spacing_um: ArrayLike) -> Floats:
    """Size of the single surface defect that weakens a part as much as its periodic roughness.

    With x = depth / spacing, √area = spacing (2.97 x - 3.51 x² - 9.74 x³), and 0.38 spacing above x = 0.195.

    Parameters
    ----------
    depth_um, spacing_um
        Peak-to-valley depth (Rz) and mean distance between peaks (RSm) [µm].

    References
    ----------
    Murakami's equations, as cited in Wang et al. 2021, Eqs. 2 and 3, doi 10.3390/coatings11101244.

    Examples
    --------
    >>> round(roughness_sqrt_area_um(2.11, 11.76), 2)
    4.28
    """
    depth, spacing = positive(depth_um=depth_um, spacing_um=spacing_um)
    x = depth / spacing
    return as_result(spacing * np.where(x <= 0.195, 2.97 * x - 3.51 * x**2 - 9.74 * x**3, 0.38))
