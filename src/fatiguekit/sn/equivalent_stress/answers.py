"""What a fit answers at one condition: the best curve, the next specimen, and the bounds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.estimation.confidence import bound_arguments
from fatiguekit.estimation.draws import by_rows, weighted_quantile
from fatiguekit.plotting.stress_life.sn import Bound, cycle_range, sn_diagram
from fatiguekit.sn.equivalent_stress.curve import Curves, SmoothKnee
from fatiguekit.sn.equivalent_stress.design import Condition, Design
from fatiguekit.sn.equivalent_stress.family import Family
from fatiguekit.sn.equivalent_stress.predictive import SmoothKneePredictive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Model = TypeVar("Model", bound=LifeModel, covariant=True)
Predictive = TypeVar("Predictive", bound=LifeModel, covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class AtCondition(Result, Generic[Model, Predictive]):
    """Base of what ``at`` returns. Subclasses give the curves, and each draw's life and strength."""

    _design: Design
    _condition: Condition
    _confidence: float

    @property
    def model(self) -> Model:
        """The best estimate of the curve."""
        raise NotImplementedError

    @property
    def predictive(self) -> Predictive:
        """What the next specimen will do, averaged over all the curves that the tests allow."""
        raise NotImplementedError

    @property
    def _weights(self) -> tuple[Array, Array]:
        """Of the draws: among all curves, and among the plainest that the tests allow."""
        raise NotImplementedError

    def _ln_lives(self, ln_stress: Array, share: Array) -> Array:
        raise NotImplementedError

    def _ln_strengths(self, ln_life: Array, share: Array) -> Array:
        raise NotImplementedError

    def life_bound(
        self, stress_amplitude: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95
    ) -> Floats:
        """One-sided lower bound [cycles] on the life at an amplitude [MPa]. R90C95 is ``failure_probability=0.1``.

        It is the quantile over all the curves that the tests allow, straight and bent. It is never above the bound of
        the plainest kind of curve that they allow, such as Basquin's line.
        """
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        arguments = bound_arguments(failure_probability, confidence, stress_amplitude=stress)
        return as_result(self._limit(self._ln_lives, *arguments))

    def strength_bound(self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95) -> Floats:
        """One-sided lower bound [MPa] on the strength: the amplitude whose ``life_bound`` is ``cycles``.

        At infinite life it is zero, unless the tests rule out a straight line at this confidence.
        """
        lives = checks.positive_or_infinite.array("cycles", cycles)
        arguments = bound_arguments(failure_probability, confidence, cycles=lives)
        return as_result(self._limit(self._ln_strengths, *arguments))

    @np.errstate(divide="ignore", over="ignore")
    def _limit(self, each: Callable[[Array, Array], Array], at: Array, share: Array, level: float) -> Array:
        def limit(ln_at: Array, share: Array) -> Array:
            values = each(ln_at, share)
            limits = [weighted_quantile(values, weight, level) for weight in self._weights]
            return np.asarray(np.min(limits, axis=0) if level <= 0.5 else np.max(limits, axis=0))

        return np.exp(by_rows(limit, np.log(at), share, draws=len(self._weights[0])))

    def summary(self) -> pd.DataFrame:
        """The median strength [MPa] at each decade of the tested lives, with two-sided intervals."""
        decades = np.log10(self._design.tests.cycles)
        cycles = 10.0 ** np.arange(round(decades.min()), round(decades.max()) + 1)
        tail, half = (1 - self._confidence) / 2, np.full(cycles.shape, 0.5)
        ends = [self._limit(self._ln_strengths, cycles, half, level).tolist() for level in (tail, 1 - tail)]
        rows = zip(np.asarray(self.model.strength(cycles)).tolist(), *ends, strict=True)
        return estimates_table({f"{life:,.0f} cycles": row for life, row in zip(cycles, rows, strict=True)})

    @property
    def title(self) -> str:
        return f"Median strength [MPa] at {self._condition.describe()}, with {100 * self._confidence:g} % intervals"

    def plot(
        self,
        ax: Axes | None = None,
        *,
        failure_probability: float = 0.1,
        confidence: float | None = 0.95,
        cycle_limits: tuple[float, float] | None = None,
        label: str | None = None,
    ) -> Axes:
        """The 10, 50 and 90 % curves, and the bound unless ``confidence`` is None."""
        limits = cycle_range(self._design.tests, cycle_limits)
        label = self._condition.describe() if label is None else label
        return self._draw(None, ax, failure_probability, confidence, limits, label, (0.1, 0.5, 0.9))

    def _draw(
        self,
        tests: Campaign | None,
        ax: Axes | None,
        share: float,
        confidence: float | None,
        limits: tuple[float, float],
        label: str | None,
        shares: tuple[float, ...],
    ) -> Axes:
        bound = None
        if confidence is not None:
            cycles = np.geomspace(*limits, 60)
            stress = self.strength_bound(cycles, failure_probability=share, confidence=confidence)
            bound = Bound(cycles, np.asarray(stress), share, confidence)
        return sn_diagram(
            tests, self.model, ax=ax, failure_probabilities=shares, cycle_limits=limits, label=label, bound=bound
        )


@dataclass(frozen=True, eq=False, repr=False)
class EquivalentStressAt(AtCondition[SmoothKnee, SmoothKneePredictive]):
    """The result of ``EquivalentStressFit.at``: ``model``, ``predictive``, ``life_bound`` and ``strength_bound``."""

    _family: Family

    @cached_property
    def model(self) -> SmoothKnee:
        """The most probable curve. It is Basquin's line unless the tests leave that less than 10 %."""
        return self._family.model(self._condition)

    @cached_property
    def predictive(self) -> SmoothKneePredictive:
        """What the next specimen will do, averaged over all the curves that the tests allow."""
        return self._family.predictive(self._condition)

    @cached_property
    def _curves(self) -> Curves:
        return self._family.curves(self._condition)

    @property
    def _weights(self) -> tuple[Array, Array]:
        return self._family.posterior.draws.weight, self._family.posterior.plain_weight

    def _ln_lives(self, ln_stress: Array, share: Array) -> Array:
        return self._curves.ln_life(ln_stress, special.ndtri(share))

    def _ln_strengths(self, ln_life: Array, share: Array) -> Array:
        return self._curves.ln_strength(ln_life, special.ndtri(share))


class CampaignFit(Result, Generic[Model, Predictive]):
    """Base of the fits with an ``at``. Where the tests vary nothing, they answer without it."""

    @property
    def _design(self) -> Design:
        raise NotImplementedError

    def at(self) -> AtCondition[Model, Predictive]:
        raise NotImplementedError

    def _at(self, condition: Condition) -> AtCondition[Model, Predictive]:
        raise NotImplementedError

    @cached_property
    def _only(self) -> AtCondition[Model, Predictive]:
        return self.at()

    @property
    def tests(self) -> Campaign:
        """The tests that were fitted: all but the re-tests."""
        return self._design.tests

    @property
    def model(self) -> Model:
        """The best estimate of the curve. Where the tests differ in their conditions, ask ``at(...)``."""
        return self._only.model

    @property
    def predictive(self) -> Predictive:
        """What the next specimen will do. Where the tests differ in their conditions, ask ``at(...)``."""
        return self._only.predictive

    def life_bound(
        self, stress_amplitude: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95
    ) -> Floats:
        """One-sided lower bound [cycles] on the life at an amplitude [MPa]. R90C95 is ``failure_probability=0.1``."""
        return self._only.life_bound(stress_amplitude, failure_probability=failure_probability, confidence=confidence)

    def strength_bound(self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95) -> Floats:
        """One-sided lower bound [MPa] on the strength: the amplitude whose ``life_bound`` is ``cycles``."""
        return self._only.strength_bound(cycles, failure_probability=failure_probability, confidence=confidence)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        failure_probability: float = 0.1,
        confidence: float | None = 0.95,
        cycle_limits: tuple[float, float] | None = None,
        label: str | None = None,
    ) -> Axes:
        """All conditions on one S-N diagram: their tests, median curves, and bounds unless ``confidence`` is None.

        Each curve is drawn at the mean defect size and covariates of its tests.
        """
        limits, subsets = cycle_range(self.tests, cycle_limits), self._design.subsets()
        shares = (0.5,) if len(subsets) > 1 else (0.1, 0.5, 0.9)
        for name, rows, condition in subsets:
            tests, text = self._design.shown_at(rows, condition.stress_ratio), ", ".join(filter(None, [label, name]))
            ax = self._at(condition)._draw(tests, ax, failure_probability, confidence, limits, text or None, shares)
        assert ax is not None
        return ax
