"""The failure probability of a whole part, by the weakest link."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Seed, as_result, non_negative
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import interpolate, optimize
from fatiguekit.core.loading import check_same_ratio
from fatiguekit.defects.location import RADIUS_PER_SQRT_AREA, radius_share
from fatiguekit.plotting import probability as figures
from fatiguekit.probabilistic.blind_spots import warn_of_coarse_mesh, warn_of_small_defects
from fatiguekit.probabilistic.lives.defect_life import DefectLife
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.sizes.gumbel import plausible_parameters, reference_volume
from fatiguekit.probabilistic.tabulation import tabulated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNREACHABLE_UM = 1e12
_Risk = Callable[[float, float], float]


@dataclass(frozen=True, eq=False, repr=False)
class Component:
    """A part as a table of finite elements. It fails when any element holds a defect above its critical size.

    P = 1 - exp(-Σ (V / V0) exp(-(critical size - loc) / scale)), where V0 is the Gumbel's volume.

    It assumes proportional loading at one stress ratio, stress that is uniform over each crack, and defects that
    are spread evenly and independently. Probabilities, lives and load factors warn where the risk is likely to be
    understated: at a hot spot whose critical defect is below the Gumbel's sizes, and on a mesh too coarse for depths.

    Parameters
    ----------
    model
        A DefectLife or Tiryakioglu whose Gumbel has a reference volume.
    volume_mm3, stress_amplitude
        Of each element, with the amplitude [MPa] of the largest principal stress at load factor 1.
    depth_mm
        Of each element's centre below the surface; it needs a DefectLife. A defect whose radius exceeds
        ``radius_to_depth`` times the depth then grows as a surface crack, and any other as an internal one. The
        Gumbel must be of true sizes, not ``equivalent_internal`` ones. Elements at the surface must be thinner
        than the critical defect, or its extra risk is missed; ``location="surface"`` without depths is safe.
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
    radius_to_depth: float = 0.8

    def __post_init__(self) -> None:
        if not isinstance(self.model, LargestDefectModel):
            raise InputError(f"model must be a DefectLife or Tiryakioglu, but got {type(self.model).__name__}.")
        reference_volume(self.model.gumbel)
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

    def __repr__(self) -> str:
        volume, stress = np.asarray(self.volume_mm3), np.asarray(self.stress_amplitude)
        return f"Component of {len(volume)} elements, {volume.sum():g} mm³, up to {stress.max():g} MPa, {self.model}"

    def risk(self, cycles: ArrayLike, *, load_factor: ArrayLike = 1.0) -> Floats:
        """The mean number of critical defects. It adds over the parts of a mesh: P = 1 - exp(-Σ risk)."""
        return _for_each(self._risk, cycles=cycles, load_factor=load_factor)

    def failure_probability(self, cycles: ArrayLike, *, load_factor: ArrayLike = 1.0) -> Floats:
        """Share of parts that has failed by ``cycles``, with every stress multiplied by ``load_factor``."""
        share = as_result(-np.expm1(-self.risk(cycles, load_factor=load_factor)))
        self._warn_if_understated(cycles, load_factor, share)
        return share

    def risk_shares(self, cycles: float, *, load_factor: float = 1.0) -> Array:
        """Each element's share of the risk, in the order of the table. All are zero if there is no risk."""
        life, factor = _RULES["cycles"].number("cycles", cycles), non_negative.number("load_factor", load_factor)
        risks = self._element_risks(life, factor)
        return risks / (risks.sum() or 1.0)

    def life(self, *, failure_probability: ArrayLike = 0.5, load_factor: ArrayLike = 1.0) -> Floats:
        """Cycles by which this share of parts has failed; infinite if it never does."""
        return self._lives(self._risk, failure_probability, load_factor)

    def load_factor(self, cycles: ArrayLike, *, failure_probability: ArrayLike = 0.5) -> Floats:
        """The factor on every stress at which this share of parts has failed by ``cycles``."""
        return self._load_factors(self._risk, cycles, failure_probability)

    def failure_probability_bound(
        self, cycles: ArrayLike, *, load_factor: ArrayLike = 1.0, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided upper confidence bound on ``failure_probability``, for the uncertainty of the Gumbel alone."""
        risk = _for_each(self._risk_bound(confidence, rng), cycles=cycles, load_factor=load_factor)
        share = as_result(-np.expm1(-risk))
        self._warn_if_understated(cycles, load_factor, share)
        return share

    def life_bound(
        self,
        *,
        failure_probability: ArrayLike,
        load_factor: ArrayLike = 1.0,
        confidence: float = 0.95,
        rng: Seed = None,
    ) -> Floats:
        """One-sided lower confidence bound on ``life``, for the uncertainty of the Gumbel alone."""
        return self._lives(self._risk_bound(confidence, rng), failure_probability, load_factor)

    def load_factor_bound(
        self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided lower confidence bound on ``load_factor``, for the uncertainty of the Gumbel alone."""
        return self._load_factors(self._risk_bound(confidence, rng), cycles, failure_probability)

    def plot(self, ax: Axes | None = None, *, load_factor: ArrayLike = 1.0, cycles: ArrayLike | None = None) -> Axes:
        """Failure probability against cycles, at each load factor. By default from 1e3 to 1e9 cycles."""
        lives = np.geomspace(1e3, 1e9, 37) if cycles is None else checks.positive.array("cycles", cycles).ravel()
        factors = checks.positive.array("load_factor", load_factor).ravel()
        curves = {f"Load factor {f:.3g}": self.failure_probability(lives, load_factor=f) for f in factors}
        return figures.failure_plot(ax, lives, curves)

    def _lives(self, risk: _Risk, failure_probability: ArrayLike, load_factor: ArrayLike) -> Floats:
        def life(share: float, factor: float) -> float:
            return _reaching(lambda cycles: risk(cycles, factor), share, start=1e6, step=10)

        lives = _for_each(life, failure_probability=failure_probability, load_factor=load_factor)
        self._warn_if_understated(lives, load_factor, failure_probability)
        return lives

    def _load_factors(self, risk: _Risk, cycles: ArrayLike, failure_probability: ArrayLike) -> Floats:
        def factor(life: float, share: float) -> float:
            return _reaching(lambda value: risk(life, value), share, start=1, step=1.5)

        factors = _for_each(factor, cycles=cycles, failure_probability=failure_probability)
        self._warn_if_understated(cycles, factors, failure_probability)
        return factors

    def _warn_if_understated(self, cycles: ArrayLike, load_factor: ArrayLike, failure_probability: ArrayLike) -> None:
        loaded = (np.asarray(self.stress_amplitude) > 0) & (np.asarray(self.volume_mm3) > 0)
        named = {"cycles": cycles, "load_factor": load_factor, "failure_probability": failure_probability}
        lives, factors, shares = np.broadcast_arrays(*(checks.as_floats(name, v) for name, v in named.items()))
        # An answer of certain failure, no life or no load cannot be on the unsafe side.
        at_stake = (shares < 0.99) & (lives > 0) & (factors > 0)
        if not (loaded.any() and at_stake.any()):
            return
        peak = np.asarray(self.stress_amplitude)[loaded].max() * factors[at_stake]
        warn_of_small_defects(self.model, peak, lives[at_stake])
        if isinstance(self.model, DefectLife) and self.depth_mm is not None:
            warn_of_coarse_mesh(self.model, peak, lives[at_stake], self._reaches_surface[loaded].min())

    @property
    def _reaches_surface(self) -> Array:
        """The √area above which a defect in each element counts as at the surface."""
        return np.asarray(np.asarray(self.depth_mm) * (1e3 * self.radius_to_depth / RADIUS_PER_SQRT_AREA))

    def _critical_sizes(self, cycles: float, factor: float, scale: float) -> Array:
        stress = np.asarray(self.stress_amplitude) * factor
        loaded = (stress > 0) & (np.asarray(self.volume_mm3) > 0)
        sizes = np.full(len(stress), np.inf)
        if not loaded.any():
            return sizes
        log_stress = np.log(stress[loaded])
        if isinstance(self.model, DefectLife) and self.depth_mm is not None:
            inside = _critical_sizes(replace(self.model, location="internal"), log_stress, cycles, scale)
            at_surface = _critical_sizes(replace(self.model, location="surface"), log_stress, cycles, scale)
            sizes[loaded] = np.minimum(inside, np.maximum(at_surface, self._reaches_surface[loaded]))
        else:
            sizes[loaded] = _critical_sizes(self.model, log_stress, cycles, scale)
        return sizes

    @property
    def _relative_volumes(self) -> Array:
        return np.asarray(self.volume_mm3, dtype=np.float64) / reference_volume(self.model.gumbel)

    def _element_risks(self, cycles: float, factor: float) -> Array:
        gumbel = self.model._sizes
        sizes = self._critical_sizes(cycles, factor, gumbel.scale_um)
        return self._relative_volumes * self.model._expected_above(sizes, gumbel.loc_um, gumbel.scale_um)

    def _risk(self, cycles: float, factor: float) -> float:
        return float(self._element_risks(cycles, factor).sum())

    def _risk_bound(self, confidence: float, rng: Seed) -> _Risk:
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
        sizes = model._critical_size(np.exp(x), np.full(x.shape, cycles))
        return np.log(np.minimum(sizes, _UNREACHABLE_UM) + scale)

    def horizon(least: float) -> float:
        # An element whose critical size is 100 scales above the least has e^-100 of its risk for the same volume.
        return float(np.log(np.exp(least) + 100 * scale))

    sizes = np.maximum(np.exp(tabulated(smooth, log_stress, tolerance=1e-7, horizon=horizon)) - scale, 0)
    return np.where(sizes > 0.99 * _UNREACHABLE_UM, np.inf, sizes)


_RULES = {"cycles": checks.positive_or_infinite, "load_factor": non_negative, "failure_probability": checks.probability}


def _for_each(function: Callable[[float, float], float], **named: Any) -> Floats:
    arrays = {name: _RULES[name].array(name, value) for name, value in named.items()}
    shape = checks.common_shape(**arrays)
    return as_result(np.reshape([function(*pair) for pair in np.broadcast(*arrays.values())], shape))


def _reaching(risk: Callable[[float], float], share: float, *, start: float, step: float) -> float:
    """Where a rising risk reaches a failure probability: zero if it is always above, and infinite if never."""

    @cache
    def excess(log_value: float) -> float:
        return float(np.log(max(risk(np.exp(log_value)), 1e-305)) - np.log(-np.log1p(-share)))

    inner = np.log(start)
    direction = 1 if excess(inner) < 0 else -1
    for distance in np.log(step) * 2.0 ** np.arange(7):
        outer = np.log(start) + direction * distance
        if direction * excess(outer) >= 0:
            return float(np.exp(optimize.brentq(excess, inner, outer, xtol=1e-9)))
        inner = outer
    return np.inf if direction > 0 else 0.0
