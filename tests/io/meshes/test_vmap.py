import io

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.meshes.samples import balanced_stress, blocks, expected, read, vmap


def test_stresses_at_nodes():
    points, cells, stress = blocks("wedge15", "tetra", "hexahedron20")
    assert read(vmap([(points, cells, stress)], location=2)) == expected(points, cells, stress, "STATE-1")


def test_parts_are_joined_and_stresses_at_each_elements_nodes_stay_with_their_nodes():
    points, cells, _ = blocks("hexahedron", "tetra10")
    shifted = points + np.array([0, 20, 0])
    mesh = read(vmap([blocks("tetra10", "wedge"), (shifted, cells, balanced_stress(shifted))]))
    nodes = np.concatenate([block.ravel() for block in mesh.cells.values()])
    assert mesh.volume_mm3 == pytest.approx(4 * 8**3)
    assert np.array_equal(mesh.stresses["STATE-1"], balanced_stress(mesh.points_mm[nodes]))


def test_state_10_comes_after_state_2():
    stresses = read(vmap([blocks("tetra")], states=(10, 2), location=2)).stresses
    assert [field[0, 0] for field in stresses.values()] == [200, 1000]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"location": 4}, "integration points"), ({"axes": (0, 1, 0, -1, 0, 0, 0, 0, 1)}, "local coordinate system")],
)
def test_stresses_that_would_be_misread_are_refused(options, message):
    with pytest.raises(fk.InputError, match=message):
        read(vmap([blocks("tetra")], **options))


def test_a_cut_off_file_is_refused():
    with pytest.raises(fk.InputError, match="cut off"):
        read(io.BytesIO(vmap([blocks("tetra")]).read()[:-2000]))


def test_a_declared_size_beyond_the_limit_is_refused_unread():
    stream = vmap([blocks("tetra")])
    with pytest.importorskip("h5py").File(stream, "r+") as root:
        del root["VMAP/GEOMETRY/1/POINTS/MYCOORDINATES"]
        root.create_dataset("VMAP/GEOMETRY/1/POINTS/MYCOORDINATES", (10**10, 3), float, chunks=(10, 3))
    with pytest.raises(fk.InputError, match="limit"):
        read(io.BytesIO(stream.getvalue()))
