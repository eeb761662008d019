"""``assess``: every analysis that a table of tests supports."""

from __future__ import annotations

import os
from dataclasses import replace

import numpy as np

from fatiguekit import damage
from fatiguekit.assessment.analysis import Analysis, attempt, cautions
from fatiguekit.assessment.outcome import Assessment
from fatiguekit.assessment.series import Series
from fatiguekit.assessment.steps import STEPS
from fatiguekit.core import checks
from fatiguekit.core.arguments import TestsLike, as_campaign
from fatiguekit.core.campaign import Campaign
from fatiguekit.core.errors import AssumptionWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.material import Material
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike
from fatiguekit.io import read_tests


def assess(
    tests: TestsLike | pd.DataFrame | str | os.PathLike[str],
    *,
    material: Material | None = None,
    volume_mm3: float | None = None,
    law: LawLike | None = None,
    final_mm: float | None = None,
) -> Assessment:
    """Run every analysis that the tests support, at each stress ratio on its own.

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
        A crack growth law, and the crack size that ends a life, to bring in ``DefectLife``.

    Examples
    --------
    >>> import fatiguekit as fk
    >>> result = fk.assess(fk.datasets.load("cheng2023_forged"))
    >>> round(result.models["el_haddad"].plain_fatigue_limit), "basquin" in result.skipped
    (457, True)
    """
    volume = None if volume_mm3 is None else checks.positive.number("volume_mm3", volume_mm3)
    final = None if final_mm is None else checks.positive.number("final_mm", final_mm)
    if law is not None:
        FullRange(law)  # refuses what is no law, which would otherwise only be listed as skipped
    with cautions() as assumptions:
        is_table = isinstance(tests, str | os.PathLike | pd.DataFrame)
        campaign = read_tests(tests) if is_table else as_campaign(tests)  # type: ignore[arg-type]
    for assumption in assumptions:
        warn(AssumptionWarning, assumption)
    if material is not None:
        campaign = replace(campaign, material=material)

    analyses = []
    constant = np.array([specimen.stress_amplitude is not None and not specimen.blocks for specimen in campaign])
    groups = campaign[constant].groupby("stress_ratio") if constant.any() else {}
    for ratio, group in groups.items():
        with cautions():  # any doubt about the sizes comes up again in each analysis that uses them
            series = Series(group if len(groups) > 1 else campaign[constant], ratio, volume, law, final)
        analyses += series.run(STEPS)
        assumptions += [f"At R = {ratio:g}: {text}" if len(groups) > 1 else text for text in series.assumptions]
    if law is not None and len(groups) > 1:
        assumptions.append("The same growth law, with the same constants, was used at every stress ratio.")
    if len(groups) and not constant.all():
        assumptions.append(f"{np.sum(~constant)} tests without one stress amplitude play no part in the S-N analyses.")
    if strained := sum(bool(s.strain_amplitude or s.plastic_strain_amplitude) for g in groups.values() for s in g):
        assumptions.append(
            f"{strained} tests with a strain amplitude count in the S-N analyses too, as if their stress had been "
            "controlled. Assess them apart if the strain was."
        )
    settings = {"volume_mm3": volume, "law": law, "final_mm": final}
    given = {name: repr(value) for name, value in settings.items() if value is not None}
    return Assessment(campaign, (*analyses, *_strain_analyses(campaign)), tuple(assumptions), given)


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
