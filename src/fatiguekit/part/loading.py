"""From the stress tensors at a point to the amplitude that a model is asked about."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import mean_per_amplitude, require_tension, same_ratio
from fatiguekit.damage.mean_stress import SWT, MeanStress, Walker, as_correction, at_ratio
from fatiguekit.damage.spectra import Spectrum, SpectrumLife
from fatiguekit.part.tensors import extreme_principals
from fatiguekit.part.weakest_link import WeakestLink

# No metal bears this amplitude [MPa]. It stands for the infinite one of a mean beyond the strength.
BREAKING = 5000.0
_NUDGE = 3e-5
_MOST_LEVELS = 32
_SLOPES = (2.0, 30.0)


def on_planes(amplitude: Array, static: Array | None) -> Array:
    """The normal stresses on the two planes where a crack may open, along a new first axis.

    They are the largest principal amplitude and minus the least, and then any static stress on each of the two planes.
    Where two principal amplitudes are equal, the plane is that with the highest static stress.
    """
    principal = extreme_principals(amplitude) * np.reshape([1, -1], (2,) + (1,) * (amplitude.ndim - 1))
    largest = np.abs(principal).max(axis=0)
    # Rounding would leave a little tension in a plain compression.
    kept = np.where(np.abs(principal) > 1e-7 * largest, principal, 0.0)
    if static is None:
        return kept
    # A little static stress moves a principal value by its normal stress on that plane.
    step = _NUDGE * (largest + 1e-9) / (np.abs(static).max(axis=-1) + 1e-9)
    nudge = step[..., None] * static
    nudged = np.stack([extreme_principals(amplitude + nudge)[0], extreme_principals(nudge - amplitude)[0]])
    return np.concatenate([kept, (nudged - principal) / step])


class Loading:
    """Call it with the stresses ``on_planes`` and a load factor, for one model's equivalent amplitude [MPa].

    A constant amplitude is a spectrum of one level. Under a real one, a static stress or a reversed sign changes each
    level by another factor. The result is then the scale at which the model's own spectrum does equal damage, by the
    slope of the model's curve. Where that is no straight line, the worse of two slopes counts.
    """

    def __init__(
        self, model: LifeModel, stress_ratio: float | None, mean_stress: MeanStress, *, has_static: bool
    ) -> None:
        require_tension(model.stress_ratio, "A Part")
        self.model, self.has_static, self.ignores_mean = model, has_static, mean_stress == "ignore"
        self.spectrum: Spectrum | None = getattr(model, "spectrum", None)
        self.correction = as_correction(mean_stress)
        at_own_ratio = self.spectrum or stress_ratio is None or same_ratio(stress_ratio, model.stress_ratio)
        if self.spectrum:
            self.correction = self.spectrum.mean_stress if mean_stress is None else self.correction
            self.levels = _few_levels(self.spectrum)
        else:
            mean = mean_per_amplitude(model.stress_ratio if stress_ratio is None else stress_ratio)
            self.levels = np.array([[1.0, 1.0, mean]])
        if not self.correction and (has_static or not (at_own_ratio or self.ignores_mean)):
            cause = "static_stress changes the mean" if has_static else f"The load is at R = {stress_ratio:g}"
            raise InputError(
                f"{cause}, but the {type(model).__name__} holds at R = {model.stress_ratio:g}. Give a correction, "
                'such as mean_stress="swt" or fk.damage.Walker(0.6).'
            )

    @property
    def is_proportional(self) -> bool:
        """Whether the equivalent amplitude is in proportion to the load."""
        return not self.has_static and (self.correction is None or type(self.correction) in (SWT, Walker))

    @cached_property
    def per_principal(self) -> Array:
        """In proportional loading: the equivalent amplitude for a principal one of 1, and of -1."""
        signs = np.array([1.0, -1.0])
        if self.correction:
            return self._on_plane(signs, np.zeros(2))
        _, amplitude, mean = self.levels.T
        if self.ignores_mean:
            return np.array([1.0, float(np.any(amplitude > mean))])
        # The compressed side sees another stress ratio than the model's, so it cannot do without a correction.
        levels = np.sqrt(np.maximum(amplitude + signs[:, None] * mean, 0) * amplitude)
        damages = np.array([(levels**slope @ self.levels[:, 0]) ** (1 / slope) for slope in self._slopes])
        return np.array([1.0, (damages[:, 1] / (damages[:, 0] + 1e-12)).max()])

    def __call__(self, planes: Array, load_factor: float) -> Array:
        if self.is_proportional:
            pulled, pushed = self.per_principal * load_factor
            return np.asarray(np.maximum(np.maximum(planes[0], 0) * pulled, planes[1] * pushed))
        static = planes[2:] if self.has_static else np.zeros_like(planes)
        largest, least = planes[0] * load_factor, -planes[1] * load_factor
        return np.maximum(self._on_plane(largest, static[0]), self._on_plane(least, static[1]))

    def _on_plane(self, principal: Array, static: Array) -> Array:
        if not self.spectrum:
            return next(self._each_level(principal, static))
        slopes = self._slopes.reshape(-1, *[1] * principal.ndim)
        levels = zip(self.levels[:, 0], self._each_level(principal, static), strict=True)
        damages = np.asarray(sum(count * level**slopes for count, level in levels)) ** (1 / slopes)
        scales = [np.interp(damage, *table) for damage, table in zip(damages, self._own_damages, strict=True)]
        return np.asarray(np.max(scales, axis=0))

    def _each_level(self, principal: Array, static: Array) -> Iterator[Array]:
        for _, relative_amplitude, relative_mean in self.levels:
            amplitude, mean = np.abs(principal) * relative_amplitude, static + principal * relative_mean
            counts = (principal > 0) | (amplitude + mean > 0)
            equivalent = np.zeros(principal.shape)
            equivalent[counts] = at_ratio(self.correction, amplitude[counts], mean[counts], self.model.stress_ratio)
            yield np.minimum(equivalent, BREAKING)

    @cached_property
    def _slopes(self) -> Array:
        if not self.spectrum:
            return np.ones(1)
        strengths = np.clip(_at_constant_amplitude(self.model).strength([1e4, 1e5, 1e7, 1e8]), 1e-9, BREAKING)
        falls = np.log10(strengths[::2] / strengths[1::2])
        return np.unique(np.clip(1 / np.maximum(falls, 1e-9), *_SLOPES).round(6))

    @cached_property
    def _own_damages(self) -> list[tuple[Array, Array]]:
        """For each slope, the root of the damage that the model's own spectrum does, and the scales at which."""
        assert self.spectrum
        scales = np.r_[0, np.geomspace(1, BREAKING, 2000)]
        counts, amplitude, mean = self.levels.T
        own = self.spectrum.mean_stress
        levels = at_ratio(own, np.outer(scales, amplitude), np.outer(scales, mean), self.model.stress_ratio)
        return [((np.minimum(levels, BREAKING) ** slope @ counts) ** (1 / slope), scales) for slope in self._slopes]


def _at_constant_amplitude(model: Any) -> LifeModel:
    """The model that ``under_spectrum`` was given."""
    if isinstance(model, WeakestLink):
        return _at_constant_amplitude(model.model)
    plain: LifeModel = model.model if isinstance(model, SpectrumLife) else replace(model, spectrum=None)
    return plain


def _few_levels(spectrum: Spectrum) -> Array:
    """Rows of share, amplitude and mean. A long list is joined in classes, which keep its damage at a slope of 5."""
    share, amplitude, mean = spectrum._shares, np.array(spectrum.amplitudes), np.array(spectrum.means)
    if len(share) <= _MOST_LEVELS:
        return np.column_stack([share, amplitude, mean])
    classes = (np.floor(7.999 * amplitude) * 4 + np.floor(3.999 * (mean - mean.min()) / (np.ptp(mean) or 1))).astype(
        int
    )
    damage = share * amplitude**5
    total, amplitudes, means = (np.bincount(classes, damage * column).astype(float) for column in (1, amplitude, mean))
    amplitudes, means = amplitudes[total > 0] / total[total > 0], means[total > 0] / total[total > 0]
    return np.column_stack([total[total > 0] / amplitudes**5, amplitudes, means])
