"""Fitting one family of curves to a whole campaign."""

from __future__ import annotations

from fatiguekit.core import checks
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.sn.equivalent_stress.design import Covariates, Names, design_of
from fatiguekit.sn.equivalent_stress.family import Options, fit_campaign
from fatiguekit.sn.equivalent_stress.priors import WEAK, CurvePriors
from fatiguekit.sn.equivalent_stress.result import EquivalentStressFit


def fit_equivalent_stress(
    tests: TestsLike,
    *,
    groups: Names = (),
    covariates: Covariates = (),
    defect_size: bool = False,
    bend: bool = True,
    priors: CurvePriors | None = WEAK,
    draws: int = 2048,
    confidence: float = 0.95,
) -> EquivalentStressFit:
    """Fit one ``SmoothKnee`` curve to tests at several stress ratios, in several groups, and with known defects.

    The curve is one of the equivalent stress

        Seq = σa (2 / (1 - R))^(1 - γ) (√area / reference)^ρ × a factor for each group × a term for each covariate

    so all conditions share its shape and its scatter. Run-outs count as such, and re-tests are left out.
    In compression, where Walker's term has no meaning, each ratio gets a factor of its own.

    Parameters
    ----------
    tests
        A Campaign.
    groups
        Columns whose levels each have a factor on strength, such as the build direction.
    covariates
        Numeric columns, such as the porosity. The term is a power if all values are positive, and an exponential
        otherwise. To choose, give ``{"temperature": "exponential", "porosity": "power"}``.
    defect_size
        Whether to fit ρ. Each failure then needs a defect. A run-out without one is averaged over the likely sizes,
        and the curve may then bend by its knee only.
    bend
        Whether the curve may bend, and its scatter grow as the stress falls. False allows Basquin's line only.
    priors
        Weak ones by default: see ``CurvePriors``. With None and ``bend=False``, ``model`` is the maximum likelihood.
    draws
        How many curves the predictive distribution, intervals and bounds average over. They are drawn when first
        needed, and are the same on every run.
    confidence
        Of the intervals in ``summary()``. Each bound takes its own.

    Raises
    ------
    InputError
        For an unknown column, or a missing value.
    FitError
        With fewer than four failures and one more for each term; for a term that the tests cannot tell from
        another; and where life rises with stress. A slope that the tests alone do not show, or conditions whose slopes
        clearly differ, give an AssumptionWarning.

    Examples
    --------
    >>> from fatiguekit import Specimen
    >>> rows = [(-1, 400, 2e4), (-1, 400, 4e4), (-1, 300, 1e5), (-1, 300, 2e5), (-1, 200, 2e6),
    ...         (0.1, 280, 3e4), (0.1, 200, 1e5), (0.1, 200, 3e5), (0.1, 150, 9e5)]
    >>> tests = [Specimen(i, stress_ratio=r, stress_amplitude=s, cycles=n) for i, (r, s, n) in enumerate(rows)]
    >>> fit = fit_equivalent_stress(tests)
    >>> round(fit.walker_exponent, 2), round(fit.at(stress_ratio=0).strength_bound(1e5, failure_probability=0.1))
    (0.52, 185)
    """
    options, whole = Options.checked(bend, priors, draws, confidence), as_campaign(tests)
    fresh = fresh_tests(whole)
    design = design_of(fresh, groups, covariates, defect_size=checks.flag("defect_size", defect_size))
    return EquivalentStressFit(fit_campaign(design, options), () if fresh is whole else retest_notes(whole))
