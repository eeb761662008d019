"""What all models share in which the largest defect sets the life."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.arguments import DefectsLike, defect_sizes
from fatiguekit.core.campaign import Campaign
from fatiguekit.core.checks import Array, Floats, Seed, as_result
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import check_same_ratio, single_ratio
from fatiguekit.plotting import probability as figures
from fatiguekit.plotting.sn import sn_diagram
from fatiguekit.probabilistic.sizes.gumbel import Gumbel, check_gumbel, upper_bound

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TAILS = np.array([0.1, 0.9])


@dataclass(frozen=True)
class LargestDefectModel(LifeModel):
    """Life falls as the defect grows, so each quantile of life is that of one defect size, exactly."""

    gumbel: Gumbel
    _: KW_ONLY
    stress_ratio: float = -1.0
    inspected_sqrt_area_um: float | None = None

    def __post_init__(self) -> None:
        check_gumbel(self.gumbel)
        checks.check_fields(self, stress_ratio=checks.load_ratio, inspected_sqrt_area_um=checks.positive)

    def life_from_defects(self, stress_amplitude: ArrayLike, defects: DefectsLike) -> Floats:
        """Cycles to failure from known defects, given as records or as √area [µm]. Their location plays no part.

        If the model was fitted to ``equivalent_internal`` sizes, pass such sizes here too.
        """
        return as_result(self._life_of(*np.broadcast_arrays(*self._stress_and_sizes(stress_amplitude, defects))))

    def allowable_sqrt_area_um(self, stress_amplitude: ArrayLike, cycles: ArrayLike) -> Floats:
        """The largest defect [µm] that lasts this long at this amplitude [MPa]. ``cycles`` may be infinite."""
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        lives = checks.positive_or_infinite.array("cycles", cycles)
        checks.common_shape(stress_amplitude=stress, cycles=lives)
        return as_result(self._critical_size(*np.broadcast_arrays(stress, lives)))

    def at_volume(self, volume_mm3: float) -> Self:
        """The same model for another uniformly stressed volume."""
        return replace(self, gumbel=self.gumbel.at_volume(volume_mm3))

    def after_inspection(self, sqrt_area_um: float) -> Self:
        """The model for new parts that hold no defect above this size [µm], whether by repair or by rejection.

        It assumes that the inspection misses none. No part then fails before ``life_from_defects`` at that size,
        which is also the life left after an inspection in service.
        """
        size = checks.positive.number("sqrt_area_um", sqrt_area_um)
        return replace(self, inspected_sqrt_area_um=min(size, self.inspected_sqrt_area_um or np.inf))

    def life_bound(
        self, stress_amplitude: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided lower confidence bound on ``life``, for the uncertainty of the fitted Gumbel alone."""
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        sizes = self._size_bound(failure_probability, confidence, rng)
        checks.common_shape(stress_amplitude=stress, failure_probability=sizes)
        return as_result(self._life_of(*np.broadcast_arrays(stress, sizes)))

    def strength_bound(
        self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided lower confidence bound on ``strength``, for the uncertainty of the fitted Gumbel alone."""
        lives = checks.positive_or_infinite.array("cycles", cycles)
        sizes = self._size_bound(failure_probability, confidence, rng)
        checks.common_shape(cycles=lives, failure_probability=sizes)
        return as_result(self._strength_of(*np.broadcast_arrays(lives, sizes)))

    def failure_probability_bound(
        self, stress_amplitude: ArrayLike, cycles: ArrayLike, *, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided upper confidence bound on ``failure_probability``, for the uncertainty of the Gumbel alone."""
        critical = np.asarray(self.allowable_sqrt_area_um(stress_amplitude, cycles))
        return as_result(-np.expm1(-upper_bound(self._sizes, self._expected_above, critical, confidence, rng)))

    def life_scatter_at(self, stress_amplitude: float) -> float:
        """T_N, the life at 90 % failure probability over that at 10 %."""
        stress = checks.positive.number("stress_amplitude", stress_amplitude)
        return _scatter(self.life(stress, failure_probability=_TAILS), f"At {stress:g} MPa, the 10 % life")

    def strength_scatter_at(self, cycles: float) -> float:
        """T_S, the strength at 90 % failure probability over that at 10 %."""
        life = checks.positive_or_infinite.number("cycles", cycles)
        return _scatter(self.strength(life, failure_probability=_TAILS), f"At {life:g} cycles, the 10 % strength")

    def plot(self, ax: Axes | None = None) -> Axes:
        """The S-N curves at 10, 50 and 90 % failure probability."""
        return sn_diagram(model=self, ax=ax, label=type(self).__name__)

    def plot_survival(
        self, ax: Axes | None = None, *, stress_amplitude: ArrayLike | None = None, cycles: ArrayLike | None = None
    ) -> Axes:
        """Survival against life at each given amplitude [MPa], or against amplitude at each given life."""
        if (stress_amplitude is None) == (cycles is None):
            raise InputError("Give either stress_amplitude= or cycles=: the values at which to draw a curve each.")
        shares = 1 / (1 + np.exp(np.linspace(6, -5, 200)))
        if cycles is None:
            levels = checks.positive.array("stress_amplitude", stress_amplitude).ravel()
            curves = {f"{level:g} MPa": self.life(level, failure_probability=shares) for level in levels}
        else:
            levels = checks.positive_or_infinite.array("cycles", cycles).ravel()
            curves = {f"{level:,.0f} cycles": self.strength(level, failure_probability=shares) for level in levels}
        return figures.survival_plot(ax, curves, 1 - shares, against_cycles=cycles is None)

    def _stress_and_sizes(self, stress_amplitude: ArrayLike, defects: DefectsLike) -> tuple[Array, Array]:
        if isinstance(defects, Campaign):
            check_same_ratio(**{"the model": self.stress_ratio, "the campaign": single_ratio(defects.stress_ratio)})
        stress, sizes = checks.non_negative.array("stress_amplitude", stress_amplitude), defect_sizes(defects)
        checks.common_shape(stress_amplitude=stress, defects=sizes)
        return stress, sizes

    @property
    def _sizes(self) -> Gumbel:
        return self.gumbel.to_measure("sqrt_area")

    def _expected_above(self, size: Floats, loc: Floats, scale: Floats) -> Array:
        """The mean number of defects above a size, in the Gumbel's volume."""
        # The cap keeps it finite where failure is certain anyway.
        count = np.exp(np.minimum((loc - size) / scale, 600))
        if self.inspected_sqrt_area_um is None:
            return np.asarray(count)
        return np.asarray(count * np.abs(np.expm1(np.minimum(size - self.inspected_sqrt_area_um, 0) / scale)))

    def _size_at(self, share: Array, loc: Floats, scale: Floats) -> Array:
        log_removed = (loc - (self.inspected_sqrt_area_um or np.inf)) / scale
        return np.asarray(np.maximum(loc - scale * np.logaddexp(np.log(-np.log1p(-share)), log_removed), 0))

    def _size_bound(self, failure_probability: ArrayLike, confidence: float, rng: Seed) -> Array:
        return upper_bound(self._sizes, self._size_at, self._checked_probability(failure_probability), confidence, rng)

    def _life(self, stress: Array, share: Array) -> Array:
        return self._life_of(stress, self._size_at(share, self._sizes.loc_um, self._sizes.scale_um))

    def _strength(self, cycles: Array, share: Array) -> Array:
        return self._strength_of(cycles, self._size_at(share, self._sizes.loc_um, self._sizes.scale_um))

    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        critical = self._critical_size(stress, cycles)
        return np.asarray(-np.expm1(-self._expected_above(critical, self._sizes.loc_um, self._sizes.scale_um)))

    # A model defines these three, for arrays of one shape and sizes as √area in µm. Size zero never fails.

    def _life_of(self, stress: Array, size: Array) -> Array:
        raise NotImplementedError

    def _strength_of(self, cycles: Array, size: Array) -> Array:
        raise NotImplementedError

    def _critical_size(self, stress: Array, cycles: Array) -> Array:
        raise NotImplementedError


def _scatter(tails: Floats, what: str) -> float:
    low, high = np.asarray(tails)
    if not 0 < low < np.inf:
        raise InputError(f"{what} is {low:g}, so it has no scatter ratio.")
    return float(high / low)
