"""S-N statistics: Basquin's curve, the random fatigue limit, staircase tests, and design values from them."""

from fatiguekit.sn.basquin.comparison import CampaignComparison, compare_campaigns
from fatiguekit.sn.basquin.curve import Basquin
from fatiguekit.sn.basquin.fit import fit_basquin
from fatiguekit.sn.basquin.least_squares import LackOfFit, MedianBand
from fatiguekit.sn.basquin.predictive import BasquinPredictive
from fatiguekit.sn.basquin.result import BasquinFit
from fatiguekit.sn.competing_modes.curve import CompetingModes
from fatiguekit.sn.competing_modes.fit import fit_competing_modes
from fatiguekit.sn.competing_modes.result import CompetingModesAt, CompetingModesFit
from fatiguekit.sn.equivalent_stress.answers import EquivalentStressAt
from fatiguekit.sn.equivalent_stress.curve import SmoothKnee
from fatiguekit.sn.equivalent_stress.fit import fit_equivalent_stress
from fatiguekit.sn.equivalent_stress.predictive import SmoothKneePredictive
from fatiguekit.sn.equivalent_stress.priors import CurvePriors
from fatiguekit.sn.equivalent_stress.result import EquivalentStressFit
from fatiguekit.sn.pang import Pang, PangFit, fit_pang
from fatiguekit.sn.random_limit.curve import RandomFatigueLimit
from fatiguekit.sn.random_limit.fit import fit_random_fatigue_limit
from fatiguekit.sn.random_limit.predictive import RandomFatigueLimitPredictive
from fatiguekit.sn.random_limit.result import RandomFatigueLimitFit
from fatiguekit.sn.up_and_down import StaircaseResult, staircase

__all__ = [
    "Basquin",
    "BasquinFit",
    "BasquinPredictive",
    "CampaignComparison",
    "CompetingModes",
    "CompetingModesAt",
    "CompetingModesFit",
    "CurvePriors",
    "EquivalentStressAt",
    "EquivalentStressFit",
    "LackOfFit",
    "MedianBand",
    "Pang",
    "PangFit",
    "RandomFatigueLimit",
    "RandomFatigueLimitFit",
    "RandomFatigueLimitPredictive",
    "SmoothKnee",
    "SmoothKneePredictive",
    "StaircaseResult",
    "compare_campaigns",
    "fit_basquin",
    "fit_competing_modes",
    "fit_equivalent_stress",
    "fit_pang",
    "fit_random_fatigue_limit",
    "staircase",
]
__dir__ = __all__.copy
