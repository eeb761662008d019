"""Which of a mesh's fields are stresses."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fatiguekit.core.errors import InputError
from fatiguekit.io.meshes.raw import RawMesh, Values, each_block
from fatiguekit.io.meshes.tensor_order import ORDER, positions

# Tensors that are no stresses, in words and by the short names of Abaqus, CalculiX, Ansys and Code_Aster.
_NO_STRESS = re.compile(
    r"strain|dehnung|grad|deform|displ|rotat|orient|princip|deviator|back.?stress|error|(?<![a-z])eps|ε"
    r"|(?<![a-z])ep(el|pl|to|th)|^(e|le|ne|pe|ee|me|ie|the|u|f|rf|sdv)($|[_,]|\W*\d|\W+step)",
    re.IGNORECASE,
)
_COMPONENT = re.compile(r"(.*?)[ _.:-]?([xyz]{2}|[123]{2})(, step \d+)?", re.IGNORECASE)
_ANSYS_COMPONENTS = {"x": "xx", "y": "yy", "z": "zz"}


@dataclass
class Tensors:
    """Six components at each node, or at each node of each element. ``order`` is None where the source is silent."""

    values: Values
    order: Sequence[int] | None
    is_full: bool = False  # it came with nine components, which need no order


def stress_fields(raw: RawMesh, wanted: str | Sequence[str] | None) -> dict[str, Tensors]:
    """The fields that are named, or else all tensors that are not named like something else."""
    fields, components = dict(raw.fields), dict(raw.components)
    for name, values in _from_scalars(raw.fields).items():
        if name not in fields or _width(fields[name]) == 1:
            fields[name], components[name] = values, ORDER
    if wanted is None:
        names = [name for name in fields if _is_tensor(fields[name], raw) and not _NO_STRESS.search(name)]
    else:
        names = [wanted] if isinstance(wanted, str) else list(wanted)
    for name in names:
        if name not in fields or not _is_tensor(fields[name], raw):
            raise InputError(f"{raw.name} has no stress tensor {name!r}.{_listing(fields)}")
    if wanted is None and not names:
        raise InputError(
            f"{raw.name} has no stress tensors. Export all six components at the nodes (in CalculiX, *EL FILE with S), "
            f"name the field with stresses=, or pass stresses=[] for the geometry alone.{_listing(fields)}"
        )
    # A field with one tensor for each element is no loss where the same file has stresses at the nodes.
    at_nodes = [name for name in names if not _is_one_per_element(fields[name])]
    chosen = at_nodes if wanted is None and at_nodes else names
    return {name: _tensors(fields[name], components.get(name, ()), raw, name) for name in chosen}


def _listing(fields: dict[str, Values]) -> str:
    listed = [f"{name!r} ({_width(values)})" for name, values in fields.items()]
    more = ", ..." if len(listed) > 20 else ""
    return f" Its fields, with their numbers of components, are {', '.join(listed[:20])}{more}." if listed else ""


def _row_size(block: NDArray[Any]) -> int:
    return int(np.prod(block.shape[1:]))


def _width(values: Values) -> int:
    return max(map(_row_size, values.values()), default=0) if isinstance(values, dict) else _row_size(values)


def _is_one_per_element(values: Values) -> bool:
    return isinstance(values, dict) and _width(values) in (6, 9)


def _is_tensor(values: Values, raw: RawMesh) -> bool:
    if not isinstance(values, dict):
        return _row_size(values) in (6, 9) and values.dtype.kind in "iuf"
    sizes = {kind: nodes.shape[1] for kind, nodes in raw.cells.items()}
    return _is_one_per_element(values) or any(
        all(kind in values and _row_size(values[kind]) == width * size for kind, size in sizes.items())
        for width in (6, 9)
    )


def _from_scalars(fields: dict[str, Values]) -> dict[str, Values]:
    """Tensors whose components come as six fields, such as S11 to S23, stress_xx to stress_zx, or SX to SXZ."""
    groups: dict[str, dict[str, Any]] = {}
    for name, values in fields.items():
        ansys = re.fullmatch(r"(S)_?([XYZ])()", name)
        if _width(values) == 1 and (match := ansys or _COMPONENT.fullmatch(name)):
            component = _ANSYS_COMPONENTS.get(match[2].lower(), match[2].lower())
            component = "".join(sorted(component.translate(str.maketrans("123", "xyz"))))
            groups.setdefault((match[1] or "stress") + (match[3] or ""), {})[component] = values
    tensors: dict[str, Values] = {}
    for name, group in groups.items():
        columns = [group[component] for component in ORDER if component in group]
        by_element = [isinstance(column, dict) for column in columns]
        if by_element == [False] * 6:
            tensors[name] = np.column_stack(columns)
        elif by_element == [True] * 6:
            tensors[name] = {kind: np.column_stack([column[kind] for column in columns]) for kind in columns[0]}
    return tensors


def _tensors(values: Values, components: Sequence[str], raw: RawMesh, name: str) -> Tensors:
    what = f"The stress {name!r} in {raw.name}"
    if not isinstance(values, dict):
        values = values.reshape(len(values), -1)
    elif not _is_one_per_element(values):
        values = {kind: values[kind].reshape(*nodes.shape, -1) for kind, nodes in raw.cells.items()}
    elif list(raw.cells) == ["tetra"]:
        # A linear tetrahedron has but one stress.
        values = {"tetra": values["tetra"].reshape(len(values["tetra"]), 1, -1).repeat(4, axis=1)}
    else:
        raise InputError(
            f"{what} has one value for each element, which misses the peak at the surface and understates the risk "
            "many times over. Export stresses at the nodes."
        )
    if (next(iter(values.values())) if isinstance(values, dict) else values).shape[-1] == 6:
        return Tensors(values, positions(components))
    return Tensors(each_block(values, lambda block: _symmetric(block, what)), range(6), is_full=True)


def _symmetric(full: NDArray[Any], what: str) -> NDArray[Any]:
    upper, lower = (full[..., columns].astype(float) for columns in ([0, 4, 8, 1, 5, 2], [0, 4, 8, 3, 7, 6]))
    finite = np.isfinite(upper) & np.isfinite(lower)
    if np.abs(upper[finite] - lower[finite]).max(initial=0) > 1e-3 * np.abs(upper[finite]).max(initial=0):
        raise InputError(f"{what} is not symmetric, so it is no Cauchy stress. Choose the fields with stresses=.")
    return np.where(finite, upper, np.nan)
