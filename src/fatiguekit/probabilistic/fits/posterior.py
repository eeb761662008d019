"""The parameters of a defect model that the coupons leave plausible.

The priors are flat in ln life, in the exponent, in the Gumbel's location and in the logarithms of its scale and of
the life's scatter. For a straight line or a Gumbel alone, such priors give exact confidence limits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.estimation import posterior
from fatiguekit.probabilistic.fits.coupons import Coupons
from fatiguekit.probabilistic.lives.defect_model import DefectModel
from fatiguekit.probabilistic.lives.uncertainty import Uncertainty

DRAWS = 1000
_FEWEST_SIZES, _FEWEST_SPARE_FAILURES = 4, 2
_NORMAL_FROM = 300  # failures
_AFFORDABLE = 400  # terms of the likelihood for each draw
# The life's scatter may be hidden behind other scatters, so its prior fades out below this.
_LEAST_LOG10_STD = 0.02
# For each parameter: a rough standard error from one test, and whether a step up is for the worse.
_STEPS = {
    "life": (0.6, -1),
    "exponent": (3.0, 0),
    "life_std": (1.0, 1),
    "strength_std": (1.5, 1),
    "threshold": (0.2, -1),
    "plain_limit": (0.5, 0),
    "loc": (1.0, 1),
    "scale": (1.0, 1),
}


@dataclass(frozen=True)
class Problem:
    """Steps from a model's parameters of these names. ``log_prior`` is any further prior on them."""

    model: DefectModel
    tests: Campaign
    names: Sequence[str]
    log_prior: Callable[[Uncertainty], Array]
    coupons: Coupons = field(init=False)
    lever: float = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "coupons", Coupons(self.model, self.tests))
        # The search holds the life in the middle of the data as the exponent changes.
        lever = 0.0
        if "exponent" in self.names:
            failed, probe = self.tests[~self.tests.runout], Uncertainty(["exponent"], np.array([[0.0], [0.01]]))
            stress, size = np.median(failed.stress_amplitude, keepdims=True), self.model._size_at_count(np.array([0.5]))
            unlimited = replace(self.model, short_crack=None) if hasattr(self.model, "short_crack") else self.model  # type: ignore[call-arg]
            lives = unlimited._ln_lives(stress, np.maximum(size, 1.0), self.model._own_depth, probe, 1)
            lever = float(lives[1, 0] - lives[0, 0]) / 0.01
        object.__setattr__(self, "lever", lever)

    def steps(self, points: Array) -> Uncertainty:
        """The steps that points of the search stand for."""
        draws = np.array(points, ndmin=2)
        if self.lever:
            draws[:, self.names.index("life")] -= self.lever * draws[:, self.names.index("exponent")]
        return Uncertainty(self.names, draws)

    def log_density(self, points: Array) -> Array:
        steps = self.steps(points)
        ratio = (self.model.log10_life_std or 0.0) * np.exp(steps._step("life_std", 0)) / _LEAST_LOG10_STD
        return np.asarray(self.coupons.log_likelihood(steps) + self.log_prior(steps) - np.log1p(ratio**-2))

    def peak(self, start: Array | None = None) -> posterior.Peak:
        errors = np.array([_STEPS[name][0] for name in self.names]) / np.sqrt(self._failures)
        return posterior.climb(self.log_density, np.zeros(len(self.names)) if start is None else start, errors)

    def uncertainty(self) -> Uncertainty:
        """It has no draws, but the reason, where the tests are too few."""
        spare = self._failures - 1 - ("exponent" in self.names)
        sizes = int(self.tests.has_defect.sum()) if "scale" in self.names else np.inf
        if spare < _FEWEST_SPARE_FAILURES:
            needed = self._failures - spare + _FEWEST_SPARE_FAILURES
            return Uncertainty._lacking(f"It takes at least {needed} failures, and there are {self._failures}.")
        if sizes < _FEWEST_SIZES:
            return Uncertainty._lacking(f"It takes at least {_FEWEST_SIZES} measured defects, and there are {sizes}.")
        try:
            peak = self.peak()
            if self._failures >= _NORMAL_FROM:
                points = posterior.normal_draws(peak, DRAWS)
            else:
                order = np.array([_STEPS[name][1] for name in self.names])
                freedom = int(min(spare, sizes - 1, 5))
                proposals = DRAWS * int(np.clip(_AFFORDABLE // self.coupons.width, 2, 8))
                points = posterior.draws_around(
                    self.log_density, peak, DRAWS, proposals=proposals, freedom=freedom, order=order
                )
        except FitError as error:
            return Uncertainty._lacking(str(error))
        return Uncertainty(self.names, self.steps(points).draws.round(5), scale_um=self.model._size_scale_um)

    @property
    def _failures(self) -> int:
        return int(np.count_nonzero(~self.tests.runout))
