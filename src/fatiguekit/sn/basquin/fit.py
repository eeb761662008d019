"""Fitting Basquin's line to tests."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Seed
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, warn
from fatiguekit.core.records.arguments import TestsLike
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.estimation.distributions import Distribution
from fatiguekit.estimation.regression import Regression, fit_regression
from fatiguekit.sn.basquin.curve import LN_10, Basquin
from fatiguekit.sn.basquin.log_line import LogLine
from fatiguekit.sn.basquin.result import METHODS, BasquinFit
from fatiguekit.sn.observations import observations

# Below this slope, σf' is too large for a float.
FLATTEST = 0.05
_GIVE_SLOPE = " If the slope is known, give it as slope=."


def fit_basquin(
    tests: TestsLike | None = None,
    *,
    stress_amplitude: ArrayLike | None = None,
    cycles: ArrayLike | None = None,
    runout: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    method: Literal["ml", "e739", "stress_on_life"] = "ml",
    distribution: Distribution = "lognormal",
    slope: float | None = None,
    simulations: int = 2000,
    rng: Seed = None,
    confidence: float = 0.95,
) -> BasquinFit:
    """Fit log10 N = A - k log10 σa, with the same scatter of log life at every amplitude.

    Parameters
    ----------
    tests
        A Campaign at one stress ratio. Or give the next four as arrays.
    stress_amplitude, cycles, runout, stress_ratio
        [MPa]; cycles to failure or stop; True for a run-out (default none); the load ratio (default -1).
    method
        "ml": maximum likelihood, in which a run-out says that the life was longer.
        "e739": least squares of log life on log stress, following ASTM E739.
        "stress_on_life": least squares of log stress on log life, as many papers print it. It overstates k and
        gives no confidence limits. Both of these leave run-outs out, and warn of it.
    distribution
        Of life: "lognormal", or with "ml" also "weibull".
    slope
        A known k, which is then not fitted. One level of stress is enough.
    simulations, rng
        Size and seed of the bootstrap behind the intervals and bounds, for run-outs or a Weibull life. It runs when
        one of them is first asked for.
    confidence
        Of the intervals in ``summary()``. Each bound takes its own.

    Raises
    ------
    FitError
        With fewer than three failures (two for a known slope), failures at only one level, or life that does not
        fall as stress rises. A slope that is not significant at 5 % gives an AssumptionWarning.

    Examples
    --------
    >>> fit = fit_basquin(stress_amplitude=[400, 400, 300, 300, 200, 200],
    ...                   cycles=[2e4, 4e4, 1e5, 2e5, 9e5, 2e6], runout=[0, 0, 0, 0, 0, 1])
    >>> round(fit.model.slope, 4), round(fit.model.log10_life_std, 5)
    (5.7579, 0.18425)
    """
    confidence = confidence_level.number("confidence", confidence)
    checks.one_of("method", method, METHODS)
    checks.one_of("distribution", distribution, ("lognormal", "weibull"))
    if method != "ml" and distribution != "lognormal":
        raise InputError('Least squares assumes a lognormal life. For a Weibull life, use method="ml".')
    if method == "stress_on_life" and slope is not None:
        raise InputError('With a known slope the direction of the regression makes no difference: use method="e739".')
    slope = None if slope is None else checks.positive.number("slope", slope)
    simulations = checks.whole_number("simulations", simulations, minimum=200, maximum=checks.MOST_SIMULATIONS)
    data = observations(tests, stress_amplitude, cycles, runout, stress_ratio)
    if slope is None:
        data.require_failures(count=3, levels=2, advice=_GIVE_SLOPE)
    else:
        data.require_failures(count=2, levels=1)

    used = np.ones_like(data.runout) if method == "ml" else ~data.runout
    ln_stress, ln_life = np.log(data.stress[used]), np.log(data.cycles[used])
    line = LogLine(float(ln_stress[~data.runout[used]].mean()), slope)
    regression = fit_regression(
        line.rows(ln_stress), ln_life - line.offset(ln_stress), data.runout[used], distribution, allow_exact=True
    )
    p_value = None if slope else float(regression.p_values[1])
    k = slope or falling_slope(regression, advice=_GIVE_SLOPE)
    scale = regression.scale if method == "ml" else regression.unbiased_scale
    if method == "stress_on_life" and scale:
        k, scale = _stress_on_life(ln_stress, ln_life)

    ln_median = regression.coefficients[0] + scale * regression.law.median
    model = Basquin.from_log_life(
        (ln_median + k * line.centre) / LN_10,
        -k,
        log10_life_std=scale * regression.law.std / LN_10 or None,
        stress_ratio=data.stress_ratio,
        distribution=distribution,
    )
    seed = int(checks.generator(rng).integers(2**63))
    fit = BasquinFit(model, method, used, p_value, data, line, regression, simulations, seed, confidence=confidence)
    for doubt in fit._doubts():
        warn(AssumptionWarning, doubt)
    return fit


def falling_slope(regression: Regression, *, advice: str) -> float:
    """k of a fitted line, which must fall."""
    slope = float(regression.coefficients[1])
    if slope < FLATTEST:
        trend = "rises with" if slope < -1e-9 else "hardly changes with"
        raise FitError(
            f"Life {trend} stress in these tests (k = {slope:.3g}, p = {regression.p_values[1]:.2g}), so they do not "
            f"determine an S-N slope. Test over a wider range of stress.{advice}"
        )
    return slope


def _stress_on_life(ln_stress: Array, ln_life: Array) -> tuple[float, float]:
    """k, and the residual scatter of ln stress turned into one of ln life."""
    x, y = ln_life - ln_life.mean(), ln_stress - ln_stress.mean()
    slope = -float(x @ x / (x @ y))
    return slope, math.sqrt(np.sum((x + slope * y) ** 2) / (len(x) - 2))
