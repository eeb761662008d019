"""From cells as a source has them to solid elements as Mesh takes them. Each step changes the RawMesh in place."""

from __future__ import annotations

import numpy as np

from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.io.meshes.raw import SOLID_NODES, RawMesh
from fatiguekit.part.geometry.shapes import SHAPES

_NOT_SOLID = ("vertex", "line", "triangle", "quad", "polygon")
_MIRRORED = {"wedge": [0, 2, 1, 3, 5, 4], "wedge15": [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13]}
_COLLAPSED = {
    "pyramid": ("hexahedron", [0, 1, 2, 3, 4, 4, 4, 4]),
    "pyramid13": ("hexahedron20", [0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12]),
}


def keep_solids(raw: RawMesh, *, solids_only: bool) -> None:
    """Leave out what is no solid. Without ``solids_only``, that may only be cells which mark the solids' own nodes."""
    cells = {kind: nodes for kind, nodes in raw.cells.items() if len(nodes)}
    solids = {kind: nodes for kind, nodes in cells.items() if not kind.startswith(_NOT_SOLID)}
    others = {kind: nodes for kind, nodes in cells.items() if kind not in solids and kind != "vertex"}
    listed = " and ".join(f"{len(nodes):,} {kind}" for kind, nodes in others.items())
    if not solids:
        raise InputError(
            f"{raw.name} has no solid elements{f', only {listed}' if listed else ''}. Shells, beams and plane elements "
            "have no volume to hold defects: model the part, or its hot spot, with solids."
        )
    in_solid = np.zeros(len(raw.points), dtype=bool)
    for kind, nodes in solids.items():
        if kind not in SOLID_NODES:
            raise InputError(f"{raw.name} has {kind} elements. Those that can be read are {', '.join(SOLID_NODES)}.")
        if nodes.shape[1:] != (SOLID_NODES[kind],) or nodes.min() < 0 or nodes.max() >= len(raw.points):
            raise InputError(f"{raw.name} is damaged: its {kind} elements do not fit its {len(raw.points):,} nodes.")
        in_solid[nodes] = True
    if others and not solids_only:
        if not all(np.isin(nodes, np.flatnonzero(in_solid)).all() for nodes in others.values()):
            raise InputError(
                f"{raw.name} has shells or beams among its solids: {listed}. They cannot be assessed. To leave them "
                "out, and their risk with them, pass solids_only=True."
            )
        warn(
            AssumptionWarning,
            f"The {listed} cells of {raw.name} are left out. They lie on the solids, and may only mark faces. "
            "If they are shells or beams, their risk is not counted. Pass solids_only=True to accept that.",
        )
    raw.cells = solids
    for name, values in raw.fields.items():
        if isinstance(values, dict):
            raw.fields[name] = {kind: block for kind, block in values.items() if kind in solids}


def turn_wedges(raw: RawMesh) -> None:
    """VTK's wedges are the mirror image of the solvers', and writers follow either. Turn a kind only if all need it."""
    for kind in _MIRRORED.keys() & raw.cells.keys():
        corners = raw.points[raw.cells[kind][:, :6]].astype(float).reshape(-1, 2, 3, 3)
        middle, axis = corners.mean(axis=1), (corners[:, 1] - corners[:, 0]).mean(axis=1)
        if (np.sum(np.cross(middle[:, 1] - middle[:, 0], middle[:, 2] - middle[:, 0]) * axis, axis=1) < 0).all():
            _renumber(raw, kind, kind, _MIRRORED[kind])


def collapse_pyramids(raw: RawMesh) -> None:
    """A pyramid is a hexahedron whose top is one point."""
    for kind in _COLLAPSED:
        if kind in raw.cells:
            _renumber(raw, kind, *_COLLAPSED[kind])


def _renumber(raw: RawMesh, kind: str, new_kind: str, order: list[int]) -> None:
    for blocks in (raw.cells, *(values for values in raw.fields.values() if isinstance(values, dict))):
        changed = blocks[kind][:, order]
        if new_kind != kind:
            del blocks[kind]
            changed = np.concatenate([blocks[new_kind], changed]) if new_kind in blocks else changed
        blocks[new_kind] = changed


def join_loose_elements(raw: RawMesh) -> None:
    """Formats with nodal data alone hold unaveraged stresses by giving each element its own nodes. Join them again.

    Otherwise every face would count as free surface.
    """
    corners = np.concatenate([nodes[:, : SHAPES[kind].corners].ravel() for kind, nodes in raw.cells.items()])
    if len(corners) > len(raw.points) or np.bincount(corners).max() > 1:
        return
    points, rows = np.unique(raw.points + 0.0, axis=0, return_inverse=True)
    if len(points) < len(raw.points):
        for name, values in raw.fields.items():
            if not isinstance(values, dict):
                raw.fields[name] = {kind: values[nodes] for kind, nodes in raw.cells.items()}
        raw.points, raw.cells = points, {kind: rows.ravel()[nodes] for kind, nodes in raw.cells.items()}
