"""The life of the next specimen about a fitted Tanaka-Mura curve."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from fatiguekit.core.checks import Array, check_fields, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.estimation.predictive import NextError, degrees_of_freedom
from fatiguekit.initiation.tanaka_mura import TanakaMura


@dataclass(frozen=True)
class TanakaMuraPredictive(LifeModel):
    """What ``fit_fracture_energy(...).predictive`` is: the median life times 10^(log10_life_scale t), for Student's t.

    Parameters
    ----------
    median
        The curve. Its fatigue limit counts as exact.
    log10_life_scale
        The scatter of log10 life and the standard error of the curve, added in squares.
    degrees_of_freedom
        Failures less one.
    """

    median: TanakaMura
    _: KW_ONLY
    log10_life_scale: float
    degrees_of_freedom: float
    stress_ratio: float = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.median, TanakaMura):
            raise InputError(f"median must be a TanakaMura, but got {self.median!r}.")
        check_fields(self, log10_life_scale=positive, degrees_of_freedom=degrees_of_freedom)
        object.__setattr__(self, "stress_ratio", self.median.stress_ratio)

    @property
    def _error(self) -> NextError:
        return NextError("lognormal", self.degrees_of_freedom)

    def _factor(self, share: Array) -> Array:
        # Kept finite, so that an infinite life stays one.
        return np.asarray(10 ** np.clip(self.log10_life_scale * self._error.quantile(share), -300, 300))

    @np.errstate(over="ignore")
    def _life(self, stress: Array, share: Array) -> Array:
        return self.median._life(stress, share) * self._factor(share)

    @np.errstate(over="ignore", divide="ignore")
    def _strength(self, cycles: Array, share: Array) -> Array:
        return self.median._strength(cycles / self._factor(share), share)

    @np.errstate(divide="ignore")
    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        median = np.asarray(self.median.life(stress))
        fails = median < np.inf
        excess = np.log10(cycles) - np.log10(np.where(fails, median, 1.0))
        return np.where(fails, self._error.cdf(np.minimum(excess / self.log10_life_scale, 1e100)), 0.0)
