"""Rainflow counting."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask, NanPolicy
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.result import Result
from fatiguekit.damage.cycles.pairing import BLOCK, Positions, pair_closed, pair_equal
from fatiguekit.damage.cycles.reversals import (
    FORCE,
    STRAIN,
    STRESS,
    History,
    LoadUnits,
    as_gate,
    find_reversals,
    turning_points,
)
from fatiguekit.plotting import damage as figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Residue: TypeAlias = Literal["half", "repeat", "discard"]

RESIDUE_WORDS = {"half": "residue as half cycles", "repeat": "repeating history", "discard": "residue discarded"}


@dataclass(frozen=True, eq=False, repr=False)
class Cycles(Result):
    """The cycles of a history, unbinned, in the order in which they start.

    Attributes
    ----------
    range, mean
        In the history's unit.
    count
        1 for a closed cycle, 0.5 for a half cycle.
    start, end
        Sample positions of the cycle's two reversals, from 0. In a repeating history, ``end`` is below ``start``
        where it lies in the next repeat.
    residue
        How the reversals that close no cycle were counted.
    unit
        "MPa" or "kN" where the history was a stress or a force by its pint unit or its file's header, "strain" for
        a strain from a file, and otherwise None.
    rises
        True where ``start`` is the cycle's valley, and ``end`` its peak.
    """

    range: Array
    mean: Array
    count: Array
    start: Positions
    end: Positions
    residue: Residue
    unit: str | None = None
    rises: Mask | None = None
    _unit_from_header: bool = False

    def __len__(self) -> int:
        return len(self.range)

    @property
    def amplitude(self) -> Array:
        """Half the range."""
        return self.range / 2

    def to_frame(self) -> pd.DataFrame:
        """One row for each cycle. A known unit goes along, in ``attrs``."""
        frame = pd.DataFrame({name: getattr(self, name) for name in ("range", "mean", "count", "start", "end")})
        frame.attrs = {"unit": self.unit} if self.unit else {}
        return frame

    def matrix(self, bins: int = 32) -> pd.DataFrame:
        """The rainflow matrix: counts in ``bins`` classes of range (rows) and of mean (columns)."""
        counts, range_edges, mean_edges = self._histogram(bins)
        rows = pd.IntervalIndex.from_breaks(range_edges, closed="left", name="range")
        columns = pd.IntervalIndex.from_breaks(mean_edges, closed="left", name="mean")
        return pd.DataFrame(counts, index=rows, columns=columns)

    def _histogram(self, bins: int) -> tuple[Array, Array, Array]:
        bins = checks.whole_number("bins", bins, maximum=checks.MOST_BINS)
        if not len(self):
            raise InputError("There are no cycles to sort into a matrix: the history never turns, or is all gated.")
        top = self.range.max()
        spare = max(top / bins - np.ptp(self.mean), 0) / 2
        limits = [(0, top), (self.mean.min() - spare, self.mean.max() + spare)]
        # Raised by one step of the floats, so that every class can be open at its upper end.
        edges = [np.linspace(low, np.nextafter(high, np.inf), bins + 1) for low, high in limits]
        return np.histogram2d(self.range, self.mean, edges, weights=self.count)[0], edges[0], edges[1]

    def summary(self) -> pd.DataFrame:
        """How many cycles there are, and the largest."""
        values = {
            "closed_cycles": np.count_nonzero(self.count == 1),
            "half_cycles": np.count_nonzero(self.count != 1),
            "largest_range": self.range.max(initial=0),
        }
        return pd.DataFrame({"value": values})

    @property
    def title(self) -> str:
        """The total count, and the treatment of the residue."""
        return f"Rainflow count: {self.count.sum():.12g} cycles, {RESIDUE_WORDS[self.residue]}"

    def plot(self, ax: Axes | None = None, *, bins: int = 32, unit: str = "") -> Axes:
        """The rainflow matrix. ``unit`` is the history's, for the axis labels."""
        return figures.rainflow_matrix(*self._histogram(bins), unit=unit or self.unit or "", ax=ax)


def rainflow(
    history: History, *, residue: Residue = "half", gate: float = 0.0, nan_policy: NanPolicy = "raise"
) -> Cycles:
    """Count the cycles of a load, stress or strain history, following ASTM E1049.

    Nothing is binned, and the time taken is linear in the length of the history. Two successive half cycles between
    the same values, which the standard lists apart, come as one cycle where the history goes on to close it.

    Parameters
    ----------
    history
        The samples, in any unit (MPa for ``miner``). For a history larger than memory, a memory map, or an iterator
        of chunks such as a generator: only the reversals are kept, and the result is the same.
    residue
        What becomes of the reversals that close no cycle. "half" counts each of their ranges as half a cycle.
        "repeat" joins the history's end to its start, so that all cycles close: use it for a history that is applied
        over and over. "discard" leaves them out, and with them the largest range.
    gate
        Cycles with a range below this are left out. The others are not changed.
    nan_policy
        "omit" passes over NaN samples. Positions still count them.

    Examples
    --------
    >>> cycles = rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    >>> cycles.range
    array([3., 4., 8., 9., 4., 8., 6.])
    >>> cycles.count
    array([0.5, 0.5, 0.5, 0.5, 1. , 0.5, 0.5])
    """
    units = LoadUnits(STRAIN, FORCE, STRESS)
    checks.one_of("residue", residue, RESIDUE_WORDS)
    gate = as_gate(gate, units)
    values, positions = find_reversals("history", history, units, gate=gate, nan_policy=nan_policy)
    cycles = count_reversals(values, positions, residue, gate)
    return replace(cycles, unit=units.from_header or units.found, _unit_from_header=bool(units.from_header))


def count_reversals(values: Array, positions: Positions, residue: Residue, gate: float) -> Cycles:
    """The cycles of a sequence of alternating peaks and valleys."""
    partner, left = pair_closed(values)
    left = pair_equal(values, left, partner)
    halves = left[:-1] if residue == "half" else left[:0]
    partner[halves] = left[1 : len(halves) + 1]
    is_half = np.zeros(len(values), dtype=bool)
    is_half[halves] = True
    if residue == "repeat" and len(left) > 1:
        _pair_repeating(values, left, partner)
    del left, halves

    opens = partner >= 0
    size = np.count_nonzero(opens)
    span, mean, count = np.empty(size), np.empty(size), np.ones(size)
    start, end = np.empty(size, dtype=np.intp), np.empty(size, dtype=np.intp)
    rises = np.empty(size, dtype=bool)
    done = 0
    for offset in range(0, len(values), BLOCK // 4):
        first = np.flatnonzero(opens[offset : offset + BLOCK // 4]) + offset
        second = partner.take(first).astype(np.intp)
        rows = slice(done, done + len(first))
        one, other = values.take(first), values.take(second)
        np.abs(one - other, out=span[rows])
        np.multiply(one + other, 0.5, out=mean[rows])
        np.less(one, other, out=rises[rows])
        start[rows], end[rows] = positions.take(first), positions.take(second)
        count[rows][is_half.take(first)] = 0.5
        done = rows.stop
    kept = span >= gate if gate else slice(None)
    return Cycles(span[kept], mean[kept], count[kept], start[kept], end[kept], residue, rises=rises[kept])


def _pair_repeating(values: Array, residue: Positions, partner: Positions) -> None:
    """Close the residue by going once round it, from its highest peak back to that peak."""
    top = int(np.argmax(values[residue]))
    ring = np.concatenate((residue[top:], residue[: top + 1]))
    ring = ring[turning_points(values[ring])]
    # Coming from infinitely far below lets the largest cycle close like any other.
    other = pair_closed(np.concatenate(([-np.inf], values[ring])))[0][1:]
    opens = other >= 0
    partner[ring[opens]] = ring[other[opens] - 1]
