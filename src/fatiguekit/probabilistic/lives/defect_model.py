"""The makings of a defect model: a population, what inspection leaves of it, and the life that one defect allows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.loading import check_same_ratio, single_ratio
from fatiguekit.core.records.arguments import DefectsLike, defect_sizes
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.damage.spectra import Spectrum
from fatiguekit.inspection.detection import Detection
from fatiguekit.probabilistic.lives.uncertainty import Uncertainty
from fatiguekit.probabilistic.sizes.population import Population, check_population, size_at_count

_LN_10 = float(np.log(10))


class Cloud(NamedTuple):
    """Integration points: the amplitude at the model's stress ratio, the depth if known, and the mm³ or mm² of each."""

    stress: Array
    depth_um: Array | None
    weight: Array


@dataclass(frozen=True)
class DefectModel:
    """Sizes are √area in µm. A depth of zero stands for the surface, and an infinite one for the inside."""

    gumbel: Population
    _: KW_ONLY
    stress_ratio: float = -1.0
    inspected_sqrt_area_um: float | None = None
    log10_life_std: float | None = None
    log10_strength_std: float | None = None
    detections: Sequence[Detection] = ()
    spectrum: Spectrum | None = None
    uncertainty: Uncertainty | None = None

    def __post_init__(self) -> None:
        check_population(self.gumbel)
        checks.check_fields(self, stress_ratio=checks.load_ratio, inspected_sqrt_area_um=checks.positive)
        checks.check_fields(self, log10_life_std=checks.non_negative, log10_strength_std=checks.non_negative)
        for name, usual in [("log10_life_std", 3), ("log10_strength_std", 0.5)]:
            if (getattr(self, name) or 0) > usual:
                warn(ValidityWarning, f"{name} is {getattr(self, name):g}, far above any metal's. It is in decades.")
        curves = self.detections if isinstance(self.detections, Sequence) else [self.detections]
        object.__setattr__(self, "detections", tuple(curves))
        given: list[tuple[str, Any, type]] = [("detection", curve, Detection) for curve in curves]
        given += [("spectrum", self.spectrum, Spectrum), ("uncertainty", self.uncertainty, Uncertainty)]
        for name, value, kind in given:
            if not isinstance(value, kind | None):
                hint = " For a fit, pass its .model." * hasattr(value, "model")
                raise InputError(f"{name} must be a {kind.__name__}, but got {type(value).__name__}.{hint}")

    def __getstate__(self) -> dict[str, Any]:
        # Tables that were worked out on the way are large, and are made again when needed.
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def _ln_stds(self) -> tuple[float, float]:
        """Of strength and of life."""
        return _LN_10 * (self.log10_strength_std or 0.0), _LN_10 * (self.log10_life_std or 0.0)

    @property
    def _follows_size(self) -> bool:
        """Whether one size, that of the largest defect, settles the life."""
        return not any(self._ln_stds) and self._gauge is None

    @property
    def _by_area(self) -> bool:
        return self.gumbel.area_mm2 is not None

    @property
    def _size_scale_um(self) -> float:
        return self.gumbel._scale_um

    def _known_defects(
        self, stress_amplitude: ArrayLike, defects: DefectsLike, share: ArrayLike, depth_um: ArrayLike | None
    ) -> Sequence[Array]:
        """The checked stress, size, depth and probability, in one shape."""
        if isinstance(defects, Campaign):
            check_same_ratio(**{"the model": self.stress_ratio, "the campaign": single_ratio(defects.stress_ratio)})
        named = {
            "stress_amplitude": checks.non_negative.array("stress_amplitude", stress_amplitude),
            "defects": defect_sizes(defects),
            "depth_um": self._checked_depths(depth_um, defects),
            "failure_probability": checks.probability.array("failure_probability", share),
        }
        checks.common_shape(**named)
        return np.broadcast_arrays(*named.values())

    def _site(self, like: Array) -> Array:
        return np.broadcast_to(self._own_depth, np.shape(like))

    # The population, after any inspection.

    def _count_above(self, size: Array) -> Array:
        """The mean number of defects above a size, in the population's own volume or area."""
        if self.detections:
            sizes, log_counts = self._missed
            counts = np.exp(np.interp(size, sizes, log_counts))
            return np.where(counts > 1e-290, counts, 0.0)
        return np.maximum(self.gumbel._count_above(size) - self._removed, 0)

    def _size_at_count(self, count: Array) -> Array:
        if self.detections:
            return size_at_count(self._count_above, count)
        return self.gumbel._size_at_count(count + self._removed)

    @property
    def _removed(self) -> float:
        """The number of defects above the size that inspection never misses."""
        limit = self.inspected_sqrt_area_um
        return 0.0 if limit is None else float(self.gumbel._count_above(np.array(limit)))

    def _size_grid(self, count: int) -> Array:
        """Rising sizes that span the population, the closer the smaller they are."""
        scale, most = self._size_scale_um, float(self.gumbel._count_above(np.zeros(())))
        low, far = self.gumbel._size_at_count(np.array([1e12, 1e-20 * min(most, 1.0)]))
        high = min(max(far, low + 400 * scale), 1e7, self.inspected_sqrt_area_um or np.inf)
        low = min(low, high / 2)
        return np.asarray(low + scale * np.expm1(np.linspace(0, np.log1p((high - low) / scale), count)))

    def _inspected(self, sizes: Array, counts: Array) -> Array:
        """What inspection leaves of the counts above the sizes of a ``_size_grid``, which run along the last axis."""
        ends_at_limit = sizes[-1] >= (self.inspected_sqrt_area_um or np.inf) * (1 - 1e-9)
        between = -np.diff(counts, append=counts[..., -1:] * ends_at_limit)
        middles = np.append((sizes[1:] + sizes[:-1]) / 2, sizes[-1])
        for curve in self.detections:
            between = between * curve.miss_probability(middles)
        return np.asarray(np.cumsum(between[..., ::-1], axis=-1)[..., ::-1])

    @cached_property
    def _missed(self) -> tuple[Array, Array]:
        sizes = self._size_grid(20_000)
        return sizes, np.log(np.maximum(self._inspected(sizes, self.gumbel._count_above(sizes)), 1e-300))

    def _count(self, stress: Array, cycles: Array, depth: Array | None = None) -> Array:
        """The mean number of critical defects in the population's own volume or area, without other scatter."""
        return np.where(stress > 0, self._count_above(self._quick_critical_size(stress, cycles, depth)), 0.0)

    def _risk_density(self, stress: Array, cycles: Floats, depth_um: Array | None = None) -> Array:
        """The same for one mm³ or mm². It is quick, and the arguments broadcast."""
        return self._count(np.asarray(stress), np.asarray(cycles), depth_um) / self.gumbel._extent()

    # What a model defines. The first three are exact, and take arrays of one shape. Size zero never fails.

    def _life_of(self, stress: Array, size: Array, depth: Array) -> Array:
        raise NotImplementedError

    def _strength_of(self, cycles: Array, size: Array) -> Array:
        raise NotImplementedError

    def _critical_size(self, stress: Array, cycles: Array, depth: Array) -> Array:
        raise NotImplementedError

    def _quick_critical_size(self, stress: Array, cycles: Array, depth: Array | None) -> Array:
        """For millions of points, whose arrays broadcast. Without depths, they are at the model's own."""
        raise NotImplementedError

    def _ln_lives(self, stress: Array, size: Array, depth: float, others: Uncertainty, axes: int) -> Array:
        """Quick ln lives for each row of other parameters, which go on an axis in front of so many others."""
        raise NotImplementedError

    def _ln_limits(self, size: Array, depth: float, others: Uncertainty, axes: int) -> Array | None:
        """The same for ln of the fatigue limit, if there is one."""
        return None

    def _checked_depths(self, depth_um: ArrayLike | None, defects: DefectsLike | None) -> Array:
        """The depths that were given, or else those of the defects, or else the model's own."""
        if depth_um is not None:
            raise InputError(
                f"{type(self).__name__} treats every location alike, so it takes no depth. Use a DefectLife."
            )
        return np.array(self._own_depth)

    @property
    def _own_depth(self) -> float:
        return np.inf

    @property
    def _takes_depth(self) -> bool:
        """Whether a part's depths matter."""
        return False

    @cached_property
    def _most(self) -> float:
        """Above any count of critical defects."""
        return 20 * max(float(self._count_above(np.zeros(()))), 1e-250)

    @cached_property
    def _gauge(self) -> Cloud | None:
        """The depths within the model's own volume, if they matter, with each one's share of it."""
        return None
