import base64
import io
import re
import zlib

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.meshes.samples import blocks, expected, read
from tests.part.meshes import KINDS

meshio = pytest.importorskip("meshio")
VTK_TYPES = dict(zip(KINDS, (10, 24, 13, 26, 12, 25), strict=True))
WRITABLE = [kind for kind in KINDS if kind != "wedge15"]


def piece(points, cells, stress, *, types=VTK_TYPES, attributes=""):
    def array(name, values, columns=1, number="Int64", more=""):
        start = f'<DataArray type="{number}" Name="{name}" NumberOfComponents="{columns}" {more} format="ascii">'
        return f"{start}{' '.join(map(str, np.ravel(values)))}</DataArray>"

    rows = [(types[kind], row) for kind, nodes in cells.items() for row in nodes]
    return (
        f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(rows)}">'
        f"<Points>{array('Points', points, 3, 'Float64')}</Points><Cells>"
        + array("connectivity", np.concatenate([row for _, row in rows]))
        + array("offsets", np.cumsum([len(row) for _, row in rows]))
        + array("types", [code for code, _ in rows])
        + f"</Cells><PointData>{array('S', stress, 6, 'Float64', attributes)}</PointData></Piece>"
    )


def vtu(*pieces):
    grid = f"<UnstructuredGrid>{''.join(pieces)}</UnstructuredGrid>"
    return io.StringIO(f'<VTKFile type="UnstructuredGrid" version="1.0">{grid}</VTKFile>')


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.vtu", {}),
        ("a.VTU", {"binary": False}),
        ("a.vtu", {"compression": "lzma", "header_type": "UInt64"}),
        ("a.vtk", {}),
        ("a.vtk", {"file_format": "vtk42"}),
        ("a.vtk", {"file_format": "vtk42", "binary": False}),
        ("a.xdmf", {}),
        ("a.xdmf", {"data_format": "XML"}),
    ],
)
def test_what_meshio_writes_comes_back_without_its_strains(tmp_path, capsys, name, options):
    points, cells, stress = blocks(*WRITABLE)
    meshio.write(tmp_path / name, meshio.Mesh(points, cells, {"stress": stress, "strain": stress / 2e5}), **options)
    capsys.readouterr()
    assert read(tmp_path / name) == expected(points, cells, stress, "stress")
    assert capsys.readouterr() == ("", "")


def test_a_meshio_object_with_two_blocks_of_one_kind_is_left_unchanged():
    points, cells, stress = blocks("tetra10")
    source = meshio.Mesh(points, [("tetra10", half) for half in np.split(cells["tetra10"], 2)], {"S": stress})
    assert read(source, length_unit="cm") == expected(10 * points, cells, stress, "S")
    assert np.array_equal(source.points, blocks("tetra10")[0])


def test_all_six_kinds_in_a_vtu_file():
    arrays = blocks(*KINDS)
    assert read(vtu(piece(*arrays))) == expected(*arrays, "S")


def test_every_piece_is_read():
    points, cells, stress = blocks("tetra", "hexahedron")
    mesh = read(vtu(piece(*blocks("tetra")), piece(points + 30, cells, stress)))
    assert {kind: len(nodes) for kind, nodes in mesh.cells.items()} == {"tetra": 96, "hexahedron": 8}
    assert mesh.points_mm[mesh.cells["hexahedron"]].min(axis=(0, 1)).tolist() == [40, 30, 30]


def test_quadratic_cells_under_a_linear_type():
    arrays = blocks("hexahedron20", "wedge15", "tetra10")
    assert read(vtu(piece(*arrays, types={"hexahedron20": 12, "wedge15": 13, "tetra10": 10}))) == expected(*arrays, "S")


def test_cells_of_an_unknown_type_are_not_dropped():
    with pytest.raises(fk.InputError, match="VTK cell type 99"):
        read(vtu(piece(*blocks("tetra", "wedge"), types={"tetra": 10, "wedge": 99})))


def test_wedges_are_turned_only_if_all_are_mirrored():
    points, cells, stress = blocks("wedge15")
    mirrored = cells["wedge15"][:, [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13]]
    assert read(vtu(piece(points, {"wedge15": mirrored}, stress))) == expected(points, cells, stress, "S")
    with pytest.raises(fk.InputError, match="inverted"):
        read(vtu(piece(points, {"wedge15": np.vstack([mirrored[:-1], cells["wedge15"][-1:]])}, stress)))


def test_the_names_of_components_give_their_order():
    points, cells, stress = blocks("hexahedron")
    names = " ".join(f'ComponentName{i}="S{name}"' for i, name in enumerate([11, 22, 33, 12, 13, 23]))
    mesh = read(vtu(piece(points, cells, stress[:, [0, 1, 2, 3, 5, 4]], attributes=names)))
    assert mesh == expected(points, cells, stress, "S")


def test_an_xdmf_series_in_the_standards_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    points, cells, stress = blocks("tetra")
    with meshio.xdmf.TimeSeriesWriter("series.xdmf") as series:
        series.write_points_cells(points, list(cells.items()))
        for step in (1, 2):
            series.write_data(step / 2, point_data={"sigma": step * stress[:, [0, 3, 5, 1, 4, 2]]})
    stresses = read("series.xdmf").stresses
    assert list(stresses) == ["sigma, step 1", "sigma, step 2"]
    assert np.array_equal(stresses["sigma, step 2"], 2 * stress)


def test_xdmf_whose_order_cannot_be_told_warns(tmp_path):
    points, cells, stress = blocks("tetra")
    meshio.write(tmp_path / "a.xdmf", meshio.Mesh(points, cells, {"S": 0 * stress + [1, 2, 3, 4, 5, 6]}))
    with pytest.warns(fk.AssumptionWarning, match="tensor_order='xx xy xz yy yz zz'"):
        assert read(tmp_path / "a.xdmf").stresses["S"][0].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk"])
def test_a_cut_off_file_neither_prints_nor_ends_the_program(tmp_path, capsys, name):
    points, cells, stress = blocks("tetra")
    meshio.write(tmp_path / name, meshio.Mesh(points, cells, {"S": stress}))
    content = (tmp_path / name).read_bytes()
    for end in range(100, len(content) - 10, len(content) // 25):
        (tmp_path / name).write_bytes(content[:end])
        with pytest.raises(fk.InputError):
            read(tmp_path / name)
    assert capsys.readouterr() == ("", "")


def test_meshio_is_left_as_it_was(tmp_path):
    points, cells, stress = blocks("tetra")
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(points, cells, {"S": stress}))
    read(tmp_path / "a.vtu")
    assert np.array_equal(meshio.read(tmp_path / "a.vtu").cells_dict["tetra"], cells["tetra"])


def test_a_declared_size_beyond_the_limit_is_refused_unread():
    text = re.sub(r'NumberOfCells="\d+"', 'NumberOfCells="900000000"', vtu(piece(*blocks("tetra"))).read())
    with pytest.raises(fk.InputError, match="900,000,000 elements, and the limit"):
        read(io.StringIO(text))


@pytest.mark.parametrize(("name", "message"), [("a.csv", "no known format"), ("a.odb", "Export the result as VMAP")])
def test_other_files_are_told_what_to_do(tmp_path, name, message):
    (tmp_path / name).write_text("x,y,z\n1,2,3\n")
    with pytest.raises(fk.InputError, match=message):
        read(tmp_path / name)


def test_pyvista_grids_and_the_files_that_they_save(tmp_path):
    pyvista = pytest.importorskip("pyvista")
    points, cells, stress = blocks(*KINDS)
    grid = pyvista.UnstructuredGrid({VTK_TYPES[kind]: nodes for kind, nodes in cells.items()}, points)
    grid.point_data["Nodal Stress"] = stress
    for name in ("a.vtu", "a.vtk"):
        grid.save(tmp_path / name)
    for source in (grid, tmp_path / "a.vtu", tmp_path / "a.vtk"):
        assert read(source) == expected(points, cells, stress, "Nodal Stress")
    grid.point_data.active_scalars_name = None
    grid.GetPointData().SetActiveTensors("Nodal Stress")
    grid.save(tmp_path / "b.vtk", binary=False)
    assert b"TENSORS6" in (tmp_path / "b.vtk").read_bytes()
    assert read(tmp_path / "b.vtk") == read(grid)
    voxels = pyvista.ImageData(dimensions=(3, 4, 5))
    assert read(voxels, stresses=[]).volume_mm3 == pytest.approx(24)
    with pytest.raises(fk.InputError, match="combine"):
        read(pyvista.MultiBlock([grid, voxels]))


@pytest.mark.parametrize(("blocks_declared", "message"), [(10**7, "limit"), (1, "size that it declares")])
def test_a_packed_array_is_not_unpacked_beyond_its_declared_size_or_the_limit(blocks_declared, message):
    packed = zlib.compress(bytes(10**6))
    header = np.array([blocks_declared, 2**15, 0, len(packed)], "<u4").tobytes()
    array = f'format="binary">{(base64.b64encode(header) + base64.b64encode(packed)).decode()}'
    text = re.sub(r'format="ascii">[^<]*', array, vtu(piece(*blocks("tetra"))).read(), count=1)
    with pytest.raises(fk.InputError, match=message):
        read(io.StringIO(text.replace("<VTKFile", '<VTKFile compressor="vtkZLibDataCompressor"')))
