"""What a fit of a detection curve returns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import FitError, ValidityWarning, warn
from fatiguekit.core.lazy import optimize, pd, special
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.inspection.detection import Detection, Link, standard_score
from fatiguekit.inspection.likelihood import Likelihood
from fatiguekit.plotting import inspection as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OPEN = 1e3  # A limit this many deviations of the sizes away is none.
_TURNS = 13


class SizeAxis(NamedTuple):
    """Size or its logarithm, centred and scaled by the flaws that were inspected."""

    log_size: bool
    centre: float
    spread: float

    @classmethod
    def of(cls, size: Array, log_size: bool) -> SizeAxis:
        values = np.log(size) if log_size else size
        return cls(log_size, float(values.mean()), float(values.std()))

    def scaled(self, size: Array) -> Array:
        return ((np.log(size) if self.log_size else size) - self.centre) / self.spread

    def size(self, x: ArrayLike) -> Array:
        values = self.centre + self.spread * np.asarray(x, dtype=np.float64)
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(values) if self.log_size else np.maximum(values, 0.0))

    def curve(self, line: Array, link: Link) -> Detection:
        """The curve whose score is line[0] + line[1] x."""
        median = float(self.size(-line[0] / line[1]))
        if not 0 < median < np.inf:
            raise FitError(
                "The data put no size at which half of the flaws are found. Add flaws that are smaller or larger"
                + ("." if self.log_size else ", or fit with log_size=True.")
            )
        width = self.spread / line[1] / (1.0 if self.log_size else median)
        return Detection(median, width, link=link, log_size=self.log_size)


@dataclass(frozen=True, eq=False, repr=False)
class DetectionFit(Result):
    """A detection curve fitted by ``fit_detection``.

    Attributes
    ----------
    model
        The best estimate of the curve.
    confidence
        Of the two-sided intervals in ``summary()``.
    """

    model: Detection
    confidence: float
    _size: Array
    _found: Mask
    _axis: SizeAxis
    _likelihood: Likelihood
    _best: Array

    @property
    def title(self) -> str:
        data = "signals" if self._has_signals else "hits and misses"
        return f"Detection curve fitted to {len(self._size)} {data}, with {100 * self.confidence:g} % intervals"

    @property
    def notes(self) -> tuple[str, ...]:
        bound = float(self._limit(0.9, 0.95))
        beyond = ", beyond the largest flaw" if self._size.max() < bound < np.inf else ""
        notes = [
            f"With 95 % confidence, 90 % of flaws are found from {bound:.4g} µm on (a90/95){beyond}."
            if np.isfinite(bound)
            else "The data put no bound on the size at 90 %.",
            f"The flaws measure {self._size.min():.4g} to {self._size.max():.4g} µm; {self._found.sum()} were found.",
        ]
        if self._has_signals and (censored := np.count_nonzero(~self._likelihood.measured)):
            notes.append(f"Signals at the noise floor or at saturation: {censored}.")
        return tuple(notes)

    def summary(self) -> pd.DataFrame:
        """The sizes [µm] that are found with 50 and 90 %, and the curve's width."""
        tails = (1 - self.confidence) / 2, (1 + self.confidence) / 2
        sizes = {
            name: (float(self.model.size_um(p)), float(self._limit(p, tails[0])), float(self._limit(p, tails[1])))
            for name, p in (("median_um", 0.5), ("size_90_um", 0.9))
        }
        return estimates_table({**sizes, "ln_std": self.model.ln_std})

    def size_bound(self, probability: ArrayLike = 0.9, *, confidence: float = 0.95) -> Floats:
        """The size [µm] that is found with at least this probability, at a one-sided confidence: a90/95 by default.

        For hits and misses it comes from the profile likelihood, and for signals from the standard error. It is
        infinite where the data set no bound. That, or a size beyond the largest flaw, gives a warning.
        """
        share = checks.probability.array("probability", probability)
        bound = self._limit(share, confidence_level.number("confidence", confidence))
        if (beyond := bound > self._size.max()).any():
            warn(
                ValidityWarning,
                f"The bound [µm], {checks.first_of(bound, beyond)}, lies beyond the largest flaw, "
                f"{self._size.max():g} µm, so it rests on the curve's assumed shape. Add larger flaws.",
            )
        return as_result(bound)

    def lower_bound(self, probability: float = 0.9, *, confidence: float = 0.95) -> Detection:
        """A curve for design: the fitted one, moved to larger sizes until it has ``probability`` at ``size_bound``.

        The confidence holds at that probability only. For an inspection interval, pass the fit itself.
        """
        share, model = checks.probability.number("probability", probability), self.model
        bound = float(self.size_bound(share, confidence=confidence))
        if np.isinf(bound):
            raise FitError("The data put no bound on the size that is found. Add flaws over a wider range of sizes.")
        shift = self._axis.scaled(np.array(bound)) - (standard_score(share, model.link) - self._best[0]) / self._best[1]
        return self._axis.curve(self._best[:2] - [self._best[1] * shift, 0], model.link)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The curve and its one-sided 95 % bound, with each hit and miss and the share found among similar sizes."""
        shares = np.asarray(special.ndtr(np.linspace(-2.6, 2.9, 34)))
        bound = self._limit(0.9, 0.95)
        largest = max(self._size.max(), min(1.2 * float(bound), 3 * self._size.max()))
        sizes = (np.geomspace if self.model.log_size else np.linspace)(self._size.min(), largest, 200)
        return figures.detection_curve(
            sizes,
            np.asarray(self.model.probability(sizes)),
            log_size=self.model.log_size,
            trials=(self._size, self._found),
            bound=(self._limit(shares, 0.95), shares),
            marked=("a90/95", float(bound)),
            ax=ax,
        )

    @property
    def _has_signals(self) -> bool:
        return len(self._best) == 3

    @cached_property
    def _covariance(self) -> Array:
        return np.asarray(np.linalg.inv(self._likelihood.terms(self._best)[2])[:2, :2], dtype=np.float64)

    def _worst_curves(self, level: float) -> list[Detection]:
        """Poor curves at the edge of the likelihood region, from flat to steep. The worst gives a one-sided bound."""
        reach = float(special.ndtri(level))
        floor, curvature = self._likelihood.terms(self._best)[::2]
        # The first column turns the curve, and the second lowers it; the scatter of signals follows both.
        order = [1, 0, 2][: len(self._best)]
        axes = np.linalg.cholesky(np.linalg.inv(curvature)[np.ix_(order, order)])[order, :2]

        def excess(distance: float, way: Array) -> float:
            return max(self._likelihood.terms(self._best + distance * way)[0] - floor + reach**2 / 2, -1e6)

        curves = []
        for angle in np.linspace(0, np.pi, _TURNS):
            way = reach * axes @ [np.cos(angle), -np.sin(angle)]
            distance = optimize.brentq(excess, 0, _OPEN, args=(way,)) if excess(_OPEN, way) < 0 else _OPEN
            line = self._best + distance * way
            if line[1] <= 0:
                raise FitError("The data put no bound on the curve's width. Add flaws over a wider range of sizes.")
            curves.append(self._axis.curve(line, self.model.link))
        return curves

    def _rises(self, level: float) -> bool:
        """True if the slope is above zero at this one-sided confidence, by the likelihood ratio."""
        flat = replace(self._likelihood, rows=np.delete(self._likelihood.rows, 1, axis=1))
        drop = self._likelihood.terms(self._best)[0] - flat.maximum(np.array([0.0, 1.0])[: len(self._best) - 1])[1]
        return bool(2 * drop > special.ndtri(level) ** 2)

    def _limit(self, probability: ArrayLike, level: float) -> Array:
        """The size that the one found with this probability lies below, with confidence ``level``."""
        score, reach = standard_score(probability, self.model.link), float(special.ndtri(level))
        x = (score - self._best[0]) / self._best[1]
        (first, both), (_, second) = self._covariance
        error = np.sqrt(first + 2 * x * both + x**2 * second) / self._best[1]
        if self._has_signals or not reach:
            return self._axis.size(x + reach * error)
        return self._axis.size(np.vectorize(self._profile_limit, otypes=[np.float64])(score, x, reach * error, reach))

    def _profile_limit(self, score: float, estimate: float, step: float, reach: float) -> float:
        signs, signed_x = self._likelihood.rows.T
        floor = self._likelihood.terms(self._best)[0] - reach**2 / 2

        def excess(x: float) -> float:
            """Of the best rising curve that has this score at x, over the floor."""
            through = replace(self._likelihood, rows=(signed_x - signs * x)[:, None], offset=signs * score)
            slope, peak = through.maximum(np.zeros(1))
            return (peak if slope[0] > 0 else through.terms(np.zeros(1))[0]) - floor

        inside = estimate
        while excess(estimate + step) > 0:
            if abs(step) > _OPEN:
                return step * np.inf
            inside, step = estimate + step, 2 * step
        return float(optimize.brentq(excess, inside, estimate + step, xtol=1e-9))
