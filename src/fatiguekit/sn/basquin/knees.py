"""Where an S-N line changes its slope. Knees come as a list, in the order of their lives."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, TypeAlias

import numpy as np

from fatiguekit.core.checks import Array, one_of, positive
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn

BelowKnee: TypeAlias = Literal["cutoff", "same", "haibach"] | float
Knee: TypeAlias = tuple[float, BelowKnee]

# An amplitude that equals the knee's but for round-off still has a finite life.
_ROUND_OFF = 1e-11


def as_knees(pairs: Any) -> tuple[Knee, ...]:
    """Pairs of a life and what follows it, checked one by one."""
    try:
        given = [(cycles, below) for cycles, below in pairs]
    except (TypeError, ValueError):
        raise InputError(f'Knees must be pairs, such as [(1e8, "cutoff")], but got {pairs!r}.') from None
    return tuple((positive.number("knee_cycles", cycles), _as_below(below)) for cycles, below in given)


def _as_below(below: Any) -> Any:
    if isinstance(below, str):
        return one_of("below_knee", below, ("cutoff", "same", "haibach"))
    return positive.number("below_knee", below)


def check_knees(knees: Sequence[Knee], slope: float) -> None:
    """Refuse knees that make no curve, and warn of one at which the curve gets steeper."""
    for (cycles, below), (later, _) in pairwise(knees):
        if later <= cycles:
            raise InputError(f"Knees must be at ever longer lives, but {later:g} cycles follows {cycles:g}.")
        if below == "cutoff":
            raise InputError(f"Nothing fails beyond the cut-off at {cycles:g} cycles, so no knee can follow it.")
    for (_, below), (above, after) in zip(knees, pairwise(slopes(knees, slope)), strict=True):
        if after <= 0:
            raise InputError(f"Haibach's slope 2k - 1 needs k above 0.5, but k is {above:g}.")
        if isinstance(below, float) and below < above * (1 - 1e-9):
            warn(
                ValidityWarning,
                f"below_knee is {below:g}, so the curve gets steeper at the knee (k = {above:g} above it). It is a "
                "slope k, not an exponent b.",
            )


def with_another(knees: Sequence[Knee], new: Knee) -> list[Knee]:
    """The knees with a new one in its place. It replaces one at the same life, and any that could not stand with it."""
    others = [knee for knee in knees if not math.isclose(knee[0], new[0], rel_tol=1e-9)]
    before, after = [knee for knee in others if knee[0] < new[0]], [knee for knee in others if knee[0] > new[0]]
    if before and before[-1][1] == "cutoff":
        cycles, _ = before.pop()
        warn(AssumptionWarning, f"The new knee lies beyond the cut-off at {cycles:g} cycles, and takes its place.")
    return [*before, new, *([] if new[1] == "cutoff" else after)]


def slopes(knees: Sequence[Knee], slope: float) -> list[float]:
    """k above the first knee, and then below each. It is infinite for a cut-off."""
    found = [slope]
    for _, below in knees:
        named = {"cutoff": math.inf, "same": found[-1], "haibach": 2 * found[-1] - 1}
        found.append(named[below] if isinstance(below, str) else below)
    return found


def bend(ln_life: Array, knees: Sequence[Knee], slope: float) -> Array:
    """The curve's ln life where the line without knees has this one. It works in place."""
    for (cycles, _), (above, below) in zip(knees, pairwise(slopes(knees, slope)), strict=True):
        ln_life -= math.log(cycles)
        np.multiply(ln_life, below / above, out=ln_life, where=ln_life > _ROUND_OFF)
        ln_life += math.log(cycles)
    return ln_life


def straighten(ln_life: Array, knees: Sequence[Knee], slope: float) -> Array:
    """The ln life of the line without knees where the curve has this one."""
    for (cycles, _), (above, below) in reversed(list(zip(knees, pairwise(slopes(knees, slope)), strict=True))):
        knee = math.log(cycles)
        beyond = knee if below == math.inf else knee + (ln_life - knee) * above / below
        ln_life = np.where(ln_life > knee, beyond, ln_life)
    return ln_life
