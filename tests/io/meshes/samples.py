"""Meshes with known content, and writers of CalculiX's and VMAP's formats that share no code with the readers."""

import io
import struct

import numpy as np
import pytest

import fatiguekit as fk
from tests.part.meshes import unit_grid

FRD_TYPES = {"hexahedron": 1, "wedge": 2, "tetra": 3, "hexahedron20": 4, "wedge15": 5, "tetra10": 6, "quad": 9}
VMAP_TYPES = {"tet": "TETRAHEDRON", "hex": "HEXAHEDRON", "wed": "WEDGE"}


def read(source, **options):
    return fk.read_mesh(source, **{"length_unit": "mm", "stress_unit": "MPa"} | options)


def balanced_stress(points):
    """Linear, with six different components and no divergence."""
    x, y, z = points.T
    return np.c_[100 + 2 * y, 50 - 3 * z, 20 + x, 10 + 4 * z, 5 - 2 * x, 30 + 6 * y]


def blocks(*kinds, counts=(2, 2, 2)):
    """A cube of 8 mm for each kind, side by side: points, cells and stresses."""
    points, cells = np.empty((0, 3)), {}
    for place, kind in enumerate(kinds):
        unit, nodes = unit_grid(kind, counts)
        cells[kind] = nodes + len(points)
        points = np.vstack([points, 8 * unit + [10 * place, 0, 0]])
    return points, cells, balanced_stress(points)


def expected(points, cells, stress, name="step 1"):
    return fk.part.Mesh(points, cells, stresses={name: stress})


def frd(points, cells, steps, *, form=1, numbers=None):
    """``steps`` holds (step, increment, tensors). ``form`` is 0 or 1 for text, and 2 or 3 for binary."""
    numbers = np.arange(1, len(points) + 1) if numbers is None else numbers
    width = 10 if form else 5

    def rows(values):
        if form > 1:
            layout = f"<i{values.shape[1]}{'fd'[form - 2]}"
            return b"".join(struct.pack(layout, number, *row) for number, row in zip(numbers, values, strict=False))
        lines = (
            f" -1{n:{width}}" + "".join(f"{v:12.5E}" for v in row) for n, row in zip(numbers, values, strict=False)
        )
        return "\n".join([*lines, " -3\n"]).encode()

    out = [f"    1C\n    1UMAT    1STAHL_ä\n    2C{len(points):30}{form:38}\n".encode("latin-1"), rows(points)]
    out.append(f"    3C{sum(map(len, cells.values())):30}{min(form, 2):38}\n".encode())
    for kind, block in cells.items():
        for nodes in numbers[block].tolist():
            if len(nodes) in (15, 20):
                side = len(nodes) // 5
                nodes = nodes[: 3 * side] + nodes[4 * side :] + nodes[3 * side : 4 * side]
            if form > 1:
                out.append(struct.pack(f"<{4 + len(nodes)}i", len(out), FRD_TYPES[kind], 0, 1, *nodes))
                continue
            out.append(f" -1{len(out):{width}}{FRD_TYPES[kind]:5}    0    1\n".encode())
            for start in range(0, len(nodes), 10):
                out.append((" -2" + "".join(f"{node:{width}}" for node in nodes[start : start + 10]) + "\n").encode())
    out.append(b"" if form > 1 else b" -3\n")
    for step, increment, tensors in steps:
        for title, names, values in (
            ("DISP", ["D1", "D2", "D3", "ALL"], points[: len(tensors)]),
            ("STRESS", ["SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"], tensors),
            ("TOSTRAIN", ["EXX", "EYY", "EZZ", "EXY", "EYZ", "EZX"], tensors / 2e5),
        ):
            lines = [f"    1PSTEP{1:26}{increment:12}{step:12}", f"  100CL  101 1.000000000{len(values):12}{form:39}"]
            lines.append(f" -4  {title:8}{len(names):5}    1")
            lines += [f" -5  {name:8}    1    2    0    0" + "    1ALL" * (name == "ALL") for name in names]
            out += ["\n".join([*lines, ""]).encode(), rows(values)]
    return b"".join([*out, b" 9999\n"])


def vmap(parts, *, location=6, axes=(1, 0, 0, 0, 1, 0, 0, 0, 1), states=(1,)):
    """A part for each (points, cells, stress). Nodes count down from 1000, and results list elements backwards."""
    h5py = pytest.importorskip("h5py")
    kinds = list(dict.fromkeys((kind, nodes.shape[1]) for _, cells, _ in parts for kind, nodes in cells.items()))
    fields = [(name, "i4") for name in ("myIdentifier", "myElementType", "myCoordinateSystem")]
    stream = io.BytesIO()
    with h5py.File(stream, "w") as root:
        root["VMAP/SYSTEM/ELEMENTTYPES"] = np.array(
            [[(code, f"VMAP_ELEM_3D_{VMAP_TYPES[kind[:3]]}_{size}", size)] for code, (kind, size) in enumerate(kinds)],
            [("myIdentifier", "i4"), ("myTypeName", "S40"), ("myNumberOfNodes", "i4")],
        )
        root["VMAP/SYSTEM/COORDINATESYSTEM"] = np.array(
            [[(1, 2, axes)]], [("myIdentifier", "i4"), ("myType", "i4"), ("myAxisVectors", "f8", (9,))]
        )
        for part, (points, cells, stress) in enumerate(parts, 1):
            elements = [(kinds.index((kind, len(row))), row) for kind, nodes in cells.items() for row in nodes]
            numbers = 1000 - 2 * np.arange(len(points), dtype="i4")
            table = np.array(
                [(number, code, 1, numbers[row]) for number, (code, row) in enumerate(elements, 1)],
                [*fields, ("myConnectivity", h5py.vlen_dtype("i4"))],
            )
            root[f"VMAP/GEOMETRY/{part}/ELEMENTS/MYELEMENTS"] = table[:, None]
            root[f"VMAP/GEOMETRY/{part}/POINTS/MYCOORDINATES"] = points
            root[f"VMAP/GEOMETRY/{part}/POINTS/MYIDENTIFIERS"] = numbers[:, None]
            for state in states:
                variable = root.create_group(f"VMAP/VARIABLES/STATE-{state}/{part}/STRESS_CAUCHY")
                variable.attrs["MYLOCATION"] = location
                rows = np.concatenate([row for _, row in elements[::-1]]) if location == 6 else np.s_[::-1]
                variable["MYVALUES"] = state * stress[rows]
                variable["MYGEOMETRYIDS"] = (table["myIdentifier"] if location == 6 else numbers)[::-1, None]
    stream.seek(0)
    return stream
