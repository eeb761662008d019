"""The Kitagawa-Takahashi diagram of any models of the fatigue limit, with specimens."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import InputError
from fatiguekit.core.loading import check_same_ratio, require_tension, single_ratio
from fatiguekit.core.records.arguments import TestsLike, as_campaign, defect_sizes, locations
from fatiguekit.core.records.defect import Location
from fatiguekit.defects.intensity import shape_factor
from fatiguekit.plotting import defects as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class LimitCurve:
    """A model that the diagram can draw."""

    _LABEL: ClassVar[str]

    def _curve(self, span: list[float], where: NDArray[np.str_], stress_ratio: float) -> tuple[Array, Array, str]:
        raise NotImplementedError


def kitagawa_diagram(
    *models: LimitCurve,
    tests: TestsLike | None = None,
    location: Location | None = None,
    stress_ratio: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Fatigue limit against defect size for any of the models, with the specimens that have a measured defect.

    Parameters
    ----------
    location
        For which the curves are drawn. By default "internal" if most of the specimens' defects are, else "surface".
        Defects that lie elsewhere are drawn at the size that has the same ΔK there, so that all can be compared.
    stress_ratio
        By default that of the models and tests, which must agree; -1 if none has one.
    """
    for model in models:
        if not isinstance(model, LimitCurve):
            raise InputError(f"Expected defect models, but got {type(model).__name__}. Pass specimens as tests=.")
    ratios = {f"{m._LABEL} (model {i})": m.stress_ratio for i, m in enumerate(models, 1) if hasattr(m, "stress_ratio")}
    if stress_ratio is not None:
        ratios["the diagram"] = checks.load_ratio.number("stress_ratio", stress_ratio)
    campaign = None if tests is None else as_campaign(tests)
    if campaign is not None:
        require_tension(campaign.stress_ratio, "The Kitagawa-Takahashi diagram")
        ratios["the campaign"] = single_ratio(campaign.stress_ratio)
    check_same_ratio(**ratios or {"": -1.0})
    ratio = next(iter(ratios.values()), -1.0)

    sites = [defect.location for defect in campaign.defects] if campaign else []
    drawn = str(locations(location or ("internal" if 2 * sites.count("internal") > len(sites) else "surface")))
    ax = figures.kitagawa_axes(ax, drawn, ratio)
    span = [1.0, 3000.0]
    if campaign is not None:
        sizes = defect_sizes(campaign)
        shown = sizes * (shape_factor(np.array([site or drawn for site in sites])) / shape_factor(np.array(drawn))) ** 2
        moved = bool(np.any(shown != sizes))
        sized = campaign[campaign.has_defect]
        figures.specimens(ax, shown, sized.stress_amplitude, sized.runout, sites, campaign.label, moved=moved)
        span = [min(span[0], shown.min() / 2), max(span[1], shown.max() * 2)]
    for model in models:
        figures.curve(ax, *model._curve(span, np.array(drawn), ratio))
    return ax
