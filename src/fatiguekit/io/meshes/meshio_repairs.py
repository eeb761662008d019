"""Stand-ins for the few functions of meshio 5.3 that misread or refuse solvers' results. The extra pins that release.

Without a word, it keeps only the last piece of a VTU file, and the last 8 of 20 nodes under a linear type. It refuses
six components in a legacy VTK file, quadratic cells in a mixed XDMF file, and the 15-node wedge anywhere. It
unpacks an array whatever its size.
"""

from __future__ import annotations

import base64
import lzma
import pkgutil
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from fatiguekit.io.cells.file_bytes import check_size
from fatiguekit.io.meshes.raw import Values
from fatiguekit.io.meshes.vtk_cells import split_cells
from fatiguekit.part.geometry.shapes import Indices

_NoCells: TypeAlias = tuple[list[Any], dict[str, Any]]
_XDMF_COUNTS_ITS_NODES = (1, 2)
_LOCK = threading.Lock()


class VtkCells:
    """Takes the cells of a VTK file and their data, in each of the three forms in which meshio decodes them."""

    def __init__(self) -> None:
        self.cells: dict[str, Indices] = {}
        self.fields: dict[str, Values] = {}

    def take(self, connectivity: Any, ends: Any, types: Any, cell_data: Any) -> _NoCells:
        self.cells, self.fields = split_cells(connectivity.ravel(), ends.ravel(), types.ravel(), cell_data)
        return [], {}

    def take_pieces(self, first_points: Any, pieces: Any, cell_data: Any) -> _NoCells:
        nodes = [piece["connectivity"].ravel().astype(np.int64) for piece in pieces]
        before = np.cumsum([0, *map(len, nodes)])
        return self.take(
            np.concatenate([row + int(first) for row, first in zip(nodes, first_points, strict=True)]),
            np.concatenate([piece["offsets"].ravel() + start for piece, start in zip(pieces, before, strict=False)]),
            np.concatenate([piece["types"].ravel() for piece in pieces]),
            {key: np.concatenate([data[key] for data in cell_data]) for key in cell_data[0]},
        )

    def take_counted(self, counted: Any, types: Any, cell_data: Any) -> _NoCells:
        counts_at = [0]
        for _ in types:
            counts_at.append(counts_at[-1] + 1 + counted.item(counts_at[-1]))
        return self.take(np.delete(counted, counts_at[:-1]), np.cumsum(np.diff(counts_at) - 1), types, cell_data)


@contextmanager
def repaired() -> Iterator[VtkCells]:
    """While this lasts, meshio reads VTK files without their cells, which come to what is yielded."""
    import_module("meshio._mesh").topological_dimension.setdefault("wedge15", 3)
    taken = VtkCells()
    with _LOCK, ExitStack() as stack:
        stack.enter_context(_replaced("vtu._vtu", "_organize_cells", taken.take_pieces))
        stack.enter_context(_replaced("vtu._vtu:VtuReader", "read_compressed_binary", _unpacked))
        stack.enter_context(_replaced("vtk._vtk_51", "vtk_cells_from_data", taken.take))
        stack.enter_context(_replaced("vtk._vtk_42", "translate_cells", taken.take_counted))
        for version in ("vtk._vtk_51", "vtk._vtk_42"):
            module = import_module(f"meshio.{version}")
            ours = partial(_read_six_components, module._read_field, module._read_subsection)
            stack.enter_context(_replaced(version, "_read_subsection", ours))
        for reader in ("xdmf.main", "xdmf.time_series"):
            stack.enter_context(_replaced(reader, "translate_mixed_cells", _mixed_xdmf_cells))
        yield taken


@contextmanager
def _replaced(place: str, name: str, ours: Callable[..., Any]) -> Iterator[None]:
    """Put our function in place of that of a module or class of meshio's, for this thread alone."""
    owner, thread = pkgutil.resolve_name(f"meshio.{place}"), threading.get_ident()
    theirs = getattr(owner, name)
    setattr(owner, name, lambda *arguments: (ours if threading.get_ident() == thread else theirs)(*arguments))
    try:
        yield
    finally:
        setattr(owner, name, theirs)


def _unpacked(reader: Any, text: str, dtype: Any) -> Any:
    """A VTU array: the number of its blocks, their usual and last size, each one's packed size, and then the blocks."""
    order = {"LittleEndian": "<", "BigEndian": ">"}.get(reader.byte_order, "=")
    number = np.dtype(reader.header_type.lower()).newbyteorder(order)

    def letters(size: int) -> int:
        return 4 * -(-size // 3)

    count, usual, _ = np.frombuffer(base64.b64decode(text[: letters(3 * number.itemsize)]), number).tolist()
    reader.unpacked_bytes = getattr(reader, "unpacked_bytes", 0) + count * usual
    check_size("The VTU file, unpacked,", reader.unpacked_bytes)
    start = letters((3 + count) * number.itemsize)
    ends = np.cumsum([0, *np.frombuffer(base64.b64decode(text[:start]), number)[3:].tolist()])
    packed, blocks = base64.b64decode(text[start : start + letters(ends[-1])]), []
    for first, end in pairwise(ends):
        unpacker = lzma.LZMADecompressor() if "LZMA" in reader.compression else zlib.decompressobj()
        blocks.append(unpacker.decompress(packed[first:end], usual + 1))
        if not unpacker.eof or len(blocks[-1]) > usual:
            raise ValueError("a packed block does not have the size that it declares")
    return np.frombuffer(bytearray().join(blocks), dtype.newbyteorder(order))


def _read_six_components(read_field: Any, read_anything_else: Any, stream: Any, info: Any) -> None:
    if info.section == "TENSORS6":
        width = 6
    elif info.section == "SCALARS" and len(info.split) == 4:
        width = int(info.split[3])
        stream.readline()  # names the colour table
    else:
        read_anything_else(stream, info)
        return
    fields = info.point_data if info.active == "POINT_DATA" else info.cell_data_raw
    fields.update(read_field(stream, info.num_items, info.split, [width], info.is_ascii))


def _mixed_xdmf_cells(data: Any) -> list[Any]:
    """Each cell is its type and its nodes."""
    kinds, sizes = import_module("meshio.xdmf.common").xdmf_idx_to_meshio_type, import_module("meshio._common")
    numbers, at = data.ravel().tolist(), 0
    runs: list[tuple[str, list[list[int]]]] = []
    while at < len(numbers):
        kind = kinds[numbers[at]]
        at += 2 if numbers[at] in _XDMF_COUNTS_ITS_NODES else 1
        if not runs or runs[-1][0] != kind:
            runs.append((kind, []))
        runs[-1][1].append(numbers[at : at + sizes.num_nodes_per_cell[kind]])
        at += sizes.num_nodes_per_cell[kind]
    return [import_module("meshio").CellBlock(kind, np.array(rows)) for kind, rows in runs]
