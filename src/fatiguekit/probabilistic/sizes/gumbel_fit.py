"""The Gumbel fitted to killer defects or other maxima."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Seed
from fatiguekit.core.errors import AssumptionWarning, FitError, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.arguments import DefectsLike, defect_records, defect_sizes
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.retests import distinct_defects
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.plotting import extremes as figures
from fatiguekit.probabilistic.sizes import goodness
from fatiguekit.probabilistic.sizes.estimators import ESTIMATORS, Method, plotting_positions
from fatiguekit.probabilistic.sizes.gumbel import (
    MEASURE_NAMES,
    SQRT_AREA_PER_UNIT,
    Gumbel,
    Measure,
    describe,
    plausible_parameters,
    two_sided,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHOD_NAMES = {"ml": "maximum likelihood", "moments": "moments", "plot": "the probability-plot line"}


@dataclass(frozen=True, eq=False, repr=False)
class GumbelFit(Result):
    """A fitted Gumbel. Return levels and scaling are methods of its ``model``.

    Attributes
    ----------
    sizes_um
        The sizes that were fitted, sorted, in the model's measure.
    """

    model: Gumbel
    sizes_um: Array
    confidence: float
    label: str = ""
    _notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """What was fitted, and how."""
        heading = (
            f"Gumbel of {len(self.sizes_um)} sizes ({MEASURE_NAMES[self.model.measure]}) by "
            f"{_METHOD_NAMES[self.model.sample_method]}, with {100 * self.confidence:g} % intervals"
        )
        return f"{heading}: {self.label}" if self.label else heading

    @property
    def notes(self) -> tuple[str, ...]:
        """Why the sample may be biased."""
        return self._notes

    def summary(self, *, rng: Seed = None) -> pd.DataFrame:
        """Location, scale and median, with exact intervals found by simulation."""
        return parameter_table(self.model, self.confidence, rng)

    def goodness_of_fit(self, *, simulations: int = 9999, rng: Seed = None) -> goodness.GoodnessOfFit:
        """Anderson-Darling and Kolmogorov-Smirnov tests, with p-values that allow for the fitted parameters."""
        count = checks.whole_number("simulations", simulations, maximum=checks.MOST_SIMULATIONS)
        return goodness.goodness_of_fit(self.sizes_um, self.model.sample_method, count, rng)

    def compare_distributions(self) -> pd.DataFrame:
        """Gumbel, lognormal, Weibull and GEV by maximum likelihood, the best by AICc first.

        A difference in AICc below 2 means little. The last column shows how much the choice matters in the tail.
        """
        return goodness.compare_distributions(self.sizes_um)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The probability plot, with the pointwise confidence band of the line."""
        positions = plotting_positions(len(self.sizes_um))
        variates = np.linspace(positions[0] - 0.3, max(positions[-1] + 0.5, 4.7), 40)
        locs, scales = plausible_parameters(self.model, None)
        return figures.probability_plot(
            ax,
            MEASURE_NAMES[self.model.measure],
            variates,
            self.model.loc_um + self.model.scale_um * variates,
            describe(self.model),
            points=(positions, self.sizes_um, self.label or "Defects"),
            band=(two_sided(locs + scales * variates[:, None], self.confidence), self.confidence),
        )


def parameter_table(gumbel: Gumbel, confidence: float, rng: Seed) -> pd.DataFrame:
    """The summary of any fit that gives a Gumbel."""
    locs, scales = plausible_parameters(gumbel, rng)
    rows = {
        "loc_um": (gumbel.loc_um, locs),
        "scale_um": (gumbel.scale_um, scales),
        "median_um": (gumbel.median_um, np.maximum(locs - scales * np.log(np.log(2)), 0)),
    }
    ends = {name: two_sided(draws, confidence) for name, (_, draws) in rows.items()}
    return estimates_table({name: (value, ends[name][0], ends[name][1]) for name, (value, _) in rows.items()})


def sizes_in(measure: Measure, defects: DefectsLike) -> Array:
    """Sizes in a measure. Records are converted; plain numbers are in it already."""
    per_unit = SQRT_AREA_PER_UNIT[checks.one_of("measure", measure, SQRT_AREA_PER_UNIT)]
    if isinstance(defects, Campaign) and defects.has_defect.any():
        defects = distinct_defects(defects)
    sizes = np.atleast_1d(defect_sizes(defects))
    checks.same_length(defects=sizes)
    return sizes if defect_records(defects) is None else sizes / per_unit


def fit_gumbel(
    defects: DefectsLike,
    *,
    measure: Measure = "sqrt_area",
    volume_mm3: float | None = None,
    area_mm2: float | None = None,
    method: Method = "ml",
    confidence: float = 0.95,
) -> GumbelFit:
    """Fit a Gumbel to the largest defect of each specimen or inspected volume.

    Sizes are taken as they are. To put surface and internal defects on one footing, pass
    ``fk.defects.equivalent_internal(defects)``. For a list of all pores, see ``fit_block_maxima``.

    Parameters
    ----------
    defects
        Defects, a Campaign, or plain numbers [µm] in the given ``measure``.
    volume_mm3, area_mm2
        The volume in which each was the largest; or the area, for features of a surface.
    method
        "ml" for maximum likelihood, "moments", or "plot" for the least-squares line of size on -ln(-ln(j / (n + 1))).

    Examples
    --------
    >>> import fatiguekit as fk
    >>> model = fit_gumbel(fk.datasets.load("springer2022_pores"), measure="diameter").model
    >>> round(model.loc_um, 1), round(model.scale_um, 1)
    (202.3, 96.3)
    """
    estimator = ESTIMATORS[checks.one_of("method", method, ESTIMATORS)]
    level = checks.probability.number("confidence", confidence)
    sizes = np.sort(sizes_in(measure, defects))
    if len(sizes) < 3:
        raise FitError(f"A Gumbel fit needs at least three sizes, but got {len(sizes)}.")
    if np.ptp(sizes) <= 1e-9 * sizes[-1]:
        raise FitError(f"All sizes are identical ({sizes[0]:g} µm), so they show no scatter to fit.")
    (loc,), (scale,) = estimator(sizes[None])
    model = Gumbel(loc, scale, measure=measure, sample_size=len(sizes), sample_method=method)
    model = replace(model, volume_mm3=volume_mm3, area_mm2=area_mm2)
    if not isinstance(defects, Campaign):
        return GumbelFit(model, sizes, level)
    notes = []
    if unseen := np.count_nonzero(defects.runout & ~defects.has_defect):
        notes.append(
            f"Killer defects are a biased sample: run-outs ({unseen} here) show no defect and tend to hold the "
            "smaller ones, so this Gumbel lies too high. Retest them to failure and measure their defects, or "
            "use fit_tiryakioglu or fit_defect_life, which allow for them."
        )
        warn(AssumptionWarning, notes[0])
    if unmeasured := np.count_nonzero(~defects.runout & ~defects.has_defect):
        notes.append(f"{unmeasured} failures have no measured defect, and are taken to be like the rest.")
    return GumbelFit(model, sizes, level, defects.label, tuple(notes))
