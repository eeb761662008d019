"""The peaks and valleys of a history, read a block at a time."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, NanPolicy
from fatiguekit.core.errors import InputError
from fatiguekit.core.progress import progress
from fatiguekit.core.units import history_unit
from fatiguekit.damage.cycles.pairing import BLOCK, Positions, pair_closed, position_type

History: TypeAlias = ArrayLike | Iterator[ArrayLike]

STRESS, STRAIN, FORCE = "MPa", "dimensionless", "kN"


class LoadUnits:
    """The units in which a history may come, and the one that its pint quantities or its file turn out to have."""

    def __init__(self, *allowed: str) -> None:
        self.allowed = allowed
        self.found: str | None = None
        self.from_header: str | None = None

    def floats(self, name: str, value: Any) -> Array:
        """Floats, with a pint quantity converted to the first unit that fits it. Plain numbers fit any."""
        if len(self.allowed) > 1 and (read := history_unit(value)):
            self.from_header, value = read, np.asarray(value)
        for unit in self.allowed[:-1]:
            with suppress(InputError):
                converted = checks.as_floats(name, value, unit=unit)
                break
        else:
            unit = self.allowed[-1]
            converted = checks.as_floats(name, value, unit=unit)
        if unit != self.allowed[0]:
            if self.found not in (None, unit):
                raise InputError(f"The history and its gate must be of one kind, but got {self.found} and {unit}.")
            self.found = unit
        return converted


def as_gate(gate: Any, units: LoadUnits) -> float:
    """The checked gate, in the history's unit."""
    return checks.non_negative.number("gate", units.floats("gate", gate))


def turning_points(values: Array) -> Positions:
    """Where the values turn, with both ends. A plateau is placed at its first sample."""
    moved = values[1:] != values[:-1]
    if not moved.all():
        distinct = np.flatnonzero(np.concatenate(([True], moved)))
        return distinct.take(turning_points(values.take(distinct)))
    rising = values[1:] > values[:-1]
    turns = np.ones(len(values), dtype=bool)
    np.not_equal(rising[1:], rising[:-1], out=turns[1:-1])
    return np.flatnonzero(turns)


def find_reversals(
    name: str, history: History, units: LoadUnits, *, gate: float = 0.0, nan_policy: NanPolicy = "raise"
) -> tuple[Array, Positions]:
    """Value and sample position of each reversal. Most cycles below the gate are left out, which saves memory."""
    checks.one_of("nan_policy", nan_policy, ("raise", "omit"))
    all_values, all_positions = [], []
    # The last two points are held back: the next block may carry the last one further.
    values, positions = np.empty(0), np.empty(0, dtype=position_type(0))
    offset = 0
    for block in progress(_blocks(name, history, units), "Finding reversals"):
        valid = _valid_samples(name, block, offset, nan_policy)
        joined = np.concatenate((values, block if valid is None else block[valid]))
        turns = turning_points(joined)
        if gate:
            turns = turns[_above_gate(joined[turns], gate)]
        held = turns[:2][turns[:2] < len(values)]
        fresh = turns[len(held) :]
        shift = len(values)
        found = fresh + (offset - shift) if valid is None else valid[fresh - shift] + offset
        offset += len(block)
        values, positions = joined.take(turns), np.concatenate((positions[held], found), dtype=position_type(offset))
        all_values.append(values[:-2])
        all_positions.append(positions[:-2])
        values, positions = values[-2:], positions[-2:]
    if offset and not len(values):
        raise InputError(f"{name} has no value: all {offset} samples are NaN.")
    return np.concatenate([*all_values, values]), np.concatenate([*all_positions, positions])


def _blocks(name: str, history: History, units: LoadUnits) -> Iterator[Array]:
    for chunk in history if isinstance(history, Iterator) else [history]:
        # A plain array is converted a block at a time, so that a memory map is never loaded whole.
        plain = type(chunk) in (np.ndarray, np.memmap) and np.asarray(chunk).dtype.kind in "iuf"
        samples = np.asarray(chunk) if plain else units.floats(name, chunk)
        if samples.ndim == 2 and samples.shape[1] == 1:
            samples = samples[:, 0]
        if samples.ndim > 1 or (samples.ndim == 0 and chunk is history):
            raise InputError(
                f"{name} must be one column of samples, but has shape {samples.shape}. "
                "Pick the column to count, or pass a list of chunks as iter(chunks)."
            )
        samples = np.atleast_1d(samples)
        for start in range(0, len(samples), BLOCK):
            yield samples[start : start + BLOCK].astype(np.float64, copy=False)


def _valid_samples(name: str, block: Array, offset: int, nan_policy: NanPolicy) -> Positions | None:
    """Which samples to keep, or None for all."""
    finite = np.isfinite(block)
    if finite.all():
        return None
    refused = np.isinf(block) if nan_policy == "omit" else ~finite
    if refused.any():
        place = int(np.argmax(refused))
        if np.isinf(block[place]):
            raise InputError(f"{name} is infinite at position {offset + place}. Mend or remove that sample.")
        raise InputError(
            f'{name} is NaN at position {offset + place}. Mend it, or pass nan_policy="omit" to join the samples on '
            "either side of each gap."
        )
    return np.flatnonzero(finite)


def _above_gate(values: Array, gate: float) -> checks.Mask:
    partner, _ = pair_closed(values)
    first = np.flatnonzero(partner > 0)
    small = first[np.abs(values[partner[first]] - values[first]) < gate]
    keep = np.ones(len(values), dtype=bool)
    keep[small] = keep[partner[small]] = False
    return keep
