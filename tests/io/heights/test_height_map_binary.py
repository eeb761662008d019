import gzip
import io
import struct
import sys
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
from scipy.io import savemat

import fatiguekit as fk
from fatiguekit.topography import HeightMap

Z = np.random.default_rng(3).normal(0, 8, (6, 7))
Z[2, 3] = np.nan
SCALE = {"pixel_um": 5, "z_unit": "um"}
# Importing SurfaceTopography warns that MPI is absent.
VENDOR = pytest.mark.filterwarnings("ignore::ImportWarning")


def written(write, *values, **options):
    stream = io.BytesIO()
    write(stream, *values, **options)
    return stream.getvalue()


def read(data, **options):
    return fk.read_height_map(io.BytesIO(data), **options)


def x3p(z=Z):
    return written(pytest.importorskip("x3pio").write, z * 1e-6, x_scale=5e-6, y_scale=2e-6)


def sdf(z=Z, form="BINARY"):
    sdfio = pytest.importorskip("sdfio")
    return written(sdfio.write, z * 1e-6, x_scale=5e-6, y_scale=2e-6, format=sdfio.FileFormat[form])


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def edited_x3p(*replacements):
    with zipfile.ZipFile(io.BytesIO(x3p())) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for old, new in replacements:
        assert old in members["main.xml"]
        members["main.xml"] = members["main.xml"].replace(old, new, 1)
    return zipped(members)


def declaring(archive, size, crc=None):
    """An archive of one member, whose directory states another size."""
    data = bytearray(archive)
    entry = data.rindex(b"PK\x01\x02")
    struct.pack_into("<I", data, entry + 24, size)
    if crc is not None:
        struct.pack_into("<I", data, entry + 16, crc)
    return bytes(data)


def assert_refused_in_little_memory(data, message):
    tracemalloc.start()
    try:
        with pytest.raises(fk.InputError, match=message):
            read(data, **SCALE)
        assert tracemalloc.get_traced_memory()[1] < 10 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "options", "needs", "shape", "pixel", "missing", "expected"),
    [
        ("matrix-3.txt", {}, "numpy", (256, 256), 0.0390625, 0, (0.0262281, 0.0352229, 0.0327319)),
        (
            "nanovea-test2.txt",
            {"xy_unit": "mm", "z_unit": "um"},
            "numpy",
            (101, 101),
            5,
            0,
            (9.48658, 11.6325, 9.23468),
        ),
        ("sample-land-2019.x3p", {}, "x3pio", (256, 918), 2.58, 25_292, (29.0162, 33.6403, 35.7776)),
        ("al3d-1.al3d", {}, "SurfaceTopography", (296, 200), 0.438027, 0, (0.230196, 0.289822, 0.337812)),
        ("frt-2.frt", {}, "SurfaceTopography", (300, 150), 200, 12_314, (1.07945, 8.71655, 0.388799)),
        ("mm11_iso2_ascii_int32.sdf", {}, "sdfio", (20, 30), 1, 1, (0, 0, 0)),
    ],
)
@VENDOR
def test_real_files_give_the_independent_values(outside, name, options, needs, shape, pixel, missing, expected):
    pytest.importorskip(needs)
    surface = fk.read_height_map(outside / "surfaces" / name, **options)
    assert (surface.z_um.shape, surface.pixel_um, surface.pixel_y_um) == (shape, pixel, None)
    assert np.isnan(surface.z_um).sum() == missing
    found = surface.level().parameters()
    assert [float(f"{value:.6g}") for value in (found.sa_um, found.sq_um, found.vvc_um)] == list(expected)
    assert read((outside / "surfaces" / name).read_bytes(), **options) == surface


@VENDOR
def test_a_real_ring_is_not_filled_outside(outside):
    pytest.importorskip("SurfaceTopography")
    ring = fk.read_height_map(outside / "surfaces/frt-2.frt")
    assert ring.fill() == ring


@VENDOR
@pytest.mark.parametrize("name", ["al3d-1.al3d", "frt-2.frt"])
@pytest.mark.parametrize("share", [0.0001, 0.002, 0.5])
def test_a_truncated_instrument_file_is_refused(outside, tmp_path, name, share):
    pytest.importorskip("SurfaceTopography")
    data = (outside / "surfaces" / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(share * len(data))])
    with pytest.raises(fk.InputError, match=f"{name}.*cut off"):
        fk.read_height_map(tmp_path / name)


@VENDOR
def test_an_instrument_file_that_claims_too_much_or_lacks_the_channel_is_refused(outside):
    pytest.importorskip("SurfaceTopography")
    data = (outside / "surfaces/al3d-1.al3d").read_bytes()
    assert_refused_in_little_memory(data.replace(b"\x00200\0\0\0\0\0", b"\x0020000000", 1), "beyond the limit")
    assert read(data, channel="Default") == read(data, channel=0)
    with pytest.raises(fk.InputError, match=r"one of \['Default'\]"):
        read(data, channel=1)


@VENDOR
def test_a_matrix_in_a_mat_or_hdf5_file_has_a_row_for_each_y(tmp_path):
    pytest.importorskip("SurfaceTopography")
    savemat(tmp_path / "z.mat", {"dx": 1.0, "x": np.arange(7.0), "Z": Z})
    with pytest.importorskip("h5py").File(tmp_path / "z.h5", "w") as root:
        root["scan/z"] = Z
    for name in ("z.mat", "z.h5"):
        assert fk.read_height_map(tmp_path / name, pixel_y_um=2, **SCALE) == HeightMap(Z, 5, pixel_y_um=2)


@VENDOR
def test_a_nanofocus_file_is_refused_even_without_its_name():
    pytest.importorskip("SurfaceTopography", minversion="1.21")
    data = bytearray(3468 + 2 * 12)
    struct.pack_into("<2d", data, 16, -1, 1)
    struct.pack_into("<2I2d", data, 1368, 4, 3, 0.001, 0.001)
    with pytest.raises(fk.InputError, match="NanoFocus"):
        read(bytes(data))


@pytest.mark.parametrize("array", [Z, np.asfortranarray(Z), Z.astype(">f4"), np.nan_to_num(Z).astype("i2")])
def test_a_numpy_matrix_is_read_in_any_type_and_order(array):
    assert read(written(np.save, array), **SCALE) == HeightMap(array, 5)


def test_a_numpy_list_of_points_is_no_matrix():
    points = [(5 * column, 5 * row, Z[row, column]) for row, column in np.ndindex(Z.shape)]
    assert read(written(np.save, points), xy_unit="um", z_unit="um") == HeightMap(Z, 5)


def test_a_numpy_array_asks_for_its_units():
    with pytest.raises(fk.InputError, match=r"pixel_um=.*z_unit="):
        read(written(np.save, Z))


@pytest.mark.parametrize("array", [Z.astype(object), Z.astype(complex), Z[0], Z[None], Z[:0], Z.astype(str)])
def test_other_numpy_arrays_are_refused_and_never_unpickled(array):
    with pytest.raises(fk.InputError, match="a map is a table of numbers"):
        read(written(np.save, array), **SCALE)


@pytest.mark.parametrize(("side", "message"), [(16_385, "beyond the limit"), (16_384, "cut off")])
def test_a_numpy_header_cannot_claim_memory(side, message):
    header = {"descr": "<f8", "fortran_order": False, "shape": (side, side)}
    assert_refused_in_little_memory(written(np.lib.format.write_array_header_1_0, header) + bytes(80), message)


@pytest.mark.parametrize("make", [x3p, sdf, lambda: sdf(form="ASCII")])
def test_x3p_and_sdf_keep_their_axes_and_units(make):
    found = read(make())
    np.testing.assert_allclose(found.z_um, Z, rtol=1e-12)
    assert (found.pixel_um, found.pixel_y_um) == (5, 2)
    overridden = read(make(), xy_unit="mm", z_unit="mm")
    np.testing.assert_allclose(overridden.z_um, Z / 1000, rtol=1e-12)
    assert overridden.pixel_um == 0.005


@pytest.mark.parametrize("make", [x3p, sdf, lambda: sdf(form="ASCII"), lambda: written(np.save, Z)])
def test_every_truncation_is_refused_with_our_own_error(make):
    data = make()
    for length in range(0, len(data) - 30, len(data) // 40):
        with pytest.raises(fk.InputError):
            read(data[:length], **SCALE)


def test_x3p_layers_must_be_chosen():
    data = x3p(np.stack([Z, 2 * Z]))
    with pytest.raises(fk.InputError, match=r"2 layers.*channel="):
        read(data)
    np.testing.assert_allclose(read(data, channel=1).z_um, 2 * Z)


def test_an_x3p_point_cloud_on_a_grid_is_a_map():
    points = np.array([(5 * column, 5 * row, Z[row, column]) for row, column in np.argwhere(~np.isnan(Z))])
    found = read(written(pytest.importorskip("x3pio").write_points, points * 1e-6))
    np.testing.assert_allclose(found.z_um, Z)
    assert found.size_um == (35, 30)


def test_profiles_are_sent_to_their_own_reader():
    for data in (written(pytest.importorskip("x3pio").write, Z[0] * 1e-6, x_scale=1e-6), sdf(Z[:1])):
        with pytest.raises(fk.InputError, match="read_profile"):
            read(data)


def test_an_edited_x3p_is_read_with_a_warning():
    edited = edited_x3p((b"<SizeX>", b" <SizeX>"))
    with pytest.warns(fk.AssumptionWarning, match="checksum"):
        assert read(edited) == read(x3p())


@pytest.mark.parametrize(("columns", "message"), [(b"700000000", "beyond the limit"), (b"40000000", "damaged")])
def test_an_x3p_header_cannot_claim_memory(columns, message):
    assert_refused_in_little_memory(edited_x3p((b"<SizeX>7", b"<SizeX>" + columns)), message)


def test_an_sdf_header_cannot_claim_memory():
    data = sdf()
    assert_refused_in_little_memory(data.replace(struct.pack("<II", 7, 6), struct.pack("<II", 2**20, 2**20)), "cut off")


def test_xml_entities_are_not_expanded():
    data = edited_x3p((b"?>", b'?><!DOCTYPE p [<!ENTITY seven "7">]>'), (b"<SizeX>7", b"<SizeX>&seven;"))
    with pytest.raises(fk.InputError, match="cannot be read as X3P"):
        read(data)


@pytest.mark.parametrize(("member", "size"), [("bindata/data.bin", 4_000_000_000), ("main.xml", 300_000_000)])
def test_an_archive_that_declares_too_much_is_refused(member, size):
    assert_refused_in_little_memory(declaring(zipped({member: b"0"}), size), "unpacked, is larger than the limit")


@pytest.mark.parametrize("checked_bytes", [100, 101])
def test_an_archive_that_unpacks_to_more_than_it_declares_is_refused(checked_bytes):
    data = declaring(zipped({"main.xml": bytes(30 * 2**20)}), 100, zlib.crc32(bytes(checked_bytes)))
    assert_refused_in_little_memory(data, "damaged")


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.x3p", b"", "is empty"),
        ("a.x3p", b"1 2\n3 4", "not the .x3p file"),
        ("a.x3p", zipped({"notes.txt": "hello"}), "not the .x3p file"),
        ("a.x3p", zipped({"main.xml": "<a/>"}, zipfile.ZIP_BZIP2), "size cannot be checked"),
        ("a.npy", b"\x80\x04K\x01.", "not the .npy file"),
        ("a.npz", written(np.savez, Z), "numpy.load"),
        ("a.xlsx", zipped({"[Content_Types].xml": ""}), "Office file"),
        ("a.zip", zipped({"map.txt": "1 2\n3 4"}), "Unpack it"),
        ("a.txt.gz", gzip.compress(b"1 2\n3 4"), "gzip"),
        ("a.png", b"\x89PNG\r\n\x1a\n" + bytes(99), "an image"),
        ("a.pdf", b"%PDF-1.7\n", "PDF"),
        ("a.bin", bytes(800), "binary data"),
        ("a.dat", np.random.default_rng(0).bytes(5000), "not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_of_file_get_our_own_error(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(fk.InputError, match=f"{name}.*{message}"):
        fk.read_height_map(tmp_path / name, **SCALE)


@pytest.mark.parametrize(
    ("name", "data", "module", "extra"),
    [
        ("a.x3p", zipped({"main.xml": ""}), "x3pio", "surfaces"),
        ("a.sdf", b"aISO-2.0\n", "sdfio", "surfaces"),
        ("a.vk4", b"VK4_\0", "SurfaceTopography", "vendor"),
    ],
    ids=["x3p", "sdf", "vendor"],
)
def test_a_missing_extra_names_its_install_command(tmp_path, monkeypatch, name, data, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / name).write_bytes(data)
    with pytest.raises(ImportError, match=rf'pip install "\.\[{extra}\]"'):
        fk.read_height_map(tmp_path / name)
