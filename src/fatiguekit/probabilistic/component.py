"""The failure probability of a part that is given as a table of volumes and stresses."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Seed, non_negative
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import interpolate
from fatiguekit.core.loading import check_same_ratio
from fatiguekit.defects.location import radius_share
from fatiguekit.probabilistic import blind_spots
from fatiguekit.probabilistic.lives.defect_life import RADIUS_TO_DEPTH, SIZE_PER_DEPTH, DefectLife
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.sizes.gumbel import plausible_parameters
from fatiguekit.probabilistic.tabulation import tabulated
from fatiguekit.probabilistic.weakest_link import RULES, Cloud, Risk, RiskQuestions, point_risks

_UNREACHABLE_UM = 1e12


@dataclass(frozen=True, eq=False, repr=False)
class Component(RiskQuestions):
    """A part as a table of pieces, each under uniform stress. It fails when any holds a defect above its critical size.

    P = 1 - exp(-Σ (V / V0) (defects above the critical size in V0)), averaged over the model's other scatter.

    **For a finite-element mesh, use** ``fk.part.Part``. The risk sits in a sliver of the hottest elements, so their
    centres understate it many times over, with or without depths. A Component suits layers or cells that you can make
    as fine as you like.

    It assumes proportional loading at one stress ratio, stress that is uniform over each crack, and defects that
    are spread evenly and independently. Probabilities, lives and load factors warn where the risk is likely to be
    understated: at a hot spot whose critical defect is below the population's sizes, and on a table too coarse for
    its depths.

    Parameters
    ----------
    model
        A DefectLife or Tiryakioglu whose population has a reference volume.
    volume_mm3, stress_amplitude
        Of each piece, with the amplitude [MPa] of the largest principal stress at load factor 1.
    depth_mm
        Of each piece's centre below the surface; it needs a DefectLife. A defect grows as an internal crack until its
        radius exceeds ``radius_to_depth`` times the depth, and as a surface crack from then on. The population must
        be of true sizes, not ``equivalent_internal`` ones. Pieces at the surface must be thinner than the critical
        defect.
    stress_ratio
        Of the load, to have it checked against the model's.

    Examples
    --------
    >>> from fatiguekit.probabilistic import Gumbel, Tiryakioglu
    >>> model = Tiryakioglu(Gumbel(180, 85, volume_mm3=150), coefficient=3e18, exponent=4.4)
    >>> part = Component(model, volume_mm3=[150, 5000], stress_amplitude=[200, 0])
    >>> round(part.failure_probability(model.life(200)), 6)
    0.5
    """

    model: LargestDefectModel
    _: KW_ONLY
    volume_mm3: ArrayLike
    stress_amplitude: ArrayLike
    depth_mm: ArrayLike | None = None
    stress_ratio: ArrayLike | None = None
    radius_to_depth: float = RADIUS_TO_DEPTH

    def __post_init__(self) -> None:
        if not isinstance(self.model, LargestDefectModel):
            hint = " Pass its .model." * hasattr(self.model, "model")
            raise InputError(f"model must be a DefectLife or Tiryakioglu, but got {type(self.model).__name__}.{hint}")
        self.model.gumbel._extent("volume_mm3")
        if self.depth_mm is not None and not isinstance(self.model, DefectLife):
            raise InputError("Tiryakioglu treats every location alike, so it cannot use depth_mm. Use a DefectLife.")
        checks.check_fields(self, radius_to_depth=radius_share)
        names = ["volume_mm3", "stress_amplitude"] + ["depth_mm"] * (self.depth_mm is not None)
        columns = {name: non_negative.array(name, getattr(self, name)) for name in names}
        # One number serves every element, but a column of the wrong length is an error even if it is 1.
        count = checks.same_length(**{name: c for name, c in columns.items() if c.ndim} or {"elements": np.ones(1)})
        for name, column in columns.items():
            object.__setattr__(self, name, np.broadcast_to(column.copy(), count))
        if self.stress_ratio is not None:
            for ratio in np.unique(checks.load_ratio.array("stress_ratio", self.stress_ratio)):
                check_same_ratio(**{"the model": self.model.stress_ratio, "the load": ratio})
        object.__setattr__(self, "stress_ratio", self.model.stress_ratio)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Component):
            return NotImplemented
        return all(np.array_equal(getattr(self, item.name), getattr(other, item.name)) for item in fields(self))

    def __hash__(self) -> int:
        return hash(self.model)

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __repr__(self) -> str:
        volume, stress = np.asarray(self.volume_mm3), np.asarray(self.stress_amplitude)
        return f"Component of {len(volume)} elements, {volume.sum():g} mm³, up to {stress.max():g} MPa, {self.model}"

    def risk_shares(self, cycles: float, *, load_factor: float = 1.0) -> Array:
        """Each element's share of the risk, in the order of the table. All are zero if there is no risk."""
        life, factor = RULES["cycles"].number("cycles", cycles), non_negative.number("load_factor", load_factor)
        if self._is_exact:
            risks = self._element_risks(life, factor)
        else:
            (risks,) = point_risks(*self._bodies(factor), life, [self._cloud])
        return risks / (risks.sum() or 1.0)

    def life(self, *, failure_probability: ArrayLike = 0.5, load_factor: ArrayLike = 1.0) -> Floats:
        """Cycles by which this share of parts has failed; infinite if it never does."""
        return super().life(failure_probability=failure_probability, load_factor=load_factor)

    def load_factor(self, cycles: ArrayLike, *, failure_probability: ArrayLike = 0.5) -> Floats:
        """The factor on every stress at which this share of parts has failed by ``cycles``."""
        return super().load_factor(cycles, failure_probability=failure_probability)

    @property
    def _models(self) -> tuple[LargestDefectModel]:
        return (self.model,)

    @cached_property
    def _only_cloud(self) -> tuple[Cloud]:
        depth = None
        if self.depth_mm is not None and self.model._takes_depth:
            depth = np.asarray(self.depth_mm) * (1e3 * self.radius_to_depth / RADIUS_TO_DEPTH)
        return (Cloud(np.asarray(self.stress_amplitude), depth, np.asarray(self.volume_mm3)),)

    @property
    def _cloud(self) -> Cloud:
        return self._only_cloud[0]

    def _clouds(self, load_factor: float) -> tuple[Cloud]:
        return self._only_cloud

    def _warn_at(self, cycles: Array, load_factor: Array) -> None:
        stress, depth, volume = self._cloud
        if not (loaded := (stress > 0) & (volume > 0)).any():
            return
        peak = stress[loaded].max()
        blind_spots.warn_of_small_defects(self.model, peak * load_factor, cycles)
        if depth is not None:
            hot = loaded & (stress > 0.9 * peak)
            blind_spots.warn_of_coarse_mesh(self.model, peak * load_factor, cycles, depth[hot].min() * SIZE_PER_DEPTH)

    # Where one size settles the life, the risk is solved to 1e-6, and the bound for a fitted Gumbel is nearly exact.

    @property
    def _is_exact(self) -> bool:
        return self.model._follows_size and self._cloud.depth_um is None

    def _critical_sizes(self, cycles: float, factor: float, scale: float) -> Array:
        stress = self._cloud.stress * factor
        loaded = (stress > 0) & (self._cloud.weight > 0)
        sizes = np.full(len(stress), np.inf)
        if loaded.any():
            sizes[loaded] = _critical_sizes(self.model, np.log(stress[loaded]), cycles, scale)
        return sizes

    @property
    def _relative_volumes(self) -> Array:
        return self._cloud.weight / self.model.gumbel._extent()

    def _element_risks(self, cycles: float, factor: float) -> Array:
        sizes = self._critical_sizes(cycles, factor, self.model._size_scale_um)
        return self._relative_volumes * self.model._count_above(sizes)

    def _risk(self, cycles: float, load_factor: float) -> float:
        if self._is_exact:
            return float(self._element_risks(cycles, load_factor).sum())
        return super()._risk(cycles, load_factor)

    def _risk_bound(self, confidence: float, rng: Seed) -> Risk:
        if not (self._is_exact and self.model._has_exact_bounds):
            return super()._risk_bound(confidence, rng)
        level = checks.probability.number("confidence", confidence)
        locs, scales = plausible_parameters(self.model._sizes, rng)
        grid = np.geomspace(scales.min(), scales.max(), 25)

        def bound(cycles: float, factor: float) -> float:
            # The location only multiplies the risk, and the sum over elements is smooth in the scale.
            sizes, volumes = self._critical_sizes(cycles, factor, grid[-1]), self._relative_volumes
            least = sizes.min()
            if least >= (self.model.inspected_sqrt_area_um or np.inf):
                return 0.0
            sums = [volumes @ self.model._expected_above(sizes, least, scale) for scale in grid]
            log_sums = interpolate.CubicSpline(np.log(grid), np.log(sums))(np.log(scales))
            return float(np.exp(min(np.quantile((locs - least) / scales + log_sums, level), 600)))

        return bound


def _critical_sizes(model: LargestDefectModel, log_stress: Array, cycles: float, scale: float) -> Array:
    def smooth(x: Array) -> Array:
        sizes = model._critical_size(np.exp(x), np.full(x.shape, cycles), model._site(x))
        return np.log(np.minimum(sizes, _UNREACHABLE_UM) + scale)

    def horizon(least: float) -> float:
        # Beyond it, an element has less than e^-100 of the hottest one's risk for the same volume.
        count = model.gumbel._count_above(np.array(np.exp(least) - scale))
        return float(np.log(model.gumbel._size_at_count(np.maximum(count * np.exp(-100), 1e-300)) + scale))

    sizes = np.maximum(np.exp(tabulated(smooth, log_stress, tolerance=1e-7, horizon=horizon)) - scale, 0)
    return np.where(sizes > 0.99 * _UNREACHABLE_UM, np.inf, sizes)
