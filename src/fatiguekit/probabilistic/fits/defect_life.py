"""DefectLife fitted to coupons."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.errors import AssumptionWarning, FitError, InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.loading import require_tension, single_ratio
from fatiguekit.core.records.arguments import TestsLike, as_campaign, defect_sizes
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.retests import fresh_tests, retest_notes
from fatiguekit.core.result import estimates_table
from fatiguekit.crack_growth.laws.closed_forms import Paris
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike
from fatiguekit.defects.kitagawa import KitagawaTakahashi
from fatiguekit.probabilistic.fits.growth_search import GrowthSearch
from fatiguekit.probabilistic.fits.result import DefectFit
from fatiguekit.probabilistic.lives.defect_life import SIZE_PER_DEPTH, DefectLife, depths_of
from fatiguekit.probabilistic.lives.plausible import plausible_gumbels
from fatiguekit.probabilistic.sizes.gumbel import Gumbel, two_sided
from fatiguekit.probabilistic.sizes.gumbel_fit import fit_gumbel

_USUAL_FINAL_MM = 2.0


@dataclass(frozen=True, eq=False, repr=False)
class DefectLifeFit(DefectFit):
    """The result of ``fit_defect_life``.

    Attributes
    ----------
    model
        The best estimate. It carries the fit's uncertainty, so its bounds and those of a part hold every parameter.
    """

    model: DefectLife
    tests: Campaign
    _fitted: tuple[str, ...]
    confidence: float
    _notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        """What was fitted, to which tests."""
        return self._heading("Crack growth")

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, and what the tests do not determine."""
        return (*self._notes, *self._why_no_bounds)

    def summary(self) -> pd.DataFrame:
        """Estimates and intervals. Parameters move together, so their intervals cannot be combined."""
        model, doubt = self.model, self.model.uncertainty
        assert doubt is not None
        assert isinstance(model.gumbel, Gumbel)

        def scaled(value: float | None, name: str, sign: int = 1) -> tuple[float | None, checks.Floats]:
            return value, (value or 0.0) * np.exp(sign * doubt._step(name, 0))

        exponent, short = getattr(model.law, "exponent", 0.0), model.short_crack
        locs, scales = plausible_gumbels(model.gumbel, doubt, 0)
        rows = {
            "coefficient": scaled(getattr(model.law, "coefficient", None), "life", -1),
            "exponent": (exponent, exponent + doubt._step("exponent", 0)),
            "rate_factor": scaled(model.rate_factor, "life", -1),
            "delta_k_threshold": scaled(short.delta_k_threshold if short else None, "threshold"),
            "plain_fatigue_limit": scaled(short.plain_fatigue_limit if short else None, "plain_limit"),
            "loc_um": (model.gumbel.loc_um, locs),
            "scale_um": (model.gumbel.scale_um, scales),
            "log10_life_std": scaled(model.log10_life_std, "life_std"),
            "log10_strength_std": scaled(model.log10_strength_std, "strength_std"),
        }
        table: dict[str, tuple[float, float, float] | float] = {}
        for name in self._fitted:
            value, draws = rows[name]
            assert value is not None
            lower, upper = (np.nan, np.nan) if doubt.lack else two_sided(np.asarray(draws), self.confidence)
            table[name] = value, lower, upper
        return estimates_table(table)


def fit_defect_life(
    tests: TestsLike,
    *,
    volume_mm3: float | None = None,
    gauge_diameter_mm: float | None = None,
    law: LawLike | None = None,
    short_crack: KitagawaTakahashi | None = None,
    final_mm: float | None = None,
    confidence: float = 0.95,
) -> DefectLifeFit:
    """Fit crack growth from the killer defects to coupons: the defects' Gumbel, the growth rate and the other scatter.

    A coupon with a measured defect is compared with that defect's life, and one without may hold any defect. Give the
    sizes as measured, with their locations, and not as ``equivalent_internal`` ones.

    Parameters
    ----------
    tests
        Uniformly stressed coupons at one stress ratio.
    volume_mm3, gauge_diameter_mm
        Of one coupon's gauge; a part needs the volume. With the diameter, the fit allows for small defects at the
        surface beating larger ones inside, and finds the Gumbel of true sizes. For a flat gauge, give 4 × area /
        perimeter of its section.
    law
        A growth law, whose rate is then fitted by one factor. Without it, Paris's law is fitted.
    short_crack
        A threshold to hold fixed. Without it, El-Haddad's is fitted where run-outs determine it, or where the law has
        a threshold. The material's ``plain_fatigue_limit`` is used if it is known.
    final_mm
        The crack that ends a life. By default the law's fracture, or else the gauge's radius, or else 2 mm.

    Examples
    --------
    >>> import fatiguekit as fk
    >>> fit = fit_defect_life(fk.datasets.load("simulated_coupons"), volume_mm3=500, gauge_diameter_mm=6)
    >>> round(fit.model.law.exponent, 1), round(fit.model.short_crack.delta_k_threshold, 1)  # truly 3.2 and 4.5
    (3.1, 4.6)
    """
    whole = as_campaign(tests)
    campaign = fresh_tests(whole)
    ratio = single_ratio(campaign.stress_ratio)
    require_tension(ratio, "Crack growth")
    level = checks.probability.number("confidence", confidence)
    _check_tests(campaign, law)
    sizes = defect_sizes(campaign)
    diameter = None if gauge_diameter_mm is None else checks.positive.number("gauge_diameter_mm", gauge_diameter_mm)
    if diameter is not None and sizes.max() > 1e3 * diameter:
        raise InputError(f"A defect of {sizes.max():g} µm does not fit in a gauge of {diameter:g} mm. Check the units.")

    notes, assumed = [], []
    if final_mm is None and (law is None or FullRange(law).fracture_delta_k(ratio) == np.inf):
        final_mm = max(_USUAL_FINAL_MM if diameter is None else diameter / 2, 2e-3 * sizes.max())
        notes.append(
            f"A life is taken to end at a crack of {final_mm:.3g} mm, in a part too. Change it with final_mm=."
        )
    depths = depths_of(campaign.defects, np.nan)
    inside, unknown = sizes < depths * SIZE_PER_DEPTH, int(np.isnan(depths).sum())
    if volume_mm3 is None:
        assumed.append("Without volume_mm3 the model is that of the coupon, and cannot be scaled to a part.")
    if diameter is None:
        assumed += _without_gauge(inside, unknown)
    elif unknown:
        notes.append(f"{unknown} defects have no location, and may lie at any depth.")

    start = DefectLife(
        replace(fit_gumbel(sizes).model, volume_mm3=volume_mm3),
        law or Paris(1e-11, 3, k_range="full"),
        location="internal" if diameter is not None or inside.any() else "surface",
        stress_ratio=ratio,
        final_mm=final_mm,
        short_crack=short_crack,
        gauge_diameter_mm=diameter,
        ignores_depth=diameter is None and not inside.any(),
    )
    search = GrowthSearch(campaign, fits_law=law is None)
    model, threshold_note = search.run(start)
    fitted = ["coefficient", "exponent"] if law is None else ["rate_factor"]
    fitted += ["delta_k_threshold"] * ("threshold" in search.names)
    fitted += ["plain_fatigue_limit"] * ("plain_limit" in search.names)
    fitted += ["loc_um", "scale_um", "log10_life_std"] + ["log10_strength_std"] * ("strength_std" in search.names)

    if assumed:
        warn(AssumptionWarning, " ".join(assumed))
    doubts = _doubts(model, law is None)
    for doubt in doubts:
        warn(ValidityWarning, doubt)
    every_note = (*assumed, threshold_note, *notes, *doubts, *retest_notes(whole))
    return DefectLifeFit(model, campaign, tuple(fitted), level, every_note)


def _check_tests(tests: Campaign, law: LawLike | None) -> None:
    failed = ~tests.runout
    if (measured := np.count_nonzero(failed & tests.has_defect)) < 4:
        raise FitError(
            f"The fit needs at least four failures whose defect was measured, but there are {measured}. Add a column "
            "sqrt_area_um, or use fk.sn.fit_basquin."
        )
    if law is None and np.ptp(tests.stress_amplitude[failed]) == 0:
        raise FitError("All failures are at one stress level, which does not determine Paris's exponent. Pass law=.")


def _without_gauge(inside: checks.Mask, unknown: int) -> list[str]:
    if inside.all():
        return []
    if not inside.any():
        placed = f"{unknown} defects have no location, and were taken to be at the surface. " if unknown else ""
        return [f"{placed}Without gauge_diameter_mm, a part is taken to hold such surface defects at every depth."]
    placed = f" {unknown} defects have no location, and were taken to be internal." if unknown else ""
    return [
        "Without gauge_diameter_mm, surface defects count as the larger internal ones that are as weak. A part adds "
        f"the surface's risk to that, which errs on the safe side.{placed}"
    ]


def _doubts(model: DefectLife, fits_law: bool) -> list[str]:
    if not fits_law and not 0.1 < model.rate_factor < 10:
        return [
            f"The coupons need {model.rate_factor:.3g} times the law's rate. Check its units, or leave out law= to fit "
            "Paris's."
        ]
    if isinstance(model.law, Paris) and fits_law and model.law.exponent > 10:
        return [
            f"The exponent of {model.law.exponent:.3g} is far above that of long cracks, so these lives are spent near "
            "the threshold or in initiation. Larger defects or higher stresses are an extrapolation."
        ]
    return []
