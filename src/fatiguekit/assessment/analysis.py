"""One step of an assessment, and what became of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from fatiguekit.core.checks import one_of
from fatiguekit.core.errors import FitError, InputError, cautions
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result
from fatiguekit.plotting.look.style import loose_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Analysis:
    """One analysis of one series of tests.

    Attributes
    ----------
    name
        Such as "basquin" or "gumbel".
    stress_ratio
        Of the series; None for an analysis of all ratios together, and for strain-controlled and block tests.
    result
        The fit or table, or None if the analysis was skipped.
    reasons
        Why it was skipped or is distrusted, and what to supply.
    group
        Where a column splits the tests, the (column, value) pairs of the group that was analysed.
    """

    name: str
    stress_ratio: float | None
    result: Any
    reasons: tuple[str, ...]
    group: tuple[tuple[str, Any], ...] = ()
    _supply: str = ""

    @property
    def status(self) -> Literal["done", "distrusted", "skipped"]:
        """Whether there is a result, and whether anything speaks against it."""
        return "skipped" if self.result is None else "distrusted" if self.reasons else "done"


@dataclass(frozen=True, eq=False, repr=False)
class Finding(Result):
    """A table that an assessment works out itself, with the model and figure that go with it, if any."""

    _title: str
    _table: pd.DataFrame
    _notes: tuple[str, ...] = ()
    model: Any = None
    _draw: Callable[..., Axes] | None = None

    @property
    def title(self) -> str:
        return self._title

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    def summary(self) -> pd.DataFrame:
        return self._table.copy()

    def plot(self, ax: Axes | None = None) -> Axes:
        if self._draw is None:
            raise InputError(f"This result is a table without a figure: {self.title}.")
        return self._draw(ax=ax)


@dataclass(frozen=True, eq=False, repr=False)
class Analyses(Result):
    """The analyses of a campaign by name, without their report."""

    tests: Campaign
    analyses: tuple[Analysis, ...]
    assumptions: tuple[str, ...]
    settings: dict[str, str]
    _findings: tuple[str, ...] = ()

    @property
    def _named(self) -> dict[str, Analysis]:
        several = self._has_several_ratios
        return {", ".join(filter(None, [a.name, where(a, with_ratio=several)])): a for a in self.analyses}

    @property
    def _has_several_ratios(self) -> bool:
        return len({analysis.stress_ratio for analysis in self.analyses} - {None}) > 1

    def keys(self) -> list[str]:
        """The names that have a result."""
        return [name for name, analysis in self._named.items() if analysis.result is not None]

    def _ipython_key_completions_(self) -> list[str]:
        return self.keys()

    def __getitem__(self, name: str) -> Any:
        analysis = self._named[one_of("name", name, self._named)]
        if analysis.result is None:
            raise FitError(f"{name} was skipped: {analysis.reasons[0]}")
        return analysis.result

    def __contains__(self, name: str) -> bool:
        return name in self._named and name not in self.skipped

    @property
    def models(self) -> dict[str, Any]:
        """The fitted models by name, distrusted ones included. A family of curves has none: ask its ``at``."""
        found = {name: model_of(analysis.result) for name, analysis in self._named.items()}
        return {name: model for name, model in found.items() if model}

    @property
    def skipped(self) -> dict[str, str]:
        """Why each analysis could not run, and what to supply."""
        return self._reasons("skipped")

    @property
    def distrusted(self) -> dict[str, str]:
        """What speaks against each result that is in doubt."""
        return self._reasons("distrusted")

    def _reasons(self, status: str) -> dict[str, str]:
        return {name: " ".join(a.reasons) for name, a in self._named.items() if a.status == status}

    @property
    def title(self) -> str:
        """What was assessed."""
        unnamed = self.tests._heading().removeprefix("(simulated): ")
        return f"Fatigue assessment of {unnamed}" + " (simulated)" * (self.tests.label == "(simulated)")

    @property
    def notes(self) -> tuple[str, ...]:
        """The assumptions."""
        return self.assumptions

    def summary(self) -> pd.DataFrame:
        """The status of each analysis, with its reasons."""
        rows = {name: (a.status, " ".join(a.reasons)) for name, a in self._named.items()}
        return pd.DataFrame(rows.values(), index=list(rows), columns=["status", "reason"])

    def figures(self) -> dict[str, Figure]:
        """A figure for each analysis that has one. They are not pyplot's: show or save each one yourself."""
        figures = {}
        for name, analysis in self._named.items():
            if has_figure(analysis.result):
                figures[name], ax = loose_figure()
                analysis.result.plot(ax)
                if analysis.reasons:
                    # A figure travels without its report.
                    ax.set_title("Distrusted: see the assessment's reasons", fontsize="medium", loc="left")
        return figures


def group_text(group: Iterable[tuple[str, Any]]) -> str:
    """Such as "direction = vertical"."""
    return ", ".join(f"{column} = {f'{value:g}' if isinstance(value, float) else value}" for column, value in group)


def where(analysis: Analysis, *, with_ratio: bool) -> str:
    """The ratio and the group that an analysis is of."""
    ratio = [("R", float(analysis.stress_ratio))] if with_ratio and analysis.stress_ratio is not None else []
    return group_text([*ratio, *analysis.group])


def model_of(result: Any) -> Any:
    """The result's one model, or None."""
    if getattr(result, "size_exponent", None) is not None:  # a curve for each size of defect
        return None
    try:
        return getattr(result, "model", None)
    except InputError:
        return None


def has_figure(result: Any) -> bool:
    """Whether ``result.plot`` draws something."""
    return result._draw is not None if isinstance(result, Finding) else hasattr(result, "plot")


def attempt(name: str, stress_ratio: float | None, work: Callable[[], Result]) -> Analysis:
    """Run one analysis. Its error becomes the reason for skipping it, and its warnings reasons for distrust."""
    try:
        with cautions() as doubts:
            result = work()
    except (FitError, InputError) as error:
        return Analysis(name, stress_ratio, None, (str(error),))
    return Analysis(name, stress_ratio, result, tuple(doubts))
