"""VTU, VTK, XDMF and whatever else meshio reads."""

from __future__ import annotations

import io
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from html import unescape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.io.cells.file_bytes import File, require
from fatiguekit.io.meshes.meshio_repairs import VtkCells, repaired
from fatiguekit.io.meshes.raw import RawMesh, Values
from fatiguekit.part.mesh import check_size

_BY_CONTENT = {rb'<VTKFile[^>]*"UnstructuredGrid"': ".vtu", rb"^# vtk DataFile": ".vtk", rb"<Xdmf": ".xdmf"}
_SOLVERS = {".odb": "Abaqus", ".rst": "Ansys", ".op2": "Nastran", ".mph": "COMSOL", ".sim": "Abaqus"}


def from_meshio(mesh: Any, name: str = "the meshio mesh") -> RawMesh:
    """A meshio.Mesh, whose blocks of one kind are joined."""
    check_size(nodes=len(mesh.points), elements=sum(len(block.data) for block in mesh.cells))
    kinds = [block.type for block in mesh.cells]

    def by_kind(blocks: list[Any]) -> dict[str, Any]:
        groups: dict[str, list[Any]] = {}
        for kind, block in zip(kinds, blocks, strict=True):
            groups.setdefault(kind, []).append(block)
        # Polygons and polyhedra differ in size. They are only ever counted.
        return {
            kind: np.zeros((sum(map(len, group)), 0), int) if kind.startswith("poly") else np.concatenate(group)
            for kind, group in groups.items()
        }

    fields: dict[str, Values] = {key: by_kind(blocks) for key, blocks in mesh.cell_data.items()}
    return RawMesh(name, np.array(mesh.points), by_kind([block.data for block in mesh.cells]), fields | mesh.point_data)


def suffix_of(file: File) -> str:
    """The ending that the file's content calls for, or else its own."""
    return next((end for mark, end in _BY_CONTENT.items() if re.search(mark, file.data[:2000])), file.suffix)


def read_with_meshio(file: File) -> RawMesh:
    """A file in any of meshio's formats."""
    suffix = suffix_of(file)
    if suffix in _SOLVERS:
        raise InputError(f"{file.name} is in {_SOLVERS[suffix]}'s own format. Export the result as VMAP or VTU.")
    _check_declared_size(file, suffix)
    meshio = require("meshio", extra="mesh", purpose=f"Reading {file.name}")
    if not any(f"{file.name}{suffix}".lower().endswith(end) for end in meshio.extension_to_filetypes):
        raise InputError(f"{file.name} is in no known format of meshes, such as .frd, .vtu, .vtk, .xdmf or .vmap.")
    if suffix in (".xdmf", ".xmf") and b"HDF" in file.data:
        require("h5py", extra="mesh", purpose=f"Reading {file.name}")
    with repaired() as taken, _on_disk(file, suffix) as path, file.read_as(f"a {suffix} mesh"), _messages() as printed:
        if suffix in (".vtu", ".vtk"):
            raw = _read_vtk(meshio, path, file, taken)
        elif suffix in (".xdmf", ".xmf") and re.search(rb"""CollectionType=["']Temporal""", file.data):
            raw = _read_time_series(meshio, path, file.name)
        else:
            raw = from_meshio(meshio.read(path), file.name)
    if said := " ".join(printed.getvalue().split()):
        warn(AssumptionWarning, f"meshio passed over some of {file.name}: {said[:300]}")
    raw.suffix = suffix
    return raw


def _check_declared_size(file: File, suffix: str) -> None:
    marks: dict[str, tuple[bytes, bytes, Callable[[list[int]], int]]] = {
        ".vtu": (rb'NumberOfPoints="\s*(\d{1,30})', rb'NumberOfCells="\s*(\d{1,30})', sum),
        ".vtk": (rb"\nPOINTS (\d{1,30}) ", rb"\nCELLS (\d{1,30}) ", sum),
        ".xdmf": (rb'Dimensions="(\d{1,30}) 3"', rb'NumberOfElements="(\d{1,30})', max),
    }
    if suffix in marks:
        *patterns, total = marks[suffix]
        nodes, elements = (total([0, *map(int, re.findall(pattern, file.data))]) for pattern in patterns)
        check_size(nodes=nodes, elements=elements)


@contextmanager
def _on_disk(file: File, suffix: str) -> Iterator[Path]:
    if file.path and file.path.suffix.lower() == suffix:
        yield file.path
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"mesh{suffix}")
        path.write_bytes(file.data)
        yield path


@contextmanager
def _messages() -> Iterator[io.StringIO]:
    """meshio prints its complaints, and ends the program on a file that it cannot read."""
    printed = io.StringIO()
    try:
        with redirect_stdout(printed), redirect_stderr(printed):
            yield printed
    except SystemExit:
        reason = printed.getvalue().partition("Error:")[0].strip() or "meshio gives no reason"
        raise ValueError(f"{reason.rstrip('.')}. If ParaView opens it, pass pyvista.read(path) instead.") from None


def _read_vtk(meshio: Any, path: Path, file: File, taken: VtkCells) -> RawMesh:
    mesh = meshio.read(path)
    cells, fields = taken.cells, taken.fields | mesh.point_data
    if path.suffix.lower() == ".vtk":
        return RawMesh(file.name, mesh.points, cells, {unquote(key): values for key, values in fields.items()})
    raw = RawMesh(file.name, mesh.points, cells, fields)
    for tag in re.findall(rb"<DataArray[^<>]*ComponentName[^<>]*>", file.data):
        attributes = dict(re.findall(r'(\w+)="([^"]*)"', tag.decode(errors="replace")))
        raw.components[unescape(attributes.get("Name", ""))] = [
            attributes.get(f"ComponentName{i}", "") for i in range(6)
        ]
    return raw


def _read_time_series(meshio: Any, path: Path, name: str) -> RawMesh:
    with meshio.xdmf.TimeSeriesReader(path) as series:
        mesh = meshio.Mesh(*series.read_points_cells())
        for step in range(series.num_steps):
            _, *data = series.read_data(step)
            for into, fields in zip((mesh.point_data, mesh.cell_data), data, strict=True):
                into.update({f"{key}, step {step + 1}": values for key, values in fields.items()})
    return from_meshio(mesh, name)
