"""A mesh as its source holds it, and what the readers of all formats share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.errors import InputError
from fatiguekit.part.geometry.shapes import SHAPES, Indices

# A row for each node, or for each kind of element a row for each element.
Values: TypeAlias = NDArray[Any] | dict[str, NDArray[Any]]

SOLID_NODES = {kind: shape.nodes for kind, shape in SHAPES.items()} | {"pyramid": 5, "pyramid13": 13}


@dataclass
class RawMesh:
    """Points, cells of any kind by meshio's names, and fields, in the source's own units.

    ``components`` names the components of those fields whose source says what they are. ``suffix`` tells the
    format, where it has conventions of its own.
    """

    name: str
    points: NDArray[Any]
    cells: dict[str, Indices]
    fields: dict[str, Values] = field(default_factory=dict)
    components: dict[str, Sequence[str]] = field(default_factory=dict)
    suffix: str = ""


def solid_kind(family: str, nodes: int) -> str:
    """meshio's name for a solid, such as "tetra" or "tetra10"."""
    return family if SOLID_NODES[family] == nodes else f"{family}{nodes}"


def each_block(values: Values, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Values:
    """The field with a function applied to its array, or to that of each kind."""
    return {kind: change(block) for kind, block in values.items()} if isinstance(values, dict) else change(values)


class Numbering:
    """From the numbers that a solver gives its nodes or elements, which may have gaps, to rows."""

    def __init__(self, numbers: NDArray[Any], *, name: str, noun: str) -> None:
        self._name, self._noun = name, noun
        self._rows = np.argsort(numbers, kind="stable")
        self._sorted = numbers[self._rows].astype(np.int64)
        twice = self._sorted[1:][np.diff(self._sorted) == 0]
        if twice.size:
            raise InputError(f"{name} is damaged: it defines {noun} {twice[0]} twice.")
        if not len(numbers):
            raise InputError(f"{name} has no {noun}s.")

    def rows(self, numbers: NDArray[Any]) -> Indices:
        """The row of each number."""
        first, count = self._sorted[0], len(self._sorted)
        no_gaps = self._sorted[-1] - first == count - 1
        places = np.clip(numbers - first if no_gaps else np.searchsorted(self._sorted, numbers), 0, count - 1)
        unknown = self._sorted[places] != numbers
        if unknown.any():
            raise InputError(f"{self._name} is damaged: it uses {self._noun} {numbers[unknown][0]} and lacks it.")
        return self._rows[places].astype(np.int64, copy=False)

    def spread(self, numbers: NDArray[Any], values: NDArray[Any]) -> NDArray[np.float64]:
        """The values in their rows, and NaN in the rows that have none."""
        table = np.full((len(self._rows), values.shape[1]), np.nan)
        table[self.rows(numbers)] = values
        return table


def step_names(steps: Sequence[tuple[str, str]]) -> list[str]:
    """A name for each result, from its step and its place in that step, such as "increment 3", where that is needed."""
    per_step = Counter(step for step, _ in steps)
    names = [step if per_step[step] == 1 else f"{step}, {place}" for step, place in steps]
    seen: Counter[str] = Counter()
    for position, name in enumerate(names):
        seen[name] += 1
        names[position] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names
