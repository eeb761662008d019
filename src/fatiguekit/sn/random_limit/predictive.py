"""The life of the next specimen, averaged over the random fatigue limit models that the tests allow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.roots import falling_root
from fatiguekit.estimation.distributions import Distribution, standard
from fatiguekit.sn.random_limit.curve import _filled
from fatiguekit.sn.random_limit.integrals import Integrals, LimitLaw, each_law

_NODES = 24
_CHUNK = 4
_LN_LIFE, _LN_STRESS = 700.0, 60.0


@dataclass(frozen=True)
class RandomFatigueLimitPredictive(LifeModel):
    """What ``fit_random_fatigue_limit(...).predictive`` is: the mean failure probability of many likely models.

    Parameters
    ----------
    draws
        A row for each model, with the ``intercept``, ``exponent``, ``ln_life_scale``, ``ln_limit_loc`` and
        ``ln_limit_scale`` of ``RandomFatigueLimit``.
    stress_ratio, distribution, limit_distribution
        As for that model.
    """

    draws: Sequence[Sequence[float]] = field(repr=False)
    _: KW_ONLY
    stress_ratio: float = -1.0
    distribution: Distribution = "lognormal"
    limit_distribution: Distribution = "lognormal"

    def __post_init__(self) -> None:
        draws = checks.finite.array("draws", self.draws)
        if draws.shape[1:] != (5,) or not draws.size or np.any(draws[:, [1, 2, 4]] * [-1, 1, 1] <= 0):
            raise InputError("draws must be rows of five parameters, with a negative exponent and positive scales.")
        object.__setattr__(self, "draws", tuple(map(tuple, draws.tolist())))
        checks.check_fields(self, stress_ratio=checks.any_load_ratio)
        standard(self.distribution)
        standard(self.limit_distribution, "limit_distribution")

    @property
    def _laws(self) -> LimitLaw:
        intercept, exponent, life_scale, limit_loc, limit_scale = np.array(self.draws).T
        forms = standard(self.distribution), standard(self.limit_distribution)
        return LimitLaw(intercept, -exponent, life_scale, limit_loc, limit_scale, *forms)

    @np.errstate(divide="ignore", over="ignore")
    def _life(self, stress: Array, share: Array) -> Array:
        laws = self._laws

        def ln_life(ln_stress: Array, share: Array) -> Array:
            # Without any limit a part would fail sooner, so this is a start from below.
            start = np.median(laws.intercept - laws.power * ln_stress[:, None], axis=1)
            return _rises_to(lambda x: _failed(laws, ln_stress, x), share, start, 2.0, _LN_LIFE)

        fails = _filled(np.zeros(stress.shape), stress > 0, lambda x, _: _ever(laws, x), np.log(stress), share) > share
        return np.exp(_filled(np.full(stress.shape, np.inf), fails, ln_life, np.log(stress), share))

    def _strength(self, cycles: Array, share: Array) -> Array:
        laws = self._laws

        def ln_strength(ln_life: Array, share: Array) -> Array:
            medians = np.logaddexp(laws.limit_loc, (laws.intercept - ln_life[:, None]) / laws.power)
            return _rises_to(lambda x: _failed(laws, x, ln_life), share, np.median(medians, axis=1), 0.1, _LN_STRESS)

        return np.exp(_filled(np.zeros(cycles.shape), cycles > 0, ln_strength, np.log(cycles), share))

    @np.errstate(divide="ignore")
    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        laws = self._laws
        return _filled(
            np.zeros(stress.shape), stress > 0, lambda x, y: _failed(laws, x, y), np.log(stress), np.log(cycles)
        )


def _ever(laws: LimitLaw, ln_stress: Array) -> Array:
    return np.asarray(laws.share_that_fails(ln_stress[:, None]).mean(axis=1))


def _failed(laws: LimitLaw, ln_stress: Array, ln_life: Array) -> Array:
    """The mean failure probability of the laws, at pairs of amplitude and life."""
    shares, finite = _ever(laws, ln_stress), np.flatnonzero(ln_life < np.inf)
    for start in range(0, len(finite), _CHUNK):
        rows = finite[start : start + _CHUNK]
        failed = Integrals(*each_law(laws, ln_stress[rows], ln_life[rows]), nodes=_NODES).log_tails()[0]
        shares[rows] = np.minimum(shares[rows], np.exp(failed).reshape(-1, len(rows)).mean(axis=0))
    return shares


def _rises_to(probability: Callable[[Array], Array], share: Array, start: Array, step: float, most: float) -> Array:
    """Where a rising probability reaches ``share``, within ± ``most``. The bracket grows outwards from ``start``."""
    seen: dict[bytes, Array] = {}

    def shortfall(x: Array) -> Array:
        if x.tobytes() not in seen:
            found = np.clip(probability(x), 1e-310, 1 - 1e-16)
            seen[x.tobytes()] = np.log(share / (1 - share)) - np.log(found / (1 - found))
        return seen[x.tobytes()]

    near = far = np.clip(start, -most, most)
    direction = np.where(shortfall(near) > 0, 1.0, -1.0)
    while (going := (direction * shortfall(far) > 0) & (direction * far < most)).any():
        near, far = np.where(going, far, near), np.where(going, np.clip(far + direction * step, -most, most), far)
        step *= 3
    return falling_root(shortfall, np.minimum(near, far), np.maximum(near, far), tolerance=1e-9)
