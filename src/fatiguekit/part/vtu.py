"""A mesh with values for its elements as a VTU file, which ParaView opens."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekit.part.mesh import Mesh

_CELL_TYPES = {
    "tetra": 10,
    "hexahedron": 12,
    "wedge": 13,
    "tetra10": 24,
    "hexahedron20": 25,
    "wedge15": 26,
    "hexahedron27": 29,
}
_NUMBER_TYPES = {"f": ("Float64", "<f8"), "i": ("Int64", "<i8"), "u": ("UInt8", "u1")}
_BLOCK_BYTES = 2**20


def vtu_text(mesh: Mesh, of_elements: Mapping[str, NDArray[Any]], of_all: Mapping[str, float]) -> str:
    """The file's content. The first of the elements' fields is the one that a viewer shows at first."""
    counts = [len(nodes) for nodes in mesh.cells.values()]
    cells = {
        "connectivity": np.concatenate([nodes.ravel() for nodes in mesh.cells.values()]),
        "offsets": np.cumsum(np.repeat([nodes.shape[1] for nodes in mesh.cells.values()], counts)),
        "types": np.repeat([_CELL_TYPES[kind] for kind in mesh.cells], counts).astype(np.uint8),
    }
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" '
        'compressor="vtkZLibDataCompressor">',
        "<UnstructuredGrid><FieldData>",
        *(_data_array(name, np.array([value], float)) for name, value in of_all.items()),
        f'</FieldData><Piece NumberOfPoints="{len(mesh.points_mm)}" NumberOfCells="{sum(counts)}">',
        f"<Points>{_data_array('points_mm', mesh.points_mm)}</Points>",
        "<Cells>",
        *(_data_array(name, values) for name, values in cells.items()),
        f'</Cells><CellData Scalars="{next(iter(of_elements))}">',
        *(_data_array(name, values) for name, values in of_elements.items()),
        "</CellData></Piece></UnstructuredGrid></VTKFile>\n",
    ]
    return "\n".join(lines)


def _data_array(name: str, values: NDArray[Any]) -> str:
    type_name, dtype = _NUMBER_TYPES[values.dtype.kind]
    data = values.astype(dtype).tobytes()
    blocks = [zlib.compress(data[start : start + _BLOCK_BYTES], 1) for start in range(0, len(data), _BLOCK_BYTES)]
    header = np.array([len(blocks), _BLOCK_BYTES, len(data) % _BLOCK_BYTES, *map(len, blocks)], "<u8").tobytes()
    encoded = (base64.b64encode(header) + base64.b64encode(b"".join(blocks))).decode()
    columns = f' NumberOfComponents="{values.shape[1]}"' if values.ndim == 2 else ""
    attributes = f'type="{type_name}" Name="{name}" NumberOfTuples="{len(values)}"{columns} format="binary"'
    return f"<DataArray {attributes}>{encoded}</DataArray>"
