"""Fitting a detection curve to hits and misses, or to signals."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import special
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.inspection.detection import LINKS, Link
from fatiguekit.inspection.likelihood import Likelihood
from fatiguekit.inspection.profile import Profile
from fatiguekit.inspection.result import DetectionFit, SizeAxis

_UNLIKELY = 0.005


def fit_detection(
    size_um: ArrayLike,
    *,
    found: ArrayLike | None = None,
    signal: ArrayLike | None = None,
    decision: float | None = None,
    log_size: bool = True,
    link: Link = "probit",
    log_signal: bool = False,
    noise_floor: float | None = None,
    saturation: float | None = None,
    confidence: float = 0.95,
) -> DetectionFit:
    """Fit the probability of detection (POD) against flaw size by maximum likelihood, as in MIL-HDBK-1823A.

    With x the size or its logarithm, hits and misses give link(POD) = b0 + b1 x. Signals are b0 + b1 x with normal
    scatter τ, and POD is the share of them above ``decision``. Each result counts as an independent trial.

    Parameters
    ----------
    size_um
        The true size of each flaw [µm].
    found
        True or "hit" for a hit, and False or "miss" for a miss.
    signal, decision
        In place of ``found``: the instrument's response to each flaw, and the level above which it is called.
    log_size
        False fits against plain size.
    link
        "probit" or, for hits and misses, "logit".
    log_signal
        True takes the logarithm of the signals and of the three levels.
    noise_floor, saturation
        A signal at or below the one, or at or above the other, only says that it lies beyond it.
    confidence
        Of the two-sided intervals in ``summary()``.

    Examples
    --------
    Of ten flaws at each of two sizes, one and nine are found:

    >>> fit = fit_detection([100] * 10 + [400] * 10, found=[1] + [0] * 10 + [1] * 9)
    >>> round(fit.model.median_um), round(fit.model.size_um(0.9))
    (200, 400)
    """
    size = checks.positive.array("size_um", size_um)
    checks.one_of("link", link, LINKS)
    confidence = confidence_level.number("confidence", confidence)
    if (found is None) == (signal is None):
        raise InputError("Give either found, for hits and misses, or signal and decision.")
    levels = {"decision": decision, "noise_floor": noise_floor, "saturation": saturation}
    if found is not None and (log_signal or any(level is not None for level in levels.values())):
        raise InputError("decision, log_signal, noise_floor and saturation go with signal, not with found.")
    results = checks.finite.array("signal", signal) if found is None else _hits(found)
    checks.same_length(size_um=size, **{"signal" if found is None else "found": results})
    if np.ptp(size) == 0:
        raise FitError("All the flaws have one size, so they cannot show how detection changes with size.")
    axis = SizeAxis.of(size, checks.flag("log_size", log_size))
    if found is not None:
        fit = _fit_hits(axis, size, results.astype(bool), link, confidence)
    elif link != "probit":
        raise InputError('Signals have normal scatter, so their link is "probit".')
    else:
        fit = _fit_signals(axis, size, results.astype(float), levels, log_signal, confidence)
    if fit._profile.root_of_slope() <= special.ndtri(0.95):
        warn(
            ValidityWarning,
            "Detection does not clearly rise with size in these data, so the curve says little. Add flaws over a wider "
            "range of sizes.",
        )
    return fit


def _hits(found: ArrayLike) -> Mask:
    cells = np.asarray(found, dtype=object)
    words = [cell.strip().lower() if isinstance(cell, str) else None for cell in cells.ravel()]
    if not any(words):
        return checks.flags("found", found)
    for cell, word in zip(cells.ravel(), words, strict=True):
        if word not in ("hit", "miss"):
            raise InputError(f'found must be True or False (or 1 or 0), or else "hit" or "miss", but got {cell!r}.')
    return np.reshape([word == "hit" for word in words], cells.shape)


def _fit_hits(axis: SizeAxis, size: Array, found: Mask, link: Link, confidence: float) -> DetectionFit:
    if found.all() or not found.any():
        outcome, wanted = ("found", "smaller") if found.any() else ("missed", "larger")
        raise FitError(f"Every flaw was {outcome}, which does not locate a curve. Add {wanted} flaws.")
    hits, misses = size[found], size[~found]
    if hits.max() <= misses.min():
        raise _falling()
    if misses.max() <= hits.min():
        raise FitError(
            f"Hits and misses do not overlap: no flaw above {misses.max():g} µm was missed, and none below "
            f"{hits.min():g} µm was found, so they do not determine the curve's width. Add flaws near those sizes."
        )
    x, none = axis.scaled(size), np.zeros(len(size), dtype=bool)
    powers = np.where(found, 1.0, -1.0)[:, None] * np.vander(x, 3, increasing=True)
    likelihood = Likelihood(powers[:, :2], none, link)
    best, peak = likelihood.maximum(np.zeros(2))
    if best[1] <= 1e-9:
        raise _falling()
    fit = DetectionFit(axis.curve(best, link), confidence, size, found, axis, Profile(likelihood, best))

    bent, bent_peak = Likelihood(powers, none, link).maximum(np.append(best, 0.0))
    turns = bent[1] + 2 * bent[2] * x.max() < 0 and special.chdtrc(1, max(2 * (bent_peak - peak), 0)) < _UNLIKELY
    if turns or np.sum(fit.model.miss_probability(size[size >= misses.max()])) < _UNLIKELY:
        warn(
            ValidityWarning,
            f"Flaws as large as {misses.max():g} µm were missed, more often than the fitted curve allows. Detection "
            "falls with size there, or has misses that size does not explain, and the curve overstates it. Find the "
            "cause of those misses.",
        )
    return fit


def _fit_signals(
    axis: SizeAxis, size: Array, signal: Array, levels: dict[str, float | None], log_signal: bool, confidence: float
) -> DetectionFit:
    if levels["decision"] is None:
        raise InputError("signal needs decision: the level above which a flaw is called.")
    rule = checks.positive if log_signal else checks.finite
    decision, floor, ceiling = (
        default if level is None else rule.number(name, level)
        for (name, level), default in zip(levels.items(), (np.nan, -np.inf, np.inf), strict=True)
    )
    if not floor <= decision <= ceiling or floor == ceiling:
        raise InputError(
            f"decision must lie from noise_floor to saturation, but got {floor:g}, {decision:g}, {ceiling:g}."
        )
    measured, y = (signal > floor) & (signal < ceiling), np.clip(signal, floor, ceiling)
    if log_signal and y.min() <= 0:
        raise InputError(f"With log_signal, signals must be positive, but got {y.min():g}. Give a noise_floor.")
    if np.count_nonzero(measured) < 3 or np.ptp(size[measured]) == 0:
        raise FitError("The fit needs three signals between the noise floor and saturation, at two sizes or more.")
    for name, end in (("noise_floor", signal.min()), ("saturation", signal.max())):
        ties = np.count_nonzero(signal == end)
        if (
            levels[name] is None
            and ties >= 3
            and ties > 2 * np.unique(signal[signal != end], return_counts=True)[1].max(initial=0)
        ):
            warn(ValidityWarning, f"{ties} signals are exactly {end:g}. If the instrument stops there, give {name}.")

    y = np.append(y, [max(floor, 0.0) if log_signal else floor, ceiling])
    with np.errstate(divide="ignore"):
        y, limits = np.split(np.log(y / decision) if log_signal else y - decision, [-2])
    x = axis.scaled(size)
    slope, intercept = np.polyfit(x, y, 1)
    if (scatter := np.std(y - intercept - slope * x)) <= 1e-9 * np.ptp(y) or not np.ptp(y):
        raise FitError("The signals lie exactly on a line, so there is no scatter from which a curve could follow.")
    # With the signal counted from the decision, the first two parameters give the score of POD, as for hits.
    rows = np.where(signal <= floor, -1.0, 1.0)[:, None] * np.column_stack([np.ones(len(x)), x, -y / scatter])
    likelihood = Likelihood(rows, measured, "probit", (limits[0] / scatter, limits[1] / scatter))
    best = likelihood.maximum(np.array([intercept / scatter, slope / scatter, 1.0]))[0]
    if best[1] <= 1e-9:
        raise _falling()
    profile = Profile(likelihood, best)
    return DetectionFit(axis.curve(best, "probit"), confidence, size, signal > decision, axis, profile)


def _falling() -> FitError:
    return FitError(
        "Detection falls with size in these data, or does not change. Check that hits and misses are not swapped, and "
        "that larger flaws give larger signals."
    )
