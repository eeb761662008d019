"""Life from a defect population and any crack growth law."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.arguments import DefectsLike, defect_records
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.defect import LOCATIONS, Location
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import check_same_ratio, counted_share
from fatiguekit.core.roots import falling_root
from fatiguekit.crack_growth.integration.quadrature import cycles_to_grow
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike
from fatiguekit.defects.intensity import k_per_stress
from fatiguekit.defects.kitagawa import KitagawaTakahashi
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.lives.short_crack import rate_with_threshold

# Sizes [µm] and amplitudes [MPa] below and above these are reported as zero and infinity.
_SMALLEST, _LARGEST = 1e-9, 1e12


@dataclass(frozen=True)
class DefectLife(LargestDefectModel):
    """The life distribution of a volume whose largest defect grows as a crack from the first cycle.

    An internal defect is a penny crack of radius √area / √π, and any other a half penny of depth √area √(2/π).
    Both keep Murakami's stress intensity as they grow, so the crack must stay small beside the section.

    Parameters
    ----------
    gumbel
        Of the largest defect.
    law
        Any growth law, at the model's stress ratio.
    location
        Where the defects lie. Use "internal" with a Gumbel of ``equivalent_internal`` sizes.
    final_mm
        The crack radius or depth that ends the life, unless fracture comes first. A law without a fracture
        condition needs it.
    short_crack
        An ElHaddad or Chapetti model. Its threshold, which falls for small cracks, takes the place of the law's own,
        so its fatigue limit becomes this model's. Without it, small defects get the threshold of long cracks and
        their lives are overstated.
    inspected_sqrt_area_um
        See ``after_inspection``.

    Examples
    --------
    >>> from fatiguekit.crack_growth import Paris
    >>> from fatiguekit.probabilistic import Gumbel
    >>> model = DefectLife(Gumbel(180, 85), Paris(1e-11, 3), location="internal", stress_ratio=0.1, final_mm=2)
    >>> round(model.life_from_defects(200, 200))
    136568
    """

    law: LawLike
    _: KW_ONLY
    location: Location
    stress_ratio: float = field()  # field() takes away the inherited default
    final_mm: float | None = None
    short_crack: KitagawaTakahashi | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.one_of("location", self.location, LOCATIONS)
        checks.check_fields(self, final_mm=checks.positive)
        if not isinstance(self.short_crack, KitagawaTakahashi | None):
            raise InputError(f"short_crack must be an ElHaddad or Chapetti, but got {type(self.short_crack).__name__}.")
        if self.short_crack:
            check_same_ratio(DefectLife=self.stress_ratio, short_crack=self.short_crack.stress_ratio)
        if _Crack(self).fracture == np.inf and self.final_mm is None:
            raise InputError(
                f"This {type(self.law).__name__} law has no fracture condition, so nothing ends the growth. "
                "Give final_mm, or give the law a toughness."
            )

    def life_from_defects(self, stress_amplitude: ArrayLike, defects: DefectsLike) -> Floats:
        """Cycles to failure from known defects, each at its own location or, without one, at the model's."""
        stress, sizes = self._stress_and_sizes(stress_amplitude, defects)
        own = [defect.location or self.location for defect in defect_records(defects) or ()]
        stress, sizes, where = np.broadcast_arrays(
            stress, sizes, np.reshape(own, sizes.shape) if own else self.location
        )
        lives = np.empty(stress.shape)
        for location in LOCATIONS:
            if (chosen := where == location).any():
                lives[chosen] = replace(self, location=location)._life_of(stress[chosen], sizes[chosen])
        return as_result(lives)

    def _life_of(self, stress: Array, size: Array) -> Array:
        return _Crack(self).life(stress, size)

    def _strength_of(self, cycles: Array, size: Array) -> Array:
        crack = _Crack(self)
        start, end = crack.stress_limits(np.maximum(size, _SMALLEST))
        return np.where(size > 0, _first_failing(lambda stress: crack.life(stress, size), cycles, start, end), np.inf)

    def _critical_size(self, stress: Array, cycles: Array) -> Array:
        crack = _Crack(self)
        start, broken = crack.size_limits(stress)
        end = np.maximum(start, np.minimum(broken, crack.final))
        return _first_failing(lambda size: crack.life(stress, size), cycles, start, end)


def _first_failing(life: Callable[[Array], Array], cycles: Array, start: Array, end: Array) -> Array:
    """Where a life that is infinite up to ``start`` and zero from ``end`` on falls to ``cycles``."""
    if np.all(cycles == np.inf):
        return start

    def log_excess(x: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(life(np.exp(x))) - np.log(np.minimum(cycles, 1e300))

    # The search starts a little above the threshold, where a law with a cut-off already gives a finite life.
    low, high = (np.log(np.clip(limit, _SMALLEST, _LARGEST)) for limit in (start * (1 + 1e-8), end))
    found = falling_root(log_excess, np.minimum(low, high), high, tolerance=1e-11)
    return np.where((cycles == np.inf) | (found <= low), start, np.where(found >= high, end, np.exp(found)))


class _Crack:
    """The growth of one model's crack, with its size as √area in µm and ΔK as the full range."""

    def __init__(self, model: DefectLife) -> None:
        self.model, self.where, self.law = model, np.array(model.location), FullRange(model.law)
        self.metres_per_um = 1e-6 * np.sqrt((1 if model.location == "internal" else 2) / np.pi)
        self.final = (model.final_mm or np.inf) * 1e-3 / self.metres_per_um
        self.delta_k_at_unit = 2 * float(k_per_stress(np.ones(()), self.where))
        self.fracture = float(self.law.fracture_delta_k(model.stress_ratio))
        self.onset = min(float(self.law.onset_delta_k(model.stress_ratio)), self.fracture)
        if model.short_crack:
            self.short_rate = rate_with_threshold(model.law, model.stress_ratio)
            self.counted = counted_share(model.short_crack.stress_ratio, model.short_crack.k_range)

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def size_limits(self, stress: Array) -> tuple[Array, Array]:
        """The sizes at which growth starts and at which the part breaks."""
        broken = (self.fracture / (self.delta_k_at_unit * stress)) ** 2
        if self.model.short_crack:
            start = np.asarray(
                self.model.short_crack.allowable_sqrt_area_um(np.maximum(stress, 1e-100), location=self.model.location)
            )
        else:
            start = (self.onset / (self.delta_k_at_unit * stress)) ** 2
        return np.where(stress > 0, np.minimum(start, broken), np.inf), broken

    def stress_limits(self, size: Array) -> tuple[Array, Array]:
        """The amplitudes at which growth starts and at which the part breaks."""
        per_amplitude = self.delta_k_at_unit * np.sqrt(size)
        short = self.model.short_crack
        start = short._limit(size, self.where) if short else self.onset / per_amplitude
        return np.minimum(start, self.fracture / per_amplitude), self.fracture / per_amplitude

    def growth_per_cycle(self, size: Array, stress: Array) -> Array:
        delta_k = self.delta_k_at_unit * stress * np.sqrt(size)
        if self.model.short_crack:
            threshold = self.model.short_crack._threshold(size, self.where) / self.counted
            return np.asarray(self.short_rate(delta_k, threshold) / self.metres_per_um)
        return np.asarray(self.law.rate(delta_k, self.model.stress_ratio) / self.metres_per_um)

    def life(self, stress: Array, size: Array) -> Array:
        start, broken = self.stress_limits(np.maximum(size, _SMALLEST))
        # Closer to the fatigue limit than this, the rate is rounding error.
        grows = (size > 0) & ((stress > start * (1 + 1e-9)) | (stress >= broken))
        lives = np.full(size.shape, np.inf)
        end = np.minimum(size[grows] * (broken[grows] / stress[grows]) ** 2, self.final)
        lives[grows] = cycles_to_grow(self.growth_per_cycle, size[grows], end, stress[grows])
        return lives
