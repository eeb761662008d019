"""Life under variable amplitude: rainflow counting, mean stress, strain-life and SWT, notch loops, Miner, spectra."""

from fatiguekit.damage.accumulation import MinerSum, miner
from fatiguekit.damage.cycles.counting import Cycles, rainflow
from fatiguekit.damage.equivalent_load import equivalent_range
from fatiguekit.damage.mean_stress import SWT, Gerber, Goodman, MeanStressCorrection, Morrow, Walker
from fatiguekit.damage.spectra import Spectrum, SpectrumLife, under_spectrum
from fatiguekit.damage.strain.cyclic_curve import RambergOsgood
from fatiguekit.damage.strain.fit_results import RambergOsgoodFit, StrainLifeFit, SWTCurveFit
from fatiguekit.damage.strain.fits import fit_ramberg_osgood, fit_strain_life
from fatiguekit.damage.strain.loops import Loops
from fatiguekit.damage.strain.masing import notch_loops, strain_loops
from fatiguekit.damage.strain.measured import measured_loops
from fatiguekit.damage.strain.strain_life import StrainLife, SWTCurve, swt_parameter
from fatiguekit.damage.swt_fit import fit_swt_curve

__all__ = [
    "SWT",
    "Cycles",
    "Gerber",
    "Goodman",
    "Loops",
    "MeanStressCorrection",
    "MinerSum",
    "Morrow",
    "RambergOsgood",
    "RambergOsgoodFit",
    "SWTCurve",
    "SWTCurveFit",
    "Spectrum",
    "SpectrumLife",
    "StrainLife",
    "StrainLifeFit",
    "Walker",
    "equivalent_range",
    "fit_ramberg_osgood",
    "fit_strain_life",
    "fit_swt_curve",
    "measured_loops",
    "miner",
    "notch_loops",
    "rainflow",
    "strain_loops",
    "swt_parameter",
    "under_spectrum",
]
__dir__ = __all__.copy
