"""Leaving tests out in turn, and asking each model about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fatiguekit.assessment.comparing.contestants import OWN_DEFECT, Contestant
from fatiguekit.assessment.comparing.forecasts import Forecast, from_model
from fatiguekit.core.errors import FitError, InputError, cautions
from fatiguekit.core.progress import progress
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.sn import RandomFatigueLimitFit

Rows = NDArray[np.intp]


class Round(NamedTuple):
    """By name: the forecasts of one series' tests, with gaps where a fit was refused; and why a model gave none."""

    forecasts: dict[str, Forecast]
    refusals: dict[str, str]


def folds_of(tests: Campaign, count: int) -> list[Rows]:
    """At most ``count`` sets of rows, each spread over the stresses."""
    order = np.lexsort((tests.runout, tests.stress_amplitude))
    return [order[first::count] for first in range(min(count, len(order)))]


def left_out_in_turn(
    contestants: Sequence[Contestant], folds: Sequence[Rows], fitted: Mapping[str, Any] | None = None
) -> Round:
    """The forecasts of the tests in ``folds``, in the series' order.

    ``fitted`` holds, by name, the fits to all the tests that are known already.
    """
    found, scored = Round({}, {}), np.sort(np.concatenate(folds))
    names = [contestant.name + OWN_DEFECT * (contestant.blind is None) for contestant in contestants]
    with cautions():
        entered = []
        for name, contestant in zip(names, contestants, strict=True):
            try:
                entered.append((name, contestant, (fitted or {}).get(name) or contestant.fit(contestant.tests)))
            except (FitError, InputError) as error:
                found.refusals[name] = str(error)
        errors = {}
        for (name, contestant, whole), fold in progress([(e, f) for e in entered for f in folds], "Comparing models"):
            try:
                for way, rows, part in _forecasts(contestant, whole, fold):
                    before = found.forecasts.get(way) or Forecast.blank(len(scored))
                    found.forecasts[way] = before.with_rows(np.searchsorted(scored, rows), part)
            except (FitError, InputError) as error:
                errors[name] = f"it gave no answer for any left-out test. {error}"
    found.refusals.update({name: why for name, why in errors.items() if name not in found.forecasts})
    return found


def _forecasts(contestant: Contestant, whole: Any, fold: Rows) -> list[tuple[str, Rows, Forecast]]:
    tests, used = contestant.tests, np.ones(len(contestant.tests), dtype=bool)
    used[fold] = False
    known, new = tests[used], tests[fold]
    # This fit only weighs its sample of parameters anew, where a new search would take many times as long.
    if isinstance(whole, RandomFatigueLimitFit) and len(whole.tests) == len(tests):
        return [(contestant.name, fold, from_model(whole._predictive_from(used), known, new))]
    fit, found = contestant.fit(known), []
    if contestant.blind is not None:
        found.append((contestant.name, fold, contestant.blind(fit, known, new)))
    if contestant.told is not None and new.has_defect.any():
        with suppress(*[FitError, InputError] * bool(found)):
            sized = new.has_defect
            found.append((contestant.name + OWN_DEFECT, fold[sized], contestant.told(fit, known, new[sized])))
    return found
