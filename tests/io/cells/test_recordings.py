"""Histories in RPC III, MAT and TDMS files, and formats that are refused by name."""

import bz2
import io
import lzma
import pickle
import struct
import sys
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

import fatiguekit as fk

FORCE = np.random.default_rng(0).integers(-32752, 32752, 1280)
STRAIN = np.arange(1280) % 7 - 3
TIME = np.arange(1280) / 100


def rpc(channels, code="<h", group=512, **changed):
    """An RPC III file, written sample by sample, from (name, unit, scale, samples)."""
    length = len(channels[0][3])
    header = {"FILE_TYPE": "TIME_HISTORY", "DELTA_T": "4.882812E-03", "CHANNELS": len(channels), "REPEATS": 1}
    header |= {"PTS_PER_FRAME": 256, "PTS_PER_GROUP": group, "FRAMES": -(-length // 256), "HALF_FRAMES": 0}
    header |= {"DATA_TYPE": "FLOATING_POINT"} if "f" in code else {}
    for n, (name, unit, scale, _) in enumerate(channels, 1):
        header |= {f"DESC.CHAN_{n}": name, f"UNITS.CHAN_{n}": unit, f"SCALE.CHAN_{n}": f"{scale:E}"}
    count = len(header | changed) + 3
    order = {"<": "BINARY", ">": "BINARY_IEEE_BIG_END"}[code[0]]
    header = {"FORMAT": order, "NUM_HEADER_BLOCKS": -(-count // 4), "NUM_PARAMS": count} | header | changed
    data = b"".join(struct.pack("32s96s", key.encode(), str(value).encode("cp1252")) for key, value in header.items())
    data += bytes(-len(data) % 512)
    for start in range(0, length, group):
        for *_, samples in channels:
            data += b"".join(struct.pack(code, samples[i] if i < length else 0) for i in range(start, start + group))
    return io.BytesIO(data)


TWO = [("Axial force", "N", 0.25, FORCE), ('"Gauge 2"', "µm/m", 100, STRAIN)]


@pytest.mark.parametrize("code", ["<h", ">h"])
@pytest.mark.parametrize("group", [256, 512, 2048])
def test_rpc_channels_are_scaled_and_end_with_their_last_frame(code, group):
    force = fk.read_history(rpc(TWO, code, group), columns={"load": "Axial force"})
    np.testing.assert_allclose(force, FORCE * 0.25e-3)
    assert (force.quantity, force.columns_read["Gauge 2 [µm/m]"]) == ("force", "not read")
    np.testing.assert_allclose(fk.read_history(rpc(TWO, code, group), columns={"load": 1}), STRAIN * 1e-4)


def test_rpc_floats_are_read_as_stored():
    assert fk.read_history(rpc([("Stress", "MPa", 1, FORCE / 64)], "<f")).tolist() == (FORCE / 64).tolist()
    with pytest.warns(fk.AssumptionWarning, match="SCALE"):
        assert fk.read_history(rpc([("Stress", "MPa", 0.01, FORCE / 64)], ">f"))[0] == FORCE[0] / 64


def test_zeros_that_fill_an_rpc_frame_add_no_cycle_unseen():
    channel = [("Stress", "MPa", 1, 200 + STRAIN[:1000])]
    assert len(fk.read_history(rpc(channel, SAMPLES=1000))) == 1000
    with pytest.warns(fk.AssumptionWarning, match=r"history\[:-24\]"):
        assert fk.read_history(rpc(channel))[:-24].tolist() == channel[0][3].tolist()


@pytest.mark.parametrize("key", ["REPEATS", "HALF_FRAMES"])
def test_rpc_settings_that_change_the_played_load_are_reported(key):
    with pytest.warns(fk.AssumptionWarning, match=key):
        fk.read_history(rpc(TWO[:1], **{key: 2}))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({}, r"'Axial force \[N\]', 'Gauge 2 \[µm/m\]' could be the load"),
        ({"FILE_TYPE": "MATRIX"}, "FILE_TYPE = MATRIX, which is not read"),
        ({"FORMAT": "ASCII"}, "FORMAT = ASCII, which is not read"),
        ({"FRAMES": 10**12}, "cut off"),
        ({"CHANNELS": 10**9}, "cut off"),
        ({"NUM_HEADER_BLOCKS": 10**6}, "cut off"),
        ({"FRAMES": 0}, "FRAMES = 0"),
        ({"SCALE.CHAN_2": ""}, "no SCALE.CHAN_2"),
        ({"PTS_PER_GROUP": "many"}, "'many' for PTS_PER_GROUP"),
    ],
)
def test_doubtful_rpc_files_are_refused(changed, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_history(rpc(TWO, **changed))


def mat(variables, **options):
    savemat(stream := io.BytesIO(), variables, **options)
    return io.BytesIO(stream.getvalue())


@pytest.mark.parametrize("options", [{}, {"do_compression": True, "oned_as": "column"}])
@pytest.mark.parametrize(
    "variables",
    [
        {"y": FORCE / 1000},
        {"t": TIME, "fs": 100, "operator": "AB", "force_N": FORCE.astype(np.int16)},
        {"data": np.column_stack([TIME, FORCE / 1000])},
        {"data": np.vstack([TIME, FORCE / 1000])},
        {"run": {"time": TIME, "signal": {"values": FORCE, "unit": "N"}}},
        {"F": FORCE, "F_unit": "N"},
    ],
    ids=range(6),
)
def test_ways_to_hold_a_history_in_a_mat_file(variables, options):
    np.testing.assert_allclose(fk.read_history(mat(variables, **options)), FORCE / 1000)


def test_a_mat_file_of_version_4_is_known_by_its_name(tmp_path):
    savemat(tmp_path / "a.mat", {"y": FORCE * 1.0}, format="4")
    assert fk.read_history(tmp_path / "a.mat").tolist() == FORCE.tolist()


def test_a_mat_file_of_version_7_3(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "a.mat", "w", userblock_size=512) as root:
        root["run/values"], root["run/unit"] = FORCE[None, :], np.array([[ord("N")]], np.uint16)
        root["run/unit"].attrs["MATLAB_class"] = np.bytes_("char")
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    np.testing.assert_allclose(fk.read_history(tmp_path / "a.mat"), FORCE / 1000)


def test_variables_of_other_lengths_are_a_choice_and_add_no_gaps():
    variables = {"long": FORCE, "short": [1.5, -2.5, 1.0], "gap": [1.5, -2.5, np.nan]}
    with pytest.raises(fk.InputError, match="'long', 'short', 'gap' could be the load"):
        fk.read_history(mat(variables))
    assert fk.read_history(mat(variables), columns={"load": "short"}).tolist() == [1.5, -2.5, 1]
    with pytest.raises(fk.InputError, match=r"1 bad cell:\s+sample 2"):
        fk.read_history(mat(variables), columns={"load": "gap"})


def test_a_mat_file_without_real_series_is_refused():
    with pytest.raises(fk.InputError, match="no series of real numbers, only fs, spectrum"):
        fk.read_history(mat({"fs": 100, "spectrum": FORCE * 1j}))
    with pytest.raises(fk.InputError, match="cut off"):
        fk.read_history(io.BytesIO(mat({"y": FORCE}).read()[:-99]))


def tdms(*channels):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(stream := io.BytesIO()) as writer:
        for part in (slice(0, 500), slice(500, None)):
            writer.write_segment(
                [nptdms.ChannelObject(g, name, data[part], given) for g, name, data, given in channels]
            )
    return io.BytesIO(stream.getvalue())


def test_tdms_segments_are_joined_scaled_and_converted():
    scale = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": "Linear", "NI_Scale[0]_Linear_Slope": 2.0}
    scale |= {"NI_Scale[0]_Linear_Y_Intercept": 10.0, "unit_string": "N"}
    history = fk.read_history(tdms(("Run", "Time", TIME, {}), ("Run", "Dev1/ai0", FORCE.astype(np.int16), scale)))
    np.testing.assert_allclose(history, (2 * FORCE + 10) / 1000)


def test_a_tdms_channel_is_chosen_by_its_group_or_path():
    channels = [("A", "Stress", FORCE / 64, {}), ("B", "Stress", STRAIN[:900] * 1.0, {"unit_string": "GPa"})]
    with pytest.raises(fk.InputError, match=r"'A/Stress', 'B/Stress \[GPa\]' could be the load"):
        fk.read_history(tdms(*channels))
    for choice in ({"sheet": "B"}, {"sheet": 1}, {"columns": {"load": "B/Stress"}}):
        assert fk.read_history(tdms(*channels), **choice).tolist() == (1000 * STRAIN[:900]).tolist()


def test_a_cut_off_tdms_file_is_reported_and_nothing_is_printed(capfd):
    source = io.BytesIO(tdms(("A", "y", FORCE * 1.0, {})).read()[:-80])
    with pytest.warns(fk.AssumptionWarning, match="cut off"):
        history = fk.read_history(source)
    assert (history.tolist(), capfd.readouterr().err) == (FORCE[:-10].tolist(), "")


def test_a_missing_nptdms_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[recordings\]"'):
        fk.read_history(io.BytesIO(b"TDSm\x0e\0\0\0" + bytes(20)))


def zipped(name):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(name, "1")
    return stream.getvalue()


@pytest.mark.parametrize("reader", [fk.read_history, fk.read_tests, fk.read_height_map])
@pytest.mark.parametrize(
    ("name", "data", "named"),
    [
        ("a.nms", bytes(4000), "NanoFocus"),
        ("a.dac", bytes(600), "nCode"),
        ("a.dat", b"MDF     4.10    " + bytes(50), "ASAM MDF"),
        ("a.dat", b"TDSh\x0e\0\0\0" + bytes(50), "index of a TDMS"),
        ("a.dat", b"PAR1\x15\0" + bytes(50), "Parquet"),
        ("a.dat", b"SQLite format 3\0" + bytes(50), "SQLite"),
        ("a.dat", pickle.dumps([1.5, 0.0]), "pickle"),
        ("a.dat", lzma.compress(b"1\n2\n"), "xz"),
        ("a.dat", bz2.compress(b"1\n2\n"), "bzip2"),
        ("a.dat", zipped("word/document.xml"), "Word"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_known_format_is_refused_by_name(reader, name, data, named, tmp_path):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(fk.InputError, match=named) as caught:
        reader(tmp_path / name)
    assert "damaged" not in str(caught.value)


def test_text_is_read_whatever_its_name(tmp_path):
    for name in ("a.dac", "a.mat", "a.xls", "a.tdms"):
        (tmp_path / name).write_text("FORMAT 3\n1.5\n-2.5\n")
        assert fk.read_history(tmp_path / name, skip_lines=[1]).tolist() == [1.5, -2.5]
