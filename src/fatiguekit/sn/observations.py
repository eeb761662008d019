"""The data arguments that the S-N fits share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, warn
from fatiguekit.core.loading import single_ratio
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.core.result import counted

# Amplitudes worked out from measured loads and sections differ by this share within one level.
LEVEL_TOLERANCE = 0.005


@dataclass(frozen=True, eq=False)
class Observations:
    """Constant-amplitude tests at one stress ratio, as checked arrays."""

    stress: Array
    cycles: Array
    runout: Mask
    stress_ratio: float
    given: Campaign | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def tests(self) -> Campaign:
        """Built on demand, since that takes longer than a fit."""
        rows = enumerate(zip(self.stress, self.cycles, self.runout, strict=True), 1)
        return self.given or Campaign(
            [
                Specimen(str(number), stress_amplitude=stress, cycles=life, runout=out, stress_ratio=self.stress_ratio)
                for number, (stress, life, out) in rows
            ]
        )

    def describe(self) -> str:
        """The tests in a few words, for a title."""
        counts = f"{len(self.stress)} tests, {counted(self.runout.sum(), 'run-out')}, R = {self.stress_ratio:g}"
        return f"{self.given.label}, {counts}" if self.given and self.given.label else counts

    def require_failures(self, *, count: int, levels: int, advice: str = "") -> None:
        """Refuse tests with too few failures, or with failures at too few levels."""
        failed = self.stress[~self.runout]
        if not failed.size:
            raise FitError("All tests are run-outs, so no finite estimate exists. Add tests at higher amplitudes.")
        found = int(level_numbers(failed).max()) + 1
        if found == 1 < levels:
            which = "failures" if level_numbers(self.stress).any() else "tests"
            raise FitError(
                f"All {which} are at one level ({failed.mean():g} MPa), so they do not determine a slope. "
                f"Add failures at another amplitude.{advice}"
            )
        if found < levels:
            raise FitError(f"This model needs failures at {levels} or more levels, but they are at {found}.{advice}")
        if failed.size < count:
            raise FitError(
                f"This model and its scatter need at least {count} failures, but the tests have {failed.size}. "
                f"Add more tests.{advice}"
            )


def observations(
    tests: TestsLike | None,
    stress_amplitude: ArrayLike | None,
    cycles: ArrayLike | None,
    runout: ArrayLike | None,
    stress_ratio: ArrayLike | None,
) -> Observations:
    """From a Campaign, without its re-tests, or from arrays."""
    if tests is not None:
        refuse_both(stress_amplitude=stress_amplitude, cycles=cycles, runout=runout, stress_ratio=stress_ratio)
        whole = as_campaign(tests)
        given = fresh_tests(whole)
        ratio, notes = single_ratio(given.stress_ratio), () if given is whole else retest_notes(whole)
        return Observations(given.stress_amplitude, given.cycles, given.runout, ratio, given, notes)
    if stress_amplitude is None or cycles is None:
        raise InputError("Give the tests as a Campaign, or as stress_amplitude=, cycles= and runout=.")
    stress = checks.positive.array("stress_amplitude", stress_amplitude)
    lives = checks.positive.array("cycles", cycles)
    checks.same_length(stress_amplitude=stress, cycles=lives)
    if runout is None:
        _warn_of_unmarked_runouts(lives)
    stopped = np.zeros(lives.shape, dtype=bool) if runout is None else checks.flags("runout", runout)
    checks.same_length(cycles=lives, runout=stopped)
    ratio = -1.0
    if stress_ratio is not None:
        ratios = checks.any_load_ratio.array("stress_ratio", stress_ratio)
        if ratios.ndim:
            checks.same_length(cycles=lives, stress_ratio=ratios)
        ratio = single_ratio(ratios)
    # Copies, because intervals are computed later and the caller may have changed the arrays by then.
    return Observations(stress.copy(), lives.copy(), stopped.copy(), ratio)


def refuse_both(**columns: object) -> None:
    """Refuse arrays that were given beside a Campaign."""
    for name, column in columns.items():
        if column is not None:
            raise InputError(f"Give either tests or {name}, not both: the tests have their own.")


def _warn_of_unmarked_runouts(cycles: Array) -> None:
    longest = np.count_nonzero(cycles == cycles.max())
    if longest > 1:
        warn(
            AssumptionWarning,
            f"{longest} tests end at exactly {cycles.max():g} cycles, as run-outs do, but were taken as failures. "
            "Give runout= to settle it.",
        )


def level_numbers(stress: Array) -> np.ndarray[tuple[int, ...], np.dtype[np.intp]]:
    """The level of each amplitude, counted from 0 at the lowest."""
    starts = [stress.min()]
    for value in np.unique(stress).tolist():
        if value > starts[-1] * (1 + LEVEL_TOLERANCE):
            starts.append(value)
    return np.searchsorted(starts, stress, side="right") - 1
