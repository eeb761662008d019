"""The strain-life and cyclic stress-strain constants, from strain-controlled tests."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask, positive
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, ValidityWarning, warn
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.damage.strain.cyclic_curve import RambergOsgood
from fatiguekit.damage.strain.fit_results import RambergOsgoodFit, StrainLifeFit
from fatiguekit.damage.strain.strain_life import StrainLife
from fatiguekit.estimation.line import fit_line

# A plastic strain is the small difference of two measured ones. Below this it is mostly their error.
_DOUBTFUL_PLASTIC_STRAIN = 1e-4
_MOST_ELASTIC_EXCESS = 1.2
# Stable loops of tests at a strain ratio of -1 are seldom quite symmetric in stress.
_REVERSED_WITHIN = 0.2


def fit_strain_life(
    tests: TestsLike | None = None,
    *,
    strain_amplitude: ArrayLike | None = None,
    stress_amplitude: ArrayLike | None = None,
    cycles: ArrayLike | None = None,
    runout: ArrayLike | None = None,
    plastic_strain_amplitude: ArrayLike | None = None,
    youngs_modulus: float | None = None,
    min_plastic_strain: float = 0.0,
    confidence: float = 0.95,
) -> StrainLifeFit:
    """Fit σf', b, εf' and c to fully reversed strain-controlled tests.

    Log life is regressed on log stress amplitude, and again on log plastic strain amplitude, with life as the
    dependent variable as in ASTM E739. Run-outs enter as lower bounds on life, by maximum likelihood.

    Parameters
    ----------
    tests
        Specimens with the stress and strain amplitudes of their stable loops. Or give the arrays instead.
    strain_amplitude, plastic_strain_amplitude
        Total and plastic, as fractions. One is enough: they differ by σa / E.
    stress_amplitude
        [MPa].
    youngs_modulus
        [MPa]. By default that of the tests' material.
    min_plastic_strain
        Tests with no more plastic strain than this count only for the elastic line. The result says how many.
    confidence
        Of the intervals in ``summary()``.
    """
    confidence = checks.probability.number("confidence", confidence)
    columns = (strain_amplitude, plastic_strain_amplitude, stress_amplitude)
    tips = _loop_tips(tests, *columns, youngs_modulus, cycles=cycles, runout=runout)
    lives = np.array(positive.array("cycles", tips.others["cycles"]))
    given = tips.others["runout"]
    stopped = np.zeros(lives.shape, dtype=bool) if given is None else np.array(checks.flags("runout", given))
    checks.same_length(stress_amplitude=tips.stress, cycles=lives, runout=stopped)
    used, notes = tips.yielding(min_plastic_strain)
    log_reversals = np.log(2 * lives)

    elastic = fit_line(np.log(tips.stress), log_reversals, stopped, confidence, "stress amplitude")
    plastic = fit_line(np.log(tips.plastic[used]), log_reversals[used], stopped[used], confidence, "plastic strain")
    notes += elastic.check_trend(-1, "life falls as stress rises")
    notes += plastic.check_trend(-1, "life falls as plastic strain rises")
    names = ("strength_coefficient", "strength_exponent", "ductility_coefficient", "ductility_exponent")
    estimates = dict(zip(names, (*elastic.inverted(), *plastic.inverted()), strict=True))
    if not all(0 < abs(row[0]) < np.inf for row in estimates.values()):
        raise FitError("Life hardly changes with load in these tests, so they give no curve. Test a wider range.")
    return StrainLifeFit(
        model=StrainLife(tips.modulus, *(row[0] for row in estimates.values())),
        strain_amplitude=tips.strain,
        cycles=lives,
        runout=stopped,
        _estimates=estimates,
        confidence=confidence,
        label=tips.label,
        _remarks=tuple(notes),
    )


def fit_ramberg_osgood(
    tests: TestsLike | None = None,
    *,
    strain_amplitude: ArrayLike | None = None,
    stress_amplitude: ArrayLike | None = None,
    plastic_strain_amplitude: ArrayLike | None = None,
    youngs_modulus: float | None = None,
    min_plastic_strain: float = 0.0,
    confidence: float = 0.95,
) -> RambergOsgoodFit:
    """Fit K' and n' to the tips of stable loops, by least squares of log stress on log plastic strain.

    The arguments are those of ``fit_strain_life``. Lives play no part, so run-outs count like any other test.

    Examples
    --------
    >>> fit = fit_ramberg_osgood(stress_amplitude=[200, 300, 400], strain_amplitude=[0.00132, 0.00393, 0.01224],
    ...                          youngs_modulus=200_000)
    >>> round(fit.model.cyclic_strength_coefficient, 6), round(fit.model.cyclic_hardening_exponent, 6)
    (1000.0, 0.2)
    """
    confidence = checks.probability.number("confidence", confidence)
    tips = _loop_tips(tests, strain_amplitude, plastic_strain_amplitude, stress_amplitude, youngs_modulus)
    used, notes = tips.yielding(min_plastic_strain)
    none_stopped = np.zeros(np.count_nonzero(used), dtype=bool)
    line = fit_line(np.log(tips.plastic[used]), np.log(tips.stress[used]), none_stopped, confidence, "plastic strain")
    notes += line.check_trend(1, "stress rises with plastic strain")
    if line.slope >= 1:
        raise FitError(f"The hardening exponent comes out as {line.slope:.3g}: these loops show no yielding. Check E.")
    return RambergOsgoodFit(
        model=RambergOsgood(tips.modulus, line.coefficient_estimate[0], line.slope),
        strain_amplitude=tips.strain,
        stress_amplitude=tips.stress,
        _estimates={
            "cyclic_strength_coefficient": line.coefficient_estimate,
            "cyclic_hardening_exponent": line.slope_estimate,
        },
        confidence=confidence,
        label=tips.label,
        _remarks=tuple(notes),
    )


@dataclass(frozen=True)
class _LoopTips:
    strain: Array
    plastic: Array
    stress: Array
    modulus: float
    label: str
    others: dict[str, Any]
    notes: list[str]

    def yielding(self, min_plastic_strain: float) -> tuple[Mask, list[str]]:
        """Which tests count for a line on plastic strain, and a note on the rest."""
        least = checks.non_negative.number("min_plastic_strain", min_plastic_strain)
        used = self.plastic > least
        if np.any(doubtful := used & (self.plastic < _DOUBTFUL_PLASTIC_STRAIN)) and not least:
            warn(
                AssumptionWarning,
                f"A plastic strain of {checks.first_of(self.plastic, doubtful)} is mostly measuring error, yet weighs "
                "heavily on log axes. Leave such tests out with min_plastic_strain=, such as 2e-4.",
            )
        if used.all():
            return used, [*self.notes]
        left_out = f"{np.count_nonzero(~used)} of {len(used)} tests have a plastic strain of {least:g} or less"
        return used, [*self.notes, f"{left_out}, and are left out of the line on plastic strain."]


def _loop_tips(
    tests: TestsLike | None, strain: Any, plastic: Any, stress: Any, modulus: float | None, **others: Any
) -> _LoopTips:
    label, notes = "", list[str]()
    if tests is not None:
        if any(column is not None for column in (strain, plastic, stress, *others.values())):
            raise InputError("Give either tests or the arrays, not both.")
        whole = as_campaign(tests)
        campaign, notes = fresh_tests(whole), list(retest_notes(whole))
        if any(specimen.blocks for specimen in campaign):
            raise InputError("This fit needs tests at constant amplitude. For block tests, use fit_swt_curve.")
        if np.any(off := np.abs(campaign.stress_ratio + 1) > _REVERSED_WITHIN):
            ratios = checks.first_of(campaign.stress_ratio, off)
            warn(AssumptionWarning, f"The tests were taken as fully reversed, but stress_ratio is {ratios}.")
        if modulus is None and campaign.material:
            modulus = campaign.material.youngs_modulus
        # Each specimen may have either strain, or both.
        strain = np.array([specimen.strain_amplitude for specimen in campaign], dtype=np.float64)
        plastic = np.array([specimen.plastic_strain_amplitude for specimen in campaign], dtype=np.float64)
        stress, label = campaign.stress_amplitude, campaign.label
        others = {name: getattr(campaign, name) for name in others}
    else:
        stress = positive.array("stress_amplitude", stress)
        unknown = np.full(stress.shape, np.nan)
        strain = unknown if strain is None else positive.array("strain_amplitude", strain)
        plastic = unknown if plastic is None else checks.non_negative.array("plastic_strain_amplitude", plastic)
        checks.same_length(stress_amplitude=stress, strain_amplitude=strain, plastic_strain_amplitude=plastic)
    if np.any(lacking := np.isnan(strain) & np.isnan(plastic)):
        raise InputError(
            f"The test at position {np.argmax(lacking)} has neither strain_amplitude nor plastic_strain_amplitude."
        )
    if modulus is None:
        raise InputError("Young's modulus is needed to split the strain: give youngs_modulus= in MPa.")
    modulus = positive.number("youngs_modulus", modulus)
    elastic = stress / modulus
    strain = np.where(np.isnan(strain), elastic + plastic, strain)
    plastic = np.where(np.isnan(plastic), strain - elastic, plastic)
    checks.warn_if_percent("strain_amplitude", strain)
    if np.any(excess := elastic > _MOST_ELASTIC_EXCESS * strain):
        warn(
            ValidityWarning,
            f"The elastic strain σa / E, {checks.first_of(elastic, excess)}, is well above the total strain. "
            "Check that youngs_modulus is in MPa, and that the stresses are amplitudes.",
        )
    return _LoopTips(strain, plastic, np.array(stress), modulus, label, others, notes)
