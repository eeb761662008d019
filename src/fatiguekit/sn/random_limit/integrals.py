"""The distribution of life in the random fatigue limit model, and its derivatives.

A part has a life residual ε and a limit residual δ. Those pairs that give the life N at the amplitude S form a curve,
along which ε falls as δ rises. Densities and probabilities are integrals along it, over u = ln(γ / (S - γ)). Nodes are
placed only where both residuals are likely, so that either scatter may be as small as it likes.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError
from fatiguekit.estimation.distributions import Standard

_Rows: TypeAlias = NDArray[np.intp]

_NODES = 56
_DEPTH = 24.0  # The integrand is followed down to e^-24 of its peak.
_FARTHEST = 300.0


class LimitLaw(NamedTuple):
    """ln N = intercept - power ln(S - γ) + life_scale ε, with ln γ = limit_loc + limit_scale δ.

    Derivatives are by the five numbers, in this order. All arrays are one-dimensional and finite. For densities and
    probabilities alone, the five may be arrays too, with a law in each row.
    """

    intercept: float
    power: float
    life_scale: float
    limit_loc: float
    limit_scale: float
    life_law: Standard
    limit_law: Standard

    def share_that_fails(self, ln_stress: Array) -> Array:
        """The share of parts whose limit is below this amplitude."""
        return np.exp(self.limit_law.log_cdf((ln_stress - self.limit_loc) / self.limit_scale))

    def ln_limit(self, share: Array) -> Array:
        """ln of the fatigue limit that this share of parts falls short of."""
        return self.limit_loc + self.limit_scale * self.limit_law.quantile(share)

    def ln_life(self, ln_stress: Array, share: Array) -> Array:
        """The life quantile, where more than ``share`` of the parts fail at all."""

        def life_at(life_share: Array, limit_share: Array) -> Array:
            margin = np.maximum(-np.expm1(self.ln_limit(limit_share) - ln_stress), 1e-17)
            scatter = self.life_scale * self.life_law.quantile(np.minimum(life_share, 1 - 1e-16))
            return self.intercept - self.power * (ln_stress + np.log(margin)) + scatter

        def evaluate(ln_life: Array, rows: _Rows) -> tuple[Integrals, Array]:
            return Integrals(self, ln_stress[rows], ln_life), np.ones(len(rows))

        # A part fails sooner than life_at(a, b) if both its residuals are lower, and only if one of them is.
        upper = np.sqrt(share * self.share_that_fails(ln_stress))
        return _solve(evaluate, share, life_at(share / 2, share / 2), life_at(share / upper, upper))

    def ln_strength(self, ln_life: Array, share: Array) -> Array:
        """The strength quantile."""

        def strength_at(both: Array) -> Array:
            scatter = self.life_scale * self.life_law.quantile(both)
            return np.logaddexp(self.ln_limit(both), (self.intercept + scatter - ln_life) / self.power)

        def evaluate(ln_stress: Array, rows: _Rows) -> tuple[Integrals, Array]:
            integrals = Integrals(self, ln_stress, ln_life[rows])
            return integrals, integrals.stress_sensitivity()

        return _solve(evaluate, share, strength_at(share / 2), strength_at(np.minimum(np.sqrt(share), 1 - 1e-16)))


def each_law(laws: LimitLaw, ln_stress: Array, ln_life: Array) -> tuple[LimitLaw, Array, Array]:
    """The arguments of ``Integrals`` for each of several laws at each pair of amplitude and life, law by law."""
    count, columns = np.size(laws.power), {name: getattr(laws, name) for name in laws._fields[:5]}
    repeated: dict[str, Any] = {name: np.repeat(column, len(ln_stress)) for name, column in columns.items()}
    return laws._replace(**repeated), np.tile(ln_stress, count), np.tile(ln_life, count)


class Integrals:
    """The model at pairs of amplitude and life. ``log_density`` is that of ln N."""

    def __init__(self, law: LimitLaw, ln_stress: Array, ln_life: Array, *, nodes: int = _NODES) -> None:
        self.law = law
        # At any u: ε = (lead - power ln(1 + e^u)) / life_scale, and δ = (room - ln(1 + e^-u)) / limit_scale.
        self._lead, self._room = ln_life - law.intercept + law.power * ln_stress, ln_stress - law.limit_loc
        self._crossing = self._equal_residuals()
        self._low, self._high = self._window()
        self._u, log_weights = self._nodes(nodes)
        self._drop = _softplus(self._u)
        self._ln_margin = ln_stress[:, None] - self._drop
        power, life_scale, limit_scale = (
            np.asarray(x)[..., None] for x in (law.power, law.life_scale, law.limit_scale)
        )
        self._epsilon = (self._lead[:, None] - power * self._drop) / life_scale
        self._delta = (self._room[:, None] + self._u - self._drop) / limit_scale
        self._log_mass = law.limit_law.log_pdf(self._delta) - self._drop + log_weights - np.log(limit_scale)
        log_sum, self._weights = _normalised(self._log_mass + law.life_law.log_pdf(self._epsilon))
        self.log_density = log_sum - np.log(law.life_scale)

    def _equal_residuals(self) -> Array:
        """The z at which the curve has ε = δ. Newton's method on a convex function, from above."""
        limit_scale, spread = self.law.limit_scale, self.law.life_scale / self.law.power
        lead = self._lead / self.law.power
        z = np.minimum(self._room / limit_scale, lead / spread)
        for _ in range(40):
            limit, rest = limit_scale * z - self._room, spread * z - lead
            total = np.logaddexp(limit, rest)
            step = total / (spread + (limit_scale - spread) * np.exp(limit - total))
            z = z - step
            if step.max(initial=0.0) < 1e-3:
                break
        return z

    def _window(self) -> tuple[Array, Array]:
        law = self.law
        depth = _DEPTH - law.life_law.log_pdf(self._crossing) - law.limit_law.log_pdf(self._crossing)
        by_life = [_inverse_softplus((self._lead - law.life_scale * z) / law.power) for z in law.life_law.span(depth)]
        by_limit = [-_inverse_softplus(self._room - law.limit_scale * z) for z in law.limit_law.span(depth)]
        low, high = np.maximum(by_life[1], by_limit[0]), np.minimum(by_life[0], by_limit[1])
        # dγ falls as e^-u, so little is left of the integrand this far up.
        return low, np.clip(high, low + 1e-9, np.maximum(low, 0.0) + 2 * _DEPTH + 10)

    def _nodes(self, count: int) -> tuple[Array, Array]:
        """Two panels. At either end of u one residual stops changing, and such a smooth stretch gets its own panel."""
        law, centre = self.law, (self._low + self._high) / 2
        split = np.clip(centre, np.log(law.life_scale / law.power) - 3, 3 - np.log(law.limit_scale))
        split = np.where((split > self._low) & (split < self._high), split, centre)
        starts, widths = np.column_stack([self._low, split]), np.column_stack([split - self._low, self._high - split])
        nodes, log_weights = _gauss_legendre(count)
        shape = len(centre), 2 * count
        u = starts[:, :, None] + widths[:, :, None] * nodes
        return u.reshape(shape), (np.log(widths)[:, :, None] + log_weights).reshape(shape)

    def _mean(self, values: Array) -> Array:
        return np.asarray(np.einsum("ij,ij->i", self._weights, values))

    def log_tails(self) -> tuple[Array, Array]:
        """ln of the probabilities of failure and survival. The smaller is integrated, so that both are accurate."""
        law, early = self.law, self._crossing < 0
        edge = (self._room - _softplus(-np.where(early, self._low, self._high))) / law.limit_scale
        outside = np.where(early, law.limit_law.log_cdf(edge), law.limit_law.log_sf(edge))
        terms = self._log_mass.copy()
        terms[early] += law.life_law.log_cdf(self._epsilon[early])
        terms[~early] += law.life_law.log_sf(self._epsilon[~early])
        small = np.minimum(np.logaddexp(outside, _normalised(terms)[0]), -1e-9)
        large = np.log1p(-np.exp(small))
        return np.where(early, small, large), np.where(early, large, small)

    def density_gradient(self) -> Array:
        """The derivatives of ``log_density``."""
        law = self.law
        life, limit = law.life_law.score(self._epsilon), law.limit_law.score(self._delta)
        columns = [
            -self._mean(life) / law.life_scale,
            self._mean(life * self._ln_margin) / law.life_scale,
            -(self._mean(life * self._epsilon) + 1) / law.life_scale,
            -self._mean(limit) / law.limit_scale,
            -(self._mean(limit * self._delta) + 1) / law.limit_scale,
        ]
        return np.column_stack(columns)

    def life_gradient(self) -> Array:
        """The derivatives of the ln life that keeps the failure probability as it is."""
        by_life = [np.ones(len(self._u)), -self._mean(self._ln_margin), self._mean(self._epsilon)]
        return np.column_stack([*by_life, *self._by_limit()])

    def stress_sensitivity(self) -> Array:
        """-d ln N / d ln S at a constant failure probability: the local slope k."""
        return self.law.power + self._by_limit()[0]

    def _by_limit(self) -> tuple[Array, Array]:
        """These integrands do not fall as e^-u. Their rest above the window, where γ = S, has a closed form."""
        law, pull = self.law, self.law.power * np.exp(self._u)
        epsilon = (self._lead - law.power * _softplus(self._high)) / law.life_scale
        delta = (self._room - _softplus(-self._high)) / law.limit_scale
        ln_rest = law.life_law.log_cdf(epsilon) + law.limit_law.log_pdf(delta) - self.log_density
        rest = np.exp(np.minimum(ln_rest, _FARTHEST)) / law.limit_scale
        return self._mean(pull) + rest, self._mean(pull * self._delta) + rest * delta


def _solve(evaluate: Callable[[Array, _Rows], tuple[Integrals, Array]], share: Array, low: Array, high: Array) -> Array:
    """Where the failure probability reaches ``share``: Newton's method on its log odds, kept inside a bracket."""
    target, root = np.log(share) - np.log1p(-share), np.empty_like(share)
    rows, x = np.arange(len(share)), (low + high) / 2
    last_step = high - low
    for _ in range(200):
        integrals, sensitivity = evaluate(x, rows)
        failed, survived = integrals.log_tails()
        miss = failed - survived - target[rows]
        low, high = np.where(miss < 0, x, low), np.where(miss < 0, high, x)
        newton = -miss * np.exp(np.minimum(failed + survived - integrals.log_density, _FARTHEST)) / sensitivity
        trusted = (x + newton >= low) & (x + newton <= high) & (np.abs(newton) < 0.7 * np.abs(last_step))
        last_step = np.where(trusted, newton, (low + high) / 2 - x)
        root[rows] = x = x + last_step
        going = ~(trusted & (np.abs(miss) < 1e-6) & (np.abs(newton) < 1e-6)) & (high - low > 1e-12)
        if not going.any():
            return root
        rows, x, low, high, last_step = (column[going] for column in (rows, x, low, high, last_step))
    raise FitError("The quantile of the random fatigue limit model could not be found. Check the model's parameters.")


@cache
def _gauss_legendre(count: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, np.log(weights / 2)


def _softplus(u: Array) -> Array:
    return np.log1p(np.exp(u))


def _inverse_softplus(value: Array) -> Array:
    """ln(e^value - 1), and far below zero where that does not exist."""
    return np.log(np.expm1(np.clip(value, np.exp(-_FARTHEST), _FARTHEST)))


def _normalised(log_terms: Array) -> tuple[Array, Array]:
    """ln of each row's sum, and each term's share of it."""
    peak = log_terms.max(axis=1, keepdims=True)
    terms = np.exp(log_terms - peak)
    total = terms.sum(axis=1, keepdims=True)
    return (peak + np.log(total))[:, 0], terms / total
