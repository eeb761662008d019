"""Crack initiation after Tanaka and Mura, and the total life with growth from the first crack."""

from fatiguekit.initiation.energy_fit import FractureEnergyFit, fit_fracture_energy
from fatiguekit.initiation.predictive import TanakaMuraPredictive
from fatiguekit.initiation.tanaka_mura import TanakaMura
from fatiguekit.initiation.total import TotalLife, propagation_life, total_life

__all__ = [
    "FractureEnergyFit",
    "TanakaMura",
    "TanakaMuraPredictive",
    "TotalLife",
    "fit_fracture_energy",
    "propagation_life",
    "total_life",
]
__dir__ = __all__.copy
