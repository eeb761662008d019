"""A fitted random fatigue limit model, with its likelihood intervals and design values."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import interpolate, pd, special
from fatiguekit.core.progress import progress
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.estimation.confidence import bound_arguments, likelihood_drop
from fatiguekit.estimation.distributions import standard
from fatiguekit.plotting.stress_life.residuals import residual_plot
from fatiguekit.plotting.stress_life.sn import Bound, cycle_range, sn_diagram
from fatiguekit.sn.observations import Observations
from fatiguekit.sn.random_limit.curve import RandomFatigueLimit
from fatiguekit.sn.random_limit.integrals import Integrals, LimitLaw
from fatiguekit.sn.random_limit.likelihood import (
    HIGHEST,
    LIFE_SCALE,
    LIMIT_SCALE,
    LIMIT_SHARE,
    LOWEST,
    MANY_TESTS,
    SLOPE,
    LimitLikelihood,
    Peak,
    Quantity,
)
from fatiguekit.sn.random_limit.posterior import Posterior
from fatiguekit.sn.random_limit.predictive import RandomFatigueLimitPredictive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIGNIFICANT = 0.05
_PARAMETERS = ("intercept", "exponent", "ln_life_scale", "ln_limit_loc", "ln_limit_scale")


@dataclass(frozen=True, eq=False, repr=False)
class RandomFatigueLimitFit(Result):
    """The result of ``fit_random_fatigue_limit``.

    Intervals and bounds are the extremes over all models whose likelihood is close enough to the best one's. The
    cut-off is widened for few failures, and is χ²'s for many. They are approximate.

    Attributes
    ----------
    model
        The fitted model.
    log_likelihood
        Of ln N, comparable with that of ``fit_basquin``.
    limit_p_value
        Likelihood-ratio test that there is no fatigue limit, against Basquin's line. It errs on the high side.
    """

    model: RandomFatigueLimit
    log_likelihood: float
    limit_p_value: float
    _data: Observations
    _likelihood: LimitLikelihood
    _peaks: tuple[Peak, ...]
    _line_log_likelihood: float
    _corners: dict[float, list[Array]] = field(default_factory=dict)
    confidence: float = field(kw_only=True)

    @property
    def tests(self) -> Campaign:
        """The tests, all of which the fit used."""
        return self._data.tests

    @cached_property
    def predictive(self) -> RandomFatigueLimitPredictive:
        """What the next specimen will do: the mean of 200 models, drawn by their likelihood and weak priors."""
        return self._predictive_from(np.ones_like(self._data.runout))

    @cached_property
    def _posterior(self) -> Posterior:
        return Posterior.around(self._likelihood, self._peaks[0].point)

    def _predictive_from(self, used: Mask) -> RandomFatigueLimitPredictive:
        """Given only the ``used`` tests, as a comparison of models asks for each of its folds."""
        model = self.model
        if used.all() or len(used) <= MANY_TESTS:
            draws = self._posterior.draws(used)
        else:
            part = self._likelihood.of(used)
            draws = np.array([part.law(part.climb(part.point_of(model._law)).point)[:5]], dtype=float)
        return RandomFatigueLimitPredictive(
            (draws * [1, -1, 1, 1, 1]).tolist(),
            stress_ratio=model.stress_ratio,
            distribution=model.distribution,
            limit_distribution=model.limit_distribution,
        )

    def life_bound(
        self, stress_amplitude: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95
    ) -> Floats:
        """One-sided lower bound [cycles] on the life at an amplitude [MPa]: infinite below the limit's own bound."""
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        stress, share, tail = bound_arguments(failure_probability, confidence, stress_amplitude=stress)
        lives = [self._least_life(*pair, self._floor(tail)) for pair in zip(stress.flat, share.flat, strict=True)]
        with np.errstate(over="ignore"):
            return as_result(np.exp(lives).reshape(stress.shape))

    def strength_bound(self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95) -> Floats:
        """One-sided lower bound [MPa] on the strength at a life.

        Infinite ``cycles`` give the bound on the fatigue limit, which is 0 where the tests do not rule out Basquin's
        line at this confidence.
        """
        lives = checks.positive_or_infinite.array("cycles", cycles)
        lives, share, tail = bound_arguments(failure_probability, confidence, cycles=lives)
        found = [self._least_strength(*pair, self._floor(tail)) for pair in zip(lives.flat, share.flat, strict=True)]
        return as_result(np.exp(found).reshape(lives.shape))

    def summary(self) -> pd.DataFrame:
        """The model's parameters and its median fatigue limit [MPa], with two-sided likelihood intervals."""
        floor = self._floor((1 - self.confidence) / 2)
        estimates = {name: getattr(self.model, name) for name in _PARAMETERS}
        estimates["median_fatigue_limit"] = self.model.strength(np.inf)
        try:
            ends = self._intervals(floor)
        except FitError:
            return estimates_table(estimates)
        return estimates_table({name: (value, *ends[name]) for name, value in estimates.items()})

    @property
    def title(self) -> str:
        forms = f"{self.model.distribution} life and {self.model.limit_distribution} limit"
        return f"Random fatigue limit, {forms}, {100 * self.confidence:g} % intervals: {self._data.describe()}"

    @property
    def notes(self) -> tuple[str, ...]:
        try:
            self._intervals(self._floor(0.025))
            method = "Intervals and bounds are from the likelihood ratio, and approximate."
        except FitError as error:
            method = str(error)
        return (
            f"Log-likelihood {self.log_likelihood:.3f}, against {self._line_log_likelihood:.3f} for a straight line.",
            f"The longest test ran {self._data.cycles.max():.3g} cycles. Beyond it, the limit is an extrapolation.",
            *self._data.notes,
            *self._doubts(),
            method,
        )

    def plot(
        self,
        ax: Axes | None = None,
        *,
        failure_probability: float = 0.1,
        confidence: float | None = 0.95,
        cycle_limits: tuple[float, float] | None = None,
        label: str | None = None,
    ) -> Axes:
        """The tests, the 10, 50 and 90 % curves, and the bound unless ``confidence`` is None or there is none."""
        bound = None
        if confidence is not None:
            # Each point of the bound is a search of its own, so a few are joined by a smooth line.
            lives, fine = (np.geomspace(*cycle_range(self.tests, cycle_limits), count) for count in (7, 100))
            with suppress(FitError):
                stress = self.strength_bound(lives, failure_probability=failure_probability, confidence=confidence)
                smooth = interpolate.PchipInterpolator(np.log(lives), np.log(stress))(np.log(fine))
                bound = Bound(fine, np.exp(smooth), failure_probability, confidence)
        return sn_diagram(self.tests, self.model, ax=ax, cycle_limits=cycle_limits, label=label, bound=bound)

    def plot_residuals(self, ax: Axes | None = None) -> Axes:
        """Probability plot of each test's failure probability as a normal score: on the diagonal if the model holds."""
        failed, survived = Integrals(self.model._law, np.log(self._data.stress), np.log(self._data.cycles)).log_tails()
        scores = np.where(failed < survived, special.ndtri_exp(failed), -special.ndtri_exp(survived))
        return residual_plot(scores, self._data.runout, standard("lognormal").quantile, ax=ax, label=self.tests.label)

    def _doubts(self) -> list[str]:
        doubts, at_floor = [], np.isclose(self._peaks[0].point, LOWEST)
        if self.limit_p_value > _SIGNIFICANT:
            doubts.append(
                f"The fatigue limit is not significant (p = {self.limit_p_value:.2g}): a straight line fits nearly as "
                "well. Do not rely on the limit; use fit_basquin, or add tests at lower amplitudes."
            )
        for index, name, what in [(LIFE_SCALE, "ln_life_scale", "life"), (LIMIT_SCALE, "ln_limit_scale", "limit")]:
            if at_floor[index]:
                doubts.append(
                    f"The tests do not tell the two scatters apart: that of the {what} fits as zero, and {name} is "
                    f"held at {LOWEST[index]:g}. Design with life_bound or strength_bound, which allow for it."
                )
        return doubts

    def _floor(self, tail: float) -> float:
        failures = int(np.count_nonzero(~self._data.runout))
        return self.log_likelihood - max(likelihood_drop(tail, failures, len(_PARAMETERS) - 1), 1e-4)

    def _summits(self, floor: float) -> list[Array]:
        """The distinct maxima within the region."""
        points: list[Array] = []
        for peak in self._peaks:
            if peak.log_likelihood > floor and not any(np.allclose(peak.point, other, rtol=0.02) for other in points):
                points.append(peak.point)
        return points

    def _outline(self, floor: float) -> list[Array]:
        """The points of the region with the least and the greatest of each parameter, in turn."""
        if floor not in self._corners:
            corners: list[Array] = []
            for index in progress(range(len(_PARAMETERS)), "Finding intervals"):
                for sign in (1, -1):
                    corners.append(self._least(partial(_parameter, index, sign), floor, corners))
            self._corners[floor] = corners
        return self._corners[floor]

    def _least(self, quantity: Quantity, floor: float, known: list[Array]) -> Array:
        """The region need not be convex, so search from each summit and from the most promising known point."""
        promising = sorted(known, key=lambda point: quantity(self._likelihood.law(point))[0])[:1]
        return self._likelihood.least(quantity, floor, [*self._summits(floor), *promising])

    def _allows_no_limit(self, floor: float, point: Array) -> bool:
        return self._line_log_likelihood >= floor or bool(np.isclose(point, LOWEST)[LIMIT_SHARE])

    def _least_strength(self, cycles: float, share: float, floor: float) -> float:
        if cycles == np.inf and self._line_log_likelihood >= floor:
            return -np.inf
        quantity = partial(_ln_strength, math.log(cycles), share)
        # So many tests leave a region too small to hide a second extreme.
        point = self._least(quantity, floor, self._outline(floor) if len(self._data.runout) <= 2 * MANY_TESTS else [])
        if cycles == np.inf and self._allows_no_limit(floor, point):
            return -np.inf
        return quantity(self._likelihood.law(point))[0]

    def _least_life(self, stress: float, share: float, floor: float) -> float:
        """Take the model that is weakest at the shortest life found so far, and its life, until that stops falling."""
        if stress == 0:
            return np.inf
        known, ln_stress = list(self._outline(floor)), math.log(stress)

        def ln_life(point: Array) -> float:
            law, shares = self._likelihood.law(point), np.array([share])
            fails = ln_stress > law.ln_limit(shares)[0] + 1e-12
            return float(law.ln_life(np.array([ln_stress]), shares)[0]) if fails else np.inf

        shortest = min(map(ln_life, known))
        for _ in range(30):
            known.append(self._least(partial(_ln_strength, shortest, share), floor, known))
            shorter = ln_life(known[-1])
            if shorter == np.inf and self._allows_no_limit(floor, known[-1]):
                break
            if shorter >= shortest - 1e-3:
                return min(shortest, shorter)
            shortest = shorter
        raise FitError(f"No bound on the life at {stress:g} MPa could be found: it is too far below the tests.")

    def _intervals(self, floor: float) -> dict[str, tuple[float, float]]:
        """Where a search ends at the edge of its box, the interval is open on that side."""
        corners, median = self._outline(floor), partial(_ln_strength, np.inf, 0.5)
        values = np.array([self._likelihood.law(point)[:5] for point in corners], dtype=float)
        low, high = values.min(axis=0), values.max(axis=0)
        low[1], high[1] = -high[1], -low[1]
        if np.isclose(corners[2], LOWEST)[SLOPE]:
            high[1] = 0.0
        for index in (LIFE_SCALE, LIMIT_SCALE):
            low[index] = 0.0 if np.isclose(low[index], LOWEST[index]) else low[index]
            high[index] = np.inf if np.isclose(high[index], HIGHEST[index]) else high[index]
        if self._allows_no_limit(floor, corners[2 * LIMIT_SHARE]):
            low[LIMIT_SHARE] = -np.inf
        ends = dict(zip(_PARAMETERS, zip(low.tolist(), high.tolist(), strict=True), strict=True))
        ln_median = [low[LIMIT_SHARE], high[LIMIT_SHARE]]
        if self.model.limit_distribution != "lognormal":
            highest = self._least(partial(_negated, median), floor, corners)
            ln_median = [self._least_strength(np.inf, 0.5, floor), median(self._likelihood.law(highest))[0]]
        return ends | {"median_fatigue_limit": (math.exp(ln_median[0]), math.exp(ln_median[1]))}


def _parameter(index: int, sign: int, law: LimitLaw) -> tuple[float, Array]:
    gradient = sign * np.eye(len(_PARAMETERS))[index]
    return float(gradient @ law[:5]), gradient


def _negated(quantity: Quantity, law: LimitLaw) -> tuple[float, Array]:
    value, gradient = quantity(law)
    return -value, -gradient


def _ln_strength(ln_life: float, share: float, law: LimitLaw) -> tuple[float, Array]:
    shares, lives = np.array([share]), np.array([ln_life])
    if ln_life == np.inf:
        return float(law.ln_limit(shares)[0]), np.array([0, 0, 0, 1, law.limit_law.quantile(share)], dtype=float)
    ln_stress = law.ln_strength(lives, shares)
    there = Integrals(law, ln_stress, lives)
    return float(ln_stress[0]), there.life_gradient()[0] / there.stress_sensitivity()[0]
