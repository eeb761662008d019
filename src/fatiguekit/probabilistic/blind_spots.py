"""Warnings for the two cases in which the weakest link is known to understate a part's risk."""

from dataclasses import replace

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import ValidityWarning, warn
from fatiguekit.probabilistic.lives.defect_life import DefectLife
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.sizes.gumbel import smallest_described_um


def warn_of_small_defects(model: LargestDefectModel, peak: Array, cycles: Array) -> None:
    """A small hot spot may hold none of the Gumbel's defects, and would then bear any stress."""
    bounded = peak < np.inf
    critical = np.where(bounded, model._critical_size(np.where(bounded, peak, 1.0), cycles), 0.0)
    floor = smallest_described_um(model._sizes)
    if np.any(critical < floor):
        warn(
            ValidityWarning,
            f"At the peak stress a defect of {critical.min():.3g} µm is critical, but the Gumbel describes only those "
            f"above about {floor:.3g} µm. Smaller defects and the clean surface are not counted, so the risk may be "
            "far too low. Check the peak stress against an S-N curve too.",
        )


def warn_of_coarse_mesh(model: DefectLife, peak: Array, cycles: Array, reaches_surface_um: float) -> None:
    """``reaches_surface_um`` is the least √area that counts as at the surface, in the shallowest element."""
    bounded = peak < np.inf
    critical = replace(model, location="surface")._critical_size(peak[bounded], cycles[bounded])
    if np.any(critical < min(reaches_surface_um, model.inspected_sqrt_area_um or np.inf)):
        warn(
            ValidityWarning,
            f"The mesh is too coarse for depth_mm: a surface defect of {critical.min():.3g} µm is critical, but even "
            f"in the shallowest element only those above {reaches_surface_um:.3g} µm count as at the surface. The risk "
            'may be far too low. Add thin elements at the surface, or use location="surface" without depth_mm.',
        )
