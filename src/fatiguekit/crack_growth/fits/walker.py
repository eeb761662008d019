"""Fitting Walker's law to the straight part of curves at several stress ratios."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.errors import FitError
from fatiguekit.core.loading import KRange
from fatiguekit.crack_growth.fits.curve import LINE, Constant, Curve, Laws
from fatiguekit.crack_growth.fits.curve_ends import remarks_on
from fatiguekit.crack_growth.fits.points import RatesLike, Window, pooled_points
from fatiguekit.crack_growth.fits.result import GrowthFit
from fatiguekit.crack_growth.laws.closed_forms import Walker


def fit_walker(
    rates: RatesLike | None = None,
    *,
    delta_k: ArrayLike | None = None,
    rate: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    delta_k_window: Window | None = None,
    rate_window: Window | None = None,
    exponent: float | None = None,
    ratio_exponent: float | None = None,
    k_range: KRange | None = None,
    confidence: float = 0.95,
) -> GrowthFit[Walker]:
    """Fit da/dN = C [ΔK / (1 - R)^(1 - γ)]^m to rates at several stress ratios, by least squares in log rate.

    Parameters
    ----------
    rates, delta_k, rate, stress_ratio, k_range, confidence
        As for ``fit_paris``, with a stress ratio for each point.
    delta_k_window, rate_window
        (lowest, highest) of the straight part of the curves.
    exponent, ratio_exponent
        Fix m or γ. With γ fixed, one stress ratio is enough.

    Examples
    --------
    >>> delta_k, ratio = [10, 20, 10, 20], [0, 0, 0.75, 0.75]
    >>> law = fit_walker(delta_k=delta_k, rate=[1e-8, 8e-8, 8e-8, 6.4e-7], stress_ratio=ratio).model
    >>> round(law.exponent, 3), round(law.ratio_exponent, 3), law.measured_ratios
    (3.0, 0.5, (0.0, 0.75))
    """
    confidence = checks.probability.number("confidence", confidence)
    points = pooled_points(rates, delta_k, rate, stress_ratio, k_range).within("delta_k", delta_k_window)
    points = points.within("rate", rate_window)
    if not points.used.any():
        raise FitError(f"The fit has no usable points. {' '.join(points.notes)}")
    if ratio_exponent is None and not points.spans_ratios(points.used):
        alike = " Below R = 0, the tensile part of a cycle is at R = 0." if points.ratio.min() < 0 else ""
        raise FitError(
            f"Walker's γ needs rates at two or more stress ratios, but these are at {points.ratios(points.used)}."
            f"{alike} Add tests, fix ratio_exponent, or use fit_paris."
        )
    checked = Walker(1e-11, 3.0 if exponent is None else exponent, 0.5 if ratio_exponent is None else ratio_exponent)
    start = {name: getattr(checked, name) for name in ("coefficient", "exponent", "ratio_exponent")}
    given = {"exponent": exponent, "ratio_exponent": ratio_exponent}
    free = {name: c for name, c in (LINE | {"ratio_exponent": Constant(0.0, 1.0)}).items() if given.get(name) is None}

    def laws(values: Any) -> Laws:
        return {None: Walker(**values, k_range=points.k_range)}

    curve = Curve(points, laws, free, start).fitted()

    estimates, widened = curve.estimates(confidence)
    doubts, covered = curve.unsettled(confidence), points.delta_k[points.used]
    remarks = [f"The fit covers ΔK from {covered.min():.3g} to {covered.max():.3g} MPa√m.", *widened]
    remarks += remarks_on(doubts, curve.values)
    if ratio_exponent is None and np.isin(curve.values["ratio_exponent"], (0, 1)):
        remarks.append("γ is at its limit, so the rates may change with R in a way that Walker's law cannot follow.")
    models = points.remembered(laws(curve.values))
    return GrowthFit(models, tuple(doubts), confidence, estimates, points, curve.scatter, tuple(remarks))
