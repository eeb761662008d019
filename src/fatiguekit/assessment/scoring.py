"""Predicted against measured life."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result
from fatiguekit.plotting.stress_life.predictions import predicted_against_measured

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_factor = checks.Rule("finite and at least 1 (2 for half to twice the life)", lambda x: (x >= 1) & (x < np.inf))


@dataclass(frozen=True, eq=False, repr=False)
class LifeScore(Result):
    """How well predicted lives match measured ones. The measures are taken over the failures.

    A failure with an infinite (or zero) predicted life is a miss of infinite size. It makes ``rms_log_error``
    infinite and leaves R² undefined (NaN); ``notes`` says so, and ``finite()`` scores the other tests.

    Attributes
    ----------
    predicted, measured
        [cycles], for every test.
    runout
        True where the measured life is only a lower bound.
    """

    predicted: Array
    measured: Array
    runout: Mask
    label: str = ""

    @property
    def _failures(self) -> tuple[Array, Array]:
        return self.predicted[~self.runout], self.measured[~self.runout]

    @property
    def _unbounded(self) -> Mask:
        return ~self.runout & np.isin(self.predicted, (0, np.inf))

    @property
    def _log_errors(self) -> Array:
        predicted, measured = self._failures
        with np.errstate(divide="ignore"):
            return np.log10(predicted) - np.log10(measured)

    @property
    def r_squared(self) -> float:
        """R² of a straight line through predicted against measured cycles. The longest lives rule it."""
        return np.nan if self._unbounded.any() else _squared_correlation(*self._failures)

    @property
    def log_r_squared(self) -> float:
        """The same on log axes. Neither R² sees a constant factor between the lives: ``bias`` does."""
        return np.nan if self._unbounded.any() else _squared_correlation(*np.log10(self._failures))

    @property
    def rms_log_error(self) -> float:
        """Root mean square of log10(predicted / measured). 0.3 is a factor of 2."""
        return float(np.sqrt(np.mean(self._log_errors**2)))

    @property
    def bias(self) -> float:
        """Mean of log10(predicted / measured). Above zero the predictions are too long, which is unsafe."""
        errors = self._log_errors
        return np.inf if errors.max() == np.inf else float(errors.mean())

    def share_within(self, factor: float) -> float:
        """Share of the failures whose predicted life is within this factor of the measured one, either way."""
        factor = _factor.number("factor", factor)
        predicted, measured = self._failures
        return float(np.mean((predicted / factor <= measured) & (measured / factor <= predicted)))

    def finite(self) -> LifeScore:
        """The score without the failures whose predicted life is infinite or zero."""
        keep = ~self._unbounded
        if not np.any(keep & ~self.runout):
            raise InputError("No failure has a finite predicted life, so there is nothing left to score.")
        return replace(self, predicted=self.predicted[keep], measured=self.measured[keep], runout=self.runout[keep])

    def summary(self) -> pd.DataFrame:
        """One row for each measure."""
        values = {name: getattr(self, name) for name in ("r_squared", "log_r_squared", "rms_log_error", "bias")}
        values.update({f"share_within_{factor}": self.share_within(factor) for factor in (2, 3)})
        return pd.DataFrame({"value": values})

    @property
    def title(self) -> str:
        """What was scored, on how many failures."""
        heading = f"Predicted against measured life, {np.count_nonzero(~self.runout)} failures"
        return f"{heading}: {self.label}" if self.label else heading

    @property
    def notes(self) -> tuple[str, ...]:
        """What became of run-outs and infinite lives, and why a measure is undefined."""
        notes = []
        predicted, measured = self._failures
        if unbounded := np.count_nonzero(self._unbounded):
            kinds = [word for word, life in (("infinite", np.inf), ("zero", 0)) if life in predicted]
            notes.append(
                f"The predicted life is {' or '.join(kinds)} for {unbounded} of {len(measured)} failures. These count "
                "as misses, make the log error infinite and leave R² undefined."
            )
            if unbounded < len(measured):
                rest = self.finite()
                notes.append(f"On the others, the RMS log error is {rest.rms_log_error:.3g}, bias {rest.bias:+.3g}.")
        elif np.isnan(self.r_squared):
            notes.append("R² is undefined: it needs three failures, and predicted and measured lives that both vary.")
        elif np.corrcoef(np.log10(self._failures))[0, 1] < 0:
            notes.append("The predicted lives fall as the measured ones rise, which R² does not show.")
        if self.runout.any():
            short = np.count_nonzero(self.runout & (self.predicted < self.measured))
            notes.append(
                f"Run-outs have no measured life and are not scored. Of {self.runout.sum()}, "
                f"{short} outlasted the predicted life."
            )
        return tuple(notes)

    def plot(self, ax: Axes | None = None, *, factors: ArrayLike = (2, 3)) -> Axes:
        """Predicted against measured life, with scatter bands. Pass the same Axes to compare several scores."""
        bands = _factor.array("factors", factors).ravel().tolist()
        return predicted_against_measured(
            self.predicted, self.measured, self.runout, factors=bands, label=self.label, ax=ax
        )


def _squared_correlation(x: Array, y: Array) -> float:
    if len(x) < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return np.nan
    # Scaled first, since the square of a very long life overflows.
    return float(np.corrcoef(x / np.abs(x).max(), y / np.abs(y).max())[0, 1] ** 2)


def score_lives(
    predicted: ArrayLike, measured: ArrayLike | Campaign, *, runout: ArrayLike | None = None, label: str = ""
) -> LifeScore:
    """Compare any model's predicted lives with measured ones.

    Parameters
    ----------
    predicted
        [cycles]. Infinity means that no failure is predicted.
    measured
        [cycles], in the same order; or a Campaign, which brings its run-outs and its label.
    runout
        True where a test stopped before failure. Such tests are drawn and counted, but not scored.
    label
        The model's name, for the title and the legend.

    Examples
    --------
    >>> score = score_lives([1e4, 2e5, 4e6], [1e4, 1e5, 1e6])
    >>> round(score.bias, 3), round(score.share_within(2), 3)
    (0.301, 0.667)
    """
    if isinstance(measured, Campaign):
        if runout is not None:
            raise InputError("A Campaign knows its own run-outs: leave out runout=, or pass the lives as an array.")
        label = (", " if measured.name or measured.material else " ").join(filter(None, [label, measured.label]))
        runout, measured = measured.runout, measured.cycles
    guess = np.array(checks.non_negative_or_infinite.array("predicted", predicted), ndmin=1)
    truth = np.array(checks.positive.array("measured", measured), ndmin=1)
    stopped = np.zeros(truth.shape, dtype=bool) if runout is None else np.array(checks.flags("runout", runout), ndmin=1)
    checks.same_length(predicted=guess, measured=truth)
    checks.same_length(measured=truth, runout=stopped)
    if stopped.all():
        raise InputError("Every test is a run-out, so there is no measured life to compare with.")
    return LifeScore(guess, truth, stopped, str(label))
