import io
import sys

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.io.meshes.raw import RawMesh
from fatiguekit.io.meshes.stress_fields import stress_fields
from fatiguekit.part.geometry.faces import outer_faces
from tests.io.meshes.samples import blocks, expected, read

POINTS, CELLS, STRESS = blocks("hexahedron", counts=(3, 3, 3))
MESH = expected(POINTS, CELLS, STRESS, "stress")


def largest_principal(mesh):
    rows = np.concatenate(list(mesh.stresses.values()))
    return np.linalg.eigvalsh(rows[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).max()


@pytest.mark.parametrize(
    ("name", "volume", "stress"),
    [
        ("tet4.frd", 5, 300),
        ("tet10.frd", 5, 600.5468),
        ("hex8.frd", 30, 247.9165),
        ("hex20.frd", 30, 128.2818),
        ("hex20_binary.frd", 30, 128.2818),
        ("wedge6.frd", 15, 117.809),
        ("wedge15.frd", 15, 223.3502),
        ("beam_3d_tet_lin.vmap", 4000, 19.62551),
        ("beam_3d_tet_quad.vmap", 4000, 49.23592),
        ("beam_3d_hex_quad.vmap", 4000, 52.72662),
        ("beam_3d_wedge_quad.vmap", 4000, 51.90542),
        ("cubef2f3.vtu", 2, 1425.528),
    ],
)
def test_solvers_files_give_their_volume_and_largest_stress(outside, name, volume, stress):
    if not name.endswith(".frd"):
        pytest.importorskip("h5py" if name.endswith(".vmap") else "meshio")
    mesh = read(outside / "meshes" / name)
    assert (mesh.volume_mm3, largest_principal(mesh)) == pytest.approx((volume, stress), rel=5e-6)


@pytest.mark.parametrize("name", ["plate_72.frd", "plate_552.frd"])
def test_the_plates_have_the_volume_of_their_drawing(outside, name):
    assert read(outside / "meshes" / name).volume_mm3 == pytest.approx((80 * 40 - np.pi * 25) * 4 / 8, rel=1e-5)


def test_a_result_from_ansys_with_20_nodes_under_the_linear_type(outside):
    pytest.importorskip("meshio")
    with pytest.warns(fk.AssumptionWarning, match="mid-side"):
        mesh = read(outside / "meshes" / "notch_stress.vtk", length_unit="m", stress_unit="Pa")
    assert mesh.volume_mm3 == pytest.approx(3.8487e5, rel=1e-4)
    assert largest_principal(mesh) == pytest.approx(8.107771, rel=1e-6)
    assert mesh.stresses["Nodal Stress"].any(axis=1).all()


@pytest.mark.parametrize(("length", "mm", "stress", "mpa"), [("m", 1e3, "Pa", 1e-6), ("in", 25.4, "psi", 6.894757e-3)])
def test_units_are_converted(length, mm, stress, mpa):
    mesh = read((POINTS / mm, CELLS, STRESS / mpa), length_unit=length, stress_unit=stress)
    assert mesh.volume_mm3 == pytest.approx(512)
    assert mesh.stresses["stress"] == pytest.approx(STRESS, rel=1e-6)


@pytest.mark.parametrize(
    ("arrays", "options", "message"),
    [
        ((POINTS / 1e3, CELLS, STRESS), {}, "looks like metres"),
        ((POINTS, CELLS, STRESS * 1e6), {}, "looks like Pa"),
        ((POINTS, CELLS, STRESS), {"stress_unit": "Pa"}, "Check that they are in Pa"),
    ],
)
def test_what_looks_like_another_unit_warns(arrays, options, message):
    with pytest.warns(fk.ValidityWarning, match=message):
        read(arrays, **options)


@pytest.mark.parametrize(
    "options", [{"length_unit": "MPa"}, {"stress_unit": None}, {"tensor_order": "xx yy zz xy yx xz"}, {"stresses": "U"}]
)
def test_wrong_options_are_refused(options):
    with pytest.raises(fk.InputError):
        read((POINTS, CELLS, STRESS), **options)


@pytest.mark.parametrize(
    "order", ["xx yy zz xy zx yz", "S11, S22, S33, S12, S13, S23", ["xx", "yy", "zz", "xy", "xz", "yz"]]
)
def test_the_order_of_components_can_be_given(order):
    assert read((POINTS, CELLS, STRESS[:, [0, 1, 2, 3, 5, 4]]), tensor_order=order) == MESH


@pytest.mark.parametrize(
    ("columns", "order"), [([0, 1, 2, 3, 5, 4], "xx yy zz xy xz yz"), ([0, 1, 2, 4, 5, 3], "xx yy zz yz xz xy")]
)
def test_equilibrium_shows_up_another_order_in_a_solved_part(columns, order):
    bracket = read(fk.datasets.path("bracket.frd"))
    stress = bracket.stresses["step 1"]
    read((bracket.points_mm, bracket.cells, stress))
    with pytest.warns(fk.ValidityWarning, match=f"tensor_order='{order}'"):
        read((bracket.points_mm, bracket.cells, stress[:, columns]))


def test_nine_components_need_no_order_and_must_be_symmetric():
    full = STRESS[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    assert read((POINTS, CELLS, full), tensor_order="xx yy zz xy xz yz") == MESH
    with pytest.raises(fk.InputError, match="not symmetric"):
        read((POINTS, CELLS, np.triu(full)))


@pytest.mark.parametrize(
    "names", ["S11 S22 S33 S12 S23 S13", "S_xx S_yy S_zz S_xy S_yz S_zx", "SX SY SZ SXY SYZ SXZ"], ids=str
)
def test_six_scalar_fields_make_one_tensor(names):
    raw = RawMesh("it", POINTS, CELLS, dict(sorted(zip(names.split(), STRESS.T, strict=True))))
    assert np.array_equal(stress_fields(raw, None)["S"].values, STRESS)


def test_strains_are_not_taken_for_stresses():
    stresses = ["S", "load", "residual stress", "SIGM_NOEU", "load case F", "all steps", "E-beam residual stress"]
    names = ["E", "LE", "TOSTRAIN", "Elastic Strain", "EPSI_NOEU", "stress_gradient", *stresses]
    assert list(stress_fields(RawMesh("it", POINTS, CELLS, dict.fromkeys(names, STRESS)), None)) == stresses


def test_one_stress_for_each_element_is_refused_except_for_linear_tetrahedra():
    with pytest.raises(fk.InputError, match="misses the peak"):
        read((POINTS, CELLS, STRESS[:27]))
    points, cells, _ = blocks("tetra")
    assert np.array_equal(read((points, cells, STRESS[:48])).stresses["stress"], STRESS[:48].repeat(4, axis=0))


def test_stresses_at_each_elements_nodes():
    by_element = STRESS[CELLS["hexahedron"]]
    for given in (by_element, by_element.reshape(-1, 6), {"stress": {"hexahedron": by_element}}):
        assert np.array_equal(read((POINTS, CELLS, given)).stresses["stress"], by_element.reshape(-1, 6))


def test_elements_with_nodes_of_their_own_keep_their_stresses_and_gain_no_surface():
    nodes = CELLS["hexahedron"].ravel()
    jumping = STRESS[nodes] + np.arange(27).repeat(8)[:, None]
    mesh = read((POINTS[nodes], {"hexahedron": np.arange(216).reshape(27, 8)}, jumping))
    assert np.array_equal(mesh.stresses["stress"], jumping)
    assert len(outer_faces(mesh)) == 54


def test_a_pyramid_has_a_third_of_its_box():
    points = np.array([[0, 0, 0], [6, 0, 0], [6, 6, 0], [0, 6, 0], [3, 3, 5]])
    edges = [[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]]
    points = np.vstack([points, points[edges].mean(axis=1)])
    for kind, count in (("pyramid", 5), ("pyramid13", 13)):
        assert read((points, {kind: [range(count)]})).volume_mm3 == pytest.approx(60)


def test_shells_among_solids_are_left_out_only_with_a_word():
    points, stress = np.vstack([POINTS, [20, 0, 0]]), np.vstack([STRESS, STRESS[:1]])
    with_beam = (points, CELLS | {"line": [[0, 64]]}, stress)
    with pytest.raises(fk.InputError, match=r"shells or beams.*solids_only=True"):
        read(with_beam)
    assert read(with_beam, solids_only=True).volume_mm3 == pytest.approx(512)
    with pytest.warns(fk.AssumptionWarning, match="1 quad cells"):
        assert read((POINTS, CELLS | {"quad": CELLS["hexahedron"][:1, :4]}, STRESS)) == MESH


@pytest.mark.parametrize(
    "source",
    [
        5,
        (POINTS,),
        (POINTS, CELLS["hexahedron"]),
        (5, CELLS),
        (POINTS, {"hexahedron": 5}),
        (POINTS[:, :2], CELLS, STRESS),
        (POINTS[:-1], CELLS),
        (POINTS * [1, 1, -1], CELLS, STRESS),
        (POINTS * [1, 1, np.nan], CELLS, STRESS),
        (POINTS, CELLS, STRESS[:, 0]),
        (POINTS, CELLS, STRESS * np.inf),
    ],
)
def test_impossible_arrays_are_refused(source):
    with pytest.raises(fk.InputError):
        read(source)


@pytest.mark.parametrize(("name", "module"), [("a.vtu", "meshio"), ("a.vmap", "h5py")])
def test_a_missing_extra_names_its_install_command(monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    stream = io.BytesIO(b"content")
    stream.name = name
    with pytest.raises(ImportError, match=r"\[mesh\]"):
        read(stream)
