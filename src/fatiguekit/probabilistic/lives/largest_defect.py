"""What all models share in which the worst defect sets the life."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Seed, as_result
from fatiguekit.core.chunks import in_chunks
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.records.arguments import DefectsLike
from fatiguekit.damage.spectra import Spectrum
from fatiguekit.inspection.detection import Detection
from fatiguekit.plotting import probability as figures
from fatiguekit.plotting.stress_life.sn import sn_diagram
from fatiguekit.probabilistic.lives import known_defect, scatter
from fatiguekit.probabilistic.lives.defect_model import DefectModel
from fatiguekit.probabilistic.lives.plausible import Plausible, upper_quantile
from fatiguekit.probabilistic.sizes.gumbel import Gumbel, upper_bound

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TAILS = np.array([0.1, 0.9])


@dataclass(frozen=True)
class LargestDefectModel(DefectModel, LifeModel):
    """The questions that a defect model answers.

    Life falls as the defect grows, so without other scatter each quantile of life is that of one size, exactly.
    """

    def life_from_defects(
        self,
        stress_amplitude: ArrayLike,
        defects: DefectsLike,
        *,
        failure_probability: ArrayLike = 0.5,
        depth_um: ArrayLike | None = None,
    ) -> Floats:
        """Cycles by which this share of specimens with a known defect has failed.

        Parameters
        ----------
        defects
            Records, or √area values [µm]. In a DefectLife each grows from its own depth or location, or without
            those from the model's. Tiryakioglu knows no locations: if it was fitted to ``equivalent_internal``
            sizes, pass such sizes here too.
        failure_probability
            It matters only where the model has scatter that size does not explain.
        depth_um
            From the surface to each defect's centre [µm], in place of its own.
        """
        arrays = self._known_defects(stress_amplitude, defects, failure_probability, depth_um)
        return as_result(known_defect.life(self, *arrays))

    def allowable_sqrt_area_um(
        self,
        stress_amplitude: ArrayLike,
        cycles: ArrayLike,
        *,
        failure_probability: ArrayLike = 0.5,
        depth_um: ArrayLike | None = None,
    ) -> Floats:
        """The largest defect [µm] that lasts this long at this amplitude [MPa]. ``cycles`` may be infinite.

        It inverts ``life_from_defects``, and takes the same options. It never exceeds the final crack.
        """
        named = {
            "stress_amplitude": checks.non_negative.array("stress_amplitude", stress_amplitude),
            "cycles": checks.positive_or_infinite.array("cycles", cycles),
            "depth_um": self._checked_depths(depth_um, None),
            "failure_probability": self._checked_probability(failure_probability),
        }
        checks.common_shape(**named)
        return as_result(known_defect.allowable_size(self, *np.broadcast_arrays(*named.values())))

    def at_volume(self, volume_mm3: float) -> Self:
        """The same model for another uniformly stressed volume."""
        return replace(self, gumbel=self.gumbel.at_volume(volume_mm3))

    def at_area(self, area_mm2: float) -> Self:
        """The same model for another uniformly stressed area, if its defects are features of a surface."""
        return replace(self, gumbel=self.gumbel.at_area(area_mm2))

    def after_inspection(self, sqrt_area_um: float | None = None, *, detection: Detection | None = None) -> Self:
        """The model for new parts from which an inspection has removed the defects that it found.

        Parameters
        ----------
        sqrt_area_um
            The size above which it misses none [µm]. No part is then worse than one with a defect of that size, whose
            ``life_from_defects`` is also the life left after an inspection in service.
        detection
            The chance that it finds a defect, against √area. Inspections that follow each other miss independently.
        """
        if sqrt_area_um is None and detection is None:
            raise InputError("Give sqrt_area_um, the size above which the inspection misses nothing, or detection=.")
        limit = self.inspected_sqrt_area_um
        if sqrt_area_um is not None:
            limit = min(checks.positive.number("sqrt_area_um", sqrt_area_um), limit or np.inf)
        added = () if detection is None else (detection,)
        return replace(self, inspected_sqrt_area_um=limit, detections=(*self.detections, *added))

    def life_bound(
        self, stress_amplitude: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided lower confidence bound on ``life``, for the uncertainty of every fitted parameter."""
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        share = self._checked_probability(failure_probability)
        checks.common_shape(stress_amplitude=stress, failure_probability=share)
        stress, share = np.broadcast_arrays(stress, share)
        if self._has_exact_bounds:
            return as_result(self._life_of(stress, self._size_bound(share, confidence, rng), self._site(stress)))
        bound = self._probability_bound(confidence, rng)
        return as_result(scatter.life_at(bound, stress, share, self._life(stress, share)))

    def strength_bound(
        self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided lower confidence bound on ``strength``, for the uncertainty of every fitted parameter."""
        lives = checks.positive_or_infinite.array("cycles", cycles)
        share = self._checked_probability(failure_probability)
        checks.common_shape(cycles=lives, failure_probability=share)
        lives, share = np.broadcast_arrays(lives, share)
        if self._has_exact_bounds:
            return as_result(self._strength_of(lives, self._size_bound(share, confidence, rng)))
        bound = self._probability_bound(confidence, rng)
        return as_result(scatter.strength_at(bound, lives, share, self._strength(lives, share)))

    def failure_probability_bound(
        self, stress_amplitude: ArrayLike, cycles: ArrayLike, *, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided upper confidence bound on ``failure_probability``, for that of every fitted parameter."""
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        lives = checks.positive_or_infinite.array("cycles", cycles)
        checks.common_shape(stress_amplitude=stress, cycles=lives)
        stress, lives = np.broadcast_arrays(stress, lives)
        if not self._has_exact_bounds:
            return as_result(self._probability_bound(confidence, rng)(stress, lives))
        critical = np.where(stress > 0, self._critical_size(stress, lives, self._site(stress)), np.inf)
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
        shares = 1 / (1 + np.exp(np.linspace(6, -5, self._curve_points)))
        if cycles is None:
            levels = checks.positive.array("stress_amplitude", stress_amplitude).ravel()
            curves = {f"{level:g} MPa": self.life(level, failure_probability=shares) for level in levels}
        else:
            levels = checks.positive_or_infinite.array("cycles", cycles).ravel()
            curves = {f"{level:,.0f} cycles": self.strength(level, failure_probability=shares) for level in levels}
        return figures.survival_plot(ax, curves, 1 - shares, against_cycles=cycles is None)

    @property
    def _curve_points(self) -> int:
        return 240 if self._follows_size else 40

    def _under_spectrum(self, spectrum: Spectrum) -> Self:
        return replace(self, spectrum=spectrum)

    def _life(self, stress: Array, share: Array) -> Array:
        if self._follows_size:
            return self._life_of(stress, self._size_at_count(-np.log1p(-share)), self._site(stress))
        return scatter.life_at(self._failure_probability, stress, share)

    def _strength(self, cycles: Array, share: Array) -> Array:
        if self._follows_size:
            return self._strength_of(cycles, self._size_at_count(-np.log1p(-share)))
        return scatter.strength_at(self._failure_probability, cycles, share)

    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        if self._follows_size:
            critical = self._critical_size(stress, cycles, self._site(stress))
            return np.where(stress > 0, -np.expm1(-self._count_above(critical)), 0.0)
        in_strength, in_life = self._ln_stds
        if not (in_strength or in_life):
            return np.asarray(-np.expm1(-self._count(stress, cycles)))

        def averaged(amplitudes: Array, lives: Array) -> Array:
            def count(z1: Array, z2: Array) -> Array:
                moved = amplitudes[:, None, None] * np.exp(in_strength * z1)
                return self._count(moved, lives[:, None, None] * np.exp(in_life * z2))

            return scatter.mean_failure(count, len(lives), strength=in_strength > 0, life=in_life > 0)

        return in_chunks(averaged, stress, cycles, size=64 if in_strength and in_life else 2048)

    def _probability_bound(self, confidence: float, rng: Seed) -> scatter.Probability:
        plausible = Plausible(self, rng)
        plausible.require()
        return partial(plausible.of_specimens, upper_quantile(confidence, plausible.draws))

    # Where only a Gumbel was fitted and size explains all scatter, a bound is that on one size, and exact.

    @property
    def _has_exact_bounds(self) -> bool:
        return self._follows_size and isinstance(self.gumbel, Gumbel) and not (self.detections or self.uncertainty)

    @property
    def _sizes(self) -> Gumbel:
        assert isinstance(self.gumbel, Gumbel)
        return self.gumbel.to_measure("sqrt_area")

    def _expected_above(self, size: Floats, loc: Floats, scale: Floats) -> Array:
        # The cap keeps it finite where failure is certain anyway.
        count = np.exp(np.minimum((loc - size) / scale, 600))
        if self.inspected_sqrt_area_um is None:
            return np.asarray(count)
        return np.asarray(count * np.abs(np.expm1(np.minimum(size - self.inspected_sqrt_area_um, 0) / scale)))

    def _size_bound(self, share: Array, confidence: float, rng: Seed) -> Array:
        def size_at(share: Array, loc: Floats, scale: Floats) -> Array:
            log_removed = (loc - (self.inspected_sqrt_area_um or np.inf)) / scale
            return np.asarray(np.maximum(loc - scale * np.logaddexp(np.log(-np.log1p(-share)), log_removed), 0))

        return upper_bound(self._sizes, size_at, share, confidence, rng)


def _scatter(tails: Floats, what: str) -> float:
    low, high = np.asarray(tails)
    if not 0 < low < np.inf:
        raise InputError(f"{what} is {low:g}, so it has no scatter ratio.")
    return float(high / low)
