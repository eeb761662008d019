"""The largest defect, from a list of all the pores that a scan found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Seed
from fatiguekit.core.errors import FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.records.arguments import DefectsLike
from fatiguekit.core.records.defect import DefectList, extra_columns
from fatiguekit.core.result import Result
from fatiguekit.estimation import likelihood
from fatiguekit.plotting import extremes as figures
from fatiguekit.probabilistic.sizes.gumbel import MEASURE_NAMES, SQRT_AREA_PER_UNIT, Gumbel, Measure
from fatiguekit.probabilistic.sizes.gumbel_fit import GumbelFit, fit_gumbel, parameter_table, sizes_in
from fatiguekit.probabilistic.sizes.tails import Pareto

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEWEST_PEAKS = 5


def fit_block_maxima(
    defects: DefectsLike,
    *,
    volume_mm3: float,
    blocks: int,
    position: ArrayLike | str | None = None,
    measure: Measure = "sqrt_area",
    confidence: float = 0.95,
    rng: Seed = None,
) -> GumbelFit:
    """Cut a scanned volume into equal blocks, and fit a Gumbel to the largest defect of each.

    The model belongs to the volume of one block: scale it with ``.model.at_volume``.

    Parameters
    ----------
    volume_mm3
        The whole scanned volume.
    position
        Each defect's coordinate along an axis over which the scan's cross-section is constant, in any unit; or the
        name of that column in a DefectList's ``extra``. Without it, defects are dealt to the blocks at random, which
        assumes that they do not cluster.
    """
    sizes = sizes_in(measure, defects)
    count = checks.whole_number("blocks", blocks, minimum=3)
    if count > len(sizes):
        raise FitError(f"With {len(sizes)} defects, some of the {count} blocks hold no defect. Use fewer blocks.")
    volume = checks.positive.number("volume_mm3", volume_mm3)
    if position is None:
        block = checks.generator(rng).integers(count, size=len(sizes))
    else:
        if isinstance(position, str):
            columns = extra_columns(defects) if isinstance(defects, DefectList) else {}
            position = columns[checks.one_of("position", position, columns)]
        # Only proportions matter, so a quantity's unit can be left behind.
        along = checks.finite.array("position", getattr(position, "magnitude", position))
        checks.same_length(defects=sizes, position=along)
        if np.ptp(along) == 0:
            raise InputError("Every defect has the same position, so the volume cannot be cut along it.")
        block = np.minimum(((along - along.min()) / np.ptp(along) * count).astype(np.int64), count - 1)
    maxima = np.zeros(count)
    np.maximum.at(maxima, block, sizes)
    if empty := np.count_nonzero(maxima == 0):
        raise FitError(f"{empty} of the {count} blocks hold no defect. Use fewer blocks, or fit_peaks_over_threshold.")
    return fit_gumbel(maxima, measure=measure, volume_mm3=volume / count, confidence=confidence)


@dataclass(frozen=True, eq=False, repr=False)
class PeaksFit(Result):
    """An exponential tail of defect sizes, and the Gumbel that it implies.

    Attributes
    ----------
    model
        The largest defect in the scanned volume. It holds above the threshold.
    peaks_um
        The sizes above the threshold, sorted.
    shape, shape_p_value
        The shape of a generalised Pareto tail, and the likelihood-ratio test of zero, which is the exponential.
        Above zero, the tail is heavier than the model's.
    pareto
        That tail as a population, in √area. The defect models take it in place of a Gumbel.
    """

    model: Gumbel
    threshold_um: float
    peaks_um: Array
    shape: float
    shape_p_value: float
    confidence: float
    pareto: Pareto | None = field(default=None, kw_only=True)

    @property
    def title(self) -> str:
        """What was fitted."""
        return (
            f"Largest defect ({MEASURE_NAMES[self.model.measure]}) in {self.model.volume_mm3:g} mm³, from "
            f"{len(self.peaks_um)} peaks over {self.threshold_um:g} µm, with {100 * self.confidence:g} % intervals"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """A caution if the tail is not exponential."""
        if self.shape_p_value >= 0.05:
            return ()
        kind, effect = ("heavier", "understates") if self.shape > 0 else ("lighter", "overstates")
        return (
            f"The tail is {kind} than exponential (shape {self.shape:.2f}, p = {self.shape_p_value:.2g}), so the model "
            f"{effect} the largest defect in a larger volume. Use the fit's .pareto in its place, which has that tail.",
        )

    def summary(self, *, rng: Seed = None) -> pd.DataFrame:
        """The Gumbel's location, scale and median, with intervals."""
        return parameter_table(self.model, self.confidence, rng)

    def plot(self, ax: Axes | None = None) -> Axes:
        """How many defects exceed each size, as counted and as fitted."""
        sizes = np.linspace(self.threshold_um, 1.1 * self.peaks_um[-1])
        lines = {"Exponential tail": (sizes, np.exp((self.model.loc_um - sizes) / self.model.scale_um))}
        if self.pareto:
            counts = self.pareto._count_above(sizes * SQRT_AREA_PER_UNIT[self.model.measure])
            lines[f"Pareto tail, shape {self.shape:.2f}"] = sizes, counts
        return figures.exceedance_plot(ax, MEASURE_NAMES[self.model.measure], self.peaks_um, lines)


def fit_peaks_over_threshold(
    defects: DefectsLike,
    *,
    threshold_um: float,
    volume_mm3: float,
    measure: Measure = "sqrt_area",
    confidence: float = 0.95,
) -> PeaksFit:
    """Fit an exponential tail, and a Pareto tail, to the defects above a size, in a scanned volume.

    With n peaks whose mean excess is δ, the largest defect in that volume is Gumbel with scale δ and location
    threshold + δ ln n. Choose the threshold well above the scan's resolution, where the plot is straight.

    Examples
    --------
    >>> fit = fit_peaks_over_threshold([8, 21, 22, 25, 29, 33, 50], threshold_um=20, volume_mm3=100)
    >>> round(fit.model.loc_um, 1), fit.model.scale_um
    (37.9, 10.0)
    """
    sizes = sizes_in(measure, defects)
    threshold = checks.non_negative.number("threshold_um", threshold_um)
    volume = checks.positive.number("volume_mm3", volume_mm3)
    peaks = np.sort(sizes[sizes > threshold])
    if len(peaks) < _FEWEST_PEAKS or np.ptp(peaks) == 0:
        raise FitError(
            f"The fit needs at least {_FEWEST_PEAKS} defects above the threshold, not all alike, but {len(peaks)} "
            f"exceed {threshold:g} µm (the largest is {sizes.max():.4g} µm). Lower threshold_um."
        )
    scale = float(np.mean(peaks - threshold))
    loc = threshold + scale * np.log(len(peaks))
    model = Gumbel(loc, scale, measure=measure, volume_mm3=volume, sample_size=len(peaks), sample_method="peaks")
    level = checks.probability.number("confidence", confidence)
    shape, widening, p_value = _fit_pareto((peaks - threshold) / scale)
    unit, count = SQRT_AREA_PER_UNIT[measure], len(peaks)
    pareto = Pareto(threshold * unit, scale * widening * unit, shape, count=count, volume_mm3=volume, sample_size=count)
    fit = PeaksFit(model, threshold, peaks, shape, p_value, level, pareto=pareto)
    for note in fit.notes:
        warn(ValidityWarning, note)
    return fit


def _fit_pareto(excess: Array) -> tuple[float, float, float]:
    """The generalised Pareto shape and scale of excesses whose mean is 1, and the p-value of a shape of zero."""

    def cost(p: Array) -> float:
        # Held above -0.5, below which the likelihood is not regular.
        shape, z = np.exp(p[0]) - 0.5, excess / np.exp(p[1])
        logs = z if abs(shape) < 1e-9 else np.log1p(shape * z) / shape
        return float(len(z) * p[1] + (1 + shape) * logs.sum())

    best, least = likelihood.minimise(cost, [np.log(0.5), 0], np.array([2, 1]) / np.sqrt(len(excess)))
    p_value = float(special.chdtrc(1, max(2 * (len(excess) - least), 0)))
    return float(np.exp(best[0]) - 0.5), float(np.exp(best[1])), p_value
