"""The random fatigue limit models that the tests allow, as a weighted sample.

The priors are flat in the life and the local slope at the highest amplitude that failed, and in the median limit up to
that amplitude. Either scatter can fit as zero, so each has a weak lognormal prior. The sample comes from importance
sampling, with a Student t proposal that is moved to the weighted mean and covariance in a few rounds.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fatiguekit.core.checks import Array, Mask, generator
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import special
from fatiguekit.estimation.draws import effective_count, in_proportion, normalised
from fatiguekit.sn.random_limit.integrals import Integrals, LimitLaw, each_law
from fatiguekit.sn.random_limit.likelihood import LIFE_SCALE, LIMIT_SCALE, LIMIT_SHARE, LimitLikelihood

# Medians of σ and σγ. Each prior has a deviation of 1 in the logarithm: 95 % within a factor of 7.
_PRIOR_MEDIANS = np.log([0.4, 0.05])
_SCOUTS, _SAMPLE, _DRAWS = 250, 1200, 200
_MOST_ROUNDS = 14
_FEWEST_EFFECTIVE = 30
_TAILS = 5
_NODES = 16
_PAIRS = 1500  # Laws times tests in one batch, so that its arrays stay in the cache.


@dataclass(frozen=True, eq=False)
class Posterior:
    """Laws with their weight before any test, and the log-likelihood of each test under each law."""

    likelihood: LimitLikelihood
    coordinates: Array
    parameters: Array
    log_prior: Array
    terms: Array

    @classmethod
    def around(cls, likelihood: LimitLikelihood, peak: Array) -> Posterior:
        """The sample for all the tests, found from the maximum of the likelihood."""
        scales = np.log(np.maximum(peak[[LIFE_SCALE, LIMIT_SCALE]], np.exp(_PRIOR_MEDIANS - 1)))
        mean = np.array([0.0, 0.0, special.logit(np.clip(peak[LIMIT_SHARE], 0.1, 0.95)), *scales])
        width = min(1.0, 5 / np.sqrt(len(likelihood.runout)))
        everything = np.ones_like(likelihood.runout)
        return _sampled(likelihood, everything, mean, np.diag([1.5, 1.5, width, width, width]) ** 2)

    def draws(self, used: Mask) -> Array:
        """Equally likely laws, given the ``used`` tests. Leaving a few out mostly needs only other weights."""
        sample = self
        if effective_count(normalised(self._log_weights(used))) < _FEWEST_EFFECTIVE:
            sample = _sampled(self.likelihood, used, *self._moments(used))
        # In order of the limit, even steps through the weights leave little to chance.
        order = np.argsort(sample.parameters[:, 3])
        return sample.parameters[order[in_proportion(normalised(sample._log_weights(used))[order], _DRAWS)]]

    def _log_weights(self, used: Mask) -> Array:
        return np.asarray(self.log_prior + self.terms[:, used].sum(axis=1))

    def _moments(self, used: Mask) -> tuple[Array, Array]:
        """The next proposal. Weights that rest on a few laws are flattened first, so that it does not collapse."""
        log_weights = self._log_weights(used)
        for _ in range(60):
            if effective_count(weights := normalised(log_weights)) >= _FEWEST_EFFECTIVE:
                break
            log_weights = 0.7 * log_weights
        return weights @ self.coordinates, np.cov(self.coordinates.T, aweights=weights) + 1e-10 * np.eye(5)


def _sampled(likelihood: LimitLikelihood, used: Mask, mean: Array, covariance: Array) -> Posterior:
    rng, settled = generator(0), 0
    for turn in range(_MOST_ROUNDS):
        last = settled >= 2 or turn >= _MOST_ROUNDS - 2
        sample = _proposed(likelihood, used, mean, covariance, _SAMPLE if last else _SCOUTS, rng)
        enough = effective_count(normalised(sample._log_weights(used))) >= _FEWEST_EFFECTIVE * (2 if last else 1)
        if last and enough:
            return sample
        settled += enough
        mean, covariance = sample._moments(used)
    raise FitError(
        "The likelihood is too irregular to average over, so these tests give no predictive distribution of this "
        "model. Add tests near the fatigue limit, or use fit_basquin."
    )


def _proposed(
    likelihood: LimitLikelihood, used: Mask, mean: Array, covariance: Array, count: int, rng: np.random.Generator
) -> Posterior:
    steps = rng.standard_normal((count, 5)) / np.sqrt(rng.chisquare(_TAILS, (count, 1)) / _TAILS)
    log_proposal = -(_TAILS + 5) / 2 * np.log1p((steps**2).sum(axis=1) / _TAILS)
    coordinates = mean + steps @ np.linalg.cholesky(covariance).T
    within = (np.abs(coordinates[:, 2]) < 12) & (np.abs(coordinates[:, 3:] - _PRIOR_MEDIANS) < 4).all(axis=1)
    coordinates, log_proposal = coordinates[within], log_proposal[within]
    failed = used & ~likelihood.runout
    parameters, log_prior = _laws_at(coordinates, likelihood.ln_stress[failed], likelihood.ln_life[failed])
    falling = parameters[:, 1] > 0.01
    terms = _terms(likelihood, parameters[falling])
    return Posterior(likelihood, coordinates[falling], parameters[falling], (log_prior - log_proposal)[falling], terms)


def _laws_at(coordinates: Array, ln_stress: Array, ln_life: Array) -> tuple[Array, Array]:
    """The five parameters and the log prior density, from the coordinates and the failures.

    The last three coordinates are the logit of the limit's share of the top amplitude, and the logarithms of both
    scatters. The first two count standard errors from the level and the power that weighted least squares gives for
    those three, which straightens the ridge of the likelihood.
    """
    share, (life_scale, limit_scale) = special.expit(coordinates[:, 2]), np.exp(coordinates[:, 3:]).T
    top, blur = ln_stress.max(), (share * limit_scale)[:, None]
    gap = np.exp(ln_stress - top) - share[:, None]
    margin = (gap + np.hypot(gap, 1.5 * blur)) / 2
    x, power = -np.log(margin), np.zeros(len(share))
    for _ in range(3):
        weights = 1 / (life_scale[:, None] ** 2 + (power[:, None] * blur / margin) ** 2)
        total = weights.sum(axis=1)
        centre = (weights * x).sum(axis=1) / total
        lever = x - centre[:, None]
        spread = (weights * lever**2).sum(axis=1) + 1e-12
        power = (weights * lever) @ ln_life / spread
    power = power + coordinates[:, 1] / np.sqrt(spread)
    intercept = weights @ ln_life / total + coordinates[:, 0] / np.sqrt(total) + power * (top - centre)
    # The slope is power / (1 - share), and that factor cancels against the logit's.
    log_prior = np.log(share / np.sqrt(total * spread)) - ((coordinates[:, 3:] - _PRIOR_MEDIANS) ** 2).sum(axis=1) / 2
    return np.column_stack([intercept, power, life_scale, top + np.log(share), limit_scale]), log_prior


def _terms(likelihood: LimitLikelihood, parameters: Array) -> Array:
    terms = np.empty((len(parameters), len(likelihood.runout)))
    for stopped in np.unique(likelihood.runout):
        tests = np.flatnonzero(likelihood.runout == stopped)
        size = max(1, _PAIRS // len(tests))
        for start in range(0, len(parameters), size):
            a, power, life_scale, loc, limit_scale = parameters[start : start + size].T
            laws = LimitLaw(a, power, life_scale, loc, limit_scale, likelihood.life_law, likelihood.limit_law)
            found = Integrals(*each_law(laws, likelihood.ln_stress[tests], likelihood.ln_life[tests]), nodes=_NODES)
            values = found.log_tails()[1] if stopped else found.log_density
            terms[start : start + size, tests] = values.reshape(-1, len(tests))
    return terms
