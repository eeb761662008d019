"""Pascual and Meeker's S-N model, in which each part has its own fatigue limit."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass

import numpy as np

from fatiguekit.core.checks import Array, Mask, Rule, any_load_ratio, check_fields, finite, negative, positive
from fatiguekit.core.life_model import LifeModel
from fatiguekit.estimation.distributions import Distribution, standard
from fatiguekit.sn.random_limit.integrals import Integrals, LimitLaw

_CHUNK = 128
_ln_stress = Rule("the natural logarithm of a stress in MPa (5.3 for 200 MPa)", lambda x: np.abs(x) < 25)
_ln_scatter = Rule("a scatter of ln stress, above 0 and up to 3 (0.05 for 5 %)", lambda x: (x > 0) & (x <= 3))


@dataclass(frozen=True)
class RandomFatigueLimit(LifeModel):
    """ln N = β0 + β1 ln(σa - γ) + σ ε, with a fatigue limit ln γ = μγ + σγ δ that varies from part to part.

    The curve flattens and its scatter widens towards the limit. A part whose limit is above σa never fails, so the
    life is infinite at any probability that the share of failing parts does not reach. ``strength(inf)`` is the limit.

    Parameters
    ----------
    intercept, exponent
        β0 and β1 (negative), for N in cycles and σa in MPa. To a β0 published for kilocycles, add ln 1000.
    ln_life_scale
        σ, the scatter of ln life among parts with the same limit.
    ln_limit_loc, ln_limit_scale
        μγ and σγ, for γ in MPa.
    stress_ratio
        The load ratio at which the model holds.
    distribution, limit_distribution
        Of the life for a given limit, and of the limit. "lognormal" makes ε or δ standard normal, and "weibull" makes
        it smallest extreme value.

    References
    ----------
    The model is that of Pascual and Meeker (1999).

    Examples
    --------
    >>> panel = RandomFatigueLimit(37.18, -5.1, ln_life_scale=0.289, ln_limit_loc=5.366, ln_limit_scale=0.031)
    >>> round(panel.strength(float("inf"))), panel.life(200)
    (214, inf)
    """

    intercept: float
    exponent: float
    _: KW_ONLY
    ln_life_scale: float
    ln_limit_loc: float
    ln_limit_scale: float
    stress_ratio: float = -1.0
    distribution: Distribution = "lognormal"
    limit_distribution: Distribution = "lognormal"

    def __post_init__(self) -> None:
        check_fields(
            self,
            intercept=finite,
            exponent=negative,
            ln_life_scale=positive,
            ln_limit_loc=_ln_stress,
            ln_limit_scale=_ln_scatter,
            stress_ratio=any_load_ratio,
        )
        standard(self.distribution)
        standard(self.limit_distribution, "limit_distribution")

    @property
    def _law(self) -> LimitLaw:
        laws = standard(self.distribution), standard(self.limit_distribution)
        return LimitLaw(
            self.intercept, -self.exponent, self.ln_life_scale, self.ln_limit_loc, self.ln_limit_scale, *laws
        )

    @np.errstate(divide="ignore", over="ignore")
    def _life(self, stress: Array, share: Array) -> Array:
        law, ln_stress = self._law, np.log(stress)
        fails = ln_stress > law.ln_limit(share) + 1e-12
        return np.exp(_filled(np.full(stress.shape, np.inf), fails, law.ln_life, ln_stress, share))

    @np.errstate(over="ignore")
    def _strength(self, cycles: Array, share: Array) -> Array:
        law = self._law
        return np.exp(_filled(law.ln_limit(share), cycles < np.inf, law.ln_strength, np.log(cycles), share))

    @np.errstate(divide="ignore")
    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        law, ln_stress = self._law, np.log(stress)

        def failed(ln_stress: Array, ln_life: Array) -> Array:
            return np.exp(Integrals(law, ln_stress, ln_life).log_tails()[0])

        ever = law.share_that_fails(ln_stress)
        return np.minimum(_filled(ever, (ever > 0) & (cycles < np.inf), failed, ln_stress, np.log(cycles)), ever)


def _filled(
    default: Array, where: Mask, function: Callable[[Array, Array], Array], first: Array, second: Array
) -> Array:
    """``function`` where it applies, a piece at a time, since each value takes a row of quadrature nodes."""
    values, chosen = np.array(default).ravel(), np.flatnonzero(where)
    first, second = np.ravel(first), np.ravel(second)
    for start in range(0, len(chosen), _CHUNK):
        rows = chosen[start : start + _CHUNK]
        values[rows] = function(first[rows], second[rows])
    return values.reshape(np.shape(default))
