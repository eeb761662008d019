"""Design values: the lowest of those of the models that the tests support."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core.checks import Array, Floats, as_result
from fatiguekit.core.errors import FitError
from fatiguekit.core.lazy import interpolate, pd
from fatiguekit.core.records.campaign import Campaign
from fatiguekit.core.result import Result
from fatiguekit.plotting.stress_life.sn import Bound, sn_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MEANING = "R90C95 is the amplitude that 90 % of specimens survive, with 95 % confidence. It holds no size effect."
_CURVE_POINTS = 9


@dataclass(frozen=True, eq=False, repr=False)
class DesignValues(Result):
    """Strengths to design with, as ``assess(...)["design_values"]`` gives them.

    Attributes
    ----------
    fits
        The fits that the tests support, by name. Each has ``.model``, ``.predictive`` and ``.strength_bound``.
    cycles
        The lives of the table's rows, up to the longest test.
    governing
        For each row, the name of the fit with the lowest R90C95. The whole row is that fit's.
    reason
        Why these fits, in words.
    """

    tests: Campaign
    fits: dict[str, Any]
    cycles: Array
    governing: tuple[str, ...]
    reason: str
    _bounds: Array

    def strength_bound(self, cycles: ArrayLike, *, failure_probability: ArrayLike, confidence: float = 0.95) -> Floats:
        """The lowest of the fits' one-sided bounds [MPa] on the strength, at any life."""
        options = {"failure_probability": failure_probability, "confidence": confidence}
        return as_result(np.min([fit.strength_bound(cycles, **options) for fit in self.fits.values()], axis=0))

    def summary(self) -> pd.DataFrame:
        """The median, the 10 % strength and R90C95 [MPa amplitude], with a row for each life."""
        rows = [
            (*self.fits[name].model.strength(life, failure_probability=[0.5, 0.1]), bound)
            for life, name, bound in zip(self.cycles, self.governing, self._bounds, strict=True)
        ]
        index = [f"{life:,.0f} cycles" for life in self.cycles]
        return pd.DataFrame(rows, index=index, columns=["median", "10 % failed", "R90C95"])

    @property
    def title(self) -> str:
        """Which models the values come from, and from which tests."""
        heading = f"Strength [MPa amplitude] by {listed(self.governing)}"
        return f"{heading}: {self.tests.label}" if self.tests.label else heading

    @property
    def notes(self) -> tuple[str, ...]:
        """Why these models, and what R90C95 means."""
        return (self.reason, MEANING)

    def plot(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """The tests, the median of the fit that governs the longest life, and R90C95."""
        # A bound can be a search of its own, so a few are joined by a smooth line.
        ends = self.tests.cycles.min() / 4, self.cycles[-1]
        lives, fine = np.geomspace(*ends, _CURVE_POINTS), np.geomspace(*ends, 100)
        try:
            stress = np.asarray(self.strength_bound(lives, failure_probability=0.1))
        except FitError:
            lives, stress = self.cycles, self._bounds
        lives, stress = lives[stress > 0], stress[stress > 0]
        if len(lives) > 1:
            fine = fine[(fine >= lives[0]) & (fine <= lives[-1])]
            lives, stress = fine, np.exp(interpolate.PchipInterpolator(np.log(lives), np.log(stress))(np.log(fine)))
        model, bound = self.fits[self.governing[-1]].model, Bound(lives, stress, 0.1, 0.95)
        return sn_diagram(
            self.tests, model, ax=ax, failure_probabilities=(0.5,), cycle_limits=ends, label=label, bound=bound
        )


def listed(names: Sequence[str]) -> str:
    """Each name once, as in a sentence."""
    *others, last = dict.fromkeys(names)
    return f"{', '.join(others)} and {last}" if others else last


def design_lives(tests: Campaign) -> Array:
    """The powers of ten from the shortest failure on, and last the longest test, rounded up to two digits."""
    unit = 10.0 ** (math.floor(math.log10(tests.cycles.max())) - 1)
    longest = max(math.ceil(tests.cycles.max() / unit - 1e-9) * unit, 1.0)
    shortest = max(tests.cycles[~tests.runout].min(initial=longest), 1.0)
    decades = 10.0 ** np.arange(math.ceil(math.log10(shortest)), math.floor(math.log10(longest)) + 1)
    return np.unique(np.round([*decades, longest]))


def bounds_of(fit: Any, cycles: Array) -> Array:
    """R90C95 at each life."""
    return np.asarray(fit.strength_bound(cycles, failure_probability=0.1))


def lowest(tests: Campaign, fits: dict[str, Any], bounds: dict[str, Array], cycles: Array, reason: str) -> DesignValues:
    """The design values of these fits, whose R90C95 at ``cycles`` are ``bounds``."""
    names, table = list(fits), np.array([bounds[name] for name in fits])
    return DesignValues(tests, fits, cycles, tuple(names[i] for i in table.argmin(axis=0)), reason, table.min(axis=0))
