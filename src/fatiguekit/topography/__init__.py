"""Measured surfaces: height maps, profiles, their parameters, and Macek's correction of a predicted life."""

from fatiguekit.topography.areal import ArealParameters
from fatiguekit.topography.correction import (
    bending_parameter,
    corrected_energy_density,
    corrected_life,
    creep_fatigue_parameter,
    initiation_parameter,
    notch_parameter,
)
from fatiguekit.topography.fractal import FractalDimension
from fatiguekit.topography.height_map import HeightMap
from fatiguekit.topography.profile import Profile
from fatiguekit.topography.roughness import ProfileParameters

__all__ = [
    "ArealParameters",
    "FractalDimension",
    "HeightMap",
    "Profile",
    "ProfileParameters",
    "bending_parameter",
    "corrected_energy_density",
    "corrected_life",
    "creep_fatigue_parameter",
    "initiation_parameter",
    "notch_parameter",
]
__dir__ = __all__.copy
