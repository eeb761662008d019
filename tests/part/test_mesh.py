import pickle

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.part import Mesh
from fatiguekit.part.tensors import extreme_principals
from tests.part.meshes import KINDS, along_x, block, ring, unit_grid


@pytest.mark.parametrize("kind", KINDS)
def test_a_sheared_block_has_the_volume_of_its_determinant(kind):
    unit, nodes = unit_grid(kind, (2, 3, 1))
    matrix = np.array([[9, 1, 2], [0, 7, -1], [3, 1, 5]])
    assert Mesh(unit @ matrix + 1e4, {kind: nodes}).volume_mm3 == pytest.approx(np.linalg.det(matrix))


@pytest.mark.parametrize("kind", ["tetra10", "wedge15", "hexahedron20"])
def test_quadratic_elements_follow_a_curved_face(kind):
    assert ring(kind, (2, 6, 1), (5, 9), 3, np.sqrt).volume_mm3 == pytest.approx(np.pi / 4 * 56 * 3, rel=1e-4)


def test_principal_stresses_are_lapacks():
    rows = np.vstack([np.random.default_rng(0).normal(size=(500, 6)), np.eye(6), np.zeros(6), [2, 2, 2, 0, 0, 0]])
    expected = np.linalg.eigvalsh(rows[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])
    np.testing.assert_allclose(extreme_principals(rows), expected.T[[2, 0]], atol=1e-7)


def test_stresses_by_element_are_kept_in_the_order_of_the_cells():
    unit, bricks = unit_grid("hexahedron", (2, 1, 1))
    cells = {"wedge": unit_grid("wedge", (2, 1, 1))[1][2:], "hexahedron": bricks[:1]}
    given = {"hexahedron": np.full((1, 8, 6), 2), "wedge": np.ones((2, 6, 6))}
    mesh = Mesh(unit * 4, cells, stresses={"a": given})
    assert mesh.stresses["a"][:, 0].tolist() == [1] * 12 + [2] * 8
    assert mesh.element_volumes_mm3 == pytest.approx([16, 16, 32])
    assert "2 wedge and 1 hexahedron" in repr(mesh)
    assert pickle.loads(pickle.dumps(mesh)) == mesh != block()


def test_a_single_element_keeps_each_stress_at_its_node():
    unit, nodes = unit_grid("hexahedron", (1, 1, 1))
    tensors = along_x(np.arange(8))
    np.testing.assert_array_equal(
        Mesh(unit, {"hexahedron": nodes}, stresses={"a": tensors[nodes]}).stresses["a"], tensors
    )


@pytest.mark.parametrize("blank", [0, np.nan])
def test_blank_mid_side_nodes_are_filled_from_the_corners(blank):
    whole = block("tetra10", stress=lambda x, y, z: 5 + x - 2 * y)
    tensors = whole.stresses["load"].copy()
    tensors[whole.cells["tetra10"][:, 4:]] = blank
    with pytest.warns(fk.AssumptionWarning, match="mid-side"):
        filled = Mesh(whole.points_mm, whole.cells, stresses={"load": tensors})
    np.testing.assert_allclose(filled.stresses["load"], whole.stresses["load"])


POINTS, NODES = unit_grid("hexahedron", (2, 1, 1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cells": {"quad": NODES[:, :4]}}, "Shells, beams"),
        ({"cells": {"hexahedron": NODES, "line3": NODES[:, :3]}}, "Shells, beams"),
        ({"cells": {"brick": NODES}}, "must be one of"),
        ({"cells": NODES}, "must be a dict"),
        ({"cells": {}}, "no elements"),
        ({"cells": {"hexahedron20": NODES}}, "row of 20 nodes"),
        ({"cells": {"hexahedron": NODES + 1}}, "positions from 0"),
        ({"cells": {"hexahedron": NODES + 0.5}}, "whole numbers"),
        ({"cells": {"hexahedron": np.roll(NODES, 4, axis=1)}}, "inverted.*meshio's order"),
        ({"cells": {"hexahedron": [NODES[0], NODES[1, [0, 1, 3, 2, 4, 5, 7, 6]]]}}, "inverted.*position 1"),
        ({"cells": {"hexahedron": np.broadcast_to(NODES[0], (10**9, 8))}}, "limit is 50,000,000"),
        ({"points_mm": POINTS[:, :2]}, "x, y and z"),
        ({"points_mm": POINTS * [1, 1, np.nan]}, "finite"),
        ({"stresses": {"a": np.ones((2, 6))}}, "One value for each element"),
        ({"stresses": {"a": np.ones(12)}}, "6 columns"),
        ({"stresses": {"a": {"tetra": np.ones((2, 8, 6))}}}, "need"),
        ({"stresses": {"a": along_x([1] * 11 + [np.nan])}}, "first in row 11"),
        ({"stresses": np.ones((12, 6))}, "must be a dict"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(fk.InputError, match=message):
        Mesh(**{"points_mm": POINTS, "cells": {"hexahedron": NODES}} | change)


@pytest.mark.parametrize(("size", "stress", "guess"), [(0.08, 1, "metres"), (8e4, 1, "µm"), (80, 2e8, "Pa")])
def test_another_unit_is_noticed(size, stress, guess):
    with pytest.warns(fk.ValidityWarning, match=f"looks like {guess}"):
        block(size=size, stress=lambda x, y, z: stress + 0 * x)


def test_blank_mid_side_nodes_are_filled_in_mixed_and_collapsed_elements():
    unit, bricks = unit_grid("hexahedron20", (3, 1, 1))
    wedges = unit_grid("wedge15", (3, 1, 1))[1]
    collapsed = wedges[4:, [0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 2, 8, 9, 10, 5, 11, 12, 13, 14, 14]]
    cells = {"hexahedron20": np.vstack([bricks[0], collapsed]), "wedge15": wedges[2:4]}
    tensors = along_x(5 + unit @ [1, 2, 3])
    at_corners = tensors * np.isin(np.arange(len(unit)), bricks[:, :8])[:, None]
    with pytest.warns(fk.AssumptionWarning, match="hexahedron20 and wedge15"):
        filled = Mesh(unit * 9, cells, stresses={"load": at_corners}).stresses["load"]
    for nodes in cells.values():
        np.testing.assert_allclose(filled[nodes], tensors[nodes])
