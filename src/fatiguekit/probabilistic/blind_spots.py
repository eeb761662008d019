"""Warnings for the two cases in which the weakest link is known to understate a part's risk."""

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import ValidityWarning, warn
from fatiguekit.probabilistic.lives.defect_model import DefectModel


def warn_of_small_defects(model: DefectModel, peak: Array, cycles: Array, depth_um: float | None = None) -> None:
    """A small hot spot may hold none of the population's defects, and would then bear any stress."""
    bounded = peak < np.inf
    depth = None if depth_um is None or not model._takes_depth else np.array(depth_um)
    critical = np.where(bounded, model._quick_critical_size(np.where(bounded, peak, 1.0), cycles, depth), 0.0)
    floor = model.gumbel._smallest_described_um
    if np.any(critical < floor):
        warn(
            ValidityWarning,
            f"At the peak stress a defect of {critical.min():.3g} µm is critical, but the population describes only "
            f"those above about {floor:.3g} µm. Smaller defects and the clean surface are not counted, so the risk "
            "may be far too low. Let an S-N curve compete in a Part, as fk.part.WeakestLink.",
        )


def warn_of_coarse_mesh(model: DefectModel, peak: Array, cycles: Array, reaches_surface_um: float) -> None:
    """``reaches_surface_um`` is the least √area that counts as at the surface, in the shallowest hot element."""
    bounded = peak < np.inf
    critical = model._quick_critical_size(peak[bounded], cycles[bounded], np.zeros(()))
    if np.any(critical < min(reaches_surface_um, model.inspected_sqrt_area_um or np.inf)):
        warn(
            ValidityWarning,
            f"The mesh is too coarse for depth_mm: a surface defect of {critical.min():.3g} µm is critical, but even "
            f"in the shallowest hot element only those above {reaches_surface_um:.3g} µm count as at the surface. The "
            "risk may be far too low. Use fk.part.Part, which integrates inside the elements.",
        )
