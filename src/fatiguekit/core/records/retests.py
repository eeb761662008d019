"""Run-outs that were tested again, and how every fit treats them.

A specimen that has survived one test is stronger than a fresh one, and may also be damaged or coaxed. Its first test
is a fair draw from the material and its later ones are not, so a fit takes each specimen's first test only.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from typing import Any

import numpy as np

from fatiguekit.core.checks import Mask
from fatiguekit.core.errors import AssumptionWarning, FitError, warn
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import Defect
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.core.result import counted

_NAMES_SHOWN = 8


def fresh_tests(tests: TestsLike) -> Campaign:
    """The tests that a fit may count: all but the re-tests. It warns of those that are evident, but not marked.

    A re-test often serves to find the specimen's defect, so that goes to the run-out of the same name.
    """
    given = as_campaign(tests)
    again = _warned_retests(given)
    if not again.any():
        return given
    if again.all():
        raise FitError("All tests are re-tests of run-outs, which are no fair sample. Add the specimens' first tests.")
    kept = list(given)
    for first, *later in _specimens_tested_again(given):
        found = next((given[i].defect for i in later if given[i].defect), None)
        if found and not given[first].defect:
            kept[first] = replace(given[first], defect=found)
    return replace(given, specimens=[specimen for specimen, out in zip(kept, again, strict=True) if not out])


def of_fresh_tests(tests: Campaign, values: Any) -> Any:
    """An argument that has one value for each test, without those of re-tests. Any other stays as it is."""
    fresh = ~find_retests(tests)
    if isinstance(values, list | tuple):
        return list(compress(values, fresh)) if len(values) == len(fresh) else values
    return values[fresh] if np.shape(values) == fresh.shape else values


def distinct_defects(tests: Campaign) -> list[Defect]:
    """One defect for each specimen that has one. Those found by a re-test count: they are the sample's small ones."""
    _warned_retests(tests)
    found = {i: specimen.defect for i, specimen in enumerate(tests) if specimen.defect}
    for rows in _specimens_tested_again(tests):
        for row in [row for row in rows if row in found][:-1]:
            del found[row]
    return list(found.values())


def find_retests(tests: Sequence[Specimen]) -> Mask:
    """True where a test is marked as a re-test, or repeats a run-out's name at a higher load."""
    again = np.array([specimen.retest for specimen in tests], dtype=bool)
    for _, *later in _specimens_tested_again(tests):
        again[later] = True
    return again


def retest_notes(tests: Sequence[Specimen] | None) -> tuple[str, ...]:
    """For a result's notes: what ``fresh_tests`` leaves out of these tests, if anything."""
    names = [specimen.name for specimen, out in zip(tests, find_retests(tests), strict=True) if out] if tests else []
    if not names:
        return ()
    return (f"Left out {counted(len(names), 're-test')} ({_listed(names)}): a run-out is no fresh specimen.",)


def _warned_retests(tests: Campaign) -> Mask:
    again = find_retests(tests)
    if unmarked := [tests[i].name for i in np.flatnonzero(again & ~tests.retest).tolist()]:
        warn(
            AssumptionWarning,
            f"A run-out's name comes again at a higher load ({_listed(unmarked)}). That was taken as a re-test, so the "
            "specimen counts once, as a run-out. Mark it with retest=True, or rename it if it is another specimen.",
        )
    return again


def _specimens_tested_again(tests: Sequence[Specimen]) -> list[list[int]]:
    """The rows of each name that stands for one specimen with several tests, the first test first."""
    by_name = defaultdict(list)
    for row, specimen in enumerate(tests):
        by_name[specimen.name.strip()].append(row)
    repeated = [
        sorted(rows, key=lambda row: (tests[row].retest, _load(tests[row])))
        for name, rows in by_name.items()
        if name and len(rows) > 1
    ]
    possible = [rows for rows in repeated if all(_can_follow(tests[a], tests[b]) for a, b in pairwise(rows))]
    if 2 * len(possible) >= len(repeated):
        return possible
    # Most repeats cannot be one specimen, so the names start anew in each series, and only a mark tells.
    return [rows for rows in possible if all(tests[row].retest for row in rows[1:])]


def _can_follow(first: Specimen, second: Specimen) -> bool:
    return first.runout and (second.retest or _load(second) > _load(first))


def _load(specimen: Specimen) -> float:
    own = specimen.strain_amplitude or specimen.stress_amplitude or specimen.plastic_strain_amplitude
    return own or max(block.stress_amplitude for block in specimen.blocks)


def _listed(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _NAMES_SHOWN
    return ", ".join(map(repr, distinct[:_NAMES_SHOWN])) + (f" and {more} more" if more > 0 else "")
