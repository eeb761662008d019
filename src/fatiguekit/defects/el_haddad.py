"""El-Haddad's curve, and its calibration from one point."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError, InputError
from fatiguekit.core.loading import KRange
from fatiguekit.core.records.arguments import DefectsLike, LocationLike, located_sizes
from fatiguekit.defects.kitagawa import KitagawaTakahashi, delta_k_per_amplitude


@dataclass(frozen=True)
class ElHaddad(KitagawaTakahashi):
    """A smooth passage from the plain fatigue limit to the threshold of long cracks.

    σw = σw0 √(√area0 / (√area + √area0)), where √area0 is the size at which the two limiting lines cross. The
    parameters and methods are those of ``KitagawaTakahashi``.

    References
    ----------
    El Haddad, Smith and Topper, as cited in Cheng et al. 2023, Eqs. 6 to 8, doi 10.3390/met13071210.

    Examples
    --------
    >>> model = ElHaddad.calibrate(370, 121.6, delta_k_threshold=8, location="surface",
    ...                            stress_ratio=-1, k_range="tensile")
    >>> round(model.plain_fatigue_limit), round(model.intrinsic_sqrt_area_um("surface"))
    (457, 231)
    """

    _LABEL: ClassVar[str] = "El-Haddad"

    @classmethod
    def calibrate(
        cls,
        fatigue_limit: float,
        defects: DefectsLike,
        *,
        delta_k_threshold: float,
        location: LocationLike = None,
        stress_ratio: float,
        k_range: KRange | None = None,
    ) -> ElHaddad:
        """The curve through one measured point.

        Parameters
        ----------
        fatigue_limit
            Amplitude measured with the defects in the material [MPa].
        defects
            One defect, or several whose mean size is taken. For the facet's size, pass ``at_gbf(defects)``.
        """
        limit = checks.positive.number("fatigue_limit", fatigue_limit)
        threshold = checks.positive.number("delta_k_threshold", delta_k_threshold)
        ratio = checks.load_ratio.number("stress_ratio", stress_ratio)
        sizes, where = located_sizes(defects, location)
        if len(np.unique(where == "internal")) > 1:
            raise InputError(
                "Some of the defects are internal and some are not, so their mean size has no one stress intensity. "
                "Select one kind, or pass equivalent_internal(defects)."
            )
        delta_k = limit * float(delta_k_per_amplitude(np.array(sizes.mean()), np.array(where.flat[0]), ratio, k_range))
        if delta_k >= threshold:
            hint = ' If the threshold is the tensile part, pass k_range="tensile".' * (ratio < 0 and k_range == "full")
            raise FitError(
                f"No plain fatigue limit fits: at {limit:g} MPa, a defect of {sizes.mean():.4g} µm already has "
                f"ΔK = {delta_k:.3g} MPa√m, which is not below the threshold of {threshold:g}.{hint}"
            )
        return cls(limit / np.sqrt(1 - (delta_k / threshold) ** 2), threshold, stress_ratio=ratio, k_range=k_range)

    def _limit(self, sizes: Array, where: NDArray[np.str_]) -> Array:
        return np.asarray(self.plain_fatigue_limit / np.sqrt(1 + sizes / self._intrinsic(where)))

    def _allowable(self, stress: Array, where: NDArray[np.str_]) -> Array:
        return self._intrinsic(where) * ((self.plain_fatigue_limit / stress) ** 2 - 1)
