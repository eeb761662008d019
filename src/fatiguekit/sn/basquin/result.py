"""A fitted Basquin line, with its intervals and design values."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import FitError, InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result, counted, estimates_table
from fatiguekit.estimation.confidence import (
    BootstrapLimits,
    ExactLimits,
    bound_arguments,
    confidence_level,
    confidence_limits,
    limit_over_slope,
    stopping_lives,
)
from fatiguekit.estimation.regression import Regression
from fatiguekit.plotting.stress_life.residuals import residual_plot
from fatiguekit.plotting.stress_life.sn import Bound, sn_diagram
from fatiguekit.sn.basquin import least_squares
from fatiguekit.sn.basquin.curve import LN_10, Basquin
from fatiguekit.sn.basquin.log_line import LogLine
from fatiguekit.sn.basquin.predictive import BasquinPredictive
from fatiguekit.sn.observations import Observations, level_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHODS = {"ml": "maximum likelihood", "e739": "least squares (ASTM E739)", "stress_on_life": "stress on life"}
_SIGNIFICANT = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class BasquinFit(Result):
    """The result of ``fit_basquin``.

    Attributes
    ----------
    model
        The fitted curve.
    method
        How it was fitted.
    used
        True for each of ``tests`` that the fit used.
    slope_p_value
        Two-sided t test that life does not depend on stress: exact for a lognormal life without run-outs, and
        approximate otherwise. None for a given slope.
    """

    model: Basquin
    method: str
    used: Mask
    slope_p_value: float | None
    _data: Observations
    _line: LogLine
    _regression: Regression
    _simulations: int
    _seed: int
    confidence: float = field(kw_only=True)

    @property
    def tests(self) -> Campaign:
        """All the tests that were given."""
        return self._data.tests

    @property
    def log_likelihood(self) -> float:
        """Of ln N, for the used tests under ``model``."""
        z, runout, law = self._residuals(), self._regression.runout, self._regression.law
        return float(law.censored_terms(z, runout)[0].sum() - np.count_nonzero(~runout) * math.log(self.model._scale))

    @cached_property
    def predictive(self) -> BasquinPredictive:
        """What the next specimen will do, given how few were tested.

        It rests on the regression of life on stress, with ``method="stress_on_life"`` too: a test sets the stress.
        """
        fit, fixed = self._regression, self._line.fixed_slope
        if not fit.scale:
            raise FitError(
                "The lives lie exactly on a line, as real tests never do, so they give no scatter to predict with."
            )
        # The median's variance is least where its error is independent of the slope's.
        median = np.append(self._line.rows(np.asarray(self._line.centre)), fit.law.median)
        slope_variance = 0.0 if fixed else fit.joint_covariance[1, 1]
        shift = 0.0 if fixed else median @ fit.joint_covariance[1] / slope_variance
        variance = median @ fit.joint_covariance @ median - shift**2 * slope_variance
        slope = fixed or float(fit.coefficients[1])
        line = Basquin.from_log_life(
            (fit.coefficients[0] + fit.scale * fit.law.median + slope * self._line.centre) / LN_10,
            -slope,
            log10_life_std=fit.unbiased_scale * fit.law.std / LN_10,
            stress_ratio=self.model.stress_ratio,
            distribution=fit.distribution,
        )
        return BasquinPredictive(
            line,
            degrees_of_freedom=fit.degrees_of_freedom,
            pivot_stress_amplitude=math.exp(self._line.centre + shift),
            log10_life_error=math.sqrt(variance) / LN_10,
            slope_error=math.sqrt(slope_variance),
        )

    def life_bound(
        self, stress_amplitude: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95
    ) -> Floats:
        """One-sided lower confidence bound [cycles] on the life at an amplitude [MPa] and failure probability.

        R90C95 is ``failure_probability=0.1, confidence=0.95``. The bound is exact, by the noncentral t, for a
        lognormal life without run-outs, and from a parametric bootstrap otherwise. It holds at each amplitude on its
        own, and outside the tested range only if the line stays straight.
        """
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        stress, share, tail = bound_arguments(failure_probability, confidence, stress_amplitude=stress)
        z = self._regression.law.quantile(share)
        ln_bound = self._ln_life_limit(np.log(np.where(stress > 0, stress, 1.0)), z, tail)
        with np.errstate(over="ignore"):
            return as_result(np.where(stress > 0, np.exp(ln_bound), np.inf))

    def strength_bound(self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95) -> Floats:
        """One-sided lower confidence bound [MPa] on the strength: the amplitude whose ``life_bound`` is ``cycles``.

        Raises FitError where the tests do not show, at this confidence, that life falls as stress rises.
        """
        lives = checks.positive_or_infinite.array("cycles", cycles)
        lives, share, tail = bound_arguments(failure_probability, confidence, cycles=lives)
        z = self._regression.law.quantile(share)
        if self._slope_limit(tail) <= 0:
            raise FitError(
                f"No strength bound exists at {100 * confidence:g} % confidence: at that confidence the tests do not "
                "show that life falls as stress rises. Test over a wider range of stress, or give a known slope as "
                "slope=. life_bound still holds within the tested range."
            )
        return as_result(self._strength_limit(lives, z, tail))

    def median_band(self, stress_amplitude: ArrayLike, *, confidence: float = 0.95) -> least_squares.MedianBand:
        """ASTM E739's two-sided band for the whole median line, at these amplitudes [MPa]. It is no design curve."""
        self._require_least_squares("median_band")
        ln_stress = np.log(checks.positive.array("stress_amplitude", stress_amplitude))
        level = confidence_level.number("confidence", confidence)
        return least_squares.median_band(
            self._regression, self._line.rows(ln_stress), self._line.offset(ln_stress), level
        )

    def lack_of_fit(self, *, levels: ArrayLike | None = None, confidence: float = 0.95) -> least_squares.LackOfFit:
        """ASTM E739's F test of linearity.

        ``levels`` has a label for each of ``tests``. Without it, amplitudes within 0.5 % are one level.
        """
        self._require_least_squares("lack_of_fit")
        labels = level_numbers(self._data.stress) if levels is None else np.asarray(levels).astype(str)
        checks.same_length(tests=self.used, levels=labels)
        level = np.unique(labels[self.used], return_inverse=True)[1]
        offset = self._line.offset(np.log(self._data.stress[self.used]))
        return least_squares.lack_of_fit(
            self._regression, offset, level, confidence_level.number("confidence", confidence)
        )

    def summary(self) -> pd.DataFrame:
        """The model's attributes, with two-sided intervals. Those that divide by k need its interval above zero."""
        tail = (1 - self.confidence) / 2
        names = ["slope", "log_life_intercept", "coefficient", "exponent"]
        if self.model.has_scatter:
            names += ["log10_life_std", "life_scatter", "strength_scatter"]
            names += ["weibull_shape"] * (self.model.distribution == "weibull")
        rows = {name: getattr(self.model, name) for name in names}
        if self._why_no_limits() is None:
            rows.update({name: (rows[name], *ends) for name, ends in self._intervals(tail).items()})
        return estimates_table(rows)

    @property
    def title(self) -> str:
        method = f"{METHODS[self.method]}, {self.model.distribution} life, {100 * self.confidence:g} % intervals"
        return f"Basquin curve by {method}: {self._data.describe()}"

    @property
    def notes(self) -> tuple[str, ...]:
        stress = self._data.stress[self.used]
        return (
            f"Fitted to {counted(len(stress), 'test')} from {stress.min():g} to {stress.max():g} MPa. Beyond them "
            "the line is an extrapolation, without a fatigue limit.",
            *(["The slope was given, not fitted."] if self._line.fixed_slope else []),
            *self._data.notes,
            *self._doubts(),
            self._why_no_limits() or self._limits.describe(),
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
        """The tests, the 10, 50 and 90 % lines, and ``life_bound`` unless ``confidence`` is None or there is none."""
        bound = None
        if confidence is not None and self._why_no_limits() is None:
            tested = self._data.stress
            # Without a significant slope the bound turns back on itself outside the tests.
            reach = 3.0 if self._slope_limit(1 - confidence_level.number("confidence", confidence)) > 0 else 1.0
            stress = np.geomspace(tested.min() / reach, tested.max() * reach, 200)
            lives = self.life_bound(stress, failure_probability=failure_probability, confidence=confidence)
            bound = Bound(np.asarray(lives), stress, failure_probability, confidence)
        return sn_diagram(self.tests, self.model, ax=ax, cycle_limits=cycle_limits, label=label, bound=bound)

    def plot_residuals(self, ax: Axes | None = None) -> Axes:
        """Probability plot of the standardised residuals: on the diagonal if the distribution is right."""
        quantile, runout = self._regression.law.quantile, self._regression.runout
        return residual_plot(self._residuals(), runout, quantile, ax=ax, label=self.tests.label)

    def _residuals(self) -> Array:
        stress, cycles = self._data.stress[self.used], self._data.cycles[self.used]
        misfit = np.log(cycles) - LN_10 * self.model.log_life_intercept + self.model.slope * np.log(stress)
        return misfit / self.model._scale + self._regression.law.median

    def _doubts(self) -> list[str]:
        doubts = []
        if not self.used.all():
            doubts.append(
                f"Least squares left out {counted((~self.used).sum(), 'run-out')}, which biases the slope "
                'and the scatter. method="ml" uses all tests.'
            )
        if self.slope_p_value is not None and self.slope_p_value > _SIGNIFICANT:
            doubts.append(
                f"The slope is not significant (p = {self.slope_p_value:.2g}): these tests do not determine it. "
                "Test over a wider range of stress, or give a known slope as slope=."
            )
        return doubts

    @cached_property
    def _limits_or_reason(self) -> ExactLimits | BootstrapLimits | str:
        if not self.model.has_scatter:
            return "The lives lie exactly on a line, as real tests never do. They give no scatter, intervals or bounds."
        if self.method == "stress_on_life":
            return (
                "Stress on life treats the controlled quantity as the random one, so it overstates the slope and has "
                'no valid intervals or bounds. Use method="ml" for design.'
            )
        stress, cycles = self._data.stress[self.used], self._data.cycles[self.used]
        ln_limit = stopping_lives(cycles, self._regression.runout) - self._line.offset(np.log(stress))
        try:
            return confidence_limits(self._regression, ln_limit, self._simulations, checks.generator(self._seed))
        except FitError as error:
            return str(error)

    def _why_no_limits(self) -> str | None:
        return self._limits_or_reason if isinstance(self._limits_or_reason, str) else None

    @property
    def _limits(self) -> ExactLimits | BootstrapLimits:
        if isinstance(self._limits_or_reason, str):
            raise FitError(self._limits_or_reason)
        return self._limits_or_reason

    def _ln_life_limit(self, ln_stress: Array, z: ArrayLike, level: float) -> Array:
        return self._limits.linear(self._line.rows(ln_stress), z, level) + self._line.offset(ln_stress)

    def _slope_limit(self, level: float) -> float:
        return self._line.fixed_slope or float(self._limits.linear(np.array([0.0, 1.0]), 0.0, level))

    @np.errstate(over="ignore")
    def _strength_limit(self, cycles: Array, z: ArrayLike, level: float) -> Array:
        centre = self._line.rows(np.full(cycles.shape, self._line.centre))
        if self._line.fixed_slope:
            shift = (self._limits.linear(centre, z, level) - np.log(cycles)) / self._line.fixed_slope
        else:
            shift = limit_over_slope(self._limits, centre, z, -np.log(cycles), level)
        return np.asarray(np.exp(self._line.centre + shift))

    @np.errstate(over="ignore")
    def _intervals(self, tail: float) -> dict[str, tuple[float, float]]:
        law, levels, fixed = self._regression.law, (tail, 1 - tail), self._line.fixed_slope
        scale = np.array([self._limits.scale(level) for level in levels])
        width = law.quantile(0.9) - law.quantile(0.1)
        ends: dict[str, Any] = {
            "log_life_intercept": [self._ln_life_limit(np.zeros(()), law.median, level) / LN_10 for level in levels],
            "log10_life_std": scale * law.std / LN_10,
            "life_scatter": np.exp(scale * width),
        }
        if self.model.distribution == "weibull":
            ends["weibull_shape"] = 1 / scale[::-1]
        slope = [self._slope_limit(level) for level in levels]
        if not fixed:
            ends["slope"] = slope
        if slope[0] > 0:
            ends["coefficient"] = [self._strength_limit(np.array(0.5), law.median, level) for level in levels]
        if fixed:
            ends["strength_scatter"] = np.exp(scale * width / fixed)
        elif slope[0] > 0:
            ends["exponent"] = [-1 / k for k in slope]
            ratios = [limit_over_slope(self._limits, np.zeros(2), width, 0.0, level, least=0.0) for level in levels]
            ends["strength_scatter"] = np.exp(ratios)
        return {name: (float(low), float(high)) for name, (low, high) in ends.items()}

    def _require_least_squares(self, name: str) -> None:
        if not self.model.has_scatter:
            raise FitError(self._why_no_limits())
        if self.method == "stress_on_life" or self.model.distribution != "lognormal" or self._regression.runout.any():
            raise InputError(f'{name} needs least squares of life on stress: fit with method="e739".')
