"""Fitting the NASGRO equation to whole curves at several stress ratios."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.errors import AssumptionWarning, FitError, ValidityWarning, warn
from fatiguekit.core.loading import KRange, counted_share
from fatiguekit.crack_growth.fits.curve import LINE, Constant, Curve, Laws
from fatiguekit.crack_growth.fits.curve_ends import cautious_law, remarks_on, threshold_doubt, toughness_doubt
from fatiguekit.crack_growth.fits.points import RATIO_SPREAD, RatePoints, RatesLike, pooled_points
from fatiguekit.crack_growth.fits.result import GrowthFit
from fatiguekit.crack_growth.laws.nasgro import USUAL_INTRINSIC_MM, Nasgro

# Higher powers only trade against a lower threshold or a higher toughness.
_BEND = Constant(0.05, 2.0)
_FAN = Constant(-5.0, 10.0)
_NEGATIVE_FAN = "threshold_coefficient_negative"
_THRESHOLD_CONSTANTS = ("delta_k_threshold", "threshold_exponent", "threshold_coefficient", _NEGATIVE_FAN)


def fit_nasgro(
    rates: RatesLike | None = None,
    *,
    delta_k: ArrayLike | None = None,
    rate: ArrayLike | None = None,
    stress_ratio: ArrayLike | None = None,
    coefficient: float | None = None,
    exponent: float | None = None,
    delta_k_threshold: float | None = None,
    toughness: float | None = None,
    threshold_exponent: float | None = None,
    toughness_exponent: float | None = None,
    constraint_factor: float | None = None,
    threshold_coefficient: float | None = None,
    threshold_coefficient_negative: float | None = None,
    flow_stress_ratio: float = 0.3,
    intrinsic_crack_mm: float = USUAL_INTRINSIC_MM,
    k_range: KRange = "full",
    confidence: float = 0.95,
) -> GrowthFit[Nasgro]:
    """Fit the NASGRO equation to rates of long cracks, by least squares in log rate. No starting values are needed.

    An end of the curve is kept only if it improves the fit (an F test at 1 %). Otherwise the threshold is zero, or the
    law ends at the highest Kmax that was measured; both err on the safe side. α and Cth need two stress ratios, and
    are otherwise 2 and 0. Cth is fitted apart below R = 0 where there is a ratio below, and two that are not.

    Parameters
    ----------
    rates, delta_k, rate, stress_ratio, confidence
        As for ``fit_paris``, with a stress ratio for each point.
    coefficient, exponent, delta_k_threshold, toughness, threshold_exponent, toughness_exponent
        Fix C, n, ΔK0, Kc, p or q, as in ``Nasgro``. p and q are otherwise searched from 0.05 to 2.
    constraint_factor, threshold_coefficient, threshold_coefficient_negative
        Fix α or Cth.
    flow_stress_ratio, intrinsic_crack_mm
        Taken as given: rates of long cracks do not determine them.
    k_range
        Below R = 0, what ΔK means in the array ``delta_k``. The law always takes the full range.

    Examples
    --------
    >>> truth = Nasgro(6e-10, 2.5, 2.0, 35, threshold_exponent=0.5, toughness_exponent=1, constraint_factor=2)
    >>> delta_k, ratio = np.r_[np.geomspace(2, 30, 15), np.geomspace(1.6, 16, 15)], np.repeat([0.1, 0.5], 15)
    >>> law = fit_nasgro(delta_k=delta_k, rate=truth.rate(delta_k, ratio), stress_ratio=ratio).model
    >>> round(law.delta_k_threshold, 2), round(law.toughness, 1), round(law.constraint_factor, 2)
    (2.0, 35.0, 2.0)
    """
    confidence = checks.probability.number("confidence", confidence)
    points = pooled_points(rates, delta_k, rate, stress_ratio, k_range)
    points = replace(points, delta_k=points.delta_k / counted_share(points.ratio, points.k_range), k_range="full")
    if not points.used.any():
        raise FitError(f"The fit has no usable points. {' '.join(points.notes)}")
    named = {
        "coefficient": coefficient,
        "exponent": exponent,
        "delta_k_threshold": delta_k_threshold,
        "toughness": toughness,
        "threshold_exponent": threshold_exponent,
        "toughness_exponent": toughness_exponent,
        "constraint_factor": constraint_factor,
        "threshold_coefficient": threshold_coefficient,
        _NEGATIVE_FAN: threshold_coefficient_negative,
    }

    def laws(values: Any) -> Laws:
        return {None: Nasgro(**values, flow_stress_ratio=flow_stress_ratio, intrinsic_crack_mm=intrinsic_crack_mm)}

    curve, doubts = _best_curve(points, laws, {name: value for name, value in named.items() if value is not None})
    estimates, widened = curve.estimates(confidence)
    law = laws(curve.values)[None]
    doubts |= curve.unsettled(confidence)
    if why := threshold_doubt(points, points.used, estimates["delta_k_threshold"]):
        doubts["delta_k_threshold"] = why
    # With a small q, a toughness just beyond the data may only follow the scatter of the last points.
    clear = 1 - 2.5 ** (-1 / max(law.toughness_exponent, 0.25))
    if why := toughness_doubt(points, points.used, law, estimates["toughness"], float(np.clip(clear, 0.5, 0.94))):
        doubts["toughness"] = why
    remarks = remarks_on(doubts, curve.values)
    if "toughness" in doubts:
        outcome = "which may be far from safe" if why else "the highest that was measured"
        warn(
            ValidityWarning if why else AssumptionWarning,
            f"The data do not determine toughness: {doubts['toughness']}. The fitted law breaks at Kmax = "
            f"{law.toughness:.3g} MPa√m, {outcome}. Fix toughness at a known value.",
        )
    if not points.spans_ratios(points.used):
        remarks.append("There is one stress ratio, so how the law changes with R is assumed rather than fitted.")
    cautious = cautious_law(curve, None, "toughness", confidence, has_threshold="delta_k_threshold" not in doubts)
    models = points.remembered({None: law})
    bounds: Laws = {None: cautious}
    return GrowthFit(models, tuple(doubts), confidence, estimates, points, curve.scatter, (*remarks, *widened), bounds)


def _best_curve(points: RatePoints, laws: Any, given: dict[str, float]) -> tuple[Curve, dict[str, str]]:
    """The fit, without the ends that the rates do not show, and why those were left out."""
    used = points.used
    ratio, highest = points.ratio[used], float(points.k_max[used].max())
    free = LINE | {
        "delta_k_threshold": Constant(0.0, np.inf),
        "toughness": Constant(highest, 20 * highest, "inverse"),
        "threshold_exponent": _BEND,
        "toughness_exponent": _BEND,
    }
    start = {"coefficient": 1e-10, "exponent": 3.0, "delta_k_threshold": 0.0, "toughness": 1.2 * highest}
    start |= {
        "threshold_exponent": 0.5,
        "toughness_exponent": 0.5,
        "constraint_factor": 2.0,
        "threshold_coefficient": 0,
    }
    if points.spans_ratios(used):
        free |= {"constraint_factor": Constant(1.0, 3.0), "threshold_coefficient": _FAN}
        if ratio.min() <= -RATIO_SPREAD and (ratio >= 0).any() and points.spans_ratios(used & (points.ratio >= 0)):
            free[_NEGATIVE_FAN], start[_NEGATIVE_FAN] = _FAN, 0.0
    no_threshold = dict.fromkeys(_THRESHOLD_CONSTANTS, 0.0)
    if given.get("delta_k_threshold") == 0:
        given = {name: 0.0 for name in no_threshold if name in start} | given
    checked = laws(start | given)[None]
    start = {name: getattr(checked, name) for name in start | given}
    whole = Curve(points, laws, {name: constant for name, constant in free.items() if name not in given}, start)

    def near_threshold(alpha: float, fan: float) -> dict[str, float]:
        """A start whose threshold lies just below the points."""
        shape = {"constraint_factor": alpha, "threshold_coefficient": fan}
        unit = laws(start | shape | given | {"delta_k_threshold": 1e-3})[None].onset_delta_k(ratio) * 1e3
        return shape | {"delta_k_threshold": 0.9 * float(np.min(points.delta_k[used] / unit))}

    curve = whole.fitted([near_threshold(1.7, 0.0), near_threshold(2.5, 2.0)])
    no_rise = {"toughness": highest * (1 + 1e-6), "toughness_exponent": 0.0}
    doubts = {}
    for name, dropped, why in [
        ("delta_k_threshold", no_threshold, "the rates show no clear fall towards one, so it is zero"),
        ("toughness", no_rise, "the rates show no clear rise to fracture"),
    ]:
        # With q fixed above zero, a toughness at the last point would be a pole there.
        if name in given or (name == "toughness" and given.get("toughness_exponent")):
            continue
        simpler = curve.fitted(fixed={key: value for key, value in dropped.items() if key in curve.free})
        if not curve.beats(simpler):
            curve, doubts[name] = simpler, why
    return curve, doubts
