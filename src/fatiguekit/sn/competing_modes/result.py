"""Fitted modes of failure, and the bounds on whichever fails first."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fatiguekit.core.checks import Array, generator
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.result import estimates_table
from fatiguekit.estimation.draws import in_proportion
from fatiguekit.plotting.stress_life.sn import cycle_range, sn_diagram
from fatiguekit.sn.competing_modes.curve import CompetingModes, any_failed, first_quantile
from fatiguekit.sn.equivalent_stress.answers import AtCondition, CampaignFit
from fatiguekit.sn.equivalent_stress.curve import Curves
from fatiguekit.sn.equivalent_stress.design import Condition, Design
from fatiguekit.sn.equivalent_stress.estimates import Rows, design_notes, family_rows, shape_notes
from fatiguekit.sn.equivalent_stress.family import Family, slope_doubts
from fatiguekit.sn.equivalent_stress.terms import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class CompetingModesAt(AtCondition[CompetingModes, CompetingModes]):
    """The result of ``CompetingModesFit.at``: ``model``, ``modes``, ``predictive`` and the two bounds."""

    _families: dict[Any, Family]

    @cached_property
    def model(self) -> CompetingModes:
        """The first of the modes to fail, each on its most probable curve."""
        return CompetingModes({name: family.model(self._condition) for name, family in self._families.items()})

    @property
    def modes(self) -> dict[Any, LifeModel]:
        """Each mode's own curve by name: the life that it would give if there were no other."""
        return dict(self.model.modes)

    @cached_property
    def predictive(self) -> CompetingModes:
        """What the next specimen will do. Its ``modes`` are the predictive distributions of each mode."""
        return CompetingModes({name: family.predictive(self._condition) for name, family in self._families.items()})

    @cached_property
    def _curves(self) -> list[Curves]:
        """Draws of equal weight, shuffled so that the modes pair independently: of all curves, then of plain ones."""
        rng, curves = generator(None), []
        for family in self._families.values():
            weights = family.posterior.draws.weight, family.posterior.plain_weight
            rows = [rng.permutation(in_proportion(weight, family.options.draws)) for weight in weights]
            curves.append(family.curves(self._condition).take(np.concatenate(rows)))
        return curves

    @cached_property
    def _weights(self) -> tuple[Array, Array]:
        size = len(self._curves[0].slope) // 2
        return np.repeat([1 / size, 0], size), np.repeat([0, 1 / size], size)

    def _failed(self, ln_stress: Array, ln_life: Array) -> Array:
        return any_failed(special.ndtr(mode.deviate(ln_stress, ln_life)) for mode in self._curves)

    def _ln_lives(self, ln_stress: Array, share: Array) -> Array:
        def each(share: Array) -> list[Array]:
            return [mode.ln_life(ln_stress, special.ndtri(share)) for mode in self._curves]

        return first_quantile(lambda x: self._failed(ln_stress, x), each, share)

    def _ln_strengths(self, ln_life: Array, share: Array) -> Array:
        def each(share: Array) -> list[Array]:
            return [mode.ln_strength(ln_life, special.ndtri(share)) for mode in self._curves]

        return first_quantile(lambda x: self._failed(x, ln_life), each, share)


@dataclass(frozen=True, eq=False, repr=False)
class CompetingModesFit(CampaignFit[CompetingModes, CompetingModes]):
    """The result of ``fit_competing_modes``. ``model`` is the first of the modes to fail."""

    _families: dict[Any, Family]
    _column: str
    _remarks: tuple[str, ...]

    @property
    def _first(self) -> Family:
        return next(iter(self._families.values()))

    @property
    def _design(self) -> Design:
        return self._first.design

    def at(self, *, stress_ratio: float | None = None, conditions: Mapping[str, Any] | None = None) -> CompetingModesAt:
        """The curves and the bounds at one condition, as in ``EquivalentStressFit.at``."""
        condition = self._design.condition(stress_ratio, None, conditions)
        self._first.check_ratio(condition.stress_ratio)
        return self._at(condition)

    def _at(self, condition: Condition) -> CompetingModesAt:
        return CompetingModesAt(self._design, condition, self._first.options.confidence, self._families)

    @property
    def modes(self) -> dict[Any, LifeModel]:
        """Each mode's own curve by name: the life that it would give if there were no other."""
        return dict(self.model.modes)

    def summary(self) -> pd.DataFrame:
        """Each mode's parameters, with two-sided intervals."""
        rows: Rows = {}
        for name, family in self._families.items():
            rows |= {f"{shown(name)}: {label}": row for label, row in family_rows(family).items()}
        return estimates_table(rows)

    @property
    def title(self) -> str:
        intervals = f"{100 * self._first.options.confidence:g} % intervals"
        return f"Competing modes by {self._column}, {intervals}: {self._design.describe()}"

    @property
    def notes(self) -> tuple[str, ...]:
        notes = design_notes(self._design, self._first.options)
        for name, family in self._families.items():
            failures = f"{family.posterior.shapes.problem.failures:.4g} failures."
            notes.append(" ".join([f"{shown(name)}: {failures}", *shape_notes(family), *slope_doubts(family)]))
        return (*notes, *self._remarks)

    def plot_modes(
        self,
        ax: Axes | None = None,
        *,
        stress_ratio: float | None = None,
        conditions: Mapping[str, Any] | None = None,
        cycle_limits: tuple[float, float] | None = None,
    ) -> Axes:
        """Each mode's own median curve at one condition. Draw it over ``plot()`` to see which governs where."""
        limits = cycle_range(self.tests, cycle_limits)
        window = None if ax is None or not ax.lines else ax.get_ylim()
        for name, mode in self.at(stress_ratio=stress_ratio, conditions=conditions).modes.items():
            label = f"{shown(name)} alone" + " (simulated)" * self.tests.simulated
            ax = sn_diagram(model=mode, ax=ax, failure_probabilities=[0.5], cycle_limits=limits, label=label)
        assert ax is not None
        if window:
            ax.set_ylim(window)
        return ax
