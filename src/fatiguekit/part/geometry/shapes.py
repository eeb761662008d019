"""The kinds of element. Each is seen as a unit cube, with some sides collapsed, so that one code serves them all.

A field in any of them is a polynomial of at most second degree along each axis of that cube. Its values on a grid of
3 × 3 × 3 points, with the last axis running fastest, therefore describe it exactly.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core.checks import Array

Indices: TypeAlias = NDArray[np.intp]
GRID = np.array([0.0, 0.5, 1.0])
_CUBE = np.array(list(product(GRID, repeat=3)))


@dataclass(frozen=True, eq=False)
class Side:
    """One face of an element."""

    corners: list[int]  # four, anticlockwise from outside; a triangle repeats one
    on_grid: Indices  # its 3 × 3 points among the element's 27, along axes that cross to the outward normal


@dataclass(frozen=True, eq=False)
class Shape:
    """One kind of element, in meshio's node order."""

    corners: int
    between: tuple[tuple[int, ...], ...]  # for each further node, the corners that it lies midway between
    to_grid: Array  # from values at the nodes to values on the grid
    grid: Array  # in the undistorted element

    @property
    def nodes(self) -> int:
        return self.corners + len(self.between)

    @property
    def to_mean(self) -> Array:
        """From values at the nodes to their mean over an undistorted element."""
        derivatives, weights = simpson_rule(3)
        weights = weights * stretch(derivatives, self.grid[None])[0]
        return np.asarray(weights @ self.to_grid / weights.sum())

    @property
    def sides(self) -> list[Side]:
        grid = np.arange(27).reshape(3, 3, 3)
        found = []
        for axis, end in product(range(3), (0, 2)):
            square = np.moveaxis(grid, axis, 0)[end]
            square = square if (axis == 1) == (end == 0) else square.swapaxes(0, 1)
            corners = [int(self.to_grid[square[at]].argmax()) for at in ((0, 0), (2, 0), (2, 2), (0, 2))]
            if len(set(corners)) > 2:
                found.append(Side(corners, square.ravel()))
        return found

    def fill_between(self, values: Array, rows: Indices) -> None:
        """Set the values at the further nodes of elements to the mean of the corners that they lie between."""
        for node, ends in enumerate(self.between, self.corners):
            values[rows[:, node]] = values[rows[:, ends]].mean(axis=1)


def across(first: Array, *others: Array) -> Array:
    """Weights or matrices for each axis, joined into those of the whole square or cube."""
    return np.asarray(np.kron(first, across(*others)), dtype=np.float64) if others else first


def basis(t: ArrayLike) -> Array:
    """The weights, along a new last axis, that interpolate values at 0, ½ and 1 to ``t``."""
    t = np.asarray(t, dtype=np.float64)
    return np.stack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)], axis=-1)


def within(values: Array, low: Array, size: Array) -> Array:
    """Values on the grids of squares or cubes, as (cell, point, column), moved to the grid of a box within each."""
    shape = values.shape
    for axis in range(low.shape[1]):
        weights = basis(low[:, axis, None] + size[:, axis, None] * GRID)
        values = weights[:, None] @ values.reshape(len(low), 3**axis, 3, -1)
    return values.reshape(shape)


def slopes(t: Array, dimensions: int) -> Array:
    """For each axis, the matrix from values on the grid to their derivative at the product of the points ``t``."""
    slope = np.stack([4 * t - 3, 4 - 8 * t, 4 * t - 1], axis=-1)
    axes = range(dimensions)
    return np.array([across(*(slope if other == axis else basis(t) for other in axes)) for axis in axes])


def stretch(derivatives: Array, points: Array) -> Array:
    """Volume or area for each unit of the cube's or square's, as (cell, place).

    ``derivatives`` is (axis, place, node), and ``points`` is (cell, node, xyz).
    """
    xyz = np.ascontiguousarray((points - points[:, :1]).transpose(2, 0, 1))
    a, b, *third = (xyz @ along.T for along in derivatives)
    normal = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    c = third[0] if third else normal
    product = normal[0] * c[0] + normal[1] * c[1] + normal[2] * c[2]
    return np.asarray(product if third else np.sqrt(product))


@cache
def gauss_rule(count: int, dimensions: int) -> tuple[Array, Array]:
    """The ``slopes`` at Gauss's points, and their weights."""
    places, weights = np.polynomial.legendre.leggauss(count)
    return slopes((places + 1) / 2, dimensions), across(*[weights / 2] * dimensions)


@cache
def simpson_rule(dimensions: int) -> tuple[Array, Array]:
    """The ``slopes`` at the points of the grid, and their weights."""
    return slopes(GRID, dimensions), across(*[np.array([1, 4, 1]) / 6] * dimensions)


def _shape(corners: ArrayLike, between: str, grid: Array, has_term: Callable[[int, int, int], bool]) -> Shape:
    """The polynomial with the terms x^i y^j z^k that passes through the nodes, on the grid."""
    ends = tuple(tuple(map(int, group)) for group in between.split())
    first = np.asarray(corners, dtype=np.float64)
    nodes = np.vstack([first, *(first[list(group)].mean(axis=0) for group in ends)])
    powers = np.array([term for term in product(range(3), repeat=3) if has_term(*term)])
    at_nodes, at_grid = ((points[:, None] ** powers).prod(axis=2) for points in (nodes, grid))
    return Shape(len(first), ends, (at_grid @ np.linalg.inv(at_nodes)).round(12), grid)


def _shapes() -> dict[str, Shape]:
    u, v, w = _CUBE.T
    in_tetra, in_wedge = np.c_[u * (1 - v) * (1 - w), v * (1 - w), w], np.c_[u * (1 - v), v, w]
    tetra = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]
    wedge = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (0, 1))]
    brick = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    edges = "01 12 23 30 45 56 67 74 04 15 26 37"
    return {
        "tetra": _shape(tetra, "", in_tetra, lambda i, j, k: i + j + k <= 1),
        "tetra10": _shape(tetra, "01 12 02 03 13 23", in_tetra, lambda i, j, k: i + j + k <= 2),
        "wedge": _shape(wedge, "", in_wedge, lambda i, j, k: i + j <= 1 and k <= 1),
        "wedge15": _shape(wedge, "01 12 20 34 45 53 03 14 25", in_wedge, lambda i, j, k: i + j <= 2 - (k == 2)),
        "hexahedron": _shape(brick, "", _CUBE, lambda *term: 2 not in term),
        "hexahedron20": _shape(brick, edges, _CUBE, lambda *term: term.count(2) <= 1),
        "hexahedron27": _shape(brick, f"{edges} 0374 1265 0154 3267 0123 4567 01234567", _CUBE, lambda *term: True),
    }


SHAPES = _shapes()
