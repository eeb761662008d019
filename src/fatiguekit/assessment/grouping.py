"""Which tests belong on one curve: their stress ratios, and the columns that split them."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fatiguekit import sn
from fatiguekit.assessment.analysis import group_text
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError, InputError, cautions
from fatiguekit.core.loading import ratio_groups
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import DEFECT_COLUMNS
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.core.result import counted

# In the amplitude's share of the peak stress: the widest gap between neighbours in one series, and its whole span.
# Up to R = 0.5, the ends of that span differ from its middle by 3 % in Smith, Watson and Topper's stress.
_GAP, _SPAN = 0.04, 0.12
# Above this ratio, the error of a measured load no longer shrinks with the amplitude.
_HIGH_RATIO = 0.5

SPLIT_P_VALUE = 0.02
_MOST_COLUMNS, _MOST_LEVELS, _FEWEST_FAILURES = 3, 8, 2
# What was seen after a test cannot be chosen before it.
_OUTCOME = re.compile(
    r"origin|initiat|fractu|fail|crack.?(site|loc)|defect|broke|run.?out|surviv|result|outcome|life|cycles|duration|"
    r"bruch|ergebnis|断|源|失效|结果|寿命",
    re.IGNORECASE,
)


def with_nominal_ratios(tests: Campaign) -> tuple[Campaign, list[str]]:
    """Tests whose ratios differ only as measured loads do, set to one round ratio; and what was assumed."""
    given = tests.stress_ratio
    ratios = ratio_groups(given)
    distinct = np.unique(ratios)
    distinct = distinct[np.argsort(_place(distinct))]
    nominal, assumptions = given.copy(), []
    for close in np.split(distinct, np.flatnonzero(np.diff(_place(distinct)) > _GAP) + 1):
        if len(close) > 1 and np.ptp(_place(close)) <= _SPAN:
            members = np.isin(ratios, close)
            nominal[members] = ratio = _round_ratio(given[members])
            assumptions.append(
                f"The stress ratios from {close[0]:.3g} to {close[-1]:.3g} differ only as measured loads do, and were "
                f"taken as one series at R = {ratio:g}."
            )
    if not assumptions:
        return tests, []
    specimens = [replace(specimen, stress_ratio=ratio) for specimen, ratio in zip(tests, nominal, strict=True)]
    return replace(tests, specimens=specimens), assumptions


def _place(ratios: Array) -> Array:
    """-ln(amplitude / peak stress), from 0 at R = -1, and mirrored where the compressive peak is the larger."""
    mirrored = np.abs(ratios) > 1
    ratio = np.where(mirrored, 1 / np.where(mirrored, ratios, 1), ratios)
    place = np.log(2 / (1 - np.minimum(ratio, _HIGH_RATIO))) + np.maximum(ratio - _HIGH_RATIO, 0) / (1 - _HIGH_RATIO)
    return np.asarray(np.where(mirrored, -place, place))


def _round_ratio(ratios: Array) -> float:
    places = _place(ratios)
    middle = float(ratios[np.argsort(places)[len(ratios) // 2]])
    if abs(middle) > 1 / _GAP:
        return -np.inf
    for digits in range(3):
        ratio = round(middle, digits) + 0.0
        if ratio != 1 and places.min() - _GAP / 4 <= _place(np.array(ratio)) <= places.max() + _GAP / 4:
            return ratio
    return middle


class Split(NamedTuple):
    """A column whose levels differ in strength."""

    column: str
    levels: tuple[Any, ...]
    p_value: float

    def in_words(self, tests: Campaign) -> str:
        text = f"The strength differs with {self.column} (p = {self.p_value:.1g}), so each has its own design values."
        if others := sum(specimen.extra.get(self.column) not in self.levels for specimen in tests):
            text += f" These leave out {counted(others, 'test')} whose {self.column} is blank or has too few failures."
        return text


def labelled(tests: Campaign, splits: list[Split]) -> Campaign:
    """The tests that are at one of the levels of each split."""
    return tests[np.array([_is_labelled(specimen, splits) for specimen in tests])]


def _is_labelled(specimen: Specimen, splits: list[Split]) -> bool:
    return all(specimen.extra.get(split.column) in split.levels for split in splits)


def groups_of(tests: Campaign, splits: list[Split]) -> dict[tuple[tuple[str, Any], ...], Campaign]:
    """The tests of each combination of levels, by its (column, value) pairs. Without splits there is none."""
    members: dict[tuple[tuple[str, Any], ...], list[Specimen]] = {}
    for specimen in tests if splits else ():
        if _is_labelled(specimen, splits):
            members.setdefault(tuple((s.column, specimen.extra[s.column]) for s in splits), []).append(specimen)
    return {
        group: replace(tests, specimens=own, name=", ".join(filter(None, [tests.label, group_text(group)])))
        for group, own in members.items()
    }


def find_splits(tests: Campaign) -> list[Split]:
    """Columns that split the tests into groups of clearly different strength, the clearest first.

    Each is tested as a factor on strength in the equivalent-stress fit, beside those found before it. Its p value is
    multiplied by the number of columns that were tried.
    """
    levels = _conditions(tests)
    found: list[Split] = []
    while levels and len(found) < _MOST_COLUMNS:
        tried = [_tested(tests, found, Split(column, levels[column], 1.0)) for column in levels]
        best = min(tried, key=lambda split: split.p_value)
        if best.p_value * len(tried) >= SPLIT_P_VALUE:
            break
        found.append(best._replace(p_value=best.p_value * len(tried)))
        del levels[best.column]
    return found


def _conditions(tests: Campaign) -> dict[str, tuple[Any, ...]]:
    """The columns that could name a condition of the specimens, with the levels that have failures enough."""
    found, runout = {}, tests.runout
    for column in dict.fromkeys(name for specimen in tests for name in specimen.extra):
        cells = [specimen.extra.get(column) for specimen in tests]
        if column in DEFECT_COLUMNS or _OUTCOME.search(column) or any(isinstance(c, list | dict) for c in cells):
            continue
        counts = Counter(cell for cell, stopped in zip(cells, runout, strict=True) if not stopped)
        levels = tuple(cell for cell, count in counts.items() if cell is not None and count >= _FEWEST_FAILURES)
        named = np.array([cell in levels for cell in cells])
        # A column that is blank for every run-out was filled in from the fracture.
        is_outcome = runout.sum() > 1 and not named[runout].any() and named[~runout].all()
        if 2 <= len(levels) <= _MOST_LEVELS and named.mean() >= 0.5 and not is_outcome:
            found[column] = levels
    return found


def _tested(tests: Campaign, found: list[Split], split: Split) -> Split:
    splits = [*found, split]
    try:
        with cautions():
            known = labelled(tests, splits)
            if _follows_the_load(known, split.column):
                return split
            fit = sn.fit_equivalent_stress(known, groups=[one.column for one in splits])
    except (FitError, InputError):  # such as a column that only repeats another
        return split
    return split._replace(p_value=fit.group_p_values[split.column])


def _follows_the_load(tests: Campaign, column: str) -> bool:
    """Whether each level was tested at a single load, so that its strength cannot be told from a bend in the curve."""
    loads = {(s.extra[column], s.stress_ratio, float(f"{s.stress_amplitude:.2g}")) for s in tests}
    return len(loads) == len({load[:2] for load in loads})
