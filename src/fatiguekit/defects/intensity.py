"""Murakami's stress intensity at a defect, and defects that are equivalent by it."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import InputError
from fatiguekit.core.records.arguments import DefectsLike, LocationLike, defect_records, located_sizes, with_defects
from fatiguekit.core.records.defect import as_column, defect_column, with_columns

SURFACE_FACTOR = 0.65
INTERNAL_FACTOR = 0.5


def shape_factor(where: NDArray[np.str_]) -> Array:
    """Y in K = Y σ √(π √area)."""
    return np.where(where == "internal", INTERNAL_FACTOR, SURFACE_FACTOR)


def k_per_stress(sqrt_area_um: Array, where: NDArray[np.str_]) -> Array:
    """K [MPa√m] under 1 MPa."""
    return np.asarray(shape_factor(where) * np.sqrt(np.pi * sqrt_area_um * 1e-6))


def stress_intensity(stress: ArrayLike, defects: DefectsLike, *, location: LocationLike = None) -> Floats:
    """The largest stress intensity around a defect [MPa√m].

    K = Y σ √(π √area), with Y = 0.65 at or just under the surface and 0.5 inside. The defect must be small beside
    the section, and the stress uniform over it.

    Parameters
    ----------
    stress
        [MPa]. A maximum gives K_max, and a range gives ΔK.
    defects
        A Defect, a sequence of them, a Campaign, or √area values [µm]. For K at the facet, pass ``at_gbf(defects)``.
    location
        Needed with plain numbers. It overrides the defects' own.

    References
    ----------
    Murakami's equations, as cited in Cheng et al. 2023, Eqs. 4 and 5, doi 10.3390/met13071210.

    Examples
    --------
    >>> round(stress_intensity(375, 202.4, location="subsurface"), 3)
    6.146
    """
    load = checks.non_negative.array("stress", stress)
    per_stress = k_per_stress(*located_sizes(defects, location))
    checks.common_shape(stress=load, defects=per_stress)
    return as_result(load * per_stress)


def equivalent_internal(
    defects: DefectsLike,
    *,
    location: LocationLike = None,
    surface_factor: float = SURFACE_FACTOR,
    internal_factor: float = INTERNAL_FACTOR,
) -> Any:
    """Each defect as the internal one with the same stress intensity, so that all can share one distribution.

    Surface and subsurface sizes grow by (surface_factor / internal_factor)². Springer et al. use 0.75 and 2/π.

    Returns
    -------
    What went in: a Defect, a DefectList, a Campaign with its defects changed, or √area values [µm].

    References
    ----------
    Springer et al. 2022, Eq. 8, doi 10.3390/met12050795.

    Examples
    --------
    >>> from fatiguekit import Defect
    >>> round(equivalent_internal(Defect(100, location="surface")).sqrt_area_um, 1)
    169.0
    """
    outer = checks.positive.number("surface_factor", surface_factor)
    inner = checks.positive.number("internal_factor", internal_factor)
    sizes, where = located_sizes(defects, location)
    growth = np.where(where == "internal", 1.0, (outer / inner) ** 2)
    records = defect_records(defects)
    if records is None:
        return as_result(sizes * growth)
    factor = np.broadcast_to(growth, len(records))
    moved = with_columns(
        records,
        sqrt_area_um=records.sqrt_area_um * factor,
        gbf_sqrt_area_um=defect_column(records, "gbf_sqrt_area_um") * factor,
        depth_um=np.where(factor == 1, defect_column(records, "depth_um"), np.nan),
        location=as_column("location", ["internal"]).repeat(len(records)),
    )
    return with_defects(defects, moved)


def at_gbf(defects: DefectsLike) -> Any:
    """The same defects with the size of their granular bright facet, to pass to any model.

    Examples
    --------
    >>> from fatiguekit import Defect
    >>> pore = Defect(55.7, location="internal", gbf_sqrt_area_um=134)
    >>> round(stress_intensity(470, at_gbf(pore)), 2)
    4.82
    """
    records = defect_records(defects)
    if records is None:
        raise InputError("at_gbf takes Defect records. Facet sizes as plain numbers go straight to the model.")
    facets = defect_column(records, "gbf_sqrt_area_um")
    if (lacking := np.isnan(facets)).any():
        raise InputError(f"The defect at position {lacking.argmax()} has no gbf_sqrt_area_um. Select those that do.")
    return with_defects(defects, with_columns(records, sqrt_area_um=facets))
