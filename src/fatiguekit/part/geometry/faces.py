"""The outside of a mesh, and which of it is a free surface."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array, Mask
from fatiguekit.core.errors import InputError
from fatiguekit.part.geometry.shapes import SHAPES, Indices, gauss_rule, stretch
from fatiguekit.part.mesh import Mesh

Covered: TypeAlias = Callable[[Array], ArrayLike] | ArrayLike | None
_Keys: TypeAlias = NDArray[np.uint64]
_AXES = ("x", "y", "z")
# Result files hold about six digits.
ON_PLANE = 2e-5


@dataclass(frozen=True, eq=False)
class Faces:
    """Faces of elements, a row for each."""

    element: Indices
    corners: Indices  # four nodes, anticlockwise from outside; a triangle repeats one
    on_grid: Indices  # the face's 9 points among the 27 of its element's grid
    grid_mm: Array  # (face, 3, 3, xyz)

    def __len__(self) -> int:
        return len(self.element)

    def __getitem__(self, chosen: Mask) -> Faces:
        return Faces(self.element[chosen], self.corners[chosen], self.on_grid[chosen], self.grid_mm[chosen])

    def areas_mm2(self) -> Array:
        derivatives, weights = gauss_rule(3, 2)
        return stretch(derivatives, self.grid_mm.reshape(-1, 9, 3)) @ weights


def outer_faces(mesh: Mesh) -> Faces:
    """The faces that belong to one element only. Nodes at the same place count as one node."""
    node_keys = _place_keys(mesh.points_mm)
    sides = [(kind, nodes, first, side) for kind, nodes, first, _ in mesh._blocks() for side in SHAPES[kind].sides]
    keys = [_distinct(node_keys[nodes[:, side.corners]]).sum(axis=1) for _, nodes, _, side in sides]
    single = np.split(_occurs_once(np.concatenate(keys)), np.cumsum([len(some) for some in keys])[:-1])
    found = []
    for (kind, nodes, first, side), outer in zip(sides, single, strict=True):
        own = np.flatnonzero(outer)
        grid = SHAPES[kind].to_grid[side.on_grid] @ mesh.points_mm[nodes[own]]
        on_grid = np.broadcast_to(side.on_grid, (len(own), 9))
        found.append((first + own, nodes[own][:, side.corners], on_grid, grid.reshape(-1, 3, 3, 3)))
    faces = Faces(*map(np.concatenate, zip(*found, strict=True)))
    return faces[_unmatched(_distinct(node_keys[faces.corners]))]


def _place_keys(points: Array) -> _Keys:
    """A scrambled number for each place, so that the sum over a face's corners tells it from every other face."""
    keys = np.zeros(len(points), dtype=np.uint64)
    for column in (points + 0.0).view(np.uint64).T:
        keys += column
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            keys = (keys ^ (keys >> np.uint64(31))) * np.uint64(factor) + np.uint64(1)
    return keys


def _distinct(corner_keys: _Keys) -> _Keys:
    """With zero for a corner that repeats the one before."""
    corner_keys[corner_keys == np.roll(corner_keys, 1, axis=1)] = 0
    return corner_keys


def _occurs_once(keys: _Keys) -> Mask:
    order = np.argsort(keys)
    differs = np.r_[True, np.diff(keys[order]) != 0, True]
    once = np.empty(len(keys), dtype=bool)
    once[order] = differs[:-1] & differs[1:]
    return once


def _unmatched(corner_keys: _Keys) -> Mask:
    """Without faces collapsed to a line, and without each quadrilateral that meets two triangles, and those."""
    corners, keys = np.count_nonzero(corner_keys, axis=1), corner_keys.sum(axis=1)
    halves = keys[corners == 4, None] - corner_keys[corners == 4]
    met = np.isin(halves, keys[corners == 3])
    met &= np.roll(met, 2, axis=1)
    outer = (corners == 3) & ~np.isin(keys, halves[met])
    outer[corners == 4] = ~met.any(axis=1)
    return np.asarray(outer)


def symmetry_planes(symmetry: Any) -> dict[str, float]:
    """The position [mm] of each plane, by the axis that is normal to it."""
    if isinstance(symmetry, Mapping):
        planes = {axis: checks.finite.number("symmetry", at, unit="millimeter") for axis, at in symmetry.items()}
    else:
        planes = dict.fromkeys(symmetry.lower(), 0.0) if isinstance(symmetry, str) else {"": 0.0}
    if not set(planes) <= set(_AXES) or len(planes) != len(symmetry):
        raise InputError(
            f'symmetry must name the planes at which the mesh was cut, such as "xz" for x = 0 and z = 0, or '
            f'{{"x": 40}} for x = 40 mm, but got {symmetry!r}.'
        )
    return planes


def free_faces(mesh: Mesh, planes: Mapping[str, float], covered: Covered) -> Faces:
    """The outer faces that are neither on a plane of symmetry nor covered."""
    faces = outer_faces(mesh)
    free = np.ones(len(faces), dtype=bool)
    tolerance = ON_PLANE * mesh._extent_mm.max()
    for axis, position in planes.items():
        offsets = faces.grid_mm[..., _AXES.index(axis)].reshape(-1, 9) - position
        on_plane = (np.abs(offsets) <= tolerance).all(axis=1)
        if not on_plane.any() or min(offsets.max(), -offsets.min()) > tolerance:
            low, high = offsets.min() + position, offsets.max() + position
            raise InputError(
                f"The mesh does not end in a face on the plane {axis} = {position:g}: it runs from {axis} = {low:.6g} "
                f'to {high:.6g} mm. For a plane elsewhere, give its position, as in symmetry={{"{axis}": {high:.6g}}}.'
            )
        free &= ~on_plane
    if (marked := covered_nodes(mesh, covered)) is not None:
        hidden = marked[faces.corners].all(axis=1)
        if not hidden.any():
            raise InputError("covered marks no outer face. A face is covered when all of its corners are.")
        free &= ~hidden
    return faces[free]


def covered_nodes(mesh: Mesh, covered: Any) -> Mask | None:
    """True or False for each node, from any of the ways to mark them."""
    if covered is None:
        return None
    count = len(mesh.points_mm)
    marked = np.asarray(covered(mesh.points_mm) if callable(covered) else covered)
    if marked.dtype.kind in "iu" and marked.ndim == 1 and np.all((marked >= 0) & (marked < count)):
        marked = np.isin(np.arange(count), marked)
    if marked.dtype.kind != "b" or marked.shape != (count,):
        raise InputError(
            f"covered must give True or False for each of the {count:,} nodes, or the positions of the covered ones, "
            "or be a function of the points that does, such as lambda points: points[:, 0] > 39.99."
        )
    return marked.copy()
