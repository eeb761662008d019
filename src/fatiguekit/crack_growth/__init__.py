"""Fatigue crack growth: laws, geometries, test records reduced to rates, fits, and life."""

from fatiguekit.crack_growth.fits.hartman_schijve import HartmanSchijveFit, fit_hartman_schijve
from fatiguekit.crack_growth.fits.nasgro import fit_nasgro
from fatiguekit.crack_growth.fits.paris import fit_paris, threshold
from fatiguekit.crack_growth.fits.result import GrowthFit
from fatiguekit.crack_growth.fits.walker import fit_walker
from fatiguekit.crack_growth.geometries.holes import CornerCrackAtHole, CrackAtHole
from fatiguekit.crack_growth.geometries.interface import Geometry
from fatiguekit.crack_growth.geometries.newman_raju import CornerCrack, EmbeddedCrack, SurfaceCrack
from fatiguekit.crack_growth.geometries.one_length import (
    CompactTension,
    ConstantFactor,
    EdgeCrack,
    MiddleTension,
    RoundBar,
    TabulatedFactor,
)
from fatiguekit.crack_growth.integration.growth_curve import GrowthCurve, grow
from fatiguekit.crack_growth.integration.lives import critical_size_mm, initial_size_mm, life, repeats_to_failure
from fatiguekit.crack_growth.integration.retardation import Willenborg
from fatiguekit.crack_growth.laws.closed_forms import Forman, HartmanSchijve, HartmanSchijve1970, Paris, Walker
from fatiguekit.crack_growth.laws.interface import GrowthLaw
from fatiguekit.crack_growth.laws.nasgro import Nasgro
from fatiguekit.crack_growth.laws.rate_table import RateTable
from fatiguekit.crack_growth.rates.measured import GrowthRates
from fatiguekit.crack_growth.rates.reduction import reduce

__all__ = [
    "CompactTension",
    "ConstantFactor",
    "CornerCrack",
    "CornerCrackAtHole",
    "CrackAtHole",
    "EdgeCrack",
    "EmbeddedCrack",
    "Forman",
    "Geometry",
    "GrowthCurve",
    "GrowthFit",
    "GrowthLaw",
    "GrowthRates",
    "HartmanSchijve",
    "HartmanSchijve1970",
    "HartmanSchijveFit",
    "MiddleTension",
    "Nasgro",
    "Paris",
    "RateTable",
    "RoundBar",
    "SurfaceCrack",
    "TabulatedFactor",
    "Walker",
    "Willenborg",
    "critical_size_mm",
    "fit_hartman_schijve",
    "fit_nasgro",
    "fit_paris",
    "fit_walker",
    "grow",
    "initial_size_mm",
    "life",
    "reduce",
    "repeats_to_failure",
    "threshold",
]
__dir__ = __all__.copy
