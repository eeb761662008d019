"""``assess``: every analysis that a table of tests supports."""

from __future__ import annotations

import os
from dataclasses import replace
from itertools import compress

import numpy as np

from fatiguekit import damage
from fatiguekit.assessment.analysis import Analysis, attempt
from fatiguekit.assessment.grouping import find_splits, groups_of, labelled, with_nominal_ratios
from fatiguekit.assessment.life_steps import families
from fatiguekit.assessment.outcome import Assessment
from fatiguekit.assessment.series import Series, Settings
from fatiguekit.assessment.steps import GROUP_STEPS, STEPS
from fatiguekit.core import checks
from fatiguekit.core.errors import AssumptionWarning, cautions, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.progress import progress
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.material import Material
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike
from fatiguekit.io import read_tests


def assess(
    tests: TestsLike | pd.DataFrame | str | os.PathLike[str],
    *,
    material: Material | None = None,
    volume_mm3: float | None = None,
    law: LawLike | None = None,
    final_mm: float | None = None,
    gauge_diameter_mm: float | None = None,
) -> Assessment:
    """Design values from the model that the tests support, and every other analysis that they allow.

    Each stress ratio gets its own, and so does each group where a column splits the tests by strength.
    An analysis that cannot run raises no error, and one that is in doubt gives no warning. The result lists both,
    with the reason and what to supply.

    Parameters
    ----------
    tests
        A Campaign; or a file or DataFrame that ``read_tests`` can read without further arguments.
    material
        In place of the campaign's own. Hardness brings in Murakami, a threshold and a fatigue limit El-Haddad, and
        the elastic constants Tanaka-Mura.
    volume_mm3
        The highly stressed volume of one specimen, so that the fitted models can be scaled to a part.
    law, final_mm
        A crack growth law, and the crack size that ends a life, to bring in ``DefectLife``: as it is, and fitted.
    gauge_diameter_mm
        Of the specimens. It too brings in ``fit_defect_life``, whose model can go on to a part.

    Examples
    --------
    >>> import fatiguekit as fk
    >>> result = fk.assess(fk.datasets.load("cheng2023_forged"))
    >>> round(result.models["el_haddad"].plain_fatigue_limit), "basquin" in result.skipped
    (457, True)
    """
    volume = None if volume_mm3 is None else checks.positive.number("volume_mm3", volume_mm3)
    final = None if final_mm is None else checks.positive.number("final_mm", final_mm)
    gauge = None if gauge_diameter_mm is None else checks.positive.number("gauge_diameter_mm", gauge_diameter_mm)
    if law is not None:
        FullRange(law)  # refuses what is no law, which would otherwise only be listed as skipped
    with cautions() as assumptions:
        is_table = isinstance(tests, str | os.PathLike | pd.DataFrame)
        campaign = read_tests(tests) if is_table else as_campaign(tests)  # type: ignore[arg-type]
    for assumption in assumptions:
        warn(AssumptionWarning, assumption)
    if material is not None:
        campaign = replace(campaign, material=material)

    constant = np.array([specimen.stress_amplitude is not None and not specimen.blocks for specimen in campaign])
    analyses: list[Analysis] = []
    findings: list[str] = []
    if constant.any():
        analyses, findings = _sn_analyses(campaign[constant], Settings(volume, law, final, gauge), assumptions)
    if constant.any() and not constant.all():
        assumptions.append(f"{np.sum(~constant)} tests without one stress amplitude play no part in the S-N analyses.")
    if strained := sum(bool(s.strain_amplitude or s.plastic_strain_amplitude) for s in compress(campaign, constant)):
        assumptions.append(
            f"{strained} tests with a strain amplitude count in the S-N analyses too, as if their stress had been "
            "controlled. Assess them apart if the strain was."
        )
    settings = {"volume_mm3": volume, "law": law, "final_mm": final, "gauge_diameter_mm": gauge}
    given = {name: repr(value) for name, value in settings.items() if value is not None}
    return Assessment(campaign, (*analyses, *_strain_analyses(campaign)), tuple(assumptions), given, tuple(findings))


def _sn_analyses(given: Campaign, settings: Settings, assumptions: list[str]) -> tuple[list[Analysis], list[str]]:
    """The analyses, and what splits the tests. What they assume is added to ``assumptions``."""
    with cautions() as unmarked:
        tests = given if given.retest.all() else fresh_tests(given)
    tests, merged = with_nominal_ratios(tests)
    assumptions += [*merged, *(unmarked or (retest_notes(given) if len(tests) < len(given) else ()))]
    with cautions():  # any doubt about the tests comes up again in each analysis that uses them
        splits = find_splits(tests)
        whole = families(labelled(tests, splits), tuple(split.column for split in splits))
    analyses, by_ratio = list(whole.done.values()), tests.groupby("stress_ratio")
    for ratio, own in progress(by_ratio.items(), "Assessing"):
        own = own if len(by_ratio) > 1 else tests
        with cautions():
            parts = [Series(part, ratio, settings, whole, group=key) for key, part in groups_of(own, splits).items()]
            series = Series(own, ratio, settings, whole, parts=parts)
        of_parts = [analysis for part in parts for analysis in part.run(GROUP_STEPS)]
        analyses += [*series.run(STEPS), *of_parts]
        assumptions += [f"At R = {ratio:g}: {text}" if len(by_ratio) > 1 else text for text in series.assumptions]
    if settings.law is not None and len(by_ratio) > 1:
        assumptions.append("The same growth law, with the same constants, was used at every stress ratio.")
    return analyses, [split.in_words(tests) for split in splits]


def _strain_analyses(tests: Campaign) -> list[Analysis]:
    analyses = []
    in_blocks = np.array([bool(specimen.blocks) for specimen in tests])
    strained = ~in_blocks & [bool(s.strain_amplitude or s.plastic_strain_amplitude) for s in tests]
    if strained.any():
        analyses.append(attempt("strain_life", None, lambda: damage.fit_strain_life(tests[strained])))
        analyses.append(attempt("ramberg_osgood", None, lambda: damage.fit_ramberg_osgood(tests[strained])))
    if in_blocks.any():
        analyses.append(attempt("swt_curve", None, lambda: damage.fit_swt_curve(tests[in_blocks])))
    return analyses
