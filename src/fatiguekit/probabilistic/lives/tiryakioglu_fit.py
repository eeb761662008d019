"""Tiryakioğlu's model fitted to lives, run-outs and killer defects together."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.arguments import TestsLike, as_campaign
from fatiguekit.core.campaign import Campaign
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd, special
from fatiguekit.core.loading import require_tension, single_ratio
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.core.retests import fresh_tests, retest_notes
from fatiguekit.estimation import likelihood
from fatiguekit.plotting.sn import sn_diagram
from fatiguekit.probabilistic.lives.tiryakioglu import Tiryakioglu, growth_exponent
from fatiguekit.probabilistic.lives.tiryakioglu_likelihood import Likelihood, too_flat
from fatiguekit.probabilistic.sizes.gumbel import Gumbel, check_gumbel
from fatiguekit.probabilistic.sizes.gumbel_fit import fit_gumbel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class TiryakiogluFit(Result):
    """A fitted Tiryakioğlu model.

    Attributes
    ----------
    log10_residual_std
        Scatter of life that the defect's size does not explain. The model's quantiles leave it out.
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

    @property
    def title(self) -> str:
        """What was fitted, to which tests."""
        heading = (
            f"Tiryakioğlu fit to {len(self.tests)} tests ({self.tests.runout.sum()} run-outs, "
            f"{self.tests.has_defect.sum()} defects), with {100 * self.confidence:g} % intervals"
        )
        return f"{heading}: {self.tests.label}" if self.tests.label else heading

    @property
    def notes(self) -> tuple[str, ...]:
        """How much scatter the model leaves out, and what the data do not determine."""
        explained, total = _scatter_ratios(self.model, self.log10_residual_std)
        scatter = (
            f"The model's quantiles hold only the scatter from defect size (T_N = {explained:.3g}). With the residual "
            f"scatter, T_N is about {total:.3g}. Its bounds leave out that scatter too, and the uncertainty of B and m."
        )
        return (scatter, *self._cautions)

    def summary(self) -> pd.DataFrame:
        """Estimates and intervals. A fixed parameter has no interval."""
        values = {
            "coefficient": self.model.coefficient,
            "exponent": self.model.exponent,
            "loc_um": self.model.gumbel.loc_um,
            "scale_um": self.model.gumbel.scale_um,
            "log10_residual_std": self.log10_residual_std,
        }
        return estimates_table({n: (v, *self.intervals[n]) if n in self.intervals else v for n, v in values.items()})

    def plot(self, ax: Axes | None = None) -> Axes:
        """The tests, with the model's 10, 50 and 90 % lines."""
        return sn_diagram(self.tests, self.model, ax=ax)


def _scatter_ratios(model: Tiryakioglu, log10_residual_std: float) -> tuple[float, float]:
    """T_N of the growth life from the defects alone, and with the residual scatter added as if both were lognormal."""
    small, large = np.asarray(model.gumbel.quantile([0.1, 0.9]))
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
        Hold the defect distribution fixed. Otherwise it is fitted along with B and m, which removes the bias from
        run-outs that hide the small defects.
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
    model = Tiryakioglu(
        final,
        coefficient=np.exp(log_coefficient),
        exponent=m,
        initiation_cycles=initiation,
        stress_ratio=ratio,
    )
    residual = float(abs(scatter) * np.sqrt(count / freedom) / np.log(10))
    ends = {name: (float(low), float(high)) for name, (low, high) in intervals.items()}
    cautions = _cautions(model, residual, ends)
    for caution in cautions:
        warn(ValidityWarning, caution)
    return TiryakiogluFit(model, campaign, residual, ends, level, (*cautions, *retest_notes(whole)))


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


def _cautions(model: Tiryakioglu, residual: float, intervals: dict[str, tuple[float, float]]) -> tuple[str, ...]:
    cautions = []
    if intervals.get("exponent", (np.inf,))[0] <= 2:
        cautions.append("The interval of m reaches 2, so the tests barely determine it. Test a wider range of stress.")
    # Only the short lives count: towards long ones, a Gumbel that reaches size zero would seem to explain anything.
    explained = (model.exponent / 2 - 1) * np.log10(model.gumbel.quantile(0.9) / model.gumbel.median_um)
    if special.ndtri(0.9) * residual > explained:
        cautions.append(
            "Defect size explains less than half of the variance towards short lives, so the model's low quantiles are "
            "far too long. Take design values from fk.sn.fit_basquin, which has all the scatter."
        )
    return tuple(cautions)
