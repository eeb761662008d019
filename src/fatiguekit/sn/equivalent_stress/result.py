"""A fitted curve family, with its summary and figures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import estimates_table
from fatiguekit.plotting.stress_life.haigh import ConstantLife, haigh_diagram
from fatiguekit.plotting.stress_life.sn import cycle_range, sn_diagram
from fatiguekit.sn.equivalent_stress.answers import CampaignFit, EquivalentStressAt
from fatiguekit.sn.equivalent_stress.curve import SmoothKnee
from fatiguekit.sn.equivalent_stress.design import SIZE, Condition, Design
from fatiguekit.sn.equivalent_stress.estimates import design_notes, family_rows, shape_notes
from fatiguekit.sn.equivalent_stress.family import Family, fit_campaign, sharing_doubts, slope_doubts
from fatiguekit.sn.equivalent_stress.predictive import SmoothKneePredictive
from fatiguekit.sn.equivalent_stress.problem import TERMS
from fatiguekit.sn.equivalent_stress.terms import labelled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HAIGH_RATIOS = (-2.0, 0.6)


@dataclass(frozen=True, eq=False, repr=False)
class EquivalentStressFit(CampaignFit[SmoothKnee, SmoothKneePredictive]):
    """The result of ``fit_equivalent_stress``. ``at`` gives the curve and its bounds at any condition."""

    _family: Family
    _left_out: tuple[str, ...]

    @property
    def _design(self) -> Design:
        return self._family.design

    def at(
        self,
        *,
        stress_ratio: float | None = None,
        sqrt_area_um: float | None = None,
        conditions: Mapping[str, Any] | None = None,
    ) -> EquivalentStressAt:
        """The curve, the predictive distribution and the bounds at one condition. It warns outside the tested ones.

        Parameters
        ----------
        stress_ratio
            Needed where the tests have several. Where they have one, another rests on the prior of Walker's exponent.
        sqrt_area_um
            The defect's size [µm]. Without it, the answer is for a specimen whose defect is not known: it comes from
            the same fit without the size, in which size is part of the scatter.
        conditions
            ``{column: value}`` for each group and covariate that the tests vary.
        """
        has_size = sqrt_area_um is not None or (isinstance(conditions, Mapping) and SIZE in conditions)
        family = self._family if has_size or not self._design.has_size else self._without_size
        condition = family.design.condition(stress_ratio, sqrt_area_um, conditions)
        family.check_ratio(condition.stress_ratio)
        return EquivalentStressAt(family.design, condition, family.options.confidence, family)

    def _at(self, condition: Condition) -> EquivalentStressAt:
        return EquivalentStressAt(self._design, condition, self._family.options.confidence, self._family)

    @cached_property
    def _without_size(self) -> Family:
        return fit_campaign(self._design.without_size(), self._family.options)

    @property
    def walker_exponent(self) -> float | None:
        """γ, or None where the tests have fewer than two ratios with tension."""
        return 1 - float(self._family.posterior.best.effects[0, 0]) if self._design.ratios.fits_walker else None

    @property
    def size_exponent(self) -> float | None:
        """ρ, by which strength falls as √area^-ρ, or None without ``defect_size``."""
        return float(self._family.posterior.best.effects[0, -1]) if self._design.has_size else None

    @property
    def group_p_values(self) -> dict[str, float]:
        """For each of ``groups``, the p-value of Wald's F test that all its levels are equally strong."""
        places = {group.name: self._design.places[group.name] for group in self._design.groups}
        test = self._family.posterior.p_value
        return {name: test([TERMS + column for column in own]) if own else 1.0 for name, own in places.items()}

    @property
    def log_likelihood(self) -> float:
        """Of ln N, under the best curves."""
        return self._family.posterior.log_likelihood

    def summary(self) -> pd.DataFrame:
        """The curve's parameters, the exponents, and each group's factor on strength, with two-sided intervals."""
        return estimates_table(family_rows(self._family))

    @property
    def title(self) -> str:
        intervals = f"{100 * self._family.options.confidence:g} % intervals"
        return f"Curve family on equivalent stress, {intervals}: {self._design.describe()}"

    @property
    def notes(self) -> tuple[str, ...]:
        family, general = self._family, design_notes(self._design, self._family.options)
        return (*general, *shape_notes(family), *self._left_out, *slope_doubts(family), *sharing_doubts(family))

    def plot_collapse(self, ax: Axes | None = None, *, cycle_limits: tuple[float, float] | None = None) -> Axes:
        """All tests on equivalent stress, with the 10, 50 and 90 % curves. If the family fits, they form one band."""
        design, posterior = self._design, self._family.posterior
        factors = np.exp(posterior.shapes.problem.terms @ posterior.best.effects[0])
        limits, reference = cycle_range(self.tests, cycle_limits), design.reference
        for label, rows, _ in design.subsets():
            ax = sn_diagram(design.shown_at(rows, reference.stress_ratio, factors), ax=ax, label=label or None)
        label = f"curve at {reference.describe()}"
        ax = sn_diagram(model=self._family.model(reference), ax=ax, cycle_limits=limits, label=label)
        ax.set_ylabel("Equivalent stress amplitude [MPa]")
        return ax

    def plot_haigh(
        self,
        cycles: ArrayLike,
        ax: Axes | None = None,
        *,
        failure_probability: float = 0.5,
        sqrt_area_um: float | None = None,
        conditions: Mapping[str, Any] | None = None,
    ) -> Axes:
        """The strength of ``model`` against the mean stress, at one life or several.

        Each group that ``conditions`` leaves open gets a curve. A size or covariate left open is its tests' mean.
        """
        lives = checks.positive.array("cycles", cycles).ravel()
        share = checks.probability.number("failure_probability", failure_probability)
        if not lives.size:
            raise InputError("cycles is empty: give one life or several.")
        design, tension = self._design, self._design.ratios.tension
        given, tested = design.checked_values(sqrt_area_um, conditions), np.array(design.ratios.tested)
        ratios = np.empty(0)
        if tension:
            ends = min(_HAIGH_RATIOS[0], tension[0]), max(_HAIGH_RATIOS[1], tension[-1])
            ratios = np.union1d(1 - np.geomspace(1 - ends[0], 1 - ends[1], 40), tension)
            self._family.check_ratio(ends[0] if ends[0] != tension[0] else ends[1])
        chosen: dict[str, dict[str, Any]] = {}
        for *_, condition in design.subsets(by_ratio=False):
            values = condition.values | given
            levels = {group.name: values[group.name] for group in design.groups if group.names}
            chosen.setdefault(labelled(levels), values)
        lines = []
        for label, values in chosen.items():
            models = [self._family.model(Condition(ratio, values)) for ratio in np.append(ratios, tested).tolist()]
            strengths = np.array([model.strength(lives, failure_probability=share) for model in models])
            for life, strength in zip(lives, strengths.T, strict=True):
                text = ", ".join(filter(None, [f"{100 * share:g} % failed by {life:,.0f} cycles", label]))
                text += " (simulated)" * self.tests.simulated
                lines.append(ConstantLife(text, ratios, strength[: len(ratios)], strength[len(ratios) :]))
        return haigh_diagram(lines, tested, ax=ax)
