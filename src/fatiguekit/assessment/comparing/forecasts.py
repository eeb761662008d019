"""What a model says of tests that it has not seen, and the scores that follow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import special
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.records.campaign import Campaign

# One wild test must not decide a comparison.
LOWEST_SCORE = -10.0
_STEP = 1e-3
_DEVIATES = np.linspace(-5, 5, 41)
_LEAST_SCATTER = 1e-3


@dataclass(frozen=True, eq=False)
class Forecast:
    """For each test: the median life, the probability of failure by its end, and the density of log10 life there.

    All three are NaN where there is no forecast.
    """

    median: Array
    probability: Array
    density: Array

    @classmethod
    def blank(cls, count: int) -> Forecast:
        return cls(*np.full((3, count), np.nan))

    @classmethod
    def joined(cls, parts: Sequence[Forecast]) -> Forecast:
        return cls(*np.hstack([part._rows for part in parts]))

    @property
    def _rows(self) -> Array:
        return np.array([self.median, self.probability, self.density])

    @property
    def missing(self) -> Mask:
        return np.asarray(np.isnan(self._rows).any(axis=0))

    def with_rows(self, rows: Any, part: Forecast) -> Forecast:
        values = self._rows
        values[:, rows] = part._rows
        return Forecast(*values)

    def filled(self, other: Forecast) -> Forecast:
        return Forecast(*np.where(self.missing, other._rows, self._rows))

    @np.errstate(divide="ignore")
    def log_scores(self, runout: Mask) -> Array:
        """ln of the density at a failure, and of the survival at a run-out."""
        return np.asarray(np.maximum(np.log(np.where(runout, 1 - self.probability, self.density)), LOWEST_SCORE))

    def below(self, share: float, runout: Mask) -> Array:
        """1 where the life was shorter than this quantile. A run-out counts by the chance that it would have been."""
        early = np.maximum(share - self.probability, 0.0)
        return np.where(runout, early / (1 - np.minimum(self.probability, share)), early > 0)


def around(cycles: Array) -> Array:
    """Three rows: just short of these lives, at them, and just beyond."""
    return np.outer([10**-_STEP, 1.0, 10**_STEP], cycles)


def from_shares(median: Array, shares: Array) -> Forecast:
    """From the failure probabilities ``around`` the tests' lives."""
    before, at, after = np.reshape(shares, (3, -1))
    return Forecast(median, np.clip(at, 0.0, 1.0), np.maximum(after - before, 0.0) / (2 * _STEP))


def from_model(model: LifeModel, known: Campaign, new: Campaign, *, median_of: LifeModel | None = None) -> Forecast:
    """A model that knows only its median gets the scatter of the ``known`` tests about it."""
    stress = new.stress_amplitude
    median = np.asarray((median_of or model).life(stress))
    if not model.has_scatter:
        return about_medians(median, new, np.asarray(model.life(known.stress_amplitude)), known)
    # As plain rows, which is all that a user's model need take.
    return from_shares(median, np.asarray(model.failure_probability(np.tile(stress, 3), around(new.cycles).ravel())))


@np.errstate(divide="ignore", invalid="ignore")
def from_quantiles(lives_at: Callable[[Array], Any], new: Campaign) -> Forecast:
    """``lives_at`` takes a column of probabilities, and gives a row of lives for each."""
    lives = np.asarray(lives_at(special.ndtr(_DEVIATES)[:, None]))
    logs, measured, tests = np.log10(np.clip(lives, 1e-300, 1e300)), np.log10(new.cycles), np.arange(len(new))
    passed = np.count_nonzero(logs <= measured, axis=0)
    low = np.clip(passed - 1, 0, len(_DEVIATES) - 2)
    along = np.clip(np.nan_to_num((measured - logs[low, tests]) / (logs[low + 1, tests] - logs[low, tests])), 0, 1)
    deviate, slopes = _DEVIATES[low] + along * np.diff(_DEVIATES)[low], np.gradient(logs, _DEVIATES, axis=0)
    slope = np.maximum((1 - along) * slopes[low, tests] + along * slopes[low + 1, tests], _LEAST_SCATTER)
    density = np.where((passed > 0) & (passed < len(_DEVIATES)), np.exp(-(deviate**2) / 2) / slope, 0.0)
    return Forecast(lives[len(_DEVIATES) // 2], special.ndtr(deviate), density / np.sqrt(2 * np.pi))


@np.errstate(divide="ignore")
def about_medians(median: Array, new: Campaign, known_median: Array, known: Campaign) -> Forecast:
    """Student's t about the medians, as wide as the errors of the known failures."""
    errors = (np.log10(known.cycles) - np.log10(known_median))[~known.runout]
    errors = errors[np.isfinite(errors)]
    if len(errors) < 2:
        raise FitError("The model has no scatter, and a finite life for too few failures to find one.")
    scale, freedom = max(float(np.sqrt(np.mean(errors**2))), _LEAST_SCATTER), len(errors)
    t = np.clip((np.log10(new.cycles) - np.log10(median)) / scale, -1e100, 1e100)
    density = (1 + t**2 / freedom) ** (-(freedom + 1) / 2) / (np.sqrt(freedom) * special.beta(0.5, freedom / 2))
    return Forecast(median, special.stdtr(freedom, t), density / scale)


def without_a_model(tests: Campaign) -> Forecast:
    """The lives' own mean and scatter, whatever the stress: for a test of which no model can say anything."""
    median = np.full(len(tests), np.exp(np.log(tests.cycles[~tests.runout]).mean()))
    return about_medians(median, tests, median, tests)
