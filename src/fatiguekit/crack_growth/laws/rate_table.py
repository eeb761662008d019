"""A growth law given as a table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.core.loading import RATIO_TOLERANCE, KRange, check_k_range
from fatiguekit.crack_growth.geometries.interface import ROUNDING
from fatiguekit.crack_growth.geometries.one_length import check_rising
from fatiguekit.crack_growth.laws.checked_law import BuiltInLaw

_FASTEST_THRESHOLD_RATE = 1e-9


@dataclass(frozen=True, init=False)
class RateTable(BuiltInLaw):
    """Rates interpolated in a table, along straight lines on log axes.

    The first row is the threshold and the last is fracture: the rate is zero below the one and infinite above the
    other. Between stress ratios, log ΔK is interpolated at each rate. Beyond them the nearest is used, with a warning.

    Parameters
    ----------
    delta_k
        Rising ΔK [MPa√m], one row for each rate and, with ``stress_ratios``, one column for each of those.
    rates
        Rising rates [m/cycle].
    stress_ratios
        Rising stress ratios of the columns. Without them, the one curve is used at every ratio.
    k_range
        Below R = 0, whether ΔK is the "full" range or its "tensile" part.

    Examples
    --------
    >>> f"{RateTable([2, 20], [1e-10, 1e-7]).rate(10, 0.1):.3g}"
    '1.25e-08'
    """

    delta_k: tuple[float, ...] | tuple[tuple[float, ...], ...]
    rates: tuple[float, ...]
    stress_ratios: tuple[float, ...] | None
    k_range: KRange | None

    def __init__(
        self,
        delta_k: ArrayLike,
        rates: ArrayLike,
        *,
        stress_ratios: ArrayLike | None = None,
        k_range: KRange | None = None,
    ) -> None:
        table, levels = checks.positive.array("delta_k", delta_k), checks.positive.array("rates", rates)
        ratios = None if stress_ratios is None else checks.load_ratio.array("stress_ratios", stress_ratios)
        if checks.same_length(rates=levels) < 2:
            raise InputError("A table needs at least two rates.")
        expected = levels.shape if ratios is None else (len(levels), checks.same_length(stress_ratios=ratios))
        if table.shape != expected:
            raise InputError(
                f"delta_k must have shape {expected}, one row for each rate and one column for each of "
                f"stress_ratios if those are given, but has shape {table.shape}."
            )
        check_rising("rates", levels)
        check_rising("delta_k", table, "For scattered measurements, fit a law instead.")
        if ratios is not None:
            check_rising("stress_ratios", ratios)
        check_k_range(k_range, 0.0 if ratios is None else ratios)
        if levels[0] > _FASTEST_THRESHOLD_RATE * (1 + ROUNDING):
            warn(
                AssumptionWarning,
                f"The table starts at {levels[0]:g} m/cycle, far above a threshold rate, yet a crack below its first "
                f"ΔK is taken not to grow. Add rows down to {_FASTEST_THRESHOLD_RATE:g} m/cycle or less.",
            )
        rows = table.tolist()
        object.__setattr__(self, "delta_k", tuple(rows if ratios is None else map(tuple, rows)))
        object.__setattr__(self, "rates", tuple(levels.tolist()))
        object.__setattr__(self, "stress_ratios", None if ratios is None else tuple(ratios.tolist()))
        object.__setattr__(self, "k_range", k_range)

    @classmethod
    def _scaled(cls, rate_scale: float, k_scale: float, /, delta_k: Any, rates: Any, **options: Any) -> Self:
        table = checks.positive.array("delta_k", delta_k, unit="dimensionless")
        levels = checks.positive.array("rates", rates, unit="dimensionless")
        return cls(table * k_scale, levels * rate_scale, **options)

    def _counted_ratio(self, stress_ratio: ArrayLike) -> Array:
        super()._counted_ratio(stress_ratio)
        ratio = checks.as_floats("stress_ratio", stress_ratio)
        if self.stress_ratios is None:
            return ratio
        low, high = self.stress_ratios[0], self.stress_ratios[-1]
        # A tensile table may have columns of its own below R = 0; past those, only Kmax counts.
        if self.k_range == "tensile":
            ratio = np.maximum(ratio, min(low, 0.0))
        if np.any((ratio < low - RATIO_TOLERANCE) | (ratio > high + RATIO_TOLERANCE)):
            warn(ValidityWarning, f"The table covers R from {low:g} to {high:g}. Beyond, its nearest column is used.")
        return ratio

    def _log_row(self, row: int, ratio: Array) -> Array:
        """ln ΔK of one row at these stress ratios."""
        logs = np.log(self.delta_k[row])
        return np.asarray(logs if self.stress_ratios is None else np.interp(ratio, self.stress_ratios, logs))

    def _limits(self, ratio: Array) -> tuple[Floats, Floats]:
        # Slightly wider than the table, so that its first and last rows give their own rates.
        return np.exp(self._log_row(0, ratio) - ROUNDING), np.exp(self._log_row(-1, ratio) + ROUNDING)

    def _equation(self, delta_k: Array, ratio: Array) -> Array:
        log_k, log_rates = np.log(delta_k), np.log(self.rates)
        if self.stress_ratios is None:
            return np.asarray(np.exp(np.interp(log_k, np.log(np.array(self.delta_k)), log_rates)))
        log_rate, below = log_rates[0], self._log_row(0, ratio)
        for row, rise in enumerate(np.diff(log_rates), 1):
            above = self._log_row(row, ratio)
            log_rate, below = log_rate + rise * np.clip((log_k - below) / (above - below), 0, 1), above
        return np.asarray(np.exp(log_rate))
