"""Meshes of simple solids in every kind of element, written out apart from the package's own tables."""

import numpy as np

import fatiguekit as fk

KINDS = ["tetra", "tetra10", "wedge", "wedge15", "hexahedron", "hexahedron20"]
BRICK = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)])
PIECES = {
    "tetra": [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
    "wedge": [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
    "hexahedron": [range(8)],
}
EDGES = {
    "tetra10": [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)],
    "wedge15": [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)],
    "hexahedron20": [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)],
}


def unit_grid(kind, counts):
    """Points in the unit cube, and the nodes of the elements that fill it."""
    steps = 2 if kind in EDGES else 1
    pieces = BRICK[np.array(PIECES[kind.rstrip("0125")])] * steps
    if kind in EDGES:
        pieces = np.concatenate([pieces, pieces[:, EDGES[kind]].sum(axis=2) // 2], axis=1)
    shape = np.multiply(counts, steps) + 1
    strides = np.array([shape[1] * shape[2], shape[2], 1])
    origins = np.indices(counts).reshape(3, -1).T @ strides * steps
    nodes = (origins[:, None, None] + pieces @ strides).reshape(-1, pieces.shape[1])
    return np.indices(shape).reshape(3, -1).T / (shape - 1), nodes


def along_x(stress):
    return np.outer(stress, [1, 0, 0, 0, 0, 0])


def block(kind="hexahedron", counts=(2, 2, 2), size=(10, 8, 6), stress=lambda x, y, z: 100 + 0 * x):
    """A block with a corner at the origin, and a stress along x named "load"."""
    unit, nodes = unit_grid(kind, counts)
    points = unit * size
    return fk.part.Mesh(points, {kind: nodes}, stresses={"load": along_x(stress(*points.T))})


def ring(kind, counts, radii, width, hoop, angle=np.pi / 2):
    """A sector of a ring about z, from the plane y = 0 on, with a hoop stress that depends on the radius."""
    unit, nodes = unit_grid(kind, counts)
    r, turn = radii[0] + unit[:, 0] * (radii[1] - radii[0]), unit[:, 1] * angle
    cos, sin, zero = np.cos(turn), np.sin(turn), 0 * r
    tensors = hoop(r)[:, None] * np.c_[sin**2, cos**2, zero, -sin * cos, zero, zero]
    return fk.part.Mesh(np.c_[r * cos, r * sin, unit[:, 2] * width], {kind: nodes}, stresses={"load": tensors})
