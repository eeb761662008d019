"""Repeated inspections of a growing crack: the chance that all miss it, and the interval for a chosen chance."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import optimize
from fatiguekit.crack_growth.integration.growth_curve import GrowthCurve
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.inspection.detection import Detection
from fatiguekit.inspection.result import DetectionFit

_VALUES = 100_000
# Beyond this many inspections, their sum is an integral.
_MOST_INSPECTIONS = 2000


def miss_probability(
    curve: GrowthCurve,
    detection: Detection | DetectionFit,
    interval_cycles: ArrayLike,
    *,
    first_cycles: float | None = None,
    detected_mm: ArrayLike | None = None,
    confidence: float = 0.95,
) -> Floats:
    """The chance that every inspection misses a crack before its growth ends: the product of 1 - POD over them.

    Inspections miss independently. That is hopeful if a crack that hides from one also hides from the next.

    Parameters
    ----------
    curve
        The crack's growth, from ``fk.crack_growth.grow``.
    detection
        The method's detection curve, taken as exact. A fit in its place gives a bound on the safe side.
    interval_cycles
        Between inspections, counted as in ``curve.cycles``: under a spectrum, the cycles of all its levels.
    first_cycles
        When the first inspection comes, from the start of the curve. Without it, the crack is as likely to start at
        any moment between two inspections, and the chance is the mean over those.
    detected_mm
        The size that ``detection`` refers to, at each point of the curve, if that is not ``curve.crack_mm``. For the
        whole length of a surface crack it is ``2 * curve.half_length_mm``.
    confidence
        Of the one-sided bound, where ``detection`` is a fit.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Paris, grow
    >>> curve = grow(Paris(1e-11, 3), ConstantFactor(1), initial_mm=1, final_mm=10, stress_range=100, stress_ratio=0)
    >>> round(miss_probability(curve, Detection(1000, 0.3), 1e6, first_cycles=0), 3)
    0.5
    """
    watches = _watches(curve, detection, detected_mm, confidence)
    interval = checks.positive.array("interval_cycles", interval_cycles)
    first = None if first_cycles is None else checks.non_negative.number("first_cycles", first_cycles)
    if not watches:
        return as_result(np.zeros(interval.shape))
    worst = np.vectorize(lambda each: max(watch.log_miss(each, first) for watch in watches), otypes=[np.float64])
    return as_result(np.exp(worst(interval)))


def interval_cycles(
    curve: GrowthCurve,
    detection: Detection | DetectionFit,
    miss_probability: ArrayLike,
    *,
    detected_mm: ArrayLike | None = None,
    confidence: float = 0.95,
) -> Floats:
    """The longest interval [cycles] at which inspections all miss a crack with no more than this chance.

    The crack may start at any moment between two inspections. Other arguments are as for ``miss_probability``.

    Examples
    --------
    >>> from fatiguekit.crack_growth import ConstantFactor, Paris, grow
    >>> curve = grow(Paris(1e-11, 3), ConstantFactor(1), initial_mm=1, final_mm=10, stress_range=100, stress_ratio=0)
    >>> interval = interval_cycles(curve, Detection(3000, 0.4), 1e-3)
    >>> round(miss_probability(curve, Detection(3000, 0.4), interval), 6)
    0.001
    """
    watches = _watches(curve, detection, detected_mm, confidence)
    chance = checks.probability.array("miss_probability", miss_probability)
    if not watches:
        return as_result(np.full(chance.shape, np.inf))
    interval = np.vectorize(lambda each: _shortest(watches, each), otypes=[np.float64])(chance)
    largest = watches[0].largest_um
    if (best := min(float(watch.detection.probability(largest)) for watch in watches)) < 0.9:
        warn(
            ValidityWarning,
            f"Even at its largest, {largest / 1000:.3g} mm, the crack is found with a probability of only {best:.2g}. "
            "The interval then rests on many poor inspections missing independently, which they seldom do. Use a "
            "method that finds smaller cracks.",
        )
    return as_result(interval)


def _watches(
    curve: GrowthCurve, detection: Detection | DetectionFit, detected_mm: ArrayLike | None, confidence: float
) -> list[_Watch]:
    """One for each detection curve that may be the worst; none for a crack that never fails."""
    level = confidence_level.number("confidence", confidence)
    curves = detection._worst_curves(level) if isinstance(detection, DetectionFit) else [detection]
    watch = _Watch.of(curve, curves[0], detected_mm)
    return [] if watch is None else [replace(watch, detection=each) for each in curves]


def _shortest(watches: list[_Watch], chance: float) -> float:
    interval = watches[-1].interval(chance)
    for watch in reversed(watches[:-1]):
        if watch.log_miss(interval) > np.log(chance):
            interval = watch.interval(chance)
    return interval


@dataclass(frozen=True, eq=False)
class _Watch:
    """A crack that fails, as one method of inspection sees it."""

    cycles: Array
    log_size_um: Array
    detection: Detection

    @classmethod
    def of(cls, curve: GrowthCurve, detection: Detection, detected_mm: ArrayLike | None) -> _Watch | None:
        """From a user's arguments; None for a crack that never fails."""
        if not isinstance(curve, GrowthCurve):
            raise InputError(f"curve must be what fk.crack_growth.grow returns, but got {type(curve).__name__}.")
        if not isinstance(detection, Detection):
            raise InputError(f"detection must be a Detection or its fit, but got {type(detection).__name__}.")
        sizes = checks.positive.array("detected_mm", curve.crack_mm if detected_mm is None else detected_mm)
        checks.same_length(detected_mm=sizes, **{"curve.cycles": curve.cycles})
        if np.isinf(curve.life):
            warn(
                AssumptionWarning,
                f"This crack stops at {curve.final_mm:.4g} mm, so it never fails and needs no inspection. That rests "
                "on the threshold: try a larger initial crack too.",
            )
            return None
        return cls(curve.cycles, np.log(1000 * sizes), detection)

    @property
    def largest_um(self) -> float:
        return float(np.exp(self.log_size_um.max()))

    def _log_miss_at(self, cycles: Array) -> Array:
        return self.detection._log_miss(np.exp(np.interp(cycles, self.cycles, self.log_size_um)))

    def log_miss(self, interval: float, first: float | None = None) -> float:
        """ln of the chance that all inspections miss."""
        life, start = float(self.cycles[-1]), first or 0.0
        if start >= life:
            return 0.0
        if (life - start) / interval > _MOST_INSPECTIONS:
            edges = np.union1d(np.linspace(start, life, 4000), self.cycles[self.cycles > start])
            return float(self._log_miss_at((edges[1:] + edges[:-1]) / 2) @ np.diff(edges)) / interval
        if first is not None:
            firsts, weights = np.array([first]), np.ones(1)
        else:
            # One inspection fewer fits from here on, so the chance jumps. It is steepest beside the jump.
            phases = int(np.clip(_VALUES * interval / life, 50, 4000))
            jump, nodes = life % interval, (1 - np.cos(np.linspace(0, np.pi, phases + 1))) / 2
            edges = np.unique(np.append(jump * nodes, jump + (interval - jump) * nodes))
            firsts, weights = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / interval
        times = firsts[:, None] + interval * np.arange(int((life - start) / interval) + 1)
        logs = np.where(times < life, self._log_miss_at(times), 0.0).sum(axis=1)
        return float(logs.max() + np.log(np.exp(logs - logs.max()) @ weights))

    def interval(self, chance: float) -> float:
        """The interval with this chance. A longer one moves each inspection away from the end, so it misses more."""

        def excess(log_interval: float) -> float:
            return self.log_miss(float(np.exp(log_interval))) - float(np.log(chance))

        life = float(self.cycles[-1])
        if life <= 1 or excess(0.0) > 0:
            raise InputError(
                f"No interval is short enough: the crack lasts {life:,.0f} cycles and reaches "
                f"{self.largest_um / 1000:.3g} mm, while half of the flaws are found at "
                f"{self.detection.median_um / 1000:.3g} mm. Check that the detection curve is in µm, use a method that "
                "finds smaller cracks, or lower the load."
            )
        return float(np.exp(optimize.brentq(excess, 0.0, np.log(2 * life / (1 - chance)), xtol=1e-9)))
