"""Whether two campaigns follow the same Basquin line."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask, Seed
from fatiguekit.core.errors import AssumptionWarning, FitError, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.loading import check_same_ratio
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result
from fatiguekit.estimation.confidence import (
    BootstrapLimits,
    ExactLimits,
    check_lost,
    confidence_level,
    confidence_limits,
    limit_over_slope,
    stopping_lives,
)
from fatiguekit.estimation.distributions import Distribution
from fatiguekit.estimation.regression import Regression, fit_regression
from fatiguekit.plotting.stress_life.sn import sn_diagram
from fatiguekit.sn.basquin.curve import LN_10, Basquin
from fatiguekit.sn.basquin.fit import FLATTEST
from fatiguekit.sn.observations import Observations, observations

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIGNIFICANT = 0.05
_SLOPE, _SHIFT = np.eye(3)[1:]
# A hypothesis is one or more regressions, each on its own slice of the tests.
_Hypothesis = Sequence[tuple[Regression, slice]]


@dataclass(frozen=True, eq=False, repr=False)
class CampaignComparison(Result):
    """The result of ``compare_campaigns``.

    Attributes
    ----------
    p_value
        That both campaigns share one line and scatter, against each having its own.
    shift_p_value, slope_p_value, scatter_p_value
        The same question in steps: one line against two parallel ones, those against two slopes, and one scatter
        against two.
    life_ratio, strength_ratio
        The second campaign's over the first's, between the parallel lines. ``strength_ratio`` is None where their
        slope is not significant.
    models
        The parallel lines, or None where their slope is not significant.
    """

    p_value: float
    shift_p_value: float
    slope_p_value: float
    scatter_p_value: float
    life_ratio: float
    strength_ratio: float | None
    models: tuple[Basquin, Basquin] | None
    _campaigns: tuple[Campaign, Campaign]
    _limits: ExactLimits | BootstrapLimits
    _simulations: int
    confidence: float = field(kw_only=True)
    _left_out: tuple[str, ...] = ()

    def summary(self) -> pd.DataFrame:
        """The ratios with two-sided intervals, and the tests."""
        tail, nan = (1 - self.confidence) / 2, math.nan
        life = [math.exp(self._limits.linear(_SHIFT, 0.0, level)) for level in (tail, 1 - tail)]
        strength = np.array([nan, nan])
        if self.strength_ratio is not None and self._limits.linear(_SLOPE, 0.0, tail) > 0:
            strength = np.exp([limit_over_slope(self._limits, _SHIFT, 0.0, 0.0, level) for level in (tail, 1 - tail)])
        rows = {
            "any difference": (nan, nan, nan, self.p_value),
            "life_ratio": (self.life_ratio, *life, self.shift_p_value),
            "strength_ratio": (self.strength_ratio or nan, *strength, nan),
            "slopes differ": (nan, nan, nan, self.slope_p_value),
            "scatters differ": (nan, nan, nan, self.scatter_p_value),
        }
        return pd.DataFrame(list(rows.values()), index=list(rows), columns=["estimate", "lower", "upper", "p_value"])

    @property
    def _names(self) -> tuple[str, str]:
        first, second = (tests.label for tests in self._campaigns)
        return (
            (first, second)
            if first and second and first != second
            else (f"first: {first}".rstrip(": "), f"second: {second}".rstrip(": "))
        )

    @property
    def title(self) -> str:
        first, second = self._names
        verdict = "they differ" if self.p_value <= _SIGNIFICANT else "no significant difference"
        return f"S-N curves of {second} against {first}: {verdict} (p = {self.p_value:.2g})"

    @property
    def notes(self) -> tuple[str, ...]:
        least = f"so none can be much below {1 / self._simulations:.1g}"
        method = f"The p values come from {self._simulations} simulated pairs of campaigns, {least}."
        return (*self._doubts(), *self._left_out, method)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Both campaigns, with the parallel median lines."""
        for tests, model, name in zip(self._campaigns, self.models or (None, None), self._names, strict=True):
            ax = sn_diagram(tests, model, ax=ax, failure_probabilities=(0.5,), label=name)
        assert ax is not None
        return ax

    def _doubts(self) -> list[str]:
        doubts = []
        if self.strength_ratio is None:
            doubts.append(
                "The tests do not show that life falls as stress rises, so they give no shift in strength, and the "
                "life ratio rests on a slope that is not determined. Test over a wider range of stress."
            )
        for name, p_value in [("slopes", self.slope_p_value), ("scatters", self.scatter_p_value)]:
            if p_value <= _SIGNIFICANT:
                doubts.append(
                    f"The {name} differ (p = {p_value:.2g}), so one shift does not describe the difference. "
                    "Fit each campaign on its own."
                )
        return doubts


def compare_campaigns(
    first: TestsLike,
    second: TestsLike,
    *,
    distribution: Distribution = "lognormal",
    simulations: int = 2000,
    rng: Seed = None,
    confidence: float = 0.95,
) -> CampaignComparison:
    """Likelihood-ratio tests of whether two campaigns share one Basquin line, and the shift in strength between them.

    The p values come from pairs of campaigns simulated under each hypothesis, since χ² finds too many differences
    between small campaigns.

    Parameters
    ----------
    first, second
        Campaigns at the same stress ratio, each with at least three failures on two or more levels.
    distribution
        Of life: "lognormal" or "weibull".
    simulations, rng
        Size and seed of the simulations.
    """
    confidence = confidence_level.number("confidence", confidence)
    checks.one_of("distribution", distribution, ("lognormal", "weibull"))
    count = checks.whole_number("simulations", simulations, minimum=200, maximum=checks.MOST_SIMULATIONS)
    generator = checks.generator(rng)
    one, two = _checked("first", first), _checked("second", second)
    check_same_ratio(first=one.stress_ratio, second=two.stress_ratio)
    ln_stress, ln_life = np.log(np.append(one.stress, two.stress)), np.log(np.append(one.cycles, two.cycles))
    runout, split, centre = np.append(one.runout, two.runout), len(one.stress), float(ln_stress.mean())
    ln_limit = np.append(stopping_lives(one.cycles, one.runout), stopping_lives(two.cycles, two.runout))
    x, is_second = centre - ln_stress, np.arange(len(ln_life)) >= split
    design = np.column_stack([np.ones(len(x)), x, is_second, x * is_second])

    def fitted(columns: int, rows: slice = slice(None)) -> tuple[Regression, slice]:
        return fit_regression(design[rows, :columns], ln_life[rows], runout[rows], distribution), rows

    def p_value(simple: _Hypothesis, general: _Hypothesis) -> float:
        return _simulated_p_value(simple[0][0], general, ln_limit, count, generator)

    pooled, parallel, two_slopes = ([fitted(columns)] for columns in (2, 3, 4))
    separate = [fitted(2, slice(split)), fitted(2, slice(split, None))]
    lines = parallel[0][0]
    slope, shift = lines.coefficients[1:].tolist()
    determined = slope > FLATTEST and lines.p_values[1] <= _SIGNIFICANT
    comparison = CampaignComparison(
        p_value(pooled, separate),
        p_value(pooled, parallel),
        p_value(parallel, two_slopes),
        p_value(two_slopes, separate),
        math.exp(shift),
        math.exp(shift / slope) if determined else None,
        _parallel_models(lines, centre, one.stress_ratio) if determined else None,
        (one.tests, two.tests),
        confidence_limits(lines, ln_limit, count, generator),
        count,
        confidence=confidence,
        _left_out=(*one.notes, *two.notes),
    )
    for doubt in comparison._doubts():
        warn(AssumptionWarning, doubt)
    return comparison


def _checked(name: str, tests: TestsLike) -> Observations:
    data = observations(as_campaign(tests), None, None, None, None)
    try:
        data.require_failures(count=3, levels=2)
    except FitError as error:
        raise FitError(f"The {name} campaign: {error}") from None
    return data


def _simulated_p_value(
    simple: Regression, general: _Hypothesis, ln_limit: Array, count: int, rng: np.random.Generator
) -> float:
    """How often campaigns drawn from the simple hypothesis gain as much from the general one as the tests did."""
    gains: list[Array] = []
    found: list[Mask] = []
    for ln_life, runout in simple.simulate(count, rng, ln_limit):
        null = simple.refit(ln_life, runout)
        parts = [fit.refit(ln_life[:, rows], runout[:, rows]) for fit, rows in general]
        gains.append(sum(part.log_likelihood for part in parts) - null.log_likelihood)
        found.append(np.logical_and.reduce([part.found for part in (null, *parts)]))
    kept = np.concatenate(found)
    check_lost(kept)
    observed = sum(fit.log_likelihood for fit, _ in general) - simple.log_likelihood
    return float((1 + np.count_nonzero(np.concatenate(gains)[kept] >= observed)) / (1 + kept.sum()))


def _parallel_models(lines: Regression, centre: float, stress_ratio: float) -> tuple[Basquin, Basquin]:
    intercept, slope, shift = lines.coefficients.tolist()
    first = Basquin.from_log_life(
        (intercept + lines.scale * lines.law.median + slope * centre) / LN_10,
        -slope,
        log10_life_std=lines.scale * lines.law.std / LN_10,
        stress_ratio=stress_ratio,
        distribution=lines.distribution,
    )
    return first, replace(first, coefficient=first.coefficient * math.exp(shift / slope))
