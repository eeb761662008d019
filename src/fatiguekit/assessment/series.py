"""Stress-controlled tests at one stress ratio, and how analyses are run on them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from fatiguekit.assessment.analysis import Analysis, attempt
from fatiguekit.assessment.sites import at_one_location, located
from fatiguekit.core.campaign import Campaign
from fatiguekit.core.material import Material
from fatiguekit.core.result import Result
from fatiguekit.crack_growth.laws.interface import LawLike


class Need(NamedTuple):
    """What an analysis cannot do without, and what to say if it is lacking."""

    is_met: Callable[[Series], object]
    reason: str


class Step(NamedTuple):
    """One analysis."""

    name: str
    work: Callable[[Series], Result]
    needs: tuple[Need, ...] = ()


class Series:
    """The tests, the settings, and the analyses done so far, for later ones to build on."""

    def __init__(
        self, tests: Campaign, ratio: float, volume_mm3: float | None, law: LawLike | None, final_mm: float | None
    ) -> None:
        self.ratio, self.volume_mm3, self.law, self.final_mm = ratio, volume_mm3, law, final_mm
        self.given, self.material = tests, tests.material or Material()
        self.tests, self.assumptions = located(tests)
        self.pooled, self.location, pooling = at_one_location(self.tests)
        self.assumptions += pooling
        self.done: dict[str, Analysis] = {}
        self.gumbel_misfit: tuple[str, ...] = ()

    def run(self, steps: Sequence[Step]) -> list[Analysis]:
        """Every analysis, whether it was done or skipped."""
        for name, work, needs in steps:
            lacking = next((need.reason for need in needs if not need.is_met(self)), None)
            self.done[name] = (
                Analysis(name, self.ratio, None, (lacking,))
                if lacking
                else attempt(name, self.ratio, partial(work, self))
            )
        return list(self.done.values())

    def titled(self, title: str) -> str:
        return f"{title}: {self.tests.label}" if self.tests.label else title

    def model(self, name: str) -> Any:
        return getattr(self.done[name].result, "model", None)

    @property
    def footing(self) -> str:
        return f"The sizes are those of {self.location} defects of the same K."

    @property
    def sized(self) -> Campaign:
        return self.tests[self.tests.has_defect]
