"""The scatter of the fatigue limit that follows from the scatter of the largest defect."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import check_same_ratio
from fatiguekit.core.records.defect import LOCATIONS, Location
from fatiguekit.defects.kitagawa import KitagawaTakahashi
from fatiguekit.defects.murakami import LARGEST_SQRT_AREA_UM, Murakami
from fatiguekit.plotting import probability as figures
from fatiguekit.probabilistic.sizes.gumbel import Gumbel, check_gumbel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class FatigueLimitDistribution:
    """The fatigue limit of a uniformly stressed volume whose largest defect is Gumbel.

    Parameters
    ----------
    model
        Murakami, ElHaddad, Chapetti or KitagawaTakahashi.
    location
        Where the defects are taken to lie. Use "internal" with a Gumbel of ``equivalent_internal`` sizes.
    stress_ratio
        By default the model's own, or -1 for Murakami.

    Examples
    --------
    >>> limits = FatigueLimitDistribution(Gumbel(40, 12, volume_mm3=100), Murakami(320), location="internal")
    >>> round(limits.fatigue_limit(failure_probability=0.1)), round(limits.size_effect(1e5), 2)
    (341, 0.84)
    """

    gumbel: Gumbel
    model: Murakami | KitagawaTakahashi
    _: KW_ONLY
    location: Location
    stress_ratio: float | None = None

    def __post_init__(self) -> None:
        check_gumbel(self.gumbel)
        if not isinstance(self.model, Murakami | KitagawaTakahashi):
            raise InputError(f"model must be Murakami, ElHaddad or the like, but got {type(self.model).__name__}.")
        checks.one_of("location", self.location, LOCATIONS)
        own = getattr(self.model, "stress_ratio", None)
        default = -1.0 if own is None else own
        ratio = checks.load_ratio.number("stress_ratio", default if self.stress_ratio is None else self.stress_ratio)
        if own is not None:
            check_same_ratio(model=own, stress_ratio=ratio)
        object.__setattr__(self, "stress_ratio", ratio)

    def fatigue_limit(self, *, failure_probability: ArrayLike = 0.5) -> Floats:
        """The amplitude [MPa] at which this share of parts fails sooner or later."""
        share = checks.probability.array("failure_probability", failure_probability)
        sizes = self._size_at(share)
        limits = self.model.fatigue_limit(np.where(sizes > 0, sizes, 1.0), **self._conditions)
        return as_result(np.where(sizes > 0, limits, self._limit_without_defect))

    def failure_probability(self, stress_amplitude: ArrayLike) -> Floats:
        """The share of parts whose fatigue limit is below this amplitude [MPa]."""
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        loaded = stress > 0
        share = np.zeros(stress.shape)
        allowed = self.model.allowable_sqrt_area_um(stress[loaded], **self._conditions)
        share[loaded] = self.gumbel.to_measure("sqrt_area").sf(allowed)
        return as_result(np.where(stress > self._limit_without_defect, 1.0, share))

    def at_volume(self, volume_mm3: float) -> FatigueLimitDistribution:
        """The distribution for another volume."""
        return replace(self, gumbel=self.gumbel.at_volume(volume_mm3))

    def size_effect(self, volume_mm3: float, *, failure_probability: float = 0.5) -> float:
        """The fatigue limit of another volume, over that of the Gumbel's own."""
        share = checks.probability.number("failure_probability", failure_probability)
        own = float(self.fatigue_limit(failure_probability=share))
        if own == np.inf:
            raise InputError(f"At a failure probability of {share:g} the Gumbel gives no defect. Choose a lower one.")
        return float(self.at_volume(volume_mm3).fatigue_limit(failure_probability=share)) / own

    def plot(self, ax: Axes | None = None) -> Axes:
        """Survival against amplitude. Draw several volumes on one Axes to see the size effect."""
        shares = 1 / (1 + np.exp(np.linspace(6, -5, 200)))
        if isinstance(self.model, Murakami):
            shares = shares[self._size_at(shares) <= max(LARGEST_SQRT_AREA_UM, float(self._size_at(np.array(0.5))))]
        volume = f", {self.gumbel.volume_mm3:g} mm³" if self.gumbel.volume_mm3 else ""
        curve = {
            f"Fatigue limit by {type(self.model).__name__}{volume}": self.fatigue_limit(failure_probability=shares)
        }
        return figures.survival_plot(ax, curve, 1 - shares, against_cycles=False)

    def _size_at(self, share: Array) -> Array:
        sizes = self.gumbel.to_measure("sqrt_area")
        return np.asarray(sizes.loc_um - sizes.scale_um * np.log(-np.log1p(-share)))

    @property
    def _conditions(self) -> dict[str, Any]:
        ratio = {"stress_ratio": self.stress_ratio} if isinstance(self.model, Murakami) else {}
        return {"location": self.location, **ratio}

    @property
    def _limit_without_defect(self) -> float:
        return getattr(self.model, "plain_fatigue_limit", np.inf)
