"""Growth cycle by cycle in order, where each cycle feels the plastic zones of those before it.

Thousands of cycles are solved at once. Sizes are guessed for all of them, the growth in each follows from the guess,
and its running sum is the next guess. Since a cycle depends on earlier ones only, that settles from the first on.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.crack_growth.geometries.newman_raju import FLATTEST, TALLEST, EllipticalCrack
from fatiguekit.crack_growth.integration.loaded_crack import LoadedCrack
from fatiguekit.crack_growth.integration.outcome import End
from fatiguekit.crack_growth.integration.retardation import Willenborg
from fatiguekit.crack_growth.integration.spectrum import Levels
from fatiguekit.crack_growth.laws.interface import FullRange

_FEWEST_STEPS, _MOST_STEPS, _MOST_GUESSES = 32, 8192, 8
_SETTLED = 3e-5
# Equal cycles make one step while it grows the crack by less than this share of its size and of its plastic zone.
_FINE = 1e-5
# After this many steps, whole repeats are leapt over while the growth in one changes by less than this share.
_STEPS_BEFORE_LEAPS, _STEADY = 2_000_000, 0.02
_POINTS_PER_E = 500


class Place(NamedTuple):
    """A crack at a moment: its sizes and plastic fronts [mm], a row for each tip, and where the spectrum stands.

    ``level`` counts the levels from the start, and ``spent`` the cycles within the present one.
    """

    sizes: Array
    fronts: Array
    level: int = 0
    spent: float = 0.0
    end: End | None = None


@dataclass
class Path:
    """What one crack has done so far: points of its curve, and the work that it took."""

    cycles: list[Array] = field(default_factory=list)
    sizes: list[Array] = field(default_factory=list)
    steps: int = 0
    block: int = 256


class InOrder:
    """Cracks under one spectrum. ``crack`` is the same problem without retardation, which knows the limits."""

    def __init__(self, crack: LoadedCrack, law: FullRange, levels: Levels, model: Willenborg) -> None:
        self.geometry, self.yield_factor = crack.geometry, float(crack.yield_factor)
        self.law, self.levels, self.model = law, levels, model
        self.peak, self.lowest_ratio = levels.peak, np.inf
        self.starts = np.append(0.0, np.cumsum(levels.cycles))
        with np.errstate(divide="ignore"):
            self.breaking_k = law.fracture_delta_k(levels.ratio) / levels.load
            self.yielding = self.yield_factor * self.peak.max() / self.peak
        geometry = self.geometry
        largest = geometry._largest_axes() if isinstance(geometry, EllipticalCrack) else geometry._turning_points()[-1:]
        self.largest = np.minimum(largest, 1e12)[:, None]

    def follow(self, initial: float, final: float) -> tuple[Path, End]:
        """Grow one crack to its end. The path's last point is there, or where the crack stopped."""
        aspect = [self.geometry.aspect_ratio] if isinstance(self.geometry, EllipticalCrack) else []
        sizes = initial / np.array([1.0, *aspect])[:, None]
        place, path = Place(sizes, sizes), Path([np.zeros(1)], [sizes])
        moved, next_leap = place, _STEPS_BEFORE_LEAPS
        while place.end is None:
            place = self._advance(place, final, path)
            if np.any(place.sizes > moved.sizes * (1 + 1e-14)):
                moved = place
            elif place.end is None and place.level > moved.level + 2 * len(self.peak):
                place = moved._replace(end=End.THRESHOLD)
            if path.steps > next_leap and place.end is None:
                place = self._leap(place, final, path)
                moved, next_leap = place, path.steps + _STEPS_BEFORE_LEAPS // 10
        path.cycles.append(np.array([self._cycles(place)]))
        path.sizes.append(place.sizes)
        return path, place.end

    def _cycles(self, place: Place) -> float:
        repeats, level = divmod(place.level, len(self.peak))
        return float(repeats * self.starts[-1] + self.starts[level] + place.spent)

    def unit_k(self, sizes: Array) -> Array:
        """At each tip."""
        if isinstance(self.geometry, EllipticalCrack):
            return self.geometry._unit_k_at_tips(sizes[0], np.clip(sizes[0] / sizes[1], FLATTEST, TALLEST))
        return self.geometry._unit_k(sizes)

    def _rates(self, sizes: Array, fronts: Array, peak: Array, valley: Array) -> tuple[Array, Array, Array, Array]:
        """Of successive cycles at these sizes: the growth [mm], the unit K, the front after each, and R as it acts."""
        unit_k = self.unit_k(sizes)
        k_max, k_min = unit_k * peak, unit_k * valley
        fronts = np.maximum(np.maximum.accumulate(sizes + self.model._zone_mm(k_max), axis=1), fronts)
        drop = self.model._drop(k_max, fronts - sizes)
        k_max, k_min = k_max - drop, np.maximum(k_min - drop, np.minimum(k_min, 0.0))
        opens = k_max > self.model.k_threshold
        k_max = np.where(opens, k_max, np.inf)
        ratio = np.where(opens, np.minimum(k_min / k_max, np.nextafter(1, 0)), self.levels.ratio.max())
        rates = self.law.rate(np.where(opens, k_max - k_min, 0.0), ratio, sizes.min(axis=0))
        return 1000 * rates, unit_k, fronts, ratio

    def _plan(self, place: Place, steps: int, until: int) -> tuple[NDArray[np.intp], Array, Array, Array]:
        """The next steps: how many levels on each lies, its cycles, its growth at this size, and the most allowed."""
        ahead = np.arange(min(steps, until - place.level))
        level = (place.level % len(self.peak) + ahead) % len(self.peak)
        cycles, peak = self.levels.cycles[level], self.peak[level]
        cycles[0] -= place.spent
        rates, unit_k, _, _ = self._rates(place.sizes, place.fronts, peak, peak * self.levels.ratio[level])
        rates = np.minimum(rates, self.largest)
        if cycles.max() <= 1:
            return ahead, cycles, rates * cycles, np.full(rates.shape, np.inf)
        allowed = _FINE * np.minimum(place.sizes, self.model._zone_mm(unit_k * peak)) + 1e-300
        lump = np.minimum(np.maximum(np.floor(np.min(allowed / (rates + 1e-300), axis=0)), 1.0), cycles)
        lump = np.where(rates.any(axis=0), lump, cycles)
        last = np.cumsum(np.minimum(np.ceil(cycles / lump), steps + 1))
        step = np.arange(min(last[-1], steps))
        ahead = np.searchsorted(last, step, side="right")
        done = (step - np.append(0.0, last)[ahead]) * lump[ahead]
        weights = np.clip(cycles[ahead] - done, 0.0, lump[ahead])
        return ahead, weights, rates[:, ahead] * weights, np.where(weights > 1, 10 * allowed[:, ahead], np.inf)

    def _advance(self, place: Place, final: float, path: Path, until: int = 2**200) -> Place:
        """One block of steps on, but not past the level ``until``."""
        ahead, weights, growth, allowed = self._plan(place, path.block, until)
        level = (place.level % len(self.peak) + ahead) % len(self.peak)
        peak = self.peak[level]
        valley, before = peak * self.levels.ratio[level], np.cumsum(growth, axis=1) - growth
        for guesses in range(1, _MOST_GUESSES + 1):  # noqa: B007
            sizes = np.minimum(place.sizes + before, self.largest)
            rates, unit_k, fronts, ratio = self._rates(sizes, place.fronts, peak, valley)
            growth = np.minimum(rates, self.largest) * weights
            guess, before = before, np.zeros(growth.shape)
            np.cumsum(growth[:, :-1], axis=1, out=before[:, 1:])
            count = _first(np.abs(before - guess) > _SETTLED * before)
            if count == len(weights):
                break
        path.block = min(2 * path.block, _MOST_STEPS) if guesses <= 5 else max(count // 2, _FEWEST_STEPS)
        # A lump of cycles that has sped up since it was planned is planned again.
        count = max(min(count, _first(growth > allowed)), 1)
        sizes = place.sizes + before
        last, share, end = self._ending(sizes[:, :count], growth[:, :count], unit_k[:, :count], level[:count], final)

        marks = np.flatnonzero(np.diff(np.floor(_POINTS_PER_E * np.log(sizes[0, : last + 1])), prepend=-np.inf))[1:]
        elapsed = np.cumsum(weights[: last + 1]) - weights[: last + 1]
        path.cycles.append(self._cycles(place) + elapsed[marks])
        path.sizes.append(sizes[:, marks])
        self.lowest_ratio = min(
            self.lowest_ratio, float(np.min(ratio[:, : last + 1], where=peak[: last + 1] > 0, initial=1))
        )
        path.steps += last + 1

        spent = weights[:last][ahead[:last] == ahead[last]].sum() + share * weights[last]
        spent, index = spent + (place.spent if ahead[last] == 0 else 0.0), place.level + int(ahead[last])
        if spent >= self.levels.cycles[level[last]] * (1 - 1e-12):
            spent, index = 0.0, index + 1
        return Place(sizes[:, [last]] + share * growth[:, [last]], fronts[:, [last]], index, float(spent), end)

    def _ending(
        self, sizes: Array, growth: Array, unit_k: Array, level: NDArray[np.intp], final: float
    ) -> tuple[int, float, End | None]:
        """The last step that is taken, the share of it, and what ends growth there, if anything does."""
        at_once = {End.FRACTURE: (unit_k >= self.breaking_k[level]) | (growth >= self.largest)}
        inside = np.minimum(sizes, self.largest)
        if isinstance(self.geometry, EllipticalCrack):
            aspect = sizes[:1] / sizes[1:]
            at_once[End.GEOMETRY_LIMIT] = (aspect < FLATTEST * (1 - 1e-6)) | (aspect > TALLEST * (1 + 1e-6))
            at_once[End.NET_SECTION] = self.geometry._net_factor_of(inside[:1], inside[1:]) >= self.yielding[level]
        elif np.isfinite(self.yield_factor):
            at_once[End.NET_SECTION] = self.geometry._unit_net_stress(inside) >= self.yielding[level]
        found = [(_first(where), 0.0, end) for end, where in at_once.items()]
        for end, tips, limit in [(End.FINAL_SIZE, slice(1), final), (End.GEOMETRY_LIMIT, slice(None), self.largest)]:
            room = (limit - sizes)[tips]
            if (step := _first(growth[tips] >= room)) < len(level):
                found.append((step, float(np.min(room[:, step] / (growth[tips, step] + 1e-300)).clip(0, 1)), end))
        step, share, end = min(found)
        return (step, share, end) if step < len(level) else (step - 1, 1.0, None)

    def _repeat(self, place: Place, final: float, path: Path) -> Array | None:
        """The growth in one repeat once the plastic zones have settled, or None if the crack ends before."""
        scratch, sizes = replace(path, cycles=[], sizes=[]), []
        for repeats in (2, 1):
            until = place.level + repeats * len(self.peak)
            while place.end is None and place.level < until:
                place = self._advance(place, final, scratch, until)
            sizes.append(place.sizes)
        return sizes[1] - sizes[0] if place.end is None else None

    def _leap(self, place: Place, final: float, path: Path) -> Place:
        """Pass over whole repeats by Simpson's rule, for as long as that saves work."""

        def moved(by: Array, repeats: int = 0) -> Place:
            sizes = np.minimum(place.sizes + by, self.largest)
            zones = (place.fronts - place.sizes) * (self.unit_k(sizes) / self.unit_k(place.sizes)) ** 2
            return Place(sizes, sizes + zones, place.level + repeats * len(self.peak), place.spent)

        def around(by: Array, growth: Array) -> Array | None:
            """The growth in the repeat whose middle lies this far on. It is the third of those that are followed."""
            return self._repeat(moved(by - 2.5 * growth), final, path)

        def worth(repeats: int, growth: Array | None) -> int:
            """How many repeats to try, or 0."""
            if growth is None or not np.any(growth > 1e-13 * place.sizes):
                return 0
            repeats = min(repeats, int(0.02 / np.max(growth / place.sizes)))
            return repeats if repeats >= fewest else 0

        repeats = fewest = max(30, 4 * _MOST_STEPS // len(self.peak))
        growth = self._repeat(place, final, path)
        if growth is not None and worth(repeats, growth):
            growth = around(0 * growth, growth)
        while growth is not None and (repeats := worth(repeats, growth)):
            middle, last = around(growth * (repeats / 2), growth), None
            if middle is not None and np.abs(middle - growth).max() <= _STEADY * growth.max():
                last = around((2 * middle - growth) * repeats, middle)
            if middle is None or last is None:
                repeats //= 2
                continue
            place = moved((growth + 4 * middle + last) * (repeats / 6), repeats)
            path.cycles.append(np.array([self._cycles(place)]))
            path.sizes.append(place.sizes)
            growth, repeats = last, repeats * 3 // 2
        stalled = growth is not None and not np.any(growth > 1e-13 * place.sizes)
        return place._replace(end=End.THRESHOLD) if stalled else place


def _first(where: NDArray[np.bool_]) -> int:
    """The first step at which something holds at any tip, or the number of steps."""
    steps = np.asarray(where.any(axis=0))
    return int(steps.argmax()) if steps.any() else len(steps)
