"""Straight lines through measured rates: Paris's law, and the threshold."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.errors import FitError
from fatiguekit.core.loading import KRange
from fatiguekit.crack_growth.fits.points import RatesLike, Window, pooled_points
from fatiguekit.crack_growth.fits.result import Estimates, GrowthFit
from fatiguekit.crack_growth.fits.scatter import Scatter
from fatiguekit.crack_growth.laws.closed_forms import Paris
from fatiguekit.estimation.line import power_of_e


def fit_paris(
    rates: RatesLike | None = None,
    *,
    delta_k: ArrayLike | None = None,
    rate: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    delta_k_window: Window | None = None,
    rate_window: Window | None = None,
    exponent: float | None = None,
    k_range: KRange | None = None,
    confidence: float = 0.95,
) -> GrowthFit[Paris]:
    """Fit da/dN = C ΔK^m by least squares of log rate on log ΔK.

    Parameters
    ----------
    rates
        What ``reduce`` or ``read_rates`` returns, or a list of those, which are pooled. Flagged points are left
        out.
    delta_k, rate, stress_ratio
        In place of ``rates``: arrays in MPa√m and m/cycle. The ratio may be left out if it is not negative,
        but the law then cannot warn of use at another.
    delta_k_window, rate_window
        (lowest, highest) of the straight part of the curve. Prefer the first: a window on rate cuts off scatter
        unevenly and lowers m.
    exponent
        Fixes m.
    k_range
        Below R = 0, what ΔK means in the fitted law, in the window, and in the array ``delta_k``.
    confidence
        Of the intervals.

    Examples
    --------
    >>> fit = fit_paris(delta_k=[10, 14, 20, 28], rate=[1.0e-8, 2.8e-8, 7.9e-8, 2.2e-7])
    >>> round(fit.model.exponent, 2)
    2.99
    """
    confidence = checks.probability.number("confidence", confidence)
    points = pooled_points(rates, delta_k, rate, stress_ratio, k_range, needs_ratio=False)
    points = points.within("delta_k", delta_k_window).within("rate", rate_window)
    x, y = np.log(points.delta_k[points.used]), np.log(points.rate[points.used])
    if exponent is None:
        design = np.column_stack([np.ones(len(x)), x])
    else:
        exponent = checks.positive.number("exponent", exponent)
        design, y = np.ones((len(x), 1)), y - exponent * x
    if len(x) <= design.shape[1]:
        raise FitError(
            f"The fit needs at least {design.shape[1] + 1} usable points, but has {len(x)}. {' '.join(points.notes)}"
        )
    line = np.linalg.lstsq(design, y, rcond=None)[0]
    scatter = Scatter.of(points, y - design @ line, len(line), design)
    slope = float(line[1]) if exponent is None else exponent
    with np.errstate(over="ignore"):
        fitted = np.exp(line[0] + slope * np.log(points.delta_k))
    margins, widened = scatter.half_widths(design, confidence, points.bias(fitted))
    if not 0 < slope < 100:
        raise FitError(f"The rates give an exponent of {slope:.3g}, which no growth law has. Use a wider span of ΔK.")

    estimates: Estimates = {
        "coefficient": power_of_e(line[0], margins[0]),
        "exponent": exponent or (slope, slope - margins[1], slope + margins[1]),
    }
    remarks = [f"The fit covers ΔK from {np.exp(x.min()):.3g} to {np.exp(x.max()):.3g} MPa√m.", *widened]
    undetermined = ("coefficient", "exponent") if exponent is None and slope <= margins[1] else ()
    if undetermined:
        remarks.append("The data do not determine the exponent: its interval includes zero. Use a wider span of ΔK.")
    if len(points.ratios(points.used)) > 1:
        remarks.append(
            "Several stress ratios are pooled. Paris's law has no term for them, so they add to the scatter. "
            "fit_walker has one."
        )
    law = Paris(float(np.exp(line[0])), slope, k_range=points.k_range, measured_ratios=points.measured(points.used))
    return GrowthFit({None: law}, undetermined, confidence, estimates, points, scatter, tuple(remarks))


def threshold(
    rates: RatesLike | None = None,
    *,
    delta_k: ArrayLike | None = None,
    rate: ArrayLike | None = None,
    rate_window: Window = (1e-10, 1e-9),
    at_rate: float = 1e-10,
    fewest_points: int = 5,
    k_range: KRange | None = None,
) -> float:
    """The threshold as ASTM E647 defines it: ΔK [MPa√m] at 1e-10 m/cycle, on a line of log ΔK against log rate.

    It lies a little above the ΔKth of Hartman-Schijve, at which the rate is zero.

    Parameters
    ----------
    rates, delta_k, rate, k_range
        As for ``fit_paris``, at one stress ratio.
    rate_window, fewest_points
        The line is fitted to the valid points in this window [m/cycle], and needs this many. They must come within
        a factor of 3 of ``at_rate``.
    at_rate
        The rate that defines the threshold [m/cycle].

    Examples
    --------
    >>> round(threshold(delta_k=[3.05, 3.1, 3.2, 3.3, 3.4], rate=[1.3e-10, 1.9e-10, 3.2e-10, 5.5e-10, 9e-10]), 2)
    3.0
    """
    points = pooled_points(rates, delta_k, rate, None, k_range, needs_ratio=False).within("rate", rate_window)
    target = checks.positive.number("at_rate", at_rate)
    needed = checks.whole_number("fewest_points", fewest_points, minimum=2)
    found = points.rate[points.used]
    if len(np.unique(found)) < needed:
        raise FitError(
            f"The threshold needs {needed} different valid rates in rate_window, but has {len(np.unique(found))}. "
            "Shed the load further, or widen the window."
        )
    if not found.min() / 3 <= target <= found.max() * 3:
        raise FitError(
            f"The rates in the window, {found.min():.2g} to {found.max():.2g} m/cycle, are too far from {target:g} to "
            "extrapolate to it. Shed the load further, or give another at_rate."
        )
    if len(points.ratios(points.used)) > 1:
        raise FitError("The tests have several stress ratios, and each has its own threshold. Pass one at a time.")
    slope, log_threshold = np.polyfit(np.log(found / target), np.log(points.delta_k[points.used]), 1)
    if slope < -1e-9:
        raise FitError("Within rate_window the rate falls as ΔK rises, so there is no threshold. Check the loads.")
    return float(np.exp(log_threshold))
