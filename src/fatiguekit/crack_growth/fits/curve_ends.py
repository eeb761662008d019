"""What rates over several stress ratios say of the two ends of a curve: the threshold and the toughness."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import ValidityWarning, warn
from fatiguekit.crack_growth.fits.curve import Curve, Laws
from fatiguekit.crack_growth.fits.points import RATIO_SPREAD, RatePoints

NEAR_THRESHOLD_RATE = 5e-9
_THRESHOLD_RATE = 1e-10


def extreme_ratios(points: RatePoints, among: Mask) -> list[Mask]:
    """Of some points, those at the lowest stress ratio and those at the highest."""
    ratio = points.counted_ratio
    return [among & (np.abs(ratio - end) < RATIO_SPREAD) for end in (ratio[among].min(), ratio[among].max())]


def threshold_doubt(points: RatePoints, among: Mask, estimate: tuple[float, float, float] | float) -> str | None:
    """Why these points do not determine a fitted threshold, if they do not."""
    if not isinstance(estimate, tuple):
        return None
    ends = extreme_ratios(points, among)
    # Below rates this slow, it matters little where growth stops.
    if all(points.rate[end].min() <= _THRESHOLD_RATE for end in ends):
        return None
    for end in ends:
        if (slowest := points.rate[end].min()) > NEAR_THRESHOLD_RATE:
            return (
                f"the slowest rate at R = {points.ratio[end][0]:g}, {slowest:.2g} m/cycle, is far above the threshold "
                "region"
            )
    return None if estimate[1] else "its interval reaches zero, so the rates show no clear fall towards a threshold"


def toughness_doubt(
    points: RatePoints, among: Mask, law: Any, estimate: tuple[float, float, float] | float, reach: float = 0.5
) -> str | None:
    """Why these points do not determine a fitted toughness, if they do not. Kmax must ``reach`` this share of it."""
    nearest = np.max(points.delta_k[among] / law.fracture_delta_k(points.ratio[among]))
    if isinstance(estimate, tuple) and (nearest < reach or np.isinf(estimate[2])):
        return f"up to the highest Kmax, {points.k_max[among].max():.3g} MPa√m, there is no clear rise to fracture"
    return None


def remarks_on(doubts: Mapping[str, str], values: Mapping[str, float]) -> list[str]:
    """A sentence for each undetermined constant. A threshold above zero also gives a warning."""
    remarks = [f"The data do not determine {row}: {why}." for row, why in doubts.items()]
    for row, remark in zip(doubts, remarks, strict=True):
        if row.startswith("delta_k_threshold") and values[row] > 0:
            warn(
                ValidityWarning,
                f"{remark} The fitted law stops all growth below {values[row]:.3g} MPa√m, which may be far from safe. "
                "Fix delta_k_threshold at a known value, or at 0.",
            )
    return remarks


def cautious_law(curve: Curve, name: Hashable, toughness: str, confidence: float, *, has_threshold: bool) -> Any:
    """A group's law with its threshold and toughness at or below their intervals at every tested ratio."""
    points, law = curve.points, curve.laws(curve.values)[name]
    ratios = np.array(points.ratios(points.members(name)))

    def limits(laws: Laws) -> Array:
        return np.concatenate([laws[name].onset_delta_k(ratios), 1 / laws[name].fracture_delta_k(ratios)])

    onset, nearness = limits({name: law}).reshape(2, -1)
    onset_margin, margin = curve.margins(limits, confidence).reshape(2, -1)
    share = max(float(np.min(1 - onset_margin / onset)), 0.0) if has_threshold and onset.all() else 0.0
    with np.errstate(divide="ignore"):
        lowest = (
            getattr(law, toughness) / np.max(1 + margin / nearness)
            if nearness.all()
            else np.min(1 / (margin * (1 - ratios)))
        )
    return replace(law, delta_k_threshold=law.delta_k_threshold * share, **{toughness: float(lowest)})
