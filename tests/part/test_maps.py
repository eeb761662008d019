import io
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.part.maps import Maps
from fatiguekit.plotting import raster
from tests.io.meshes.samples import blocks
from tests.part.meshes import KINDS, block


def maps_of(mesh, hot=0, *, sizes=True):
    count = len(mesh.element_volumes_mm3)
    shares = np.where(np.arange(count) == hot, 1.0, 0.0)
    allowable = np.where(shares, 80.0, np.inf) if sizes else None
    return Maps(mesh, 1e6, 0.5, 1e-4, shares, allowable, 100 + np.arange(count, dtype=float))


def test_the_file_comes_back_through_pyvista_with_every_element_the_right_way_out(tmp_path):
    pyvista = pytest.importorskip("pyvista")
    mesh = fk.part.Mesh(*blocks(*KINDS)[:2])
    maps = maps_of(mesh, hot=100)
    maps.save(tmp_path / "maps.vtu")
    grid = pyvista.read(tmp_path / "maps.vtu")
    assert grid.compute_cell_sizes()["Volume"] == pytest.approx(mesh.element_volumes_mm3)
    assert np.array_equal(grid.active_scalars, maps.risk_shares)
    assert np.array_equal(grid["stress_amplitude"], maps.stress_amplitude)
    assert grid["risk_share_per_mm3"] @ mesh.element_volumes_mm3 == pytest.approx(1)
    assert grid.get_data_range("allowable_sqrt_area_um") == (80, 80)
    assert (grid.field_data["cycles"][0], grid.field_data["load_factor"][0]) == (1e6, 0.5)


def test_a_file_of_several_compressed_blocks_comes_back_through_meshio(tmp_path):
    meshio = pytest.importorskip("meshio")
    maps = maps_of(block(counts=(32, 32, 32)), sizes=False)
    maps.save(tmp_path / "maps.vtu")
    read = meshio.read(tmp_path / "maps.vtu")
    assert np.array_equal(read.points[read.cells[0].data], maps.mesh.points_mm[maps.mesh.cells["hexahedron"]])
    assert np.array_equal(read.cell_data["stress_amplitude"][0], maps.stress_amplitude)
    assert "allowable_sqrt_area_um" not in read.cell_data


def test_another_ending_leaves_the_file_alone(tmp_path):
    (tmp_path / "part.frd").write_text("a result")
    with pytest.raises(fk.InputError, match=r"\.vtu"):
        maps_of(block()).save(tmp_path / "part.frd")
    assert (tmp_path / "part.frd").read_text() == "a result"


def test_the_summary_leads_with_the_riskiest_element_and_its_place():
    first = maps_of(block(), hot=6).summary().iloc[0]
    assert (first.name, first["x_mm"], first["y_mm"], first["z_mm"]) == (6, 7.5, 6, 1.5)


@pytest.mark.parametrize("hot", [4, 10, 12, 16])
def test_the_worst_element_is_in_sight_on_whichever_face_it_lies(hot):
    for image in maps_of(block(counts=(3, 3, 3)), hot).plot().images:
        dark = image.get_array()[..., :3].max(axis=-1) < 110
        assert dark.mean() > 0.01


def test_a_worst_element_inside_is_pointed_out():
    assert "inside the part" in maps_of(block(counts=(3, 3, 3)), hot=13).plot().get_title()


@pytest.mark.parametrize("quantity", ["risk_shares", "allowable_sqrt_area_um", "stress_amplitude"])
def test_a_part_without_risk_draws_on_given_axes_and_pickles(quantity):
    figure, ax = plt.subplots()
    assert maps_of(block("tetra10"), hot=-1).plot(ax, quantity=quantity, view=(0, 0, 1)) is ax
    pickle.loads(pickle.dumps(figure)).savefig(io.BytesIO(), dpi=30)


@pytest.mark.parametrize("options", [{"view": (0, 0, 0)}, {"quantity": "risk"}, {"quantity": "allowable_sqrt_area_um"}])
def test_what_cannot_be_drawn_is_refused(options):
    with pytest.raises(fk.InputError):
        maps_of(block(), sizes=False).plot(**options)


def test_each_pixel_shows_the_triangle_that_a_ray_meets_first():
    triangles = np.random.default_rng(3).uniform(-5, 35, (40, 3, 3))
    rows, columns = np.indices((25, 30)) + 0.5
    heights = []
    for triangle in triangles:
        corners = np.vstack([triangle[:, :2].T, np.ones(3)])
        weights = np.stack([columns, rows, 1 + 0 * rows], axis=-1) @ np.linalg.inv(corners).T
        met = (weights > 0).all(axis=-1) & (np.linalg.det(corners) > 0)
        heights.append(np.where(met, weights @ triangle[:, 2], -np.inf))
    nearest = np.where(np.isfinite(heights).any(axis=0), np.argmax(heights, axis=0), -1)
    assert np.array_equal(raster.nearest_triangles(triangles, (25, 30)), nearest)
