"""MATLAB files: up to version 7 through scipy, and version 7.3, which is HDF5, through h5py."""

import io
import re
from typing import Any

import numpy as np

from fatiguekit.io.cells.file_bytes import File, require
from fatiguekit.io.cells.memory import check_memory
from fatiguekit.io.cells.recordings.channel import Channel, Recording

_MOST_COLUMNS = 16_384


def is_mat(file: File) -> bool:
    """True for a MAT-file. Version 4 has no mark, so there the name counts."""
    return re.match(rb"MATLAB \d\.\d MAT-file", file.data) is not None or (
        file.suffix == ".mat" and file.data[:20].count(0) > 11
    )


def read_mat(file: File) -> Recording:
    """Each vector, and each column of a matrix, wherever it stands in structures and cells."""
    if file.data.startswith(b"\x89HDF", 512):
        h5py = require("h5py", extra="recordings", purpose="Reading MAT-files of version 7.3")
        with h5py.File(io.BytesIO(file.data), "r") as root:
            variables = _from_hdf5(file.name, root, h5py)
    else:
        from scipy.io import loadmat

        stream: Any = io.BytesIO(file.data)
        variables = loadmat(stream, simplify_cells=True)
    recording = Recording()
    _collect(recording, "", {name: value for name, value in variables.items() if not name.startswith("__")})
    return recording


def _from_hdf5(name: str, node: Any, h5py: Any) -> Any:
    if isinstance(node, h5py.Group):
        # Links may lead to other files. Names with "#" hold the parts of cells and objects.
        own = [key for key in node if key[0] != "#" and isinstance(node.get(key, getlink=True), h5py.HardLink)]
        return None if "MATLAB_sparse" in node.attrs else {key: _from_hdf5(name, node[key], h5py) for key in own}
    if node.external or node.is_virtual or {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs):
        return None
    check_memory(name, 2 * node.nbytes)
    values = np.squeeze(node[()].T)
    if h5py.check_ref_dtype(node.dtype):
        return [_from_hdf5(name, node.file[reference], h5py) for reference in values.ravel()]
    return "".join(map(chr, values.ravel())) if node.attrs.get("MATLAB_class") in (b"char", "char") else values


def _is_series(value: Any) -> bool:
    return type(value) is np.ndarray and value.dtype.kind in "iuf" and value.size > 1 and value.ndim <= 2


def _collect(recording: Recording, group: str, variables: dict[str, Any]) -> None:
    texts = {name.lower(): value.strip() for name, value in variables.items() if isinstance(value, str)}
    signals = [name for name, value in variables.items() if _is_series(value) and name.lower() not in ("t", "time")]
    for name, value in variables.items():
        path = f"{group}.{name}".lstrip(".")
        if isinstance(value, dict):
            _collect(recording, path, value)
        elif isinstance(value, list) or (type(value) is np.ndarray and value.dtype.kind == "O"):
            items = value if isinstance(value, list) else value.ravel()
            _collect(recording, group, {f"{name}{number}": item for number, item in enumerate(items, 1)})
        elif _is_series(value) and (value.ndim == 1 or min(value.shape) <= _MOST_COLUMNS):
            keys = [f"{name.lower()}{ending}" for ending in ("_unit", "_units", "unit", "units")]
            unit = next((texts[key] for key in keys + ["unit", "units"] * (signals == [name]) if key in texts), "")
            if value.ndim == 1:
                recording.channels.append(Channel(name, value, unit, group))
                continue
            # The samples run along the longer side.
            for number, samples in enumerate(value.T if len(value) >= value.shape[1] else value, 1):
                recording.channels.append(Channel(f"{name} column {number}", samples, "", group))
            recording.notes += [f"{path}: {unit}"] * bool(unit)
        elif isinstance(value, str) and re.search(r"(?<=[^_])_?units?$", name, re.IGNORECASE):
            continue  # It belongs to one variable, and says nothing of the others.
        else:
            recording.notes.append(f"{path}: {value}" if isinstance(value, str) else path)
