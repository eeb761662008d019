"""Kitagawa and Takahashi's two limiting lines, and the base of the curves that join them."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, positive
from fatiguekit.core.loading import KRange, check_k_range, counted_share
from fatiguekit.core.records.arguments import DefectsLike, LocationLike, located_sizes, locations
from fatiguekit.core.records.defect import Location
from fatiguekit.core.records.material import Material, as_material
from fatiguekit.defects.diagram import LimitCurve, kitagawa_diagram
from fatiguekit.defects.intensity import k_per_stress

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def delta_k_per_amplitude(sizes: Array, where: NDArray[np.str_], stress_ratio: float, k_range: KRange | None) -> Array:
    """ΔK [MPa√m], as ``k_range`` counts it, under an amplitude of 1 MPa."""
    return 2 * counted_share(stress_ratio, k_range) * k_per_stress(sizes, where)


@dataclass(frozen=True)
class KitagawaTakahashi(LimitCurve):
    """The two-line form: the plain fatigue limit, until the defect's ΔK reaches the threshold of long cracks.

    Real limits lie below both lines near their corner, by 29 % according to ElHaddad. It is an upper bound.

    Parameters
    ----------
    plain_fatigue_limit
        Amplitude without defects [MPa].
    delta_k_threshold
        Of long cracks [MPa√m].
    stress_ratio
        At which both hold.
    k_range
        Below R = 0, whether the threshold is the "full" range or its "tensile" part.

    Examples
    --------
    >>> lines = KitagawaTakahashi(457.3, 8, stress_ratio=-1, k_range="tensile")
    >>> round(lines.intrinsic_sqrt_area_um("surface"), 1)
    230.6
    """

    plain_fatigue_limit: float
    delta_k_threshold: float
    _: KW_ONLY
    stress_ratio: float
    k_range: KRange | None = None

    _LABEL: ClassVar[str] = "Two lines"
    _PROPERTIES: ClassVar[tuple[str, ...]] = ("plain_fatigue_limit", "delta_k_threshold")

    def __post_init__(self) -> None:
        checks.check_fields(self, stress_ratio=checks.load_ratio, **dict.fromkeys(self._PROPERTIES, positive))
        check_k_range(self.k_range, self.stress_ratio)

    @classmethod
    def from_material(cls, material: Material) -> Self:
        """From the material's properties of the same names."""
        *constants, ratio = as_material(material).require(*cls._PROPERTIES, "stress_ratio")
        named: dict[str, Any] = dict(zip(cls._PROPERTIES, constants, strict=True))
        return cls(**named, stress_ratio=ratio, k_range=material.k_range)

    def intrinsic_sqrt_area_um(self, location: LocationLike) -> Floats:
        """√area0 [µm], the size at which the two lines cross."""
        return as_result(self._intrinsic(locations(location)))

    def fatigue_limit(self, defects: DefectsLike, *, location: LocationLike = None) -> Floats:
        """The amplitude [MPa] below which no crack grows from the defect to failure."""
        return as_result(self._limit(*located_sizes(defects, location)))

    def allowable_sqrt_area_um(self, stress_amplitude: ArrayLike, *, location: LocationLike) -> Floats:
        """The largest defect [µm] that bears this amplitude [MPa] for ever; zero above the plain fatigue limit."""
        stress, where = positive.array("stress_amplitude", stress_amplitude), locations(location)
        checks.common_shape(stress_amplitude=stress, location=where)
        return as_result(np.where(stress > self.plain_fatigue_limit, 0.0, self._allowable(stress, where)))

    def threshold(self, defects: DefectsLike, *, location: LocationLike = None) -> Floats:
        """The threshold [MPa√m] of a crack of this size, in the model's ``k_range``."""
        return as_result(self._threshold(*located_sizes(defects, location)))

    def plot(self, ax: Axes | None = None, *, location: Location = "surface") -> Axes:
        """Fatigue limit against defect size. ``kitagawa_diagram`` adds specimens and other models."""
        return kitagawa_diagram(self, location=location, ax=ax)

    def _per_amplitude(self, sizes: Array, where: NDArray[np.str_]) -> Array:
        return delta_k_per_amplitude(sizes, where, self.stress_ratio, self.k_range)

    def _intrinsic(self, where: NDArray[np.str_]) -> Array:
        return (self.delta_k_threshold / self.plain_fatigue_limit / self._per_amplitude(np.ones(()), where)) ** 2

    def _limit(self, sizes: Array, where: NDArray[np.str_]) -> Array:
        return np.asarray(self.plain_fatigue_limit / np.sqrt(np.maximum(sizes / self._intrinsic(where), 1)))

    def _allowable(self, stress: Array, where: NDArray[np.str_]) -> Array:
        return self._intrinsic(where) * (self.plain_fatigue_limit / stress) ** 2

    def _threshold(self, sizes: Array, where: NDArray[np.str_]) -> Array:
        return self._limit(sizes, where) * self._per_amplitude(sizes, where)

    def _curve(self, span: list[float], where: NDArray[np.str_], stress_ratio: float) -> tuple[Array, Array, str]:
        grid = np.geomspace(span[0], span[1], 400)
        label = f"{self._LABEL}, {self.plain_fatigue_limit:.0f} MPa, {self.delta_k_threshold:.3g} MPa√m"
        return grid, self._limit(grid, where), label
