"""Stress-controlled tests at one stress ratio, and how analyses are run on them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from fatiguekit.assessment.analysis import Analysis, attempt
from fatiguekit.assessment.sites import at_one_location, located
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.records.material import Material
from fatiguekit.core.result import Result
from fatiguekit.crack_growth.laws.interface import LawLike


class Need(NamedTuple):
    """What an analysis cannot do without; what to say if it is lacking, in full and as a thing to supply."""

    is_met: Callable[[Series], object]
    reason: str
    supply: str = ""


class Step(NamedTuple):
    """One analysis. ``supply`` is what lets it run where it raises an error.

    One that does not ``apply`` is not even listed as skipped.
    """

    name: str
    work: Callable[[Series], Result]
    needs: tuple[Need, ...] = ()
    supply: str = ""
    applies: Callable[[Series], object] | None = None


class Settings(NamedTuple):
    """The options of ``assess``."""

    volume_mm3: float | None
    law: LawLike | None
    final_mm: float | None
    gauge_diameter_mm: float | None


class Whole(NamedTuple):
    """All the series together: their tests, the columns that split them, and their families of curves by name."""

    tests: Campaign
    columns: tuple[str, ...]
    done: dict[str, Analysis]


class Series:
    """The tests, the settings, and the analyses done so far, for later ones to build on.

    Where columns split the tests, each ``group`` is a series, and all at one ratio are another, made of ``parts``.
    """

    def __init__(
        self,
        tests: Campaign,
        ratio: float,
        settings: Settings,
        whole: Whole,
        *,
        group: tuple[tuple[str, Any], ...] = (),
        parts: Sequence[Series] = (),
    ) -> None:
        self.ratio, self.whole, self.group, self.parts = ratio, whole, group, parts
        self.volume_mm3, self.law, self.final_mm, self.gauge_diameter_mm = settings
        self.given, self.material = tests, tests.material or Material()
        self.tests, self.assumptions = located(tests)
        self.pooled, self.location, pooling = at_one_location(self.tests)
        self.assumptions += pooling
        self.done: dict[str, Analysis] = {}
        self.gumbel_misfit: tuple[str, ...] = ()

    def run(self, steps: Sequence[Step]) -> list[Analysis]:
        """Every analysis, whether it was done or skipped."""
        for name, work, needs, supply, applies in steps:
            if applies and not applies(self):
                continue
            if lacking := next((need for need in needs if not need.is_met(self)), None):
                analysis, supply = Analysis(name, self.ratio, None, (lacking.reason,)), lacking.supply
            else:
                analysis = attempt(name, self.ratio, partial(work, self))
            self.done[name] = replace(analysis, group=self.group, _supply=supply)
        return list(self.done.values())

    def distrust(self, name: str, reason: str) -> None:
        """Add to what speaks against an earlier result."""
        if self.result(name) is not None:
            self.done[name] = replace(self.done[name], reasons=(*self.done[name].reasons, reason))

    def result(self, name: str) -> Any:
        """Of this series, or of the whole campaign; None if there is none."""
        return getattr((self.whole.done | self.done).get(name), "result", None)

    def trusted(self, name: str) -> Any:
        """The result, if nothing speaks against it."""
        analysis = (self.whole.done | self.done).get(name)
        return analysis.result if analysis and analysis.status == "done" else None

    def titled(self, title: str) -> str:
        return f"{title}: {self.tests.label}" if self.tests.label else title

    def model(self, name: str) -> Any:
        return getattr(self.result(name), "model", None)

    @property
    def footing(self) -> str:
        return f"The sizes are those of {self.location} defects of the same K."

    @property
    def sized(self) -> Campaign:
        return self.tests[self.tests.has_defect]
