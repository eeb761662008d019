"""Pang's relation of fatigue strength to tensile strength."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result, finite, positive
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.estimation.line import fit_line
from fatiguekit.plotting.stress_life.tensile_strength import fatigue_against_tensile

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Pang:
    """σw = (C - P σb) σb: the ratio of fatigue strength to tensile strength falls as a material is made stronger.

    The constants hold for one family of materials, at one life and stress ratio.

    Parameters
    ----------
    ratio_intercept, ratio_drop_per_mpa
        C, and P [1/MPa].
    tensile_strength_limits
        The range [MPa] in which the constants hold. Use outside it gives a ValidityWarning.

    References
    ----------
    Pang, Li, Wang and Zhang 2013, as cited in Cheng et al. 2023, Metals 13, 1210, Eq. 16.

    Examples
    --------
    >>> round(Pang(0.7, 2e-4).fatigue_limit(1000), 1)
    500.0
    """

    ratio_intercept: float
    ratio_drop_per_mpa: float
    _: KW_ONLY
    tensile_strength_limits: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        checks.check_fields(self, ratio_intercept=finite)
        drop = finite.number("ratio_drop_per_mpa", self.ratio_drop_per_mpa, unit="1 / MPa")
        object.__setattr__(self, "ratio_drop_per_mpa", drop)
        if self.tensile_strength_limits is not None:
            limits = positive.array("tensile_strength_limits", self.tensile_strength_limits)
            if limits.shape != (2,) or limits[0] > limits[1]:
                raise InputError(f"tensile_strength_limits must be (lowest, highest), but got {limits.tolist()}.")
            object.__setattr__(self, "tensile_strength_limits", tuple(limits.tolist()))

    @property
    def best_tensile_strength(self) -> float:
        """C / 2P [MPa], where the fatigue strength is highest; infinite if the ratio does not fall."""
        return self.ratio_intercept / (2 * self.ratio_drop_per_mpa) if self.ratio_drop_per_mpa > 0 else math.inf

    def fatigue_limit(self, tensile_strength: ArrayLike) -> Floats:
        """The fatigue strength, an amplitude [MPa], at a tensile strength [MPa]."""
        tensile = positive.array("tensile_strength", tensile_strength)
        ratio = self.ratio_intercept - self.ratio_drop_per_mpa * tensile
        if (impossible := (ratio <= 0) | (ratio >= 1)).any():
            raise InputError(
                f"At tensile_strength {checks.first_of(tensile, impossible)} the relation gives a fatigue ratio "
                "outside 0 to 1. Check that P is per MPa, and that the constants are for this kind of material."
            )
        low, high = self.tensile_strength_limits or (0.0, math.inf)
        if (outside := (tensile < low) | (tensile > high)).any():
            first = checks.first_of(tensile, outside)
            warn(ValidityWarning, f"tensile_strength {first} is outside the constants' range, {low:g} to {high:g} MPa.")
        return as_result(ratio * tensile)


@dataclass(frozen=True, eq=False, repr=False)
class PangFit(Result):
    """The result of ``fit_pang``: the ``model``, and the ``tensile_strength`` and ``fatigue_limit`` [MPa] it fits."""

    model: Pang
    tensile_strength: Array
    fatigue_limit: Array
    confidence: float = field(kw_only=True)

    def summary(self) -> pd.DataFrame:
        """C and P with two-sided t intervals, which take three or more materials."""
        x, intercept, drop = self.tensile_strength, self.model.ratio_intercept, self.model.ratio_drop_per_mpa
        wide = half = math.nan
        if len(x) > 2:
            line = fit_line(x, self.fatigue_limit / x, np.zeros(len(x), bool), self.confidence, "tensile strength")
            wide, half = np.sqrt(np.diag(line.spread))
        return estimates_table(
            {
                "ratio_intercept": (intercept, intercept - wide, intercept + wide),
                "ratio_drop_per_mpa": (drop, drop - half, drop + half),
                "best_tensile_strength": self.model.best_tensile_strength,
            }
        )

    @property
    def title(self) -> str:
        return f"Pang's relation σw = (C - P σb) σb: {len(self.tensile_strength)} materials"

    @property
    def notes(self) -> tuple[str, ...]:
        notes = []
        if len(self.tensile_strength) == 2:
            notes.append("Two materials fix both constants exactly, so they do not test the relation.")
        if self.model.ratio_drop_per_mpa <= 0:
            notes.append("The fatigue ratio does not fall with tensile strength here, as Pang's relation expects.")
        return tuple(notes)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Fatigue strength against tensile strength, with the fitted curve."""
        x = np.linspace(self.tensile_strength.min(), self.tensile_strength.max(), 100)
        curve = (self.model.ratio_intercept - self.model.ratio_drop_per_mpa * x) * x
        return fatigue_against_tensile(self.tensile_strength, self.fatigue_limit, x, curve, ax=ax)


def fit_pang(*, tensile_strength: ArrayLike, fatigue_limit: ArrayLike, confidence: float = 0.95) -> PangFit:
    """Fit ``Pang`` by least squares of the ratio σw / σb on σb.

    Parameters
    ----------
    tensile_strength, fatigue_limit
        [MPa], of two or more materials of one family. The fatigue strengths are amplitudes, all at the same life and
        stress ratio.
    """
    confidence = confidence_level.number("confidence", confidence)
    tensile, fatigue = (
        positive.array("tensile_strength", tensile_strength),
        positive.array("fatigue_limit", fatigue_limit),
    )
    checks.same_length(tensile_strength=tensile, fatigue_limit=fatigue)
    if (swapped := fatigue >= tensile).any():
        raise InputError(
            f"fatigue_limit {checks.first_of(fatigue, swapped)} is not below its tensile_strength. Swapped?"
        )
    if np.ptp(tensile) == 0:
        raise FitError("All materials have one tensile strength, so P is not determined. Add a stronger or weaker one.")
    gradient, intercept = np.polyfit(tensile, fatigue / tensile, 1)
    model = Pang(intercept, -gradient, tensile_strength_limits=(tensile.min(), tensile.max()))
    fit = PangFit(model, tensile.copy(), fatigue.copy(), confidence=confidence)
    for note in fit.notes:
        warn(AssumptionWarning, note)
    return fit
