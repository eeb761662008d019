"""The interface that every stress-life model shares."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import InputError
from fatiguekit.core.roots import bisect

_LOG_STRESS_SEARCH = (np.log(1e-6), np.log(1e7))
_LOG_ODDS_SEARCH = (-700.0, 36.0)


class LifeModel:
    """Life against stress amplitude, at the model's own ``stress_ratio``.

    For a model of your own, subclass this, set ``stress_ratio`` and define ``life`` for arrays. The other two
    methods then follow by numerical inversion. Set ``has_scatter = False`` if it knows only the median.
    """

    stress_ratio: float

    @property
    def has_scatter(self) -> bool:
        """Whether the model knows probabilities other than 0.5."""
        return True

    def life(self, stress_amplitude: ArrayLike, *, failure_probability: ArrayLike = 0.5) -> Floats:
        """Cycles by which this share of parts has failed at an amplitude [MPa]; infinite if it never does."""
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        share = self._checked_probability(failure_probability)
        checks.common_shape(stress_amplitude=stress, failure_probability=share)
        return as_result(self._life(*np.broadcast_arrays(stress, share)))

    def strength(self, cycles: ArrayLike, *, failure_probability: ArrayLike = 0.5) -> Floats:
        """Amplitude [MPa] at which this share of parts has failed by ``cycles``. Infinity gives the fatigue limit."""
        lives = checks.positive_or_infinite.array("cycles", cycles)
        share = self._checked_probability(failure_probability)
        checks.common_shape(cycles=lives, failure_probability=share)
        return as_result(self._strength(*np.broadcast_arrays(lives, share)))

    def failure_probability(self, stress_amplitude: ArrayLike, cycles: ArrayLike) -> Floats:
        """Share of parts that has failed by ``cycles`` at an amplitude [MPa]."""
        stress = checks.non_negative.array("stress_amplitude", stress_amplitude)
        lives = checks.positive_or_infinite.array("cycles", cycles)
        checks.common_shape(stress_amplitude=stress, cycles=lives)
        if not self.has_scatter:
            raise self._no_scatter()
        return as_result(self._failure_probability(*np.broadcast_arrays(stress, lives)))

    def _checked_probability(self, failure_probability: ArrayLike) -> Array:
        share = checks.probability.array("failure_probability", failure_probability)
        if not self.has_scatter and np.any(share != 0.5):
            raise self._no_scatter()
        return share

    def _no_scatter(self) -> InputError:
        return InputError(
            f"This {type(self).__name__} has no scatter, so it gives only the median (failure_probability=0.5). "
            "For other probabilities, use a model with scatter, such as one fitted to tests."
        )

    # The three below get checked arrays of one shape. Built-in models override them with their closed forms.

    def _life(self, stress: Array, share: Array) -> Array:
        raise NotImplementedError(f"{type(self).__name__} must define life().")

    def _fails_by(self, stress: Array, share: Array, cycles: Array) -> checks.Mask:
        return np.asarray(self.life(stress, failure_probability=share) < cycles)

    def _strength(self, cycles: Array, share: Array) -> Array:
        low, high = _LOG_STRESS_SEARCH
        found = bisect(lambda x: self._fails_by(np.exp(x), share, cycles), np.full(cycles.shape, low), high)
        return np.where(found < low + 1e-9, 0.0, np.where(found > high - 1e-9, np.inf, np.exp(found)))

    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        def share(log_odds: Array) -> Array:
            return np.asarray(1 / (1 + np.exp(-log_odds)))

        low, high = _LOG_ODDS_SEARCH
        found = bisect(lambda x: ~self._fails_by(stress, share(x), cycles), np.full(stress.shape, low), high)
        return np.where(found < low + 1e-9, 0.0, np.where(found > high - 1e-9, 1.0, share(found)))
