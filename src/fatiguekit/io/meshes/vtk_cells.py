"""Cells as VTK stores them, in one long row, and the pyvista grids that hold them so."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.errors import InputError
from fatiguekit.io.meshes.raw import RawMesh, Values, solid_kind
from fatiguekit.part.geometry.shapes import Indices
from fatiguekit.part.mesh import check_size

# A solid goes by its family and its number of nodes: readers of Ansys files leave 20 nodes under the linear type.
_SOLIDS = {"tetra": (10, 24), "hexahedron": (11, 12, 25, 29), "wedge": (13, 26, 32), "pyramid": (14, 27)}
_VOXEL = 11
_OTHERS = {
    "vertex": (0, 1, 2),
    "line": (3, 4, 21, 35, 68),
    "triangle": (5, 6, 22, 34, 69),
    "quad": (7, 8, 9, 23, 28, 30, 70),
    "polyhedron": (41, 42),
}


def split_cells(
    connectivity: NDArray[Any], ends: NDArray[Any], types: NDArray[Any], cell_data: Mapping[str, NDArray[Any]]
) -> tuple[dict[str, Indices], dict[str, Values]]:
    """The cells and their data by kind. Kinds that are no solids keep only a row of their nodes for each cell."""
    ends, types = ends.astype(np.int64), types.astype(np.int64)
    sizes = np.diff(ends, prepend=0)
    if len(ends) != len(types) or (sizes < 0).any() or sizes.sum() != len(connectivity):
        raise ValueError("its cells, offsets and types do not agree")
    shapes, firsts, shape_of = np.unique(types << 32 | sizes, return_index=True, return_inverse=True)
    names = [_kind(shape >> 32, shape & 0xFFFFFFFF) for shape in shapes.tolist()]
    cells, members = {}, {}
    for kind in dict.fromkeys(names[shape] for shape in np.argsort(firsts)):
        rows = members[kind] = np.flatnonzero(np.array([name == kind for name in names])[shape_of])
        size = sizes[rows].min()
        cells[kind] = connectivity[(ends - sizes)[rows, None] + np.arange(size)].astype(np.int64, copy=False)
        voxels = types[rows] == _VOXEL
        if voxels.any():
            cells[kind][voxels] = cells[kind][voxels][:, [0, 1, 3, 2, 4, 5, 7, 6]]
    return cells, {name: {kind: data[rows] for kind, rows in members.items()} for name, data in cell_data.items()}


def _kind(code: int, size: int) -> str:
    for family, codes in _SOLIDS.items():
        if code in codes:
            return solid_kind(family, size)
    return next((kind for kind, codes in _OTHERS.items() if code in codes), f"VTK cell type {code}")


def from_pyvista(grid: Any) -> RawMesh:
    """Any pyvista data set."""
    name = "the pyvista grid"
    if not hasattr(grid, "cast_to_unstructured_grid"):
        raise InputError("source holds several pyvista grids. Pass one of them, or source.combine(merge_points=True).")
    check_size(nodes=grid.n_points, elements=grid.n_cells)
    if not grid.n_cells:
        raise InputError(f"{name} has no elements.")
    grid = grid.cast_to_unstructured_grid()
    offsets = grid.cell_offsets if hasattr(type(grid), "cell_offsets") else grid.offset
    cell_data = {key: np.asarray(values) for key, values in grid.cell_data.items()}
    cells, of_cells = split_cells(np.asarray(grid.cell_connectivity), offsets[1:], grid.celltypes, cell_data)
    fields: dict[str, Values] = {key: np.asarray(values) for key, values in grid.point_data.items()}
    raw = RawMesh(name, np.array(grid.points), cells, of_cells | fields)
    for key in fields:
        array = grid.GetPointData().GetAbstractArray(key)
        raw.components[key] = [array.GetComponentName(i) or "" for i in range(array.GetNumberOfComponents())]
    return raw
