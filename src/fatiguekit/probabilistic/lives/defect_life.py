"""Life from a defect population and any crack growth law."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import special
from fatiguekit.core.loading import check_same_ratio, counted_share
from fatiguekit.core.records.arguments import DefectsLike, defect_records
from fatiguekit.core.records.defect import LOCATIONS, Defect, DefectList, Location, defect_column
from fatiguekit.crack_growth.laws.closed_forms import Paris
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike
from fatiguekit.defects.intensity import INTERNAL_FACTOR, SURFACE_FACTOR
from fatiguekit.defects.kitagawa import KitagawaTakahashi
from fatiguekit.defects.location import RADIUS_PER_SQRT_AREA
from fatiguekit.probabilistic.lives import growth_table as table
from fatiguekit.probabilistic.lives.crack import Crack, damaging_share
from fatiguekit.probabilistic.lives.defect_model import Cloud
from fatiguekit.probabilistic.lives.growth_table import NEVER, bounded_log
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.lives.scatter import straightened, unstraightened
from fatiguekit.probabilistic.lives.uncertainty import Uncertainty

RADIUS_TO_DEPTH = 0.8
# The √area at which a defect counts as at the surface, over the depth of its centre.
SIZE_PER_DEPTH = RADIUS_TO_DEPTH / RADIUS_PER_SQRT_AREA
_GAUGE_LAYERS = 32


@dataclass(frozen=True)
class DefectLife(LargestDefectModel):
    """The life distribution of a volume whose worst defect grows as a crack from the first cycle.

    An internal defect is a penny crack of radius √area / √π, and any other a half penny of depth √area √(2/π).
    Both keep Murakami's stress intensity as they grow, so the crack must stay small beside the section. Where its
    depth is known, a defect becomes a surface crack of the same √area once its radius exceeds 0.8 of that depth.

    Parameters
    ----------
    gumbel
        The defects: a Gumbel, Pareto or Exceedance. One that is counted by area lies at the surface.
    law
        Any growth law, at the model's stress ratio.
    location
        Where defects of unknown depth lie. Use "internal" with a Gumbel of ``equivalent_internal`` sizes.
    final_mm
        The crack radius or depth that ends the life, unless fracture comes first. A law without a fracture
        condition needs it.
    short_crack
        An ElHaddad or Chapetti model. Its threshold, which falls for small cracks, takes the place of the law's own,
        so its fatigue limit becomes this model's. Without it, small defects get the threshold of long cracks and
        their lives are overstated.
    log10_life_std, log10_strength_std
        Scatter that defect size does not explain: lognormal factors on the life and on the strength of a whole
        specimen or part. Without them, all scatter comes from the defects, and low lives are overstated.
    surface_factor, internal_factor
        Y in K = Y σ √(π √area). The defaults are Murakami's.
    rate_factor
        A factor on the law's rate.
    gauge_diameter_mm
        Makes the model's own volume a round bar, in which small defects at the surface compete with larger ones
        inside. A Part uses its own depths instead.
    ignores_depth
        Makes a part put every defect at ``location``, however deep. That suits a Gumbel of the surface origins of
        coupons whose shape is unknown, which stands for the whole coupon.
    inspected_sqrt_area_um, detections, spectrum, uncertainty
        Set by ``after_inspection``, by ``fk.damage.under_spectrum`` and by ``fit_defect_life``.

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
    surface_factor: float = SURFACE_FACTOR
    internal_factor: float = INTERNAL_FACTOR
    rate_factor: float = 1.0
    gauge_diameter_mm: float | None = None
    ignores_depth: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.one_of("location", self.location, LOCATIONS)
        checks.check_fields(self, final_mm=positive, surface_factor=positive, internal_factor=positive)
        checks.check_fields(self, rate_factor=positive, gauge_diameter_mm=positive)
        object.__setattr__(self, "ignores_depth", checks.flag("ignores_depth", self.ignores_depth))
        if not isinstance(self.short_crack, KitagawaTakahashi | None):
            raise InputError(f"short_crack must be an ElHaddad or Chapetti, but got {type(self.short_crack).__name__}.")
        if self.short_crack:
            check_same_ratio(DefectLife=self.stress_ratio, short_crack=self.short_crack.stress_ratio)
        if self._crack(np.inf).fracture == np.inf and self.final_mm is None:
            raise InputError(
                f"This {type(self.law).__name__} law has no fracture condition, so nothing ends the growth. "
                "Give final_mm, or give the law a toughness."
            )
        if self.uncertainty and "exponent" in self.uncertainty.names and not isinstance(self.law, Paris):
            raise InputError("The uncertainty is that of a fitted Paris law. For another law, fit again with law=.")
        if self.uncertainty is None:  # A fit to coupons has measured the rate at this ratio.
            FullRange(self.law).warn_of_ratios(self.stress_ratio)

    @property
    def _own_depth(self) -> float:
        return np.inf if self.location == "internal" and not self._by_area else 0.0

    def _checked_depths(self, depth_um: ArrayLike | None, defects: DefectsLike | None) -> Array:
        if depth_um is not None:
            return checks.non_negative_or_infinite.array("depth_um", depth_um)
        records = defect_records(defects)
        depths = np.array(self._own_depth) if records is None else depths_of(records, self._own_depth)
        return depths.reshape(()) if isinstance(defects, Defect) else depths

    @cached_property
    def _cracks(self) -> tuple[Crack, Crack]:
        """At the surface, and inside."""
        common = self.rate_factor, self.final_mm, self.short_crack, self.spectrum
        surface = Crack(self.law, self.stress_ratio, False, self.surface_factor, *common)
        return surface, Crack(self.law, self.stress_ratio, True, self.internal_factor, *common)

    def _crack(self, depth: float) -> Crack:
        return self._cracks[bool(depth)]

    def _life_of(self, stress: Array, size: Array, depth: Array) -> Array:
        surface, inside = self._cracks
        turn, lives = depth * SIZE_PER_DEPTH, np.zeros(size.shape)
        if (buried := size < turn).any():
            lives[buried] = inside.life(stress[buried], size[buried], turn[buried])
        end = inside.size_limits(inside.load(stress.ravel()))[1].reshape(size.shape)
        if (surfaces := ~buried | (turn < end)).any():
            lives[surfaces] += surface.life(stress[surfaces], np.maximum(size, turn)[surfaces])
        return lives

    def _strength_of(self, cycles: Array, size: Array) -> Array:
        return self._crack(self._own_depth).strength(cycles, size)

    def _critical_size(self, stress: Array, cycles: Array, depth: Array) -> Array:
        surface, inside = self._cracks
        if np.all(depth == np.inf):
            return inside.critical_size(stress, cycles)
        sizes, turn = np.array(surface.critical_size(stress, cycles)), depth * SIZE_PER_DEPTH
        if (buried := sizes < turn).any():
            left, finite = cycles[buried], turn[buried] < np.inf
            left[finite] -= surface.life(stress[buried][finite], turn[buried][finite])
            sizes[buried] = inside.critical_size(stress[buried], np.fmax(left, 1e-300), turn[buried])
        return sizes

    # The quick forms, from tables.

    @cached_property
    def _curves(self) -> tuple[table.Curves, table.Curves]:
        return table.life_curves(self._cracks[0]), table.life_curves(self._cracks[1])

    def _ln_critical_at_rows(self, rows: table.Rows, cycles: Array, depth: Array) -> Array:
        if depth.ndim == 0 and depth in (0, np.inf):
            return self._curves[bool(depth)].x(rows, bounded_log(cycles))
        return table.ln_critical_size(*self._curves, rows, cycles, depth * SIZE_PER_DEPTH)

    def _quick_critical_size(self, stress: Array, cycles: Array, depth: Array | None) -> Array:
        depths = np.array(self._own_depth) if depth is None else depth
        own_axis = stress.ndim > max(cycles.ndim, depths.ndim, 1) and stress.size == len(stress)
        at_rows = partial(self._ln_critical_at_rows, cycles=cycles, depth=depths)
        return np.exp(table.between_rows(at_rows, stress, own_axis=own_axis))

    @cached_property
    def _gauge(self) -> Cloud | None:
        if self.gauge_diameter_mm is None or self._by_area or self.ignores_depth:
            return None
        radius = 500 * self.gauge_diameter_mm
        skin = min(self._size_scale_um, radius / 10)
        edges = skin * np.expm1(np.linspace(0, np.log1p(radius / skin), _GAUGE_LAYERS + 1))
        return Cloud(np.ones(_GAUGE_LAYERS), (edges[1:] + edges[:-1]) / 2, -np.diff((1 - edges / radius) ** 2))

    def _count(self, stress: Array, cycles: Array, depth: Array | None = None) -> Array:
        if depth is not None and not self._takes_depth:
            return np.broadcast_arrays(super()._count(stress, cycles), depth)[0]
        if depth is not None or self._gauge is None:
            return super()._count(stress, cycles, depth)
        straight = table.between_rows(lambda rows: self._gauge_curves.y(rows, bounded_log(cycles)), stress)
        return np.where(stress > 0, unstraightened(straight, self._most), 0.0)

    @property
    def _takes_depth(self) -> bool:
        return not (self._by_area or self.ignores_depth)

    @cached_property
    def _gauge_curves(self) -> table.Curves:
        """The count of critical defects in the gauge against ln life."""

        def make(stress: Array) -> tuple[Array, Array]:
            gauge, rows = self._gauge, table.rows_around(stress * np.exp(table.STRESS_STEP / 2))[0]
            assert gauge is not None
            ln_lives = np.sort(np.hstack([curves.nodes(rows) for curves in self._curves]))[:, ::2]
            depths = np.asarray(gauge.depth_um)[:, None]
            sizes = self._ln_critical_at_rows(rows[:, None, None], np.exp(ln_lives)[:, None], depths)
            return ln_lives, straightened(gauge.weight @ self._count_above(np.exp(sizes)), self._most)

        return table.Curves(make)

    def _ln_limits(self, size: Array, depth: float, others: Uncertainty, axes: int) -> Array | None:
        if not (self.short_crack or self._crack(depth).onset):
            return None
        limit = self._limit(size, depth)
        if self.spectrum is not None:
            limit = limit / damaging_share(self.spectrum, self.stress_ratio, limit, np.inf)
        ln_limit = bounded_log(limit) + self._ln_limit_factors(size, depth, others, axes)
        # A defect as large as the final crack has ended the life, whether it would grow or not.
        return np.where(size < self._crack(depth).final * (1 - 1e-9), ln_limit, -NEVER)

    def _limit(self, size: Array, depth: float) -> Array:
        surface, inside = self._cracks
        return np.where(size < depth * SIZE_PER_DEPTH, inside.limit(size), surface.limit(size))

    def _ln_limit_factors(self, size: Array, depth: float, others: Uncertainty, axes: int) -> Floats:
        """Of El-Haddad's curve, in which the inverse squares of the plain limit and the long crack's add."""
        if not (self.short_crack and "threshold" in others.names):
            return 0.0
        plain = (self._limit(size, depth) / self.short_crack.plain_fatigue_limit) ** 2
        factors = (np.exp(-2 * others._step(name, axes)) for name in ("plain_limit", "threshold"))
        return np.asarray(-np.log(plain * next(factors) + (1 - plain) * next(factors)) / 2)

    def _ln_lives(self, stress: Array, size: Array, depth: float, others: Uncertainty, axes: int) -> Array:
        if 0 < depth < np.inf:
            deep = self._ln_lives(stress, size, np.inf, others, axes)
            turn = np.maximum(size, depth * SIZE_PER_DEPTH)
            saved, last = (np.exp(self._ln_lives(stress, turn, site, others, axes)) for site in (np.inf, 0.0))
            return bounded_log(np.where(turn > size, np.where(deep < NEVER, np.exp(deep) - saved, np.inf), 0) + last)
        crack, own = self._crack(depth), getattr(self.law, "exponent", 2.0)
        shift, ln_stress = self._ln_limit_factors(size, depth, others, axes), bounded_log(stress)
        m = own + others._step("exponent", axes)
        if type(self.law) is Paris and self.law.toughness is None and self.spectrum is None:
            lives = _ln_paris_life(crack, ln_stress, size, m)
            if (limit := self._ln_limits(size, depth, others, axes)) is not None:
                lives = np.where(ln_stress > limit - 1e-9, lives, NEVER)
        else:
            # Another threshold is the same as another stress, with the rate put back by the law's power.
            lives = table.ln_life(self._curves[bool(depth)], stress * np.exp(-shift), size) - own * shift
            if "exponent" in others.names:
                lives = lives + _ln_paris_life(crack, ln_stress, size, m) - _ln_paris_life(crack, ln_stress, size, own)
        return np.asarray(np.clip(lives + others._step("life", axes), -NEVER, NEVER))


def depths_of(defects: DefectList, otherwise: float) -> Array:
    """The depth from which each record grows, given that of one whose place is unknown."""
    location, depth = defect_column(defects, "location"), defect_column(defects, "depth_um")
    inside = np.where(np.isnan(depth), np.where(location == "internal", np.inf, otherwise), depth)
    return np.where((location == "surface") | (location == "subsurface"), 0.0, inside)


@np.errstate(divide="ignore", invalid="ignore")
def _ln_paris_life(crack: Crack, ln_stress: Array, size: Array, exponent: Floats) -> Array:
    """Under the crack's own Paris law with another exponent, and without a threshold."""
    assert isinstance(crack.law, Paris)
    power, span = 1 - exponent / 2, np.maximum(np.log(crack.final / size) - 1e-9, 1e-60)
    integral = size**power * span * special.exprel(power * span)
    if crack.spectrum is not None:
        ln_stress = ln_stress + np.log(damaging_share(crack.spectrum, crack.stress_ratio, np.exp(ln_stress), exponent))
    ln_delta_k = ln_stress + np.log(crack.delta_k_at_unit * counted_share(crack.stress_ratio, crack.law.k_range))
    per_unit = crack.metres_per_um / (crack.law.coefficient * crack.rate_factor)
    return np.asarray(np.log(integral * per_unit) - exponent * ln_delta_k)
