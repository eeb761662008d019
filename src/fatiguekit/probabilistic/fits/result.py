"""What the fits of both defect models answer."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from fatiguekit.core.checks import Floats
from fatiguekit.core.errors import FitError
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result, counted
from fatiguekit.plotting.stress_life.sn import sn_diagram
from fatiguekit.probabilistic.lives.largest_defect import LargestDefectModel
from fatiguekit.probabilistic.lives.predictive import DefectPredictive

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EXACT_LIVES = "The lives follow exactly from the defects, as real ones never do, so they show no other scatter."


class DefectFit(Result):
    """The best estimate, the next specimen, and what may be signed."""

    model: LargestDefectModel
    tests: Campaign
    confidence: float

    @cached_property
    def predictive(self) -> DefectPredictive:
        """What the next specimen will do, with the uncertainty of every fitted parameter."""
        if self.model.uncertainty is None:
            raise FitError(f"There is no predictive distribution. {EXACT_LIVES}")
        return DefectPredictive(self.model)

    def life_bound(
        self, stress_amplitude: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95
    ) -> Floats:
        """One-sided lower confidence bound [cycles] on a coupon's life, for every fitted parameter."""
        return self.model.life_bound(stress_amplitude, failure_probability=failure_probability, confidence=confidence)

    def strength_bound(self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95) -> Floats:
        """One-sided lower confidence bound [MPa] on a coupon's strength, for every fitted parameter."""
        return self.model.strength_bound(cycles, failure_probability=failure_probability, confidence=confidence)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The tests, with the model's 10, 50 and 90 % lines."""
        return sn_diagram(self.tests, self.model, ax=ax)

    def _heading(self, name: str) -> str:
        runouts, defects = int(self.tests.runout.sum()), int(self.tests.has_defect.sum())
        heading = (
            f"{name} fit to {len(self.tests)} tests ({counted(runouts, 'run-out')}, {counted(defects, 'defect')}), "
            f"with {100 * self.confidence:g} % intervals"
        )
        return f"{heading}: {self.tests.label}" if self.tests.label else heading

    @property
    def _why_no_bounds(self) -> tuple[str, ...]:
        doubt = self.model.uncertainty
        return (doubt._refusal,) if doubt and doubt.lack else ()
