"""The S-N fits of a series, and the choice among them that gives its design values."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fatiguekit import sn
from fatiguekit.assessment import design
from fatiguekit.assessment.analysis import attempt, group_text
from fatiguekit.assessment.comparing.comparison import ModelComparison, ranked, require_failures
from fatiguekit.assessment.comparing.contestants import (
    BASQUIN,
    FAMILY,
    FITTED_GROWTH,
    MODES,
    OWN_DEFECT,
    RANDOM_LIMIT,
    TIRYAKIOGLU,
    Contestant,
    Fitter,
    contestants,
    curve_at,
    fit_with_defects,
    has_sizes,
    on_one_footing,
)
from fatiguekit.assessment.comparing.folds import folds_of, left_out_in_turn
from fatiguekit.assessment.series import Need, Series, Whole
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, ValidityWarning, cautions, warn
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result
from fatiguekit.estimation.regression import fit_regression
from fatiguekit.probabilistic import fit_defect_life
from fatiguekit.sn.equivalent_stress.family import slope_doubts

WIDER_RANGE = "failures over a wider range of stress, for an S-N curve"
POOLED = "It pools groups that differ in strength. Use each group's own."
_NO_SLOPE = "These tests do not determine an S-N slope. Add failures over a wider range of stress."
# The models that can give design values, with the names of their analyses.
_ANALYSES = {
    BASQUIN: "basquin",
    RANDOM_LIMIT: "random_fatigue_limit",
    FAMILY: "equivalent_stress",
    MODES: "competing_modes",
    TIRYAKIOGLU: "tiryakioglu",
    FITTED_GROWTH: "defect_life_fit",
}
_WITH_DEFECTS = "equivalent_stress_with_defects"
# The line has two chances to be rejected, and the test for a limit errs on the high side.
_LIMIT_P_VALUE, _BEND_P_VALUE = 0.05, 0.02
# Leaving out a fifth of more tests hardly changes a fit, and a few hundred left-out tests tell models apart.
_MOST_LEFT_OUT_SINGLY, _FOLDS, _ENOUGH_SCORED = 20, 5, 300


def _has_slope(series: Series) -> bool:
    line = series.result("basquin")
    return line is not None and line.slope_p_value <= 0.05


def _has_any_slope(series: Series) -> bool:
    """Whether stress shows its effect, alone or once the defects or the other series are allowed for."""
    borrowed = len(series.whole.tests) > len(series.given) or series.parts
    names = ["defect_life_fit", *["equivalent_stress"] * bool(borrowed)]
    return bool(_with_own_slope(series)) or any(map(series.trusted, names)) or any(map(_has_any_slope, series.parts))


def _with_own_slope(series: Series) -> str | None:
    """The plainest model whose slope the series determines, whether it is trusted or not."""
    growth = series.result("tiryakioglu")
    return BASQUIN if _has_slope(series) else TIRYAKIOGLU if growth and growth.intervals["exponent"][0] > 2 else None


SLOPE = Need(_has_slope, _NO_SLOPE, WIDER_RANGE)
ANY_SLOPE = Need(_has_any_slope, _NO_SLOPE, WIDER_RANGE)


def families(tests: Campaign, columns: tuple[str, ...]) -> Whole:
    """The equivalent-stress fits of all the series together."""
    fits = {"equivalent_stress": lambda: sn.fit_equivalent_stress(tests, groups=columns)}
    if has_sizes(tests):
        fits[_WITH_DEFECTS] = lambda: fit_with_defects(on_one_footing(tests), columns)
    return Whole(tests, columns, {name: attempt(name, None, partial(_with_slope, fit)) for name, fit in fits.items()})


def _with_slope(work: Callable[[], sn.EquivalentStressFit]) -> sn.EquivalentStressFit:
    fit = work()
    if slope_doubts(fit._family):  # Its slope would be the prior's.
        raise FitError(_NO_SLOPE)
    return fit


def doubt_a_pooled_fit(series: Series) -> None:
    if len(series.parts) > 1:
        warn(ValidityWarning, POOLED)


def basquin(series: Series) -> Result:
    fit = sn.fit_basquin(series.given)
    doubt_a_pooled_fit(series)
    if (fit.slope_p_value or 0) <= 0.05 and (p_value := _bend_p_value(series.given)) < _BEND_P_VALUE:
        warn(ValidityWarning, f"The tests reject a straight line: they bend away from it (p = {p_value:.1g}).")
    return fit


def _bend_p_value(tests: Campaign) -> float:
    """Of a square term in ln stress, with the run-outs."""
    x = np.log(tests.stress_amplitude / tests.stress_amplitude.mean())
    try:
        return float(fit_regression(np.vander(x, 3), np.log(tests.cycles), tests.runout).p_values[0])
    except FitError:
        return 1.0


def random_fatigue_limit(series: Series) -> Result:
    fit = sn.fit_random_fatigue_limit(series.given)
    doubt_a_pooled_fit(series)
    if fit.limit_p_value < _LIMIT_P_VALUE and series.trusted("basquin"):
        reason = "The tests reject a straight line: a curve that scatters more towards a fatigue limit fits better"
        series.distrust("basquin", f"{reason} (p = {fit.limit_p_value:.1g}).")
    return fit


def competing_modes(series: Series) -> Result:
    fit = sn.fit_competing_modes(series.given)
    doubt_a_pooled_fit(series)
    return fit


def defect_life_fit(series: Series) -> Result:
    with warnings.catch_warnings():
        # These concern the step from a coupon to a part, and stand in the fit's notes.
        warnings.filterwarnings("ignore", ".*Without (volume_mm3|gauge_diameter_mm)", AssumptionWarning)
        fit: Result = _growth_fitter(series)(series.given)
    doubt_a_pooled_fit(series)
    return fit


def _growth_fitter(series: Series) -> Fitter:
    options: dict[str, Any] = {"volume_mm3": series.volume_mm3, "gauge_diameter_mm": series.gauge_diameter_mm}
    return partial(fit_defect_life, law=series.law, final_mm=series.final_mm, **options)


def comparison(series: Series) -> ModelComparison:
    tests, whole = series.given, series.whole
    own = set(map(id, tests))
    others = [specimen for specimen in whole.tests if id(specimen) not in own]
    count = len(tests) if len(tests) <= _MOST_LEFT_OUT_SINGLY else max(_FOLDS, len(tests) // _ENOUGH_SCORED)
    folds = folds_of(tests, count)[: math.ceil(count * _ENOUGH_SCORED / len(tests))]
    scored = tests[np.sort(np.concatenate(folds))]
    require_failures(scored)
    fitted = {model: series.result(name) for model, name in _ANALYSES.items()}
    fitted[FAMILY + OWN_DEFECT] = series.result(_WITH_DEFECTS)
    with cautions():
        entered = contestants(tests, others, groups=whole.columns, defect_life=series.model("defect_life"))
    if fitted[FITTED_GROWTH]:
        entered.append(Contestant(FITTED_GROWTH, tests, _growth_fitter(series)))
    return ranked(scored, left_out_in_turn(entered, folds, fitted), count, series.assumptions)


def design_values(series: Series) -> design.DesignValues:
    """Of the trusted fits, take those that predict as well as the best. One that gives no bound makes way."""
    if not (failures := np.count_nonzero(~series.given.runout)):
        raise FitError("No test of this series has failed. Add tests at higher amplitudes.")
    if (line := series.result("basquin")) and not line.model.has_scatter:
        raise FitError(
            "The lives lie exactly on a line, as real tests never do, so they give no scatter to design with."
        )
    # A series too thin for a curve of its own rests on the family, and takes its range of lives.
    cycles = design.design_lives(series.given if failures >= 3 else series.whole.tests)
    if series.parts:
        return _of_the_weakest_group(series, cycles)
    fits, ranking, refusal = _trusted_fits(series), series.result("comparison"), FitError(_NO_SLOPE)
    bounds: dict[str, Array] = {}
    while fits:
        # A fit that could not be scored has not been shown to be worse.
        as_good = ranking._as_good(fits) if ranking else []
        chosen = [*as_good, *(name for name in fits if not ranking or name not in ranking.scores)]
        try:
            for name in chosen:
                if name not in bounds:
                    with cautions():
                        bounds[name] = design.bounds_of(fits[name], cycles)
        except (FitError, InputError) as error:
            refusal = FitError(str(error))
            del fits[name]
            continue
        reason = _why(chosen, [name for name in fits if name not in chosen], series, compared=bool(as_good))
        return design.lowest(series.given, {name: fits[name] for name in chosen}, bounds, cycles, reason)
    raise refusal


def _trusted_fits(series: Series) -> dict[str, Any]:
    fits = {model: fit for model, name in _ANALYSES.items() if (fit := series.trusted(name))}
    # Tests that belong to no group of a split are no part of the family.
    if (family := fits.pop(FAMILY, None)) and len(series.group) == len(series.whole.columns):
        with cautions():
            fits[FAMILY] = curve_at(family, series.ratio, dict(series.group))
    if not fits and (name := _with_own_slope(series)):
        doubt = series.done[_ANALYSES[name]].reasons[0]
        warn(ValidityWarning, f"No model is trusted, so they come from {name} in spite of this. {doubt}")
        return {name: series.result(_ANALYSES[name])}
    return fits


def _why(chosen: list[str], worse: list[str], series: Series, *, compared: bool) -> str:
    if len(chosen) > 1:
        why = "predict left-out tests about equally well" if compared else "cannot be told apart with so few failures"
        text = f"{design.listed(chosen)} {why}, so the lowest counts at each life."
    elif worse:
        text = f"{chosen[0]} predicts left-out tests clearly better than {design.listed(worse)}."
    else:
        text = f"{chosen[0]} is the only model that the tests support."
    if len(chosen) > 1 and worse:
        text += f" {design.listed(worse)} did clearly worse."
    if FAMILY in chosen and len(series.whole.tests) > len(series.given):
        text += f" {FAMILY} is one family of curves through all {len(series.whole.tests)} tests."
    return text


def _of_the_weakest_group(series: Series, cycles: Array) -> design.DesignValues:
    fits, bounds = {}, {}
    for part in series.parts:
        values, group = part.result("design_values"), group_text(part.group)
        if values is None:
            raise FitError(
                f"The group {group} has no design values, so the weakest is not known. See each group's own."
            )
        for doubt in part.done["design_values"].reasons:
            warn(ValidityWarning, doubt)
        for name, fit in values.fits.items():
            with cautions():
                fits[f"{name} ({group})"], bounds[f"{name} ({group})"] = fit, design.bounds_of(fit, cycles)
    reason = f"These are the lowest over {design.listed(series.whole.columns)}. Each group has its own."
    return design.lowest(series.given, fits, bounds, cycles, reason)
