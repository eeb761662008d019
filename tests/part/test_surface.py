import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.part import Mesh
from fatiguekit.part.geometry.depth import Depths
from fatiguekit.part.geometry.faces import free_faces, outer_faces, symmetry_planes
from tests.part.meshes import KINDS, block, ring, unit_grid


@pytest.mark.parametrize("kind", KINDS)
def test_the_outer_faces_enclose_the_block_and_look_outwards(kind):
    mesh = block(kind, (3, 2, 2))
    faces = outer_faces(mesh)
    a, b, c, d = mesh.points_mm[faces.corners].swapaxes(0, 1)
    assert faces.areas_mm2().sum() == pytest.approx(2 * (80 + 60 + 48))
    assert (np.cross(c - a, d - b) * a).sum() / 6 == pytest.approx(480)


def test_elements_with_nodes_of_their_own_are_still_joined():
    whole = block()
    apart = Mesh(whole.points_mm[whole.cells["hexahedron"].ravel()], {"hexahedron": np.arange(64).reshape(8, 8)})
    assert len(outer_faces(apart)) == 24


def test_a_brick_is_joined_to_tetrahedra_and_to_collapsed_bricks():
    unit, bricks = unit_grid("hexahedron", (3, 1, 1))
    collapsed = unit_grid("wedge", (3, 1, 1))[1][4:, [0, 1, 2, 2, 3, 4, 5, 5]]
    cells = {"tetra": unit_grid("tetra", (3, 1, 1))[1][:6], "hexahedron": np.vstack([bricks[1], collapsed])}
    assert outer_faces(Mesh(unit * [3, 1, 1], cells)).areas_mm2().sum() == pytest.approx(14)


@pytest.mark.parametrize(
    ("symmetry", "covered", "area"),
    [
        ("xz", None, 376 - 48 - 80),
        ({"y": 8}, None, 376 - 60),
        ("", lambda points: points[:, 0] > 9.99, 376 - 48),
        ("z", np.arange(9), 376 - 80 - 48),
    ],
)
def test_symmetry_planes_and_covered_faces_are_not_free(symmetry, covered, area):
    assert free_faces(block(), symmetry_planes(symmetry), covered).areas_mm2().sum() == pytest.approx(area)


@pytest.mark.parametrize(
    ("symmetry", "covered", "message"),
    [
        ("xx", None, "must name the planes"),
        ("x=0", None, "must name the planes"),
        (8, None, "must name the planes"),
        ({"x": 5}, None, "runs from x = 0 to 10"),
        ("", [0, 1], "marks no outer face"),
        ("", [True, False], "each of the 27 nodes"),
        ("", [27], "each of the 27 nodes"),
    ],
)
def test_planes_and_covers_that_fit_no_face_are_refused(symmetry, covered, message):
    with pytest.raises(fk.InputError, match=message):
        free_faces(block(), symmetry_planes(symmetry), covered)


@pytest.mark.parametrize("kind", ["tetra", "wedge15", "hexahedron"])
@pytest.mark.parametrize(("counts", "grading"), [((1, 1, 1), 1), ((2, 12, 2), 1), ((7, 7, 5), 2.5)])
def test_depth_in_a_block_of_slender_or_graded_elements(kind, counts, grading):
    unit, nodes = unit_grid(kind, counts)
    size = np.array([40, 12, 5])
    points = np.random.default_rng(0).beta(0.5, 0.5, (1000, 3)) * size
    grading = 1 if kind == "wedge15" else grading
    depths = Depths(outer_faces(Mesh(unit**grading * size, {kind: nodes})).grid_mm)(points)
    np.testing.assert_allclose(depths, np.minimum(points, size - points).min(axis=1), rtol=0.02, atol=1e-9)


@pytest.mark.parametrize("kind", ["tetra10", "wedge15", "hexahedron20"])
def test_depth_follows_a_curved_face_to_microns(kind):
    mesh = ring(kind, (2, 6, 2), (5, 9), 3, np.sqrt)
    r, turn, z = (np.random.default_rng(0).uniform([5, 0, 0], [9, np.pi / 2, 3], (2000, 3))).T
    depths = Depths(free_faces(mesh, symmetry_planes("xyz"), None).grid_mm)(
        np.c_[r * np.cos(turn), r * np.sin(turn), z]
    )
    # The chords of these faces are up to 77 µm from the circle.
    np.testing.assert_allclose(depths, np.min([r - 5, 9 - r, 3 - z], axis=0), rtol=0.005, atol=0.002)


def test_depth_far_below_a_finely_meshed_surface():
    points = np.random.default_rng(0).uniform(0, 30, (2000, 3))
    depths = Depths(outer_faces(block(counts=(30, 30, 30), size=30)).grid_mm)(points)
    np.testing.assert_allclose(depths, np.minimum(points, 30 - points).min(axis=1), rtol=0.03)
