"""What a fit of a growth law returns."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.loading import RATIO_TOLERANCE
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.crack_growth.fits.points import RatePoints
from fatiguekit.crack_growth.fits.scatter import Scatter
from fatiguekit.crack_growth.laws.closed_forms import HartmanSchijve, Paris, Walker
from fatiguekit.crack_growth.laws.nasgro import Nasgro
from fatiguekit.plotting import crack_growth as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {"HartmanSchijve": "Hartman-Schijve", "Nasgro": "NASGRO"}
Law = TypeVar("Law", Paris, Walker, HartmanSchijve, Nasgro)
Estimates = Mapping[str, tuple[float, float, float] | float]


@dataclass(frozen=True, eq=False, repr=False)
class GrowthFit(Result, Generic[Law]):
    """A growth law fitted by least squares in log rate.

    Attributes
    ----------
    models
        The law of each group, by its label; the label is None where there are no groups.
    undetermined
        The rows of ``summary()`` that the data do not determine. ``notes`` says why.
    confidence
        Of the two-sided intervals in ``summary()``.
    """

    models: Mapping[Hashable, Law]
    undetermined: tuple[str, ...]
    confidence: float
    _estimates: Estimates
    _points: RatePoints
    _scatter: Scatter
    _remarks: tuple[str, ...]
    _cautious: Mapping[Hashable, Law] | None = None

    @property
    def model(self) -> Law:
        """The fitted law, where there is one group."""
        if len(self.models) > 1:
            raise InputError(
                f"This fit has a law for each group: take .models[label], with a label from {list(self.models)}, "
                "or .upper_bound() for a law that covers them all."
            )
        return next(iter(self.models.values()))

    @property
    def log10_rate_std(self) -> float:
        """Standard deviation of log10 rate about the fit."""
        return self._scatter.std / float(np.log(10))

    @property
    def title(self) -> str:
        law, groups = type(next(iter(self.models.values()))).__name__, len(self.models)
        return (
            f"{_TITLES.get(law, law)} fit to {self._points.used.sum()} growth rates"
            f"{f' in {groups} groups' if groups > 1 else ''}, with {100 * self.confidence:g} % intervals"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self._remarks, *self._points.notes, *self._scatter.notes)

    def summary(self) -> pd.DataFrame:
        """Each parameter and its interval, in m/cycle and MPa√m. A fixed one has no interval."""
        return estimates_table({**self._estimates, "log10_rate_std": self.log10_rate_std})

    def upper_bound(
        self, *, exceedance_probability: float = 0.05, confidence: float = 0.95, stress_ratio: float | None = None
    ) -> Law:
        """A law for design, which only a given share of measured rates exceeds.

        The coefficient is raised by a one-sided tolerance factor on the scatter, taken where the fitted line is least
        certain. Hartman-Schijve and NASGRO also take the lowest threshold and toughness among the groups, each at the
        lower end of its interval; an undetermined threshold becomes zero. The bound knows only the scatter in these
        data: one specimen says nothing of the next.

        Parameters
        ----------
        exceedance_probability
            The share of rates that may lie above the curve.
        confidence
            That no more than this share does.
        stress_ratio
            Cover only the groups tested at this ratio, rather than all.
        """
        share = checks.probability.number("exceedance_probability", exceedance_probability)
        if share > 0.5:
            raise InputError(f"exceedance_probability is the share above the bound, such as 0.05, but got {share:g}.")
        factor = self._scatter.tolerance_factor(share, checks.probability.number("confidence", confidence))
        among = self._points.used
        if stress_ratio is not None:
            ratio = checks.load_ratio.number("stress_ratio", stress_ratio)
            among = among & self._at(ratio)
            if not among.any():
                raise InputError(f"No test is at R = {ratio:g}; they are at {self._points.ratios(self._points.used)}.")
        points, groups = self._points, np.unique(self._points.group[among])
        law = self._fastest([points.names[index] for index in groups])
        measured = points.measured(points.used & np.isin(points.group, groups))
        return replace(law, coefficient=law.coefficient * factor, measured_ratios=measured)

    def _fastest(self, names: list[Hashable]) -> Law:
        """The law that covers these groups, before scatter."""
        return (self._cautious or self.models)[names[0]]

    def _at(self, ratio: float) -> Mask:
        return np.asarray(np.abs(self._points.ratio - ratio) <= RATIO_TOLERANCE)

    def plot(self, ax: Axes | None = None, *, bound: bool = True) -> Axes:
        """da/dN against ΔK: the points, each group's curve and, in black, ``upper_bound()`` at each stress ratio.

        Of more than three ratios, only the lowest and the highest get their bound drawn.
        """
        points = self._points
        tensile = points.k_range == "tensile" and np.any(points.ratio < 0)
        xlabel = figures.TENSILE_DELTA_K if tensile else figures.DELTA_K
        for among, ratio, law, label in self._series():
            curve = self._curve(law, ratio, among)
            ax = figures.rate_diagram(
                points.delta_k[among],
                points.rate[among],
                points.used[among],
                curve=curve,
                ax=ax,
                label=label,
                xlabel=xlabel,
            )
        assert ax is not None
        if bound:
            ratios = points.ratios(points.used)
            shown = ratios if len(ratios) <= 3 else [ratios[0], ratios[-1]]
            laws = {ratio: self.upper_bound(stress_ratio=ratio) for ratio in shown}
            figures.add_bounds(ax, {ratio: self._curve(law, ratio, self._at(ratio)) for ratio, law in laws.items()})
        return ax

    def _series(self) -> list[tuple[Mask, float, Law, str]]:
        """The points, stress ratio, law and legend entry of each group at each of its ratios."""
        series = []
        for index, (name, law) in enumerate(self.models.items()):
            members = self._points.group == index
            ratios = self._points.ratios(members)
            for ratio in ratios:
                parts = [] if name is None else [group_text(name)]
                if len(ratios) > 1:
                    parts.append(f"R = {ratio:g}")
                series.append((members & self._at(ratio), ratio, law, ", ".join(parts) or "Measured and fitted"))
        return series

    def _curve(self, law: Law, ratio: float, among: Mask) -> tuple[Array, Array]:
        """The law over the span of some points, not far above the fastest of all."""
        measured = self._points.delta_k[among & self._points.used]
        if not measured.size:
            return measured, measured
        onset = law.onset_delta_k(ratio)
        delta_k = onset + np.geomspace(max(measured.min() - onset, 1e-9), max(measured.max() - onset, 1e-9), 600)
        rate = np.asarray(law.rate(delta_k, ratio))
        return delta_k, np.where(rate < 10 * self._points.rate.max(), rate, np.inf)


def row_name(constant: str, name: Hashable) -> str:
    """The row of ``summary()`` that holds a group's constant."""
    return constant if name is None else f"{constant} [{group_text(name)}]"


def group_text(name: Hashable) -> str:
    """A group's label as text."""
    return ", ".join(map(str, name)) if isinstance(name, tuple) else str(name)
