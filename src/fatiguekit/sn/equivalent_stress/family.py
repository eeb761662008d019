"""A curve family fitted to a design: the checks before the fit, and its curves at any condition."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import special
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.estimation.confidence import confidence_level
from fatiguekit.estimation.draws import even_points
from fatiguekit.sn.equivalent_stress.curve import Curves, SmoothKnee
from fatiguekit.sn.equivalent_stress.design import Condition, Design
from fatiguekit.sn.equivalent_stress.posterior import NO_FALL, Draws, Posterior, posterior
from fatiguekit.sn.equivalent_stress.predictive import SmoothKneePredictive
from fatiguekit.sn.equivalent_stress.priors import NO_PRIORS, CurvePriors
from fatiguekit.sn.equivalent_stress.problem import TERMS, Problem
from fatiguekit.sn.equivalent_stress.terms import shown
from fatiguekit.sn.observations import Observations

# Two for the line and two for its scatter. Each term takes one more.
_FEWEST_FAILURES = 4
_SIGNIFICANT, _CLEARLY_APART = 0.05, 0.001
_SIZE_ROUNDS, _SIZE_SETTLED = 20, 0.005


class Options(NamedTuple):
    """The options that both fits share."""

    bend: bool
    priors: CurvePriors
    draws: int
    confidence: float

    @classmethod
    def checked(cls, bend: object, priors: object, draws: object, confidence: object) -> Options:
        if not isinstance(priors, CurvePriors | None):
            raise InputError(f"priors must be a CurvePriors, or None for none, but got {priors!r}.")
        return cls(
            checks.flag("bend", bend),
            priors or NO_PRIORS,
            checks.whole_number("draws", draws, minimum=500, maximum=checks.MOST_SIMULATIONS),
            confidence_level.number("confidence", confidence),
        )


@dataclass(frozen=True, eq=False)
class Family:
    """A design with its posterior."""

    design: Design
    posterior: Posterior
    options: Options

    def model(self, condition: Condition) -> SmoothKnee:
        curve = self._shifted(self.posterior.best, condition).take(0)
        return SmoothKnee(**curve.fields(), stress_ratio=condition.stress_ratio)

    def curves(self, condition: Condition) -> Curves:
        """One for each of the posterior's draws."""
        return self._shifted(self.posterior.draws, condition)

    def predictive(self, condition: Condition) -> SmoothKneePredictive:
        fields, weight = self.curves(condition).fields(), self.posterior.draws.weight
        return SmoothKneePredictive(**fields, weight=weight, stress_ratio=condition.stress_ratio)

    def check_ratio(self, ratio: float) -> None:
        """Warn of a ratio that only the prior of Walker's exponent can reach, and refuse it without one."""
        ratios, prior = self.design.ratios, self.options.priors.walker_exponent
        if ratios.fits_walker or not ratios.walker_term(ratio):
            return
        lacking = f"The tests with tension are all at R = {ratios.reference:g}, so they do not give Walker's exponent"
        if prior is None:
            raise FitError(f"{lacking}, and it has no prior. Test at a second ratio, or give it a prior.")
        warn(ValidityWarning, f"{lacking}. Other ratios rest on its prior alone, {prior[0]:g} ± {prior[1]:g}.")

    def _shifted(self, draws: Draws, condition: Condition) -> Curves:
        shift = draws.effects @ self.design.row(condition)
        ratios, prior = self.design.ratios, self.options.priors.walker_exponent
        if prior and not ratios.fits_walker and (term := ratios.walker_term(condition.stress_ratio)):
            # A dimension of the points that the draws did not use, so that γ is independent of them.
            spare = even_points(len(shift), TERMS + len(self.design.names) + 1)[:, -1]
            shift = shift + term * (1 - prior[0] - prior[1] * (special.ndtri(spare) if len(shift) > 1 else 0.0))
        return draws.curves.weakened(shift)


def term_priors(design: Design, priors: CurvePriors) -> dict[int, tuple[float, float]]:
    """The mean and deviation of θ, by column."""
    found = {}
    if design.ratios.fits_walker and priors.walker_exponent:
        found[0] = (1 - priors.walker_exponent[0], priors.walker_exponent[1])
    if design.has_size and priors.size_exponent:
        found[len(design.names) - 1] = priors.size_exponent
    return found


def require_failures(tests: Campaign, count: int) -> None:
    """Refuse tests with fewer failures, or with all of them at one level."""
    data = Observations(tests.stress_amplitude, tests.cycles, tests.runout, math.nan)
    data.require_failures(count=count, levels=2)


def require_terms_shown(design: Design, failed: Mask, priors: CurvePriors, *, stress: bool = True) -> None:
    """Refuse a term that the tests cannot tell from another. One without a prior must show among the failures."""
    levels = {group.name: design.cells[group.name] for group in design.groups}
    if design.ratios.with_factor:
        levels["stress_ratio"] = [r if r in design.ratios.compression else "below 1" for r in design.series.tolist()]
    for name, cells in levels.items():
        with_failures = {cell for cell, broke in zip(cells, failed.tolist(), strict=True) if broke}
        for level in (cell for cell in cells if cell not in with_failures):
            raise FitError(
                f"No test with {name} = {shown(level)} has failed, so its strength has no finite estimate. "
                "Test it at a higher amplitude, or leave it out."
            )
    design.require_separate(~design.unknown_size, "tests")
    design.require_separate(failed, "failures", skip=term_priors(design, priors), stress=stress)


def fit_family(design: Design, failed: Array, options: Options) -> Family:
    """``failed`` is 1 for a failure and 0 for a run-out."""
    priors = options.priors
    problem = Problem(design.ln_stress, design.ln_life, failed, design.columns, priors, term_priors(design, priors))
    if design.unknown_size.any():
        problem = _with_unknown_sizes(problem, design, options)
    return Family(design, posterior(problem, bend=options.bend, draws=options.draws), options)


def fit_campaign(design: Design, options: Options) -> Family:
    """Fit all failures as one mode, if the tests can bear it."""
    failed = ~design.tests.runout
    require_failures(design.tests, len(design.names) + _FEWEST_FAILURES)
    require_terms_shown(design, failed, options.priors)
    family = fit_family(design, failed.astype(np.float64), options)
    if family.posterior.slope_evidence < _SIGNIFICANT:
        raise FitError(NO_FALL)
    for doubt in (*slope_doubts(family), *sharing_doubts(family)):
        warn(AssumptionWarning, doubt)
    return family


def slope_doubts(family: Family) -> list[str]:
    """A sentence, if the tests alone do not show that life falls as stress rises."""
    p_value = 1 - family.posterior.slope_evidence
    if p_value <= _SIGNIFICANT:
        return []
    rests = ", so the slope rests on its prior" if family.options.priors.slope else ""
    return [
        f"The tests do not show that life falls as stress rises (p = {p_value:.2g}){rests}. "
        "Test over a wider range of stress."
    ]


def sharing_doubts(family: Family) -> list[str]:
    """A sentence, if the conditions clearly differ in slope. It is the score test of a slope for each."""
    design, problem = family.design, family.posterior.shapes.problem
    subsets = design.subsets() if design.names else []
    if len(subsets) < 2:
        return []
    curve, effects, *_ = family.posterior.best
    ln_stress = problem.ln_stress + problem.terms @ effects[0]
    z, moved = curve.deviate(ln_stress + np.array([[0.0], [1e-6]]), problem.ln_life)
    known = np.isfinite(z)  # Run-outs below a threshold say nothing.
    z, rate = z[known], (moved[known] - z[known]) / 1e-6
    if problem.unknown_spread is not None:
        wider = np.hypot(1.0, rate * effects[0, -1] * problem.unknown_spread[known])
        z, rate = z / wider, rate / wider
    hazard, failed = _hazard(z), problem.failed[known] == 1
    root = np.sqrt(np.where(failed, 1.0, np.maximum(hazard * (hazard - z), 1e-12)))
    residual, x = np.where(failed, z, hazard) / root, ln_stress - ln_stress.mean()
    members = np.zeros((len(x), len(subsets)))
    for column, (_, rows, _) in enumerate(subsets):
        members[rows, column] = 1.0
    # The square stands for the fitted bend, which can also account for slopes that differ.
    shared, explained, ranks = [members, x, x * x * bool(family.posterior.best_shape), problem.terms], [], []
    for columns in (shared, [*shared, members * x[:, None]]):
        weighted = np.column_stack(columns)[known] * (rate * root)[:, None]
        weighted /= np.maximum(np.linalg.norm(weighted, axis=0), 1e-300)
        coefficients, _, rank, _ = np.linalg.lstsq(weighted, residual, rcond=1e-6)
        explained.append(residual @ weighted @ coefficients)
        ranks.append(rank)
    p_value = special.chdtrc(max(ranks[1] - ranks[0], 1), max(explained[1] - explained[0], 0.0))
    if p_value > _CLEARLY_APART:
        return []
    return [
        f"The conditions do not share one curve: their slopes differ (p = {p_value:.1g}). The family is then too "
        "high at one end of some. Look at plot_collapse(), and fit those conditions alone."
    ]


def _hazard(z: Array) -> Array:
    """Of the standard normal distribution."""
    return np.asarray(np.exp(-z * z / 2 - special.log_ndtr(-z)) / math.sqrt(2 * math.pi))


def _with_unknown_sizes(problem: Problem, design: Design, options: Options) -> Problem:
    """A run-out shows no defect, so its survival is averaged over a lognormal size, with a median for each group.

    The failures' sizes alone would overstate that, since small defects survive. So it is found by expectation and
    maximisation, in which each run-out counts with the size that it is expected to have, given that it survived.
    """
    unknown, sizes = design.unknown_size, problem.terms[:, -1].copy()
    shared = np.column_stack([np.ones_like(sizes), problem.terms[:, len(design.ratios.names) : -1]])
    coefficients = np.linalg.lstsq(shared[~unknown], sizes[~unknown], rcond=None)[0]
    freedom = len(sizes) - shared.shape[1]
    std = math.sqrt(np.sum((sizes - shared @ coefficients)[~unknown] ** 2) / (freedom - unknown.sum()))
    for _ in range(_SIZE_ROUNDS):
        terms, mean = problem.terms.copy(), shared[unknown] @ coefficients
        terms[unknown, -1] = mean
        problem = replace(problem, terms=terms, unknown_spread=np.where(unknown, std, 0.0))
        curve, effects, *_ = posterior(problem, bend=options.bend, draws=options.draws).best
        z = curve.deviate(problem.ln_stress[unknown] + terms[unknown] @ effects[0], problem.ln_life[unknown])
        reach = float(curve.slope[0] * effects[0, -1] * std / curve.scale[0])
        z, correlation = z / math.hypot(1, reach), reach / math.hypot(1, reach)
        hazard = _hazard(z)
        sizes[unknown] = mean - std * correlation * hazard
        variance = std**2 * np.sum(1 - correlation**2 * hazard * (hazard - z))
        coefficients = np.linalg.lstsq(shared, sizes, rcond=None)[0]
        std = math.sqrt((np.sum((sizes - shared @ coefficients) ** 2) + variance) / freedom)
        if np.abs(shared[unknown] @ coefficients - mean).max() < _SIZE_SETTLED:
            break
    return problem
