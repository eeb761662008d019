"""El-Haddad's curve fitted to measured strengths, or to failures and run-outs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.loading import KRange, check_same_ratio, require_tension, single_ratio
from fatiguekit.core.records.arguments import (
    DefectsLike,
    LocationLike,
    TestsLike,
    as_campaign,
    located_sizes,
    with_defects,
)
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import Defect
from fatiguekit.core.records.retests import fresh_tests, of_fresh_tests, retest_notes
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.defects.diagram import kitagawa_diagram
from fatiguekit.defects.el_haddad import ElHaddad
from fatiguekit.defects.kitagawa import delta_k_per_amplitude
from fatiguekit.estimation import likelihood
from fatiguekit.estimation.confidence import likelihood_drop

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMES = ("plain_fatigue_limit", "delta_k_threshold", "log10_strength_std")
_REACH = np.log(100)
_EXACT = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class ElHaddadFit(Result):
    """A fitted El-Haddad curve.

    Attributes
    ----------
    model
        The median curve.
    log10_strength_std
        Scatter of strength about it.
    intervals
        Profile-likelihood interval of each parameter that was fitted. An end that the data leave open is 0 or inf.
    """

    model: ElHaddad
    log10_strength_std: float
    intervals: dict[str, tuple[float, float]]
    confidence: float
    _points: Campaign
    _from_outcomes: bool
    _left_out: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """What was fitted, to which data."""
        data = "failures and run-outs" if self._from_outcomes else "measured strengths"
        heading = f"El-Haddad fit to {len(self._points)} {data}, with {100 * self.confidence:g} % intervals"
        return f"{heading}: {self._points.label}" if self._points.label else heading

    @property
    def notes(self) -> tuple[str, ...]:
        """Which parameters the data leave open, and which tests were left out."""
        return (*self._doubts(), *self._left_out)

    def _doubts(self) -> tuple[str, ...]:
        needed = dict(zip(_NAMES[:2], ("smaller", "larger"), strict=True))
        return tuple(
            f"The data set no upper bound on {name}. Test {needed[name]} defects, or fix it with {name}=."
            for name, (_, upper) in self.intervals.items()
            if name in needed and upper == np.inf
        )

    def summary(self) -> pd.DataFrame:
        """Estimates and intervals. A fixed parameter has no interval."""
        values = (self.model.plain_fatigue_limit, self.model.delta_k_threshold, self.log10_strength_std)
        return estimates_table(
            {n: (v, *self.intervals[n]) if n in self.intervals else v for n, v in zip(_NAMES, values, strict=True)}
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """The Kitagawa-Takahashi diagram with the curve and the data."""
        return kitagawa_diagram(self.model, tests=self._points, ax=ax)


def fit_el_haddad(
    tests: TestsLike | None = None,
    *,
    fatigue_limit: ArrayLike | None = None,
    defects: DefectsLike | None = None,
    location: LocationLike = None,
    stress_ratio: float | None = None,
    k_range: KRange | None = None,
    plain_fatigue_limit: float | None = None,
    delta_k_threshold: float | None = None,
    log10_strength_std: float | None = None,
    confidence: float = 0.95,
) -> ElHaddadFit:
    """Fit El-Haddad's curve by maximum likelihood, with lognormal scatter of strength.

    Parameters
    ----------
    tests
        Failures and run-outs, each with its defect: a failure's limit lay below its amplitude and a run-out's above.
        Run-outs need a size too, from a scan, a machined notch or a retest.
    fatigue_limit, defects, stress_ratio
        Instead of tests: each specimen's measured strength [MPa amplitude], as from step tests, and its defect.
    plain_fatigue_limit, delta_k_threshold
        Give one to hold it fixed.
    log10_strength_std
        With tests, give it to hold the scatter fixed. That is needed if a curve parts all failures from all run-outs.

    Examples
    --------
    >>> fit = fit_el_haddad(fatigue_limit=[305, 290, 251, 212, 178, 139], defects=[20, 50, 120, 250, 400, 800],
    ...                     location="surface", stress_ratio=0)
    >>> 300 < fit.model.plain_fatigue_limit < 330
    True
    """
    level = checks.probability.number("confidence", confidence)
    if (tests is None) == (fatigue_limit is None or defects is None):
        raise InputError("Give either tests (failures and run-outs), or both fatigue_limit= and defects=.")
    if tests is None:
        if log10_strength_std is not None:
            raise InputError("Measured strengths determine their own scatter: leave out log10_strength_std.")
        points = _strengths_as_tests(fatigue_limit, defects, location, stress_ratio)
    else:
        tests = as_campaign(tests)
        require_tension(tests.stress_ratio, "El Haddad's model")
        points = _outcomes(fresh_tests(tests), of_fresh_tests(tests, location), stress_ratio)
    ratio = single_ratio(points.stress_ratio)
    per_amplitude = delta_k_per_amplitude(*located_sizes(points, None), ratio, k_range)
    given = zip(_NAMES, (plain_fatigue_limit, delta_k_threshold, log10_strength_std), strict=True)
    fixed = np.array([np.nan if v is None else np.log(checks.positive.number(name, v)) for name, v in given])

    problem = _Problem(np.log(points.stress_amplitude), np.log(per_amplitude), None if tests is None else points.runout)
    estimates, intervals = problem.solve(fixed, level)
    model = ElHaddad(estimates[0], estimates[1], stress_ratio=ratio, k_range=k_range)
    fit = ElHaddadFit(model, float(estimates[2]), intervals, level, points, tests is not None, retest_notes(tests))
    for note in fit._doubts():
        warn(ValidityWarning, note)
    return fit


def _strengths_as_tests(
    fatigue_limit: ArrayLike | None, defects: DefectsLike | None, location: LocationLike, stress_ratio: float | None
) -> Campaign:
    assert defects is not None
    strengths = checks.positive.array("fatigue_limit", fatigue_limit)
    sizes, where = located_sizes(defects, location)
    checks.same_length(fatigue_limit=strengths, defects=sizes)
    known = defects if isinstance(defects, Campaign) else None
    if stress_ratio is None and known:
        stress_ratio = single_ratio(known.stress_ratio)
    ratio = checks.load_ratio.number("stress_ratio", stress_ratio)
    rows = zip(strengths, sizes, np.broadcast_to(where, sizes.shape).tolist(), strict=True)
    # The cycles are never read: these records only carry the points to the fit and the diagram.
    return Campaign(
        [
            Specimen("", stress_amplitude=s, cycles=1, stress_ratio=ratio, defect=Defect(a, location=w))
            for s, a, w in rows
        ],
        name=known.label if known else "",
    )


def _outcomes(tests: Campaign, location: LocationLike, stress_ratio: float | None) -> Campaign:
    if stress_ratio is not None:
        check_same_ratio(stress_ratio=stress_ratio, tests=single_ratio(tests.stress_ratio))
    if not tests.has_defect.all():
        lacking = tests[~tests.has_defect]
        raise InputError(
            f"{len(lacking)} specimens have no defect size; the first is {lacking[0].name!r}. This fit needs one for "
            "run-outs too. To fit only those that have one, pass tests[tests.has_defect]."
        )
    if len(set(tests.runout)) < 2:
        raise FitError(
            "Failures alone, or run-outs alone, bound the curve from one side only. If the amplitudes are measured "
            "strengths, pass them as fatigue_limit=, with defects=."
        )
    if location is None:
        return tests
    sites = np.broadcast_to(located_sizes(tests, location)[1], len(tests)).tolist()
    placed = [replace(defect, location=site) for defect, site in zip(tests.defects, sites, strict=True)]
    return as_campaign(with_defects(tests, placed))


@dataclass(frozen=True)
class _Problem:
    """The likelihood in the logarithms of the three parameters. Without run-out marks, the stresses are strengths."""

    log_stress: Array
    log_per_amplitude: Array
    runout: Mask | None

    def residuals(self, logs: Array) -> Array:
        return np.asarray(self.log_stress + np.logaddexp(-2 * logs[0], 2 * (self.log_per_amplitude - logs[1])) / 2)

    def cost(self, logs: Array) -> float:
        residuals = self.residuals(logs)
        if self.runout is None:
            return float(len(residuals) / 2 * np.log(np.mean(residuals**2) + _EXACT**2))
        z = residuals / (np.log(10) * np.exp(logs[2]))
        return float(-special.log_ndtr(np.where(self.runout, -z, z)).sum())

    def solve(self, fixed: Array, confidence: float) -> tuple[Array, dict[str, tuple[float, float]]]:
        count = len(self.log_stress)
        free = np.isnan(fixed) & np.array([True, True, self.runout is not None])
        freedom = count - int(free.sum())
        if freedom < 1:
            raise FitError(f"{count} specimens cannot determine {free.sum()} parameters and their intervals.")
        if free[:2].all() and np.ptp(self.log_per_amplitude) < 1e-9:
            raise FitError("All defects are of one size, which gives one point of the curve. Use ElHaddad.calibrate.")

        def filled(values: Array) -> Array:
            logs = np.nan_to_num(fixed)
            logs[free] = values
            return logs

        def cost(values: Array) -> float:
            return self.cost(filled(values))

        # Start with the corner of the diagram in the middle of the data.
        middle = self.log_stress.mean() + np.log(2) / 2
        start = np.array([middle, middle + self.log_per_amplitude.mean(), np.log(0.1)])[free]
        steps = np.array([0.05, 0.05, 0.3])[free]
        best, least = likelihood.minimise(cost, start, steps)
        logs = filled(best)
        self._check_determined(logs, free, least)

        if self.runout is None:
            # The exact limit for a linear model; chi-squared would make the intervals of small sets too short.
            rise = likelihood_drop((1 + confidence) / 2, count, count - freedom)
        else:
            rise = special.ndtri((1 + confidence) / 2) ** 2 / 2
        intervals = {}
        for index, name in enumerate(np.array(_NAMES)[free].tolist()):
            low, high = np.exp(likelihood.profile_interval(cost, best, steps, index, rise=rise, reach=_REACH))
            intervals[name] = (float(low), float(high))
        estimates = np.exp(logs)
        if self.runout is None:
            squares = np.sum(self.residuals(logs) ** 2) / np.log(10) ** 2
            estimates[2] = np.sqrt(squares / freedom)
            low, high = np.sqrt(squares / special.chdtri(freedom, [(1 - confidence) / 2, (1 + confidence) / 2]))
            intervals[_NAMES[2]] = (float(low), float(high))
        return estimates, intervals

    def _check_determined(self, logs: Array, free: Mask, least: float) -> None:
        if self.runout is not None and free[2]:
            if np.array_equal(self.residuals(logs) < 0, self.runout):
                raise FitError(
                    "A curve parts all failures from all run-outs, so the data show no scatter and many curves fit "
                    "equally. Give the scatter, such as log10_strength_std=0.03."
                )
            if logs[2] > 0:
                raise FitError("Failures are no more common at high stress than at low, so no curve parts them.")
        reasons = (
            "Strength falls with size at least as fast as for long cracks, so the data show no plain fatigue limit",
            "Strength does not fall as the defects grow, so the data show no threshold",
        )
        for index, reason in enumerate(reasons):
            if free[index] and self.cost(logs + _REACH * (np.arange(3) == index)) < least + 1e-3:
                raise FitError(f"{reason}. Fix it with {_NAMES[index]}=, or test a wider range of sizes.")
