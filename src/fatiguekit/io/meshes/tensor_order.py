"""The order of a tensor's six components: by their names, and as equilibrium shows it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.core.errors import AssumptionWarning, InputError, ValidityWarning, warn
from fatiguekit.io.meshes.raw import RawMesh, Values
from fatiguekit.part.geometry.shapes import SHAPES

ORDER = ("xx", "yy", "zz", "xy", "yz", "xz")
_OURS, _XDMF = " ".join(ORDER), "xx xy xz yy yz zz"
_USUAL = {_OURS: "VTK's", "xx yy zz xy xz yz": "Abaqus's", "xx yy zz yz xz xy": "Voigt's", _XDMF: "XDMF's"}
_SQUARE = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_SAMPLE = 2000
_FEWEST_ELEMENTS = 20
_CLEARLY_LESS = 0.6


def positions(components: Sequence[str]) -> list[int] | None:
    """Where xx yy zz xy yz xz stand among names such as "SZX" or "S13". None if these are not the six."""
    plain = ["".join(sorted(name.lower()[-2:].translate(str.maketrans("123", "xyz")))) for name in components]
    return [plain.index(name) for name in ORDER] if sorted(plain) == sorted(ORDER) else None


def given_order(tensor_order: str | Sequence[str]) -> list[int]:
    """The positions that a user's argument gives."""
    names = re.findall(r"\w+", tensor_order if isinstance(tensor_order, str) else str(tensor_order))
    found = positions(names)
    if found is None:
        raise InputError(
            f"tensor_order must name the six components, such as 'xx yy zz xy xz yz', but got {tensor_order!r}."
        )
    return found


def likely_order(raw: RawMesh, fields: Sequence[Values]) -> list[int]:
    """The order of fields whose source does not name their components: ours, unless equilibrium speaks against it.

    XDMF has an order of its own, which meshio's writer and many others ignore. There the balanced one is taken.
    """
    imbalance = _imbalances(raw, fields)
    best = min(imbalance, key=imbalance.__getitem__)
    if raw.suffix in (".xdmf", ".xmf"):
        if imbalance[_XDMF] < _CLEARLY_LESS * imbalance[_OURS] and best == _XDMF:
            return given_order(_XDMF)
        if not imbalance[best] < _CLEARLY_LESS * imbalance[_XDMF]:
            warn(
                AssumptionWarning,
                f"The stresses in {raw.name} are taken as {_OURS}, as meshio writes them. If they follow the XDMF "
                f"standard, pass tensor_order={_XDMF!r}.",
            )
    if imbalance[best] < _CLEARLY_LESS * imbalance[_OURS]:
        warn(
            ValidityWarning,
            f"The stresses in {raw.name} are taken as {_OURS}, but are closer to equilibrium in {_USUAL[best]} order. "
            f"Check how they were written, and say so with tensor_order={best!r} or tensor_order={_OURS!r}.",
        )
    return given_order(_OURS)


def _imbalances(raw: RawMesh, fields: Sequence[Values]) -> dict[str, float]:
    """For each usual order, the typical size of div σ beside that of grad σ. All are 1 where that says nothing."""
    gradients = np.concatenate([_gradients(raw, kind, field) for field in fields for kind in raw.cells])
    if len(gradients) < _FEWEST_ELEMENTS:
        return dict.fromkeys(_USUAL, 1.0)
    size = np.linalg.norm(gradients, axis=(1, 2))
    divergences = {
        order: np.einsum("njij->ni", gradients[:, :, np.array(given_order(order))[_SQUARE]]) for order in _USUAL
    }
    # Below a hundredth, rounding decides.
    return {order: max(float(np.mean(np.linalg.norm(div, axis=1) / size)), 0.01) for order, div in divergences.items()}


def _gradients(raw: RawMesh, kind: str, field: Values) -> Array:
    """Of each component along each axis, from the corners of a sample of the elements in which the stress varies."""
    sample = np.s_[:: len(raw.cells[kind]) // _SAMPLE + 1, : SHAPES[kind].corners]
    corners = raw.cells[kind][sample]
    stresses = (field[kind][sample] if isinstance(field, dict) else field[corners]).astype(float)
    points = raw.points[corners].astype(float)
    usable = np.isfinite(stresses).all(axis=(1, 2)) & np.isfinite(points).all(axis=(1, 2))
    stresses, points = stresses[usable], points[usable]
    varies = np.ptp(stresses, axis=1).max(axis=1) > 1e-3 * np.abs(stresses).max(initial=0)
    offsets = points[varies] - points[varies].mean(axis=1, keepdims=True)
    gradients = np.linalg.pinv(offsets) @ stresses[varies]
    return np.asarray(gradients[gradients.any(axis=(1, 2))])
