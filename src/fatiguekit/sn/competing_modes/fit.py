"""Fitting a curve to each mode of failure."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, warn
from fatiguekit.core.lazy import special
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.core.result import counted
from fatiguekit.sn.competing_modes.result import CompetingModesFit
from fatiguekit.sn.equivalent_stress.design import Covariates, Design, Names, columns_of, design_of, is_blank, levels_of
from fatiguekit.sn.equivalent_stress.family import Family, Options, fit_family, require_failures, require_terms_shown
from fatiguekit.sn.equivalent_stress.priors import WEAK, CurvePriors
from fatiguekit.sn.observations import level_numbers

_NOT_KNOWN = ("unknown", "not known", "unclear", "undetermined", "n/a", "na", "nan", "none", "?", "-", "–", "—")
# One fewer than for a curve on its own, since the other modes' failures also limit it.
_FEWEST_FAILURES = 3
_ROUNDS, _SETTLED = 30, 0.005


def fit_competing_modes(
    tests: TestsLike,
    *,
    column: str = "location",
    groups: Names = (),
    covariates: Covariates = (),
    bend: bool = True,
    priors: CurvePriors | None = WEAK,
    draws: int = 2048,
    confidence: float = 0.95,
) -> CompetingModesFit:
    """Fit the duplex curve of surface and internal origins, or that of any column's modes.

    Each specimen has a life for each mode, and shows the shortest. So a failure by one mode is a run-out of the
    others, and each mode is fitted as in ``fit_equivalent_stress``, with its own slope, bend and scatter.

    A failure of unknown origin still counts as a failure. It is shared among the modes by the probability that each
    caused it, and the fits are repeated until those shares settle. The failures of a mode with too few for a curve
    (three, and one more for each term) are treated in the same way, with an AssumptionWarning.

    Parameters
    ----------
    tests
        A Campaign. Re-tests are left out.
    column
        The column that names each failure's mode. A blank, "unknown" or "?" is an unknown origin. Run-outs need none.
    groups, covariates, bend, priors, draws, confidence
        As in ``fit_equivalent_stress``. Each mode has its own factors and its own Walker exponent.

    Raises
    ------
    FitError
        Where fewer than two modes have enough failures.

    Examples
    --------
    >>> from fatiguekit import Specimen
    >>> rows = [(900, 2e4, "surface"), (900, 4e4, "surface"), (800, 9e4, "surface"), (800, 2e5, "surface"),
    ...         (700, 8e6, "internal"), (700, 2e7, "internal"), (600, 9e7, "internal"), (600, 3e8, None)]
    >>> fit = fit_competing_modes(
    ...     Specimen(i, stress_amplitude=s, cycles=n, extra={"location": at}) for i, (s, n, at) in enumerate(rows)
    ... )
    >>> list(fit.modes), round(fit.model.strength(1e8))
    (['surface', 'internal'], 617)
    """
    options, whole = Options.checked(bend, priors, draws, confidence), as_campaign(tests)
    if not isinstance(column, str):
        raise InputError(f"column must be the name of one column, such as 'location', but got {column!r:.60}.")
    fresh = fresh_tests(whole)
    design, failed = design_of(fresh, groups, covariates), ~fresh.runout
    cells = columns_of(fresh, [column])[column]
    origins = [_origin(cell) if broke else None for cell, broke in zip(cells, failed, strict=True)]
    require_failures(fresh, 1)
    known, doubts = _modes(design, column, origins)
    for name, own in known.items():
        _require_mode_shown(design, name, own, options)
    for doubt in doubts:
        warn(AssumptionWarning, doubt)
    unknown = failed & ~np.any(list(known.values()), axis=0)
    families = _fitted(design, known, unknown, options)
    notes = [*doubts, *(() if fresh is whole else retest_notes(whole))]
    if unknown.any():
        shared = counted(int(unknown.sum()), "failure")
        notes.append(f"Shared {shared} of unknown origin among the modes, by the probability that each was the cause.")
    return CompetingModesFit(families, column, tuple(notes))


def _origin(cell: Any) -> Any:
    return None if is_blank(cell) or (isinstance(cell, str) and cell.strip().lower() in _NOT_KNOWN) else cell


def _modes(design: Design, column: str, origins: list[Any]) -> tuple[dict[Any, Mask], list[str]]:
    """The failures of each mode that has enough of them, and a sentence on each that has not."""
    fewest = _FEWEST_FAILURES + len(design.names)
    names = [name for name in levels_of(column, origins) if name is not None]
    counts = Counter(origins)
    enough = [name for name in names if counts[name] >= fewest]
    if len(enough) < 2:
        found = ", ".join(f"{counts[name]} {name!r}" for name in names) or "none"
        raise FitError(
            f"Competing modes need at least {fewest} failures in each of two modes, but {column!r} has {found}. "
            "For one curve through all failures, use fit_equivalent_stress."
        )
    doubts = [
        f"The mode {name!r} has {counted(counts[name], 'failure')}, too few for a curve, and was taken as an unknown "
        "origin. If it belongs to another mode, give it that name."
        for name in names
        if name not in enough
    ]
    return {name: np.array([origin == name for origin in origins]) for name in enough}, doubts


def _require_mode_shown(design: Design, name: Any, own: Mask, options: Options) -> None:
    """With a prior on the slope, a mode may show at one level only: its run-outs at the others limit the slope."""
    try:
        if not options.priors.slope and not level_numbers(np.exp(design.ln_stress[own])).any():
            raise FitError("Its failures are at one level, and without a prior they do not determine a slope.")
        require_terms_shown(design, own, options.priors, stress=not options.priors.slope)
    except FitError as error:
        raise FitError(f"The mode {name!r} cannot be fitted. {error}") from None


def _fitted(design: Design, known: dict[Any, Mask], unknown: Mask, options: Options) -> dict[Any, Family]:
    """By expectation and maximisation, where there are failures of unknown origin."""
    failed = np.array(list(known.values()), dtype=np.float64)
    failed[:, unknown] = (failed.sum(axis=1) / failed.sum())[:, None]
    for _ in range(_ROUNDS):
        families = {name: _fit_mode(design, name, own.copy(), options) for name, own in zip(known, failed, strict=True)}
        if not unknown.any():
            break
        shares = special.softmax([_ln_hazard(family, unknown) for family in families.values()], axis=0)
        change, failed[:, unknown] = np.abs(shares - failed[:, unknown]).max(), shares
        if change < _SETTLED:
            break
    return families


def _fit_mode(design: Design, name: Any, failed: Array, options: Options) -> Family:
    try:
        return fit_family(design, failed, options)
    except FitError as error:
        raise FitError(f"The mode {name!r} cannot be fitted. {error}") from None


def _ln_hazard(family: Family, rows: Mask) -> Array:
    """Of one mode at these tests' own lives, averaged over its shapes."""
    design, (curves, effects, weight, _) = family.design, family.posterior.each_shape
    ln_stress = design.ln_stress[rows, None] + design.columns[rows] @ effects.T
    ln_life = design.ln_life[rows, None]
    density = special.logsumexp(curves.ln_density(ln_stress, ln_life), axis=1, b=weight)
    survival = special.logsumexp(special.log_ndtr(-curves.deviate(ln_stress, ln_life)), axis=1, b=weight)
    return np.asarray(density - survival)
