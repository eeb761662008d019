"""The stated limits hold exactly, and what does not fit in memory gets our own error."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit.io.cells import file_bytes, memory
from fatiguekit.io.tables import from_source


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n", "\n\n"])
@pytest.mark.parametrize("rows", [10, 12_000])
def test_the_limit_on_rows_counts_rows_of_data(monkeypatch, end, rows):
    def history(count):
        return io.BytesIO(end.join(["Rig 3", "Load", *["-1.5000000000000000000000"] * count]).encode())

    monkeypatch.setattr(from_source, "MAX_ROWS", rows)
    assert len(fk.read_history(history(rows))) == rows
    with pytest.raises(fk.InputError, match=f"limit of {rows:,} rows"):
        fk.read_history(history(rows + 1))
    monkeypatch.setattr(from_source, "find_table", None)
    with pytest.raises(fk.InputError, match=f"limit of {rows:,} rows"):
        fk.read_history(history(rows + 10_000))


@pytest.mark.parametrize(("delimiter", "cell", "end"), [(",", "1.5", ""), (";", "1,5", ";"), (" ", "1.5", " ")])
def test_the_limit_on_columns_counts_cells(monkeypatch, delimiter, cell, end):
    def row(count):
        return io.StringIO(delimiter.join([cell] * count) + end + "\r")

    with pytest.raises(fk.InputError, match="limit of 16,384 columns"):
        fk.read_history(row(16_385))
    monkeypatch.setattr(from_source, "MAX_COLUMNS", 64)
    assert len(fk.read_history(row(64))) == 64
    with pytest.raises(fk.InputError, match="limit of 64 columns"):
        fk.read_history(row(65))


def test_empty_cells_count_as_columns():
    with pytest.raises(fk.InputError, match="limit of 16,384 columns"):
        fk.read_table(io.StringIO("1" + "," * 16_384 + "2\n"))


def test_the_limit_on_a_file_holds_for_load(monkeypatch, tmp_path):
    fk.save(fk.Defect(5), path := tmp_path / "a.json")
    monkeypatch.setattr(file_bytes, "MAX_FILE_BYTES", path.stat().st_size)
    assert fk.load(path) == fk.Defect(5)
    monkeypatch.setattr(file_bytes, "MAX_FILE_BYTES", path.stat().st_size - 1)
    with pytest.raises(fk.InputError, match="larger than the limit"):
        fk.load(path)


def test_a_file_beyond_the_machines_memory_is_not_opened(monkeypatch, tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(2**27)
    monkeypatch.setattr(memory, "_installed_bytes", lambda: 2**26)
    with pytest.raises(fk.InputError, match=r"a\.csv does not fit in memory: reading it takes 0\.12 GiB"):
        fk.read_history(tmp_path / "a.csv")


UNDER_A_CAP = """
import resource, sys, pandas, fatiguekit as fk
readers = [fk.read_history, fk.read_defects, fk.read_tests, fk.read_table, fk.read_profile, fk.read_height_map, fk.load]
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 30 * 2**20,) * 2)
for reader in readers:
    try:
        reader(sys.argv[1])
    except fk.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap is set through Linux")
def test_running_out_of_memory_is_our_own_error(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"1.5,2.5\n" * 2_500_000)
    done = subprocess.run([sys.executable, "-c", UNDER_A_CAP, tmp_path / "a.csv"], capture_output=True, text=True)
    assert (done.stdout.count("a.csv does not fit in memory"), done.stderr) == (7, "")


def test_the_home_folder_is_written_and_read_as_a_tilde(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    profile = fk.read_profile(io.StringIO("x [mm];z [nm]\n0,000;250\n0,002;-500\n0,004;750\n"))
    fk.save(profile, "~/profile.json")
    assert (
        fk.load("~/profile.json") == fk.load(tmp_path / "profile.json") == fk.topography.Profile([0.25, -0.5, 0.75], 2)
    )


@pytest.mark.parametrize(("dtype", "rows"), [("Int64", 12), ("UInt16", 10_002), ("Float32", 12), ("string", 12)])
def test_nullable_columns_are_read(dtype, rows):
    frame = pd.DataFrame({"sqrt_area_um": [50, None, 80] * (rows // 3)}, dtype="Int64").astype(dtype)
    expected = [50, 80] * (rows // 3)
    assert fk.read_defects(frame, nan_policy="omit").sqrt_area_um.tolist() == expected
    assert fk.read_history(frame.iloc[:, 0].rename("Load"), nan_policy="omit").tolist() == expected
    with pytest.raises(fk.InputError, match="position 1"):
        fk.read_defects(frame)


@pytest.mark.parametrize("dtype", ["Int64", "Float64"])
def test_nullable_series_are_numbers_to_the_models(dtype):
    loads = pd.Series([0, 100, None, -100, 50], dtype=dtype)
    assert fk.damage.rainflow(loads, nan_policy="omit").range.tolist() == [100, 200, 150]
    with pytest.raises(fk.InputError, match="position 2"):
        fk.damage.rainflow(loads)
    pores = fk.DefectList([fk.Defect(size) for size in range(1, 6)])
    assert (
        pores[loads > 0].sqrt_area_um.tolist()
        == pores[pd.Series([1, 4], dtype="Int64")].sqrt_area_um.tolist()
        == [2, 5]
    )
    profile = fk.topography.Profile(loads, 1)
    np.testing.assert_array_equal(profile.z_um, [0, 100, np.nan, -100, 50])
    heights = fk.topography.HeightMap(pd.DataFrame({"a": loads, "b": loads}), 1)
    np.testing.assert_array_equal(heights.z_um[:, 1], profile.z_um)
    np.testing.assert_allclose(fk.sn.Basquin(900, -0.1).life(loads[[1, 4]]), fk.sn.Basquin(900, -0.1).life([100, 50]))
