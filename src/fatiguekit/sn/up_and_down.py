"""The staircase method: fatigue strength at a fixed life, from tests that step down on failure and up otherwise."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, Mask, as_result
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.loading import single_ratio
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.core.result import Result, counted, estimates_table
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.estimation.probit import Probit
from fatiguekit.plotting.stress_life.staircase import staircase_plot
from fatiguekit.sn.basquin.curve import LN_10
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
        Of the fatigue strength, an amplitude [MPa]. Of a lognormal one, ``mean`` is the geometric mean, so that it is
        the median either way.
    log10_strength_std
        The deviation of log10 of a lognormal strength; None for a normal one.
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
    log10_strength_std: float | None = field(default=None, kw_only=True)

    def strength(self, *, failure_probability: ArrayLike = 0.5) -> Floats:
        """Amplitude [MPa] at which this share of parts fails, and 0 where the normal distribution goes below that."""
        share = checks.probability.array("failure_probability", failure_probability)
        if self.log10_strength_std is not None:
            return as_result(self.mean * 10 ** (self.log10_strength_std * special.ndtri(share)))
        return as_result(np.maximum(self.mean + self.std * special.ndtri(share), 0.0))

    def summary(self) -> pd.DataFrame:
        """Mean and deviation [MPa]; by maximum likelihood, with two-sided likelihood intervals that may be open."""
        log_std = self.log10_strength_std
        rows: dict[str, Any] = {"mean": self.mean, "std": self.std}
        rows |= {"log10_strength_std": log_std} if log_std else {}
        if self.method == "ml":
            mean, spread = Probit(self.stress_amplitude, self.runout, bool(log_std)).intervals(self.confidence)
            name, unit = ("log10_strength_std", LN_10) if log_std else ("std", 1.0)
            rows |= {"mean": (self.mean, *mean), name: (rows[name], spread[0] / unit, spread[1] / unit)}
        return estimates_table(rows)

    @property
    def title(self) -> str:
        counts = f"{len(self.runout)} tests, {counted(self.runout.sum(), 'run-out')}"
        how = _METHODS[self.method] + (", lognormal" if self.log10_strength_std else "")
        return f"Staircase by {how}: {', '.join(filter(None, [self._label, counts]))}"

    @property
    def notes(self) -> tuple[str, ...]:
        few = f"With fewer than {_FEW_TESTS} tests even the mean is rough. " if len(self.runout) < _FEW_TESTS else ""
        return (*self._notes, f"{few}A staircase determines the deviation poorly, and so any strength but the median.")

    def plot(self, ax: Axes | None = None) -> Axes:
        """The tests in order, with the mean and one deviation to either side."""
        spread, log = self.log10_strength_std or self.std, bool(self.log10_strength_std)
        return staircase_plot(self.stress_amplitude, self.runout, self.mean, spread, ax=ax, label=self._label, log=log)


def staircase(
    tests: TestsLike | None = None,
    *,
    stress_amplitude: ArrayLike | None = None,
    runout: ArrayLike | None = None,
    method: Literal["dixon_mood", "ml"] = "dixon_mood",
    distribution: Literal["normal", "lognormal"] | None = None,
    confidence: float = 0.95,
) -> StaircaseResult:
    """Mean and deviation of the fatigue strength, at the life at which tests were stopped.

    Dixon and Mood count the rarer outcome (failures in a tie), n times on level i = 0, 1, ... above its lowest, S0.
    With the step d, mean = S0 + d (mean of i ∓ ½), minus for failures. With v the variance of i, the deviation is
    1.62 d (v + 0.029) for v ≥ 0.3, and otherwise 0.53 d. For a lognormal strength, all this is in log stress.

    Parameters
    ----------
    tests
        A Campaign, in the order of testing; re-tests are left out. Or give the next two as arrays.
    stress_amplitude, runout
        [MPa], and True where the specimen survived.
    method
        "dixon_mood" needs a true staircase with equal steps. "ml" takes any steps, warns if the sequence is no
        staircase, and needs a run-out above some failure.
    distribution
        Of the strength. By default it is normal, unless Dixon and Mood's steps are equal only in log stress.

    Examples
    --------
    >>> result = staircase(stress_amplitude=[300, 280, 260, 280, 300, 280, 300, 280, 260, 280],
    ...                    runout=[0, 0, 1, 1, 0, 1, 0, 0, 1, 1])
    >>> round(result.mean, 1), round(result.std, 1)
    (282.0, 10.6)
    """
    confidence = confidence_level.number("confidence", confidence)
    checks.one_of("method", method, _METHODS)
    checks.one_of("distribution", distribution, ("normal", "lognormal", None))
    tests = None if tests is None else as_campaign(tests)
    stress, survived, label, notes = _sequence(tests, stress_amplitude, runout)
    if survived.all() or not survived.any():
        which = "run-outs" if survived.all() else "failures"
        raise FitError(f"All tests are {which}. A staircase needs both outcomes: keep stepping until it turns.")
    if fault := _first_wrong_step(stress, survived):
        if tests is not None and not _first_wrong_step(tests.stress_amplitude, tests.runout):
            method, fault = "ml", "Without the re-tests the sequence has gaps, so it was fitted by maximum likelihood."
        elif method == "ml":
            fault += " The likelihood does not depend on the order, but check the run-out flags."
        else:
            raise InputError(f'{fault} Give the tests in the order of testing, or use method="ml".')
        notes.append(fault)
    if distribution is None and method == "dixon_mood":
        distribution = _distribution_of_steps(stress, survived, notes)
    logarithmic = distribution == "lognormal"
    if method == "ml":
        mean, spread = Probit(stress, survived, logarithmic).estimate()
    else:
        mean, spread = _dixon_mood(stress, survived, logarithmic, notes)
    if fault:
        warn(AssumptionWarning, fault)
    with np.errstate(over="ignore"):
        std = float(mean * np.sqrt(np.exp(spread**2) * np.expm1(spread**2))) if logarithmic else spread
    details = (method, stress.copy(), survived.copy(), label, tuple(notes))
    return StaircaseResult(
        mean, std, *details, confidence=confidence, log10_strength_std=spread / LN_10 if logarithmic else None
    )


def _sequence(
    tests: Campaign | None, stress_amplitude: ArrayLike | None, runout: ArrayLike | None
) -> tuple[Array, Mask, str, list[str]]:
    if tests is None:
        if stress_amplitude is None or runout is None:
            raise InputError("Give the tests as a Campaign, or as stress_amplitude= and runout=.")
        stress, survived = checks.positive.array("stress_amplitude", stress_amplitude), checks.flags("runout", runout)
        checks.same_length(stress_amplitude=stress, runout=survived)
        return stress, survived, "", []
    refuse_both(stress_amplitude=stress_amplitude, runout=runout)
    given = fresh_tests(tests)
    ratio, cycles, survived = single_ratio(given.stress_ratio), given.cycles, given.runout
    stop = cycles[survived].min(initial=np.inf)
    notes = [f"The strength holds at {stop:.3g} cycles, the shortest run-out, and R = {ratio:g}.", *retest_notes(tests)]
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


def _steps(load: Array, runout: Mask) -> tuple[Array, float, float, float]:
    """Each test's level, the load at level 0, the step, and how far any test is from its level, in steps."""
    level = np.append(0.0, np.cumsum(np.where(runout[:-1], 1, -1)))
    step, origin = np.polyfit(level, load, 1)
    return level, float(origin), float(step), float(np.abs(load - origin - step * level).max() / abs(step))


def _distribution_of_steps(stress: Array, runout: Mask, notes: list[str]) -> Literal["normal", "lognormal"]:
    off_even, off_even_in_log = (_steps(load, runout)[-1] for load in (stress, np.log(stress)))
    if off_even_in_log <= _STEP_TOLERANCE < off_even:
        notes.append("The steps are equal in log stress, so the strength was taken as lognormal.")
        return "lognormal"
    if off_even_in_log < off_even / 2 - 1e-9:
        notes.append('The steps are nearer to equal in log stress: consider distribution="lognormal".')
    return "normal"


def _dixon_mood(stress: Array, runout: Mask, logarithmic: bool, notes: list[str]) -> tuple[float, float]:
    """The mean and the deviation; or the geometric mean, and the deviation of ln."""
    level, origin, step, off_even = _steps(np.log(stress) if logarithmic else stress, runout)
    if off_even > _STEP_TOLERANCE:
        steps = np.abs(np.diff(stress))
        raise InputError(
            f"Dixon and Mood's method needs equal steps{' in log stress' if logarithmic else ''}, but they run from "
            f'{steps.min():g} to {steps.max():g} MPa. Use method="ml".'
        )
    by_runouts = 2 * runout.sum() < len(runout)
    chosen = level[runout == by_runouts]
    mean, variance = origin + step * (chosen.mean() + (0.5 if by_runouts else -0.5)), round(float(chosen.var()), 12)
    notes.append(f'Counted the {"run-outs" if by_runouts else "failures"}. For intervals, use method="ml".')
    in_steps = 0.53 if variance < 0.3 else 1.62 * (variance + 0.029)
    if variance < 0.3:
        notes.append("The step is too coarse to measure the deviation: 0.53 steps is a convention, not an estimate.")
    if in_steps > 2:
        notes.append(
            f"The deviation ({in_steps:.3g} steps) is more than twice the step, where Dixon and Mood's formula is "
            'poor. If the first tests only ran in towards the mean, leave them out or use method="ml".'
        )
        warn(ValidityWarning, notes[-1])
    return float(np.exp(mean) if logarithmic else mean), in_steps * step
