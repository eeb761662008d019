"""The questions that any part answers, from its integration points and the models that compete in it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Seed, as_result, non_negative
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import optimize
from fatiguekit.plotting import probability as figures
from fatiguekit.probabilistic.body import Body, RiskModel
from fatiguekit.probabilistic.lives.defect_model import Cloud, DefectModel
from fatiguekit.probabilistic.lives.plausible import Plausible, upper_quantile
from fatiguekit.probabilistic.lives.scatter import HIGHEST_Z, LOWEST_Z, mean_failure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["RULES", "Cloud", "Risk", "RiskQuestions", "point_risks", "typical_factors"]

# -ln(1 - failure probability), at a life and a load factor.
Risk = Callable[[float, float], float]
RULES = {"cycles": checks.positive_or_infinite, "load_factor": non_negative, "failure_probability": checks.probability}


class RiskQuestions:
    """The part fails when any model does, anywhere. The scatters of all models share their two z."""

    def risk(self, cycles: ArrayLike, *, load_factor: ArrayLike = 1.0) -> Floats:
        """-ln(1 - failure probability).

        Without scatter that size does not explain, it is the mean number of critical defects, and adds over the
        pieces of a mesh. With it, the sum over pieces is too high.
        """
        return self._risks(self._risk, cycles, load_factor)

    def failure_probability(self, cycles: ArrayLike, *, load_factor: ArrayLike = 1.0) -> Floats:
        """Share of parts that has failed by ``cycles``, with the load multiplied by ``load_factor``."""
        return self._probabilities(self._risk, cycles, load_factor)

    def life(self, *, failure_probability: ArrayLike, load_factor: ArrayLike = 1.0) -> Floats:
        """Cycles by which this share of parts has failed; infinite if it never does."""
        return self._lives(self._risk, failure_probability, load_factor)

    def load_factor(self, cycles: ArrayLike, *, failure_probability: ArrayLike) -> Floats:
        """The factor on the load at which this share of parts has failed by ``cycles``."""
        return self._load_factors(self._risk, cycles, failure_probability)

    def failure_probability_bound(
        self, cycles: ArrayLike, *, load_factor: ArrayLike = 1.0, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided upper confidence bound on ``failure_probability``, for that of every fitted parameter."""
        return self._probabilities(self._risk_bound(confidence, rng), cycles, load_factor)

    def life_bound(
        self,
        *,
        failure_probability: ArrayLike,
        load_factor: ArrayLike = 1.0,
        confidence: float = 0.95,
        rng: Seed = None,
    ) -> Floats:
        """One-sided lower confidence bound on ``life``, for the uncertainty of every fitted parameter."""
        return self._lives(self._risk_bound(confidence, rng), failure_probability, load_factor)

    def load_factor_bound(
        self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95, rng: Seed = None
    ) -> Floats:
        """One-sided lower confidence bound on ``load_factor``, for the uncertainty of every fitted parameter."""
        return self._load_factors(self._risk_bound(confidence, rng), cycles, failure_probability)

    def plot(self, ax: Axes | None = None, *, load_factor: ArrayLike = 1.0, cycles: ArrayLike | None = None) -> Axes:
        """Failure probability against cycles, at each load factor. By default from 1e3 to 1e9 cycles."""
        lives = np.geomspace(1e3, 1e9, 37) if cycles is None else checks.positive.array("cycles", cycles).ravel()
        factors = checks.positive.array("load_factor", load_factor).ravel()
        curves = {f"Load factor {f:.3g}": self.failure_probability(lives, load_factor=f) for f in factors}
        return figures.failure_plot(ax, lives, curves)

    # What a part defines.

    @property
    def _models(self) -> Sequence[RiskModel]:
        raise NotImplementedError

    def _clouds(self, load_factor: float) -> Sequence[Cloud]:
        """One for each model. Binned clouds are kept for as long as the same sequence object comes back."""
        raise NotImplementedError

    @property
    def _is_proportional(self) -> bool:
        """Whether the clouds at load factor 1 serve for any other."""
        return True

    def _refined(self, cycles: float, load_factor: float) -> bool:
        """Make the clouds better for the point at which an answer lies, and say whether to ask again."""
        return False

    def _warn_at(self, cycles: Array, load_factor: Array) -> None:
        """Warn where the risk at these points may be understated."""

    def _bodies(self, load_factor: float) -> tuple[list[Body], float]:
        """The bodies, and the factor that is still to be put on their stresses."""
        clouds = self._clouds(1.0 if self._is_proportional else load_factor)
        if self.__dict__.get("_binned", (None,))[0] is not clouds:
            self.__dict__["_binned"] = clouds, [Body(*pair) for pair in zip(self._models, clouds, strict=True)]
        return self.__dict__["_binned"][1], load_factor if self._is_proportional else 1.0

    def _risk(self, cycles: float, load_factor: float) -> float:
        return _joint_risk(*self._bodies(load_factor), cycles)

    def _risk_bound(self, confidence: float, rng: Seed) -> Risk:
        random = None if rng is None else checks.generator(rng)
        every = {i: Plausible(model, random) for i, model in enumerate(self._models) if isinstance(model, DefectModel)}
        fitted = {i: plausible for i, plausible in every.items() if plausible.draws > 1}
        if not fitted:
            for plausible in every.values():
                plausible.require()
            raise InputError("A confidence bound needs a fitted defect model. For an S-N fit, use its .predictive.")
        known = [f"model {i + 1} ({type(model).__name__})" for i, model in enumerate(self._models) if i not in fitted]
        known += [f"the population of model {i + 1}" for i, fit in fitted.items() if fit.has_exact_population]
        if known:
            warn(AssumptionWarning, f"The bound takes as exact what was not fitted to defects: {', '.join(known)}.")
        draws = max(plausible.draws for plausible in fitted.values())
        summary = upper_quantile(confidence, min(plausible.draws for plausible in fitted.values()))
        # Separate fits are independent, so their draws are paired at random. Models of one fit err together.
        first = {fit.model.uncertainty or i: i for i, fit in reversed(fitted.items())}
        pairing = {
            i: np.random.default_rng(first[fit.model.uncertainty or i]).permutation(draws) % fit.draws
            for i, fit in fitted.items()
        }
        points = cache(lambda body: body.coarse_points(body.model))

        def bound(cycles: float, load_factor: float) -> float:
            bodies, factor = self._bodies(load_factor)
            risks = np.full(draws, _joint_risk([b for i, b in enumerate(bodies) if i not in fitted], factor, cycles))
            for i, plausible in fitted.items():
                risks += _as_risk(plausible.of_body(points(bodies[i]), factor, cycles))[pairing[i]]
            return summary(risks)

        return bound

    def _solved(
        self, risk: Risk, share: float, at: Callable[[float], tuple[float, float]], *, start: float, step: float
    ) -> float:
        """The unknown that ``at`` turns into a life and a load factor, on points that are good enough there."""
        search = partial(_reaching, lambda x: risk(*at(x)), share)
        found = search(start=start, step=step)
        while self._refined(*at(found)):
            found = search(start=found, step=step**0.02) if 0 < found < np.inf else search(start=start, step=step)
        return found

    def _risks(self, risk: Risk, cycles: ArrayLike, load_factor: ArrayLike) -> Floats:
        def one(life: float, factor: float) -> float:
            while self._refined(life, factor):
                pass
            return risk(life, factor)

        return _for_each(one, cycles=cycles, load_factor=load_factor)

    def _probabilities(self, risk: Risk, cycles: ArrayLike, load_factor: ArrayLike) -> Floats:
        share = as_result(-np.expm1(-self._risks(risk, cycles, load_factor)))
        self._warn_if_understated(cycles, load_factor, share)
        return share

    def _lives(self, risk: Risk, failure_probability: ArrayLike, load_factor: ArrayLike) -> Floats:
        def life(share: float, factor: float) -> float:
            return self._solved(risk, share, lambda n: (n, factor), start=1e6, step=10)

        lives = _for_each(life, failure_probability=failure_probability, load_factor=load_factor)
        self._warn_if_understated(lives, load_factor, failure_probability)
        return lives

    def _load_factors(self, risk: Risk, cycles: ArrayLike, failure_probability: ArrayLike) -> Floats:
        def factor(life: float, share: float) -> float:
            return self._solved(risk, share, lambda f: (life, f), start=1, step=1.5)

        factors = _for_each(factor, cycles=cycles, failure_probability=failure_probability)
        self._warn_if_understated(cycles, factors, failure_probability)
        if np.any((np.asarray(factors) == 0) & (checks.as_floats("cycles", cycles) < np.inf)):
            warn(
                ValidityWarning,
                "No load is allowable. Either a static stress alone breaks the part, or the population's tail holds so "
                "many defects as large as the final crack. Limit such a tail with after_inspection, or check final_mm.",
            )
        return factors

    def _warn_if_understated(self, cycles: ArrayLike, load_factor: ArrayLike, failure_probability: ArrayLike) -> None:
        named = {"cycles": cycles, "load_factor": load_factor, "failure_probability": failure_probability}
        lives, factors, shares = np.broadcast_arrays(*(checks.as_floats(name, v) for name, v in named.items()))
        # An answer of certain failure, no life or no load cannot be on the unsafe side.
        if (at_stake := (shares < 0.99) & (lives > 0) & (factors > 0)).any():
            self._warn_at(lives[at_stake], factors[at_stake])


def typical_factors(bodies: Sequence[Body], factor: float, cycles: float) -> Array:
    """For each model, the factors on stress and on life of the two z that are typical of parts that fail."""
    strength, life = (any(body.model._ln_stds[axis] for body in bodies) for axis in (0, 1))
    z = np.zeros(2)
    if factor and (strength or life):
        z1, z2 = np.meshgrid(*(np.linspace(LOWEST_Z, HIGHEST_Z, 171) * axis for axis in (strength, life)))
        risk = np.sum([body.risk_under_scatter(cycles, factor)(z1, z2) for body in bodies], axis=0)
        # Parts that are on the verge of failing show where failure starts.
        weights = np.exp(-(z1**2 + z2**2) / 2 - risk) * risk
        z = np.array([np.sum(weights * z1), np.sum(weights * z2)]) / (weights.sum() or 1.0)
    return np.asarray(np.exp(z * np.array([body.model._ln_stds for body in bodies])))


def point_risks(bodies: Sequence[Body], factor: float, cycles: float, clouds: Sequence[Cloud]) -> list[Array]:
    """The risk of each point of each model's cloud, at the ``typical_factors``."""
    return [
        weight * body.model._risk_density(stress * (factor * on[0]), cycles * on[1], depth)
        for body, (stress, depth, weight), on in zip(
            bodies, clouds, typical_factors(bodies, factor, cycles), strict=True
        )
    ]


def _joint_risk(bodies: Sequence[Body], factor: float, cycles: float) -> float:
    strength, life = (any(body.model._ln_stds[axis] for body in bodies) for axis in (0, 1))
    if not (factor and (strength or life)):
        return float(sum(body.risk(cycles, factor) for body in bodies))
    risks = [body.risk_under_scatter(cycles, factor) for body in bodies]
    share = mean_failure(lambda *z: np.sum([risk(*z) for risk in risks], axis=0), 1, strength=strength, life=life)
    return float(_as_risk(share)[0])


def _as_risk(share: Array) -> Array:
    return np.asarray(-np.log1p(-np.minimum(share, 1 - 1e-16)))


def _for_each(function: Callable[[float, float], float], **named: Any) -> Floats:
    arrays = {name: RULES[name].array(name, value) for name, value in named.items()}
    shape = checks.common_shape(**arrays)
    return as_result(np.reshape([function(*pair) for pair in np.broadcast(*arrays.values())], shape))


def _reaching(risk: Callable[[float], float], share: float, *, start: float, step: float) -> float:
    """Where a rising risk reaches a failure probability: zero if it is always above, and infinite if never."""

    @cache
    def excess(log_value: float) -> float:
        return float(np.log(max(risk(np.exp(log_value)), 1e-305)) - np.log(-np.log1p(-share)))

    inner = np.log(start)
    direction = 1 if excess(inner) < 0 else -1
    # A small first step, from an answer that is nearly right, must still reach far.
    for distance in np.log(step) * 2.0 ** np.arange(7 if step >= 1.5 else 13):
        outer = np.log(start) + direction * distance
        if direction * excess(outer) >= 0:
            return float(np.exp(optimize.brentq(excess, inner, outer, xtol=1e-8)))
        inner = outer
    return np.inf if direction > 0 else 0.0
