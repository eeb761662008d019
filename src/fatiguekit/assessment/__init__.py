"""From a table of tests to every analysis that it supports, and scoring of predicted lives."""

from fatiguekit.assessment.analysis import Analysis
from fatiguekit.assessment.comparing.comparison import ModelComparison, compare_life_models
from fatiguekit.assessment.design import DesignValues
from fatiguekit.assessment.outcome import Assessment
from fatiguekit.assessment.run import assess
from fatiguekit.assessment.scoring import LifeScore, score_lives

__all__ = [
    "Analysis",
    "Assessment",
    "DesignValues",
    "LifeScore",
    "ModelComparison",
    "assess",
    "compare_life_models",
    "score_lives",
]
__dir__ = __all__.copy
