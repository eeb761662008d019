"""VMAP, the HDF5 format to which Abaqus, Ansys and others export their results."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells import file_bytes
from fatiguekit.io.cells.file_bytes import File, require
from fatiguekit.io.meshes.raw import SOLID_NODES, Numbering, RawMesh, Values, solid_kind, step_names
from fatiguekit.part.geometry.shapes import Indices
from fatiguekit.part.mesh import check_size

_FAMILIES = {"TET": "tetra", "HEX": "hexahedron", "WEDGE": "wedge", "PYRAMID": "pyramid"}
_AT_NODES, _AT_ELEMENT_NODES = 2, 6
_COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")


def is_vmap(file: File) -> bool:
    """By the file's name, or by the group VMAP at the top of an HDF5 file."""
    return file.suffix == ".vmap" or (file.data.startswith(b"\x89HDF") and b"VMAP\0" in file.data[:4096])


@dataclass
class _Part:
    points: NDArray[Any]
    nodes: Numbering
    elements: Numbering
    sizes: Indices
    members: dict[str, Indices]
    cells: dict[str, Indices]


def read_vmap(file: File) -> RawMesh:
    """All parts as one mesh, and the Cauchy stress of every state."""
    h5py = require("h5py", extra="mesh", purpose="Reading VMAP files")
    with file.read_as("a VMAP file"), h5py.File(io.BytesIO(file.data)) as root:
        vmap = root["VMAP"]
        geometry = vmap["GEOMETRY"]
        check_size(
            nodes=sum(len(part["POINTS/MYCOORDINATES"]) for part in geometry.values()),
            elements=sum(len(part["ELEMENTS/MYELEMENTS"]) for part in geometry.values()),
        )
        kinds = {row["myIdentifier"]: _kind(row) for row in _array(vmap["SYSTEM/ELEMENTTYPES"]).ravel()}
        turned = _turned_systems(vmap["SYSTEM"])
        parts = {key: _part(geometry[key], kinds, turned, file.name) for key in sorted(geometry, key=_number)}
        raw = _joined(list(parts.values()), file.name)
        states = [vmap["VARIABLES"][key] for key in sorted(vmap.get("VARIABLES", ()), key=_number)]
        states = [state for state in states if any(f"{key}/STRESS_CAUCHY" in state for key in parts)]
        for name, state in zip(step_names([_step(state) for state in states]), states, strict=True):
            fields = [
                _stress(state.get(f"{key}/STRESS_CAUCHY"), part, turned, file.name) for key, part in parts.items()
            ]
            raw.fields[name], raw.components[name] = _joined_field(fields, list(parts.values())), _COMPONENTS
    return raw


def _array(dataset: Any) -> NDArray[Any]:
    file_bytes.check_size(f"{dataset.name}, unpacked,", dataset.size * dataset.dtype.itemsize)
    if dataset.external or dataset.is_virtual:
        raise ValueError(f"{dataset.name} is kept in another file")
    return np.asarray(dataset[()])


def _text(value: object) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _number(key: str) -> int:
    return int(re.sub(r"\D", "", key) or 0)


def _step(state: Any) -> tuple[str, str]:
    name = _text(state.attrs.get("MYSTATENAME", "")) or state.name.rpartition("/")[2]
    return name, f"increment {state.attrs.get('MYSTATEINCREMENT', _number(state.name))}"


def _kind(element_type: Any) -> str:
    name, size = _text(element_type["myTypeName"]).upper(), int(element_type["myNumberOfNodes"])
    for word, family in _FAMILIES.items():
        if word in name:
            return solid_kind(family, size)
    return next((word for word in ("triangle", "quad", "line") if word[:3].upper() in name), name)


def _turned_systems(system: Any) -> list[int]:
    """The coordinate systems whose axes are not the global ones. Types 1 and 2 are Cartesian."""
    rows: Any = _array(system["COORDINATESYSTEM"]).ravel() if "COORDINATESYSTEM" in system else []
    return [
        row["myIdentifier"]
        for row in rows
        if row["myType"] not in (1, 2) or not np.allclose(np.ravel(row["myAxisVectors"]), np.eye(3).ravel())
    ]


def _check_axes(systems: Any, turned: list[int], name: str) -> None:
    if np.isin(systems, turned).any():
        raise InputError(f"{name} uses a local coordinate system. Export the mesh and its stresses in global axes.")


def _part(group: Any, kinds: dict[int, str], turned: list[int], name: str) -> _Part:
    table = _array(group["ELEMENTS/MYELEMENTS"]).ravel()
    _check_axes(
        [group["POINTS"].attrs.get("MYCOORDINATESYSTEM", -1), *np.unique(table["myCoordinateSystem"])], turned, name
    )
    nodes = Numbering(_array(group["POINTS/MYIDENTIFIERS"]).ravel(), name=name, noun="node")
    elements = Numbering(table["myIdentifier"], name=name, noun="element")
    sizes = np.fromiter(map(len, table["myConnectivity"]), np.int64)
    members, cells = {}, {}
    for kind in dict.fromkeys(kinds[code] for code in dict.fromkeys(table["myElementType"].tolist())):
        codes = [code for code in kinds if kinds[code] == kind]
        members[kind] = np.flatnonzero(np.isin(table["myElementType"], codes))
        rows = table["myConnectivity"][members[kind]]
        cells[kind] = nodes.rows(np.stack(list(rows) if kind in SOLID_NODES else [row[:2] for row in rows]))
    return _Part(_array(group["POINTS/MYCOORDINATES"]), nodes, elements, sizes, members, cells)


def _joined(parts: list[_Part], name: str) -> RawMesh:
    firsts = np.cumsum([0, *(len(part.points) for part in parts)])
    cells = [{kind: nodes + firsts[i] for kind, nodes in part.cells.items()} for i, part in enumerate(parts)]
    return RawMesh(name, np.concatenate([part.points for part in parts]), _by_kind(cells), suffix=".vmap")


def _by_kind(blocks: list[dict[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    kinds = dict.fromkeys(kind for block in blocks for kind in block)
    return {kind: np.concatenate([block[kind] for block in blocks if kind in block]) for kind in kinds}


def _stress(variable: Any, part: _Part, turned: list[int], name: str) -> Values:
    """One part's stress in one state, NaN where it has none."""
    if variable is None:
        return np.full((len(part.points), 6), np.nan)
    _check_axes(variable.attrs.get("MYCOORDINATESYSTEM", -1), turned, name)
    location, values = variable.attrs["MYLOCATION"], _array(variable["MYVALUES"])
    numbers = _array(variable["MYGEOMETRYIDS"]).ravel() if "MYGEOMETRYIDS" in variable else None
    if location not in (_AT_NODES, _AT_ELEMENT_NODES):
        raise InputError(
            f"{name} has its stresses at integration points or centroids, which miss the peak at the surface. "
            "Export them at the nodes (in Abaqus, *ELEMENT OUTPUT, POSITION=NODES)."
        )
    if values.shape[1:] != (6,):
        raise InputError(f"{name} does not have the six stress components of solids. Shells and beams are not handled.")
    if location == _AT_NODES:
        return values if numbers is None else part.nodes.spread(numbers, values)
    listed = np.arange(len(part.sizes)) if numbers is None else part.elements.rows(numbers)
    if part.sizes[listed].sum() != len(values):
        raise ValueError(f"{variable.name} does not have a row for each node of its elements")
    # An element that is not listed points to rows of NaN after the last.
    starts = np.full(len(part.sizes), len(values))
    starts[listed] = np.cumsum(part.sizes[listed]) - part.sizes[listed]
    values = np.concatenate([values, np.full((max(SOLID_NODES.values()), 6), np.nan)])
    return {
        kind: values[starts[rows, None] + np.arange(SOLID_NODES[kind])]
        for kind, rows in part.members.items()
        if kind in SOLID_NODES
    }


def _joined_field(fields: list[Values], parts: list[_Part]) -> Values:
    at_nodes = [field for field in fields if not isinstance(field, dict)]
    if len(at_nodes) == len(fields):
        return np.concatenate(at_nodes)
    return _by_kind(
        [
            field if isinstance(field, dict) else {kind: field[nodes] for kind, nodes in part.cells.items()}
            for field, part in zip(fields, parts, strict=True)
        ]
    )
