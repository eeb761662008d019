"""The life of the next specimen, averaged over the curves that the tests allow."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.lazy import special
from fatiguekit.core.life_model import LifeModel
from fatiguekit.estimation.draws import by_rows
from fatiguekit.estimation.quantiles import ln_quantile
from fatiguekit.sn.equivalent_stress.curve import CURVE_RULES, Curves

_RULES = {**CURVE_RULES, "weight": checks.positive}


@dataclass(frozen=True, eq=False, repr=False)
class SmoothKneePredictive(LifeModel):
    """A weighted mixture of ``SmoothKnee`` curves: the ``.predictive`` of ``fit_equivalent_stress``.

    Each of SmoothKnee's parameters is an array, with a value for each curve. ``weight`` is each curve's probability,
    on any scale.
    """

    log_life_intercept: Array
    slope: Array
    _: KW_ONLY
    log10_life_std: Array
    knee_cycles: Array
    knee_width: Array
    threshold_amplitude: Array
    scatter_growth: Array
    growth_cycles: Array
    weight: Array
    stress_ratio: float = -1.0

    def __post_init__(self) -> None:
        checks.check_fields(self, stress_ratio=checks.any_load_ratio)
        columns = {name: rule.array(name, getattr(self, name)).copy() for name, rule in _RULES.items()}
        checks.same_length(**columns)
        for name, column in columns.items():
            column.flags.writeable = False
            object.__setattr__(self, name, column)

    def _values(self) -> tuple[object, ...]:
        return self.stress_ratio, *(getattr(self, name).tobytes() for name in _RULES)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SmoothKneePredictive) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        return f"SmoothKneePredictive({len(self.weight)} curves, stress_ratio={self.stress_ratio:g})"

    @cached_property
    def _curves(self) -> Curves:
        return Curves.of(self)

    def _failed(self, ln_stress: Array, ln_life: Array) -> Array:
        """For a column of each."""
        shares = special.ndtr(self._curves.deviate(ln_stress, ln_life))
        return np.asarray(np.minimum(shares @ self.weight / self.weight.sum(), 1.0))

    @np.errstate(divide="ignore", over="ignore")
    def _life(self, stress: Array, share: Array) -> Array:
        def solve(ln_stress: Array, share: Array) -> Array:
            each = self._curves.ln_life(ln_stress, special.ndtri(share))
            return ln_quantile(lambda x: self._failed(ln_stress, x[:, None]), share[:, 0], each.min(1), each.max(1))

        return np.exp(by_rows(solve, np.log(stress), share, draws=len(self.weight)))

    @np.errstate(over="ignore")
    def _strength(self, cycles: Array, share: Array) -> Array:
        def solve(ln_life: Array, share: Array) -> Array:
            each = self._curves.ln_strength(ln_life, special.ndtri(share))
            return ln_quantile(lambda x: self._failed(x[:, None], ln_life), share[:, 0], each.min(1), each.max(1))

        return np.exp(by_rows(solve, np.log(cycles), share, draws=len(self.weight)))

    @np.errstate(divide="ignore")
    def _failure_probability(self, stress: Array, cycles: Array) -> Array:
        return by_rows(self._failed, np.log(stress), np.log(cycles), draws=len(self.weight))
