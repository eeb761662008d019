"""Tanaka and Mura's fracture energy from measured lives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import FitError, InputError
from fatiguekit.core.lazy import pd, stats
from fatiguekit.core.loading import require_tension, single_ratio
from fatiguekit.core.records.arguments import TestsLike, as_campaign
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.material import Material
from fatiguekit.core.records.retests import fresh_tests, of_fresh_tests, retest_notes
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.estimation.regression import fit_regression
from fatiguekit.initiation.predictive import TanakaMuraPredictive
from fatiguekit.initiation.tanaka_mura import TanakaMura
from fatiguekit.plotting.stress_life.sn import sn_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Site = Literal["inclusion", "slip_band", "grain_boundary"]
_SIZE_NAMES = {"inclusion": "inclusion_um", "slip_band": "slip_half_length_um", "grain_boundary": "slip_half_length_um"}


@dataclass(frozen=True, eq=False, repr=False)
class FractureEnergyFit(Result):
    """What ``fit_fracture_energy`` returns.

    Attributes
    ----------
    model
        With the fitted energy, at the median size and the median fatigue limit of the tests.
    predicted_cycles
        Each test's life with its own size and limit.
    log10_life_std
        Scatter of the measured lives about those, or None from a single test.
    """

    model: TanakaMura
    predicted_cycles: Array
    log10_life_std: float | None
    confidence: float
    tests: Campaign
    _energy: tuple[float, float, float] | float
    _remarks: tuple[str, ...]
    _ln_energy_error: float = 0.0

    @property
    def predictive(self) -> TanakaMuraPredictive:
        """What the next specimen of ``model``'s size and fatigue limit will do, given how few were tested."""
        if not self.log10_life_std:
            raise FitError("The tests give no scatter to predict with: that needs two failures that differ. Add tests.")
        return TanakaMuraPredictive(
            self.model,
            log10_life_scale=float(np.hypot(self.log10_life_std, self._ln_energy_error / np.log(10))),
            degrees_of_freedom=int(np.count_nonzero(~self.tests.runout)) - 1,
        )

    @property
    def title(self) -> str:
        source = f" of {self.tests.label}" if self.tests.label else ""
        return (
            f"Tanaka-Mura fracture energy [J/m²] from {len(self.tests)} tests{source}, "
            f"with a {100 * self.confidence:g} % interval"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return ("Each whole life is counted as initiation, and the fatigue limit as exact.", *self._remarks)

    def summary(self) -> pd.DataFrame:
        """The energy with its interval, and the scatter."""
        scatter = {} if self.log10_life_std is None else {"log10_life_std": self.log10_life_std}
        return estimates_table({"fracture_energy": self._energy, **scatter})

    def plot(self, ax: Axes | None = None) -> Axes:
        """The tests and ``model`` on an S-N diagram."""
        return sn_diagram(self.tests, self.model, ax=ax)


def fit_fracture_energy(
    tests: TestsLike,
    *,
    site: Site = "inclusion",
    material: Material | None = None,
    fatigue_limit: ArrayLike | None = None,
    size_um: ArrayLike | None = None,
    inclusion_shear_modulus: float | None = None,
    slip_aspect_ratio: float | None = None,
    shear_factor: float | None = None,
    confidence: float = 0.95,
) -> FractureEnergyFit:
    """Fit Ws of ``TanakaMura`` to measured lives, with lognormal scatter. Run-outs count as lower limits.

    Life is proportional to Ws, so without run-outs this is the geometric mean of the value that each test gives.

    Parameters
    ----------
    tests
        At one stress ratio.
    site
        Where the cracks began: "inclusion", "slip_band" or "grain_boundary".
    material
        By default that of the tests.
    fatigue_limit
        [MPa], one for all tests or one for each. By default their column "fatigue_limit", or else the material's.
    size_um
        a0 or l [µm], one for all tests or one for each. By default their column "inclusion_um" or
        "slip_half_length_um", or else, for l, half the grain size.
    inclusion_shear_modulus, slip_aspect_ratio, shear_factor
        As for ``TanakaMura.inclusion``, with the same defaults. Only the last applies to the other sites.
    confidence
        Of the interval.
    """
    whole, confidence = as_campaign(tests), checks.probability.number("confidence", confidence)
    tests = fresh_tests(whole)
    fatigue_limit, size_um = of_fresh_tests(whole, fatigue_limit), of_fresh_tests(whole, size_um)
    size_name = _SIZE_NAMES[checks.one_of("site", site, _SIZE_NAMES)]
    ratio = single_ratio(tests.stress_ratio)
    require_tension(ratio, "Tanaka and Mura's model")
    limits = _for_each(tests, "fatigue_limit", fatigue_limit, "fatigue_limit")
    sizes = _for_each(tests, "size_um", size_um, size_name)
    if site == "inclusion" and sizes[0] is None:
        raise InputError("The inclusion sizes are needed: give size_um, or give the tests a column inclusion_um.")
    given = {"inclusion_shear_modulus": inclusion_shear_modulus, "slip_aspect_ratio": slip_aspect_ratio}
    options = {name: value for name, value in given.items() if value is not None}
    if options and site != "inclusion":
        raise InputError(f"{next(iter(options))} applies only to an inclusion, not to the site {site!r}.")
    if shear_factor is not None:
        options["shear_factor"] = shear_factor

    def build(limit: float | None, size: float | None) -> TanakaMura:
        details = {"fatigue_limit": limit, size_name: size, "stress_ratio": ratio, **options}
        model: TanakaMura = getattr(TanakaMura, site)(material or tests.material, fracture_energy=1.0, **details)
        return model

    models = [build(limit, size) for limit, size in zip(limits, sizes, strict=True)]
    unit_lives = np.array([model.life(stress) for model, stress in zip(models, tests.stress_amplitude, strict=True)])
    above = np.isfinite(unit_lives)
    impossible = np.flatnonzero(~above & ~tests.runout)
    if impossible.size:
        specimen, limit = tests.specimens[impossible[0]], models[impossible[0]].fatigue_limit
        raise FitError(
            f"Specimen {specimen.name!r} failed at {specimen.stress_amplitude:g} MPa, not above the fatigue limit of "
            f"{limit:g} MPa, where the model's life is infinite. Lower fatigue_limit."
        )
    centre, error, scatter, freedom = _mean(np.log(tests.cycles[above] / unit_lives[above]), tests.runout[above])
    energy = float(np.exp(centre))
    spread = float(np.exp(stats.t.ppf((1 + confidence) / 2, freedom) * error)) if freedom else 1.0

    typical = [None if values[0] is None else float(np.median(values)) for values in (limits, sizes)]
    model = replace(build(*typical), fracture_energy=energy)
    remarks = [] if freedom else ["One failure gives no scatter and no interval."]
    if len(set(models)) > 1:
        size = "" if typical[1] is None else f" and size ({typical[1]:g} µm)"
        remarks.append(
            f"The tests differ; .model is at their median fatigue limit ({model.fatigue_limit:g} MPa){size}."
        )
    if not above.all():
        remarks.append(f"Run-outs at or below the fatigue limit say nothing of the energy: {np.sum(~above)} here.")
    return FractureEnergyFit(
        model,
        energy * unit_lives,
        scatter / float(np.log(10)) if freedom else None,
        confidence,
        tests,
        (energy, energy / spread, energy * spread) if freedom else energy,
        (*remarks, *retest_notes(whole)),
        error,
    )


def _for_each(tests: Campaign, name: str, given: ArrayLike | None, column: str) -> list[Any]:
    """One value for each test, from an argument or else from a column; all None if there is neither."""
    if given is None:
        cells: list[Any] = [specimen.extra.get(column) for specimen in tests]
        if all(cell is None for cell in cells):
            return cells
        if None in cells:
            lacking = tests.specimens[cells.index(None)].name
            raise InputError(f"Specimen {lacking!r} has no {column}. Give {name} for every test, or leave it out.")
        name, given = column, cells
    values = checks.positive.array(name, given)
    if values.ndim:
        checks.same_length(tests=tests.cycles, **{name: values})
    return list(np.broadcast_to(values, len(tests)))


def _mean(values: Array, runout: Mask) -> tuple[float, float, float, int]:
    """The mean of a normal sample, its standard error, the standard deviation, and the degrees of freedom."""
    failures = int(np.count_nonzero(~runout))
    if not failures or (runout.any() and failures < 2):
        raise FitError(f"The energy needs one failure, or two if there are run-outs, but there are {failures}.")
    if failures == 1:
        return float(values[0]), 0.0, 0.0, 0
    fit = fit_regression(np.ones((len(values), 1)), values, runout, allow_exact=not runout.any())
    return float(fit.coefficients[0]), float(np.sqrt(fit.covariance[0, 0])), fit.unbiased_scale, failures - 1
