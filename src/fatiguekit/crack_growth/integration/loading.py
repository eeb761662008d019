"""A crack under a constant load range or under a spectrum, with or without retardation, behind one interface."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.crack_growth.geometries.interface import Geometry, check_geometry
from fatiguekit.crack_growth.integration.in_order import InOrder, Path
from fatiguekit.crack_growth.integration.loaded_crack import LoadedCrack, yield_factor
from fatiguekit.crack_growth.integration.outcome import End, Outcome
from fatiguekit.crack_growth.integration.retardation import Willenborg
from fatiguekit.crack_growth.integration.spectrum import Levels, OneRepeat
from fatiguekit.crack_growth.laws.interface import FullRange, LawLike, short_crack_share
from fatiguekit.crack_growth.laws.nasgro import USUAL_INTRINSIC_MM

_FEWEST_REPEATS = 10


@dataclass(frozen=True, eq=False)
class Loading:
    """Lives come out in repeats of ``levels``, or in cycles where there are none."""

    crack: LoadedCrack
    levels: Levels | None = None
    in_order: InOrder | None = None

    @classmethod
    def of(
        cls,
        law: LawLike,
        geometry: Geometry,
        spectrum: Any,
        loads: tuple[ArrayLike | None, ArrayLike | None, ArrayLike | None, ArrayLike | None],
        yield_strength: float | None,
        retardation: Willenborg | None,
        *,
        repeating: bool = False,
    ) -> Loading:
        """From a user's arguments. ``loads`` are the stress range, the force range, the ratio and the count."""
        if not isinstance(retardation, Willenborg | None):
            raise InputError(f"retardation must be a model such as Willenborg(450), but got {retardation!r}.")
        if not repeating and spectrum is None and loads[3] is None:
            if retardation is not None:
                raise InputError("Retardation needs overloads. Give a spectrum, or the count of each level.")
            return cls(LoadedCrack.of(law, geometry, *loads[:3], yield_strength))
        check_geometry(geometry)
        full_range, levels = FullRange(law), Levels.of(geometry, spectrum, *loads)
        acting = levels.merged()
        full_range.warn_of_ratios(acting.ratio)
        zero, yields_at = np.zeros(()), yield_factor(geometry, yield_strength, levels.peak.max(initial=0.0))
        if not acting.load.size:
            # With no cycle that opens the crack, the law's own limits still decide whether final_mm is needed.
            return cls(LoadedCrack(full_range, geometry, zero, zero, yields_at), levels)
        one_repeat = OneRepeat(full_range, acting)
        crack = LoadedCrack(FullRange(one_repeat), geometry, np.ones(()), zero, yields_at, one_repeat.is_costly)
        if retardation is None:
            return cls(crack, levels)
        _warn_if_unfelt(full_range)
        return cls(crack, levels, InOrder(crack, full_range, levels, retardation))

    @property
    def cycles_per_repeat(self) -> float:
        """All cycles of the spectrum, those in compression too; 1 under a constant range."""
        return 1.0 if self.levels is None else float(self.levels.cycles.sum()) or 1.0

    def outcome(self, initial: Array, final: Array) -> Outcome:
        """Grow each crack until something ends its growth."""
        if self.in_order is None:
            return self.crack.outcome(initial, final)
        shape = np.broadcast_shapes(initial.shape, final.shape)
        outcome = Outcome(np.empty(shape), np.empty(shape), np.empty(shape, dtype=np.int8))
        for index, (start, stop) in zip(np.ndindex(shape), np.broadcast(initial, final), strict=True):
            for array, value in zip(outcome, self.followed(float(start), float(stop))[1], strict=True):
                array[index] = value
        return outcome

    def followed(self, initial: float, final: float) -> tuple[Path, Outcome]:
        """One retarded crack, cycle by cycle."""
        assert self.in_order is not None
        path, end = self.in_order.follow(initial, final)
        repeats = np.inf if end == End.THRESHOLD else path.cycles[-1][-1] / self.cycles_per_repeat
        size = final if end == End.FINAL_SIZE else path.sizes[-1][0, -1]
        return path, Outcome(np.array(repeats), np.array(size), np.array(end))

    def reported(self, outcome: Outcome, *, says_why: bool = False) -> Array:
        """The lives of an outcome, with the warnings that they need. ``says_why`` if the result shows each end."""
        crack = self.crack
        cut_short = outcome.end == End.GEOMETRY_LIMIT
        if cut_short.any() and not says_why:
            warn(
                ValidityWarning,
                f"A crack left the range of this {type(crack.geometry).__name__} before its growth ended, at a size "
                f"[mm] of {checks.first_of(outcome.crack_mm, cut_short)}. Its life counts only the growth up to there. "
                "To end growth inside the range, give a smaller final_mm.",
            )
        if crack.law._intrinsic_mm() is None:
            _warn_of_short_cracks(crack, outcome)
        if self.in_order is not None:
            if self.in_order.lowest_ratio < self.in_order.levels.merged().ratio.min() - 1e-9:
                self.in_order.law.warn_of_ratios(self.in_order.lowest_ratio)
        elif self.levels is not None:
            few = (outcome.cycles > 0) & (outcome.cycles < _FEWEST_REPEATS)
            if few.any() and len(self.levels.merged().load) > 1:
                warn(
                    AssumptionWarning,
                    f"The number of repeats is only {checks.first_of(outcome.cycles, few)}. The order of the cycles, "
                    "which is not followed, can change it by up to about one repeat.",
                )
        return outcome.cycles


def _warn_of_short_cracks(crack: LoadedCrack, outcome: Outcome) -> None:
    size = outcome.crack_mm
    delta_k = crack.load * crack.geometry._unit_k(size)
    would_grow = (delta_k < crack.onset * (1 - 1e-6)) & (
        delta_k > crack.onset * short_crack_share(size, USUAL_INTRINSIC_MM)
    )
    if (would_grow := would_grow & (outcome.end == End.THRESHOLD)).any():
        warn(
            AssumptionWarning,
            f"A crack with a size [mm] of {checks.first_of(size, would_grow)} is below the threshold of a long crack, "
            "and gets an infinite life. With NASGRO's short-crack threshold it would grow: give the law "
            f"intrinsic_crack_mm={USUAL_INTRINSIC_MM:g}, or 0 to keep the long-crack one.",
        )


def _warn_if_unfelt(law: FullRange) -> None:
    delta_k = np.geomspace(0.1, 300, 200)
    low, high = law.rate(delta_k, 0.0), law.rate(delta_k, 0.5)
    both = np.isfinite(low) & np.isfinite(high)
    if np.allclose(low[both], high[both], rtol=1e-9, atol=0):
        warn(
            AssumptionWarning,
            f"Willenborg retardation lowers the stress ratio, on which the rate of this {type(law.law).__name__} law "
            "does not depend. It acts only where Kmin falls to zero. Use a law fitted over several ratios, such as "
            "Walker or Nasgro.",
        )
