"""A power-law SWT curve from block tests, through Miner's rule."""

from __future__ import annotations

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError, InputError
from fatiguekit.core.lazy import special
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.damage.levels import levels_of
from fatiguekit.damage.strain.fit_results import SWTCurveFit
from fatiguekit.damage.strain.strain_life import SWTCurve, swt_parameter
from fatiguekit.estimation.line import Line, fit_line

_FIRST_EXPONENT = -2.0
_CONVERGED = 1e-8
_MOST_STEPS = 200


def fit_swt_curve(tests: TestsLike, *, confidence: float = 0.95) -> SWTCurveFit:
    """Fit N = c (σmax εa)^s so that Miner's rule gives the measured lives, by least squares in log life.

    A block test then lasts Σ n / Σ (n / N) cycles, which takes its programme to be repeated many times. Run-outs
    enter as lower bounds on life, by maximum likelihood. The intervals are those of the linearised model.

    Parameters
    ----------
    tests
        Specimens with ``blocks`` that each have a strain amplitude. Tests at constant amplitude may be among them,
        with their strain amplitude, stress amplitude and stress ratio.
    confidence
        Of the intervals in ``summary()``.

    References
    ----------
    Macek et al. 2024, Theor. Appl. Fract. Mech., Eqs. 3 and 4, for SWT with Miner's rule on block tests.
    """
    confidence = checks.probability.number("confidence", confidence)
    whole = as_campaign(tests)
    campaign = fresh_tests(whole)
    programmes = [_programme(specimen) for specimen in campaign]
    line = _best_line(programmes, np.log(campaign.cycles), campaign.runout, confidence)
    notes = line.check_trend(-1, "life falls as the SWT parameter rises")
    return SWTCurveFit(
        model=SWTCurve(line.coefficient_estimate[0], line.slope),
        cycles=campaign.cycles,
        predicted_cycles=np.exp(line.intercept + _log_lives(programmes, line.slope)[0]),
        runout=campaign.runout,
        _estimates={
            "coefficient": line.coefficient_estimate,
            "exponent": line.slope_estimate,
            "log10_life_std": line.scatter / np.log(10),
        },
        confidence=confidence,
        label=campaign.label,
        _remarks=(*notes, *retest_notes(whole)),
    )


def _programme(specimen: Specimen) -> tuple[Array, Array]:
    """The log of each damaging level's share of the cycles, and of its SWT parameter."""
    if specimen.blocks:
        count, amplitude, mean, strain = levels_of(specimen)
        if strain is None:
            raise InputError(f"Specimen {specimen.name!r}: each of its blocks needs a strain_amplitude.")
        swt = np.asarray(swt_parameter(strain, mean + amplitude))
    elif specimen.strain_amplitude is None or specimen.stress_max is None:
        raise InputError(f"Specimen {specimen.name!r} needs blocks, or both strain_amplitude and stress_amplitude.")
    else:
        count, swt = np.ones(1), np.array([specimen.strain_amplitude * specimen.stress_max])
    damaging = (swt > 0) & (count > 0)
    if not damaging.any():
        raise FitError(f"Specimen {specimen.name!r} never goes into tension, so SWT gives it no damage. Leave it out.")
    return np.log(count[damaging] / count.sum()), np.log(swt[damaging])


def _log_lives(programmes: list[tuple[Array, Array]], exponent: float) -> tuple[Array, Array]:
    """Each test's log life for c = 1, and its derivative by the exponent: log SWT, weighted by damage."""
    lives, slopes = [], []
    for log_share, log_swt in programmes:
        log_damage = log_share - exponent * log_swt
        lives.append(-special.logsumexp(log_damage))
        slopes.append(np.exp(log_damage + lives[-1]) @ log_swt)
    return np.array(lives), np.array(slopes)


def _best_line(programmes: list[tuple[Array, Array]], log_cycles: Array, runout: Mask, confidence: float) -> Line:
    """Gauss-Newton: about any exponent the model is a straight line, whose slope is the next exponent."""
    exponent, damping, last_step = _FIRST_EXPONENT, 1.0, 0.0
    for _ in range(_MOST_STEPS):
        lives, slopes = _log_lives(programmes, exponent)
        line = fit_line(slopes, log_cycles - lives + exponent * slopes, runout, confidence, "SWT parameter")
        step = line.slope - exponent
        if abs(step) < _CONVERGED:
            return line
        if step * last_step < 0 and abs(step) > abs(last_step) / 2:
            damping /= 2
        exponent, last_step = exponent + damping * step, step
    raise FitError("The tests do not determine the exponent. Add tests over a wider range of loads.")
