"""What all defect populations share: the mean number of defects above a size, in a volume or on a surface."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, Seed
from fatiguekit.core.errors import InputError
from fatiguekit.core.roots import bisect

# Takes sizes in one dimension, and gives their counts with one row for each plausible population.
Counts: TypeAlias = Callable[[Array], Array]

_LOG_SIZE_SEARCH = (np.log(1e-9), np.log(1e12))


class Population:
    """Defects that lie independently and evenly. All private methods take and give √area in µm."""

    volume_mm3: float | None
    area_mm2: float | None

    def at_volume(self, volume_mm3: float) -> Population:
        """The same defects in another volume."""
        raise NotImplementedError

    def at_area(self, area_mm2: float) -> Population:
        """The same features on another area."""
        raise NotImplementedError

    def _count_above(self, size: Array) -> Array:
        raise NotImplementedError

    def _size_at_count(self, count: Array) -> Array:
        return size_at_count(self._count_above, count)

    @property
    def _scale_um(self) -> float:
        """The shortest step in size over which the count falls by e."""
        raise NotImplementedError

    @property
    def _smallest_described_um(self) -> float:
        """Where the data end below."""
        raise NotImplementedError

    def _plausible_counts(self, draws: int, rng: Seed) -> Counts | None:
        """Of true populations that may have given this fitted one; None if it was not fitted."""
        return None

    def _check_extent(self) -> None:
        if self.volume_mm3 is not None and self.area_mm2 is not None:
            raise InputError("Give volume_mm3 for defects in the bulk, or area_mm2 for a surface's, but not both.")

    def _extent(self, name: str | None = None) -> float:
        """The volume or area that the counts belong to. ``name`` insists on one of the two."""
        kind, own = type(self).__name__, "volume_mm3" if self.area_mm2 is None else "area_mm2"
        extent = self.volume_mm3 or self.area_mm2
        if extent is None:
            raise InputError(
                f"This {kind} has no reference volume, so it cannot be scaled to another. Give it, or its fit, the "
                "volume_mm3 in which each defect was the largest, such as the gauge volume of one specimen. For "
                "features of a surface, give area_mm2."
            )
        if name not in (None, own):
            raise InputError(f"This {kind} is counted by {own}, so it cannot be scaled by {name}.")
        return extent


def size_at_count(count_above: Callable[[Array], Array], count: Array) -> Array:
    """The size above which there are this many defects; zero if there are not so many in all."""
    low, high = _LOG_SIZE_SEARCH
    found = bisect(lambda x: count_above(np.exp(x)) < count, np.full(np.shape(count), low), high)
    return np.where(found < low + 1e-9, 0.0, np.exp(found))


def check_population(population: object) -> None:
    """Refuse anything else, such as the fit that holds one."""
    if not isinstance(population, Population):
        raise InputError(
            f"gumbel must be a Gumbel, Pareto or Exceedance, but got {type(population).__name__}. "
            "For a fit, pass its .model."
        )
