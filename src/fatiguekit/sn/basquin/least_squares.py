"""What ASTM E739 adds to a least-squares line: its confidence band and its test of linearity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.result import Result
from fatiguekit.estimation.regression import Regression


@dataclass(frozen=True, eq=False, repr=False)
class MedianBand(Result):
    """Lives [cycles] between which the whole median curve lies, with the stated confidence."""

    lower: Floats
    upper: Floats
    confidence: float

    @property
    def title(self) -> str:
        return f"{100 * self.confidence:g} % band of the median life [cycles], at the amplitudes asked for"

    def summary(self) -> pd.DataFrame:
        """The two edges."""
        return pd.DataFrame({"lower": np.ravel(self.lower), "upper": np.ravel(self.upper)})


@dataclass(frozen=True, eq=False, repr=False)
class LackOfFit(Result):
    """The F test of a straight line against the mean log life of each level."""

    statistic: float
    critical_value: float
    p_value: float
    confidence: float

    @property
    def is_linear(self) -> bool:
        """False where the tests reject the straight line."""
        return self.statistic <= self.critical_value

    @property
    def title(self) -> str:
        verdict = "not rejected" if self.is_linear else "rejected"
        return f"Lack of fit: the straight line is {verdict} at {100 * self.confidence:g} % confidence"

    def summary(self) -> pd.DataFrame:
        """F, its critical value and its p value."""
        return pd.DataFrame({name: [getattr(self, name)] for name in ("statistic", "critical_value", "p_value")}, ["F"])


@np.errstate(over="ignore")
def median_band(fit: Regression, rows: Array, offset: Array, confidence: float) -> MedianBand:
    """Working and Hotelling's band: the line ± √(p F) standard errors, for p coefficients."""
    size = len(fit.coefficients)
    error = np.sqrt(np.einsum("...i,ij,...j", rows, fit.covariance, rows))
    half = np.sqrt(size * special.fdtri(size, fit.degrees_of_freedom, confidence)) * error
    centre = rows @ fit.coefficients + offset
    return MedianBand(as_result(np.exp(centre - half)), as_result(np.exp(centre + half)), confidence)


def lack_of_fit(fit: Regression, offset: Array, level: NDArray[np.intp], confidence: float) -> LackOfFit:
    """``level`` numbers each test's level from 0 without gaps. The line is taken at each level's mean log stress."""
    counts = np.bincount(level)
    between, within = len(counts) - len(fit.coefficients), len(level) - len(counts)
    if between < 1 or within < 1:
        raise FitError(
            f"The test needs {len(fit.coefficients) + 1} or more levels and a repeat at one of them, but has "
            f"{len(level)} tests at {len(counts)}. Where amplitudes vary within a level, name each test's with levels=."
        )
    ln_life = fit.ln_life + offset
    repeats = np.sum((ln_life - (np.bincount(level, ln_life) / counts)[level]) ** 2) / within
    if repeats < 1e-20:
        raise FitError("The repeated tests have equal lives, so they give no scatter to compare the misfit with.")
    misfit = np.sum(np.bincount(level, fit.residuals * fit.scale) ** 2 / counts) / between
    statistic = float(misfit / repeats)
    critical = float(special.fdtri(between, within, confidence))
    return LackOfFit(statistic, critical, float(special.fdtrc(between, within, statistic)), confidence)
