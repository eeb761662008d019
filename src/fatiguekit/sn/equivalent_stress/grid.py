"""The prior of a curve's shape, as a grid of cells that can be made finer.

A cell's four coordinates, each from 0 to 1, place the knee, its width, the threshold and the growth of scatter. NaN
stands for none.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.estimation.draws import Positions
from fatiguekit.sn.equivalent_stress.curve import LN_10
from fatiguekit.sn.equivalent_stress.likelihood import Shape, Shapes
from fatiguekit.sn.equivalent_stress.problem import Problem

_SHARPEST, _WIDEST = 0.3, 5.0
# How far below the lowest stress of a failure the threshold may lie, as a share of that stress.
_CLOSEST, _FURTHEST = 0.03, 0.7
_MOST_SKEW = 0.95

KNEE, THRESHOLD, GROWTH = 1, 2, 4
# The cells along each coordinate. A knee makes the scatter grow of itself.
KINDS = {
    KNEE: [8, 3, 0, 0],
    THRESHOLD: [0, 0, 6, 0],
    GROWTH: [0, 0, 0, 4],
    KNEE + THRESHOLD: [4, 2, 2, 0],
    THRESHOLD + GROWTH: [0, 0, 4, 2],
}


class Cells(NamedTuple):
    """A row for each cell. The first is the straight line."""

    centre: Array
    sides: Array
    probability: Array

    def shapes(self, problem: Problem, effects: Array) -> Shapes:
        """Knees are log-uniform from two deviations below the failures' mean life to ten times the longest test."""
        middle = problem.mean(problem.broken.ln_life)
        first = middle - 2 * math.sqrt(problem.mean((problem.broken.ln_life - middle) ** 2))
        knee, width, threshold, growth = self.centre.T
        shape = Shape(
            np.where(np.isnan(knee), np.inf, first + knee * (problem.ln_life.max() + LN_10 - first)),
            np.where(np.isnan(width), 1.0, _SHARPEST * (_WIDEST / _SHARPEST) ** width),
            np.where(np.isnan(threshold), 0.0, 1 - _FURTHEST * (_CLOSEST / _FURTHEST) ** threshold),
            np.where(np.isnan(growth), 0.0, _MOST_SKEW * growth),
        )
        return Shapes(problem, effects, shape)

    @property
    def kinds(self) -> Positions:
        """A number for each combination of knee, threshold and growth. 0 is Basquin's line."""
        return np.asarray(np.isfinite(self.centre[:, 1:]) @ [KNEE, THRESHOLD, GROWTH])

    def finer(self, kept: Mask, divided: Mask) -> Cells:
        """Some cells as they are, and some cut in three along each side."""
        parts = [Cells(*(column[kept] for column in self))]
        for centre, sides, probability in zip(*(column[divided] for column in self), strict=True):
            parts.append(_cut(centre, sides, probability, np.where(np.isnan(centre), 0, 3).tolist()))
        return _joined(parts)


@cache
def first_cells(*kinds: int) -> Cells:
    """Before the tests, Basquin's line is as likely as all these other kinds together, and they are equally likely."""
    middle, whole = np.full(4, 0.5), np.ones(4)
    others = [_cut(middle, whole, 0.5 / len(kinds), KINDS[kind]) for kind in kinds]
    return _joined([_cut(middle, whole, 0.5, [0, 0, 0, 0]), *others])


def _cut(centre: Array, sides: Array, probability: float, counts: list[int]) -> Cells:
    """A count of 0 leaves that coordinate out."""
    parts = np.maximum(counts, 1)
    offsets = (np.indices(parts.tolist()).reshape(4, -1).T + 0.5) / parts - 0.5
    centres = np.where(np.equal(counts, 0), np.nan, centre + offsets * sides)
    return Cells(centres, np.tile(sides / parts, (len(centres), 1)), np.full(len(centres), probability / len(centres)))


def _joined(parts: list[Cells]) -> Cells:
    return Cells(*(np.concatenate(column) for column in zip(*parts, strict=True)))
