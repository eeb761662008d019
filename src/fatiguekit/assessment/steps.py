"""The analyses of stress-controlled tests at one stress ratio. ``STEPS`` lists them, with what each needs."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fatiguekit import defects, probabilistic, sn
from fatiguekit.assessment import life_steps
from fatiguekit.assessment.analysis import Finding
from fatiguekit.assessment.comparing.contestants import fit_tanaka_mura, has_two_modes
from fatiguekit.assessment.life_steps import ANY_SLOPE, SLOPE, WIDER_RANGE
from fatiguekit.assessment.scoring import LifeScore, score_lives
from fatiguekit.assessment.series import Need, Series, Step
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.core.lazy import pd
from fatiguekit.core.loading import check_same_ratio
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result
from fatiguekit.plotting.stress_life.sn import sn_diagram


def _defect_sizes(series: Series) -> Result:
    sized = series.sized
    table = sized.to_frame().assign(k_max=defects.stress_intensity(sized.stress_max, sized))
    columns = {
        "count": ("sqrt_area_um", "size"),
        "mean_sqrt_area_um": ("sqrt_area_um", "mean"),
        "largest_sqrt_area_um": ("sqrt_area_um", "max"),
        "mean_k_max": ("k_max", "mean"),
        "largest_k_max": ("k_max", "max"),
    }
    both = pd.concat([table, table.assign(location="all")]).groupby("location", sort=False).agg(**columns)
    return Finding(series.titled("Defects as measured, and their K [MPa√m]"), both.rename_axis(index=None))


def _gumbel(series: Series) -> Result:
    fit = probabilistic.fit_gumbel(series.pooled, volume_mm3=series.volume_mm3)
    series.gumbel_misfit = fit.goodness_of_fit().notes
    _doubt_a_misfit_gumbel(series)
    return replace(fit, _notes=(series.footing, *fit.notes))


def _murakami(series: Series) -> Result:
    sized, model = series.sized, defects.Murakami.from_material(series.material)
    limits = np.asarray(model.fatigue_limit(sized, stress_ratio=series.ratio))
    _check_against_failures(sized, "Murakami's", limits)
    values = {"hardness_hv": model.hardness_hv, "lowest_limit": limits.min(), "median_limit": np.median(limits)}
    title = series.titled("Murakami's fatigue limit [MPa amplitude] of the specimens' defects")
    return Finding(title, pd.DataFrame({"value": values}), model=model)


def _el_haddad(series: Series) -> Result:
    sized, material = series.sized, series.material
    if not (material.delta_k_threshold and (material.plain_fatigue_limit or material.fatigue_limit)):
        if not sized.runout.any():
            raise InputError(
                "El-Haddad's curve needs a Material with delta_k_threshold and either fatigue_limit or "
                "plain_fatigue_limit, or else run-outs whose defects are known."
            )
        return defects.fit_el_haddad(sized, k_range=material.k_range or "full")
    check_same_ratio(**{"the material's threshold": material.require("stress_ratio")[0], "this series": series.ratio})
    internal = np.array([defect.location == "internal" for defect in sized.defects])
    common = sized[internal if 2 * internal.sum() > len(internal) else ~internal].defects
    if material.plain_fatigue_limit:
        model, origin = defects.ElHaddad.from_material(material), "From the material's properties."
    else:
        (limit,) = material.require("fatigue_limit")
        model = defects.ElHaddad.calibrate(
            limit,
            common,
            delta_k_threshold=material.delta_k_threshold,
            stress_ratio=series.ratio,
            k_range=material.k_range,
        )
        origin = (
            f"Calibrated to {limit:g} MPa at {common.sqrt_area_um.mean():.4g} µm, the mean of the {len(common)} "
            f"defects that are {'' if common[0].location == 'internal' else 'not '}internal."
        )
    _check_against_failures(sized, "El-Haddad's", np.asarray(model.fatigue_limit(sized)))
    values = {
        "plain_fatigue_limit": model.plain_fatigue_limit,
        "delta_k_threshold": model.delta_k_threshold,
        "intrinsic_sqrt_area_um": model.intrinsic_sqrt_area_um(common[0].location),
    }
    return Finding(series.titled("El-Haddad's curve"), pd.DataFrame({"value": values}), (origin,), model)


def _kitagawa(series: Series) -> Result:
    sized = series.sized
    table = sized.to_frame().set_index("specimen")[["stress_amplitude", "sqrt_area_um", "location"]]
    murakami, el_haddad = series.model("murakami"), series.model("el_haddad")
    if murakami:
        table["murakami_limit"] = murakami.fatigue_limit(sized, stress_ratio=series.ratio)
    if el_haddad:
        table["el_haddad_limit"] = el_haddad.fatigue_limit(sized)
    draw = partial(defects.kitagawa_diagram, *filter(None, [el_haddad, murakami]), tests=sized)
    return Finding(series.titled("Kitagawa-Takahashi diagram"), table.rename_axis(index=None), _draw=draw)


def _tiryakioglu(series: Series) -> Result:
    fit = probabilistic.fit_tiryakioglu(series.pooled, volume_mm3=series.volume_mm3)
    # As the fit's own note has it, so that the report says it once.
    for note in fit._rejected_tie:
        warn(ValidityWarning, note)
    _doubt_a_misfit_gumbel(series)
    life_steps.doubt_a_pooled_fit(series)
    # The figure should mark the true sites, not the pooled one.
    return replace(fit, tests=series.given, _cautions=(series.footing, *fit._cautions))


def _defect_life(series: Series) -> Result:
    assert series.law is not None
    short_crack = series.model("el_haddad")
    model = probabilistic.DefectLife(
        series.model("gumbel"),
        series.law,
        location=series.location,
        stress_ratio=series.ratio,
        final_mm=series.final_mm,
        short_crack=short_crack,
    )
    sized = series.pooled[series.pooled.has_defect]
    score = score_lives(model.life_from_defects(sized.stress_amplitude, sized), sized)
    if misfit := _growth_misfit(score):
        warn(ValidityWarning, misfit)
    _doubt_a_misfit_gumbel(series)
    if series.done["el_haddad"].status == "distrusted":
        warn(ValidityWarning, "Its threshold is that of el_haddad, which is distrusted.")
    threshold = "El-Haddad's threshold" if short_crack else "the law's own threshold, if it has one"
    notes = (f"Nothing is fitted to the lives. Small cracks have {threshold}.", series.footing, *score.notes)
    title = series.titled("Life from each specimen's own defect by crack growth, against the measured life")
    return Finding(title, score.summary(), notes, model, partial(sn_diagram, series.given, model))


def _tanaka_mura(series: Series) -> Result:
    series.material.require("youngs_modulus", "poisson_ratio")
    return fit_tanaka_mura(series.pooled)


def _doubt_a_misfit_gumbel(series: Series) -> None:
    # The Gumbel's other doubt, its bias from run-outs, is on the safe side and is not passed on.
    for doubt in series.gumbel_misfit:
        warn(ValidityWarning, doubt)


def _check_against_failures(sized: Campaign, whose: str, limits: Any) -> None:
    shortfall = 1 - (sized.stress_amplitude / limits)[~sized.runout]
    if np.any(shortfall > 0):
        warn(
            ValidityWarning,
            f"{np.sum(shortfall > 0)} of {len(shortfall)} specimens failed below {whose} limit for their own "
            f"defect, by up to {100 * shortfall.max():.2g} %. It is not a safe bound here: allow a margin, or fit "
            "the curve to step tests with fk.defects.fit_el_haddad.",
        )


def _growth_misfit(score: LifeScore) -> str | None:
    """What speaks against lives that were predicted by crack growth."""
    if score.bias == np.inf:
        return "Crack growth gives an infinite life for specimens that failed. The threshold is too high for them."
    if score.bias == -np.inf:
        return "Crack growth gives no life at all for some specimens. Check final_mm and the law's toughness."
    if abs(score.bias) > np.log10(2):
        return (
            f"Crack growth gives lives that are too {'long' if score.bias > 0 else 'short'} on average, by a "
            f"factor of {10 ** abs(score.bias):.3g}. Check the law, its units and its threshold."
        )
    if score.rms_log_error > np.log10(2):
        return (
            f"Crack growth misses the lives by a factor of {10**score.rms_log_error:.3g} (RMS). The model's quantiles "
            "leave that scatter out, so take a part's life from the model that was fitted to the lives."
        )
    return None


DEFECTS = Need(
    lambda s: s.tests.has_defect.any(),
    "No defect was measured. Add columns sqrt_area_um and location to the tests.",
    "the killer defects' sizes and locations, for the defect models",
)
LAW = Need(
    lambda s: s.law,
    "Life from crack growth needs a growth law: pass law=, such as fk.crack_growth.Paris(...).",
    "a growth law, for life by crack growth",
)
GUMBEL = Need(lambda s: s.model("gumbel"), "It needs the Gumbel, which was skipped.")

_BASQUIN = Step("basquin", life_steps.basquin, supply=WIDER_RANGE)
_LIMIT = Step("random_fatigue_limit", life_steps.random_fatigue_limit, (SLOPE,))
_MODES = Step(
    "competing_modes", life_steps.competing_modes, applies=lambda s: has_two_modes(s.given) and SLOPE.is_met(s)
)
_GUMBEL = Step("gumbel", _gumbel, (DEFECTS,))
_TIRYAKIOGLU = Step("tiryakioglu", _tiryakioglu, (DEFECTS,))
_GROWTH = Step(
    "defect_life_fit", life_steps.defect_life_fit, (DEFECTS,), applies=lambda s: s.law or s.gauge_diameter_mm
)
_CHOICE = (
    Step("comparison", life_steps.comparison, (ANY_SLOPE,)),
    Step("design_values", life_steps.design_values, (ANY_SLOPE,), WIDER_RANGE),
)

STEPS = (
    _BASQUIN,
    _LIMIT,
    _MODES,
    Step("staircase", lambda s: sn.staircase(s.given)),
    Step("defect_sizes", _defect_sizes, (DEFECTS,)),
    _GUMBEL,
    Step("murakami", _murakami, (DEFECTS,), "the hardness, for Murakami's limit"),
    Step(
        "el_haddad", _el_haddad, (DEFECTS,), "the threshold and the fatigue limit at this ratio, for El-Haddad's curve"
    ),
    Step("kitagawa", _kitagawa, (DEFECTS,)),
    _TIRYAKIOGLU,
    Step("defect_life", _defect_life, (DEFECTS, LAW, GUMBEL)),
    _GROWTH,
    Step("tanaka_mura", _tanaka_mura),
    *_CHOICE,
)

# Each group of a split gets those that lead to its design values.
GROUP_STEPS = (
    _BASQUIN,
    _LIMIT,
    _MODES,
    *(step._replace(applies=DEFECTS.is_met) for step in (_GUMBEL, _TIRYAKIOGLU)),
    _GROWTH,
    *_CHOICE,
)
