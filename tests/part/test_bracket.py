"""The bundled bracket against its drawing and against statics."""

import runpy

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.part.geometry.faces import outer_faces


@pytest.fixture(scope="module")
def mesh():
    return fk.read_mesh(fk.datasets.path("bracket.frd"), length_unit="mm", stress_unit="MPa")


def test_the_input_is_its_scripts_output_and_the_result_has_its_mesh(mesh):
    script = runpy.run_path(str(fk.datasets.path("write_bracket.py")))
    assert script["deck"]() == fk.datasets.path("bracket.inp").read_text()
    points, bricks = script["mesh"]()
    assert np.allclose(mesh.points_mm, points, atol=1e-4)
    assert np.array_equal(mesh.cells["hexahedron20"], bricks - 1)


def test_the_volume_is_that_of_the_drawing(mesh):
    outline = 16 * 44 + 16 * 16 + 36 * (16 + 8) / 2 - 0.75 * np.pi * 4**2
    assert mesh.volume_mm3 == pytest.approx(outline * 6, rel=1e-5)


def test_the_support_carries_half_a_kilonewton_and_its_moment(mesh):
    faces = outer_faces(mesh)
    corners = faces.corners[(mesh.points_mm[faces.corners, 1] == 44).all(axis=1)]
    x, stress = mesh.points_mm[np.unique(corners), 0], mesh.stresses["step 1"][np.unique(corners), 1]
    slope, at_centre = np.polyfit(x - 8, stress, 1)
    assert at_centre * 16 * 6 == pytest.approx(500, rel=0.05)
    assert slope * 6 * 16**3 / 12 == pytest.approx(500 * (65 - 8), rel=0.02)


def test_a_wrong_name_lists_the_files():
    with pytest.raises(fk.InputError, match=r"'bracket\.frd'"):
        fk.datasets.path("../pyproject.toml")
