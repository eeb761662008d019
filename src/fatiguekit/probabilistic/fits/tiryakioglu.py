"""Tiryakioğlu's model fitted to lives, run-outs and killer defects together."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.loading import require_tension, single_ratio
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.core.result import estimates_table
from fatiguekit.estimation import likelihood
from fatiguekit.estimation.regression import fit_regression
from fatiguekit.probabilistic.fits.posterior import Problem
from fatiguekit.probabilistic.fits.result import DefectFit
from fatiguekit.probabilistic.fits.tiryakioglu_likelihood import Likelihood, too_flat
from fatiguekit.probabilistic.lives.tiryakioglu import Tiryakioglu, growth_exponent
from fatiguekit.probabilistic.lives.uncertainty import Uncertainty
from fatiguekit.probabilistic.sizes.gumbel import Gumbel, check_gumbel
from fatiguekit.probabilistic.sizes.gumbel_fit import fit_gumbel

# Residual scatter in decades: below this the lives are exact, and this much may hide behind unmeasured sizes.
_EXACT, _HIDDEN = 1e-4, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class TiryakiogluFit(DefectFit):
    """A fitted Tiryakioğlu model.

    Attributes
    ----------
    model
        The best estimate, with all its scatter. It carries the fit's uncertainty, for its bounds and those of a part.
    log10_residual_std
        Scatter of the growth life that the defect's size does not explain.
    tie_p_value
        Two-sided t test that the exponent of size is m / 2 - 1, against one that is free. None if too few sizes are
        known. Where it is small, the model may be wrong about defects that are unlike the coupons'.
    intervals
        Of each parameter that was fitted, from the curvature of the likelihood. B and m move together, so their
        intervals cannot be combined.
    """

    model: Tiryakioglu
    tests: Campaign
    log10_residual_std: float
    intervals: dict[str, tuple[float, float]]
    confidence: float
    _cautions: tuple[str, ...] = ()
    tie_p_value: float | None = field(default=None, kw_only=True)

    @property
    def title(self) -> str:
        """What was fitted, to which tests."""
        return self._heading("Tiryakioğlu")

    @property
    def notes(self) -> tuple[str, ...]:
        """How much of the scatter the defects explain, and what the data do not determine."""
        explained, total = _scatter_ratios(self.model, self.log10_residual_std)
        note = f"Defect size alone gives T_N = {explained:.3g}. With the rest of the scatter it is about {total:.3g}."
        return (note, *self._rejected_tie, *self._cautions, *self._why_no_bounds)

    @property
    def _rejected_tie(self) -> tuple[str, ...]:
        if self.tie_p_value is None or self.tie_p_value >= 0.05:
            return ()
        return (
            f"The tests reject the tie between the exponents of stress and size (p = {self.tie_p_value:.2g}). "
            "fk.sn.fit_equivalent_stress(defect_size=True) frees them, for defects like these.",
        )

    def summary(self) -> pd.DataFrame:
        """Estimates and intervals. A fixed parameter has no interval."""
        assert isinstance(self.model.gumbel, Gumbel)
        values = {
            "coefficient": self.model.coefficient,
            "exponent": self.model.exponent,
            "loc_um": self.model.gumbel.loc_um,
            "scale_um": self.model.gumbel.scale_um,
            "log10_residual_std": self.log10_residual_std,
        }
        return estimates_table({n: (v, *self.intervals[n]) if n in self.intervals else v for n, v in values.items()})


def _scatter_ratios(model: Tiryakioglu, log10_residual_std: float) -> tuple[float, float]:
    """T_N of the growth life from the defects alone, and with the residual scatter added as if both were lognormal."""
    small, large = model._size_at_count(-np.log([0.1, 0.9]))
    with np.errstate(divide="ignore", over="ignore"):
        decades = (model.exponent / 2 - 1) * np.log10(large / small)
        return float(10**decades), float(10 ** np.hypot(decades, 2 * special.ndtri(0.9) * log10_residual_std))


def fit_tiryakioglu(
    tests: TestsLike,
    *,
    gumbel: Gumbel | None = None,
    exponent: float | None = None,
    initiation_cycles: float = 0.0,
    volume_mm3: float | None = None,
    confidence: float = 0.95,
) -> TiryakiogluFit:
    """Fit B and m by maximum likelihood, with lognormal scatter about the life that each defect gives.

    A specimen with a measured defect is compared with that defect's life. One without, such as a run-out, may hold
    any defect of the Gumbel. Sizes are taken as they are: to allow for their location, pass
    ``fk.defects.equivalent_internal(tests)``.

    Parameters
    ----------
    gumbel
        Hold the defect distribution fixed; bounds allow for its ``sample_size``. Otherwise it is fitted along
        with B and m, which removes the bias from run-outs that hide the small defects.
    exponent, initiation_cycles
        m, to hold it fixed; and Ni, which is never fitted.
    volume_mm3
        The stressed volume of one specimen, so that the model can be scaled to a part.

    Examples
    --------
    >>> import fatiguekit as fk
    >>> simulated = fk.defects.equivalent_internal(fk.datasets.load("simulated_campaign"))
    >>> round(fit_tiryakioglu(simulated).model.exponent)
    6
    """
    whole = as_campaign(tests)
    campaign = fresh_tests(whole)
    ratio = single_ratio(campaign.stress_ratio)
    require_tension(ratio, "Tiryakioğlu's model")
    level = checks.probability.number("confidence", confidence)
    initiation = checks.non_negative.number("initiation_cycles", initiation_cycles)
    given_m = None if exponent is None else growth_exponent.number("exponent", exponent)
    _check_tests(campaign, gumbel, given_m, initiation)
    sizes = fit_gumbel(campaign.defects).model if gumbel is None else gumbel.to_measure("sqrt_area")

    problem = Likelihood.of(campaign, sizes, initiation)
    start, steps = problem.start(sizes, given_m)
    # With every defect measured, the lives say nothing more about the Gumbel.
    joint = gumbel is None and not campaign.has_defect.all()
    free = np.array([True, given_m is None, True, joint, joint])

    def filled(values: Array) -> Array:
        parameters = start.copy()
        parameters[free] = values
        return parameters

    best = likelihood.minimise(lambda values: problem.cost(filled(values)), start[free], steps[free])[0]
    centre, m, scatter, loc, log_scale = filled(best)
    if m < 2.01:
        raise too_flat(m)
    spread = np.zeros((5, 5))
    spread[np.ix_(free, free)] = likelihood.covariance(lambda values: problem.cost(filled(values)), best, steps[free])
    count = _informative_failures(campaign, scatter**2 / (2 * spread[2, 2]))
    freedom = count - int(free[:2].sum())
    # Student's t and the n - p divisor make the intervals exact where every defect is measured and none ran out.
    reach = special.stdtrit(freedom, (1 + level) / 2) * np.sqrt(count / freedom)

    def interval(value: float, gradient: list[float]) -> Array:
        return np.asarray(value + np.array([-reach, reach]) * np.sqrt(np.array(gradient) @ spread @ gradient))

    log_coefficient = centre + m * problem.log_stress_centre + (m / 2 - 1) * problem.log_size_centre
    if log_coefficient > 600:
        raise FitError(f"The best exponent is m = {m:.3g}, too steep to be crack growth. Test a wider range of stress.")
    lever = problem.log_stress_centre + problem.log_size_centre / 2
    intervals = {"coefficient": np.exp(np.minimum(interval(log_coefficient, [1, lever, 0, 0, 0]), 700))}
    if given_m is None:
        intervals["exponent"] = interval(m, [0, 1, 0, 0, 0])
    if joint:
        sizes = Gumbel(loc, np.exp(log_scale), sample_size=sizes.sample_size)
        intervals["loc_um"] = interval(loc, [0, 0, 0, 1, 0])
        intervals["scale_um"] = np.exp(interval(log_scale, [0, 0, 0, 0, 1]))
    elif gumbel is None:
        table = fit_gumbel(campaign.defects, confidence=level).summary()
        intervals |= {name: table.loc[[name], ["lower", "upper"]].to_numpy()[0] for name in ("loc_um", "scale_um")}

    final = gumbel or sizes
    if volume_mm3 is not None:
        if final.volume_mm3 is not None:
            raise InputError("The Gumbel has a volume already. Pass gumbel.at_volume(...) for that of the specimens.")
        final = replace(final, volume_mm3=volume_mm3)
    model = Tiryakioglu(final, coefficient=np.exp(log_coefficient), exponent=m, stress_ratio=ratio)
    residual = float(abs(scatter) * np.sqrt(count / freedom) / np.log(10))
    growth = (
        replace(campaign, specimens=[replace(s, cycles=s.cycles - initiation) for s in campaign])
        if initiation
        else campaign
    )
    if residual > _EXACT or not campaign.has_defect.any():
        names = ["life", *["exponent"] * (given_m is None), "life_std", *["loc", "scale"] * (gumbel is None)]
        # A scatter that the lives cannot tell from zero may well be larger, and the draws are factors on it.
        model = replace(model, log10_life_std=residual if campaign.has_defect.any() else max(residual, _HIDDEN))
        model = replace(model, uncertainty=Problem(model, growth, names, partial(_log_prior, m)).uncertainty())
        # The model's scatter is that of the whole life, and the fitted one that of its growth.
        growth_share = float(np.mean(growth.cycles / campaign.cycles))
        model = replace(model, log10_life_std=(model.log10_life_std or 0.0) * growth_share)
    model = replace(model, initiation_cycles=initiation)
    ends = {name: (float(low), float(high)) for name, (low, high) in intervals.items()}
    cautions: tuple[str, ...] = ()
    if ends.get("exponent", (np.inf,))[0] <= 2:
        cautions = ("The interval of m reaches 2, so the tests barely determine it. Test a wider range of stress.",)
        warn(ValidityWarning, *cautions)
    notes = (*cautions, *retest_notes(whole))
    return TiryakiogluFit(model, campaign, residual, ends, level, notes, tie_p_value=_tie_p_value(growth))


def _log_prior(exponent: float, steps: Uncertainty) -> Array:
    return np.where(exponent + steps._step("exponent", 0) > 2, 0.0, -np.inf)


def _tie_p_value(tests: Campaign) -> float | None:
    """Under the tie, ln(N / √area) depends on size only through σa √√area."""
    if not tests.has_defect.any():
        return None
    sized = tests[tests.has_defect]
    ln_size = np.log(sized.defects.sqrt_area_um)
    design = np.column_stack([np.ones(len(sized)), np.log(sized.stress_amplitude) + ln_size / 2, ln_size])
    try:
        return float(fit_regression(design, np.log(sized.cycles) - ln_size, sized.runout).p_values[2])
    except FitError:
        return None


def _check_tests(tests: Campaign, gumbel: Gumbel | None, exponent: float | None, initiation: float) -> None:
    failed = ~tests.runout
    if gumbel is not None:
        check_gumbel(gumbel)
    elif tests.has_defect.sum() < 3:
        raise FitError(
            f"The Gumbel needs at least three sizes, but {tests.has_defect.sum()} specimens have a measured defect. "
            "Measure more, or pass gumbel=."
        )
    if failed.sum() < 3:
        raise FitError(f"The fit needs at least three failures, but there are {failed.sum()}.")
    if 0 < (measured := np.sum(failed & tests.has_defect)) <= (2 if exponent is None else 1):
        raise FitError(
            f"The model can pass exactly through the {measured} of {failed.sum()} failures whose defect was measured, "
            "so the likelihood has no maximum. Measure at least three, or leave out those sizes and pass gumbel=."
        )
    if exponent is None and np.ptp(tests.stress_amplitude[failed]) == 0:
        raise FitError("All failures are at one stress level, which does not determine m. Pass exponent=.")
    if initiation >= tests.cycles.min():
        raise InputError(f"initiation_cycles must be below the shortest life, {tests.cycles.min():g} cycles.")


def _informative_failures(tests: Campaign, equivalent_count: float) -> float:
    """How many failures the residual scatter rests on, since one without a size may say little about it.

    ``equivalent_count`` is the size of the plain normal sample that would fix the scatter as well as these tests do.
    """
    failures, measured = np.sum(~tests.runout), np.sum(~tests.runout & tests.has_defect)
    return float(np.clip(equivalent_count, measured, failures) if measured else failures)
