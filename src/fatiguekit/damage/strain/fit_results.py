"""What the strain-life, cyclic curve and SWT fits return."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import Result, estimates_table
from fatiguekit.damage.strain.cyclic_curve import RambergOsgood
from fatiguekit.damage.strain.strain_life import StrainLife, SWTCurve
from fatiguekit.estimation.line import Estimate
from fatiguekit.plotting import damage as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Fit(Result):
    _subject: ClassVar[str]

    _estimates: Mapping[str, Estimate | float]
    confidence: float
    label: str
    _remarks: tuple[str, ...]

    def summary(self) -> pd.DataFrame:
        """The constants, with their confidence intervals."""
        return estimates_table(self._estimates)

    @property
    def title(self) -> str:
        """What was fitted, and to which tests."""
        heading = f"{self._subject}, with {100 * self.confidence:g} % intervals"
        return f"{heading}: {self.label}" if self.label else heading

    @property
    def notes(self) -> tuple[str, ...]:
        """What was left out, and what the tests do not determine."""
        return self._remarks


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StrainLifeFit(_Fit):
    """A fitted strain-life curve, ``model``, with the tests' total strain amplitudes and lives."""

    _subject = "Strain-life curve"

    model: StrainLife
    strain_amplitude: Array
    cycles: Array
    runout: Mask

    def plot(self, ax: Axes | None = None) -> Axes:
        """The tests, and the total, elastic and plastic lines."""
        ax = self.model.plot(ax, cycle_limits=(self.cycles.min() / 2, self.cycles.max() * 2))
        return figures.add_tests(ax, self.cycles, self.strain_amplitude, self.runout, label=self.label)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RambergOsgoodFit(_Fit):
    """A fitted cyclic curve, ``model``, with the tests' total strain amplitudes and stress amplitudes [MPa]."""

    _subject = "Cyclic stress-strain curve"

    model: RambergOsgood
    strain_amplitude: Array
    stress_amplitude: Array

    def plot(self, ax: Axes | None = None) -> Axes:
        """The loop tips and the curve."""
        ax = self.model.plot(ax, strain_max=self.strain_amplitude.max())
        return figures.add_tests(ax, self.strain_amplitude, self.stress_amplitude, label=self.label)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SWTCurveFit(_Fit):
    """A fitted power-law SWT curve, ``model``.

    Attributes
    ----------
    cycles, predicted_cycles
        Each test's measured life, and that by Miner's rule on the curve; both count the cycles of all levels.
    """

    _subject = "SWT curve N = c (σmax εa)^s"

    model: SWTCurve
    cycles: Array
    predicted_cycles: Array
    runout: Mask

    @property
    def equivalent_swt(self) -> Array:
        """For each test, the constant SWT parameter [MPa] that does the same damage as its blocks."""
        return (self.predicted_cycles / self.model.coefficient) ** (1 / self.model.exponent)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Each test's equivalent SWT parameter against its life, and the curve."""
        ax = self.model.plot(ax, cycle_limits=(self.cycles.min() / 2, self.cycles.max() * 2))
        return figures.add_tests(ax, self.cycles, self.equivalent_swt, self.runout, label=self.label)
