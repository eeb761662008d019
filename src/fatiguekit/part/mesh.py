"""A solid finite-element mesh with its stresses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fatiguekit.core import checks
from fatiguekit.core.checks import Array
from fatiguekit.core.chunks import batches
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.part.geometry.shapes import SHAPES, Indices, gauss_rule, stretch
from fatiguekit.part.tensors import extreme_principals

MAX_ELEMENTS = 50_000_000
MAX_NODES = 200_000_000
_USUAL_SIZE_MM = (1.0, 30_000.0)
_HIGHEST_STRESS = 10_000.0
_NOT_SOLID = ("vertex", "line", "triangle", "quad", "polygon")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Mesh:
    """Solid elements and the stresses in them. ``fk.read_mesh`` makes one from a solver's file.

    Parameters
    ----------
    points_mm
        A row of x, y and z for each node.
    cells
        For each kind of element, a row of node positions (from 0) for each element, in meshio's names and node order:
        tetra, tetra10, wedge, wedge15, hexahedron, hexahedron20 and hexahedron27. Elements are numbered through the
        kinds in the order given. More than 50 million are refused.
    stresses
        Fields by name, as tensors xx yy zz xy yz xz [MPa]. Each has a row for each node, or for each node of each
        element in turn. The latter may also come as ``{kind: array of (elements, nodes, 6)}``.

    Examples
    --------
    >>> corners = [[0, 0, 0], [6, 0, 0], [0, 5, 0], [0, 0, 4]]
    >>> Mesh(corners, {"tetra": [[0, 1, 2, 3]]}, stresses={"pull": [[100, 0, 0, 0, 0, 0]] * 4})
    Mesh of 1 tetra on 4 nodes: 6 × 5 × 4 mm, 20 mm³
      stress 0, 'pull', at nodes: principal stresses from 0 to 100 MPa
    """

    points_mm: Array
    cells: dict[str, Indices]
    stresses: dict[str, Array]

    def __init__(
        self, points_mm: ArrayLike, cells: Mapping[str, ArrayLike], *, stresses: Mapping[str, Any] | None = None
    ) -> None:
        if not isinstance(cells, Mapping):
            raise InputError(f'cells must be a dict such as {{"tetra10": nodes}}, but got {type(cells).__name__}.')
        if not isinstance(stresses, Mapping | None):
            raise InputError(f'stresses must be a dict such as {{"load": tensors}}, but got {type(stresses).__name__}.')
        check_size(elements=sum(map(_length, cells.values())), nodes=_length(points_mm))
        points = checks.finite.array("points_mm", points_mm)
        if points.ndim != 2 or points.shape[1] != 3:
            raise InputError(f"points_mm must have a row of x, y and z for each node, but has shape {points.shape}.")
        blocks = {kind: _checked_cells(kind, nodes, len(points)) for kind, nodes in cells.items() if _length(nodes)}
        if not blocks:
            raise InputError("The mesh has no elements.")
        used = np.zeros(len(points), dtype=bool)
        for nodes in blocks.values():
            used[nodes] = True
        vars(self).update(points_mm=_read_only(points.copy()), cells=blocks, _used=used)
        vars(self)["_volumes"] = _read_only(np.concatenate([_volumes(points, *block) for block in blocks.items()]))
        fields = {str(name): self._tensors(f"The stress {name!r}", given) for name, given in (stresses or {}).items()}
        vars(self)["stresses"] = fields
        size = self._extent_mm.max()
        if not _USUAL_SIZE_MM[0] <= size <= _USUAL_SIZE_MM[1]:
            guess = "metres" if size < _USUAL_SIZE_MM[0] else "µm"
            warn(ValidityWarning, f"The mesh is {size:.3g} mm long, which looks like {guess}. Check its length unit.")

    @property
    def volume_mm3(self) -> float:
        """The volume of all elements."""
        return float(self.element_volumes_mm3.sum())

    @property
    def element_volumes_mm3(self) -> Array:
        """The volume of each element."""
        return np.asarray(vars(self)["_volumes"])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mesh):
            return NotImplemented
        mine, theirs = ([("", m.points_mm), *m.cells.items(), *m.stresses.items()] for m in (self, other))
        return len(mine) == len(theirs) and all(
            a[0] == b[0] and np.array_equal(a[1], b[1]) for a, b in zip(mine, theirs, strict=True)
        )

    def __hash__(self) -> int:
        return hash((len(self.points_mm), *self.cells))

    def __repr__(self) -> str:
        kinds = " and ".join(f"{len(nodes):,} {kind}" for kind, nodes in self.cells.items())
        size = " × ".join(f"{length:.4g}" for length in self._extent_mm)
        lines = [f"Mesh of {kinds} on {len(self.points_mm):,} nodes: {size} mm, {self.volume_mm3:.6g} mm³"]
        for position, (name, tensors) in enumerate(self.stresses.items()):
            at_nodes = self._is_nodal(tensors)
            principals = extreme_principals(tensors[self._in_use] if at_nodes else tensors)
            least, largest = (round(float(value), 4) + 0.0 for value in (principals.min(), principals.max()))
            where = "nodes" if at_nodes else "each element's nodes"
            lines.append(
                f"  stress {position}, {name!r}, at {where}: principal stresses from {least:.5g} to {largest:.5g} MPa"
            )
        return "\n".join(lines if self.stresses else [*lines, "  no stresses"])

    @property
    def _in_use(self) -> checks.Mask:
        """Which nodes belong to an element."""
        return np.asarray(vars(self)["_used"])

    @property
    def _extent_mm(self) -> Array:
        return np.asarray(np.ptp(self.points_mm[self._in_use], axis=0))

    def _is_nodal(self, field: Array) -> bool:
        return len(field) == len(self.points_mm)

    def _blocks(self) -> Iterator[tuple[str, Indices, int, int]]:
        """Each kind with its nodes, the number of its first element, and its first row in a field by element."""
        element = row = 0
        for kind, nodes in self.cells.items():
            yield kind, nodes, element, row
            element, row = element + len(nodes), row + nodes.size

    def _rows(self, field: Array) -> Iterator[tuple[str, Indices]]:
        """Each kind, with the rows of a field that hold the values at its elements' nodes."""
        for kind, nodes, _, row in self._blocks():
            yield kind, nodes if self._is_nodal(field) else row + np.arange(nodes.size).reshape(nodes.shape)

    def _element_nodes(self) -> Indices:
        """The node of each row of a field by element."""
        return np.concatenate([nodes.ravel() for nodes in self.cells.values()])

    def _greatest(self, field: Array) -> Array:
        """The greatest of a scalar field's values at each element's nodes."""
        return np.concatenate([field[rows].max(axis=1) for _, rows in self._rows(field)])

    def _on_grids(self, field: Array, elements: Indices) -> Array:
        """A field's values on the grid of each of these elements, as (element, 27, column)."""
        values = np.empty((len(elements), 27, field.shape[1]))
        for kind, nodes, first, row in self._blocks():
            mine = (elements >= first) & (elements < first + len(nodes))
            own, count = elements[mine] - first, nodes.shape[1]
            rows = nodes[own] if self._is_nodal(field) else row + count * own[:, None] + np.arange(count)
            values[mine] = SHAPES[kind].to_grid @ field[rows]
        return values

    def _tensors(self, what: str, given: Any) -> Array:
        """A checked stress field, with a row for each node or for each node of each element."""
        tensors = self._laid_out(what, given)
        if self._is_nodal(tensors):
            tensors[~self._in_use] = np.nan_to_num(tensors[~self._in_use], posinf=0, neginf=0)
        self._fill_mid_sides(what, tensors)
        bad = np.flatnonzero(~np.isfinite(tensors).all(axis=1))
        if len(bad):
            raise InputError(
                f"{what} is missing or not finite in {len(bad):,} of its {len(tensors):,} rows, first in row "
                f"{bad[0]}. Export stresses for the whole mesh, or leave out the elements that have none."
            )
        largest = max(tensors.max(), -tensors.min())
        if largest > _HIGHEST_STRESS:
            warn(ValidityWarning, f"{what} reaches {largest:.3g} MPa, which looks like Pa or psi. Check its unit.")
        return _read_only(tensors)

    def _laid_out(self, what: str, given: Any) -> Array:
        if not isinstance(given, Mapping):
            tensors = checks.as_floats(what, given, unit="MPa")
            by_element = sum(nodes.size for nodes in self.cells.values())
            if tensors.shape in ((len(self.points_mm), 6), (by_element, 6)):
                return tensors.copy()
            if len(self.cells) > 1 or tensors.ndim != 3:
                raise InputError(
                    f"{what} has shape {tensors.shape}. It needs the 6 columns xx yy zz xy yz xz, and a row for each "
                    f"node ({len(self.points_mm):,}) or for each node of each element ({by_element:,}). One value for "
                    "each element misses the peak at the surface: export stresses at the nodes."
                )
            given = dict.fromkeys(self.cells, tensors)
        blocks = {kind: checks.as_floats(what, block, unit="MPa") for kind, block in given.items() if _length(block)}
        shapes = {kind: block.shape for kind, block in blocks.items()}
        needed = {kind: (*nodes.shape, 6) for kind, nodes in self.cells.items()}
        if shapes != needed:
            raise InputError(f"{what} has the shapes {shapes}, but tensors at each element's nodes need {needed}.")
        tensors = np.concatenate([blocks[kind].reshape(-1, 6) for kind in self.cells])
        if self._is_nodal(tensors):
            # The two layouts are equally long, so these rows will be taken for those of the nodes.
            if not self._in_use.all():
                raise InputError(f"{what} could be by node or by element. Drop the nodes that no element uses.")
            tensors[self._element_nodes()] = tensors.copy()
        return tensors

    def _fill_mid_sides(self, what: str, tensors: Array) -> None:
        """Some solvers give stresses at corners only, and leave the other nodes blank or zero."""
        if not any(SHAPES[kind].between for kind in self.cells):
            return
        blank = np.asarray(np.isnan(tensors).all(axis=1) | ~tensors.any(axis=1))
        filled = []
        for kind, rows in self._rows(tensors):
            shape, nodes = SHAPES[kind], self.cells[kind]
            # In a collapsed element, a corner stands in some of the mid-side places.
            is_middle = nodes[:, shape.corners :] != nodes[:, [ends[0] for ends in shape.between]]
            middles, corners = rows[:, shape.corners :][is_middle], rows[:, : shape.corners]
            if len(middles) and blank[middles].all() and not blank[corners].all():
                shape.fill_between(tensors, rows)
                filled.append(kind)
        if filled:
            warn(
                AssumptionWarning,
                f"{what} has no values at the mid-side nodes of {' and '.join(filled)}, so it is taken as linear "
                "between the corners.",
            )


def check_size(*, elements: int = 0, nodes: int = 0) -> None:
    """Refuse a mesh beyond the limits, before any memory is spent on it."""
    for count, most, noun in ((elements, MAX_ELEMENTS, "elements"), (nodes, MAX_NODES, "nodes")):
        if count > most:
            raise InputError(f"The mesh has {count:,} {noun}, and the limit is {most:,}. Export the loaded region.")


def _length(given: Any) -> int:
    """The number of rows. What has none counts as one, and is refused by the check of its shape."""
    try:
        return len(given)
    except TypeError:
        return 1


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


def _checked_cells(kind: str, given: Any, points: int) -> Indices:
    if str(kind).startswith(_NOT_SOLID):
        raise InputError(
            f"The mesh has {kind} cells. Shells, beams and plane elements have no volume to hold defects and no depth: "
            "model the part, or its hot spot, with solid elements."
        )
    count = SHAPES[checks.one_of("The kind of element", kind, SHAPES)].nodes
    try:
        nodes = np.asarray(given)
    except ValueError:
        raise InputError(f"Each {kind} needs a row of {count} nodes, but the rows differ in length.") from None
    if nodes.ndim != 2 or nodes.shape[1] != count:
        raise InputError(f"Each {kind} needs a row of {count} nodes, but its cells have shape {nodes.shape}.")
    if nodes.dtype.kind not in "iu" and not (nodes.dtype.kind == "f" and np.all(nodes == nodes.round())):
        raise InputError(f"The nodes of {kind} must be whole numbers: positions in points_mm.")
    if nodes.min() < 0 or nodes.max() >= points:
        raise InputError(
            f"The {kind} cells name nodes {nodes.min():.0f} to {nodes.max():.0f}, but points_mm has rows 0 to "
            f"{points - 1}. Give positions from 0, and not the solver's node numbers."
        )
    return _read_only(nodes.astype(np.intp))


def _volumes(points: Array, kind: str, nodes: Indices) -> Array:
    """Each element's exact volume. One that is inside out at any integration point is refused."""
    shape = SHAPES[kind]
    derivatives, weights = gauss_rule(3 if shape.between else 2, 3)
    derivatives = derivatives @ shape.to_grid
    volumes, inverted = np.empty(len(nodes)), np.empty(len(nodes), dtype=bool)
    for some in batches(len(nodes)):
        jacobians = stretch(derivatives, points[nodes[some]])
        volumes[some], inverted[some] = jacobians @ weights, (jacobians <= 0).any(axis=1)
    if inverted.any():
        first = int(inverted.argmax())
        x, y, z = points[nodes[first]].mean(axis=0)
        raise InputError(
            f"{inverted.sum():,} of the {len(nodes):,} {kind} elements are inverted or flat: their volume is negative "
            f"or zero, wholly or in part. The first is at position {first}, near ({x:.4g}, {y:.4g}, {z:.4g}) mm. "
            + ("Check that the nodes are in meshio's order." if inverted.mean() > 0.5 else "Mend the mesh there.")
        )
    return volumes
