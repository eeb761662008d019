"""The straight S-N line on log axes, with scatter and knees."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Rule, finite, negative, positive
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.records.material import Material, as_material
from fatiguekit.estimation.distributions import Distribution, standard
from fatiguekit.sn.basquin.knees import BelowKnee, Knee, as_knees, bend, check_knees, slopes, straighten, with_another

LN_10 = math.log(10)
_scatter_ratio = Rule("above 1 (the 90 % value over the 10 % value: 4.8 for 1:4.8)", lambda x: (x > 1) & (x < np.inf))


@dataclass(frozen=True)
class Basquin(LifeModel):
    """The median S-N curve σa = σf' (2N)^b, with optional scatter and knees.

    Scatter moves the whole curve up or down in stress, so a knee stays at the same life for every probability.

    Parameters
    ----------
    coefficient
        σf' [MPa], the amplitude at one reversal.
    exponent
        b, negative. The slope k is -1/b.
    log10_life_std
        Standard deviation of log10 life above the knee. Without it the curve gives only the median.
    stress_ratio
        The load ratio at which the curve holds.
    distribution
        Of life at one amplitude: "lognormal" or "weibull".
    knee_cycles, below_knee
        The life at the knee, and what follows it: "cutoff" (no failure), "same" slope, "haibach" (2k - 1), or a
        second slope.
    further_knees
        More such pairs, at ever longer lives. ``with_knee`` adds them one by one.

    Examples
    --------
    >>> curve = Basquin.from_point(100, 1e6, slope=5, log10_life_std=0.2)
    >>> round(curve.life(200)), round(curve.life(200, failure_probability=0.1))
    (31250, 17320)
    >>> curve.with_knee(stress_amplitude=100, below_knee="cutoff").life(50)
    inf
    """

    coefficient: float
    exponent: float
    _: KW_ONLY
    log10_life_std: float | None = None
    stress_ratio: float = -1.0
    distribution: Distribution = "lognormal"
    knee_cycles: float | None = None
    below_knee: BelowKnee | None = None
    further_knees: Sequence[Knee] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficient", positive.number("coefficient", self.coefficient, unit="MPa"))
        checks.check_fields(
            self, exponent=negative, log10_life_std=positive, stress_ratio=checks.any_load_ratio, knee_cycles=positive
        )
        standard(self.distribution)
        if (self.knee_cycles is None) != (self.below_knee is None):
            raise InputError(
                'A knee needs both knee_cycles and below_knee: "cutoff", "same", "haibach" or a second slope.'
            )
        further = as_knees(self.further_knees)
        object.__setattr__(self, "further_knees", further)
        if self.knee_cycles is not None:
            object.__setattr__(self, "below_knee", as_knees([(self.knee_cycles, self.below_knee)])[0][1])
            check_knees(self._knees, self.slope)
        elif further:
            raise InputError("further_knees follow a first one: give knee_cycles and below_knee, or use with_knee.")

    @classmethod
    def from_point(cls, stress_amplitude: float, cycles: float, *, slope: float, **options: Any) -> Self:
        """From N = cycles (σa / stress_amplitude)^-slope, the line above any knee. Options are those of the class."""
        ln_stress = math.log(positive.number("stress_amplitude", stress_amplitude))
        ln_cycles, k = math.log(positive.number("cycles", cycles)), positive.number("slope", slope)
        return cls.from_log_life((ln_cycles + k * ln_stress) / LN_10, -k, **options)

    @classmethod
    def from_log_life(cls, log_life_intercept: float, log_life_slope: float, **options: Any) -> Self:
        """From A and B of log10 N = A + B log10 σa, with σa in MPa. B is negative."""
        intercept = finite.number("log_life_intercept", log_life_intercept)
        slope = -negative.number("log_life_slope", log_life_slope)
        log10_coefficient = (intercept + math.log10(2)) / slope
        if abs(log10_coefficient) > 300:
            raise InputError(f"With the slope k = {slope:g}, σf' would be 10^{log10_coefficient:.0f} MPa. Is it b?")
        return cls(10**log10_coefficient, -1 / slope, **options)

    @classmethod
    def from_material(cls, material: Material, **options: Any) -> Self:
        """From the material's ``strength_coefficient`` and ``strength_exponent``, which hold at R = -1."""
        return cls(*as_material(material).require("strength_coefficient", "strength_exponent"), **options)

    def with_knee(
        self, *, cycles: float | None = None, stress_amplitude: float | None = None, below_knee: BelowKnee
    ) -> Self:
        """This curve with one more knee, at a life or at a median amplitude [MPa]. One at the same life is replaced.

        Examples
        --------
        >>> detail = Basquin.from_point(50, 2e6, slope=3).with_knee(cycles=5e6, below_knee=5)
        >>> detail.with_knee(cycles=1e8, below_knee="cutoff").strength([5e6, 1e8, 1e10]).round(2)
        array([36.84, 20.24, 20.24])
        """
        if (cycles is None) == (stress_amplitude is None):
            raise InputError("Give the knee as either cycles or stress_amplitude: the curve sets the other.")
        if stress_amplitude is not None:
            cycles = 0.5 * (self.coefficient / positive.number("stress_amplitude", stress_amplitude)) ** self.slope
            if sloping := [knee for knee in self._knees if knee[1] != "cutoff"]:
                cycles = float(np.exp(bend(np.array(math.log(cycles)), sloping, self.slope)))
        first, *further = with_another(self._knees, *as_knees([(cycles, below_knee)]))
        return replace(self, knee_cycles=first[0], below_knee=first[1], further_knees=further)

    def with_scatter(
        self,
        *,
        life_scatter: float | None = None,
        strength_scatter: float | None = None,
        weibull_shape: float | None = None,
    ) -> Self:
        """This curve with its scatter given as T_N, as T_S, or as the shape of a Weibull life."""
        if sum(given is not None for given in (life_scatter, strength_scatter, weibull_shape)) != 1:
            raise InputError("Give exactly one of life_scatter (T_N), strength_scatter (T_S) and weibull_shape.")
        if weibull_shape is not None:
            deviation = standard("weibull").std / positive.number("weibull_shape", weibull_shape) / LN_10
            return replace(self, log10_life_std=deviation, distribution="weibull")
        if life_scatter is not None:
            decades = math.log10(_scatter_ratio.number("life_scatter", life_scatter))
        else:
            ratio = _scatter_ratio.number("strength_scatter", strength_scatter, unit="dimensionless")
            decades = self.slope * math.log10(ratio)
        return replace(self, log10_life_std=decades / _deviations_in_scatter(self.distribution))

    @property
    def has_scatter(self) -> bool:
        """Whether the curve knows probabilities other than 0.5."""
        return self.log10_life_std is not None

    @property
    def slope(self) -> float:
        """k = -1/b, as in N ∝ σa^-k."""
        return -1 / self.exponent

    @property
    def second_slope(self) -> float:
        """The slope below the first knee: infinite for a cut-off, and k without a knee."""
        return slopes(self._knees, self.slope)[:2][-1]

    @property
    def log_life_intercept(self) -> float:
        """A of log10 N = A + B log10 σa."""
        return self.slope * math.log10(self.coefficient) - math.log10(2)

    @property
    def log_life_slope(self) -> float:
        """B of log10 N = A + B log10 σa, which is -k."""
        return -self.slope

    @property
    def life_scatter(self) -> float:
        """T_N, the life at 90 % failure probability over that at 10 %, above the knee."""
        return float(10 ** (self._deviation * _deviations_in_scatter(self.distribution)))

    @property
    def strength_scatter(self) -> float:
        """T_S = T_N^(1/k), the strength at 90 % failure probability over that at 10 %."""
        return float(self.life_scatter ** (1 / self.slope))

    @property
    def weibull_shape(self) -> float | None:
        """The shape of a Weibull life above the knee; None for a lognormal one."""
        return 1 / self._scale if self.distribution == "weibull" else None

    @property
    def _deviation(self) -> float:
        if self.log10_life_std is None:
            raise self._no_scatter()
        return self.log10_life_std

    @property
    def _scale(self) -> float:
        return self._deviation * LN_10 / standard(self.distribution).std

    def _shift(self, share: Array) -> Array | float:
        """ln life at this probability less the median's."""
        if not self.has_scatter:
            return 0.0
        law = standard(self.distribution)
        if share.size and not any(share.strides):  # One probability, broadcast: invert it only once.
            share = np.asarray(share.flat[0])
        return self._scale * (law.quantile(share) - law.median)

    @property
    def _knees(self) -> list[Knee]:
        if self.knee_cycles is None or self.below_knee is None:
            return []
        return [(self.knee_cycles, self.below_knee), *self.further_knees]

    def _straightened(self, cycles: Array) -> Array:
        return straighten(np.log(cycles), self._knees, self.slope)

    @np.errstate(divide="ignore", over="ignore")
    def _life(self, stress: Array, share: Array) -> Array:
        # In place, since Miner's rule asks for millions of lives at once.
        ln_life = np.log(stress, out=np.empty(stress.shape))
        ln_life *= -self.slope
        ln_life += self.log_life_intercept * LN_10 + self._shift(share)
        return np.exp(bend(ln_life, self._knees, self.slope), out=ln_life)

    @np.errstate(over="ignore")
    def _strength(self, cycles: Array, share: Array) -> Array:
        return np.exp((self.log_life_intercept * LN_10 + self._shift(share) - self._straightened(cycles)) / self.slope)

    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        law, loaded = standard(self.distribution), stress > 0
        median = self.log_life_intercept * LN_10 - self.slope * np.log(np.where(loaded, stress, 1.0))
        z = (self._straightened(cycles) - median) / self._scale + law.median
        return np.where(loaded, np.exp(law.log_cdf(z)), 0.0)


def _deviations_in_scatter(distribution: Distribution) -> float:
    """How many standard deviations of log life lie between 10 % and 90 %."""
    law = standard(distribution)
    return float(law.quantile(0.9) - law.quantile(0.1)) / law.std
