"""Putting the defects of a series on one footing, whatever is known of their locations."""

from dataclasses import replace

from fatiguekit.core.records.arguments import as_campaign, with_defects
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.defect import Defect, Location
from fatiguekit.defects import equivalent_internal, location_from_depth


def located(tests: Campaign) -> tuple[Campaign, list[str]]:
    """The tests with a location for every defect, and what was assumed to get there."""
    unknown = [defect for defect in tests.defects if defect.location is None]
    if not unknown:
        return tests, []

    def site(defect: Defect) -> Location:
        return defect.location or ("surface" if defect.depth_um is None else location_from_depth(defect))

    assumptions = []
    if by_depth := sum(defect.depth_um is not None for defect in unknown):
        assumptions.append(f"{by_depth} defects were located from their depth: internal if radius / depth ≤ 0.8.")
    if guessed := len(unknown) - by_depth:
        assumptions.append(
            f"{guessed} defects have no location and were taken to be at the surface. Add a column location."
        )
    placed = [replace(defect, location=site(defect)) for defect in tests.defects]
    return as_campaign(with_defects(tests, placed)), assumptions


def at_one_location(tests: Campaign) -> tuple[Campaign, Location, list[str]]:
    """Located tests with sizes that can share a distribution, the location that these stand for, and any assumption."""
    internal = {defect.location == "internal" for defect in tests.defects}
    if len(internal) < 2:
        return tests, "internal" if internal == {True} else "surface", []
    assumption = (
        "For the Gumbel and the life models, surface and subsurface defects were enlarged by (0.65 / 0.5)² to the "
        "internal ones with the same stress intensity."
    )
    return as_campaign(equivalent_internal(tests)), "internal", [assumption]
