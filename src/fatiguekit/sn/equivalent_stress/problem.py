"""A campaign as arrays, with its priors.

The fit works in φ = (1, -A, k, k θ) / σ, in which the likelihood of a censored regression is concave.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.sn.equivalent_stress.curve import LN_10
from fatiguekit.sn.equivalent_stress.priors import CurvePriors

# Places in φ. The terms follow.
PRECISION, LEVEL, STRESS, TERMS = 0, 1, 2, 3


class Tests(NamedTuple):
    """Failures or run-outs. Each row stands for ``weight`` tests."""

    ln_stress: Array
    ln_life: Array
    terms: Array
    weight: Array
    unknown_spread: Array | None


@dataclass(frozen=True, eq=False)
class Problem:
    """Tests as arrays, with the priors.

    Attributes
    ----------
    failed
        1 for a failure and 0 for a run-out. Between them, a test counts in part as each.
    terms
        A column for each θ in ln Seq = ln σa + terms @ θ.
    term_priors
        The mean and deviation of θ, by column.
    unknown_spread
        Where a run-out's last term is not known, its deviation about the value in ``terms``, and 0 elsewhere.
    """

    ln_stress: Array
    ln_life: Array
    failed: Array
    terms: Array
    priors: CurvePriors
    term_priors: dict[int, tuple[float, float]]
    unknown_spread: Array | None = None

    @cached_property
    def failures(self) -> float:
        return float(self.failed.sum())

    @property
    def coefficients(self) -> int:
        return TERMS - 1 + int(self.terms.shape[1])

    @cached_property
    def broken(self) -> Tests:
        """The failures."""
        rows = self.failed > 0
        return Tests(self.ln_stress[rows], self.ln_life[rows], self.terms[rows], self.failed[rows], None)

    @cached_property
    def stopped(self) -> Tests:
        """The run-outs, with equal ones joined."""
        spread = np.zeros_like(self.failed) if self.unknown_spread is None else self.unknown_spread
        table = np.column_stack([self.ln_stress, self.ln_life, spread, self.terms, self.failed])[self.failed < 1]
        counts: dict[tuple[float, ...], float] = {}
        for *row, failed in table.tolist():
            counts[tuple(row)] = counts.get(tuple(row), 0.0) + 1 - failed
        rows, count = np.array(list(counts)).reshape(-1, table.shape[1] - 1), np.array(list(counts.values()))
        return Tests(rows[:, 0], rows[:, 1], rows[:, 3:], count, None if self.unknown_spread is None else rows[:, 2])

    def mean(self, values: Array) -> Any:
        """Over the failures, along the last axis."""
        return values @ self.broken.weight / self.failures

    def prior_misfits(self, point: Array) -> list[tuple[Array, dict[int, Array]]]:
        """For each prior, the standardised distance from its centre, and its derivatives by place in φ."""
        precision, stress = point[:, PRECISION], point[:, STRESS]
        misfits = []
        if self.priors.log10_life_std:
            median, std = self.priors.log10_life_std
            misfits.append((np.log(precision * (median * LN_10)) / std, {PRECISION: 1 / (std * precision)}))
        if self.priors.slope:
            median, std = self.priors.slope
            slopes = {PRECISION: -1 / (std * precision), STRESS: 1 / (std * stress)}
            misfits.append((np.log(stress / (precision * median)) / std, slopes))
        for column, (mean, std) in self.term_priors.items():
            effect = point[:, TERMS + column] / stress
            slopes = {STRESS: -effect / (std * stress), TERMS + column: 1 / (std * stress)}
            misfits.append(((effect - mean) / std, slopes))
        return misfits

    def ln_jacobian(self, point: Array) -> Array:
        """From the scales on which the priors are stated, or flat (ln σ, A, k, k θ), to φ."""
        over_slope = bool(self.priors.slope) + len(self.term_priors)
        ln_precision = np.log(point[:, PRECISION])
        ln_slope = np.log(np.abs(point[:, STRESS])) - ln_precision if over_slope else 0.0
        return np.asarray(-point.shape[1] * ln_precision - over_slope * ln_slope)
