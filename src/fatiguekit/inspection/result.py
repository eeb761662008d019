"""What a fit of a detection curve returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import FitError, ValidityWarning, warn
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.inspection.detection import Detection, Link, standard_score
from fatiguekit.inspection.profile import Profile
from fatiguekit.plotting import inspection as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With fewer flaws, the standard bound holds in under nine trials of ten even at best.
_FEWEST_FLAWS = 30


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
    _profile: Profile

    @property
    def title(self) -> str:
        data = "signals" if self._has_signals else "hits and misses"
        return f"Detection curve fitted to {len(self._size)} {data}, with {100 * self.confidence:g} % intervals"

    @property
    def notes(self) -> tuple[str, ...]:
        bound, corrected = (float(self._limit(0.9, 0.95, corrected)) for corrected in (False, True))
        beyond = ", beyond the largest flaw" if self._size.max() < bound < np.inf else ""
        holding = f"{corrected:.4g} µm" if corrected < np.inf else "unbounded"
        notes = [
            f"a90/95, the size that is found 90 % of the time with 95 % confidence, is {bound:.4g} µm{beyond}. "
            f"Corrected for the size of the trial, it is {holding}."
            if np.isfinite(bound)
            else "The data put no bound on the size at 90 %.",
            f"The flaws measure {self._size.min():.4g} to {self._size.max():.4g} µm; {self._found.sum()} were found.",
        ]
        if self._has_signals and (censored := np.count_nonzero(~self._profile.likelihood.measured)):
            notes.append(f"Signals at the noise floor or at saturation: {censored}.")
        return tuple(notes)

    def summary(self) -> pd.DataFrame:
        """The sizes [µm] that are found with 50 and 90 %, with corrected intervals, and the curve's width."""
        low = (1 - self.confidence) / 2
        sizes = {
            name: (float(self.model.size_um(p)), float(self._limit(p, low, True)), float(self._limit(p, 1 - low, True)))
            for name, p in (("median_um", 0.5), ("size_90_um", 0.9))
        }
        return estimates_table({**sizes, "ln_std": self.model.ln_std})

    def size_bound(self, probability: ArrayLike = 0.9, *, confidence: float = 0.95, corrected: bool = False) -> Floats:
        """The size [µm] that is found with at least this probability, at a one-sided confidence: a90/95 by default.

        The standard bound comes from the profile likelihood for hits and misses, and from the standard error for
        signals. It holds less often than it states: about nine times in ten for 60 flaws. The ``corrected`` one allows
        for the size of the trial, and holds as stated.

        It is infinite where the data set no bound. That, or a size beyond the largest flaw, gives a warning.
        """
        share, level = (
            checks.probability.array("probability", probability),
            confidence_level.number("confidence", confidence),
        )
        bound = self._limit(share, level, checks.flag("corrected", corrected))
        if len(self._size) < _FEWEST_FLAWS and not corrected:
            warn(
                ValidityWarning,
                f"With only {len(self._size)} flaws, the standard bound holds less often than it states. Pass "
                "corrected=True for one that allows for the size of the trial.",
            )
        if (beyond := bound > self._size.max()).any():
            warn(
                ValidityWarning,
                f"The bound [µm], {checks.first_of(bound, beyond)}, lies beyond the largest flaw, "
                f"{self._size.max():g} µm, so it rests on the curve's assumed shape. Add larger flaws.",
            )
        return as_result(bound)

    def lower_bound(self, probability: float = 0.9, *, confidence: float = 0.95) -> Detection:
        """A curve for design: the fitted one, moved to have ``probability`` at the corrected ``size_bound``.

        The confidence holds at that probability only. For an inspection interval, pass the fit itself.
        """
        share, model = checks.probability.number("probability", probability), self.model
        bound = float(self.size_bound(share, confidence=confidence, corrected=True))
        if np.isinf(bound):
            raise FitError("The data put no bound on the size that is found. Add flaws over a wider range of sizes.")
        slope = self._profile.best[1]
        intercept = standard_score(share, model.link) - slope * self._axis.scaled(np.array(bound))
        return self._axis.curve(np.array([intercept, slope]), model.link)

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
        return len(self._profile.best) == 3

    def _worst_curves(self, level: float) -> list[Detection]:
        """Poor curves that the trial allows, from flat to steep. The worst gives a one-sided bound."""
        lines = self._profile.poor_lines(float(special.ndtri(level)))
        if min(slope for _, slope in lines) <= 0:
            raise FitError("The data put no bound on the curve's width. Add flaws over a wider range of sizes.")
        return [self._axis.curve(line, self.model.link) for line in lines]

    def _limit(self, probability: ArrayLike, level: float, corrected: bool = False) -> Array:
        """The size that the one found with this probability lies below, with confidence ``level``."""
        score, reach = standard_score(probability, self.model.link), float(special.ndtri(level))
        if self._has_signals and not corrected:
            x, error = self._profile.estimate(score)
            return self._axis.size(x + reach * error)
        return self._axis.size(np.vectorize(self._profile.limit, otypes=[np.float64])(score, reach, corrected))
