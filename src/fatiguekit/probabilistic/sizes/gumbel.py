"""The Gumbel distribution of the largest defect in a volume."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Seed, as_result, finite, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.defect import SQRT_AREA_PER_DIAMETER
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.plotting import extremes as figures
from fatiguekit.probabilistic.sizes.estimators import ESTIMATORS, Method, plausible_truths
from fatiguekit.probabilistic.sizes.population import Counts, Population

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Measure: TypeAlias = Literal["sqrt_area", "diameter"]
SQRT_AREA_PER_UNIT = {"sqrt_area": 1.0, "diameter": SQRT_AREA_PER_DIAMETER}
MEASURE_NAMES = {"sqrt_area": "√area", "diameter": "diameter"}


@dataclass(frozen=True)
class Gumbel(Population):
    """The size of the largest defect in a volume: F(x) = exp(-exp(-(x - loc) / scale)).

    A little probability lies below size zero. It stands for a volume without a defect, and its quantiles are zero.

    Parameters
    ----------
    loc_um, scale_um
        [µm].
    measure
        Whether sizes are "sqrt_area" or the "diameter" of the circle of the same area.
    volume_mm3
        The volume in which it is the largest, such as a specimen's gauge volume. Scaling and components need it.
    area_mm2
        In place of the volume, for features of a surface such as the valleys of its roughness.
    sample_size, sample_method, sample_volume_mm3, sample_area_mm2
        How many sizes it was fitted to, how, and in which volume or area if that is not its own. Confidence bounds
        need them. Fits fill them in; for a published fit by maximum likelihood, give ``sample_size``.

    Examples
    --------
    >>> round(Gumbel(50, 10).quantile(0.99), 2)
    96.0
    >>> round(Gumbel(50, 10, volume_mm3=100).at_volume(10_000).loc_um, 2)
    96.05
    """

    loc_um: float
    scale_um: float
    _: KW_ONLY
    measure: Measure = "sqrt_area"
    volume_mm3: float | None = None
    sample_size: int | None = None
    sample_method: Method | Literal["peaks"] = "ml"
    sample_volume_mm3: float | None = None
    area_mm2: float | None = None
    sample_area_mm2: float | None = None

    def __post_init__(self) -> None:
        checks.check_fields(self, loc_um=finite, scale_um=positive, volume_mm3=positive, sample_volume_mm3=positive)
        checks.check_fields(self, area_mm2=positive, sample_area_mm2=positive)
        self._check_extent()
        checks.one_of("measure", self.measure, SQRT_AREA_PER_UNIT)
        checks.one_of("sample_method", self.sample_method, (*ESTIMATORS, "peaks"))
        if self.sample_size is not None:
            object.__setattr__(self, "sample_size", checks.whole_number("sample_size", self.sample_size, minimum=3))
        for name in ("volume_mm3", "area_mm2"):
            if getattr(self, f"sample_{name}") is not None:
                self._extent(name)

    @property
    def median_um(self) -> float:
        """The size that half of all volumes exceed [µm]."""
        return float(self.quantile(0.5))

    def cdf(self, size_um: ArrayLike) -> Floats:
        """Probability that the largest defect is no larger than this."""
        return as_result(np.exp(-self._expected_above(size_um)))

    def sf(self, size_um: ArrayLike) -> Floats:
        """Probability that it is larger: 1 - cdf, but accurate however small."""
        return as_result(-np.expm1(-self._expected_above(size_um)))

    def quantile(self, probability: ArrayLike) -> Floats:
        """The size [µm] that the largest defect stays below with this probability."""
        share = checks.probability.array("probability", probability)
        return as_result(np.maximum(self.loc_um - self.scale_um * np.log(-np.log(share)), 0))

    def sample(self, count: int, *, rng: Seed = None) -> Array:
        """Simulated sizes [µm]."""
        drawn = checks.generator(rng).gumbel(self.loc_um, self.scale_um, checks.whole_number("count", count))
        return np.maximum(drawn, 0)

    def at_volume(self, volume_mm3: float) -> Gumbel:
        """The largest defect in another volume of the same material: the location moves by scale ln(V / V0)."""
        return self._scaled("volume_mm3", volume_mm3)

    def at_area(self, area_mm2: float) -> Gumbel:
        """The same for the largest feature on another area."""
        return self._scaled("area_mm2", area_mm2)

    def to_measure(self, measure: Measure) -> Gumbel:
        """The same distribution in the other measure of size."""
        wanted = SQRT_AREA_PER_UNIT[checks.one_of("measure", measure, SQRT_AREA_PER_UNIT)]
        factor = SQRT_AREA_PER_UNIT[self.measure] / wanted
        return replace(self, loc_um=self.loc_um * factor, scale_um=self.scale_um * factor, measure=measure)

    def return_level(
        self,
        probability: float = 0.999,
        *,
        confidence: float = 0.95,
        interval: Literal["exact", "e2283"] = "exact",
        rng: Seed = None,
    ) -> ReturnLevel:
        """A quantile with its two-sided interval. For the largest defect in a part, call ``at_volume`` first.

        Parameters
        ----------
        probability
            0.999 is the characteristic largest size in 1000 such volumes.
        interval
            "exact" is found by simulation. "e2283" follows ASTM E2283: plus and minus two standard errors, at 95 %,
            which is too low at the upper end for small samples.
        """
        share = checks.probability.number("probability", probability)
        level = checks.probability.number("confidence", confidence)
        size, variate = float(self.quantile(share)), -np.log(-np.log(share))
        locs, scales = plausible_parameters(self, rng)
        sizes = locs + scales * variate
        error = float(sizes.std())
        if self.sample_method == "ml" and self.sample_size:
            y = variate + self._log_extent_ratio
            error = self.scale_um * np.sqrt((1.109 + 0.514 * y + 0.608 * y**2) / self.sample_size)
        if checks.one_of("interval", interval, ("exact", "e2283")) == "exact":
            lower, upper = two_sided(sizes, level)
        elif self.sample_method == "ml" and level == 0.95:
            lower, upper = size - 2 * error, size + 2 * error
        else:
            raise InputError('interval="e2283" is defined for a fit by maximum likelihood, at a confidence of 0.95.')
        return ReturnLevel(size, float(error), max(float(lower), 0.0), max(float(upper), 0.0), share, level, self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The distribution as a line on Gumbel probability paper."""
        variates = np.linspace(-1.5, 7.0)
        sizes = self.loc_um + self.scale_um * variates
        return figures.probability_plot(ax, MEASURE_NAMES[self.measure], variates, sizes, describe(self))

    def _expected_above(self, size_um: ArrayLike) -> Array:
        size = checks.non_negative_or_infinite.array("size_um", size_um)
        with np.errstate(over="ignore"):
            return np.exp((self.loc_um - size) / self.scale_um)

    def _scaled(self, name: str, extent: float) -> Gumbel:
        new, own = positive.number(name, extent), self._extent(name)
        sampled = (getattr(self, f"sample_{name}") or own) if self.sample_size else None
        changes: dict[str, Any] = {name: new, f"sample_{name}": sampled}
        return replace(self, loc_um=self.loc_um + self.scale_um * np.log(new / own), **changes)

    @property
    def _log_extent_ratio(self) -> float:
        """Of its own volume or area to the sampled one."""
        sampled = self.sample_volume_mm3 or self.sample_area_mm2
        return float(np.log(self._extent() / sampled)) if sampled else 0.0

    def _count_above(self, size: Array) -> Array:
        # The cap keeps it finite where failure is certain anyway.
        return np.exp(np.minimum(self.loc_um / self.scale_um - size / self._scale_um, 600))

    def _size_at_count(self, count: Array) -> Array:
        return np.maximum(self._scale_um * (self.loc_um / self.scale_um - np.log(count)), 0)

    @property
    def _scale_um(self) -> float:
        return self.scale_um * SQRT_AREA_PER_UNIT[self.measure]

    @property
    def _smallest_described_um(self) -> float:
        # The threshold of peaks, or else the 1 % quantile in the volume that was sampled.
        count = self.sample_size if self.sample_method == "peaks" and self.sample_size else np.log(100)
        return max(float(self._size_at_count(count * np.exp(self._log_extent_ratio))), self._scale_um / 10)

    def _plausible_counts(self, draws: int, rng: Seed) -> Counts | None:
        if self.sample_size is None:
            return None
        locs, scales = (values[:draws, None] for values in plausible_parameters(self.to_measure("sqrt_area"), rng))
        return lambda size: np.exp(np.minimum((locs - size) / scales, 600))


@dataclass(frozen=True, eq=False, repr=False)
class ReturnLevel(Result):
    """A defect size [µm] that is not exceeded with some probability, and how well the sample fixes it."""

    size_um: float
    standard_error_um: float
    lower_um: float
    upper_um: float
    probability: float
    confidence: float
    gumbel: Gumbel

    @property
    def title(self) -> str:
        """Which quantile this is."""
        where = f" in {self.gumbel.volume_mm3:g} mm³" if self.gumbel.volume_mm3 else ""
        where = f" on {self.gumbel.area_mm2:g} mm²" if self.gumbel.area_mm2 else where
        return (
            f"Largest defect{where}, as {MEASURE_NAMES[self.gumbel.measure]}, not exceeded with probability "
            f"{self.probability:g}; {100 * self.confidence:g} % interval"
        )

    def summary(self) -> pd.DataFrame:
        """The size with its interval, and its standard error."""
        return estimates_table(
            {"size_um": (self.size_um, self.lower_um, self.upper_um), "standard_error_um": self.standard_error_um}
        )


def describe(gumbel: Gumbel) -> str:
    """A legend entry."""
    return f"Gumbel, location {gumbel.loc_um:.4g} µm, scale {gumbel.scale_um:.3g} µm"


def check_gumbel(gumbel: object) -> None:
    """Refuse anything but a Gumbel, such as the fit that holds one."""
    if not isinstance(gumbel, Gumbel):
        raise InputError(f"gumbel must be a Gumbel, but got {type(gumbel).__name__}. For a fit, pass its .model.")


def plausible_parameters(gumbel: Gumbel, rng: Seed) -> tuple[Array, Array]:
    """Draws of the true location and scale, whose quantiles are confidence limits."""
    if gumbel.sample_size is None:
        raise InputError(
            "A confidence bound needs to know how many sizes the Gumbel was fitted to. Use fit_gumbel(...).model, "
            "or Gumbel(..., sample_size=...)."
        )
    locs, scales = plausible_truths(gumbel.sample_size, gumbel.sample_method, rng)
    return gumbel.loc_um + gumbel.scale_um * (locs + (scales - 1) * gumbel._log_extent_ratio), gumbel.scale_um * scales


def two_sided(draws: Array, confidence: float) -> Array:
    """The central interval of draws along the last axis."""
    return np.asarray(np.quantile(draws, [(1 - confidence) / 2, (1 + confidence) / 2], axis=-1))


def upper_bound(
    gumbel: Gumbel, quantity: Callable[[Array, Array, Array], Array], at: Array, confidence: float, rng: Seed
) -> Array:
    """The one-sided upper confidence limit of ``quantity(at, loc, scale)``, for each value of ``at``."""
    level = checks.probability.number("confidence", confidence)
    locs, scales = plausible_parameters(gumbel, rng)
    values, inverse = np.unique(at.ravel(), return_inverse=True)
    bounds = np.array([np.quantile(quantity(value, locs, scales), level) for value in values])
    return bounds[inverse].reshape(at.shape)
