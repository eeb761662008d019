"""Whether a defect counts as at the surface."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.errors import InputError
from fatiguekit.core.records.arguments import DefectsLike, defect_records, defect_sizes
from fatiguekit.core.records.defect import defect_column

RADIUS_PER_SQRT_AREA = 1 / np.sqrt(np.pi)
radius_share = checks.Rule("above 0 and at most 1", lambda x: (x > 0) & (x <= 1))


def location_from_depth(
    defects: DefectsLike,
    *,
    depth_um: ArrayLike | None = None,
    radius_to_depth: float = 0.8,
    depth_limit_um: float | None = None,
) -> Any:
    """The location of each defect from its size and depth, to pass on as ``location=``.

    The defect is taken as a circle. One that reaches the surface is "surface". One that does not is "subsurface"
    if radius / depth is above ``radius_to_depth``, and "internal" otherwise.

    Parameters
    ----------
    depth_um
        From the surface to the centre [µm]. By default the defects' own.
    radius_to_depth
        Sources differ; 0.8 is common.
    depth_limit_um
        Use Cheng's rule instead: "subsurface" if the gap between the defect's edge and the surface is at most this.

    Examples
    --------
    >>> location_from_depth(100, depth_um=[40, 65, 300])
    ['surface', 'subsurface', 'internal']
    """
    radius = defect_sizes(defects) * RADIUS_PER_SQRT_AREA
    if depth_um is None:
        records = defect_records(defects)
        if records is None or np.isnan(own := defect_column(records, "depth_um")).any():
            raise InputError("Not every defect has a depth: give each Defect its depth_um, or pass depth_um=.")
        depth_um = np.reshape(own, np.shape(radius))
    depth = checks.non_negative.array("depth_um", depth_um)
    checks.common_shape(defects=radius, depth_um=depth)
    if depth_limit_um is None:
        near = radius > radius_share.number("radius_to_depth", radius_to_depth) * depth
    else:
        near = depth - radius <= checks.non_negative.number("depth_limit_um", depth_limit_um)
    return np.where(depth <= radius, "surface", np.where(near, "subsurface", "internal")).tolist()
