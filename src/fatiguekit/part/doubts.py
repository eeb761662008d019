"""What a part's answer may not be trusted for, as sentences."""

from __future__ import annotations

import numpy as np

from fatiguekit.core.checks import Array
from fatiguekit.part.geometry.faces import ON_PLANE
from fatiguekit.part.integration.regions import Surface, Volume
from fatiguekit.part.loading import Loading

# At a jump of 10 %, one of the two elements is at least 5 % off.
LARGE_JUMP = 0.1
_MATTERS = 0.7
_BEARS_LOAD = 0.05


def stress_jumps(volume: Volume) -> Array | None:
    """For each element, the largest jump in amplitude to a neighbour, over the higher of the two.

    It is None where stresses are by node, and so cannot jump.
    """
    mesh = volume.mesh
    if mesh._is_nodal(volume.tensors):
        return None
    nodes, amplitudes = mesh._element_nodes(), volume.planes[:2].max(axis=0)
    high, low = np.zeros(len(mesh.points_mm)), np.full(len(mesh.points_mm), np.inf)
    np.maximum.at(high, nodes, amplitudes)
    np.minimum.at(low, nodes, amplitudes)
    return mesh._greatest(high - low) / (mesh._greatest(high) + 1e-300)


def of_jumps(jumps: Array, risk_shares: Array) -> str | None:
    """Where the risk lies, the solver's stresses should agree between elements."""
    typical = float(jumps @ risk_shares)
    if typical <= LARGE_JUMP:
        return None
    return (
        f"Where the risk lies, the stress jumps by about {100 * typical:.0f} % between neighbouring elements, so the "
        "solver's own error is large, and the risk may be far too low. Refine the mesh around element "
        f"{int(np.argmax(jumps * risk_shares))}, or use quadratic elements, and solve again."
    )


def of_cuts(surface: Surface) -> str | None:
    """A face at x, y or z = 0 that bears a normal stress may be a plane of symmetry that was not named."""
    tensors, points = surface.tensors, surface.faces.grid_mm.reshape(-1, 9, 3)
    on_planes = (np.abs(points) <= ON_PLANE * surface.mesh._extent_mm.max()).all(axis=1)
    least = _BEARS_LOAD * np.abs(tensors[:, :6]).max()
    loaded = [
        f"{name} = 0"
        for axis, name in enumerate("xyz")
        if np.any(np.abs(surface.grids(tensors[:, axis, None], np.flatnonzero(on_planes[:, axis]))) > least)
    ]
    if not loaded:
        return None
    return (
        f"Faces at {' and '.join(loaded)} count as a free surface, though they bear a normal stress. If the mesh was "
        "cut there, give symmetry, or the rest of the part is left out."
    )


def of_reversal(loading: Loading, volume: Volume) -> str | None:
    """Without a correction, the side that the load compresses is judged by SWT, which may decide the answer."""
    if loading.correction or loading.ignores_mean:
        return None
    pushed = loading.per_principal[1]
    if abs(pushed - 1) < 0.01 or pushed * volume.planes[1].max() <= _MATTERS * max(volume.planes[0].max(), 0):
        return None
    return (
        "The load reverses far enough to open cracks where it mostly compresses. The stress ratio there is not the "
        "model's, so SWT was used. Give mean_stress to settle it."
    )
