"""The life models that compete, and how each is fitted and asked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fatiguekit import sn
from fatiguekit.assessment.comparing.forecasts import (
    Forecast,
    about_medians,
    around,
    from_model,
    from_quantiles,
    from_shares,
)
from fatiguekit.assessment.sites import at_one_location, located
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.life_model import LifeModel
from fatiguekit.core.loading import check_same_ratio
from fatiguekit.core.records.arguments import defect_sizes
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.material import Material
from fatiguekit.core.records.specimen import Specimen
from fatiguekit.initiation import FractureEnergyFit, fit_fracture_energy
from fatiguekit.probabilistic import DefectLife, DefectPredictive, fit_gumbel, fit_tiryakioglu
from fatiguekit.sn.equivalent_stress.answers import CampaignFit

BASQUIN, RANDOM_LIMIT, FAMILY, MODES = "Basquin", "Random fatigue limit", "Equivalent stress", "Competing modes"
TIRYAKIOGLU, FITTED_GROWTH, OWN_DEFECT = "Tiryakioğlu", "Fitted crack growth", ", own defect"
FEWEST_SCORED = 5

Fitter = Callable[[Campaign], Any]
# From a fit, the tests that it was fitted to, and the tests to predict.
Asker = Callable[[Any, Campaign, Campaign], Forecast]


def ask(fit: Any, known: Campaign, new: Campaign) -> Forecast:
    """The forecast of any fit or model, by its predictive distribution if it has one."""
    if not isinstance(fit, CampaignFit):
        model = _life_model(fit, new)
        # Its median is a slow search that ends next to the best estimate's.
        return from_model(model, known, new, median_of=model.model if isinstance(model, DefectPredictive) else model)
    names, columns = list(fit._design.cells), new._columns()
    rows: dict[tuple[Any, ...], list[int]] = {}
    for row in range(len(new)):
        rows.setdefault(tuple(columns[name][row] if name in columns else None for name in names), []).append(row)
    forecast = Forecast.blank(len(new))
    for values, same in rows.items():
        conditions = {name: value for name, value in zip(names, values, strict=True) if value is not None}
        curve = curve_at(fit, float(np.median(new.stress_ratio)), conditions)
        forecast = forecast.with_rows(same, from_model(curve.predictive, known, new[same]))
    return forecast


def curve_at(family: Any, ratio: float, conditions: Mapping[str, Any]) -> Any:
    """A family's answers for one series."""
    return family.at(stress_ratio=ratio, conditions=conditions)


def _life_model(fit: Any, tests: Campaign) -> LifeModel:
    model: Any = fit if isinstance(fit, LifeModel) else getattr(fit, "model", None)
    if getattr(model, "has_scatter", True) or isinstance(fit, FractureEnergyFit):
        model = getattr(fit, "predictive", model)
    if not isinstance(model, LifeModel):
        raise InputError(f"A model's function must give a fit or a LifeModel, but gave a {type(fit).__name__}.")
    if getattr(model, "stress_ratio", None) is not None:
        check_same_ratio(**{"the model": model.stress_ratio, "the series": float(np.median(tests.stress_ratio))})
    return model


@dataclass(frozen=True)
class Contestant:
    """``tests`` are all that it may learn from, those of the series first.

    ``blind`` asks it as any model is asked, and ``told`` gives it the defects of specimens that all have one.
    """

    name: str
    tests: Campaign
    fit: Fitter
    blind: Asker | None = ask
    told: Asker | None = None


def has_two_modes(tests: Campaign) -> bool:
    """Whether cracks began at two kinds of site, each often enough to be fitted."""
    sites = Counter(str(specimen.location) for specimen in tests if specimen.location and not specimen.runout)
    return sum(count >= 3 for count in sites.values()) >= 2


def has_sizes(tests: Campaign) -> bool:
    """Whether enough failures have a measured defect to score the models that use it."""
    return bool(np.count_nonzero(tests.has_defect & ~tests.runout) >= FEWEST_SCORED)


def on_one_footing(tests: Campaign) -> Campaign:
    """With sizes that stand for defects at one location."""
    return at_one_location(located(tests)[0])[0]


def contestants(
    series: Campaign,
    others: Sequence[Specimen] = (),
    *,
    groups: Sequence[str] = (),
    defect_life: DefectLife | None = None,
    own: Mapping[str, Fitter] | None = None,
) -> list[Contestant]:
    """Those that the tests of one series allow. A family of curves also learns from the ``others`` and their groups."""
    whole = replace(series, specimens=[*series, *others])
    found = [
        Contestant(BASQUIN, series, sn.fit_basquin),
        Contestant(RANDOM_LIMIT, series, sn.fit_random_fatigue_limit),
        Contestant(FAMILY, whole, partial(sn.fit_equivalent_stress, groups=groups)),
    ]
    if has_two_modes(series):
        found.append(Contestant(MODES, series, sn.fit_competing_modes))
    if has_sizes(series):
        pooled, material = on_one_footing(series), series.material or Material()
        found.append(Contestant(FAMILY, on_one_footing(whole), partial(fit_with_defects, groups=groups), None, ask))
        found.append(Contestant(TIRYAKIOGLU, pooled, fit_tiryakioglu, told=_by_own_defect))
        if material.youngs_modulus and material.fatigue_limit:
            found.append(Contestant("Tanaka-Mura", pooled, fit_tanaka_mura, None, _by_own_inclusion))
        if defect_life is not None:
            found.append(Contestant("Crack growth", pooled, partial(_on_own_gumbel, defect_life), told=_by_own_defect))
    own = own or {}
    found = [contestant for contestant in found if contestant.name not in own]
    for name, fit in own.items():
        found.append(Contestant(name, whole if others and _takes(fit, whole) else series, fit))
    return found


def _takes(fit: Fitter, tests: Campaign) -> bool:
    """Whether a user's function fits several stress ratios at once."""
    try:
        return isinstance(fit(tests), CampaignFit)
    except ValueError:
        return False


def fit_with_defects(tests: Campaign, groups: Sequence[str] = ()) -> sn.EquivalentStressFit:
    """The family with an exponent for the defect's size."""
    # To drop failures without a size but keep such run-outs would lengthen the lives.
    if not (tests.has_defect | tests.runout).all():
        tests = tests[tests.has_defect]
    return sn.fit_equivalent_stress(tests, groups=groups, defect_size=True)


def _by_own_defect(fit: Any, known: Campaign, new: Campaign) -> Forecast:
    model: Any = _life_model(fit, new)
    lives = partial(getattr(fit, "model", model).life_from_defects, new.stress_amplitude, new)
    if isinstance(model, DefectPredictive):
        arrays = model.model._known_defects(new.stress_amplitude, new, 0.5, None)[:3]
        each = [model._with_defect(*row) for row in zip(*arrays, strict=True)]
        shares = [[failed(life) for failed, life in zip(each, row, strict=True)] for row in around(new.cycles)]
        return from_shares(np.asarray(lives()), np.array(shares))
    if model.log10_life_std or model.log10_strength_std:
        return from_quantiles(lambda shares: lives(failure_probability=shares), new)
    sized = known[known.has_defect]
    return about_medians(lives(), new, model.life_from_defects(sized.stress_amplitude, sized), sized)


def _on_own_gumbel(model: DefectLife, tests: Campaign) -> DefectLife:
    return replace(model, gumbel=fit_gumbel(tests).model, location=tests.defects[0].location or model.location)


def fit_tanaka_mura(tests: Campaign) -> FractureEnergyFit:
    """The inclusion model on the specimens with a measured defect, whose √area stands for the inclusion size."""
    if any("inclusion_um" in specimen.extra for specimen in tests) and not tests.has_defect.any():
        return fit_fracture_energy(tests)
    sizes = defect_sizes(tests)
    return fit_fracture_energy(tests[tests.has_defect], size_um=sizes)


def _by_own_inclusion(fit: FractureEnergyFit, known: Campaign, new: Campaign) -> Forecast:
    # Life is inversely proportional to size, and the fitted model is at the median size.
    factor = np.median(known.defects.sqrt_area_um) / new.defects.sqrt_area_um

    def lives_at(shares: Array) -> Any:
        return fit.predictive.life(new.stress_amplitude, failure_probability=shares) * factor

    return from_quantiles(lives_at, new)
