"""The Hartman-Schijve fit where a group spans stress ratios, and its threshold follows them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fatiguekit.crack_growth.fits.curve import LINE, Constant, Curve, Laws, Values
from fatiguekit.crack_growth.fits.curve_ends import extreme_ratios, threshold_doubt, toughness_doubt
from fatiguekit.crack_growth.fits.points import RatePoints
from fatiguekit.crack_growth.fits.result import Estimates, row_name
from fatiguekit.crack_growth.laws.closed_forms import HartmanSchijve

THRESHOLD, TOUGHNESS = "delta_k_threshold", "cyclic_toughness"
THRESHOLD_POWER, TOUGHNESS_POWER = "threshold_ratio_exponent", "toughness_ratio_exponent"
_POWER = Constant(-3.0, 3.0)
_OWN = {
    THRESHOLD: Constant(0.0, np.inf),
    THRESHOLD_POWER: _POWER,
    TOUGHNESS: Constant(1e-3, np.inf, "inverse"),
    TOUGHNESS_POWER: _POWER,
}


def curve_over_ratios(points: RatePoints, given: Mapping[str, float]) -> Curve:
    """The best laws, with the constants in ``given`` fixed. A toughness follows R only where the rates show that."""

    def laws(values: Values) -> Laws:
        line = values["coefficient"], values["exponent"]
        own: dict[Any, Any] = {name: {field: values[row_name(field, name)] for field in _OWN} for name in points.names}
        return {name: HartmanSchijve(*line, **own[name], k_range=points.k_range) for name in points.names}

    fixed = dict(given)
    for name in points.names:
        for end, power in ((THRESHOLD, THRESHOLD_POWER), (TOUGHNESS, TOUGHNESS_POWER)):
            # One number that is given for a threshold or a toughness holds at every ratio.
            if row_name(end, name) in given or not points.spans_ratios(points.members(name)):
                fixed.setdefault(row_name(power, name), 0.0)
    constants = LINE | {row_name(field, name): constant for field, constant in _OWN.items() for name in points.names}
    free = {row: constant for row, constant in constants.items() if row not in fixed}
    starts = [_start(points, fixed, *choice) for choice in [(0.9, False), (0.9, True), (0.3, True)]]
    whole = Curve(points, laws, free, {row: starts[0][row] for row in constants})
    powers = {row: 0.0 for name in points.names if (row := row_name(TOUGHNESS_POWER, name)) in free}
    curve = whole.fitted(starts, fixed=powers)
    for name in points.names:
        if (row := row_name(TOUGHNESS_POWER, name)) in powers:
            trial = Curve(points, laws, {**curve.free, row: _POWER}, curve.values).fitted()
            law, ends = laws(trial.values)[name], extreme_ratios(points, points.members(name))
            seen = all(np.max(points.delta_k[at] / law.fracture_delta_k(points.ratio[at])) > 0.5 for at in ends)
            curve = trial if seen and trial.beats(curve) else curve
    return curve


def _start(points: RatePoints, fixed: Mapping[str, float], nearness: float, follows: bool) -> dict[str, float]:
    """Constants whose limits are clear of the points. If it ``follows``, the threshold runs along the lowest ΔK."""
    start = {"coefficient": 1e-10, "exponent": 2.0}
    for name in points.names:
        members = points.members(name)
        left, power = 1 - points.counted_ratio, 0.0
        if follows and points.spans_ratios(members):
            low, high = (np.log([points.delta_k[at].min(), left[at].mean()]) for at in extreme_ratios(points, members))
            power = float(np.clip((high[0] - low[0]) / (high[1] - low[1] - 1e-12), -1, 2))
        power = fixed.get(row_name(THRESHOLD_POWER, name), power)
        toughness_power = fixed.get(row_name(TOUGHNESS_POWER, name), 0.0)
        own = {
            THRESHOLD: nearness * np.min((points.delta_k / left**power)[members]),
            THRESHOLD_POWER: power,
            TOUGHNESS: 1.2 * np.max((points.k_max / left**toughness_power)[members]),
            TOUGHNESS_POWER: toughness_power,
        }
        start |= {row_name(field, name): float(value) for field, value in own.items()}
    return start | dict(fixed)


def doubts_over_ratios(curve: Curve, estimates: Estimates) -> Iterator[tuple[str, str]]:
    """The thresholds and toughnesses that the data do not determine, and why."""
    points = curve.points
    for name, law in curve.laws(curve.values).items():
        threshold, toughness = row_name(THRESHOLD, name), row_name(TOUGHNESS, name)
        if why := threshold_doubt(points, points.members(name), estimates[threshold]):
            yield threshold, why
        if why := toughness_doubt(points, points.members(name), law, estimates[toughness]):
            yield toughness, why


def covering_law(laws: Sequence[HartmanSchijve], ratios: Sequence[float]) -> HartmanSchijve:
    """A law whose threshold and toughness are at or below those of all these, from the lowest ratio to the highest.

    On log axes each is a line against 1 - R, so the chord through the lowest at the two ends lies below them all.
    """
    ends = np.array([min(ratios), max(ratios)])
    left = 1 - (np.maximum(ends, 0) if laws[0].k_range == "tensile" else ends)
    changes: dict[str, Any] = {}
    for end, power in ((THRESHOLD, THRESHOLD_POWER), (TOUGHNESS, TOUGHNESS_POWER)):
        lowest = np.min([getattr(law, end) * left ** getattr(law, power) for law in laws], axis=0)
        slopes = 0 < lowest[0] < np.inf and left[0] != left[1]
        changes[power] = float(np.log(lowest[1] / lowest[0]) / np.log(left[1] / left[0])) + 0.0 if slopes else 0.0
        changes[end] = float(lowest[0] / left[0] ** changes[power])
    return replace(laws[0], **changes)
