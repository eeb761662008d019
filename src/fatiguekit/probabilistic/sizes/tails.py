"""Defect populations whose tail may be heavier than a Gumbel's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Seed, as_result, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import special
from fatiguekit.estimation import posterior
from fatiguekit.plotting import extremes as figures
from fatiguekit.probabilistic.sizes.population import Counts, Population

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_shape = checks.Rule("finite and above -1", lambda x: (x > -1) & (x < np.inf))


class _Counted(Population):
    """A population given by its counts, which scale with the volume or area."""

    count: Any

    def count_above(self, sqrt_area_um: ArrayLike) -> Floats:
        """The mean number of defects above this size [µm]."""
        return as_result(self._count_above(checks.non_negative_or_infinite.array("sqrt_area_um", sqrt_area_um)))

    def sf(self, size_um: ArrayLike) -> Floats:
        """Probability that the largest defect has a √area above this."""
        return as_result(-np.expm1(-self.count_above(size_um)))

    def quantile(self, probability: ArrayLike) -> Floats:
        """The √area [µm] that the largest defect stays below with this probability."""
        return as_result(self._size_at_count(-np.log(checks.probability.array("probability", probability))))

    def at_volume(self, volume_mm3: float) -> Self:
        """The same defects in another volume."""
        return self._scaled("volume_mm3", volume_mm3)

    def at_area(self, area_mm2: float) -> Self:
        """The same features on another area."""
        return self._scaled("area_mm2", area_mm2)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The mean number of defects above each size."""
        smallest = self._smallest_described_um
        largest = float(self._size_at_count(1e-3 * self._count_above(np.array(smallest))))
        sizes = np.linspace(smallest, largest, 200)
        return figures.exceedance_plot(ax, "√area", None, {type(self).__name__: (sizes, self._count_above(sizes))})

    def _scaled(self, name: str, extent: float) -> Self:
        new = positive.number(name, extent)
        changes = {name: new, "count": np.multiply(self.count, new / self._extent(name))}
        return replace(self, **changes)  # type: ignore[type-var]


@dataclass(frozen=True)
class Pareto(_Counted):
    """A generalised Pareto tail: count (1 + shape (x - threshold) / scale)^(-1 / shape) defects lie above size x.

    A shape of zero is the Gumbel's exponential tail, and a greater one is heavier. Below the threshold the count
    goes on rising exponentially. ``fit_peaks_over_threshold(...).pareto`` is a fitted one.

    Parameters
    ----------
    threshold_um, scale_um
        As √area [µm].
    count
        The mean number of defects above the threshold.
    volume_mm3, area_mm2
        The volume that holds them, or for features of a surface the area.
    sample_size
        How many peaks it was fitted to. Confidence bounds need it.

    Examples
    --------
    >>> round(Pareto(20, 10, 0.5, count=100, volume_mm3=50).count_above(200), 9)
    1.0
    """

    threshold_um: float
    scale_um: float
    shape: float
    _: KW_ONLY
    count: float
    volume_mm3: float | None = None
    area_mm2: float | None = None
    sample_size: int | None = None

    def __post_init__(self) -> None:
        checks.check_fields(self, threshold_um=checks.non_negative, scale_um=positive, shape=_shape, count=positive)
        checks.check_fields(self, volume_mm3=positive, area_mm2=positive)
        self._check_extent()
        if self.sample_size is not None:
            object.__setattr__(self, "sample_size", checks.whole_number("sample_size", self.sample_size, minimum=5))

    def _count_above(self, size: Array) -> Array:
        return self.count * _pareto_share(size - self.threshold_um, self.scale_um, self.shape)

    @property
    def _scale_um(self) -> float:
        return self.scale_um

    @property
    def _smallest_described_um(self) -> float:
        return max(self.threshold_um, self.scale_um / 10)

    def _plausible_counts(self, draws: int, rng: Seed) -> Counts | None:
        if (peaks := self.sample_size) is None:
            return None
        random = checks.generator(rng)
        shapes, scales = random.permutation(_plausible_tails(self.shape, peaks, draws)).T
        scales = scales * self.scale_um
        totals = self.count * random.gamma(peaks + 0.5, size=draws) / peaks
        return lambda size: totals[:, None] * _pareto_share(size - self.threshold_um, scales[:, None], shapes[:, None])


def _plausible_tails(shape: float, peaks: int, draws: int) -> Array:
    """Rows of the true shape and the factor on the scale, under flat priors on the shape and on ln scale.

    The likelihood is that of a typical sample: the fitted tail at the mean order statistics of an exponential.
    """
    classes = min(peaks, 100)
    spacings = np.cumsum(1 / np.arange(classes, 0, -1))
    excess = spacings * special.exprel(shape * spacings)

    def log_density(points: Array) -> Array:
        tail, scale = points[:, :1], np.exp(points[:, 1:])
        terms = (1 + tail) * np.log(_pareto_share(excess, scale, tail)) - np.log(scale)
        return np.where(tail[:, 0] > -1, peaks * terms.mean(axis=1), -np.inf)

    peak = posterior.climb(log_density, np.array([max(shape, 0.0), 0.0]), np.ones(2) / np.sqrt(peaks))
    points = posterior.draws_around(
        log_density, peak, draws, proposals=2 * draws, freedom=4, order=np.array([1.0, 0.0])
    )
    # The typical sample's own best fit is not quite the given one.
    return np.column_stack([points[:, 0] - peak.point[0] + shape, np.exp(points[:, 1] - peak.point[1])])


@np.errstate(divide="ignore", invalid="ignore")
def _pareto_share(excess: Array, scale: Floats, shape: Floats) -> Array:
    z = excess / scale
    bent = np.log1p(np.maximum(shape * z, -1)) / shape
    return np.asarray(np.exp(np.minimum(-np.where((z > 0) & (np.abs(shape) > 1e-12), bent, z), 600)))


@dataclass(frozen=True)
class Exceedance(_Counted):
    """A table of the mean number of defects above each size, joined by straight lines on log-log axes.

    No defect is smaller than the first size. Beyond the last, the last line goes on, unless the last count is zero:
    then the count falls linearly to it, and no defect is larger.

    Parameters
    ----------
    sqrt_area_um
        Rising sizes [µm].
    count
        The mean number of defects above each. It may be far below 1.
    volume_mm3, area_mm2
        The volume that holds them, or for features of a surface the area.

    Examples
    --------
    >>> round(Exceedance([10, 1000], [100, 0.01], volume_mm3=1000).count_above(100), 9)
    1.0
    """

    sqrt_area_um: Sequence[float]
    count: Sequence[float]
    _: KW_ONLY
    volume_mm3: float | None = None
    area_mm2: float | None = None

    def __post_init__(self) -> None:
        sizes = positive.array("sqrt_area_um", self.sqrt_area_um)
        counts = checks.non_negative.array("count", self.count)
        if checks.same_length(sqrt_area_um=sizes, count=counts) < 2:
            raise InputError("A table of exceedances needs at least two sizes.")
        order = np.argsort(sizes)
        sizes, counts = sizes[order], counts[order]
        if (repeated := np.diff(sizes) == 0).any():
            raise InputError(f"The size {sizes[1:][repeated][0]:g} µm is in the table twice. Give each size once.")
        if (rising := np.diff(counts) > 0).any():
            raise InputError(
                f"count rises at {sizes[1:][rising][0]:g} µm. It is the number of defects above each size, not in each "
                "class of sizes: sum the classes from the largest down."
            )
        if not counts[0] or (counts[-1] and counts[-1] == counts[-2]):
            raise InputError("The last count must be below the one before it, or be zero, so that the tail ends.")
        kept = np.count_nonzero(counts) + 1
        object.__setattr__(self, "sqrt_area_um", tuple(sizes[:kept].tolist()))
        object.__setattr__(self, "count", tuple(counts[:kept].tolist()))
        checks.check_fields(self, volume_mm3=positive, area_mm2=positive)
        self._check_extent()

    def _count_above(self, size: Array) -> Array:
        sizes, counts = np.array(self.sqrt_area_um), np.array(self.count)
        x, y = np.log(sizes[counts > 0]), np.log(counts[counts > 0])
        at = np.log(np.maximum(size, sizes[0]))
        if counts[-1]:
            beyond = np.exp((y[-1] - y[-2]) / (x[-1] - x[-2]) * np.maximum(at - x[-1], 0))
        else:
            beyond = np.interp(size, sizes[-2:], [1.0, 0.0])
        return np.asarray(np.exp(np.interp(at, x, y)) * beyond)

    @property
    def _scale_um(self) -> float:
        counts = np.array(self.count)
        # A last stretch to zero counts as a fall by e.
        fall = -np.diff(np.log(np.append(counts[:-1], counts[-1] or counts[-2] / np.e)))
        return float(1 / np.max(fall / np.diff(self.sqrt_area_um)))

    @property
    def _smallest_described_um(self) -> float:
        return self.sqrt_area_um[0]
