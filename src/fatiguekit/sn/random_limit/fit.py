"""Fitting the random fatigue limit model to tests."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.errors import AssumptionWarning, FitError, warn
from fatiguekit.core.records.arguments import TestsLike
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.estimation.distributions import Distribution, standard
from fatiguekit.estimation.regression import fit_regression
from fatiguekit.sn.basquin.fit import falling_slope
from fatiguekit.sn.basquin.log_line import LogLine
from fatiguekit.sn.observations import observations
from fatiguekit.sn.random_limit.curve import RandomFatigueLimit
from fatiguekit.sn.random_limit.likelihood import (
    HIGHEST,
    LIMIT_SCALE,
    LIMIT_SHARE,
    LOWEST,
    SLOPE,
    LimitLikelihood,
    Peak,
)
from fatiguekit.sn.random_limit.result import RandomFatigueLimitFit

_NO_GAIN = 1e-3
_WIDEST_LIMIT_SCALE = 1.0


def fit_random_fatigue_limit(
    tests: TestsLike | None = None,
    *,
    stress_amplitude: ArrayLike | None = None,
    cycles: ArrayLike | None = None,
    runout: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    distribution: Distribution = "lognormal",
    limit_distribution: Distribution | None = None,
    confidence: float = 0.95,
) -> RandomFatigueLimitFit:
    """Fit ``RandomFatigueLimit`` by maximum likelihood, with run-outs. It needs no starting values.

    Its five parameters want some 30 tests or more, reaching down to where the curve bends or parts run out.

    Parameters
    ----------
    tests
        A Campaign at one stress ratio. Or give the next four as arrays.
    stress_amplitude, cycles, runout, stress_ratio
        [MPa]; cycles to failure or stop; True for a run-out (default none); the load ratio (default -1).
    distribution, limit_distribution
        Of the life for a given limit, and of the limit (by default the same): "lognormal" for the normal form of
        the model, or "weibull" for the smallest-extreme-value form.

    Raises
    ------
    FitError
        With fewer than six failures or three levels of them, or where the tests show no fatigue limit. An
        AssumptionWarning says if the limit is not significant at 5 %, or if one of the two scatters fits as zero.
    """
    confidence = confidence_level.number("confidence", confidence)
    limit_distribution = distribution if limit_distribution is None else limit_distribution
    laws = standard(distribution), standard(limit_distribution, "limit_distribution")
    data = observations(tests, stress_amplitude, cycles, runout, stress_ratio)
    data.require_failures(count=6, levels=3, advice=" fit_basquin needs fewer.")
    ln_stress, ln_life = np.log(data.stress), np.log(data.cycles)
    line = fit_regression(LogLine(float(ln_stress.mean())).rows(ln_stress), ln_life, data.runout, distribution)
    falling_slope(line, advice="")

    likelihood = LimitLikelihood(ln_stress, ln_life, data.runout, *laws, line.scale)
    peaks = likelihood.peaks()
    best = _accepted(peaks, line.log_likelihood)
    law = likelihood.law(best.point)
    model = RandomFatigueLimit(
        law.intercept,
        -law.power,
        ln_life_scale=law.life_scale,
        ln_limit_loc=law.limit_loc,
        ln_limit_scale=law.limit_scale,
        stress_ratio=data.stress_ratio,
        distribution=distribution,
        limit_distribution=limit_distribution,
    )
    # The tail of χ² with two degrees of freedom, at twice the gain.
    p_value = math.exp(line.log_likelihood - best.log_likelihood)
    fit = RandomFatigueLimitFit(
        model,
        best.log_likelihood,
        p_value,
        data,
        likelihood,
        (best, *peaks),
        line.log_likelihood,
        confidence=confidence,
    )
    for doubt in fit._doubts():
        warn(AssumptionWarning, doubt)
    return fit


def _accepted(peaks: list[Peak], line_log_likelihood: float) -> Peak:
    """The highest peak, if it is a maximum that holds a fatigue limit."""
    highest, advice = peaks[0].log_likelihood, "Use fit_basquin, or add tests at lower amplitudes."
    if highest < line_log_likelihood + _NO_GAIN:
        raise FitError(f"The tests show no fatigue limit: a straight line fits them as well. {advice}")
    best = next((peak for peak in peaks if peak.converged and peak.log_likelihood > highest - _NO_GAIN), None)
    if best is None:
        raise FitError(f"The likelihood has no maximum that could be found, so the limit is not determined. {advice}")
    point = best.point
    at_edge = np.isclose(point, LOWEST)[[SLOPE, LIMIT_SHARE]].any() or np.isclose(point, HIGHEST).any()
    if at_edge or point[LIMIT_SCALE] > _WIDEST_LIMIT_SCALE:
        raise FitError(
            "The tests do not determine a fatigue limit: the likelihood keeps rising towards a limit that is zero, "
            f"above all the tests, or scattered over several times its size. {advice}"
        )
    return best
