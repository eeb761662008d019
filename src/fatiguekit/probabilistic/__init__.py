"""From the statistics of the largest defect to life, strength and the failure probability of a part."""

from fatiguekit.probabilistic.component import Component
from fatiguekit.probabilistic.fits.defect_life import DefectLifeFit, fit_defect_life
from fatiguekit.probabilistic.fits.tiryakioglu import TiryakiogluFit, fit_tiryakioglu
from fatiguekit.probabilistic.lives.defect_life import DefectLife
from fatiguekit.probabilistic.lives.fatigue_limit import FatigueLimitDistribution
from fatiguekit.probabilistic.lives.predictive import DefectPredictive
from fatiguekit.probabilistic.lives.tiryakioglu import Tiryakioglu
from fatiguekit.probabilistic.lives.uncertainty import Uncertainty
from fatiguekit.probabilistic.sizes.goodness import GoodnessOfFit
from fatiguekit.probabilistic.sizes.gumbel import Gumbel, ReturnLevel
from fatiguekit.probabilistic.sizes.gumbel_fit import GumbelFit, fit_gumbel
from fatiguekit.probabilistic.sizes.pore_lists import PeaksFit, fit_block_maxima, fit_peaks_over_threshold
from fatiguekit.probabilistic.sizes.tails import Exceedance, Pareto

__all__ = [
    "Component",
    "DefectLife",
    "DefectLifeFit",
    "DefectPredictive",
    "Exceedance",
    "FatigueLimitDistribution",
    "GoodnessOfFit",
    "Gumbel",
    "GumbelFit",
    "Pareto",
    "PeaksFit",
    "ReturnLevel",
    "Tiryakioglu",
    "TiryakiogluFit",
    "Uncertainty",
    "fit_block_maxima",
    "fit_defect_life",
    "fit_gumbel",
    "fit_peaks_over_threshold",
    "fit_tiryakioglu",
]
__dir__ = __all__.copy
