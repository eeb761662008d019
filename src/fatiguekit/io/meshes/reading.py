"""read_mesh: any source to a Mesh in mm and MPa."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import length_hint
from typing import Any

import numpy as np

from fatiguekit.core.checks import as_floats
from fatiguekit.core.errors import InputError, ValidityWarning, warn
from fatiguekit.io.cells.file_bytes import Source, open_source
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.meshes import frd, solids, through_meshio, vmap
from fatiguekit.io.meshes.raw import RawMesh, Values, each_block
from fatiguekit.io.meshes.stress_fields import stress_fields
from fatiguekit.io.meshes.tensor_order import given_order, likely_order
from fatiguekit.io.meshes.vtk_cells import from_pyvista
from fatiguekit.io.notation.units import conversion
from fatiguekit.part.mesh import Mesh, check_size

_LOWEST_STRESS = 0.01


@within_memory
def read_mesh(
    source: Source | Any,
    *,
    length_unit: str,
    stress_unit: str,
    stresses: str | Sequence[str] | None = None,
    tensor_order: str | Sequence[str] | None = None,
    solids_only: bool = False,
) -> Mesh:
    """Read a finite-element result: solid elements, and the stress tensors of every step.

    CalculiX's .frd needs nothing more. VMAP, VTU, VTK, XDMF and meshio's other formats need the ``mesh`` extra.

    Parameters
    ----------
    source
        A path or an open file, a meshio mesh, a pyvista grid, or ``(points, cells, stresses)`` as ``Mesh`` takes them.
    length_unit, stress_unit
        The units of the model, such as "m" and "Pa", "mm" and "MPa", or "in" and "psi". Solvers know no units, and
        what a file says of them is often its exporter's default.
    stresses
        The name of the field to read, or several. By default, every tensor field that is not named like a strain.
        An empty list reads the geometry alone.
    tensor_order
        The order of the source's six components, such as "xx yy zz xy xz yz" for Abaqus. By default that of the
        components' names, and without names xx yy zz xy yz xz, with a warning if equilibrium speaks for another.
    solids_only
        Leave out shells and beams, and their risk with them, rather than refuse the mesh.

    Examples
    --------
    >>> corners = [[0, 0, 0], [0.006, 0, 0], [0, 0.005, 0], [0, 0, 0.004]]
    >>> arrays = corners, {"tetra": [[0, 1, 2, 3]]}, {"pull": [[1e8, 0, 0, 0, 0, 0]] * 4}
    >>> read_mesh(arrays, length_unit="m", stress_unit="Pa")
    Mesh of 1 tetra on 4 nodes: 6 × 5 × 4 mm, 20 mm³
      stress 0, 'pull', at nodes: principal stresses from 0 to 100 MPa
    """
    to_mm, to_mpa = conversion(length_unit, to="mm"), conversion(stress_unit, to="MPa")
    order = None if tensor_order is None else given_order(tensor_order)
    raw = _raw(source)
    if isinstance(source, tuple) and stresses is None:
        stresses = list(raw.fields)
    solids.keep_solids(raw, solids_only=solids_only)
    if raw.points.shape[1:] != (3,):
        raise InputError(f"{raw.name} needs x, y and z for each node, but its points have shape {raw.points.shape}.")
    fields = stress_fields(raw, stresses)
    raw.fields = {name: field.values for name, field in fields.items()}
    if not isinstance(source, tuple) and raw.suffix not in (".frd", ".vmap"):
        solids.turn_wedges(raw)
    solids.collapse_pyramids(raw)
    solids.join_loose_elements(raw)
    unnamed = [raw.fields[name] for name, field in fields.items() if field.order is None]
    usual = likely_order(raw, unnamed) if unnamed and order is None else None
    tensors = {
        name: _in_mpa(raw.fields.pop(name), field.order if field.is_full else order or field.order or usual, to_mpa)
        for name, field in fields.items()
    }
    mesh = Mesh(raw.points.astype(float) * to_mm, raw.cells, stresses=tensors)
    largest = max((max(field.max(), -field.min()) for field in mesh.stresses.values()), default=0.0)
    if to_mpa < 1 and 0 < largest < _LOWEST_STRESS:
        warn(ValidityWarning, f"The stresses reach only {largest:.3g} MPa. Check that they are in {stress_unit}.")
    return mesh


def _in_mpa(values: Values, order: Sequence[int] | None, factor: float) -> Values:
    return each_block(values, lambda block: np.multiply(block[..., order], factor, dtype=float))


def _raw(source: Any) -> RawMesh:
    packages = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if isinstance(source, tuple):
        return _from_arrays(source)
    if "pyvista" in packages and not hasattr(source, "read"):
        return from_pyvista(source)
    if "meshio" in packages:
        return through_meshio.from_meshio(source)
    file = open_source(source)
    if frd.is_frd(file):
        return frd.read_frd(file)
    return vmap.read_vmap(file) if vmap.is_vmap(file) else through_meshio.read_with_meshio(file)


def _from_arrays(arrays: tuple[Any, ...]) -> RawMesh:
    if len(arrays) not in (2, 3) or not isinstance(arrays[1], Mapping):
        raise InputError('Arrays must come as (points, cells, stresses), with cells such as {"tetra10": nodes}.')
    points, cells, stresses = arrays[0], arrays[1], arrays[2] if len(arrays) == 3 else {}
    check_size(nodes=length_hint(points), elements=sum(map(length_hint, cells.values())))
    blocks = {kind: as_floats(f"The {kind} cells", nodes, unit="dimensionless") for kind, nodes in cells.items()}
    if any(nodes.ndim != 2 or not (np.abs(nodes) < 2**53).all() or (nodes % 1).any() for nodes in blocks.values()):
        raise InputError("cells must hold a row of node positions, whole numbers from 0, for each element.")
    points = as_floats("points", points, unit="dimensionless")
    if points.ndim != 2:
        raise InputError(f"points must have a row of x, y and z for each node, but has shape {points.shape}.")
    raw = RawMesh("the mesh", points, {kind: nodes.astype(np.intp) for kind, nodes in blocks.items()})
    for name, given in (stresses if isinstance(stresses, Mapping) else {"stress": stresses}).items():
        raw.fields[str(name)] = _array_field(raw, f"The stress {name!r}", given)
    return raw


def _array_field(raw: RawMesh, what: str, given: Any) -> Values:
    if isinstance(given, Mapping):
        return {kind: as_floats(what, block, unit="dimensionless") for kind, block in given.items()}
    values = as_floats(what, given, unit="dimensionless")
    if values.shape[:1] == (len(raw.points),) and values.shape[1:] in ((6,), (9,), (3, 3)):
        return values
    for rows in ([nodes.size for nodes in raw.cells.values()], [len(nodes) for nodes in raw.cells.values()]):
        if values.ndim > 1 and len(values) == sum(rows):
            blocks = zip(raw.cells.items(), np.split(values, np.cumsum(rows)[:-1]), strict=True)
            return {kind: block.reshape(len(nodes), -1) for (kind, nodes), block in blocks}
    raise InputError(f"{what} has shape {values.shape}. It needs six columns, and a row for each node.")
