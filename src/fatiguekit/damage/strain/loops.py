"""Hysteresis loops: the stress and strain of each counted cycle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import Result
from fatiguekit.damage.cycles.counting import RESIDUE_WORDS, Residue
from fatiguekit.damage.cycles.pairing import Positions
from fatiguekit.damage.strain.cyclic_curve import RambergOsgood
from fatiguekit.plotting import damage as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROWS_AT_ONCE = 1 << 14
_COLUMNS = ("strain_amplitude", "strain_mean", "stress_amplitude", "stress_mean", "stress_max", "energy_density")


@dataclass(frozen=True, eq=False, repr=False)
class Loops(Result):
    """The hysteresis loops of a history, in the order in which they start. ``miner`` takes them as they are.

    Attributes
    ----------
    strain_amplitude, strain_mean
        Fractions.
    stress_amplitude, stress_mean
        [MPa].
    energy_density
        The area inside the loop [MPa, which is MJ/m³]. For a half cycle, that of the whole loop it would make.
    count, start, end, residue
        As in ``Cycles``.
    source
        The cyclic curve from which the loops were worked out, or the measured strain and stress.
    """

    strain_amplitude: Array
    strain_mean: Array
    stress_amplitude: Array
    stress_mean: Array
    energy_density: Array
    count: Array
    start: Positions
    end: Positions
    residue: Residue
    source: RambergOsgood | tuple[Array, Array]

    def __len__(self) -> int:
        return len(self.count)

    @property
    def stress_max(self) -> Array:
        """[MPa]."""
        return self.stress_mean + self.stress_amplitude

    def to_frame(self) -> pd.DataFrame:
        """One row for each loop."""
        return pd.DataFrame({name: getattr(self, name) for name in (*_COLUMNS, "count", "start", "end")})

    def summary(self) -> pd.DataFrame:
        """The smallest, median and largest value of each quantity."""
        return self.to_frame()[list(_COLUMNS)].agg(["min", "median", "max"]).T

    @property
    def title(self) -> str:
        """The total count, and the treatment of the residue."""
        kind = "Masing" if isinstance(self.source, RambergOsgood) else "Measured"
        return f"{kind} hysteresis loops: {self.count.sum():.12g} cycles, {RESIDUE_WORDS[self.residue]}"

    def plot(self, ax: Axes | None = None, *, largest: int = 50, label: str = "") -> Axes:
        """The ``largest`` loops, with half cycles drawn whole. A measured record is drawn as it is, with their tips."""
        shown = np.argsort(-self.strain_amplitude, kind="stable")[: checks.whole_number("largest", largest)]
        strain_amplitude, stress_amplitude = self.strain_amplitude[shown, None], self.stress_amplitude[shown, None]
        strain_mean, stress_mean = self.strain_mean[shown, None], self.stress_mean[shown, None]
        tips = (strain_mean + strain_amplitude * [-1, 1], stress_mean + stress_amplitude * [-1, 1])
        if not isinstance(self.source, RambergOsgood):
            return figures.hysteresis_loops(*self.source, tips=tips, label=label, ax=ax)
        rise = stress_amplitude * np.sin(np.linspace(0, np.pi / 2, 40))
        strain, stress = 2 * np.asarray(self.source.strain(rise)) - strain_amplitude, 2 * rise - stress_amplitude
        # The falling branch is the rising one turned about the loop's centre. A NaN lifts the pen.
        pen_up = np.full((len(shown), 1), np.nan)
        strain, stress = np.hstack((strain, pen_up, -strain, pen_up)), np.hstack((stress, pen_up, -stress, pen_up))
        return figures.hysteresis_loops(strain_mean + strain, stress_mean + stress, tips=tips, label=label, ax=ax)


def amplitude_and_mean(values: Array, positions: Positions, start: Positions, end: Positions) -> tuple[Array, Array]:
    """Of each cycle, for a quantity known at the reversals."""
    amplitude, mean = np.empty(len(start)), np.empty(len(start))
    for first in range(0, len(start), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        # Searching for wider integers would copy all the positions each time.
        one, other = (values[np.searchsorted(positions, tip[rows].astype(positions.dtype))] for tip in (start, end))
        amplitude[rows], mean[rows] = np.abs(one - other) / 2, (one + other) / 2
    return amplitude, mean
