"""What a risk is integrated over: the elements of the volume, or the faces of the free surface."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.chunks import batches
from fatiguekit.part.geometry.depth import Depths
from fatiguekit.part.geometry.faces import Faces
from fatiguekit.part.geometry.shapes import SHAPES, Indices
from fatiguekit.part.loading import on_planes
from fatiguekit.part.mesh import Mesh

_DEEPEST_MM = 1e6


def planes_of(tensors: Array) -> Array:
    """``on_planes`` for rows of the amplitude's six components, followed by any static six."""
    return on_planes(tensors[..., :6], tensors[..., 6:] if tensors.shape[-1] > 6 else None)


class Region:
    """Cells, each a cube or a square in its own coordinates.

    ``tensors`` has the amplitude's columns and any static ones, with a row for each node or each element's node.
    """

    dimensions: int
    element: Indices  # of each cell
    measure: Array  # of each cell, in mm³ or mm²
    depth_mm: Callable[[Array], Array] | None = None  # at any points; None where the depth plays no part

    def __init__(self, mesh: Mesh, tensors: Array) -> None:
        self.mesh, self.tensors = mesh, tensors

    def grids(self, field: Array, cells: Indices) -> Array:
        """A field of the mesh on the grids of these cells, as (cell, point, column)."""
        raise NotImplementedError

    def plane_ranges(self) -> Array:
        """The least, mean and greatest of the stresses ``on_planes`` in each cell, as (3, stress, cell)."""
        raise NotImplementedError

    def depth_ranges_mm(self) -> Array:
        """The least, mean and greatest depth in each cell."""
        return np.zeros((3, len(self.element)))

    def depth_grids_mm(self, cells: Indices, points: Array) -> Array:
        """The depths on the grids of these cells, which lie at these points."""
        return np.zeros(points.shape[:2])


class Surface(Region):
    dimensions = 2

    def __init__(self, mesh: Mesh, tensors: Array, faces: Faces) -> None:
        super().__init__(mesh, tensors)
        self.faces, self.element, self.measure = faces, faces.element, faces.areas_mm2()

    def grids(self, field: Array, cells: Indices) -> Array:
        whole = self.mesh._on_grids(field, self.element[cells])
        return np.take_along_axis(whole, self.faces.on_grid[cells, :, None], axis=1)

    def plane_ranges(self) -> Array:
        cells = np.arange(len(self.element))
        planes = np.concatenate([planes_of(self.grids(self.tensors, cells[some])) for some in batches(len(cells))], 1)
        return np.stack([planes.min(axis=2), planes[..., 4], planes.max(axis=2)])


class Volume(Region):
    dimensions = 3

    def __init__(self, mesh: Mesh, tensors: Array, faces: Faces | None) -> None:
        """Without ``faces``, no depths are found."""
        super().__init__(mesh, tensors)
        self.measure = mesh.element_volumes_mm3
        self.element, self.faces = np.arange(len(self.measure)), faces
        if faces is not None:
            self._depths = Depths(faces.grid_mm)
            self.depth_mm = self._depth_at

    def _depth_at(self, points: Array) -> Array:
        return np.minimum(self._depths(points), _DEEPEST_MM)

    def grids(self, field: Array, cells: Indices) -> Array:
        return self.mesh._on_grids(field, cells)

    @cached_property
    def planes(self) -> Array:
        """For each row of the tensors."""
        return planes_of(self.tensors)

    @cached_property
    def node_depths_mm(self) -> Array:
        """Measured at corners, and linear between them."""
        depths = np.zeros(len(self.mesh.points_mm))
        if self.faces is None:
            return depths
        inside = np.zeros(len(depths), dtype=bool)
        for kind, nodes in self.mesh.cells.items():
            inside[nodes[:, : SHAPES[kind].corners]] = True
        inside[self.faces.corners] = False
        depths[inside] = self._depth_at(self.mesh.points_mm[inside])
        for kind, nodes in self.mesh.cells.items():
            SHAPES[kind].fill_between(depths, nodes)
        return depths

    def plane_ranges(self) -> Array:
        ranges = []
        for kind, rows in self.mesh._rows(self.tensors):
            to_mean = SHAPES[kind].to_mean
            for some in batches(len(rows)):
                at_nodes, mean = self.planes[:, rows[some].T], planes_of(to_mean @ self.tensors[rows[some]])
                ranges.append([np.minimum(at_nodes.min(axis=1), mean), mean, np.maximum(at_nodes.max(axis=1), mean)])
        return np.concatenate(ranges, axis=2)

    def depth_ranges_mm(self) -> Array:
        if self.faces is None:
            return super().depth_ranges_mm()
        ranges = []
        for kind, nodes in self.mesh.cells.items():
            depths = self.node_depths_mm[nodes[:, : SHAPES[kind].corners].T]
            ranges.append([depths.min(axis=0), depths.mean(axis=0), depths.max(axis=0)])
        least, mean, greatest = np.concatenate(ranges, axis=1)
        # In a thin wall, every corner of an element is at the surface, but not its inside.
        return np.stack([least, mean, np.maximum(greatest, np.cbrt(self.measure) / 2)])

    def depth_grids_mm(self, cells: Indices, points: Array) -> Array:
        depths = self.grids(self.node_depths_mm[:, None], cells)[..., 0]
        if self.faces is not None:
            # The corners will do for an element whose centre is as deep as they make it.
            centre = self._depth_at(points[:, 13])
            bent = np.abs(centre - depths[:, 13]) > 0.003 * centre + depth_tolerance_mm(depths.min(axis=1))
            depths[bent] = self._depth_at(points[bent].reshape(-1, 3)).reshape(-1, 27)
        return np.maximum(depths, 0)


def depth_tolerance_mm(depth_mm: Array) -> Array:
    """By how much a depth may miss a straight line, and still be interpolated."""
    return 0.001 + 0.01 * depth_mm
