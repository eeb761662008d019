"""The staircase method: fatigue strength at a fixed life, from tests that step down on failure and up otherwise."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.arguments import TestsLike, as_campaign
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.loading import single_ratio
from fatiguekit.core.result import Result, counted, estimates_table
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.estimation.probit import Probit
from fatiguekit.plotting.staircase import staircase_plot
from fatiguekit.sn.observations import refuse_both

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = {"dixon_mood": "Dixon and Mood's method", "ml": "maximum likelihood"}
_STEP_TOLERANCE = 0.1  # Of one step: loads are set and rounded only so finely.
_FEW_TESTS = 15


@dataclass(frozen=True, eq=False, repr=False)
class StaircaseResult(Result):
    """The result of ``staircase``.

    Attributes
    ----------
    mean, std
        Of the fatigue strength, a normally distributed amplitude [MPa].
    method
        How they were found.
    stress_amplitude, runout
        The tests, in order.
    """

    mean: float
    std: float
    method: str
    stress_amplitude: Array
    runout: Mask
    _label: str
    _notes: tuple[str, ...]
    confidence: float = field(kw_only=True)

    def strength(self, *, failure_probability: ArrayLike = 0.5) -> Floats:
        """Amplitude [MPa] at which this share of parts fails, and 0 where the normal distribution goes below that."""
        share = checks.probability.array("failure_probability", failure_probability)
        return as_result(np.maximum(self.mean + self.std * special.ndtri(share), 0.0))

    def summary(self) -> pd.DataFrame:
        """Mean and deviation [MPa]; by maximum likelihood, with two-sided likelihood intervals that may be open."""
        level = self.confidence
        if self.method != "ml":
            return estimates_table({"mean": self.mean, "std": self.std})
        mean, std = Probit(self.stress_amplitude, self.runout).intervals(level)
        return estimates_table({"mean": (self.mean, *mean), "std": (self.std, *std)})

    @property
    def title(self) -> str:
        counts = f"{len(self.runout)} tests, {counted(self.runout.sum(), 'run-out')}"
        return f"Staircase by {_METHODS[self.method]}: {', '.join(filter(None, [self._label, counts]))}"

    @property
    def notes(self) -> tuple[str, ...]:
        few = f"With fewer than {_FEW_TESTS} tests even the mean is rough. " if len(self.runout) < _FEW_TESTS else ""
        return (*self._notes, f"{few}A staircase determines the deviation poorly, and so any strength but the median.")

    def plot(self, ax: Axes | None = None) -> Axes:
        """The tests in order, with the mean and one deviation to either side."""
        return staircase_plot(self.stress_amplitude, self.runout, self.mean, self.std, ax=ax, label=self._label)


def staircase(
    tests: TestsLike | None = None,
    *,
    stress_amplitude: ArrayLike | None = None,
    runout: ArrayLike | None = None,
    method: Literal["dixon_mood", "ml"] = "dixon_mood",
    confidence: float = 0.95,
) -> StaircaseResult:
    """Mean and deviation of a normally distributed fatigue strength, at the life at which tests were stopped.

    Dixon and Mood count the rarer outcome (failures in a tie), n times on level i = 0, 1, ... above its lowest, S0.
    With the step d, mean = S0 + d (mean of i ∓ ½), minus for failures. With v the variance of i, the deviation is
    1.62 d (v + 0.029) for v ≥ 0.3, and otherwise 0.53 d.

    Parameters
    ----------
    tests
        A Campaign, in the order of testing. Or give the next two as arrays.
    stress_amplitude, runout
        [MPa], and True where the specimen survived.
    method
        "dixon_mood" needs a true staircase with equal steps. "ml" takes any steps, warns if the sequence is no
        staircase, and needs a run-out above some failure.

    Examples
    --------
    >>> result = staircase(stress_amplitude=[300, 280, 260, 280, 300, 280, 300, 280, 260, 280],
    ...                    runout=[0, 0, 1, 1, 0, 1, 0, 0, 1, 1])
    >>> round(result.mean, 1), round(result.std, 1)
    (282.0, 10.6)
    """
    confidence = confidence_level.number("confidence", confidence)
    checks.one_of("method", method, _METHODS)
    stress, survived, label, notes = _sequence(tests, stress_amplitude, runout)
    if survived.all() or not survived.any():
        which = "run-outs" if survived.all() else "failures"
        raise FitError(f"All tests are {which}. A staircase needs both outcomes: keep stepping until it turns.")
    fault = _first_wrong_step(stress, survived)
    if method == "ml":
        mean, std = Probit(stress, survived).estimate()
        if fault:
            notes.append(f"{fault} The likelihood does not depend on the order, but check the run-out flags.")
            warn(AssumptionWarning, notes[-1])
    elif fault:
        raise InputError(f'{fault} Give the tests in the order of testing, or use method="ml".')
    else:
        mean, std, more = _dixon_mood(stress, survived)
        notes += more
    return StaircaseResult(
        mean, std, method, stress.copy(), survived.copy(), label, tuple(notes), confidence=confidence
    )


def _sequence(
    tests: TestsLike | None, stress_amplitude: ArrayLike | None, runout: ArrayLike | None
) -> tuple[Array, Mask, str, list[str]]:
    if tests is None:
        if stress_amplitude is None or runout is None:
            raise InputError("Give the tests as a Campaign, or as stress_amplitude= and runout=.")
        stress, survived = checks.positive.array("stress_amplitude", stress_amplitude), checks.flags("runout", runout)
        checks.same_length(stress_amplitude=stress, runout=survived)
        return stress, survived, "", []
    refuse_both(stress_amplitude=stress_amplitude, runout=runout)
    given = as_campaign(tests)
    ratio, cycles, survived = single_ratio(given.stress_ratio), given.cycles, given.runout
    stop = cycles[survived].min(initial=np.inf)
    notes = [f"The strength holds at {stop:.3g} cycles, the shortest run-out, and R = {ratio:g}."]
    if (late := int(np.count_nonzero(cycles[~survived] > stop))) > 0:
        notes.append(
            f"{counted(late, 'failure')} came after the shortest run-out ({stop:.3g} cycles), but a staircase needs "
            "one stopping life. The outcomes were taken as given."
        )
        warn(AssumptionWarning, notes[-1])
    return given.stress_amplitude, survived, given.label, notes


def _first_wrong_step(stress: Array, runout: Mask) -> str:
    wrong = np.flatnonzero(np.sign(np.diff(stress)) != np.where(runout[:-1], 1, -1))
    if not wrong.size:
        return ""
    at = int(wrong[0])
    outcome, direction = ("ran out", "higher") if runout[at] else ("failed", "lower")
    return (
        f"This is no staircase: test {at + 1} {outcome} at {stress[at]:g} MPa, so the next must be {direction}, but it "
        f"is at {stress[at + 1]:g} MPa."
    )


def _dixon_mood(stress: Array, runout: Mask) -> tuple[float, float, list[str]]:
    level = np.append(0, np.cumsum(np.where(runout[:-1], 1, -1)))
    step, origin = np.polyfit(level, stress, 1)
    if np.abs(stress - origin - step * level).max() > _STEP_TOLERANCE * step:
        steps = np.abs(np.diff(stress))
        raise InputError(
            f"Dixon and Mood's method needs equal steps, but they run from {steps.min():g} to {steps.max():g} MPa. "
            'Use method="ml".'
        )
    by_runouts = 2 * runout.sum() < len(runout)
    chosen = level[runout == by_runouts]
    mean, variance = origin + step * (chosen.mean() + (0.5 if by_runouts else -0.5)), round(float(chosen.var()), 12)
    notes = [f'Counted the {"run-outs" if by_runouts else "failures"}. For intervals, use method="ml".']
    if variance < 0.3:
        notes.append("The step is too coarse to measure the deviation: 0.53 steps is a convention, not an estimate.")
        return float(mean), float(0.53 * step), notes
    std = float(1.62 * step * (variance + 0.029))
    if std > 2 * step:
        notes.append(
            f"The deviation ({std:.3g} MPa) is more than twice the step ({step:.3g} MPa), where Dixon and Mood's "
            'formula is poor. If the first tests only ran in towards the mean, leave them out or use method="ml".'
        )
        warn(ValidityWarning, notes[-1])
    return float(mean), std, notes
