"""The growth of a defect as a crack at one location, with its size as √area in µm and ΔK as the full range."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Floats
from fatiguekit.core.loading import counted_share
from fatiguekit.core.records.defect import Location
from fatiguekit.core.roots import bisect, falling_root
from fatiguekit.crack_growth.integration.quadrature import cycles_to_grow
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike
from fatiguekit.damage.spectra import Spectrum
from fatiguekit.defects.intensity import shape_factor
from fatiguekit.defects.kitagawa import KitagawaTakahashi
from fatiguekit.probabilistic.lives.short_crack import rate_with_threshold

# Sizes [µm] and amplitudes [MPa] below and above these are reported as zero and infinity.
_SMALLEST, _LARGEST = 1e-9, 1e12
_MOST_LEVELS = 48
_AMPLITUDES_AT_ONCE = 1 << 20


class Load(NamedTuple):
    """Amplitudes at the model's stress ratio, in rows. The ``top`` one starts a crack, and ``breaking`` ends it."""

    top: Array
    breaking: Array
    amplitudes: Array
    shares: Array


@dataclass(frozen=True, eq=False)
class Crack:
    """A penny inside, or a half penny at the surface, that keeps K = factor σ √(π √area) as it grows."""

    law: LawLike
    stress_ratio: float
    internal: bool
    factor: float
    rate_factor: float
    final_mm: float | None
    short_crack: KitagawaTakahashi | None
    spectrum: Spectrum | None

    @property
    def metres_per_um(self) -> float:
        """The radius or depth of a crack of 1 µm √area."""
        return 1e-6 * float(np.sqrt((1 if self.internal else 2) / np.pi))

    @property
    def final(self) -> float:
        return (self.final_mm or np.inf) * 1e-3 / self.metres_per_um

    @property
    def delta_k_at_unit(self) -> float:
        """Of an amplitude of 1 MPa and a size of 1 µm."""
        return 2 * self.factor * float(np.sqrt(np.pi * 1e-6))

    @cached_property
    def fracture(self) -> float:
        return float(self._law.fracture_delta_k(self.stress_ratio))

    @cached_property
    def onset(self) -> float:
        return min(float(self._law.onset_delta_k(self.stress_ratio)), self.fracture)

    def load(self, stress: Array) -> Load:
        """What these amplitudes of the largest cycle, in one dimension, do to the crack."""
        if self.spectrum is None:
            return Load(stress, stress, stress[:, None], np.ones((len(stress), 1)))
        return spectrum_load(self.spectrum, self.stress_ratio, stress)

    def limit(self, size: Array) -> Array:
        """The constant amplitude at which growth starts."""
        size = np.maximum(size, _SMALLEST)
        if self.short_crack:
            return self.short_crack._limit(size * self._as_murakamis, self._where)
        return np.asarray(self.onset / (self.delta_k_at_unit * np.sqrt(size + self._intrinsic)))

    @np.errstate(divide="ignore", over="ignore", invalid="ignore")
    def size_limits(self, load: Load) -> tuple[Array, Array]:
        """The sizes at which growth starts and ends."""
        end = np.minimum((self.fracture / (self.delta_k_at_unit * load.breaking)) ** 2, self.final)
        if self.short_crack:
            where: Location = "internal" if self.internal else "surface"
            allowed = self.short_crack.allowable_sqrt_area_um(np.maximum(load.top, 1e-100), location=where)
            start = np.asarray(allowed) / self._as_murakamis
        else:
            start = np.maximum((self.onset / (self.delta_k_at_unit * load.top)) ** 2 - self._intrinsic, 0)
        return np.where(load.top > 0, np.minimum(start, end), end), end

    def growth_per_cycle(self, size: Array, load: Load) -> Array:
        """At sizes with a row for each of the load's."""
        per_amplitude, growth = self.delta_k_at_unit * np.sqrt(size), np.zeros(size.shape)
        if short := self.short_crack:
            threshold = short._threshold(size * self._as_murakamis, self._where)
            threshold = threshold / counted_share(short.stress_ratio, short.k_range)
        for amplitude, share in zip(load.amplitudes.T, load.shares.T, strict=True):
            if not share.any():
                continue
            delta_k = np.where(share > 0, amplitude, 0.0)[:, None] * per_amplitude
            if short:
                growth += share[:, None] * self._short_rate(delta_k, threshold)
            else:
                growth += share[:, None] * self._law.rate(delta_k, self.stress_ratio, size * self.metres_per_um * 1e3)
        return growth * (self.rate_factor / self.metres_per_um)

    def life(self, stress: Array, size: Array, until: Floats = np.inf) -> Array:
        """Cycles from each size to the end, or to ``until`` if that comes first."""
        shape = size.shape
        size, load = size.ravel(), self.load(stress.ravel())
        end = np.minimum(self.size_limits(load)[1], np.broadcast_to(until, shape).ravel())
        # Closer to the fatigue limit than this, the rate is rounding error.
        grows = (load.top > self.limit(size) * (1 + 1e-9)) | ((size >= end) & (load.breaking > 0))
        rows = np.flatnonzero(grows & (size > 0))

        def rate(sizes: Array, row: Array) -> Array:
            return self.growth_per_cycle(sizes, Load(*(column[row[:, 0].astype(np.intp)] for column in load)))

        lives = np.full(size.shape, np.inf)
        lives[rows] = cycles_to_grow(rate, size[rows], end[rows], rows)
        return lives.reshape(shape)

    def strength(self, cycles: Array, size: Array) -> Array:
        """The amplitude at which each size lasts this long."""
        end = self.fracture / (self.delta_k_at_unit * np.sqrt(np.maximum(size, _SMALLEST)))
        start = self.limit(size)
        if self.spectrum is not None:
            start, end = self._stress_for("top", start), self._stress_for("breaking", end)
        start = np.minimum(start, end)
        found = _first_failing(lambda stress: self.life(stress, size), cycles, start, end)
        return np.where(size >= self.final, 0.0, np.where(size > 0, found, np.inf))

    def critical_size(self, stress: Array, cycles: Array, until: Floats = np.inf) -> Array:
        """The size that reaches the end, or ``until``, in this many cycles."""
        start, end = (np.minimum(x.reshape(stress.shape), until) for x in self.size_limits(self.load(stress.ravel())))
        return _first_failing(lambda size: self.life(stress, size, until), cycles, start, end)

    def _stress_for(self, level: str, amplitude: Array) -> Array:
        """The amplitude of a spectrum's largest cycle at which one of its ``Load`` has this value."""
        low, high = np.log(_SMALLEST), np.log(_LARGEST)
        wanted = amplitude.ravel()
        found = bisect(lambda x: getattr(self.load(np.exp(x)), level) > wanted, np.full(wanted.shape, low), high)
        return np.where(found < low + 1e-9, 0.0, np.where(found > high - 1e-9, np.inf, np.exp(found))).reshape(
            amplitude.shape
        )

    @cached_property
    def _law(self) -> FullRange:
        return FullRange(self.law)

    @cached_property
    def _short_rate(self) -> Callable[[Array, Array], Array]:
        return rate_with_threshold(self.law, self.stress_ratio)

    @property
    def _intrinsic(self) -> float:
        """Of a law whose own threshold falls for short cracks."""
        return self._law.intrinsic_mm * 1e-3 / self.metres_per_um

    @cached_property
    def _where(self) -> np.typing.NDArray[np.str_]:
        return np.array("internal" if self.internal else "surface")

    @cached_property
    def _as_murakamis(self) -> float:
        """The factor on size that gives the same K with Murakami's factor, which the short-crack models use."""
        return float(self.factor / shape_factor(self._where)) ** 2


def spectrum_load(spectrum: Spectrum, stress_ratio: float, stress: Array) -> Load:
    """At these amplitudes of the largest cycle, in one dimension."""
    shares, parts = spectrum._shares, []
    for chunk in np.array_split(stress, 1 + len(stress) * len(shares) // _AMPLITUDES_AT_ONCE):
        amplitudes = np.minimum(spectrum._equivalent_amplitudes(chunk, stress_ratio), _LARGEST)
        parts.append((amplitudes.max(axis=1), *_merged(amplitudes, shares)))
    top, amplitudes, merged_shares = (np.concatenate(column) for column in zip(*parts, strict=True))
    peak = np.asarray(spectrum._stress_max(stress))
    return Load(top, np.maximum(top, peak * (1 - stress_ratio) / 2), amplitudes, merged_shares)


def damaging_share(spectrum: Spectrum, stress_ratio: float, stress: Array, exponent: Floats) -> Array:
    """The constant amplitude that does a spectrum's damage under a power law, over that of its largest cycle.

    With an infinite exponent it is the top level's. It changes only slowly with the load, and is interpolated in that.
    """
    loads, exact = np.clip(stress.ravel(), 1e-3, 1e5), stress.size <= 64
    if not exact:
        loads = np.geomspace(loads.min(), loads.max(), 300)
    load = spectrum_load(spectrum, stress_ratio, loads)
    relative = load.amplitudes / np.maximum(load.top, 1e-100)[:, None]

    def at(m: float) -> Array:
        shares = load.top / loads * ((load.shares * relative**m).sum(axis=1) ** (1 / m) if m < np.inf else 1.0)
        return shares.reshape(stress.shape) if exact else np.interp(stress, loads, shares)

    low, high = float(np.min(exponent)), float(np.max(exponent))
    if low == high:
        return at(low)
    # Across the exponents that a fit leaves plausible, its logarithm is close to a parabola in 1 / m.
    x, points = 1 / np.asarray(exponent), 1 / np.array([low, 2 / (1 / low + 1 / high), high])
    basis = [np.prod([(x - b) / (a - b) for b in points if b != a], axis=0) for a in points]
    values = [np.log(np.maximum(at(1 / point), 1e-100)) for point in points]
    return np.asarray(np.exp(sum(weight * value for weight, value in zip(basis, values, strict=True))))


def _merged(amplitudes: Array, shares: Array) -> tuple[Array, Array]:
    """Many levels as a few classes, each with the same Σ share amplitude⁴. The top level keeps a class to itself."""
    if len(shares) <= _MOST_LEVELS:
        return amplitudes, np.broadcast_to(shares, amplitudes.shape)
    top = np.maximum(amplitudes.max(axis=1, keepdims=True), 1e-100)
    relative = amplitudes / top
    classes = (np.sqrt(relative) * (_MOST_LEVELS - 1)).astype(np.intp) + _MOST_LEVELS * np.arange(len(top))[:, None]
    total, moment = (
        np.bincount(classes.ravel(), (shares * relative**power).ravel(), _MOST_LEVELS * len(top)) for power in (0, 4)
    )
    mean = (moment / np.maximum(total, 1e-300)) ** 0.25
    return top * mean.reshape(-1, _MOST_LEVELS), total.reshape(-1, _MOST_LEVELS).astype(float)


def _first_failing(life: Callable[[Array], Array], cycles: Array, start: Array, end: Array) -> Array:
    """Where a life that is infinite up to ``start`` and zero from ``end`` on falls to ``cycles``."""
    if np.all(cycles == np.inf):
        return start

    def log_excess(x: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(life(np.exp(x))) - np.log(np.minimum(cycles, 1e300))

    # The search starts a little above the threshold, where a law with a cut-off already gives a finite life.
    low, high = (np.log(np.clip(limit, _SMALLEST, _LARGEST)) for limit in (start * (1 + 1e-8), end))
    found = falling_root(log_excess, np.minimum(low, high), high, tolerance=1e-11)
    return np.where((cycles == np.inf) | (found <= low), start, np.where(found >= high, end, np.exp(found)))
