"""Pairing reversals into closed cycles, in linear time.

Of four successive reversals a, b, c, d, the middle two close a cycle if c falls short of a, and d reaches b. With
that one strict and one loose comparison, the order of removal does not matter, even among ties. So numpy can remove
many cycles at once, block by block, and still give what a stack gives.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.checks import Array

Positions: TypeAlias = NDArray[np.signedinteger[Any]]

# Small enough for the work on a block to stay in the processor's cache.
BLOCK = 1 << 17
# A pass must close a cycle for every so many points. The passes then shrink geometrically.
_POINTS_PER_CYCLE = 32
_TOO_FEW_FOR_A_PASS = 256


def position_type(length: int) -> type[np.signedinteger[Any]]:
    """The narrowest usual type for positions. Counting is limited by the speed of memory, so this saves time."""
    return np.int32 if length < 2**31 else np.int64


def pair_closed(values: Array) -> tuple[Positions, Positions]:
    """For each reversal that opens a closed cycle the index of its other end, else -1; and the unpaired indices."""
    partner = np.full(len(values), -1, dtype=position_type(len(values)))
    if len(values) < 4:
        return partner, np.arange(len(values))
    first_valley = int(values[0] > values[1])
    left = []
    for start in range(0, len(values), BLOCK):
        # With the valleys negated, "goes at least as far" is >= in both directions.
        reach = values[start : start + BLOCK].copy()
        reach[(first_valley + start) % 2 :: 2] *= -1
        left.append(_close_in_passes(reach, np.arange(start, start + len(reach), dtype=partner.dtype), partner))
    reach, index = (np.concatenate(parts) for parts in zip(*left, strict=True))
    left.clear()
    reach, index = _close_in_passes(reach, index, partner)
    return partner, _close_on_stack(reach, index, partner) if _closing(reach).any() else index


def _closing(reach: Array) -> NDArray[np.bool_]:
    """True at each a whose b and c close a cycle."""
    grows = reach[2:] >= reach[:-2]
    return grows[1:] > grows[:-1]


def _close_in_passes(reach: Array, index: Positions, partner: Positions) -> tuple[Array, Positions]:
    while len(reach) > _TOO_FEW_FOR_A_PASS:
        closing = _closing(reach)
        before = np.flatnonzero(closing)
        if len(before) * _POINTS_PER_CYCLE < len(reach):
            break
        partner[index[1:].take(before).astype(np.intp)] = index[2:].take(before)
        stays = np.ones(len(reach), dtype=bool)
        stays[1:-2] ^= closing
        stays[2:-1] ^= closing
        kept = np.flatnonzero(stays)
        reach, index = reach.take(kept), index.take(kept)
    return reach, index


def _close_on_stack(reach: Array, index: Positions, partner: Positions) -> Positions:
    """Nested cycles close only one in a pass, so these are finished one by one. The arrays serve as the stack."""
    far, where, other = reach.data, index.data, partner.data
    size = 0
    for value, place in zip(far, where, strict=True):
        while size > 2 and value >= far[size - 2] and far[size - 1] < far[size - 3]:
            size -= 2
            other[where[size]] = where[size + 1]
        far[size], where[size] = value, place
        size += 1
    return index[:size]


def pair_equal(values: Array, residue: Positions, partner: Positions) -> Positions:
    """Join successive equal half cycles of the residue, as at constant amplitude. Returns what is still unpaired."""
    if len(residue) < 4:
        return residue
    first_valley = int(values[residue[0]] > values[residue[1]])
    stays = np.ones(len(residue), dtype=bool)
    last_change = -1
    for start in range(0, len(residue) - 3, BLOCK):
        index = residue[start : start + BLOCK + 3]
        reach = values.take(index)
        reach[(first_valley + start) % 2 :: 2] *= -1
        place = np.arange(start, start + len(index) - 3, dtype=partner.dtype)
        changes = np.maximum.accumulate(np.where(reach[2:-1] == reach[:-3], last_change, place))
        last_change = int(changes[-1])
        before = np.flatnonzero(((place - changes) & 1 == 1) & (reach[3:] >= reach[1:-2]))
        partner[index[1:].take(before)] = index[2:].take(before)
        stays[start + 1 :][before] = stays[start + 2 :][before] = False
    return residue[stays]
